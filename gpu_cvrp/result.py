"""`Result`, which is the public face of a `Solution`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from os import PathLike
from pathlib import Path
from typing import Any

from .instance import Instance
from .model.amounts import plain
from .model.plans.solution import Improvement, Solution
from .model.reports.changes import changes_in_words
from .model.reports.tables import stop_table
from .saving import write_solution
from .views.html import render_html


@dataclass(frozen=True, repr=False)
class Result:
    """The best plan of a solve. It is always feasible, and scored in the instance's own units.

    `routes` holds each route's ids, among which a depot stands for a reload. `history` has the
    generation, the seconds and the cost of each improvement. `run_costs` has each run's cost, or
    None where a run found nothing feasible. With the settings in `replay`, `solve` gives this
    result again on any back end.

    >>> from gpu_cvrp import Instance, solve
    >>> instance = Instance([0, 4, 5], capacity=10, coordinates=[(0, 0), (3, 0), (3, 4)])
    >>> result = solve(instance, generations=5)
    >>> result.cost, result.loads
    (12, [9])
    """

    instance: Instance
    cost: float
    routes: list[list[Any]]
    history: list[Improvement]
    run_costs: list[float | None]
    seed: int
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    replay: dict[str, Any]
    _solution: Solution = field(default=None, compare=False)  # type: ignore[assignment]

    feasible = True

    @classmethod
    def _of(cls, solution: Solution, instance: Instance) -> "Result":
        shared = {one.name: getattr(solution, one.name) for one in fields(cls)[3:-1]}
        return cls(instance, solution.cost, solution.stop_ids, **shared, _solution=solution)

    def __repr__(self) -> str:
        return f"<Result {self.instance.name}: cost {self.cost}, {len(self.routes)} routes>"

    @property
    def gap(self) -> float | None:
        """The percentage by which the cost is above the best known, if the instance has one."""
        return self._solution.schedule.gap

    @property
    def loads(self) -> list[float]:
        """What each route delivers, of the first load."""
        return self._solution.loads

    @property
    def distances(self) -> list[float]:
        """Each route's distance, with the way home unless routes are open."""
        return self._solution.distances

    @property
    def vehicles(self) -> list[Any]:
        """The name of each route's vehicle. In a plain problem all are alike, and it is None."""
        return self._solution.vehicles

    @property
    def arrivals(self) -> list[list[float]] | None:
        """The arrival at each stop of each route, or None if time plays no part.

        Times of day are minutes since midnight.
        """
        if not self._solution.problem.is_timed:
            return None
        routes = self._solution.schedule.routes
        return [[plain(visit.arrival) for visit in route.visits[1:-1]] for route in routes]

    @property
    def unserved(self) -> list[Any]:
        """The ids of the orders that are left out."""
        return self._solution.unserved_ids

    @property
    def reasons(self) -> list[str]:
        """Why each unserved order is left out."""
        return self._solution.reasons

    @property
    def changes(self) -> list[str]:
        """What has changed for whom, in sentences, if this plan keeps to an earlier one."""
        return changes_in_words(self._solution)

    def to_frame(self) -> Any:
        """The plan as a pandas DataFrame, with one row for each stop and each break."""
        import pandas

        header, *rows = stop_table(self._solution)
        return pandas.DataFrame(rows, columns=header)

    def write(
        self, path: str | PathLike[str], *, vroom: bool = False, tiles: bool | str = True,
        driver_columns: Sequence[str] = (),
    ) -> None:  # fmt: skip
        """Write the plan as .sol, .json, .csv, .xlsx, .geojson, .html or .gpx, or as VROOM's reply.

        `tiles` is the background of the page's map: False for none, or a tile server's template.
        A .zip has files for each driver. `driver_columns` are further columns for their sheets.
        """
        write_solution(self._solution, path, vroom, tiles, driver_columns)

    def plot(self, path: str | PathLike[str] | None = None, *, ax: Any = None) -> Any:
        """Draw the routes, and return the matplotlib figure, which a notebook shows.

        `path` saves it as .png, .svg or .pdf. `ax` draws on axes of your own.
        """
        from .views import canvas, plots

        figure = plots.draw_routes(self._solution, ax)
        if path is not None:
            canvas.save(figure, Path(path))
        return figure

    def _repr_html_(self) -> str:
        return render_html("notebook.html", solution=self._solution)

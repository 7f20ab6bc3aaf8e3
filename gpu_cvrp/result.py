"""What a solve returns."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from os import PathLike
from typing import Any, NamedTuple

from .errors import InfeasibleError
from .model.instance import Instance
from .model.scoring import Routes, Score, gap_to_best_known, plain, score

DEVICE_FAULT = "device_fault"
"""Why a run stopped whose GPU failed, with no leave to go on with the CPU."""


class Improvement(NamedTuple):
    generation: int
    seconds: float  # when the host learnt of it
    cost: float


@dataclass(frozen=True)
class Outcome:
    """How one run ended. Its routes may be infeasible."""

    routes: Routes
    cost: float | None  # None if they are
    history: list[Improvement]
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    replay: dict[str, Any]
    fault: str | None = None  # of the device, in words


@dataclass(frozen=True, repr=False)
class Result:
    """The best of the runs. It is always feasible, and scored in the instance's own units."""

    instance: Instance
    cost: float
    routes: list[list[Any]]  # customer ids, without the depot
    history: list[Improvement]
    run_costs: list[float | None]  # None where a run found nothing feasible
    seed: int
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    replay: dict[str, Any]
    """Settings with which `solve` gives this result again, on any back end."""
    _rows: Routes = field(default=())

    feasible = True

    def __repr__(self) -> str:
        return f"<Result {self.instance.name}: cost {self.cost}, {len(self.routes)} routes>"

    @property
    def gap(self) -> float | None:
        """Percent above the best-known cost, if the instance has one."""
        return gap_to_best_known(self.instance, self.cost)

    @cached_property
    def _score(self) -> Score:
        return score(self.instance, self._rows)

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row per stop."""
        import pandas

        header, rows = stop_table(self)
        return pandas.DataFrame(rows, columns=header)

    def write(self, path: str | PathLike[str]) -> None:
        """As .sol, .json, .csv, .xlsx or .geojson, by the extension."""
        from .formats.writing import write_result

        write_result(self, path)


def stop_table(result: Result) -> tuple[list[str], list[list[Any]]]:
    """`load` and `distance` are running totals along the route, up to and including the stop."""
    instance = result.instance
    header = ["route", "stop", "id", "demand", "load", "distance"]
    for name in instance.columns:
        while name.casefold() in map(str.casefold, header):
            name = f"input_{name}"
        header.append(name)
    rows = []
    for number, (route, legs) in enumerate(zip(result._rows, result._score.legs, strict=True), 1):
        loads = accumulate(instance.demands[list(route)].tolist())
        for stop, (row, load, way) in enumerate(
            zip(route, loads, accumulate(legs), strict=False), 1
        ):
            amounts = map(plain, (instance.demands[row], load, way))
            others = (column[row] for column in instance.columns.values())
            rows.append([number, stop, instance.ids[row], *amounts, *others])
    return header, rows


def best_of(instance: Instance, outcomes: list[Outcome], seed: int) -> Result:
    """Ties go to the earliest run."""
    outcomes = sorted(outcomes, key=lambda outcome: (outcome.replay["seed"] - seed) % 2**63)
    feasible = [(one.cost, run, one) for run, one in enumerate(outcomes) if one.cost is not None]
    if not feasible:
        nearest = outcomes[0]
        raise InfeasibleError(
            f"{instance.name}: no feasible solution was found in {nearest.generations} "
            "generations. "
            f"In the nearest, {score(instance, nearest.routes).violations[0]}.\n"
            "There may be none. Loosen the limits, or search for longer."
        )
    cost, _, best = min(feasible)
    return Result(
        instance, cost, [[instance.ids[row] for row in route] for route in best.routes],
        best.history, [one.cost for one in outcomes], seed, best.generations,
        max(one.seconds for one in outcomes), best.stopped_by, best.backend, best.replay,
        best.routes,
    )  # fmt: skip

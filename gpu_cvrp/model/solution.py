"""A feasible solution, with how it was found."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from .instance import Instance
from .scoring import Routes, Score, gap_to_best_known, plain, score


class Improvement(NamedTuple):
    generation: int
    seconds: float  # when the host learnt of it
    cost: float


@dataclass(frozen=True, repr=False)
class Solution:
    """The best of the runs. It is always feasible, and scored in the instance's own units."""

    instance: Instance
    cost: float
    routes: list[list[Any]]  # customer ids, without the depot
    history: list[Improvement]
    run_costs: list[float | None]  # None where a run found nothing feasible, or was lost
    seed: int
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    replay: dict[str, Any]
    """Settings with which `solve` gives this result again, on any back end."""
    _rows: Routes = field(default=())
    _had_fault: bool = False  # whether a device or a cluster cut some run short

    feasible = True

    def __repr__(self) -> str:
        totals = f"cost {self.cost}, {len(self.routes)} routes"
        return f"<{type(self).__name__} {self.instance.name}: {totals}>"

    @property
    def gap(self) -> float | None:
        """Percent above the best-known cost, if the instance has one."""
        return gap_to_best_known(self.instance, self.cost)

    @property
    def loads(self) -> list[float]:
        """What each route carries."""
        return list(self._score.loads)

    @property
    def distances(self) -> list[float]:
        """Of each route, with the way home unless routes are open."""
        return list(self._score.distances)

    @cached_property
    def _score(self) -> Score:
        return score(self.instance, self._rows)


def stop_table(result: Solution) -> tuple[list[str], list[list[Any]]]:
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

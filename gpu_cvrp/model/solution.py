"""A feasible solution, with how it was found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from .amounts import plain
from .instance import Instance
from .obstacles import reasons
from .scoring import Routes, Score, gap_to_best_known, score


class Improvement(NamedTuple):
    generation: int
    seconds: float  # when the host learnt of it
    cost: float


@dataclass(frozen=True, repr=False)
class Solution:
    """The best of the runs. It is always feasible, and scored in the instance's own units."""

    instance: Instance
    cost: float
    routes: list[list[Any]]  # customer ids; a depot among them is a reload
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
    _unbalanced: "Solution | None" = None  # the cheapest plan, if this one was evened out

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

    @property
    def vehicles(self) -> list[Any]:
        """The name of each route's vehicle. In a plain problem all are alike, and it is None."""
        return [trip.kind.vehicle.name for trip in self._score.itineraries] or [None] * len(
            self._rows
        )

    @property
    def arrivals(self) -> list[list[float]] | None:
        """By route and stop, or None if time plays no part. Clock times are minutes."""
        if not self._is_timed:
            return None
        return [
            [plain(call.arrival) for call in one.calls[1:-1]] for one in self._score.itineraries
        ]

    @property
    def unserved(self) -> list[Any]:
        """The ids of the orders that are left out."""
        return [self.instance.ids[row] for row in self._score.unserved]

    @cached_property
    def reasons(self) -> list[str]:
        """Why each of those is."""
        return reasons(self.instance, self._score.unserved) if self.unserved else []

    @property
    def _is_timed(self) -> bool:
        return self.instance._terms is not None and self.instance._terms.pace is not None

    @property
    def _lengths(self) -> list[float]:
        """What makes a route long: its duration, or else its distance with the service times."""
        if self._is_timed:
            return [trip.duration for trip in self._score.itineraries]
        service = self.instance.service_time
        return [
            way + service * len(one) for way, one in zip(self.distances, self._rows, strict=True)
        ]

    @property
    def _paths(self) -> list[list[int]]:
        """Each route's rows, with the depots at which it begins and ends."""
        depot, trips = self.instance.depot, self._score.itineraries
        paths = [[row for row in trip.path if row is not None] for trip in trips]
        return paths or [
            [depot, *one, *[depot] * (not self.instance.open_routes)] for one in self._rows
        ]

    @cached_property
    def _shapes(self) -> list[Any] | None:
        """Those paths as (latitude, longitude) along the roads, if there are roads to ask."""
        roads, points = self.instance._background.roads, self.instance.coordinates
        return roads.shapes([points[path] for path in self._paths]) if roads else None

    def _depots(self, end: str) -> list[Any]:
        """The id of each rich route's "start" or "end"; None where it is open."""
        rows = (getattr(trip.kind, end) for trip in self._score.itineraries)
        return [None if row is None else self.instance.ids[row] for row in rows]

    @cached_property
    def _score(self) -> Score:
        return score(self.instance, self._rows)

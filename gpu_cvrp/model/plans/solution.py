"""A feasible plan, with the story of its search."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..amounts import plain
from ..problems.infeasibility import reasons_unserved
from ..problems.metrics import Floats
from ..problems.problem import Problem
from .route import Routes
from .schedule import Schedule, evaluate


class Improvement(NamedTuple):
    generation: int
    seconds: float  # when the host learnt of it
    cost: float


@dataclass(frozen=True, repr=False)
class Solution:
    """The best plan of a problem's runs. `Result` is its public face, and explains the fields."""

    problem: Problem
    routes: Routes
    cost: float
    history: list[Improvement]
    run_costs: list[float | None]
    seed: int
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    replay: dict[str, Any]
    had_fault: bool = False  # whether a device, a disk or a cluster failed on the way
    unbalanced: "Solution | None" = None  # the cheapest plan, if this one was evened out
    driver_columns: tuple[str, ...] = ()  # the titles of further columns for the drivers' sheets

    @cached_property
    def schedule(self) -> Schedule:
        return evaluate(self.problem, self.routes)

    @cached_property
    def stop_ids(self) -> list[list[Any]]:
        """The ids of each route's stops."""
        ids = self.problem.ids
        return [[ids[stop.place] for stop in route.stops] for route in self.routes]

    @property
    def unserved_ids(self) -> list[Any]:
        return [self.problem.ids[place] for place in self.schedule.unserved]

    @cached_property
    def reasons(self) -> list[str]:
        """Why each unserved order is left out."""
        return reasons_unserved(self.problem, self.schedule.unserved)

    @property
    def loads(self) -> list[float]:
        return [route.load for route in self.schedule.routes]

    @property
    def distances(self) -> list[float]:
        return [plain(route.distance) for route in self.schedule.routes]

    @property
    def vehicles(self) -> list[Any]:
        return [route.vehicle.name for route in self.schedule.routes]

    @property
    def starts(self) -> list[Any]:
        """The id of the depot at which each route starts, or None for an open start."""
        return [self.problem.id_of(route.vehicle_type.start) for route in self.schedule.routes]

    @property
    def workloads(self) -> list[float]:
        """The measure of each route that --balance evens out."""
        problem = self.problem
        measure = (
            "duration" if problem.is_timed else "distance" if problem.names_vehicles else "length"
        )
        return [getattr(route, measure) for route in self.schedule.routes]

    @cached_property
    def shapes(self) -> list[Floats] | None:
        """Each route as (latitude, longitude) along the roads, if there are roads to ask."""
        origin, points, routes = (
            self.problem.origin,
            self.problem.profile.coordinates,
            self.schedule.routes,
        )
        networks = [
            origin.roads_by_profile.get(one.vehicle.profile, origin.roads) for one in routes
        ]
        shapes: dict[int, Floats] = {}
        for roads in dict.fromkeys(networks):
            own = [number for number, one in enumerate(networks) if one is roads]
            if not (found := roads and roads.shapes([points[routes[at].path] for at in own])):
                return None
            shapes.update(zip(own, found, strict=True))
        return [shapes[number] for number in range(len(routes))] if origin.roads else None

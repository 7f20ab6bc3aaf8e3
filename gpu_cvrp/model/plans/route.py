"""A route is a vehicle and the activities on its way."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..problems.duties import Leftover
from ..problems.places import Activity, ActivityType
from ..problems.problem import Problem


class Route(NamedTuple):
    vehicle_type: int  # an index into the problem's vehicle types
    stops: tuple[Activity, ...]  # the activities between its start and its end
    leftovers: tuple[Leftover, ...] = ()  # as a plan states them, where no past tells

    @property
    def places(self) -> list[int]:
        return [stop.place for stop in self.stops]


Routes = Sequence[Route]


def route_through(problem: Problem, places: Iterable[int], vehicle_type: int = 0) -> Route:
    """The route that serves the orders at these places, and reloads at the depots among them."""
    return Route(vehicle_type, tuple(map(problem.activities.__getitem__, places)))


def without_empty_trips(route: Route) -> Route:
    """The route without the reloads that do not stand between two orders."""
    kept, reload = list[Activity](), list[Activity]()
    for stop in route.stops:
        if stop.type is ActivityType.RELOAD:
            reload = [stop] if kept else []
        else:
            kept += [*reload, stop]
            reload = []
    return route._replace(stops=tuple(kept))

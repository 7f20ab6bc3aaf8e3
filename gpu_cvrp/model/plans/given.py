"""A plan as it was given, in its own ids, which today's problem may no longer have."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..problems.duties import Leftover
from ..problems.metrics import Floats

Choices = Sequence[int] | None
"""The vehicle types that a route may have. None allows any."""


class GivenBreak(NamedTuple):
    begins: float
    ends: float | None = None


class GivenTimes(NamedTuple):
    """The times that a plan states for one route. Any may be None."""

    leaves: float | None
    arrivals: Sequence[float | None]
    departures: Sequence[float | None]
    breaks: Sequence[GivenBreak] = ()
    returns: float | None = None

    @classmethod
    def unstated(cls, stops: int) -> "GivenTimes":
        return cls(None, [None] * stops, [None] * stops)

    @property
    def are_stated(self) -> bool:
        return any(time is not None for time in (self.leaves, *self.arrivals, *self.departures))


class GivenGoods(NamedTuple):
    """The goods that a plan states for one route. An amount that it does not give is NaN."""

    delivered: Floats  # [stop, load]
    collected: Floats
    shipments: Sequence[Any]  # the id of each stop's shipment, or None
    total: float | None = None  # of the first load's deliveries


class GivenRoute(NamedTuple):
    stops: Sequence[Any]
    times: GivenTimes
    goods: GivenGoods | None
    leftovers: Sequence[Leftover]


class GivenPlan(NamedTuple):
    """A route with no stops stands for a vehicle that only brings goods back."""

    routes: Sequence[Sequence[Any]]  # ids as the user gave them, whether or not they are known
    choices: Sequence[Choices]  # for each route
    cost: float | None = None  # as the plan states it
    locked: frozenset[str] = frozenset()  # ids as text
    closed: frozenset[int] = frozenset()  # the indices of the routes that are locked as a whole
    times: Mapping[int, GivenTimes] = {}  # by the index of a route, like the next two
    goods: Mapping[int, GivenGoods] = {}
    leftovers: Mapping[int, Sequence[Leftover]] = {}
    points: Mapping[str, Sequence[float]] = {}  # the coordinates of stops, by their ids as text
    now: float | None = None  # the time from which it was planned again

    def without_idle_vehicles(self) -> "GivenPlan":
        kept = [at for at, stops in enumerate(self.routes) if stops or at in self.leftovers]

        def renumbered(by_index: Mapping[int, Any]) -> dict[int, Any]:
            return {new: by_index[at] for new, at in enumerate(kept) if at in by_index}

        return self._replace(
            routes=[self.routes[at] for at in kept],
            choices=[self.choices[at] for at in kept],
            closed=frozenset(new for new, at in enumerate(kept) if at in self.closed),
            times=renumbered(self.times),
            goods=renumbered(self.goods),
            leftovers=renumbered(self.leftovers),
        )

    def route(self, index: int) -> GivenRoute:
        stops = self.routes[index]
        times = self.times.get(index) or GivenTimes.unstated(len(stops))
        return GivenRoute(stops, times, self.goods.get(index), self.leftovers.get(index, ()))

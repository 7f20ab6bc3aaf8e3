"""What an earlier plan asks of single vehicles: their past, goods, locks and customers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .records import Break


class Visit(NamedTuple):
    """When an activity takes place."""

    arrival: float
    wait: float
    departure: float
    window: int | None  # the index of the window that it meets, or None if it is too late for all


class Pause(NamedTuple):
    """When a break is taken."""

    rest: Break
    before: int  # the index of the activity that follows; 0 or their number if outside the route
    begins: float
    driven: float = 0.0  # the time on its leg so far
    wait: float = 0.0

    @property
    def ends(self) -> float:
        return self.begins + self.rest.duration


class Leftover(NamedTuple):
    """Goods that a vehicle has aboard and does not deliver. They stay until its trip ends."""

    id: Any  # of their order, which the problem may no longer have
    amounts: tuple[float, ...]  # by load
    since: int | None  # the index of the activity that put them aboard; None if the trip is gone
    back: float | None = None  # when they reach a depot, if that can no longer change


class Overdue(NamedTuple):
    """A break whose window has passed while its driver was out."""

    owed: Break
    made_up: Break | None  # with the time that it has instead, or None if it is missed


class Past(NamedTuple):
    """The part of a route that can no longer change. It ends with an order."""

    places: tuple[int, ...]
    visits: tuple[Visit, ...]  # of the start, and then of those places
    pauses: tuple[Pause, ...]
    next_depot: int | None  # where the vehicle is, or is driving to, after that
    free_at: float  # the next leg's time counts from then
    breaks: tuple[Break, ...]  # that are still to be placed
    aboard: frozenset[int] = frozenset()  # the orders whose goods it has, and may yet deliver
    overdue: tuple[Overdue, ...] = ()
    reached: float | None = None  # when it came to the reload at which it stands

    def with_breaks_missed(self) -> "Past":
        """The same past, in which the overdue breaks are not made up for."""
        late = [one.made_up for one in self.overdue]
        return self._replace(
            breaks=tuple(rest for rest in self.breaks if rest not in late),
            overdue=tuple(one._replace(made_up=None) for one in self.overdue),
        )


class Duty(NamedTuple):
    """A vehicle with a duty has an entry of the fleet to itself."""

    planned: tuple[int, ...] = ()  # the places of its earlier route, from which the search starts
    cancelled: tuple[Any, ...] = ()  # the ids on that route that the problem no longer has
    locked: tuple[int, ...] = ()  # in their order
    is_closed: bool = False  # whether it takes no other orders
    past: Past | None = None
    regulars: Mapping[int, float] = {}  # what it costs if another vehicle serves each of these
    leftovers: tuple[Leftover, ...] = ()  # beside the goods of `past.aboard` that it does not serve

    @property
    def promised(self) -> tuple[int, ...]:
        """The places that must be served, even where other orders may be left out."""
        return (*(self.past.places if self.past else ()), *self.locked)

    @property
    def bound(self) -> tuple[int, ...]:
        """The places that no other vehicle may serve."""
        return (*self.promised, *(self.past.aboard if self.past else ()))

"""The timetable by which a route is driven: that of its plan, with any real times written in.

A plan's times are rounded. A time that is worked out replaces a stated one if it rounds to that,
so that no stated time moves and no rounding adds up along the route.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..amounts import exceeds
from ..problems.duties import Pause, Visit
from ..problems.records import Break
from .breaks import earliest_pauses
from .given import GivenBreak, GivenTimes
from .route_schedule import RouteSchedule
from .timetable import Task

SECOND, NOISE = 1 / 60, 1e-3 / 60
"""Times of day are in minutes. They are rounded down to the minute or to the second."""
DECIMALS = 6
"""Other times are rounded to so many decimals."""
QUICKEST_DRIVE = 0.75
"""A stated break was not taken if it leaves less than this share of the time for its leg."""
LENGTH_WEIGHT = 10
"""A break that is late keeps its length, so that tells more of which it is than its time does."""

Pairs = tuple[tuple[int, int], ...]


class Driven(NamedTuple):
    visits: list[Visit]  # as far as the first that is not over by now
    pauses: dict[int, Pause]  # by the index of the vehicle's break; one that has no time is absent
    delay: float = 0.0  # by how much the way to the last of those visits outlasts its plan


class Rounding(NamedTuple):
    has_clock: bool

    @property
    def step(self) -> float:
        """A stated time differs from the true one by less than this."""
        return 1.0 if self.has_clock else 10.0 ** (1 - DECIMALS)

    def agrees(self, stated: float | None, exact: float) -> bool:
        if stated is None or math.isinf(exact):
            return stated is None
        if not self.has_clock:
            return abs(stated - exact) <= self.step
        unit = 1 if stated % 1 == 0 else SECOND
        return (stated + NOISE) // unit == (exact + NOISE) // unit

    def settled(self, stated: float | None, exact: float) -> float:
        """The exact time if the plan allows it, and otherwise the plan's."""
        return exact if stated is None or self.agrees(stated, exact) else self.earliest(stated)

    def earliest(self, stated: float) -> float:
        """The earliest time that a stated one can stand for."""
        was_rounded = round(stated, DECIMALS - 2) != stated == round(stated, DECIMALS)
        return stated - 0.49 * 10.0**-DECIMALS * (was_rounded and not self.has_clock)


def as_driven(route: RouteSchedule, given: GivenTimes, now: float, is_whole: bool) -> Driven:
    """The route's own timetable if that is what the plan states, and otherwise the plan's.

    A route that has lost stops is not `whole`, and then its own need not be worked out.
    """
    rounding = Rounding(route.problem.clock is not None)
    if not given.are_stated or (is_whole and _is_as_stated(route, given, rounding)):
        return Driven(route.visits, dict(enumerate(route.timetable.pauses)))
    return _Walk(route, given, now, rounding).driven()


def _is_as_stated(route: RouteSchedule, given: GivenTimes, rounding: Rounding) -> bool:
    first, *inner, last = route.visits
    if len(given.breaks) != len(route.pauses):
        return False
    stated = [given.leaves, given.returns, *given.arrivals, *given.departures]
    stated += [time for one in given.breaks for time in one]
    exact = [first.departure, last.departure, *(one.arrival for one in inner)]
    exact += [one.departure for one in inner]
    exact += [time for one in route.pauses for time in (one.begins, one.ends)]
    return all(map(rounding.agrees, stated, exact))


class _Walk:
    """Follows a route by its stated times.

    A stated time before now is a fact. One from now on is a forecast, which holds if the vehicle
    can keep it. Once a stated time cannot be true, the later ones are forecasts too.
    """

    def __init__(
        self, route: RouteSchedule, given: GivenTimes, now: float, rounding: Rounding
    ) -> None:
        self.route, self.given, self.now, self.rounding = route, given, now, rounding
        self.tasks, self.is_behind = route.tasks(), False
        self.visits = [self._start()]
        self.pauses: dict[int, Pause] = {}
        self.stated_breaks = self._matched_breaks()

    def driven(self) -> Driven:
        given, delay = self.given, 0.0
        arrivals, departures = [*given.arrivals, given.returns], [*given.departures, None]
        for task, arrival, departure in zip(self.tasks[1:], arrivals, departures, strict=True):
            delay = self._visit(task, arrival, departure)
            is_at_a_depot = self.route.problem.places.is_depot[self._place]
            visit = self.visits[-1]
            is_loading = is_at_a_depot and visit.arrival + visit.wait < self.now
            if visit.departure >= self.now and not is_loading:
                break
        self._rest_off_the_route()
        return Driven(self.visits, self.pauses, delay)

    @property
    def _place(self) -> int:
        return self.route.places[len(self.visits) - 1]

    def _start(self) -> Visit:
        """Where the plan does not say when the vehicle left, or too late, its arrival does."""
        given, rounding, travel = self.given, self.rounding, self.tasks[1].travel
        if given.leaves is None:
            leaves = self.route.visits[0].departure
        else:
            leaves = rounding.earliest(given.leaves)
        if (first := given.arrivals[0]) is not None:
            rests = [one for one in given.breaks if one.begins < first]
            way = travel + sum(ends - begins for begins, ends in rests if ends is not None)
            is_unknown = given.leaves is None and not rounding.agrees(first, leaves + way)
            if is_unknown or (first < self.now and leaves + travel >= first + rounding.step):
                leaves = min([first - way, *(one.begins for one in rests)])
        return Visit(leaves - self.tasks[0].service, 0.0, leaves, 0)

    def _visit(self, task: Task, arrival: float | None, departure: float | None) -> float:
        """Add the next visit and the breaks before it, and return the delay on its leg."""
        clock, step, settled = self.visits[-1].departure, self.rounding.step, self.rounding.settled
        first = departure if arrival is None else arrival
        if first is not None:
            is_the_end = len(self.visits) + 1 == len(self.tasks)  # which nobody corrects by hand
            is_a_fact = first < self.now and not (self.is_behind or is_the_end)
            if first + step <= clock + task.travel * (not is_a_fact):
                arrival, departure, self.is_behind = None, None, True
        if arrival is not None and departure is not None and departure + step <= arrival:
            departure, self.is_behind = None, True
        planned = self._arrival_after_breaks(task, arrival, departure)
        arrives = max(settled(arrival, planned), clock)
        if arrival is None and departure is not None:
            arrives = max(min(arrives, departure), clock)
        ready = max(_opening(task, arrives) + task.service, task.release)
        leaves = max(settled(departure, ready), arrives)
        self.visits.append(Visit(arrives, max(leaves - task.service - arrives, 0), leaves, 0))
        return arrives - planned

    def _arrival_after_breaks(
        self, task: Task, arrival: float | None, departure: float | None
    ) -> float:
        """Take the stated breaks that lie on the way to a task, and pass over those that cannot."""
        left = clock = self.visits[-1].departure
        step, driven, rested = self.rounding.step, 0.0, 0.0
        work_begins = None if departure is None else departure - task.service
        is_at_a_depot = self.route.problem.places.is_depot[self.route.places[len(self.visits)]]
        if arrival is not None and not (is_at_a_depot and work_begins):
            work_begins = _opening(task, arrival)  # a long stay at a customer's is no break
        while self.stated_breaks:
            index, rest, stated = self.stated_breaks[0]
            (earliest,) = earliest_pauses([rest], 0, clock, 0.0)
            begins = self.rounding.settled(stated, earliest.begins)
            if work_begins is None:
                if begins > _opening(task, clock + task.travel - driven):
                    break
            elif begins + rest.duration >= work_begins + step:
                break
            del self.stated_breaks[0]
            room = math.inf if work_begins is None else work_begins + step - left - rested
            if begins >= clock and room - rest.duration >= QUICKEST_DRIVE * task.travel:
                drive = min(begins - clock, task.travel - driven)
                driven, rested = driven + drive, rested + rest.duration
                pause = Pause(rest, len(self.visits), begins, driven, begins - clock - drive)
                self.pauses[index], clock = pause, pause.ends
        return clock + task.travel - driven

    def _rest_off_the_route(self) -> None:
        """A break that the plan does not list may lie before the route, or after it."""
        breaks, clock = self.route.vehicle.breaks, 0.0
        for index in range(min(self.pauses, default=len(breaks))):
            pause = _pause_outside(breaks[index], 0, clock)
            if pause is None or pause.ends >= self.visits[0].arrival + self.rounding.step:
                break
            self.pauses[index], clock = pause, pause.ends
        clock, end = self.visits[-1].departure, len(self.tasks)
        for index in range(max(self.pauses, default=-1) + 1, len(breaks)):
            if len(self.visits) == end and (pause := _pause_outside(breaks[index], end, clock)):
                self.pauses[index], clock = pause, pause.ends

    def _matched_breaks(self) -> list[tuple[int, Break, float]]:
        """Each stated break with its index among the vehicle's, and with its stated length."""
        breaks, stated = (
            self.route.vehicle.breaks,
            sorted(self.given.breaks, key=lambda b: b.begins),
        )
        return [
            (index, self._with_its_length(breaks[index], stated[at]), stated[at].begins)
            for at, index in _matches(breaks, stated[: 2 * len(breaks)])
        ]

    def _with_its_length(self, rest: Break, stated: GivenBreak) -> Break:
        length = rest.duration if stated.ends is None else stated.ends - stated.begins
        is_usual = length < 0 or abs(length - rest.duration) < self.rounding.step
        return rest if is_usual else replace(rest, duration=length)


def _opening(task: Task, arrival: float) -> float:
    openings = (opens for opens, closes in task.windows if not exceeds(arrival, closes))
    return max(arrival, next(openings, arrival))


def _pause_outside(rest: Break, before: int, clock: float) -> Pause | None:
    if rest.always or exceeds(clock, rest.windows[-1][1]):
        return None
    return earliest_pauses([rest], before, clock, 0.0)[0]


def _misfit(rest: Break, stated: GivenBreak) -> float:
    """How far a stated break is from the windows and from the length of one of the vehicle's."""
    begins, ends = stated
    off = min(max(opens - begins, begins - closes, 0) for opens, closes in rest.windows)
    return off + (0 if ends is None else LENGTH_WEIGHT * abs(ends - begins - rest.duration))


def _matches(breaks: Sequence[Break], stated: Sequence[GivenBreak]) -> Pairs:
    """As many pairs of a stated break and a vehicle's as can be, in order, that fit best."""

    @cache
    def best(at: int, index: int) -> tuple[int, float, Pairs]:
        if at == len(stated) or index == len(breaks):
            return 0, 0.0, ()
        count, misfit, pairs = best(at + 1, index + 1)
        paired = count - 1, misfit + _misfit(breaks[index], stated[at]), ((at, index), *pairs)
        return min(paired, best(at + 1, index), best(at, index + 1))

    return best(0, 0)[2]

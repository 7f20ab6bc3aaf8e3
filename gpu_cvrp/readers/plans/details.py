"""What a plan may say beside the ids of its stops: its vehicles and its times."""

import math
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.labels import is_filled
from ...model.plans.assignment import types_named
from ...model.plans.given import Choices, GivenBreak, GivenPlan, GivenTimes
from ...model.plans.route_schedule import RouteSchedule
from ...model.problems.clock import DAY
from ...model.problems.duties import Leftover
from ...model.problems.problem import Problem
from ..cells.times import Calendar, moment_of

_LATER_DAY = re.compile(r"(.*) \(\+(\d{1,6}) d\)")


class Wants(NamedTuple):
    """What to read of a plan, apart from its routes, its vehicles, its locks and its leftovers."""

    past: bool = False  # its times and its goods
    points: bool = False


NOTHING_MORE = Wants()


def choices_of(problem: Problem, count: int, vehicles: Any, starts: Any) -> list[Choices]:
    """The vehicle types of so many routes, by whatever a plan says of their names and starts."""
    names, depots = (
        one if isinstance(one, list) and len(one) == count else [None] * count
        for one in (vehicles, starts)
    )
    return [types_named(problem, *pair) for pair in zip(names, depots, strict=True)]


def with_leftovers(
    plan: GivenPlan, problem: Problem, carried: Sequence[tuple[Any, Any, int | None, Leftover]]
) -> GivenPlan:
    """The plan with leftovers, each given with its vehicle, its start and its route's number.

    Leftovers with no route are on one vehicle if they come back at one time.
    """
    routes, choices = list(plan.routes), list(plan.choices)
    leftovers, idle = dict[int, list[Leftover]](), dict[Any, int]()
    for vehicle, start, number, leftover in carried:
        if number is None:
            if (key := (str(vehicle), str(start), leftover.back)) not in idle:
                idle[key] = len(routes)
                routes.append([])
                choices.append(types_named(problem, vehicle, start))
            leftovers.setdefault(idle[key], []).append(leftover._replace(since=None))
        elif 0 < number <= len(plan.routes) and (leftover.since or 0) <= len(routes[number - 1]):
            leftovers.setdefault(number - 1, []).append(leftover)
        else:
            raise InputError(
                f'the goods of "{leftover.id}" come back on a route or from a stop that the plan '
                "does not have."
            )
    return plan._replace(routes=routes, choices=choices, leftovers=leftovers)


class TimeReader:
    """Reads the times of a plan or of --now. One with no date is on the day nearest the shifts."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._known = problem, dict[str, float]()

    def time(self, written: Any) -> float:
        if isinstance(written, str):  # a plan has the same few texts many times
            if written not in self._known:
                self._known[written] = self._read(written)
            return self._known[written]
        return self._read(written)

    def optional(self, cell: Any) -> float | None:
        return self.time(cell) if is_filled(cell) else None

    def of_a_route(
        self,
        leaves: Any,
        arrivals: Sequence[Any],
        departures: Sequence[Any],
        breaks: Sequence[tuple[Any, Any]],
        returns: Any,
    ) -> GivenTimes:
        """One route's times from their cells, of which any may be empty."""
        read = self.optional
        return GivenTimes(
            read(leaves),
            list(map(read, arrivals)),
            list(map(read, departures)),
            [GivenBreak(self.time(one), read(other)) for one, other in breaks if is_filled(one)],
            read(returns),
        )

    @cached_property
    def _working_hours(self) -> tuple[float, float]:
        opens = min(one.start_window[0] for one in self.problem.vehicle_types)
        closes = max(one.end_window[1] for one in self.problem.vehicle_types)
        return opens, opens + DAY / 2 if math.isinf(closes) else closes

    def _read(self, written: Any) -> float:
        later, clock = _LATER_DAY.fullmatch(str(written)), self.problem.clock
        moment = moment_of(later[1] if later else written, dots=bool(clock))
        if moment is None or moment.value is None or (moment.is_clock and clock is None):
            wanted = "a time such as 10:30" if clock else "a number, as the problem's times are"
            raise InputError(f'"{str(written)[:40]}" is not {wanted}.')
        if clock is None or not moment.is_clock or later:
            return moment.value + (DAY * int(later[2]) if later else 0)
        if moment.days and clock.day:
            return Calendar([moment], clock.day).minutes(moment)
        opens, closes = self._working_hours
        times = (moment.value + DAY * (opens // DAY + days) for days in (0, 1))
        return min(times, key=lambda time: max(opens - time, time - closes, 0))


def exact_times(route: RouteSchedule) -> GivenTimes:
    """The times of a route's schedule, with no rounding."""
    first, *visits, last = route.visits
    return GivenTimes(
        first.departure,
        [visit.arrival for visit in visits],
        [visit.departure for visit in visits],
        [GivenBreak(pause.begins, pause.ends) for pause in route.pauses],
        last.departure,
    )

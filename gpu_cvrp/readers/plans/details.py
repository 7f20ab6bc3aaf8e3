"""What a plan may say beside the ids of its stops: its vehicles and its times."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.labels import is_filled
from ...model.plans.assignment import Choices, GivenTimes, types_named
from ...model.problems.clock import DAY
from ...model.problems.problem import Problem
from ..cells.times import Calendar, moment_of

_LATER_DAY = re.compile(r"(.*) \(\+(\d{1,6}) d\)")


class Wants(NamedTuple):
    """What to read of a plan, apart from its routes, its vehicles and its locks."""

    times: bool = False
    points: bool = False


NOTHING_MORE = Wants()


def choices_of(problem: Problem, count: int, vehicles: Any, starts: Any) -> list[Choices]:
    """The vehicle types of so many routes, by whatever a plan says of their names and starts."""
    names, depots = (
        one if isinstance(one, list) and len(one) == count else [None] * count
        for one in (vehicles, starts)
    )
    return [types_named(problem, *pair) for pair in zip(names, depots, strict=True)]


def time_of(problem: Problem, written: Any) -> float:
    """A time as a plan or --now has it. One with no date is on the day nearest to the shifts."""
    later = _LATER_DAY.fullmatch(str(written))
    moment, clock = (
        moment_of(later[1] if later else written, dots=bool(problem.clock)),
        problem.clock,
    )
    if moment is None or moment.value is None or (moment.is_clock and clock is None):
        wanted = "a time such as 10:30" if clock else "a number, as the problem's times are"
        raise InputError(f'"{str(written)[:40]}" is not {wanted}.')
    if clock is None or not moment.is_clock or later:
        return moment.value + (DAY * int(later[2]) if later else 0)
    if moment.days and clock.day:
        return Calendar([moment], clock.day).minutes(moment)
    opens = min(one.start_window[0] for one in problem.vehicle_types)
    closes = max(one.end_window[1] for one in problem.vehicle_types)
    closes = opens + DAY / 2 if math.isinf(closes) else closes
    times = (moment.value + DAY * (opens // DAY + days) for days in (0, 1))
    return min(times, key=lambda time: max(opens - time, time - closes, 0))


def times_of(
    problem: Problem,
    leaves: Any,
    arrivals: Sequence[Any],
    departures: Sequence[Any],
    breaks: Sequence[Any],
) -> GivenTimes:
    """One route's times from their cells, of which any may be empty."""

    def read(cell: Any) -> float | None:
        return time_of(problem, cell) if is_filled(cell) else None

    begins = [time_of(problem, cell) for cell in breaks if is_filled(cell)]
    return GivenTimes(read(leaves), list(map(read, arrivals)), list(map(read, departures)), begins)

"""When a route calls where. The vehicle leaves as late as it can without coming back later."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from .amounts import exceeds


class Duty(NamedTuple):
    travel: float  # to get there
    windows: Sequence[tuple[float, float]]
    service: float
    release: float = 0.0  # it may not be left before


class Call(NamedTuple):
    arrival: float
    wait: float
    departure: float
    window: int | None  # None if it is too late for all


def timetable(duties: Sequence[Duty], minds_duration: bool, has_morning: bool = True) -> list[Call]:
    """The first duty is the start. Without a morning, a vehicle that need not wait leaves last."""
    clock, calls = _departure(duties, minds_duration, has_morning), []
    for travel, windows, service, release in duties:
        arrival = clock + travel
        index = next((k for k, (_, end) in enumerate(windows) if not exceeds(arrival, end)), None)
        begins = arrival if index is None else max(arrival, windows[index][0])
        clock = max(begins + service, release)
        calls.append(Call(arrival, max(begins, release - service) - arrival, clock, index))
    return calls


def _departure(duties: Sequence[Duty], minds_duration: bool, has_morning: bool) -> float:
    """Each choice of windows so far is its earliest finish and its latest start."""
    earliest = duties[0].windows[0][0]
    busy, choices = 0.0, [(earliest, math.inf)]
    for travel, windows, service, release in duties:
        busy += travel
        onward = [
            (max(max(ready + travel, opens) + service, release), min(latest, closes - busy))
            for ready, latest in choices
            for opens, closes in windows
            if not exceeds(ready + travel, closes)
        ]
        busy, choices = busy + service, []
        for ready, latest in sorted(onward, key=lambda choice: (choice[0], -choice[1])):
            if not choices or latest > choices[-1][1]:
                choices.append((ready, latest))
    if not choices or math.isinf(busy):
        return earliest
    ready, latest = min(choices, key=lambda one: minds_duration and max(busy, one[0] - one[1]))
    is_free = not has_morning and not exceeds(ready - earliest, busy) and latest < math.inf
    return max(earliest, latest if is_free else min(latest, ready - busy))

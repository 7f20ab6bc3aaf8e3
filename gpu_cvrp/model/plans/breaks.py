"""Breaks that follow one another, on one leg or outside a route."""

import math
from collections.abc import Sequence
from itertools import takewhile

from ..amounts import exceeds
from ..problems.duties import Pause
from ..problems.records import Break


def earliest_pauses(
    breaks: Sequence[Break], before: int, clock: float, travel: float
) -> list[Pause]:
    """The breaks on a leg that begins at this time. The vehicle drives until each may begin."""
    pauses, driven = [], 0.0
    for rest in breaks:
        openings = (opens for opens, closes in rest.windows if not exceeds(clock, closes))
        begins = max(clock, next(openings, clock))
        drive = min(begins - clock, travel - driven)
        driven += drive
        pauses.append(Pause(rest, before, begins, driven, begins - clock - drive))
        clock = pauses[-1].ends
    return pauses


def free_before(breaks: Sequence[Break]) -> list[float]:
    """When a route can start, for each number of breaks that may lie before it."""
    outside = list(takewhile(lambda rest: not rest.always, breaks))
    return [0.0, *(pause.ends for pause in earliest_pauses(outside, 0, 0.0, 0.0))]


def latest_ends(breaks: Sequence[Break]) -> list[float]:
    """When a route must be over, for each number of breaks that are taken by then."""
    ends = [math.inf]
    for rest in reversed(breaks):
        last = ends[0] - rest.duration
        begins = [min(closes, last) for opens, closes in rest.windows if opens <= last]
        ends.insert(0, -math.inf if rest.always or not begins else begins[-1])
    return ends

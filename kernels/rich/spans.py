"""Summaries of a stretch of a route in time, which join in constant time, and what a route costs.

Begun at time t, no later than `latest`, a stretch is over at max(t + busy, ready).
"""

from typing import NamedTuple

from ..common.device import inline_function
from .world import LONGEST, NEVER, RATE_BITS, Kind


class Span(NamedTuple):
    busy: int  # travel and service
    ready: int
    latest: int  # negative if no time will do


@inline_function
def visit(opens: int, closes: int, service: int) -> Span:
    return Span(service, opens + service, closes)


@inline_function
def then(first: Span, travel: int, second: Span) -> Span:
    arrival, busy = first.ready + travel, first.busy + travel
    latest = min(first.latest, second.latest - busy) if arrival <= second.latest else -NEVER
    return Span(busy + second.busy, max(arrival + second.busy, second.ready), latest)


@inline_function
def judge(kind: Kind, distance: int, travel: int, span: Span) -> tuple[int, bool]:
    """A whole route's cost, and whether it keeps its windows and its vehicle's limits."""
    duration = max(span.busy, span.ready - span.latest)
    running = kind.per_distance * min(distance, LONGEST) + kind.per_travel * min(travel, LONGEST)
    running += kind.per_duration * min(duration, LONGEST)
    fits = (distance <= kind.most_distance) & (travel <= kind.most_travel)
    fits &= (span.latest >= 0) & (duration <= kind.most_duration)
    return kind.fixed + (running >> RATE_BITS), fits

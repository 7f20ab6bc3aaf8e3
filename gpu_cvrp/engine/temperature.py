"""The hybrid's annealing temperatures, in units of the instance's own short arcs."""

import math

import numpy as np

from ..kernels.hybrid.improve import THRESHOLD_BITS
from .fixed_point import Encoded, Integers
from .plan import Plan

COLDEST = 0.04
"""Times the mean arc to a customer's nearest eight."""
DOUBLINGS = 5.0
"""From the coldest to the hottest, given time enough."""
USUAL_STOPS, LONG_STOPS = 20, 90
"""In a route."""
MOST_COPY_DOUBLINGS = 2.5
LEVELS_PER_DOUBLING = 32


def coldest(plan: Plan, spacing: int) -> int:
    """Keeping the best of several copies cools the search by itself, so they anneal warmer."""
    return max(1, int(spacing * COLDEST * 2 ** (0.88 * _copy_doublings(plan))))


def hottest_level(plan: Plan, problem: Encoded, generations: int) -> int:
    """A short search starts cooler: it has no time to rebuild what heat would melt."""
    depth = generations * plan.steps * plan.groups * plan.copies // problem.customers
    # Several copies run warm enough for long routes already.
    longer = _length_of_routes(problem) * (1 - _copy_doublings(plan) / MOST_COPY_DOUBLINGS)
    doublings = min(DOUBLINGS, 0.6 * depth.bit_length() - 1 + longer) * (1 + 0.26 * longer)
    return max(0, round((doublings - 0.25 * _copy_doublings(plan)) * LEVELS_PER_DOUBLING))


def _length_of_routes(problem: Encoded) -> float:
    """From 0 to 1. Long routes need more heat to lose their first shape, however short the time."""
    stops = problem.customers / max(int(problem.demand.sum()) / problem.facts.capacity, 1)
    return min(max(math.log(stops / USUAL_STOPS, LONG_STOPS / USUAL_STOPS), 0), 1)


def _copy_doublings(plan: Plan) -> float:
    return min(math.log2(plan.copies), MOST_COPY_DOUBLINGS)


def thresholds() -> Integers:
    quantiles = -np.log((np.arange(1024) + 0.5) / 1024)
    return np.rint(quantiles * (1 << THRESHOLD_BITS)).astype(np.int64)


def warmth() -> Integers:
    levels = np.arange(8 * LEVELS_PER_DOUBLING + 1)
    return np.rint(256 * 2 ** (levels / LEVELS_PER_DOUBLING)).astype(np.int64)

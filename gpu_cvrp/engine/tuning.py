"""The hybrid's temperatures and mix of moves, from the instance's own short arcs and routes."""

import math

import numpy as np

from ..kernels.hybrid.improve import THRESHOLD_BITS
from ..kernels.hybrid.ruin import MOST_MEAN_REMOVED
from .fixed_point import Encoded, Integers
from .plan import Plan
from .population import LONG_STOPS, SHORT_STOPS, how_much
from .rich_problem import RichProblem

COLDEST = 0.04
"""Times the mean arc to a customer's nearest eight."""
DOUBLINGS = 5.0
"""From the coldest to the hottest, given time enough."""
MOST_COPY_DOUBLINGS = 2.5
LEVELS_PER_DOUBLING = 32
EXCHANGES, SHIFTS = 6, 24
"""Attempts in a step. Only long routes get the shifts."""
WIDE = 256
"""Offspring that only a GPU has. It is slow to walk along routes, so it walks less."""
WIDE_EXCHANGES, WIDE_REACH = 4, 48
RICH_COLDEST, RICH_DOUBLINGS = 0.012, 2.5
"""For rich problems. The doublings are in addition."""
RICH_REMOVED, RICH_ATTEMPTS, RICH_URGE = 10, 7, 0.1


def dials_of(plan: Plan, problem: Encoded, spacing: int) -> dict[str, int]:
    """Those that do not depend on the schedule."""
    short, long = _how_much(problem, SHORT_STOPS), _how_much(problem, LONG_STOPS)
    exchanges, shifts, margin = EXCHANGES, round(SHIFTS * long), (1 + long) / 2
    reach = problem.customers
    if plan.population >= WIDE:
        exchanges, shifts, margin, reach = WIDE_EXCHANGES, 0, short / 2, WIDE_REACH
    # Keeping the best of several copies cools the search by itself, so they anneal warmer.
    warmer = 0.88 * _copy_doublings(plan) + _floor_doublings(problem)
    if isinstance(problem, RichProblem):
        return {
            "steps": plan.steps, "spacing": spacing, "crossing_gap": 1, "attempts": RICH_ATTEMPTS,
            "coldest": max(1, int(spacing * RICH_COLDEST * 2**warmer)), "removed": RICH_REMOVED,
            "margin": 0 if problem.facts.tolerated else int(spacing * RICH_URGE),
        }  # fmt: skip
    return {
        "steps": plan.steps, "spacing": spacing, "crossing_gap": 1,
        "coldest": max(1, int(spacing * COLDEST * 2**warmer)),
        "removed": round(MOST_MEAN_REMOVED - 3 * max(short, long)),
        "exchanges": exchanges, "attempts": exchanges + shifts, "reach": reach,
        "margin": int(spacing * margin),
    }  # fmt: skip


def hottest_level(plan: Plan, problem: Encoded, generations: int) -> int:
    """A short search starts cooler: it has no time to rebuild what heat would melt."""
    depth = generations * plan.steps * plan.groups * plan.copies // problem.customers
    # Long routes need more heat to lose their first shape. Several copies bring that already.
    longer = _how_much(problem, LONG_STOPS) * (1 - _copy_doublings(plan) / MOST_COPY_DOUBLINGS)
    doublings = min(DOUBLINGS, 0.6 * depth.bit_length() - 1 + longer) * (1 + 0.26 * longer)
    doublings -= 0.25 * _copy_doublings(plan) + _floor_doublings(problem)
    doublings += RICH_DOUBLINGS * isinstance(problem, RichProblem)
    return max(0, round(min(doublings, 8) * LEVELS_PER_DOUBLING))


def _floor_doublings(problem: Encoded) -> float:
    """Short routes freeze sooner than their short arcs suggest, and long ones later."""
    return 0.7 * (_how_much(problem, SHORT_STOPS) - _how_much(problem, LONG_STOPS))


def _how_much(problem: Encoded, span: tuple[int, int]) -> float:
    return how_much(problem.customers, problem.full_loads, span)


def _copy_doublings(plan: Plan) -> float:
    return min(math.log2(plan.copies), MOST_COPY_DOUBLINGS)


def thresholds() -> Integers:
    quantiles = -np.log((np.arange(1024) + 0.5) / 1024)
    return np.rint(quantiles * (1 << THRESHOLD_BITS)).astype(np.int64)


def warmth() -> Integers:
    levels = np.arange(8 * LEVELS_PER_DOUBLING + 1)
    return np.rint(256 * 2 ** (levels / LEVELS_PER_DOUBLING)).astype(np.int64)

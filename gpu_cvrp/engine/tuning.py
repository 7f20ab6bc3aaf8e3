"""The hybrid's temperatures and mix of moves, from the instance's own short arcs and routes."""

import math

import numpy as np

from ..kernels.hybrid.improve import LEAST_PENALTY, MOST_PENALTY, THRESHOLD_BITS
from ..kernels.hybrid.islands import WARMTH_BITS
from ..kernels.hybrid.ruin import MOST_MEAN_REMOVED
from ..kernels.rich.data import Place
from ..kernels.rich.recreate import SMALL_GROUP
from ..model.problems.infeasibility import may_serve_all
from .config import SearchConfig
from .encoding.day import DayEncoded
from .encoding.features import is_mostly_shipments
from .encoding.fixed_point import Encoded, Integers
from .encoding.rich import RichEncoded
from .neighbours import Neighbourhood
from .population import LONG_STOPS, SHORT_STOPS, how_much

COLDEST = 0.04
"""The lowest temperature is this share of the mean arc to a customer's nearest eight."""
DOUBLINGS = 5.0
"""Given time enough, the highest temperature is so many doublings above the lowest."""
MOST_COPY_DOUBLINGS = 2.5
LEVELS_PER_DOUBLING, MOST_DOUBLINGS, QUANTILES = 32, 8, 1024
WARMER_BY_COPIES, LESS_COOLING_BY_COPIES, WARMER_BY_SHORT_ROUTES = 0.88, 0.25, 0.7
DOUBLINGS_BY_DEPTH, HOTTER_BY_LONG_ROUTES = 0.6, 0.26
"""These factors on the doublings were fitted by paired runs on generated instances."""
EXCHANGES, SHIFTS = 6, 24
"""A step makes so many attempts at each. Only long routes get the shifts."""
WIDE = 256
"""Only a GPU has so many offspring. It is slow to walk along routes, so it walks less."""
WIDE_EXCHANGES, WIDE_REACH = 4, 48
RICH_COLDEST, RICH_DOUBLINGS = 0.04, 1.5
"""A rich problem has its own lowest temperature, and so many further doublings."""
LARGE_GROUP = 1.6
"""In a wide population, a rich group is large if it has so many times the mean customers."""
FITTING_DAY_GROUP = 47
"""A day's stops are larger. A group with more of them is outside a GPU's shared memory."""
WIDE_SHIPPING_REMOVED, WIDE_SHIPPING_ATTEMPTS = 4, 8
"""A GPU's run of shipments lacks depth, so its steps are small. Their other ends come on top."""
SQUEEZED_SHARE = 0.08
"""An island squeezes its unserved orders in if they are no more than two and this share."""
FIRST_PENALTY_ARCS, FIRST_PENALTY_OVERHEADS = 4, 2
"""A rich problem's first penalty for an unserved order is the larger of so many short arcs, and so
many times an order's overheads.
"""
RICH_REMOVED, RICH_PENALTY_GROWTH = 10, 0.1
RICH_ATTEMPTS, RICH_REACH, WIDE_RICH_ATTEMPTS, WIDE_RICH_REACH = 64, 12, 32, 6
"""A rich step makes so many attempts at a reconnection, and exchanges at most so many stops."""


def parameters_of(config: SearchConfig, encoded: Encoded, spacing: int) -> dict[str, int]:
    """The parameters that do not depend on the cooling schedule."""
    short, long = _how_much(encoded, SHORT_STOPS), _how_much(encoded, LONG_STOPS)
    exchanges, shifts, margin = EXCHANGES, round(SHIFTS * long), (1 + long) / 2
    reach = encoded.customers
    if config.population >= WIDE:
        exchanges, shifts, margin, reach = WIDE_EXCHANGES, 0, short / 2, WIDE_REACH
    # Keeping the best of several copies cools the search by itself, so they anneal warmer.
    warmer = WARMER_BY_COPIES * _copy_doublings(config) + _floor_doublings(encoded)
    if isinstance(encoded, RichEncoded):
        is_wide, removed, attempts = config.population >= WIDE, RICH_REMOVED, RICH_ATTEMPTS
        if is_wide:
            is_shipping = is_mostly_shipments(encoded.problem)
            removed = WIDE_SHIPPING_REMOVED if is_shipping else removed
            attempts = WIDE_SHIPPING_ATTEMPTS if is_shipping else WIDE_RICH_ATTEMPTS
        return {
            "steps": config.steps, "spacing": spacing, "crossing_gap": 1,
            "attempts": attempts,
            "large_group": _large_group(config, encoded) if is_wide else encoded.customers,
            "reach": WIDE_RICH_REACH if is_wide else RICH_REACH,
            "coldest": max(1, int(spacing * RICH_COLDEST * 2**warmer)), "removed": removed,
            "few_orders": _few_orders(encoded),
            "margin": 0 if encoded.problem.allow_unserved else int(spacing * RICH_PENALTY_GROWTH),
        }  # fmt: skip
    return {
        "steps": config.steps, "spacing": spacing, "crossing_gap": 1,
        "coldest": max(1, int(spacing * COLDEST * 2**warmer)),
        "removed": round(MOST_MEAN_REMOVED - 3 * max(short, long)),
        "exchanges": exchanges, "attempts": exchanges + shifts, "reach": reach,
        "margin": int(spacing * margin),
    }  # fmt: skip


def first_penalty(encoded: Encoded, found: Neighbourhood) -> int:
    """The penalty for excess with which each island begins. It adapts, but only slowly."""
    if not isinstance(encoded, RichEncoded):
        # A tenth of a load too much costs about as much as one more route.
        return max(found.reach >> 12, LEAST_PENALTY)
    # Below what an order costs to serve, a walk would drop all orders and find nothing.
    penalty = max(FIRST_PENALTY_ARCS * found.spacing, FIRST_PENALTY_OVERHEADS * _overheads(encoded))
    return min(int(penalty), MOST_PENALTY // 2)


def _overheads(encoded: RichEncoded) -> float:
    """An average order's cost of service, plus its share of a fixed cost and of a round trip."""
    problem, customers = encoded.problem, max(encoded.customers, 1)
    fixed = np.mean([one.fixed_cost for one in problem.fleet])
    by_time = np.mean([one.cost_per_time + one.cost_per_service_time for one in problem.fleet])
    service = by_time * problem.places.service.sum() / customers
    round_trip = encoded.columns_of(Place).remoteness.sum(dtype=float) / customers
    share = min(max(encoded.full_loads, 1) / customers, 1)
    return float((service + share * fixed) * encoded.scale + share * round_trip)


def _large_group(config: SearchConfig, encoded: RichEncoded) -> int:
    """In a wide population, a group with more customers would keep the others waiting."""
    mean = encoded.customers / config.groups
    if isinstance(encoded, DayEncoded) and mean < FITTING_DAY_GROUP:
        return FITTING_DAY_GROUP
    return int(LARGE_GROUP / config.groups * encoded.customers)


def _few_orders(encoded: RichEncoded) -> int:
    """The most unserved orders that are worth squeezing in, unless that is proved to be in vain."""
    if (
        encoded.customers <= SMALL_GROUP
        or isinstance(encoded, DayEncoded)
        or not may_serve_all(encoded.problem)
    ):
        return 0
    return 2 + int(encoded.customers * SQUEEZED_SHARE)


def hottest_level(config: SearchConfig, encoded: Encoded, generations: int) -> int:
    """A short search starts cooler: it has no time to rebuild what heat would melt."""
    depth = generations * config.steps * config.groups * config.copies // encoded.customers
    # Long routes need more heat to lose their first shape. Several copies bring that already.
    longer = _how_much(encoded, LONG_STOPS) * (1 - _copy_doublings(config) / MOST_COPY_DOUBLINGS)
    doublings = min(DOUBLINGS, DOUBLINGS_BY_DEPTH * depth.bit_length() - 1 + longer) * (
        1 + HOTTER_BY_LONG_ROUTES * longer
    )
    doublings -= LESS_COOLING_BY_COPIES * _copy_doublings(config) + _floor_doublings(encoded)
    doublings += RICH_DOUBLINGS * isinstance(encoded, RichEncoded)
    return max(0, round(min(doublings, MOST_DOUBLINGS) * LEVELS_PER_DOUBLING))


def _floor_doublings(encoded: Encoded) -> float:
    """Short routes freeze sooner than their short arcs suggest, and long ones later."""
    return WARMER_BY_SHORT_ROUTES * (
        _how_much(encoded, SHORT_STOPS) - _how_much(encoded, LONG_STOPS)
    )


def _how_much(encoded: Encoded, span: tuple[int, int]) -> float:
    return how_much(encoded.customers, encoded.full_loads, span)


def _copy_doublings(config: SearchConfig) -> float:
    return min(math.log2(config.copies), MOST_COPY_DOUBLINGS)


def thresholds() -> Integers:
    quantiles = -np.log((np.arange(QUANTILES) + 0.5) / QUANTILES)
    return np.rint(quantiles * (1 << THRESHOLD_BITS)).astype(np.int64)


def warmth() -> Integers:
    levels = np.arange(MOST_DOUBLINGS * LEVELS_PER_DOUBLING + 1)
    return np.rint(2**WARMTH_BITS * 2 ** (levels / LEVELS_PER_DOUBLING)).astype(np.int64)

"""What a route's violation costs during a walk."""

from ..common.device import inline_function, wide
from .step import Tally
from .violations import VIOLATION_BITS

USUAL_WEIGHT, SQUEEZING_WEIGHT, WEIGHT_BITS = 8, 3, 4
"""Bending the rules by a whole order costs this share, out of 2**WEIGHT_BITS, of leaving one out.
"""
TOLL = 5 << VIOLATION_BITS - 5
"""In a squeeze any route that is bent counts so much more, or most would be bent a little."""


@inline_function
def cost_of_violation(tally: Tally, violation: int) -> int:
    """The penalty for one route's violation."""
    violation += TOLL * tally.squeezes * (violation > 0)
    weight = SQUEEZING_WEIGHT if tally.squeezes != 0 else USUAL_WEIGHT
    return (violation * tally.penalty >> VIOLATION_BITS + WEIGHT_BITS) * weight


@inline_function
def added_penalty(tally: Tally, violation: int, before: int) -> int:
    """The change in a route's penalty, if its violation changes."""
    if violation == before:
        return wide(0)
    return cost_of_violation(tally, violation) - cost_of_violation(tally, before)


@inline_function
def violation_costing(tally: Tally, cost: int) -> int:
    """The violation whose penalty is about this cost, outside a squeeze."""
    return (cost << VIOLATION_BITS + WEIGHT_BITS) // (tally.penalty * USUAL_WEIGHT)

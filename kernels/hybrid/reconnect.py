"""Moves that replace a few arcs: 2-opt inside a route, and the exchanges and shifts of stretches.

Ruin and recreate moves a dozen customers at a time, so alone it cannot carry over a long stretch.
"""

from ..common.device import HUGE, inline_function, small, wide
from ..common.streams import Dice
from ..common.team import lane, sync, team_min, team_size
from .exchange import STOP_BITS, Walk, best_deal, exchange
from .islands import Dials
from .joints import Joint, arc_to_next, carry, draw_joint, join
from .step import Step, arc_between, route_excess

CANDIDATES = 16
"""Neighbours to join a customer to. A shift must gain at once, and so looks at half as many."""
LONGEST_SHIFT = 50
ATTEMPT_AT = 2 * STOP_BITS
"""An offer is a deal under the number of its attempt."""
REVERSAL = 0
"""As a deal. No exchange gives and takes the same stop."""


@inline_function
def _joint_of(step: Step, dials: Dials, dice: Dice, attempt: int) -> Joint:
    return draw_joint(step, dice, attempt, CANDIDATES >> wide(attempt >= dials.exchanges))


@inline_function
def _deal_at(step: Step, dials: Dials, joint: Joint, swaps: bool, allowance: int, rate: int) -> int:
    """HUGE if there is none within the allowance."""
    one, rest, lead, other, ahead, other_ahead = joint
    if (other >= step.customers) | (other == one) | (other == rest) | (lead == one):
        return HUGE
    within = step.stops[one].route == step.stops[other].route
    if swaps & within & (ahead == other_ahead):
        return HUGE
    budget = allowance - arc_between(step, one, other)
    budget += arc_to_next(step, one, rest, ahead) + arc_to_next(step, lead, other, other_ahead)
    # What is left to pay, the far ends may win back; but they seldom win much.
    bridge, leeway = wide(0), budget - (dials.spacing >> 1)
    if swaps:
        bridge = arc_between(step, lead, rest)
        leeway = budget - bridge + (0 if within else dials.margin)
    if leeway < 0:
        return HUGE
    if swaps & within:
        return REVERSAL
    reach = dials.reach if swaps else LONGEST_SHIFT
    return best_deal(step, joint, Walk(swaps, reach, bridge, budget, leeway), rate)


@inline_function
def _comes_first(step: Step, one: int, other: int) -> bool:
    """Of two customers of a route. Walking from both finds out within the stops between them."""
    mine, theirs = one, other
    while mine != other and theirs != one and max(mine, theirs) < step.customers:
        mine, theirs = step.stops[mine].after, step.stops[theirs].after
    return mine == other or theirs >= step.customers


@inline_function
def _two_opt(step: Step, joint: Joint) -> None:
    """For lane 0."""
    one, rest, lead, other, ahead, _ = joint
    if _comes_first(step, one, other) != ahead:
        one, rest, lead, other = other, lead, rest, one
    carry(step, one, ahead, other, rest, not ahead)
    join(step, rest, lead, ahead)


@inline_function
def _totals(step: Step, route: int, other_route: int) -> tuple[int, int]:
    """The length and the excess of two routes, or of one that is named twice."""
    one, other, twice = step.routes[route], step.routes[other_route], wide(route == other_route)
    excess = route_excess(step.problem, one.load, one.length)
    excess += route_excess(step.problem, other.load, other.length)
    return (one.length + other.length) >> twice, excess >> twice


@inline_function
def reconnect(
    step: Step, dials: Dials, allowance: int, rate: int, dice: Dice
) -> tuple[bool, int, int]:
    """Make the first of a few attempts that looks affordable, length limits aside.

    Returns whether there was one, and the change in cost and in excess.
    """
    offer, base = HUGE, wide(0)
    while offer == HUGE and base < dials.attempts:
        attempt, base = small(base + lane()), small(base + team_size())
        if attempt < dials.attempts:
            joint = _joint_of(step, dials, dice, attempt)
            deal = _deal_at(step, dials, joint, attempt < dials.exchanges, allowance, rate)
            offer = min(attempt << ATTEMPT_AT | deal, HUGE)
        offer = team_min(offer)
    if offer == HUGE:
        return False, wide(0), wide(0)
    joint = _joint_of(step, dials, dice, offer >> ATTEMPT_AT)
    route, other_route = step.stops[joint.one].route, step.stops[joint.other].route
    length, excess = _totals(step, route, other_route)
    sync()
    if lane() == 0:
        if offer & ((1 << ATTEMPT_AT) - 1) == REVERSAL:
            _two_opt(step, joint)
        else:
            exchange(step, joint, offer)
    sync()
    new_length, new_excess = _totals(step, route, other_route)
    return True, new_length - length, new_excess - excess

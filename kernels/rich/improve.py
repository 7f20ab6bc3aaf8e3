"""The rich improvement step: one team anneals one group of routes, and founds it at first.

The excess is the sum of what the unserved orders count for.
"""

from ..common.chromosome import Chromosome
from ..common.device import HUGE, inline_function, wide
from ..common.streams import Dice, fork, roll
from ..common.team import lane, sync
from ..hybrid.improve import THRESHOLD, THRESHOLD_BITS, TURNS, UNCHANGED, Effort
from .effort import TOLERANCE, adapt, set_effort
from .journal import keep_accepted, settle
from .reconnect import reconnect
from .recreate import recreate
from .refresh import refresh_touched
from .ruin import enqueue, ruin
from .squeeze import Situation, excess_with, may_squeeze
from .step import NOWHERE, Step
from .variants import varying
from .workspace import Allotment, load_group

RETRIED, VENTURED, VENTURES_ONE_IN = 8, 36, 64
"""So many unserved orders are tried again in one step. A venture takes more, at any price, since
only together can they pay for a route.
"""
VENTURE = THRESHOLD + 1
STRIDE = 1_000_003
"""A prime beyond the size of any group, so that its multiples reach every order."""


@inline_function
def enqueue_if_unserved(step: Step, turn: int, luck: Dice) -> bool:
    number = (roll(luck, wide(0), step.customers) - turn * STRIDE) % step.customers
    is_unserved = step.stops[number].route == NOWHERE
    sync()
    if is_unserved and lane() == 0:
        enqueue(step, number)
    return is_unserved


@inline_function
def _begin(
    step: Step, effort: Effort, island: Situation, parent: Chromosome, allotment: Allotment,
    founds: bool,
) -> None:  # fmt: skip
    """Bring the group in, and set up the tally for its walk."""
    tally, squeezes = step.tally, not founds and may_squeeze(effort, island)
    cost, excess, violation, mean_trip = load_group(step, parent, allotment, TOLERANCE * squeezes)
    if lane() == 0:
        tally.kept_cost = tally.walk_cost = tally.lowest = cost
        tally.kept_excess, tally.mean_trip = excess_with(excess, violation), mean_trip
        tally.walk_excess, tally.walk_violation = excess, violation
        set_effort(step, effort, island, squeezes and excess + violation > 0)
    sync()


@varying
def improve(
    step: Step, effort: Effort, island: Situation, parent: Chromosome, allotment: Allotment,
    founds: bool, luck: Dice,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Anneal from `parent`, and keep the last state with no violation and the least excess.

    A group that serves all it must may leave an order out or bend a rule for a while, at a penalty
    that adapts. In any other the excess never grows, unless it squeezes: then it keeps its last
    state, until one serves all. Returns what the hybrid's `improve` does.
    """
    _begin(step, effort, island, parent, allotment, founds)
    tally, is_kept = step.tally, True
    turn = -step.customers - 1 if founds else wide(-1)
    while turn + 1 < tally.turns:
        turn += 1
        dice = fork(luck, turn + step.customers)
        draw = effort.thresholds[roll(dice, wide(THRESHOLD), len(effort.thresholds))]
        allowance, moved = (tally.temperature * draw) >> THRESHOLD_BITS, True
        takes_all = tally.mean_trip == 0 and turn < 0
        if turn < 0:
            allowance, moved = wide(HUGE), enqueue_if_unserved(step, turn, luck)
        elif turn & ((TURNS << tally.squeezes) - 1) == 0:
            has_prizes, has_excess = step.data.contents.has_prizes != 0, tally.walk_excess > 0
            takes_all = has_prizes and roll(dice, wide(VENTURE), VENTURES_ONE_IN) == 0
            retries = VENTURED if takes_all else RETRIED * wide(has_prizes or has_excess)
            ruin(step, 1 if takes_all else tally.removed, retries, dice)
        else:
            moved = reconnect(step, tally.attempts, allowance, dice)
        if not moved:
            continue
        if lane() == 0:
            tally.allowance, tally.takes_all = allowance, wide(takes_all)
            ends_route = tally.strings > 0 and step.routes[step.touched[0]].orders == 0
            tally.prize_bonus = tally.route_bonus if ends_route or takes_all else tally.order_bonus
            if tally.penalty != UNCHANGED and tally.squeezes == 0 and tally.strings > 0:
                adapt(step, effort.parameters.spacing)
        refresh_touched(step)
        accepts = recreate(step, fork(dice, wide(0)))
        cost, excess = tally.walk_cost + tally.cost, tally.walk_excess + tally.excess
        violation = tally.walk_violation + tally.violation
        rank = excess_with(excess, violation)
        if accepts:
            worse = tally.keeps_best != 0 and cost > tally.kept_cost and turn >= 0
            keeps = rank < tally.kept_excess or (rank == tally.kept_excess and not worse)
            keeps |= tally.squeezes != 0 and tally.kept_excess > 0
            if is_kept and not keeps:
                keep_accepted(step)
            is_kept = keeps
        sync()
        if accepts and lane() == 0:
            tally.walk_cost, tally.walk_excess, tally.walk_violation = cost, excess, violation
            if is_kept:
                tally.lowest = cost if rank < tally.kept_excess else min(tally.lowest, cost)
                tally.kept_cost, tally.kept_excess = cost, rank
        settle(step, accepts)

    if is_kept:
        keep_accepted(step)
    penalty = UNCHANGED if tally.squeezes != 0 else tally.penalty
    return tally.kept_cost, tally.kept_excess, penalty, tally.lowest

"""The rich improvement step: one team anneals one group of routes, and founds it at first.

The excess is the weight of the orders that are not served.
"""

from ..common.chromosome import Chromosome
from ..common.device import HUGE, inline_function, wide
from ..common.streams import Dice, fork, roll
from ..common.team import lane, sync
from ..hybrid.improve import THRESHOLD, THRESHOLD_BITS, TURNS, UNCHANGED, Effort, adapt_rate
from .journal import keep_accepted, settle
from .reconnect import reconnect
from .recreate import recreate
from .ruin import enqueue, ruin
from .step import NOWHERE, Step
from .summaries import refresh_touched
from .workspace import Allotment, load_group

RETRIED, VENTURED, VENTURES_ONE_IN = 8, 36, 64
"""Unserved orders in one step. A venture takes many at any price, since only together can they pay
for a route.
"""
VENTURE = THRESHOLD + 1
LENIENT_GROUP, MOST_BONUS = 256, 384
STRIDE = 1_000_003
"""A prime beyond the size of any group, so that its multiples reach every order."""


@inline_function
def _offer_unserved(step: Step, turn: int, luck: Dice) -> bool:
    number = (roll(luck, wide(0), step.customers) - turn * STRIDE) % step.customers
    is_unserved = step.stops[number].route == NOWHERE
    sync()
    if is_unserved and lane() == 0:
        enqueue(step, number)
    return is_unserved


@inline_function
def improve(
    step: Step, effort: Effort, parent: Chromosome, allotment: Allotment, founds: bool, luck: Dice
) -> tuple[int, int, int, int]:
    """Keeps the last state with the least excess as the offspring, and returns what the hybrid's
    `improve` does.

    A small group that serves all it must may leave an order out for a while, at a fine that
    adapts. In any other the excess never grows.
    """
    cost, excess, mean_trip = load_group(step, parent, allotment)
    tally, dials, is_kept = step.tally, effort.dials, True
    if lane() == 0:
        tally.kept_cost, tally.kept_excess, tally.lowest = cost, excess, cost
        tally.walk_cost, tally.walk_excess = cost, excess
        tally.turns, tally.keeps_best = effort.steps * TURNS, wide(effort.keep_best)
        tally.temperature = effort.temperature
        tally.removed, tally.attempts = dials.removed, dials.attempts
        tally.mean_trip, tally.rate, tally.urge = mean_trip, effort.rate, 0
        if excess > 0 or step.customers > LENIENT_GROUP:
            tally.rate, tally.urge = UNCHANGED, (effort.temperature >> 2) + dials.margin
        # A route is far easier to give up than to begin, so prizes count for more while it is hot.
        warmth = max(effort.temperature - 2 * dials.coldest, 0)
        tally.bonus = min(1024 * warmth // dials.spacing, MOST_BONUS)
    sync()

    turn = -step.customers - 1 if founds else wide(-1)
    while turn + 1 < tally.turns:
        turn += 1
        dice = fork(luck, turn + step.customers)
        draw = effort.thresholds[roll(dice, wide(THRESHOLD), len(effort.thresholds))]
        allowance, moved = (tally.temperature * draw) >> THRESHOLD_BITS, True
        takes_all = tally.mean_trip == 0 and turn < 0
        if turn < 0:
            allowance, moved = wide(HUGE), _offer_unserved(step, turn, luck)
        elif turn % TURNS == 0:
            has_prizes, has_excess = step.world.contents.has_prizes != 0, tally.walk_excess > 0
            takes_all = has_prizes and roll(dice, wide(VENTURE), VENTURES_ONE_IN) == 0
            retries = VENTURED if takes_all else RETRIED * wide(has_prizes or has_excess)
            ruin(step, 1 if takes_all else tally.removed, retries, has_excess, dice)
        else:
            moved = reconnect(step, tally.attempts, allowance, dice)
        if not moved:
            continue
        if lane() == 0:
            tally.allowance, tally.takes_all = allowance, wide(takes_all)
            if tally.rate != UNCHANGED and turn % TURNS == 0:
                tally.rate = adapt_rate(tally.rate, tally.walk_excess, tally.temperature)
        refresh_touched(step)
        accepts = recreate(step, fork(dice, wide(0)))
        cost, excess = tally.walk_cost + tally.cost, tally.walk_excess + tally.excess
        if accepts:
            worse = tally.keeps_best != 0 and cost > tally.kept_cost and turn >= 0
            keeps = excess < tally.kept_excess or (excess == tally.kept_excess and not worse)
            if is_kept and not keeps:
                keep_accepted(step)
            is_kept = keeps
        sync()
        if accepts and lane() == 0:
            tally.walk_cost, tally.walk_excess = cost, excess
            if is_kept:
                tally.lowest = cost if excess < tally.kept_excess else min(tally.lowest, cost)
                tally.kept_cost, tally.kept_excess = cost, excess
        settle(step, accepts)

    if is_kept:
        keep_accepted(step)
    return tally.kept_cost, tally.kept_excess, tally.rate, tally.lowest

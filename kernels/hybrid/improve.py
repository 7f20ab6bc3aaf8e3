"""The hybrid's improvement step: one team anneals one group of routes.

A move changes the lists, notes the stops that it changed, and says what it costs. The loop here
then accepts it or undoes it. All lanes hold the same totals and roll the same dice.
"""

from typing import NamedTuple

from ..common.chromosome import Chromosome
from ..common.device import HUGE, Array, inline_function, small, wide
from ..common.streams import Dice, fork, roll
from ..common.team import lane, sync
from .islands import Parameters
from .reconnect import reconnect
from .recreate import NO_PLACE, choose_place, insert, overload_limits, sort_removed
from .ruin import ruin
from .step import NOWHERE, Step, settle
from .workspace import keep_accepted, load_group

UNCHANGED = 0
"""A walk that had no use for a penalty returns this in place of one."""
LEAST_PENALTY = 1 << 6
MOST_PENALTY = 1 << 36
RISE_BITS, FALL_BITS = 11, 13
"""The penalty rises four times as fast as it falls, so four states in five are feasible."""
LENIENT_GROUP = 128
"""In a larger group a stray excess takes so long to find again that the walk is seldom feasible."""
THRESHOLD_BITS = 12
SMALL_GROUP = 20
THOROUGH_ONE_IN = 64
TURNS = 2
"""A step is one ruin and recreate, and then one try at a reconnection."""
THRESHOLD, THOROUGH = 1 << 20, 1 << 21
"""These number the rolls of a turn's dice that come after those of its move."""


class Effort(NamedTuple):
    steps: int
    temperature: int
    thresholds: Array  # quantiles of -ln(u), times 2**THRESHOLD_BITS
    parameters: Parameters
    penalty: int  # for a unit of excess
    keep_best: bool


@inline_function
def _ruin_and_recreate(
    step: Step, mean_route: int, parameters: Parameters, allowance: int, penalty: int, dice: Dice
) -> tuple[int, int]:
    """Make one step, and return the change in cost (HUGE if it was given up) and in excess."""
    rarity = 1 if step.customers <= SMALL_GROUP else THOROUGH_ONE_IN * (1 + (step.customers >> 7))
    thorough = roll(dice, wide(THOROUGH), rarity) == 0
    removed, strings, cost, excess = ruin(step, mean_route, parameters.removed, dice)
    dice = fork(dice, wide(0))
    sort_removed(step, removed, dice)
    limits = overload_limits(penalty, allowance - cost - penalty * excess, parameters.spacing)
    index = wide(0)
    while index < removed:
        # By the triangle inequality an insertion never gains, so a lost step can end early.
        # Thorough steps, which try every place, do not rely on that.
        if not thorough and cost + penalty * excess > allowance:
            return HUGE, 0
        place = choose_place(step, index, removed, strings, limits, thorough, dice)
        if place.behind == NO_PLACE:
            return HUGE, 0
        detour, added = insert(step, step.queue[index], place)
        cost, excess, index = cost + detour, excess + added, small(index + 1)
    return cost, excess


@inline_function
def adapt_penalty(penalty: int, excess: int, temperature: int, fall_bits: int) -> int:
    if excess == 0:
        return max(penalty - (penalty >> fall_bits) - 1, LEAST_PENALTY)
    if penalty < MOST_PENALTY:
        return penalty + (penalty >> RISE_BITS) + 1
    # No penalty has helped: let the routes loosen, then tighten them again.
    return max(temperature >> 12, LEAST_PENALTY)


@inline_function
def improve(
    step: Step, effort: Effort, parent: Chromosome, luck: Dice
) -> tuple[int, int, int, int]:
    """Anneal from `parent`, and keep the last state with the least excess as the offspring.

    In a small or infeasible group the walk may pass through infeasible states: the penalty for
    excess rises while it is in one and falls while it is not. Returns the offspring's cost and
    excess, the final penalty, and the lowest cost seen with that excess.
    """
    cost, excess = load_group(step, parent)
    mean_route = small(step.customers // (step.depots - 1 - step.routes[NOWHERE].count))
    score, settled = step.score, effort.steps == 0
    if lane() == 0:
        score.cost, score.excess, score.lowest = cost, excess, cost
    sync()
    is_kept = True  # such a state is copied only when the walk leaves it for a worse one
    lenient = step.customers <= LENIENT_GROUP or excess > 0
    penalty = effort.penalty if lenient else MOST_PENALTY

    turn = small(effort.steps * TURNS)
    while turn > 0:  # a GPU has no registers to spare for a range
        turn = small(turn - 1)
        dice = fork(luck, turn)
        draw = effort.thresholds[roll(dice, wide(THRESHOLD), len(effort.thresholds))]
        allowance = (effort.temperature * draw) >> THRESHOLD_BITS
        if turn % TURNS != 0:
            if lenient:
                penalty = adapt_penalty(penalty, excess, effort.temperature, wide(FALL_BITS))
            moved = True
            more_cost, more_excess = _ruin_and_recreate(
                step, mean_route, effort.parameters, allowance, penalty, dice
            )
        else:
            moved, more_cost, more_excess = reconnect(
                step, effort.parameters, allowance, penalty, dice
            )
        if not moved:
            continue
        accepts = more_cost + penalty * more_excess <= allowance
        if accepts:
            cost, excess = cost + more_cost, excess + more_excess
            worse = effort.keep_best and cost > score.cost
            keeps = excess < score.excess or (excess == score.excess and not worse)
            if is_kept and not keeps:
                keep_accepted(step)
            is_kept = keeps
        settle(step, accepts)
        if accepts and is_kept and lane() == 0:
            score.lowest = cost if excess < score.excess else min(score.lowest, cost)
            score.cost, score.excess = cost, excess
        settled = settled or (excess == 0 and 2 * turn <= TURNS * effort.parameters.steps)

    if is_kept:
        keep_accepted(step)
    if not settled:  # the second half of the walk was wasted
        penalty = min(penalty + (penalty >> 2), MOST_PENALTY)
    sync()
    return score.cost, score.excess, penalty if lenient else UNCHANGED, score.lowest

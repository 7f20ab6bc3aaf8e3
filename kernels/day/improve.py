"""The improvement step for a day: one team anneals one group of routes, and founds it at first.

Where the fewest vehicles are wanted, each route adds 1 to the excess, and an order adds more than
all routes can.
"""

from typing import Any, NamedTuple

from ..common.chromosome import Chromosome
from ..common.device import HUGE, Array, inline_function, wide
from ..common.streams import Dice, fork, roll
from ..common.team import lane, sync, team_share
from ..hybrid.improve import (
    RISE_BITS,
    THRESHOLD,
    THRESHOLD_BITS,
    TURNS,
    UNCHANGED,
    Effort,
    adapt_penalty,
)
from ..hybrid.islands import WHOLE, temperature_at
from ..rich import improve as rich
from ..rich.data import NO_VEHICLE
from ..rich.effort import set_effort
from ..rich.improve import enqueue_if_unserved
from ..rich.journal import keep_accepted, settle
from ..rich.reconnect import reconnect
from ..rich.refresh import refresh_touched
from ..rich.ruin import ruin
from ..rich.squeeze import Situation
from ..rich.step import Step
from ..rich.variants import instead_of
from ..rich.workspace import Allotment, load_group
from .data import Phase
from .recreate import Aim, recreate
from .stops import take_partners

REDUCING_WARMTH = WHOLE // 4
"""While an island reduces its routes, it is as warm as with so much of a cooling left."""
ABSENCE_ARCS, MOST_GROWTH, MOST_ABSENCE = 64, 1 << 32, 1 << 52
"""Each absence counts for so many short arcs, far more than any cost, within these bounds."""
RETRIES = 8
"""A ruin takes along so many unserved orders at most."""


class DayState(NamedTuple):
    phase: Phase
    absences: Array  # [node]


@inline_function
def is_reducing(phase: Phase) -> bool:
    return phase.began != 0 and phase.ended == 0


@inline_function
def _temperature(effort: Effort, island: Situation) -> int:
    """After its last attempt at fewer routes, an island goes through a whole cooling."""
    phase, parameters = island.day.phase, effort.parameters
    if phase.began == 0:
        return effort.temperature
    length = WHOLE - phase.ended
    left = REDUCING_WARMTH if phase.ended == 0 else min(WHOLE - island.progress, length)
    return temperature_at(
        parameters.coldest, island.warmth, parameters.hottest, left, max(length, 1)
    )


@inline_function
def _rank(step: Step, excess: int) -> int:
    return excess + step.idle[NO_VEHICLE] * step.data.day.contents.fewest_vehicles


@inline_function
def _begin(
    step: Step, effort: Effort, island: Situation, parent: Chromosome, allotment: Allotment
) -> None:
    tally = step.tally
    cost, excess, _, mean_trip = load_group(step, parent, allotment, wide(0))
    for number in team_share(step.customers if is_reducing(island.day.phase) else 0):
        step.own_penalties[number] = min(island.day.absences[step.stops[number].node], MOST_ABSENCE)
    if lane() == 0:
        tally.kept_cost = tally.walk_cost = tally.lowest = cost
        tally.kept_excess, tally.mean_trip = _rank(step, excess), mean_trip
        tally.walk_excess, tally.walk_violation = excess, 0
        set_effort(step, effort, island, False)
        tally.temperature = _temperature(effort, island)
        if is_reducing(island.day.phase):
            growth = min(ABSENCE_ARCS * effort.parameters.spacing, MOST_GROWTH)
            tally.penalty_growth = growth * (excess > 0)
    sync()


@inline_function
def _propose(step: Step, turn: int, allowance: int, luck: Dice, dice: Dice) -> bool:
    """Ruin or reconnect, and return whether there is a move to judge."""
    tally, moved, takes_all = step.tally, True, step.tally.mean_trip == 0 and turn < 0
    if turn < 0:
        allowance, moved = wide(HUGE), enqueue_if_unserved(step, turn, luck)
    elif turn % TURNS == 0:
        has_prizes = step.data.contents.has_prizes != 0
        takes_all = has_prizes and roll(dice, wide(rich.VENTURE), rich.VENTURES_ONE_IN) == 0
        retries = (
            rich.VENTURED if takes_all else RETRIES * wide(has_prizes or tally.walk_excess > 0)
        )
        ruin(step, 1 if takes_all else tally.removed, retries, dice)
    else:
        moved = reconnect(step, tally.attempts, allowance, dice)
    if moved and lane() == 0:
        take_partners(step)
        tally.allowance, tally.takes_all = allowance, wide(takes_all)
        ends_route = tally.strings > 0 and step.routes[step.touched[0]].orders == 0
        tally.prize_bonus = tally.route_bonus if ends_route or takes_all else tally.order_bonus
        if tally.penalty != UNCHANGED and tally.strings > 0:
            tally.penalty = adapt_penalty(
                tally.penalty, tally.walk_excess, tally.temperature, RISE_BITS
            )
    return moved


@instead_of(rich.improve)
def improve(
    step: Any, effort: Effort, island: Situation, parent: Chromosome, allotment: Allotment,
    founds: bool, luck: Dice,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Anneal as the rich step does where it does not squeeze.

    While an island reduces its routes, a group with unserved orders minimises the sum of their
    absences, and keeps its last state until it serves all (Christiaens and Vanden Berghe 2020).
    """
    _begin(step, effort, island, parent, allotment)
    tally, is_kept, aim = (
        step.tally,
        True,
        Aim(step.idle[NO_VEHICLE], is_reducing(island.day.phase)),
    )
    turn = -step.customers - 1 if founds else wide(-1)
    while turn + 1 < tally.turns:
        turn += 1
        dice = fork(luck, turn + step.customers)
        draw = effort.thresholds[roll(dice, wide(THRESHOLD), len(effort.thresholds))]
        sync()
        if not _propose(step, turn, tally.temperature * draw >> THRESHOLD_BITS, luck, dice):
            continue
        refresh_touched(step)
        accepts = recreate(step, aim, fork(dice, wide(0)))
        cost, excess = tally.walk_cost + tally.cost, tally.walk_excess + tally.excess
        rank = _rank(step, excess)
        if accepts:
            is_dearer = tally.keeps_best != 0 and cost > tally.kept_cost and turn >= 0
            keeps = rank < tally.kept_excess or (rank == tally.kept_excess and not is_dearer)
            keeps |= aim.reduces and tally.penalty == UNCHANGED and tally.walk_excess > 0
            if is_kept and not keeps:
                keep_accepted(step)
            is_kept, aim = keeps, Aim(step.idle[NO_VEHICLE] if keeps else aim.routes, aim.reduces)
        sync()
        if accepts and lane() == 0:
            tally.walk_cost, tally.walk_excess = cost, excess
            if is_kept:
                tally.lowest = cost if rank != tally.kept_excess else min(tally.lowest, cost)
                tally.kept_cost, tally.kept_excess = cost, rank
        settle(step, accepts)
    if is_kept:
        keep_accepted(step)
    return tally.kept_cost, tally.kept_excess, tally.penalty, tally.lowest

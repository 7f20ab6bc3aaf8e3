"""Greedy re-insertion for a day, in which the number of routes may count before their cost."""

from typing import Any, NamedTuple

from ..common.device import HUGE, inline_function, small, wide
from ..common.streams import Dice, fork, roll
from ..common.team import lane, sync
from ..rich import recreate as rich
from ..rich.chains import NO_ORDER, next_link, note_link
from ..rich.data import NO_VEHICLE
from ..rich.insertions import Request
from ..rich.recreate import charge, line_up, worth_of
from ..rich.step import Step
from .data import DELIVERY, SINGLE
from .insertions import Terms, serve

LAST_RESORT = 1 << 56
"""This toll on a new route is above the cost of any insertion."""
RAREST_CARE = 256
CAREFUL, THRIFTY = range(72, 74)
"""These number the rolls that come after those of the rich step."""


class Aim(NamedTuple):
    routes: int  # of the state that is kept as the offspring
    reduces: bool  # whether the island tries to do with fewer routes than the run's best


@inline_function
def is_acceptable(step: Step, aim: Aim) -> bool:
    tally = step.tally
    more_routes = (step.idle[NO_VEHICLE] - aim.routes) * step.data.day.contents.fewest_vehicles
    is_affordable = tally.cost + tally.penalties <= tally.allowance
    if aim.reduces and tally.walk_excess > 0 and tally.penalty == 0:
        return more_routes <= 0 and (is_affordable or tally.excess < 0)
    if tally.penalty == 0 and tally.excess + more_routes != 0:
        return tally.excess + more_routes < 0
    saves_a_route = more_routes < 0 and tally.walk_excess + tally.excess == 0
    return saves_a_route or (is_affordable and more_routes <= 0)


@inline_function
def _request(
    step: Step, aim: Aim, number: int, is_retried: bool, alone: bool, dice: Dice
) -> Request:
    """Where to look for an order's insertion. One that fitted nowhere is sought more widely."""
    data, founds = step.data, step.tally.allowance == HUGE
    every_type, is_bound = (
        data.contents.vehicle_types - 1,
        data.day.tasks[step.stops[number].node].is_bound != 0,
    )
    types = (
        1 if roll(dice, wide(rich.ONE_TYPE), wide(4)) == 0 else min(every_type, rich.USUAL_TYPES)
    )
    types = every_type if is_retried or founds or is_bound else types
    is_capped = data.day.contents.fewest_vehicles != 0 and (aim.reduces or step.tally.penalty != 0)
    if is_capped and step.idle[NO_VEHICLE] >= aim.routes:
        types = 0
    everywhere = founds or is_retried or step.customers <= rich.SMALL_GROUP
    first_type = 1 + roll(dice, wide(rich.FIRST_TYPE), every_type)
    return Request(number, everywhere, alone, first_type, types, not (founds or is_retried))


@inline_function
def _toll(step: Step, aim: Aim, dice: Dice) -> int:
    """Where routes count, half of the steps do without a route that they have just emptied."""
    is_thrifty = roll(dice, wide(THRIFTY), wide(2)) == 0 and not aim.reduces
    is_further = step.idle[NO_VEHICLE] >= aim.routes
    return LAST_RESORT * step.data.day.contents.fewest_vehicles * (is_thrifty or is_further)


@inline_function
def _left_to_spend(step: Step, aim: Aim) -> int:
    """Where only the cost can decide, an insertion that costs more than this loses the move."""
    tally = step.tally
    may_save = step.idle[NO_VEHICLE] < aim.routes and step.data.day.contents.fewest_vehicles != 0
    if may_save or tally.broken != 0 or tally.walk_excess != 0 or tally.excess != 0:
        return wide(HUGE)
    return tally.allowance - tally.cost - tally.penalties


@inline_function
def recreate(step: Any, aim: Aim, dice: Dice) -> bool:
    """Insert the queued orders, and return whether the move is to be accepted."""
    line_up(step, dice)
    tally, founds = step.tally, step.tally.allowance == HUGE
    customers = step.data.problem.customers  # a small group of a large problem needs no care
    careful = roll(dice, wide(CAREFUL), min(1 + (customers**2 >> 4), RAREST_CARE)) == 0
    alone = not founds and roll(dice, wide(rich.ALONE), rich.ALONE_ONE_IN) == 0
    # A chain is of single orders, so beside shipments it seldom serves.
    chains = customers <= rich.SMALL_GROUP or step.data.day.contents.has_shipments == 0
    chains = chains and step.data.contents.has_shortcuts != 0 and not founds
    chains = chains and roll(dice, wide(rich.CHAINS), wide(rich.CHAINS_ONE_IN)) == 0
    index, queued, is_retried = wide(0), small(tally.queued), False
    while index < queued or chains:
        own, is_done = fork(dice, index), tally.broken == 0 and is_acceptable(step, aim)
        number, code = step.queue[min(index, max(queued - 1, 0))], wide(HUGE)
        if index >= queued:
            if index > queued and is_done:
                break
            number, code = next_link(step, own)
            if number == NO_ORDER:
                break
        elif step.stops[number].role == DELIVERY:
            index = small(index + 1)
            continue
        elif tally.broken == 0 and not (is_done or founds or careful or chains):
            return False  # by the triangle inequality an insertion never gains
        request = _request(step, aim, number, is_retried, alone, dice)
        most = HUGE - 1 if alone else worth_of(step, number, dice)
        if step.stops[number].role != SINGLE and not (founds or careful or chains or alone):
            most = min(most, _left_to_spend(step, aim))
        is_served = serve(step, request, Terms(most, _toll(step, aim, dice), careful, code), own)
        is_wanted = step.data.places[step.stops[number].node].excess > 0 and most == HUGE - 1
        has_other_types = 0 < request.types < step.data.contents.vehicle_types - 1
        is_all_tried = step.stops[number].role != SINGLE and not has_other_types
        is_retried = not (is_served or is_retried or founds) and (
            alone or (is_wanted and not is_all_tried)
        )
        alone = False
        if is_retried:
            continue
        sync()
        if lane() == 0:
            if index >= queued:
                note_link(step, number)
            if index >= queued or not is_served:
                charge(step, number, wide(-1 if is_served else 1))
        sync()
        index = small(index + 1)
    keeps_routes = step.idle[NO_VEHICLE] == aim.routes or not aim.reduces
    return tally.broken == 0 and keeps_routes and is_acceptable(step, aim)

"""Serving one order or shipment, by trying its insertions in the order of their estimates."""

from typing import Any, NamedTuple

from ..common.device import HUGE, inline_function, wide
from ..common.streams import Dice, roll
from ..common.team import lane, sync, team_min
from ..rich.data import NO_VEHICLE
from ..rich.genes import NO_RELOAD
from ..rich.insertions import MASK_ROLL, NEW_ROUTE, NEXT_TRIP, WITHIN_TRIP, Request, parts_of
from ..rich.recreate import account_for, link_in, splice
from ..rich.step import Step, join, leave, set_vehicle
from .candidates import ROUTE_BITS, best_within
from .data import PICKUP
from .estimates import CODE_BITS, Best, Query
from .trips import best_alone

TRIALS, CAREFUL_TRIALS = 6, 32
ROUNDING = 4
"""A cost that is no more than so far above its estimate has only been rounded otherwise."""
CODE_MASK = (1 << CODE_BITS) - 1


class Terms(NamedTuple):
    most: int  # that is worth paying
    toll: int  # on a new route
    is_careful: bool
    code: int  # of an insertion to make at any price, or else HUGE


@inline_function
def _take_back(step: Step, number: int, last: int, code: int) -> None:
    """Link a route as it was before an insertion. Its totals must be counted again."""
    stops, (_, insertion_type, depot, _) = step.stops, parts_of(code)
    if insertion_type == NEW_ROUTE:
        set_vehicle(step, stops[number].route, wide(NO_VEHICLE))
    reload = stops[number].before if insertion_type == NEXT_TRIP else stops[last].after
    for turn in range(1 + (last != number) + (depot != NO_RELOAD)):
        gone = number if turn == 0 else last if turn == 1 and last != number else reload
        before, after = stops[gone].before, stops[gone].after
        leave(step, gone)
        join(step, before, after)


@inline_function
def _try(step: Step, number: int, last: int, code: int, most: int) -> int:
    """Lane 0 makes an insertion and returns its cost, which is HUGE if that breaks the route.

    It is taken back unless it costs no more than `most`.
    """
    stops, cost, paid = step.stops, wide(HUGE), step.tally.cost
    first, beyond = link_in(step, number, code & CODE_MASK)
    slot = stops[number].route
    if last != number:
        splice(step, code >> CODE_BITS, last)
        step.routes[slot].orders += 1
        beyond = stops[last].after if beyond != first and code >> CODE_BITS != number else beyond
    for is_undone in range(2):  # a GPU's kernel has only one copy of the walks this way
        account_for(step, slot, first, first if is_undone else beyond)
        if is_undone:
            break
        cost = step.tally.cost - paid if step.routes[slot].is_broken == 0 else HUGE
        if cost <= most:
            break
        _take_back(step, number, last, code & CODE_MASK)
    return cost


@inline_function
def _next_best(step: Step, query: Query, request: Request, toll: int, most: int) -> Best:
    """The team's best insertion that has not been tried, if its estimate is at most this."""
    best, order = (most, wide(HUGE)), step.stops[query.number]
    is_bound = step.data.day.tasks[order.node].is_bound != 0
    if not request.alone:
        # A shipment's route must suit both of its ends, so the pickup's neighbours say little.
        is_pair = query.last != query.number
        best = best_within(step, query, request.everywhere or is_bound or is_pair, best)
    lowest = team_min(best[0] if best[1] != HUGE else HUGE)
    if request.everywhere or lowest > step.data.places[order.node].remoteness:
        best = best_alone(step, query, request, toll, best)
        lowest = team_min(best[0] if best[1] != HUGE else HUGE)
    return lowest, team_min(best[1] if best[0] == lowest else HUGE)


@inline_function
def serve(step: Any, request: Request, terms: Terms, dice: Dice) -> bool:
    """Make the cheapest insertion that is worth its cost, and return whether there was one.

    The first that costs what was estimated is the cheapest. Mostly that is the first of all.
    """
    order, mask = step.stops[request.number], roll(dice, wide(MASK_ROLL), wide(1 << 32))
    last = order.partner if order.role == PICKUP and terms.code == HUGE else request.number
    tried, barred, most, chosen = (wide(-HUGE), wide(-HUGE)), wide(0), terms.most, terms.code
    trials = (CAREFUL_TRIALS if terms.is_careful else TRIALS) * (terms.code == HUGE)
    while True:
        query = Query(
            request.number, last, tried, barred, terms.is_careful, request.blinks, mask, dice
        )
        tried = (
            _next_best(step, query, request, terms.toll, most) if trials > 0 else (wide(HUGE), mask)
        )
        is_final = tried[0] == HUGE
        if is_final and chosen == HUGE:
            return False
        code = chosen if is_final else tried[1] ^ mask
        position, insertion_type, _, _ = parts_of(code & CODE_MASK)
        toll, cost = terms.toll * (insertion_type == NEW_ROUTE), wide(HUGE)
        enough = wide(HUGE) if is_final else min(tried[0] + ROUNDING, most) - toll
        sync()
        if lane() == 0:
            cost = _try(step, request.number, last, code, enough)
        sync()
        cost = team_min(cost)
        if cost <= enough:
            return True
        if cost + toll <= most:
            chosen, most = code, cost + toll - 1
        # Where a second insertion into some route has failed, dearer ones are likely to fail too.
        if (
            cost == HUGE
            and insertion_type == WITHIN_TRIP
            and trials < TRIALS
            and not terms.is_careful
        ):
            barred |= 1 << step.stops[position].route % ROUTE_BITS
        trials -= 1

"""Greedy re-insertion. An order stays out if it fits nowhere, or costs more than it is worth."""

from ..common.device import HUGE, inline_function, small, wide
from ..common.streams import Dice, fork, roll
from ..common.team import lane, sync, team_share
from .chains import NO_ORDER, next_link, note_link
from .data import AVERAGE_BULK_BITS
from .genes import NO_RELOAD
from .insertions import NEW_ROUTE, NEXT_TRIP, Request, best_insertion, parts_of
from .penalties import added_penalty
from .refresh import refresh
from .step import (
    MOST_QUEUED,
    NOWHERE,
    Step,
    first_reload,
    join,
    open_route,
    reload_at,
    start_of,
    touch,
    use_window,
    was_unserved,
)

SMALL_GROUP, THOROUGH_ONE_IN, ALONE_ONE_IN = 20, 128, 16
CHAINS_ONE_IN = 8
USUAL_TYPES = 6
"""So many vehicle types are tried for a new route, unless the order fits nowhere else."""
LARGEST_KEY = 1 << 52
RULE, UNSERVED_FIRST, THOROUGH, ALONE, BOLDNESS, FIRST_TYPE, ONE_TYPE, CHAINS = range(64, 72)
FIRST_KEY, RETRY = 128, 1 << 29
"""The numbers of the rolls."""
AT_RANDOM, BY_SIZE, BY_WORTH, FAR_FIRST, NEAR_FIRST, TIGHT_FIRST, EARLY_FIRST, LATE_FIRST = (
    4, 6, 8, 10, 11, 13, 15, 17
)  # fmt: skip
"""The orders are sorted by the first of these rules whose number is above a roll."""
BONUS_BITS = 8


@inline_function
def is_acceptable(step: Step) -> bool:
    tally = step.tally
    if tally.penalty == 0 and tally.excess != 0:
        return tally.excess < 0
    return tally.cost + tally.penalties <= tally.allowance


@inline_function
def _penalty_for(step: Step, number: int) -> int:
    place = step.data.places[step.stops[number].node]
    if place.excess == 0:
        return place.prize * step.tally.prize_bonus >> BONUS_BITS
    return step.own_penalties[number] + (step.tally.penalty * place.bulk >> AVERAGE_BULK_BITS)


@inline_function
def charge(step: Step, number: int, sign: int) -> None:
    """Add the cost of leaving an order out to the tally, or with a negative sign take it off."""
    place, tally = step.data.places[step.stops[number].node], step.tally
    tally.cost, tally.excess = tally.cost + sign * place.prize, tally.excess + sign * place.excess
    tally.penalties += sign * _penalty_for(step, number)


@inline_function
def _sort_key(step: Step, number: int, rule: int, dice: Dice) -> int:
    """An order's key in the queue. The rules are those of Christiaens and Vanden Berghe."""
    stop = step.stops[number]
    place, closes = step.data.places[stop.node], min(stop.closes, LARGEST_KEY)
    if rule < AT_RANDOM:
        return roll(dice, FIRST_KEY + number, wide(1 << 30))
    if rule < BY_WORTH:
        return -place.bulk if place.prize == 0 or rule < BY_SIZE else -place.prize
    if rule < NEAR_FIRST:
        return -place.remoteness if rule < FAR_FIRST else place.remoteness
    if rule < TIGHT_FIRST:
        return closes - min(stop.opens, closes)
    return min(stop.opens, closes) if rule < EARLY_FIRST else -closes


@inline_function
def line_up(step: Step, dice: Dice) -> None:
    """Sort the queue. Orders that were unserved count as served, until they fail again."""
    queued, data = step.tally.queued, step.data
    rule = roll(
        dice, wide(RULE), wide(LATE_FIRST if data.contents.has_windows != 0 else NEAR_FIRST)
    )
    unserved_first = roll(dice, wide(UNSERVED_FIRST), wide(2)) == 0
    for index in team_share(queued):
        number = step.removed[index]
        key = _sort_key(step, number, rule, dice)
        if unserved_first and was_unserved(step, number):
            excess = data.places[step.stops[number].node].excess
            key -= 2 * LARGEST_KEY * (excess > 0)
        step.keys[index] = key * 64 + index
    sync()
    for index in team_share(queued):
        rank, key = 0, step.keys[index]
        for other in range(queued):
            rank += step.keys[other] < key
        step.queue[rank] = step.removed[index]
    if lane() == 0:
        step.tally.chain_first = NO_ORDER
        for index in range(min(queued, MOST_QUEUED)):
            number = step.removed[index]
            if was_unserved(step, number):
                step.own_penalties[number] += step.tally.penalty_growth
                charge(step, number, wide(-1))
    sync()


@inline_function
def splice(step: Step, position: int, number: int) -> None:
    stop, new = step.stops[position], step.stops[number]
    route, distance, travel = step.routes[stop.route], stop.distance, stop.travel
    new.route = stop.route
    join(step, number, stop.after)
    join(step, position, number)
    route.distance += stop.distance + new.distance - distance
    route.travel += stop.travel + new.travel - travel


@inline_function
def link_in(step: Step, number: int, code: int) -> tuple[int, int]:
    """Lane 0 makes an insertion, and returns the stops between which its route has changed."""
    data, stops, tally = step.data, step.stops, step.tally
    position, insertion_type, depot, window = parts_of(code)
    if insertion_type == NEW_ROUTE:
        position = start_of(step, open_route(step, position))
    slot, last = stops[position].route, stops[position].after
    route = step.routes[slot]
    touch(step, slot)
    if window != stops[number].choice:
        use_window(data, stops[number], window)
    splice(step, position, number)
    route.orders += 1
    if depot != NO_RELOAD:
        reload = first_reload(step)
        while stops[reload].route != NOWHERE:
            reload += 1
        tally.reloads = max(tally.reloads, reload - first_reload(step) + 1)
        reload_at(data, stops[reload], data.problem.customers + depot)
        splice(step, position if insertion_type == NEXT_TRIP else number, reload)
        route.reloads += 1
    return position, position if insertion_type == NEW_ROUTE else last


@inline_function
def account_for(step: Step, slot: int, first: int, last: int) -> None:
    """Lane 0 refreshes a route, and adds what has changed to the tally."""
    route, tally = step.routes[slot], step.tally
    cost, violation, was_broken = route.cost, route.violation, route.is_broken
    refresh(step, slot, first, last)
    tally.cost += route.cost - cost
    tally.violation += route.violation - violation
    tally.penalties += added_penalty(tally, route.violation, violation)
    tally.broken += route.is_broken - was_broken


@inline_function
def worth_of(step: Step, number: int, dice: Dice) -> int:
    """The most to pay for serving an order. Some steps pay more, as its neighbours may follow."""
    place = step.data.places[step.stops[number].node]
    if step.tally.takes_all != 0 or (place.excess > 0 and step.tally.penalty == 0):
        return HUGE - 1
    own = place.prize + _penalty_for(step, number)
    return own + (own * max(roll(dice, wide(BOLDNESS), wide(8)) - 2, 0) >> 2)


@inline_function
def recreate(step: Step, dice: Dice) -> bool:
    """Insert the queued orders, and return whether the move is to be accepted."""
    line_up(step, dice)
    tally = step.tally
    founds, rarity = step.tally.allowance == HUGE, THOROUGH_ONE_IN * (1 + (step.customers >> 7))
    thorough = founds or step.customers <= SMALL_GROUP or roll(dice, wide(THOROUGH), rarity) == 0
    alone = not founds and roll(dice, wide(ALONE), ALONE_ONE_IN) == 0
    chains = step.data.contents.has_shortcuts != 0 and not founds
    chains = chains and roll(dice, wide(CHAINS), wide(CHAINS_ONE_IN)) == 0
    index, queued, again = wide(0), small(tally.queued), False
    while index < queued or chains:
        own, is_whole = fork(dice, index), tally.broken == 0
        if index < queued:
            # By the triangle inequality an insertion never gains, so a lost step can end early.
            if not (thorough or chains) and is_whole and not is_acceptable(step):
                return False
            number, vehicle_types = step.queue[index], step.data.contents.vehicle_types - 1
            usual = (
                1 if roll(dice, wide(ONE_TYPE), wide(4)) == 0 else min(vehicle_types, USUAL_TYPES)
            )
            request = Request(
                number, thorough or (again and roll(own, wide(RETRY), wide(4)) == 0), alone,
                1 + roll(dice, wide(FIRST_TYPE), vehicle_types),
                vehicle_types if again or founds else usual,
                not (founds or again),
            )  # fmt: skip
            cost, code = best_insertion(step, request, own)
            is_wanted = step.data.places[step.stops[number].node].excess > 0
            again = cost == HUGE and not again and not founds and (alone or is_wanted)
            takes = cost <= (HUGE - 1 if alone else worth_of(step, number, dice))
            alone = False
            if again:
                continue
        else:
            if index > queued and is_whole and is_acceptable(step):
                break
            (number, code), takes = next_link(step, own), True
            if number == NO_ORDER:
                break
        sync()
        if lane() == 0:
            if takes:
                first, last = link_in(step, number, code)
                account_for(step, step.stops[number].route, first, last)
            if index >= queued:
                note_link(step, number)
            if not takes or index >= queued:
                charge(step, number, wide(-1 if takes else 1))
        sync()
        index = small(index + 1)
    return tally.broken == 0 and is_acceptable(step)

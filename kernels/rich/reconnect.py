"""Moves that replace a few legs: tail swaps, reversals, splits, exchanges and trades of vehicles.

An estimate from the new legs only picks the move. Refreshing its routes then judges it in full.
"""

from ..common.device import HUGE, inline_function, small, wide
from ..common.streams import Dice, roll
from ..common.team import lane, sync, team_min, team_size
from ..hybrid.step import NEIGHBOURS, neighbour
from .data import NO_VEHICLE, leg
from .exchange import best_exchange, exchange
from .segments import estimate_of, is_in_time
from .step import (
    END,
    NOWHERE,
    ORDER,
    STOP_BITS,
    Step,
    carry_alike,
    end_of,
    has_room_for_a_route,
    is_empty_trip,
    is_order,
    join,
    join_depots,
    open_route,
    set_vehicle,
    start_of,
    touch,
)

CANDIDATES = 20
"""An order is joined to one of so many neighbours, and in a squeeze to any."""
SPLITTING, TRADING, FIRST_EXCHANGE = 0, 1, 10
"""These attempts split a route and trade vehicles. Up to the exchanges, the rest cut two legs."""
SHIFTS_ONE_IN, TRADES_ONE_IN, UNPRICED_ONE_IN = 3, 2, 4
TRADES, PARTNER, UNPRICED = 1 << 16, 1 << 17, 1 << 18
"""These number the rolls that come after those of the attempts."""


@inline_function
def _joint(step: Step, attempt: int, dice: Dice) -> tuple[int, int]:
    """An order, and a near one that is to follow it."""
    one = roll(dice, 2 * attempt, step.customers)
    rank = roll(dice, 2 * attempt + 1, wide(NEIGHBOURS if step.tally.squeezes != 0 else CANDIDATES))
    return one, neighbour(step, step.stops[one].node, rank)


@inline_function
def _is_promising(step: Step, number: int, other_number: int, allowance: int) -> bool:
    data, stops = step.data, step.stops
    one, other = stops[number], stops[other_number]
    if one.route == NOWHERE or other.route == NOWHERE or one.after == other_number:
        return False
    route, rival, rest = step.routes[one.route], step.routes[other.route], stops[one.after]
    vehicle, lead = data.vehicle_types[route.vehicle_type], stops[other.before]
    if one.route == other.route:
        due, origin, destination, cut = other.closes, rest, stops[other.after], other
        fits = rest.type == ORDER and one.busy < other.busy and other.opens <= rest.closes
    else:
        due, origin, destination, cut = other.rest_latest, lead, rest, lead
        fits = is_in_time(lead.ready, 0, rest.rest_latest) & (not is_empty_trip(lead, rest))
        fits &= carry_alike(step, one, lead)
        moved = stops[other.trip].demand - lead.carried - stops[one.trip].demand + one.carried
        fits &= stops[one.trip].demand + moved - route.capacity <= step.tally.load_slack
        fits &= stops[other.trip].demand - moved - rival.capacity <= step.tally.load_slack
    if not (fits and is_in_time(one.ready, 0, due)):
        return False
    into, arrival = leg(data, route.profile, one.node, other.node)
    out, onward = leg(data, rival.profile, origin.node, destination.node)
    distance = into + out - one.distance - cut.distance
    travel = arrival + onward - one.travel - cut.travel
    end, rival_end = stops[end_of(step, one.route)], stops[end_of(step, other.route)]
    if end.node != rival_end.node:  # each tail goes on to the other route's end
        last, rival_last = stops[end.before], stops[rival_end.before]
        home = leg(data, route.profile, rival_last.node, end.node)
        away = leg(
            data, rival.profile, lead.node if rest.type == END else last.node, rival_end.node
        )
        old = (out, onward) if rest.type == END else (last.distance, last.travel)
        distance += home[0] + away[0] - old[0] - rival_last.distance
        travel += home[1] + away[1] - old[1] - rival_last.travel
    more = estimate_of(vehicle, distance, travel)
    in_time = one.route == other.route or is_in_time(lead.ready, onward, rest.rest_latest)
    return more <= allowance and is_in_time(one.ready, arrival, due) and in_time


@inline_function
def _may_split(step: Step, number: int, allowance: int) -> bool:
    """Whether a like vehicle might take over after this order. Insertion opens too few routes."""
    data, one = step.data, step.stops[number]
    vehicle, rest = data.vehicle_types[step.routes[one.route].vehicle_type], step.stops[one.after]
    if one.route == NOWHERE or rest.type != ORDER or not has_room_for_a_route(step):
        return False
    if not carry_alike(step, one, step.stops[one.trip]):
        return False
    home, back = leg(data, vehicle.profile, one.node, vehicle.end)
    out, onward = leg(data, vehicle.profile, vehicle.start, rest.node)
    more = estimate_of(vehicle, home + out - one.distance, back + onward - one.travel)
    return step.idle[vehicle.pool] > 0 and vehicle.fixed_cost + more <= allowance


@inline_function
def _partner(step: Step, dice: Dice) -> int:
    """The route of a random order."""
    return step.stops[roll(dice, wide(PARTNER), step.customers)].route


@inline_function
def _may_trade(step: Step, number: int, dice: Dice) -> bool:
    """Whether this order's route and a random one might swap their vehicles."""
    if step.tally.squeezes == 0:  # a ruin's change of vehicles serves the cost better
        return False
    own, other = step.stops[number].route, _partner(step, dice)
    route, rival, slack = step.routes[own], step.routes[other], step.tally.load_slack
    fits = step.stops[start_of(step, own)].demand - rival.capacity <= slack
    fits &= step.stops[start_of(step, other)].demand - route.capacity <= slack
    differ = route.vehicle_type != rival.vehicle_type
    return fits and differ and roll(dice, wide(TRADES), wide(TRADES_ONE_IN)) == 0


@inline_function
def _trade(step: Step, own: int, other: int) -> None:
    vehicle_type, rival_type = step.routes[own].vehicle_type, step.routes[other].vehicle_type
    for side in range(2):
        number = other if side else own
        touch(step, number)
        set_vehicle(step, number, vehicle_type if side else rival_type)
        join_depots(step, number)


@inline_function
def _split(step: Step, one: int) -> None:
    stops, end = step.stops, end_of(step, step.stops[one].route)
    new = open_route(step, step.routes[stops[one].route].vehicle_type)
    join(step, stops[end].before, end_of(step, new))
    join(step, start_of(step, new), stops[one].after)
    join(step, one, end)


@inline_function
def _reverse(step: Step, one: int, other: int) -> None:
    first, beyond = step.stops[one].after, step.stops[other].after
    last, at = one, other
    while last != first:
        back = step.stops[at].before
        join(step, last, at)
        last, at = at, back
    join(step, first, beyond)


@inline_function
def _swap_tails(step: Step, one: int, other: int) -> None:
    stops, rival = step.stops, step.stops[other].route
    end, rival_end = end_of(step, stops[one].route), end_of(step, rival)
    rest, lead = stops[one].after, stops[other].before
    last, rival_last = stops[end].before, stops[rival_end].before
    if rest == end:
        last = lead
        if not is_order(step, lead):
            set_vehicle(step, rival, wide(NO_VEHICLE))
    else:
        join(step, lead, rest)
    join(step, one, other)
    join(step, rival_last, end)
    join(step, last, rival_end)


@inline_function
def reconnect(step: Step, attempts: int, allowance: int, dice: Dice) -> bool:
    """Make the first of a few attempts that looks affordable, and return whether there was one."""
    chosen, base = wide(HUGE), wide(0)
    # Only an exchange's estimate counts the overload, so in a squeeze the others would crowd it
    # out.
    if step.tally.squeezes != 0 and roll(dice, wide(UNPRICED), wide(UNPRICED_ONE_IN)) != 0:
        base = wide(FIRST_EXCHANGE)
    while chosen == HUGE and base < attempts:
        attempt, base = base + lane(), base + team_size()
        if attempt < attempts:
            one, other = _joint(step, attempt, dice)
            if attempt == SPLITTING:
                move = 0 if _may_split(step, one, allowance) else HUGE
            elif attempt == TRADING:
                move = 0 if _may_trade(step, one, dice) else HUGE
            elif attempt < FIRST_EXCHANGE:
                move = 0 if _is_promising(step, one, other, allowance) else HUGE
            else:
                move = best_exchange(
                    step, one, other, small(attempt) % SHIFTS_ONE_IN != 0, allowance
                )
            chosen = min(attempt << 2 * STOP_BITS | move, HUGE)
        chosen = team_min(chosen)
    if chosen == HUGE:
        return False
    sync()
    if lane() == 0:
        attempt = chosen >> 2 * STOP_BITS
        one, other = _joint(step, attempt, dice)
        touch(step, step.stops[one].route)
        if attempt == SPLITTING:
            _split(step, one)
        elif attempt == TRADING:
            _trade(step, step.stops[one].route, _partner(step, dice))
        elif attempt >= FIRST_EXCHANGE:
            exchange(step, one, other, chosen)
        elif step.stops[one].route == step.stops[other].route:
            _reverse(step, one, other)
        else:
            touch(step, step.stops[other].route)
            _swap_tails(step, one, other)
    return True

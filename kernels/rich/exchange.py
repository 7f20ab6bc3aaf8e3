"""Two stretches that begin at a joint change places, which is the cross-exchange.

With nothing given in return it is a *shift*, or Or-opt, which also works inside one route. The
stretch that is *taken* goes to the route of the joint's first order, and the other is *given*.
"""

from ..common.device import HUGE, inline_function, wide
from .data import NEVER, NO_VEHICLE, capacity_of, leg, may_visit
from .penalties import cost_of_violation
from .segments import estimate_of, is_in_time, merge, timing
from .step import (
    NOWHERE,
    ORDER,
    STOP_BITS,
    STOP_MASK,
    Step,
    Stop,
    carry_alike,
    is_empty_trip,
    join,
    own_segment,
    set_vehicle,
    touch,
)
from .violations import FIRST_LOAD, violation_of


@inline_function
def _after_visit(ready: int, travel: int, stop: Stop) -> int:
    """The time at which a stop is done, or NEVER if its window is missed."""
    segment = merge(timing(wide(0), ready, wide(0)), (wide(0), travel), own_segment(stop))
    return segment.ready if segment.warp == 0 else NEVER


@inline_function
def _delivered(step: Step, load: int, behind: int, last: int) -> int:
    """The deliveries of one load to the stops after `behind`, up to and with `last`."""
    total = wide(0)
    while behind != last:
        behind = step.stops[behind].after
        total += step.data.goods[step.stops[behind].node * step.data.contents.loads + load].delivery
    return total


@inline_function
def _cost_of_overload(step: Step, number: int, lead: int, given: int, taken: int, gain: int) -> int:
    """The penalty for both trips' loads after an exchange, as far as the deliveries decide it."""
    data, stops, loads = step.data, step.stops, step.data.contents.loads
    one, other, violation, other_violation = stops[number], stops[lead], wide(0), wide(0)
    for load in range(loads):
        peak, other_peak = stops[one.trip].demand, stops[other.trip].demand
        if load >= data.contents.simple_loads:
            peak = step.cargo[one.trip * loads + load].behind
            other_peak = step.cargo[other.trip * loads + load].behind
            gain = _delivered(step, load, lead, taken)
            gain -= _delivered(step, load, number, number if given == lead else given)
        peak -= capacity_of(data, step.routes[one.route].vehicle_type, load)
        other_peak -= capacity_of(data, step.routes[other.route].vehicle_type, load)
        violation += violation_of(data, FIRST_LOAD + load, peak + gain)
        other_violation += violation_of(data, FIRST_LOAD + load, other_peak - gain)
    return cost_of_violation(step.tally, violation) + cost_of_violation(step.tally, other_violation)


@inline_function
def best_exchange(step: Step, number: int, other_number: int, swaps: bool, allowance: int) -> int:
    """The cheapest exchange that lets one order follow another, or HUGE if none is affordable.

    The stretch that lags in load, or else in time, grows. So one walk finds the exchanges that fit.
    A move names the last stop given, or the taken stretch's lead if none is, above the last taken.
    """
    data, stops, tally = step.data, step.stops, step.tally
    one, other = stops[number], stops[other_number]
    within = one.route == other.route
    if min(one.route, other.route) == NOWHERE or one.after == other_number or (swaps and within):
        return HUGE
    if not is_in_time(one.ready, wide(0), other.closes):
        return HUGE
    route, rival, lead = step.routes[one.route], step.routes[other.route], stops[other.before]
    if within and tally.squeezes != 0 and route.violation == route.overload:
        return HUGE  # a squeeze would take any such shift, and gain nothing
    vehicle = data.vehicle_types[route.vehicle_type]
    way, into = leg(data, route.profile, one.node, other.node)
    bridge, across = leg(data, rival.profile, lead.node, stops[one.after].node)
    toll = estimate_of(vehicle, bridge, across)
    budget = allowance - estimate_of(
        vehicle, way - one.distance - lead.distance, into - one.travel - lead.travel
    )
    room = other_room = wide(HUGE)
    if not within:
        budget += cost_of_violation(tally, route.overload) + cost_of_violation(
            tally, rival.overload
        )
        room = route.capacity - stops[one.trip].demand + tally.load_slack
        other_room = rival.capacity - stops[other.trip].demand + tally.load_slack
    given, mine, taken, theirs = other.before, one.after, other.before, other_number
    ready, other_ready, gain, best = one.ready, lead.ready, wide(0), wide(HUGE)
    for _ in range(tally.reach if budget >= toll * swaps else 0):
        lags = stops[theirs].ready < stops[mine].ready if data.contents.has_windows else gain <= 0
        must_take = (not swaps) | (theirs == other_number)
        takes = must_take | (gain <= room) & (lags | (-gain > other_room))
        at = theirs if takes else mine
        stop, vehicle_type = stops[at], (route if takes else rival).vehicle_type
        if stop.type != ORDER or at == number:
            break
        if data.contents.has_bans != 0 and not may_visit(data, vehicle_type, stop.node):
            break
        if takes:
            ready, into = _after_visit(ready, into, stop), stop.travel
            taken, theirs, gain = at, stop.after, gain + stop.demand
        else:
            other_ready, across = _after_visit(other_ready, across, stop), stop.travel
            given, mine, gain = at, stop.after, gain - stop.demand
        if max(ready, other_ready) == NEVER or (gain > room and not swaps):
            break
        last, other_last, gives = stops[taken], stops[given], given != other.before
        if (gain > room) | (-gain > other_room) | is_empty_trip(other_last, stops[theirs]):
            continue
        if not (
            within
            or (carry_alike(step, lead, last) and (not gives or carry_alike(step, one, other_last)))
        ):
            continue
        home, back = leg(data, route.profile, last.node, stops[mine].node)
        out, onward = leg(data, rival.profile, other_last.node, stops[theirs].node)
        distance = home + out - last.distance - other_last.distance * gives
        travel = back + onward - last.travel - other_last.travel * gives
        cost = estimate_of(vehicle, distance, travel) + toll * gives
        due = stops[mine].closes if within and one.busy < other.busy else stops[mine].rest_latest
        is_timely = is_in_time(other_ready, onward, stops[theirs].rest_latest)
        if (cost <= budget) & is_timely & is_in_time(ready, back, due):
            cost += (
                0 if within else _cost_of_overload(step, number, other.before, given, taken, gain)
            )
            if cost <= budget:
                best, budget = given << STOP_BITS | taken, cost
    return best


@inline_function
def exchange(step: Step, one: int, other: int, move: int) -> None:
    """Lane 0 makes the exchange that `move` names."""
    stops, given, taken = step.stops, move >> STOP_BITS & STOP_MASK, move & STOP_MASK
    lead, rest, theirs = stops[other].before, stops[one].after, stops[taken].after
    mine = rest if given == lead else stops[given].after
    touch(step, stops[other].route)
    if given != lead:
        join(step, lead, rest)
    elif stops[lead].type != ORDER and stops[theirs].type != ORDER:
        set_vehicle(step, stops[other].route, wide(NO_VEHICLE))
    join(step, given, theirs)
    join(step, one, other)
    join(step, taken, mine)

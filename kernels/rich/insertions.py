"""Pricing the ways to insert one order, each in constant time. The lanes share them out.

An insertion has a cost and a *code*, which holds its position, its type, the depot of its reload
and its window. The lowest cost wins, and among equals the lowest code under a random mask.
"""

from typing import NamedTuple

from ..common.device import HUGE, inline_function, wide
from ..common.streams import Dice, roll
from ..common.team import team_min, team_share
from .candidates import (
    NEAR,
    has_choice_of_windows,
    has_time,
    hours_of,
    list_candidates,
    next_candidate,
)
from .data import NO_VEHICLE, leg, may_visit
from .genes import DEPOT_BITS, DEPOT_MASK, NO_RELOAD, WINDOW_BITS, WINDOW_MASK
from .loads import added_overload, fits_alone
from .penalties import added_penalty
from .segments import (
    Segment,
    end_of_shift,
    held_until,
    is_in_time,
    merge,
    price,
    start_of_shift,
    visit,
    visit_to,
)
from .step import (
    BATCH,
    NOWHERE,
    START,
    STOP_BITS,
    STOP_MASK,
    Step,
    has_room_for_a_route,
    segment_from,
    segment_up_to,
    start_of,
    with_totals,
)
from .violations import FIRST_LOAD, violation_of

WITHIN_TRIP, NEXT_TRIP, FIRST_TRIP, NEW_ROUTE = range(4)
"""The types of insertion. The position is the stop to go behind, or a new route's vehicle type."""
TYPE_BITS = 2
MASK_ROLL = 1 << 30


class Request(NamedTuple):
    number: int  # the order's stop
    everywhere: bool  # and not only beside its neighbours and in the ruined routes
    alone: bool  # only on a trip of its own
    first_type: int  # a new route may have so many vehicle types, from this one on
    types: int
    blinks: bool  # whether one position in each batch is overlooked


@inline_function
def code_of(position: int, insertion_type: int, depot: int, window: int) -> int:
    return ((position << TYPE_BITS | insertion_type) << DEPOT_BITS | depot) << WINDOW_BITS | window


@inline_function
def parts_of(code: int) -> tuple[int, int, int, int]:
    high, depot = code >> WINDOW_BITS + DEPOT_BITS, code >> WINDOW_BITS & DEPOT_MASK
    return high >> TYPE_BITS, high & (1 << TYPE_BITS) - 1, depot, code & WINDOW_MASK


@inline_function
def cheaper(cost: int, key: int, other_cost: int, other_key: int) -> tuple[int, int]:
    """The cost and the key of the better of two insertions."""
    key = min(key if cost <= other_cost else HUGE, other_key if other_cost <= cost else HUGE)
    return min(cost, other_cost), key


@inline_function
def _in_window(step: Step, number: int, index: int) -> Segment:
    """An order's segment. Its own stop is in faster memory than the packed tables."""
    stop = step.stops[number]
    if not has_choice_of_windows(step.data):
        return visit(stop.opens, stop.closes, stop.service, wide(1), wide(0))
    return visit_to(step.data, stop.node, index)


@inline_function
def _cost_within(step: Step, number: int, position: int, window: int) -> int:
    """The cost of inserting an order behind a stop, with that of the violation that it adds.

    It is HUGE if the route would break.
    """
    data, stops, stop, order = step.data, step.stops, step.stops[position], step.stops[number]
    route, after, node = step.routes[stop.route], stops[stop.after], order.node
    vehicle = data.vehicle_types[route.vehicle_type]
    # The order's own row of a symmetric matrix is in the cache.
    row, column = (node, stop.node) if data.contents.symmetric != 0 else (stop.node, node)
    into, out = leg(data, route.profile, row, column), leg(data, route.profile, node, after.node)
    ahead = with_totals(segment_up_to(stop), route, stop, after)

    trip, release, allowed = stops[stop.trip], data.places[node].release, True
    if release > trip.ready:  # the whole trip must wait for it
        allowed = is_in_time(release, trip.travel, stops[trip.after].rest_latest)
        ahead = held_until(ahead, release + stop.busy - trip.busy)
    ahead = merge(ahead, into, _in_window(step, number, window))
    cost, violation = price(data, vehicle, merge(ahead, out, segment_from(route, after)))
    excess = min(trip.demand + order.demand - route.capacity, order.demand)
    violation += violation_of(data, FIRST_LOAD, excess * data.contents.simple_loads)
    violation += route.overload + added_overload(step, route.vehicle_type, node, position)
    if violation > step.tally.tolerance or not allowed:
        return HUGE
    penalty = added_penalty(step.tally, max(violation, route.violation), route.violation)
    return cost - route.cost + penalty


@inline_function
def _best_within(step: Step, request: Request, mask: int, dice: Dice) -> tuple[int, int]:
    """This lane's best insertion into a trip that exists.

    An insertion never counts for less than its estimate, so the dearer candidates need no price.
    """
    node, cost, key = step.stops[request.number].node, wide(HUGE), wide(HUGE)
    first, positions = wide(NEAR), step.customers + step.slots + step.tally.reloads
    first, end = (wide(0), positions) if request.everywhere else (first, wide(0))
    while first < end:
        overlooked = (
            roll(dice, first + BATCH, min(positions + 1, BATCH)) if request.blinks else BATCH
        )
        count, candidate = list_candidates(step, request.number, first, overlooked)
        while candidate != HUGE and candidate >> STOP_BITS <= cost:
            estimate, position = candidate >> STOP_BITS, candidate & STOP_MASK
            for window in range(step.data.places[node].windows):
                exact = max(_cost_within(step, request.number, position, window), estimate)
                code = code_of(position, WITHIN_TRIP, NO_RELOAD, window)
                cost, key = cheaper(cost, key, exact, code ^ mask)
            candidate = next_candidate(step, count, candidate)
        first += BATCH
    return cost, key


@inline_function
def _cost_alone(step: Step, node: int, code: int) -> int:
    """The cost of a trip for one order alone, or HUGE if that breaks a rule."""
    data, (position, insertion_type, depot, window) = step.data, parts_of(code)
    route = step.routes[NOWHERE if insertion_type == NEW_ROUTE else step.stops[position].route]
    vehicle = data.vehicle_types[position if insertion_type == NEW_ROUTE else route.vehicle_type]
    origin, destination, paid = vehicle.start, vehicle.end, wide(0)
    ahead, behind = start_of_shift(data, vehicle), end_of_shift(vehicle)
    if insertion_type != NEW_ROUTE:
        stop, depot = step.stops[position], data.problem.customers + depot
        after, reload = step.stops[stop.after], visit_to(data, depot, wide(0))
        row, column = (stop.node, depot) if insertion_type == NEXT_TRIP else (depot, after.node)
        way = leg(data, vehicle.profile, row, column)
        behind, paid = segment_from(route, after), route.cost
        if insertion_type == NEXT_TRIP:
            ahead = with_totals(segment_up_to(stop), route, stop, after)
            ahead = merge(ahead, way, reload)
            origin, destination = depot, after.node
        else:  # the first trip's release moves to the reload
            ahead, destination = with_totals(ahead, route, stop, after), depot
            behind = merge(held_until(reload, stop.ready), way, behind)
    into = leg(data, vehicle.profile, origin, node)
    out = leg(data, vehicle.profile, node, destination)
    ahead = merge(held_until(ahead, data.places[node].release), into, visit_to(data, node, window))
    cost, violation = price(data, vehicle, merge(ahead, out, behind))
    return cost - paid if violation == 0 else HUGE


@inline_function
def _best_alone(step: Step, request: Request, mask: int, cost: int, key: int) -> tuple[int, int]:
    """Also try an idle vehicle, and a further trip before a route's first or after any."""
    data, contents, node = step.data, step.data.contents, step.stops[request.number].node
    types = request.types if has_room_for_a_route(step) else 0
    trip_ends = (2 * step.slots + step.tally.reloads) * contents.has_reloads
    for index in team_share(types + trip_ends):
        position, insertion_type, depots = request.first_type + index, wide(NEW_ROUTE), range(0, 1)
        if index < types:
            position -= (contents.vehicle_types - 1) * (position >= contents.vehicle_types)
            vehicle_type = position
            if step.idle[data.vehicle_types[vehicle_type].pool] == 0:
                continue
        else:
            position, insertion_type = start_of(step, index - types), wide(FIRST_TRIP)
            vehicle_type = step.routes[step.stops[position].route].vehicle_type
            depots = range(1, contents.nodes - data.problem.customers)
            if vehicle_type == NO_VEHICLE:
                continue
            if step.stops[position].type != START:
                position, insertion_type = step.stops[position].before, wide(NEXT_TRIP)
            stop = step.stops[position]
            if not has_time(hours_of(step, request.number), stop, step.stops[stop.after], wide(0)):
                continue
        if may_visit(data, vehicle_type, node) and fits_alone(step, vehicle_type, node):
            for depot in depots:
                if depot == NO_RELOAD or may_visit(
                    data, vehicle_type, data.problem.customers + depot
                ):
                    for window in range(data.places[node].windows):
                        code = code_of(position, insertion_type, depot, window)
                        cost, key = cheaper(cost, key, _cost_alone(step, node, code), code ^ mask)
    return cost, key


@inline_function
def best_insertion(step: Step, request: Request, dice: Dice) -> tuple[int, int]:
    """The cost of an order's best insertion, which is HUGE if it fits nowhere, and its code."""
    mask, cost, key = roll(dice, wide(MASK_ROLL), wide(1 << 32)), wide(HUGE), wide(HUGE)
    if not request.alone:
        cost, key = _best_within(step, request, mask, dice)
    lowest = team_min(cost)
    if request.everywhere or lowest > step.data.places[step.stops[request.number].node].remoteness:
        cost, key = _best_alone(step, request, mask, cost, key)
        lowest = team_min(cost)
    return lowest, team_min(key if cost == lowest else HUGE) ^ mask

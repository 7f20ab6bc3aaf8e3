"""Screening a trip of its own for an order or a shipment: on an idle vehicle, or after a reload."""

from ..common.device import HUGE, inline_function, wide
from ..common.team import team_share
from ..rich.data import NO_VEHICLE, leg, may_visit
from ..rich.genes import NO_RELOAD
from ..rich.insertions import FIRST_TRIP, NEW_ROUTE, NEXT_TRIP, Request, code_of, parts_of
from ..rich.loads import fits_alone
from ..rich.step import NOWHERE, START, Step, has_room_for_a_route, start_of
from .data import LEADS
from .estimates import CODE_BITS, Added, Best, Query, better_of, estimate_of, work_between
from .refresh import may_board


@inline_function
def _estimate(step: Step, query: Query, vehicle_type: int, code: int) -> int:
    """The estimate of such a trip, or HUGE if it would be late even without any break."""
    data, (position, insertion_type, depot, _) = step.data, parts_of(code)
    vehicle, route, depot = (
        data.vehicle_types[vehicle_type],
        step.routes[NOWHERE],
        data.problem.customers + depot,
    )
    node, ready = vehicle.start, vehicle.start_opens + data.places[vehicle.start].service
    end, latest, distance, travel, fixed = (
        vehicle.end,
        vehicle.end_closes,
        wide(0),
        wide(0),
        vehicle.fixed_cost,
    )
    if insertion_type != NEW_ROUTE:
        stop, loading = step.stops[position], data.places[depot].service
        route, after = step.routes[stop.route], step.stops[stop.after]
        row, column = (stop.node, depot) if insertion_type == NEXT_TRIP else (depot, after.node)
        distance, travel = leg(data, vehicle.profile, row, column)
        if insertion_type == NEXT_TRIP:
            node, ready, end, latest = (
                depot,
                stop.ready + travel + loading,
                after.node,
                after.rest_latest,
            )
        else:
            end, latest = depot, after.rest_latest - travel - loading
        distance, travel, fixed = distance - stop.distance, travel - stop.travel, wide(0)
        if route.reloads >= vehicle.max_reloads:
            return HUGE
    ready, work = max(ready, data.places[step.stops[query.number].node].release), wide(0)
    for side in range(1 + (query.last != query.number)):
        order = step.stops[query.last if side else query.number]
        way, time = leg(data, vehicle.profile, node, order.node)
        if ready + time > order.closes:
            return HUGE
        own = work_between(step, vehicle_type, order, node, wide(0))
        node, ready = order.node, max(ready + time, order.opens) + own
        distance, travel, work = distance + way, travel + time, work + own
    way, time = leg(data, vehicle.profile, node, end)
    if ready + time > latest:
        return HUGE
    added = Added(distance + way, travel + time, work)
    return min(estimate_of(step, query, vehicle_type, route, added) + fixed, HUGE)


@inline_function
def best_alone(step: Step, query: Query, request: Request, toll: int, best: Best) -> Best:
    """This lane's best trip, if it beats `best`. A new route counts for the `toll` more."""
    data, contents, node = step.data, step.data.contents, step.stops[query.number].node
    types, boarding = (
        request.types if has_room_for_a_route(step) else 0,
        data.day.tasks[node].boarding,
    )
    for index in team_share(types + (2 * step.slots + step.tally.reloads) * contents.has_reloads):
        position, insertion_type, depots = request.first_type + index, wide(NEW_ROUTE), range(0, 1)
        if index < types:
            position -= (contents.vehicle_types - 1) * (position >= contents.vehicle_types)
            vehicle_type, has_left = position, data.day.drivers[position].has_left != 0
            is_free = step.idle[data.vehicle_types[position].pool] > 0
            is_free &= boarding == LEADS if has_left else may_board(boarding, False)
        else:
            position, insertion_type = start_of(step, index - types), wide(FIRST_TRIP)
            vehicle_type = step.routes[step.stops[position].route].vehicle_type
            depots, is_free = (
                range(1, contents.nodes - data.problem.customers),
                vehicle_type != NO_VEHICLE,
            )
            if step.stops[position].type != START:
                position, insertion_type = step.stops[position].before, wide(NEXT_TRIP)
            elif data.day.drivers[vehicle_type].has_left != 0:
                continue
            is_free &= may_board(boarding, False)
        if is_free and may_visit(data, vehicle_type, node) and fits_alone(step, vehicle_type, node):
            for depot in depots:
                if depot == NO_RELOAD or may_visit(
                    data, vehicle_type, data.problem.customers + depot
                ):
                    code = code_of(position, insertion_type, depot, wide(0))
                    estimate = _estimate(step, query, vehicle_type, code) + toll * (index < types)
                    best = better_of(
                        query, best, min(estimate, HUGE), query.number << CODE_BITS | code
                    )
    return best

"""Screening the positions within trips for an order or a shipment. Each lane takes some.

From each position for a pickup, a lane follows the route with the shipment on board and tries the
delivery on every leg, until the route would be late or too full. This follows Christiaens and
Vanden Berghe (2020).
"""

from typing import Any

from ..common.device import HUGE, inline_function, wide
from ..common.team import team_share
from ..hybrid.step import neighbour
from ..rich.data import capacity_of, leg, may_visit
from ..rich.genes import NO_RELOAD
from ..rich.insertions import WITHIN_TRIP, code_of
from ..rich.loads import added_overload
from ..rich.step import ANCHORS_OF_A_STRING, END, NOWHERE, ORDER, START, Step, end_of
from .data import LEADS
from .estimates import (
    CODE_BITS,
    Added,
    Best,
    Query,
    better_of,
    cost_of_driving,
    estimate_of,
    leg_to,
    work_between,
)
from .refresh import may_board

NEARBY = 16
"""Unless it is tried everywhere, an order is tried on both sides of so many neighbours."""
ROUTE_BITS = 62


@inline_function
def _position(step: Step, node: int, index: int, everywhere: bool) -> int:
    """A stop to go behind: any but a route's end, or else one by a neighbour or a ruin's edge."""
    if everywhere:
        return index + step.slots * (index >= end_of(step, NOWHERE))
    if index < 2 * NEARBY:
        near = neighbour(step, node, index >> 1)
        return step.stops[near].before if index & 1 != 0 else near
    anchor = step.anchors[index - 2 * NEARBY]
    return step.stops[anchor].before if step.stops[anchor].type == END else anchor


@inline_function
def _keeps_duties(step: Step, order: Any, stop: Any) -> bool:
    day = step.data.day
    task, has_left = (
        day.tasks[order.node],
        day.drivers[step.routes[stop.route].vehicle_type].has_left != 0,
    )
    is_in_order = stop.last_rank < task.rank and (stop.next_rank == 0 or task.rank < stop.next_rank)
    if (has_left and stop.type == START) != (task.boarding == LEADS):
        return False
    is_under_way = has_left and step.stops[stop.trip].type == START
    return may_board(task.boarding, is_under_way) and (task.rank == 0 or is_in_order)


@inline_function
def _has_room(step: Step, vehicle_type: int, pickup: Any, behind: int) -> bool:
    """Whether the leg that leaves a stop has room for a shipment's loads beyond the simple one."""
    data, loads, fits = step.data, step.data.contents.loads, True
    for load in range(data.contents.simple_loads, loads):
        aboard = (
            step.cargo[behind * loads + load].aboard + data.goods[pickup.node * loads + load].pickup
        )
        fits &= aboard <= capacity_of(data, vehicle_type, load)
    return fits


@inline_function
def _with_delivery(
    step: Any, query: Query, position: int, begins: int, into: tuple[int, int], best: Best
) -> Best:
    """The best insertion of a shipment whose pickup follows a stop, and begins at that time."""
    data, stops, cut = step.data, step.stops, step.stops[position]
    pickup, delivery, route = stops[query.number], stops[query.last], step.routes[cut.route]
    vehicle_type, after, behind = route.vehicle_type, stops[cut.after], position
    way, time = leg(data, route.profile, pickup.node, after.node)

    distance, travel = into[0] + way - cut.distance, into[1] + time - cut.travel
    # No estimate counts for less than the pickup's own detour, so a dear one needs no delivery.
    least = -HUGE if query.is_careful else cost_of_driving(step, vehicle_type, distance, travel)
    work = work_between(step, vehicle_type, pickup, cut.node, wide(0))
    at, node, ready = query.number, pickup.node, begins + work
    saved = work - work_between(step, vehicle_type, pickup, cut.node, after.node)
    # What does not change along the route is read once, since a GPU waits for every reading.
    room, shipped, closes = route.capacity - pickup.change, cut.shipped, delivery.closes
    has_cargo = data.contents.loads > data.contents.simple_loads
    while (least <= best[0]) & (ready <= closes) & (shipped <= room):
        if has_cargo and not _has_room(step, vehicle_type, pickup, behind):
            break
        own = work_between(step, vehicle_type, delivery, node, after.node)
        if max(ready, delivery.opens) + own <= after.rest_latest:
            there, back = (
                leg_to(step, route.profile, node, delivery.node),
                leg(data, route.profile, delivery.node, after.node),
            )
            arrival = ready + there[1]
            if (
                arrival <= closes
                and max(arrival, delivery.opens) + own + back[1] <= after.rest_latest
            ):
                added = Added(
                    distance + there[0] + back[0] - way,
                    travel + there[1] + back[1] - time,
                    work - saved + own,
                )
                estimate = max(estimate_of(step, query, vehicle_type, route, added), least)
                code = at << CODE_BITS | code_of(position, WITHIN_TRIP, NO_RELOAD, wide(0))
                best = better_of(query, best, estimate, code)
        arrival = ready + time - saved * (at == query.number)
        if after.type != ORDER or arrival > after.rest_latest:
            break
        at = behind = stops[behind].after
        shipped = after.shipped
        node, ready = after.node, max(arrival, after.opens - saved) + after.service
        way, time, after = after.distance, after.travel, stops[after.after]
    return best


@inline_function
def _alone_behind(
    step: Step, query: Query, position: int, begins: int, into: tuple[int, int], best: Best
) -> Best:
    """The same for an order that is no shipment."""
    order, stop = step.stops[query.number], step.stops[position]
    route, after = step.routes[stop.route], step.stops[stop.after]
    work = work_between(step, route.vehicle_type, order, stop.node, after.node)
    way, time = leg(step.data, route.profile, order.node, after.node)
    if (
        begins + work + time > after.rest_latest
        or added_overload(step, route.vehicle_type, order.node, position) != 0
    ):
        return best
    added = Added(into[0] + way - stop.distance, into[1] + time - stop.travel, work)
    estimate = estimate_of(step, query, route.vehicle_type, route, added)
    return better_of(query, best, estimate, code_of(position, WITHIN_TRIP, NO_RELOAD, wide(0)))


@inline_function
def best_within(step: Step, query: Query, everywhere: bool, best: Best) -> Best:
    """This lane's best insertion into a trip that exists, if it beats `best`."""
    data, stops, order = step.data, step.stops, step.stops[query.number]
    count, release = (
        2 * NEARBY + ANCHORS_OF_A_STRING * step.tally.strings,
        data.places[order.node].release,
    )
    if everywhere:
        count = step.customers + step.slots + step.tally.reloads
    least_work = order.service * (data.day.contents.has_work == 0)
    is_detour = data.contents.has_shortcuts == 0 and not query.is_careful
    for index in team_share(count):
        position = _position(step, order.node, index, everywhere)
        stop = stops[position]
        route, trip = step.routes[stop.route], stops[stop.trip]
        soonest = max(stop.ready + stop.travel * is_detour, order.opens) + least_work
        fits = (stop.ready <= order.closes) & (soonest <= stops[stop.after].rest_latest)
        if not (fits & (trip.demand + order.demand <= route.capacity)):
            continue

        if query.barred != 0 and query.barred >> stop.route % ROUTE_BITS & 1 != 0:
            continue
        if data.contents.has_bans != 0 and not may_visit(data, route.vehicle_type, order.node):
            continue
        if data.day.contents.has_duties != 0 and not _keeps_duties(step, order, stop):
            continue
        into = leg_to(step, route.profile, stop.node, order.node)
        arrival = into[1] + (
            max(stop.ready, release + stop.busy - trip.busy) if release > 0 else stop.ready
        )
        if arrival > order.closes:
            continue
        if query.last == query.number:
            best = _alone_behind(step, query, position, max(arrival, order.opens), into, best)
        else:
            best = _with_delivery(step, query, position, max(arrival, order.opens), into, best)
    return best

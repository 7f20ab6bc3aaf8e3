"""Walking a changed route to bring its segments up to date. This decides whether it is feasible."""

from ..common.device import device_function, inline_function, keep_out_of_line, wide
from ..common.team import lane, sync, team_share, team_sum
from .data import capacity_of, may_visit
from .loads import refresh_cargo
from .penalties import added_penalty
from .segments import Segment, merge, price, without_totals
from .step import (
    ORDER,
    RELOAD,
    START,
    Step,
    end_of,
    is_order,
    join,
    own_segment,
    segment_from,
    segment_up_to,
    start_of,
)
from .variants import varying
from .violations import BROKEN, FIRST_LOAD, violation_of


@inline_function
def _recount(step: Step, number: int) -> None:
    """Claim a route's stops for it, and add up its totals.

    A move may have brought along legs that were measured for another profile.
    """
    data, route, at = step.data, step.routes[number], start_of(step, number)
    distance = travel = orders = reloads = wide(0)
    has_bans, has_profiles, allowed = (
        data.contents.has_bans != 0,
        data.contents.has_profiles != 0,
        True,
    )
    while at != end_of(step, number):
        stop = step.stops[at]
        stop.route, onward = number, stop.after
        if has_profiles:
            join(step, at, onward)
        if has_bans and stop.type != START:
            allowed &= may_visit(data, route.vehicle_type, stop.node)
        distance, travel = distance + stop.distance, travel + stop.travel
        orders, reloads, at = orders + (stop.type == ORDER), reloads + (stop.type == RELOAD), onward
    route.distance, route.travel, route.orders, route.reloads = distance, travel, orders, reloads
    route.has_ban = wide(not allowed)


@inline_function
def _await_releases(step: Step, number: int) -> None:
    data, trip = step.data, start_of(step, number)
    at, opens = trip, data.vehicle_types[step.routes[number].vehicle_type].start_opens
    while at != end_of(step, number):
        at = step.stops[at].after
        place = data.places[step.stops[at].node]
        if is_order(step, at):
            opens = max(opens, place.release - step.stops[trip].service)
        else:
            step.stops[trip].opens = opens
            trip, opens = at, data.windows[place.first_window].opens


@inline_function
def _walk_ahead(step: Step, number: int, first: int) -> int:
    """Set the segments and the simple load from a stop on, and return that load's excess."""
    stops, route = step.stops, step.routes[number]
    at, stop, end = first, stops[first], end_of(step, number)
    segment, trip, carried = segment_up_to(stop), stop.trip, stop.carried
    onward, travel, excess = stop.after, stop.travel, wide(0)
    while at != end:
        # All of a stop is read at once, so that a GPU waits for its memory only once.
        at, stop, travel_here = onward, stops[onward], travel
        onward, travel, demand = stop.after, stop.travel, stop.demand
        segment = without_totals(merge(segment, (wide(0), travel_here), own_segment(stop)))
        if stop.type == ORDER:
            carried += demand
        else:
            stops[trip].demand, excess = carried, excess + max(carried - max(route.capacity, 0), 0)
            trip, carried = at, wide(0)
        stop.busy, stop.ready, stop.latest = segment.busy, segment.ready, segment.latest
        stop.trip, stop.carried = trip, carried
    route.busy, route.warp = segment.busy, segment.warp
    return excess


@inline_function
def _walk_back(step: Step, number: int, last: int) -> None:
    stop, at = step.stops[last], last
    segment, back = segment_from(step.routes[number], stop), stop.before
    while at != start_of(step, number):
        at, stop = back, step.stops[back]
        back = stop.before
        segment = without_totals(merge(own_segment(stop), (wide(0), stop.travel), segment))
        stop.rest_ready, stop.rest_latest = segment.ready, segment.latest


@device_function
def walk_route(step: Step, number: int, first: int, last: int) -> None:
    """One lane refreshes a route that is unchanged up to the stop `first`, and from `last` on.

    Its totals must be right already, unless the two stops are the same.
    """
    keep_out_of_line()
    data, route, contents = step.data, step.routes[number], step.data.contents
    start, end = step.stops[start_of(step, number)], step.stops[end_of(step, number)]
    if first == last:
        _recount(step, number)
        first, last = start_of(step, number), end_of(step, number)
    if route.violation != 0 or contents.has_releases != 0:
        first, last = start_of(step, number), end_of(step, number)
    if contents.has_releases != 0:
        _await_releases(step, number)
    own = own_segment(start)
    start.busy, start.ready, start.latest = own.busy, own.ready, own.latest
    end.rest_ready, end.rest_latest = end.opens, end.closes
    excess = _walk_ahead(step, number, first) * contents.simple_loads
    overload = BROKEN if route.has_ban != 0 else violation_of(data, FIRST_LOAD, excess)
    if contents.has_windows != 0:
        _walk_back(step, number, last)
    for load in range(contents.simple_loads, contents.loads):
        excess = refresh_cargo(step, number, load) - capacity_of(data, route.vehicle_type, load)
        overload += violation_of(data, FIRST_LOAD + load, excess)
    whole = Segment(
        route.distance, route.travel, route.orders, route.reloads, end.busy, end.ready, end.latest,
        route.warp,
    )  # fmt: skip
    route.cost, violation = price(data, data.vehicle_types[route.vehicle_type], whole)
    route.overload, route.violation = overload, overload + violation
    route.is_broken = wide(route.violation > step.tally.tolerance)


refresh = varying(walk_route)


@inline_function
def refresh_touched(step: Step) -> None:
    """Each lane refreshes a route. The tally gets the broken routes, and what has changed."""
    cost = violation = penalties = broken = wide(0)
    sync()
    for index in team_share(step.tally.touched):
        number = step.touched[index]
        route, before = step.routes[number], step.accepted.routes[number]
        refresh(step, number, route.gap_start, route.gap_end)
        cost, broken = cost + route.cost - before.cost, broken + route.is_broken
        violation += route.violation - before.violation
        penalties += added_penalty(step.tally, route.violation, before.violation)
    cost, violation, broken = team_sum(cost), team_sum(violation), team_sum(broken)
    penalties = team_sum(penalties)
    sync()
    if lane() == 0:
        step.tally.cost, step.tally.broken = step.tally.cost + cost, broken
        step.tally.violation, step.tally.penalties = violation, penalties
    sync()

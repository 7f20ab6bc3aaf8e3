"""Bringing a route's summaries up to date. This alone decides whether it keeps the rules."""

from ..common.device import device_function, inline_function, keep_out_of_line, wide
from ..common.team import lane, sync, team_share, team_sum
from .spans import judge, then
from .step import Step, own_span, span_ahead, span_behind
from .world import capacity_of, may_visit


@inline_function
def _await_releases(step: Step, number: int) -> None:
    world, trip = step.world, step.customers + number
    at, tail = trip, trip + step.slots
    opens = world.kinds[step.routes[number].kind].start_opens
    while at != tail:
        at = step.stops[at].after
        site = world.sites[step.stops[at].node]
        if at < step.customers:
            opens = max(opens, site.release - step.stops[trip].service)
        else:
            step.stops[trip].opens = opens
            trip, opens = at, world.windows[site.first_window].opens


@inline_function
def _peak_of(step: Step, number: int, load: int) -> int:
    """Sets the route's cargo of one load, which may be collected as well as delivered."""
    stops, goods, loads = step.stops, step.world.goods, step.world.contents.loads
    head = at = step.customers + number
    peak = other = highest = wide(0)
    while at != head + step.slots:
        own, cargo = goods[stops[at].node * loads + load], step.cargo[at * loads + load]
        other = other + own.pickup if at < step.customers else 0
        peak = max(peak + own.delivery, other) if at < step.customers else 0
        cargo.ahead, cargo.behind = peak, other
        at = stops[at].after
    peak = other = wide(0)
    while at != head:
        at = stops[at].before
        own, cargo = goods[stops[at].node * loads + load], step.cargo[at * loads + load]
        cargo.ahead, cargo.behind = cargo.ahead + other, cargo.behind + peak
        highest = max(highest, cargo.ahead)
        other = other + own.delivery if at < step.customers else 0
        peak = max(peak + own.pickup, other) if at < step.customers else 0
    return highest


@inline_function
def _walk_ahead(step: Step, number: int, first: int) -> bool:
    """Returns whether the loads and the visits are allowed. From the head it also sums the legs."""
    stops, route, world = step.stops, step.routes[number], step.world
    at, stop, tail = first, stops[first], step.customers + step.slots + number
    span, trip, carried, allowed = span_ahead(stop), stop.trip, stop.carried, True
    distance = travel = count = trips = wide(0)
    has_bans, capacity = world.contents.has_bans != 0, max(route.capacity, 0)
    onward, way, gap = stop.after, stop.distance, stop.travel
    while at != tail:
        # All of a stop is read at once, so that a GPU waits for its memory only once.
        at, stop, distance, travel = onward, stops[onward], distance + way, travel + gap
        onward, way, arrival, gap, demand = stop.after, stop.distance, gap, stop.travel, stop.demand
        span = then(span, arrival, own_span(stop))
        if at < step.customers:
            carried, count = carried + demand, count + 1
        else:
            stops[trip].demand, allowed = carried, allowed & (carried <= capacity)
            trip, carried, trips = at, wide(0), trips + 1
        stop.busy, stop.ready, stop.latest = span
        stop.route, stop.trip, stop.carried = number, trip, carried
        if has_bans and at != tail:
            allowed &= may_visit(world, route.kind, stop.node)
    if first == step.customers + number:
        route.distance, route.travel, route.count, route.reloads = (
            distance,
            travel,
            count,
            trips - 1,
        )
    route.busy = span.busy
    return allowed


@inline_function
def _walk_back(step: Step, number: int, last: int) -> None:
    stop, at = step.stops[last], last
    span, back = span_behind(step.routes[number], stop), stop.before
    while at != step.customers + number:
        at, stop = back, step.stops[back]
        back = stop.before
        span = then(own_span(stop), stop.travel, span)
        stop.rest_ready, stop.rest_latest = span.ready, span.latest


@device_function
def refresh(step: Step, number: int, first: int, last: int) -> None:
    """For one lane. The route is unchanged up to `first` and from `last` on.

    Unless `first` is its head, its totals must be right already, and it must not have been broken.
    """
    keep_out_of_line()
    world, route, contents = step.world, step.routes[number], step.world.contents
    head, tail = (
        step.stops[step.customers + number],
        step.stops[step.customers + step.slots + number],
    )
    if contents.has_releases != 0:
        _await_releases(step, number)
    head.busy, head.ready, head.latest = own_span(head)
    tail.rest_ready, tail.rest_latest = tail.opens, tail.closes
    allowed, kind = _walk_ahead(step, number, first), world.kinds[route.kind]
    if contents.has_windows != 0:
        _walk_back(step, number, last)
    for load in range(contents.simple_loads, contents.loads):
        allowed &= _peak_of(step, number, load) <= capacity_of(world, route.kind, load)
    route.cost, fits = judge(kind, route.distance, route.travel, span_ahead(tail))
    fits &= (route.count <= kind.most_stops) & (route.reloads <= kind.most_reloads)
    route.is_broken = wide(not (allowed & fits))


@inline_function
def refresh_touched(step: Step) -> None:
    """A lane a route. Sets the tally's broken routes, and adds to its cost."""
    cost = broken = wide(0)
    sync()
    for index in team_share(step.tally.touched):
        number = step.touched[index]
        head, route = step.customers + number, step.routes[number]
        refresh(step, number, head, head + step.slots)
        cost, broken = cost + route.cost - route.accepted_cost, broken + route.is_broken
    cost, broken = team_sum(cost), team_sum(broken)
    sync()
    if lane() == 0:
        step.tally.cost, step.tally.broken = step.tally.cost + cost, broken
    sync()

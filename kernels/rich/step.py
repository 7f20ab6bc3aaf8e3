"""What the rich step works on: a group's routes as linked lists, and the small changes to them.

A group's stops are numbered: its orders, the routes' starts, their ends, and then the reloads. A
*trip* runs from a start or a reload to the next reload or the end. Route 0 is no route: it holds
what is removed or unserved, and its start stands for every order outside the group.

A route is *broken* if its violation is more than the walk tolerates, and no accepted state has such
a route. An order that fits nowhere is left unserved. All lanes may read. Only one calls the
functions that write, between two `sync`s.
"""

from typing import NamedTuple

from ..common.device import inline_function, wide
from ..common.tables import Small, Table, Tiny
from .data import NEVER, NO_VEHICLE, ProblemData, leg
from .segments import Segment, timing, visit
from .variants import varying

ORDER, START, END, RELOAD = range(4)
"""The types of stop."""
NOWHERE = 0
STOP_BITS = 18
STOP_MASK = (1 << STOP_BITS) - 1
"""The number of any stop fits in so many bits."""
MOST_QUEUED, MOST_STRINGS = 48, 10
ANCHORS_OF_A_STRING = 4
BATCH = 60
"""So many anchors are screened together, which is enough for the neighbours and all strings."""


class Stop:
    after: Small
    before: Small
    route: Small
    node: Small
    trip: Small  # the stop that begins it
    type: Tiny
    choice: Tiny  # an order's window, a start's vehicle type, or a reload's node
    distance: int  # of the leg that leaves it
    travel: int
    busy: int  # of the segment from the route's start up to and with this stop
    ready: int
    latest: int
    rest_ready: int  # of the segment from this stop to the route's end
    rest_latest: int
    opens: int  # for a trip's first stop, late enough for the release of its orders
    closes: int
    service: int
    demand: int  # of the first load; for a trip's first stop, the trip's
    carried: int  # the trip's demand up to and with this stop


class Route:
    vehicle_type: Small
    profile: Small
    orders: Small
    reloads: Small
    is_broken: Tiny
    has_ban: Tiny  # whether it visits a place that its vehicle may not
    touched: Small  # whether the present move has changed it
    gap_start: Small  # if the move has only removed a string: the stops on its two sides
    gap_end: Small  # after any other move, the same as `gap_start`
    violation: Small
    overload: Small  # the part of the violation that its loads make
    capacity: int  # -NEVER when empty, so that nothing fits beside a removed order
    distance: int
    travel: int
    busy: int
    warp: int  # its stops do not hold their shares, so that more of them fit in fast memory
    cost: int


class Cargo:
    """The most of one load on board during the trip: up to the leg after a stop, and from it on."""

    ahead: int
    behind: int
    aboard: int  # on that leg itself


class Lists(NamedTuple):
    stops: Table[Stop]
    routes: Table[Route]


class Tally:
    """The numbers that the lanes share, since a GPU has no registers to spare for them."""

    touched: Small  # routes, by the present move
    queued: Small
    strings: Small
    reloads: Small  # none beyond so many is in use
    cost: int  # what the present move has changed
    excess: int
    penalties: int
    violation: int
    broken: int  # routes
    allowance: int  # for the present move's cost and penalties; HUGE while founding
    penalty: int  # for an unserved order of average size; 0 if the excess must never grow
    penalty_growth: int  # of an unserved order's own penalty, at each try
    tolerance: int  # the largest violation of a route that is not broken
    load_slack: int  # an insertion that is worth pricing overloads by no more than this
    time_slack: int  # and is late by no more than this
    prize_bonus: Small  # of the present move, out of 2**BONUS_BITS
    route_bonus: Small  # for a move that ends or begins a route
    order_bonus: Small  # for any other
    squeezes: Small
    reach: int  # the most stops that an exchange moves
    takes_all: Small  # orders, whatever their prizes
    mean_trip: Small  # in stops, at the start; 0 with no routes
    turns: Small
    keeps_best: Small
    removed: Small  # on average
    attempts: Small
    chain_first: int  # the ends of the chain that the present move has begun
    chain_last: int
    temperature: int
    walk_cost: int  # of the accepted state
    walk_excess: int
    walk_violation: int
    kept_cost: int  # of the state that will become the offspring
    kept_excess: int
    lowest: int  # cost that the walk has had with that excess


class Step(NamedTuple):
    data: ProblemData
    neighbours: Table[int]
    gene_of: Table[int]
    first_gene: int
    customers: int
    slots: int  # for routes, route 0's included
    stops: Table[Stop]
    routes: Table[Route]
    touched: Table[int]
    idle: Table[int]  # [pool]: the group's unused vehicles; for NO_VEHICLE, those in use
    cargo: Table[Cargo]  # [stop * loads + load]
    accepted: Lists  # as they were before the present move
    own_penalties: Table[int]  # [order]: grows while it is left out, so the hardest get their turn
    kept: Table[int]  # [2 * stop]: `after` and `choice` in the state that becomes the offspring
    clocks: Table[int]  # [stop * clock_words]: only a day has any
    tally: Tally
    removed: Table[int]  # with the unserved orders that the move tries again
    keys: Table[int]
    queue: Table[int]  # the same, in the order of their insertion
    anchors: Table[int]  # the stops on both sides of each gap, and its route's start and end


@inline_function
def start_of(step: Step, route: int) -> int:
    return step.customers + route


@inline_function
def end_of(step: Step, route: int) -> int:
    return step.customers + step.slots + route


@inline_function
def first_reload(step: Step) -> int:
    return step.customers + 2 * step.slots


@inline_function
def is_order(step: Step, number: int) -> bool:
    return step.stops[number].type == ORDER


@varying
def is_movable(step: Step, number: int) -> bool:
    """Whether a ruin may remove this stop."""
    return step.stops[number].type == ORDER


@varying
def carry_alike(step: Step, one: Stop, other: Stop) -> bool:
    """Whether the same shipments are aboard after two stops, so that cuts there part none."""
    return True


@inline_function
def was_unserved(step: Step, number: int) -> bool:
    """Whether an order was on no route before the present move."""
    return step.accepted.stops[number].after == number


@inline_function
def is_empty_trip(one: Stop, other: Stop) -> bool:
    """Whether joining these stops would leave a trip with no order, other than a whole route."""
    no_order = (one.type != ORDER) & (other.type != ORDER)
    return no_order & ((one.type == RELOAD) | (other.type == RELOAD))


@inline_function
def own_segment(stop: Stop) -> Segment:
    counts = wide(stop.type == ORDER), wide(stop.type == RELOAD)
    return visit(stop.opens, stop.closes, stop.service, counts[0], counts[1])


@inline_function
def segment_up_to(stop: Stop) -> Segment:
    return timing(stop.busy, stop.ready, stop.latest)


@inline_function
def segment_from(route: Route, stop: Stop) -> Segment:
    return timing(route.busy - stop.busy + stop.service, stop.rest_ready, stop.rest_latest)


@inline_function
def with_totals(segment: Segment, route: Route, cut: Stop, after: Stop) -> Segment:
    """The segment, carrying the totals of a whole route but for the leg from `cut` to `after`."""
    distance, travel = route.distance - cut.distance, route.travel - cut.travel
    warp = max(route.warp - max(cut.ready + cut.travel - after.rest_latest, 0), 0)
    busy, ready, latest = segment.busy, segment.ready, segment.latest
    return Segment(distance, travel, route.orders, route.reloads, busy, ready, latest, warp)


@inline_function
def touch(step: Step, route: int) -> None:
    """Note that the present move changes a route, in whatever way."""
    step.routes[route].gap_start = step.routes[route].gap_end = 0
    if step.routes[route].touched == 0:
        step.routes[route].touched, step.touched[step.tally.touched] = 1, route
        step.tally.touched += 1


@inline_function
def join(step: Step, origin: int, destination: int) -> None:
    stop, other = step.stops[origin], step.stops[destination]
    profile = step.routes[stop.route].profile
    stop.distance, stop.travel = leg(step.data, profile, stop.node, other.node)
    stop.after, other.before = destination, origin


@inline_function
def leave(step: Step, number: int) -> None:
    stop = step.stops[number]
    stop.route, stop.before, stop.after = NOWHERE, number, number


@inline_function
def use_window(data: ProblemData, stop: Stop, index: int) -> None:
    window = data.windows[data.places[stop.node].first_window + index]
    stop.choice, stop.opens, stop.closes = index, window.opens, window.closes


@inline_function
def reload_at(data: ProblemData, stop: Stop, node: int) -> None:
    stop.node = node
    use_window(data, stop, wide(0))
    stop.choice, stop.service = node, data.places[node].service


@inline_function
def set_vehicle(step: Step, number: int, vehicle_type: int) -> None:
    """Give a route another vehicle. Its legs are left as they were."""
    data, route, vehicle = step.data, step.routes[number], step.data.vehicle_types[vehicle_type]
    start, end = step.stops[start_of(step, number)], step.stops[end_of(step, number)]
    step.idle[data.vehicle_types[route.vehicle_type].pool] += 1
    step.idle[vehicle.pool] -= 1
    route.vehicle_type, route.profile = vehicle_type, vehicle.profile
    route.capacity = -NEVER if vehicle_type == NO_VEHICLE else vehicle.capacity
    start.node, start.service = vehicle.start, data.places[vehicle.start].service
    start.choice = vehicle_type
    start.opens = vehicle.start_opens
    start.closes = vehicle.start_closes
    end.node, end.opens, end.closes = vehicle.end, vehicle.end_opens, vehicle.end_closes


@inline_function
def join_depots(step: Step, number: int) -> None:
    """Measure a route's first and last legs again, after a change of its vehicle."""
    start, end = start_of(step, number), end_of(step, number)
    join(step, start, step.stops[start].after)
    join(step, step.stops[end].before, end)


@inline_function
def has_room_for_a_route(step: Step) -> bool:
    return step.idle[NO_VEHICLE] < step.slots - 1


@inline_function
def open_route(step: Step, vehicle_type: int) -> int:
    """Give a vehicle to an empty route, and return that route."""
    number = wide(1)
    while step.routes[number].vehicle_type != NO_VEHICLE:
        number += 1
    set_vehicle(step, number, vehicle_type)
    touch(step, number)
    return number

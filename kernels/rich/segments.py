"""Summaries of a stretch of a route, which merge in constant time, and what a whole route costs.

If a segment is begun at time t, no later than `latest`, it is over at max(t + busy - warp, ready).
The *time warp* is the lateness that no choice of t avoids: a vehicle that comes too late is set
back to the end of the window, and is charged for that (Nagata, Bräysy and Dullaert 2010).
"""

from typing import NamedTuple

from ..common.device import inline_function, wide
from .data import LONGEST, RATE_BITS, ProblemData, VehicleType
from .violations import BROKEN, DISTANCE, TIME, violation_of


class Segment(NamedTuple):
    distance: int
    travel: int
    orders: int
    reloads: int
    busy: int  # travel and service
    ready: int
    latest: int  # negative if the vehicle has no time at all
    warp: int


@inline_function
def timing(busy: int, ready: int, latest: int) -> Segment:
    """A segment of which only the times matter, or whose totals another segment carries."""
    return Segment(wide(0), wide(0), wide(0), wide(0), busy, ready, latest, wide(0))


@inline_function
def without_totals(segment: Segment) -> Segment:
    """The times of a segment. A walk that keeps only these spares a GPU the other sums."""
    _, _, _, _, busy, ready, latest, warp = segment
    return Segment(wide(0), wide(0), wide(0), wide(0), busy, ready, latest, warp)


@inline_function
def visit(opens: int, closes: int, service: int, orders: int, reloads: int) -> Segment:
    """The segment of a single stop."""
    return Segment(wide(0), wide(0), orders, reloads, service, opens + service, closes, wide(0))


@inline_function
def visit_to(data: ProblemData, node: int, window_index: int) -> Segment:
    """The segment of an order in one of its windows, or of a reload at a depot."""
    place, is_order = data.places[node], wide(node <= data.problem.customers)
    window = data.windows[place.first_window + window_index]
    return visit(window.opens, window.closes, place.service, is_order, 1 - is_order)


@inline_function
def start_of_shift(data: ProblemData, vehicle: VehicleType) -> Segment:
    service = data.places[vehicle.start].service
    return visit(vehicle.start_opens, vehicle.start_closes, service, wide(0), wide(0))


@inline_function
def end_of_shift(vehicle: VehicleType) -> Segment:
    return visit(vehicle.end_opens, vehicle.end_closes, wide(0), wide(0), wide(0))


@inline_function
def held_until(segment: Segment, time: int) -> Segment:
    """The segment if it cannot be over before this time, as when it waits for a release."""
    distance, travel, orders, reloads, busy, ready, latest, warp = segment
    return Segment(distance, travel, orders, reloads, busy, max(ready, time), latest, warp)


@inline_function
def is_in_time(ready: int, travel: int, latest: int) -> bool:
    return ready + travel <= latest


@inline_function
def merge(first: Segment, between: tuple[int, int], second: Segment) -> Segment:
    """The segment of one stretch, a leg with its distance and travel time, and another stretch."""
    distance, travel = between
    arrival, busy = first.ready + travel, first.busy + travel
    late = max(arrival - second.latest, 0)
    return Segment(
        first.distance + distance + second.distance, first.travel + travel + second.travel,
        first.orders + second.orders, first.reloads + second.reloads, busy + second.busy,
        max(arrival - late + second.busy - second.warp, second.ready),
        min(first.latest, second.latest + late - busy + first.warp),
        first.warp + late + second.warp,
    )  # fmt: skip


@inline_function
def running_cost(vehicle: VehicleType, distance: int, travel: int, duration: int) -> int:
    cost = vehicle.per_distance * min(distance, LONGEST) + vehicle.per_travel * min(travel, LONGEST)
    return cost + vehicle.per_duration * min(duration, LONGEST) >> RATE_BITS


@inline_function
def estimate_of(vehicle: VehicleType, distance: int, travel: int) -> int:
    """The cost of so much more distance and travel, if no wait changes."""
    travel = max(travel, -LONGEST)
    return running_cost(vehicle, max(distance, -LONGEST), travel, travel)


@inline_function
def price(data: ProblemData, vehicle: VehicleType, route: Segment) -> tuple[int, int]:
    """A whole route's cost, and its violation of its windows and its vehicle's limits."""
    duration = max(route.busy, route.ready - route.latest + route.warp)
    late = route.warp + max(duration - vehicle.max_duration, 0)
    violation = violation_of(data, TIME, late + max(route.travel - vehicle.max_travel, 0))
    violation += violation_of(data, DISTANCE, route.distance - vehicle.max_distance)
    fits = (route.orders <= vehicle.max_stops) & (route.reloads <= vehicle.max_reloads)
    cost = vehicle.fixed_cost + running_cost(vehicle, route.distance, route.travel, duration)
    return cost, violation if fits & (route.latest >= 0) else BROKEN

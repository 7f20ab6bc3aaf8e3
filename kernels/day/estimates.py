"""What an insertion looks likely to cost, and which of the insertions seen so far is the best.

An insertion has the rich step's code, and above that the stop behind which a delivery goes.
"""

from typing import Any, NamedTuple

from ..common.device import HUGE, inline_function, wide
from ..common.streams import Dice, roll
from ..rich.data import LONGEST, RATE_BITS, Leg, leg
from ..rich.genes import DEPOT_BITS, WINDOW_BITS
from ..rich.insertions import TYPE_BITS
from ..rich.segments import running_cost
from ..rich.step import STOP_BITS, Route, Step
from .data import change_cost

CODE_BITS = STOP_BITS + TYPE_BITS + DEPOT_BITS + WINDOW_BITS
BLINKS_ONE_IN = 64

Best = tuple[int, int]
"""An estimate, and a key that is the insertion's code under a random mask."""


class Query(NamedTuple):
    """The search for an order's next insertion to try."""

    number: int  # the stop of the order, or of a shipment's pickup
    last: int  # the stop of its delivery, or else the same again
    tried: Best  # only what comes after this counts
    barred: int  # as bits, the routes that are given up, by their numbers modulo 62
    is_careful: bool  # whether no estimate may be above the true cost
    blinks: bool
    mask: int
    dice: Dice


class Added(NamedTuple):
    distance: int
    travel: int
    work: int


@inline_function
def leg_to(step: Step, profile: int, origin: int, node: int) -> Leg:
    """A leg to the order that is inserted, whose own row of a symmetric matrix is in the cache."""
    row, column = (node, origin) if step.data.contents.symmetric != 0 else (origin, node)
    return leg(step.data, profile, row, column)


@inline_function
def work_between(step: Step, vehicle_type: int, stop: Any, before: int, after: int) -> int:
    """The time that an order adds between two nodes, of which the second may save its setup."""
    day = step.data.day
    if day.contents.has_work == 0:
        return stop.service
    first_work, address = day.drivers[vehicle_type].first_work, day.tasks[stop.node].address
    work = day.work[first_work + stop.node]
    if day.tasks[before].address == address:
        return work.service
    saved = day.work[first_work + after].setup * (day.tasks[after].address == address)
    return work.service + work.setup - saved


@inline_function
def cost_of_driving(step: Step, vehicle_type: int, distance: int, travel: int) -> int:
    vehicle = step.data.vehicle_types[vehicle_type]
    return running_cost(vehicle, max(distance, -LONGEST), max(travel, -LONGEST), wide(0))


@inline_function
def estimate_of(step: Step, query: Query, vehicle_type: int, route: Route, added: Added) -> int:
    """The cost if no wait changes, or HUGE if the route would go over one of its limits."""
    data, vehicle = step.data, step.data.vehicle_types[vehicle_type]
    longer, is_pair = added.travel + added.work, query.last != query.number
    if (
        (route.distance + added.distance > vehicle.max_distance)
        | (route.travel + added.travel > vehicle.max_travel)
        | (route.busy + longer > vehicle.max_duration and not query.is_careful)
        | (route.orders + is_pair >= vehicle.max_stops)
    ):
        return HUGE
    by_time = data.day.drivers[vehicle_type].per_service * min(added.work, LONGEST)
    if not query.is_careful:
        by_time += vehicle.per_duration * max(min(longer, LONGEST), 0)
    cost = cost_of_driving(step, vehicle_type, added.distance, added.travel) + (
        by_time >> RATE_BITS
    )
    if data.day.contents.has_duties != 0:
        cost += change_cost(data, vehicle_type, step.stops[query.number].node)
        cost += change_cost(data, vehicle_type, step.stops[query.last].node) * is_pair
    return cost


@inline_function
def better_of(query: Query, best: Best, estimate: int, code: int) -> Best:
    """Now and then an insertion is overlooked, by its code alone, so all lanes agree on that."""
    key, (tried, tried_key) = code ^ query.mask, query.tried
    if estimate == HUGE or estimate > best[0] or (estimate == best[0] and key >= best[1]):
        return best
    is_tried = estimate < tried or (estimate == tried and key <= tried_key)
    if is_tried or (query.blinks and roll(query.dice, code, BLINKS_ONE_IN) == 0):
        return best
    return estimate, key

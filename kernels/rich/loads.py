"""The loads that are collected as well as delivered, or that come after the first."""

from ..common.device import inline_function, wide
from .data import capacity_of
from .step import Step, end_of, is_order, start_of
from .violations import FIRST_LOAD, violation_of


@inline_function
def fits_alone(step: Step, vehicle_type: int, node: int) -> bool:
    """Whether all loads of an order fit into an empty vehicle."""
    data, loads, fits = step.data, step.data.contents.loads, True
    for load in range(loads):
        own = data.goods[node * loads + load]
        fits &= max(own.delivery, own.pickup) <= capacity_of(data, vehicle_type, load)
    return fits


@inline_function
def added_overload(step: Step, vehicle_type: int, node: int, behind: int) -> int:
    """The violation that an order's loads, but for the simple one, add behind a stop."""
    data, loads, added = step.data, step.data.contents.loads, wide(0)
    for load in range(data.contents.simple_loads, loads):
        own, cargo = data.goods[node * loads + load], step.cargo[behind * loads + load]
        peak = max(own.delivery + cargo.ahead, own.pickup + cargo.behind)
        room = max(capacity_of(data, vehicle_type, load), max(cargo.ahead, cargo.behind))
        added += violation_of(data, FIRST_LOAD + load, peak - room)
    return added


@inline_function
def refresh_cargo(step: Step, number: int, load: int) -> int:
    """Set the cargo of one load along a route, and return its peak."""
    stops, goods, loads = step.stops, step.data.goods, step.data.contents.loads
    at = start_of(step, number)
    peak = other = highest = wide(0)
    while at != end_of(step, number):
        own, cargo = goods[stops[at].node * loads + load], step.cargo[at * loads + load]
        other = other + own.pickup if is_order(step, at) else 0
        peak = max(peak + own.delivery, other) if is_order(step, at) else 0
        cargo.ahead, cargo.behind = peak, other
        at = stops[at].after
    peak = other = wide(0)
    while at != start_of(step, number):
        at = stops[at].before
        own, cargo = goods[stops[at].node * loads + load], step.cargo[at * loads + load]
        cargo.aboard = cargo.behind + other
        cargo.ahead, cargo.behind = cargo.ahead + other, cargo.behind + peak
        highest = max(highest, cargo.ahead)
        other = other + own.delivery if is_order(step, at) else 0
        peak = max(peak + own.pickup, other) if is_order(step, at) else 0
    return highest

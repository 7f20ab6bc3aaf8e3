"""The walks that judge a changed route by a day's rules, after the rich step's own walk."""

from typing import Any

import numpy as np

from ..common.device import inline_function, keep_out_of_line, wide
from ..common.streams import fork
from ..rich import refresh as rich
from ..rich.data import LONGEST, RATE_BITS
from ..rich.refresh import walk_route
from ..rich.step import ORDER, Step, end_of, start_of
from ..rich.variants import instead_of
from ..rich.violations import BROKEN
from .data import (
    ABOARD,
    ANYWHERE,
    FROM_A_DEPOT,
    LEADS,
    PICKUP,
    SINGLE,
    Driver,
    change_cost,
    entry_of,
)
from .timetable import fit_timetable


@inline_function
def _set_work(step: Step, number: int, driver: Driver) -> int:
    """Give each order its time of setup and service, and return the cost of that."""
    day, at, total = step.data.day, start_of(step, number), wide(0)
    while at != end_of(step, number):
        address, at = day.tasks[step.stops[at].node].address, step.stops[at].after
        stop = step.stops[at]
        if stop.type == ORDER:
            work = day.work[driver.first_work + stop.node]
            stop.service = work.service + work.setup * (day.tasks[stop.node].address != address)
            total += stop.service
    return driver.per_service * min(total, LONGEST) >> RATE_BITS


@inline_function
def _carries_shipments(step: Any, number: int) -> bool:
    """Note what is on board, and return whether each shipment is collected and then delivered."""
    stops, at, end = step.stops, start_of(step, number), end_of(step, number)
    digest, shipped, most, is_kept, onward = wide(0), wide(0), wide(0), True, stops[at].after
    while at != end:
        at, stop = onward, stops[onward]
        onward = stop.after
        if stop.role != SINGLE:
            pickup = at if stop.role == PICKUP else stop.partner
            is_kept &= stops[pickup].is_open == wide(stop.role != PICKUP)
            stops[pickup].is_open = wide(stop.role == PICKUP)
            digest ^= wide(fork(np.uint64(0), pickup) >> np.uint64(1))
            shipped += stop.change
        is_kept &= (stop.type == ORDER) | (digest == 0)
        stop.shipments, stop.shipped, most = digest, shipped, max(most, shipped)
    while not is_kept and at != start_of(step, number):
        stops[at].is_open, at = 0, stops[at].before
    return is_kept and most <= max(step.routes[number].capacity, 0)


@inline_function
def may_board(boarding: int, is_under_way: bool) -> bool:
    """Whether an order may be on the trip that is under way, or else on a later one."""
    return boarding != FROM_A_DEPOT if is_under_way else boarding < ABOARD


@inline_function
def _keeps_duties(step: Any, number: int, driver: Driver) -> tuple[bool, int]:
    """Whether a route keeps its locks and its past, and the cost of its changes of driver."""
    data, stops, start = step.data, step.stops, start_of(step, number)
    at, rank, cost, is_kept = start, wide(0), wide(0), True
    if driver.has_left != 0:
        first = stops[stops[start].after]
        is_kept = data.day.tasks[first.node].boarding == LEADS
        if driver.next_depot != ANYWHERE:
            is_kept &= stops[first.after].node == driver.next_depot
    while at != end_of(step, number):
        at = stops[at].after
        stop, task = stops[at], data.day.tasks[stops[at].node]
        is_kept &= may_board(task.boarding, driver.has_left != 0 and stop.trip == start)
        is_kept &= task.rank == 0 or task.rank > rank
        rank = stop.last_rank = max(rank, task.rank)
        cost += change_cost(data, step.routes[number].vehicle_type, stop.node)
    while at != start:
        rank = data.day.tasks[stops[at].node].rank
        stops[stops[at].before].next_rank = rank if rank != 0 else stops[at].next_rank
        at = stops[at].before
    return is_kept, cost


@inline_function
def _is_in_range(step: Step, number: int, driver: Driver) -> bool:
    at, left = start_of(step, number), driver.max_metres
    while at != end_of(step, number) and left >= 0:
        origin, at = step.stops[at].node, step.stops[at].after
        left -= entry_of(step.data.day, driver.metres, origin, step.stops[at].node)
    return left >= 0


@instead_of(rich.refresh)
def refresh(step: Step, number: int, first: int, last: int) -> None:
    keep_out_of_line()
    contents, route = step.data.day.contents, step.routes[number]
    driver, cost, is_kept = step.data.day.drivers[route.vehicle_type], wide(0), True
    has_choices = driver.breaks + contents.has_several_windows != 0
    if first != last and (has_choices or contents.has_work != 0):
        first, last = start_of(step, number), end_of(step, number)
    if contents.has_work != 0:
        cost = _set_work(step, number, driver)
    walk_route(step, number, first, last)
    if contents.has_shipments != 0:
        is_kept = _carries_shipments(step, number)
    if contents.has_duties != 0:
        keeps_duties, changes = _keeps_duties(step, number, driver)
        is_kept, cost = is_kept and keeps_duties, cost + changes
    if driver.metres != 0:
        is_kept &= _is_in_range(step, number, driver)
    if has_choices and is_kept and route.is_broken == 0 and route.orders > 0:
        is_kept = fit_timetable(step, number, driver)
    route.cost += cost
    if not is_kept:
        route.violation, route.is_broken = BROKEN, 1

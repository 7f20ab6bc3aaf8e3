"""Placing a route's breaks and choosing its windows, exactly, whenever the route has changed.

For each stop and each number of breaks taken by then, `Step.clocks` holds the earliest departure
and the latest arrival. A break may interrupt a leg: if the leg is entered at t and takes d, the
break needs t to be no later than its closing, and the leg is over at max(t + d, opening) + length.
"""

from typing import Any, NamedTuple

from ..common.device import device_function, inline_function, keep_out_of_line, wide
from ..rich.data import NEVER, ProblemData
from ..rich.segments import running_cost
from ..rich.step import ORDER, Step, end_of, start_of
from .data import Driver

ANY = -1


class Span(NamedTuple):
    """The breaks between the start and the end of a route. Both numbers may be ANY."""

    skipped: int  # so many lie before it
    taken: int  # and so many are over when it ends


@inline_function
def _earliest(step: Step, number: int, taken: int) -> int:
    """The index in the clocks of a stop's earliest departure. Its latest arrival follows."""
    return number * step.data.contents.clock_words + 2 * taken


@inline_function
def _next_opening(data: ProblemData, owner: Any, arrival: int) -> int:
    """When an order or a break can begin after such an arrival, or NEVER."""
    for index in range(owner.first_window, owner.first_window + owner.windows):
        if arrival <= data.day.windows[index].closes:
            return max(arrival, data.day.windows[index].opens)
    return wide(NEVER)


@inline_function
def _last_closing(data: ProblemData, owner: Any, latest: int) -> int:
    """The latest arrival after which an order or a break can begin by this time, or -NEVER."""
    arrival = wide(-NEVER)
    for index in range(owner.first_window, owner.first_window + owner.windows):
        if data.day.windows[index].opens <= latest:
            arrival = min(latest, data.day.windows[index].closes)
    return arrival


@inline_function
def _bar_breaks(step: Any, number: int, driver: Driver) -> None:
    data, at, loads = step.data, start_of(step, number), step.data.contents.loads
    while at != end_of(step, number):
        stop, barred = step.stops[at], wide(0)
        for load in range(loads):
            aboard = step.stops[stop.trip].demand - stop.carried + stop.shipped
            if load >= data.contents.simple_loads:
                aboard = step.cargo[at * loads + load].aboard
            for index in range(driver.breaks):
                limits = data.day.breaks[driver.first_break + index].max_load_at
                barred |= wide(limits != 0 and aboard > data.day.words[limits + load]) << index
        stop.barred, at = barred, stop.after


@inline_function
def _drive_on(step: Any, driver: Driver, origin: int, destination: int) -> None:
    """Set the earliest departures from a stop, by those from the stop before it."""
    data, clocks, stop, onward = step.data, step.clocks, step.stops[origin], step.stops[destination]
    for taken in range(driver.breaks + 1):
        clocks[_earliest(step, destination, taken)] = NEVER
    for before in range(driver.breaks + 1):
        clock, taken = clocks[_earliest(step, origin, before)], wide(before)
        arrival = clock + stop.travel
        while clock < NEVER:
            index = _earliest(step, destination, taken)
            clocks[index] = min(clocks[index], arrival)
            if taken == driver.breaks or stop.barred >> taken & 1 != 0:
                break
            rest = data.day.breaks[driver.first_break + taken]
            clock = _next_opening(data, rest, clock) + rest.duration
            arrival, taken = max(arrival + rest.duration, clock), taken + 1
        # Only earlier numbers of breaks lead to this one, so its arrival is settled.
        arrival = clocks[_earliest(step, destination, before)]
        begins = max(arrival, onward.opens) if arrival <= onward.closes else wide(NEVER)
        if data.day.contents.has_several_windows != 0 and onward.type == ORDER:
            begins = _next_opening(data, data.day.tasks[onward.node], arrival)
        clocks[_earliest(step, destination, before)] = min(begins + onward.service, NEVER)


@inline_function
def _earliest_end(step: Step, number: int, driver: Driver, span: Span, earliest: int) -> int:
    """When a route that starts no earlier than this can be over, or NEVER."""
    breaks, at, finish = step.data.day.breaks, start_of(step, number), wide(NEVER)
    start = step.stops[at]
    for taken in range(driver.breaks + 1):
        begins = max(earliest, breaks[driver.first_break + taken].free_at)
        may_start = begins <= start.closes and (span.skipped == ANY or span.skipped == taken)
        leaves = max(begins, start.opens) + start.service
        step.clocks[_earliest(step, at, taken)] = leaves if may_start else NEVER
    while at != end_of(step, number):
        _drive_on(step, driver, at, step.stops[at].after)
        at = step.stops[at].after
    for taken in range(driver.breaks + 1):
        ends = step.clocks[_earliest(step, at, taken)]
        may_end = span.taken == ANY or span.taken == taken
        if may_end and ends <= breaks[driver.first_break + taken].ends_by:
            finish = min(finish, ends)
        else:
            step.clocks[_earliest(step, at, taken)] = NEVER
    return finish


@inline_function
def _drive_back(step: Any, driver: Driver, origin: int, destination: int) -> None:
    """Set the latest departures from a stop, by the latest arrivals at the stop after it."""
    data, clocks, stop = step.data, step.clocks, step.stops[origin]
    for taken in range(driver.breaks + 1):
        clocks[_earliest(step, origin, taken) + 1] = -NEVER
    for after in range(driver.breaks + 1):
        clock, taken = clocks[_earliest(step, destination, after) + 1], wide(after)
        leaves = clock - stop.travel
        while clock >= 0:
            index = _earliest(step, origin, taken) + 1
            clocks[index] = max(clocks[index], leaves)
            if taken == 0 or stop.barred >> taken - 1 & 1 != 0:
                break
            rest = data.day.breaks[driver.first_break + taken - 1]
            clock = _last_closing(data, rest, clock - rest.duration)
            leaves, taken = min(leaves - rest.duration, clock), taken - 1


@inline_function
def _arrive_in_time(step: Step, driver: Driver, number: int) -> tuple[int, int]:
    """Turn a stop's latest departures into latest arrivals, for the numbers of breaks that can be.

    Returns the earliest departure and the latest arrival among those.
    """
    data, stop, ready, latest = step.data, step.stops[number], wide(NEVER), wide(-NEVER)
    for taken in range(driver.breaks + 1):
        index, arrival = _earliest(step, number, taken), wide(-NEVER)
        if step.clocks[index] <= step.clocks[index + 1]:
            begins = step.clocks[index + 1] - stop.service
            arrival, ready = min(begins, stop.closes), min(ready, step.clocks[index])
            if data.day.contents.has_several_windows != 0 and stop.type == ORDER:
                arrival = _last_closing(data, data.day.tasks[stop.node], begins)
        step.clocks[index + 1], latest = arrival, max(latest, arrival)
    return ready, latest


@device_function
def _both_ways(
    step: Step, number: int, driver: Driver, span: Span, earliest: int
) -> tuple[int, int]:
    """The earliest end of a route, and the latest start that still reaches it.

    For ANY span it gives each stop its best case instead, whatever the end.
    """
    keep_out_of_line()
    finish, at = _earliest_end(step, number, driver, span, earliest), end_of(step, number)
    if finish == NEVER:
        return finish, finish
    for taken in range(driver.breaks + 1):
        ends_by = step.data.day.breaks[driver.first_break + taken].ends_by
        deadline = NEVER - 1 if span.taken == ANY else finish
        step.clocks[_earliest(step, at, taken) + 1] = min(ends_by, deadline)
    while True:
        stop, (ready, latest) = step.stops[at], _arrive_in_time(step, driver, at)
        if span.taken == ANY:
            stop.ready, stop.rest_latest = ready, latest
        if at == start_of(step, number):
            return finish, latest
        _drive_back(step, driver, stop.before, at)
        at = stop.before


@inline_function
def _shortest_day(step: Step, number: int, driver: Driver) -> tuple[int, int]:
    """The least duration of a route, and the length of the breaks within it.

    Only a wait can make a later start worth trying, and a later one then changes some choice.
    """
    route, breaks, end = step.routes[number], step.data.day.breaks, step.stops[end_of(step, number)]
    shortest, resting = wide(NEVER), wide(0)
    for pair in range((driver.breaks + 1) ** 2):
        span = Span(pair // (driver.breaks + 1), pair % (driver.breaks + 1))
        first, last = (
            breaks[driver.first_break + span.skipped],
            breaks[driver.first_break + span.taken],
        )
        earliest = max(step.data.vehicle_types[route.vehicle_type].start_opens, first.free_at)
        inside = last.earlier - first.earlier
        is_possible = span.skipped <= span.taken and max(end.ready, earliest) <= last.ends_by
        while is_possible and route.busy + inside < shortest:
            finish, start = _both_ways(step, number, driver, span, earliest)
            is_possible, earliest = finish < NEVER, start + 1
            if is_possible and finish - start < shortest:
                shortest, resting = finish - start, inside
    return shortest, resting


@inline_function
def fit_timetable(step: Step, number: int, driver: Driver) -> bool:
    """Return whether a route that the rich walk has passed also has time for its breaks."""
    route = step.routes[number]
    vehicle = step.data.vehicle_types[route.vehicle_type]
    if step.data.day.contents.has_max_loads != 0:
        _bar_breaks(step, number, driver)
    if (
        _both_ways(step, number, driver, Span(wide(ANY), wide(ANY)), vehicle.start_opens)[0]
        == NEVER
    ):
        return False
    if vehicle.per_duration == 0 and vehicle.max_duration >= NEVER // 2:
        return True
    duration, resting = _shortest_day(step, number, driver)
    route.cost = vehicle.fixed_cost + running_cost(vehicle, route.distance, route.travel, duration)
    route.busy += resting
    return duration <= vehicle.max_duration

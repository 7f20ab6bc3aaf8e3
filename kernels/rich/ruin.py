"""String removal, as in the hybrid. Unserved orders nearby join in, and a vehicle may change."""

from ..common.device import device_function, inline_function, keep_out_of_line, quotient, wide
from ..common.streams import Dice, roll
from ..common.team import lane, sync, team_first, team_share, team_size
from ..hybrid.ruin import FRACTION_BITS
from ..hybrid.step import NEIGHBOURS, neighbour
from .data import NO_VEHICLE, may_visit
from .step import (
    ANCHORS_OF_A_STRING,
    MOST_QUEUED,
    MOST_STRINGS,
    NOWHERE,
    RELOAD,
    Step,
    end_of,
    is_empty_trip,
    is_movable,
    is_order,
    join,
    join_depots,
    leave,
    set_vehicle,
    start_of,
    touch,
    was_unserved,
)
from .variants import varying

LONGEST_STRING = 12
EMPTIES_ONE_IN, LONGEST_EMPTIED = 16, MOST_QUEUED
"""Now and then a whole trip goes, which is how a vehicle is saved."""
CHANGES_ONE_IN = 4
STRINGS, CENTRE, SEEKS, EMPTIES, CHANGES, NEW_TYPE, SWAPS, PARTNER, FAR, FIRST_STRING = range(10)
SIZE, SPLITS, STAYING, STAY_AT, BACKWARDS, ROLLS = range(6)
RETRIES = FIRST_STRING + MOST_STRINGS * ROLLS


@inline_function
def enqueue(step: Step, number: int) -> None:
    step.removed[step.tally.queued] = number
    step.tally.queued += 1


@varying
def most_queued(step: Step) -> int:
    return wide(MOST_QUEUED)


@inline_function
def take_out(step: Step, number: int) -> None:
    """A trip that is left empty goes too, and an empty route gives up its vehicle."""
    stops, stop = step.stops, step.stops[number]
    before, after, route = stop.before, stop.after, stop.route
    stops[stop.trip].demand -= stop.demand
    own = step.routes[route]
    own.orders -= 1
    own.distance -= stop.distance + stops[before].distance
    own.travel -= stop.travel + stops[before].travel
    leave(step, number)
    if is_empty_trip(stops[before], stops[after]):
        reload = after if stops[after].type == RELOAD else before
        if reload == after:
            after = stops[reload].after
        else:
            before = stops[reload].before
        leave(step, reload)
    if step.routes[route].orders == 0:
        set_vehicle(step, route, wide(NO_VEHICLE))
    join(step, before, after)
    own.distance += stops[before].distance
    own.travel += stops[before].travel


@inline_function
def _remove_string(step: Step, centre: int, size: int, dice: Dice, at: int) -> None:
    """Remove up to `size` orders of one trip, half the time around a part that stays."""
    stops, route, staying = step.stops, step.stops[centre].route, wide(0)
    others = step.routes[route].orders - size
    if size > 1 and others > 0 and roll(dice, at + SPLITS, wide(2)) == 0:
        staying = 1 + roll(dice, at + STAYING, min(others, LONGEST_STRING))
    before, after, length = stops[centre].before, stops[centre].after, wide(1)
    backwards = roll(dice, at + BACKWARDS, size + staying)
    while length < size + staying and (is_movable(step, before) or is_movable(step, after)):
        if (length <= backwards and is_movable(step, before)) or not is_movable(step, after):
            before = stops[before].before
        else:
            after = stops[after].after
        length += 1
    staying, stay_at = max(length - size, 0), 1 + roll(dice, at + STAY_AT, max(size - 1, 1))

    first = ANCHORS_OF_A_STRING * step.tally.strings
    step.anchors[first], step.anchors[first + 1] = before, after
    step.anchors[first + 2], step.anchors[first + 3] = start_of(step, route), end_of(step, route)
    step.queue[step.tally.strings] = stops[centre].trip
    step.tally.strings += 1
    own, number = step.routes[route], stops[before].after
    is_simple = own.touched == 0 and own.reloads == 0 and length - staying < own.orders
    touch(step, route)
    if is_simple:
        own.gap_start, own.gap_end = before, after
    for index in range(length):
        onward = stops[number].after
        if not stay_at <= index < stay_at + staying:
            take_out(step, number)
            enqueue(step, number)
        number = onward


@inline_function
def _is_whole(step: Step, trip: int) -> bool:
    """Until the orders are sorted, the queue lists the trips that are cut."""
    whole = True
    for index in range(step.tally.strings):
        whole &= step.queue[index] != trip
    return whole


@inline_function
def _refit(step: Step, index: int, vehicle_type: int) -> None:
    """Give a ruined route another vehicle, less the orders that it may not serve or carry."""
    data, stops, number = step.data, step.stops, step.touched[index]
    route, start, end = step.routes[number], start_of(step, number), end_of(step, number)
    gap = step.anchors[ANCHORS_OF_A_STRING * index] if index < step.tally.strings else start
    touch(step, number)
    set_vehicle(step, number, vehicle_type)
    at = stops[start].after if data.contents.has_bans != 0 else end
    while (
        route.orders > 1
        and step.tally.queued < most_queued(step)
        and data.contents.has_reloads == 0
    ):
        while at != end and may_visit(data, vehicle_type, stops[at].node):
            at = stops[at].after
        if at != end:
            other, at = at, stops[at].after
        elif stops[start].demand > route.capacity:  # widen the gap
            other = stops[gap].after
            is_there = is_order(step, other) and stops[other].route == number
            other = other if is_there else stops[end].before
        else:
            break
        take_out(step, other)
        enqueue(step, other)
    join_depots(step, number)


@device_function
def _change_vehicle(step: Step, dice: Dice) -> None:
    """Give the first ruined route that is left an idle vehicle, or swap its own for another's.

    The other is the next ruined route, or any route of the group.
    """
    keep_out_of_line()
    data, touched = step.data, step.tally.touched
    index = wide(touched > 0 and step.routes[step.touched[0]].orders == 0)
    if index >= touched or step.routes[step.touched[index]].orders == 0:
        return
    old = step.routes[step.touched[index]].vehicle_type
    new = 1 + roll(dice, wide(NEW_TYPE), data.contents.vehicle_types - 1)
    pool, last = data.vehicle_types[new].pool, index
    is_free = step.idle[pool] > 0 or pool == data.vehicle_types[old].pool
    if not is_free or roll(dice, wide(SWAPS), wide(4)) == 0:
        last = min(index + 1, touched - 1)
        other = 1 + roll(dice, wide(PARTNER), step.slots - 1)
        if roll(dice, wide(FAR), wide(2)) == 0 and step.routes[other].orders > 0:
            touch(step, other)
            last = wide(0)
            while step.touched[last] != other:
                last += 1
        new = step.routes[step.touched[last]].vehicle_type
    if new != old and new != NO_VEHICLE:
        for side in range(1 + (last != index)):
            _refit(step, last if side else index, old if side else new)


@inline_function
def _next_in_trouble(step: Step, start: int) -> int:
    """The next order that counts as excess or is on a route with a violation. There must be one."""
    while True:
        stop = step.stops[(start + lane()) % step.customers]
        is_excess = stop.route == NOWHERE and step.data.places[stop.node].excess > 0
        passed = team_first(is_excess or step.routes[stop.route].violation > 0)
        start += passed
        if passed < team_size():
            return start % step.customers


@inline_function
def _cut_around(step: Step, mean_removed: int, retries: int, dice: Dice) -> None:
    """Lane 0 removes strings around the centre, which is in the keys with its neighbours."""
    tally, contents = step.tally, step.data.contents
    longest = (
        min(LONGEST_STRING, max(tally.mean_trip, 2)) if tally.mean_trip > 0 else LONGEST_STRING
    )
    spread = max(quotient(4 * mean_removed << FRACTION_BITS, 1 + longest) - (1 << FRACTION_BITS), 1)
    wanted = 1 + (roll(dice, wide(STRINGS), spread) >> FRACTION_BITS)
    wanted, empties = min(wanted, MOST_STRINGS), roll(dice, wide(EMPTIES), EMPTIES_ONE_IN) == 0
    empties &= tally.squeezes == 0  # a squeeze needs every vehicle
    for rank in range(NEIGHBOURS + 1):
        number = step.keys[rank]
        stop, room = step.stops[number], most_queued(step) - tally.queued
        if room == 0 or (tally.strings == wanted and retries == 0):
            break
        if stop.route == NOWHERE:
            is_unserved = retries > 0 and was_unserved(step, number)
            if is_unserved and (rank == 0 or roll(dice, RETRIES + rank, wide(3)) != 0):
                enqueue(step, number)
                retries -= 1
        elif tally.strings < wanted and is_movable(step, number) and _is_whole(step, stop.trip):
            at, count = FIRST_STRING + tally.strings * ROLLS, step.routes[stop.route].orders
            size = 1 + roll(dice, at + SIZE, min(count, longest))
            if empties and tally.strings == 0:
                size = min(count, LONGEST_EMPTIED)
            _remove_string(step, number, min(size, room), dice, at)
    changes = roll(dice, wide(CHANGES), CHANGES_ONE_IN >> tally.squeezes) == 0
    if changes and contents.vehicle_types > 2:
        _change_vehicle(step, dice)


@inline_function
def ruin(step: Step, mean_removed: int, retries: int, dice: Dice) -> None:
    centre = roll(dice, wide(CENTRE), step.customers)
    is_in_trouble = step.tally.walk_excess + step.tally.walk_violation > 0
    if is_in_trouble and roll(dice, wide(SEEKS), wide(2)) == 0:
        centre = _next_in_trouble(step, centre)
    node = step.stops[centre].node
    for rank in team_share(NEIGHBOURS):
        step.keys[rank + 1] = neighbour(step, node, rank)
    sync()
    if lane() == 0:
        step.keys[0] = centre
        _cut_around(step, mean_removed, retries, dice)

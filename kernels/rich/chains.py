"""Serving orders that fit only one after another, as along a one-way street.

Where a way through other orders is shorter than the direct leg, an order may fit nowhere by itself.
It is then inserted all the same, and a chain of unserved orders grows from it at both ends, until
the route keeps its rules again. If it never does, the step is undone.
"""

from ..common.device import HUGE, device_function, inline_function, keep_out_of_line, wide
from ..common.streams import Dice, roll
from ..common.team import team_min, team_share
from .candidates import has_time, hours_of
from .data import NO_VEHICLE, ProblemData, leg, may_visit
from .genes import NO_RELOAD
from .insertions import NEW_ROUTE, WITHIN_TRIP, cheaper, code_of
from .step import MOST_QUEUED, NOWHERE, Step, first_reload, has_room_for_a_route

NO_ORDER = -1
WINDOW, CHOOSY, FIRST_POSITION = range(3)
"""The numbers of the rolls."""
INNER_LEG_WEIGHT = 4
"""The leg within the chain counts so many times the outer one, which the next link may replace."""


@inline_function
def _length(data: ProblemData, vehicle_type: int, origin: int, destination: int) -> int:
    distance, travel = leg(data, data.vehicle_types[vehicle_type].profile, origin, destination)
    return distance + travel


@inline_function
def _first_link(step: Step, dice: Dice) -> tuple[int, int]:
    """The first order that this step has left out, at its least detour among some of the places."""
    data, stops, number = step.data, step.stops, wide(NO_ORDER)
    for index in range(step.tally.queued):
        if number == NO_ORDER and stops[step.queue[index]].route == NOWHERE:
            number = step.queue[index]
    least, code, positions = wide(HUGE), wide(HUGE), first_reload(step) - step.slots
    vehicle_types = data.contents.vehicle_types - 1 if has_room_for_a_route(step) else 0
    one_in = 1 + roll(dice, wide(CHOOSY), wide(3))
    for index in team_share(positions + vehicle_types if number != NO_ORDER else 0):
        node, position = stops[number].node, index if index < positions else index - positions + 1
        if index < positions:
            stop, vehicle_type = stops[position], step.routes[stops[position].route].vehicle_type
            origin, destination = stop.node, stops[stop.after].node
            saved = stop.distance + stop.travel
            fits = vehicle_type != NO_VEHICLE and has_time(
                hours_of(step, number), stop, stops[stop.after], wide(0)
            )
        else:
            vehicle_type, vehicle = position, data.vehicle_types[position]
            origin, destination = vehicle.start, vehicle.end
            saved, fits = wide(0), step.idle[vehicle.pool] > 0
        detour = (
            _length(data, vehicle_type, origin, node)
            + _length(data, vehicle_type, node, destination)
            - saved
        )
        is_seen = roll(dice, FIRST_POSITION + index, one_in) == 0
        if fits and is_seen and may_visit(data, vehicle_type, node):
            own = code_of(position, WITHIN_TRIP if index < positions else NEW_ROUTE, NO_RELOAD, 0)
            least, code = cheaper(least, code, detour, own)
    code = team_min(code if least == team_min(least) else HUGE)
    return (number if code != HUGE else wide(NO_ORDER)), code


@inline_function
def _further_link(step: Step) -> tuple[int, int]:
    """The unserved order that is nearest to the end of the chain with the longer leg."""
    data, stops, tally = step.data, step.stops, step.tally
    ahead, behind = stops[tally.chain_first].before, tally.chain_last
    grows_ahead = (
        stops[ahead].distance + stops[ahead].travel > stops[behind].distance + stops[behind].travel
    )
    position = ahead if grows_ahead else behind
    origin, destination = stops[position].node, stops[stops[position].after].node
    vehicle_type = step.routes[stops[position].route].vehicle_type
    least = wide(HUGE)
    number = wide(HUGE)
    for other in team_share(step.customers):
        node = stops[other].node
        if stops[other].route == NOWHERE and may_visit(data, vehicle_type, node):
            into = _length(data, vehicle_type, origin, node)
            out = _length(data, vehicle_type, node, destination)
            length = into + out + (INNER_LEG_WEIGHT - 1) * (out if grows_ahead else into)
            if length < least:
                least, number = length, wide(other)
    number = team_min(number if least == team_min(least) else HUGE)
    return (number if number != HUGE else wide(NO_ORDER)), code_of(
        position, WITHIN_TRIP, NO_RELOAD, 0
    )


@device_function
def next_link(step: Step, dice: Dice) -> tuple[int, int]:
    """The order to add to the chain, or NO_ORDER, and the code of its insertion."""
    keep_out_of_line()
    if step.tally.chain_first == NO_ORDER:
        number, code = _first_link(step, dice)
    else:
        number, code = _further_link(step)
    if number == NO_ORDER or step.tally.queued == MOST_QUEUED:
        return wide(NO_ORDER), code
    windows = step.data.places[step.stops[number].node].windows
    return number, code | roll(dice, wide(WINDOW), wide(windows))


@inline_function
def note_link(step: Step, number: int) -> None:
    """Lane 0 notes an inserted order in the chain, and in the journal so that it can be undone."""
    tally, is_listed = step.tally, False
    is_only = tally.chain_first == NO_ORDER
    if is_only or step.stops[number].after == tally.chain_first:
        tally.chain_first = number
    if is_only or step.stops[number].before == tally.chain_last:
        tally.chain_last = number
    for index in range(tally.queued):
        is_listed |= step.removed[index] == number
    if not is_listed:
        step.removed[tally.queued] = number
        tally.queued += 1

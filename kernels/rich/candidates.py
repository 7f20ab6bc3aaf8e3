"""Finding the few positions at which an order's insertion is worth pricing in full.

An *anchor* is a stop beside which the order might go. The anchors are screened by load and time,
and the more promising side of each that passes gets an estimate of its cost. Such a
*candidate* is one number, with the estimate above the stop that the order would go behind.
"""

from ..common.device import HUGE, inline_function, prefetch, wide
from ..common.problem import MATRIX
from ..common.team import lane, sync, team_count, team_share, team_size
from ..hybrid.step import neighbour
from .data import LONGEST, ProblemData, legs_around, may_visit, with_matrix
from .segments import Segment, is_in_time, merge, running_cost, timing, visit
from .step import (
    ANCHORS_OF_A_STRING,
    BATCH,
    END,
    NOWHERE,
    ORDER,
    STOP_BITS,
    Step,
    Stop,
    end_of,
    own_segment,
    segment_up_to,
)

NEARBY, TRIED = 20, 10
"""Of so many neighbours, the nearest few beside which the order might fit are tried."""
NEAR = -BATCH
"""In place of a first stop to screen, this asks for the neighbours and the ruined routes."""
CACHED_NODES = 400
"""A larger matrix does not stay in a core's cache, so its entries are fetched ahead of their use.
"""
LATENESS_BITS = 2
"""In the choice of a side, lateness counts 2**LATENESS_BITS times as much as a detour."""


@inline_function
def has_choice_of_windows(data: ProblemData) -> bool:
    return data.contents.windows > data.contents.nodes


@inline_function
def hours_of(step: Step, number: int) -> Segment:
    """An order's segment, as if it were open from its first opening to its last closing."""
    data, stop = step.data, step.stops[number]
    if not has_choice_of_windows(data):
        return own_segment(stop)
    place = data.places[stop.node]
    closes = data.windows[place.first_window + place.windows - 1].closes
    return visit(data.windows[place.first_window].opens, closes, place.service, wide(1), wide(0))


@inline_function
def has_time(hours: Segment, stop: Stop, after: Stop, slack: int) -> bool:
    """Whether a visit between two stops would be at most so late, if travel took no time."""
    ready = max(stop.ready + hours.busy, hours.ready)
    return is_in_time(stop.ready, -slack, hours.latest) & is_in_time(
        ready, -slack, after.rest_latest
    )


@inline_function
def _anchor(step: Step, node: int, first: int, index: int) -> int:
    """A stop to screen: one of all but the routes' ends, or else a neighbour or a ruin's edge."""
    if first != NEAR:
        return first + index + step.slots * (first + index >= end_of(step, NOWHERE))
    if index < NEARBY:
        return neighbour(step, node, index)
    anchor = step.anchors[index - NEARBY]
    return step.stops[anchor].before if step.stops[anchor].type == END else anchor


@inline_function
def _screen(step: Step, number: int, first: int, count: int, overlooked: int) -> int:
    """Screen so many anchors, list those that pass among the keys, and return their number.

    On a CPU this takes no branch that could be mispredicted.
    """
    data, stops, base, found = step.data, step.stops, wide(0), wide(0)
    hours, node, slack = hours_of(step, number), stops[number].node, step.tally.time_slack
    demand, has_bans = stops[number].demand - step.tally.load_slack, data.contents.has_bans != 0
    row, is_scattered = node * data.problem.width, data.problem.width > CACHED_NODES
    neighbours = NEARBY if first == NEAR else 0
    while base < count:
        index, anchor, fits = base + lane(), wide(0), False
        if index < count:
            anchor = _anchor(step, node, first, index)
            stop = stops[anchor]
            before, after, route = stops[stop.before], stops[stop.after], step.routes[stop.route]
            fits = (stops[stop.trip].demand + demand <= route.capacity) & (index != overlooked)
            fits &= has_time(hours, stop, after, slack) | has_time(hours, before, stop, slack)
            if has_bans:
                fits &= may_visit(data, route.vehicle_type, node)
            if is_scattered:
                prefetch(data.problem.matrix, row + before.node)
                prefetch(data.problem.matrix, row + stop.node)
                prefetch(data.problem.matrix, row + after.node)
        if team_size() > 1:  # a lone lane stops at the last neighbour that is tried
            fits &= (team_count(fits)[0] < TRIED) | (index >= neighbours)
        earlier, passed = team_count(fits)
        if fits or team_size() == 1:
            step.keys[found + earlier] = anchor
        base, found = base + team_size(), found + passed
        base = max(base, neighbours) if found == TRIED else base
    return found


@inline_function
def _lateness(hours: Segment, stop: Stop, into: int, out: int, after: Stop) -> int:
    """The time warp of a visit between two stops, with legs that take so long."""
    ahead = merge(segment_up_to(stop), (wide(0), into), hours)
    return merge(ahead, (wide(0), out), timing(wide(0), wide(0), after.rest_latest)).warp


@inline_function
def _candidate(
    step: Step, is_simple: bool, node: int, hours: Segment, anchor: int, either_side: bool
) -> int:
    """The candidate just after an anchor or just before it, or HUGE if it would be too late.

    A problem `is_simple` if it has a matrix and only one profile.
    """
    data, stop = with_matrix(step.data) if is_simple else step.data, step.stops[anchor]
    before, after, route = step.stops[stop.before], step.stops[stop.after], step.routes[stop.route]
    first, there, back, onward = legs_around(
        data, wide(0) if is_simple else route.profile, before.node, stop.node, after.node, node
    )
    distance, travel = back[0] + onward[0] - stop.distance, back[1] + onward[1] - stop.travel
    late = _lateness(hours, stop, back[1], onward[1], after)
    early_distance = first[0] + there[0] - before.distance
    early_travel = first[1] + there[1] - before.travel
    early_late = _lateness(hours, before, first[1], there[1], stop)
    slack = step.tally.time_slack
    gain = distance - early_distance + travel - early_travel + (late - early_late << LATENESS_BITS)
    is_early = (
        either_side & (stop.type == ORDER) & (early_late <= slack) & ((gain > 0) | (late > slack))
    )
    distance = max(early_distance if is_early else distance, -LONGEST)
    travel = max(early_travel if is_early else travel, -LONGEST)
    estimate = running_cost(data.vehicle_types[route.vehicle_type], distance, travel, wide(0))
    candidate = estimate << STOP_BITS | (stop.before if is_early else anchor)
    return candidate if is_early | (late <= slack) else HUGE


@inline_function
def _estimate_all(step: Step, is_simple: bool, number: int, count: int, either_side: bool) -> int:
    node, hours, lowest = step.stops[number].node, hours_of(step, number), wide(HUGE)
    for index in team_share(count):
        candidate = _candidate(step, is_simple, node, hours, step.keys[index], either_side)
        step.keys[index], lowest = candidate, min(lowest, candidate)
    return lowest


@inline_function
def list_candidates(step: Step, number: int, first: int, overlooked: int) -> tuple[int, int]:
    """Put a batch's candidates among the keys. Return their number, and this lane's lowest."""
    count = NEARBY + ANCHORS_OF_A_STRING * step.tally.strings
    if first != NEAR:
        count = min(step.customers + step.slots + step.tally.reloads - first, BATCH)
    sync()
    count = _screen(step, number, first, count, overlooked)
    sync()
    is_simple = step.data.problem.metric == MATRIX and step.data.contents.has_profiles == 0
    if is_simple and team_size() == 1:  # a core gains much from a loop with no calls in it
        return count, _estimate_all(step, True, number, count, first == NEAR)
    return count, _estimate_all(step, False, number, count, first == NEAR)


@inline_function
def next_candidate(step: Step, count: int, last: int) -> int:
    """This lane's lowest candidate above the last one, or HUGE."""
    lowest = wide(HUGE)
    for index in team_share(count):
        lowest = min(lowest, step.keys[index] if step.keys[index] > last else HUGE)
    return lowest

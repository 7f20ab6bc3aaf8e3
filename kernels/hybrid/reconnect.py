"""Replacing two arcs by two others: 2-opt inside a route, and an exchange of tails between two.

Ruin and recreate moves a dozen customers at a time, so alone it cannot carry over a long stretch.
"""

from typing import NamedTuple

from ..common.device import device_function, inline_function, keep_out_of_line, wide
from ..common.streams import Dice, roll
from ..common.team import lane, sync, team_first, team_size
from .step import NEARBY, Step, added_excess, arc_between, connect, grow, note

CANDIDATES = 16
TRIES = 4


class Joint(NamedTuple):
    """New arcs from `one` to `other` and from `lead` to `rest`."""

    one: int
    other: int
    lead: int
    rest: int
    ahead: bool  # whether `one`'s route is read forwards, which only symmetric costs leave open
    other_ahead: bool
    cost: int  # the change; 0 for a pair that cannot be joined


@inline_function
def _draw_joint(step: Step, dice: Dice, attempt: int) -> Joint:
    """Between a random customer and one of its neighbours."""
    stops = step.stops
    one = roll(dice, 2 * attempt, step.customers)
    choice = roll(dice, 2 * attempt + 1, wide(4 * CANDIDATES))
    other = step.nearby[one * NEARBY + (choice >> 2)]
    ahead, other_ahead = not (step.symmetric and choice & 1), not (step.symmetric and choice & 2)
    rest = stops[one].after if ahead else stops[one].before
    lead = stops[other].before if other_ahead else stops[other].after
    cost = wide(0)
    turns = ahead != other_ahead and one != other
    if other < step.customers and (stops[one].route != stops[other].route or turns):
        cost = arc_between(step, one, other) + arc_between(step, lead, rest)
        cost -= stops[one if ahead else rest].arc + stops[lead if other_ahead else other].arc
    return Joint(one, other, lead, rest, ahead, other_ahead, cost)


@device_function
def _join(step: Step, origin: int, destination: int) -> None:
    connect(step.stops, origin, destination, arc_between(step, origin, destination))
    note(step.noted, origin)


@device_function
def _reverse(step: Step, before: int, last: int) -> None:
    """The stops after `before`, up to `last`. Needs symmetric costs."""
    keep_out_of_line()
    stops = step.stops
    first, beyond = stops[before].after, stops[last].after
    stop, onward, arc = first, stops[first].after, stops[first].arc
    while stop != last:
        following, next_arc = stops[onward].after, stops[onward].arc
        connect(stops, onward, stop, arc)
        note(step.noted, onward)
        stop, onward, arc = onward, following, next_arc
    _join(step, before, last)
    _join(step, first, beyond)


@inline_function
def _comes_first(step: Step, one: int, other: int) -> bool:
    """Of two stops of a route. Walking from both finds out within the distance between them."""
    if max(one, other) >= step.customers:
        return one > other
    mine, theirs = one, other
    while mine != other and theirs != one and max(mine, theirs) < step.customers:
        mine, theirs = step.stops[mine].after, step.stops[theirs].after
    return mine == other or theirs >= step.customers


@inline_function
def _two_opt(step: Step, joint: Joint, allowance: int, rate: int) -> tuple[bool, int]:
    number = step.stops[joint.one].route
    excess = added_excess(step.problem, step.routes[number], wide(0), joint.cost)
    if joint.cost + rate * excess > allowance:
        return False, wide(0)
    sync()
    if lane() == 0:
        cut, other_cut = (joint.one, joint.other) if joint.ahead else (joint.rest, joint.lead)
        if not _comes_first(step, cut, other_cut):
            cut, other_cut = other_cut, cut
        _reverse(step, cut, other_cut)
        step.routes[number].length += joint.cost
    sync()
    return True, excess


@inline_function
def _tail(step: Step, stop: int, forward: bool) -> tuple[int, int, int]:
    """The customers, load and length from `stop` to the depot, in either direction."""
    stops = step.stops
    count = load = length = wide(0)
    while stop < step.customers:
        onward = stops[stop].after if forward else stops[stop].before
        count, load = count + 1, load + stops[stop].demand
        length += stops[stop if forward else onward].arc
        stop = onward
    return count, load, length + count * step.problem.service


@device_function
def _attach(step: Step, before: int, stop: int, count: int) -> None:
    """Let a route end, after `before`, with so many customers of another from `stop` on."""
    keep_out_of_line()
    stops, route = step.stops, step.stops[before].route
    if count > 0:
        _join(step, before, stop)
    for _ in range(count):
        stops[stop].route = route
        note(step.noted, stop)
        before, stop = stop, stops[stop].after
    _join(step, before, step.customers + route)


@inline_function
def _exchange_tails(step: Step, joint: Joint, allowance: int, rate: int) -> tuple[bool, int]:
    problem, stops, routes = step.problem, step.stops, step.routes
    route, other_route = stops[joint.one].route, stops[joint.other].route
    count, load, length = _tail(step, joint.rest, joint.ahead)
    other_count, other_load, other_length = _tail(step, joint.other, joint.other_ahead)
    more_load = other_load - load
    more_length = other_length - length + arc_between(step, joint.one, joint.other)
    more_length -= stops[joint.one if joint.ahead else joint.rest].arc
    excess = added_excess(problem, routes[route], more_load, more_length)
    excess += added_excess(problem, routes[other_route], -more_load, joint.cost - more_length)
    empties = count == 0 and joint.lead >= step.customers
    if joint.cost + rate * excess > allowance or (empties and problem.use_all != 0):
        return False, wide(0)
    sync()
    if lane() == 0:
        for number, forward in ((route, joint.ahead), (other_route, joint.other_ahead)):
            if not forward:
                _reverse(step, step.customers + number, stops[step.customers + number].before)
        _attach(step, joint.one, joint.other, other_count)
        _attach(step, joint.lead, joint.rest, count)
        grow(routes, route, other_count - count, more_load, more_length)
        grow(routes, other_route, count - other_count, -more_load, joint.cost - more_length)
    sync()
    return True, excess


@inline_function
def reconnect(step: Step, allowance: int, rate: int, dice: Dice) -> tuple[bool, int, int]:
    """Try the first of a few joints whose cost is allowed.

    Returns whether it was made, and the change in cost and in excess.
    """
    attempt = wide(0)
    while attempt < TRIES:
        cost = _draw_joint(step, dice, min(attempt + lane(), TRIES - 1)).cost
        passed = team_first(cost != 0 and cost <= allowance)
        attempt += passed
        if passed < team_size():
            break
    if attempt >= TRIES:
        return False, wide(0), wide(0)
    joint = _draw_joint(step, dice, attempt)
    if step.stops[joint.one].route == step.stops[joint.other].route:
        made, excess = _two_opt(step, joint, allowance, rate)
    else:
        made, excess = _exchange_tails(step, joint, allowance, rate)
    return made, joint.cost, excess

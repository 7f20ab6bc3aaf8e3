"""Moves that replace a leg or two: swapping tails, reversing a stretch, and splitting a route.

A quick look at the new legs picks the move. Refreshing its routes then judges it in full.
"""

from ..common.device import HUGE, inline_function, wide
from ..common.streams import Dice, roll
from ..common.team import lane, sync, team_min, team_size
from ..hybrid.step import neighbour
from .step import NOWHERE, Step, equip, first_reload, has_room_for_a_route, join, open_route, touch
from .world import LONGEST, NO_VEHICLE, RATE_BITS, Kind, leg

CANDIDATES = 16
SPLITTING = 0
"""The attempt that tries it."""


@inline_function
def _joint(step: Step, attempt: int, dice: Dice) -> tuple[int, int]:
    """A customer, and a near one to follow it."""
    one = roll(dice, 2 * attempt, step.customers)
    rank = roll(dice, 2 * attempt + 1, wide(CANDIDATES))
    return one, neighbour(step, step.stops[one].node, rank)


@inline_function
def _cost_of(kind: Kind, distance: int, travel: int) -> int:
    """Of so much more, if no wait changed."""
    distance, travel = max(min(distance, LONGEST), -LONGEST), max(min(travel, LONGEST), -LONGEST)
    return (
        kind.per_distance * distance + (kind.per_travel + kind.per_duration) * travel >> RATE_BITS
    )


@inline_function
def _promises(step: Step, number: int, other_number: int, allowance: int) -> bool:
    world, stops = step.world, step.stops
    one, other = stops[number], stops[other_number]
    if one.route == NOWHERE or other.route == NOWHERE or one.after == other_number:
        return False
    route, rival, rest = step.routes[one.route], step.routes[other.route], stops[one.after]
    kind, lead = world.kinds[route.kind], stops[other.before]
    if one.route == other.route:
        due, origin, destination, cut = other.closes, rest, stops[other.after], other
        fits = one.after < step.customers and one.busy < other.busy and other.opens <= rest.closes
    else:
        due, origin, destination, cut = other.rest_latest, lead, rest, lead
        fits = kind.end == world.kinds[rival.kind].end and lead.ready <= rest.rest_latest
        fits &= one.carried + stops[other.trip].demand - lead.carried <= route.capacity
        fits &= lead.carried + stops[one.trip].demand - one.carried <= rival.capacity
        # No trip may be left empty, unless it is the whole route.
        ends = min(other.before, one.after), max(other.before, one.after)
        fits &= ends[0] < step.customers or ends[1] < first_reload(step)
    if not fits or one.ready > due:
        return False
    (into, arrival), (out, onward) = (
        leg(world, one.node, other.node),
        leg(world, origin.node, destination.node),
    )
    more = _cost_of(
        kind, into + out - one.distance - cut.distance, arrival + onward - one.travel - cut.travel
    )
    in_time = one.route == other.route or lead.ready + onward <= rest.rest_latest
    return more <= allowance and one.ready + arrival <= due and in_time


@inline_function
def _may_split(step: Step, number: int, allowance: int) -> bool:
    """So that a like vehicle takes over after this customer. Insertion alone opens too few."""
    world, one = step.world, step.stops[number]
    kind, rest = world.kinds[step.routes[one.route].kind], step.stops[one.after]
    if one.route == NOWHERE or one.after >= step.customers or not has_room_for_a_route(step):
        return False
    (home, back), (out, onward) = leg(world, one.node, kind.end), leg(world, kind.start, rest.node)
    more = _cost_of(kind, home + out - one.distance, back + onward - one.travel)
    return step.idle[kind.pool] > 0 and kind.fixed + more <= allowance


@inline_function
def _split(step: Step, one: int) -> None:
    stops, tail = step.stops, step.customers + step.slots + step.stops[one].route
    head = open_route(step, step.routes[stops[one].route].kind)
    join(step, stops[tail].before, head + step.slots)
    join(step, head, stops[one].after)
    join(step, one, tail)


@inline_function
def _reverse(step: Step, one: int, other: int) -> None:
    first, beyond = step.stops[one].after, step.stops[other].after
    last, at = one, other
    while last != first:
        back = step.stops[at].before
        join(step, last, at)
        last, at = at, back
    join(step, first, beyond)


@inline_function
def _swap_tails(step: Step, one: int, other: int) -> None:
    stops, rival = step.stops, step.stops[other].route
    tail = step.customers + step.slots + stops[one].route
    rival_tail = step.customers + step.slots + rival
    rest, lead = stops[one].after, stops[other].before
    last, rival_last = stops[tail].before, stops[rival_tail].before
    if rest == tail:
        last = lead
        if lead >= step.customers:
            equip(step, rival, wide(NO_VEHICLE))
    else:
        join(step, lead, rest)
    join(step, one, other)
    join(step, rival_last, tail)
    join(step, last, rival_tail)


@inline_function
def reconnect(step: Step, attempts: int, allowance: int, dice: Dice) -> bool:
    """Makes the first of a few attempts that looks affordable, if there is one."""
    chosen, base = wide(HUGE), wide(0)
    while chosen == HUGE and base < attempts:
        attempt, base = base + lane(), base + team_size()
        if attempt < attempts:
            one, other = _joint(step, attempt, dice)
            if attempt == SPLITTING:
                chosen = attempt if _may_split(step, one, allowance) else HUGE
            else:
                chosen = attempt if _promises(step, one, other, allowance) else HUGE
        chosen = team_min(chosen)
    if chosen == HUGE:
        return False
    sync()
    if lane() == 0:
        one, other = _joint(step, chosen, dice)
        touch(step, step.stops[one].route)
        if chosen == SPLITTING:
            _split(step, one)
        elif step.stops[one].route == step.stops[other].route:
            _reverse(step, one, other)
        else:
            touch(step, step.stops[other].route)
            _swap_tails(step, one, other)
    return True

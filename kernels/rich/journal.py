"""Accepting a move or undoing it, by copying the routes that it touched one way or the other."""

from ..common.device import inline_function
from ..common.team import lane, sync, team_share, team_size
from .loads import refresh_cargo
from .step import NOWHERE, Lists, Step, end_of, first_reload, start_of


@inline_function
def _copy_by_walking(step: Step, source: Lists, target: Lists) -> None:
    for index in range(step.tally.touched):
        at, end = start_of(step, step.touched[index]), end_of(step, step.touched[index])
        while at != end:
            target.stops[at], at = source.stops[at], source.stops[at].after
        target.stops[end] = source.stops[end]
    for index in range(step.tally.queued):
        target.stops[step.removed[index]] = source.stops[step.removed[index]]


@inline_function
def _copy_side_by_side(step: Step, source: Lists, target: Lists) -> None:
    """A GPU would wait for its memory at every stop of a walk, so its lanes look at all stops."""
    for number in team_share(first_reload(step)):
        if step.routes[step.stops[number].route].touched != 0:
            target.stops[number] = source.stops[number]
    sync()
    for index in team_share(step.tally.queued):
        if step.stops[step.removed[index]].route == NOWHERE:
            target.stops[step.removed[index]] = source.stops[step.removed[index]]


@inline_function
def _copy_touched(step: Step, source: Lists, target: Lists) -> None:
    """Copy the touched routes with their stops, the queued orders, and the reloads that changed."""
    for index in team_share(step.tally.reloads):
        number = first_reload(step) + index
        route = step.stops[number].route
        if route == NOWHERE or step.routes[route].touched != 0:
            target.stops[number] = source.stops[number]
    if team_size() == 1:
        _copy_by_walking(step, source, target)
    else:
        _copy_side_by_side(step, source, target)
    sync()
    for index in team_share(step.tally.touched):
        number = step.touched[index]
        source.routes[number].touched = 0
        target.routes[number] = source.routes[number]


@inline_function
def _give_back_vehicles(step: Step) -> None:
    vehicle_types = step.data.vehicle_types
    for index in range(step.tally.touched):
        number = step.touched[index]
        taken, had = step.routes[number].vehicle_type, step.accepted.routes[number].vehicle_type
        if taken != had:
            step.idle[vehicle_types[taken].pool] += 1
            step.idle[vehicle_types[had].pool] -= 1


@inline_function
def settle(step: Step, accepts: bool) -> None:
    tally, contents, present = step.tally, step.data.contents, Lists(step.stops, step.routes)
    source, target = (present, step.accepted) if accepts else (step.accepted, present)
    sync()
    if not accepts and lane() == 0:
        _give_back_vehicles(step)
    sync()
    _copy_touched(step, source, target)
    sync()
    if not accepts and contents.loads > contents.simple_loads:  # the cargo has no copy
        for index in team_share(tally.touched):
            for load in range(contents.simple_loads, contents.loads):
                refresh_cargo(step, step.touched[index], load)
    sync()
    if lane() == 0:
        tally.touched = tally.queued = tally.strings = 0
        tally.cost = tally.excess = tally.penalties = tally.violation = tally.broken = 0
    sync()


@inline_function
def keep_accepted(step: Step) -> None:
    """Make the last accepted state the offspring, for now."""
    for number in team_share(first_reload(step) + step.tally.reloads):
        stop = step.accepted.stops[number]
        step.kept[2 * number], step.kept[2 * number + 1] = stop.after, stop.choice
    sync()

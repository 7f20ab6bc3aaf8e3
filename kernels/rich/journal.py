"""Accepting a move or undoing it. Only links are saved, and the summaries are worked out again."""

from ..common.device import inline_function
from ..common.team import lane, sync, team_share
from .step import NOWHERE, Step, equip, first_reload, leave, reload_at, use_window
from .summaries import refresh_touched


@inline_function
def _save(step: Step) -> None:
    for index in team_share(step.tally.queued):
        number = step.removed[index]
        if step.stops[number].route == NOWHERE:
            step.accepted[number].after = number
    for index in team_share(step.tally.touched):
        at = step.customers + step.touched[index]
        tail = at + step.slots
        while at != tail:
            stop, link = step.stops[at], step.accepted[at]
            link.mark, link.distance, link.travel = stop.mark, stop.distance, stop.travel
            link.after = stop.after
            at = stop.after


@inline_function
def _restore(step: Step) -> None:
    world, stops, tally = step.world, step.stops, step.tally
    for index in team_share(tally.queued):
        number = step.removed[index]
        leave(step, number)
        use_window(world, stops[number], step.accepted[number].mark)
    for index in team_share(tally.reloads):
        if step.routes[stops[first_reload(step) + index].route].touched != 0:
            leave(step, first_reload(step) + index)
    sync()
    if lane() == 0:
        for index in range(tally.touched):
            number = step.touched[index]
            kind = step.accepted[step.customers + number].mark
            if kind != step.routes[number].kind:
                equip(step, number, kind)
    sync()
    for index in team_share(tally.touched):
        at = step.customers + step.touched[index]
        tail = at + step.slots
        while at != tail:
            stop, link = stops[at], step.accepted[at]
            if at >= first_reload(step):
                reload_at(world, stop, link.mark)
            stop.after, stop.distance, stop.travel = link.after, link.distance, link.travel
            stops[link.after].before = at
            at = stop.after
    refresh_touched(step)


@inline_function
def settle(step: Step, accepts: bool) -> None:
    tally = step.tally
    sync()
    if accepts:
        _save(step)
    else:
        _restore(step)
    for index in team_share(tally.touched):
        route = step.routes[step.touched[index]]
        route.touched, route.accepted_cost = 0, route.cost
    sync()
    if lane() == 0:
        tally.touched = tally.queued = tally.strings = 0
        tally.cost = tally.excess = tally.fines = tally.broken = 0
    sync()


@inline_function
def keep_accepted(step: Step) -> None:
    """Make the last accepted state the offspring, for now."""
    for number in team_share(first_reload(step) + step.tally.reloads):
        link = step.accepted[number]
        step.kept[2 * number], step.kept[2 * number + 1] = link.after, link.mark
    sync()

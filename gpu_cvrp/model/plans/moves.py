"""Moving orders by hand. A move may break a rule, but never a lock or the past."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..amounts import name_some
from ..problems.problem import Problem
from .duty_rules import violations_of_duties
from .route import Route, route_through, without_empty_trips
from .route_schedule import route_schedules
from .rules import violations_of
from .schedule import Schedule, evaluate

TRIED_POSITIONS = 40
"""The best position is sought among so many, which have the shortest detours."""


def idle_types(schedule: Schedule) -> dict[str, int]:
    """For each name among the vehicles that have no route, a type that could drive a new one."""
    used = Counter(route.vehicle_type.entry for route in schedule.routes)
    idle = [
        (str(one.vehicle.name), index) for index, one in enumerate(schedule.problem.vehicle_types)
        if used[one.entry] < (one.vehicle.count or math.inf)
    ]  # fmt: skip
    return {name: next(at for own, at in idle if own == name) for name in dict(idle)}


def moved(
    schedule: Schedule, places: list[int], number: int | None, vehicle: Any, position: int | None
) -> Schedule:
    """The plan with some orders on the route of this number, on a new one, or on none.

    `position` counts the stops that the route has now. Without it they go where they do least harm.
    """
    problem, routes = schedule.problem, [one.route for one in schedule.routes]
    if number is not None and (vehicle is not None or number > len(routes)):
        raise InputError(f"Name either a vehicle, or one of the {len(routes)} route(s).")
    if vehicle is not None:
        if (vehicle_type := idle_types(schedule).get(str(vehicle))) is None:
            raise InputError(f'No vehicle called "{vehicle}" is idle.')
        routes.append(route_through(problem, [], vehicle_type))
        number = len(routes)
    present = [] if number is None else routes[number - 1].places
    places = _with_other_ends(problem, places, present)
    fixed = problem.promised if number else problem.owners
    if held := [problem.ids[place] for place in places if place in fixed]:
        raise InputError(f"{name_some(held)} cannot move: it is locked, begun or on board.")
    routes = [
        _through(problem, one, [at for at in one.places if at not in places]) for one in routes
    ]
    if number is not None:
        position = position and sum(place not in places for place in present[:position])
        routes[number - 1] = _inserted(problem, routes[number - 1], places, position)
        for violation in violations_of_duties(*route_schedules(problem, [routes[number - 1]])):
            raise InputError(f"That cannot be: the route {violation.text}.")
    after = evaluate(problem, [one for one in map(without_empty_trips, routes) if one.stops])
    if math.isinf(after.cost):
        raise InputError("There is no road for that route.")
    return after


def _with_other_ends(problem: Problem, places: list[int], staying: Sequence[int]) -> list[int]:
    """A shipment's other end comes along, unless it is on the route already."""
    ends = (end for place in places for end in problem.ends_with(place))
    return list(dict.fromkeys(end for end in ends if end in places or end not in staying))


def _through(problem: Problem, route: Route, places: list[int]) -> Route:
    return route_through(problem, places, route.vehicle_type)


def _inserted(problem: Problem, route: Route, places: list[int], position: int | None) -> Route:
    stops, positions = route.places, [position or 0]
    if position is None and stops:
        (schedule,) = route_schedules(problem, [route])
        path, distances = np.array(schedule.places), schedule.vehicle_type.profile.distances
        first, last = (np.full(len(path) - 1, place) for place in (places[0], places[-1]))
        direct = np.nan_to_num(schedule.legs[1:], posinf=0)
        detours = distances(path[:-1], first) + distances(last, path[1:]) - direct
        positions = np.argsort(detours, kind="stable")[:TRIED_POSITIONS].tolist()
    tried = [_through(problem, route, [*stops[:at], *places, *stops[at:]]) for at in positions]
    return min(
        route_schedules(problem, tried),
        key=lambda one: (any(violations_of_duties(one)), len(list(violations_of(one))), one.cost),
    ).route

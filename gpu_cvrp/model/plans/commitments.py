"""Giving a problem's vehicles the duties that follow from earlier plans."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...errors import InfeasibleError
from ..amounts import name_some
from ..problems.duties import Duty
from ..problems.problem import Problem
from .assignment import GivenPlan, GivenTimes, assign_vehicles
from .past import past_of
from .route import Route, route_through, without_empty_trips
from .route_schedule import route_schedules

log = logging.getLogger(__name__)

Unit = tuple[int, int]
"""One vehicle is an entry of the fleet, and a number among that entry's vehicles."""


class Commitment(NamedTuple):
    duty: Duty
    start: Any = None  # the id of its depot, if it may no longer choose


def commitments_of(problem: Problem, plan: GivenPlan, now: float | None) -> dict[Unit, Commitment]:
    """The duties that the locks and the past of today's plan give the vehicles of its routes."""
    place_of, numbers, routes = {str(name): at for at, name in enumerate(problem.ids)}, [], []
    known, indices = set(place_of), []
    for number, stops in enumerate(plan.routes):
        places = {}
        for at, name in enumerate(map(str, stops)):
            if (place := place_of.get(name)) is not None:
                places[at] = place if problem.places.is_depot[place] else place_of.pop(name)
        if (route := without_empty_trips(route_through(problem, places.values()))).stops:
            numbers.append(number)
            routes.append(route)
            indices.append(_indices_of(route.places, places))
    if lost := sorted(plan.locked - known):
        log.warning(f"The plan locks {name_some(lost)}, which the orders no longer have.")
    routes = assign_vehicles(problem, routes, [plan.choices[number] for number in numbers])
    found, used = {}, Counter[int]()
    for number, own, schedule in zip(
        numbers, indices, route_schedules(problem, routes), strict=True
    ):
        orders = [stop.place for stop in schedule.route.stops if stop.type.is_at_a_customer]
        is_closed, entry = number in plan.closed, schedule.vehicle_type.entry
        times = _times_at(plan.times[number], own) if plan.times else None
        duty = Duty(
            tuple(schedule.route.places),
            tuple(stop for stop in plan.routes[number] if str(stop) not in known),
            tuple(at for at in orders if is_closed or str(problem.ids[at]) in plan.locked),
            is_closed, None if now is None else past_of(schedule, times, now),
        )  # fmt: skip
        if plan.choices[number] != [] and used[entry] != schedule.vehicle.count:
            start = problem.id_of(schedule.vehicle_type.start) if duty.bound else None
            found[entry, used[entry]] = Commitment(duty, start)
            used[entry] += 1
        elif duty.bound:
            raise InfeasibleError(
                f"{problem.name}: route {number + 1} of the plan is locked or under way, and the "
                "fleet does not have its vehicle. Add that vehicle, or unlock the route.",
                proved=True,
            )
    return found


def _indices_of(kept: Sequence[int], places: dict[int, int]) -> list[int]:
    """Where the places that were kept stand on the plan's route."""
    left = iter(places.items())
    return [next(at for at, place in left if place == wanted) for wanted in kept]


def _times_at(times: GivenTimes, indices: Sequence[int]) -> GivenTimes:
    arrivals, departures = ([own[at] for at in indices] for own in times[1:3])
    return times._replace(arrivals=arrivals, departures=departures)


def committed(problem: Problem, commitments: dict[Unit, Commitment], now: float | None) -> Problem:
    """The problem in which each of these vehicles is an entry of the fleet by itself."""
    fleet, duties = [], list[Duty | None]()
    for entry, vehicle in enumerate(problem.fleet):
        own = [commitments[unit] for unit in sorted(commitments) if unit[0] == entry]
        for duty, start in own:
            fleet.append(replace(vehicle, count=1, start=vehicle.start if start is None else start))
            duties.append(duty)
        if vehicle.count != len(own):
            fleet.append(replace(vehicle, count=vehicle.count and vehicle.count - len(own)))
            duties.append(None)
    return replace(
        problem, fleet=tuple(fleet), duties=duties, now=now, uncommitted=problem, best_known=None
    )


def planned_routes(problem: Problem) -> list[Route]:
    """The routes that the duties hold, each from its best depot."""
    choices = defaultdict(list)
    for index, vehicle_type in enumerate(problem.vehicle_types):
        if vehicle_type.duty and vehicle_type.duty.planned:
            choices[vehicle_type.entry, vehicle_type.duty.planned].append(index)
    routes = [route_through(problem, places) for _, places in choices]
    return assign_vehicles(problem, routes, list(choices.values()))

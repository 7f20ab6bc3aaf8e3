"""Giving a problem's vehicles the duties that follow from earlier plans."""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InfeasibleError
from ..amounts import at_most, name_some
from ..problems.duties import Duty
from ..problems.places import Orders
from ..problems.problem import Problem
from ..problems.records import Vehicle
from .assignment import assign_vehicles
from .cargo import Cargo, cargo_of
from .courses import Course, course_of, stop_to_pass
from .given import GivenPlan
from .route import Route, route_through
from .route_schedule import route_schedules

log = logging.getLogger(__name__)

MOST_DOUBTS = 5

Unit = tuple[int, int]
"""One vehicle is an entry of the fleet, and a number among that entry's vehicles."""


class Commitment(NamedTuple):
    duty: Duty
    start: Any = None  # the id of its depot, if it may no longer choose


def commitments_of(problem: Problem, plan: GivenPlan, now: float | None) -> dict[Unit, Commitment]:
    """The duties that the locks and the past of today's plan give the vehicles of its routes."""
    free = {str(name): at for at, name in enumerate(problem.ids)}
    known = set(free)
    if lost := sorted(plan.locked - known):
        log.warning(f"The plan locks {name_some(lost)}, which the orders no longer have.")
    found, used, doubts = {}, Counter[int](), list[str]()
    for number, course in _courses(problem, plan, free, now):
        is_closed, cargo = number in plan.closed, Cargo(frozenset(), (), ())
        orders = [at for at in course.places if not problem.places.is_depot[at]]
        locked = [at for at in orders if is_closed or str(problem.ids[at]) in plan.locked]
        if now is not None:
            course, cargo = _loaded(problem, course, free, locked, now)
        duty = Duty(
            planned=tuple(course.places),
            cancelled=tuple(stop for stop in plan.routes[number] if str(stop) not in known),
            locked=tuple(locked),
            is_closed=is_closed,
            past=course.past and course.past._replace(aboard=cargo.aboard),
            leftovers=cargo.leftovers,
        )
        doubts += cargo.doubts
        if (index := _vehicle_type_of(problem, plan, number, course, used)) is None:
            _require_unbound(problem, duty, number)
        elif duty.planned or duty.leftovers:
            vehicle_type = problem.vehicle_types[index]
            start = problem.id_of(vehicle_type.start) if duty.bound or duty.leftovers else None
            found[vehicle_type.entry, used[vehicle_type.entry]] = Commitment(duty, start)
            used[vehicle_type.entry] += 1
    for doubt in at_most(doubts, MOST_DOUBTS):
        log.warning(doubt)
    return found


def _courses(
    problem: Problem, plan: GivenPlan, free: dict[str, int], now: float | None
) -> Iterator[tuple[int, Course]]:
    """Each route's index and course, with the empty ones last. It takes its orders from `free`."""
    courses, is_depot = [], problem.places.is_depot
    for number, stops in enumerate(plan.routes):
        places = {}
        for at, name in enumerate(map(str, stops)):
            if (place := free.get(name)) is not None:
                places[at] = place if is_depot[place] else free.pop(name)
        courses.append(course_of(problem, plan.route(number), places, now))
    routes = [route_through(problem, course.places) for course in courses]
    schedules = route_schedules(problem, assign_vehicles(problem, routes, plan.choices))
    numbers = [number for number, course in enumerate(courses) if course.places]
    for number, schedule in zip(numbers, schedules, strict=True):
        yield number, courses[number].followed(schedule, now)
    yield from ((number, course) for number, course in enumerate(courses) if not course.places)


def _loaded(
    problem: Problem, course: Course, free: dict[str, int], locked: Collection[int], now: float
) -> tuple[Course, Cargo]:
    """A course with its cargo. The vehicle passes by a stop for whose goods it has no room."""
    cargo = cargo_of(problem, course, free, now)
    if course.schedule is None or course.past is None or not cargo.leftovers:
        return course, cargo
    route = course.schedule.route
    unserved = course.schedule.goods_of(cargo.aboard, len(course.past.places))
    leftovers = (*(one for one in cargo.leftovers if one.since is not None), *unserved)
    (laden,) = route_schedules(problem, [route._replace(leftovers=leftovers)])
    if (place := stop_to_pass(course._replace(schedule=laden), now, locked)) is None:
        return course, cargo
    passed = problem.ends_with(place)
    known = {index: at for index, at in course.known.items() if at not in passed}
    course = course_of(problem, course.given, known, now)
    if course.places:
        rest = route_through(problem, course.places, route.vehicle_type)
        course = course.followed(route_schedules(problem, [rest])[0], now)
    return _loaded(problem, course, free | {str(problem.ids[place]): place}, locked, now)


def _vehicle_type_of(
    problem: Problem, plan: GivenPlan, number: int, course: Course, used: Counter[int]
) -> int | None:
    """The type of a route's vehicle, unless the fleet has no such vehicle left."""
    types, choices = problem.vehicle_types, plan.choices[number]
    if choices != [] and course.schedule is not None:
        choices = [course.schedule.route.vehicle_type]
    indices = range(len(types)) if choices is None else choices
    return next((at for at in indices if used[types[at].entry] != types[at].vehicle.count), None)


def _require_unbound(problem: Problem, duty: Duty, number: int) -> None:
    if duty.bound:
        raise InfeasibleError(
            f"{problem.name}: route {number + 1} of the plan is locked or under way, and the "
            "fleet does not have its vehicle. Add that vehicle, or unlock the route.",
            proved=True,
        )


def committed(problem: Problem, commitments: dict[Unit, Commitment], now: float | None) -> Problem:
    """The problem in which each of these vehicles is an entry of the fleet by itself."""
    fleet, duties, by_entry = [], list[Duty | None](), defaultdict(list)
    for unit in sorted(commitments):
        by_entry[unit[0]].append(commitments[unit])
    for entry, vehicle in enumerate(problem.fleet):
        own = by_entry[entry]
        for duty, start in own:
            alone = replace(vehicle, count=1, start=vehicle.start if start is None else start)
            fleet.append(_once_it_is_back(problem, alone, duty))
            duties.append(duty)
        if vehicle.count != len(own):
            fleet.append(replace(vehicle, count=vehicle.count and vehicle.count - len(own)))
            duties.append(None)
    return replace(
        problem, fleet=tuple(fleet), duties=duties, now=now, uncommitted=problem, best_known=None,
        orders=_released_when_back(problem, duties, now),
    )  # fmt: skip


def _once_it_is_back(problem: Problem, vehicle: Vehicle, duty: Duty) -> Vehicle:
    """A vehicle that is out on a trip with no orders left can work again only after that trip.

    If that was its last, and does not lead back to its depot, its day is over.
    """
    if not (returns := [one.back or 0 for one in duty.leftovers if one.since is None]):
        return vehicle
    stays_away = vehicle.open_end or problem.open_routes or vehicle.end not in (None, vehicle.start)
    if stays_away and duty.planned == (duty.past.places if duty.past else ()):
        orders = len(duty.planned) - int(problem.places.is_depot[list(duty.planned)].sum())
        return replace(vehicle, max_stops=orders)
    opens, closes = vehicle.shift
    return vehicle if duty.past else replace(vehicle, shift=(max(opens, *returns), closes))


def _released_when_back(problem: Problem, duties: list[Duty | None], now: float | None) -> Orders:
    """Goods that are on their way back to a depot can be loaded again once they are there."""
    leftovers = (one for duty in duties if duty for one in duty.leftovers)
    times = {str(one.id): one.back for one in leftovers if (one.back or 0) > (now or 0)}
    if not times:
        return problem.orders
    release = problem.orders.release.copy()
    for place in np.flatnonzero(problem.orders.delivery.any(1)).tolist():
        release[place] = max(release[place], times.get(str(problem.ids[place])) or 0)
    return replace(problem.orders, release=release)


def planned_routes(problem: Problem) -> list[Route]:
    """The routes that the duties hold, each from its best depot."""
    choices = defaultdict(list)
    for index, vehicle_type in enumerate(problem.vehicle_types):
        if vehicle_type.duty and vehicle_type.duty.planned:
            choices[vehicle_type.entry, vehicle_type.duty.planned].append(index)
    routes = [route_through(problem, places) for _, places in choices]
    return assign_vehicles(problem, routes, list(choices.values()))

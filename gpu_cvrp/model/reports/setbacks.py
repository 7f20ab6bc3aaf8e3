"""What the day so far has left a plan with: goods that come back, and late breaks or stops."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ..amounts import exceeds, name_some, plain
from ..plans.driven import QUICKEST_DRIVE, Rounding
from ..plans.route_schedule import RouteSchedule
from ..plans.schedule import Schedule
from ..problems.duties import Leftover
from ..problems.problem import Problem


class Carried(NamedTuple):
    """A leftover on its vehicle."""

    vehicle: Any
    start: Any
    route: int | None  # its number, if the vehicle has a route
    leftover: Leftover


class LateBreak(NamedTuple):
    vehicle: Any
    route: int
    name: Any
    due: float  # when it had to begin at the latest
    begins: float | None  # None if the route does not have it


def leftovers_of(schedule: Schedule) -> list[Carried]:
    problem, found = schedule.problem, list[Carried]()
    routes = {one.vehicle_type.entry: (k, one) for k, one in enumerate(schedule.routes, 1)}
    for entry, duty in enumerate(problem.duties):
        vehicle, (number, route) = problem.fleet[entry], routes.get(entry, (None, None))
        own = [one for one in duty.leftovers if one.since is None] if duty else []
        if route:
            own += [_with_its_return(route, one) for one in route.leftovers]
        elif own:  # one time for all says that they are on one vehicle
            back = max(one.back or 0 for one in own)
            own = [one._replace(back=back) for one in own]
        found += (Carried(vehicle.name, vehicle.start, number, one) for one in own)
    return found


def _with_its_return(route: RouteSchedule, leftover: Leftover) -> Leftover:
    end = route.end_of_trip(leftover.since or 0)
    return leftover._replace(back=route.visits[end].arrival if end in route.shown else None)


def late_breaks_of(route: RouteSchedule, number: int) -> Iterator[LateBreak]:
    for owed, made_up in route.past.overdue if route.past else ():
        begins = next((pause.begins for pause in route.pauses if pause.rest == made_up), None)
        yield LateBreak(route.vehicle.name, number, owed.name, owed.windows[-1][1], begins)


def setbacks_in_words(schedule: Schedule) -> list[str]:
    problem, lines = schedule.problem, list[str]()
    for number, route in enumerate(schedule.routes, 1):
        whose = f"{route.vehicle.name} (route {number})"
        for late in late_breaks_of(route, number):
            what = "its break" if late.name == "break" else f'its break "{late.name}"'
            fate = "It is missed, since the route cannot make up for it."
            if late.begins is not None:
                fate = f"It is taken at {problem.shown(late.begins)} instead."
            due = f"which was to begin by {problem.shown(late.due)}"
            lines.append(f"The times of {whose} pass over {what}, {due}. {fate}")
        if late_stops := _late_stops(route):
            lines.append(f"The times of {whose} miss the window of {name_some(late_stops)}.")
        if rushed := _rushed_stops(route):
            lines.append(
                f"By the plan's times, {whose} reached {name_some(rushed)} sooner than it can. "
                "Empty any time that is not the real one."
            )
    goods: dict[str, list[Leftover]] = {}
    for name, _, at, leftover in leftovers_of(schedule):
        if any(leftover.amounts):
            goods.setdefault(name if at is None else f"{name} (route {at})", []).append(leftover)
    return lines + [f"{whose} {_coming_back(problem, own)}." for whose, own in goods.items()]


def _late_stops(route: RouteSchedule) -> list[Any]:
    """The fixed stops whose real times are after their windows."""
    problem, past = route.problem, route.past
    pairs = zip(past.places, past.visits[1:], strict=True) if past else ()
    return [
        problem.ids[place]
        for place, visit in pairs
        if exceeds(visit.arrival, problem.places.windows[place][-1][1])
    ]


def _rushed_stops(route: RouteSchedule) -> list[Any]:
    """The fixed stops whose times may be the planned ones, which a delay has overtaken."""
    slack = Rounding(route.problem.clock is not None).step
    return [
        route.problem.ids[route.places[at]]
        for at, (last, visit) in enumerate(pairwise(route.past.visits if route.past else ()), 1)
        if visit.arrival + slack - last.departure < QUICKEST_DRIVE * route.travel_times[at]
    ]


def _coming_back(problem: Problem, leftovers: list[Leftover]) -> str:
    totals = map(sum, zip(*(one.amounts for one in leftovers), strict=True))
    amounts = [f"{name} {plain(own)}" for name, own in zip(problem.load_names, totals, strict=True)]
    verb = "keeps aboard" if leftovers[-1].back is None else "brings back"
    return f"{verb} the goods of {name_some([one.id for one in leftovers])} ({', '.join(amounts)})"

"""A plan as each driver needs it: from the depot, stop by stop, and home."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..amounts import plain
from ..labels import is_filled
from ..plans.route_schedule import RouteSchedule
from ..plans.solution import Solution
from ..problems import metrics
from ..problems.places import ActivityType
from ..problems.problem import Problem
from ..problems.records import ALWAYS
from .summary import figure, hours

NAVIGATION = "https://www.google.com/maps/dir/?api=1&travelmode=driving&destination={:.6f},{:.6f}"
"""Android and iOS phones open this link in a navigation app, or else in the browser."""
LONGEST_SHOWN_MINUTES = 1e9


class SheetStop(NamedTuple):
    place: int  # for a break, that of the stop before it
    is_depot: bool
    cells: list[Any]  # the first is the stop's number, or "start", "end" or "break"
    is_a_break: bool = False


class PeakLoad(NamedTuple):
    name: str
    most: float  # on board at once
    capacity: float


class RouteSheet(NamedTuple):
    title: str
    facts: list[str]
    loads: list[PeakLoad]
    header: list[str]
    stops: list[SheetStop]


def degrees_of(problem: Problem) -> Any:
    """Each place's latitude and longitude, or None if the places are not on the globe."""
    profile = problem.profile
    if not profile.is_on_globe:
        return None
    return metrics.map_places(profile.metric, profile.coordinates)[:, ::-1]


def own_columns(problem: Problem) -> dict[str, Any]:
    """The user's columns, apart from empty ones and those that a sheet shows in its own way."""
    titles = [title for title in problem.columns if title not in problem.origin.restated]
    return {
        one: problem.columns[one] for one in titles if any(map(is_filled, problem.columns[one]))
    }


def route_sheets(solution: Solution) -> list[RouteSheet]:
    problem, titles = solution.problem, solution.problem.origin.load_titles
    names = titles if len(titles) == len(problem.load_names) else problem.load_names
    loads = {
        k: names[k] for k in np.flatnonzero((problem.delivered + problem.collected).any(0)).tolist()
    }
    by_place = [
        ("id", problem.ids),
        *_tasks(problem),
        *own_columns(problem).items(),
        *_needs(problem, names),
    ]
    by_place = [(title, list(cells)) for title, cells in by_place]
    routes = enumerate(solution.schedule.routes, 1)
    return [_sheet(number, route, by_place, loads) for number, route in routes]


def unserved_sheet(solution: Solution) -> RouteSheet:
    """The orders that are left out, in the form of a driver's sheet."""
    problem, columns = solution.problem, own_columns(solution.problem)
    stops = []
    for place, reason in zip(solution.schedule.unserved, solution.reasons, strict=True):
        cells = [problem.ids[place], reason, plain(problem.delivered[place, 0])]
        stops.append(SheetStop(place, False, cells + [own[place] for own in columns.values()]))
    return RouteSheet("Unserved orders", [], [], ["id", "reason", "demand", *columns], stops)


def _sheet(
    number: int, route: RouteSchedule, by_place: list[tuple[str, Any]], loads: dict[int, str]
) -> RouteSheet:
    problem, vehicle, times = route.problem, route.vehicle, _times(route)
    legs = [plain(round(leg, 2 if leg >= 0.1 else 4)) for leg in route.legs[1:]]
    along, peaks = {f"leg ({problem.distance_unit})": [None, *legs]} | times, []
    for load, name in loads.items():
        title, aboard = "on board" if len(loads) == 1 else f"{name} on board", route.aboard(load)
        along[title] = [plain(round(amount, 9)) for amount in aboard]
        peaks.append(PeakLoad(name, max(aboard), vehicle.capacity[load]))
    labels: list[Any] = ["start", *range(1, len(route.places) - 1), "end"]
    for at in (at for at, one in enumerate(route.activities) if one.type is ActivityType.RELOAD):
        labels[at] = f"{at} reload"
    stops = [
        SheetStop(place, not activity_type.is_at_a_customer, [
            labels[at], *(cells[place] for _, cells in by_place),
            *(cells[at] for cells in along.values()),
        ])
        for at, (activity_type, place) in enumerate(route.activities) if at in route.shown
    ]  # fmt: skip
    title = f"Route {number}" + f": {vehicle.name}" * (vehicle.name not in (None, "vehicle"))
    header = ["stop", *(title for title, _ in by_place), *along]
    for pause in reversed(route.pauses):
        own = {"arrival": _shown(problem, pause.begins), "leave": _shown(problem, pause.ends)}
        cells = ["break", *[None] * len(by_place), *map(own.get, along)]
        stop = SheetStop(route.places[pause.before - 1], False, cells, is_a_break=True)
        stops.insert(pause.before - route.shown.start, stop)
    return RouteSheet(title, list(_facts(route, times)), peaks, header, stops)


def _facts(route: RouteSchedule, times: dict[str, list[Any]]) -> Iterator[str]:
    problem, orders = route.problem, sum(map(len, route.trips))
    yield f"{orders} stop{'s' * (orders != 1)}"
    yield f"{figure(route.distance)} {problem.distance_unit}"
    if times and (last := str(times["arrival"][route.shown[-1]])).startswith("+"):
        yield f"{last[1:]} h" + " of driving" * (not problem.is_timed)
    elif times:
        yield f"{times['leave'][0]} to {last}"
    for pause in route.pauses:
        yield f"break {_shown(problem, pause.begins)} to {_shown(problem, pause.ends)}"
    if route.vehicle_type.end is None:
        yield "open route: it ends at the last stop"
    notes = problem.origin.vehicle_notes.get(str(route.vehicle.name), {})
    yield from (f"{title}: {cell}" for title, cell in notes.items() if is_filled(cell))


def _tasks(problem: Problem) -> Iterator[tuple[str, list[Any]]]:
    """The column that says which shipment is picked up or delivered, if there are any."""
    if problem.shipments:
        cells: list[Any] = [None] * len(problem.ids)
        for name, pickup, delivery, _ in problem.shipments:
            cells[pickup], cells[delivery] = f"pick up {name}", f"deliver {name}"
        yield "shipment", cells


def _needs(problem: Problem, load_names: Sequence[str]) -> Iterator[tuple[str, list[Any]]]:
    """The columns for the goods and the windows of each place."""
    for verb, amounts in (("deliver", problem.delivered), ("collect", problem.collected)):
        for name, column in zip(load_names, amounts.T, strict=True):
            if column.any():
                title = verb if name.casefold() in ("load", "demand") else f"{verb} {name}"
                yield title, [plain(amount) or None for amount in column.tolist()]
    if set(windows := problem.places.windows) != {(ALWAYS,)}:
        yield "window", ["; ".join(_window(problem, *one) for one in own) for own in windows]


def _window(problem: Problem, opens: float, closes: float) -> str:
    first, last = problem.shown(opens), problem.shown(closes)
    if math.isinf(closes):
        return f"from {first}" if opens else ""
    return f"{first}\N{EN DASH}{last}" if opens else f"by {last}"


def _shown(problem: Problem, time: float) -> Any:
    if problem.clock is None:
        return plain(round(time, 1))
    return problem.shown(time) if problem.has_windows else f"+{hours(time)}"


def _times(route: RouteSchedule) -> dict[str, list[Any]]:
    """The columns of times. If time plays no part in the problem, the roads may still give some."""
    problem, roads = route.problem, route.problem.origin.roads
    if not problem.is_timed:
        points, places = problem.profile.coordinates, route.places
        minutes = roads.minutes(points[places[:-1]], points[places[1:]]) if roads else None
        if minutes is None:
            return {}
        driven = accumulate(minutes.tolist(), initial=0)
        return {"arrival": [f"+{hours(min(one, LONGEST_SHOWN_MINUTES))}" for one in driven]}

    visits, shown = route.visits, partial(_shown, problem)
    times = {"arrival": [None, *(shown(visit.arrival) for visit in visits[1:])]}
    if any(visit.wait >= 0.5 for visit in visits[1:]):
        title = "wait (min)" if problem.clock else "wait"
        times[title] = [None, *(round(visit.wait) or None for visit in visits[1:])]
    return times | {"leave": [*(shown(visit.departure) for visit in visits[:-1]), None]}

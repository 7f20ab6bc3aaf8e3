"""A solution as tables, each with its header as the first row."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from ..amounts import plain
from ..plans.route_schedule import RouteSchedule
from ..plans.solution import Solution
from ..problems.duties import Duty, Pause
from ..problems.places import ActivityType
from ..problems.problem import Problem
from .setbacks import Carried, leftovers_of

Rows = list[list[Any]]

ABOARD, DEMAND, COLLECTED = "{} aboard", "{} demand", "{} collected"
LEAVES, RETURNS, PLANNED_FROM, COMES_BACK = (
    "route leaves",
    "route returns",
    "planned again from",
    "comes back",
)
"""These are the titles by which the table of stops is read again. A load's name fills the gap."""


def has_locks(problem: Problem) -> bool:
    return any(duty.locked for duty in problem.duties if duty)


def has_several_activities(problem: Problem) -> bool:
    """Whether a route can have anything between its ends but ordinary orders."""
    return bool(
        problem.shipments or problem.has_breaks or any(one.reloads for one in problem.fleet)
    )


def titles_for_later(problem: Problem) -> list[str]:
    """The last columns of the table of stops. They hold what planning again must know."""
    if not problem.is_timed:
        return []
    titles = [LEAVES, RETURNS, *map(DEMAND.format, problem.load_names[1:])]
    titles += map(COLLECTED.format, problem.load_names if problem.collected.any() else ())
    return titles + [PLANNED_FROM, COMES_BACK] * (problem.now is not None)


def stop_table(solution: Solution, stops_only: bool = False) -> Rows:
    """A row for each stop. `load` and `distance` are running totals up to and with the stop.

    A break has a row too, with no number. Goods that come back have the last rows, with no route.
    """
    problem = solution.problem
    header = ["route", "stop", "id", "demand", "load", "distance"]
    if problem.names_vehicles:
        header += ["vehicle", "start", *["arrival", "wait", "departure"] * problem.is_timed]
        header += [ABOARD.format(name) for name in problem.load_names]
        header += ["activity"] * has_several_activities(problem) + ["shipment"] * bool(
            problem.shipments
        )
        header += ["locked"] * has_locks(problem)
    later = titles_for_later(problem)
    table: Rows = [[*_with_own_columns(problem, header), *later]]
    for number, route in enumerate(solution.schedule.routes, 1):
        places = route.places[1:-1]
        demands = problem.delivered[places, 0].tolist()
        totals = demands, accumulate(demands), accumulate(route.legs[1:-1])
        columns = [
            [number] * len(places), range(1, len(places) + 1), [problem.ids[at] for at in places],
            *(map(plain, amounts) for amounts in totals),
            *(_vehicle_columns(route) if problem.names_vehicles else ()),
            *([cells[at] for at in places] for cells in problem.columns.values()),
            *map(_columns_for_later(route).__getitem__, later),
        ]  # fmt: skip
        rows = list(map(list, zip(*columns, strict=True)))
        for pause in () if stops_only else reversed(route.pauses):
            cells = _break_cells(route, pause) | {"route": number}
            rows.insert(pause.before - 1, [cells.get(title) for title in table[0]])
        table += rows
    for carried in () if stops_only else leftovers_of(solution.schedule):
        cells = _leftover_cells(problem, carried)
        table.append([cells.get(title) for title in table[0]])
    return table


def _columns_for_later(route: RouteSchedule) -> dict[str, list[Any]]:
    problem, places = route.problem, route.route.places
    if not problem.is_timed:
        return {}
    cells = {
        LEAVES: problem.shown(route.visits[0].departure, with_seconds=True),
        RETURNS: problem.shown(route.visits[-1].departure),
        PLANNED_FROM: None
        if problem.now is None
        else problem.shown(problem.now, bool(problem.now % 1)),
        COMES_BACK: None,
    }
    columns = {title: [cell] * len(places) for title, cell in cells.items()}
    for title, amounts in ((DEMAND, problem.delivered), (COLLECTED, problem.collected)):
        for name, own in zip(problem.load_names, amounts[places].T.tolist(), strict=True):
            columns[title.format(name)] = list(map(plain, own))
    return columns


def _leftover_cells(problem: Problem, carried: Carried) -> dict[str, Any]:
    name, amounts, since, back = carried.leftover
    whence = "an earlier trip" if since is None else f"stop {since}" if since else "the start"
    titles = ["demand", *map(DEMAND.format, problem.load_names[1:])]
    return dict(zip(titles, map(plain, amounts), strict=True)) | {
        "id": name,
        "vehicle": carried.vehicle,
        "start": carried.start,
        "arrival": None if back is None else problem.shown(back, with_seconds=since is None),
        COMES_BACK: f"route {carried.route}, " * bool(carried.route) + f"from {whence}",
    }


def _vehicle_columns(route: RouteSchedule) -> Iterator[list[Any]]:
    problem, stops = route.problem, len(route.route.stops)
    yield [route.vehicle.name] * stops
    yield [problem.id_of(route.vehicle_type.start)] * stops
    if problem.is_timed:
        visits = route.visits[1:-1]
        yield [problem.shown(visit.arrival) for visit in visits]
        yield [_length_of_time(problem, visit.wait) for visit in visits]
        yield [problem.shown(visit.departure) for visit in visits]
    for load in range(len(problem.load_names)):
        yield list(map(plain, route.aboard(load)[1:-1]))
    if has_several_activities(problem):
        yield [stop.type.value for stop in route.route.stops]
    if pairs := problem.shipment_at:
        yield [pairs[place].id if place in pairs else None for place in route.route.places]
    if has_locks(problem):
        duty = route.vehicle_type.duty or Duty()
        marks = dict.fromkeys(duty.locked, "route" if duty.is_closed else "yes")
        yield [marks.get(place) for place in route.route.places]


def route_table(solution: Solution) -> Rows:
    problem = solution.problem
    header = ["route", "stops", "load", "distance"]
    header += ["vehicle", "start", "end", "cost"] * problem.names_vehicles
    table: Rows = [header + ["leaves", "ends", "duration"] * problem.is_timed]
    for number, route in enumerate(solution.schedule.routes, 1):
        cells: list[Any] = [number, sum(map(len, route.trips)), route.load, plain(route.distance)]
        if problem.names_vehicles:
            ends = map(problem.id_of, (route.vehicle_type.start, route.vehicle_type.end))
            cells += [route.vehicle.name, *ends, plain(route.cost)]
        if problem.is_timed:
            cells += [problem.shown(route.visits[at].departure) for at in (0, -1)]
            cells.append(_length_of_time(problem, route.duration))
        table.append(cells)
    return table


def unserved_table(solution: Solution) -> Rows:
    problem = solution.problem
    return [_with_own_columns(problem, ["id", "demand", "unserved"])] + [
        [problem.ids[place], plain(problem.delivered[place, 0]), reason]
        + [cells[place] for cells in problem.columns.values()]
        for place, reason in zip(solution.schedule.unserved, solution.reasons, strict=True)
    ]


def as_dicts(table: Rows) -> list[dict[str, Any]]:
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def _with_own_columns(problem: Problem, header: list[str]) -> list[str]:
    """The header with the titles of the user's columns, changed where they would clash."""
    taken = ["unserved"] * problem.names_vehicles + ["locked", *titles_for_later(problem)]
    for name in problem.columns:
        while name.casefold() in map(str.casefold, header + taken):
            name = f"input_{name}"
        header.append(name)
    return header


def _length_of_time(problem: Problem, time: float) -> float:
    return plain(round(time, 6 if problem.clock is None or math.isinf(time) else 1))


def _break_cells(route: RouteSchedule, pause: Pause) -> dict[str, Any]:
    problem = route.problem
    return {
        "id": "break", "vehicle": route.vehicle.name, "activity": ActivityType.BREAK.value,
        "start": problem.id_of(route.vehicle_type.start),
        "arrival": problem.shown(pause.begins), "departure": problem.shown(pause.ends),
    }  # fmt: skip

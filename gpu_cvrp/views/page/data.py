"""The data that the map and the timeline draw, on the page of a plan and on the planner's."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.labels import shown_cell
from ...model.plans.route_schedule import RouteSchedule
from ...model.plans.solution import Solution
from ...model.problems.clock import DAY
from ...model.problems.metrics import Floats
from ...model.problems.problem import Problem
from ...model.problems.records import ALWAYS
from ...model.reports.contacts import Contacts, own_columns
from ...model.reports.route_sheets import Door, RouteSheet, degrees_of
from ..colours import colour_of
from .tiles import Tiles

PLANE_EXTENT = 200
"""Leaflet's plain map shows so many units in as many pixels at zoom 0."""
MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
MOST_TICKS = 9


def data_of(
    solution: Solution, sheets: Sequence[RouteSheet], unserved: Sequence[Door],
    tiles: Tiles | None, shows_all_columns: bool = True,
) -> dict[str, Any]:  # fmt: skip
    """The data holds nothing of any order that is not on these sheets or among the unserved."""
    problem, degrees = solution.problem, degrees_of(solution.problem)
    shown = Contacts(problem).titles
    columns = own_columns(problem) if shows_all_columns else {}
    columns = {
        title: cells for title, cells in columns.items()
        if title not in shown and title not in solution.driver_columns
    }  # fmt: skip
    points = _points_of(problem, degrees)

    def door_data(door: Door) -> dict[str, Any]:
        found = door._asdict() | {"call": door.call}
        found["point"] = None if points is None or door.place is None else points[door.place]
        found["orders"] = [
            {"id": one.id, "goods": one.goods, "note": one.note}
            | {"cells": [shown_cell(cells[one.place]) for cells in columns.values()]}
            for one in door.orders
        ]
        return {key: value for key, value in found.items() if value or key in ("at", "orders")}

    routes = [
        {
            "number": sheet.number, "title": sheet.title, "colour": colour_of(sheet.number - 1),
            "doors": list(map(door_data, sheet.doors)),
            "shape": solution.shapes
            and _near_the_depot(problem, solution.shapes[sheet.number - 1]),
        }
        for sheet in sheets
    ]  # fmt: skip
    schedules = [solution.schedule.routes[sheet.number - 1] for sheet in sheets]
    return {
        "routes": routes, "unserved": list(map(door_data, unserved)), "columns": list(columns),
        "timeline": _add_times(problem, schedules, routes),
        "depots": points and [[*points[at], str(problem.ids[at])] for at in problem.depots],
        "onGlobe": degrees is not None, "hasRoads": bool(solution.shapes),
        "tiles": tiles.template if tiles and degrees is not None else None,
    }  # fmt: skip


def _points_of(problem: Problem, degrees: Floats | None) -> Any:
    if (coordinates := problem.profile.coordinates) is None:
        return None
    if degrees is not None:
        return _near_the_depot(problem, degrees)
    points = coordinates[:, 1::-1] - coordinates[:, 1::-1].min(0)
    return (points * PLANE_EXTENT / (points.max() or 1)).round(6).tolist()


def _near_the_depot(problem: Problem, line: Floats) -> Any:
    """Move a line by whole turns, so that the antimeridian does not tear the map."""
    turns = np.round((line[:, 1] - degrees_of(problem)[problem.depots[0], 1]) / 360)
    return (line - np.outer(turns, [0, 360])).round(6).tolist()


def _add_times(
    problem: Problem, schedules: Sequence[RouteSchedule], routes: list[dict[str, Any]]
) -> dict[str, Any] | None:
    """Give each door its arrival, start, departure and windows, and return the axis."""
    if not (problem.has_windows and problem.is_timed and schedules):
        return None
    first = min(schedule.visits[0].arrival for schedule in schedules)
    last = max(first + 1, *(schedule.visits[-1].departure for schedule in schedules))
    wanted = (last - first) / (MOST_TICKS - 2)
    decade = 10 ** math.floor(math.log10(wanted))
    steps = [*MINUTE_STEPS * bool(problem.clock), *(k * decade for k in (1, 2, 5, 10))]
    step = next(one for one in steps if one >= wanted)
    ticks = [k * step for k in range(math.floor(first / step), math.ceil(last / step) + 1)]

    def share(time: float) -> float:
        return round(min(max(1000 * (time - ticks[0]) / (ticks[-1] - ticks[0]), 0), 1000), 1)

    for route, schedule in zip(routes, schedules, strict=True):
        pauses = iter(schedule.pauses)
        for door in route["doors"]:
            if door["kind"] == "break":
                pause = next(pauses)
                times = pause.begins - pause.wait, pause.begins, pause.ends
                windows = pause.rest.windows
            else:
                visits = schedule.visits[door["at"] : door["at"] + max(len(door["orders"]), 1)]
                times = visits[0].arrival, visits[0].arrival + visits[0].wait, visits[-1].departure
                windows = problem.places.windows[schedule.places[door["at"]]]
            allowed = [list(map(share, one)) for one in windows if one != ALWAYS]
            door["times"] = [*map(share, times), allowed]
    has_dates = bool(problem.clock and problem.clock.day) and last - first < DAY
    return {"ticks": [str(problem.shown(tick))[-5 if has_dates else 0 :] for tick in ticks]}

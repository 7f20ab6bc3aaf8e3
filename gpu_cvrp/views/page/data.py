"""The data that the page's script draws. It reads the stops' details from the drivers' sheets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.plans.solution import Solution
from ...model.problems.clock import DAY
from ...model.problems.metrics import Floats
from ...model.problems.records import ALWAYS
from ...model.reports.route_sheets import RouteSheet, degrees_of
from ..colours import colour_of
from .tiles import Tiles

PLANE_EXTENT = 200
"""Leaflet's plain map shows so many units in as many pixels at zoom 0."""
MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
MOST_TICKS = 9


def data_of(
    solution: Solution, sheets: Sequence[RouteSheet], tiles: Tiles | None
) -> dict[str, Any]:
    problem, degrees = solution.problem, degrees_of(solution.problem)
    routes: list[dict[str, Any]] = [
        {"colour": colour_of(k), "title": one.title} for k, one in enumerate(sheets)
    ]
    found = {"routes": routes, "timeline": _add_times(solution, routes)}
    if problem.profile.coordinates is None:
        return found

    def near_the_depot(line: Floats) -> Any:
        """Move a line by whole turns, so that the antimeridian does not tear the map."""
        turns = np.round((line[:, 1] - degrees[problem.depots[0], 1]) / 360)
        return (line - np.outer(turns, [0, 360])).round(6).tolist()

    points = (
        _on_a_plane(problem.profile.coordinates) if degrees is None else near_the_depot(degrees)
    )
    for number, (route, one) in enumerate(zip(routes, sheets, strict=True)):
        route["stops"] = [
            [*points[stop.place], 0 if stop.is_depot or stop.is_a_break else stop.cells[0]]
            for stop in one.stops
        ]
        route["shape"] = solution.shapes and near_the_depot(solution.shapes[number])
    return found | {
        "depots": [[*points[place], str(problem.ids[place])] for place in problem.depots],
        "unserved": [points[place] for place in solution.schedule.unserved],
        "onGlobe": degrees is not None, "hasRoads": bool(solution.shapes),
        "tiles": tiles and tiles.template,
    }  # fmt: skip


def _on_a_plane(coordinates: Floats) -> Any:
    points = coordinates[:, 1::-1] - coordinates[:, 1::-1].min(0)
    return (points * PLANE_EXTENT / (points.max() or 1)).round(6).tolist()


def _add_times(solution: Solution, routes: list[dict[str, Any]]) -> dict[str, Any] | None:
    """Give each route its stops' arrivals, starts, departures and windows, and return the axis.

    The entry of a break ends with a mark.
    """
    problem, schedules = solution.problem, solution.schedule.routes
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
        route["times"] = []
        for at in schedule.shown:
            visit, windows = schedule.visits[at], problem.places.windows[schedule.places[at]]
            times = map(share, (visit.arrival, visit.arrival + visit.wait, visit.departure))
            route["times"].append(
                [*times, [list(map(share, one)) for one in windows if one != ALWAYS]]
            )
        for pause in reversed(schedule.pauses):
            times = map(share, (pause.begins - pause.wait, pause.begins, pause.ends))
            allowed = [list(map(share, one)) for one in pause.rest.windows if one != ALWAYS]
            route["times"].insert(pause.before - schedule.shown.start, [*times, allowed, True])
    has_dates = bool(problem.clock and problem.clock.day) and last - first < DAY
    return {"ticks": [str(problem.shown(tick))[-5 if has_dates else 0 :] for tick in ticks]}

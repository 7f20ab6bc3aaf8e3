"""What the page's script draws. Details of the stops it reads from the drivers' sheets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.metrics import Floats
from ...model.rounds import Round, degrees_of
from ...model.solution import Solution
from ..colours import colour_of
from .tiles import Tiles

PLANE_EXTENT = 200
"""Leaflet's plain map shows so many units in as many pixels at zoom 0."""
MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440)
MOST_TICKS = 9


def data_of(solution: Solution, rounds: Sequence[Round], tiles: Tiles | None) -> dict[str, Any]:
    instance, degrees = solution.instance, degrees_of(solution.instance)
    routes: list[dict[str, Any]] = [
        {"colour": colour_of(k), "title": one.title} for k, one in enumerate(rounds)
    ]
    found = {"routes": routes, "timeline": _add_times(solution, routes)}
    if instance.coordinates is None:
        return found

    def near_the_depot(line: Floats) -> Any:
        """So that the antimeridian does not tear the map."""
        turns = np.round((line[:, 1] - degrees[instance.depot, 1]) / 360)
        return (line - np.outer(turns, [0, 360])).round(6).tolist()

    points = _on_a_plane(instance.coordinates) if degrees is None else near_the_depot(degrees)
    for number, (route, one) in enumerate(zip(routes, rounds, strict=True)):
        route["halts"] = [
            [*points[halt.row], 0 if halt.is_depot else halt.cells[0]] for halt in one.halts
        ]
        route["shape"] = solution._shapes and near_the_depot(solution._shapes[number])
    return found | {
        "depots": [[*points[row], str(instance.ids[row])] for row in instance._depots],
        "unserved": [points[row] for row in solution._score.unserved],
        "onGlobe": degrees is not None, "hasRoads": bool(solution._shapes),
        "tiles": tiles and tiles.template,
    }  # fmt: skip


def _on_a_plane(coordinates: Floats) -> Any:
    points = coordinates[:, 1::-1] - coordinates[:, 1::-1].min(0)
    return (points * PLANE_EXTENT / (points.max() or 1)).round(6).tolist()


def _add_times(solution: Solution, routes: list[dict[str, Any]]) -> dict[str, Any] | None:
    """Each halt's arrival, start of service, departure and windows. Returns the axis."""
    terms, trips = solution.instance._terms, solution._score.itineraries
    if terms is None or not (terms.has_windows and solution._is_timed and trips):
        return None
    first = min(trip.calls[0].arrival for trip in trips)
    last = max(first + 1, *(trip.calls[-1].departure for trip in trips))
    wanted = (last - first) / (MOST_TICKS - 2)
    decade = 10 ** math.floor(math.log10(wanted))
    steps = [*MINUTE_STEPS * bool(terms.clock), *(k * decade for k in (1, 2, 5, 10))]
    step = next(one for one in steps if one >= wanted)
    ticks = [k * step for k in range(math.floor(first / step), math.ceil(last / step) + 1)]

    def share(time: float) -> float:
        return round(min(max(1000 * (time - ticks[0]) / (ticks[-1] - ticks[0]), 0), 1000), 1)

    for route, trip in zip(routes, trips, strict=True):
        route["times"] = [
            [
                *map(share, (call.arrival, call.arrival + call.wait, call.departure)),
                [list(map(share, pair)) for pair in terms.windows(row) if pair != (0, math.inf)],
            ]
            for row, call in zip(trip.path, trip.calls, strict=True)
            if row is not None
        ]
    has_dates = bool(terms.clock and terms.clock.day) and last - first < 24 * 60
    return {"ticks": [str(terms.shown(tick))[-5 if has_dates else 0 :] for tick in ticks]}

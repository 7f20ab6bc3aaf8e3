"""A solution as GeoJSON, after RFC 7946."""

import json
import math
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.plans.solution import Solution
from ..model.problems import metrics
from ..model.reports.tables import as_dicts, route_table, stop_table, unserved_table
from .layout import vehicle_facts, version_for

Line = list[list[float]]


def geojson_of(solution: Solution) -> str:
    problem = solution.problem
    places = metrics.map_places(problem.profile.metric, problem.profile.coordinates)
    features = [
        _feature("Point", places[row].tolist(), {"id": problem.ids[row], "depot": True})
        for row in problem.depots
    ]
    lines = [shape[:, ::-1] for shape in solution.shapes or ()]
    lines = lines or [places[route.path] for route in solution.schedule.routes]
    for points, totals in zip(lines, as_dicts(route_table(solution)), strict=True):
        line = points.tolist() * (2 if len(points) == 1 else 1)
        parts = (
            _cut_at_the_antimeridian(line) if problem.profile.metric in metrics.RADIUS else [line]
        )
        if len(parts) == 1:
            features.append(_feature("LineString", parts[0], totals))
        else:
            features.append(_feature("MultiLineString", parts, totals))
    rows = [row for route in solution.routes for row in route.places] + solution.schedule.unserved
    stops = as_dicts(stop_table(solution, stops_only=True)) + as_dicts(unserved_table(solution))
    for row, stop in zip(rows, stops, strict=True):
        features.append(_feature("Point", places[row].tolist(), stop))
    plan: dict[str, Any] = {"format_version": version_for(solution), "cost": solution.cost}
    plan |= {"routes": solution.stop_ids, "distance_unit": problem.distance_unit}
    plan |= vehicle_facts(solution)
    document = {"type": "FeatureCollection", **plan, "features": features}
    return json.dumps(_without_nan(document), default=str, allow_nan=False) + "\n"


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _cut_at_the_antimeridian(line: Line) -> list[Line]:
    """Cut a line where it crosses the antimeridian. Each leg goes the short way round."""
    parts = [[line[0]]]
    for (east, north), (next_east, next_north) in pairwise(line):
        if abs(next_east - east) > 180:
            edge = math.copysign(180, east)
            span = next_east + 2 * edge - east
            crossing = north + (next_north - north) * ((edge - east) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_east, next_north])
    return parts


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(part) for part in value]
    if isinstance(value, np.number):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value

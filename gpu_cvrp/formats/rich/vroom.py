"""VROOM's JSON problems, with its meaning: seconds, metres, and jobs that may go unserved."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, nearest_name
from ...limits import MOST_MATRIX_NODES
from ...model.background import Background, Roads
from ...model.records import ALWAYS, Depot, Order, Vehicle
from ...model.terms import numbered_loads

KEYS = {
    "problem": ("jobs", "vehicles", "matrices", "matrix", "options"),
    "job": (
        "id", "description", "location", "location_index", "service", "delivery", "amount",
        "pickup",
        "skills", "priority", "time_windows",
    ),
    "vehicle": (
        "id", "description", "profile", "type", "start", "start_index", "end", "end_index",
        "capacity",
        "costs", "skills", "time_window", "max_tasks", "max_travel_time", "max_distance",
    ),
    "costs": ("fixed", "per_hour", "per_km"),
    "matrices": ("durations", "distances", "costs"),
    "options": ("g",),
}  # fmt: skip
REFUSED = {
    "shipments": "paired pickup and delivery", "breaks": "breaks",
    "steps": "routes given in advance",
    "setup": "set-up times", "setup_per_type": "set-up times",
    "service_per_type": "service times by vehicle", "speed_factor": "a speed for each vehicle",
    "per_task_hour": "a cost for service times",
}  # fmt: skip
HOUR = 3600


def read_vroom(text: str, source: str, osrm: str | None = None) -> dict[str, Any]:
    try:
        problem = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}.") from None
    try:
        return _read(_known(problem, "problem", "the problem"), osrm) | {"name": Path(source).stem}
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _known(entry: Any, kind: str, place: str) -> dict[str, Any]:
    """Without its nulls. A key that is not honoured may only say that it does nothing."""
    if not isinstance(entry, dict):
        raise InputError(f"{place} must be an object.")
    for key, value in entry.items():
        is_idle = key in REFUSED and (value == 1 if key == "speed_factor" else not value)
        if key not in KEYS[kind] and value is not None and not is_idle:
            hint = f" ({REFUSED[key]})" if key in REFUSED else ""
            near = "" if hint else nearest_name(key, KEYS[kind])
            raise InputError(f'the key "{key}"{hint} of {place} is not supported.{near}')
    return {key: value for key, value in entry.items() if value is not None}


def _entries(problem: dict[str, Any], kind: str) -> list[dict[str, Any]]:
    entries = problem.get(f"{kind}s")
    if not isinstance(entries, list) or (kind == "vehicle" and not entries):
        raise InputError(f'a VROOM problem needs a list of "{kind}s".')
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict) or type(entry.get("id")) not in (int, str):
            raise InputError(f'{kind} number {number} needs an "id".')
    return [_known(entry, kind, f"{kind} {entry['id']}") for entry in entries]


def _profile(vehicles: list[dict[str, Any]]) -> str:
    profiles = sorted({str(vehicle.get("profile", "car")) for vehicle in vehicles})
    if len(profiles) > 1:
        raise InputError(f'more than one "profile" ({", ".join(profiles)}) is not supported.')
    return profiles[0]


def _matrices(problem: dict[str, Any], profile: str) -> dict[str, Any]:
    by_profile = problem.get("matrices", {profile: {"durations": problem.get("matrix")}})
    own = by_profile.get(profile, {}) if isinstance(by_profile, dict) else None
    found = _known(own, "matrices", f'the matrices of "{profile}"')
    if "durations" not in found:
        raise InputError(
            f'it needs "matrices" with the "durations" of the profile "{profile}", or --osrm.'
        )
    if "costs" in found and "distances" in found:
        raise InputError('a matrix of "costs" beside one of "distances" is not supported.')
    for name, rows in found.items():
        try:
            found[name] = np.array(rows, float)
        except (TypeError, ValueError, OverflowError):
            found[name] = np.empty(0)
        if found[name].shape != found["durations"].shape[:1] * 2 or not (found[name] >= 0).all():
            raise InputError(
                f'the "{name}" must be square matrices of one size, of numbers from 0.'
            )
    return found


def _index(entry: dict[str, Any], key: str, size: int) -> int | None:
    index = entry.get(f"{key}_index")
    if index is None and key != "location" and key not in entry:
        return None
    if type(index) is not int or not 0 <= index < size:
        kind = "job" if key == "location" else "vehicle"
        raise InputError(f'{kind} {entry["id"]} needs a "{key}_index" from 0 to {size - 1}.')
    return index


def _vehicle(entry: dict[str, Any], ends: list[int | None], matrices: dict[str, Any]) -> Vehicle:
    place = f"vehicle {entry['id']}"
    costs = _known(entry.get("costs", {}), "costs", f"the costs of {place}")
    if not all(type(value) in (int, float) for value in costs.values()):
        raise InputError(f'the "costs" of {place} must be numbers.')
    per_second, per_metre = costs.get("per_hour", HOUR) / HOUR, costs.get("per_km", 0) / 1000
    if ends == [None, None]:
        raise InputError(f'{place} needs a "start_index" or an "end_index".')
    if (per_metre or "max_distance" in entry) and "distances" not in matrices:
        raise InputError(f'"per_km" and "max_distance" of {place} need a matrix of "distances".')
    if "costs" in matrices and per_second != 1:
        raise InputError(f'"per_hour" of {place} cannot go with a matrix of "costs".')
    if "distances" not in matrices:  # the one matrix that costs anything serves as the distances
        per_second, per_metre = 0, per_second
    start, end = (None if index is None else _depot_id(index) for index in ends)
    return Vehicle(
        entry["id"], capacity=entry.get("capacity") or 0, start=start, end=end,
        open_start=start is None,
        open_end=end is None, shift=entry.get("time_window", ALWAYS),
        skills=entry.get("skills", ()),
        fixed_cost=costs.get("fixed", 0), cost_per_distance=per_metre,
        cost_per_travel_time=per_second,
        max_stops=entry.get("max_tasks", math.inf),
        max_distance=entry.get("max_distance", math.inf),
        max_travel_time=entry.get("max_travel_time", math.inf),
    )  # fmt: skip


def _depot_id(index: int) -> str:
    return f"location {index}"


def _ask_the_roads(
    jobs: list[dict[str, Any]], vehicles: list[dict[str, Any]], osrm: str
) -> tuple[dict[str, Any], Roads]:
    """The matrices in whole seconds and metres, as VROOM has them. Gives each entry its index."""
    from ..roads.network import Network

    places = [(job, "location", f"job {job['id']}") for job in jobs]
    places += [
        (one, key, f"the {key} of vehicle {one['id']}")
        for one in vehicles for key in ("start", "end") if key in one or f"{key}_index" in one
    ]  # fmt: skip
    known: dict[tuple[float, float], tuple[int, str]] = {}
    for entry, key, label in places:
        point: Any = entry.get(key)
        is_pair = (
            isinstance(point, list) and [type(one) in (int, float) for one in point] == [True] * 2
        )
        if not (is_pair and abs(point[0]) <= 180 and abs(point[1]) <= 90):
            raise InputError(f'with no matrix, {label} needs a "{key}" as [lon, lat].')
        entry[f"{key}_index"] = known.setdefault((point[1], point[0]), (len(known), label))[0]
    roads, labels = Network(osrm), [label for _, label in known.values()]
    depots = [at for at, label in enumerate(labels) if not label.startswith("job")]
    metres, seconds = roads.measure(
        np.array(list(known), float).reshape(-1, 2), labels, depots, True
    )
    return {"distances": np.floor(metres + 0.5), "durations": np.floor(seconds + 0.5)}, roads


def _read(problem: dict[str, Any], osrm: str | None) -> dict[str, Any]:
    wants_shapes = _known(problem.get("options", {}), "options", "the options").get("g")
    if wants_shapes and not osrm:
        raise InputError('the key "g" (the routes\' geometry) of the options needs --osrm.')
    jobs, vehicles = _entries(problem, "job"), _entries(problem, "vehicle")
    has_indices, roads = not osrm or bool(problem.keys() & {"matrices", "matrix"}), None
    profile = _profile(vehicles)
    if has_indices:
        matrices = _matrices(problem, profile)
    else:
        matrices, roads = _ask_the_roads(jobs, vehicles, str(osrm))
    size = len(matrices["durations"])
    ends = [[_index(one, key, size) for key in ("start", "end")] for one in vehicles]
    depots = {
        index: one.get(key)
        for one, pair in zip(vehicles, ends, strict=True)
        for key, index in zip(("start", "end"), pair, strict=True)
        if index is not None
    }
    indices = [*depots, *(_index(job, "location", size) for job in jobs)]
    if len(indices) > MOST_MATRIX_NODES:
        raise InputError(f"a matrix may have at most {MOST_MATRIX_NODES:,} nodes.")
    places: list[Order | Depot] = [Depot(_depot_id(index)) for index in depots]
    places += [
        Order(
            job["id"], delivery=job.get("delivery", job.get("amount")) or 0,
            pickup=job.get("pickup") or 0, service=job.get("service", 0),
            windows=job.get("time_windows", ()), skills=job.get("skills", ()),
            priority=job.get("priority", 0),
        )
        for job in jobs
    ]  # fmt: skip
    amounts = [
        one.get(key) for one in vehicles + jobs for key in ("capacity", "delivery", "pickup")
    ]
    loads = next((len(one) for one in amounts if one and isinstance(one, list)), 0)
    matrices = {name: matrix[np.ix_(indices, indices)] for name, matrix in matrices.items()}  # type: ignore[arg-type]
    locations = [*depots.values(), *(job.get("location") for job in jobs)]
    found = {
        "ids": [place.id for place in places], "places": places, "allow_unserved": True,
        "pace": 1.0,
        "fleet": [_vehicle(*pair, matrices) for pair in zip(vehicles, ends, strict=True)],
        "load_names": numbered_loads(loads),
        "matrix": matrices.get("distances", matrices.get("costs", matrices["durations"])),
        "durations": matrices["durations"] if len(matrices) > 1 else None,
        "request": {
            "has_distances": "distances" in matrices, "loads": loads,
            "indices": indices if has_indices else None, "wants_shapes": wants_shapes,
            "locations": locations, "descriptions": [one.get("description") for one in vehicles],
        },
    }  # fmt: skip
    if any("description" in job for job in jobs):
        texts = [str(job.get("description", "")) for job in jobs]
        found["columns"] = {"description": [""] * len(depots) + texts}
    if all(isinstance(one, list) and len(one) == 2 for one in locations):
        found |= {"coordinates": [one[::-1] for one in locations], "metric": "great-circle"}  # type: ignore[index]
    if osrm and roads is None:  # for the shapes alone
        from ..roads.network import Network

        if "coordinates" not in found:
            raise InputError('--osrm needs the "location", "start" and "end" as [lon, lat].')
        roads = Network(osrm)
    unit = "" if "costs" in matrices else "seconds of driving"
    if "distances" in matrices:
        unit = "m" if has_indices else "road m"
    return found | {"_background": Background(roads=roads, unit=unit)}

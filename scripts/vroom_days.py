"""Generated VROOM problems with every feature, and a checker of replies that trusts no solver."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

HOUR = 3600
SLACK = 1.01
"""A reply has whole seconds, and a speed factor makes fractions."""


def generate_day(tasks: int, seed: int) -> dict[str, Any]:
    """A day in a town with one-way streets. Each feature is present in about two days of three."""
    random = np.random.default_rng([tasks, seed])
    names = (
        "shipments",
        "breaks",
        "setup",
        "types",
        "profiles",
        "speeds",
        "costs",
        "limits",
        "windows",
        "skills",
    )
    has = {name for name in names if random.random() < 0.67}
    spots, loads = 2 + max(2, tasks * 4 // 5), 1 + seed % 2
    points = random.uniform(0, 20_000, (6, 2))[random.integers(0, 6, spots)] + random.normal(
        0, 2000, (spots, 2)
    )
    metres = np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(
        1.2, 1.4, (2, spots, spots)
    )

    def whole(low: int, high: int, size: int | None = None) -> Any:
        return np.asarray(random.integers(low, high, size)).tolist()

    def task(number: int, first_hour: int, last_hour: int) -> dict[str, Any]:
        found = {"id": number, "location_index": whole(2, spots), "service": 60 * whole(2, 10)}
        opens = HOUR * whole(first_hour, last_hour)
        spans = [[opens, opens + 2 * HOUR], [opens + 3 * HOUR, opens + 4 * HOUR]][: whole(0, 3)]
        found |= {"time_windows": spans} if spans and "windows" in has else {}
        found |= {"setup": 60 * whole(0, 8)} if "setup" in has else {}
        by_type = {
            "service_per_type": {"large": 60 * whole(2, 15)},
            "setup_per_type": {"small": 60},
        }
        return found | (by_type if "types" in has else {})

    def needs() -> dict[str, Any]:
        return {
            "skills": [1] * ("skills" in has and whole(0, 7) == 0),
            "priority": 5 * (seed % 4 == 3 and whole(0, 9) == 0),
        }

    pairs = tasks // 4 * ("shipments" in has)
    count = max(2, tasks // (22 if seed % 4 == 3 else 11))
    return {
        "jobs": [
            task(k, 8, 14) | needs()
            | {("delivery", "pickup")[whole(0, 4) == 0]: whole(1, 20, loads)}
            for k in range(tasks - 2 * pairs)
        ],
        "shipments": [
            {"pickup": task(k, 8, 11), "delivery": task(k, 10, 14),
             "amount": whole(5, 40, loads), **needs()}
            for k in range(pairs)
        ],
        "vehicles": [_vehicle(number, has, loads, tasks) for number in range(count)],
        "matrices": {
            name: {"durations": np.rint(own / speed).astype(int).tolist(),
                   "distances": np.rint(own).astype(int).tolist()}
            for name, own, speed in zip(("car", "truck"), metres, (10, 8), strict=True)
        },
    }  # fmt: skip


def _vehicle(number: int, has: set[str], loads: int, tasks: int) -> dict[str, Any]:
    is_large, room = number % 2, 40 if tasks < 20 else 130
    lunch = {"id": 1, "time_windows": [[11 * HOUR, 12 * HOUR + 1800]], "service": 2700}
    tea = {
        "id": 2,
        "time_windows": [[14 * HOUR, 15 * HOUR], [16 * HOUR, 16 * HOUR + 900]],
        "service": 900,
    }
    features: dict[str, dict[str, Any]] = {
        "breaks": {"breaks": [lunch, tea | {"max_load": [room] * loads}][: 1 + is_large]},
        "types": {"type": ("small", "large")[is_large]},
        "profiles": {"profile": ("car", "truck")[is_large]},
        "speeds": {"speed_factor": (1, 0.8, 1.25)[number % 3]},
        "costs": {"costs": {
            "fixed": 900 * (1 + is_large), "per_hour": 3600 + 1800 * is_large, "per_km": 20,
            "per_task_hour": 1800,
        }},
        "limits": {"max_tasks": 25, "max_travel_time": 4 * HOUR, "max_distance": 120_000},
    }  # fmt: skip
    found = {
        "id": number, "start_index": number % 2, "capacity": [room + room // 2 * is_large] * loads,
        "time_window": [7 * HOUR, 18 * HOUR], "skills": [1] * (number % 3 != 1),
    }  # fmt: skip
    found |= {"end_index": number % 2} if number % 5 != 1 else {}
    return found | {
        key: value for name in has & features.keys() for key, value in features[name].items()
    }


def checked_rank(problem: dict[str, Any], reply: dict[str, Any]) -> tuple[int, int, float]:
    """The priorities and the number of the tasks left out, and the cost. A fault fails an
    assertion.
    """
    tasks = {("job", job["id"]): job for job in problem.get("jobs", ())}
    for one in problem.get("shipments", ()):
        for end in ("pickup", "delivery"):
            needs = {key: one[key] for key in ("skills", "priority") if key in one}
            tasks[end, one[end]["id"]] = one[end] | needs | {"shipment": one}
    served = [
        (step["type"], step["id"])
        for route in reply["routes"]
        for step in route["steps"]
        if step["type"] in ("job", "pickup", "delivery")
    ]
    left = [(task["type"], task["id"]) for task in reply["unassigned"]]
    assert sorted(served + left) == sorted(tasks), "each task is served once, or is unassigned"
    vehicles = {vehicle["id"]: vehicle for vehicle in problem["vehicles"]}
    cost = sum(
        _route_cost(problem, vehicles.pop(route["vehicle"]), route, tasks)
        for route in reply["routes"]
    )
    assert abs(cost - reply["summary"]["cost"]) <= 3 * len(reply["routes"]), "the cost is as stated"
    return sum(tasks[key].get("priority", 0) for key in left), len(left), cost


def _check_loads(
    vehicle: dict[str, Any], steps: list[dict[str, Any]], tasks: dict[Any, Any]
) -> None:
    own = [tasks.get((step["type"], step.get("id")), {}) for step in steps]
    nothing, aboard = np.zeros(len(vehicle["capacity"])), []
    load, breaks = (
        sum((np.array(task.get("delivery", 0)) for task in own), nothing),
        iter(vehicle.get("breaks", ())),
    )
    for step, task in zip(steps, own, strict=True):
        assert set(task.get("skills", ())) <= set(vehicle.get("skills", ())), (
            "the vehicle has the skills"
        )
        load = load + task.get("pickup", 0) - np.array(task.get("delivery", 0))
        if step["type"] == "pickup":
            aboard.append(task["shipment"])
            load = load + task["shipment"]["amount"]
        elif step["type"] == "delivery":
            assert task["shipment"] in aboard, "a delivery follows its pickup"
            aboard.remove(task["shipment"])
            load = load - task["shipment"]["amount"]
        elif step["type"] == "break":
            assert (load <= next(breaks).get("max_load", math.inf)).all(), "a break's load is kept"
        assert (load <= vehicle["capacity"]).all(), "the capacity is kept"
        assert step["load"] == load.tolist(), "the load is as stated"
    assert not aboard, "every shipment is delivered"


def _route_cost(
    problem: dict[str, Any], vehicle: dict[str, Any], route: dict[str, Any], tasks: dict[Any, Any]
) -> float:
    steps, matrices = route["steps"], problem["matrices"][vehicle.get("profile", "car")]
    _check_loads(vehicle, steps, tasks)
    breaks = {rest["id"]: rest for rest in vehicle.get("breaks", ())}
    assert [step["id"] for step in steps if step["type"] == "break"] == list(breaks), (
        "all breaks are taken"
    )
    pace, (opens, closes) = (
        round(100 / vehicle.get("speed_factor", 1)) / 100,
        vehicle["time_window"],
    )
    place, work, way, travel, count = vehicle.get("start_index"), 0, 0, 0.0, 0
    assert opens <= steps[0]["arrival"] <= steps[-1]["arrival"] <= closes, "the shift is kept"
    for last, step in pairwise(steps):
        free = last["arrival"] + last["waiting_time"] + last["setup"] + last["service"]
        assert abs(step["arrival"] - free - (step["duration"] - last["duration"])) <= 2 * SLACK, (
            "times add up"
        )
        is_break, begins = step["type"] == "break", step["arrival"] + step["waiting_time"]
        task = breaks[step["id"]] if is_break else tasks.get((step["type"], step.get("id")), {})
        windows = task.get("time_windows", [(0, math.inf)])
        assert any(a <= begins <= b for a, b in windows), "a window is met"
        if is_break:
            assert step["service"] == task["service"], "a break is as long as it must be"
            work += step["service"]
            continue
        target = task["location_index"] if task else vehicle.get("end_index")
        if None not in (place, target):
            way, travel = (
                way + matrices.get("distances", matrices["durations"])[place][target],
                travel + pace * matrices["durations"][place][target],
            )
        assert abs(step["duration"] - travel) <= SLACK * len(steps), "the travel time is as stated"
        if task:
            service, setup = (
                task.get(f"{key}_per_type", {}).get(vehicle.get("type"), task.get(key, 0))
                for key in ("service", "setup")
            )
            assert (step["service"], step["setup"]) == (service, setup * (place != target)), (
                "the work is as stated"
            )
            work, count = work + step["service"] + step["setup"], count + 1
        place = target
    for key, amount in (("max_tasks", count), ("max_travel_time", travel), ("max_distance", way)):
        assert amount <= vehicle.get(key, math.inf) + 1e-6, f"{key} is kept"
    costs = vehicle.get("costs", {})
    by_time = costs.get("per_hour", HOUR) * travel + costs.get("per_task_hour", 0) * work
    return costs.get("fixed", 0) + by_time / HOUR + costs.get("per_km", 0) * way / 1000

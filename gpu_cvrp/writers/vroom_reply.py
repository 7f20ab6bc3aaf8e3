"""A solution in the format of VROOM's reply."""

import json
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from ..errors import RoutingError
from ..model.plans.route_schedule import RouteSchedule
from ..model.plans.solution import Solution
from ..model.problems.duties import Pause
from ..model.problems.origin import VroomRequest
from ..model.problems.places import Activity, ActivityType
from ..model.problems.problem import Problem
from .layout import past_facts

SUMMED = ("cost", "setup", "service", "duration", "waiting_time", "priority")
NOISE = 1e-6


def reply_of(solution: Solution) -> str:
    return json.dumps(reply_to(solution)) + "\n"


def reply_to(solution: Solution) -> dict[str, Any]:
    request, schedule = solution.problem.origin.request, solution.schedule
    assert request is not None, "only a VROOM problem has a reply"
    routes = [_route(route, request) for route in schedule.routes]
    for route, shape in zip(routes, (request.wants_shapes and solution.shapes) or (), strict=False):
        route["geometry"] = _polyline(shape)
    summed = (*SUMMED, *["distance"] * request.has_distances)
    summary: dict[str, Any] = {key: sum(route[key] for route in routes) for key in summed}
    for key in ("delivery", "amount", "pickup") if request.loads else ():
        summary[key] = [sum(route[key][k] for route in routes) for k in range(request.loads)]
    summary |= {
        "routes": len(routes), "unassigned": len(schedule.unserved), "violations": [],
        "computing_times": {"loading": 0, "solving": round(1000 * solution.seconds), "routing": 0},
    }  # fmt: skip
    unassigned = [
        _place(solution.problem, request, solution.problem.activities[place]) | {"reason": reason}
        for place, reason in zip(schedule.unserved, solution.reasons, strict=True)
    ]
    reply = {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
    return reply | past_facts(solution)


def _whole(amounts: Any) -> Any:
    """VROOM rounds its times and its costs down."""
    rounded = np.floor(np.add(amounts, NOISE, dtype=float))
    return int(rounded) if rounded.ndim == 0 else list(map(_whole, rounded))


def code_of(error: object) -> int:
    """VROOM's code for a failure: 3 if it is the road server's, and else 2 for bad input."""
    return 3 if isinstance(error, RoutingError) else 2


def _polyline(points: Any) -> str:
    """Google's encoding: each difference in units of 1e-5 degrees, five bits to a character."""
    letters = []
    units = np.floor(points * 1e5 + 0.5).astype(int)
    for step in np.diff(units, axis=0, prepend=0).ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            letters.append(chr(63 + (32 | bits & 31)))
            bits >>= 5
        letters.append(chr(63 + bits))
    return "".join(letters)


def _place(problem: Problem, request: VroomRequest, activity: Activity) -> dict[str, Any]:
    activity_type, place = activity
    found = {
        "type": "job" if activity_type is ActivityType.ORDER else activity_type.value,
        "location_index": request.indices[place] if request.has_matrices else None,
        "location": request.locations[place],
    }
    if activity_type.is_at_a_customer:
        texts = problem.columns.get("description")
        found |= {"id": request.task_ids[place], "description": (texts and texts[place]) or None}
    return {key: value for key, value in found.items() if value is not None}


def _times(arrival: float, wait: float, driven: float) -> dict[str, Any]:
    waiting = _whole(arrival + wait) - _whole(arrival)
    return {
        "arrival": _whole(arrival),
        "waiting_time": waiting,
        "duration": _whole(driven),
        "violations": [],
    }


def _break_step(
    route: RouteSchedule, request: VroomRequest, pause: Pause, driven: float, way: float
) -> dict[str, Any]:
    """A break, after so much driving and distance up to the start of its leg."""
    rest, travel = pause.rest, route.travel_times[pause.before]
    step = {"type": "break", "id": rest.name, "setup": 0, "service": _whole(rest.duration)}
    if (text := request.descriptions.get((route.vehicle.name, rest.name))) is not None:
        step["description"] = text
    if request.has_distances:
        step["distance"] = _whole(way + route.metres[pause.before] * pause.driven / (travel or 1))
    return step | _times(pause.begins - pause.wait, pause.wait, driven + pause.driven)


def _steps(route: RouteSchedule, request: VroomRequest) -> Iterator[dict[str, Any]]:
    """An open route starts at its first task, or ends at its last."""
    driven, ways = list(accumulate(route.travel_times)), list(accumulate(route.metres))
    aboard = np.array([route.aboard(load) for load in range(request.loads)]).T

    def load_after(at: int) -> dict[str, Any]:
        return {"load": _whole(aboard[min(at, len(aboard) - 2)])} if request.loads else {}

    for at, (activity, visit) in enumerate(zip(route.activities, route.visits, strict=True)):
        for pause in (one for one in route.pauses if one.before == at):
            yield _break_step(route, request, pause, driven[at - 1], ways[at - 1]) | load_after(
                at - 1
            )
        step = _place(route.problem, request, activity) | _times(
            visit.arrival, visit.wait, driven[at]
        )
        service = route.services[at] * activity.type.is_at_a_customer
        step |= {"setup": _whole(route.setups[at]), "service": _whole(service), **load_after(at)}
        step |= {"job": step["id"]} if activity.type is ActivityType.ORDER else {}
        yield step | ({"distance": _whole(ways[at])} if request.has_distances else {})


def _route(route: RouteSchedule, request: VroomRequest) -> dict[str, Any]:
    problem, steps = route.problem, list(_steps(route, request))
    tasks = [place for trip in route.trips for place in trip]
    found = {
        "vehicle": request.vehicle_ids[route.vehicle.name], "cost": _whole(route.cost),
        "duration": steps[-1]["duration"],
        **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
        "priority": int(problem.orders.priority[tasks].sum()), "steps": steps, "violations": [],
    }  # fmt: skip
    if request.loads:
        delivery, pickup = (
            _whole(one[tasks].sum(0)) for one in (problem.delivered, problem.collected)
        )
        found |= {"delivery": delivery, "amount": delivery, "pickup": pickup}
    if (description := request.descriptions.get(route.vehicle.name)) is not None:
        found["description"] = description
    return found | ({"distance": steps[-1]["distance"]} if request.has_distances else {})

"""VROOM's JSON problems, with its meaning: seconds, metres, and jobs that may go unserved."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...errors import InputError, errors_about
from ...limits import MOST_MATRIX_NODES, MOST_VEHICLE_TYPES
from ...model.problems.conversion import bare_problem, numbered_loads, with_fleet, with_records
from ...model.problems.origin import Origin, VroomRequest
from ...model.problems.problem import Problem
from ...model.problems.records import ALWAYS, Depot
from ..cells.json_text import parse_json
from ..options import Options
from .locations import End, bases_of, geometry
from .names import name_of_depot, names_of_vehicles
from .profiles import Travel, travel_of
from .schema import (
    USUAL_PROFILE,
    Costs,
    Document,
    Parser,
    ServerOptions,
    VehicleStep,
    VroomBreak,
    VroomVehicle,
)
from .tasks import Tasks, read_tasks, times_by_vehicle
from .vehicles import vehicle_of, with_steps


def read_vroom(text: str, source: str, options: Options) -> Problem:
    return vroom_problem(parse_json(text, source), source, options)


def vroom_problem(data: Any, source: str, options: Options) -> Problem:
    """The problem in JSON that has been parsed."""
    parser = Parser(source)
    with errors_about(source):
        document = parser.parse(data, Document, "the problem")
        asked = parser.parse(document.options, ServerOptions, "the options")
        if asked.shapes and not options.osrm:
            raise InputError('the key "g" (the routes\' geometry) of the options needs --osrm.')
        if not document.vehicles:
            raise InputError('a VROOM problem needs a list of "vehicles".')
        tasks, vehicles = read_tasks(document, parser), _read_vehicles(document, parser)
        travel = travel_of(document, tasks.ends, vehicles, bool(asked.shapes), options, parser)
        return with_steps(_problem(Path(source).stem, tasks, vehicles, travel, asked), vehicles)


def _read_vehicles(document: Document, parser: Parser) -> list[VroomVehicle]:
    vehicles = parser.parse_all(document.vehicles, VroomVehicle, "vehicle", MOST_VEHICLE_TYPES)
    for one in vehicles:
        one.costs = parser.parse(one.costs, Costs, f"the costs of vehicle {one.id}")
        one.profile = str(one.profile) or USUAL_PROFILE
        with errors_about(f"vehicle {one.id}"):
            one.breaks = parser.parse_all(one.breaks, VroomBreak, "break", MOST_MATRIX_NODES)
            one.breaks.sort(key=_first_window)  # as VROOM does
            one.steps = [parser.parse(step, VehicleStep, "a step") for step in one.steps]
            if len({rest.id for rest in one.breaks}) < len(one.breaks):
                raise InputError('two of its breaks have the same "id".')
        if not bases_of([one]):
            raise InputError(f'vehicle {one.id} needs a "start_index" or an "end_index".')
    return vehicles


def _first_window(rest: VroomBreak) -> tuple[float, float]:
    windows = ((opens or 0, math.inf if end is None else end) for opens, end in rest.time_windows)
    return min(windows, default=(0, math.inf))


def _problem(
    name: str, tasks: Tasks, vehicles: list[VroomVehicle], travel: Travel, asked: ServerOptions
) -> Problem:
    ends, depots = travel.ends, len(travel.ends) - len(tasks.ends)
    places: list[Any] = [*(Depot(name_of_depot(end.index)) for end in ends[:depots]), *tasks.orders]
    problem = bare_problem(name, places, geometry([end.point for end in ends]))
    amounts = [
        *(one.capacity for one in vehicles),
        *(own for one in tasks.orders for own in (one.delivery, one.pickup)),
    ]
    loads = next((len(one) for one in amounts if one and isinstance(one, tuple)), 0)
    ids = [one.id for one in vehicles]
    for one, own in zip(vehicles, names_of_vehicles(ids), strict=True):
        one.id = own
    descriptions = {one.id: one.description for one in vehicles}
    has_windows = any(one.breaks or one.time_window != ALWAYS for one in vehicles)
    has_windows = has_windows or any(end.entry.time_windows for end in tasks.ends)
    descriptions |= {(one.id, rest.id): rest.description for one in vehicles for rest in one.breaks}
    request = VroomRequest(
        time_limit=asked.time_limit, threads=int(asked.threads), wants_shapes=bool(asked.shapes),
        has_free_time=any(one.costs.per_hour == 0 for one in vehicles), loads=loads,
        locations=[end.point for end in ends], has_distances=travel.has_distances,
        indices=[end.index for end in ends], has_matrices=travel.is_given,
        task_ids=[end.entry.id for end in ends], descriptions=descriptions,
        vehicle_ids=dict(zip((one.id for one in vehicles), ids, strict=True)),
    )  # fmt: skip
    usual, *others = travel.matrices
    profiles = {own: travel.profile(own, problem) for own in travel.matrices}
    origin = Origin(
        roads=travel.roads.get(usual),
        roads_by_profile=travel.roads,
        request=request,
        unit=travel.unit,
    )
    problem = replace(
        problem, profile=profiles[usual], profiles={own: profiles[own] for own in others},
        allow_unserved=True, columns=_descriptions(tasks.ends, depots), origin=origin,
        task_times=times_by_vehicle(tasks.ends, vehicles, depots),
    )  # fmt: skip
    fleet = [
        vehicle_of(one, travel.matrices[one.profile], one.profile in others, has_windows)
        for one in vehicles
    ]
    return with_fleet(with_records(problem, places, numbered_loads(loads)), fleet)


def _descriptions(tasks: list[End], depots: int) -> dict[str, Any]:
    texts = ["" if end.entry.description is None else str(end.entry.description) for end in tasks]
    return {"description": [""] * depots + texts} if any(texts) else {}

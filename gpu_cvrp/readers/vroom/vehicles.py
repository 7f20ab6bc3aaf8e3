"""The vehicles of a VROOM problem, with their breaks and the steps from which the search starts."""

import logging
import math
from collections.abc import Collection
from dataclasses import replace

from ...errors import InputError
from ...model.plans.commitments import planned_routes
from ...model.plans.route_schedule import route_schedules
from ...model.plans.rules import violations_of
from ...model.problems.duties import Duty
from ...model.problems.problem import Problem
from ...model.problems.records import Break, Vehicle
from .names import name_of_depot, name_of_step
from .profiles import needs_metres
from .schema import HOUR, VroomVehicle

log = logging.getLogger(__name__)

SPEED_STEPS = 100
"""VROOM rounds the factor on a vehicle's travel times to hundredths."""


def vehicle_of(
    entry: VroomVehicle, matrices: Collection[str], has_own_profile: bool, has_windows: bool
) -> Vehicle:
    """`matrices` has the names of those of its profile.

    VROOM charges for the rounded travel times only in a problem that has windows. In any other it
    rounds the product of the factor and the hourly cost instead.
    """
    place, costs = f"vehicle {entry.id}", entry.costs
    per_second, per_metre = costs.per_hour / HOUR, costs.per_km / 1000
    pace = math.floor(SPEED_STEPS / entry.speed_factor + 0.5) / SPEED_STEPS
    start, end = (
        None if at is None else name_of_depot(at) for at in (entry.start_index, entry.end_index)
    )
    if needs_metres(entry) and "distances" not in matrices:
        raise InputError(
            f'"per_km" and "max_distance" of {place} need a matrix of "distances", or --osrm.'
        )
    if "costs" in matrices and per_second != 1:
        raise InputError(f'"per_hour" of {place} cannot go with a matrix of "costs".')
    if "costs" in matrices and per_metre:
        log.warning(f'"per_km" of {place} is not charged, since a matrix gives the "costs".')
    if not has_windows:
        hourly = math.floor(SPEED_STEPS / entry.speed_factor * costs.per_hour + 0.5) / SPEED_STEPS
        per_second = hourly / HOUR / pace
    if "costs" in matrices or "distances" not in matrices:
        per_second, per_metre = 0, 1 if "costs" in matrices else per_second * pace
    # VROOM charges for breaks as for tasks, and every vehicle that is used takes all of its own.
    paid_breaks = costs.per_task_hour / HOUR * sum(one.service for one in entry.breaks)
    breaks = [
        Break(
            one.service,
            one.time_windows,
            name=one.id,
            always=True,
            max_load=one.max_load or math.inf,
        )
        for one in entry.breaks
    ]
    return Vehicle(
        entry.id, capacity=entry.capacity or 0, start=start, end=end, open_start=start is None,
        open_end=end is None, shift=entry.time_window, skills=entry.skills,
        fixed_cost=costs.fixed + paid_breaks, cost_per_distance=per_metre,
        cost_per_travel_time=per_second,
        cost_per_service_time=costs.per_task_hour / HOUR, max_stops=entry.max_tasks,
        max_distance=entry.max_distance, max_travel_time=entry.max_travel_time, breaks=breaks,
        speed_factor=1 / pace, profile=entry.profile if has_own_profile else None,
    )  # fmt: skip


def with_steps(problem: Problem, vehicles: list[VroomVehicle]) -> Problem:
    """The problem with the vehicles' steps as its start. As in VROOM, they must keep the rules."""
    place_of, duties = {str(problem.ids[at]): at for at in problem.customers.tolist()}, []
    for vehicle in vehicles:
        tasks, places = (
            (one for one in vehicle.steps if one.type in ("job", "pickup", "delivery")),
            [],
        )
        for step in tasks:
            if (place := place_of.pop(str(name_of_step(step.type, step.id)), None)) is None:
                raise InputError(
                    f"the steps of vehicle {vehicle.id} have the {step.type} {step.id}, which is "
                    "unknown or repeated."
                )
            places.append(place)
        duties.append(Duty(planned=tuple(places)) if places else None)
    if not any(duties):
        return problem
    problem = replace(problem, duties=duties)
    for route in route_schedules(problem, planned_routes(problem)):
        for violation in violations_of(route):
            raise InputError(
                f"the steps of vehicle {route.vehicle.name} are not valid: that route "
                f"{violation.text}."
            )
    return problem

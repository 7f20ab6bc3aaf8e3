"""Whether a problem needs the rich kernels, and about how many trips it takes."""

import math
from typing import Any

import numpy as np

from ...model.problems.problem import Problem

DETOURS = 3.3
"""Beside their service, shipments take about so many times their direct ways, with the waits."""


def is_rich(problem: Problem) -> bool:
    """The plain kernels know only identical vehicles that have no names, as in the classic CVRP."""
    return problem.names_vehicles


def is_a_day(problem: Problem) -> bool:
    """Whether a rich problem also needs the rules of a whole day, which are compiled apart."""
    return is_rich(problem) and any(_features_of_a_day(problem).values())


def kernels_for(problem: Problem) -> str:
    """The name of the hybrid's kernels that solve a problem."""
    return "day" if is_a_day(problem) else "rich" if is_rich(problem) else "hybrid"


def _features_of_a_day(problem: Problem) -> dict[str, Any]:
    fleet, duties = problem.fleet, filter(None, problem.duties)
    has_range = any(
        one.profile.metres is not None and one.vehicle.max_distance < math.inf
        for one in problem.vehicle_types
    )
    return {
        "shipments": problem.shipments,
        "breaks": problem.has_breaks,
        "setup times": problem.has_setups,
        "service times or costs by vehicle": problem.task_times
        or any(one.cost_per_service_time for one in fleet),
        "several matrices": has_range or any(one.profile in problem.profiles for one in fleet),
        "an earlier plan": problem.now is not None
        or any(one.bound or one.regulars for one in duties),
        "the fewest vehicles": problem.fewest_vehicles,
    }


def rich_features(problem: Problem) -> list[str]:
    """What makes a rich problem rich, in words."""
    present = {
        "time windows, shifts or release times": problem.has_windows,
        "a mixed fleet": len(problem.fleet) > 1,
        "several depots": len(problem.depots) > 1,
        "several loads": len(problem.load_names) > 1,
        "pickups": problem.orders.pickup.any(),
        "skills": problem.has_skills,
        "reloading": any(vehicle.reloads for vehicle in problem.fleet),
        "optional orders": problem.allow_unserved or problem.orders.has_prize.any(),
    } | _features_of_a_day(problem)
    found = [name for name, applies in present.items() if applies]
    return found or ["a fleet's costs, times or limits"]


def is_mostly_shipments(problem: Problem) -> bool:
    return 4 * len(problem.shipments) > len(problem.customers)


def _carrying_time(problem: Problem) -> float:
    """The time that it takes to drive each shipment straight from its pickup to its delivery."""
    if not problem.shipments:
        return 0
    pickups, deliveries = np.array([pair[1:3] for pair in problem.shipments]).T
    ways = problem.vehicle_types[0].profile.travel_times(pickups, deliveries)
    return float(ways[np.isfinite(ways)].sum())


def _longest_day(problem: Problem) -> float:
    hours = (
        min(one.end_window[1] - one.start_window[0], one.vehicle.max_duration)
        for one in problem.vehicle_types
    )
    return max(*hours, 1e-9)


def likely_shipping_routes(problem: Problem) -> float:
    """A guess at the routes that a short search has, with their detours and their waits."""
    by_time = (problem.places.service.sum() + DETOURS * _carrying_time(problem)) / _longest_day(
        problem
    )
    return min(float(by_time), sum(one.count or math.inf for one in problem.fleet))


def fewest_trips(problem: Problem) -> float:
    """An estimate of the trips that the loads, the limits on stops and the service times need."""
    rooms = np.array([vehicle.capacity for vehicle in problem.fleet]).max(0)
    by_load = float((problem.orders.goods.sum(1) / np.maximum(rooms, 1e-9)).max())
    # Shipments free their room again, so only their time tells their routes.
    by_time = (2 * problem.places.service.sum() + _carrying_time(problem)) / _longest_day(problem)
    by_stops = len(problem.customers) / max(1, *(one.max_stops for one in problem.fleet))
    return max(by_load, by_stops, float(by_time))


def fewest_routes(problem: Problem) -> float:
    """An estimate of the routes. A rich problem's vehicles may each make several trips."""
    vehicles = sum(one.count or math.inf for one in problem.fleet) if is_rich(problem) else math.inf
    return min(fewest_trips(problem), vehicles)

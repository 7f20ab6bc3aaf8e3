"""Making routes of a plan that gives ids, and perhaps not the vehicle of each route."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..problems.problem import Problem
from .given import Choices
from .route import Route, Routes
from .route_schedule import route_schedules
from .rules import violations_of

BARRED = 1e4
"""A vehicle type that is not among a route's choices counts as so many broken rules."""


def types_named(problem: Problem, vehicle: Any, start: Any = None) -> Choices:
    """The vehicle types with this name and this start. Either may be None for any."""
    if (vehicle is None and start is None) or not problem.names_vehicles:
        return None
    types = list(enumerate(problem.vehicle_types))
    if vehicle is not None:
        # A stored plan may call a vehicle by its number, although the fleet's sheet now names it.
        named = [(index, one) for index, one in types if str(one.vehicle.name) == str(vehicle)]
        is_numbered = not named and not any(_is_a_number(one.name) for one in problem.fleet)
        numbered = ((at, one) for at, one in types if f"vehicle {one.entry + 1}" == vehicle)
        types = list(numbered) if is_numbered else named
    return [
        index
        for index, one in types
        if start is None or one.start is None or str(problem.ids[one.start]) == str(start)
    ]


def _is_a_number(name: Any) -> bool:
    return str(name).removeprefix("vehicle").strip().isdigit()


def _allowed(problem: Problem, route: Route, choices: Choices) -> Sequence[int]:
    """Of vehicles that share a name, a route has the one to which its stops are bound, if any."""
    types, owners = problem.vehicle_types, problem.owners
    choices = choices or range(len(types))
    if not owners:
        return choices
    wanted = {owners[place] for place in route.places if place in owners}
    wanted = wanted or {at for at, duty in enumerate(problem.duties) if not (duty and duty.bound)}
    return [index for index in choices if types[index].entry in wanted] or choices


def _kinds(problem: Problem) -> list[int]:
    """For each vehicle type, the first that differs from it only in its name."""
    first: dict[Any, int] = {}
    return [
        first.setdefault((problem.fleet_kinds[one.entry], one.start), index)
        for index, one in enumerate(problem.vehicle_types)
    ]


def assign_vehicles(problem: Problem, routes: Routes, choices: Sequence[Choices]) -> list[Route]:
    """The routes that have stops, on the vehicles that break the fewest rules and cost least."""
    types = problem.vehicle_types
    pairs = zip(routes, choices, strict=True)
    options = [(route, _allowed(problem, route, own)) for route, own in pairs if route.stops]
    if all(len(own) == 1 for _, own in options):
        return [route._replace(vehicle_type=own[0]) for route, own in options]
    from scipy.optimize import linear_sum_assignment

    faults = np.full((len(options), len(types)), BARRED)
    costs = np.zeros((len(options), len(types)))
    kinds = np.array(_kinds(problem))
    for number, (route, own) in enumerate(options):
        _, firsts, which = np.unique(kinds[own], return_index=True, return_inverse=True)
        tried = route_schedules(problem, [route._replace(vehicle_type=own[at]) for at in firsts])
        faults[number, own] = np.array([len(list(violations_of(one))) for one in tried])[which]
        costs[number, own] = np.array([one.cost + one.change_cost for one in tried])[which]
    costs = np.nan_to_num(costs, posinf=0)
    badness = faults + costs / (1 + costs.max(1).sum())
    entries = np.array([vehicle_type.entry for vehicle_type in types])
    by_entry = [np.flatnonzero(entries == entry) for entry in range(len(problem.fleet))]
    best = np.stack([own[badness[:, own].argmin(1)] for own in by_entry], 1)
    counts = [min(vehicle.count or len(options), len(options)) for vehicle in problem.fleet]
    by_vehicle = np.repeat(best, counts, axis=1)
    chosen = badness.argmin(1)  # for the routes that are left without a vehicle
    numbers, vehicles = linear_sum_assignment(np.take_along_axis(badness, by_vehicle, 1))
    for number, index in zip(numbers, by_vehicle[numbers, vehicles], strict=True):
        chosen[number] = index if faults[number, index] < BARRED else chosen[number]
    return [
        one._replace(vehicle_type=int(at)) for (one, _), at in zip(options, chosen, strict=True)
    ]

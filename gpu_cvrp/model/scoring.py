"""Scoring routes in the user's units, with none of the search's code."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .instance import Instance

Routes = Sequence[Sequence[int]]
"""Rows of the instance, without the depot."""

TOLERANCE = 1e-12
"""Relative. It forgives the noise in 0.1 + 0.2, and nothing that a user could mean."""


@dataclass(frozen=True)
class Score:
    cost: float
    loads: list[float]
    distances: list[float]
    legs: list[list[float]]  # each route's arcs, the way home included
    violations: list[str]


def exceeds(amount: float, limit: float) -> bool:
    return amount > limit * (1 + TOLERANCE)


def plain(number: float) -> float:
    """Whole numbers as int, and others without the last bits' noise."""
    number = float(number)
    return int(number) if number.is_integer() else float(f"{number:.15g}")


def gap_to_best_known(instance: Instance, cost: float) -> float | None:
    known = instance.best_known
    return 100 * (cost - known) / known if known else None


def score(instance: Instance, routes: Routes) -> Score:
    path = [instance.depot]
    for route in routes:
        path += [*route, instance.depot]
    arcs = instance.distances(np.array(path[:-1], int), np.array(path[1:], int)).tolist()
    demands = instance.demands.tolist()
    loads, distances, legs, violations = [], [], [], _coverage(instance, path)
    start = 0
    for number, route in enumerate(routes, 1):
        legs.append(arcs[start : start + len(route) + 1])
        loads.append(plain(math.fsum(demands[row] for row in route)))
        distances.append(plain(math.fsum(legs[-1])))
        length = distances[-1] + instance.service_time * len(route)
        if exceeds(loads[-1], instance.capacity):
            violations.append(
                f"route {number} carries {loads[-1]}, "
                f"over the capacity of {plain(instance.capacity)}"
            )
        if math.isinf(length):
            leg = start + legs[-1].index(math.inf)
            origin, destination = (instance.ids[row] for row in path[leg : leg + 2])
            violations.append(
                f'route {number} uses the forbidden arc from "{origin}" to "{destination}"'
            )
        elif instance.length_limit is not None and exceeds(length, instance.length_limit):
            violations.append(
                f"route {number} is {length:.10g} long, "
                f"over the limit of {plain(instance.length_limit)}"
            )
        start += len(route) + 1
    if instance.vehicles is not None and len(routes) > instance.vehicles:
        violations.append(f"{len(routes)} routes need more than the {instance.vehicles} vehicles")
    if instance.use_all_vehicles and len(routes) < (instance.vehicles or 0):
        violations.append(f"{len(routes)} routes do not use all {instance.vehicles} vehicles")
    return Score(plain(math.fsum(arcs)), loads, distances, legs, violations)


def _coverage(instance: Instance, path: list[int]) -> list[str]:
    visits = np.bincount(path, minlength=len(instance.ids))
    visits[instance.depot] = 1
    faults = {"not visited": visits == 0, "visited more than once": visits > 1}
    return [
        f"{fault}: {name_some([instance.ids[row] for row in np.flatnonzero(rows).tolist()])}"
        for fault, rows in faults.items()
        if rows.any()
    ]


def name_some(ids: Sequence[object]) -> str:
    more = f" and {len(ids) - 5} more" if len(ids) > 5 else ""
    return ", ".join(f'"{one}"' for one in ids[:5]) + more

"""Finding the vehicles of a rich problem's routes, for a plan that does not name them all."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .instance import Instance
from .itinerary import follow, terms_of
from .terms import Driven, Terms

Choices = Sequence[int] | None
"""The kinds that a route may have. None is any."""


def kinds_named(terms: Terms, vehicle: Any, start: Any = None) -> Choices:
    """Either name may be None. With no match the list is empty."""
    if vehicle is None and start is None:
        return None
    return [
        index
        for index, kind in enumerate(terms.kinds)
        if (vehicle is None or str(kind.vehicle.name) == str(vehicle))
        and (start is None or kind.start is None or str(terms.places[kind.start].id) == str(start))
    ]


def assign(
    instance: Instance, routes: Sequence[Sequence[int]], choices: Sequence[Choices]
) -> list[Driven]:
    """The fewest broken rules, and then the least cost."""
    terms = terms_of(instance)
    options = [list(one or range(len(terms.kinds))) for one in choices]
    if all(len(kinds) == 1 for kinds in options):
        return [Driven(route, kinds[0]) for route, kinds in zip(routes, options, strict=True)]
    from scipy.optimize import linear_sum_assignment

    faults, costs = np.zeros((2, len(routes), len(terms.kinds)))
    faults += 1e4
    for number, (route, kinds) in enumerate(zip(routes, options, strict=True)):
        for kind in kinds:
            trip = follow(instance, route, kind)
            faults[number, kind], costs[number, kind] = len(trip.faults), trip.cost
    costs = np.nan_to_num(costs, posinf=0)
    badness = faults + costs / (1 + costs.max(1).sum())
    by_type = [
        np.array([at for at, kind in enumerate(terms.kinds) if kind.number == index])
        for index in range(len(terms.fleet))
    ]
    best = np.stack([kinds[badness[:, kinds].argmin(1)] for kinds in by_type], 1)
    counts = [min(vehicle.count or len(routes), len(routes)) for vehicle in terms.fleet]
    by_vehicle = np.repeat(best, counts, axis=1)
    chosen = badness.argmin(1)  # for routes that are left without a vehicle
    numbers, vehicles = linear_sum_assignment(np.take_along_axis(badness, by_vehicle, 1))
    for number, kind in zip(numbers, by_vehicle[numbers, vehicles], strict=True):
        chosen[number] = kind if kind in options[number] else chosen[number]
    return [Driven(route, int(kind)) for route, kind in zip(routes, chosen, strict=True)]

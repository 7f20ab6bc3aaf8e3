"""Fitting an earlier plan to today's customers."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from .instance import Instance
from .scoring import name_some, score

log = logging.getLogger(__name__)

MOST_INSERTIONS = 200
"""Beyond this many, new customers start on routes of their own and the search places them."""


def adapt(instance: Instance, plan: Sequence[Sequence[Any]]) -> list[list[int]]:
    """Routes of ids as routes of rows that visit every customer once."""
    waiting = {str(instance.ids[row]): int(row) for row in instance.customers}
    routes: list[list[int]] = []
    dropped = []
    for stops in plan:
        routes.append([])
        for stop in stops:
            if str(stop) in waiting:
                routes[-1].append(waiting.pop(str(stop)))
            else:
                dropped.append(stop)
    routes = [route for route in routes if route]
    for index, row in enumerate(waiting.values()):
        if index >= MOST_INSERTIONS or not _insert(instance, routes, row):
            routes.append([row])
    changes = []
    if waiting:
        changes.append(f"added {len(waiting)} new customer(s) ({name_some(list(waiting))})")
    if dropped:
        changes.append(f"removed {len(dropped)} unknown or repeated ({name_some(dropped)})")
    if changes:
        log.warning(f"Repaired the initial plan: {'; '.join(changes)}.")
    if violations := score(instance, routes).violations:
        log.warning(f"The initial plan is infeasible: {violations[0]}. The search will repair it.")
    return routes


def _insert(instance: Instance, routes: list[list[int]], row: int) -> bool:
    """At the cheapest place on a route with room, if there is one."""
    room = instance.capacity - instance.demands[row]
    offers = []
    for number, route in enumerate(routes):
        if instance.demands[route].sum() <= room:
            before, after = [instance.depot, *route], [*route, instance.depot]
            detours = instance.distances(before, row) + instance.distances(row, after)
            detours -= np.nan_to_num(instance.distances(before, after), posinf=0)
            offers.append((detours.min(), number, int(detours.argmin())))
    if offers:
        _, number, place = min(offers)
        routes[number].insert(place, row)
    return bool(offers)

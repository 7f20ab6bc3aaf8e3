"""Which of today's orders are the regular customers of which vehicle, by an earlier day's plan."""

import logging
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..amounts import plain
from ..problems.duties import Duty
from ..problems.problem import Problem
from .assignment import assign_vehicles
from .commitments import Commitment, Unit
from .given import GivenPlan
from .route import route_through
from .route_schedule import route_schedules

log = logging.getLogger(__name__)

SAME_PLACE_DEGREES, SAME_PLACE_UNITS = 2e-4, 1e-6
"""Coordinates that differ by no more are one place. On the globe that is about 20 m."""
CHANGE_IN_LEGS = 1.0
"""By default, a change of driver must save so many times the mean cost of a leg."""


def with_regulars(
    problem: Problem,
    commitments: dict[Unit, Commitment],
    plan: GivenPlan,
    change_cost: float | None,
) -> dict[Unit, Commitment]:
    """The commitments with each vehicle's customers. Without others, they start the search."""
    matches = _matches(problem, plan)
    kept = [at for at, own in enumerate(matches) if own and plan.choices[at] != []]
    routes = [route_through(problem, matches[at]) for at in kept]
    routes = assign_vehicles(problem, routes, [plan.choices[at] for at in kept])
    schedules = route_schedules(problem, routes)
    if not schedules:
        log.warning("No customer of the --keep-drivers plan has an order, or its vehicle, today.")
        return commitments
    if change_cost is None:
        costs = ((one.cost - one.vehicle.fixed_cost) / (len(one.places) - 1) for one in schedules)
        change_cost = CHANGE_IN_LEGS * statistics.median(
            [one for one in costs if one < math.inf] or [1]
        )
    found, used = dict(commitments), Counter[int]()
    for schedule in schedules:
        entry, places = schedule.vehicle_type.entry, schedule.route.places
        if used[entry] != schedule.vehicle.count:
            orders_at = Counter(problem.addresses[place] for place in places)
            regulars = {at: change_cost / orders_at[problem.addresses[at]] for at in places}
            first = Commitment(Duty(planned=() if commitments else tuple(places)))
            own = found.get(unit := (entry, used[entry]), first)
            found[unit] = own._replace(duty=own.duty._replace(regulars=regulars))
            used[entry] += 1
    count = sum(len(one.duty.regulars) for one in found.values())
    log.info(
        f"{count:,} of {len(problem.customers):,} orders are for customers of the earlier plan. A "
        f"change of driver must save more than {plain(float(f'{change_cost:.3g}'))} "
        "(--change-cost)."
    )
    return found


def _matches(problem: Problem, plan: GivenPlan) -> list[list[int]]:
    """Today's orders at the stops of each route. A place that two routes served goes to the first.

    Stops are matched by their coordinates, and by their ids only where those are not known.
    """
    by_address = defaultdict(list)
    for place in problem.customers.tolist():
        by_address[problem.addresses[place]].append(place)
    nearest = dict(_nearest_orders(problem, plan))
    by_id = {str(problem.ids[place]): place for place in problem.customers.tolist()}
    routes = []
    for stops in plan.routes:
        places = (nearest.get(name, by_id.get(name)) for name in map(str, stops))
        addresses = (problem.addresses[place] for place in places if place is not None)
        routes.append([place for address in addresses for place in by_address.pop(address, ())])
    return routes


def _nearest_orders(problem: Problem, plan: GivenPlan) -> Iterator[tuple[str, Any]]:
    points, customers = problem.profile.coordinates, problem.customers
    if points is None or not plan.points or not len(customers):
        return
    from scipy.spatial import cKDTree

    reach = SAME_PLACE_DEGREES if problem.profile.is_on_globe else SAME_PLACE_UNITS
    apart, found = cKDTree(points[customers, :2]).query(np.array(list(plan.points.values())))
    for name, distance, at in zip(plan.points, apart.tolist(), found.tolist(), strict=True):
        yield name, customers.item(at) if distance <= reach else None

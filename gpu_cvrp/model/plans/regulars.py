"""Which of today's orders are the regular customers of which vehicle, by an earlier day's plan."""

import logging
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain, repeat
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
    """Today's orders at the stops of each route.

    Stops are matched by their coordinates, and by their ids only where those are not known. At a
    door that several routes served, an order with the id of a stop goes with that stop. Each other
    stop there takes one order in turn, and the first takes any that are left.
    """
    nearest, address_of = dict(_nearest_orders(problem, plan)), problem.addresses
    by_id = {str(problem.ids[place]): place for place in problem.customers.tolist()}
    stops, waiting = defaultdict(list), defaultdict[int, dict[str, int]](dict)
    for name, place in by_id.items():
        waiting[address_of[place]][name] = place
    for number, route in enumerate(plan.routes):
        for at, name in enumerate(map(str, route)):
            if (near := nearest.get(name, by_id.get(name))) is not None:
                stops[address_of[near]].append((number, at, name))
    matches = list[tuple[int, int, int]]()
    for address, own in stops.items():
        orders, unmatched = waiting[address], []
        for number, at, name in own:
            if name in orders:
                matches.append((number, at, orders.pop(name)))
            else:
                unmatched.append((number, at))
        takers = chain(unmatched, repeat(own[0][:2]))
        matches += ((*stop, place) for place, stop in zip(orders.values(), takers, strict=False))
    routes: list[list[int]] = [[] for _ in plan.routes]
    for number, _, place in sorted(matches):
        routes[number].append(place)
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

"""Fitting an earlier plan to today's orders, in a form that the kernels can start from."""

import logging
from collections import Counter

import numpy as np

from ...garbage import collecting_seldom
from ...model.amounts import name_some
from ...model.plans.assignment import assign_vehicles
from ...model.plans.commitments import planned_routes
from ...model.plans.given import GivenPlan
from ...model.plans.repair import without_violations
from ...model.plans.route import Routes, route_through, without_empty_trips
from ...model.plans.schedule import evaluate
from ...model.problems.classic import arc_costs
from ...model.problems.problem import Problem
from .features import is_rich

log = logging.getLogger(__name__)

MOST_INSERTIONS = 200
"""Beyond this many, new customers start on routes of their own and the search places them."""


@collecting_seldom()
def initial_routes(problem: Problem, plan: GivenPlan) -> Routes:
    """The plan without its unknown and repeated stops, and repaired as its kernels need.

    Plain genes must hold every customer, and may be infeasible. Rich genes must keep the rules,
    and may leave orders out.
    """
    if any(duty and duty.planned for duty in problem.duties) and problem.uncommitted:
        return _feasible_part(problem, planned_routes(problem))
    place_of, routes, dropped = {str(name): at for at, name in enumerate(problem.ids)}, [], []
    if not is_rich(problem):
        del place_of[str(problem.ids[problem.depots[0]])]
    for stops in plan.routes:
        places = []
        for stop in stops:
            if (place := place_of.get(str(stop))) is None:
                dropped.append(stop)
            else:
                places.append(place if problem.places.is_depot[place] else place_of.pop(str(stop)))
        routes.append(without_empty_trips(route_through(problem, places)))
    if dropped:
        gone = f"{len(dropped)} unknown or repeated ({name_some(dropped)})"
        log.warning(f"Repaired the initial plan: removed {gone}.")
    routes = assign_vehicles(problem, routes, plan.choices)
    if is_rich(problem):
        return _feasible_part(problem, routes)
    return _completed(problem, [route.places for route in routes], list(place_of.values()))


def start_from_duties(problem: Problem) -> Routes:
    """What keeps the rules, of the routes that a problem's vehicles were to drive."""
    routes = (without_violations(problem, route) for route in planned_routes(problem))
    return [route for route in routes if route.stops]


def is_as_given(problem: Problem, routes: Routes, plan: GivenPlan) -> bool:
    """Whether the initial routes that were made of a plan are just that plan, and feasible."""
    adapted = [[str(problem.ids[place]) for place in route.places] for route in routes]
    given = [texts for stops in plan.routes if (texts := list(map(str, stops)))]
    return adapted == given and not evaluate(problem, routes).violations


def _completed(problem: Problem, paths: list[list[int]], missing: list[int]) -> Routes:
    for index, place in enumerate(missing):
        if index >= MOST_INSERTIONS or not _insert(problem, paths, place):
            paths.append([place])
    if names := [problem.ids[place] for place in missing]:
        new = f"{len(names)} new customer(s) ({name_some(names)})"
        log.warning(f"Repaired the initial plan: added {new}.")
    routes = [route_through(problem, path) for path in paths]
    if violations := evaluate(problem, routes).violations:
        log.warning(f"The initial plan is infeasible: {violations[0]}. The search will repair it.")
    return routes


def _insert(problem: Problem, paths: list[list[int]], place: int) -> bool:
    """Insert a customer at the cheapest position on a route with room, if there is one."""
    depot, room = problem.depots[0], problem.fleet[0].capacity[0] - problem.demands[place]
    insertions = []
    for number, path in enumerate(paths):
        if problem.demands[path].sum() <= room:
            before, after = [depot, *path], [*path, depot]
            detours = arc_costs(problem, before, place) + arc_costs(problem, place, after)
            detours -= np.nan_to_num(arc_costs(problem, before, after), posinf=0)
            insertions.append((detours.min(), number, int(detours.argmin())))
    if insertions:
        _, number, position = min(insertions)
        paths[number].insert(position, place)
    return bool(insertions)


def _feasible_part(problem: Problem, routes: Routes) -> Routes:
    kept, used = [], Counter[int]()
    for route in routes:
        vehicle_type = problem.vehicle_types[route.vehicle_type]
        route = without_violations(problem, route)
        if route.stops and used[vehicle_type.entry] != vehicle_type.vehicle.count:
            used[vehicle_type.entry] += 1
            kept.append(route)
    lost = {stop for route in routes for stop in route.stops if stop.type.is_at_a_customer}
    lost -= {stop for route in kept for stop in route.stops}
    if names := [problem.ids[place] for place in sorted(stop.place for stop in lost)]:
        log.warning(f"The initial plan is infeasible. The search places {name_some(names)} anew.")
    return kept

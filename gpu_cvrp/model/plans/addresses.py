"""Visiting the orders at one address together, unless a rule or the cost prevents it.

The search has no reason to do so: where a route passes an address twice, both ways cost the same.
"""

import math
from collections import defaultdict
from itertools import groupby, permutations

from ..amounts import exceeds
from ..problems.problem import Problem
from .route import Route, Routes, route_through, without_empty_trips
from .route_schedule import route_schedules
from .rules import violations_of

MOST_VISITS = 8
"""Pairs are tried among so many visits to one address. Any more are full loads."""
TRIFLE_SHARE, LARGEST_TRIFLE = 1e-4, 0.01
"""Saving a second visit is worth that share of the two routes' cost, and at most that amount.

Whole numbers never differ by as little as that amount, so benchmark costs stay as they are.
"""


def gathered(problem: Problem, routes: Routes) -> Routes:
    """Feasible routes with fewer visits, for at most a trifle more, or else the same object."""
    address = list(problem.addresses)
    if len(set(address)) == len(address):
        return routes
    for depot in problem.depots:
        address[depot] = -1 - depot
    plan, visitors = list(routes), defaultdict(list)
    for number, route in enumerate(plan):
        for own, _ in groupby(route.places, address.__getitem__):
            visitors[own].append(number)
    for own, numbers in visitors.items():
        while own >= 0 and len(numbers) > 1 and _join_two(problem, plan, address, own, numbers):
            pass
    return routes if plan == list(routes) else [route for route in plan if route.stops]


def _join_two(
    problem: Problem, plan: list[Route], address: list[int], own: int, numbers: list[int]
) -> bool:
    """Join two of the visits that these routes pay to one address, and say if that was possible."""
    visits = [
        (number, list(places))
        for number in dict.fromkeys(numbers)
        for key, places in groupby(plan[number].places, address.__getitem__)
        if key == own
    ]
    visits.sort(key=lambda visit: problem.demands[visit[1]].sum())
    for (source, moved), (target, hosts) in permutations(visits[:MOST_VISITS], 2):
        before = _cost(problem, [plan[number] for number in {source, target}])
        for offset in (len(hosts), 0):
            new = {source: [place for place in plan[source].places if place not in moved]}
            host = new.setdefault(target, plan[target].places)
            at = host.index(hosts[0]) + offset
            host[at:at] = moved
            routes = {at: route_through(problem, new[at], plan[at].vehicle_type) for at in new}
            tried = {number: without_empty_trips(route) for number, route in routes.items()}
            after = _cost(problem, list(tried.values()))
            if not exceeds(after, before + min(TRIFLE_SHARE * before, LARGEST_TRIFLE)):
                for number, route in tried.items():
                    plan[number] = route
                return True
    return False


def _cost(problem: Problem, routes: Routes) -> float:
    """The cost of some routes, which is infinite if they break a rule."""
    schedules = route_schedules(problem, [route for route in routes if route.stops])
    idles_a_vehicle = problem.use_all_vehicles and len(schedules) < len(routes)
    if idles_a_vehicle or any(any(violations_of(route)) for route in schedules):
        return math.inf
    return math.fsum(route.cost + route.change_cost for route in schedules)

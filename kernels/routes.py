"""A group of routes as linked lists, which one thread edits and can undo in constant time.

Stops are numbered within the group: its customers first, in tour order, then one depot per route.
Each route is a ring through its own depot stop, and is known by that stop's number.
"""

from typing import NamedTuple

from .chromosome import Chromosome
from .device import HUGE, Array, device_function, inline_function, wide
from .problem import Problem, distance

REMOVED = 0
"""The route of a customer who is in none. Stop 0 is a customer, so it never names a route."""
LINK_ROWS = 7
AMOUNT_ROWS = 3
SPARE_ROUTES = 8


class Routes(NamedTuple):
    node: Array  # [stop]: its node in the instance
    after: Array
    before: Array
    route: Array
    count: Array  # [route]: customers
    idle: Array  # a stack of the empty routes, under its own height in entry 0
    arc: Array  # [stop]: the cost of the arc that leaves it
    load: Array  # [route]
    length: Array  # [route]: with service times
    customers: int


@inline_function
def routes_in(links: Array, amounts: Array, start: int, stop: int) -> Routes:
    """Views of the scratch columns that belong to genes `start` to `stop`: two per gene."""
    low, high = 2 * start, 2 * stop
    return Routes(
        links[0][low:high], links[1][low:high], links[2][low:high], links[3][low:high],
        links[4][low:high], links[5][low:high],
        amounts[0][low:high], amounts[1][low:high], amounts[2][low:high], stop - start,
    )  # fmt: skip


@inline_function
def link(
    routes: Routes, stop: int, before: int, into: int, out: int, demand: int, service: int
) -> None:
    """Put a customer after `before`, by arcs of the given costs.

    An empty route may be entered only when it is on top of the idle stack.
    """
    after, route = routes.after[before], routes.route[before]
    if routes.count[route] == 0:
        routes.idle[0] -= 1
    routes.count[route] += 1
    routes.load[route] += demand
    routes.length[route] += into + out - routes.arc[before] + service
    routes.after[before] = routes.before[after] = stop
    routes.before[stop] = before
    routes.after[stop] = after
    routes.route[stop] = route
    routes.arc[before] = into
    routes.arc[stop] = out


@inline_function
def unlink(routes: Routes, stop: int, bridge: int, demand: int, service: int) -> None:
    """Take a customer out, and close the gap with an arc that costs `bridge`."""
    before, after, route = routes.before[stop], routes.after[stop], routes.route[stop]
    routes.count[route] -= 1
    if routes.count[route] == 0:
        routes.idle[0] += 1
        routes.idle[routes.idle[0]] = route
    routes.load[route] -= demand
    routes.length[route] += bridge - routes.arc[before] - routes.arc[stop] - service
    routes.after[before] = after
    routes.before[after] = before
    routes.route[stop] = REMOVED
    routes.arc[before] = bridge


@device_function
def load_routes(problem: Problem, routes: Routes, group: Chromosome, vehicles: int) -> int:
    """Link up the group's routes, and empty ones as far as `vehicles` go. Returns all stops."""
    used = 0
    for gene in range(routes.customers):
        used += wide(group.opens[gene])
    stops = routes.customers + min(vehicles, min(used + SPARE_ROUTES, routes.customers))
    routes.load[REMOVED] = HUGE  # so that nothing fits beside a removed customer
    routes.idle[0] = stops - routes.customers
    for depot in range(routes.customers, stops):
        routes.after[depot] = routes.before[depot] = routes.route[depot] = depot
        routes.node[depot] = routes.count[depot] = 0
        routes.arc[depot] = routes.load[depot] = routes.length[depot] = 0
        routes.idle[stops - depot] = depot
    for stop in range(routes.customers):
        before = wide(routes.idle[routes.idle[0]]) if group.opens[stop] else stop - 1
        node = wide(group.tour[stop])
        routes.node[stop] = node
        into = distance(problem, wide(routes.node[before]), node)
        out = distance(problem, node, wide(0))
        link(routes, stop, before, into, out, problem.demand[node], problem.service)
    return stops


@device_function
def store_routes(node: Array, after: Array, stops: int, group: Chromosome) -> None:
    gene = 0
    for depot in range(len(group.tour), stops):
        stop, opens = wide(after[depot]), 1
        while stop != depot:
            group.tour[gene] = node[stop]
            group.opens[gene] = opens
            stop, opens, gene = wide(after[stop]), 0, gene + 1

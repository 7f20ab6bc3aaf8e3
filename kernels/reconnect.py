"""Replacing two arcs by two others: 2-opt inside a route, and an exchange of tails between two.

Ruin and recreate moves a dozen customers at a time, so alone it cannot carry over a long stretch.
"""

from .device import device_function, inline_function, wide
from .problem import Problem, distance
from .routes import Routes, link, unlink
from .step import Step, route_excess
from .streams import random_below

CANDIDATES = 16


@device_function
def _move_run(
    problem: Problem, routes: Routes, stop: int, count: int, before: int, turn: bool
) -> None:
    """Move `count` customers from `stop` on to behind `before`, in reverse order if `turn`."""
    for _ in range(count):
        node, after = wide(routes.node[stop]), wide(routes.after[stop])
        bridge = distance(problem, wide(routes.node[routes.before[stop]]), wide(routes.node[after]))
        unlink(routes, stop, bridge, problem.demand[node], problem.service)
        into = distance(problem, wide(routes.node[before]), node)
        out = distance(problem, node, wide(routes.node[routes.after[before]]))
        link(routes, stop, before, into, out, problem.demand[node], problem.service)
        before, stop = (before if turn else stop), after


@inline_function
def _tail(problem: Problem, routes: Routes, stop: int, forward: bool) -> tuple[int, int, int]:
    """The customers, load and length from `stop` to the depot, in either direction."""
    count = load = length = wide(0)
    while stop < routes.customers:
        onward = wide(routes.after[stop] if forward else routes.before[stop])
        count += 1
        load += problem.demand[routes.node[stop]]
        length += routes.arc[stop if forward else onward] + problem.service
        stop = onward
    return count, load, length


@inline_function
def _two_opt(problem: Problem, routes: Routes, one: int, other: int) -> None:
    """Reverse what lies between the arcs that leave two stops of one route."""
    count, stop = wide(0), wide(routes.after[one])
    while other < routes.customers and stop != other and stop < routes.customers:
        count, stop = count + 1, wide(routes.after[stop])
    if stop != other or other >= routes.customers:
        one, other = other, one
        count, stop = wide(0), wide(routes.after[one])
        while stop != other:
            count, stop = count + 1, wide(routes.after[stop])
    _move_run(problem, routes, wide(routes.after[routes.after[one]]), count, one, True)


@inline_function
def reconnect(step: Step, symmetric: bool, allowance: int, rate: int) -> tuple[int, int]:
    """Try to join a random customer to a neighbour. Returns the change in cost and in excess."""
    problem, routes = step.problem, step.routes
    one, choice = random_below(step.rng, routes.customers), random_below(step.rng, 4 * CANDIDATES)
    other = wide(step.gene_of[step.neighbours[routes.node[one], choice >> 2]]) - step.first_gene
    if other < 0 or other >= routes.customers or other == one:
        return 0, 0
    # With symmetric costs either route may be read backwards.
    ahead, other_ahead = not (symmetric and choice & 1), not (symmetric and choice & 2)
    route, other_route = wide(routes.route[one]), wide(routes.route[other])
    rest = wide(routes.after[one] if ahead else routes.before[one])
    lead = wide(routes.before[other] if other_ahead else routes.after[other])
    cut, other_cut = (one if ahead else rest), (lead if other_ahead else other)
    joint = distance(problem, wide(routes.node[one]), wide(routes.node[other]))
    cost = joint + distance(problem, wide(routes.node[lead]), wide(routes.node[rest]))
    cost -= routes.arc[cut] + routes.arc[other_cut]
    if cost > allowance or cost == 0 or (route == other_route and ahead == other_ahead):
        return 0, 0

    load, length = routes.load[route], routes.length[route]
    excess = -route_excess(problem, load, length)
    if route == other_route:
        excess += route_excess(problem, load, length + cost)
        if cost + rate * excess > allowance:
            return 0, 0
        _two_opt(problem, routes, cut, other_cut)
        return cost, excess

    count, tail_load, tail_length = _tail(problem, routes, rest, ahead)
    other_count, other_load, other_length = _tail(problem, routes, other, other_ahead)
    more_load = other_load - tail_load
    more_length = other_length - tail_length + joint - routes.arc[cut]
    excess += route_excess(problem, load + more_load, length + more_length)
    load, length = routes.load[other_route], routes.length[other_route]
    excess += route_excess(problem, load - more_load, length + cost - more_length)
    excess -= route_excess(problem, load, length)
    empties = count == 0 and lead == other_route
    if cost + rate * excess > allowance or (empties and problem.use_all != 0):
        return 0, 0
    for depot, forward in ((route, ahead), (other_route, other_ahead)):
        if not forward:
            second = wide(routes.after[routes.after[depot]])
            _move_run(problem, routes, second, wide(routes.count[depot]) - 1, depot, True)
    _move_run(problem, routes, other, other_count, one, False)
    _move_run(problem, routes, rest, count, lead, False)
    return cost, excess

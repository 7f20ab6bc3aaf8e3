"""String removal (Christiaens and Vanden Berghe 2020): cut a few routes near one customer."""

from .device import inline_function, wide
from .problem import distance
from .routes import REMOVED, unlink
from .step import BEFORE, GAP, INTO, MOST_REMOVED, OUT, STOP, Step, entry, route_excess
from .streams import random_below

MEAN_REMOVED = 10
LONGEST_STRING = 10


@inline_function
def _window(step: Step, centre: int, size: int) -> int:
    """The first stop of a random stretch of `size` customers that includes `centre`."""
    routes = step.routes
    first = last = centre
    backwards = random_below(step.rng, size)
    for grown in range(size - 1):
        at_start = routes.before[first] >= routes.customers
        if (grown < backwards and not at_start) or routes.after[last] >= routes.customers:
            first = wide(routes.before[first])
        else:
            last = wide(routes.after[last])
    return first


@inline_function
def _remove_string(step: Step, centre: int, size: int, removed: int, strings: int) -> int:
    """Remove `size` customers, half the time around a part that stays. Returns the cost change."""
    problem, routes, journal = step.problem, step.routes, step.journal
    others = wide(routes.count[routes.route[centre]]) - size
    staying, stay_at = 0, size
    if size > 1 and others > 0 and random_below(step.rng, 2) == 0:
        staying = 1 + random_below(step.rng, min(others, LONGEST_STRING))
        stay_at = 1 + random_below(step.rng, size - 1)
    stop = _window(step, centre, size + staying)
    journal[entry(GAP, strings)] = routes.before[stop]
    change = 0
    for index in range(size):
        if index == stay_at:
            for _ in range(staying):
                stop = wide(routes.after[stop])
        before, after = wide(routes.before[stop]), wide(routes.after[stop])
        journal[entry(STOP, removed + index)] = stop
        journal[entry(BEFORE, removed + index)] = before
        journal[entry(INTO, removed + index)] = routes.arc[before]
        journal[entry(OUT, removed + index)] = routes.arc[stop]
        bridge = distance(problem, wide(routes.node[before]), wide(routes.node[after]))
        change += bridge - routes.arc[before] - routes.arc[stop]
        unlink(routes, stop, bridge, problem.demand[routes.node[stop]], problem.service)
        stop = after
    return change


@inline_function
def _is_ruined(step: Step, route: int, strings: int) -> bool:
    found = False
    for index in range(strings):
        found |= step.routes.route[step.journal[entry(GAP, index)]] == route
    return found


@inline_function
def ruin(step: Step, mean_route: int) -> tuple[int, int, int, int]:
    """Returns the customers and strings removed, and the change in cost and in excess."""
    problem, routes = step.problem, step.routes
    longest = min(LONGEST_STRING, max(mean_route, 2))
    # Chosen so that about MEAN_REMOVED customers go, whatever the length of the routes.
    wanted = 1 + (random_below(step.rng, 1024 * MEAN_REMOVED // (1 + longest) - 256) >> 8)
    stop = random_below(step.rng, routes.customers)
    nearest = step.neighbours[routes.node[stop]]
    removed = strings = cost = excess = wide(0)
    for rank in range(len(nearest) + 1):
        if rank > 0:
            stop = wide(step.gene_of[nearest[rank - 1]]) - step.first_gene
            if stop < 0 or stop >= routes.customers:
                continue
        route = wide(routes.route[stop])
        if route == REMOVED or _is_ruined(step, route, strings):
            continue
        size = 1 + random_below(step.rng, min(wide(routes.count[route]), longest))
        excess -= route_excess(problem, routes.load[route], routes.length[route])
        cost += _remove_string(step, stop, size, removed, strings)
        excess += route_excess(problem, routes.load[route], routes.length[route])
        removed += size
        strings += 1
        if strings == wanted or removed + longest > MOST_REMOVED:
            break
    return removed, strings, cost, excess

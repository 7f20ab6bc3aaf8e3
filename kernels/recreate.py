"""Greedy re-insertion that now and then overlooks a place, with a price on excess."""

from .device import HUGE, inline_function, unsigned, wide
from .problem import EXCESS_BITS, LOAD_SHIFT, distance, overload, overrun
from .routes import link
from .step import BRIDGE, GAP, KEY, ORDER, STOP, Step, entry, route_excess
from .streams import random_below

NEARBY = 20
TRIED = 6
"""Of a customer's NEARBY neighbours, the nearest this many with room are tried."""
OVERLOOK_AMONG = 64

Offer = tuple[int, int]
"""A price, and the stop to insert after."""


@inline_function
def sort_removed(step: Step, removed: int) -> None:
    """At random, largest demand first, farthest first or nearest first, weighted 4:4:2:1."""
    problem, journal = step.problem, step.journal
    rule = random_below(step.rng, 11)
    for index in range(removed):
        stop = journal[entry(STOP, index)]
        node = wide(step.routes.node[stop])
        if rule < 4:
            key = random_below(step.rng, 1 << 30)
        elif rule < 8:
            key = -problem.demand[node]
        else:
            key = distance(problem, wide(0), node) * (-1 if rule < 10 else 1)
        # The index in the low bits makes keys distinct, so counting ranks them without branches.
        journal[entry(KEY, index)] = key * 64 + index
    for index in range(removed):
        rank = 0
        for other in range(removed):
            rank += journal[entry(KEY, other)] < journal[entry(KEY, index)]
        journal[entry(ORDER, rank)] = journal[entry(STOP, index)]


@inline_function
def _surcharge(step: Step, route: int, demand: int, rate: int) -> int:
    """The price of the overload that this demand would add to a route."""
    capacity, load = step.problem.capacity, step.routes.load[route]
    return rate * (overload(capacity, load + demand) - overload(capacity, load))


@inline_function
def _price(step: Step, node: int, before: int, rate: int) -> int:
    """The detour of visiting `node` after a stop, and the price of the overrun that it adds."""
    problem, routes = step.problem, step.routes
    detour = distance(problem, wide(routes.node[before]), node) - routes.arc[before]
    detour += distance(problem, node, wide(routes.node[routes.after[before]]))
    if problem.length_limit == 0:
        return detour
    limit, shift = problem.length_limit, problem.length_shift
    length = routes.length[routes.route[before]]
    longer = length + detour + problem.service
    return detour + rate * (overrun(limit, shift, longer) - overrun(limit, shift, length))


@inline_function
def _offer(step: Step, node: int, before: int, rate: int, surcharge: int, best: Offer) -> Offer:
    price = surcharge + _price(step, node, before, rate)
    return min(price, best[0]), (before if price < best[0] else best[1])


@inline_function
def _cheapest_nearby(step: Step, node: int, strings: int, rate: int, best: Offer) -> Offer:
    """Look in the gaps, at both ends of the ruined routes, and beside the nearest customers."""
    routes, demand = step.routes, step.problem.demand[node]
    for index in range(strings):
        gap = wide(unsigned(step.journal[entry(GAP, index)]))
        route = wide(routes.route[gap])
        surcharge = _surcharge(step, route, demand, rate)
        if surcharge < best[0] and routes.count[route] > 0:
            best = _offer(step, node, gap, rate, surcharge, best)
            best = _offer(step, node, route, rate, surcharge, best)
            best = _offer(step, node, wide(routes.before[route]), rate, surcharge, best)

    # Which neighbours have room cannot be predicted. Their ranks are queued in the bits of one
    # number, nearest lowest, which takes neither a branch nor a store.
    affordable = min(max(best[0], 0) // rate, 2 << EXCESS_BITS) << LOAD_SHIFT
    fullest = step.problem.capacity - demand + affordable
    nearest, outside = step.neighbours[node], unsigned(routes.customers)
    overlooked = random_below(step.rng, OVERLOOK_AMONG)
    queue = 0
    for rank in range(NEARBY - 1, -1, -1):
        stop = min(unsigned(wide(step.gene_of[nearest[rank]]) - step.first_gene), outside)
        fits = (routes.load[routes.route[stop]] <= fullest) & (stop != outside)
        queue = ((queue << 5) | (rank + 1)) if fits else queue
    queue &= (1 << 5 * TRIED) - 1
    while queue != 0:
        rank, queue = (queue & 31) - 1, queue >> 5
        stop = wide(unsigned(wide(step.gene_of[nearest[unsigned(rank)]]) - step.first_gene))
        surcharge = _surcharge(step, wide(routes.route[stop]), demand, rate)
        if rank != overlooked:
            best = _offer(step, node, stop, rate, surcharge, best)
            best = _offer(step, node, wide(routes.before[stop]), rate, surcharge, best)
    return best


@inline_function
def _cheapest_anywhere(
    step: Step, node: int, stops: int, rate: int, place: int, lowest: int
) -> int:
    routes, demand = step.routes, step.problem.demand[node]
    for route in range(routes.customers, stops):
        surcharge = _surcharge(step, route, demand, rate)
        if surcharge >= lowest or routes.count[route] == 0:
            continue
        before = route
        for _ in range(wide(routes.count[route]) + 1):
            price = surcharge + _price(step, node, before, rate)
            if price < lowest and (lowest == HUGE or random_below(step.rng, 32) != 0):
                place, lowest = before, price
            before = wide(routes.after[before])
    return place


@inline_function
def insert(
    step: Step, index: int, removed: int, strings: int, stops: int, rate: int, thorough: bool
) -> tuple[int, int]:
    """Put the next removed customer back. Returns the change in cost and in excess."""
    problem, routes = step.problem, step.routes
    stop = wide(unsigned(step.journal[entry(ORDER, index)]))
    node, idle = wide(routes.node[stop]), wide(routes.idle[0])
    place, lowest = wide(-1), wide(HUGE)
    if idle > 0:
        place = wide(routes.idle[idle])
        lowest = _price(step, node, place, rate)
    # When all vehicles must be used, the last customers go to those still empty.
    if problem.use_all == 0 or idle < removed - index:
        if not thorough:
            lowest, place = _cheapest_nearby(step, node, strings, rate, (lowest, place))
        if thorough or place < 0:
            place = _cheapest_anywhere(step, node, stops, rate, place, lowest)
    place = wide(unsigned(place))
    route, bridge = routes.route[place], routes.arc[place]
    into = distance(problem, wide(routes.node[place]), node)
    out = distance(problem, node, wide(routes.node[routes.after[place]]))
    step.journal[entry(BRIDGE, index)] = bridge
    excess = route_excess(problem, routes.load[route], routes.length[route])
    link(routes, stop, place, into, out, problem.demand[node], problem.service)
    return into + out - bridge, route_excess(
        problem, routes.load[route], routes.length[route]
    ) - excess

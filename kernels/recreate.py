"""Greedy re-insertion that now and then overlooks a place, with a price on excess.

The lanes price the places independently of each other, and the cheapest wins.
"""

from typing import NamedTuple

from .device import HUGE, inline_function, wide
from .problem import Problem, distance, overload, overrun
from .step import (
    MOST_REMOVED,
    NOWHERE,
    Route,
    Step,
    Stop,
    added_excess,
    connect,
    grow,
    note,
    stop_of,
)
from .streams import Dice, fork, roll
from .team import lane, sync, team_append, team_min, team_share, team_size

NEARBY = 20
TRIED = 6
"""Of a customer's NEARBY neighbours, the nearest this many with room are tried."""
OVERLOOK_NEIGHBOUR, OVERLOOK_PLACE = 64, 32
"""One in so many."""
PLACE_BITS = 7
"""An offer is a price with its place among the anchors in the low bits."""
NO_PLACE = -1


class Terms(NamedTuple):
    rate: int  # the price of a unit of excess
    affordable: int  # the most overload that is worth looking at


@inline_function
def sort_removed(step: Step, removed: int, dice: Dice) -> None:
    """At random, largest demand first, farthest first or nearest first, weighted 4:4:2:1."""
    removals = step.removals
    rule = roll(dice, wide(MOST_REMOVED), wide(11))
    for index in team_share(removed):
        stop = step.stops[removals[index].stop]
        if rule < 4:
            key = roll(dice, index, wide(1 << 30))
        elif rule < 8:
            key = -stop.demand
        else:
            key = distance(step.problem, wide(0), stop.node) * (-1 if rule < 10 else 1)
        # The index in the low bits makes keys distinct, so counting ranks them without branches.
        removals[index].key = key * MOST_REMOVED + index
    sync()
    for index in team_share(removed):
        rank, key = 0, removals[index].key
        for other in range(removed):
            rank += removals[other].key < key
        removals[rank].turn = removals[index].stop
    sync()


@inline_function
def _arc_into(step: Step, origin: int, node: int) -> int:
    """Reads the node's own row of a symmetric matrix, which is in the cache."""
    row, column = (node, origin) if step.symmetric else (origin, node)
    return distance(step.problem, row, column)


@inline_function
def _price(problem: Problem, route: Route, customer: Stop, detour: int, rate: int) -> int:
    """Of a visit that takes such a detour: the detour itself, and the excess that it adds."""
    excess = overload(max(problem.capacity, route.load), route.load + customer.demand)
    if problem.length_limit != 0:
        limit, shift = problem.length_limit, problem.length_shift
        excess += overrun(limit, shift, route.length + detour + problem.service)
        excess -= overrun(limit, shift, route.length)
    return detour + rate * excess


@inline_function
def _gather_anchors(step: Step, customer: Stop, strings: int, terms: Terms, overlooked: int) -> int:
    """After the strings' anchors come an empty route and the nearest neighbours with room."""
    idle = step.routes[NOWHERE]
    offers_route = (lane() == 0) & (idle.count > 0)
    count = team_append(step.anchors, 2 * strings, step.customers + idle.next_idle, offers_route)
    most = count + TRIED
    fullest = step.problem.capacity - customer.demand + terms.affordable
    nearest = step.neighbours[customer.node]
    for base in range(0, NEARBY, team_size()):
        rank = base + lane()
        stop = stop_of(step, wide(nearest[min(rank, NEARBY - 1)]))
        fits = step.routes[step.stops[stop].route].load <= fullest
        count = team_append(
            step.anchors, count, stop, fits & (rank < NEARBY) & (rank != overlooked)
        )
    sync()
    return min(count, most)


@inline_function
def _cheapest_nearby(step: Step, customer: Stop, anchors: int, rate: int) -> int:
    """The best stop to insert after, on either side of an anchor."""
    problem, stops, node = step.problem, step.stops, customer.node
    best = HUGE
    for index in team_share(anchors):
        anchor = stops[step.anchors[index]]
        before, route = stops[anchor.before], step.routes[anchor.route]
        there = back = distance(problem, node, anchor.node)
        if not step.symmetric:
            back = distance(problem, anchor.node, node)
        behind = _arc_into(step, before.node, node) + there - before.arc
        ahead = back + distance(problem, node, stops[anchor.after].node) - anchor.arc
        price = _price(problem, route, customer, min(behind, ahead), rate)
        best = min(best, (price << PLACE_BITS) + 2 * index + wide(behind < ahead))
    best = team_min(best) & ((1 << PLACE_BITS) - 1)
    chosen = step.anchors[best >> 1]
    return stops[chosen].before if best & 1 else chosen


@inline_function
def _cheapest_anywhere(step: Step, customer: Stop, terms: Terms, dice: Dice) -> int:
    problem, stops, node = step.problem, step.stops, customer.node
    fullest = problem.capacity - customer.demand + terms.affordable
    if terms.affordable >= customer.demand:  # even a route that is overloaded already will do
        fullest = HUGE - 1
    place, lowest = NO_PLACE, HUGE
    for number in team_share(step.customers + step.depots):
        stop = stops[number]
        route = step.routes[stop.route]
        if route.load <= fullest:
            detour = _arc_into(step, stop.node, node) - stop.arc
            detour += distance(problem, node, stops[stop.after].node)
            price = _price(problem, route, customer, detour, terms.rate)
            if price < lowest and roll(dice, number, wide(OVERLOOK_PLACE)) != 0:
                place, lowest = number, price
    return team_min(place if lowest == team_min(lowest) else HUGE)


@inline_function
def choose_place(
    step: Step, index: int, removed: int, strings: int, terms: Terms, thorough: bool, dice: Dice
) -> int:
    """The stop after which the next removed customer should go, or NO_PLACE."""
    customer, idle = step.stops[step.removals[index].turn], step.routes[NOWHERE]
    # When all vehicles must be used, the last customers go to those still empty.
    if step.problem.use_all != 0 and idle.count >= removed - index:
        return step.customers + idle.next_idle
    if thorough:
        return _cheapest_anywhere(step, customer, terms, fork(dice, index))
    overlooked = roll(dice, MOST_REMOVED + 1 + index, wide(OVERLOOK_NEIGHBOUR))
    anchors = _gather_anchors(step, customer, strings, terms, overlooked)
    return _cheapest_nearby(step, customer, anchors, terms.rate)


@inline_function
def insert(step: Step, number: int, place: int) -> tuple[int, int]:
    """Put a removed customer after a stop. Returns the change in cost and in excess."""
    problem, stops, routes = step.problem, step.stops, step.routes
    customer, route = stops[number], stops[place].route
    if routes[route].count == 0:  # empty routes are all alike
        route = routes[NOWHERE].next_idle
        place = step.customers + route
    after, demand = stops[place].after, customer.demand
    into = _arc_into(step, stops[place].node, customer.node)
    out = distance(problem, customer.node, stops[after].node)
    detour = into + out - stops[place].arc
    excess = added_excess(problem, routes[route], demand, detour + problem.service)
    sync()
    if lane() == 0:
        customer.route = route
        connect(stops, place, number, into)
        connect(stops, number, after, out)
        note(step.noted, place)
        grow(routes, route, wide(1), demand, detour + problem.service)
    sync()
    return detour, excess

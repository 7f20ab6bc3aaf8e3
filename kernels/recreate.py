"""Greedy re-insertion that now and then overlooks a place, with a price on excess.

The lanes price the places independently of each other, and the cheapest wins.
"""

from typing import NamedTuple

from .device import HUGE, inline_function, quotient, wide
from .problem import EXCESS_BITS, LOAD_SHIFT, Problem, distance, distances_from, overload, overrun
from .step import (
    MOST_REMOVED,
    MOST_STRINGS,
    NOWHERE,
    Route,
    Step,
    Stop,
    added_excess,
    connect,
    grow,
    neighbour,
    note,
)
from .streams import Dice, fork, roll
from .team import lane, sync, team_append, team_min, team_share, team_size

NEARBY = 20
TRIED = 6
"""Of a customer's NEARBY neighbours, the nearest this many with room are tried."""
OVERLOOK_NEIGHBOUR, OVERLOOK_PLACE = 64, 32
"""One in so many."""
WORTH_OVERLOADING = 3
"""Short arcs. A neighbour's route is passed over if overloading it would cost more."""
MOST_ANCHORS, MOST_PRICED = 2 + 2 * MOST_STRINGS + NEARBY, 32
PLACE_BITS = 6
"""An offer is a price with its place among the anchors in the low bits."""
NO_PLACE = -1


class Place(NamedTuple):
    behind: int  # the stop to insert after, or NO_PLACE
    into: int  # the costs of the two new arcs
    out: int


class Terms(NamedTuple):
    rate: int  # the price of a unit of excess
    affordable: int  # the most overload that the step could pay for
    promising: int  # the most that is worth a look in a neighbour's route


@inline_function
def _overload_costing(price: int, rate: int) -> int:
    """Roughly, which takes only a 32-bit division."""
    units = 2 << EXCESS_BITS
    if price < 1 << 38:
        units = min(quotient(max(price, 0) >> 6, max(rate >> 6, 1)), units)
    return units << LOAD_SHIFT


@inline_function
def terms_of(rate: int, budget: int, spacing: int) -> Terms:
    promising = min(budget, WORTH_OVERLOADING * spacing)
    return Terms(rate, _overload_costing(budget, rate), _overload_costing(promising, rate))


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
def _price(problem: Problem, route: Route, customer: Stop, detour: int, rate: int) -> int:
    """Of a visit that takes such a detour: the detour itself, and the excess that it adds."""
    excess = overload(max(problem.capacity, route.load), route.load + customer.demand)
    if problem.length_limit != 0:
        limit, shift = problem.length_limit, problem.length_shift
        excess += overrun(limit, shift, route.length + detour + problem.service)
        excess -= overrun(limit, shift, route.length)
    return detour + rate * excess


@inline_function
def _fullest(problem: Problem, customer: Stop, terms: Terms) -> int:
    """The load of a route that the step can just afford to put this customer in."""
    if terms.affordable >= customer.demand:  # even one that is overloaded already will do
        return HUGE - 1
    return problem.capacity - customer.demand + terms.affordable


@inline_function
def _gather_anchors(step: Step, customer: Stop, strings: int, terms: Terms) -> tuple[int, int]:
    """An empty route, the strings' gaps and depots, and then the nearest neighbours.

    Leaves out those whose routes are too full. Returns where the neighbours begin and end.
    """
    stops, routes, anchors, idle = step.stops, step.routes, step.anchors, step.routes[NOWHERE]
    offers_route = (lane() == 0) & (idle.count > 0)
    count = team_append(anchors, wide(0), step.customers + idle.next_idle, offers_route)
    fullest = _fullest(step.problem, customer, terms)
    base = wide(0)
    while base < min(strings, MOST_STRINGS):  # the bound lets a compiler drop a warp's loop
        string = step.strings[min(base + lane(), strings - 1)]
        gap, depot, route = string.gap, step.customers + string.route, routes[string.route]
        fits = (route.load <= fullest) & (route.count > 0) & (base + lane() < strings)
        count = team_append(anchors, team_append(anchors, count, gap, fits), depot, fits)
        base += team_size()
    first, node = count, customer.node
    fullest = step.problem.capacity - customer.demand + terms.promising
    for base in range(0, NEARBY, team_size()):
        stop = neighbour(step, node, min(base + lane(), NEARBY - 1))
        fits = (routes[stops[stop].route].load <= fullest) & (base + lane() < NEARBY)
        count = team_append(anchors, count, stop, fits)
    sync()
    return first, min(min(count, first + TRIED), MOST_PRICED)


@inline_function
def _offer_beside(step: Step, customer: Stop, index: int, rate: int) -> int:
    """For the better side of an anchor. The last bit says whether that is just before it."""
    problem, anchor, node = step.problem, step.stops[step.anchors[index]], customer.node
    before, after = step.stops[anchor.before], step.stops[anchor.after]
    into, there, onward = distances_from(problem, node, before.node, anchor.node, after.node)
    back = there
    if not step.symmetric:
        into, back = distance(problem, before.node, node), distance(problem, anchor.node, node)
    early, late = into + there - before.arc, back + onward - anchor.arc
    price = _price(problem, step.routes[anchor.route], customer, min(early, late), rate)
    visit = step.visits[index]
    visit.into, visit.out = (into, there) if early < late else (back, onward)
    return (price << PLACE_BITS) + 2 * index + wide(early < late)


@inline_function
def _cheapest_nearby(step: Step, customer: Stop, anchors: int, overlooked: int, rate: int) -> Place:
    best, index = HUGE, lane()
    while index < anchors:
        offer = _offer_beside(step, customer, index, rate)
        best, index = best if index == overlooked else min(best, offer), index + team_size()
    best = team_min(best)
    sync()
    if best == HUGE:
        return Place(wide(NO_PLACE), wide(0), wide(0))
    index = (best & ((1 << PLACE_BITS) - 1)) >> 1
    anchor, visit = step.anchors[index], step.visits[index]
    return Place(step.stops[anchor].before if best & 1 else anchor, visit.into, visit.out)


@inline_function
def _place_behind(step: Step, stop: int, node: int) -> Place:
    # The node's own row of a symmetric matrix is in the cache.
    origin = step.stops[stop].node
    row, column = (node, origin) if step.symmetric else (origin, node)
    out = distance(step.problem, node, step.stops[step.stops[stop].after].node)
    return Place(stop, distance(step.problem, row, column), out)


@inline_function
def _cheapest_anywhere(step: Step, customer: Stop, terms: Terms, dice: Dice) -> int:
    problem, stops, idle = step.problem, step.stops, step.routes[NOWHERE].next_idle
    fullest = _fullest(problem, customer, terms)
    place, lowest = NO_PLACE, HUGE
    for number in team_share(step.customers + step.depots):
        stop = stops[number]
        route = step.routes[stop.route]
        if route.load <= fullest and (route.count > 0 or stop.route == idle):
            _, into, out = _place_behind(step, number, customer.node)
            price = _price(problem, route, customer, into + out - stop.arc, terms.rate)
            if price < lowest and roll(dice, number, wide(OVERLOOK_PLACE)) != 0:
                place, lowest = number, price
    return team_min(place if lowest == team_min(lowest) else HUGE)


@inline_function
def choose_place(
    step: Step, index: int, removed: int, strings: int, terms: Terms, thorough: bool, dice: Dice
) -> Place:
    """For the next removed customer."""
    customer, idle = step.stops[step.removals[index].turn], step.routes[NOWHERE]
    # When all vehicles must be used, the last customers go to those still empty.
    if step.problem.use_all != 0 and idle.count >= removed - index:
        stop = step.customers + idle.next_idle
    elif thorough:
        stop = _cheapest_anywhere(step, customer, terms, fork(dice, index))
    else:
        first, anchors = _gather_anchors(step, customer, strings, terms)
        overlooked = first + roll(dice, MOST_REMOVED + 1 + index, wide(OVERLOOK_NEIGHBOUR))
        return _cheapest_nearby(step, customer, anchors, overlooked, terms.rate)
    if stop == NO_PLACE:
        return Place(stop, wide(0), wide(0))
    return _place_behind(step, stop, customer.node)


@inline_function
def insert(step: Step, number: int, place: Place) -> tuple[int, int]:
    """Put a removed customer back. Returns the change in cost and in excess."""
    problem, stops, behind = step.problem, step.stops, step.stops[place.behind]
    route, after, demand = behind.route, behind.after, stops[number].demand
    detour = place.into + place.out - behind.arc
    excess = added_excess(problem, step.routes[route], demand, detour + problem.service)
    sync()
    if lane() == 0:
        grow(step.routes, route, wide(1), demand, detour + problem.service)
        note(step.noted, place.behind)
        stops[number].route = route
        connect(stops, place.behind, number, place.into)
        connect(stops, number, after, place.out)
    sync()
    return detour, excess

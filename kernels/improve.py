"""The hybrid's improvement step: ruin and recreate under annealing, on one group of routes."""

from typing import NamedTuple

from .chromosome import Chromosome
from .device import Array, copy, device_function, inline_function, wide
from .reconnect import reconnect
from .recreate import insert, sort_removed
from .routes import load_routes, store_routes
from .ruin import ruin
from .step import Step, route_excess, undo
from .streams import random_below

LEAST_RATE = 1 << 6
MOST_RATE = 1 << 36
RISE_BITS, FALL_BITS = 11, 13
"""The price of excess rises four times as fast as it falls, so four states in five are feasible."""
LENIENT_GROUP = 128
"""In a larger group a stray excess takes so long to find again that the walk is seldom feasible."""
THRESHOLD_BITS = 12
SMALL_GROUP = 20
THOROUGH_ONE_IN = 64
TURNS = 4
"""A step is one ruin and recreate, and then three tries at a reconnection."""


class Effort(NamedTuple):
    steps: int
    temperature: int
    thresholds: Array  # quantiles of -ln(u), times 2**THRESHOLD_BITS
    rate: int  # the price of a unit of excess
    vehicles: int
    keep_best: bool
    symmetric: bool


@inline_function
def _ruin_and_recreate(
    step: Step, stops: int, mean_route: int, allowance: int, rate: int
) -> tuple[int, int]:
    """Returns the change in cost and in excess, which is none if the step was undone."""
    customers = step.routes.customers
    rarity = 1 if customers <= SMALL_GROUP else THOROUGH_ONE_IN * (1 + customers // 256)
    thorough = random_below(step.rng, rarity) == 0
    removed, strings, more_cost, more_excess = ruin(step, mean_route)
    sort_removed(step, removed)
    inserted = wide(0)
    # By the triangle inequality an insertion never gains, so a lost step can end early.
    # Thorough steps, which try every place, do not rely on that.
    while inserted < removed and (thorough or _worth(more_cost, more_excess, rate) <= allowance):
        detour, added = insert(step, inserted, removed, strings, stops, rate, thorough)
        more_cost += detour
        more_excess += added
        inserted += 1
    if _worth(more_cost, more_excess, rate) > allowance:
        undo(step, removed, inserted)
        return 0, 0
    return more_cost, more_excess


@inline_function
def _worth(cost: int, excess: int, rate: int) -> int:
    return cost + rate * excess


@inline_function
def _adapt(rate: int, excess: int, temperature: int) -> int:
    if excess == 0:
        return max(rate - (rate >> FALL_BITS) - 1, LEAST_RATE)
    if rate < MOST_RATE:
        return rate + (rate >> RISE_BITS) + 1
    # No price has helped: let the routes loosen, then tighten them again.
    return max(temperature >> 12, LEAST_RATE)


@device_function
def improve(
    step: Step, effort: Effort, parent: Chromosome, child: Chromosome, kept: Array
) -> tuple[int, int, int]:
    """Anneal from `parent`, and write the last state with the least excess seen to `child`.

    In a small or infeasible group the walk may pass through infeasible states: the price of excess
    rises while it is in one and falls while it is not. Returns the child's cost and excess, and the
    final price.
    """
    problem, routes = step.problem, step.routes
    stops = load_routes(problem, routes, parent, effort.vehicles)
    cost = excess = feasible_at = wide(0)
    for stop in range(stops):
        cost += routes.arc[stop]
        if stop >= routes.customers:
            excess += route_excess(problem, routes.load[stop], routes.length[stop])
    mean_route = routes.customers // (stops - routes.customers - wide(routes.idle[0]))
    copy(routes.after, kept, stops)
    kept_cost, kept_excess = cost, excess
    lenient = routes.customers <= LENIENT_GROUP or excess > 0
    rate = effort.rate if lenient else MOST_RATE

    turns = effort.steps * TURNS
    for turn in range(turns):
        draw = effort.thresholds[random_below(step.rng, len(effort.thresholds))]
        allowance = (effort.temperature * draw) >> THRESHOLD_BITS
        if turn % TURNS == 0:
            more_cost, more_excess = _ruin_and_recreate(step, stops, mean_route, allowance, rate)
            if lenient:
                rate = _adapt(rate, excess, effort.temperature)
        else:
            more_cost, more_excess = reconnect(step, effort.symmetric, allowance, rate)
        if more_cost != 0 or more_excess != 0:
            cost += more_cost
            excess += more_excess
            worse = effort.keep_best and cost > kept_cost
            if excess < kept_excess or (excess == kept_excess and not worse):
                copy(routes.after, kept, stops)
                kept_cost, kept_excess = cost, excess
        if excess == 0:
            feasible_at = turn

    store_routes(routes.node, kept, stops, child)
    if 2 * feasible_at < turns:  # most of the walk was wasted
        rate = min(rate + (rate >> 2), MOST_RATE)
    return kept_cost, kept_excess, rate if lenient else effort.rate

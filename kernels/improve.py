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
THRESHOLD_BITS = 12
SMALL_GROUP = 20


class Effort(NamedTuple):
    steps: int
    temperature: int
    thresholds: Array  # quantiles of -ln(u), times 2**THRESHOLD_BITS
    rate: int  # the price of a unit of excess
    vehicles: int
    keep_best: bool
    symmetric: bool


@inline_function
def _ruin_and_recreate(step: Step, stops: int, mean_route: int, allowance: int, rate: int) -> tuple[int, int]:
    """Returns the change in cost and in excess, which is none if the step was undone."""
    routes = step.routes
    thorough = routes.customers <= SMALL_GROUP or random_below(step.rng, step.knobs[7] * (1 + routes.customers // 256)) == 0
    removed, strings, more_cost, more_excess = ruin(step, mean_route)
    sort_removed(step, removed)
    inserted = wide(0)
    # By the triangle inequality an insertion never gains, so a lost step can end early.
    # Thorough steps do not rely on that.
    while inserted < removed and (thorough or more_cost + rate * more_excess <= allowance):
        detour, added = insert(step, inserted, removed, strings, stops, rate, thorough)
        more_cost += detour
        more_excess += added
        inserted += 1
    if more_cost + rate * more_excess > allowance:
        undo(step, removed, inserted)
        return 0, 0
    return more_cost, more_excess


@inline_function
def _adapt(step: Step, rate: int, excess: int, temperature: int) -> int:
    if excess == 0:
        return max(rate - (rate >> step.knobs[8]) - 1, LEAST_RATE)
    if rate < MOST_RATE:
        return rate + (rate >> step.knobs[9]) + 1
    # No price has helped: let the routes loosen, then tighten them again.
    return max(temperature >> 12, LEAST_RATE)


@device_function
def improve(
    step: Step, effort: Effort, parent: Chromosome, child: Chromosome, kept: Array
) -> tuple[int, int, int]:
    """Anneal from `parent`, and write the last state with the least excess seen to `child`.

    The walk may pass through infeasible states: the price of excess rises while it is in one and
    falls while it is not. Returns the child's cost and excess, and the final price.
    """
    problem, routes = step.problem, step.routes
    stops = load_routes(problem, routes, parent, effort.vehicles)
    cost = excess = wide(0)
    for stop in range(stops):
        cost += routes.arc[stop]
        if stop >= routes.customers:
            excess += route_excess(problem, routes.load[stop], routes.length[stop])
    mean_route = routes.customers // (stops - routes.customers - wide(routes.idle[0]))
    copy(routes.after, kept, stops)
    kept_cost, kept_excess, rate = cost, excess, effort.rate

    for turn in range(effort.steps * (step.knobs[12] + 1)):
        draw = effort.thresholds[random_below(step.rng, len(effort.thresholds))]
        allowance = (effort.temperature * draw) >> THRESHOLD_BITS
        if turn & step.knobs[12] == 0:
            more_cost, more_excess = _ruin_and_recreate(step, stops, mean_route, allowance, rate)
            rate = _adapt(step, rate, excess, effort.temperature)
        else:
            more_cost, more_excess = reconnect(step, effort.symmetric, allowance, rate)
        if more_cost != 0 or more_excess != 0:
            cost += more_cost
            excess += more_excess
            worse = effort.keep_best and cost > kept_cost
            if excess < kept_excess or (excess == kept_excess and not worse):
                copy(routes.after, kept, stops)
                kept_cost, kept_excess = cost, excess

    store_routes(routes.node, kept, stops, child)
    return kept_cost, kept_excess, rate

"""Crossovers that pass on whole routes."""

from .chromosome import Chromosome, evaluate, is_better, route_end, section
from .device import Array, device_function, fill, inline_function, wide
from .grouping import ROUTE_BITS, ROUTE_MASK, sort_keys
from .problem import Problem, distance
from .streams import random_below


@device_function
def _inherit(parent: Chromosome, donated: Array, side: int, child: Chromosome, placed: int) -> int:
    """Append the parent's customers whose `donated` flag is `side`, keeping their routes."""
    opens = 0
    for gene in range(len(parent.tour)):
        opens |= wide(parent.opens[gene])
        if donated[parent.tour[gene]] == side:
            child.tour[placed] = parent.tour[gene]
            child.opens[placed] = opens
            placed, opens = placed + 1, 0
    return placed


@device_function
def srex(
    problem: Problem, first: Chromosome, second: Chromosome, child: Chromosome, donated: Array,
    keys: Array, rng: Array,
) -> None:  # fmt: skip
    """Route exchange: the second parent's routes near a random customer; the first's remains."""
    genes = problem.customers
    centre = 1 + random_below(rng, genes)
    routes = start = wide(0)
    while start < genes:
        stop = route_end(second.opens, start)
        away = distance(problem, centre, wide(second.tour[(start + stop) // 2]))
        keys[routes] = (away << ROUTE_BITS) + start
        routes, start = routes + 1, stop
    sort_keys(keys[:routes])
    fill(donated, genes + 1, 0)
    for index in range(1 + random_below(rng, (routes + 1) // 2)):
        start = keys[index] & ROUTE_MASK
        for gene in range(start, route_end(second.opens, start)):
            donated[second.tour[gene]] = 1
    _inherit(second, donated, wide(1), child, _inherit(first, donated, wide(0), child, wide(0)))


@inline_function
def _find(leader: Array, customer: int) -> int:
    while leader[customer] != customer:
        leader[customer] = leader[leader[customer]]
        customer = wide(leader[customer])
    return customer


@device_function
def rpx(
    problem: Problem, first: Chromosome, second: Chromosome, child: Chromosome, links: Array,
    amounts: Array,
) -> None:  # fmt: skip
    """Route partition: wherever both parents serve the same customers, the better one's routes.

    The child is at least as good as either parent.
    """
    genes = problem.customers
    leader, donated, more_cost, more_excess = links[0], links[1], amounts[0], amounts[1]
    for customer in range(genes + 1):
        leader[customer] = customer
        more_cost[customer] = more_excess[customer] = 0
    for parent in (first, second):
        for gene in range(1, genes):
            if parent.opens[gene] == 0:
                one = _find(leader, wide(parent.tour[gene - 1]))
                leader[_find(leader, wide(parent.tour[gene]))] = one
    sign = -1
    for parent in (first, second):
        start = wide(0)
        while start < genes:
            stop = route_end(parent.opens, start)
            cost, excess = evaluate(problem, section(parent, start, stop))
            part = _find(leader, wide(parent.tour[start]))
            more_cost[part] += sign * cost
            more_excess[part] += sign * excess
            start = stop
        sign = 1
    for customer in range(1, genes + 1):
        part = _find(leader, customer)
        donated[customer] = is_better(more_excess[part], more_cost[part], 0, 0)
    _inherit(second, donated, wide(1), child, _inherit(first, donated, wide(0), child, wide(0)))

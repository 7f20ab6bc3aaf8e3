"""Dividing a solution into groups of neighbouring routes, afresh in every generation.

Routes are halved again and again by which of two far-apart customers they are nearer to. That needs
distances only, so it works on matrices too.
"""

from typing import NamedTuple

from .chromosome import Chromosome, route_end
from .device import Array, device_function, inline_function, wide
from .problem import Problem, distance
from .streams import random_below


class Groups(NamedTuple):
    solution: Chromosome  # with each group's routes side by side
    bounds: Array  # [group + 1]: first genes
    vehicles: Array  # [group]: how many it may use
    gene_of: Array  # [node]


@device_function
def sort_keys(keys: Array) -> None:
    """Shell's sort: in place, and short."""
    gap = len(keys)
    while gap > 1:
        gap = max(1, gap * 4 // 9)
        for index in range(gap, len(keys)):
            key, hole = keys[index], index
            while hole >= gap and keys[hole - gap] > key:
                keys[hole] = keys[hole - gap]
                hole -= gap
            keys[hole] = key


ROUTE_BITS = 18
"""A sort key carries its route's number in its low bits."""
ROUTE_MASK = (1 << ROUTE_BITS) - 1


@inline_function
def _halve(problem: Problem, keys: Array, envoys: Array, rng: Array) -> None:
    """Sort routes along the line from a random one to the farthest of a few others."""
    pole = wide(envoys[keys[random_below(rng, len(keys))] & ROUTE_MASK])
    opposite, farthest = pole, -1
    for _ in range(3):
        other = wide(envoys[keys[random_below(rng, len(keys))] & ROUTE_MASK])
        apart = distance(problem, other, pole)
        if apart > farthest:
            opposite, farthest = other, apart
    for index in range(len(keys)):
        route = keys[index] & ROUTE_MASK
        envoy = wide(envoys[route])
        lean = distance(problem, envoy, pole) - distance(problem, envoy, opposite)
        keys[index] = (lean << ROUTE_BITS) + route
    sort_keys(keys)


@device_function
def form_groups(
    problem: Problem, source: Chromosome, groups: Groups, links: Array, keys: Array, rng: Array
) -> None:
    """A group may be empty when there are fewer routes than groups."""
    starts, envoys, cuts = links[0], links[1], groups.bounds
    genes, count = problem.customers, len(groups.vehicles)
    routes = start = wide(0)
    while start < genes:
        stop = route_end(source.opens, start)
        starts[routes] = start
        envoys[routes] = source.tour[start + random_below(rng, stop - start)]
        keys[routes] = routes
        routes, start = routes + 1, stop
    starts[routes] = genes

    cuts[0], cuts[count] = 0, routes
    span = 1
    while span < count:
        span *= 2
    while span > 1:
        for low in range(0, count - span // 2, span):
            middle, high = low + span // 2, min(low + span, count)
            part = keys[cuts[low] : cuts[high]]
            if len(part) > 1:
                _halve(problem, part, envoys, rng)
            cuts[middle] = cuts[low] + len(part) * (middle - low) // (high - low)
        span //= 2

    spare, lucky = problem.vehicles - routes, random_below(rng, count)
    gene = first = 0
    for group in range(count):
        last = cuts[group + 1]
        extra = spare // count + ((group + lucky) % count < spare % count)
        groups.vehicles[group] = last - first + extra
        for index in range(first, last):
            route = keys[index] & ROUTE_MASK
            for origin in range(wide(starts[route]), wide(starts[route + 1])):
                groups.solution.tour[gene] = source.tour[origin]
                groups.solution.opens[gene] = source.opens[origin]
                groups.gene_of[source.tour[origin]] = gene
                gene += 1
        groups.bounds[group + 1] = gene
        first = last
    groups.gene_of[0] = genes

"""The paper's exchange mutation."""

from .chromosome import Chromosome, route_end
from .device import Array, device_function, wide
from .streams import random_below


@device_function
def exchange(solution: Chromosome, rng: Array) -> None:
    """Swap two customers inside every route that has two."""
    tour = solution.tour
    start = wide(0)
    while start < len(tour):
        stop = route_end(solution.opens, start)
        if stop - start > 1:
            one = start + random_below(rng, stop - start)
            other = start + random_below(rng, stop - start - 1)
            if other >= one:
                other += 1
            tour[one], tour[other] = tour[other], tour[one]
        start = stop

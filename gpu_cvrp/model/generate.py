"""Random instances, for self-tests and benchmarks."""

import math

import numpy as np

from .instance import Instance


def random_instance(customers: int, seed: int, stops_per_route: float = 8) -> Instance:
    """Uniform whole-number points around a central depot, with demands from 1 to 20."""
    random = np.random.default_rng([customers, seed])
    side = round(100 * math.sqrt(customers))
    points = random.integers(0, side + 1, (customers + 1, 2))
    demands = random.integers(1, 21, customers + 1)
    points[0], demands[0] = side // 2, 0
    capacity = max(20, round(10.5 * stops_per_route))
    name = f"random-{customers}-{seed}"
    return Instance(demands, capacity, coordinates=points, rounding="nearest", name=name)

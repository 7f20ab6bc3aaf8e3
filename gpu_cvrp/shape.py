"""Dividing the hybrid's threads into islands, groups of routes and copies.

With a budget of generations the shape depends on the instance alone, so the result is the same
everywhere. Against the clock it fits the machine, and the result says how to replay it.
"""

import math
from typing import NamedTuple

from .backends import available_cores
from .instance import Instance
from .settings import Settings

ISLANDS, MOST_ISLANDS = 4, 16
COPIES = 10
"""Offspring of one group, beyond which a wide population does better to add an island."""
LARGE_GROUP = 1500
"""Customers that stay within a core's cache. A larger instance gets one island of such groups."""
CORE_GROUP = 250
"""Customers below which another core is better spent on an island than on a group."""
LEAST_GROUP_CUSTOMERS, LEAST_GROUP_ROUTES = 40, 3
GPU_POPULATION = 4096

STEPS_PER_CUSTOMER = 8
WIDE_STEPS = 100
MOST_GENERATION_STEPS = 150_000
"""Bounds the wait for Ctrl-C."""
STEPS_PER_SECOND = {"numpy": 500, "core": 500_000}
"""Only to size a generation: the schedule follows the measured speed."""
LEAST_GENERATIONS = 100


class Shape(NamedTuple):
    population: int
    islands: int
    groups: int
    steps: int


def shape_of(instance: Instance, settings: Settings, seconds: float | None, runs: int) -> Shape:
    """`seconds` is None unless the clock alone decides. `runs` share the machine."""
    customers = len(instance.customers)
    routes = instance.demands.sum() / instance.capacity
    most_groups = max(1, int(min(customers / LEAST_GROUP_CUSTOMERS, routes / LEAST_GROUP_ROUTES)))
    on_gpu = seconds is not None and settings.backend == "cuda"
    cores = 1 if settings.backend == "numpy" else settings.threads or available_cores()

    busy = math.ceil(cores / runs) if seconds is not None else 1
    islands, groups = _narrow(customers, most_groups, settings, busy)
    population = settings.population or max(islands * groups, on_gpu * GPU_POPULATION // runs)
    if settings.islands is None and population != islands * groups:
        islands = _wide_islands(population, most_groups, settings)
    # A replay gives the population and the islands, so the groups must follow from those.
    groups = min(most_groups, population // islands)

    steps = max(STEPS_PER_CUSTOMER * customers // groups, WIDE_STEPS)
    # An accepted step copies its group, which tells once long routes make the groups large.
    affordable = (
        MOST_GENERATION_STEPS // population // (1 + customers // groups // LARGE_GROUP // 2)
    )
    steps = min(steps, max(affordable, WIDE_STEPS))
    if on_gpu:  # one thread regroups a whole island, and the steps must be worth that wait
        steps = min(max(customers // 20, WIDE_STEPS), 20 * WIDE_STEPS)
    elif seconds is not None:
        speed = cores * STEPS_PER_SECOND.get(settings.backend, STEPS_PER_SECOND["core"])
        affordable = int(seconds * speed / (LEAST_GENERATIONS * population * settings.runs))
        steps = min(steps, max(affordable, 1 if settings.backend == "numpy" else 20))
    return Shape(population, islands, groups, settings.steps or steps)


def _fewest_islands(settings: Settings) -> int:
    """A crossover that the user chose needs two."""
    return 1 if settings.crossover is None else 2


def _narrow(customers: int, most_groups: int, settings: Settings, cores: int) -> tuple[int, int]:
    """Islands and groups with no copies, for so many cores."""
    if customers > LARGE_GROUP:
        rounds = math.ceil(customers / LARGE_GROUP / max(cores, 2))
        groups = min(most_groups, rounds * max(cores, 2))
        return settings.islands or max(cores // groups, _fewest_islands(settings)), groups
    groups = max(1, min(most_groups, customers // CORE_GROUP, cores // ISLANDS))
    threads = cores * math.ceil(ISLANDS / cores)
    return settings.islands or min(threads // groups, 1024), groups


def _wide_islands(population: int, most_groups: int, settings: Settings) -> int:
    """Width goes to groups first, which add depth, and only then to islands and copies."""
    copies = population // most_groups
    fewest = min(_fewest_islands(settings), population)
    return max(fewest, min(copies, ISLANDS), min(copies // COPIES, MOST_ISLANDS))

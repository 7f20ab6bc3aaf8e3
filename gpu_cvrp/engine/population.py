"""Dividing the hybrid's offspring into islands, groups of routes and copies.

With a budget of generations the shape depends on the instance alone, so the result is the same
everywhere. Against the clock it fits the machine, and the result says how to replay it.
"""

import math
from typing import NamedTuple

from ..backends.choice import available_cores
from ..backends.cuda_device import Gpu
from ..model.problems.problem import Problem
from .encoding.features import (
    fewest_routes,
    is_a_day,
    is_mostly_shipments,
    is_rich,
    likely_shipping_routes,
)
from .settings import Settings

ISLANDS, MOST_ISLANDS = 4, 32
ISLAND_STEPS = 16
"""An island is worth so many steps times its customers squared. More go to another island."""
COPIES = 6
"""Beyond so many offspring of one group, a wide population does better to add an island."""
LARGE_GROUP = 1500
"""So many customers stay within a core's cache. A larger instance is divided into such groups."""
LARGE_SHIPPING_GROUP = 300
"""A shipment is tried everywhere in its group, so groups that are mostly shipments stay smaller."""
CORE_GROUP = 250
"""With fewer customers, another core is better spent on an island than on a group."""
LEAST_GROUP_CUSTOMERS, LEAST_GROUP_ROUTES = 40, 3
LEAST_SHIPPING_ROUTES = 2
"""A group of shipments may have fewer routes, since its step slows with its size."""
SHORT_STOPS, LONG_STOPS = (10, 4), (20, 90)
"""A route begins to count as short, or as long, at the first number of stops, and does in full at
the second.
"""
BYTES_PER_CUSTOMER = 380
"""An island with one copy of each group takes so much memory. Further copies take less."""

STEPS_PER_CUSTOMER = 8
GPU_STEPS, LEAST_STEPS = 64, 20
MOST_GENERATION_STEPS = 150_000
"""A generation has no more steps than this, which bounds the wait for Ctrl-C."""
MOST_ROUTE_STEPS = 2_000_000
"""A limit on the steps times the stops that each may walk keeps a GPU's launches short."""
STEPS_PER_SECOND = {"numpy": 500, "core": 500_000}
"""These speeds size a generation and choose a back end. The cooling follows measured speed."""
RICH_EFFORT = 3
"""A rich problem's step takes so many times the time and the memory."""
DAY_SLOWNESS, SHIPMENT_SLOWNESS = 5, 20
"""A day's step takes so many times the time, or so many if all its orders are shipments."""
RICH_WAVES = 2
"""Rich teams differ much in speed, so more wait to take the place of those that finish."""
LEAST_GENERATIONS = 100


class Shape(NamedTuple):
    population: int
    islands: int
    groups: int
    steps: int


def most_groups(problem: Problem) -> int:
    by_customers = len(problem.customers) / LEAST_GROUP_CUSTOMERS
    by_routes = fewest_routes(problem) / LEAST_GROUP_ROUTES
    if is_mostly_shipments(problem):
        # The guess is too high where routes are few and long, so it gives one group less.
        by_routes = max(by_routes, likely_shipping_routes(problem) / LEAST_SHIPPING_ROUTES - 1)
    return max(1, int(min(by_customers, by_routes)))


def slowness_of(problem: Problem) -> int:
    """How many plain steps take the time of one step on this problem."""
    if not is_a_day(problem):
        return RICH_EFFORT if is_rich(problem) else 1
    shipped = 2 * len(problem.shipments) / max(len(problem.customers), 1)
    return round(DAY_SLOWNESS + shipped * (SHIPMENT_SLOWNESS - DAY_SLOWNESS))


def shape_of(
    problem: Problem, settings: Settings, seconds: float | None, runs: int, gpu: Gpu
) -> Shape:
    """Divide the offspring. `seconds` is None unless the clock decides. `runs` share a machine."""
    customers, most = len(problem.customers), most_groups(problem)
    on_gpu = seconds is not None and settings.backend == "cuda"
    cores = 1 if settings.backend == "numpy" else settings.threads or available_cores()

    effort, slowness = RICH_EFFORT if is_rich(problem) else 1, slowness_of(problem)
    busy = math.ceil(cores / runs) if seconds is not None and not on_gpu else 1
    speed = cores * STEPS_PER_SECOND.get(settings.backend, STEPS_PER_SECOND["core"]) / slowness
    run_steps = None if seconds is None or on_gpu else int(seconds * speed / settings.runs)
    wanted = max(_islands_worth(problem, run_steps), _fewest_islands(settings))
    islands, groups = _narrow(problem, most, settings.islands or wanted, busy)
    islands = settings.islands or islands
    population = settings.population or islands * groups
    if on_gpu and settings.population is None:
        waves = RICH_WAVES if effort > 1 else 1
        room = gpu.free_bytes // 2 // (BYTES_PER_CUSTOMER * effort * customers) * most
        population = max(population, min(gpu.teams(effort > 1) * waves, room) // runs)
    if settings.islands is None and population != islands * groups:
        islands = _wide_islands(population, most, settings)
    # A replay gives the population and the islands, so the groups must follow from those.
    groups = min(most, population // islands)

    steps = max(STEPS_PER_CUSTOMER * customers * effort // slowness // groups, GPU_STEPS)
    steps = min(steps, max(MOST_GENERATION_STEPS // slowness // population, GPU_STEPS))
    if on_gpu:
        steps = _gpu_steps(customers // groups, int(fewest_routes(problem)))
    elif run_steps is not None:
        affordable = run_steps // (LEAST_GENERATIONS * population)
        steps = min(steps, max(affordable, 1 if settings.backend == "numpy" else LEAST_STEPS))
    walkable = int(MOST_ROUTE_STEPS / effort**2 * max(fewest_routes(problem), 1) / customers)
    return Shape(
        population, islands, groups, settings.steps or min(steps, max(walkable, LEAST_STEPS))
    )


def _gpu_steps(group: int, routes: int) -> int:
    """The steps of a generation on a GPU. They are few, so that small groups are often formed anew.

    But the teams of large groups differ more in speed, which a longer launch evens out, and many
    routes take long to regroup.
    """
    return max(GPU_STEPS, min(group**2 // GPU_STEPS, 12 * GPU_STEPS), min(routes // 12, 4096))


def _fewest_islands(settings: Settings) -> int:
    """Whatever the user chose for renewing the islands needs two."""
    rates = settings.crossover_rate, settings.mutation_rate, settings.immigration_rate
    return 2 if settings.crossover or settings.selection == "tournament" or any(rates) else 1


def how_much(customers: int, full_loads: float, span: tuple[int, int]) -> float:
    """A share from 0 to 1, as the stops of a route go from one end of the span to the other."""
    stops = customers / max(full_loads, 1)
    return min(max(math.log(max(stops, 1) / span[0], span[1] / span[0]), 0), 1)


def _islands_worth(problem: Problem, steps: int | None) -> int:
    """The islands that are worth having for so many steps in all, if those are known."""
    customers = max(len(problem.customers), 1)
    if steps is None:
        return ISLANDS if customers <= LARGE_GROUP else 1
    # Long routes freeze into one of many shapes, so choosing among several pays sooner.
    variety = 1 + 3 * how_much(customers, fewest_routes(problem), LONG_STOPS)
    return min(max(int(steps * variety / (ISLAND_STEPS * customers**2)), 1), MOST_ISLANDS)


def _narrow(problem: Problem, most: int, islands: int, cores: int) -> tuple[int, int]:
    """The islands, at least so many, and their groups, such that the cores have equal shares."""
    customers = len(problem.customers)
    large = LARGE_SHIPPING_GROUP if is_mostly_shipments(problem) else LARGE_GROUP
    groups = max(1, min(customers // CORE_GROUP, cores // islands))
    if customers > large:
        side_by_side = math.ceil(max(cores, 2) / islands)
        groups = side_by_side * math.ceil(customers / large / side_by_side)
    groups = min(groups, most)
    return min(cores * math.ceil(islands * groups / cores) // groups, 1024), groups


def _wide_islands(population: int, most: int, settings: Settings) -> int:
    """Width goes to groups first, which add depth, and only then to islands and copies."""
    copies = population // most
    fewest = min(_fewest_islands(settings), population)
    return max(fewest, min(copies, ISLANDS), min(copies // COPIES, MOST_ISLANDS))

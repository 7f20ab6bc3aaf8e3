"""Filling in what the user left open: the shape of the population, and the budget.

With a budget of generations the choices depend on the instance alone, so the result is the same
everywhere. Against the clock they fit the machine, and the result says how to replay them.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from .backends import available_cores
from .errors import InputError
from .instance import Instance
from .own_crossover import function_of, identify
from .settings import Settings

GA_DEFAULTS: dict[str, Any] = {
    "population": 50, "crossover": "scx", "crossover_rate": 1.0, "mutation_rate": 0.1,
    "selection": "roulette", "survivor": "keep-better", "placement": "swap",
}  # fmt: skip
"""The paper's Table 4, and the reading of its gaps that lands closest to its results."""
GA_GENERATIONS = 5000
HYBRID_DEFAULTS: dict[str, Any] = {
    "crossover": "rpx", "crossover_rate": 1.0, "mutation_rate": 0.0, "immigration_rate": 0.0,
    "selection": "tournament",
}  # fmt: skip

ISLANDS = 4
MOST_ISLANDS = 16
COPIES = 10
"""Offspring of one group, beyond which a wide population does better to add an island."""
MOST_ISLAND_CUSTOMERS = 1500
"""Beyond this size all the effort goes into one solution."""
GROUP_CUSTOMERS = 1500
"""A group's size where threads are few: large, but within a core's cache."""
LEAST_GROUP_CUSTOMERS = 40
LEAST_GROUP_ROUTES = 3
GPU_POPULATION = 4096
GPU_STEPS = 100
GPU_FROM_CUSTOMERS = 1000
"""On fewer, one run cannot turn a GPU's width into more than a CPU's depth gives."""
STEPS_PER_CUSTOMER = 8
MOST_GENERATION_STEPS = 150_000
"""Bounds the wait for Ctrl-C."""
CORE_STEPS_PER_SECOND = 500_000
"""Only to size a generation: the schedule follows the measured speed."""
LEAST_GENERATIONS = 100

TINY_CUSTOMERS = 20
SECONDS_PER_CUSTOMER = 0.05


@dataclass(frozen=True, kw_only=True)
class Plan:
    algorithm: str
    seed: int
    stall: int | None
    population: int
    crossover: str
    own_crossover: Callable[..., None] | None = None  # as the user gave it
    crossover_rate: float
    mutation_rate: float
    selection: str
    survivor: str = ""
    placement: str = ""
    islands: int = 0
    groups: int = 0
    steps: int = 0
    immigration_rate: float = 0.0

    @property
    def operator(self) -> Callable[..., None] | None:
        return self.own_crossover and function_of(self.own_crossover)

    @property
    def copies(self) -> int:
        """Offspring of each group of routes."""
        return math.ceil(self.population / (self.islands * self.groups))

    def as_settings(self) -> dict[str, Any]:
        """Settings that lead to this plan on any machine."""
        names = (
            GA_DEFAULTS
            if self.algorithm == "ga"
            else ("population", "islands", "steps", *HYBRID_DEFAULTS)
        )
        chosen = {name: getattr(self, name) for name in ("algorithm", "seed", *names, "stall")}
        chosen["crossover"] = self.own_crossover or self.crossover
        return {name: value for name, value in chosen.items() if value is not None}


def require_supported(instance: Instance, settings: Settings) -> None:
    rules = {
        "--use-all-vehicles": instance.use_all_vehicles,
        "a route length limit (DISTANCE, SERVICE_TIME)": instance.length_limit is not None,
    }
    for rule, applies in rules.items():
        if applies and settings.algorithm == "ga":
            raise InputError(
                f"{instance.name}: --algorithm ga does not handle {rule}. Use the hybrid."
            )


def default_budget(settings: Settings, sizes: Sequence[int]) -> dict[str, Any]:
    if settings.algorithm == "ga":
        return {"generations": GA_GENERATIONS}
    if max(sizes) <= TINY_CUSTOMERS:
        return {"generations": LEAST_GENERATIONS}
    return {"time_limit": sum(min(SECONDS_PER_CUSTOMER * size, 120.0) for size in sizes)}


def gpu_width(settings: Settings, customers: int) -> int:
    """The offspring per generation that one run would give a GPU."""
    if settings.population is not None or settings.algorithm == "ga":
        return settings.population or GA_DEFAULTS["population"]
    is_free = settings.generations is None and customers >= GPU_FROM_CUSTOMERS
    return GPU_POPULATION if is_free else ISLANDS


def make_plan(
    instance: Instance, settings: Settings, seconds: float | None = None, batch: int = 1
) -> Plan:
    """`seconds` is this instance's share of the time, in a batch of so many instances."""
    defaults = GA_DEFAULTS if settings.algorithm == "ga" else HYBRID_DEFAULTS
    given = {name: getattr(settings, name) for name in defaults}
    chosen = defaults | {name: value for name, value in given.items() if value is not None}
    if callable(chosen["crossover"]):
        chosen |= {
            "own_crossover": chosen["crossover"],
            "crossover": identify(chosen["crossover"])[0],
        }
    if settings.algorithm == "hybrid":
        by_clock = seconds if settings.generations is None else None
        chosen |= _shape(instance, settings, by_clock, batch * settings.runs)
    return Plan(algorithm=settings.algorithm, seed=settings.seed, stall=settings.stall, **chosen)


def _shape(
    instance: Instance, settings: Settings, seconds: float | None, runs: int
) -> dict[str, int]:
    customers = len(instance.customers)
    routes = max(1.0, instance.demands.sum() / instance.capacity)
    most_groups = max(1, int(min(customers / LEAST_GROUP_CUSTOMERS, routes / LEAST_GROUP_ROUTES)))
    islands = settings.islands or (ISLANDS if customers <= MOST_ISLAND_CUSTOMERS else 1)
    groups = min(
        most_groups,
        1 if customers <= MOST_ISLAND_CUSTOMERS else 2 * math.ceil(customers / GROUP_CUSTOMERS / 2),
    )
    on_gpu = seconds is not None and settings.backend == "cuda"
    cores = 1 if settings.backend == "numpy" else settings.threads or available_cores()

    population = settings.population or islands * groups
    if settings.population is None and seconds is not None:
        threads = math.ceil((GPU_POPULATION if on_gpu else cores) / runs)
        population = threads * math.ceil(population / threads)
    if settings.islands is None and population != islands * groups:
        # Width goes to groups first, which add depth, and only then to islands and copies.
        islands = max(1, min(MOST_ISLANDS, population // (COPIES * most_groups)))
        if customers <= MOST_ISLAND_CUSTOMERS and population <= 64 and settings.population is None:
            islands = ISLANDS
    groups = min(most_groups, population // islands)

    steps = min(
        max(STEPS_PER_CUSTOMER * customers // groups, 100),
        max(MOST_GENERATION_STEPS // population, GPU_STEPS),
    )
    if on_gpu or population >= 1024:
        steps = GPU_STEPS
    if seconds is not None and not on_gpu:
        speed = CORE_STEPS_PER_SECOND * cores // (1000 if settings.backend == "numpy" else 1)
        affordable = seconds * speed / (LEAST_GENERATIONS * population * settings.runs)
        steps = max(min(steps, int(affordable)), 1 if settings.backend == "numpy" else 20)
    return {
        "population": population,
        "islands": islands,
        "groups": groups,
        "steps": settings.steps or steps,
    }

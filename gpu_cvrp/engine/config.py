"""Filling in what the user left open: the operators and the budget."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..backends.cuda_device import TYPICAL_GPU, Gpu
from ..errors import InputError
from ..kernels.hybrid.islands import EPOCHS
from ..kernels.hybrid.renewal import SPLIT_GENES
from ..model.problems.infeasibility import require_solvable
from ..model.problems.problem import Problem
from .encoding.features import is_rich, kernels_for, rich_features
from .own_crossover import function_of, identify
from .population import shape_of
from .settings import ROUTE_CROSSOVERS, Settings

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

STEPS_PER_GENE = 2
"""So many steps lie between two crossings of long tours, which keeps those cheap on a GPU."""

TINY_GENERATIONS = 100
TINY_CUSTOMERS = 20
SECONDS_PER_CUSTOMER = 0.05


@dataclass(frozen=True, kw_only=True)
class SearchConfig:
    """The settings of a search, with nothing left open."""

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
    kernels: str = "ga"  # or "hybrid", "rich" or "day"

    @property
    def is_rich(self) -> bool:
        return self.kernels in ("rich", "day")

    @property
    def operator(self) -> Callable[..., None] | None:
        return self.own_crossover and function_of(self.own_crossover)

    @property
    def copies(self) -> int:
        """The number of offspring of each group of routes."""
        return math.ceil(self.population / (self.islands * self.groups))

    @property
    def crosses_tours(self) -> bool:
        return self.own_crossover is not None or self.crossover not in ROUTE_CROSSOVERS

    def crossing_gap(self, customers: int, generations: int) -> int:
        """The epochs between crossings. One thread crosses two tours while a whole GPU waits."""
        if not self.crosses_tours or customers <= SPLIT_GENES:
            return 1
        epoch_steps = max(generations, 1) * self.steps / EPOCHS
        return min(math.ceil(STEPS_PER_GENE * customers / epoch_steps), EPOCHS // 2)

    def as_settings(self) -> dict[str, Any]:
        """The settings that lead to this configuration on any machine."""
        hybrid_names = "population", "islands", "steps", *HYBRID_DEFAULTS
        names = GA_DEFAULTS if self.algorithm == "ga" else hybrid_names
        chosen = {name: getattr(self, name) for name in ("algorithm", "seed", *names, "stall")}
        chosen["crossover"] = self.own_crossover or self.crossover
        return {name: value for name, value in chosen.items() if value is not None}


def require_comparable(problem: Problem, settings: Settings) -> None:
    """Refuse a trivial or an impossible problem, for which a study or a benchmark has no use."""
    if len(problem.customers) == 0:
        raise InputError(f"{problem.name} has no customers to compare crossovers on.")
    require_supported(problem, settings)
    require_solvable(problem)


def require_supported(problem: Problem, settings: Settings) -> None:
    if is_rich(problem):
        for setting, is_set in {
            "--algorithm ga": settings.algorithm == "ga",
            "a crossover of tours": settings.crossover not in (None, *ROUTE_CROSSOVERS),
            "--mutation-rate": bool(settings.mutation_rate),
        }.items():
            if is_set:
                features = ", ".join(rich_features(problem))
                refusal = f"{problem.name}: {setting} does not handle {features}."
                raise InputError(f"{refusal} Use the hybrid, with rpx or srex and no mutation.")
    if problem.fewest_vehicles and settings.target is not None:
        raise InputError(
            f"{problem.name}: --target is a cost, and --fewest-vehicles counts routes first."
        )
    rules = {
        "--use-all-vehicles": problem.use_all_vehicles,
        "a route length limit (DISTANCE, SERVICE_TIME)": problem.length_limit is not None,
    }
    for rule, applies in rules.items():
        if applies and settings.algorithm == "ga":
            raise InputError(
                f"{problem.name}: --algorithm ga does not handle {rule}. Use the hybrid."
            )


def default_budget(settings: Settings, sizes: Sequence[int]) -> dict[str, Any]:
    if settings.algorithm == "ga":
        return {"generations": GA_GENERATIONS}
    if max(sizes) <= TINY_CUSTOMERS:
        return {"generations": TINY_GENERATIONS}
    return {"time_limit": sum(min(SECONDS_PER_CUSTOMER * size, 120.0) for size in sizes)}


def make_config(
    problem: Problem, settings: Settings, seconds: float | None = None, batch: int = 1,
    gpu: Gpu = TYPICAL_GPU,
) -> SearchConfig:  # fmt: skip
    """Fill in the settings. `seconds` is this problem's share of the time in a batch of so many."""
    defaults = GA_DEFAULTS if settings.algorithm == "ga" else HYBRID_DEFAULTS
    given = {name: getattr(settings, name) for name in defaults}
    chosen = defaults | {name: value for name, value in given.items() if value is not None}
    if callable(chosen["crossover"]):
        own = chosen["crossover"]
        chosen |= {"own_crossover": own, "crossover": identify(own)[0]}
    if settings.algorithm == "hybrid":
        by_clock = seconds if settings.generations is None else None
        chosen |= shape_of(problem, settings, by_clock, batch * settings.runs, gpu)._asdict()
        chosen["kernels"] = kernels_for(problem)
    return SearchConfig(
        algorithm=settings.algorithm, seed=settings.seed, stall=settings.stall, **chosen
    )

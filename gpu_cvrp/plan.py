from dataclasses import dataclass
from typing import Any
@dataclass
class Plan:
    algorithm: str = "hybrid"
    seed: int = 1
    stall: int | None = None
    population: int = 1
    islands: int = 1
    groups: int = 1
    steps: int = 1000
    crossover: str = "rpx"
    operator: Any = None
    crossover_rate: float = 1
    mutation_rate: float = 0
    immigration_rate: float = 0
    selection: str = "tournament"
    survivor: str = "keep-better"
    placement: str = "swap"
def hottest_level(plan, customers, span):
    from . import jobs
    return int(jobs.TUNE["hot"]*32)

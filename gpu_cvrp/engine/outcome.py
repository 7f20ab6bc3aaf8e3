"""How each run ended, and the best of them."""

from dataclasses import dataclass
from typing import Any

from ..errors import InfeasibleError
from ..model.instance import Instance
from ..model.scoring import Routes, score
from ..model.solution import Improvement, Solution

DEVICE_FAULT = "device_fault"
"""Why a run stopped whose GPU failed, with no leave to go on with the CPU."""


@dataclass(frozen=True)
class Outcome:
    """How one run ended. Its routes may be infeasible."""

    routes: Routes
    cost: float | None  # None if they are
    history: list[Improvement]
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    replay: dict[str, Any]
    fault: str | None = None  # of the device, in words


def best_of(instance: Instance, outcomes: list[Outcome], seed: int) -> Solution:
    """Ties go to the earliest run."""
    outcomes = sorted(outcomes, key=lambda outcome: (outcome.replay["seed"] - seed) % 2**63)
    feasible = [(one.cost, run, one) for run, one in enumerate(outcomes) if one.cost is not None]
    if not feasible:
        nearest = outcomes[0]
        raise InfeasibleError(
            f"{instance.name}: no feasible solution was found in {nearest.generations} "
            "generations. "
            f"In the nearest, {score(instance, nearest.routes).violations[0]}.\n"
            "There may be none. Loosen the limits, or search for longer."
        )
    cost, _, best = min(feasible)
    return Solution(
        instance, cost, [[instance.ids[row] for row in route] for route in best.routes],
        best.history, [one.cost for one in outcomes], seed, best.generations,
        max(one.seconds for one in outcomes), best.stopped_by, best.backend, best.replay,
        best.routes,
    )  # fmt: skip

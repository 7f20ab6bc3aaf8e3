"""How each run ended, and the best of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..diagnostics import Diagnostic
from ..errors import InfeasibleError, InputError
from ..model.plans.repair import likely_broken_duty
from ..model.plans.route import Routes
from ..model.plans.schedule import Rank, evaluate
from ..model.plans.solution import Improvement, Solution
from ..model.problems.infeasibility import WAY_OUT
from ..model.problems.problem import Problem

DEVICE_FAULT = "device_fault"
"""A run stops for this reason if its GPU fails and it may not go on with the CPU."""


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
    rank: Rank
    fault: str | None = None  # what failed beside the search or cut it short, in words


class Loss(NamedTuple):
    """Runs that have no outcome."""

    seeds: list[int]
    error: InputError


def best_of(
    problem: Problem, outcomes: list[Outcome], seed: int, losses: Sequence[Loss] = ()
) -> Solution:
    """The best of the runs as a solution. Ties go to the earliest run."""
    by_seed: dict[int, Outcome | None] = {one.replay["seed"]: one for one in outcomes}
    by_seed |= {lost: None for loss in losses for lost in loss.seeds}
    runs = [by_seed[own] for own in sorted(by_seed, key=lambda own: (own - seed) % 2**63)]
    best = min(filter(None, runs), key=lambda one: one.rank)
    if (cost := best.cost) is None:
        message = (
            f"no feasible solution was found in {best.generations} generations. "
            f"In the nearest, {evaluate(problem, best.routes).violations[0]}.\n"
            + (f"Most likely {duty}.\n" if (duty := likely_broken_duty(problem)) else "")
            + f"There may be none. Loosen the limits, or search for longer. {WAY_OUT}"
        )
        raise InfeasibleError(Diagnostic("no-solution", message, source=problem.name))
    return Solution(
        problem, best.routes, cost,
        best.history, [one.cost if one else None for one in runs], seed, best.generations,
        max(one.seconds for one in outcomes), best.stopped_by, best.backend, best.replay,
        bool(losses) or any(one.fault for one in outcomes),
    )  # fmt: skip

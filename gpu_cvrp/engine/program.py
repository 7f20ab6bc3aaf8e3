"""Which stages make a generation, and who does their tasks."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from ..backends import Stage, Worker
from ..kernels.common import crossover
from ..kernels.common.device import device_function
from ..kernels.ga import stages as ga
from ..kernels.ga.selection import BLOCK
from ..kernels.hybrid import renewal, workspace
from ..kernels.hybrid import stages as hybrid
from ..kernels.hybrid.workspace import words_of_group
from ..kernels.rich import renewal as rich_renewal
from ..kernels.rich import stages as rich
from ..kernels.rich import workspace as rich_workspace
from .plan import Plan
from .rich_problem import RichProblem


@cache
def _cross(operator: Callable[..., None] | None) -> crossover.Cross:
    return crossover.guarded(device_function(operator)) if operator else crossover.cross_built_in


@cache
def _ga_breed(operator: Callable[..., None] | None) -> Any:
    return ga.breed_with(_cross(operator))


@cache
def _renew(by_tours: bool, operator: Callable[..., None] | None) -> Any:
    mate = renewal.mate_by_tours(_cross(operator)) if by_tours else renewal.mate_by_routes
    return renewal.renew_with(mate)


def ga_stages(plan: Plan, genes: int) -> tuple[Stage, ...]:
    breed, variant = _ga_breed(plan.operator), None if plan.operator else ""
    return (
        Stage("ga.breed", breed, Worker.THREAD, plan.population, genes * 0.006, variant),
        Stage("ga.tally", ga.tally, Worker.THREAD, math.ceil(plan.population / BLOCK), 1.0),
        Stage("ga.conclude", ga.conclude, Worker.THREAD, 1, 1.0),
    )


def hybrid_stages(plan: Plan, genes: int) -> tuple[Stage, ...]:
    """Only the kind of crossover in use is compiled, which shortens the first run."""
    renew = _renew(plan.crosses_tours, plan.operator)
    variant = None if plan.operator else "_tours" if plan.crosses_tours else ""
    breeding = plan.steps * 1.5 + genes / plan.groups * 0.02
    return (
        Stage("hybrid.renew", renew, Worker.CREW, plan.islands, genes * 0.005, variant),
        Stage("hybrid.regroup", hybrid.regroup, Worker.CREW, plan.islands, genes * 0.02),
        Stage("hybrid.breed", hybrid.breed, Worker.TEAM, plan.population, breeding, "",
              team_words(plan, genes)),
        Stage("hybrid.merge", hybrid.merge, Worker.TEAM, plan.islands * plan.groups, 0.1),
        Stage("hybrid.conclude", hybrid.conclude, Worker.CREW, 1, 1.0),
    )  # fmt: skip


def rich_stages(plan: Plan, genes: int, words: tuple[int, int, int]) -> tuple[Stage, ...]:
    breeding = plan.steps * 5 + genes / plan.groups * 0.1
    return (
        Stage("rich.renew", rich_renewal.renew, Worker.CREW, plan.islands, genes * 0.005),
        Stage("rich.regroup", hybrid.regroup, Worker.CREW, plan.islands, genes * 0.02),
        Stage(
            "rich.breed",
            rich.breed,
            Worker.TEAM,
            plan.population,
            breeding,
            "",
            words,
            is_heavy=True,
        ),
        Stage("rich.merge", rich.merge, Worker.TEAM, plan.islands * plan.groups, 0.1),
        Stage("rich.conclude", hybrid.conclude, Worker.CREW, 1, 1.0),
    )


def rich_team_words(plan: Plan, problems: Sequence[RichProblem]) -> tuple[int, int, int]:
    def words(problem: RichProblem, times: int) -> int:
        customers = min(problem.customers, times * problem.customers // plan.groups)
        slots = rich_workspace.slots_of_group(problem.contents, customers, customers * times // 16)
        return int(rich_workspace.near_words(problem.contents, customers, slots))

    least = rich_workspace.JOURNAL_WORDS
    usual, most = (max(words(problem, times) for problem in problems) for times in (1, 2))
    return least, least + usual, least + most


def team_words(plan: Plan, genes: int) -> tuple[int, int, int]:
    """For no group, an average one, and nearly any. Those that do not fit work in plain memory."""
    usual, most = genes // plan.groups, min(genes, 2 * genes // plan.groups)
    least = workspace.JOURNAL_WORDS
    return least, least + words_of_group(usual, 8), least + words_of_group(most, 8 + most // 4)

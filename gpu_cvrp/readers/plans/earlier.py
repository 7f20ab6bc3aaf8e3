"""Binding a problem to earlier plans: today's, with its locks and its past, and another day's."""

import logging
import math
from collections.abc import Iterable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError, errors_about
from ...garbage import collecting_seldom
from ...model.plans.commitments import commitments_of, committed
from ...model.plans.given import GivenPlan
from ...model.plans.regulars import with_regulars
from ...model.plans.repair import with_breaks_missed
from ...model.plans.solution import Solution
from ...model.problems.problem import Problem
from ..cells.sheets import sheet_of
from ..overrides.applying import with_named_vehicles
from .details import TimeReader, Wants
from .solutions import plan_of, read_solution
from .stop_tables import read_stop_table

log = logging.getLogger(__name__)


class Sequel(NamedTuple):
    """How a plan is to follow earlier ones, apart from the locks of the initial plan."""

    now: Any = None
    keep_drivers: Any = None
    change_cost: float | None = None

    def require_complete(self, initial: Any) -> None:
        if self.now is not None and initial is None:
            raise InputError("--now needs the plan that is being driven. Add --initial PLAN.")
        if self.change_cost is not None and self.keep_drivers is None:
            raise InputError("--change-cost needs the plan to keep to. Add --keep-drivers PLAN.")
        cost = self.change_cost or 0
        if not isinstance(cost, Real) or not 0 <= cost < math.inf:
            raise InputError(f"--change-cost must be zero or more, not {cost}.")


@collecting_seldom()
def following(
    problem: Problem, initial: Any, sequel: Sequel, as_it_stands: bool = False
) -> tuple[Problem, GivenPlan | None]:
    """The problem with the duties that the earlier plans give, and the initial plan as read.

    A plan that is only to be written `as_it_stands` keeps the past with which it was made.
    """
    now = moment_in(problem, sequel.now)
    plan = None if initial is None else _plan_from(initial, problem, Wants(past=now is not None))
    if plan is not None and now is None:
        if as_it_stands and plan.now is not None and problem.is_timed:
            now, plan = plan.now, _plan_from(initial, problem, Wants(past=True))
        elif plan.leftovers:
            log.warning(
                "The plan has goods aboard that come back. Without --now the day starts anew, "
                "with all goods at the depot."
            )
    usual = None
    if sequel.keep_drivers is not None:
        usual = _plan_from(sequel.keep_drivers, problem, Wants(points=True))
    return bound_to(problem, plan, now, usual, sequel.change_cost), plan


def moment_in(problem: Problem, now: Any) -> float | None:
    """The time of --now on the problem's own scale."""
    if now is None:
        return None
    if not problem.is_timed:
        raise InputError(
            "--now needs travel times. Add --speed KMH, --osrm URL or --durations FILE."
        )
    with errors_about("--now"):
        return TimeReader(problem).time(now)


def bound_to(
    problem: Problem, plan: GivenPlan | None, now: float | None, usual: GivenPlan | None = None,
    change_cost: float | None = None,
) -> Problem:  # fmt: skip
    """The problem with a plan's locks and past, and with the drivers of the usual plan."""
    has_locks = plan is not None and bool(plan.locked or plan.closed)
    if not (has_locks or now is not None or usual is not None):
        return problem
    problem = with_named_vehicles(problem)
    commitments = {} if plan is None else commitments_of(problem, plan, now)
    if usual is not None:
        commitments = with_regulars(problem, commitments, usual, change_cost)
    is_the_same_time = plan is not None and plan.now == now
    return with_breaks_missed(committed(problem, commitments, now), is_the_same_time)


def _plan_from(source: Any, problem: Problem, wants: Wants) -> GivenPlan:
    if isinstance(source, GivenPlan):
        # The problem has its locks and its past already.
        return source._replace(locked=frozenset(), closed=frozenset(), leftovers={}, now=None)
    if isinstance(source, Solution):
        return plan_of(source, problem)
    if isinstance(source, str | PathLike):
        return read_solution(Path(source), problem, wants)
    if hasattr(source, "itertuples"):
        label = "the DataFrame of the plan"
        return read_stop_table([sheet_of(source, label)], label, problem, wants)
    routes = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(route, Iterable) for route in routes):
        raise InputError("A plan must be a result, its DataFrame, a file or lists of ids.")
    return GivenPlan([list(route) for route in routes], [None] * len(routes))

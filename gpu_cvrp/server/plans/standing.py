"""How a plan's routes stand against its present orders and rules. They may break some."""

import math
from typing import NamedTuple

from ...diagnostics import Diagnostic
from ...errors import InfeasibleError, InputError
from ...model.plans.route import Routes
from ...model.plans.schedule import evaluate
from ...model.plans.solution import Solution
from ...model.problems.problem import Problem
from ...model.reports.contacts import own_columns
from ...readers.plans.checking import routes_of
from ...readers.plans.earlier import bound_to, moment_in
from ..remarks import collected
from .day import Day, SearchRecord
from .reading import Reading
from .stored_routes import given_plan


class Standing(NamedTuple):
    day: Day
    reading: Reading
    solution: Solution | None  # of the problem with its locks and its past; it may be infeasible
    violations: list[str]
    diagnostics: list[Diagnostic]

    @property
    def is_feasible(self) -> bool:
        is_planned = bool(
            self.day.routes or (self.day.search and self.day.search.state == "solved")
        )
        return self.solution is not None and is_planned and not self.violations


def bound_problem(day: Day, problem: Problem, now: str | None) -> Problem:
    """The problem in which the plan's locks, and its past at that time, are rules."""
    return bound_to(problem, given_plan(day, problem), moment_in(problem, now))


def standing_of(day: Day, reading: Reading) -> Standing:
    errors = [one for one in reading.diagnostics if one.level == "error"]
    notices = [Diagnostic("notice", text, "warning") for text in day.notices]
    said = [*errors, *notices, *reading.diagnostics[len(errors) :]]
    if day.search and day.search.error:
        sheet, row = "orders" if day.search.error_row else None, day.search.error_row
        said.insert(0, Diagnostic("search-failed", day.search.error, sheet=sheet, row=row))
    if reading.problem is None:
        return Standing(day, reading, None, [], said)
    try:
        with collected():
            problem = bound_problem(day, reading.problem, day.now)
    except (InputError, InfeasibleError) as error:
        return Standing(day, reading, None, [], error.diagnostics + said)
    plan, known = given_plan(day, problem), set(map(str, problem.ids))
    kept = [[stop for stop in stops if str(stop) in known] for stops in plan.routes]
    routes, violations = routes_of(problem, plan._replace(routes=kept))
    schedule = evaluate(problem, routes)
    drivable = [one.route for one in schedule.routes if math.isfinite(one.cost)]
    violations += schedule.violations if routes else []
    return Standing(day, reading, _solution(day, problem, drivable), violations, said)


def _solution(day: Day, problem: Problem, routes: Routes) -> Solution:
    record, cost = day.search or SearchRecord(stopped_by="edit"), evaluate(problem, routes).cost
    columns = tuple(title for title in day.driver_columns if title in own_columns(problem))
    return Solution(
        problem, routes, cost, [], [cost], record.seed, record.generations, record.seconds,
        record.stopped_by, record.backend, {}, driver_columns=columns,
    )  # fmt: skip

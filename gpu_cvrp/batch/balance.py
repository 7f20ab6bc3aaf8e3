"""Evening out routes: the same vehicles, under a limit that is lowered by bisection."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..engine.config import default_budget
from ..engine.settings import Settings
from ..engine.watch import Watch
from ..errors import InfeasibleError
from ..model.plans.assignment import assign_vehicles, types_named
from ..model.plans.schedule import evaluate
from ..model.plans.solution import Improvement, Solution
from ..model.problems.classic import limits_of, with_limits
from ..model.problems.infeasibility import require_solvable
from ..model.problems.problem import Problem
from ..model.problems.records import limited

log = logging.getLogger(__name__)

ROUNDS, FIRST_SHARE = 5, 0.4
"""The first search, for the cheapest plan, has that share of the time."""
STRIDE = 0.35
"""The next limit lies so far from one that is too tight toward one that holds."""
EVEN_ENOUGH = 1.01

Solve = Callable[[Sequence[Problem], Settings, Watch, float, bool], Iterator[tuple[int, Any]]]
"""Such a function solves a batch. Its last argument says whether it is the first search."""


@dataclass
class _Bisection:
    cheapest: Solution
    best: Solution
    too_tight: float = 0.0

    def next_limit(self) -> float | None:
        """The next limit to try, or None. Those that some order alone would break are skipped."""
        lengths = self.best.workloads
        longest, mean = max(lengths, default=0), sum(lengths) / max(len(lengths), 1)
        while longest > EVEN_ENOUGH * (low := max(self.too_tight, mean)):
            limit = low + STRIDE * (longest - low)
            try:
                require_solvable(_limited(self.cheapest, limit))
                return limit
            except InfeasibleError:
                self.too_tight = limit
        return None

    def note(self, limit: float, answer: Any) -> None:
        found = _as_a_plan_for(self.cheapest, answer) if isinstance(answer, Solution) else None
        if found is None or max(found.workloads) >= max(self.best.workloads):
            self.too_tight = limit
        else:
            self.best = found


def balanced(
    problems: Sequence[Problem], settings: Settings, watch: Watch, started: float, solve: Solve
) -> Iterator[tuple[int, Any]]:
    settings = replace(settings, balance=False)
    if settings.time_limit is None and settings.generations is None and not settings.stall:
        budget = default_budget(settings, [len(one.customers) for one in problems])
        if "time_limit" in budget:  # the first search gets its usual time
            budget["time_limit"] /= FIRST_SHARE
            log.info(f"No limit given: stopping after {budget['time_limit']:.3g} s at most.")
        settings = replace(settings, **budget)
    reading, share = time.perf_counter() - started, (1 - FIRST_SHARE) / ROUNDS
    total = settings.time_limit and max(settings.time_limit - reading, 1e-3)
    first = replace(settings, time_limit=total and reading + total * FIRST_SHARE)
    searches: dict[int, _Bisection] = {}
    for place, answer in solve(problems, first, watch.part(0, FIRST_SHARE), started, True):
        if isinstance(answer, Solution):
            searches[place] = _Bisection(answer, answer)
        else:
            yield place, answer
    later = replace(settings, time_limit=total and total * share, target=None, schedule=None)
    if {one.best.backend for one in searches.values()} == {"cpu"}:
        later = replace(later, backend="cpu")  # which `auto` need not find out again
    began = time.perf_counter()
    for turn in range(ROUNDS):
        tries = [(one, limit) for one in searches.values() if (limit := one.next_limit())]
        if watch.stopped or not tries:
            break
        tighter = [_limited(one.cheapest, limit) for one, limit in tries]
        part = watch.part(FIRST_SHARE + turn * share, share)
        for at, answer in solve(tighter, later, part, time.perf_counter(), False):
            tries[at][0].note(tries[at][1], answer)
    for place, one in searches.items():
        yield place, _finished(one, settings, time.perf_counter() - began, watch.stopped)


def _limited(plan: Solution, limit: float) -> Problem:
    """The plan's problem with a limit on each route, and only the vehicles that the plan uses."""
    problem = replace(plan.problem, best_known=None)
    if not problem.names_vehicles:
        limits = limits_of(problem)._replace(vehicles=len(plan.routes), length_limit=limit)
        return with_limits(problem, limits)
    used = Counter(route.vehicle_type.entry for route in plan.schedule.routes)
    name, entries = "max_duration" if problem.is_timed else "max_distance", sorted(used)
    fleet = (limited(replace(problem.fleet[at], count=used[at]), name, limit) for at in entries)
    duties = [problem.duties[at] for at in entries if problem.duties]
    return replace(problem, fleet=tuple(fleet), duties=duties)


def _as_a_plan_for(cheapest: Solution, found: Solution) -> Solution | None:
    """The routes as a solution of the first problem, unless they are shorter by serving less."""
    problem, vehicles = cheapest.problem, zip(found.vehicles, found.starts, strict=True)
    routes = assign_vehicles(
        problem, found.routes, [types_named(problem, *one) for one in vehicles]
    )
    now, before = evaluate(problem, routes), cheapest.schedule
    serves_less = now.shortfall > before.shortfall or len(now.unserved) > len(before.unserved)
    if now.violations or serves_less:
        return None
    return replace(cheapest, cost=now.cost, routes=routes)


def _finished(
    search: _Bisection, settings: Settings, seconds: float, was_stopped: bool
) -> Solution:
    cheapest, best = search.cheapest, search.best
    seconds += cheapest.seconds
    replay: dict[str, Any] = {"seed": settings.seed}
    if settings.time_limit is None and not was_stopped:
        given = {name: value for name, value in vars(settings).items() if value is not None}
        replay = {
            name: given[name] for name in given if name not in ("backend", "threads", "balance")
        }
    last = [Improvement(cheapest.generations, seconds, best.cost)] * (best is not cheapest)
    return replace(
        best, seconds=seconds, history=cheapest.history + last, replay=replay | {"balance": True},
        stopped_by="interrupt" if was_stopped else cheapest.stopped_by, unbalanced=cheapest,
    )  # fmt: skip

"""Judging a solution file against a problem."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...model.amounts import name_some, plain
from ...model.plans.assignment import assign_vehicles
from ...model.plans.given import GivenPlan
from ...model.plans.route import Routes, route_through
from ...model.plans.schedule import evaluate
from ...model.problems.problem import Problem
from ...model.reports.summary import has_open_routes
from ..sources import read
from .earlier import Sequel, following
from .solutions import read_solution

log = logging.getLogger(__name__)


def audit(
    source: str,
    solution: Path,
    reading: dict[str, Any],
    initial: Path | None = None,
    now: Any = None,
) -> dict[str, Any]:
    """What `check --json` prints. The solution must keep the locks and the past of `initial`."""
    Sequel(now).require_complete(initial)
    problem, _ = following(read(source, **reading), initial, Sequel(now))
    plan = read_solution(solution, problem)
    routes, violations = routes_of(problem, plan)
    schedule = evaluate(problem, routes)
    if (
        reading.get("rounding") is None
        and not problem.duties
        and not _agrees(schedule.cost, plan.cost)
    ):
        # Some public sets say EUC_2D, which rounds, and publish costs that are not rounded.
        for rounding in ("none", "tenths-down"):
            other = replace(problem, profile=replace(problem.profile, rounding=rounding))
            if _agrees(evaluate(other, routes).cost, plan.cost):
                log.info(
                    f"The stated cost has other distances: scoring with --rounding {rounding}."
                )
                problem = read(source, **reading | {"rounding": rounding})
                schedule = evaluate(problem, routes)
                break
    violations += schedule.violations
    return {
        "instance": problem.name, "cost": schedule.cost if math.isfinite(schedule.cost) else None,
        "feasible": not violations, "violations": violations,
        "routes": [[problem.ids[place] for place in route.places] for route in routes],
        "stated_cost": None if plan.cost is None else plain(plan.cost),
        "cost_matches": _agrees(schedule.cost, plan.cost), "best_known": problem.best_known,
        "gap": None if violations else schedule.gap,
        "unserved": [problem.ids[place] for place in schedule.unserved if problem.names_vehicles],
        "distance_unit": problem.distance_unit, "open_routes": has_open_routes(problem),
    }  # fmt: skip


def routes_of(problem: Problem, plan: GivenPlan) -> tuple[Routes, list[str]]:
    """The plan's routes, and a violation for whatever it names that the problem does not have."""
    places = range(len(problem.ids)) if problem.names_vehicles else problem.customers.tolist()
    place_of = {str(problem.ids[place]): place for place in places}
    strangers = [stop for stops in plan.routes for stop in stops if str(stop) not in place_of]
    violations = [f"not customers of this instance: {name_some(strangers)}"] if strangers else []
    unknown = [number for number, choices in enumerate(plan.choices, 1) if choices == []]
    violations += [f"route {number} names no vehicle of the fleet" for number in unknown]
    known = ([place_of[str(one)] for one in stops if str(one) in place_of] for stops in plan.routes)
    routes = [route_through(problem, places) for places in known]
    for at, leftovers in plan.leftovers.items():
        own = (one for one in leftovers if one.since is not None)
        stops = len(routes[at].stops)
        routes[at] = routes[at]._replace(
            leftovers=tuple(one._replace(since=min(one.since or 0, stops)) for one in own)
        )
    return assign_vehicles(problem, routes, plan.choices), violations


def _agrees(cost: float, stated: float | None) -> bool:
    """Whether a cost equals the stated one to its last digit, or to other solvers' precision."""
    if stated is None:
        return True
    decimals = len(f"{stated:.9f}".rstrip("0").partition(".")[2])
    return abs(cost - stated) <= max(0.51 * 10.0**-decimals, 1e-6 * abs(stated) * (decimals > 0))

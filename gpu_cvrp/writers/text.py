"""A solution as JSON, CSV or CVRPLIB's .sol."""

import json
import logging
from typing import Any

from ..engine.settings import as_flags
from ..model.amounts import plain
from ..model.plans.solution import Solution
from ..model.reports.setbacks import leftovers_of
from ..model.reports.summary import has_open_routes
from ..model.reports.tables import as_dicts, stop_table, titles_for_later, unserved_table
from .csv_text import csv_text
from .layout import sol_places, vehicle_facts, vehicle_numbers, version_for

log = logging.getLogger(__name__)

MOST_EMPTY_ROUTES = 5000


def summary(solution: Solution) -> dict[str, Any]:
    """What `--json` prints and a .json file holds."""
    problem = solution.problem
    return {
        "format_version": version_for(solution), "instance": problem.name, "cost": solution.cost,
        "feasible": True, "routes": solution.stop_ids, "loads": solution.loads,
        "distances": solution.distances, "best_known": problem.best_known,
        "gap": solution.schedule.gap, "run_costs": solution.run_costs, "backend": solution.backend,
        "seed": solution.seed, "generations": solution.generations,
        "seconds": round(solution.seconds, 3), "stopped_by": solution.stopped_by,
        "replay": as_flags(solution.replay), "distance_unit": problem.distance_unit,
        "open_routes": has_open_routes(problem), **vehicle_facts(solution), **_balance(solution),
        **_locations(solution),
    }  # fmt: skip


def _locations(solution: Solution) -> dict[str, Any]:
    """A planner's stops have their coordinates, by which --keep-drivers finds them again."""
    problem, points = solution.problem, solution.problem.profile.coordinates
    if points is None or not (problem.origin.sheet_rows or problem.names_vehicles):
        return {}
    return {"locations": [points[route.places, :2].tolist() for route in solution.routes]}


def _balance(solution: Solution) -> dict[str, Any]:
    if (before := solution.unbalanced) is None:
        return {}
    facts = {
        "measure": "duration" if solution.problem.is_timed else "distance",
        "cost_before": before.cost,
        "lengths_before": list(map(plain, before.workloads)),
        "lengths": list(map(plain, solution.workloads)),
    }
    return {"balance": facts}


def sol_of(solution: Solution) -> str:
    """Where vehicles differ, a route has its vehicle's number, and an idle vehicle an empty one."""
    if leftovers_of(solution.schedule):
        log.warning("A .sol file cannot hold the goods that come back. Plan again from another.")
    stops = {place: number for number, place in enumerate(sol_places(solution.problem))}
    routes = {number: route.places for number, route in enumerate(solution.routes, 1)}
    if numbers := vehicle_numbers(solution.problem):
        free, last = {own: iter(own) for own in numbers}, max(own.stop for own in numbers)
        routes = {number: [] for number in range(1, last if last <= MOST_EMPTY_ROUTES else 1)}
        routes |= {
            next(free[numbers[route.vehicle_type]]): route.places for route in solution.routes
        }
    lines = [
        " ".join([f"Route #{number}:", *(str(stops[place]) for place in places)])
        for number, places in sorted(routes.items())
    ]
    return "\n".join([*lines, f"Cost {solution.cost}\n"])


def json_of(solution: Solution) -> str:
    return json.dumps(summary(solution), default=str) + "\n"


def csv_of(solution: Solution) -> str:
    table = stop_table(solution)
    if solution.schedule.unserved:
        header, rows = list(table[0]), as_dicts(table) + as_dicts(unserved_table(solution))
        header.insert(len(header) - len(titles_for_later(solution.problem)), "unserved")
        table = [header, *([row.get(title, "") for title in header] for row in rows)]
    text = csv_text(table)
    return text if text.isascii() else "\ufeff" + text  # or Excel garbles the accents

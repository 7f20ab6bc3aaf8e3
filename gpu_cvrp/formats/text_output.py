"""A solution as JSON, CSV or CVRPLIB's .sol."""

import json
from typing import Any

from ..engine.settings import as_flags
from ..model.amounts import plain
from ..model.remarks import has_open_routes
from ..model.solution import Solution
from ..model.tables import records_of, stop_table, unserved_table
from ..model.terms import Driven
from .csv_output import csv_text
from .solutions import rich_facts, sol_rows, vehicle_numbers, version_for

MOST_EMPTY_ROUTES = 5000


def summary(result: Solution) -> dict[str, Any]:
    """What `--json` prints and a .json file holds."""
    replay = as_flags(result.replay)
    return {
        "format_version": version_for(result.instance), "instance": result.instance.name,
        "cost": result.cost,
        "feasible": True, "routes": result.routes, "loads": result.loads,
        "distances": result.distances, "best_known": result.instance.best_known,
        "gap": result.gap, "run_costs": result.run_costs, "backend": result.backend,
        "seed": result.seed, "generations": result.generations,
        "seconds": round(result.seconds, 3), "stopped_by": result.stopped_by, "replay": replay,
        "distance_unit": result.instance._unit, "open_routes": has_open_routes(result.instance),
        **rich_facts(result), **_balance(result),
    }  # fmt: skip


def _balance(result: Solution) -> dict[str, Any]:
    if (before := result._unbalanced) is None:
        return {}
    facts = {
        "measure": "duration" if result._is_timed else "distance", "cost_before": before.cost,
        "lengths_before": list(map(plain, before._lengths)),
        "lengths": list(map(plain, result._lengths)),
    }  # fmt: skip
    return {"balance": facts}


def sol_of(result: Solution) -> str:
    """Where vehicles differ, a route has its vehicle's number, and an idle vehicle an empty one."""
    stops = {row: number for number, row in enumerate(sol_rows(result.instance))}
    routes = dict(enumerate(result._rows, 1))
    if numbers := vehicle_numbers(result.instance):
        free, last = [iter(own) for own in numbers], numbers[-1].stop
        routes = dict.fromkeys(range(1, last if last <= MOST_EMPTY_ROUTES else 1), ())
        routes |= {
            next(free[route.kind]): route for route in result._rows if isinstance(route, Driven)
        }
    lines = [
        " ".join([f"Route #{number}:", *(str(stops[row]) for row in route)])
        for number, route in sorted(routes.items())
    ]
    return "\n".join([*lines, f"Cost {result.cost}\n"])


def json_of(result: Solution) -> str:
    return json.dumps(summary(result), default=str) + "\n"


def csv_of(result: Solution) -> str:
    table = stop_table(result)
    if result.unserved:
        header, records = (
            [*table[0], "unserved"],
            records_of(table) + records_of(unserved_table(result)),
        )
        table = [header, *([record.get(title, "") for title in header] for record in records)]
    text = csv_text(table)
    return text if text.isascii() else "\ufeff" + text  # or Excel garbles the accents

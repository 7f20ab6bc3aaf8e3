"""Writing a result in the format that the file's extension names."""

import json
import logging
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

from ..disk.atomic import write_atomically
from ..engine.settings import as_flags
from ..errors import InputError
from ..model.instance import Instance
from ..model.metrics import RADIUS
from ..model.solution import Solution
from ..model.tables import records_of, stop_table, unserved_table
from ..model.terms import Driven
from .csv_output import csv_text
from .geojson import geojson_of
from .rich.vroom_reply import reply_of
from .solutions import rich_facts, sol_rows, vehicle_numbers, version_for
from .xlsx_output import workbook_of

log = logging.getLogger(__name__)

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
        **rich_facts(result),
    }  # fmt: skip


def _sol(result: Solution) -> str:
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


def _json(result: Solution) -> str:
    return json.dumps(summary(result), default=str) + "\n"


def _csv(result: Solution) -> str:
    table = stop_table(result)
    if result.unserved:
        header, records = (
            [*table[0], "unserved"],
            records_of(table) + records_of(unserved_table(result)),
        )
        table = [header, *([record.get(title, "") for title in header] for record in records)]
    text = csv_text(table)
    return text if text.isascii() else "\ufeff" + text  # or Excel garbles the accents


WRITERS: dict[str, Callable[[Solution], str | bytes]] = {
    ".sol": _sol, ".json": _json, ".csv": _csv, ".xlsx": workbook_of,
    ".geojson": geojson_of,
}  # fmt: skip


def require_format(path: Path, instance: Instance | None = None, as_vroom: bool = False) -> None:
    suffix = path.suffix.lower()
    if as_vroom:
        if instance is not None and not (instance._terms and instance._terms.request):
            raise InputError(f"{instance.name} is no VROOM problem, so it has no VROOM reply.")
    elif suffix not in WRITERS:
        raise InputError(f"{path}: the extension must be one of {', '.join(WRITERS)}.")
    elif suffix == ".geojson" and instance is not None and instance.coordinates is None:
        raise InputError(f"{path}: GeoJSON needs coordinates, and {instance.name} has none.")


def write_solution(result: Solution, path: str | PathLike[str], as_vroom: bool = False) -> None:
    path = Path(path)
    require_format(path, result.instance, as_vroom)
    if path.suffix.lower() == ".geojson" and result.instance.metric not in RADIUS:
        log.warning(f"{path}: maps will take x for the longitude and y for the latitude.")
    write_atomically(path, (reply_of if as_vroom else WRITERS[path.suffix.lower()])(result))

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
from ..model.solution import Solution, stop_table
from .csv_output import csv_text
from .geojson import geojson_of
from .solutions import FORMAT_VERSION
from .xlsx_output import workbook_of

log = logging.getLogger(__name__)


def summary(result: Solution) -> dict[str, Any]:
    """What `--json` prints and a .json file holds."""
    replay = as_flags(result.replay)
    return {
        "format_version": FORMAT_VERSION, "instance": result.instance.name, "cost": result.cost,
        "feasible": True, "routes": result.routes, "loads": result.loads,
        "distances": result.distances, "best_known": result.instance.best_known,
        "gap": result.gap, "run_costs": result.run_costs, "backend": result.backend,
        "seed": result.seed, "generations": result.generations,
        "seconds": round(result.seconds, 3), "stopped_by": result.stopped_by, "replay": replay,
    }  # fmt: skip


def _sol(result: Solution) -> str:
    depot = result.instance.depot
    routes = (" ".join(str(row + (row < depot)) for row in route) for route in result._rows)
    lines = [f"Route #{number}: {route}\n" for number, route in enumerate(routes, 1)]
    return "".join(lines) + f"Cost {result.cost}\n"


def _json(result: Solution) -> str:
    return json.dumps(summary(result), default=str) + "\n"


def _csv(result: Solution) -> str:
    header, rows = stop_table(result)
    text = csv_text([header, *rows])
    return text if text.isascii() else "\ufeff" + text  # or Excel garbles the accents


WRITERS: dict[str, Callable[[Solution], str | bytes]] = {
    ".sol": _sol, ".json": _json, ".csv": _csv, ".xlsx": workbook_of,
    ".geojson": geojson_of,
}  # fmt: skip


def require_format(path: Path, instance: Instance | None = None) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITERS:
        raise InputError(f"{path}: the extension must be one of {', '.join(WRITERS)}.")
    if suffix == ".geojson" and instance is not None and instance.coordinates is None:
        raise InputError(f"{path}: GeoJSON needs coordinates, and {instance.name} has none.")


def write_solution(result: Solution, path: str | PathLike[str]) -> None:
    path = Path(path)
    require_format(path, result.instance)
    if path.suffix.lower() == ".geojson" and result.instance.metric not in RADIUS:
        log.warning(f"{path}: maps will take x for the longitude and y for the latitude.")
    write_atomically(path, WRITERS[path.suffix.lower()](result))

"""Writing a result in the format that the file's extension names."""

import io
import json
import logging
import re
from collections.abc import Callable
from datetime import date, time
from os import PathLike
from pathlib import Path
from typing import Any

from ..disk.atomic import write_atomically
from ..engine.settings import as_flags
from ..errors import InputError
from ..model.instance import Instance
from ..model.solution import Solution, stop_table
from .csv_output import csv_text
from .solutions import FORMAT_VERSION

log = logging.getLogger(__name__)


def summary(result: Solution) -> dict[str, Any]:
    """What `--json` prints and a .json file holds."""
    replay = as_flags(result.replay)
    return {
        "format_version": FORMAT_VERSION, "instance": result.instance.name, "cost": result.cost,
        "feasible": True, "routes": result.routes, "loads": result._score.loads,
        "distances": result._score.distances, "best_known": result.instance.best_known,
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


def _xlsx(result: Solution) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell_of(sheet: Any, value: Any) -> Any:
        if isinstance(value, int | float | date | time) and not getattr(value, "tzinfo", None):
            return value
        if value is None or value == "":
            return None
        cell = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", str(value)))
        cell.data_type = "s"  # never a formula
        return cell

    header, stops = stop_table(result)
    totals = zip(result.routes, result._score.loads, result._score.distances, strict=True)
    routes = [[k, len(route), load, way] for k, (route, load, way) in enumerate(totals, 1)]
    tables: dict[str, list[list[Any]]] = {
        "Stops": [header, *stops],
        "Routes": [["route", "stops", "load", "distance"], *routes],
    }
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator, book.properties.version = "gpu-cvrp", str(FORMAT_VERSION)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=True), 1):
            width = min(40, 3 + max(len(str(value)) for value in column))
            sheet.column_dimensions[openpyxl.utils.get_column_letter(index)].width = width
        for row in rows:
            sheet.append([cell_of(sheet, value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _geojson(result: Solution) -> str:
    instance, verdict = result.instance, result._score
    places = (
        instance.coordinates[:, ::-1] if instance.metric == "great-circle" else instance.coordinates
    )

    def feature(kind: str, rows: Any, properties: dict[str, Any]) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": places[rows].tolist()}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [
        feature("Point", instance.depot, {"id": instance.ids[instance.depot], "depot": True})
    ]
    for index, route in enumerate(result._rows):
        path = [instance.depot, *route, *[instance.depot] * (not instance.open_routes)]
        totals = {"load": verdict.loads[index], "distance": verdict.distances[index]}
        features.append(
            feature("LineString", path, {"route": index + 1, "stops": len(route), **totals})
        )
    header, stops = stop_table(result)
    for row, stop in zip((row for route in result._rows for row in route), stops, strict=True):
        features.append(feature("Point", row, dict(zip(header, stop, strict=True))))
    plan = {"format_version": FORMAT_VERSION, "cost": result.cost, "routes": result.routes}
    return (
        json.dumps({"type": "FeatureCollection", **plan, "features": features}, default=str) + "\n"
    )


WRITERS: dict[str, Callable[[Solution], str | bytes]] = {
    ".sol": _sol, ".json": _json, ".csv": _csv, ".xlsx": _xlsx, ".geojson": _geojson,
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
    if path.suffix.lower() == ".geojson" and result.instance.metric != "great-circle":
        log.warning(f"{path}: maps will take x for the longitude and y for the latitude.")
    write_atomically(path, WRITERS[path.suffix.lower()](result))

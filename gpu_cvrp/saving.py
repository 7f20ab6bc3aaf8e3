"""Writing a solution in the format that the file's extension names."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .disk.atomic import write_atomically
from .driver_files import driver_files_of
from .errors import InputError
from .model.plans.solution import Solution
from .model.problems.metrics import RADIUS
from .model.problems.problem import Problem
from .model.reports.contacts import chosen_columns
from .model.reports.route_sheets import degrees_of
from .views.page.document import page_of
from .writers.geojson import geojson_of
from .writers.gpx import gpx_of
from .writers.text import csv_of, json_of, sol_of
from .writers.vroom_reply import reply_of
from .writers.xlsx import workbook_of

log = logging.getLogger(__name__)

WRITERS: dict[str, Callable[[Solution], str | bytes]] = {
    ".sol": sol_of, ".json": json_of, ".csv": csv_of, ".xlsx": workbook_of,
    ".geojson": geojson_of, ".html": page_of, ".gpx": gpx_of, ".zip": driver_files_of,
}  # fmt: skip
WITH_A_MAP = (".html", ".zip")


def require_format(path: Path, problem: Problem | None = None, as_vroom: bool = False) -> None:
    suffix = path.suffix.lower()
    if as_vroom:
        if problem is not None and problem.origin.request is None:
            raise InputError(f"{problem.name} is no VROOM problem, so it has no VROOM reply.")
    elif suffix not in WRITERS:
        raise InputError(f"{path}: the extension must be one of {', '.join(WRITERS)}.")
    elif problem is None:
        return
    elif suffix == ".geojson" and problem.profile.coordinates is None:
        raise InputError(f"{path}: GeoJSON needs coordinates, and {problem.name} has none.")
    elif suffix == ".gpx" and degrees_of(problem) is None:
        raise InputError(f"{path}: GPX needs latitudes and longitudes. {problem.name} has none.")


def content_of(solution: Solution, suffix: str, tiles: bool | str = True) -> str | bytes:
    write: Any = WRITERS[suffix]
    return write(solution, tiles) if suffix in WITH_A_MAP else write(solution)


def write_solution(
    solution: Solution, path: str | PathLike[str], as_vroom: bool = False, tiles: bool | str = True,
    driver_columns: Sequence[str] = (),
) -> None:  # fmt: skip
    path = Path(path)
    suffix = path.suffix.lower()
    require_format(path, solution.problem, as_vroom)
    if suffix == ".geojson" and solution.problem.profile.metric not in RADIUS:
        log.warning(f"{path}: maps will take x for the longitude and y for the latitude.")
    if chosen := chosen_columns(solution.problem, driver_columns):
        solution = replace(solution, driver_columns=chosen)
    try:
        content = reply_of(solution) if as_vroom else content_of(solution, suffix, tiles)
    except OSError as error:  # a workbook is put together in temporary files
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    write_atomically(path, content)

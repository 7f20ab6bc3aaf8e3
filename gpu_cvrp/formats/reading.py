"""`read`: from a file, a bundled example or a catalogue name to an instance."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..disk.archive import is_archive
from ..disk.text import decode, read_bytes
from ..errors import InputError
from ..model.instance import Instance
from . import catalogue
from .columns import NAMES
from .matrix import read_matrix
from .orders import Layout, read_orders
from .sheets import OLD_EXCEL, Sheet, make_rows, read_sheets
from .vrplib import read_vrplib

log = logging.getLogger(__name__)

PROBLEM_OPTIONS = (
    "capacity", "vehicles", "use_all_vehicles", "rounding", "length_limit", "service_time",
    "open_routes",
)  # fmt: skip
_VRPLIB_KEY = re.compile(r"(?im)^\s*(DIMENSION\s*:?\s*\d|\w+_SECTION\s*:?\s*$)")


def read(
    path: str | os.PathLike[str], *, matrix: Any = None, depot: object = None,
    columns: Mapping[str, str] | None = None, ignore_columns: Sequence[str] = (),
    sheet: str | None = None, encoding: str | None = None, decimal: str | None = None,
    **problem: Any,
) -> Instance:  # fmt: skip
    """Read a VRPLIB, CSV or xlsx file, a bundled example or a catalogue instance.

    `capacity`, `vehicles`, `use_all_vehicles`, `rounding`, `length_limit`, `service_time` and
    `open_routes` override what the source says. `columns` names a table's columns by role: id, x,
    y, lat, lon or demand. `matrix` is a file, a DataFrame or an array.
    """
    file, preset = catalogue.locate(os.fspath(path))
    source, data = str(file), read_bytes(file)
    layout = _layout(columns, ignore_columns, depot, decimal, sheet)
    problem = _given(problem)
    if _is_table(file, data, encoding):
        found = read_orders(read_sheets(data, source, encoding), source, layout)
        found["name"] = file.stem
    elif layout.named or layout.ignored or depot is not None or sheet is not None:
        raise InputError(
            f"{source} is a VRPLIB file. --depot, --sheet and the column flags are for tables."
        )
    else:
        found = read_vrplib(decode(data, source, encoding), source, "capacity" in problem)
    instance = _assemble(
        found | preset | problem, source, matrix, encoding, decimal, "rounding" in problem
    )
    entry = catalogue.identify(data)
    if entry is not None and matrix is None and entry.describes(instance, found):
        return replace(instance, best_known=entry.best_known)
    if entry and "rounding" not in problem and entry.rounding == "none" != instance.rounding:
        log.info(
            f"{source}: distances are rounded, as the file says. "
            "Published costs use --rounding none."
        )
    return instance


def read_frame(
    frame: Any, *, matrix: Any = None, depot: object = None,
    columns: Mapping[str, str] | None = None, ignore_columns: Sequence[str] = (),
    decimal: str | None = None, name: str = "orders", **problem: Any,
) -> Instance:  # fmt: skip
    """Rows are counted as in a spreadsheet, with the header as row 1."""
    source = "the DataFrame"
    if not hasattr(frame, "itertuples"):
        raise InputError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(names=frame.index.name or "id", allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    sheet = Sheet(source, make_rows(enumerate([frame.columns, *cells], 1), source))
    found = read_orders([sheet], source, _layout(columns, ignore_columns, depot, decimal, None))
    return _assemble(found | _given(problem) | {"name": name}, source, matrix, None, decimal, True)


def _given(problem: dict[str, Any]) -> dict[str, Any]:
    for name in problem:
        if name not in PROBLEM_OPTIONS:
            raise InputError(f'Unknown option "{name}". See help(gpu_cvrp.read).')
    return {name: value for name, value in problem.items() if value is not None}


def _layout(
    columns: Mapping[str, str] | None, ignored: Sequence[str], depot: object, decimal: str | None,
    sheet: str | None,
) -> Layout:  # fmt: skip
    if not set(columns or ()) <= set(NAMES) - {"marker"}:
        raise InputError("The roles of columns are id, x, y, lat, lon and demand.")
    if decimal not in (None, ".", ","):
        raise InputError('--decimal is "." or ",".')
    ignored = [ignored] if isinstance(ignored, str) else ignored
    return Layout(dict(columns or {}), ignored, depot, decimal, sheet)


def _is_table(file: Path, data: bytes, encoding: str | None) -> bool:
    if is_archive(data) or data.startswith(OLD_EXCEL) or file.suffix.lower() in (".csv", ".tsv"):
        return True
    if file.suffix.lower() == ".vrp":
        return False
    return not _VRPLIB_KEY.search(data[:20_000].replace(b"\0", b"").decode("latin-1"))


def _assemble(
    found: dict[str, Any], source: str, matrix: Any, encoding: str | None, decimal: str | None,
    keep_rounding: bool,
) -> Instance:  # fmt: skip
    if "capacity" not in found:
        raise InputError(f"{source} does not say what a vehicle carries. Set --capacity.")
    if matrix is not None:
        matrix = Path(matrix) if isinstance(matrix, os.PathLike) else matrix
        found["matrix"] = read_matrix(matrix, found["ids"], encoding, decimal)
        found["rounding"] = found.get("rounding", "none") if keep_rounding else "none"
    elif "coordinates" not in found and "matrix" not in found:
        raise InputError(
            f"{source} has no x and y, or latitude and longitude. "
            "Name them with --x-column and --y-column, or --lat-column and --lon-column, "
            "or add --matrix."
        )
    try:
        return Instance(**found)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None

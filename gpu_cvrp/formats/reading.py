"""From a file, a bundled example, a catalogue name or a DataFrame to an instance."""

import logging
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..disk.archive import is_archive
from ..disk.text import decode, read_bytes
from ..errors import InputError
from ..model.instance import Instance
from . import catalogue
from .columns import has_role, simplify
from .matrix import read_matrix
from .options import PROBLEM_KEYWORDS, Options
from .orders import read_orders
from .sheets import OLD_EXCEL, Row, read_sheets, sheet_of
from .vrplib import read_vrplib

log = logging.getLogger(__name__)

_VRPLIB_KEY = re.compile(r"(?im)^\s*(DIMENSION\s*:?\s*\d|\w+_SECTION\s*:?\s*$)")


def read(path: str | os.PathLike[str], **keywords: Any) -> Instance:
    """The keywords are those of `Options`."""
    options = Options.of(keywords)
    file, preset = catalogue.locate(os.fspath(path))
    source, data = str(file), read_bytes(file)
    problem, encoding = options.problem, options.encoding
    if _is_table(file, data):
        found = read_orders(read_sheets(data, source, encoding), source, options)
        found["name"] = file.stem
    elif options.are_for_tables:
        raise InputError(
            f"{source} is a VRPLIB file. --depot, --sheet and the column flags are for tables."
        )
    else:
        found = read_vrplib(decode(data, source, encoding), source, "capacity" in problem)
    instance = _assemble(found | preset, source, options)
    entry = catalogue.identify(data)
    if entry is not None and options.matrix is None and entry.describes(instance, found):
        return replace(instance, best_known=entry.best_known)
    if entry and "rounding" not in problem and entry.rounding == "none" != instance.rounding:
        log.info(
            f"{source}: distances are rounded, as the file says. "
            "Published costs use --rounding none."
        )
    return instance


def read_frame(
    frame: Any, name: str = "orders", trusts_index: bool = False, **keywords: Any
) -> Instance:
    """Rows are counted as in a spreadsheet, with the header as row 1.

    An unnamed index of whole numbers gives the ids only if it is asked to, or is trusted and no
    column does.
    """
    options, source = Options.of(keywords), "the DataFrame"
    if not hasattr(frame, "itertuples"):
        raise InputError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    index, titles = frame.index, Row(1, list(frame.columns))
    is_asked = options.columns.get("id") == "index" and "index" not in frame.columns
    if index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    elif is_asked or index.name is not None:
        frame = frame.reset_index(names="index" if is_asked else index.name, allow_duplicates=True)
    elif index.dtype.kind not in "iu":
        is_taken = "id" in map(simplify, titles.cells)
        frame = frame.reset_index(names="index" if is_taken else "id", allow_duplicates=True)
    elif trusts_index and index.is_unique and not has_role(titles, "id", options.columns):
        frame = frame.reset_index(names="id")
    found = read_orders([sheet_of(frame, source)], source, options)
    return _assemble(found | {"name": name}, source, options)


def varied(instance: Instance, **keywords: Any) -> Instance:
    """With other limits. Its best-known cost is then that of another problem."""
    options = Options.of(keywords)
    for name in keywords.keys() - set(PROBLEM_KEYWORDS):
        if keywords[name] is not None:
            raise InputError(f'"{name}" is for reading a file or a DataFrame, not for an Instance.')
    changes = {k: value for k, value in options.problem.items() if value != getattr(instance, k)}
    return replace(instance, best_known=None, **changes) if changes else instance


def _is_table(file: Path, data: bytes) -> bool:
    if is_archive(data) or data.startswith(OLD_EXCEL) or file.suffix.lower() in (".csv", ".tsv"):
        return True
    if file.suffix.lower() == ".vrp":
        return False
    return not _VRPLIB_KEY.search(data[:20_000].replace(b"\0", b"").decode("latin-1"))


def _assemble(found: dict[str, Any], source: str, options: Options) -> Instance:
    found, matrix = found | options.problem, options.matrix
    if "capacity" not in found:
        raise InputError(f"{source} does not say what a vehicle carries. Set --capacity.")
    if matrix is not None:
        matrix = Path(matrix) if isinstance(matrix, os.PathLike) else matrix
        found["matrix"] = read_matrix(matrix, found["ids"], options.encoding, options.decimal)
        found["rounding"] = options.problem.get("rounding", "none")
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

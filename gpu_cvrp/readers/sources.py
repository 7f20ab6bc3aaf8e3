"""From a file, a bundled example, a catalogue name or a DataFrame to a problem."""

import logging
import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..disk.archive import is_archive
from ..disk.text import decode, read_bytes, read_standard_input
from ..errors import InputError
from ..garbage import collecting_seldom
from ..model.problems.classic import limits_of
from ..model.problems.problem import Problem
from ..model.problems.splitting import split_orders
from . import catalogue
from .benchmarks.layouts import benchmark_reader
from .cells.json_text import starts_like_json
from .cells.sheets import OLD_EXCEL, sheet_of
from .cells.words import simplify
from .guessing.headers import sheets_in, wholly_titled
from .options import LIMIT_KEYWORDS, PROBLEM_KEYWORDS, RICH_KEYWORDS, Options
from .overrides.applying import apply_options
from .overrides.travel import warn_of_rounding
from .spreadsheets import Spreadsheets
from .vrplib.instances import read_vrplib

log = logging.getLogger(__name__)

STANDARD_INPUT, FRAME = "-", "the DataFrame"
FOR_AN_INSTANCE = ("osrm", "osrm_rate", "map", "split_orders", "fleet_columns", "column_file")
_VRPLIB_KEY = re.compile(r"(?im)^\s*(DIMENSION\s*:?\s*\d|\w+_SECTION\s*:?\s*$)")


@collecting_seldom()
def read(path: str | os.PathLike[str], **keywords: Any) -> Problem:
    """Read a file or a name. The keywords are those of `Options`."""
    is_piped = path == STANDARD_INPUT
    file, preset = (Path("stdin"), {}) if is_piped else catalogue.locate(os.fspath(path))
    defaults = {k: v for k, v in preset.items() if k in RICH_KEYWORDS and keywords.get(k) is None}
    limits = {name: value for name, value in preset.items() if name in LIMIT_KEYWORDS}
    options = replace(Options.of(keywords | defaults), preset=limits)
    source, data = str(file), read_standard_input() if is_piped else read_bytes(file)
    if (read_text := _reader_of(file, data, options)) is None:
        return Spreadsheets(sheets_in(data, source, options), options).problem(source, file.stem)
    if options.are_for_tables:
        raise InputError(
            f"{source} is not a table. --depot, --depot-at, --depots, --sheet and the column "
            "flags are for tables."
        )
    stated = read_text(decode(data, source, options.encoding), source)
    if "rounding" in preset:
        stated = replace(stated, profile=replace(stated.profile, rounding=preset["rounding"]))
    problem = apply_options(stated, options, source, Spreadsheets([], options).vehicles())
    if options.rounding is None:
        warn_of_rounding(problem.profile, source)
    if (entry := catalogue.identify(data)) is None:
        return problem
    if _is_as_published(problem, stated, entry, options):
        return replace(problem, best_known=entry.best_known, best_routes=entry.best_routes)
    if options.rounding is None and entry.rounding != problem.profile.rounding == "nearest":
        log.info(
            f"{source}: distances are rounded, as the file says. "
            f"Published costs use --rounding {entry.rounding}."
        )
    return problem


@collecting_seldom()
def read_frame(
    frame: Any, name: str = "orders", trusts_index: bool = False, **keywords: Any
) -> Problem:
    """Read a DataFrame of orders. Rows are counted as in a spreadsheet, with the header as row 1.

    An unnamed index of whole numbers gives the ids only if it is asked to, or is trusted and no
    column does.
    """
    tables = _tables_of_frame(frame, Options.of(keywords), trusts_index)
    return tables.problem(FRAME, name)


def tables_of(source: Any, **keywords: Any) -> Spreadsheets:
    """The tables of a file or a DataFrame of orders, not yet read."""
    options = Options.of(keywords)
    if not isinstance(source, str | os.PathLike):
        return _tables_of_frame(source, options, trusts_index=False)
    is_piped = source == STANDARD_INPUT
    file = Path("stdin") if is_piped else catalogue.locate(os.fspath(source))[0]
    data = read_standard_input() if is_piped else read_bytes(file)
    if _reader_of(file, data, options) is None:
        return Spreadsheets(sheets_in(data, str(file), options), options)
    if "fleet" not in options.rich:
        raise InputError(f"{file} is not a table, so it has no columns.")
    return Spreadsheets([], options)


def _tables_of_frame(frame: Any, options: Options, trusts_index: bool) -> Spreadsheets:
    if not hasattr(frame, "itertuples"):
        raise InputError(f"Expected a pandas DataFrame, not {type(frame).__name__}.")
    index, titles = frame.index, list(frame.columns)
    flagged = [title for role, title in options.columns if role.kind == "id"]
    is_asked = flagged == ["index"] and "index" not in frame.columns
    others = [one for one in titles if one not in [title for _, title in options.columns]]
    has_ids = flagged or options.column_map is not None
    if index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    elif is_asked or index.name is not None:
        frame = frame.reset_index(names="index" if is_asked else index.name, allow_duplicates=True)
    elif index.dtype.kind not in "iu":
        is_taken = "id" in map(simplify, titles)
        frame = frame.reset_index(names="index" if is_taken else "id", allow_duplicates=True)
    elif trusts_index and index.is_unique and not (has_ids or wholly_titled(others, "id")):
        frame = frame.reset_index(names="id")
    return Spreadsheets([sheet_of(frame, FRAME)], options, is_frame=True)


def _is_as_published(
    problem: Problem, stated: Problem, entry: catalogue.Entry, options: Options
) -> bool:
    """Whether the options have left the problem to which a catalogue's best-known cost belongs."""
    has_other_rules = options.matrix is not None or options.osrm
    has_other_rules = has_other_rules or options.rich.keys() - {
        "fewest_vehicles" if entry.best_routes else ""
    }
    if has_other_rules or len(problem.ids) != len(stated.ids):
        return False
    if problem.profile.matrix is None and problem.profile.rounding != entry.rounding:
        return False
    if stated.names_vehicles:
        return not options.limits
    published = limits_of(stated)
    return limits_of(problem) == published._replace(vehicles=entry.vehicles or published.vehicles)


def varied(problem: Problem, **keywords: Any) -> Problem:
    """The problem with other options. If they change anything, its best-known cost is dropped."""
    options = Options.of(keywords)
    for name in keywords.keys() - {*PROBLEM_KEYWORDS, *RICH_KEYWORDS, *FOR_AN_INSTANCE}:
        if keywords[name] is not None:
            raise InputError(f'"{name}" is for reading a file or a DataFrame, not for an Instance.')
    limits, rounding = limits_of(problem), problem.profile.rounding
    if problem.names_vehicles:
        is_same = not (options.limits or options.serves_all)
    else:
        is_same = limits._replace(**options.limits) == limits
    if is_same and options.rounding in (None, rounding) and not (options.rich or options.osrm):
        return split_orders(problem) if options.split_orders else problem
    changed = replace(problem, best_known=None)
    return apply_options(changed, options, problem.name, Spreadsheets([], options).vehicles())


def _reader_of(file: Path, data: bytes, options: Options) -> Callable[[str, str], Any] | None:
    """The reader for what a file holds, or None if it is a table."""
    suffix = file.suffix.lower()
    if is_archive(data) or data.startswith(OLD_EXCEL) or suffix in (".csv", ".tsv"):
        return None
    if suffix == ".json" or starts_like_json(data, "{"):
        from .vroom.problems import read_vroom  # which loads msgspec

        return partial(read_vroom, options=options)
    start = data[:20_000].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe")
    if (read_benchmark := benchmark_reader(start)) is not None:
        return read_benchmark
    has_capacity = "capacity" in options.limits or "fleet" in options.rich
    is_vrplib = suffix in (".vrp", ".tsp", ".atsp") or _VRPLIB_KEY.search(start)
    return partial(read_vrplib, has_capacity=has_capacity) if is_vrplib else None

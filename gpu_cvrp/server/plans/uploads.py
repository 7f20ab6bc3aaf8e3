"""Taking files and settings into a plan."""

import base64
import json
import math
from collections.abc import Collection, Iterator
from datetime import timedelta
from importlib import resources
from typing import Any

from ...disk.text import decode
from ...errors import InputError, errors_about
from ...model.labels import text_of, writable
from ...readers.cells.json_text import starts_like_json
from ...readers.cells.sheets import Sheet
from ...readers.column_map import column_map_of, parsed
from ...readers.guessing.headers import FIRST_ROWS, find_header, sheets_in, subject_of
from ...readers.options import Options
from ...readers.roles import SUBJECTS
from ..refusals import too_large
from .day import Cell, Day, Kind, Rules, Table
from .reading import LIMITS_SLACK, options_of, titles_of
from .schemas import Change, File, NewPlan

EXAMPLE_FILES = ("grocer.csv", "grocer-fleet.csv")
EXAMPLE_RULES = Rules(speed=25, straight_lines=True)
MOST_ROW_NUMBER = 100_000


def new_day(asked: NewPlan, earlier: Day | None, most_orders: int) -> Day:
    day = Day(name="", problem=None if asked.problem is None else json.dumps(asked.problem))
    if asked.example:
        folder = resources.files("gpu_cvrp.data")
        files = [
            File(name=name, text=folder.joinpath(name).read_text("utf-8")) for name in EXAMPLE_FILES
        ]
        example = Change(name="A grocer's day", files=files, rules=EXAMPLE_RULES)
        day = changed(day.model_copy(update={"is_example": True}), example, most_orders)
    day = changed(day, Change(files=asked.files), most_orders)
    if earlier is not None and day.problem is None:
        day.roles, day.pins = {} if day.column_file else earlier.roles, earlier.pins
        if titles_of(day, "orders") == titles_of(earlier, "orders"):
            kept = {kind: table for kind, table in earlier.tables.items() if kind != "orders"}
            day.notices = list(_carried_over(earlier, kept.keys() - day.tables.keys(), asked))
            day.tables, day.rules = kept | day.tables, earlier.rules
            day.driver_columns = earlier.driver_columns
            day.column_file = day.column_file or earlier.column_file
    day = changed(day, asked.model_copy(update={"files": []}), most_orders)
    if day.problem is None and "orders" not in day.tables:
        raise InputError("A plan needs a sheet of orders with their places, or a VROOM problem.")
    day.name = day.name or (
        day.tables["orders"].name.rsplit(".", 1)[0] if day.tables else "problem"
    )
    return day


def _carried_over(earlier: Day, kinds: Collection[Kind], asked: NewPlan) -> Iterator[str]:
    """What a new plan has from an earlier one, which may have been changed for that day alone."""
    whence = f'from the plan "{earlier.name}"'
    for kind in sorted(set(kinds).difference(asked.without)):
        edits = earlier.tables[kind].edits
        changes = f", with the {edits} change(s) that were made to it by hand" * bool(edits)
        yield f"The sheet of the {kind} comes {whence}{changes}. Check that it holds today."
    if asked.rules is None and (rules := earlier.rules.model_dump(exclude_defaults=True)):
        titles = ", ".join(f"“{Rules.model_fields[name].title}”" for name in rules)
        yield f"The rules {titles} come {whence}. Check that they hold today."


def changed(day: Day, change: Change, most_orders: int) -> Day:
    tables, problem = dict(day.tables), day.problem
    column_file = None if "columns" in change.without else day.column_file
    for file in filter(_is_a_column_file, change.files):
        with errors_about(file.name):
            column_map_of(parsed(column_file := decode(_content(file), file.name)))
    options = Options.of({"column_file": column_file and parsed(column_file)})
    for file in (one for one in change.files if not _is_a_column_file(one)):
        if starts_like_json(data := _content(file), "{"):
            problem = decode(data, file.name)
        else:
            tables |= _tables_in(file, data, options, most_orders)
    # A new column file says everything, so the choices that were made in the menus give way.
    is_new = any(map(_is_a_column_file, change.files))
    roles = {kind: dict(own) for kind, own in day.roles.items() if not is_new}
    for kind, chosen in change.roles.items():
        merged = roles.get(kind, {}) | chosen
        roles[kind] = {title: role for title, role in merged.items() if role}
        Options.of(options_of(kind, roles[kind]))
    given = {"name": change.name, "rules": change.rules, "driver_columns": change.driver_columns}
    update: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    update["tables"] = {kind: one for kind, one in tables.items() if kind not in change.without}
    update["notices"] = day.notices + [
        f"{tables[kind].name} has replaced the {kind}, with the {old.edits} change(s) that were "
        "made by hand. Undo brings those back."
        for kind, old in day.tables.items()
        if old.edits and tables[kind] is not old
    ]
    if change.files or change.roles or change.rules or change.without:
        update["search"] = None
    day = day.model_copy(
        update=update | {"roles": roles, "problem": problem, "column_file": column_file}
    )
    if day.problem is not None and (day.tables or column_file or day.rules != Rules()):
        raise InputError(
            "A VROOM problem has its own orders, fleet and rules, and takes no others."
        )
    return day


def _is_a_column_file(file: File) -> bool:
    return file.kind == "columns" or (file.kind is None and file.name.lower().endswith(".toml"))


def _content(file: File) -> bytes:
    if (file.text is None) == (file.base64 is None):
        raise InputError(f'{file.name} needs either "text" or "base64".')
    try:
        return base64.b64decode(file.base64 or "", validate=True) or (file.text or "").encode()
    except ValueError:
        raise InputError(f"{file.name} is not valid base64 or Unicode.") from None


def _tables_in(
    file: File, data: bytes, options: Options, most_orders: int
) -> Iterator[tuple[Kind, Table]]:
    """A workbook may hold the orders, the fleet and the depots together."""
    sheets = [sheet for sheet in sheets_in(data, file.name, options) if sheet.rows]
    if file.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == file.sheet.casefold()]
    if not sheets:
        raise InputError(
            f"{file.name} is empty" + f', or has no sheet "{file.sheet}"' * bool(file.sheet) + "."
        )
    by_kind: dict[Any, list[Sheet]] = {}
    for sheet in sheets:
        by_kind.setdefault(
            file.kind
            or _stated_kind(sheet, options)
            or subject_of(sheet, sheet.name if sheets[1:] else file.name),
            [],
        ).append(sheet)
    others = by_kind.pop(None, [])
    for kind, own in (by_kind or {"orders": others}).items():
        is_stated = _stated_kind(own[0], options) == kind
        sheet, _ = find_header(
            own, SUBJECTS[kind], options if is_stated else Options(), is_lenient=True
        )
        if len(sheet.rows) > most_orders + LIMITS_SLACK:
            raise too_large(len(sheet.rows), f"rows in {file.name}", most_orders)
        yield kind, _table_of(sheet, file.name)


def _stated_kind(sheet: Sheet, options: Options) -> str | None:
    """The table of the column file that has the most titles, if the sheet has them all."""
    rows = [set(map(text_of, row.cells)) for row in sheet.rows[:FIRST_ROWS]]
    tables = (options.column_map or {}).items()
    fitting = [
        (len(uses), kind) for kind, uses in tables if any(uses.keys() <= row for row in rows)
    ]
    return max(fitting)[1] if fitting else None


def _table_of(sheet: Sheet, name: str) -> Table:
    last, *earlier = reversed(sheet.rows)
    if last.number > MOST_ROW_NUMBER:
        raise sheet.error(last, f"this is beyond row {MOST_ROW_NUMBER:,}. Remove the empty rows.")
    if sheet.ends_abruptly and earlier and all(len(last.cells) < len(one.cells) for one in earlier):
        raise sheet.error(last, "the file ends in the middle of this row. It may be cut off.")
    rows: list[list[Cell]] = [[] for _ in range(last.number)]
    for row in sheet.rows:
        rows[row.number - 1] = list(map(_storable, row.cells))
    return Table(name=name, delimiter=sheet.delimiter, rows=rows)


def _storable(cell: Any) -> Cell:
    """A workbook's dates and times become text that reads back the same."""
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    return writable(str(cell))

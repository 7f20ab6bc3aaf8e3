"""A table of orders as an instance."""

import logging
import re
from typing import Any

from ..errors import InputError
from ..limits import LARGEST_NUMBER, MOST_CUSTOMERS
from ..model.labels import text_of
from .columns import Columns, find_header, recognise, simplify
from .numbers import NumberReader
from .options import Options
from .sheets import Row, Sheet

log = logging.getLogger(__name__)

YES = {"1", "true", "yes", "y", "x", "depot", "wahr", "ja", "vrai", "oui"}
NO = {"", "0", "false", "no", "n", "customer", "falsch", "nein", "faux", "non"}
TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "totaal"}
LABELS = {"lat": "latitude", "lon": "longitude"}
BOUNDS = {"lat": 90, "lon": 180}


def read_orders(sheets: list[Sheet], source: str, options: Options) -> dict[str, Any]:
    """The arguments of an `Instance`."""
    sheet, header = _choose_sheet(sheets, source, options)
    columns = recognise(sheet, header, options.columns, options.ignore_columns)
    rows = _body(sheet, columns)
    ids = _ids(sheet, rows, columns)
    roles: list[str] = [role for role in ("demand", "lat", "lon", "x", "y") if role in columns.of]
    cells = (row.cell(columns.of[role]) for role in roles for row in rows)
    reader = NumberReader(sheet, cells, options.decimal)
    values = {
        role: reader.read(
            [(row, columns.of[role]) for row in rows], LABELS.get(role, role), role in BOUNDS
        )
        for role in roles
    }
    depot = _find_depot(sheet, rows, columns, ids, values["demand"], options.depot)
    if values["demand"][depot]:
        raise sheet.error(rows[depot], f'the depot "{ids[depot]}" has a demand. Set it to 0.')
    values["demand"][depot] = 0.0
    for role in roles:
        _check_values(sheet, rows, ids, role, values[role])
    if simplify(ids[-1]) in TOTALS:
        raise sheet.error(rows[-1], f'"{ids[-1]}" looks like a sum. Remove or rename the row.')
    found: dict[str, Any] = {"ids": ids, "demands": values["demand"], "depot": depot}
    if len(roles) == 3:
        found["coordinates"] = list(zip(values[roles[1]], values[roles[2]], strict=True))
        found["metric"] = "great-circle" if "lat" in roles else "euclidean"
    found["columns"] = _other_columns(rows, columns, values)
    return found


def _choose_sheet(sheets: list[Sheet], source: str, options: Options) -> tuple[Sheet, Row]:
    names = ", ".join(f'"{sheet.name}"' for sheet in sheets)
    if options.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        if not sheets:
            raise InputError(f'{source} has no sheet "{options.sheet}". Its sheets: {names}.')
    headers = [(sheet, row) for sheet in sheets if (row := find_header(sheet, options.columns))]
    if len(headers) > 1:
        raise InputError(
            f"{source} has orders on several sheets. Choose among {names} with --sheet."
        )
    if headers:
        return headers[0]
    for sheet in sheets:
        if sheet.rows:
            start = ", ".join(map(text_of, sheet.rows[0].cells))[:80]
            raise sheet.error(
                sheet.rows[0],
                f'no header such as "id, x, y, demand" was found; the table starts "{start}". '
                "Add one, or name the columns with --id-column, --demand-column and the like.",
            )
    raise InputError(f"{source} is empty.")


def _body(sheet: Sheet, columns: Columns) -> list[Row]:
    header = columns.header
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    if not rows:
        raise sheet.error(header, "there are no rows under the header, not even a depot.")
    if len(rows) > MOST_CUSTOMERS + 1:
        raise sheet.error(
            rows[MOST_CUSTOMERS + 1], f"over the limit of {MOST_CUSTOMERS:,} customers."
        )
    width = len(header.cells)
    for row in rows if sheet.delimiter else ():
        if any(cell != "" for cell in row.cells[width:]):
            raise sheet.error(
                row,
                f"{len(row.cells)} cells under a header of {width}. "
                f'Put quotes round values that contain "{sheet.delimiter}".',
            )
    if sheet.ends_abruptly and len(rows[-1].cells) < min(
        len(row.cells) for row in [header, *rows[:-1]]
    ):
        raise sheet.error(rows[-1], "the file ends in the middle of this row. It may be cut off.")
    return rows


def _ids(sheet: Sheet, rows: list[Row], columns: Columns) -> list[Any]:
    """Numbers if all are plain whole numbers, else text, so that 007 stays 007."""
    if "id" not in columns.of:
        log.info(f"{sheet.source}: no id column, so the row numbers serve as ids.")
        return [row.number for row in rows]
    seen: dict[str, Row] = {}
    for row in rows:
        name = text_of(row.cell(columns.of["id"]))
        if not name:
            raise sheet.error(row, f'no id in column "{columns.titles[columns.of["id"]]}".')
        if name in seen:
            raise sheet.error(row, f'the id "{name}" is repeated from row {seen[name].number}.')
        seen[name] = row
    if rounded := [row for row in rows if _has_lost_digits(row.cell(columns.of["id"]))]:
        log.warning(
            f"{sheet.source}, row {rounded[0].number}: the id is stored as a number too long to "
            "keep its last digits. Store the ids as text."
        )
    if all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in seen):
        return [int(name) for name in seen]
    return list(seen)


def _has_lost_digits(cell: Any) -> bool:
    return isinstance(cell, float) and abs(cell) > 2**53


def _find_depot(
    sheet: Sheet, rows: list[Row], columns: Columns, ids: list[Any], demands: list[float | None],
    chosen: object,
) -> int:  # fmt: skip
    names = [
        k for k, title in enumerate(columns.titles) if simplify(title) in ("name", "customername")
    ]
    names += [columns.of["id"]] if "id" in columns.of else []
    called = [
        at for at, row in enumerate(rows) if any(simplify(row.cell(k)) == "depot" for k in names)
    ]
    clues = {
        "it is marked as the depot": _marked(sheet, rows, columns),
        "it is called depot": called,
        "it is the first row and has no demand": [] if demands[0] else [0],
    }
    if chosen is not None:
        given = [at for at, name in enumerate(ids) if str(name) == str(chosen)]
        if not given:
            raise InputError(f'{sheet.source}: --depot "{chosen}" is not the id of any row.')
        clues = {"--depot says so": given}
    for reason, found in clues.items():
        if len(found) > 1:
            raise sheet.error(
                rows[found[1]],
                f"a second depot, after row {rows[found[0]].number}. "
                "Several depots are not supported.",
            )
        if found:
            log.info(
                f'{sheet.source}: the depot is "{ids[found[0]]}" (row {rows[found[0]].number}): '
                f"{reason}."
            )
            return found[0]
    raise sheet.error(
        rows[0],
        'no row is marked or called "depot", and the first has a demand. Name it with --depot ID.',
    )


def _marked(sheet: Sheet, rows: list[Row], columns: Columns) -> list[int]:
    if "marker" not in columns.of:
        return []
    title = columns.titles[columns.of["marker"]]
    marks = [simplify(row.cell(columns.of["marker"])) for row in rows]
    is_flag = "depot" in simplify(title)
    for row, mark in zip(rows, marks, strict=True):
        way_out = f'To solve without it, add --ignore-column "{title}".'
        if mark in ("pickup", "backhaul"):
            raise sheet.error(row, f'"{title}" is {mark}, and pickups are not supported. {way_out}')
        if is_flag and mark not in YES | NO:
            raise sheet.error(
                row, f'"{title}" must be yes or no: there can be one depot. {way_out}'
            )
    return [at for at, mark in enumerate(marks) if mark in (YES if is_flag else {"depot"})]


def _check_values(
    sheet: Sheet, rows: list[Row], ids: list[Any], role: str, values: list[Any]
) -> None:
    label, high = LABELS.get(role, role), BOUNDS.get(role, LARGEST_NUMBER)
    low = 0 if role == "demand" else -high
    for row, name, value in zip(rows, ids, values, strict=True):
        if value is None:
            raise sheet.error(row, f'"{name}" has no {label}. Fill it in, or remove the row.')
        if not low <= value <= high:
            fault = "negative" if low == 0 and value < 0 else f"outside {low:g} to {high:g}"
            raise sheet.error(row, f'"{name}" has the {label} {value:g}, which is {fault}.')


def _other_columns(
    rows: list[Row], columns: Columns, values: dict[str, list[Any]]
) -> dict[str, Any]:
    parsed = {columns.of[role]: numbers for role, numbers in values.items()}
    others: dict[str, Any] = {}
    for column in range(max(len(row.cells) for row in rows)):
        cells = parsed.get(column) or [row.cell(column) for row in rows]
        title = text_of(columns.header.cell(column))
        if column in (columns.of.get("id"), columns.of["demand"]):
            continue
        if title or any(cell != "" for cell in cells):
            others[
                title if title and title not in others else f"{title or 'column'}_{column + 1}"
            ] = cells
    return others

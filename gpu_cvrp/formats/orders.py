"""A table of orders as an instance."""

import logging
import re
from itertools import product
from typing import Any

from ..errors import InputError
from ..limits import LARGEST_NUMBER, MOST_CUSTOMERS
from ..model.labels import text_of
from .columns import Columns, find_header, recognise, simplify
from .numbers import NumberReader
from .options import Options
from .rich.constraints import NO, TOTALS, YES, way_out
from .rich.fleet import Fleet
from .rich.order_columns import OrderTable, read_places
from .sheets import Row, Sheet

log = logging.getLogger(__name__)

DEPOT_TYPES = {"warehouse", "hub", "dc", "distributioncenter", "distributioncentre", "lager"}
"""As a row's type. They mark a depot only if it has no demand, since it might be a customer."""
PICKUP_TYPES = {"pickup", "backhaul", "collection", "collect"}
LABELS = {"lat": "latitude", "lon": "longitude"}
BOUNDS = {"lat": 90, "lon": 180}


def read_orders(
    sheets: list[Sheet], source: str, options: Options, fleet: Fleet | None
) -> dict[str, Any]:
    """The arguments of an `Instance`, and of its `Terms` if the table has any."""
    sheet, header = _choose_sheet(sheets, source, options)
    columns = recognise(sheet, header, options, fleet)
    rows = _body(sheet, columns)
    ids = _ids(sheet, rows, columns)
    axes = {role: columns.of[role] for role in ("lat", "lon", "x", "y") if role in columns.of}
    roles = dict.fromkeys(columns.loads.values(), "demand") | {
        at: role for role, at in axes.items()
    }
    reader = NumberReader(sheet, (row.cell(at) for at in roles for row in rows), options.decimal)
    values: dict[int, list[Any]] = {
        at: reader.read([(row, at) for row in rows], LABELS.get(role, role), role in BOUNDS)
        for at, role in roles.items()
    }
    loads = {columns.titles[at]: values[at] for at in columns.loads.values()}
    loads = loads or {"load": [0.0] * len(rows)}
    has_goods = [any(amounts) for amounts in zip(*loads.values(), strict=True)]
    depots = _find_depots(sheet, rows, columns, ids, has_goods, options.depot)
    collects = any(one.role == "pickup" for one in columns.constraints)
    for amounts, at in product(loads.values(), range(len(rows)) if collects else depots):
        if at in depots and has_goods[at]:
            raise sheet.error(rows[at], f'the depot "{ids[at]}" has a demand. Set it to 0.')
        amounts[at] = amounts[at] or 0.0
    for at, role in roles.items():
        _check_values(sheet, rows, ids, role, values[at])
    if simplify(ids[-1]) in TOTALS:
        raise sheet.error(rows[-1], f'"{ids[-1]}" looks like a sum. Remove or rename the row.')
    found: dict[str, Any] = {"ids": ids, "demands": next(iter(loads.values())), "depot": depots[0]}
    if axes:
        found["coordinates"] = list(zip(*(values[at] for at in axes.values()), strict=True))
        found["metric"] = "great-circle" if "lat" in axes else "euclidean"
    found["columns"] = _other_columns(rows, columns, values)
    collected = [at for at, mark in enumerate(_marks(rows, columns)) if mark in PICKUP_TYPES]
    if collected:
        log.info(f"{sheet.source}: {len(collected)} row(s) are pickups, to bring to the depot.")
    if columns.constraints or collected or len(depots) > 1 or len(columns.loads) != 1:
        table = OrderTable.of(sheet, rows, columns.constraints, reader, options, fleet)
        found |= read_places(table, ids, depots, loads, collected, fleet)
        found["load_names"] = [name or "load" for name in columns.loads] or ["load"]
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


def _find_depots(
    sheet: Sheet, rows: list[Row], columns: Columns, ids: list[Any], demands: list[bool],
    chosen: object,
) -> list[int]:  # fmt: skip
    names = [
        k for k, title in enumerate(columns.titles) if simplify(title) in ("name", "customername")
    ]
    names += [columns.of["id"]] if "id" in columns.of else []
    called = [
        at for at, row in enumerate(rows) if any(simplify(row.cell(k)) == "depot" for k in names)
    ]
    clues = {
        "it is marked as the depot": _marked(sheet, rows, columns, demands),
        "it is called depot": called,
        "it is the first row and has no demand": [] if demands[0] else [0],
    }
    if chosen is not None:
        given = [at for at, name in enumerate(ids) if str(name) == str(chosen)]
        if not given:
            raise InputError(f'{sheet.source}: --depot "{chosen}" is not the id of any row.')
        for at in set(clues["it is marked as the depot"]) - set(given):
            log.warning(f'{sheet.source}: beside --depot, "{ids[at]}" counts as a customer.')
        clues = {"--depot says so": given}
    for reason, found in clues.items():
        for at in found:
            which = "the" if len(found) == 1 else "a"
            log.info(
                f'{sheet.source}: {which} depot is "{ids[at]}" (row {rows[at].number}): {reason}.'
            )
        if found:
            return found
    raise sheet.error(
        rows[0],
        'no row is marked or called "depot", and the first has a demand. Name it with --depot ID.',
    )


def _marks(rows: list[Row], columns: Columns) -> list[str]:
    return [simplify(row.cell(columns.of["marker"])) for row in rows if "marker" in columns.of]


def _marked(sheet: Sheet, rows: list[Row], columns: Columns, demands: list[bool]) -> list[int]:
    if not (marks := _marks(rows, columns)):
        return []
    title = columns.titles[columns.of["marker"]]
    if "depot" not in simplify(title):
        return [
            at
            for at, mark in enumerate(marks)
            if mark == "depot" or (mark in DEPOT_TYPES and not demands[at])
        ]
    for row, mark in zip(rows, marks, strict=True):
        if mark not in {*YES, *NO, "depot", "customer"}:
            raise sheet.error(
                row,
                f'"{title}" must be yes or no: orders cannot choose a depot. {way_out(title)}',
            )
    return [at for at, mark in enumerate(marks) if mark in {*YES, "depot"}]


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
    rows: list[Row], columns: Columns, parsed: dict[int, list[Any]]
) -> dict[str, Any]:
    others: dict[str, Any] = {}
    for column in range(max(len(row.cells) for row in rows)):
        cells = parsed.get(column) or [row.cell(column) for row in rows]
        title = text_of(columns.header.cell(column))
        if column in (columns.of.get("id"), next(iter(columns.loads.values()), None)):
            continue
        if title or any(cell != "" for cell in cells):
            others[
                title if title and title not in others else f"{title or 'column'}_{column + 1}"
            ] = cells
    return others

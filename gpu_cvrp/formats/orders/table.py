"""A table of orders as an instance."""

import logging
import re
from dataclasses import replace
from typing import Any

from ...limits import LARGEST_NUMBER
from ...model.background import Background
from ...model.labels import text_of
from ..numbers import NumberReader
from ..options import Options
from ..rich.fleet import Fleet
from ..rich.order_columns import OrderTable, read_records
from ..sheets import Row, Sheet
from ..titles import is_total
from .columns import Columns, recognise
from .depots import OUTSIDE, Depots, Table, find_depots, marks_of
from .headers import choose_sheet
from .places import Places, read_places
from .strays import check_places

log = logging.getLogger(__name__)

PICKUP_TYPES = {"pickup", "backhaul", "collection", "collect"}
AXES = ("lat", "lon", "x", "y", "coordinates")

Loads = dict[str, list[Any]]
"""Each row's amount, by the title of the column."""


def read_orders(
    sheets: list[Sheet], source: str, options: Options, fleet: Fleet | None, is_frame: bool = False
) -> dict[str, Any]:
    """The arguments of an `Instance`, and of its `Terms` if the table has any."""
    sheet, header = choose_sheet(sheets, source, options)
    columns = recognise(sheet, header, options, fleet, is_frame)
    rows, of = columns.rows, columns.of
    numeric = [*columns.loads.values(), *(of[role] for role in AXES[:4] if role in of)]
    reader = NumberReader(sheet, (row.cell(at) for at in numeric for row in rows), options.decimal)
    names = [text_of(row.cell(of["id"])) if "id" in of else str(row.number) for row in rows]
    loads: Loads = {
        columns.titles[at]: reader.read_loads(rows, at, columns.titles[at])
        for at in columns.loads.values()
    } or {"load": [0.0] * len(rows)}
    has_goods = [any(amounts) for amounts in zip(*loads.values(), strict=True)]
    table = Table(sheet, columns, names, has_goods, read_places(sheet, columns, names, reader))
    table, loads, depots = _with_its_depots(table, loads, find_depots(table, options), options)
    columns, places = table.columns, table.places

    ids = _ids(table, depots)
    _check_loads(table, loads, depots)
    found: dict[str, Any] = {"ids": ids, "demands": next(iter(loads.values())), "depot": depots[0]}
    if places is not None:
        labels = [
            f'"{name}" (row {row.number})' if row.number > header.number else "the depot"
            for name, row in zip(ids, columns.rows, strict=True)
        ]
        check_places(places, labels, depots, sheet.source, matter=options.matrix is None)
        found["coordinates"] = places.points
        found["metric"] = "great-circle" if places.on_globe else "euclidean"
    found["columns"] = _other_columns(columns, loads, places)
    found["_background"] = _background(columns)
    collected = [at for at, mark in enumerate(marks_of(columns)) if mark in PICKUP_TYPES]
    if collected:
        log.info(f"{sheet.source}: {len(collected)} row(s) are pickups, to bring to the depot.")
    if columns.constraints or collected or len(depots) > 1 or len(columns.loads) != 1:
        rich = OrderTable.of(sheet, columns.rows, columns.constraints, reader, options, fleet)
        found |= read_records(rich, ids, depots, loads, collected, fleet)
        found["load_names"] = [name or "load" for name in columns.loads] or ["load"]
    return found


def _with_its_depots(
    table: Table, loads: Loads, depots: Depots, options: Options
) -> tuple[Table, Loads, list[int]]:
    """Each depot once. One from outside the table comes first, with the header's row number."""
    is_outside, repeated = not depots.rows, set(depots.repeated)
    kept = [at for at in range(len(table.names)) if at not in repeated]
    rows = [kept.index(at) for at in depots.rows] or [0]

    def arranged(values: list[Any], outside: Any) -> list[Any]:
        return [outside] * is_outside + [values[at] for at in kept]

    places = table.places and table.places._replace(points=arranged(table.places.points, None))
    if places and depots.point:
        places.points[rows[0]] = depots.point
    columns = replace(
        table.columns, rows=arranged(table.columns.rows, Row(table.columns.header.number, []))
    )
    names = arranged(table.names, "" if options.depot is None else str(options.depot))
    table = Table(table.sheet, columns, names, arranged(table.has_goods, False), places)
    return table, {title: arranged(amounts, 0.0) for title, amounts in loads.items()}, rows


def _ids(table: Table, depots: list[int]) -> list[Any]:
    """Numbers if all are plain whole numbers, else text, so that 007 stays 007."""
    sheet, columns, seen = table.sheet, table.columns, dict[str, Row]()
    column = columns.of.get("id")
    if column is None:
        log.info(f"{sheet.source}: no column tells the rows apart, so their numbers serve as ids.")
    for at, (row, name) in enumerate(zip(columns.rows, table.names, strict=True)):
        if not name and at in depots:
            name = next(one for one in ("depot", f"depot {row.number}") if one not in table.names)
        if not name:
            raise sheet.error(row, f'no id in column "{columns.titles[column or 0]}".')
        if name in seen:
            raise sheet.error(row, f'the id "{name}" is repeated from row {seen[name].number}.')
        seen[name] = row
    if is_total(table.names[-1]):
        raise sheet.error(
            columns.rows[-1],
            f'"{table.names[-1]}" looks like a sum, but is not that of the rows above. '
            "Remove or rename the row.",
        )
    if lost := [
        row for row in columns.rows if column is not None and _is_rounded(row.cell(column))
    ]:
        log.warning(
            f"{sheet.source}, row {lost[0].number}: the id is stored as a number too long to "
            "keep its last digits. Store the ids as text."
        )
    is_number = [bool(re.fullmatch(r"0|[1-9][0-9]{0,14}", name)) for name in seen]
    are_numbers = all(
        one or not name or not row.cells
        for one, name, row in zip(is_number, table.names, columns.rows, strict=True)
    )
    return [
        int(name) if one and are_numbers else name
        for name, one in zip(seen, is_number, strict=True)
    ]


def _is_rounded(cell: Any) -> bool:
    return isinstance(cell, float) and abs(cell) > 2**53


def _check_loads(table: Table, loads: Loads, depots: list[int]) -> None:
    """Also fills in the blanks that mean nothing."""
    sheet, rows = table.sheet, table.columns.rows
    for at in (at for at in depots if table.has_goods[at]):
        raise sheet.error(
            rows[at],
            f'"{table.names[at]}" has a demand, which a depot cannot have. {OUTSIDE} '
            "If the row is the depot and no order, clear its demand.",
        )
    collects = any(one.role == "pickup" for one in table.columns.constraints)
    for amounts in loads.values():
        for at in range(len(rows)) if collects else depots:
            amounts[at] = amounts[at] or 0.0
        for row, name, value in zip(rows, table.names, amounts, strict=True):
            if value is None:
                raise sheet.error(row, f'"{name}" has no demand. Fill it in, or remove the row.')
            if not 0 <= value <= LARGEST_NUMBER:
                fault = "negative" if value < 0 else f"outside 0 to {LARGEST_NUMBER:g}"
                raise sheet.error(row, f'"{name}" has the demand {value:g}, which is {fault}.')


def _other_columns(columns: Columns, loads: Loads, places: Places | None) -> dict[str, Any]:
    parsed = {at: loads[columns.titles[at]] for at in columns.loads.values()}
    for axis, role in enumerate(AXES[:4]):
        if places and role in columns.of:
            parsed[columns.of[role]] = [point[axis % 2] for point in places.points]
    others: dict[str, Any] = {}
    for column in range(max(len(row.cells) for row in columns.rows)):
        cells = parsed.get(column) or [row.cell(column) for row in columns.rows]
        title = text_of(columns.header.cell(column))
        if column in (columns.of.get("id"), next(iter(columns.loads.values()), None)):
            continue
        if title or any(cell != "" for cell in cells):
            is_free = title and title not in others
            others[title if is_free else f"{title or 'column'}_{column + 1}"] = cells
    return others


def _background(columns: Columns) -> Background:
    restated = [columns.of[role] for role in AXES if role in columns.of]
    restated += [*(columns.home or ()), *columns.loads.values()]
    restated += [one.column for one in columns.constraints if one.role.startswith("window")]
    return Background(
        sheet_rows=[row.number for row in columns.rows], has_ids="id" in columns.of,
        load_titles=[columns.titles[at] for at in columns.loads.values()],
        restated=[columns.titles[at] for at in restated],
    )  # fmt: skip

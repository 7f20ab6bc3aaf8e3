"""The rows under a header that are orders, vehicles or depots, and not units or totals."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from ...limits import MOST_CUSTOMERS
from ...model.labels import text_of
from ..cells.numbers import readings_of
from ..cells.sheets import Row, Sheet
from ..cells.titles import is_total, title_of
from ..cells.words import words_of
from ..roles import AXES, PICKUP_AXES
from .table import InputTable

_DIGIT = re.compile(r"\d")


def body_of(sheet: Sheet, header: Row, is_lenient: bool = False) -> tuple[Row, list[Row]]:
    """The header and the rows under it. A row of units joins the header's titles."""
    rows = [row for row in sheet.rows if row.number > header.number and row.cells != header.cells]
    if is_lenient:
        rows = rows[:MOST_CUSTOMERS] or [Row(header.number + 1, [""])]
    if not rows:
        raise sheet.error(header, "there are no rows under the header.")
    if len(rows) > MOST_CUSTOMERS + 1:
        raise sheet.error(rows[MOST_CUSTOMERS + 1], f"over the limit of {MOST_CUSTOMERS:,} rows.")
    if not is_lenient:
        _require_whole_rows(sheet, header, rows)
    if len(rows) == 1 or not _holds_units(rows[0], rows[1:4]):
        return header, rows
    sheet.note("row-of-units", f"row {rows[0].number} gives the units of the columns.")
    units = [text_of(rows[0].cell(column)).strip("()[] ") for column in range(len(header.cells))]
    titles = [
        _with_unit(title, unit) if title != "" else title
        for title, unit in zip(header.cells, units, strict=True)
    ]
    return Row(header.number, titles), rows[1:]


def _with_unit(title: Any, unit: str) -> Any:
    is_said = words_of(title)[-len(words_of(unit)) :] == words_of(unit)
    return f"{title} ({unit})" if _is_a_unit(unit) and ":" not in unit and not is_said else title


def _require_whole_rows(sheet: Sheet, header: Row, rows: list[Row]) -> None:
    width = len(header.cells)
    for row in rows if sheet.delimiter else ():
        if len(row.cells) > width and any(row.cells[width:]):
            advice = f'Put quotes round values that contain "{sheet.delimiter}".'
            raise sheet.error(row, f"{len(row.cells)} cells under a header of {width}. {advice}")
    earlier = [header, *rows[:-1]] if sheet.ends_abruptly else []
    if earlier and all(len(rows[-1].cells) < len(row.cells) for row in earlier):
        raise sheet.error(rows[-1], "the file ends in the middle of this row. It may be cut off.")


def _is_a_unit(cell: Any) -> bool:
    return title_of(cell).has("unit", "a unit", "currency") or bool(re.search("[°€$£]", str(cell)))


def _holds_units(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row has no number and a unit above numbers, or nothing but dashes and the like."""
    texts = [re.sub(r"(?i)m3|ft3|wgs ?84|24 ?h", "", text_of(cell)) for cell in row.cells]
    if any(re.search(r"\d", text) for text in texts):
        return False
    return not any(map(words_of, row.cells)) or any(
        _is_a_unit(cell) and any(re.match(r"-?\d", str(other.cell(column))) for other in below)
        for column, cell in enumerate(row.cells)
    )


def drop_totals(table: InputTable) -> None:
    sheet, rows = table.sheet, table.rows
    loads = [one.index for one in table.having("demand", "load") if one not in table.derived]
    axes = [one.index for one in table.having(*AXES, *PICKUP_AXES)]
    kept: list[Row] = []
    since = 0
    for row in rows:
        is_last = row is rows[-1]
        may_be = kept and (is_last or not _is_placed(row, axes))
        if may_be and _is_a_total(row, (kept, kept[since:]), loads, axes, is_last):
            sheet.note("row-of-totals", f"row {row.number} is a total, so it is left out.")
            since = len(kept)
        else:
            kept.append(row)
    table.rows = kept


def _is_placed(row: Row, axes: Collection[int]) -> bool:
    for column in axes:  # noqa: SIM110 - a generator would take three times as long, in every row
        if _DIGIT.search(str(row.cell(column))):
            return True
    return False


def _is_a_total(
    row: Row, parts: Sequence[Sequence[Row]], loads: Collection[int], axes: Collection[int],
    is_last: bool,
) -> bool:  # fmt: skip
    """A total shows two of these: its word, its sum, no place. A customer may be called Total."""

    def sums(columns: Collection[int]) -> bool:
        return any(_sums(row, part, column) for column in columns for part in parts)

    filled = [cell for cell in row.cells if cell != ""]
    has_word = any(isinstance(cell, str) and is_total(cell) for cell in filled)
    if _is_placed(row, axes):
        return has_word and len(parts[0]) > 1 and all(sums([column]) for column in axes)
    if axes and is_total(filled[0]):
        return True
    is_bare = all(map(readings_of, filled)) if axes else len(filled) <= len(loads) < len(row.cells)
    return (has_word or (is_last and is_bare)) and sums(loads)


def _sums(total: Row, rows: Sequence[Row], column: int) -> bool:
    """Whether a cell is about the sum of its column, with either decimal mark."""
    for mark in ".,":
        stated = readings_of(total.cell(column)).get(mark)
        added = math.fsum(min(readings_of(row.cell(column)).get(mark, 0), 1e18) for row in rows)
        if stated and math.isclose(stated, added, rel_tol=2e-3):
            return True
    return False

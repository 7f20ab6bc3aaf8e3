"""A shop's export as orders: the items of an order are joined, and cancelled ones left out."""

from collections import defaultdict
from typing import Any

from ...model.amounts import name_some
from ...model.labels import text_of
from ..cells.numbers import NumberReader
from ..cells.sheets import Row
from ..cells.times import is_blank
from ..cells.titles import mentions, title_of
from ..cells.words import key_of
from ..roles import ADDRESS_ROLES, UNUSED
from .table import Column, InputTable

AMOUNT_ROLES = ("demand", "load", "pickup")


def rows_by_value(column: Column) -> dict[str, list[int]]:
    sharing = defaultdict(list)
    for at, cell in enumerate(column.cells):
        if not is_blank(cell):
            sharing[text_of(cell)].append(at)
    return sharing


def is_cancelled(cell: Any) -> bool:
    """An order that is partly refunded, or whose cancellation is only asked for, still stands."""
    return mentions(cell, "cancelled") and title_of(cell).is_only(
        "cancelled", "order", "name", "end"
    )


def join_items(table: InputTable, decimal: str | None) -> None:
    """Leave the table with one row for each order that is to be planned."""
    ids, count = table.column_for("id"), len(table.rows)
    if not (ids and ids.items) and not table.having("status"):
        return
    shared = rows_by_value(ids).values() if ids and ids.items else ()
    group_of = {at: group for group in shared for at in group}
    groups = [group_of.get(at, [at]) for at in range(count) if group_of.get(at, [at])[0] == at]
    dropped = _left_out(table, groups)
    if len(dropped) == count:
        raise table.sheet.error(table.header, "every order is left out by its status.", "no-rows")
    columns = table.having(*AMOUNT_ROLES) if len(groups) < count else []
    numbers = NumberReader(table.sheet, (cell for one in columns for cell in one.cells), decimal)
    amounts = {one: numbers.read_loads(table.rows, one.index, one.text) for one in columns}
    rows = []
    for group in groups:
        if live := [at for at in group if at not in dropped]:
            cells = [
                _joined(one, group, live, amounts) for one in sorted(table.columns, key=_place)
            ]
            rows.append(Row(table.rows[group[0]].number, cells))
    for column, own in amounts.items():
        _warn_of_empty_items(column, own, [one for one in groups if one[0] not in dropped])
    if columns:
        message = f"{count:,} rows are the items of {len(groups):,} orders, whose loads add up."
        table.sheet.note("items-joined", message)
    table.rows = rows


def _warn_of_empty_items(column: Column, amounts: list[Any], groups: list[list[int]]) -> None:
    """A sum would hide an item that has no amount beside others that have one."""
    partial = (group for group in groups if any(amounts[at] is not None for at in group))
    rows = [column.table.rows[at].number for own in partial for at in own if amounts[at] is None]
    if rows and not column.per_order:
        message = f"{len(rows):,} item(s) count as nothing, since {column} is empty in their rows"
        column.warn("empty-cells", f"{message}: {name_some(rows)}.")


def _place(column: Column) -> int:
    return column.index


def _left_out(table: InputTable, groups: list[list[int]]) -> set[int]:
    """The rows with a status that is not planned. An item with none has that of its order."""
    dropped: set[int] = set()
    for column in table.having("status"):
        words, cells = set(map(key_of, column.words)), column.cells
        states = {at: text_of(cells[at]) or text_of(cells[own[0]]) for own in groups for at in own}
        if gone := {
            at: one for at, one in states.items() if key_of(one) in words or is_cancelled(one)
        }:
            numbers = [table.rows[at].number for at in sorted(gone)]
            message = f"{len(gone):,} row(s) are left out, since {column} says"
            message += f" {name_some(sorted(set(gone.values())))}: {name_some(numbers)}."
            table.sheet.warn("rows-left-out", message, column=column.text)
        dropped |= gone.keys()
    return dropped


def _joined(
    column: Column, group: list[int], live: list[int], amounts: dict[Column, list[Any]]
) -> Any:
    """An order's cell. Amounts add up, remarks are listed, and the rules must agree."""
    if column in amounts:
        own = amounts[column]
        values = [own[at] for at in (group if column.per_order else live) if own[at] is not None]
        if min(values, default=0) < 0:
            return min(values)
        if not (column.per_order and len(set(values)) > 1):
            return round(sum(values[:1] if column.per_order else values), 9) if values else ""
    cells = column.cells
    filled = {text_of(cells[at]): at for at in group if not is_blank(cells[at])}
    if len(filled) < 2:
        return cells[next(iter(filled.values()), group[0])]
    if column.kind in (UNUSED, "status", "skills") and column.shown not in ADDRESS_ROLES:
        return "; ".join(text for text, at in filled.items() if at in live)
    first, other = list(filled)[:2]
    complaint = f'the items of one order have "{first}" and "{other}" in column {column}.'
    raise column.error(column.table.rows[filled[other]], f"{complaint} Give them two ids.")

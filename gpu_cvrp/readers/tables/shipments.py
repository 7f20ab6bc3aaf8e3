"""Shipments as two rows, a pickup and a delivery, that have one shipment id."""

import logging
from collections import defaultdict
from typing import Any, NamedTuple

from ...model.labels import text_of
from ..cells.times import is_blank
from ..cells.titles import means
from ..cells.words import answer_of
from ..roles import Role
from .axes import AXES
from .table import Column, InputTable

log = logging.getLogger(__name__)

NO_SHIPMENT_ID = ("load", "vague load", "time", "window", "duration", "service", "address", "money")


class End(NamedTuple):
    shipment: str
    is_pickup: bool

    @property
    def name(self) -> str:
        return f"{self.shipment} {'pickup' if self.is_pickup else 'delivery'}"


def pickup_rows(table: InputTable) -> list[int]:
    """The rows whose type, or a column of yes and no, says that goods are collected there."""
    found: set[int] = set()
    for column in table.having("type"):
        found.update(at for at, cell in enumerate(column.cells) if means(cell, "pickup"))
    for column in table.having("is_pickup"):
        found.update(at for at, yes in enumerate(column.read(answer_of, "Write yes or no.")) if yes)
    return sorted(found)


def find_shipment_ids(table: InputTable) -> None:
    """Find the column in which a pickup and a delivery share a value."""
    if table.having("shipment", "pickup_lat", "pickup_x", "pickup_coordinates"):
        return
    pickups = set(pickup_rows(table))
    if not pickups:
        _warn_of_pairs_without_types(table)
        return
    named, evident = [], []
    for column in (one for one in table.titled if one.role is None and not one.is_doubtful):
        title, pairs = column.title, _pairs_in(column, pickups)
        is_named = title.has("key", "order") and not title.has("no key", "name")
        if pairs and (is_named or title.has("shipment", "pair")):
            named.append(column)
        elif len(pairs) == len(pickups) > 1 and not title.has(*NO_SHIPMENT_ID):
            evident.append(column)
    table.take("shipment", [one for one in named if one.title.has("shipment", "pair")] or named)
    for column in evident[:1] if not named else ():
        table.refuse_column(
            column, "joins each pickup with a delivery, as shipments' ids do", "shipment"
        )
    for column in table.having("id"):
        if not named and _pairs_in(column, pickups):
            column.role = Role("shipment")


def _warn_of_pairs_without_types(table: InputTable) -> None:
    """A column of shipments in which each id stands twice says nothing of which end is which."""
    for column in table.free:
        rows = (
            _rows_by_value(column)
            if column.title.has("shipment", "pair") and not column.title.has(*NO_SHIPMENT_ID)
            else {}
        )
        if len(rows) > 1 and all(len(own) == 2 and _lie_apart(table, own) for own in rows.values()):
            table.warn(column, 'it pairs rows, but no column of types says "pickup" of any')


def _rows_by_value(column: Column) -> dict[str, list[int]]:
    sharing = defaultdict(list)
    for at, cell in enumerate(column.cells):
        if not is_blank(cell):
            sharing[text_of(cell)].append(at)
    return sharing


def _lie_apart(table: InputTable, rows: list[int]) -> bool:
    axes = [one.index for one in table.having(*AXES)]
    return (
        not axes or len({tuple(str(table.rows[at].cell(axis)) for axis in axes) for at in rows}) > 1
    )


def _pairs_in(column: Column, pickups: set[int]) -> list[list[int]]:
    def is_a_pair(rows: list[int]) -> bool:
        is_mixed = 0 < len(pickups.intersection(rows)) < len(rows)
        is_named = column.title.has("shipment", "pair")
        return is_mixed and (is_named or (len(rows) == 2 and _lie_apart(column.table, rows)))

    return list(filter(is_a_pair, _rows_by_value(column).values()))


def ends_of_shipments(table: InputTable) -> dict[int, End]:
    """The shipment of each row that has one.

    Under a title such as "order", only a value that joins a pickup and a delivery is a shipment.
    """
    if (column := table.column_for("shipment")) is None:
        return {}
    pickups, found = set(pickup_rows(table)), {}
    is_strict = column.is_flagged or column.title.has("shipment", "pair")
    for name, rows in _rows_by_value(column).items():
        collected = len(pickups.intersection(rows))
        if len(rows) == 2 and collected == 1 and (is_strict or _lie_apart(table, rows)):
            found.update({at: End(name, at in pickups) for at in rows})
        elif len(rows) == 2 and collected == 1:
            log.warning(
                f'{table.sheet.source}: the two rows of "{name}" are at one place, so they are '
                f"taken for two orders. For a shipment, add {table.flag('shipment', column)}."
            )
        elif (
            is_strict or (0 < collected < len(rows) and _lie_apart(table, rows))
        ) and not _is_a_depot(table, rows):
            raise table.sheet.error(
                table.rows[rows[-1]],
                f'the shipment "{name}" has {collected} pickup(s) and {len(rows) - collected} '
                f"deliveries, and needs one of each. An ordinary order has nothing in column "
                f"{column}.",
            )
    return found


def _is_a_depot(table: InputTable, rows: list[int]) -> bool:
    columns = table.having("type", "id", "shipment")
    return all(any(means(one.cells[at], "depot") for one in columns) for at in rows)


def share_amounts(ends: dict[int, End], amounts: dict[Any, list[Any]]) -> None:
    """One end may leave the amount out, and a delivery may give it as a negative number."""
    for own in amounts.values():
        stated = {end.shipment for at, end in ends.items() if own[at] is not None}
        for at, end in ends.items():
            if end.shipment in stated:
                own[at] = (own[at] or 0.0) if end.is_pickup else abs(own[at] or 0.0)

"""Shipments as two rows, a pickup and a delivery, that have one shipment id."""

from typing import Any, NamedTuple

from ..cells.titles import means
from ..cells.words import answer_of, key_of
from ..roles import AXES
from .items import rows_by_value
from .table import InputTable


class End(NamedTuple):
    shipment: str
    is_pickup: bool

    @property
    def name(self) -> str:
        return f"{self.shipment} {'pickup' if self.is_pickup else 'delivery'}"


def pickup_rows(table: InputTable) -> list[int]:
    """The rows whose type, or a column of yes and no, says that goods are collected there."""
    found: set[int] = set()
    for column in table.having("type", "is_depot"):
        words = set(map(key_of, column.words))
        said = column.read(lambda cell, own=words: key_of(cell) in own or means(cell, "pickup"))  # type: ignore[misc]
        found.update(at for at, yes in enumerate(said) if yes)
    for column in table.having("is_pickup"):
        found.update(at for at, yes in enumerate(column.read(answer_of, "Write yes or no.")) if yes)
    return sorted(found)


def lie_apart(table: InputTable, rows: list[int]) -> bool:
    axes = [one.index for one in table.having(*AXES)]
    places = {tuple(str(table.rows[at].cell(axis)) for axis in axes) for at in rows}
    return not axes or len(places) > 1


def ends_of_shipments(table: InputTable) -> dict[int, End]:
    """The shipment of each row that has one.

    In a lenient column, only a value that joins a pickup and a delivery elsewhere is a shipment.
    """
    if (column := table.column_for("shipment")) is None:
        return {}
    pickups, found = set(pickup_rows(table)), {}
    for name, rows in rows_by_value(column).items():
        collected = len(pickups.intersection(rows))
        if column.lenient and not (0 < collected < len(rows) and lie_apart(table, rows)):
            continue
        if len(rows) == 2 and collected == 1:
            found.update({at: End(name, at in pickups) for at in rows})
        elif not _is_a_depot(table, rows):
            raise column.error(
                table.rows[rows[-1]],
                f'the shipment "{name}" has {collected} pickup(s) and {len(rows) - collected} '
                "deliveries, and needs one of each. An ordinary order has nothing in column "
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

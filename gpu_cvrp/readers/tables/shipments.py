"""Noticing paired pickups and deliveries, which the solver cannot plan.

No flag is offered as a way out: without its pairs, a plan would deliver goods before they are
collected.
"""

from collections import defaultdict

from ...model.labels import text_of
from ..cells.titles import means
from .axes import AXES, is_constant, mentioning
from .degrees import pair_of
from .table import Column, InputTable, listing

SHIPMENTS = "paired pickup and delivery (shipments)"
UNSUPPORTED = f"{SHIPMENTS}, which the solver does not support."


def pickup_rows(table: InputTable) -> list[int]:
    """The rows whose type says that goods are collected there."""
    marks = [column.cells for column in table.having("type")]
    return sorted({at for cells in marks for at, cell in enumerate(cells) if means(cell, "pickup")})


def refuse_two_places(table: InputTable) -> bool:
    """Refuse rows that have a place to collect at beside one to deliver to, and say if any did."""
    columns = [one for one in table.titled if one.role is None or one.role.kind in AXES]
    places = mentioning(columns, "lat") or mentioning(columns, "x")
    places = places or [
        one for one in columns if one.title.has("coordinates") and one.mostly(pair_of)
    ]
    places = [column for column in places if not is_constant(column)]
    origins = [column for column in places if column.title.has("pickup", "origin", "from")]
    if not origins or len(origins) == len(places):
        return False
    axes = [one for kind in AXES for one in columns if one.title.has(kind)]
    table.refuse(f"{listing(places, ' and ')} give a row two places, as in {UNSUPPORTED}", *axes)
    return True


def refuse_paired_rows(table: InputTable) -> None:
    """Refuse a column in which a pickup and a delivery at different places share a value."""
    pickups = set(pickup_rows(table))
    if not pickups:
        return
    for column in table.titled:
        if column.role is None or column.role.kind == "id":
            pairs = _pairs_in(column, pickups)
            is_named = column.title.has("shipment", "pair") or (
                column.title.has("key", "order") and not column.title.has("no key", "name")
            )
            # Under another title, only a column that pairs every pickup is evidence enough.
            is_evident = len(pairs) == len(pickups) > 1 and not column.title.has(
                "load", "vague load", "time", "window", "duration", "service", "address", "money"
            )
            if pairs and (is_named or is_evident):
                rows = " and ".join(str(table.rows[at].number) for at in pairs[0])
                table.refuse(f"column {column} joins rows {rows} as a {UNSUPPORTED}", column)


def _pairs_in(column: Column, pickups: set[int]) -> list[list[int]]:
    table, sharing = column.table, defaultdict(list)
    for at, cell in enumerate(column.cells):
        if cell != "":
            sharing[text_of(cell)].append(at)
    axes = [one.index for one in table.having(*AXES)]

    def is_a_pair(rows: list[int]) -> bool:
        places = {tuple(str(table.rows[at].cell(axis)) for axis in axes) for at in rows}
        is_mixed = 0 < len(pickups.intersection(rows)) < len(rows)
        is_few = len(rows) == 2 or column.title.has("shipment", "pair")
        return is_mixed and is_few and (len(places) > 1 or not axes)

    return list(filter(is_a_pair, sharing.values()))

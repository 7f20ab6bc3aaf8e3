"""Shipments as one row that has both ends. Each such row is unfolded into two."""

import logging
from typing import Any

from ...model.labels import text_of
from ..cells.sheets import Row
from ..cells.times import is_blank
from ..roles import PICKUP_ROLES, Role
from .axes import AXES, find_axes, is_constant, mentioning
from .degrees import pair_of
from .loads import is_numeric
from .shipments import End
from .table import ORDERS, Column, InputTable, listing
from .time_roles import WINDOW_ROLES, find_service, find_windows, is_a_length

log = logging.getLogger(__name__)

OF_A_PICKUP = ("pickup", "origin", "sender")
PICKUP_AXES = tuple(f"pickup_{axis}" for axis in AXES)


def is_of_the_pickup(column: Column) -> bool:
    """The word "from" marks a place as the pickup's, but a time as the start of any window."""
    title = column.title
    is_a_place = title.has(*AXES, "address", "name") and not title.has("delivery", "time", "window")
    return title.has(*OF_A_PICKUP) or (is_a_place and title.has("from"))


def _has_two_places(table: InputTable) -> bool:
    columns = [one for one in table.titled if one.role is None or one.role.kind in AXES]
    places = mentioning(columns, "lat") or mentioning(columns, "x")
    places = places or [
        one for one in columns if one.title.has("coordinates") and one.mostly(pair_of)
    ]
    origins = [one for one in places if one.role is None and is_of_the_pickup(one)]
    # One origin for all rows is the depot, unless some rows have none.
    varied = [one for one in origins if not is_constant(one) or any(map(is_blank, one.cells[1:]))]
    return bool(varied) and len(origins) < len(places)


def find_pickup_columns(table: InputTable) -> None:
    """Where rows have two places, the pickup's columns are recognised as a table of their own."""
    if not (table.having(*PICKUP_AXES) or _has_two_places(table)):
        return
    own = [column for column in table.free if is_of_the_pickup(column)]
    titles = [""] * len(table.columns)
    for column in own:
        marks = OF_A_PICKUP if column.title.has(*OF_A_PICKUP) else ("from",)
        pairs = zip(column.title.words, column.title.senses_by_word, strict=True)
        titles[column.index] = (
            " ".join(word for word, senses in pairs if senses.isdisjoint(marks)) or "time"
        )
    side = InputTable(table.sheet, Row(table.header.number, titles), table.rows, ORDERS, (), ())
    if not table.having(*PICKUP_AXES):
        find_axes(side, has_matrix=False)
    find_windows(side)
    for column in (one for one in side.free if one.title.has("setup") and one.mostly(is_a_length)):
        column.role = Role("setup")
    find_service(side, is_timed=True)
    has_other_load = any(one.title.has("load", "demand") for one in table.free if one not in own)
    for column, found in ((one, side.columns[one.index]) for one in own):
        kind = "window_start" if found.role == Role("release") else found.role and found.role.kind
        if found.is_doubtful:
            table.refuse_column(
                column, "is not understood", "pickup_window_start", "pickup_window_end"
            )
        elif f"pickup_{kind}" in PICKUP_ROLES and not (
            kind in AXES and table.having(f"pickup_{kind}")
        ):
            column.role = Role(f"pickup_{kind}")
        elif not (found.title.has("load", "demand") and is_numeric(column)):
            column.role = Role("note")
        elif not has_other_load:
            column.role = Role("demand")


def require_like_places(table: InputTable) -> None:
    theirs, ours = table.having(*PICKUP_AXES), table.having(*AXES)
    kinds = [sorted(str(one.role).removeprefix("pickup_") for one in own) for own in (theirs, ours)]
    if table.having(*PICKUP_ROLES) and not table.doubts and (kinds[0] != kinds[1] or not ours):
        table.refuse(
            f"a shipment in one row needs the same kind of coordinates for its pickup "
            f"({listing(theirs) or 'none'}) "
            f"and its delivery ({listing(ours) or 'none'}). Otherwise give it two rows."
        )


def unfold(table: InputTable) -> None:
    """Give each pickup a row of its own, and the table two more columns that pair the rows."""
    if not (sources := table.having(*PICKUP_ROLES)):
        return
    width, places, moves = len(table.columns), table.having(*AXES), _moves(table)
    origins, names = table.having(*PICKUP_AXES), table.column_for("id")
    theirs = [
        one
        for one in table.titled
        if one in sources or (one.role == Role("note") and is_of_the_pickup(one))
    ]
    paired = {Role(str(one.role).removeprefix("pickup_")) for one in sources}
    ours = [one for one in table.titled if _is_of_the_delivery(one, paired)]
    rows = []
    for row in table.rows:
        cells = [row.cell(at) for at in range(width)]
        pickup, delivery = _without(cells, ours), _without(cells, theirs)
        for source, target in moves.items():
            pickup[source.index], pickup[target.index] = "", cells[source.index]
        has_pickup, has_delivery = (
            not all(is_blank(cells[one.index]) for one in own) for own in (origins, places)
        )
        if not (has_pickup and has_delivery):
            rows.append(
                Row(row.number, [*pickup, "pickup", ""] if has_pickup else [*delivery, "", ""])
            )
            continue
        name = (
            text_of(cells[names.index])
            if names and not is_blank(cells[names.index])
            else str(row.number)
        )
        for own, end in ((pickup, End(name, True)), (delivery, End(name, False))):
            if names:
                own[names.index] = end.name
            rows.append(Row(row.number, [*own, "pickup" if end.is_pickup else "", name]))
    table.pickup_roles = {column: column.role for column in sources}
    for column in sources:
        column.role = Role("note" if column in moves else str(column.role).removeprefix("pickup_"))
    for at, kind in enumerate(("type", "shipment"), width):
        table.columns.append(Column(table, at, "", Role(kind), is_flagged=True))
    table.rows, table.derived = rows, [*moves, *table.columns[width:]]


def _moves(table: InputTable) -> dict[Column, Column]:
    """The delivery's column that takes the cells of each of the pickup's. Durations add up."""
    moves: dict[Column, Column] = {}
    for kind in (*AXES, *WINDOW_ROLES):
        moves.update(zip(table.having(f"pickup_{kind}"), table.having(kind), strict=False))
    for column in table.having(*WINDOW_ROLES):
        if not column.title.has("delivery", "to") and "ready" not in column.title.words:
            log.info(f"{table.sheet.source}: {column} is taken for the delivery, not the pickup.")
    return moves


def _is_of_the_delivery(column: Column, paired: set[Any]) -> bool:
    """Whether a pickup's row leaves this column empty. Goods are ready for both ends."""
    kind = column.role.kind if column.role else "note"
    if kind in WINDOW_ROLES:
        return "ready" not in column.title.words
    is_marked = column.title.has("delivery") or (column.title.has("to") and kind == "note")
    return (is_marked and kind == "note") or (
        kind in ("service", "setup") and (is_marked or column.role in paired)
    )


def _without(cells: list[Any], columns: list[Column]) -> list[Any]:
    kept = list(cells)
    for column in columns:
        kept[column.index] = ""
    return kept

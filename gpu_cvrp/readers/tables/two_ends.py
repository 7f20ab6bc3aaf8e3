"""Shipments as one row that has both ends. Each such row is unfolded into two."""

from typing import Any

from ...model.labels import text_of
from ..cells.sheets import Row
from ..cells.times import is_blank
from ..roles import AXES, PICKUP_AXES, PICKUP_ROLES, WINDOW_ROLES, Role
from .shipments import End
from .table import Column, InputTable


def unfold(table: InputTable) -> None:
    """Give each pickup a row of its own, and the table two more columns that pair the rows."""
    if not (sources := table.having(*PICKUP_ROLES)):
        return
    width, places, moves = len(table.columns), table.having(*AXES), _moves(table)
    origins, names = table.having(*PICKUP_AXES), table.column_for("id")
    theirs = [one for one in table.columns if one in sources or one.end == "pickup"]
    paired = {one.kind.removeprefix("pickup_") for one in sources}
    ours = [one for one in table.columns if _is_of_the_delivery(one, paired)]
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
            own = [*pickup, "pickup", ""] if has_pickup else [*delivery, "", ""]
            rows.append(Row(row.number, own))
            continue
        is_named = names and not is_blank(cells[names.index])
        name = text_of(cells[names.index]) if names and is_named else str(row.number)
        for own, end in ((pickup, End(name, True)), (delivery, End(name, False))):
            if names:
                own[names.index] = end.name
            rows.append(Row(row.number, [*own, "pickup" if end.is_pickup else "", name]))
    for column in sources:
        column.role = Role("note" if column in moves else column.kind.removeprefix("pickup_"))
    added = [table.add_column("", Role(kind)) for kind in ("type", "shipment")]
    table.rows, table.derived = rows, [*table.derived, *moves, *added]


def _moves(table: InputTable) -> dict[Column, Column]:
    """The delivery's column that takes the cells of each of the pickup's, if they are alike."""
    moves: dict[Column, Column] = {}
    for kind in (*AXES, *WINDOW_ROLES):
        pairs = zip(table.having(f"pickup_{kind}"), table.having(kind), strict=False)
        for source, target in pairs:
            if source.unit and target.unit and source.unit != target.unit:
                raise source.error(table.header, f"{source} and {target} need one unit.")
            if source.axes and target.axes and source.axes != target.axes:
                raise source.error(table.header, f"{source} and {target} need one order of axes.")
            target.unit, target.axes = target.unit or source.unit, target.axes or source.axes
            moves[source] = target
    return moves


def _is_of_the_delivery(column: Column, paired: set[str]) -> bool:
    """Whether a pickup's row leaves this column empty."""
    is_usually = column.kind in WINDOW_ROLES or column.kind in paired & {"service", "setup"}
    return column.end == "delivery" or (is_usually and column.end != "both")


def _without(cells: list[Any], columns: list[Column]) -> list[Any]:
    kept = list(cells)
    for column in columns:
        kept[column.index] = ""
    return kept

"""Giving the columns of a table of orders their roles, by their titles and by their cells."""

import logging
import re

from ...model.labels import text_of
from ..cells.numbers import readings_of
from ..cells.times import moment_of, windows_of
from ..cells.titles import means
from ..cells.words import simplify
from ..options import Options
from ..roles import Role
from .axes import AXES, find_axes, find_home, require_places
from .body import without_totals
from .constraint_roles import find_constraints, find_pickup_answers
from .fleet import Fleet
from .headers import WHOLE_TITLES
from .loads import Capacity, find_loads, warn_of_other_loads
from .ranks import rank_as_id
from .shipments import find_shipment_ids
from .table import Column, InputTable
from .two_ends import PICKUP_AXES, find_pickup_columns, require_like_places

log = logging.getLogger(__name__)

MAY_REPEAT = r"(customer|client|cust|location|site)(id|no|number|name)?|name|label"
"""These titles name a place, which may have several orders."""
CODE = re.compile(r"(?=.*\d)(?=.*[^\W\d_])[\w/#.-]{2,30}")
"""A word of letters and digits, such as SO-1042."""


def recognise_orders(
    table: InputTable, options: Options, fleet: Fleet | None, is_frame: bool
) -> dict[str, Column]:
    """Give the columns their roles, drop the totals, and return each load's column by its name."""
    has_matrix = options.matrix is not None
    has_plain_titles = bool(table.wholly_titled("demand")) and (
        has_matrix or bool(table.wholly_titled("x") or table.wholly_titled("lat"))
    )
    find_pickup_columns(table)
    find_axes(table, has_matrix)
    require_like_places(table)
    if table.having("lat", "coordinates"):
        find_home(table)
    if not has_matrix:
        require_places(table)
    loads = find_loads(table, _capacities(options, fleet), is_needed=not options.rich)
    table.rows = without_totals(
        table.sheet, table.rows, [column.index for column in loads.values()],
        [column.index for column in table.having(*AXES, *PICKUP_AXES)],
    )  # fmt: skip
    _find_type(table)
    find_pickup_answers(table)
    find_shipment_ids(table)
    # A program may rely on the row numbers of a DataFrame whose other titles need no guess.
    find_id(table, may_guess=not (is_frame and has_plain_titles))
    find_constraints(table, options, fleet)
    if not table.having("id") and not is_frame:
        _find_id_by_cells(table)
    warn_of_other_loads(table)
    return loads


def _capacities(options: Options, fleet: Fleet | None) -> list[Capacity]:
    given = options.limits.get("capacity")
    if isinstance(given, dict):
        return [Capacity(str(name)) for name in given]
    if fleet is not None and fleet.capacities:
        return fleet.capacities
    return [Capacity("", given if isinstance(given, int | float) else None)] if given else []


def _is_distinct(column: Column) -> bool:
    """Whether a column's cells all differ. A depot may also close the list, or have no id."""
    table, cells = column.table, list(map(text_of, column.cells))
    last_loads = [table.rows[-1].cell(load.index) for load in table.having("demand", "load")]
    may_close = not any(any(readings_of(cell).values()) for cell in last_loads)
    cells = cells[:-1] if may_close and len(cells) > 2 and cells[0] == cells[-1] else cells
    return len(set(cells)) == len(cells)


def tells_rows_apart(column: Column) -> bool:
    return _is_distinct(column) and "" not in column.cells[1:-1]


def find_id(table: InputTable, may_guess: bool = True) -> None:
    whole = table.wholly_titled("id")
    found = [column for column in whole if column.is_flagged or _is_distinct(column)]
    if not found and (may_guess or whole):
        usual_titles = " ".join(WHOLE_TITLES["id"][1:3]).split()
        found = [column for column in table.free if simplify(column.text) in usual_titles]
        found = list(filter(tells_rows_apart, found)) or table.best(rank_as_id, tells_rows_apart)
    found = found or [one for one in whole if not re.fullmatch(MAY_REPEAT, simplify(one.text))]
    by_order = [column for column in found if column.title.has("order")]
    table.take("id", (by_order or found)[:1])


def _find_id_by_cells(table: InputTable) -> None:
    """A different code in each row is an id, and so is a different text under a word for order."""

    def is_an_id(column: Column) -> bool:
        if column.title.has("no key", "remark", "sequence", "priority", "money", "load", "time"):
            return False
        if column.mostly(
            lambda cell: windows_of(cell) or ((at := moment_of(cell)) and at.is_clock)
        ):
            return False
        return column.title.has("order", "shipment") or column.mostly(
            lambda cell: isinstance(cell, str) and CODE.fullmatch(cell)
        )

    found = [column for column in table.free if is_an_id(column) and tells_rows_apart(column)]
    table.take("id", sorted(found, key=lambda column: not column.title.has("order"))[:1])


def _find_type(table: InputTable) -> None:
    """The column that says whether a row is a depot, a delivery or a pickup."""

    def names_rows(column: Column) -> bool:
        has_depot = column.title.has("type") and any(means(one, "depot") for one in column.sample)
        has_pickups = any(means(cell, "pickup") for cell in column.evidence) and column.mostly(
            lambda cell: means(cell, "pickup", "delivery", "depot")
        )
        return has_depot or has_pickups

    found = table.wholly_titled("type")[:1]

    for column in found + [one for one in table.free if one not in found and names_rows(one)]:
        column.role = Role("type")

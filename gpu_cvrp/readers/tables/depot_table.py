"""A table with a row for each depot."""

from ...errors import InputError
from ...model.labels import text_of
from ...model.problems.records import Depot
from ..cells.numbers import NumberReader
from ..options import Options
from ..roles import Assignments, Role
from .axes import find_axes, require_places
from .body import body_of
from .fleet import sheets_of
from .headers import find_depots
from .loads import is_numeric
from .order_fields import depot_of, read_times
from .order_roles import find_id, tells_rows_apart
from .places import Coordinates, read_places
from .table import DEPOTS, InputTable
from .time_fields import TimeReader
from .time_roles import find_service, find_windows


def with_places(table: InputTable, options: Options, assignments: Assignments) -> InputTable:
    """The table with coordinates for its addresses, if there is a map to give them."""
    if options.map is None:
        return table
    from .addresses import located  # which needs the extra for maps

    return located(table, options, assignments)


def open_depots(options: Options) -> InputTable | None:
    """The table of --depots, with the roles of its columns."""
    if (source := options.depots) is None:
        if options.depots_columns:
            raise InputError("--depots-column is for the table of --depots, and none is given.")
        return None
    sheets = sheets_of(source, "the depots", options)
    sheet, header = find_depots(sheets, sheets[0].source, options.depots_columns)
    table = InputTable(
        sheet, *body_of(sheet, header), DEPOTS, options.depots_columns, options.ignore_columns
    )
    table = with_places(table, options, options.depots_columns)
    find_axes(table, has_matrix=options.matrix is not None)
    if options.matrix is None:
        require_places(table)
    named = [one for one in table.free if one.title.has("depot") and tells_rows_apart(one)]
    find_id(table)
    table.take("id", [] if table.having("id") else named[:1])
    find_windows(table)
    for column in table.having("release"):  # "available from" is when a depot opens
        column.role = Role("window_start")
    find_service(table, is_timed=True)
    for column in table.free:
        if column.title.has("capacity", "max") and is_numeric(column):
            table.refuse_column(
                column, "suggests a limit for each depot, which the solver does not support"
            )
        elif column.title.has("money") and is_numeric(column):
            table.warn(column, "a depot has no cost of its own. Add it to its vehicles' fixed cost")
    return table


def read_depots(
    table: InputTable, options: Options, times: TimeReader
) -> tuple[list[Depot], Coordinates | None]:
    column = table.column_for("id")
    names = [text_of(cell) for cell in column.cells] if column else [""] * len(table.rows)
    names = [name or f"depot {number}" for number, name in enumerate(names, 1)]
    numbers = NumberReader(
        table.sheet, (cell for one in table.having("x", "y") for cell in one.cells), options.decimal
    )
    fields = read_times(table, times)
    depots = [depot_of(table, at, name, fields) for at, name in enumerate(names)]
    return depots, read_places(table, names, numbers)

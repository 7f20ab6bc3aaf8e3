"""A table with a row for each depot."""

from ...model.labels import text_of
from ...model.problems.records import Depot
from ..cells.numbers import NumberReader
from ..options import Options
from .order_fields import depot_of, read_times
from .places import Coordinates, read_places
from .table import InputTable
from .time_fields import TimeReader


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

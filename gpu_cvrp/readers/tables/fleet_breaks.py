"""The columns of a fleet's table that give its drivers' breaks."""

from itertools import zip_longest
from typing import Any

from ...model.problems.records import Break
from ..cells.times import UNITS, is_blank, moment_of
from ..cells.words import answer_of
from ..overrides.breaks import break_of, written_breaks
from .table import Column, InputTable
from .time_fields import TimeReader

EXAMPLE = "Write when it may begin and its length, such as 11:30-12:30=45."


def read_breaks(table: InputTable, times: TimeReader) -> list[list[Break]]:
    """Each row's breaks. The n-th column of lengths goes with the n-th window."""
    lengths = [times.lengths(column) for column in table.having("break_duration")]
    columns = [_written_in(column, times) for column in table.having("break")]
    starts, ends = table.having("break_start"), table.having("break_end")
    for start, end in zip_longest(starts, ends):
        sides = [
            one.read(moment_of, "Write a time such as 12:00.") if one else []
            for one in (start, end)
        ]
        pairs = (((one, other if end else one)) for one, other in zip_longest(*sides))
        columns.append([[(pair, None)] if any(pair) else None for pair in pairs])
    found = []
    for at, row in enumerate(table.rows):
        own = []
        for written, length in zip_longest(
            (one[at] for one in columns), (one[at] for one in lengths)
        ):
            if length and not written:
                raise table.sheet.error(
                    row,
                    'a break has a length and no window. Add a column "break window", '
                    "such as 11:30-12:30.",
                )
            for window, stated in written if written and length != 0 else ():
                rest = break_of(times.of_the_day(window), length if stated is None else stated)
                if rest is None or rest.duration <= 0:
                    raise table.sheet.error(row, f"a break has no length. {EXAMPLE}")
                own.append(rest)
        found.append(own)
    return found


def _written_in(column: Column, times: TimeReader) -> list[Any]:
    def read(cell: Any) -> Any:
        return (
            []
            if is_blank(cell) or answer_of(cell) is False
            else written_breaks(cell, times.unit or UNITS["minutes"])
        )

    return column.read(read, EXAMPLE)

"""Numbers as people write them: with decimal points or commas, and separators of thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from .sheets import Row, Sheet

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""1.234 is one and a bit in London, and over a thousand in Berlin."""
_SPACED = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f\u2009](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{other}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_INFINITE = ("inf", "+inf", "infinity", "\N{INFINITY}")


def _tidy(text: str) -> str:
    return _SPACED.sub("", text.replace("\N{MINUS SIGN}", "-").removeprefix("'"))


def _read(text: str, mark: str) -> float | None:
    if not _FORMS[mark].fullmatch(text):
        return math.inf if text.lower() in _INFINITE else None
    return float(text.replace("," if mark == "." else ".", "").replace(mark, "."))


def evident_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            readable = [mark for mark in ".," if _FORMS[mark].fullmatch(_tidy(cell))]
            if len(readable) == 1:
                marks.add(readable[0])
    return marks


class NumberReader:
    """Settles an ambiguous cell by the option, then by its column, then by the whole table."""

    def __init__(self, sheet: Sheet, cells: Iterable[Any], decimal: str | None) -> None:
        self.sheet, self.decimal = sheet, decimal
        self.marks = evident_marks(cells) if decimal is None else set()

    def read(
        self, places: Sequence[tuple[Row, int]], what: str, small: bool = False
    ) -> list[float | None]:
        """None for an empty cell. `small` numbers never reach a thousand."""
        marks = self.marks
        if len(marks) > 1:
            marks = evident_marks(row.cell(column) for row, column in places)
        return [self._one(row, row.cell(column), what, marks, small) for row, column in places]

    def _one(self, row: Row, cell: Any, what: str, marks: set[str], small: bool) -> float | None:
        if cell == "":
            return None
        if isinstance(cell, Real) and not isinstance(cell, bool) and cell == cell:
            number: Any = cell  # a workbook's whole number may be too large for a float
            return float(number) if abs(number) < 1e308 else math.inf * (1 if number > 0 else -1)
        text = _tidy(str(cell))
        if text.isdecimal():
            return float(text)
        choices = self.decimal or ".,"
        if self.decimal is None and _GROUPED.fullmatch(text):
            choices = self._settle(row, text, what, marks, small)
        for mark in choices:
            if (value := _read(text, mark)) is not None:
                return value
        raise self.sheet.error(row, f'the {what} "{str(cell)[:40]}" is not a number.')

    def _settle(self, row: Row, text: str, what: str, marks: set[str], small: bool) -> str:
        if small:
            return text[-4]
        if len(marks) == 1:
            return next(iter(marks))
        if not marks and text[-4] == "." and self.sheet.delimiter != ";":
            return "."
        raise self.sheet.error(
            row,
            f'the {what} "{text}" is ambiguous: "{text[-4]}" may mark decimals or thousands. '
            'Set --decimal "." or --decimal ",".',
        )

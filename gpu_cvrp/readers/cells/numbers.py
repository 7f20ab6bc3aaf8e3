"""Numbers as people write them: with decimal points or commas, and separators of thousands."""

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from ...errors import InputError
from .sheets import Row, Sheet

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
"""1.234 is one and a bit in London, and over a thousand in Berlin."""
_PLAIN = re.compile(r"-?[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
"""Most numbers look like this, and need no closer look."""
_SPACED = re.compile(r"(?<=\d)[ '\u2019\xa0\u202f\u2009](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}([{other}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]{1,10}|m3|ft3|m³)\.?")
_SIGNS = str.maketrans("\N{MINUS SIGN}\uff0d\uff0e\uff0c", "--.,")  # also the full-width ones
_INFINITE = ("inf", "+inf", "infinity", "\N{INFINITY}")


def _tidy(text: str) -> str:
    return _SPACED.sub("", text.translate(_SIGNS).removeprefix("'"))


def _read(text: str, mark: str) -> float | None:
    if not _FORMS[mark].fullmatch(text):
        return math.inf if text.lower() in _INFINITE else None
    return float(text.replace("," if mark == "." else ".", "").replace(mark, "."))


def readings_of(cell: Any) -> dict[str, float]:
    """A cell's value with each decimal mark that fits it."""
    if isinstance(cell, bool) or not isinstance(cell, str | Real):
        return {}
    text = _tidy(cell) if isinstance(cell, str) else str(cell)
    found = {mark: _read(text, mark if isinstance(cell, str) else ".") for mark in ".,"}
    return {mark: value for mark, value in found.items() if value is not None}


def without_unit(cell: Any) -> tuple[Any, str]:
    """A cell's number apart from its unit, as in "200 kg"."""
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) and len(cell) < 40 else None
    return (match[1], match[2].casefold()) if match else (cell, "")


def might_be_thousands(cells: Sequence[Any]) -> bool:
    """Whether cells look like 1.200 beside 850. A program would write 1.2, or else 850.000."""
    texts = [_tidy(cell) for cell in cells if isinstance(cell, str)]
    grouped = [text for text in texts if _GROUPED.fullmatch(text)]
    wholes = [float(text) for text in texts if text.isdecimal()] if grouped else []
    is_padded = any(text.endswith("0") for text in grouped)
    return max(wholes, default=0) >= (1 if is_padded else 100) and not evident_marks(texts)


def evident_marks(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            marks.add(".")
        elif isinstance(cell, str) and not cell.isdigit():
            readable = [mark for mark in ".," if _FORMS[mark].fullmatch(_tidy(cell))]
            if len(readable) == 1:
                marks.add(readable[0])
    return marks


class NumberReader:
    """A reader that settles an ambiguous cell by the option, its column, or the whole table."""

    def __init__(self, sheet: Sheet, cells: Iterable[Any], decimal: str | None) -> None:
        self.sheet, self.decimal = sheet, decimal
        self.trusts_points = sheet.delimiter != ";"  # to be decimal marks, failing other evidence
        self.marks = evident_marks(cells) if decimal is None else set()

    def read(self, places: Sequence[tuple[Row, int]], what: str) -> list[float | None]:
        """The numbers in these cells, with None for an empty one."""
        marks = self.marks
        if len(marks) > 1:
            marks = evident_marks(row.cell(column) for row, column in places)
        return [self._one(row, row.cell(column), what, marks) for row, column in places]

    def read_loads(self, rows: Sequence[Row], column: int, title: str) -> list[float | None]:
        """A column's loads, which may have one unit. No other column settles what 1.200 is."""
        cells, units = zip(*(without_unit(row.cell(column)) for row in rows), strict=True)
        for row, unit in zip(rows, units, strict=True) if len(set(units) - {""}) > 1 else ():
            if unit not in ("", first := next(filter(None, units))):
                raise self.sheet.error(row, f'"{title}" mixes {first} and {unit}. Use one unit.')
        bare = [Row(row.number, [cell]) for row, cell in zip(rows, cells, strict=True)]
        if self.decimal is None and (own := evident_marks(cells)):
            return [self._one(row, row.cell(0), title, own) for row in bare]
        values = self.read([(row, 0) for row in bare], title)
        for row, value in zip(bare, values, strict=True) if self.decimal is None else ():
            text = row.cell(0)
            if isinstance(text, str) and _GROUPED.fullmatch(text) and abs(value or 0) < 1000:
                if might_be_thousands(cells):
                    raise self.ambiguity(row, text, title)
                message = f'the {title} "{text}" is read as {value:g}.'
                advice = "--decimal says which mark is the decimal one."
                self.sheet.warn("decimal-mark", f"{message} {advice}", row, title)
                break
        return values

    def _one(self, row: Row, cell: Any, what: str, marks: set[str]) -> float | None:
        if cell == "":
            return None
        if isinstance(cell, Real) and not isinstance(cell, bool) and cell == cell:
            number: Any = cell  # a workbook's whole number may be too large for a float
            return float(number) if abs(number) < 1e308 else math.inf * (1 if number > 0 else -1)
        if isinstance(cell, str) and self.decimal != "," and _PLAIN.fullmatch(cell):
            return float(cell)
        text = cell if isinstance(cell, str) and cell.isdecimal() else _tidy(str(cell))
        if text.isdecimal():
            return float(text)
        choices = self.decimal or ".,"
        if self.decimal is None and _GROUPED.fullmatch(text):
            choices = self._settle(row, text, what, marks)
        for mark in choices:
            if (value := _read(text, mark)) is not None:
                return value
        raise self.sheet.error(
            row, f'the {what} "{str(cell)[:40]}" is not a number.', "bad-cell", what
        )

    def _settle(self, row: Row, text: str, what: str, marks: set[str]) -> str:
        if len(marks) == 1:
            return next(iter(marks))
        if not marks and text[-4] == "." and self.trusts_points:
            return "."
        raise self.ambiguity(row, text, what)

    def ambiguity(self, row: Row, text: str, what: str) -> InputError:
        mark, other = text[-4], "," if text[-4] == "." else "."
        return self.sheet.error(
            row,
            f'the {what} "{text}" is ambiguous. If it is {_read(text, other):g}, set --decimal '
            f'"{other}". If it is {_read(text, mark):g}, set --decimal "{mark}".',
            "decimal-mark",
        )

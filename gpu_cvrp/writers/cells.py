"""The cells of a workbook, in which the user's text always stays text."""

import math
import re
from datetime import date, time
from typing import Any

import numpy as np

from ..model.labels import writable

_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
"""A workbook's text has _x000D_ for a carriage return, and so _x005F_ for such an underscore."""
EXACT_DIGITS = 15
"""A number in a spreadsheet keeps so many digits."""


def _has_a_type_of_cell(value: Any) -> bool:
    if isinstance(value, int):
        return abs(value) < 10**EXACT_DIGITS
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, date | time) and not getattr(value, "tzinfo", None)


def cell_of(sheet: Any, value: Any) -> Any:
    value = value.item() if isinstance(value, np.number) else value
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return None
    if _has_a_type_of_cell(value):
        return value
    text = str(value)
    return text_cell(sheet, text) if text.startswith(("=", "#")) else _escaped(text)


def _escaped(text: str) -> str:
    return _LIKE_AN_ESCAPE.sub("_x005F_", writable(text))


def text_cell(sheet: Any, text: str, style: str = "Normal") -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _escaped(text))
    cell.data_type, cell.style = "s", style  # never a formula, or an error
    return cell

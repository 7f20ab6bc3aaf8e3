"""A solution as a workbook."""

import io
import math
import re
from datetime import date, time
from typing import Any

import numpy as np

from ..model.solution import Solution
from ..model.tables import route_table, stop_table, unserved_table
from .solutions import version_for

EXACT_DIGITS = 15
"""Of a number in a spreadsheet."""


def _has_a_type_of_cell(value: Any) -> bool:
    if isinstance(value, int):
        return abs(value) < 10**EXACT_DIGITS
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, date | time) and not getattr(value, "tzinfo", None)


def workbook_of(result: Solution) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell_of(sheet: Any, value: Any) -> Any:
        value = value.item() if isinstance(value, np.number) else value
        if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
            return None
        if _has_a_type_of_cell(value):
            return value
        cell = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "\ufffd", str(value)))
        cell.data_type = "s"  # never a formula
        return cell

    tables = {"Stops": stop_table(result), "Routes": route_table(result)}
    if result.unserved:
        tables["Unserved"] = unserved_table(result)
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator, book.properties.version = "gpu-cvrp", str(version_for(result.instance))
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, column in enumerate(zip(*rows[:200], strict=True), 1):
            width = min(40, 3 + max(len(str(value)) for value in column))
            sheet.column_dimensions[openpyxl.utils.get_column_letter(index)].width = width
        for row in rows:
            sheet.append([cell_of(sheet, value) for value in row])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()

"""A solution as a workbook."""

import io
import logging
import math
import re
from contextlib import suppress
from datetime import date, time
from typing import Any

import numpy as np

from ..model.labels import writable
from ..model.plans.solution import Solution
from ..model.reports.route_sheets import NAVIGATION, RouteSheet, degrees_of, route_sheets
from ..model.reports.tables import Rows, route_table, stop_table, unserved_table
from .layout import version_for

log = logging.getLogger(__name__)

MOST_DRIVERS, MOST_DRIVEN_STOPS = 1000, 20_000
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


def _cell(sheet: Any, value: Any) -> Any:
    value = value.item() if isinstance(value, np.number) else value
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        return None
    if _has_a_type_of_cell(value):
        return value
    text = str(value)
    return _text(sheet, text) if text.startswith(("=", "#")) else _escaped(text)


def _escaped(text: str) -> str:
    return _LIKE_AN_ESCAPE.sub("_x005F_", writable(text))


def _text(sheet: Any, text: str, style: str = "Normal") -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _escaped(text))
    cell.data_type, cell.style = "s", style  # never a formula, or an error
    return cell


def _new_sheet(workbook: Any, title: str, table: Rows, header_row: int = 1) -> Any:
    from openpyxl.utils import get_column_letter

    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = f"A{header_row + 1}"
    for index, column in enumerate(zip(*table[:200], strict=True), 1):
        width = min(40, 3 + max(len(str(value)) for value in column))
        sheet.column_dimensions[get_column_letter(index)].width = width
    return sheet


def _add_driver(workbook: Any, number: int, one: RouteSheet, points: Any) -> None:
    table = [one.header, *(stop.cells for stop in one.stops)]
    sheet = _new_sheet(workbook, f"Route {number}", table, header_row=4)
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.print_title_rows = True, "4:4"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    for row in ([_text(sheet, one.title, "Headline 4")], [_cell(sheet, ", ".join(one.facts))], []):
        sheet.append(row)
    titles = [*one.header, *["map"] * (points is not None)]
    sheet.append([_text(sheet, str(title), "Headline 3") for title in titles])
    for stop in one.stops:
        cells = [_cell(sheet, value) for value in stop.cells]
        if points is not None and not stop.is_a_break:
            cells.append(link := _text(sheet, "navigate", "Hyperlink"))
            link.hyperlink = NAVIGATION.format(*points[stop.place])
        sheet.append(cells)
    sheet.close()  # each holds a file open until then


def workbook_of(solution: Solution) -> bytes:
    import openpyxl

    tables = {"Stops": stop_table(solution), "Routes": route_table(solution)}
    if solution.unserved_ids:
        tables["Unserved"] = unserved_table(solution)
    workbook = openpyxl.Workbook(write_only=True)
    workbook.properties.creator = "gpu-cvrp"
    workbook.properties.version = str(version_for(solution.problem))
    try:
        _add_sheets(workbook, solution, tables)
        workbook.save(file := io.BytesIO())
    except OSError:
        _abandon(workbook)
        raise
    return file.getvalue()


def _abandon(workbook: Any) -> None:
    """An open sheet would try its temporary file again when it is collected, and print why not."""
    for sheet in workbook.worksheets:
        for stream in (sheet._rows, sheet._writer and sheet._writer.xf):
            with suppress(Exception):
                stream.close()


def _add_sheets(workbook: Any, solution: Solution, tables: dict[str, Rows]) -> None:
    for title, rows in tables.items():
        sheet = _new_sheet(workbook, title, rows)
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    if len(solution.routes) > MOST_DRIVERS or len(tables["Stops"]) > MOST_DRIVEN_STOPS:
        log.warning(
            f"Beyond {MOST_DRIVERS:,} routes or {MOST_DRIVEN_STOPS:,} stops, a workbook has no "
            "sheet for each driver."
        )
    else:
        points = degrees_of(solution.problem)
        for number, one in enumerate(route_sheets(solution), 1):
            _add_driver(workbook, number, one, points)

"""A solution as a workbook."""

import io
import logging
from contextlib import suppress
from typing import Any

from ..model.plans.solution import Solution
from ..model.reports.route_sheets import route_sheets
from ..model.reports.tables import Rows, route_table, stop_table, unserved_table
from .cells import cell_of
from .driver_sheet import add_driver, add_styles
from .layout import version_for

log = logging.getLogger(__name__)

MOST_DRIVERS, MOST_DRIVEN_STOPS = 1000, 20_000


def _new_sheet(workbook: Any, title: str, table: Rows) -> Any:
    from openpyxl.utils import get_column_letter

    sheet = workbook.create_sheet(title)
    sheet.freeze_panes = "A2"
    for index, column in enumerate(zip(*table[:200], strict=True), 1):
        width = min(40, 3 + max(len(str(value)) for value in column))
        sheet.column_dimensions[get_column_letter(index)].width = width
    return sheet


def workbook_of(solution: Solution) -> bytes:
    import openpyxl

    tables = {"Stops": stop_table(solution), "Routes": route_table(solution)}
    if solution.unserved_ids:
        tables["Unserved"] = unserved_table(solution)
    workbook = openpyxl.Workbook(write_only=True)
    workbook.properties.creator = "gpu-cvrp"
    workbook.properties.version = str(version_for(solution))
    try:
        _add_sheets(workbook, solution, tables)
        workbook.save(file := io.BytesIO())
    except OSError:
        _abandon(workbook)
        raise
    return file.getvalue()


def workbook_of_table(title: str, rows: Rows) -> bytes:
    import openpyxl

    workbook = openpyxl.Workbook(write_only=True)
    _add_table(workbook, title, rows)
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def _add_table(workbook: Any, title: str, rows: Rows) -> None:
    sheet = _new_sheet(workbook, title, rows)
    for row in rows:
        sheet.append([cell_of(sheet, value) for value in row])


def _abandon(workbook: Any) -> None:
    """An open sheet would try its temporary file again when it is collected, and print why not."""
    for sheet in workbook.worksheets:
        for stream in (sheet._rows, sheet._writer and sheet._writer.xf):
            with suppress(Exception):
                stream.close()


def _add_sheets(workbook: Any, solution: Solution, tables: dict[str, Rows]) -> None:
    for title, rows in tables.items():
        _add_table(workbook, title, rows)
    if len(solution.routes) > MOST_DRIVERS or len(tables["Stops"]) > MOST_DRIVEN_STOPS:
        log.warning(
            f"Beyond {MOST_DRIVERS:,} routes or {MOST_DRIVEN_STOPS:,} stops, a workbook has no "
            "sheet for each driver."
        )
    else:
        add_styles(workbook)
        for route in route_sheets(solution):
            add_driver(workbook, route)

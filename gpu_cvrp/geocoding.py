"""A sheet with the places of its addresses added, for the user to look through and correct."""

from collections import Counter
from pathlib import Path
from typing import Any

from .disk.atomic import require_writable, write_atomically
from .disk.text import read_bytes
from .errors import InputError
from .readers.maps.locating import Placed
from .readers.options import Options
from .readers.roles import ADDED_TITLES
from .readers.tables.addresses import located
from .readers.tables.body import body_of
from .readers.tables.headers import find_orders, sheets_in
from .readers.tables.table import ORDERS, InputTable
from .writers.csv_text import csv_text
from .writers.xlsx import workbook_of_table


def write_geocoded(source: Path, output: Path, options: Options) -> list[Placed]:
    """Write the sheet, and return how each of its addresses was placed."""
    if output.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{output}: the extension must be .csv or .xlsx.")
    require_writable([output], [source, options.map.path])
    sheets = sheets_in(read_bytes(source), str(source), options.encoding)
    sheet, header = find_orders(sheets, str(source), options)
    table = InputTable(
        sheet, *body_of(sheet, header), ORDERS, options.columns, options.ignore_columns
    )
    table = located(table, options, options.columns)
    if table.doubts or not table.placed:
        complaint = f"{source} has no column of addresses. Name it with --column address=TITLE."
        raise InputError("\n".join(table.doubts) or complaint)
    rows = _with_matches(table)
    if output.suffix.lower() == ".xlsx":
        write_atomically(output, workbook_of_table("Orders", rows))
    else:
        text = csv_text(rows)
        write_atomically(output, text if text.isascii() else "\ufeff" + text)
    return table.placed


def _with_matches(table: InputTable) -> list[list[Any]]:
    titles = [column.text for column in table.columns]
    added = [
        end + title for end in Counter(one.end for one in table.placed) for title in ADDED_TITLES
    ]
    titles += [title for title in added if title not in titles]
    rows = {row.number: [row.cell(at) for at in range(len(titles))] for row in table.rows}
    for number, end, _, match in table.placed:
        candidates = "; ".join(
            f"{label} ({north}, {east})" for label, (north, east) in match.candidates
        )
        remark = ": ".join(filter(None, (match.reason, candidates)))
        for title, cell in zip(ADDED_TITLES, (match.label, match.confidence, remark), strict=True):
            rows[number][titles.index(end + title)] = cell
    return [titles, *rows.values()]

"""A sheet with the places of its addresses added, for the user to look through and correct."""

from collections import Counter
from pathlib import Path
from typing import Any

from .disk.atomic import require_writable, write_atomically
from .disk.text import read_bytes
from .errors import InputError
from .readers.guessing.evidence import Context
from .readers.guessing.headers import find_header, sheets_in
from .readers.guessing.tables import guess_places
from .readers.maps.locating import Placed
from .readers.options import Options
from .readers.roles import ADDED_TITLES, ORDERS
from .readers.tables.addresses import locate
from .readers.tables.body import body_of
from .readers.tables.table import InputTable
from .writers.csv_text import csv_text
from .writers.xlsx import workbook_of_table


def write_geocoded(source: Path, output: Path, options: Options) -> list[Placed]:
    """Write the sheet, and return how each of its addresses was placed."""
    if output.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{output}: the extension must be .csv or .xlsx.")
    require_writable([output], [source, options.map.path])
    sheet, header = find_header(
        sheets_in(read_bytes(source), str(source), options), ORDERS, options
    )
    table = InputTable(sheet, *body_of(sheet, header), ORDERS)
    if uses := (options.column_map or {}).get("orders"):
        table.follow(uses)
    table.assign(options.columns, ())
    if table.doubts:
        raise InputError(*table.doubts)
    if not uses:
        guess_places(Context(table, options))
    locate(table, options)
    if not table.placed:
        raise InputError(
            f"{source} has no column of addresses. Name it with --column address=TITLE."
        )
    rows = _with_matches(table)
    if output.suffix.lower() == ".xlsx":
        write_atomically(output, workbook_of_table("Orders", rows))
    else:
        text = csv_text(rows)
        write_atomically(output, text if text.isascii() else "\ufeff" + text)
    return table.placed


def _with_matches(table: InputTable) -> list[list[Any]]:
    titles = [column.text for column in sorted(table.columns, key=lambda one: one.index)]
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

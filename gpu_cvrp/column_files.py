"""The column map as guessed, for the user to correct and to read by."""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from .disk.atomic import write_atomically
from .errors import InputError
from .model.labels import text_of, writable
from .readers.column_map import text_of_map
from .readers.guessing.tables import other_roles
from .readers.options import Options
from .readers.sources import tables_of
from .readers.spreadsheets import Spreadsheets
from .readers.tables.table import Column

MOST_CELLS, LONGEST_CELL = 3, 30
OF_THE_FLAGS = ("missing-column", "ambiguous-title")
"""These doubts are faults of what the user has said, and not of the guess."""


class ColumnMap(dict[str, dict[str, dict[str, Any]]]):
    """The entries of a column file, by table and title. Change them as in any dict."""

    _comments: dict[tuple[str, str], list[str]]

    def __str__(self) -> str:
        return writable(text_of_map(self, getattr(self, "_comments", {})))

    def write(self, path: str | PathLike[str]) -> None:
        """Write the map as a column file."""
        write_atomically(Path(path), str(self))


def columns(source: Any, **keywords: Any) -> ColumnMap:
    """Guess what each column of a file or a DataFrame of orders is, however doubtful.

    The keywords are those of `read`, such as `fleet` and `depots`. The result may be changed, and
    then passed to `read` or `solve` as `column_file`, or be written for the flag --column-file.

    >>> columns("bakery")["orders"]["latitude"]
    {'role': 'lat'}
    """
    return map_of(tables_of(source, **keywords))


def map_of(sheets: Spreadsheets) -> ColumnMap:
    """A column that is in doubt is written as unused, with a warning and a comment."""
    sheets.map_columns(is_lenient=True)
    findings = [(one, table) for table in sheets.tables.values() for one in table.findings]
    if faults := [one for one, _ in findings if one.code in OF_THE_FLAGS]:
        raise InputError(*faults)
    for finding, table in findings:
        table.sheet.say(replace(finding, level="warning", row=None, corrections=()))
    found = ColumnMap()
    found._comments = {}
    for name, table in sheets.tables.items():
        keys = {column: key for key, column in table.by_key().items()}
        listed = [column for column in table.columns if column.text or column.sample]
        found[name] = {keys[column]: column.entry() for column in listed}
        for column in listed:
            found._comments[name, keys[column]] = list(_comments_on(column, sheets.options))
    return found


def _comments_on(column: Column, options: Options) -> Iterator[str]:
    cells = list(dict.fromkeys(text_of(cell)[:LONGEST_CELL] for cell in column.sample))
    yield f"Cells: {' | '.join(cells[:MOST_CELLS])}" if cells else "Its cells are empty."
    if column.is_doubtful:
        yield "IN DOUBT: this column may be a rule. Give it a role, or leave it unused."
    if others := other_roles(column, options):
        yield f"Other candidates: {', '.join(others)}"

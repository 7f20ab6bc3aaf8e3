"""CSV and xlsx files as rows of cells."""

import csv
import io
import logging
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...diagnostics import LOG_LEVELS, Correction, Diagnostic, Level
from ...disk.archive import is_archive, require_modest
from ...disk.text import decode
from ...errors import InputError, TooLargeError
from ...limits import MOST_CELLS, MOST_SHEET_COLUMNS, MOST_SHEET_ROWS, MOST_UNPACKED_BYTES
from .thinning import thinned

log = logging.getLogger(__name__)

DELIMITERS = "\t;,|"
_ESCAPE = re.compile("_x(005F|000[9AD])_")
_TOO_MANY_CELLS = f"is over the limit of {MOST_CELLS:,} cells. A matrix can be .npy."
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Any]  # trimmed text, "" when empty; from xlsx also numbers, dates and booleans

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Sheet:
    source: str
    rows: list[Row]  # without the empty ones
    name: str = ""
    delimiter: str = ""
    ends_abruptly: bool = False  # with no line end after the last row
    subject: str | None = None  # orders, fleet or depots, once it is read as one of them
    is_quiet: bool = False  # while it is only read to try a correction

    def diagnostic(
        self,
        code: str,
        message: str,
        level: Level,
        row: Row | None = None,
        column: str | None = None,
        offers: Iterable[Correction] = (),
    ) -> Diagnostic:
        place = self.source, self.subject, row.number if row else None, column
        return Diagnostic(code, message, level, *place, tuple(offers))

    def error(
        self,
        row: Row | None,
        complaint: str,
        code: str = "bad-row",
        column: str | None = None,
        offers: Iterable[Correction] = (),
    ) -> InputError:
        return InputError(self.diagnostic(code, complaint, "error", row, column, offers))

    def warn(
        self, code: str, message: str, row: Row | None = None, column: str | None = None
    ) -> None:
        self.say(self.diagnostic(code, message, "warning", row, column))

    def note(self, code: str, message: str) -> None:
        self.say(self.diagnostic(code, message, "note"))

    def say(self, diagnostic: Diagnostic) -> None:
        if not self.is_quiet:
            log.log(LOG_LEVELS[diagnostic.level], diagnostic)


def read_sheets(data: bytes, source: str, encoding: str | None = None) -> list[Sheet]:
    """The sheets of a CSV or xlsx file, which is told by what it holds and not by its name."""
    return list(each_sheet(data, source, encoding))


def each_sheet(data: bytes, source: str, encoding: str | None = None) -> Iterable[Sheet]:
    """The same sheets, of which each is read only when it is asked for."""
    if data.startswith(OLD_EXCEL):
        raise InputError(
            f"{source} is an old or encrypted Excel file. Save it as plain xlsx or CSV."
        )
    if is_archive(data):
        return _read_workbook(data, source)
    return [_read_csv(decode(data, source, encoding), source)]


def sheet_of(frame: Any, source: str) -> Sheet:
    """A DataFrame without its index. The header is row 1."""
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return Sheet(source, make_rows(enumerate([frame.columns, *cells], 1), source))


def make_rows(numbered: Iterable[tuple[int, Iterable[Any]]], source: str) -> list[Row]:
    return _filled_rows(((number, _trimmed(values)) for number, values in numbered), source)


def _trimmed(values: Iterable[Any]) -> list[Any]:
    return ["" if one is None else one.strip() if isinstance(one, str) else one for one in values]


def _filled_rows(numbered: Iterable[tuple[int, list[Any]]], source: str) -> list[Row]:
    rows, total = [], 0
    for number, cells in numbered:
        total += len(cells) + 1
        if total > MOST_CELLS:
            raise TooLargeError(f"{source} {_TOO_MANY_CELLS}")
        if len(cells) > MOST_SHEET_COLUMNS and any(cell != "" for cell in cells):
            raise TooLargeError(
                f"{source}, row {number}: {len(cells):,} columns are over the limit of "
                f"{MOST_SHEET_COLUMNS:,}."
            )
        if cells and (cells[0] != "" or any(cell != "" for cell in cells)):
            rows.append(Row(number, cells))
    return rows


def _read_csv(text: str, source: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in DELIMITERS else _find_delimiter(text)
    if text.count(delimiter) > MOST_CELLS:
        raise TooLargeError(f"{source} {_TOO_MANY_CELLS}")
    body = "\n" + text[declared.end() :] if declared else text
    if '" ' in body:  # the csv module takes no spaces after a closing quote
        mark = re.escape(delimiter)
        body = re.sub(rf'(?m)(?<=[^"{mark}\n ]") +(?={mark}|$)', "", body)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        rows = _filled_rows(enumerate(([*map(str.strip, row)] for row in reader), 1), source)
    except csv.Error as error:
        raise InputError(f"{source}, line {reader.line_num}: {error}. Check the quotes.") from None
    return Sheet(source, rows, delimiter=delimiter, ends_abruptly=not text.endswith("\n"))


def _find_delimiter(text: str) -> str:
    """The delimiter that cuts the most lines into equally many cells."""
    sample = re.sub(r'"[^"]*"', "", text[:1_000_000]).split("\n")[:60]

    def regularity(delimiter: str) -> int:
        widths = Counter(line.count(delimiter) for line in sample if delimiter in line)
        return max(widths.values(), default=0)

    best = max(DELIMITERS, key=regularity)
    return best if regularity(best) else " "


def _read_workbook(data: bytes, source: str) -> Iterator[Sheet]:
    import openpyxl

    with _reading_a_workbook(source):
        require_modest(data, source, MOST_UNPACKED_BYTES)
        file = io.BytesIO(thinned(data, source))
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        with _reading_a_workbook(source):
            sheet.reset_dimensions()  # some programs declare too few rows
            rows = make_rows(_values_in(sheet.iter_rows(), source), source)
        label = source if len(book.worksheets) == 1 else f'{source}, sheet "{sheet.title}"'
        yield Sheet(label, rows, sheet.title)


def _values_in(rows: Iterable[Any], source: str) -> Iterator[tuple[int, Any]]:
    for number, cells in enumerate(rows, 1):
        if number > MOST_SHEET_ROWS:
            raise TooLargeError(f"{source} has more rows than a sheet can have.")
        if cells:
            yield number, map(_shown, cells)


@contextmanager
def _reading_a_workbook(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not needed
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        raise InputError(f"{source} is not a readable xlsx workbook ({error}).") from None


def _shown(cell: Any) -> Any:
    """A cell as a spreadsheet shows it. A whole number formatted as 000 is an id such as 007."""
    if isinstance(cell.value, str) and "_x" in cell.value:
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), cell.value)
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value

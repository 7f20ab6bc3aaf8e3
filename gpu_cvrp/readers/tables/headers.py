"""Finding the sheet that holds a table, the row that is its header, and the file's code page."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress

from ...disk.archive import is_archive
from ...errors import InputError
from ...model.labels import text_of
from ..cells.sheets import Row, Sheet, read_sheets
from ..cells.titles import mentions, title_of
from ..cells.words import VOCABULARY, simplify
from ..options import Options
from ..roles import Assignments
from .degrees import angle_of, pair_of
from .ranks import rank_as_id, rank_as_load

log = logging.getLogger(__name__)

FIRST_ROWS, FIRST_COLUMNS = 50, 200
"""A header is looked for within so many rows and columns."""
CODE_PAGES = (
    "cp1252", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1253", "cp1254", "cp874",
)  # fmt: skip
"""Excel saves a CSV file in one of these, depending on the country."""
WHOLE_TITLES: dict[str, list[str]] = VOCABULARY["whole_titles"]
FLEET_SENSES = (
    "vehicle", "capacity", "count", "load", "money", "shift", "skill", "max", "depot", "driver",
    "name", "key", "type", "available", "start", "end", "window", "reload",
)  # fmt: skip


def sheets_in(data: bytes, source: str, encoding: str | None) -> list[Sheet]:
    return read_sheets(data, source, encoding or _encoding_by_titles(data, source))


def columns_titled(header: Row, title: str) -> list[int]:
    """The columns with exactly this title, or else with one that differs only in its spelling."""
    for form in (text_of, simplify):
        wanted = form(title.strip())
        found = [k for k, cell in enumerate(header.cells) if cell != "" and form(cell) == wanted]
        if found:
            return found
    return []


def wholly_titled(titles: Sequence[object], kind: str) -> list[int]:
    """The places of the titles that name this role best, and say nothing else."""
    simple = [simplify(title) for title in titles]
    for names in WHOLE_TITLES.get(kind, ()):
        if found := [at for at, title in enumerate(simple) if title in names.split()]:
            return found
    return []


def _certain(row: Row, assignments: Assignments) -> int:
    """How many columns a row names beyond doubt. The demand counts twice."""
    kinds = {role.kind for role, title in assignments if columns_titled(row, title)}
    kinds |= {kind for kind in WHOLE_TITLES if wholly_titled(row.cells, kind)}
    return len(kinds) + ("demand" in kinds)


def _texts(row: Row) -> list[str]:
    return [cell[:80] for cell in row.cells[:FIRST_COLUMNS] if isinstance(cell, str) and cell]


def _has_places(row: Row) -> bool:
    def has(sense: str) -> bool:
        return any(mentions(title, sense) for title in _texts(row))

    return (has("lat") and has("lon")) or (has("x") and has("y")) or has("coordinates")


def _has_addresses(row: Row) -> bool:
    return any(
        title_of(text).is_only("address", "street", "delivery")
        and title_of(text).has("address", "street")
        for text in _texts(row)
    )


def _holds_values(row: Row) -> bool:
    return any(angle_of(cell) or pair_of(cell) for cell in row.cells[:FIRST_COLUMNS])


def _is_mostly_text(row: Row) -> bool:
    return 2 * sum(bool(angle_of(cell)) for cell in row.cells[:FIRST_COLUMNS]) <= len(_texts(row))


def _likely(row: Row) -> int:
    """How much a row looks like the header of orders, by the words within its cells."""
    titles = _texts(row)
    if len(titles) < 2 or not _is_mostly_text(row):
        return 0
    has_load = any(rank_as_load(title) is not None for title in titles)
    return (
        2 * _has_places(row)
        + _has_addresses(row)
        + 2 * has_load
        + any(rank_as_id(t) is not None for t in titles)
    )


def _header_of_places(sheet: Sheet, assignments: Assignments) -> Row | None:
    """The one of the first rows that names the most columns, if any names enough."""
    rows = sheet.rows[:FIRST_ROWS]
    scores = [(_certain(row, assignments), _likely(row)) for row in rows]
    if fitting := [at for at, score in enumerate(scores) if max(score) >= 2]:
        return rows[max(fitting, key=lambda at: (sum(scores[at]), scores[at]))]
    return None


def _fleet_titles(row: Row, assignments: Assignments) -> int:
    """How much a row looks like the header of a fleet. A capacity counts three times."""
    titles = [title_of(text) for text in _texts(row) if not re.search(r"\d\d|^\d", text)]
    known = sum(title.has(*FLEET_SENSES) + 2 * title.has("capacity") for title in titles)
    known += 3 * sum(bool(columns_titled(row, title)) for _, title in assignments)
    return known * (not _holds_values(row))


def _header_of_fleet(sheet: Sheet, assignments: Assignments) -> Row | None:
    """A title above the table has one cell, so a row with several is preferred."""
    rows = [row for row in sheet.rows[:FIRST_ROWS] if _fleet_titles(row, assignments)]
    return max(
        rows, key=lambda row: (len(_texts(row)) > 1, _fleet_titles(row, assignments)), default=None
    )


def _encoding_by_titles(data: bytes, source: str) -> str | None:
    """The code page in which a table's header makes more sense, if it is not Unicode."""

    def known(encoding: str) -> int:
        lines = data[:2000].decode(encoding, "replace").splitlines()[:5]
        titles = [title for line in lines for title in re.split(r"[,;\t|]", line)]
        senses = ("lat", "lon", "coordinates", "demand", *FLEET_SENSES)
        return sum(mentions(title, *senses) for title in titles if not title.isascii())

    if data[:2000].isascii() or is_archive(data) or b"\0" in data[:2000]:
        return None
    with suppress(UnicodeError):
        data.decode()
        return None
    best = max(CODE_PAGES, key=known)
    if known(best) < max(known(CODE_PAGES[0]), known("utf-8")) + 2:
        return None
    log.info(f"{source} is read as {best}, in which its header makes sense.")
    return best


def _names(sheets: list[Sheet]) -> str:
    return ", ".join(f'"{sheet.name}"' for sheet in sheets)


def subject_of(sheet: Sheet, name: str) -> str | None:
    """Whether a sheet of this name holds "orders", a "fleet" or "depots", if one can tell."""
    rows, title = sheet.rows[:FIRST_ROWS], title_of(re.sub(r"\.\w{3,4}$", "", name))
    header, fleets = _header_of_places(sheet, ()), _header_of_fleet(sheet, ())
    is_called = not title.has("order")
    has_capacity = fleets and any(mentions(text, "capacity") for text in _texts(fleets))
    has_places = any(map(_has_places, rows)) or any(map(_has_addresses, rows))
    if fleets and ((is_called and title.has("vehicle")) or (has_capacity and not has_places)):
        return "fleet"
    if header and is_called and title.is_only("depot") and title.has("depot"):
        return "depots"
    return "orders" if header and has_places else None


def find_orders(sheets: list[Sheet], source: str, options: Options) -> tuple[Sheet, Row]:
    """The sheet of orders, and its header."""
    names, assignments = _names(sheets), options.columns
    if options.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        if not sheets:
            raise InputError(f'{source} has no sheet "{options.sheet}". Its sheets: {names}.')

    def strength(pair: tuple[Sheet, Row]) -> tuple[bool, ...]:
        sheet, header = pair
        has_places = options.matrix is None and _has_places(header)
        is_of_others = title_of(sheet.name).is_only("depot", "vehicle") and sheet.name != ""
        return has_places, not is_of_others, _certain(header, assignments) >= 2

    headed = [(sheet, row) for sheet in sheets if (row := _header_of_places(sheet, assignments))]
    best = [pair for pair in headed if strength(pair) == max(map(strength, headed))]
    if len(best) > 1:
        raise InputError(
            f"{source} has orders on several sheets. Choose among {names} with --sheet."
        )
    if len(sheets) > 1 and best:
        log.info(f'{source}: the orders are on "{best[0][0].name}". --sheet chooses among {names}.')
    return best[0] if best else _words_above_numbers(sheets, source, "id, x, y, demand")


def find_fleet(sheets: list[Sheet], source: str, assignments: Assignments) -> tuple[Sheet, Row]:
    """The sheet of vehicles, and its header."""
    headed = {
        at: row for at, one in enumerate(sheets) if (row := _header_of_fleet(one, assignments))
    }
    with_capacity = [
        at for at, row in headed.items() if any(mentions(text, "capacity") for text in _texts(row))
    ]
    called = [at for at in headed if mentions(sheets[at].name, "vehicle")]
    found = called or with_capacity or list(headed)
    if len(found) > 1:
        raise InputError(
            f'{source} must hold one table of vehicles. Call its sheet "fleet", or remove the '
            f"others among {_names(sheets)}."
        )
    if not found:
        return _words_above_numbers(sheets, source, "name, count, capacity")
    return sheets[found[0]], headed[found[0]]


def find_depots(sheets: list[Sheet], source: str, assignments: Assignments) -> tuple[Sheet, Row]:
    """The sheet of depots, and its header."""
    sheets = [sheet for sheet in sheets if mentions(sheet.name, "depot")] or sheets
    headed = [(sheet, row) for sheet in sheets if (row := _header_of_places(sheet, assignments))]
    if len(headed) > 1:
        raise InputError(f'{source} must hold one table of depots. Call its sheet "depots".')
    return headed[0] if headed else _words_above_numbers(sheets, source, "id, lat, lon")


def _words_above_numbers(sheets: list[Sheet], source: str, example: str) -> tuple[Sheet, Row]:
    sheet = next((sheet for sheet in sheets if sheet.rows), None)
    if sheet is None:
        raise InputError(f"{source} is empty.")
    if titled := next(filter(_has_addresses, sheet.rows[:FIRST_ROWS]), None):
        return sheet, titled
    first = next((at for at, row in enumerate(sheet.rows[:FIRST_ROWS]) if _holds_values(row)), 0)
    if first > 0 and len(_texts(sheet.rows[first - 1])) > 1:
        return sheet, sheet.rows[first - 1]
    start = ", ".join(map(text_of, sheet.rows[0].cells))[:80]
    complaint = f'no header such as "{example}" was found; the table starts "{start}".'
    raise sheet.error(sheet.rows[0], f"{complaint} Add a row of titles above the values.")

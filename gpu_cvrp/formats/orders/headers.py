"""Finding the sheet of orders and its header, and the titles that a role may have."""

import logging
import re
from collections.abc import Mapping
from contextlib import suppress

from ...disk.archive import is_archive
from ...errors import InputError
from ...model.labels import text_of
from ..options import Options
from ..sheets import Row, Sheet
from ..titles import simplify
from .degrees import angle_of, pair_of
from .vocabulary import NAMES, mentions, rank_as_id, rank_as_load

log = logging.getLogger(__name__)

FIRST_ROWS = 50
CODE_PAGES = (
    "cp1252",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "cp1251",
    "cp1250",
    "cp1253",
    "cp1254",
    "cp874",
)
"""In which Excel saves a CSV file, by country."""


def titled(row: Row, role: str, named: Mapping[str, str]) -> list[int]:
    """The columns that a flag names for the role, or else those with its best whole title."""
    if role in named:
        for form in (text_of, simplify):
            wanted = form(named[role].strip())
            if found := [
                k for k, cell in enumerate(row.cells) if cell != "" and form(cell) == wanted
            ]:
                return found
        return []
    taken = {column for other in named for column in titled(row, other, named)}
    titles = {k: simplify(cell) for k, cell in enumerate(row.cells) if k not in taken}
    for names in NAMES.get(role, ()):
        if found := [column for column, title in titles.items() if title in names.split()]:
            return found
    return []


def has_role(row: Row, role: str, named: Mapping[str, str]) -> bool:
    return role in named or bool(titled(row, role, named))


def _certain(row: Row, named: Mapping[str, str]) -> int:
    return sum((1 + (role == "demand")) * bool(titled(row, role, named)) for role in NAMES)


def _texts(row: Row) -> list[str]:
    return [cell[:80] for cell in row.cells[:200] if isinstance(cell, str) and cell]


def _has_places(row: Row) -> bool:
    def has(sense: str) -> bool:
        return any(mentions(title, sense) for title in _texts(row))

    return (has("lat") and has("lon")) or (has("x") and has("y")) or has("coordinates")


def _holds_values(row: Row) -> bool:
    return any(angle_of(cell) or pair_of(cell) for cell in row.cells[:200])


def _likely(row: Row) -> int:
    titles = _texts(row)
    if len(titles) < 2 or 2 * sum(bool(angle_of(cell)) for cell in row.cells[:200]) > len(titles):
        return 0
    has_load = any(rank_as_load(title) is not None for title in titles)
    return 2 * _has_places(row) + 2 * has_load + any(rank_as_id(t) is not None for t in titles)


def _header_of(sheet: Sheet, named: Mapping[str, str]) -> Row | None:
    """Among the first rows, the one that names the most columns, if any names enough."""
    rows = sheet.rows[:FIRST_ROWS]
    scores = [(_certain(row, named), _likely(row)) for row in rows]
    if fitting := [at for at, score in enumerate(scores) if max(score) >= 2]:
        return rows[max(fitting, key=lambda at: (sum(scores[at]), scores[at]))]
    return None


def encoding_by_titles(data: bytes, source: str) -> str | None:
    """For a table that is not Unicode: the code page in which its header makes more sense."""

    def known(encoding: str) -> int:
        lines = data[:2000].decode(encoding, "replace").splitlines()[:5]
        titles = [title for line in lines for title in re.split(r"[,;\t|]", line)]
        senses = ("lat", "lon", "coordinates", "demand", "load", "key", "name")
        return sum(mentions(t, sense) for t in titles if not t.isascii() for sense in senses)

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


def choose_sheet(sheets: list[Sheet], source: str, options: Options) -> tuple[Sheet, Row]:
    names, named = ", ".join(f'"{sheet.name}"' for sheet in sheets), options.columns
    if options.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == options.sheet.casefold()]
        if not sheets:
            raise InputError(f'{source} has no sheet "{options.sheet}". Its sheets: {names}.')

    def strength(pair: tuple[Sheet, Row]) -> tuple[bool, bool]:
        return options.matrix is None and _has_places(pair[1]), _certain(pair[1], named) >= 2

    headed = [(sheet, row) for sheet in sheets if (row := _header_of(sheet, named))]
    best = [pair for pair in headed if strength(pair) == max(map(strength, headed))]
    if len(best) > 1:
        raise InputError(
            f"{source} has orders on several sheets. Choose among {names} with --sheet."
        )
    if len(headed) > 1:
        log.info(f'{source}: the orders are on "{best[0][0].name}". --sheet chooses among {names}.')
    return best[0] if best else _words_above_numbers(sheets, source)


def _words_above_numbers(sheets: list[Sheet], source: str) -> tuple[Sheet, Row]:
    sheet = next((sheet for sheet in sheets if sheet.rows), None)
    if sheet is None:
        raise InputError(f"{source} is empty.")
    first = next((at for at, row in enumerate(sheet.rows[:FIRST_ROWS]) if _holds_values(row)), 0)
    if first > 0 and len(_texts(sheet.rows[first - 1])) > 1:
        return sheet, sheet.rows[first - 1]
    start = ", ".join(map(text_of, sheet.rows[0].cells))[:80]
    raise sheet.error(
        sheet.rows[0],
        f'no header such as "id, x, y, demand" was found; the table starts "{start}". '
        "Add one, or name the columns with --id-column, --demand-column and the like.",
    )

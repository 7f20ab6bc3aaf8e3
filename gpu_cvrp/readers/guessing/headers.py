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
from ..roles import FLEET, ORDERS, Assignments, Subject
from ..tables.degrees import angle_of, pair_of
from ..tables.table import columns_titled

log = logging.getLogger(__name__)

FIRST_ROWS, FIRST_COLUMNS = 50, 200
"""A header is looked for within so many rows and columns."""
CODE_PAGES = (
    "cp1252", "gb18030", "cp932", "cp949", "cp950", "cp1251", "cp1250", "cp1253", "cp1254", "cp874",
)  # fmt: skip
"""Excel saves a CSV file in one of these, depending on the country."""
WHOLE_TITLES: dict[str, list[str]] = VOCABULARY["whole_titles"]
Headed = tuple[Sheet, Row]
EXAMPLES = {
    "orders": "id, x, y, demand",
    "fleet": "name, count, capacity",
    "depots": "id, lat, lon",
}
SENSES = {"orders": "order", "fleet": "vehicle", "depots": "depot"}
FLEET_SENSES = (
    "vehicle", "capacity", "count", "load", "money", "shift", "skill", "max", "depot", "driver",
    "name", "key", "type", "available", "start", "end", "window", "reload",
)  # fmt: skip


ABOUT_ONE_ITEM = ("id", "no", "nr", "code", "type", "class", "unit", "uom")
"""A title that ends in one of these, such as "Weight class", holds no amounts."""
PICKUP_RANK = 3


def is_pickup(text: str) -> bool:
    """Whether the title begins or ends with a word for goods that are collected."""
    words = [own for own in title_of(text).senses_by_word if not own & {"a unit", "a number"}]
    return any(senses & {"pickup", "return"} for senses in words[:1] + words[-1:])


def rank_as_load(text: str) -> int | None:
    """How likely a title is to name the load. A smaller rank is likelier."""
    title = title_of(text)
    is_about_one = title.words[:1] == ("unit",) or "".join(title.words[-1:]) in ABOUT_ONE_ITEM
    is_a_number_of_one = title.has("key", "number sign") and title.has("one load")
    if is_about_one or is_a_number_of_one or title.has("no load", "capacity", "duration"):
        return None
    for rank, sense in enumerate(("demand", "load", "vague load")):
        if title.has(sense):
            return PICKUP_RANK if is_pickup(text) else rank
    return None


def sheets_in(data: bytes, source: str, options: Options) -> list[Sheet]:
    stated = {title for uses in (options.column_map or {}).values() for title in uses}
    return read_sheets(data, source, options.encoding or _encoding_by_titles(data, source, stated))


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
        + any(
            mentions(t, "key", "number sign", "name") and not mentions(t, "no key") for t in titles
        )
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


def _encoding_by_titles(data: bytes, source: str, stated: set[str]) -> str | None:
    """The code page in which a table's header makes more sense, if it is not Unicode."""

    def known(encoding: str) -> int:
        lines = data[:2000].decode(encoding, "replace").splitlines()[:5]
        titles = [title for line in lines for title in re.split(r"[,;\t|]", line)]
        senses = ("lat", "lon", "coordinates", "demand", *FLEET_SENSES)
        titles = [title.strip(' "') for title in titles if not title.isascii()]
        return sum(2 * (one in stated) if stated else mentions(one, *senses) for one in titles)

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


def find_header(
    sheets: list[Sheet], subject: Subject, options: Options, is_lenient: bool = False
) -> Headed:
    """The sheet that holds a table, and its header. If `is_lenient`, any row of words will do."""
    source = sheets[0].source.removesuffix(f', sheet "{sheets[0].name}"')
    if subject is ORDERS and (wanted := options.sheet) is not None:
        if not (named := [one for one in sheets if one.name.casefold() == wanted.casefold()]):
            raise InputError(f'{source} has no sheet "{wanted}". Its sheets: {_names(sheets)}.')
        sheets = named
    if uses := (options.column_map or {}).get(subject.name):
        return _header_with(set(uses), sheets, source, subject)
    if subject is ORDERS:
        found = _find_orders(sheets, source, options)
    else:
        find = _find_fleet if subject is FLEET else _find_depots
        found = find(sheets, source, options.assignments(subject))
    return found or _words_above_numbers(sheets, source, EXAMPLES[subject.name], is_lenient)


def _header_with(titles: set[str], sheets: list[Sheet], source: str, subject: Subject) -> Headed:
    """The row with the most of a column file's titles. A sheet's own name settles a tie."""
    counts = [
        (
            len(titles.intersection(map(text_of, row.cells))),
            mentions(sheet.name, SENSES[subject.name]),
            sheet,
            row,
        )
        for sheet in sheets
        for row in sheet.rows[:FIRST_ROWS]
    ]
    count, is_named, sheet, header = max(
        counts, key=lambda one: one[:2], default=(0, 0, sheets[0], Row(1, []))
    )
    if not count:
        raise InputError(
            f"{source} has none of the titles that the column file has in [{subject.name}]."
        )
    if any(one[:2] == (count, is_named) and one[2] is not sheet for one in counts):
        raise InputError(f"{source} has those titles on several sheets. Choose one with --sheet.")
    return sheet, header


def _find_orders(sheets: list[Sheet], source: str, options: Options) -> Headed | None:
    names, assignments = _names(sheets), options.columns

    def strength(pair: Headed) -> tuple[bool, ...]:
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
        best[0][0].note("sheet", f"the orders are on this sheet. --sheet chooses among {names}.")
    return best[0] if best else None


def _find_fleet(sheets: list[Sheet], source: str, assignments: Assignments) -> Headed | None:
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
    return (sheets[found[0]], headed[found[0]]) if found else None


def _find_depots(sheets: list[Sheet], source: str, assignments: Assignments) -> Headed | None:
    sheets = [sheet for sheet in sheets if mentions(sheet.name, "depot")] or sheets
    headed = [(sheet, row) for sheet in sheets if (row := _header_of_places(sheet, assignments))]
    if len(headed) > 1:
        raise InputError(f'{source} must hold one table of depots. Call its sheet "depots".')
    return headed[0] if headed else None


def _words_above_numbers(
    sheets: list[Sheet], source: str, example: str, is_lenient: bool
) -> Headed:
    sheet = next((sheet for sheet in sheets if sheet.rows), None)
    if sheet is None:
        raise InputError(f"{source} is empty.")
    if titled := next(filter(_has_addresses, sheet.rows[:FIRST_ROWS]), None):
        return sheet, titled
    first = next((at for at, row in enumerate(sheet.rows[:FIRST_ROWS]) if _holds_values(row)), 0)
    if first > 0 and len(_texts(sheet.rows[first - 1])) > 1:
        return sheet, sheet.rows[first - 1]
    if is_lenient and not _holds_values(sheet.rows[0]):
        return sheet, max(sheet.rows[:FIRST_ROWS], key=lambda row: len(_texts(row)) > 1)
    start = ", ".join(map(text_of, sheet.rows[0].cells))[:80]
    complaint = f'no header such as "{example}" was found; the table starts "{start}".'
    raise sheet.error(sheet.rows[0], f"{complaint} Add a row of titles above the values.")

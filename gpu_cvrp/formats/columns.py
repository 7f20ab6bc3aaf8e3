"""Recognising the columns of a table of orders."""

import logging
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..model.labels import text_of
from .sheets import Row, Sheet

log = logging.getLogger(__name__)

NAMES = {
    # Names in one string rank alike, and an earlier string wins.
    "id": (
        "id", "customerid orderid stopid nodeid locationid clientid custid siteid",
        "customerno custno customernumber orderno ordernumber no nr number code ref reference",
        "customer client node stop", "name customername", "order location site label",
    ),
    "x": ("x", "xcoord xcoordinate coordx xpos posx easting"),
    "y": ("y", "ycoord ycoordinate coordy ypos posy northing"),
    "lat": ("latitude lat",),
    "lon": ("longitude lon lng long",),
    "demand": (
        "demand demands",
        "quantity qty load weight volume amount units pallets boxes parcels size orderquantity kg",
    ),
    "marker": ("depot isdepot", "type nodetype stoptype kind role"),
}  # fmt: skip
UNSUPPORTED = {
    "time windows": r".*timewindow.*|.*window.*|tw(start|end|early|late|open|close|from|to)?|"
    r"(ready|due|start|end|open|opening|close|closing)time|ready|due(date)?|(earliest|latest).*",
    "pickups and backhauls": r"pickups?(demand|quantity|qty|amount)?|backhauls?",
    "service times by customer": r"service(time|duration|minutes)?",
}
NOT_READ = r"(vehicle)?capacity|vehicles|priority|prize"


@dataclass
class Columns:
    header: Row
    titles: list[str]
    of: dict[str, int]  # by role


def simplify(title: object) -> str:
    """Without case, accents, punctuation or a unit in brackets."""
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", text_of(title))
    return "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if c.isalnum())


def _matches(row: Row, role: str, named: Mapping[str, str]) -> list[int]:
    if role in named:
        for form in (text_of, simplify):
            wanted = form(named[role].strip())
            if found := [
                k for k, cell in enumerate(row.cells) if cell != "" and form(cell) == wanted
            ]:
                return found
        return []
    taken = {column for other in named for column in _matches(row, other, named)}
    titles = {k: simplify(cell) for k, cell in enumerate(row.cells) if k not in taken}
    for names in NAMES[role]:
        if found := [column for column, title in titles.items() if title in names.split()]:
            return found
    return []


def has_role(row: Row, role: str, named: Mapping[str, str]) -> bool:
    return role in named or bool(_matches(row, role, named))


def find_header(sheet: Sheet, named: Mapping[str, str]) -> Row | None:
    """Among the first rows, the one that names the most columns, if it names two or the demand."""

    def recognised(row: Row) -> int:
        return sum((1 + (role == "demand")) * bool(_matches(row, role, named)) for role in NAMES)

    best = max(sheet.rows[:50], key=recognised, default=None)
    return best if best is not None and recognised(best) >= 2 else None


def recognise(
    sheet: Sheet, header: Row, named: Mapping[str, str], ignored: Sequence[str]
) -> Columns:
    titles = [text_of(cell) for cell in header.cells]
    skip = {simplify(title) for title in ignored}
    visible = Row(header.number, ["" if simplify(title) in skip else title for title in titles])
    listing = ", ".join(f'"{title}"' for title in titles if title)
    of = {}
    for role in NAMES:
        found = _matches(visible, role, named)
        if len(found) > 1 and role != "marker":
            both = " and ".join(f'"{titles[column]}"' for column in found)
            way_out = f"Choose with --{role}-column, or rename one."
            raise sheet.error(header, f"{both} could each be the {role}. {way_out}")
        if found:
            of[role] = found[0]
        elif role in named or role == "demand":
            wanted = f'column "{named[role]}"' if role in named else "demand column"
            raise sheet.error(header, f"no {wanted} among {listing}. Name it with --{role}-column.")
    _choose_coordinates(sheet, header, of, named)
    for column, title in enumerate(visible.cells):
        if column not in of.values():
            _check_unread(sheet, header, column, title)
    return Columns(header, titles, of)


def _choose_coordinates(
    sheet: Sheet, header: Row, of: dict[str, int], named: Mapping[str, str]
) -> None:
    pairs = [pair for pair in (("lat", "lon"), ("x", "y")) if set(pair) & set(named)]
    pairs = pairs or [pair for pair in (("lat", "lon"), ("x", "y")) if set(pair) <= set(of)]
    if len(pairs) > 1:
        raise sheet.error(
            header,
            "there are both x/y and latitude/longitude. Choose with --x-column or --lat-column.",
        )
    for role in ("lat", "lon", "x", "y"):
        if not pairs or role not in pairs[0]:
            of.pop(role, None)
        elif role not in of:
            raise sheet.error(header, f"no {role} column. Name it with --{role}-column.")


def _check_unread(sheet: Sheet, header: Row, column: int, title: str) -> None:
    """A column that would change the problem must not pass in silence."""
    name = simplify(title)
    if not any(
        row.cell(column) not in ("", "0", 0) for row in sheet.rows if row.number > header.number
    ):
        return
    for feature, pattern in UNSUPPORTED.items():
        if re.fullmatch(pattern, name):
            raise sheet.error(
                header,
                f'column "{title}" suggests {feature}, which are not supported. '
                f'To solve without them, add --ignore-column "{title}".',
            )
    if re.fullmatch(NOT_READ, name) or name in " ".join(NAMES["demand"]).split():
        log.warning(
            f'{sheet.source}: column "{title}" is carried along but does not affect the routes.'
        )

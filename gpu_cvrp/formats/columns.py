"""Recognising the columns of a table of orders."""

import logging
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from ..model.labels import text_of
from .options import TIME_ROLES, Options
from .rich.constraints import Constraint, Context, find_constraints, is_pickup
from .rich.fleet import Fleet
from .rich.titles import columns_for_load, load_unit_of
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
NOT_READ = r"(vehicle)?capacity|vehicles"


@dataclass
class Columns:
    header: Row
    titles: list[str]
    of: dict[str, int]  # by role
    loads: dict[str, int]  # by name, the demand first; none if vehicles carry nothing
    constraints: list[Constraint]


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


def recognise(sheet: Sheet, header: Row, options: Options, fleet: Fleet | None) -> Columns:
    named, ignored = options.columns, options.ignore_columns
    titles = [text_of(cell) for cell in header.cells]
    skip = {simplify(title) for title in ignored}
    visible = Row(header.number, ["" if simplify(title) in skip else title for title in titles])
    listing = ", ".join(f'"{title}"' for title in titles if title)
    capacity = options.problem.get("capacity")
    names = list(capacity) if isinstance(capacity, dict) else fleet.loads if fleet else []
    if len(names) == 1 and not capacity and not columns_for_load(names[0], visible.cells):
        names = [""]  # a fleet's only capacity, such as "Capacity (kg)", is for the demand
    of, loads = {}, {name: _load_column(sheet, visible, name) for name in names if name}
    for role in (*NAMES, *(role for role in TIME_ROLES if role in named)):
        others = Row(
            header.number, ["" if k in loads.values() else t for k, t in enumerate(visible.cells)]
        )
        found = _matches(others if role == "demand" else visible, role, named)
        if role == "demand" and loads and "" not in names and role not in named:
            continue
        if len(found) > 1 and role != "marker":
            both = " and ".join(f'"{titles[column]}"' for column in found)
            way_out = f"Choose with --{role}-column, or rename one."
            if role == "demand":
                way_out += " For several loads, give each its --capacity NAME=AMOUNT."
            raise sheet.error(header, f"{both} could each be the {role}. {way_out}")
        if found:
            of[role] = found[0]
        elif role in named or (role == "demand" and (capacity or names or not options.rich)):
            wanted = f'column "{named[role]}"' if role in named else "demand column"
            flag = f"--{role.replace('_', '-')}-column"
            raise sheet.error(header, f"no {wanted} among {listing}. Name it with {flag}.")
    if "demand" in of and loads and "" not in names:
        raise sheet.error(header, "--demand-column is for a capacity that names no column.")
    loads = {name: loads[name] if name else of["demand"] for name in names}
    loads = loads or ({"": of["demand"]} if "demand" in of else {})
    _choose_coordinates(sheet, header, of, named)
    timed = {of.pop(role): role for role in TIME_ROLES if role in of}
    taken = {*of.values(), *loads.values()}
    rest = {
        column: title for column, title in enumerate(visible.cells) if title and column not in taken
    }
    skills = {simplify(skill) for skill in fleet.skills} if fleet else None
    context = Context(timed, skills, bool(options.rich.get("allow_unserved")))
    for column, title in rest.items():
        _check_unread(sheet, header, column, title)
    return Columns(header, titles, of, loads, find_constraints(sheet, header, rest, context))


def _load_column(sheet: Sheet, header: Row, name: str) -> int:
    """Columns of pickups have the load's name too."""
    titles = [title if title == name or not is_pickup(title) else "" for title in header.cells]
    if len(found := columns_for_load(name, titles)) != 1:
        listing = ", ".join(f'"{titles[k]}"' for k in found or range(len(titles)) if titles[k])
        raise sheet.error(
            header,
            f'the vehicles have a capacity for "{name}", which needs one column among {listing}. '
            "Use its title, or leave the fleet's column out with --ignore-column.",
        )
    units = load_unit_of(name), load_unit_of(titles[found[0]])
    if all(units) and units[0] != units[1]:
        raise sheet.error(
            header, f'"{titles[found[0]]}" and its capacity, in {units[0]}, need one unit.'
        )
    return found[0]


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
    if re.fullmatch(NOT_READ, name) or name in " ".join(NAMES["demand"]).split():
        log.warning(
            f'{sheet.source}: column "{title}" is carried along but does not affect the routes.'
        )

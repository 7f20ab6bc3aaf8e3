"""Which rows of the orders are depots, and which depots lie outside that table."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...model.amounts import name_some
from ...model.problems.records import Depot
from ..cells.titles import is_total, means, mentions
from ..cells.words import answer_of, simplify
from ..options import Options
from ..roles import HOME_ROLES
from .degrees import angle_of, pair_of
from .order_fields import CONSTRAINT_ROLES
from .outliers import MOST_NAMED, as_x_and_y
from .places import Coordinates, Point, point_of
from .table import InputTable

_LIKE_DEPOT = re.compile(r"(?i)[\W_]*d.{1,2}p")
"""Any spelling of "depot" begins so, which spares a closer look at most names."""
RETURNS = ("end", "finish", "return", "back", "home", "ziel", "ende", "retour", "fin")
"""A last row with one of these names, at the depot's place, is the way back."""
OUTSIDE = "If the table holds only orders, give the depot's place with --depot-at LAT,LON."


class OrderRows(NamedTuple):
    """What is known of the rows of the orders before the depots are."""

    table: InputTable
    names: list[str]
    has_goods: list[bool]
    places: Coordinates | None


class Depots(NamedTuple):
    rows: list[int]
    outside: list[Depot]  # with their places as `location`; one with no id yet has the id ""
    repeated: Sequence[int] = ()  # rows that only list a depot again
    moved_to: Point | None = None  # where --depot-at puts the only depot among the rows


def find_depots(
    rows: OrderRows, options: Options, outside: list[Depot], homes: Collection[str]
) -> Depots:
    """`outside` are the depots of other tables, and `homes` the names of the fleet's depots."""
    sheet, point, home = rows.table.sheet, _point_given(rows, options), _home(rows)
    reason, found = _by_clues(rows, options.depot, may_guess=not (point or home or outside))
    listed = {one.id for one in outside}
    idle = [at for at, has_goods in enumerate(rows.has_goods) if not has_goods]
    again = [at for at in idle if rows.names[at] in listed]
    named = [at for at in idle if rows.names[at] in homes and at not in found]
    if reason.startswith("it is the first row") and named and rows.names[0] not in homes:
        found = []
    reasons = dict.fromkeys(found, reason) | dict.fromkeys(named, "the fleet starts there")
    found = sorted(set(reasons) - set(again))
    if not found:
        return Depots([], _outside_only(rows, options, outside, point, home), again)
    repeated = _repeated(rows, found)
    found = [at for at in found if at not in repeated]
    for at in found[:MOST_NAMED]:
        row, which = rows.table.rows[at], "the" if len(found) + len(outside) == 1 else "a"
        sheet.note(
            "depot", f'{which} depot is "{rows.names[at]}" (row {row.number}): {reasons[at]}.'
        )
    if len(found) > MOST_NAMED:
        sheet.note("depot", f"{len(found) - MOST_NAMED:,} more rows are depots.")
    for at in repeated:
        sheet.note("depot", f"row {rows.table.rows[at].number} lists the depot again.")
    if point and len(found) > 1:
        raise sheet.error(
            None, f"there are {len(found)} depots, and --depot-at is for one.", "depot"
        )
    if rows.places and point and point != rows.places.points[found[0]]:
        sheet.warn("depot", f'--depot-at moves "{rows.names[found[0]]}" to {point}.')
    if rows.places and home and home not in [point, *(rows.places.points[at] for at in found)]:
        sheet.warn("depot", f"every row also holds the place {home}, which no route visits.")
    return Depots(found, outside, [*repeated, *again], point)


def _point_given(rows: OrderRows, options: Options) -> Point | None:
    source = rows.table.sheet.source
    if options.depot_at is None:
        return None
    if rows.places is None:
        raise InputError(f"{source} has no coordinates for --depot-at to go with.")
    given = options.depot_at
    if options.map is not None and isinstance(given, str) and pair_of(given) is None:
        from .addresses import depot_at_address

        return depot_at_address(given, options, rows.table.sheet)
    return as_x_and_y(
        point_of(options.depot_at, rows.places.on_globe), rows.places, rows.table.sheet
    )


def _outside_only(
    rows: OrderRows, options: Options, outside: list[Depot], point: Point | None, home: Point | None
) -> list[Depot]:
    name = "" if options.depot is None else str(options.depot)
    if point or (home and not outside):
        why = "--depot-at says" if point else "every row says"
        place = point or home
        rows.table.sheet.note(
            "depot", f"all rows are orders, and the depot is where {why}: {place}."
        )
        return [Depot(name, place), *outside]
    if name and name not in [one.id for one in outside]:
        if options.matrix is None or rows.places is not None:
            raise _no_depot(rows, options)
        return [Depot(name), *outside]
    if not outside:
        raise _no_depot(rows, options)
    return outside


def _home(rows: OrderRows) -> Point | None:
    columns = [rows.table.column_for(kind) for kind in HOME_ROLES]
    if rows.places is None or not rows.places.on_globe or not all(columns):
        return None
    north, east = (next(filter(None, map(angle_of, one.cells))).degrees for one in columns if one)
    return north, east


def _by_clues(rows: OrderRows, chosen: object, may_guess: bool) -> tuple[str, list[int]]:
    table, marked = rows.table, _marked(rows)
    if chosen is not None:
        given = [at for at, name in enumerate(rows.names) if name == str(chosen)]
        for at in set(marked) - set(given):
            table.sheet.warn("depot", f'beside --depot, "{rows.names[at]}" counts as a customer.')
        return "--depot says so", given
    naming = table.showing("name") + table.having("id")
    called = sorted({
        at for column in naming for at, cell in enumerate(column.cells)
        if isinstance(cell, str) and _LIKE_DEPOT.match(cell) and simplify(cell) == "depot"
    })  # fmt: skip
    idle = [at for at, has_goods in enumerate(rows.has_goods) if not has_goods and may_guess]
    named = [at for at in idle if any(mentions(one.cells[at], "depot") for one in naming)]
    first = [0] * (0 in idle[:1])
    clues = {
        "it is marked as the depot": marked,
        "it is called depot": called,
        "it is the first row and has no demand. If it is an order, add --depot-at": first,
        "it has no demand and the name of a depot": named,
    }
    return next(((reason, found) for reason, found in clues.items() if found), ("", []))


def _marked(rows: OrderRows) -> list[int]:
    """A word such as warehouse marks a depot only with no demand, since it might be a customer."""
    table, marked = rows.table, set[int]()
    for column in table.having("type", "is_depot"):
        is_a_question = column.kind == "is_depot"
        for at, cell in enumerate(column.cells):
            mark, answer = simplify(cell), answer_of(cell) if is_a_question else False
            if answer or mark == "depot" or (not rows.has_goods[at] and means(mark, "depot")):
                marked.add(at)
            elif answer is None and mark not in ("", "customer"):
                complaint = f"{column} must be yes or no: orders cannot choose a depot."
                raise column.error(table.rows[at], complaint, column.offer("note"))
    return sorted(marked)


def _repeated(rows: OrderRows, depots: list[int]) -> list[int]:
    """Rows with a depot's place and no demand, and with its id, its mark, or a name such as "end".

    One with hours of its own is not the same depot.
    """
    cells, constraints = rows.table.rows, rows.table.having(*CONSTRAINT_ROLES)
    points: Sequence[object] = rows.places.points if rows.places else rows.names

    def repeats(at: int, first: int) -> bool:
        name, is_last = rows.names[at], at == len(cells) - 1
        is_named = name == rows.names[first] or at in depots
        is_named |= is_last and (simplify(name) in RETURNS or mentions(name, "depot"))
        return is_named and all(
            cells[at].cell(one.index) in ("", cells[first].cell(one.index)) for one in constraints
        )

    firsts = {points[at]: at for at in reversed(depots)}
    later = (at for at, point in enumerate(points) if firsts.get(point, at) < at)
    return [at for at in later if not rows.has_goods[at] and repeats(at, firsts[points[at]])]


def _no_depot(rows: OrderRows, options: Options) -> InputError:
    sheet = rows.table.sheet
    outside = OUTSIDE if rows.places and rows.places.on_globe else OUTSIDE.replace("LAT,LON", "X,Y")
    if rows.places is None:
        outside = "If the table holds only orders, --depot LABEL names the depot in the matrix."
    if options.depot is not None:
        complaint = f'--depot "{options.depot}" is not the id of any row.'
        return sheet.error(None, f"{complaint} {outside}", "no-depot")
    pairs = zip(rows.names, rows.has_goods, strict=True)
    idle = [name for name, has_goods in pairs if not has_goods and not is_total(name)]
    inside = f" If it is a row with no demand ({name_some(idle)}), name it with --depot ID."
    complaint = 'no row is marked or called "depot", and the first has a demand.'
    return sheet.error(None, f"{complaint} {outside}{inside * bool(idle)}", "no-depot")

"""Which rows are depots, and the depot that is outside the table."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...model.amounts import name_some
from ..options import Options
from ..rich.constraints import NO, YES, way_out
from ..sheets import Sheet
from ..titles import simplify
from .columns import Columns
from .degrees import angle_of
from .places import Places, Point, point_of
from .vocabulary import means, mentions

log = logging.getLogger(__name__)

RETURNS = ("end", "finish", "return", "back", "home", "ziel", "ende", "retour", "fin")
OUTSIDE = "If the table holds only orders, give the depot's place with --depot-at LAT,LON."


class Table(NamedTuple):
    sheet: Sheet
    columns: Columns
    names: list[str]
    has_goods: list[bool]
    places: Places | None


class Depots(NamedTuple):
    rows: list[int]  # none if it is outside the table
    repeated: Sequence[int] = ()  # rows that only list one of them again
    point: Point | None = None  # where the user has put it


def find_depots(table: Table, options: Options) -> Depots:
    source, point = table.sheet.source, None
    if options.depot_at is not None:
        if table.places is None:
            raise InputError(f"{source} has no coordinates for --depot-at to go with.")
        point = point_of(options.depot_at, table.places.on_globe)
    home = _home(table)
    reason, rows = _by_clues(table, options.depot, may_guess=not (point or home))
    if not rows:
        if point or home:
            why = "--depot-at says" if point else "every row says"
            point = point or home
            log.info(f"{source}: all rows are orders, and the depot is where {why}: {point}.")
        elif options.depot is None or options.matrix is None or table.places is not None:
            raise _no_depot(table, options)
        return Depots([], point=point)
    repeated = _repeated(table, rows)
    rows = [at for at in rows if at not in repeated]
    for at in rows:
        row, which = table.columns.rows[at], "the" if len(rows) == 1 else "a"
        log.info(f'{source}: {which} depot is "{table.names[at]}" (row {row.number}): {reason}.')
    for at in repeated:
        log.info(f"{source}: row {table.columns.rows[at].number} lists the depot again.")
    if point and len(rows) > 1:
        raise InputError(f"{source} has {len(rows)} depots, and --depot-at is for one.")
    if table.places and point and point != table.places.points[rows[0]]:
        log.warning(f'{source}: --depot-at moves "{table.names[rows[0]]}" to {point}.')
    if table.places and home and home not in [point, *(table.places.points[at] for at in rows)]:
        log.warning(f"{source}: every row also holds the place {home}, which no route visits.")
    return Depots(rows, repeated, point)


def _home(table: Table) -> Point | None:
    if table.columns.home is None or table.places is None or not table.places.on_globe:
        return None
    north, east = (
        next(filter(None, (angle_of(row.cell(column)) for row in table.columns.rows))).degrees
        for column in table.columns.home
    )
    return north, east


def _by_clues(table: Table, chosen: object, may_guess: bool) -> tuple[str, list[int]]:
    columns, marked = table.columns, _marked(table)
    if chosen is not None:
        given = [at for at, name in enumerate(table.names) if name == str(chosen)]
        for at in set(marked) - set(given):
            name = table.names[at]
            log.warning(f'{table.sheet.source}: beside --depot, "{name}" counts as a customer.')
        return "--depot says so", given
    naming = [
        k for k, title in enumerate(columns.titles) if simplify(title) in ("name", "customername")
    ]
    naming += [columns.of["id"]] if "id" in columns.of else []
    called = [
        at for at, row in enumerate(columns.rows)
        if any(simplify(row.cell(k)) == "depot" for k in naming)
    ]  # fmt: skip
    naming += [k for k, title in enumerate(columns.titles) if mentions(title, "name")]
    idle = [at for at, has_goods in enumerate(table.has_goods) if not has_goods and may_guess]
    clues = {
        "it is marked as the depot": marked,
        "it is called depot": called,
        "it is the first row and has no demand. If it is an order, add --depot-at": [0]
        * (0 in idle[:1]),
        "it has no demand and the name of a depot": [
            at for at in idle if any(mentions(columns.rows[at].cell(k), "depot") for k in naming)
        ],
    }
    return next(((reason, rows) for reason, rows in clues.items() if rows), ("", []))


def marks_of(columns: Columns) -> list[str]:
    """Each row's type, if there is such a column."""
    marker = columns.of.get("marker")
    return [] if marker is None else [simplify(row.cell(marker)) for row in columns.rows]


def _marked(table: Table) -> list[int]:
    """A word such as warehouse marks a depot only with no demand, since it might be a customer."""
    if not (marks := marks_of(table.columns)):
        return []
    title = table.columns.titles[table.columns.of["marker"]]
    if "depot" not in simplify(title):
        return [
            at
            for at, mark in enumerate(marks)
            if mark == "depot" or (not table.has_goods[at] and means(mark, "depot"))
        ]
    for row, mark in zip(table.columns.rows, marks, strict=True):
        if mark not in {*YES, *NO, "depot", "customer"}:
            raise table.sheet.error(
                row, f'"{title}" must be yes or no: orders cannot choose a depot. {way_out(title)}'
            )
    return [at for at, mark in enumerate(marks) if mark in {*YES, "depot"}]


def _repeated(table: Table, depots: list[int]) -> list[int]:
    """Rows with a depot's place and no demand, and with its id, its mark, or a name such as "end".

    One with hours of its own is not the same depot.
    """
    rows = table.columns.rows
    points: Sequence[object] = table.places.points if table.places else table.names

    def repeats(at: int, first: int) -> bool:
        name, last = table.names[at], at == len(rows) - 1
        is_named = name == table.names[first] or at in depots
        is_named |= last and (simplify(name) in RETURNS or mentions(name, "depot"))
        return is_named and all(
            rows[at].cell(one.column) in ("", rows[first].cell(one.column))
            for one in table.columns.constraints
        )

    firsts = {points[at]: at for at in reversed(depots)}
    return [
        at
        for at, point in enumerate(points)
        if firsts.get(point, at) < at and not table.has_goods[at] and repeats(at, firsts[point])
    ]


def _no_depot(table: Table, options: Options) -> InputError:
    outside = OUTSIDE.replace(
        "LAT,LON", "LAT,LON" if table.places and table.places.on_globe else "X,Y"
    )
    if table.places is None:
        outside = "If the table holds only orders, --depot LABEL names the depot in the matrix."
    if options.depot is not None:
        complaint = f'--depot "{options.depot}" is not the id of any row'
        return InputError(f"{table.sheet.source}: {complaint}. {outside}")
    idle = [name for name, has in zip(table.names, table.has_goods, strict=True) if not has]
    inside = f" If it is a row with no demand ({name_some(idle)}), name it with --depot ID."
    return InputError(
        f'{table.sheet.source}: no row is marked or called "depot", and the first has a demand. '
        f"{outside}{inside * bool(idle)}"
    )

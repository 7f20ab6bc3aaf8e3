"""Giving coordinates to the rows that have only an address."""

import logging
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.amounts import at_most
from ...model.labels import text_of
from ..cells.sheets import Row
from ..cells.times import is_blank
from ..maps.geocoder import GIVEN, Match
from ..maps.locating import Locator, Placed
from ..maps.readings import Address
from ..options import Options
from ..roles import ADDED_TITLES, ADDRESS_ROLES, Assignments, Role
from .axes import GLOBE, PLANE, mentioning
from .contacts import find_contacts
from .degrees import angle_of, pair_of
from .table import Column, InputTable
from .two_ends import is_of_the_pickup

log = logging.getLogger(__name__)

MOST_NAMED = 20
AXIS_TITLES = {"lat": "latitude", "lon": "longitude"}


class End(NamedTuple):
    """The columns of one address in each row, and those that hold its coordinates."""

    prefix: str  # of the titles that are added for it
    parts: list[Column]
    axes: list[int]  # two columns, or one that holds both

    def address_in(self, row: Row) -> Address:
        def joined(*roles: str) -> str:
            cells = (
                row.cell(one.index) for role in roles for one in self.parts if one.contact == role
            )
            return ", ".join(text_of(cell) for cell in cells if not is_blank(cell))

        lines = [text_of(row.cell(one.index)) for one in self.parts if one.contact == "address"]
        lines = [line for line in lines if not is_blank(line)]
        lines[:1] = [f"{line} {joined('house_number')}".strip() for line in lines[:1]]
        return Address(", ".join(lines), joined("postcode"), joined("town"))

    def point_in(self, row: Row) -> Any:
        """The row's own coordinates, None if it has none, and () if they cannot be read."""
        cells = [row.cell(at) for at in self.axes]
        if all(map(is_blank, cells)):
            return None
        angles = list(map(angle_of, cells)) if cells[1:] else pair_of(cells[0]) or [None]
        return tuple(angle.degrees for angle in angles if angle) if all(angles) else ()


def _may_hold(column: Column, axis: str) -> bool:
    return column.title.has(axis) and bool(not column.sample or mentioning([column], axis))


def _ends_of(table: InputTable, titles: list[Any]) -> Iterator[End]:
    """The delivery's end, and the pickup's where rows have both. New axes join the titles."""
    parts = [one for one in table.titled if one.contact in ADDRESS_ROLES]
    theirs = [one for one in parts if is_of_the_pickup(one)]
    sides = (
        {"": parts}
        if len(theirs) in (0, len(parts))
        else {"": [one for one in parts if one not in theirs], "pickup ": theirs}
    )
    for prefix, own in sides.items():
        if not any(one.contact == "address" for one in own):
            continue
        free = [
            one for one in table.free if len(sides) == 1 or is_of_the_pickup(one) == bool(prefix)
        ]
        role = prefix.replace(" ", "_")
        axes = [
            table.having(role + kind) or [one for one in free if _may_hold(one, kind)]
            for kind in GLOBE
        ]
        both = table.having(role + "coordinates") or [
            one for one in free if one.title.has("coordinates") and one.mostly(pair_of)
        ]
        if all(axes) and axes[0] != axes[1]:
            yield End(prefix, own, [columns[0].index for columns in axes])
        elif both:
            yield End(prefix, own, [both[0].index])
        else:
            titles += [prefix + title for title in AXIS_TITLES.values()]
            yield End(prefix, own, [len(titles) - 2, len(titles) - 1])


def located(table: InputTable, options: Options, assignments: Assignments) -> InputTable:
    """The table again, with the coordinates that the map has for its addresses."""
    if options.map is None or table.doubts or all(map(table.wholly_titled, PLANE)):
        return table
    find_contacts(table)
    titles = [table.header.cell(column.index) for column in table.columns]
    ends, rows, placed = list(_ends_of(table, titles)), [], list[Placed]()
    marks = [
        next((one.index for one in table.titled if one.text == title), None)
        for title in ADDED_TITLES
    ]
    with Locator(options.map, options.pins) as locator:
        for row in table.rows:
            cells = [row.cell(at) for at in range(len(titles))]
            for end in (one for one in ends if one.address_in(row).text):
                said = None if end.prefix or None in marks[:2] else text_of(cells[marks[0] or 0])
                address, given = end.address_in(row), end.point_in(row)
                match = locator.match(address, given, said)
                placed.append(Placed(row.number, end.prefix, address, match))
                if given is None and match.point:
                    values: Any = match.point if end.axes[1:] else [_as_a_pair(match.point)]
                    for at, value in zip(end.axes, values, strict=True):
                        cells[at] = value
            rows.append(Row(row.number, cells))
    table.is_superseded = True
    again = InputTable(
        table.sheet,
        Row(table.header.number, titles),
        rows,
        table.subject,
        assignments,
        options.ignore_columns,
    )
    again.placed, again.added = placed, len(titles) - len(table.columns)
    for old, new in zip(table.columns, again.columns, strict=False):
        if old.contact in ADDRESS_ROLES[1:] or old.index in marks:
            new.role, new.contact = new.role or Role("note"), old.contact
    return again


def _as_a_pair(point: tuple[float, float]) -> str:
    """With its hemispheres, a pair is read rightly whichever axis the column has first."""
    north, east = point
    return f"{abs(north):.6f} {'NS'[north < 0]}, {abs(east):.6f} {'EW'[east < 0]}"


def in_words(address: Address, match: Match) -> str:
    if match.point is not None:
        return f'"{address}" is {match.confidence}: {match.reason}. It is put at {match.label}.'
    names = " or ".join(
        f"{label} ({north:.5f}, {east:.5f})" for label, (north, east) in match.candidates
    )
    return f'"{address}" is {match.confidence}: {match.reason}.' + f" It may be {names}." * bool(
        names
    )


def counted(placed: list[Placed]) -> str:
    counts = Counter(one.match.confidence for one in placed)
    return ", ".join(f"{count:,} {name}" for name, count in counts.most_common())


def require_placed(table: InputTable) -> None:
    """Say how the addresses were found. One error names all that have no place."""
    numbers, source = {row.number for row in table.rows}, table.sheet.source
    placed = [one for one in table.placed if one.row in numbers]
    lines = {
        is_placed: [
            f"{source}, row {one.row}: {in_words(one.address, one.match)}"
            for one in placed if one.match.reason and (one.match.point is not None) == is_placed
        ]
        for is_placed in (True, False)
    }  # fmt: skip
    if any(one.match.confidence != GIVEN for one in placed):
        log.info(f"{source}: the addresses are {counted(placed)}.")
    for line in at_most(lines[True], 5 * MOST_NAMED):
        log.warning(line)
    if lines[False]:
        advice = (
            f"{len(lines[False]):,} address(es) have no sure place. Correct them, or give them "
            "coordinates. gpu-cvrp geocode --map FILE writes a sheet for that."
        )
        raise InputError("\n".join([*at_most(lines[False], MOST_NAMED), advice]))


def depot_at_address(text: str, options: Options) -> tuple[float, float]:
    with Locator(options.map, options.pins) as locator:
        match = locator.match(address := Address(text), None, None)
    if match.point is None:
        raise InputError(
            f"--depot-at {in_words(address, match)} Correct it, or give the coordinates."
        )
    if match.reason:
        log.warning(f"--depot-at {in_words(address, match)}")
    return match.point

"""Giving coordinates to the rows that have only an address."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...diagnostics import Diagnostic
from ...errors import InputError
from ...model.labels import text_of
from ..cells.sheets import Row, Sheet
from ..cells.times import is_blank
from ..maps.geocoder import GIVEN, Match
from ..maps.locating import Locator, Placed
from ..maps.readings import Address
from ..options import Options
from ..roles import ADDRESS_ROLES, PLANE, Role
from .degrees import angle_of, pair_of
from .table import Column, InputTable

MOST_NAMED, MOST_UNSURE = 20, 100
AXIS_TITLES = {"lat": "latitude", "lon": "longitude"}


class End(NamedTuple):
    """The columns of one address in each row, and those that hold its coordinates."""

    prefix: str  # of the titles that are added for it
    parts: list[Column]
    axes: list[Column]  # two columns, or one that holds both

    def address_in(self, row: Row) -> Address:
        def cells(role: str) -> list[str]:
            own = (row.cell(one.index) for one in self.parts if one.shown == role)
            return [text_of(cell) for cell in own if not is_blank(cell)]

        lines, numbers, codes, towns = map(cells, ADDRESS_ROLES)
        lines[:1] = [" ".join([line, *numbers]) for line in lines[:1]]
        return Address(*map(", ".join, (lines, codes, towns)))

    def point_in(self, row: Row) -> Any:
        """The row's own coordinates, None if it has none, and () if they cannot be read."""
        cells = [row.cell(one.index) for one in self.axes]
        if all(map(is_blank, cells)):
            return None
        angles = list(map(angle_of, cells)) if cells[1:] else pair_of(cells[0]) or [None]
        return tuple(angle.degrees for angle in angles if angle) if all(angles) else ()


def _ends_of(table: InputTable) -> Iterator[End]:
    """The delivery's end, and the pickup's where rows have both. Axes that lack are added."""
    for prefix in ("", "pickup "):
        parts = [
            one for one in table.showing(*ADDRESS_ROLES) if (one.end == "pickup") == bool(prefix)
        ]
        side = prefix.replace(" ", "_")
        if any(one.shown == "address" for one in parts):
            axes = table.having(side + "coordinates") or [
                table.column_for(side + kind) or table.add_column(prefix + title, Role(side + kind))
                for kind, title in AXIS_TITLES.items()
            ]
            yield End(prefix, parts, axes)


def locate(table: InputTable, options: Options) -> None:
    """Fill in the coordinates that the map has for the table's addresses."""
    if table.having(*PLANE) or not (ends := list(_ends_of(table))):
        return
    matched, rows = table.column_for("matched_address"), []
    with Locator(options.map, options.pins) as locator:
        for row in table.rows:
            cells = [row.cell(at) for at in range(len(table.columns))]
            for end in (one for one in ends if one.address_in(row).text):
                said = text_of(cells[matched.index]) if matched and not end.prefix else None
                address, given = end.address_in(row), end.point_in(row)
                match = locator.match(address, given, said)
                table.placed.append(Placed(row.number, end.prefix, address, match))
                if given is None and match.point:
                    values: Any = match.point if end.axes[1:] else [_as_a_pair(match.point)]
                    for column, value in zip(end.axes, values, strict=True):
                        cells[column.index] = value
            rows.append(Row(row.number, cells))
    table.rows = rows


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
    rows, sheet = {row.number: row for row in table.rows}, table.sheet
    placed = [one for one in table.placed if one.row in rows]
    if any(one.match.confidence != GIVEN for one in placed):
        sheet.note("addresses", f"the addresses are {counted(placed)}.")
    unsure = [one for one in placed if one.match.reason and one.match.point]
    for one in unsure[:MOST_UNSURE]:
        sheet.warn("unsure-address", in_words(one.address, one.match), rows[one.row])
    if unsure[MOST_UNSURE:]:
        sheet.warn("unsure-address", f"{len(unsure) - MOST_UNSURE:,} more addresses are unsure.")
    if lost := [one for one in placed if one.match.reason and not one.match.point]:
        faults = [
            sheet.diagnostic("unplaced-address", in_words(address, match), "error", rows[row])
            for row, _, address, match in lost[:MOST_NAMED]
        ]
        advice = (
            f"{len(lost):,} address(es) have no sure place. Correct them, or give them "
            "coordinates. gpu-cvrp geocode --map FILE writes a sheet for that."
        )
        raise InputError(*faults, Diagnostic("unplaced-address", advice))


def depot_at_address(text: str, options: Options, sheet: Sheet) -> tuple[float, float]:
    with Locator(options.map, options.pins) as locator:
        match = locator.match(address := Address(text), None, None)
    if match.point is None:
        raise InputError(
            f"--depot-at {in_words(address, match)} Correct it, or give the coordinates."
        )
    if match.reason:
        sheet.warn("unsure-address", f"--depot-at {in_words(address, match)}")
    return match.point

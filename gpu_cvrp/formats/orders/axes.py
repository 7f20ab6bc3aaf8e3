"""Which columns say where an order is."""

import logging
from functools import partial

from .candidates import MEANINGS, Candidates
from .degrees import angle_of, is_precise, pair_of
from .vocabulary import mentions

log = logging.getLogger(__name__)

GLOBE, PLANE = ("lat", "lon"), ("x", "y")


def find_axes(table: Candidates, has_matrix: bool) -> dict[str, int]:
    """A pair of roles, or "coordinates" for both in one cell, or none."""
    pairs = [pair for pair in (GLOBE, PLANE) if set(pair) & set(table.flagged)]
    if "coordinates" in table.flagged:
        if pairs:
            raise table.error("--coordinates-column holds both axes, so name no other.")
        return {"coordinates": table.flagged["coordinates"]}
    pairs = pairs or [pair for pair in (GLOBE, PLANE) if all(map(table.whole, pair))]
    if len(pairs) > 1:
        raise table.error(
            "there are both x/y and latitude/longitude. Choose with --x-column or --lat-column."
        )
    columns_of = partial(_columns_of, table, has_matrix)
    for pair in pairs or (GLOBE, PLANE):
        found = {role: columns_of(role) for role in pair}
        is_clear = all(len(columns) == 1 for columns in found.values())
        if all(found.values()) and found[pair[0]] != found[pair[1]]:
            if is_clear or pairs or not has_matrix:
                return {role: table.only(role, columns) for role, columns in found.items()}
        elif pairs:
            role = next((role for role in pair if not found[role]), pair[0])
            if found[role]:  # both flags name one column
                return {"coordinates": found[role][0]}
            raise table.missing(role, f"{MEANINGS.get(role, role)} column")
    return _in_one_cell(table, has_matrix) or ({} if has_matrix else _by_values(table))


def find_home(table: Candidates) -> tuple[int, int] | None:
    """Other coordinates that are the same in every row, such as "Ship-From": the depot's."""
    lat, lon = (
        [column for column in _mentioning(table, role) if _is_constant(table, column)]
        for role in GLOBE
    )
    return (lat[0], lon[0]) if len(lat) == len(lon) == 1 and lat != lon else None


def _is_constant(table: Candidates, column: int) -> bool:
    return len(table.rows) > 1 and len({str(row.cell(column)) for row in table.rows} - {""}) == 1


def _mentioning(table: Candidates, role: str) -> list[int]:
    def fits(cell: object) -> bool:
        angle = angle_of(cell)
        return angle is not None and (role in PLANE or abs(angle.degrees) <= 180)

    return [k for k, title in table.free.items() if mentions(title, role) and table.mostly(k, fits)]


def _columns_of(table: Candidates, has_matrix: bool, role: str) -> list[int]:
    if found := table.whole(role):
        return found
    found = _mentioning(table, role)
    if has_matrix:  # where coordinates only serve for maps, a gap in them must not stop the run
        found = [k for k in found if all(angle_of(row.cell(k)) for row in table.rows)]
    # "Breite" may also be a parcel's width.
    precise = [k for k in found if any(is_precise(angle_of(cell)) for cell in table.sample(k))]
    found = precise if role in GLOBE and (precise or has_matrix) else found
    return [column for column in found if not _is_constant(table, column)] or found


def _in_one_cell(table: Candidates, has_matrix: bool) -> dict[str, int]:
    def is_titled(title: str) -> bool:
        has_both = any(all(mentions(title, role) for role in pair) for pair in (GLOBE, PLANE))
        return has_both or mentions(title, "coordinates")

    def is_evident(column: int) -> bool:
        pairs = filter(None, map(pair_of, table.sample(column)))
        return any(all(map(is_precise, pair)) for pair in pairs)

    found = [
        column
        for column, title in table.free.items()
        if table.mostly(column, pair_of) and (is_titled(title) or is_evident(column))
    ]
    found = [column for column in found if not _is_constant(table, column)] or found
    if has_matrix and not (len(found) == 1 and all(pair_of(r.cell(found[0])) for r in table.rows)):
        return {}
    return {"coordinates": table.only("coordinates", found)} if found else {}


def _by_values(table: Candidates) -> dict[str, int]:
    """Two columns of precise numbers that lie close together, whatever their titles."""
    found = {}
    for column in table.free:
        angles = [angle_of(cell) for cell in table.sample(column)]
        values = sorted(angle.degrees for angle in angles if angle)
        if table.mostly(column, lambda cell: is_precise(angle_of(cell))):
            quarter = len(values) // 4
            if values[-1 - quarter] - values[quarter] < 10:
                found[column] = values[len(values) // 2]
    if len(found) > 2:
        raise table.error(
            f"{table.listing(found)} could each be a coordinate. "
            "Choose with --lat-column and --lon-column, or --x-column and --y-column."
        )
    if len(found) < 2:
        return {}
    lat, lon = sorted(found, key=lambda k: abs(found[k]) > 90 or mentions(table.titles[k], "lon"))
    log.warning(
        f'{table.sheet.source}: by their values, "{table.titles[lat]}" is taken as the latitude '
        f'and "{table.titles[lon]}" as the longitude. --lat-column and --lon-column, or --x-column '
        "and --y-column, say otherwise."
    )
    return {"lat": lat, "lon": lon}

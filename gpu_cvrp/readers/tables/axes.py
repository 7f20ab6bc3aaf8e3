"""Which columns say where an order or a depot is."""

import logging

from ..roles import Role
from .degrees import angle_of, is_precise, pair_of
from .table import Column, InputTable, listing, set_of

log = logging.getLogger(__name__)

GLOBE, PLANE = ("lat", "lon"), ("x", "y")
AXES = (*GLOBE, *PLANE, "coordinates")
HOME = {"lat": "depot's latitude", "lon": "depot's longitude"}
"""The roles of coordinates that are the same in every row."""
WIDEST_REGION_DEGREES = 10


def find_axes(table: InputTable, has_matrix: bool) -> None:
    """Give their roles to a pair of columns, or to one that holds both axes, or to none."""
    pairs = [pair for pair in (GLOBE, PLANE) if table.having(*pair)]
    if table.having("coordinates"):
        if pairs:
            table.refuse("--coordinates-column holds both axes, so name no other.")
        return
    pairs = pairs or [pair for pair in (GLOBE, PLANE) if all(map(table.wholly_titled, pair))]
    if len(pairs) > 1:
        both = [table.wholly_titled(kind)[0] for kind in (*GLOBE, *PLANE)]
        flags = f"{table.flag('lat', both[0])} or {table.flag('x', both[2])}"
        table.refuse(f"there are both x/y and latitude/longitude. Choose with {flags}.", *both)
        return
    for pair in pairs or (GLOBE, PLANE):
        found = {kind: _columns_for(table, kind, has_matrix) for kind in pair}
        is_clear = all(len(columns) == 1 for columns in found.values())
        if all(found.values()) and found[pair[0]] != found[pair[1]]:
            if is_clear or pairs or not has_matrix:
                for kind, columns in found.items():
                    table.take(kind, columns)
                return
        elif pairs:
            kind = next((kind for kind in pair if not found[kind]), pair[0])
            table.refuse(
                f"no {table.subject.roles[kind]} column among {listing(table.titled)}. "
                f"Name it with {table.flag_for(kind)}."
            )
            return
    if in_one_cell := _with_pairs(table, has_matrix):
        table.take("coordinates", in_one_cell)
    elif not has_matrix:
        _take_by_values(table)


def find_home(table: InputTable) -> None:
    """Further coordinates that are the same in every row, such as "Ship-From", are the depot's."""
    found = {kind: list(filter(is_constant, mentioning(table.free, kind))) for kind in GLOBE}
    if len(found["lat"]) == len(found["lon"]) == 1 and found["lat"] != found["lon"]:
        for kind, (column,) in found.items():
            column.role = Role(HOME[kind])


def is_constant(column: Column) -> bool:
    is_likely = len(column.table.rows) > 1 and len(set(map(str, column.sample))) == 1
    return is_likely and len(set_of(column)) == 1


def mentioning(columns: list[Column], kind: str) -> list[Column]:
    """The columns whose titles name this axis, and whose cells could be on it."""

    def fits(cell: object) -> bool:
        angle = angle_of(cell)
        return angle is not None and (kind in PLANE or abs(angle.degrees) <= 180)

    return [column for column in columns if column.title.has(kind) and column.mostly(fits)]


def _columns_for(table: InputTable, kind: str, has_matrix: bool) -> list[Column]:
    if found := table.wholly_titled(kind):
        return found
    found = mentioning(table.free, kind)
    if has_matrix:  # where coordinates only serve for maps, a gap in them must not stop the run
        found = [column for column in found if all(map(angle_of, column.cells))]
    # "Breite" may also be a parcel's width.
    precise = [one for one in found if any(is_precise(angle_of(cell)) for cell in one.sample)]
    found = precise if kind in GLOBE and (precise or has_matrix) else found
    return [column for column in found if not is_constant(column)] or found


def _with_pairs(table: InputTable, has_matrix: bool) -> list[Column]:
    """The columns that hold both axes in each cell."""

    def is_titled(column: Column) -> bool:
        has_both = any(all(map(column.title.has, pair)) for pair in (GLOBE, PLANE))
        return has_both or column.title.has("coordinates")

    def is_evident(column: Column) -> bool:
        pairs = filter(None, map(pair_of, column.sample))
        return any(all(map(is_precise, pair)) for pair in pairs)

    found = [
        one for one in table.free if one.mostly(pair_of) and (is_titled(one) or is_evident(one))
    ]
    found = [column for column in found if not is_constant(column)] or found
    if has_matrix and not (len(found) == 1 and all(map(pair_of, found[0].cells))):
        return []
    return found


def _take_by_values(table: InputTable) -> None:
    """Two columns of precise numbers that lie close together are degrees, whatever their titles."""
    medians = {}
    for column in table.free:
        if column.mostly(lambda cell: is_precise(angle_of(cell))):
            values = sorted(angle.degrees for angle in map(angle_of, column.sample) if angle)
            quarter = len(values) // 4
            if values[-1 - quarter] - values[quarter] < WIDEST_REGION_DEGREES:
                medians[column] = values[len(values) // 2]
    flags = "{} and {}, or {} and {}".format(*map(table.flag_for, (*GLOBE, *PLANE)))
    if len(medians) > 2:
        table.refuse(
            f"{listing(medians)} could each be a coordinate. Choose with {flags}.", *medians
        )
    elif len(medians) == 2:
        lat, lon = sorted(medians, key=lambda one: abs(medians[one]) > 90 or one.title.has("lon"))
        lat.role, lon.role = Role("lat"), Role("lon")
        log.warning(
            f"{table.sheet.source}: by their values, {lat} is taken as the latitude and {lon} as "
            f"the longitude. {flags}, say otherwise."
        )


def require_places(table: InputTable) -> None:
    """Without a matrix, a table needs coordinates."""
    if table.having(*AXES) or table.doubts:
        return
    addresses = [column for column in table.titled if column.title.has("address")]
    flags = "{} and {} if they are degrees, or {} and {} on a plane".format(
        *map(table.flag_for, (*GLOBE, *PLANE))
    )
    if addresses:
        table.refuse(
            f"there are addresses ({listing(addresses)}) but no coordinates. To look them up, "
            "add --map REGION.osm.pbf, and if need be --column address=TITLE."
        )
    else:
        table.refuse(
            f"there are no coordinates among {listing(table.titled)}. Name them with {flags}, or "
            "add --matrix."
        )

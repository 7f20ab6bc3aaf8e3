"""Reading the coordinates of a table's rows."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from ...limits import LARGEST_NUMBER
from ...model.labels import text_of
from ..cells.numbers import NumberReader
from ..cells.sheets import Row
from ..roles import AXES, ORDER_ROLES
from .degrees import Angle, angle_of, pair_of
from .table import Column, InputTable

BOUNDS = {"lat": 90, "lon": 180}
Point = tuple[float, float]


class Coordinates(NamedTuple):
    points: list[Point]
    on_globe: bool


def read_places(table: InputTable, names: list[str], reader: NumberReader) -> Coordinates | None:
    """Each row's coordinates, or None if the table has none."""
    sheet, rows = table.sheet, table.rows
    of = {kind: column for kind in AXES if (column := table.column_for(kind))}
    axes: Sequence[Any]
    if "coordinates" in of:
        roles, axes = _from_pairs(of["coordinates"])
    elif "lat" in of:
        roles = ("lat", "lon")
        axes = [[read_degrees(of[role], row, role, reader) for row in rows] for role in roles]
    elif "x" in of:
        roles = ("x", "y")
        axes = [reader.read([(row, of[role].index) for row in rows], role) for role in roles]
    else:
        return None
    for role, values in zip(roles, axes, strict=True):
        label, most = ORDER_ROLES[role], BOUNDS.get(role, LARGEST_NUMBER)
        for row, name, value in zip(rows, names, values, strict=True):
            if value is None:
                raise sheet.error(row, f'"{name}" has no {label}. Fill it in, or remove the row.')
            if not abs(value) <= most:
                hint = " Latitude and longitude may be swapped." * (abs(value) <= 180)
                fault = f"{value:g}, which is outside {-most:g} to {most:g}"
                raise sheet.error(row, f'"{name}" has the {label} {fault}.{hint}')
    return Coordinates(list(zip(*axes, strict=True)), roles[0] == "lat")


def read_degrees(column: Column, row: Row, role: str, reader: NumberReader) -> float | None:
    """One latitude or longitude, or None for an empty cell."""
    sheet, cell = column.table.sheet, row.cell(column.index)
    if (angle := angle_of(cell)) is None:
        if re.search(r"(?i)(?<![a-z])o(?![a-z])", str(cell)):
            raise sheet.error(
                row, f'the O of "{str(cell)[:40]}" may be east or west. Write E or W.'
            )
        return reader.read([(row, column.index)], ORDER_ROLES[role])[0]
    if angle.axis not in (None, role):
        raise sheet.error(
            row, f'"{cell}" is no {ORDER_ROLES[role]}. Latitude and longitude may be swapped.'
        )
    return angle.degrees


def _from_pairs(source: Column) -> tuple[tuple[str, str], list[list[float]]]:
    sheet, column, title, pairs = source.table.sheet, source.index, source.text, []
    for row in source.table.rows:
        if (pair := pair_of(row.cell(column))) is None:
            text = text_of(row.cell(column))[:40]
            raise sheet.error(row, f'"{text}" in column "{title}" is not a pair of coordinates.')
        if pair[0].axis and pair[0].axis == pair[1].axis:
            raise sheet.error(row, f'"{row.cell(column)}" needs a latitude and a longitude.')
        pairs.append(pair)
    first = source.axes.partition(",")[0] if source.axes else _first_axis(pairs)
    if first == "x":
        sheet.note("axes", f'"{title}" is read as x and y on a plane.')
        return ("x", "y"), [[pair[axis].degrees for pair in pairs] for axis in (0, 1)]
    if any(pair[0].axis is None for pair in pairs):
        advice = "" if source.axes else " A column file can state other axes."
        sheet.note("axes", f"{source} is read with the {ORDER_ROLES[first]} first.{advice}")
    pairs = [pair if (pair[0].axis or first) == "lat" else pair[::-1] for pair in pairs]
    return ("lat", "lon"), [[pair[axis].degrees for pair in pairs] for axis in (0, 1)]


def _first_axis(pairs: list[tuple[Angle, Angle]]) -> str:
    is_on_globe = any(pair[0].axis for pair in pairs)
    if is_on_globe and all(pair[0].axis for pair in pairs):
        return str(pairs[0][0].axis)
    pairs = [pair for pair in pairs if not pair[0].axis]  # the others name their own axes

    def mostly(holds: Any) -> bool:
        return 2 * sum(map(holds, pairs)) > len(pairs)

    is_whole = all(angle.degrees % 1 == 0 for pair in pairs for angle in pair)
    is_large = mostly(lambda pair: max(abs(angle.degrees) for angle in pair) > 180)
    if not is_on_globe and (is_whole or is_large):
        return "x"
    return "lon" if mostly(lambda pair: abs(pair[0].degrees) > 90) else "lat"


def point_of(given: Any, on_globe: bool) -> Point:
    """The place that --depot-at gives."""
    if (pair := pair_of(given if isinstance(given, str) else _listed(given))) is None:
        example = "LAT,LON, such as 60.17,24.94" if on_globe else "X,Y"
        raise InputError(
            f'--depot-at is {example}, not "{str(given)[:40]}".'
            + " An address needs --map." * on_globe
        )
    first, second = (angle.degrees for angle in (pair[::-1] if pair[0].axis == "lon" else pair))
    if on_globe and (abs(first) > 90 or abs(second) > 180):
        raise InputError(f"--depot-at {first:g},{second:g} is not on Earth. The latitude is first.")
    return first, second


def _listed(given: Any) -> Any:
    try:
        return [f"{float(value):.12f}" for value in given]
    except (TypeError, ValueError):
        return None

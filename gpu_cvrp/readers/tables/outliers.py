"""Places that a geocoder or a typist probably got wrong."""

import math
from collections.abc import Sequence

import numpy as np

from ...model.amounts import at_most
from ...model.problems.metrics import Floats, lengths, look_like_degrees
from ..cells.sheets import Row, Sheet
from .places import Coordinates, Point

FAR_KM, FAR_DEPOT_KM, NULL_ISLAND_KM = 50, 300, 500
FAR_RADII, FAR_RADII_ON_A_PLANE = 10, 100
"""A place is far off if it is both so many kilometres and so many radii from the middle."""
MOST_NAMED = 8


def check_places(
    places: Coordinates,
    rows: Sequence[Row],
    labels: Sequence[str],
    depots: Sequence[int],
    sheet: Sheet,
    matter: bool,
) -> None:
    """What is surely wrong is refused, if the coordinates `matter` for the plan."""
    points = np.array(places.points, float)
    faults, doubts = _on_the_globe(points, depots) if places.on_globe else ({}, _on_a_plane(points))

    def listed(found: dict[int, str]) -> str:
        lines = [f"{labels[at]} {fault}" for at, fault in sorted(found.items())]
        return ";\n".join(at_most(lines, MOST_NAMED)) + "."

    if faults and matter:
        raise sheet.error(
            rows[min(faults)] if rows[min(faults)].cells else None,
            f"{listed(faults)} Correct the coordinates, or remove the row(s).",
            "far-place",
        )
    if faults or doubts:
        sheet.warn("far-place", f"{listed(faults | doubts)} Check the coordinates.")
    orders = np.delete(points, depots, axis=0) if len(points) > len(depots) + 1 else points
    if not places.on_globe and matter and look_like_degrees(orders):
        sheet.warn(
            "axes",
            "x and y look like degrees, and are taken as a plane. "
            "For kilometres, name them with --lat-column and --lon-column.",
        )


def as_x_and_y(point: Point, places: Coordinates, sheet: Sheet) -> Point:
    """Where x and y hold degrees, --depot-at may have been given with the latitude first."""
    points = np.array(places.points, float)
    given, swapped = (math.dist(one, np.median(points, 0)) for one in (point, point[::-1]))
    if places.on_globe or given <= FAR_RADII * max(swapped, np.ptp(points, axis=0).max()):
        return point
    if not look_like_degrees(points):
        sheet.warn("axes", "--depot-at is far from the orders. It is X,Y, and Y,X would be near.")
        return point
    sheet.warn("axes", "--depot-at lies among the orders only as Y,X, and is read so.")
    return point[1], point[0]


def _middle(points: Floats) -> Floats:
    """The median of some points, also across the antimeridian."""
    east = (points[:, 1] - points[0, 1] + 180) % 360 - 180 + points[0, 1]
    if np.ptp(points[:, 1]) < 180 or np.median(np.abs(points[:, 1])) < 150:
        east = points[:, 1]
    return np.array([np.median(points[:, 0]), np.median(east)])


def _on_the_globe(points: Floats, depots: Sequence[int]) -> tuple[dict[int, str], dict[int, str]]:
    faults, doubts = dict[int, str](), dict[int, str]()
    is_null = (np.abs(points) < 1e-4).all(1)
    if is_null.all():
        return dict.fromkeys(range(len(points)) if len(points) > 2 else (), "is at 0, 0"), doubts
    middle = _middle(points[~is_null])
    away, mirrored = (lengths("great-circle", p, middle) for p in (points, points[:, ::-1]))
    radius, most = np.quantile(away[~is_null], [0.5, 0.75], method="lower")
    for at in np.flatnonzero(is_null & (away > NULL_ISLAND_KM)).tolist():
        found = faults if away[at] > 2 * most else doubts
        found[at] = f"is at 0, 0, as after a failed geocode, {away[at]:,.0f} km from the others"
    if (~is_null).sum() < 3:
        return faults, doubts
    is_far = ~is_null & (away > max(FAR_RADII * radius, FAR_KM))
    is_mirrored = (mirrored < max(3 * radius, FAR_KM)) & (10 * mirrored < away)
    for at in np.flatnonzero(is_far).tolist():
        where = f"at {points[at, 0]:g}, {points[at, 1]:g} is {away[at]:,.0f} km from the others"
        if is_mirrored[at] and abs(points[at, 1]) <= 90:
            whose = "its" if at not in depots else "either its or their"
            faults[at] = f"{where}: {whose} latitude and longitude are swapped"
        elif away[at] > max(FAR_RADII * most, FAR_DEPOT_KM * (at in depots)):
            doubts[at] = where
    return faults, doubts


def _on_a_plane(points: Floats) -> dict[int, str]:
    away = lengths("euclidean", points, np.median(points, 0))
    most = np.quantile(away, 0.75, method="lower")
    far = np.flatnonzero(away > FAR_RADII_ON_A_PLANE * most).tolist() if most > 0 else []
    return {at: f"at {points[at, 0]:g}, {points[at, 1]:g} is far from the others" for at in far}

"""The index's addresses as points, and what follows from where they lie."""

import math
from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]

ONE_ADDRESS_METRES, TWO_SPELLINGS_METRES = 400, 60
"""Points of one address lie within the first. Under two names, they must lie within the second."""
NEAR_NUMBERS, NEAR_METRES = 6, 400
"""A missing number is placed beside one so near, or between two that lie within so many metres."""
MOST_CLUSTERS = 4
METRES_PER_DEGREE = 111_200


class Entry(NamedTuple):
    street: int
    low: int | None
    high: int | None
    number: str
    written: str
    is_guessed: bool
    postcode: str
    town: str
    north: float
    east: float

    @property
    def point(self) -> Point:
        return self.north, self.east


def metres_between(one: Point, other: Point) -> float:
    east = (one[1] - other[1]) * math.cos(math.radians(one[0]))
    return METRES_PER_DEGREE * math.hypot(one[0] - other[0], east)


def middle_of(entries: Sequence[Entry]) -> Point:
    """The point of the most central entry. The mean of two doors may lie near neither."""
    points = [one.point for one in entries]
    north, east = (sum(axis) / len(points) for axis in zip(*points, strict=True))
    north, east = min(points, key=lambda point: metres_between(point, (north, east)))
    return round(north, 6), round(east, 6)


def clusters_of(entries: Sequence[Entry], metres: float = ONE_ADDRESS_METRES) -> list[list[Entry]]:
    """The entries by where they lie. Only the first few clusters are made, which shows a doubt."""
    clusters: list[list[Entry]] = []
    for entry in entries:
        for cluster in clusters:
            reach = metres if entry.street == cluster[0].street else TWO_SPELLINGS_METRES
            if metres_between(entry.point, cluster[0].point) <= reach:
                cluster.append(entry)
                break
        else:
            if len(clusters) == MOST_CLUSTERS:
                break
            clusters.append([entry])
    return clusters


def beside(houses: list[Entry], wanted: int) -> tuple[Entry, Point] | None:
    """The nearest house by number, and a place for this one, best on its own side of the street."""
    for side in ([one for one in houses if (one.low or 0) % 2 == wanted % 2], houses):
        below = max(
            (one for one in side if (one.low or 0) <= wanted),
            key=lambda one: one.low or 0,
            default=None,
        )
        above = min(
            (one for one in side if (one.low or 0) > wanted),
            key=lambda one: one.low or 0,
            default=None,
        )
        gaps = {
            one: min(abs((end or 0) - wanted) for end in (one.low, one.high))
            for one in (below, above)
            if one
        }
        if not gaps:
            continue
        nearest = min(gaps, key=gaps.__getitem__)
        if below and wanted <= (below.high or 0):
            return below, below.point
        if below and above and metres_between(below.point, above.point) <= NEAR_METRES:
            share = gaps[below] / sum(gaps.values())
            north, east = (
                round(a + share * (b - a), 6) for a, b in zip(below.point, above.point, strict=True)
            )
            return nearest, (north, east)
        if gaps[nearest] <= NEAR_NUMBERS:
            return nearest, nearest.point
    return None

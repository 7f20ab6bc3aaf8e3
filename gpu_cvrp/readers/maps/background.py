"""The streets and the water within some bounds, in as much detail as a page can hold."""

import sqlite3
from typing import Any

import numpy as np

from ...model.problems.origin import Bounds

UNITS = 10**7
"""The index has so many units in a degree, and the page a hundredth as many."""
WATER, SHORE = 0, 1
_ROADS = (
    "motorway trunk primary motorway_link trunk_link primary_link",
    "secondary tertiary secondary_link tertiary_link",
    "residential unclassified living_street pedestrian road",
    "service track",
)
ROAD_CLASSES = {name: rank for rank, names in enumerate(_ROADS, 2) for name in names.split()}
MOST_POINTS, POINTS_FOR_A_FEATURE = 220_000, 6
"""A background has so many points, at about 7 bytes each. Each feature counts for some more."""
FINEST_SHARE, COARSEST_SHARE = 1 / 20_000, 1 / 1500
"""Points are merged within this share of the width, and within the second if there are too many."""
MOST_THINNING = 4
_WITHIN = (
    "FROM boxes JOIN features USING (id) "
    "WHERE north >= ? AND east >= ? AND south <= ? AND west <= ?"
)


def features_within(database: sqlite3.Connection, bounds: Bounds) -> list[Any]:
    """Each feature's class, its name, and the steps between its points in 1e-5 degrees.

    Where there are too many, the lesser roads are left out.
    """
    query = (
        f"SELECT class, sum(size + {POINTS_FOR_A_FEATURE}) {_WITHIN} GROUP BY class ORDER BY class"
    )
    sizes, last, total = database.execute(query, bounds).fetchall(), min(ROAD_CLASSES.values()), 0
    for kind, size in sizes:
        if total + size > MOST_THINNING * MOST_POINTS and kind > last:
            break
        last, total = max(last, kind), total + size
    width = max(bounds.north - bounds.south, bounds.east - bounds.west) * UNITS
    cell = max(width * (FINEST_SHARE if total <= MOST_POINTS else COARSEST_SHARE), 100)
    query = f"SELECT class, name, points {_WITHIN} AND class <= ? ORDER BY class, size DESC"
    features, left = [], {"water": MOST_POINTS // 4, "roads": MOST_POINTS * 3 // 4}
    for kind, name, packed in database.execute(query, [*bounds, last]):
        points = np.frombuffer(packed, np.int32).reshape(-1, 2).astype(np.int64)
        is_kept = np.concatenate([[True], np.diff(points // cell, axis=0).any(1)])
        is_kept[-1] = is_kept[1:].any() or kind != WATER
        budget = "water" if kind <= SHORE else "roads"
        if 1 < (count := int(is_kept.sum())) <= left[budget]:
            left[budget] -= count + POINTS_FOR_A_FEATURE
            steps = np.diff((points[is_kept] + 50) // 100, axis=0, prepend=0)
            features.append([kind, name or "", steps.ravel().tolist()])
    return features

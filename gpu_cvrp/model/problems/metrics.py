"""Distances between points, in the user's units."""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

METRICS = ("euclidean", "great-circle", "manhattan", "maximum", "att", "geo")
STRAIGHT = ("euclidean", "att")
ROUNDINGS = ("none", "nearest", "up", "tenths-down")
RADIUS = {"great-circle": 6371.0088, "geo": 6378.388}
"""The Earth's mean radius in kilometres, and the one that TSPLIB prescribes."""


def _tsplib_degrees(points: Floats) -> Floats:
    whole = np.trunc(points)  # it writes degrees.minutes
    return whole + 5.0 * (points - whole) / 3.0


def radians(metric: str, points: Floats) -> Floats:
    if metric == "great-circle":
        return np.radians(points)
    return 3.141592 * _tsplib_degrees(points) / 180.0  # TSPLIB has its own pi


def map_places(metric: str, points: Floats) -> Floats:
    """Points on the globe as (longitude, latitude) in decimal degrees. Others stay as they are."""
    if metric != "geo":
        return points[:, ::-1] if metric in RADIUS else points
    north, east = _tsplib_degrees(points).T
    east = np.where(abs(east) > 180, (east + 180) % 360 - 180, east)
    return np.stack([east, north], 1)


def lengths(metric: str, origins: Floats, destinations: Floats) -> Floats:
    """The unrounded distances between points. The last axis holds a point; the others broadcast."""
    if metric in RADIUS:
        one, other = radians(metric, origins), radians(metric, destinations)
        half = np.sin((one - other) / 2) ** 2
        haversine = half[..., 0] + np.cos(one[..., 0]) * np.cos(other[..., 0]) * half[..., 1]
        return 2 * RADIUS[metric] * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    sides = (origins[..., k] - destinations[..., k] for k in range(origins.shape[-1]))
    if metric in ("manhattan", "maximum"):
        return reduce(np.add if metric == "manhattan" else np.maximum, map(np.abs, sides))
    squares = reduce(np.add, map(np.square, sides))
    return np.sqrt(squares / 10 if metric == "att" else squares)


def rounded(values: Floats, rounding: str, metric: str) -> Floats:
    """The distances rounded by this rule. Halves round up, as TSPLIB's nint does."""
    if rounding == "none":
        return values
    if rounding == "tenths-down":
        return np.floor(10 * values * (1 + 1e-15)) / 10  # or 10 * 2.3 might fall short of 23
    if metric == "geo":
        return np.floor(values + 1)
    return np.ceil(values) if rounding == "up" else np.floor(values + 0.5)


def look_like_degrees(points: Floats) -> bool:
    """Whether points could be the degrees of a town or a region, away from the origin."""
    reach, extent = np.abs(points).max(0), np.ptp(points, axis=0).max()
    is_in_range = len(reach) == 2 and reach.min() <= 90 and 10 < reach.max() <= 180
    return bool(is_in_range and 0 < extent < 5 and (np.round(points, 1) != points).any())

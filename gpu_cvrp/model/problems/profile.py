"""A profile gives the distance and the travel time between any two places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...limits import LARGEST_NUMBER, MOST_MATRIX_NODES
from . import metrics
from .metrics import Floats
from .places import array_of, require_of_all

NO_ROAD = 2147483647
"""Routing engines write the largest int32 where there is no road."""


@dataclass(frozen=True, eq=False, repr=False)
class Profile:
    """Distances come from the `matrix` if there is one, and otherwise from the `coordinates`.

    A travel time is the entry of `durations`, or else the distance, times the `pace`.
    """

    coordinates: Any = None
    matrix: Any = None
    metric: str = "euclidean"
    rounding: str = "none"
    durations: Any = None
    pace: float | None = None  # None if time plays no part
    metres: Any = None  # where the matrix holds costs, the distances that a vehicle's range limits

    @property
    def is_metric(self) -> bool:
        """Whether no way through other places can be shorter than a direct leg."""
        return self.matrix is None and self.durations is None and self.rounding == "none"

    @property
    def is_on_globe(self) -> bool:
        return self.coordinates is not None and self.metric in metrics.RADIUS

    def distances(self, origins: Any, destinations: Any) -> Floats:
        """The distances between arrays of places, which broadcast. A forbidden leg is infinite."""
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.matrix is None:
            points = self.coordinates
            legs = metrics.lengths(self.metric, points[origins], points[destinations])
            legs = metrics.rounded(legs, self.rounding, self.metric)
        else:
            legs = self.matrix[origins, destinations]
            legs = np.where((legs == NO_ROAD) | (legs >= LARGEST_NUMBER), np.inf, legs)
            legs = metrics.rounded(legs, self.rounding, "matrix")
        return np.where(origins == destinations, 0.0, legs)

    def travel_times(self, origins: Any, destinations: Any) -> Floats:
        """The travel times between arrays of places. If time plays no part, it equals distance."""
        if self.durations is None:
            return self.distances(origins, destinations) * (self.pace or 1.0)
        times = self.durations[origins, destinations] * (self.pace or 1.0)
        return np.where(np.equal(origins, destinations), 0.0, times)

    def of_rows(self, rows: Sequence[int]) -> "Profile":
        """The profile of just these places, which may repeat."""

        def part(matrix: Floats | None) -> Floats | None:
            if matrix is None:
                return None
            return np.where(np.equal.outer(rows, rows), 0.0, matrix[np.ix_(rows, rows)])

        return replace(
            self, coordinates=None if self.coordinates is None else self.coordinates[rows],
            matrix=part(self.matrix), durations=part(self.durations), metres=part(self.metres),
        )  # fmt: skip

    def first_at_each_spot(self) -> list[int]:
        """For each place, the first place that lies at the same spot."""
        if self.matrix is not None:
            is_zero = (self.matrix == 0) | np.eye(len(self.matrix), dtype=bool)
            return list((is_zero & is_zero.T).argmax(1).tolist())
        first: dict[bytes, int] = {}
        points = self.coordinates + 0.0  # which makes -0.0 equal to 0.0 in bytes too
        return [first.setdefault(point.tobytes(), place) for place, point in enumerate(points)]


def checked_profile(profile: Profile, ids: Sequence[Any]) -> Profile:
    """The profile with read-only arrays of floats, for places with these ids."""
    if profile.metric not in metrics.METRICS:
        raise InputError(f"The metric must be one of {', '.join(metrics.METRICS)}.")
    if profile.rounding not in metrics.ROUNDINGS:
        raise InputError(f"The rounding must be one of {', '.join(metrics.ROUNDINGS)}.")
    if profile.coordinates is not None:
        points = _checked_points(profile.coordinates, profile.metric, ids)
        profile = replace(profile, coordinates=points)
    if profile.matrix is not None:
        profile = replace(profile, matrix=checked_matrix(profile.matrix, ids))
    return profile


def _checked_points(values: Any, metric: str, ids: Sequence[Any]) -> Floats:
    points = array_of("coordinates", values, dimensions=2)
    axes = (2,) if metric in metrics.RADIUS else (2, 3)
    if len(points) != len(ids) or points.shape[1] not in axes:
        raise InputError(f"Expected {len(ids)} pairs of coordinates, got shape {points.shape}.")
    require_of_all(ids, (abs(points) <= LARGEST_NUMBER).all(1), "has an unusable coordinate")
    if metric == "great-circle":
        require_of_all(ids, abs(points[:, 0]) <= 90, "has a latitude outside -90 to 90")
        require_of_all(ids, abs(points[:, 1]) <= 180, "has a longitude outside -180 to 180")
    return points


def checked_matrix(values: Any, ids: Sequence[Any]) -> Floats:
    if (size := len(ids)) > MOST_MATRIX_NODES:
        raise InputError(f"A matrix may have at most {MOST_MATRIX_NODES:,} nodes.")
    matrix = array_of("matrix", values, dimensions=2)
    if matrix.shape != (size, size):
        raise InputError(f"Expected a {size} by {size} matrix, got shape {matrix.shape}.")
    usable = (matrix >= 0) | np.eye(size, dtype=bool)
    require_of_all(ids, usable.all(1), "has a distance that is negative or not a number")
    return matrix

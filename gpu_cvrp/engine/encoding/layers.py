"""The matrices of a day whose vehicles do not all have the same."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.common.problem import FORBIDDEN
from ...kernels.day.data import Travel
from ...kernels.rich import data as rich
from ...model.problems.problem import VehicleType
from .fixed_point import Integers, power_of_two, rounded_up
from .packed_tables import table_of_rows
from .rich import RichEncoded
from .scales import scaled

LONGEST_RANGE = 2.0**40


def layers_of(
    encoded: RichEncoded, types: list[VehicleType]
) -> tuple[Integers, Integers, list[tuple[int, int]]]:
    """The layers, each profile's use of them, and each type's layer of metres with its range.

    The rich tables get the numbers of these profiles.
    """
    problem, rows, scales = encoded.problem, encoded.rows, encoded.scales
    are_ranged = [
        one.profile.metres is not None and one.vehicle.max_distance < math.inf for one in types
    ]
    if not any(are_ranged) and not any(one.vehicle.profile in problem.profiles for one in types):
        return np.zeros((1, 1, 1), np.int64), table_of_rows(Travel, 1), [(0, 0)] * len(types)
    layers: dict[Any, Integers] = {}

    def layer(name: Any, what: str, measure: Any, scale: float) -> int:
        if (name, what) not in layers:
            values = measure(rows[:, None], rows)
            matrix = np.where(np.isinf(values), FORBIDDEN, rounded_up(values * scale))
            matrix[0] = matrix[:, 0] = 0
            layers[name, what] = matrix
        return list(layers).index((name, what))

    vehicles, ranges = encoded.columns_of(rich.VehicleType), []
    profiles: dict[tuple[int, int, int], int] = {}
    for at, (one, is_ranged) in enumerate(zip(types, are_ranged, strict=True), 1):
        name = one.vehicle.profile if one.vehicle.profile in problem.profiles else None
        slowest = replace(one.profile, pace=encoded.reference_pace)
        travel = (
            layer(name, "distances", slowest.distances, scales.distance),
            layer(name, "times", slowest.travel_times, scales.time),
            int(encoded.packed[encoded.contents.paces_at + int(vehicles.profile[at])]),
        )
        vehicles.profile[at] = profiles.setdefault(travel, len(profiles))
        ranges.append((0, 0))
        if is_ranged:
            scale, metres = (
                power_of_two(LONGEST_RANGE / max(slowest.metres.max(), 1)),
                replace(slowest, matrix=slowest.metres),
            )
            ranges[-1] = (
                layer(name, "metres", metres.distances, scale),
                int(scaled(one.vehicle.max_distance, scale, False)),
            )
            vehicles.max_distance[at] = FORBIDDEN - 1
    contents = encoded.contents
    contents.has_profiles = contents.has_shortcuts = 1
    contents.symmetric = all(np.array_equal(one, one.T) for one in layers.values())
    distances, times, paces = zip(*profiles, strict=True)
    table = table_of_rows(Travel, len(profiles), distances=distances, times=times, pace=paces)
    return np.stack(list(layers.values())), table, ranges

"""The fixed-point units of a rich problem's distances, times and costs."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.rich.data import NEVER, RATE_BITS
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile
from .fixed_point import Encoded, Integers, decimal_factor, lay_nodes, power_of_two, scaled_matrix

DEAREST = 1 << 44
"""The largest prize or fixed cost in fixed point."""
LARGEST_DENOMINATOR = 1000
"""Rates of cost whose ratios are fractions with a smaller denominator are kept exactly."""
MOST_HUNDREDTHS = 1 << 10
NOISE = 1e-14


class Scales(NamedTuple):
    """How many fixed-point units make one of the user's."""

    distance: float
    time: float
    cost: float


def scaled(values: Any, scale: float, up: bool, most: int = NEVER // 2) -> Integers:
    """Round up or down to fixed point, but not over the noise of a floating-point product."""
    product = np.asarray(values, float) * scale * (1 - NOISE if up else 1 + NOISE)
    whole = (np.ceil if up else np.floor)(np.minimum(product, 2 * most))
    return np.minimum(whole.astype(np.int64), most)


def scaled_rates(rates: Any, scale: float) -> Any:
    """A rate never rounds to nothing, however small it is beside the others."""
    return np.maximum(np.rint(rates * scale * 2**RATE_BITS), rates > 0)


def measure_legs(
    problem: Problem, profile: Profile, more_times: Sequence[float]
) -> tuple[Encoded, Integers, Scales]:
    """The distances, one profile's travel times, and the scales.

    Without durations, the unit of time is chosen so that a leg's time equals its distance.
    """
    moments = [end for windows in problem.places.windows for pair in windows for end in pair]
    moments += [time for one in problem.fleet for time in (*one.shift, one.max_duration)]
    rests = {rest for one in problem.fleet for rest in one.breaks}
    moments += [time for rest in rests for pair in rest.windows for time in (*pair, rest.duration)]
    work = (column for times in problem.distinct_task_times for column in times)
    given = np.concatenate([moments, *work, problem.orders.release, more_times])
    given, pace = given[np.isfinite(given)], profile.pace or 1.0
    limits = [one.max_distance for one in problem.fleet if one.max_distance < math.inf]
    in_distance = np.append(given / pace if profile.durations is None else [], limits)
    base = lay_nodes(problem, True, problem.depots, _if_decimal(in_distance))
    times, time_scale = np.zeros((1, 1), np.int64), base.scale / pace
    if profile.durations is not None:
        times, time_scale = scaled_matrix(profile.travel_times, base.rows, _if_decimal(given))
    for matrix in (base.matrix, times):
        matrix[0] = matrix[:, 0] = 0
    return base, times, Scales(base.scale, time_scale, _cost_scale(problem, base.scale, time_scale))


def reference_pace(paces: Sequence[float]) -> float:
    """The pace of which the others are shares: the slowest, unless hundredths make all exact."""
    hundredths = np.round(np.multiply(paces, 100), 9)
    if len(paces) == 1 or (hundredths % 1).any() or hundredths.max() > MOST_HUNDREDTHS:
        return max(paces)
    unit = math.gcd(*map(int, hundredths))
    return unit * 2 ** math.ceil(math.log2(hundredths.max() / unit)) / 100


def _if_decimal(values: Any) -> Any:
    """Values that cannot be scaled exactly would only keep the distances from being exact."""
    return values if decimal_factor(values, 100) else values[:0]


def _cost_scale(problem: Problem, distance: float, time: float) -> float:
    """The scale that makes the dearest rate nearly 2**RATE_BITS, and all rates whole if it can."""
    costs = [
        (v.cost_per_distance, v.cost_per_time, v.cost_per_travel_time, v.cost_per_service_time)
        for v in problem.fleet
    ]
    rates = np.divide(costs, (distance, time, time, time)).ravel()
    prize = np.nan_to_num(problem.orders.prize).max()
    lump = max(prize, *(one.fixed_cost for one in problem.fleet)) or 1.0
    if not rates.any():
        return power_of_two(2**30 / lump)
    ratios, whole = rates / rates.max(), 2**RATE_BITS
    denominators = range(1, LARGEST_DENOMINATOR)
    exact = next((k for k in denominators if decimal_factor(np.round(ratios * k, 11), 1)), 1)
    dearest = exact * power_of_two(whole / exact)
    # Large prizes and fixed costs get room, as long as the rates keep ten bits.
    dearest *= max(min(power_of_two(DEAREST / lump * rates.max() * whole / dearest), 1), 2**-8)
    return float(dearest / whole / rates.max())

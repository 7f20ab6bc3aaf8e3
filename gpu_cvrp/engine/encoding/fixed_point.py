"""A problem in the fixed point that the kernels use, with the depot first.

Decimal data are scaled exactly. Other distances round up, so that a route within the length limit
here is within it in the user's units too.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.common import problem as kernel
from ...kernels.common.tables import blank_row
from ...model.plans.route import Routes, route_through
from ...model.problems import metrics
from ...model.problems.classic import arc_costs, limits_of
from ...model.problems.metrics import Floats
from ...model.problems.problem import Problem
from ...reference.geometry import Geometry

Integers = NDArray[np.int64]

DENSE_NODES = 2048
"""A matrix is kept for up to so many nodes. Beyond, distances come from the points."""
UNORDERED_DENSE_NODES = 700
"""The GA reads all over the matrix, and beyond this a square root is cheaper than a cache miss."""
SCATTERED_NODES = 200
"""From so many nodes on, giving neighbours near numbers pays in the cache."""
SPAN = 1 << 29
ROWS_AT_ONCE = 32
"""So many rows of a matrix stay in the cache while they are worked on."""


@dataclass
class Encoded:
    problem: Problem
    rows: Integers  # the problem's place for each node
    demand: Integers
    facts: kernel.Facts
    scale: float  # fixed-point units in one of the user's
    matrix: Integers
    points: Integers

    @property
    def customers(self) -> int:
        return self.facts.customers

    @property
    def full_loads(self) -> float:
        """The fewest trips that could do the work."""
        return int(self.demand.sum()) / self.facts.capacity

    @property
    def ceiling(self) -> float:
        """The cost from which on a solution must have a forbidden arc."""
        return kernel.FORBIDDEN if self.matrix.max() >= kernel.FORBIDDEN else math.inf

    @property
    def dense(self) -> bool:
        return self.facts.metric == kernel.MATRIX

    def arcs(self, origins: Any, destinations: Any) -> Integers:
        """The costs between arrays of nodes, which broadcast."""
        return Geometry(self.facts, self.matrix, self.points).arcs(origins, destinations)

    def genes_of(self, routes: Routes) -> tuple[Any, Any]:
        """The tour and the marks of a chromosome for these routes."""
        marks = [at == 0 for route in routes for at in range(len(route.stops))]
        return np.argsort(self.rows)[[place for route in routes for place in route.places]], marks

    def routes_of(self, tour: Any, marks: Any) -> Routes:
        rows = self.rows[tour].tolist()
        cuts = pairwise([*np.flatnonzero(marks).tolist(), len(rows)])
        return [route_through(self.problem, rows[start:stop]) for start, stop in cuts]


def lay_nodes(
    problem: Problem, renumber: bool, depots: Sequence[int] = (), times: Floats | None = None
) -> Encoded:
    """Encode the distances alone. Further `depots` come last.

    `times` are limits and services in units of distance, which are scaled exactly if they can be.
    """
    rows = np.array([problem.depots[0], *problem.customers.tolist(), *depots])
    facts, nodes = blank_row(kernel.Facts), len(problem.customers) + 1
    matrix, points = np.zeros((1, 1), np.int64), np.zeros((1, 3), np.int64)
    is_cheap = problem.profile.metric == "euclidean" and not renumber
    dense_nodes = min(DENSE_NODES, UNORDERED_DENSE_NODES) if is_cheap else DENSE_NODES
    renumber, last = renumber and nodes > SCATTERED_NODES, np.arange(nodes, len(rows))
    if problem.profile.matrix is not None or nodes <= dense_nodes:
        matrix, scale = scaled_matrix(partial(arc_costs, problem), rows, times)
        facts.symmetric = np.array_equal(matrix, matrix.T)
        if renumber:
            order = np.append(_nearest_chain(matrix[:nodes, :nodes]), last)
            rows, matrix = rows[order], matrix[np.ix_(order, order)]
    else:
        points, scale = _points(problem, rows, facts, times is not None)
        facts.symmetric = not problem.open_routes
        if renumber:
            order = np.append(_z_order(points[:nodes]), last)
            rows, points = rows[order], points[order]
    facts.customers = facts.vehicles = nodes - 1
    return Encoded(problem, rows, np.zeros(1, np.int64), facts, scale, matrix, points)


def encode_plain(problem: Problem, target: float | None = None, renumber: bool = False) -> Encoded:
    """Encode a problem that has a customer. `renumber` gives neighbours neighbouring numbers."""
    limits = limits_of(problem)
    times = np.array([limits.service_time], float) if problem.length_limit else None
    encoded = lay_nodes(problem, renumber, times=times)
    facts, scale = encoded.facts, encoded.scale
    encoded.demand, (facts.capacity,), _ = scaled_loads(
        problem.demands[encoded.rows], np.array([limits.capacity], float)
    )
    facts.vehicles = min(limits.vehicles or facts.customers, facts.customers)
    facts.use_all = bool(problem.use_all_vehicles)
    facts.open_routes = bool(problem.open_routes)
    facts.unit = min(max(1, round(scale)), 1 << 60)
    if problem.length_limit is not None:
        limit = max(1, math.floor(min(problem.length_limit * scale * (1 + 1e-13), 2.0**61)))
        facts.length_limit = limit
        facts.length_shift = max(0, limit.bit_length() - kernel.EXCESS_BITS)
        facts.service = int(rounded_up(np.array(limits.service_time * scale)))
    aim_at(encoded, target)
    return encoded


def aim_at(encoded: Encoded, target: float | None) -> None:
    encoded.facts.target = -1
    if target is not None:
        # Each rounded-up arc may be a few units too long; whole-number costs are exact.
        slack = 2 * encoded.customers * (1 if encoded.scale > 4 * encoded.customers else 0)
        encoded.facts.target = int(min(target * encoded.scale + slack, kernel.FORBIDDEN * 2.0**16))


def decimal_factor(values: Floats, largest: float) -> int | None:
    """The smallest power of ten, up to `largest`, that makes all values whole."""
    for factor in (10**digits for digits in range(10) if digits == 0 or 10**digits <= largest):
        if all(_whole(part * factor) for part in (values[:64], values)):
            return factor
    return None


def _whole(values: Floats) -> bool:
    nearest = np.rint(values)
    return np.array_equal(values, nearest) or bool((abs(values - nearest) <= values * 1e-15).all())


def power_of_two(at_most: float) -> float:
    return 2.0 ** min(math.frexp(min(at_most, 1e200))[1] - 1, 600)


def rounded_up(values: Floats) -> Integers:
    """Round up, but not over the noise of a floating-point product."""
    return np.ceil(np.minimum(values * (1 - 1e-15), kernel.FORBIDDEN // 2)).astype(np.int64)


def scaled_loads(demands: Floats, capacities: Floats) -> tuple[Integers, list[int], float]:
    """The demands and the capacities in fixed point, and their scale. A demand may be negative."""
    capacities = np.minimum(capacities, math.fsum(abs(demands).flat) * 2 or 1.0)
    largest = float(capacities.max()) or 1.0
    demands = np.clip(demands, -2 * largest, 2 * largest)
    room = 2.0**kernel.CAPACITY_BITS / largest
    factor = decimal_factor(np.append(abs(demands), capacities), room) if room >= 1 else None
    scale = (factor or 1) * power_of_two(room / (factor or 1))
    # Thirds and the like round to nearest, and the slack lets three of them share a vehicle.
    slack = 0 if factor else 4
    rooms = [round(capacity * scale) + slack for capacity in capacities.tolist()]
    return np.rint(demands * scale).astype(np.int64), rooms, scale


def scaled_matrix(
    measure: Callable[[Any, Any], Floats], rows: Integers, others: Floats | None
) -> tuple[Integers, float]:
    """A matrix and its scale, at which a short arc is about 2**20 and a depot's at most 2**30."""
    blocks = np.array_split(rows, math.ceil(len(rows) / ROWS_AT_ONCE))
    costs = np.concatenate([measure(block[:, None], rows) for block in blocks])
    forbidden = np.isinf(costs)
    costs[forbidden] = 0
    shortest = np.min(costs, axis=1, where=costs > 0, initial=np.inf)
    shortest = shortest[np.isfinite(shortest)]
    near = float(np.median(shortest)) if len(shortest) else 1.0
    far = max(near, float(np.median(costs[0, 1:])), float(shortest.max(initial=0)) / 256)
    wanted = min(2.0**20 / near, 2.0**30 / far)
    values = np.append(costs, [] if others is None else others)
    factor = decimal_factor(values, max(wanted, 2.0**32 / far))
    scale = power_of_two(wanted)
    if factor is not None and far <= 2.0**42:
        scale = factor * max(1.0, power_of_two(wanted / factor))
    costs *= scale
    matrix = np.concatenate([rounded_up(part) for part in np.array_split(costs, len(blocks))])
    matrix[forbidden] = kernel.FORBIDDEN
    return matrix, scale


def _points(
    problem: Problem, rows: Integers, facts: kernel.Facts, is_limited: bool
) -> tuple[Integers, float]:
    """Whole-number points whose distances are the costs. This sets the metric and the rounding."""
    places, metric = problem.profile.coordinates[rows], problem.profile.metric
    if metric in metrics.RADIUS:
        north, east = metrics.radians(metric, places).T
        unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        places, scale = np.stack(unit, 1) * metrics.RADIUS[metric], float(kernel.KILOMETRE)
        facts.metric = kernel.SPHERE
    else:
        places = (places - places.min(0)) / (math.sqrt(10) if metric == "att" else 1)
        parts = 10 if problem.profile.rounding == "tenths-down" else 1
        scale = parts * power_of_two(SPAN / parts / (float(places.max()) or 1.0))
        straight = kernel.PLANE if places.shape[1] == 2 else kernel.SPACE
        codes = {"manhattan": kernel.MANHATTAN, "maximum": kernel.MAXIMUM}
        facts.metric = codes.get(metric, straight)
    has_tenths = problem.profile.rounding != "tenths-down" or scale % 10 == 0
    if problem.profile.rounding == "none" or not (2 <= scale <= SPAN and has_tenths):
        # Covers the rounding of the points, the root and the arcsine's series.
        facts.round_bias, facts.round_mask = (8 if is_limited else 0), -1
    elif problem.profile.rounding == "tenths-down":
        facts.round_mask = -int(scale / 10)
    else:
        step = int(scale)
        facts.round_bias = step - 1 if problem.profile.rounding == "up" else step // 2
        facts.round_mask = -step
    points = np.zeros((len(rows), 3), np.int64)
    points[:, : places.shape[1]] = np.rint(places * scale)
    return points, scale


def _nearest_chain(matrix: Integers) -> Integers:
    order = np.zeros(len(matrix), np.int64)
    visited = np.zeros(len(matrix), np.int64)
    for index in range(1, len(matrix)):
        visited[order[index - 1]] = 2 * kernel.FORBIDDEN
        order[index] = np.argmin(matrix[order[index - 1]] + visited)
    return order


def _z_order(points: Integers) -> Integers:
    places = points[1:] - points[1:].min(0)
    places >>= max(0, int(places.max()).bit_length() - 16)
    code = np.zeros(len(places), np.int64)
    for bit in range(16):
        code |= (((places >> bit) & 1) << (3 * bit + np.arange(3))).sum(1)
    return np.concatenate([[0], 1 + np.argsort(code, kind="stable")])

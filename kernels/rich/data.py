"""A rich problem in fixed point.

Customers are the nodes from 1, and the depots follow them. Node 0 is nowhere: the end of an open
route, at no distance from anywhere. All tables but the matrices are packed into one row of words,
because a kernel may have only few arguments.
"""

from typing import Any, NamedTuple

from ..common.device import Array, device_function, inline_function, keep_out_of_line, small, wide
from ..common.problem import FORBIDDEN, MATRIX, Batch, Problem, as_simple, distance, problem_of
from ..common.tables import Small, Table, amounts_in, table_of
from .variants import varying

NEVER = 1 << 60
RATE_BITS = 18
"""A cost per unit of distance or time is a whole number out of 2**18, and at most that."""
PACE_BITS = 18
"""A profile's travel times are a share, out of 2**18, of those of the first and slowest."""
LONGEST = 1 << 42
"""No more of a distance or a time is paid for, so that costs cannot overflow."""
NO_VEHICLE = 0
"""The vehicle type, and the pool, of an empty route and of an order that is not served."""
AVERAGE_BULK_BITS = 4


Leg = tuple[int, int]
"""A leg has a distance and a travel time."""


class Place:
    demand: int  # of the first load
    service: int
    release: int
    prize: int  # the cost of not serving it
    excess: int  # of not serving it; 0 for an order with a prize and no priority
    remoteness: int  # about the least that a trip of its own can cost
    first_window: Small
    windows: Small
    bulk: int  # 2**AVERAGE_BULK_BITS for an order of average size


class Window:
    opens: int
    closes: int


class Goods:
    delivery: int
    pickup: int


class VehicleType:
    """A type of vehicle at one depot. Types that share their vehicles form a pool."""

    pool: Small
    profile: Small
    start: Small
    end: Small
    max_stops: Small
    max_reloads: Small
    start_opens: int
    start_closes: int
    end_opens: int
    end_closes: int
    capacity: int  # for the first load
    fixed_cost: int
    per_distance: int
    per_travel: int
    per_duration: int
    max_distance: int
    max_travel: int
    max_duration: int


class Contents:
    """The head of the packed tables: where each begins, their sizes, and what can be skipped."""

    places_at: Small
    windows_at: Small
    goods_at: Small
    vehicle_types_at: Small
    capacities_at: Small
    permits_at: Small
    counts_at: Small
    paces_at: Small
    averages_at: Small
    nodes: Small
    windows: Small
    vehicle_types: Small  # NO_VEHICLE included, as in the pools
    pools: Small
    vehicles: Small
    loads: Small
    simple_loads: Small  # 1 if the first load is only delivered, so that its sum is all that counts
    permit_words: Small  # for each vehicle type, with a bit for each node
    stop_words: Small
    clock_words: Small  # for each stop; only a day has any
    has_times: Small  # apart from the distances
    has_profiles: Small  # more than one
    has_windows: Small
    has_releases: Small
    has_reloads: Small
    has_prizes: Small
    has_bans: Small  # whether some vehicle may not visit some order, or reload where another may
    symmetric: Small
    has_shortcuts: Small  # whether some way through another node is shorter than the direct leg


class PackedTables(NamedTuple):
    words: Array  # [instance, word]
    times: Array  # [instance, from, to]; 1 by 1 when they equal the distances


class ProblemData(NamedTuple):
    """One thread's view of its instance's packed tables."""

    problem: Problem
    contents: Contents
    times: Table[int]
    width: int  # of the times; 0 for none
    places: Table[Place]  # [node]
    windows: Table[Window]
    goods: Table[Goods]  # [node * loads + load]
    vehicle_types: Table[VehicleType]
    words: Table[int]  # all of them, for the tables of plain numbers
    day: Any  # see `variants`


contents_in, places_in, windows_in = table_of(Contents), table_of(Place), table_of(Window)
goods_in, vehicle_types_in = table_of(Goods), table_of(VehicleType)


@inline_function
def data_with(batch: Batch, packed: PackedTables, run: int, day: Any) -> ProblemData:
    row, times = packed.words[batch.instance_of[run]], packed.times[batch.instance_of[run]]
    at = contents_in(row, 0, 1)[0]
    return ProblemData(
        problem_of(batch, run), at, amounts_in(times, 0, times.size),
        small(len(times) * at.has_times), places_in(row, at.places_at, at.nodes),
        windows_in(row, at.windows_at, at.windows), goods_in(row, at.goods_at, at.nodes * at.loads),
        vehicle_types_in(row, at.vehicle_types_at, at.vehicle_types), amounts_in(row, 0, len(row)),
        day,
    )  # fmt: skip


@varying
def data_of(args: Any, run: int) -> ProblemData:
    return data_with(args.batch, args.packed, run, ())


@inline_function
def with_matrix(data: ProblemData) -> ProblemData:
    """The same data, known to have a matrix. A loop that is given them compiles without calls."""
    problem, contents, times, width, places, windows, goods, vehicle_types, words, day = data
    dense = as_simple(problem, MATRIX)
    return ProblemData(
        dense, contents, times, width, places, windows, goods, vehicle_types, words, day
    )


@device_function
def _computed(problem: Problem, origin: int, destination: int) -> int:
    keep_out_of_line()
    return wide(0) if origin == 0 or destination == 0 else distance(problem, origin, destination)


@device_function
def at_pace(time: int, pace: int) -> int:
    keep_out_of_line()
    return -(-time * pace >> PACE_BITS) if time < FORBIDDEN else time


@inline_function
def _distance(problem: Problem, origin: int, destination: int) -> int:
    if problem.metric == MATRIX:
        return problem.matrix[origin * problem.width + destination]
    return _computed(problem, origin, destination)


@inline_function
def leg_at_pace(data: ProblemData, profile: int, origin: int, destination: int) -> Leg:
    """The distance and the travel time from one node to another."""
    way = _distance(data.problem, origin, destination)
    time = way if data.width == 0 else data.times[origin * data.width + destination]
    if profile != 0:
        time = at_pace(time, data.words[data.contents.paces_at + profile])
    return way, time


leg = varying(leg_at_pace)


@inline_function
def legs_around(
    data: ProblemData, profile: int, before: int, anchor: int, after: int, node: int
) -> tuple[Leg, Leg, Leg, Leg]:
    """The two legs of a visit to a node just before an anchor, and the two of one just after it.

    They are read together, so that a GPU waits for its memory only once.
    """
    # The node's own row of a symmetric matrix is in the cache.
    is_symmetric, problem, width = data.contents.symmetric != 0, data.problem, data.width
    row, column = (node, before) if is_symmetric else (before, node)
    origin, destination = (node, anchor) if is_symmetric else (anchor, node)
    ways = times = (
        _distance(problem, row, column), _distance(problem, node, anchor),
        _distance(problem, origin, destination), _distance(problem, node, after),
    )  # fmt: skip
    if width != 0:
        times = (
            data.times[row * width + column], data.times[node * width + anchor],
            data.times[origin * width + destination], data.times[node * width + after],
        )  # fmt: skip
    if profile != 0:
        pace = data.words[data.contents.paces_at + profile]
        times = (
            at_pace(times[0], pace), at_pace(times[1], pace), at_pace(times[2], pace),
            at_pace(times[3], pace),
        )  # fmt: skip
    return (ways[0], times[0]), (ways[1], times[1]), (ways[2], times[2]), (ways[3], times[3])


@inline_function
def may_visit(data: ProblemData, vehicle_type: int, node: int) -> bool:
    """Whether such a vehicle may serve this order, or reload at this depot."""
    at = data.contents.permits_at + vehicle_type * data.contents.permit_words
    return (data.words[at + (node >> 6)] >> (node & 63)) & 1 != 0


@inline_function
def capacity_of(data: ProblemData, vehicle_type: int, load: int) -> int:
    return data.words[data.contents.capacities_at + vehicle_type * data.contents.loads + load]


@inline_function
def vehicles_of(data: ProblemData, pool: int) -> int:
    return data.words[data.contents.counts_at + pool]

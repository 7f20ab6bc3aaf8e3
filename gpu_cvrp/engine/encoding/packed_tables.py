"""Writing a rich problem's packed tables, which `kernels.rich.data` describes.

Windows and limits round inward, so that what keeps the rules here keeps them in the user's units.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from ...kernels.common.device import HUGE
from ...kernels.common.problem import FORBIDDEN
from ...kernels.common.tables import columns, words
from ...kernels.rich import data
from ...kernels.rich.step import Stop
from ...kernels.rich.violations import RECIPROCAL_BITS, VIOLATION_BITS
from ...model.problems.problem import Problem, VehicleType
from ...model.problems.profile import NO_ROAD
from ...model.problems.records import ALWAYS
from .fixed_point import ROWS_AT_ONCE, Encoded, Integers, aim_at, scaled_loads
from .rich import Pools, RichEncoded
from .scales import DEAREST, Scales, measure_legs, reference_pace, scaled, scaled_rates

PLENTY = 1 << 30
"""This count stands for no limit."""
DEPOTS_TRIED = 4
LEAST_BULK, MEAN_BULK_ABOVE_THAT, MOST_BULK_ABOVE_THAT = 4, 12, 1000
SHARE_OF_A_VEHICLE = 4096
ORDERS_SAMPLED, NEAR_RANK = 64, 8
LONGEST_AVERAGE = FORBIDDEN // 256
"""A forbidden leg must stay far beyond what a route may bend."""


def encode_rich(
    given: Problem, target: float | None, more_times: Sequence[float] = ()
) -> RichEncoded:
    """The scale of times is chosen to keep `more_times` exact too, if it can."""
    problem, pools = _with_ties_broken(given), Pools.of(given)
    types = [problem.vehicle_types[min(own.values())] for _, own in pools.types[1:]]
    own_paces = {one.profile.pace or 1.0 for one in types}
    paces = sorted({reference_pace(list(own_paces)), *own_paces}, reverse=True)
    base, times, scales = measure_legs(problem, replace(problem.profile, pace=paces[0]), more_times)
    base.facts.tolerated, base.facts.capacity = HUGE * problem.allow_unserved, 1

    goods, capacities, load_scales = _loads(problem, types, base)
    places, windows = _places(problem, base, goods, capacities, scales)
    vehicles, permits = _vehicle_types(types, base, scales), _permits(problem, types, base)
    place, vehicle = columns(data.Place, places), columns(data.VehicleType, vehicles)
    vehicle.pool, vehicle.capacity = [pool for pool, _ in pools.types], capacities[:, 0]
    vehicle.profile[1:] = [paces.index(one.profile.pace or 1.0) for one in types]
    place.remoteness[1 : base.customers + 1] = _remoteness(base, times, vehicle[1:], permits)
    counts = [sum(problem.fleet[k].count or PLENTY for k in own) for own in pools.members[1:]]
    parts = {
        "places": places, "windows": windows, "goods": goods, "vehicle_types": vehicles,
        "capacities": capacities, "permits": _as_bits(np.pad(permits, (1, 0))).view(np.int64),
        "counts": np.minimum([PLENTY, *counts], PLENTY),
        "paces": scaled(paces, 2**data.PACE_BITS / paces[0], up=True),
        "averages": _averages(base, times, place.service, goods),
    }  # fmt: skip
    contents = _contents(problem, base, parts, times, permits)

    first = place.first_window.astype(np.int64)
    hours = np.stack([windows[first, 0], windows[first + place.windows - 1, 1], place.service], 1)
    by_distance, by_time = (
        int(rate[1:].sum()) / len(types) / 2**data.RATE_BITS
        for rate in (vehicle.per_distance, vehicle.per_travel + vehicle.per_duration)
    )
    by_node = _as_bits(np.pad(permits.T, ((1, 0), (0, 0))))
    encoded = RichEncoded(
        **vars(replace(base, problem=given, scale=scales.cost)), pools=pools, times=times,
        packed=np.concatenate([part.ravel() for part in (contents, *parts.values())]),
        windows=hours, rates=(by_distance, by_time), permits=by_node, scales=scales,
        load_scales=load_scales, reference_pace=paces[0],
    )  # fmt: skip
    aim_at(encoded, target)
    return encoded


def _with_ties_broken(problem: Problem) -> Problem:
    """Of two plans at one cost VROOM prefers the quicker, so free time gets a price of its own.

    That price is so low that the longest plan costs less than any difference in the real costs.
    """
    request, profile, fleet = problem.origin.request, problem.profile, problem.fleet
    if request is None or not request.has_free_time:
        return problem
    times = profile.matrix if profile.durations is None else profile.durations
    longest = 2 * np.max(times, axis=1, where=times < NO_ROAD, initial=1).sum()
    has_rates = any(one.cost_per_distance or one.cost_per_travel_time for one in fleet)
    least = 1 if has_rates else math.gcd(*(round(one.fixed_cost) for one in fleet)) or 1
    price = least / longest
    priced = (replace(one, cost_per_travel_time=one.cost_per_travel_time or price) for one in fleet)
    return replace(problem, fleet=tuple(priced))


def _as_bits(flags: Any) -> Any:
    """Each row of flags as unsigned words, with the first flag in the lowest bit."""
    padded = np.pad(flags, ((0, 0), (0, -flags.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, 1, bitorder="little")).view(np.uint64)


def table_of_rows(row_type: type, rows: int, **values: Any) -> Integers:
    memory = np.zeros((rows, words(row_type)), np.int64)
    table = columns(row_type, memory).view(np.ndarray)
    for name, column in values.items():
        table[name] = column
    return memory


def _contents(
    problem: Problem, base: Encoded, parts: dict[str, Any], times: Integers, permits: Any
) -> Integers:
    starts = np.cumsum([words(data.Contents), *(part.size for part in parts.values())])
    place, reloading = columns(data.Place, parts["places"]), permits[:, base.customers :]
    return table_of_rows(
        data.Contents, 1, **{f"{name}_at": at for name, at in zip(parts, starts, strict=False)},
        nodes=len(place), windows=len(parts["windows"]), vehicle_types=len(parts["vehicle_types"]),
        pools=len(parts["counts"]), vehicles=min(parts["counts"][1:].sum(), base.customers),
        loads=len(problem.load_names), simple_loads=not parts["goods"][:, 0, 1].any(),
        permit_words=parts["permits"].shape[1], stop_words=words(Stop), has_times=times.size > 1,
        has_profiles=len(parts["paces"]) > 1, has_windows=problem.has_windows,
        has_releases=place.release.any(), has_reloads=reloading.any(),
        has_prizes=(place.excess[1 : base.customers + 1] == 0).any(),
        has_bans=not permits[:, : base.customers].all() or (reloading != reloading[0]).any(),
        has_shortcuts=_has_shortcuts(problem, base, times),
        symmetric=base.facts.symmetric and np.array_equal(times, times.T),
    )  # fmt: skip


def _has_shortcuts(problem: Problem, base: Encoded, times: Integers) -> bool:
    """Whether the triangle inequality fails on some triangle that has a depot as a corner."""
    given = [base.matrix] * (problem.profile.matrix is not None) + [times] * (times.size > 1)
    for legs in (matrix[1:, 1:] for matrix in given):
        for depot in range(base.customers, min(len(legs), base.customers + DEPOTS_TRIED)):
            out, back = legs[depot], legs[:, depot]
            for start in range(0, len(legs), ROWS_AT_ONCE):
                rows = slice(start, start + ROWS_AT_ONCE)
                if (
                    (out > out[rows, None] + legs[rows]).any()
                    or (back[rows, None] > legs[rows] + back).any()
                    or (legs[rows] > back[rows, None] + out).any()
                ):
                    return True
    return False


def _loads(problem: Problem, types: Sequence[VehicleType], base: Encoded) -> tuple[Any, Any, Any]:
    """The goods as [node, load, delivery or pickup], capacities as [type, load], and the scales."""
    loads, amounts = len(problem.load_names), problem.orders.goods[:, base.rows[1:]]
    goods = np.zeros((len(base.rows), loads, 2), np.int64)
    capacities = np.zeros((len(types) + 1, loads), np.int64)
    scales = np.ones(loads)
    for load in range(loads):
        rooms = np.array([one.vehicle.capacity[load] for one in types])
        goods[1:, load], capacities[1:, load], scales[load] = scaled_loads(
            amounts[:, :, load].T, rooms
        )
    return goods, capacities, scales


def _places(
    problem: Problem, base: Encoded, goods: Integers, capacities: Integers, scales: Scales
) -> tuple[Integers, Integers]:
    """The tables of the places and of their windows. Node 0 is always open, and asks nothing."""
    rows, orders = base.rows[1:], problem.orders
    windows = [(ALWAYS,), *(problem.places.windows[row] for row in rows.tolist())]
    counts, (opens, closes) = list(map(len, windows)), np.concatenate(windows).T

    def by_node(column: Any) -> Any:
        return np.append(0, column[rows])

    # One step of priority outweighs all orders that have none.
    priority = orders.priority * problem.allow_unserved * (base.customers + 1)
    share = (goods.max(2) * SHARE_OF_A_VEHICLE // np.maximum(capacities.max(0), 1)).max(1)
    bulk = MEAN_BULK_ABOVE_THAT * base.customers * share // max(share.sum(), 1)
    places = table_of_rows(
        data.Place, len(base.rows), demand=goods[:, 0, 0],
        excess=by_node((~orders.has_prize + priority) * ~problem.places.is_depot),
        service=scaled(by_node(problem.places.service), scales.time, True, FORBIDDEN),
        release=scaled(by_node(orders.release), scales.time, True),
        prize=np.rint(np.minimum(by_node(np.nan_to_num(orders.prize)) * scales.cost, DEAREST)),
        first_window=np.cumsum(counts) - counts, windows=counts,
        bulk=LEAST_BULK + np.minimum(bulk, MOST_BULK_ABOVE_THAT),
    )  # fmt: skip
    hours = scaled(opens, scales.time, True), scaled(closes, scales.time, False)
    return places, np.stack(hours, 1)


def _vehicle_types(types: Sequence[VehicleType], base: Encoded, scales: Scales) -> Integers:
    nodes = {row: node for node, row in enumerate(base.rows.tolist()) if node > base.customers}
    starts, ends = np.array([[one.start_window, one.end_window] for one in types]).transpose(
        1, 2, 0
    )

    def of(name: str) -> Any:
        return np.array([getattr(one.vehicle, name) for one in types], float)

    def rate(name: str, scale: float) -> Any:
        return scaled_rates(of(name), scales.cost / scale)

    works = (starts[0] <= starts[1]) & (ends[0] <= ends[1])
    table = table_of_rows(
        data.VehicleType, len(types),
        start=[nodes.get(one.start, 0) for one in types],
        end=[nodes.get(one.end, 0) for one in types],
        max_stops=np.minimum(of("max_stops"), PLENTY),
        max_reloads=np.minimum(of("max_reloads"), PLENTY),
        start_opens=scaled(starts[0], scales.time, True),
        start_closes=np.where(works, scaled(starts[1], scales.time, False), -1),
        end_opens=scaled(ends[0], scales.time, True),
        end_closes=scaled(ends[1], scales.time, False),
        fixed_cost=np.rint(np.minimum(of("fixed_cost") * scales.cost, DEAREST)),
        per_distance=rate("cost_per_distance", scales.distance),
        per_travel=rate("cost_per_travel_time", scales.time),
        per_duration=rate("cost_per_time", scales.time),
        max_distance=scaled(of("max_distance"), scales.distance, False, FORBIDDEN - 1),
        max_travel=scaled(of("max_travel_time"), scales.time, False, FORBIDDEN - 1),
        max_duration=scaled(of("max_duration"), scales.time, False),
    )  # fmt: skip
    return np.concatenate([np.zeros_like(table[:1]), table])


def _remoteness(base: Encoded, times: Integers, vehicles: Any, permits: Any) -> Any:
    """Each order's cost out from the nearest depot and back to the nearest, at the lowest rates."""
    orders = np.arange(1, base.customers + 1)
    reloads = (np.flatnonzero(permits[:, base.customers :].any(0)) + base.customers + 1).tolist()
    travel = (lambda *arc: times[arc]) if times.size > 1 else base.arcs
    by_time, cost = vehicles.per_travel + vehicles.per_duration, np.zeros(len(orders))
    for rate, arcs in ((vehicles.per_distance, base.arcs), (by_time, travel)):
        out = (arcs(node, orders) * (node > 0) for node in {*vehicles.start.tolist(), *reloads})
        back = (arcs(orders, node) * (node > 0) for node in {*vehicles.end.tolist(), *reloads})
        round_trip = reduce(np.minimum, out) + reduce(np.minimum, back)
        cost += round_trip * (rate.min() / 2**data.RATE_BITS)
    return cost


def _averages(base: Encoded, times: Integers, service: Integers, goods: Integers) -> Integers:
    """An average order's time, distance and loads, with their reciprocals. Its leg is short."""
    orders = np.arange(1, base.customers + 1)
    some, rank = orders[:: 1 + len(orders) // ORDERS_SAMPLED, None], min(NEAR_RANK, len(orders) - 1)
    distances = base.arcs(some, orders)
    travel, distance = (
        np.median(np.partition(rows, rank)[:, rank])
        for rows in (times[some, orders] if times.size > 1 else distances, distances)
    )
    legs = np.minimum([travel + np.median(service[orders]), distance], LONGEST_AVERAGE)
    averages = np.ceil(np.maximum([*legs, *goods[orders].max(2).mean(0)], 1)).astype(np.int64)
    return np.stack([averages, -(-(1 << VIOLATION_BITS + RECIPROCAL_BITS) // averages)], 1)


def _permits(problem: Problem, types: Sequence[VehicleType], base: Encoded) -> Any:
    """Whether a vehicle may serve an order or reload at a depot, as [type - 1, node - 1]."""
    needs: dict[Any, int] = {}
    orders = base.rows[1 : base.customers + 1].tolist()
    which = [needs.setdefault(problem.orders.skills[row], len(needs)) for row in orders]
    skilled = np.array([[skills <= one.vehicle.skills for skills in needs] for one in types])
    reloads = [[depot in one.reload_depots for depot in problem.depots] for one in types]
    return np.concatenate([skilled[:, which], reloads], 1)

"""Writing a day's packed tables, which `kernels.day.data` describes, and amending the rich ones."""

import math
from itertools import accumulate
from typing import Any

import numpy as np

from ...errors import InputError
from ...kernels.common.problem import FORBIDDEN
from ...kernels.common.tables import columns, words
from ...kernels.day import data
from ...kernels.day.stops import DayStop
from ...kernels.rich import data as rich
from ...model.plans.breaks import free_before, latest_ends
from ...model.problems.problem import Problem, VehicleType
from ...model.problems.records import Break, Window
from .day import DayEncoded
from .fixed_point import Integers
from .layers import layers_of
from .packed_tables import encode_rich, table_of_rows
from .remainder import remainder_of
from .rich import RichEncoded
from .scales import DEAREST, scaled, scaled_rates

MOST_EXCESS = 2**61
LONGEST_HEAD_START = 1e-3
"""A start may be earlier by so much of the user's unit of time. The scorer has the last word."""


def encode_day(problem: Problem, target: float | None) -> DayEncoded:
    remainder, rows = remainder_of(problem)
    moments = [
        end for own in problem.places.windows if len(own) > 1 for pair in own for end in pair
    ]
    encoded = encode_rich(remainder, target, [*moments, *problem.places.setup.tolist()])
    encoded.problem, encoded.rows = problem, np.array(rows)[encoded.rows]
    indices = [min(own.values()) for _, own in encoded.pools.types[1:]]
    types = [
        problem.vehicle_types[at]._replace(vehicle=remainder.vehicle_types[at].vehicle)
        for at in indices
    ]
    tables = _Tables(encoded, types)
    tasks, (layers, travel, ranges) = tables.tasks(), layers_of(encoded, types)
    breaks, drivers = tables.breaks(), tables.drivers(ranges)
    parts = {
        "tasks": tasks, "windows": tables.scaled_windows(), "work": tables.work(),
        "drivers": drivers, "breaks": breaks, "travel": travel,
        "max_loads": np.array(tables.max_loads, np.int64),
    }  # fmt: skip
    sizes = accumulate((part.size for part in parts.values()), initial=words(data.DayContents))
    starts = {f"{name}_at": at for name, at in zip([*parts, "end"], sizes, strict=True)}
    rest, task = columns(data.Break, breaks), columns(data.Task, tasks)
    rest.max_load_at[:] = np.where(
        rest.max_load_at < 0, 0, rest.max_load_at + starts["max_loads_at"]
    )
    has_several_windows = task.windows.max() > 1
    contents = table_of_rows(
        data.DayContents, 1, **starts, has_shipments=task.role.any(), has_layers=layers.size > 1,
        has_work=problem.has_setups
        or bool(problem.task_times)
        or columns(data.Driver, drivers).per_service.any(),
        has_duties=bool(problem.owners or problem.usual_vehicles),
        has_max_loads=bool(tables.max_loads), has_several_windows=has_several_windows,
        fewest_vehicles=problem.fewest_vehicles, order_weight=_weigh_orders(encoded, task),
    )  # fmt: skip
    most_breaks = max(len(one.vehicle.breaks) for one in types)
    encoded.contents.stop_words = words(DayStop)
    encoded.contents.clock_words = 2 * (most_breaks + 1) * bool(most_breaks or has_several_windows)
    goods, amounts = encoded.columns_of(rich.Goods), remainder.orders.goods[:, :, 0]
    if not goods.delivery[:: encoded.contents.loads].any():
        singles = np.searchsorted(rows, encoded.rows[1:][task.role[1:] == data.SINGLE])
        encoded.contents.simple_loads = int(not amounts[:, singles].any())
    _start_from_now(encoded, types, tables.nodes)
    day = np.concatenate([part.ravel() for part in (contents, *parts.values())])
    fields = {name: vars(encoded)[name] for name in RichEncoded.__dataclass_fields__}
    return DayEncoded(**fields, day=day, layers=layers, tasks=task)


def _weigh_orders(encoded: RichEncoded, task: Any) -> int:
    """Let a pickup count for its shipment, a promise above all else, and routes least."""
    problem, place = encoded.problem, encoded.columns_of(rich.Place)
    weight = 1 + encoded.contents.vehicles * problem.fewest_vehicles
    excess = place.excess.astype(object)
    is_promised = np.append(False, np.isin(encoded.rows[1:], list(problem.promised)))
    excess[is_promised] = excess.sum() + 1
    excess = np.where(task.role == data.PICKUP, excess + excess[task.partner], excess) * weight
    if excess.sum() > MOST_EXCESS:
        raise InputError(f"{problem.name}: the priorities are too large for so many orders.")
    place.excess[:] = np.where(task.role == data.DELIVERY, 0, excess)
    place.prize[task.role == data.DELIVERY] = 0
    encoded.facts.tolerated = max(encoded.facts.tolerated, weight - 1)
    return weight


def _start_from_now(encoded: RichEncoded, types: list[VehicleType], nodes: dict[int, int]) -> None:
    """A vehicle that has left starts at a fixed time, and no depot loads in the past."""
    if (now := encoded.problem.now) is None:
        return
    windows, vehicles = encoded.columns_of(rich.Window), encoded.columns_of(rich.VehicleType)
    depots = windows.opens[encoded.customers + 1 :]
    depots[:] = np.maximum(depots, scaled(now, encoded.scales.time, True))
    for at, one in enumerate(types, 1):
        if one.duty and (past := one.duty.past):
            time = _start_of(past.free_at, len(one.duty.planned), encoded.scales.time)
            vehicles.start_opens[at] = vehicles.start_closes[at] = time
            windows[nodes[past.places[-1]]] = time, time


def _start_of(free_at: float, stops: int, scale: float) -> int:
    """A time in fixed point from which the planned stops are still on time.

    A vehicle leaves as late as it can, so it often reaches a stop just as its window closes. Each
    leg and each service rounds up by less than a unit, which an earlier start makes up for.
    """
    earlier, later = (int(scaled(free_at, scale, up)) for up in (False, True))
    if earlier == later or 2 * stops > LONGEST_HEAD_START * scale:
        return later
    return max(earlier - 2 * stops, 0)


class _Tables:
    """The tables of one day. Its tasks and its breaks add to the windows."""

    def __init__(self, encoded: RichEncoded, types: list[VehicleType]) -> None:
        self.encoded, self.problem, self.types = encoded, encoded.problem, types
        self.nodes = {row: node for node, row in enumerate(encoded.rows.tolist()) if node}
        self.leading = {one.past.places[-1] for one in types if one.past}
        self.windows: list[Window] = []
        self.max_loads: list[int] = []

    def _time(self, values: Any, up: bool, most: int = rich.NEVER // 2) -> Integers:
        return scaled(values, self.encoded.scales.time, up, most)

    def _first_of(self, windows: Any) -> int:
        self.windows += windows
        return len(self.windows) - len(windows)

    def scaled_windows(self) -> Integers:
        opens, closes = np.array(self.windows).T
        return np.stack([self._time(opens, True), self._time(closes, False)], 1)

    def tasks(self) -> Integers:
        problem, nodes, encoded = self.problem, self.nodes, self.encoded
        table = table_of_rows(data.Task, len(encoded.rows))
        task, rows = columns(data.Task, table), encoded.rows[1:]
        windows = [
            ((0, math.inf),) if row in self.leading else problem.places.windows[row]
            for row in rows.tolist()
        ]
        task.first_window[1:], task.windows[1:] = (
            list(map(self._first_of, windows)),
            list(map(len, windows)),
        )
        task.address[1:] = 1 + np.array(problem.addresses)[rows] if problem.has_setups else 1
        for _, pickup, delivery, _ in problem.shipments:
            if pickup in nodes and pickup not in self.leading:
                ends = [nodes[pickup], nodes[delivery]]
                task.role[ends], task.partner[ends] = (data.PICKUP, data.DELIVERY), ends[::-1]
        orders = np.arange(1, encoded.customers + 1)
        is_delivery = task.role[orders] == data.DELIVERY
        keys = 2 * np.where(is_delivery, task.partner[orders], orders) + is_delivery
        task.first_gene[orders[np.argsort(keys)]] = np.arange(len(orders))
        self._note_duties(task)
        return table

    def _note_duties(self, task: Any) -> None:
        problem, nodes = self.problem, self.nodes
        task.boarding[1:] = data.FROM_A_DEPOT * problem.orders.delivery[self.encoded.rows[1:]].any(
            1
        )
        task.is_bound[[nodes[place] for place in problem.owners if place in nodes]] = 1
        for pool, entries in enumerate(self.encoded.pools.members):
            if not (entries and problem.duties and (duty := problem.duties[entries[0]])):
                continue
            locked = [nodes[place] for place in duty.locked if place in nodes]
            task.rank[locked] = np.arange(1, len(locked) + 1)
            for place in duty.regulars.keys() & nodes.keys():
                cost = min(round(duty.regulars[place] * self.encoded.scale), DEAREST)
                task.usual_pool[nodes[place]], task.change_cost[nodes[place]] = pool, cost
            if duty.past:
                due = {
                    problem.ends_with(place)[-1]
                    for place in duty.past.places
                    if place in problem.shipment_at
                }
                task.boarding[
                    [nodes[place] for place in due | duty.past.aboard if place in nodes]
                ] = data.ABOARD
                task.boarding[nodes[duty.past.places[-1]]] = data.LEADS

    def work(self) -> Integers:
        rows = self.encoded.rows
        counts = np.append(False, ~np.isin(rows[1:], list(self.leading)))
        times = np.array(self.problem.distinct_task_times)[:, :, rows] * counts
        return self._time(times.transpose(0, 2, 1), True, FORBIDDEN)

    def breaks(self) -> Integers:
        rows: list[Any] = [(0, rich.NEVER, 0, 0, 0, 0, -1)]
        for breaks in (one.vehicle.breaks for one in self.types):
            free = [*self._time(free_before(breaks), True), *[rich.NEVER] * len(breaks)]
            ends = [-1 if end < 0 else self._time(end, False) for end in latest_ends(breaks)]
            lengths = [*self._time([rest.duration for rest in breaks], True, FORBIDDEN), 0]
            own = [*map(self._limits_of, breaks), (0, 0, -1)]
            timing = zip(free, ends, accumulate(lengths, initial=0), lengths, strict=False)
            rows += [(*times, *limits) for times, limits in zip(timing, own, strict=True)]
        fields = dict(zip(data.Break.__annotations__, zip(*rows, strict=True), strict=True))
        return table_of_rows(data.Break, len(rows), **fields)

    def _limits_of(self, rest: Break) -> tuple[int, int, int]:
        """A break's first window, their number, and where its loads begin among all, or -1."""
        at = len(self.max_loads) if min(rest.max_load) < math.inf else -1
        if at >= 0:
            limits = np.multiply(rest.max_load, self.encoded.load_scales)
            self.max_loads += scaled(limits, 1, False).tolist()
        return self._first_of(rest.windows), len(rest.windows), at

    def drivers(self, ranges: list[tuple[int, int]]) -> Integers:
        types, scales = self.types, self.encoded.scales
        classes = [id(times) for times in self.problem.distinct_task_times]
        counts = np.array([len(one.vehicle.breaks) for one in types])
        rates = np.array([one.vehicle.cost_per_service_time for one in types])
        depots = (one.past.next_depot if one.past else None for one in types)
        table = table_of_rows(
            data.Driver, len(types), first_break=np.cumsum(counts + 1) - counts, breaks=counts,
            first_work=[classes.index(id(one.times)) * len(self.encoded.rows) for one in types],
            has_left=[one.past is not None for one in types],
            next_depot=[data.ANYWHERE if at is None else self.nodes[at] for at in depots],
            per_service=scaled_rates(rates, scales.cost / scales.time),
            metres=[layer for layer, _ in ranges], max_metres=[most for _, most in ranges],
        )  # fmt: skip
        return np.concatenate([np.zeros_like(table[:1]), table])

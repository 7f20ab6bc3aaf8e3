"""A rich problem in fixed point, and its routes as genes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...kernels.common.tables import columns, words
from ...kernels.rich import genes
from ...kernels.rich.data import Contents, Goods, Place, VehicleType, Window, contents_in
from ...model.plans.route import Routes, route_through
from ...model.plans.route_schedule import RouteSchedule, route_schedules
from ...model.problems.places import Activity, ActivityType
from ...model.problems.problem import Problem
from .features import fewest_trips
from .fixed_point import Encoded, Integers
from .scales import Scales


@dataclass
class Pools:
    """Vehicles that differ only in their names form a pool. Pool 0 and type 0 are no vehicle.

    The kernels have a vehicle type for each pool at each of its depots.
    """

    members: list[list[int]]  # [pool]: entries of the fleet
    types: list[tuple[int, dict[int, int]]]  # its pool, and the problem's type for each member

    @classmethod
    def of(cls, problem: Problem) -> "Pools":
        alike: dict[int, list[int]] = defaultdict(list)
        for entry, kind in enumerate(problem.fleet_kinds):
            alike[kind].append(entry)
        members = [[], *alike.values()]
        pool_of = {entry: pool for pool, entries in enumerate(members) for entry in entries}
        types: dict[tuple[int, int | None], dict[int, int]] = defaultdict(dict)
        for index, one in enumerate(problem.vehicle_types):
            types[pool_of[one.entry], one.start][one.entry] = index
        return cls(members, [(0, {}), *((pool, own) for (pool, _), own in types.items())])


@dataclass
class RichEncoded(Encoded):
    """The `scale` of a rich problem is that of its costs."""

    pools: Pools
    packed: Integers
    times: Integers  # 1 by 1 if they equal the distances
    windows: Any  # [node]: the first opening, the last closing and the service
    permits: Any  # [node, word]: as bits, the vehicle types that may serve it
    rates: tuple[float, float]  # a usual vehicle's costs for a unit of distance and of time
    scales: Scales
    load_scales: Any
    reference_pace: float  # of the `times`

    @property
    def contents(self) -> Contents:
        return contents_in(self.packed, 0, 1)[0]

    def columns_of(self, row_type: Any) -> Any:
        """One of the packed tables, as columns that can be written."""
        at = self.contents
        start, rows = {
            Place: (at.places_at, at.nodes), Window: (at.windows_at, at.windows),
            Goods: (at.goods_at, at.nodes * at.loads),
            VehicleType: (at.vehicle_types_at, at.vehicle_types),
        }[row_type]  # fmt: skip
        return columns(
            row_type, self.packed[start : start + rows * words(row_type)].reshape(rows, -1)
        )

    @cached_property
    def full_loads(self) -> float:
        return fewest_trips(self.problem)

    @property
    def ceiling(self) -> float:
        return math.inf

    def genes_of(self, routes: Routes) -> tuple[Any, Any]:
        node_of = {place: node for node, place in enumerate(self.rows.tolist())}
        types = {
            index: at for at, (_, own) in enumerate(self.pools.types) for index in own.values()
        }
        marks: dict[int, int] = {}
        for schedule in route_schedules(self.problem, routes):
            route, is_first, reload = schedule.route, 1, genes.NO_RELOAD
            for stop, window in self._searched_stops(schedule):
                if stop.type is ActivityType.RELOAD:
                    reload = node_of[stop.place] - self.customers
                    continue
                own = genes.Marks(is_first, window, reload, types[route.vehicle_type])
                marks[node_of[stop.place]], is_first, reload = genes.pack(own), 0, genes.NO_RELOAD
        marks |= {node: own for node, own in self._unserved_genes() if node not in marks}
        return list(marks), list(marks.values())

    def _searched_stops(self, schedule: RouteSchedule) -> Iterable[tuple[Activity, int]]:
        """The stops of a route that have genes, each with the index of its window."""
        windows = (visit.window or 0 for visit in schedule.visits[1:])
        return zip(schedule.route.stops, windows, strict=False)

    def _unserved_genes(self) -> Iterable[tuple[int, int]]:
        """Each node with its marks, in an island that serves nothing."""
        return ((node, genes.UNSERVED_MARKS) for node in range(1, self.customers + 1))

    def routes_of(self, tour: Any, marks: Any) -> Routes:
        fleet, used = self.problem.fleet, Counter[int]()
        found: list[tuple[list[int], int]] = []
        for place, own in zip(self.rows[tour].tolist(), map(genes.unpack, marks), strict=True):
            if not (members := self.pools.types[own.vehicle_type][1]):
                continue
            if own.starts_route:
                entry = next(one for one in members if used[one] != fleet[one].count)
                used[entry] += 1
                found.append(([], members[entry]))
            elif own.reload != genes.NO_RELOAD:
                found[-1][0].append(int(self.rows[self.customers + own.reload]))
            found[-1][0].append(place)
        routes = (route_through(self.problem, *one) for one in found)
        return sorted(routes, key=lambda route: route.vehicle_type)


def rich_ones(encodings: Sequence[Encoded]) -> Sequence[RichEncoded]:
    return [encoded for encoded in encodings if isinstance(encoded, RichEncoded)]

"""A rich instance in fixed point, and its solutions as genes."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..kernels.rich.world import KIND_AT, RELOAD_AT, RELOAD_MASK, WINDOW_AT, Contents, contents_in
from ..model.instance import Instance
from ..model.itinerary import follow, terms_of
from ..model.scoring import Routes
from ..model.terms import Driven, Terms
from .fixed_point import Encoded, Integers


@dataclass
class Pools:
    """Vehicles that differ only in their names are one pool. Pool 0 and kind 0 are no vehicle."""

    members: list[list[int]]  # [pool]: places in the fleet
    kinds: list[tuple[int, dict[int, int]]]  # [kind]: its pool, and each member's kind in the model

    @classmethod
    def of(cls, terms: Terms) -> "Pools":
        alike: dict[Any, list[int]] = defaultdict(list)
        for number, vehicle in enumerate(terms.fleet):
            alike[replace(vehicle, name="", count=1)].append(number)
        members = [[], *alike.values()]
        pool_of = {number: pool for pool, numbers in enumerate(members) for number in numbers}
        kinds: dict[tuple[int, int | None], dict[int, int]] = defaultdict(dict)
        for index, kind in enumerate(terms.kinds):
            kinds[pool_of[kind.number], kind.start][kind.number] = index
        return cls(members, [(0, {}), *((pool, own) for (pool, _), own in kinds.items())])


@dataclass
class RichProblem(Encoded):
    """Its `scale` is that of the costs."""

    instance: Instance
    pools: Pools
    book: Integers
    times: Integers  # 1 by 1 if they equal the distances
    windows: Any  # [node]: the first opening, the last closing and the service
    rates: tuple[float, float]  # a usual vehicle's costs for a unit of distance and of time
    trips: float

    @property
    def contents(self) -> Contents:
        return contents_in(self.book, 0, 1)[0]

    @property
    def full_loads(self) -> float:
        return self.trips

    @property
    def ceiling(self) -> float:
        return math.inf

    def genes_of(self, routes: Routes) -> tuple[Any, Any]:
        terms, nodes = (
            terms_of(self.instance),
            dict(zip(self.rows.tolist(), range(len(self.rows)), strict=True)),
        )
        kinds = {
            index: at for at, (_, own) in enumerate(self.pools.kinds) for index in own.values()
        }
        marks: dict[int, int] = {}
        for route in routes:
            assert isinstance(route, Driven)
            calls, more = follow(self.instance, route, route.kind).calls[1:], 1
            for row, call in zip(route, calls, strict=False):
                if terms.is_depot(row):
                    more = (nodes[row] - self.customers) << RELOAD_AT
                else:
                    more |= kinds[route.kind] << KIND_AT | (call.window or 0) << WINDOW_AT
                    marks[nodes[row]], more = more, 0
        marks |= {node: 1 for node in range(1, self.customers + 1) if node not in marks}
        return list(marks), list(marks.values())

    def routes_of(self, tour: Any, opens: Any) -> Routes:
        fleet, used = terms_of(self.instance).fleet, Counter[int]()
        routes: list[Driven] = []
        for row, marks in zip(self.rows[tour].tolist(), opens.tolist(), strict=True):
            if not (members := self.pools.kinds[marks >> KIND_AT][1]):
                continue
            if marks & 1:
                number = next(one for one in members if used[one] != fleet[one].count)
                used[number] += 1
                routes.append(Driven([], members[number]))
            elif depot := (marks >> RELOAD_AT) & RELOAD_MASK:
                routes[-1].append(int(self.rows[self.customers + depot]))
            routes[-1].append(row)
        return sorted(routes, key=lambda route: route.kind)


def rich_ones(problems: Sequence[Encoded]) -> Sequence[RichProblem]:
    return [problem for problem in problems if isinstance(problem, RichProblem)]

"""The hybrid for rich problems. Its improvement step is the kernels' own, uncompiled."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..kernels.common.chromosome import Chromosome
from ..kernels.hybrid.improve import Effort
from ..kernels.hybrid.islands import Island
from ..kernels.rich import data as layout
from ..kernels.rich import workspace
from ..kernels.rich.genes import unpack
from ..kernels.rich.improve import improve
from ..kernels.rich.squeeze import BENT, Situation
from . import hybrid
from .model import Routes, Value, openings, tour_of
from .streams import Dice


class Gene(int):
    """A customer, with its vehicle type, its window and the reload before it."""

    marks = 0


def _marks(routes: Routes) -> list[int]:
    genes: list[Any] = tour_of(routes)
    return [gene.marks | opens for gene, opens in zip(genes, openings(routes), strict=True)]


def _routes(tour: list[int], marks: list[int]) -> Routes:
    routes: Routes = []
    for customer, choice in zip(tour, marks, strict=True):
        if choice % 2 or not routes:  # before generation 0 all is zeros
            routes.append([])
        routes[-1].append(gene := Gene(customer))
        gene.marks = choice - choice % 2
    return routes


def at_pace(times: list[int], pace: int) -> list[int]:
    return [math.ceil(Fraction(time * pace, 2**layout.PACE_BITS)) for time in times]


class Rich(hybrid.Hybrid):
    @cached_property
    def data(self) -> layout.ProblemData:
        return layout.data_of(self.args, self.run)

    def read(self, table: Any, row: int) -> Routes:
        return _routes(*(part[row, : self.customers].tolist() for part in table))

    def write(self, table: Any, row: int, routes: Routes) -> None:
        table.tours[row, : self.customers] = tour_of(routes)
        table.marks[row, : self.customers] = _marks(routes)

    def value(self, routes: Routes) -> Value:
        places = self.data.places
        unserved = [places[route[0]] for route in routes if not self._vehicle_type(route).pool]
        cost = sum(self._route_cost(route) for route in routes if self._vehicle_type(route).pool)
        return Value(sum(one.excess for one in unserved), cost + sum(one.prize for one in unserved))

    def found(self, varies: bool, dice: Dice) -> Routes:
        return [[Gene(customer)] for customer in range(1, self.customers + 1)]

    def fit_fleet(self, child: Routes, parent: Routes) -> Routes:
        return child if min(self._spare(child)) >= 0 else parent

    def deal_vehicles(self, groups: list[Routes], dice: Dice) -> list[Any]:
        spare = np.array(self._spare([one for group in groups for one in group]))
        count = len(groups)
        return [workspace.Allotment(spare, count, at + dice.roll(1, count)) for at in range(count)]

    def anneal(
        self, group: Routes, fleet: Any, gene_of: Any, effort: Effort, island: Situation,
        founds: bool, luck: Dice,
    ) -> hybrid.Walk:  # fmt: skip
        tour, contents = tour_of(group), self.data.contents
        parent, child = (Chromosome(np.array(tour), np.array(_marks(group))) for _ in range(2))
        neighbours = self.args.lookups.neighbours[self.index]
        around = workspace.Surroundings(self.data, neighbours, gene_of, int(gene_of[tour[0]]))
        slots = workspace.slots_of_group(contents, len(tour), len(group))
        near = np.zeros(workspace.JOURNAL_WORDS, np.int64)
        far = np.zeros(workspace.far_words(contents, len(tour), slots), np.int64)
        step = workspace.lay_out(around, len(tour), slots, near, far)
        cost, excess, penalty, lowest = improve(
            step, effort, island, parent, fleet, founds, np.uint64(luck.key)
        )
        workspace.write_offspring(self.data, far, slots, parent, child)
        routes = _routes(child.tour.tolist(), child.marks.tolist())
        value = self.value_after_walk(routes, Value(int(excess), int(cost)))
        absences = [(node, step.own_penalties[number]) for number, node in enumerate(tour)]
        return hybrid.Walk(routes, int(penalty) or effort.penalty, int(lowest), value, absences)

    def value_after_walk(self, routes: Routes, claimed: Value) -> Value:
        """Only the step itself can put a value on routes that break their rules."""
        return claimed if claimed.excess >= BENT else self.value(routes)

    def may_cross(self, first: Island, second: Island) -> bool:
        return max(first.excess, second.excess) < BENT

    def _vehicle_type(self, route: Any) -> layout.VehicleType:
        return self.data.vehicle_types[unpack(route[0].marks).vehicle_type]

    def _spare(self, routes: Routes) -> list[int]:
        used = Counter(self._vehicle_type(route).pool for route in routes)
        pools = range(self.data.contents.pools)
        return [layout.vehicles_of(self.data, pool) - used[pool] for pool in pools]

    def legs(self, profile: int, arcs: list[tuple[int, int]]) -> tuple[list[int], list[int]]:
        """The distances and the travel times of some arcs."""
        data = self.data
        ways = [self.cost(*arc) if all(arc) else 0 for arc in arcs]
        times = [data.times[a * data.width + b] for a, b in arcs] if data.width else ways
        return ways, at_pace(times, data.words[data.contents.paces_at + profile])

    def _route_cost(self, route: list[Any]) -> int:
        """The cost of a route that leaves at the last moment, which makes it the shortest."""
        data, vehicle_type = self.data, self._vehicle_type(route)
        nodes = [vehicle_type.start]
        hours = [(vehicle_type.start_opens, vehicle_type.start_closes)]
        releases = {0: 0}
        for gene in route:
            _, window_index, depot, _ = map(int, unpack(gene.marks))
            stops = [(gene, window_index)]
            if depot and len(nodes) > 1:
                stops.insert(0, (self.customers + depot, 0))
                releases[len(nodes)] = 0
            releases[max(releases)] = max(releases[max(releases)], data.places[gene].release)
            for node, index in stops:
                window = data.windows[data.places[node].first_window + index]
                nodes, hours = [*nodes, node], [*hours, (window.opens, window.closes)]
        services = [*(data.places[node].service for node in nodes), 0]
        arcs = list(pairwise([*nodes, vehicle_type.end]))
        hours = [*hours, (vehicle_type.end_opens, vehicle_type.end_closes)]
        ways, times = self.legs(vehicle_type.profile, arcs)

        leaves = hours[-1][1]
        for at in reversed(range(len(arcs))):
            leaves = min(hours[at][1], leaves - times[at] - services[at])
        clock = leaves
        for at, travel in enumerate([0, *times]):
            clock = max(max(clock + travel, hours[at][0]) + services[at], releases.get(at, 0))
        prices = vehicle_type.per_distance, vehicle_type.per_travel, vehicle_type.per_duration
        amounts = (min(one, layout.LONGEST) for one in (sum(ways), sum(times), clock - leaves))
        paid = sum(price * amount for price, amount in zip(prices, amounts, strict=True))
        return vehicle_type.fixed_cost + paid // 2**layout.RATE_BITS


def generation(args: Any, run: int, number: int, operator: Callable[..., None] | None) -> None:
    hybrid.generation(args, run, number, operator, Rich)

"""The hybrid for rich problems. Its improvement step is the kernels' own, uncompiled."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..kernels.common.chromosome import Chromosome
from ..kernels.hybrid.improve import Effort
from ..kernels.rich import workspace
from ..kernels.rich import world as layout
from ..kernels.rich.improve import improve
from . import hybrid
from .model import Routes, Value, openings, tour_of
from .streams import Dice


class Gene(int):
    """A customer, with its vehicle's kind, its window and the reload before it."""

    marks = 0


def _marks(routes: Routes) -> list[int]:
    genes: list[Any] = tour_of(routes)
    return [gene.marks | opens for gene, opens in zip(genes, openings(routes), strict=True)]


def _routes(tour: list[int], marks: list[int]) -> Routes:
    routes: Routes = []
    for customer, mark in zip(tour, marks, strict=True):
        if mark % 2 or not routes:  # before generation 0 all is zeros
            routes.append([])
        routes[-1].append(gene := Gene(customer))
        gene.marks = mark - mark % 2
    return routes


class Rich(hybrid.Hybrid):
    @cached_property
    def world(self) -> layout.World:
        return layout.world_of(self.job.batch, self.job.books, self.run)

    def read(self, table: Any, row: int) -> Routes:
        return _routes(*(part[row, : self.customers].tolist() for part in table))

    def write(self, table: Any, row: int, routes: Routes) -> None:
        table.tours[row, : self.customers] = tour_of(routes)
        table.opens[row, : self.customers] = _marks(routes)

    def value(self, routes: Routes) -> Value:
        sites = self.world.sites
        unserved = [sites[route[0]] for route in routes if not self._kind(route).pool]
        cost = sum(self._route_cost(route) for route in routes if self._kind(route).pool)
        return Value(sum(one.weight for one in unserved), cost + sum(one.prize for one in unserved))

    def found(self, varies: bool, dice: Dice) -> Routes:
        return [[Gene(customer)] for customer in range(1, self.customers + 1)]

    def fit_fleet(self, child: Routes, parent: Routes) -> Routes:
        return child if min(self._spare(child)) >= 0 else parent

    def deal_vehicles(self, groups: list[Routes], dice: Dice) -> list[Any]:
        spare, count = (
            np.array(self._spare([one for group in groups for one in group])),
            len(groups),
        )
        return [workspace.Allotment(spare, count, at + dice.roll(1, count)) for at in range(count)]

    def anneal(
        self, group: Routes, fleet: Any, gene_of: Any, effort: Effort, founds: bool, luck: Dice
    ) -> hybrid.Walk:
        tour, contents = tour_of(group), self.world.contents
        parent, child = (Chromosome(np.array(tour), np.array(_marks(group))) for _ in range(2))
        neighbours = self.job.tables.neighbours[self.index]
        around = workspace.Surroundings(self.world, neighbours, gene_of, int(gene_of[tour[0]]))
        slots = workspace.slots_of_group(contents, len(tour), len(group))
        near = np.zeros(workspace.JOURNAL_WORDS, np.int64)
        far = np.zeros(workspace.far_words(contents, len(tour), slots), np.int64)
        step = workspace.lay_out(around, len(tour), slots, near, far)
        _, _, rate, lowest = improve(step, effort, parent, fleet, founds, np.uint64(luck.key))
        workspace.write_offspring(self.world, far, slots, parent, child)
        routes = _routes(child.tour.tolist(), child.opens.tolist())
        return hybrid.Walk(routes, int(rate) or effort.rate, int(lowest))

    def _kind(self, route: Any) -> layout.Kind:
        return self.world.kinds[route[0].marks >> layout.KIND_AT]

    def _spare(self, routes: Routes) -> list[int]:
        used = Counter(self._kind(route).pool for route in routes)
        return [
            layout.vehicles_of(self.world, pool) - used[pool]
            for pool in range(self.world.contents.pools)
        ]

    def _route_cost(self, route: list[Any]) -> int:
        """It leaves at the last moment, which gives the shortest duration."""
        world, kind = self.world, self._kind(route)
        nodes, hours, releases = [kind.start], [(kind.start_opens, kind.start_closes)], {0: 0}
        for gene in route:
            stops = [(gene, gene.marks >> layout.WINDOW_AT & layout.WINDOW_MASK)]
            if (depot := gene.marks >> layout.RELOAD_AT & layout.RELOAD_MASK) and len(nodes) > 1:
                stops.insert(0, (self.customers + depot, 0))
                releases[len(nodes)] = 0
            releases[max(releases)] = max(releases[max(releases)], world.sites[gene].release)
            for node, index in stops:
                window = world.windows[world.sites[node].first_window + index]
                nodes, hours = [*nodes, node], [*hours, (window.opens, window.closes)]
        services = [*(world.sites[node].service for node in nodes), 0]
        arcs, hours = (
            list(pairwise([*nodes, kind.end])),
            [*hours, (kind.end_opens, kind.end_closes)],
        )
        ways = [self.cost(*arc) if all(arc) else 0 for arc in arcs]
        times = [world.times[a * world.width + b] for a, b in arcs] if world.width else ways

        leaves = hours[-1][1]
        for at in reversed(range(len(arcs))):
            leaves = min(hours[at][1], leaves - times[at] - services[at])
        clock = leaves
        for at, travel in enumerate([0, *times]):
            clock = max(max(clock + travel, hours[at][0]) + services[at], releases.get(at, 0))
        rates = kind.per_distance, kind.per_travel, kind.per_duration
        amounts = (min(one, layout.LONGEST) for one in (sum(ways), sum(times), clock - leaves))
        paid = sum(rate * amount for rate, amount in zip(rates, amounts, strict=True))
        return kind.fixed + paid // 2**layout.RATE_BITS


def generation(job: Any, run: int, number: int, operator: Callable[..., None] | None) -> None:
    hybrid.generation(job, run, number, operator, Rich)

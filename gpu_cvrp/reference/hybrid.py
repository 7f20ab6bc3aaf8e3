"""One generation of the hybrid. Its improvement step is the kernels' own, uncompiled."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..kernels.common import crossover as kinds
from ..kernels.common.chromosome import Chromosome
from ..kernels.common.problem import problem_of
from ..kernels.hybrid import improve, workspace
from ..kernels.hybrid.islands import EPOCHS, PRELUDE, WHOLE, Dials, Island
from ..kernels.hybrid.renewal import (
    CROSSES,
    FIRST,
    IMMIGRATES,
    MAKING,
    MUTATES,
    MUTATING,
    RIVAL,
    SECOND,
    SPLIT_GENES,
)
from . import depots, recombination
from .crossovers import cross
from .grouping import divide, share_vehicles
from .model import Model, Routes, openings, tour_of
from .streams import GROUPING, IMPROVING, MATING, Dice, Stream


class Walk(NamedTuple):
    routes: Routes  # where it ended
    rate: int
    lowest: int  # cost on the way


class Hybrid(Model):
    """What differs between plain and rich problems."""

    def found(self, varies: bool, dice: Dice) -> Routes:
        return recombination.savings(self, varies, dice)

    def fit_fleet(self, child: Routes, parent: Routes) -> Routes:
        return recombination.fit_fleet(self, child)

    def deal_vehicles(self, groups: list[Routes], dice: Dice) -> list[Any]:
        return share_vehicles(self, groups, dice)

    def anneal(
        self, group: Routes, fleet: Any, gene_of: Any, effort: improve.Effort, founds: bool,
        luck: Dice,
    ) -> Walk:  # fmt: skip
        tour = tour_of(group)
        parent, child = (
            Chromosome(np.array(tour), np.array(openings(group), int)) for _ in range(2)
        )
        around = workspace.Surroundings(
            problem_of(self.job.batch, self.run), bool(self.facts.symmetric),
            self.job.tables.neighbours[self.index], gene_of, int(gene_of[tour[0]]),
        )  # fmt: skip
        near = np.zeros(workspace.JOURNAL_WORDS, np.int64)
        far = np.zeros(len(tour) * workspace.GENE_WORDS + workspace.GROUP_WORDS, np.int64)
        depots = workspace.depots_of_group(len(tour), len(group), fleet)
        step = workspace.lay_out(around, len(tour), depots, near, far)
        _, _, rate, lowest = improve.improve(step, effort, parent, np.uint64(luck.key))
        workspace.write_offspring(far, depots, parent, child)
        routes = np.split(child.tour, np.flatnonzero(child.opens)[1:])
        return Walk([route.tolist() for route in routes], int(rate) or effort.rate, int(lowest))


def generation(
    job: Any, run: int, number: int, operator: Callable[..., None] | None,
    variant: type[Hybrid] = Hybrid,
) -> None:  # fmt: skip
    model, count = variant(job, run), job.rules.islands
    if model.has_ended:
        return
    rows = range(run * count, (run + 1) * count)
    fields, progress = [job.state.islands[row] for row in rows], _progress(job, number)
    elders = [model.read(job.state.members, row) for row in rows]
    begins_epoch = number == 0 or progress * EPOCHS // WHOLE > fields[0].epoch
    renewed = [_renew(model, elders, fields, island, number, operator) for island in range(count)]
    islands = []
    for island, (routes, mine) in enumerate(zip(renewed, fields, strict=True)):
        cooling = _cooling(job.tables.dials[model.index], progress, bool(mine.newcomer))
        is_new = number == 0 or (begins_epoch and bool(mine.newcomer))
        routes, mine.rate, lowest = _improve_island(
            model, routes, island, number, cooling, mine.rate, is_new
        )
        excess, mine.cost = model.value(routes)
        mine.merit = lowest if begins_epoch or excess != mine.excess else min(mine.merit, lowest)
        mine.excess = excess
        model.write(job.state.members, rows[island], routes)
        islands.append(routes)
    leader = min(islands, key=model.value)
    model.note_generation(number, leader, model.value(leader))


def _progress(job: Any, number: int) -> int:
    pace = job.tables.pace[0]
    start, done, stop = pace.from_generation, pace.from_progress, pace.to_generation
    done += (WHOLE - done) * (min(number, stop) - start) // max(stop - start, 1)
    period = job.record.stall
    return max(done, WHOLE * ((number - 1) % period + 1) // period) if period else done


def _cooling(dials: Dials, progress: int, is_newcomer: bool) -> tuple[int, int]:
    """The level at which the present cooling began, and how far it has got."""
    hottest, start, end = dials.hottest, PRELUDE, WHOLE
    if progress <= PRELUDE:
        hottest, start, end = dials.prelude_hottest, 0, PRELUDE
    cooled = WHOLE * (progress - start) // (end - start)
    return hottest, cooled * (progress * EPOCHS % WHOLE) // WHOLE if is_newcomer else cooled


def _renew(
    model: Hybrid, elders: list[Routes], fields: list[Island], island: int, number: int,
    operator: Callable[..., None] | None,
) -> Routes:  # fmt: skip
    rules, count = model.job.rules, len(elders)
    dice = Dice.of(model.seed, number, island, MATING)
    epoch = _progress(model.job, number) * EPOCHS // WHOLE
    first = second = island
    founds, crosses = number == 0 and not rules.seeded, False
    if number > 0 and count > 1 and epoch > fields[island].epoch:
        ranking = sorted(range(count), key=lambda one: (fields[one].excess, fields[one].merit))

        def other_than(one: int, which: int) -> int:
            return (one + 1 + dice.roll(which, count - 1)) % count

        if rules.selects and island in ranking[count * 3 // 4 :]:
            first = min(other_than(island, FIRST), other_than(island, RIVAL), key=ranking.index)
        second = other_than(first, SECOND)
        founds = first != island and dice.happens(IMMIGRATES, rules.immigration_rate)
        gap = model.job.tables.dials[model.index].crossing_gap
        is_due = any(passed % gap == 0 for passed in range(fields[island].epoch + 1, epoch + 1))
        is_replaced = first != island or not rules.selects
        crosses = is_due and is_replaced and dice.happens(CROSSES, rules.crossover_rate)
        fields[island].newcomer = founds
    fields[island].epoch = epoch

    routes, making = elders[first], dice.fork(MAKING)
    if founds:
        routes = model.found(number + island > 0, making)
    elif crosses and rules.crossover == kinds.RPX:
        routes = recombination.rpx(model, routes, elders[second])
    elif crosses and rules.crossover == kinds.SREX:
        routes = recombination.srex(model, routes, elders[second], making)
    elif crosses:
        tour = cross(model, tour_of(routes), tour_of(elders[second]), Stream(making), operator)
        pieces = (tour[at : at + SPLIT_GENES] for at in range(0, len(tour), SPLIT_GENES))
        routes = [route for piece in pieces for route in depots.split(model, piece)]
    if first != island and dice.happens(MUTATES, rules.mutation_rate):
        routes = depots.exchange(routes, dice.fork(MUTATING).roll)
    return model.fit_fleet(routes, elders[first])


def _improve_island(
    model: Hybrid,
    routes: Routes,
    island: int,
    number: int,
    cooling: tuple[int, int],
    rate: int,
    is_new: bool,
) -> Walk:
    """Each group's best offspring, with the mean of all offspring's prices of excess."""
    rules, tables = model.job.rules, model.job.tables
    dice, dials = Dice.of(model.seed, number, island, GROUPING), tables.dials[model.index]
    groups = divide(model, routes, rules.groups, dice)
    gene_of = np.argsort([*(c for group in groups for c in tour_of(group)), 0]).astype(np.uint32)
    hottest, progress = cooling
    warmth = int(tables.warmth[hottest * (WHOLE - progress) // WHOLE])
    effort = improve.Effort(
        dials.steps if number > 0 else 0, dials.coldest * warmth // 256, tables.thresholds,
        dials, rate, WHOLE - progress <= WHOLE // 64,
    )  # fmt: skip
    merged: Routes = []
    rates, lowest = [], 0
    for index, fleet in enumerate(model.deal_vehicles(groups, dice)):
        group, stride = groups[index], rules.islands * rules.groups
        slots = range(index * rules.islands + island, rules.population, stride)
        lucks = [Dice.of(model.seed, number, slot, IMPROVING) for slot in slots]
        offspring = [
            model.anneal(group, fleet, gene_of, effort, is_new, luck)
            if group
            else Walk([], rate, 0)
            for luck in lucks
        ]
        best = min(offspring, key=lambda one: model.value(one.routes))
        merged, lowest = merged + best.routes, lowest + best.lowest
        rates.append(sum(one.rate for one in offspring) // len(offspring))
    return Walk(merged, sum(rates) // len(rates), lowest)

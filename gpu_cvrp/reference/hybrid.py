"""One generation of the hybrid. Its improvement step is the kernels' own, uncompiled."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..kernels.common import crossover as codes
from ..kernels.common.chromosome import Chromosome
from ..kernels.common.problem import problem_of
from ..kernels.common.streams import GROUPING, IMPROVING, MATING
from ..kernels.hybrid import improve, renewal, workspace
from ..kernels.hybrid.islands import EPOCHS, PRELUDE, WHOLE, Island, Parameters
from ..kernels.rich.squeeze import Situation
from . import depots, recombination
from .crossovers import cross
from .grouping import divide, share_vehicles
from .model import Model, Routes, Value, openings, tour_of
from .streams import Dice, Stream


class Walk(NamedTuple):
    routes: Routes  # where it ended
    penalty: int
    lowest: int  # cost on the way
    value: Value
    absences: Sequence[tuple[int, int]] = ()  # of its orders, which only a day keeps


class Hybrid(Model):
    """What differs between plain and rich problems."""

    def found(self, varies: bool, dice: Dice) -> Routes:
        return recombination.savings(self, varies, dice)

    def fit_fleet(self, child: Routes, parent: Routes) -> Routes:
        return recombination.fit_fleet(self, child)

    def deal_vehicles(self, groups: list[Routes], dice: Dice) -> list[Any]:
        return share_vehicles(self, groups, dice)

    def anneal(
        self, group: Routes, fleet: Any, gene_of: Any, effort: improve.Effort, island: Situation,
        founds: bool, luck: Dice,
    ) -> Walk:  # fmt: skip
        tour = tour_of(group)
        parent, child = (
            Chromosome(np.array(tour), np.array(openings(group), int)) for _ in range(2)
        )
        around = workspace.Surroundings(
            problem_of(self.args.batch, self.run), bool(self.facts.symmetric),
            self.args.lookups.neighbours[self.index], gene_of, int(gene_of[tour[0]]),
        )  # fmt: skip
        near = np.zeros(workspace.JOURNAL_WORDS, np.int64)
        far = np.zeros(len(tour) * workspace.GENE_WORDS + workspace.GROUP_WORDS, np.int64)
        depots = workspace.depots_of_group(len(tour), len(group), fleet)
        step = workspace.lay_out(around, len(tour), depots, near, far)
        _, _, penalty, lowest = improve.improve(step, effort, parent, np.uint64(luck.key))
        workspace.write_offspring(far, depots, parent, child)
        routes = np.split(child.tour, np.flatnonzero(child.marks)[1:])
        found = [route.tolist() for route in routes]
        return Walk(found, int(penalty) or effort.penalty, int(lowest), self.value(found))

    def may_cross(self, first: Island, second: Island) -> bool:
        return True

    def steer(self, row: int, routes: Routes, mine: Island, progress: int, dice: Dice) -> Routes:
        """The routes that an island breeds from, given those that it was renewed to."""
        return routes

    def state_of(self, row: int) -> Any:
        """What the step needs to know of an island beside its routes."""
        return ()

    def keep(self, row: int, walk: Walk) -> None:
        """Take that state over from a group's best offspring."""


def generation(
    args: Any, run: int, number: int, operator: Callable[..., None] | None,
    variant: type[Hybrid] = Hybrid,
) -> None:  # fmt: skip
    model, count = variant(args, run), args.rules.islands
    if model.has_ended:
        return
    rows = range(run * count, (run + 1) * count)
    fields, progress = [args.state.islands[row] for row in rows], _progress(args, number)
    elders = [model.read(args.state.members, row) for row in rows]
    begins_epoch = number == 0 or progress * EPOCHS // WHOLE > fields[0].epoch
    renewed = [_renew(model, elders, fields, island, number, operator) for island in range(count)]
    islands = []
    for island, (routes, mine) in enumerate(zip(renewed, fields, strict=True)):
        cooling = _cooling(args.lookups.parameters[model.index], progress, bool(mine.newcomer))
        is_new = number == 0 or (begins_epoch and bool(mine.newcomer))
        if number > 0:
            dice = Dice.of(model.seed, number, island, MATING)
            routes = model.steer(rows[island], routes, mine, progress, dice)
        situation = Situation(
            progress, mine.excess, args.lookups.warmth, model.state_of(rows[island])
        )
        walk = _improve_island(
            model, routes, island, number, cooling, mine.penalty, situation, is_new
        )
        routes, mine.penalty, lowest, (excess, mine.cost), _ = walk
        mine.merit = lowest if begins_epoch or excess != mine.excess else min(mine.merit, lowest)
        mine.excess = excess
        model.write(args.state.members, rows[island], routes)
        islands.append(walk)
    leader = min(islands, key=lambda walk: walk.value)
    model.note_generation(number, leader.routes, leader.value)


def _progress(args: Any, number: int) -> int:
    pace = args.lookups.pace[0]
    start, done, stop = pace.from_generation, pace.from_progress, pace.to_generation
    done += (WHOLE - done) * (min(number, stop) - start) // max(stop - start, 1)
    period = args.record.stall
    return max(done, WHOLE * ((number - 1) % period + 1) // period) if period else done


def _cooling(parameters: Parameters, progress: int, is_newcomer: bool) -> tuple[int, int]:
    """The level at which the present cooling began, and how far it has got."""
    hottest, start, end = parameters.hottest, PRELUDE, WHOLE
    if progress <= PRELUDE:
        hottest, start, end = parameters.prelude_hottest, 0, PRELUDE
    cooled = WHOLE * (progress - start) // (end - start)
    return hottest, cooled * (progress * EPOCHS % WHOLE) // WHOLE if is_newcomer else cooled


def _renew(
    model: Hybrid, elders: list[Routes], fields: list[Island], island: int, number: int,
    operator: Callable[..., None] | None,
) -> Routes:  # fmt: skip
    rules, count = model.args.rules, len(elders)
    dice = Dice.of(model.seed, number, island, MATING)
    epoch = _progress(model.args, number) * EPOCHS // WHOLE
    first = second = island
    founds, crosses = number == 0 and not rules.seeded, False
    if number > 0 and count > 1 and epoch > fields[island].epoch:
        ranking = sorted(range(count), key=lambda one: (fields[one].excess, fields[one].merit))

        def other_than(one: int, which: int) -> int:
            return (one + 1 + dice.roll(which, count - 1)) % count

        if rules.selects and island in ranking[count * 3 // 4 :]:
            first = min(
                other_than(island, renewal.FIRST),
                other_than(island, renewal.RIVAL),
                key=ranking.index,
            )
        second = other_than(first, renewal.SECOND)
        founds = first != island and dice.happens(renewal.IMMIGRATES, rules.immigration_rate)
        gap = model.args.lookups.parameters[model.index].crossing_gap
        is_due = any(passed % gap == 0 for passed in range(fields[island].epoch + 1, epoch + 1))
        is_replaced = first != island or not rules.selects
        crosses = is_due and is_replaced and dice.happens(renewal.CROSSES, rules.crossover_rate)
        crosses = crosses and model.may_cross(fields[first], fields[second])
        fields[island].newcomer = founds
    fields[island].epoch = epoch

    routes, making = elders[first], dice.fork(renewal.MAKING)
    if founds:
        routes = model.found(number + island > 0, making)
    elif crosses and rules.crossover == codes.RPX:
        routes = recombination.rpx(model, routes, elders[second])
    elif crosses and rules.crossover == codes.SREX:
        routes = recombination.srex(model, routes, elders[second], making)
    elif crosses:
        tour = cross(model, tour_of(routes), tour_of(elders[second]), Stream(making), operator)
        pieces = (
            tour[at : at + renewal.SPLIT_GENES] for at in range(0, len(tour), renewal.SPLIT_GENES)
        )
        routes = [route for piece in pieces for route in depots.split(model, piece)]
    if first != island and dice.happens(renewal.MUTATES, rules.mutation_rate):
        routes = depots.exchange(routes, dice.fork(renewal.MUTATING).roll)
    return model.fit_fleet(routes, elders[first])


def _improve_island(
    model: Hybrid, routes: Routes, island: int, number: int, cooling: tuple[int, int], penalty: int,
    situation: Situation, is_new: bool,
) -> Walk:  # fmt: skip
    """Join each group's best offspring, with the mean of all offspring's penalties for excess."""
    rules, lookups = model.args.rules, model.args.lookups
    dice = Dice.of(model.seed, number, island, GROUPING)
    parameters = lookups.parameters[model.index]
    groups = divide(model, routes, rules.groups, dice)
    gene_of = np.argsort([*(c for group in groups for c in tour_of(group)), 0]).astype(np.uint32)
    hottest, progress = cooling
    warmth = int(lookups.warmth[hottest * (WHOLE - progress) // WHOLE])
    effort = improve.Effort(
        parameters.steps if number > 0 else 0, parameters.coldest * warmth // 256,
        lookups.thresholds,
        parameters, penalty, WHOLE - progress <= WHOLE // 64,
    )  # fmt: skip
    merged: Routes = []
    penalties, lowest, excess, cost = [], 0, 0, 0
    for index, fleet in enumerate(model.deal_vehicles(groups, dice)):
        group, stride = groups[index], rules.islands * rules.groups
        slots = range(index * rules.islands + island, rules.population, stride)
        lucks = [Dice.of(model.seed, number, slot, IMPROVING) for slot in slots]
        anneal = partial(model.anneal, group, fleet, gene_of, effort, situation, is_new)
        offspring = [anneal(luck) if group else Walk([], penalty, 0, Value(0, 0)) for luck in lucks]
        best = min(offspring, key=lambda one: one.value)
        model.keep(model.run * rules.islands + island, best)
        excess, cost = excess + best.value.excess, cost + best.value.cost
        merged, lowest = merged + best.routes, lowest + best.lowest
        penalties.append(sum(one.penalty for one in offspring) // len(offspring))
    return Walk(merged, sum(penalties) // len(penalties), lowest, Value(excess, cost))

"""One generation of the hybrid. Its improvement step is the kernels' own, uncompiled."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..kernels import crossover as kinds
from ..kernels import hybrid as layout
from ..kernels import improve, step
from ..kernels.chromosome import Chromosome
from ..kernels.hybrid import COST, EPOCH, EPOCHS, EXCESS, MERIT, NEWCOMER, RATE, WHOLE
from ..kernels.problem import SYMMETRIC, problem_of
from ..kernels.routes import AMOUNT_ROWS, LINK_ROWS, routes_in
from . import depots, recombination
from .crossovers import cross
from .grouping import divide, share_vehicles
from .model import Model, Routes, openings, tour_of
from .streams import GROUPING, IMPROVING, MATING, Stream


def generation(job: Any, run: int, number: int, operator: Callable[..., None] | None) -> None:
    model, count = Model(job, run), job.rules.islands
    if model.has_ended:
        return
    rows = range(run * count, (run + 1) * count)
    fields, progress = job.state.islands[rows.start : rows.stop], _progress(job, number)
    elders = [model.read(job.state.members, row) for row in rows]
    renewed = [_renew(model, elders, fields, island, number, operator) for island in range(count)]
    islands = []
    for island, routes in enumerate(renewed):
        mine = fields[island]
        own_progress = (
            progress * (progress * EPOCHS % WHOLE) // WHOLE if mine[NEWCOMER] else progress
        )
        routes, mine[RATE] = _improve_island(
            model, routes, island, number, own_progress, int(mine[RATE])
        )
        mine[EXCESS], mine[COST] = model.value(routes)
        mine[MERIT] = mine[MERIT] + (mine[COST] - mine[MERIT]) // 4 if number > 0 else mine[COST]
        model.write(job.state.members, rows[island], routes)
        islands.append(routes)
    leader = min(islands, key=model.value)
    model.note_generation(number, leader, model.value(leader))


def _progress(job: Any, number: int) -> int:
    start, done, stop = job.tables.pace.tolist()
    done += (WHOLE - done) * (min(number, stop) - start) // max(stop - start, 1)
    period = job.record.stall
    return max(done, WHOLE * ((number - 1) % period + 1) // period) if period else done


def _renew(
    model: Model, elders: list[Routes], fields: Any, island: int, number: int,
    operator: Callable[..., None] | None,
) -> Routes:  # fmt: skip
    rules, count = model.job.rules, len(elders)
    stream = Stream(model.seed, number, island, MATING)
    epoch = _progress(model.job, number) * EPOCHS // WHOLE
    first = second = island
    founds, crosses = number == 0 and not rules.seeded, False
    if number > 0 and count > 1 and epoch > fields[island, EPOCH]:
        ranking = sorted(range(count), key=lambda one: (fields[one, EXCESS], fields[one, MERIT]))

        def other_than(one: int) -> int:
            return (one + 1 + stream.below(count - 1)) % count

        if rules.selects and island in ranking[count * 3 // 4 :]:
            first = min(other_than(island), other_than(island), key=ranking.index)
        second = other_than(first)
        founds = fields[island, NEWCOMER] = first != island and stream.happens(
            rules.immigration_rate
        )
        crosses = (first != island or not rules.selects) and stream.happens(rules.crossover_rate)
    fields[island, EPOCH] = epoch

    routes = elders[first]
    if founds:
        routes = recombination.savings(model, 2**32 // 8 if number or island else 0, stream)
    elif crosses and rules.crossover == kinds.RPX:
        routes = recombination.rpx(model, routes, elders[second])
    elif crosses and rules.crossover == kinds.SREX:
        routes = recombination.srex(model, routes, elders[second], stream)
    elif crosses and rules.crossover != kinds.NO_CROSSOVER:
        routes = depots.split(
            model, cross(model, tour_of(routes), tour_of(elders[second]), stream, operator)
        )
    if first != island and stream.happens(rules.mutation_rate):
        routes = depots.exchange(routes, stream)
    return recombination.fit_fleet(model, routes)


def _improve_island(
    model: Model, routes: Routes, island: int, number: int, progress: int, rate: int
) -> tuple[Routes, int]:
    """Each group's best offspring, and the mean of the offspring's prices of excess."""
    rules, tables = model.job.rules, model.job.tables
    stream = Stream(model.seed, number, island, GROUPING)
    groups = divide(model, routes, rules.groups, stream)
    fleets = share_vehicles(model, groups, stream)
    gene_of = np.argsort([*(c for group in groups for c in tour_of(group)), 0])
    efforts = tables.efforts[model.index].tolist()
    level = efforts[layout.HOTTEST] * (WHOLE - progress) // WHOLE
    temperature = efforts[layout.COLDEST] * int(tables.warmth[level]) // 256
    merged: Routes = []
    rates = []
    for index, (group, fleet) in enumerate(zip(groups, fleets, strict=True)):
        effort = improve.Effort(
            efforts[layout.STEPS] if number > 0 else 0, temperature, tables.thresholds, rate, fleet,
            WHOLE - progress <= WHOLE // 64, bool(model.facts[SYMMETRIC]),
        )  # fmt: skip
        slots = range(
            index * rules.islands + island, rules.population, rules.islands * rules.groups
        )
        streams = [Stream(model.seed, number, slot, IMPROVING) for slot in slots]
        offspring = [_anneal(model, group, gene_of, effort, one) for one in streams]
        best = min((child for child, _ in offspring), key=model.value)
        merged += best
        rates.append(sum(price for _, price in offspring) // len(offspring))
    return merged, sum(rates) // len(rates)


def _anneal(
    model: Model, group: Routes, gene_of: Any, effort: improve.Effort, stream: Stream
) -> tuple[Routes, int]:
    if not (tour := tour_of(group)):
        return [], effort.rate
    size = len(tour)
    parent, child = (Chromosome(np.array(tour), np.array(openings(group), int)) for _ in range(2))
    links, amounts = np.zeros((LINK_ROWS, 2 * size), int), np.zeros((AMOUNT_ROWS, 2 * size), int)
    work = step.Step(
        problem_of(model.job.batch, model.run), routes_in(links, amounts, 0, size),
        model.job.tables.neighbours[model.index], gene_of, gene_of[tour[0]],
        np.zeros(step.JOURNAL_ROWS * step.MOST_REMOVED, int), stream.state,
    )  # fmt: skip
    _, _, rate = improve.improve(work, effort, parent, child, links[-1])
    return [route.tolist() for route in np.split(child.tour, np.flatnonzero(child.opens)[1:])], int(
        rate
    )

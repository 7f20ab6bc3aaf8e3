"""One generation of the hybrid, as four stages: renew, breed, merge, conclude.

A run keeps a few islands, each one solution. An island is divided into groups of routes; every
offspring is one thread's annealed copy of one group; each group's best offspring goes back into the
island. Between epochs the worst islands are replaced by children of the others, or by immigrants.
"""

from collections.abc import Callable
from typing import NamedTuple

from .chromosome import Chromosomes, chromosome, clone, is_better, section
from .crossover import NO_CROSSOVER, RPX, SREX, Cross
from .device import Array, device_function, inline_function, wide
from .fleet import fit_fleet
from .grouping import Groups, form_groups
from .improve import Effort, improve
from .mutation import exchange
from .placement import split
from .problem import CUSTOMERS, SYMMETRIC, TARGET, Batch, fact, problem_of
from .record import Record, has_ended, note_generation
from .route_crossovers import rpx, srex
from .routes import routes_in
from .savings import build_by_savings
from .step import Step
from .streams import CERTAIN, GROUPING, IMPROVING, MATING, happens, open_stream, random_below

COST, EXCESS, RATE, MERIT, EPOCH, NEWCOMER = range(6)
ISLAND_FIELDS = 6
WHOLE = 1 << 16
"""Progress through the annealing schedule is a whole number out of this."""
EPOCHS = 32
FROM_GENERATION, FROM_PROGRESS, TO_GENERATION = range(3)
STEPS, COLDEST, HOTTEST = range(3)


class Rules(NamedTuple):
    population: int
    islands: int
    groups: int
    crossover: int
    crossover_rate: int
    mutation_rate: int
    immigration_rate: int
    selects: int
    seeded: int  # whether the islands already hold a starting solution


class Tables(NamedTuple):
    neighbours: Array  # [instance, node, k], padded with the depot
    pairs: Array  # [instance, k, 2]: by falling savings, padded with the depot
    thresholds: Array
    warmth: Array  # [level]: a temperature as a multiple of the coldest, times 256
    efforts: Array  # [instance, STEPS or COLDEST or HOTTEST]
    pace: Array  # the present stretch of the schedule


class State(NamedTuple):
    members: Chromosomes  # row run * islands + island
    islands: Array  # [row, field]


class Scratch(NamedTuple):
    rng: Array  # [desk, ...]
    journal: Array
    grouped: Chromosomes  # [row, ...]
    bounds: Array
    vehicles: Array
    gene_of: Array
    # The offspring of different groups share one of these rows, each in its own columns.
    offspring: Chromosomes  # [row * copies + copy, ...]
    links: Array
    amounts: Array
    crossing: Array  # [row, ...]
    outcomes: Array  # [run, slot, COST or EXCESS or RATE]


class Job(NamedTuple):
    batch: Batch
    record: Record
    faults: Array
    rules: Rules
    state: State
    scratch: Scratch
    tables: Tables


@device_function
def progress_at(pace: Array, stall: int, generation: int) -> int:
    """How far the search has cooled. Under a stall rule it anneals afresh in each such period."""
    start, progress, stop = pace[FROM_GENERATION], pace[FROM_PROGRESS], pace[TO_GENERATION]
    progress += (WHOLE - progress) * min(generation - start, stop - start) // max(stop - start, 1)
    if stall > 0:
        progress = max(progress, WHOLE * ((generation - 1) % stall + 1) // stall)
    return progress


@inline_function
def _copies(rules: Rules) -> int:
    return (rules.population - 1) // (rules.islands * rules.groups) + 1


@inline_function
def _outranks(islands: Array, one: int, other: int) -> bool:
    mine, theirs = islands[one], islands[other]
    if mine[EXCESS] == theirs[EXCESS] and mine[MERIT] == theirs[MERIT]:
        return one < other
    return is_better(mine[EXCESS], mine[MERIT], theirs[EXCESS], theirs[MERIT])


@device_function
def _choose_parents(islands: Array, island: int, selects: bool, rng: Array) -> tuple[int, int]:
    """Two parents if this island is among the worst quarter; else itself, and a random mate."""
    count = len(islands)
    rank = 0
    for other in range(count):
        rank += _outranks(islands, other, island)
    first = island
    if selects and rank >= count - (count + 3) // 4:
        first = (island + 1 + random_below(rng, count - 1)) % count
        rival = (island + 1 + random_below(rng, count - 1)) % count
        if _outranks(islands, rival, first):
            first = rival
    return first, (first + 1 + random_below(rng, count - 1)) % count


def renew_with(cross: Cross) -> Callable[[Job, int, int, int, int], None]:
    @inline_function
    def renew(job: Job, run: int, island: int, generation: int, desk: int) -> None:
        """Found, keep or replace one island, and divide it into groups."""
        if has_ended(job.record, run):
            return
        batch, rules, state, scratch = job.batch, job.rules, job.state, job.scratch
        problem = problem_of(batch, run)
        genes, seed, rng = problem.customers, batch.seeds[run], scratch.rng[desk]
        base = run * rules.islands
        row, own = base + island, (base + island) * _copies(rules)
        links, amounts = scratch.links[own], scratch.amounts[own]
        child = chromosome(scratch.offspring, own, genes)
        fields = state.islands[row]

        open_stream(rng, seed, generation, island, MATING)
        first, second, kind = island, island, NO_CROSSOVER
        founds = generation == 0 and rules.seeded == 0
        epoch = progress_at(job.tables.pace, job.record.stall, generation) * EPOCHS // WHOLE
        if generation > 0 and rules.islands > 1 and epoch > fields[EPOCH]:
            first, second = _choose_parents(
                state.islands[base : base + rules.islands], island, rules.selects != 0, rng
            )
            founds = first != island and happens(rng, rules.immigration_rate)
            if (first != island or rules.selects == 0) and happens(rng, rules.crossover_rate):
                kind = rules.crossover
            fields[NEWCOMER] = founds
        fields[EPOCH] = epoch

        parent = chromosome(state.members, base + first, genes)
        mate = chromosome(state.members, base + second, genes)
        if founds:
            pairs = job.tables.pairs[batch.instance_of[run]]
            skip = CERTAIN // 8 if generation + island > 0 else 0
            build_by_savings(
                problem, pairs, fact(batch, run, SYMMETRIC) != 0, skip, rng, links, amounts, child
            )
        elif kind == NO_CROSSOVER:
            clone(parent, child)
        elif kind == RPX:
            rpx(problem, parent, mate, child, links, amounts)
        elif kind == SREX:
            srex(problem, parent, mate, child, links[0], amounts[0], rng)
        else:
            if not cross(
                kind, problem, parent.tour, mate.tour, child.tour, scratch.crossing[row], rng
            ):
                job.faults[run] = 1
            split(problem, child, amounts[0], links[0])
        if first != island and happens(rng, rules.mutation_rate):
            exchange(child, rng)
        fit_fleet(problem, child)

        open_stream(rng, seed, generation, island, GROUPING)
        groups = Groups(
            chromosome(scratch.grouped, row, genes),
            scratch.bounds[row],
            scratch.vehicles[row],
            scratch.gene_of[row],
        )
        form_groups(problem, child, groups, links, amounts[0], rng)

    return renew


@inline_function
def breed(job: Job, run: int, slot: int, generation: int, desk: int) -> None:
    """One offspring: a group of one island's routes, improved. Generation 0 only evaluates."""
    if has_ended(job.record, run):
        return
    batch, rules, scratch, tables = job.batch, job.rules, job.scratch, job.tables
    problem = problem_of(batch, run)
    row, group = run * rules.islands + slot % rules.islands, slot // rules.islands % rules.groups
    own = row * _copies(rules) + slot // (rules.islands * rules.groups)
    start, stop = scratch.bounds[row, group], scratch.bounds[row, group + 1]
    fields, outcome = job.state.islands[row], scratch.outcomes[run, slot]
    outcome[COST] = outcome[EXCESS] = 0
    outcome[RATE] = fields[RATE]
    if start == stop:
        return

    instance = batch.instance_of[run]
    efforts = tables.efforts[instance]
    progress = progress_at(tables.pace, job.record.stall, generation)
    if fields[NEWCOMER] != 0:
        # An immigrant catches up on the whole schedule within its first epoch.
        progress = progress * (progress * EPOCHS % WHOLE) // WHOLE
    temperature = (
        efforts[COLDEST] * tables.warmth[efforts[HOTTEST] * (WHOLE - progress) // WHOLE] >> 8
    )
    effort = Effort(
        efforts[STEPS] if generation > 0 else 0, temperature, tables.thresholds, fields[RATE],
        scratch.vehicles[row, group], progress >= WHOLE - WHOLE // 64,
        fact(batch, run, SYMMETRIC) != 0,
    )  # fmt: skip
    rng = scratch.rng[desk]
    open_stream(rng, batch.seeds[run], generation, slot, IMPROVING)
    routes = routes_in(scratch.links[own], scratch.amounts[own], start, stop)
    step = Step(
        problem,
        routes,
        tables.neighbours[instance],
        scratch.gene_of[row],
        start,
        scratch.journal[desk],
        rng,
    )
    parent = section(chromosome(scratch.grouped, row, stop), start, stop)
    child = section(chromosome(scratch.offspring, own, stop), start, stop)
    kept = scratch.links[own][6][2 * start : 2 * stop]
    outcome[COST], outcome[EXCESS], outcome[RATE] = improve(step, effort, parent, child, kept)


@inline_function
def merge(job: Job, run: int, lane: int, generation: int, desk: int) -> None:
    """Put a group's best offspring into its island, and its outcome into the first slot."""
    if has_ended(job.record, run):
        return
    rules, scratch = job.rules, job.scratch
    outcomes, stride = scratch.outcomes[run], rules.islands * rules.groups
    winner = lane
    rates = count = 0
    for slot in range(lane, rules.population, stride):
        mine, best = outcomes[slot], outcomes[winner]
        if is_better(mine[EXCESS], mine[COST], best[EXCESS], best[COST]):
            winner = slot
        rates += mine[RATE]
        count += 1
    outcomes[lane, COST], outcomes[lane, EXCESS] = outcomes[winner, COST], outcomes[winner, EXCESS]
    outcomes[lane, RATE] = rates // count
    row, group = run * rules.islands + lane % rules.islands, lane // rules.islands
    start, stop = scratch.bounds[row, group], scratch.bounds[row, group + 1]
    child = chromosome(scratch.offspring, row * _copies(rules) + winner // stride, stop)
    clone(
        section(child, start, stop), section(chromosome(job.state.members, row, stop), start, stop)
    )


@inline_function
def conclude(job: Job, run: int, lane: int, generation: int, desk: int) -> None:
    """Add up each island's groups, and keep the run's best so far."""
    if has_ended(job.record, run):
        return
    rules, islands, outcomes = job.rules, job.state.islands, job.scratch.outcomes[run]
    best = base = run * rules.islands
    for island in range(rules.islands):
        cost = excess = rate = wide(0)
        for slot in range(island, rules.islands * rules.groups, rules.islands):
            cost += outcomes[slot, COST]
            excess += outcomes[slot, EXCESS]
            rate += outcomes[slot, RATE]
        fields = islands[base + island]
        fields[COST], fields[EXCESS], fields[RATE] = cost, excess, rate // rules.groups
        # Selection goes by a running mean, since a single cost is mostly thermal noise.
        fields[MERIT] = cost if generation == 0 else fields[MERIT] + ((cost - fields[MERIT]) >> 2)
        if is_better(excess, cost, islands[best, EXCESS], islands[best, COST]):
            best = base + island
    leader = chromosome(job.state.members, best, fact(job.batch, run, CUSTOMERS))
    target = fact(job.batch, run, TARGET)
    note_generation(
        job.record, run, generation, leader, islands[best, COST], islands[best, EXCESS], target
    )

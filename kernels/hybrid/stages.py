"""One generation of the hybrid, as five stages: renew, regroup, breed, merge, conclude.

A run keeps a few islands, each one solution. An island is divided into groups of routes; every
offspring is one team's annealed copy of one group; each group's best offspring goes back into the
island. Between epochs the worst islands are replaced by children of the others, or by immigrants:
that first stage is in `renewal`.
"""

from typing import Any, NamedTuple

from ..common.chromosome import Chromosome, chromosome, is_better, section
from ..common.device import HUGE, Array, inline_function, quotient, small, wide
from ..common.problem import facts_of, problem_of
from ..common.record import has_ended, is_record, note_generation
from ..common.streams import GROUPING, IMPROVING, dice_of
from ..common.tables import table_of
from ..common.team import (
    crew_size,
    crew_sync,
    lane,
    member,
    sync,
    team_min,
    team_share,
    team_size,
    team_sum,
)
from .grouping import Group, form_groups
from .improve import UNCHANGED, Effort, improve
from .islands import EPOCHS, PRELUDE, WHOLE, Job, progress_at
from .roster import crew_clone
from .workspace import (
    GENE_WORDS,
    GROUP_WORDS,
    Surroundings,
    depots_of_group,
    lay_out,
    write_offspring,
)

groups_in = table_of(Group)


@inline_function
def _set_heat(job: Job, run: int, row: int, generation: int) -> None:
    """Ahead of breeding, which has no registers to spare for this."""
    tables, dials = job.tables, job.tables.dials[job.batch.instance_of[run]]
    progress = progress_at(tables.pace[0], job.record.stall, generation)
    hottest, in_epoch = dials.hottest, progress * EPOCHS % WHOLE
    if progress <= PRELUDE:
        hottest, progress = dials.prelude_hottest, progress * (WHOLE // PRELUDE)
    else:
        progress = quotient((progress - PRELUDE) * (WHOLE // PRELUDE), wide(WHOLE // PRELUDE - 1))
    if job.state.islands[row].newcomer != 0:
        # An immigrant catches up on the whole schedule within its first epoch.
        progress = progress * in_epoch // WHOLE
    heat = job.scratch.heats[row]
    heat.temperature = dials.coldest * tables.warmth[hottest * (WHOLE - progress) // WHOLE] >> 8
    heat.keeps_best = wide(progress >= WHOLE - WHOLE // 64)


@inline_function
def regroup(job: Job, run: int, island: int, generation: int, desk: int) -> None:
    """A crew divides one island into groups, and sets its temperature."""
    if has_ended(job.record, run):
        return
    rules, scratch, problem = job.rules, job.scratch, problem_of(job.batch, run)
    row = run * rules.islands + island
    if member() == 0:
        _set_heat(job, run, row, generation)
    form_groups(
        problem, chromosome(scratch.renewed, row, problem.customers),
        chromosome(scratch.grouped, row, problem.customers),
        groups_in(scratch.groups[row], 0, rules.groups), rules.groups, scratch.gene_of[row],
        scratch.benches[row], dice_of(job.batch.seeds[run], generation, island, wide(GROUPING)),
    )  # fmt: skip


class Berth(NamedTuple):
    """Where one offspring is made."""

    row: int  # of its island
    start: int  # its group's first gene
    parent: Chromosome
    routes: int
    depots: int
    lists: Array


@inline_function
def berth_of(job: Any, run: int, slot: int, gene_words: int, group_words: int) -> Berth:
    """Slots count through the islands, then the groups, then the copies."""
    rules, scratch, stride = job.rules, job.scratch, job.rules.islands * job.rules.groups
    row, number = run * rules.islands + slot % rules.islands, slot % stride // rules.islands
    group = groups_in(scratch.groups[row], 0, rules.groups)[number]
    parent = section(chromosome(scratch.grouped, row, group.stop), group.start, group.stop)
    depots = depots_of_group(len(parent.tour), group.routes, group.vehicles)
    lists = scratch.lists[row * ((rules.population - 1) // stride + 1) + slot // stride]
    own = lists[group.start * gene_words + number * group_words :]
    return Berth(row, group.start, parent, group.routes, depots, own)


@inline_function
def breed(job: Job, run: int, slot: int, generation: int, desk: int) -> None:
    """A team makes one offspring: a group of routes, improved. Generation 0 only evaluates."""
    if has_ended(job.record, run):
        return
    batch, scratch = job.batch, job.scratch
    berth = berth_of(job, run, slot, wide(GENE_WORDS), wide(GROUP_WORDS))
    island, outcome = (
        job.state.islands[berth.row],
        scratch.outcomes[run * job.rules.population + slot],
    )
    cost, excess, rate, lowest = wide(0), wide(0), wide(UNCHANGED), wide(0)
    customers = small(len(berth.parent.tour))
    if customers > 0:
        instance = batch.instance_of[run]
        around = Surroundings(
            problem_of(batch, run), facts_of(batch, run).symmetric != 0,
            job.tables.neighbours[instance], scratch.gene_of[berth.row], berth.start,
        )  # fmt: skip
        step = lay_out(around, customers, berth.depots, scratch.desks[desk], berth.lists)
        luck = dice_of(batch.seeds[run], generation, slot, wide(IMPROVING))
        dials, heat = job.tables.dials[instance], scratch.heats[berth.row]
        effort = Effort(
            dials.steps if generation > 0 else 0, heat.temperature, job.tables.thresholds,
            dials, island.rate, heat.keeps_best != 0,
        )  # fmt: skip
        cost, excess, rate, lowest = improve(step, effort, berth.parent, luck)
    if lane() == 0:
        outcome.cost, outcome.excess, outcome.rate, outcome.lowest = cost, excess, rate, lowest


@inline_function
def choose_offspring(job: Any, run: int, first_slot: int) -> int:
    """Returns the slot of a group's best offspring, and puts its outcome into the first."""
    rules, scratch = job.rules, job.scratch
    base, stride = run * rules.population + first_slot, rules.islands * rules.groups
    copies = (rules.population - 1 - first_slot) // stride + 1
    cost = excess = winner = wide(HUGE)
    rates = wide(0)
    usual_rate = job.state.islands[run * rules.islands + first_slot % rules.islands].rate
    for copy in team_share(copies):
        outcome = scratch.outcomes[base + copy * stride]
        if is_better(outcome.excess, outcome.cost, excess, cost):
            cost, excess, winner = outcome.cost, outcome.excess, copy
        rates += usual_rate if outcome.rate == UNCHANGED else outcome.rate
    least = team_min(excess)
    cheapest = team_min(cost if excess == least else HUGE)
    winner, rates = (
        team_min(winner if (excess, cost) == (least, cheapest) else HUGE),
        team_sum(rates),
    )
    sync()
    if lane() == 0:
        outcome = scratch.outcomes[base]
        outcome.cost, outcome.excess, outcome.rate = cheapest, least, rates // copies
        outcome.lowest = scratch.outcomes[base + winner * stride].lowest
    return first_slot + winner * stride


@inline_function
def merge(job: Job, run: int, first_slot: int, generation: int, desk: int) -> None:
    """A team puts a group's best offspring into its island."""
    if has_ended(job.record, run):
        return
    slot = choose_offspring(job, run, first_slot)
    berth = berth_of(job, run, slot, wide(GENE_WORDS), wide(GROUP_WORDS))
    stop = berth.start + len(berth.parent.tour)
    if berth.start < stop:
        child = section(chromosome(job.state.members, berth.row, stop), berth.start, stop)
        write_offspring(berth.lists, berth.depots, berth.parent, child)


@inline_function
def _add_up(job: Job, run: int, number: int) -> None:
    """A team totals one island's groups."""
    rules = job.rules
    cost = excess = rate = lowest = wide(0)
    for group in team_share(rules.groups):
        outcome = job.scratch.outcomes[run * rules.population + group * rules.islands + number]
        cost, excess, rate = cost + outcome.cost, excess + outcome.excess, rate + outcome.rate
        lowest += outcome.lowest
    cost, excess, rate, lowest = team_sum(cost), team_sum(excess), team_sum(rate), team_sum(lowest)
    if lane() == 0:
        row = run * rules.islands + number
        island = job.state.islands[row]
        is_afresh = job.scratch.heats[row].begins_epoch != 0 or excess != island.excess
        island.merit = lowest if is_afresh else min(island.merit, lowest)
        island.cost, island.excess, island.rate = cost, excess, rate // rules.groups


@inline_function
def conclude(job: Job, run: int, only: int, generation: int, desk: int) -> None:
    """A crew adds up the islands, and keeps the run's best so far."""
    if has_ended(job.record, run):
        return
    record, islands, count = job.record, job.state.islands, job.rules.islands
    for number in range(member() // team_size(), count, crew_size() // team_size()):
        _add_up(job, run, number)
    crew_sync()
    best = run * count
    for row in range(best + 1, best + count):
        if is_better(
            islands[row].excess, islands[row].cost, islands[best].excess, islands[best].cost
        ):
            best = row
    cost, excess, genes = (
        islands[best].cost,
        islands[best].excess,
        facts_of(job.batch, run).customers,
    )
    if is_record(record, run, generation, cost, excess):
        crew_clone(chromosome(job.state.members, best, genes), chromosome(record.best, run, genes))
    crew_sync()
    if member() == 0:
        note_generation(record, run, generation, cost, excess, facts_of(job.batch, run))

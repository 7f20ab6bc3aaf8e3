"""One generation of the hybrid, as five stages: renew, regroup, breed, reunite, conclude.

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
from .islands import (
    EPOCHS,
    LAST_STRETCH,
    PRELUDE,
    WHOLE,
    Arguments,
    progress_at,
    temperature_at,
)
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
def _set_heat(args: Arguments, run: int, row: int, generation: int) -> None:
    """Set an island's temperature ahead of breeding, which has no registers to spare for this."""
    lookups, parameters = args.lookups, args.lookups.parameters[args.batch.instance_of[run]]
    progress = progress_at(lookups.pace[0], args.record.stall, generation)
    heat = args.scratch.heats[row]
    heat.progress = progress
    hottest, in_epoch = parameters.hottest, progress * EPOCHS % WHOLE
    if progress <= PRELUDE:
        hottest, progress = parameters.prelude_hottest, progress * (WHOLE // PRELUDE)
    else:
        progress = quotient((progress - PRELUDE) * (WHOLE // PRELUDE), wide(WHOLE // PRELUDE - 1))
    if args.state.islands[row].newcomer != 0:
        # An immigrant catches up on the whole schedule within its first epoch.
        progress = progress * in_epoch // WHOLE
    left = WHOLE - progress
    heat.temperature = temperature_at(
        parameters.coldest, lookups.warmth, hottest, left, wide(WHOLE)
    )
    heat.keeps_best = wide(progress >= WHOLE - LAST_STRETCH)


@inline_function
def regroup(args: Arguments, run: int, island: int, generation: int, thread: int) -> None:
    """A crew divides one island into groups, and sets its temperature."""
    if has_ended(args.record, run):
        return
    rules, scratch, problem = args.rules, args.scratch, problem_of(args.batch, run)
    row = run * rules.islands + island
    if member() == 0:
        _set_heat(args, run, row, generation)
    form_groups(
        problem, chromosome(scratch.renewed, row, problem.customers),
        chromosome(scratch.grouped, row, problem.customers),
        groups_in(scratch.groups[row], 0, rules.groups), rules.groups, scratch.gene_of[row],
        scratch.crew_scratch[row],
        dice_of(args.batch.seeds[run], generation, island, wide(GROUPING)),
    )  # fmt: skip


class GroupCopy(NamedTuple):
    """One copy of a group, with the memory in which it becomes an offspring."""

    row: int  # of its island
    start: int  # its group's first gene
    parent: Chromosome
    routes: int
    depots: int
    lists: Array


@inline_function
def group_copy_of(args: Any, run: int, slot: int, gene_words: int, group_words: int) -> GroupCopy:
    """The copy that a slot works on. Slots count through the islands, the groups and the copies."""
    rules, scratch, stride = args.rules, args.scratch, args.rules.islands * args.rules.groups
    row, number = run * rules.islands + slot % rules.islands, slot % stride // rules.islands
    group = groups_in(scratch.groups[row], 0, rules.groups)[number]
    parent = section(chromosome(scratch.grouped, row, group.stop), group.start, group.stop)
    depots = depots_of_group(len(parent.tour), group.routes, group.vehicles)
    lists = scratch.lists[row * ((rules.population - 1) // stride + 1) + slot // stride]
    own = lists[group.start * gene_words + number * group_words :]
    return GroupCopy(row, group.start, parent, group.routes, depots, own)


@inline_function
def breed(args: Arguments, run: int, slot: int, generation: int, thread: int) -> None:
    """A team makes one offspring: a group of routes, improved. Generation 0 only evaluates."""
    if has_ended(args.record, run):
        return
    batch, scratch = args.batch, args.scratch
    work = group_copy_of(args, run, slot, wide(GENE_WORDS), wide(GROUP_WORDS))
    island = args.state.islands[work.row]
    result = scratch.offspring[run * args.rules.population + slot]
    cost, excess, penalty, lowest = wide(0), wide(0), wide(UNCHANGED), wide(0)
    customers = small(len(work.parent.tour))
    if customers > 0:
        instance = batch.instance_of[run]
        around = Surroundings(
            problem_of(batch, run), facts_of(batch, run).symmetric != 0,
            args.lookups.neighbours[instance], scratch.gene_of[work.row], work.start,
        )  # fmt: skip
        step = lay_out(around, customers, work.depots, scratch.team_scratch[thread], work.lists)
        luck = dice_of(batch.seeds[run], generation, slot, wide(IMPROVING))
        parameters, heat = args.lookups.parameters[instance], scratch.heats[work.row]
        effort = Effort(
            parameters.steps if generation > 0 else 0, heat.temperature, args.lookups.thresholds,
            parameters, island.penalty, heat.keeps_best != 0,
        )  # fmt: skip
        cost, excess, penalty, lowest = improve(step, effort, work.parent, luck)
    if lane() == 0:
        result.cost, result.excess, result.penalty, result.lowest = cost, excess, penalty, lowest


@inline_function
def choose_offspring(args: Any, run: int, first_slot: int) -> int:
    """Return the slot of a group's best offspring, and put its result into the first slot."""
    rules, scratch = args.rules, args.scratch
    base, stride = run * rules.population + first_slot, rules.islands * rules.groups
    copies = (rules.population - 1 - first_slot) // stride + 1
    cost = excess = winner = wide(HUGE)
    penalties = wide(0)
    usual_penalty = args.state.islands[run * rules.islands + first_slot % rules.islands].penalty
    for copy in team_share(copies):
        result = scratch.offspring[base + copy * stride]
        if is_better(result.excess, result.cost, excess, cost):
            cost, excess, winner = result.cost, result.excess, copy
        penalties += usual_penalty if result.penalty == UNCHANGED else result.penalty
    least = team_min(excess)
    cheapest = team_min(cost if excess == least else HUGE)
    winner = team_min(winner if (excess, cost) == (least, cheapest) else HUGE)
    penalties = team_sum(penalties)
    sync()
    if lane() == 0:
        result = scratch.offspring[base]
        result.cost, result.excess, result.penalty = cheapest, least, penalties // copies
        result.lowest = scratch.offspring[base + winner * stride].lowest
    return first_slot + winner * stride


@inline_function
def reunite(args: Arguments, run: int, first_slot: int, generation: int, thread: int) -> None:
    """A team puts a group's best offspring into its island."""
    if has_ended(args.record, run):
        return
    slot = choose_offspring(args, run, first_slot)
    work = group_copy_of(args, run, slot, wide(GENE_WORDS), wide(GROUP_WORDS))
    stop = work.start + len(work.parent.tour)
    if work.start < stop:
        child = section(chromosome(args.state.members, work.row, stop), work.start, stop)
        write_offspring(work.lists, work.depots, work.parent, child)


@inline_function
def _add_up(args: Arguments, run: int, number: int) -> None:
    """A team totals one island's groups."""
    rules = args.rules
    cost = excess = penalty = lowest = wide(0)
    for group in team_share(rules.groups):
        result = args.scratch.offspring[run * rules.population + group * rules.islands + number]
        cost, excess, penalty = cost + result.cost, excess + result.excess, penalty + result.penalty
        lowest += result.lowest
    cost = team_sum(cost)
    excess = team_sum(excess)
    penalty = team_sum(penalty)
    lowest = team_sum(lowest)
    if lane() == 0:
        row = run * rules.islands + number
        island = args.state.islands[row]
        is_afresh = args.scratch.heats[row].begins_epoch != 0 or excess != island.excess
        island.merit = lowest if is_afresh else min(island.merit, lowest)
        island.cost, island.excess, island.penalty = cost, excess, penalty // rules.groups


@inline_function
def conclude(args: Arguments, run: int, only: int, generation: int, thread: int) -> None:
    """A crew adds up the islands, and keeps the run's best so far."""
    if has_ended(args.record, run):
        return
    record, islands, count = args.record, args.state.islands, args.rules.islands
    for number in range(member() // team_size(), count, crew_size() // team_size()):
        _add_up(args, run, number)
    crew_sync()
    best = run * count
    for row in range(best + 1, best + count):
        if is_better(
            islands[row].excess, islands[row].cost, islands[best].excess, islands[best].cost
        ):
            best = row
    cost = islands[best].cost
    excess = islands[best].excess
    genes = facts_of(args.batch, run).customers
    if is_record(record, run, generation, cost, excess):
        crew_clone(chromosome(args.state.members, best, genes), chromosome(record.best, run, genes))
    crew_sync()
    if member() == 0:
        note_generation(record, run, generation, cost, excess, facts_of(args.batch, run))

"""Breeding and reuniting for rich problems. Regrouping and concluding are the hybrid's own."""

from typing import Any

from ..common.chromosome import chromosome, section
from ..common.device import inline_function, small, wide
from ..common.record import has_ended
from ..common.streams import GROUPING, IMPROVING, dice_of, roll
from ..common.team import lane
from ..hybrid.grouping import LUCKY
from ..hybrid.improve import UNCHANGED, Effort
from ..hybrid.stages import GroupCopy, choose_offspring, group_copy_of
from .arguments import Arguments
from .data import ProblemData, data_of
from .improve import improve
from .squeeze import Situation
from .variants import varying
from .workspace import Allotment, Surroundings, lay_out, slots_of_group, write_offspring


@varying
def state_of_day(args: Arguments, row: int) -> Any:
    """What an island of a day carries from one generation to the next, beside its genes."""
    return ()


@varying
def keep_state_of_day(args: Arguments, data: ProblemData, work: GroupCopy, slots: int) -> None:
    """A team takes that state over from a group's best offspring."""


@inline_function
def breed(args: Arguments, run: int, slot: int, generation: int, thread: int) -> None:
    if has_ended(args.record, run):
        return
    batch, scratch, rules = args.batch, args.scratch, args.rules
    work = group_copy_of(args, run, slot, args.gene_words, args.group_words)
    island, result = args.state.islands[work.row], scratch.offspring[run * rules.population + slot]
    cost, excess, penalty, lowest = wide(0), wide(0), wide(UNCHANGED), wide(0)
    customers = small(len(work.parent.tour))
    if customers > 0:
        instance, data = batch.instance_of[run], data_of(args, run)
        around = Surroundings(
            data, args.lookups.neighbours[instance], scratch.gene_of[work.row], work.start
        )
        slots = slots_of_group(data.contents, customers, work.routes)
        step = lay_out(around, customers, slots, scratch.team_scratch[thread], work.lists)
        parameters, heat = args.lookups.parameters[instance], scratch.heats[work.row]
        effort = Effort(
            parameters.steps if generation > 0 else 0, heat.temperature, args.lookups.thresholds,
            parameters, island.penalty, heat.keeps_best != 0,
        )  # fmt: skip
        dealing = dice_of(batch.seeds[run], generation, slot % rules.islands, wide(GROUPING))
        turn = slot // rules.islands + roll(dealing, wide(LUCKY), rules.groups)
        allotment = Allotment(args.spare[work.row], rules.groups, turn)
        founds = generation == 0 or heat.begins_epoch * island.newcomer != 0
        luck = dice_of(batch.seeds[run], generation, slot, wide(IMPROVING))
        situation = Situation(
            heat.progress, island.excess, args.lookups.warmth, state_of_day(args, work.row)
        )
        cost, excess, penalty, lowest = improve(
            step, effort, situation, work.parent, allotment, founds, luck
        )
    if lane() == 0:
        result.cost, result.excess, result.penalty, result.lowest = cost, excess, penalty, lowest


@inline_function
def reunite(args: Arguments, run: int, first_slot: int, generation: int, thread: int) -> None:
    if has_ended(args.record, run):
        return
    slot, data = choose_offspring(args, run, first_slot), data_of(args, run)
    work = group_copy_of(args, run, slot, args.gene_words, args.group_words)
    stop = work.start + len(work.parent.tour)
    if work.start < stop:
        child = section(chromosome(args.state.members, work.row, stop), work.start, stop)
        slots = slots_of_group(data.contents, len(work.parent.tour), work.routes)
        write_offspring(data, work.lists, slots, work.parent, child)
        keep_state_of_day(args, data, work, slots)

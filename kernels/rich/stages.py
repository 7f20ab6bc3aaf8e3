"""Breeding and merging for rich problems. Regrouping and concluding are the hybrid's own."""

from ..common.chromosome import chromosome, section
from ..common.device import inline_function, small, wide
from ..common.record import has_ended
from ..common.streams import GROUPING, IMPROVING, dice_of, roll
from ..common.team import lane
from ..hybrid.grouping import LUCKY
from ..hybrid.improve import UNCHANGED, Effort
from ..hybrid.stages import berth_of, choose_offspring
from .improve import improve
from .job import Job
from .workspace import Allotment, Surroundings, lay_out, slots_of_group, write_offspring
from .world import world_of


@inline_function
def breed(job: Job, run: int, slot: int, generation: int, desk: int) -> None:
    if has_ended(job.record, run):
        return
    batch, scratch, rules = job.batch, job.scratch, job.rules
    berth = berth_of(job, run, slot, job.gene_words, job.group_words)
    island, outcome = job.state.islands[berth.row], scratch.outcomes[run * rules.population + slot]
    cost, excess, rate, lowest = wide(0), wide(0), wide(UNCHANGED), wide(0)
    customers = small(len(berth.parent.tour))
    if customers > 0:
        instance, world = batch.instance_of[run], world_of(batch, job.books, run)
        around = Surroundings(
            world, job.tables.neighbours[instance], scratch.gene_of[berth.row], berth.start
        )
        slots = slots_of_group(world.contents, customers, berth.routes)
        step = lay_out(around, customers, slots, scratch.desks[desk], berth.lists)
        dials, heat = job.tables.dials[instance], scratch.heats[berth.row]
        effort = Effort(
            dials.steps if generation > 0 else 0, heat.temperature, job.tables.thresholds,
            dials, island.rate, heat.keeps_best != 0,
        )  # fmt: skip
        dealing = dice_of(batch.seeds[run], generation, slot % rules.islands, wide(GROUPING))
        turn = slot // rules.islands + roll(dealing, wide(LUCKY), rules.groups)
        allotment = Allotment(job.spare[berth.row], rules.groups, turn)
        founds = generation == 0 or heat.begins_epoch * island.newcomer != 0
        luck = dice_of(batch.seeds[run], generation, slot, wide(IMPROVING))
        cost, excess, rate, lowest = improve(step, effort, berth.parent, allotment, founds, luck)
    if lane() == 0:
        outcome.cost, outcome.excess, outcome.rate, outcome.lowest = cost, excess, rate, lowest


@inline_function
def merge(job: Job, run: int, first_slot: int, generation: int, desk: int) -> None:
    if has_ended(job.record, run):
        return
    slot, world = choose_offspring(job, run, first_slot), world_of(job.batch, job.books, run)
    berth = berth_of(job, run, slot, job.gene_words, job.group_words)
    stop = berth.start + len(berth.parent.tour)
    if berth.start < stop:
        child = section(chromosome(job.state.members, berth.row, stop), berth.start, stop)
        slots = slots_of_group(world.contents, len(berth.parent.tour), berth.routes)
        write_offspring(world, berth.lists, slots, berth.parent, child)

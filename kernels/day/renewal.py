"""The first stage for a day, which also steers the search for the fewest vehicles.

After the prelude each island takes the run's best solution less one route, and tries to serve that
route's orders with the others. As soon as one succeeds, all begin again from there. When that has
failed for long, the islands go back to the best solution and lower its cost.
"""

from typing import Any

from ..common.chromosome import Chromosome, chromosome
from ..common.device import inline_function, wide
from ..common.record import has_ended
from ..common.streams import MATING, Dice, dice_of, fork, roll
from ..common.team import crew_scan, crew_sync, member, team_share
from ..hybrid.islands import PRELUDE, WHOLE, progress_at
from ..hybrid.roster import Roster, crew_clone, genes_of, roster_of
from ..hybrid.stages import GroupCopy
from ..rich import stages
from ..rich.data import NO_VEHICLE, ProblemData, data_of
from ..rich.genes import unpack
from ..rich.renewal import count_spare
from ..rich.renewal import renew as renew_rich
from ..rich.variants import instead_of
from ..rich.workspace import own_penalties_in, write_unserved
from .improve import DayState, is_reducing

LAST_ATTEMPT, PATIENCE = WHOLE * 3 // 4, WHOLE * 3 // 8
"""No attempt goes on beyond the first progress, or for longer than the second."""
DROPPING = 8
"""This numbers a fork of an island's dice, after those of the hybrid."""
NO_ROUTE = -1


@instead_of(stages.state_of_day)
def state_of_day(args: Any, row: int) -> DayState:
    return DayState(args.day.phases[row], args.day.absences[row])


@instead_of(stages.keep_state_of_day)
def keep_state_of_day(args: Any, data: ProblemData, work: GroupCopy, slots: int) -> None:
    customers = len(work.parent.tour)
    absences = own_penalties_in(work.lists, data.contents, customers, slots)
    for number in team_share(customers if is_reducing(args.day.phases[work.row]) else 0):
        args.day.absences[work.row, work.parent.tour[number]] = absences[number]


@inline_function
def _route_to_drop(data: ProblemData, roster: Roster, dice: Dice) -> int:
    """A route with no bound order, and with few orders by a measure that is partly random."""
    solution, chosen, least = roster.solution, wide(NO_ROUTE), wide(0)
    for route in range(roster.routes):
        is_free = unpack(solution.marks[roster.starts[route]]).vehicle_type != NO_VEHICLE
        for gene in genes_of(roster, route):
            is_free &= data.day.tasks[wide(solution.tour[gene])].is_bound == 0
        size = len(genes_of(roster, route)) * (4 + roll(dice, route, wide(4)))
        if is_free and (chosen == NO_ROUTE or size < least):
            chosen, least = wide(route), size
    return chosen


@inline_function
def _drop_a_route(
    data: ProblemData, best: Chromosome, child: Chromosome, memory: Any, dice: Dice
) -> bool:
    """Leave one route's orders unserved in a copy of the best, and say if that was possible."""
    roster, route = roster_of(best, memory, wide(0)), wide(NO_ROUTE)
    if member() == 0:
        route = _route_to_drop(data, roster, dice)
        if route != NO_ROUTE:
            at = roster.starts[route]
            for gene in genes_of(roster, route):
                at = write_unserved(data, child, at, wide(best.tour[gene]))
    return crew_scan(wide(route != NO_ROUTE))[1] != 0


@inline_function
def renew(args: Any, run: int, island: int, generation: int, thread: int) -> None:
    renew_rich(args, run, island, generation, thread)
    data, row = data_of(args, run), run * args.rules.islands + island
    contents, phase, genes = data.day.contents, args.day.phases[row], data.problem.customers
    progress = progress_at(args.lookups.pace[0], args.record.stall, generation)
    crew_sync()
    if member() == 0 and progress < phase.began:  # a new cooling has begun
        phase.began = phase.ended = 0
    crew_sync()
    is_due = generation > 0 and progress > PRELUDE and phase.ended == 0
    if contents.fewest_vehicles == 0 or has_ended(args.record, run) or not is_due:
        return
    routes = args.record.status[run].excess % contents.order_weight
    begins = phase.began == 0 or args.state.islands[row].excess % contents.order_weight >= routes
    ends = progress >= LAST_ATTEMPT or routes <= 1
    ends |= not begins and progress - phase.began > PATIENCE
    if not (begins or ends):
        return
    best, memory = chromosome(args.record.best, run, genes), args.scratch.crew_scratch[row]
    child = chromosome(args.scratch.renewed, row, genes)
    crew_sync()
    crew_clone(best, child)
    if not ends:
        dice = fork(
            dice_of(args.batch.seeds[run], generation, island, wide(MATING)), wide(DROPPING)
        )
        ends = not _drop_a_route(data, best, child, memory, dice)
    if member() == 0:
        phase.began, phase.ended = progress, progress * ends
    count_spare(data, child, args.spare[row], memory)

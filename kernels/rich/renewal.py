"""The first stage for rich problems, and the count of an island's idle vehicles."""

from ..common.chromosome import Chromosome, chromosome
from ..common.device import Array, device_function, inline_function, wide
from ..common.record import has_ended
from ..common.streams import fork
from ..common.team import crew_scan, crew_share, crew_sync, member
from ..hybrid.renewal import MAKING, decide_fate
from ..hybrid.roster import crew_clone, roster_of
from ..hybrid.route_crossovers import cross_routes_with
from .arguments import Arguments
from .data import NO_VEHICLE, ProblemData, data_of, leg, vehicles_of
from .genes import NO_RELOAD, unpack
from .segments import end_of_shift, held_until, merge, price, start_of_shift, visit_to
from .squeeze import BENT
from .variants import varying
from .workspace import write_unserved


@device_function
def value_of_route(data: ProblemData, route: Chromosome) -> tuple[int, int]:
    """The cost and the excess of a route that keeps the rules, or of an unserved order."""
    vehicle = data.vehicle_types[unpack(route.marks[0]).vehicle_type]
    if vehicle.pool == NO_VEHICLE:
        return data.places[wide(route.tour[0])].prize, data.places[wide(route.tour[0])].excess
    segment, last = start_of_shift(data, vehicle), vehicle.start
    loaded = segment.busy  # by the beginning of the present trip
    for half in range(2 * len(route.tour)):  # each gene's reload, and then its order
        marks, node = unpack(route.marks[half >> 1]), wide(route.tour[half >> 1])
        window, is_reload = marks.window, half & 1 == 0
        if is_reload:
            if marks.reload == NO_RELOAD or half == 0:
                continue
            node, window = data.problem.customers + marks.reload, wide(0)
        segment = held_until(segment, data.places[node].release + segment.busy - loaded)
        segment = merge(
            segment, leg(data, vehicle.profile, last, node), visit_to(data, node, window)
        )
        last, loaded = node, segment.busy if is_reload else loaded
    segment = merge(segment, leg(data, vehicle.profile, last, vehicle.end), end_of_shift(vehicle))
    return price(data, vehicle, segment)[0], wide(0)


evaluate = varying(value_of_route)
_cross_routes = cross_routes_with(evaluate)


@varying
def first_gene_of(data: ProblemData, node: int) -> int:
    """The place of an order among the genes of a new island."""
    return node - 1


@device_function
def count_spare(data: ProblemData, solution: Chromosome, spare: Array, memory: Array) -> bool:
    """Count the idle vehicles of each pool, and return whether there are enough."""
    roster, lacking = roster_of(solution, memory, wide(0)), wide(0)
    for pool in crew_share(data.contents.pools):
        spare[pool] = vehicles_of(data, pool)
    crew_sync()
    if member() == 0:
        for route in range(roster.routes):
            marks = unpack(solution.marks[roster.starts[route]])
            pool = data.vehicle_types[marks.vehicle_type].pool
            spare[pool] -= 1
            lacking += spare[pool] < 0
    return crew_scan(lacking)[1] == 0


@inline_function
def renew(args: Arguments, run: int, island: int, generation: int, thread: int) -> None:
    """A new island serves nothing until it is bred. A child must fit the fleet."""
    if has_ended(args.record, run):
        return
    data, members = data_of(args, run), args.state.members
    fate, genes = decide_fate(args, run, island, generation), data.problem.customers
    row = run * args.rules.islands + island
    parent, memory = chromosome(members, fate.first, genes), args.scratch.crew_scratch[row]
    child, is_made = chromosome(args.scratch.renewed, row, genes), fate.founds or fate.crosses
    islands = args.state.islands
    if max(islands[fate.first].excess, islands[fate.second].excess) >= BENT:
        is_made = fate.founds  # a crossover knows nothing of violations
    if fate.founds:
        for index in crew_share(genes):
            write_unserved(data, child, first_gene_of(data, index + 1), index + 1)
        crew_sync()
    elif is_made:
        other, dice = chromosome(members, fate.second, genes), fork(fate.dice, wide(MAKING))
        _cross_routes(args.rules.crossover, data.problem, data, parent, other, child, memory, dice)
    while True:
        if not is_made:
            crew_clone(parent, child)
        if count_spare(data, child, args.spare[row], memory) or not is_made:
            return
        is_made = False

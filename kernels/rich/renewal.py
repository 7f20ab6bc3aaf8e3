"""The first stage for rich problems, and the count of an island's idle vehicles."""

from ..common.chromosome import Chromosome, chromosome
from ..common.device import Array, device_function, inline_function, wide
from ..common.record import has_ended
from ..common.streams import fork
from ..common.team import crew_scan, crew_share, crew_sync, member
from ..hybrid.renewal import MAKING, decide_fate
from ..hybrid.roster import crew_clone, roster_of
from ..hybrid.route_crossovers import cross_routes_with
from .job import Job
from .spans import Span, judge, then, visit
from .world import (
    KIND_AT,
    NO_VEHICLE,
    RELOAD_AT,
    RELOAD_MASK,
    WINDOW_AT,
    WINDOW_MASK,
    World,
    leg,
    vehicles_of,
    world_of,
)


@device_function
def _evaluate(world: World, route: Chromosome) -> tuple[int, int]:
    """The cost and the excess of a route that keeps the rules, or of an unserved order."""
    kind = world.kinds[wide(route.opens[0]) >> KIND_AT]
    if kind.pool == NO_VEHICLE:
        return world.sites[wide(route.tour[0])].prize, world.sites[wide(route.tour[0])].weight
    span = visit(kind.start_opens, kind.start_closes, world.sites[kind.start].service)
    last, left, distance, travel = kind.start, span.busy, wide(0), wide(0)
    for half in range(2 * len(route.tour)):  # each gene's reload, and then its order
        marks, node = wide(route.opens[half >> 1]), wide(route.tour[half >> 1])
        index, depot = (marks >> WINDOW_AT) & WINDOW_MASK, (marks >> RELOAD_AT) & RELOAD_MASK
        if half & 1 == 0:
            if depot == 0 or half == 0:
                continue
            node, index = world.problem.customers + depot, wide(0)
        site, (way, time) = world.sites[node], leg(world, last, node)
        window = world.windows[site.first_window + index]
        span = Span(span.busy, max(span.ready, site.release + span.busy - left), span.latest)
        span = then(span, time, visit(window.opens, window.closes, site.service))
        last, distance, travel = node, distance + way, travel + time
        left = left if half & 1 else span.busy
    way, time = leg(world, last, kind.end)
    span = then(span, time, visit(kind.end_opens, kind.end_closes, wide(0)))
    return judge(kind, distance + way, travel + time, span)[0], wide(0)


_cross_routes = cross_routes_with(_evaluate)


@device_function
def count_spare(world: World, solution: Chromosome, spare: Array, bench: Array) -> bool:
    """Returns whether there are vehicles enough."""
    roster, lacking = roster_of(solution, bench, wide(0)), wide(0)
    for pool in crew_share(world.contents.pools):
        spare[pool] = vehicles_of(world, pool)
    crew_sync()
    if member() == 0:
        for route in range(roster.routes):
            pool = world.kinds[wide(solution.opens[roster.starts[route]]) >> KIND_AT].pool
            spare[pool] -= 1
            lacking += spare[pool] < 0
    return crew_scan(lacking)[1] == 0


@inline_function
def renew(job: Job, run: int, island: int, generation: int, desk: int) -> None:
    """A new island serves nothing until it is bred. A child must fit the fleet."""
    if has_ended(job.record, run):
        return
    world, members = world_of(job.batch, job.books, run), job.state.members
    fate, genes = decide_fate(job, run, island, generation), world.problem.customers
    row = run * job.rules.islands + island
    parent, bench = chromosome(members, fate.first, genes), job.scratch.benches[row]
    child, is_made = chromosome(job.scratch.renewed, row, genes), fate.founds or fate.crosses
    if fate.founds:
        for gene in crew_share(genes):
            child.tour[gene], child.opens[gene] = gene + 1, 1
        crew_sync()
    elif fate.crosses:
        other, dice = chromosome(members, fate.second, genes), fork(fate.dice, wide(MAKING))
        _cross_routes(job.rules.crossover, world.problem, world, parent, other, child, bench, dice)
    while True:
        if not is_made:
            crew_clone(parent, child)
        if count_spare(world, child, job.spare[row], bench) or not is_made:
            return
        is_made = False

"""Bringing a group into a team's memory, and its offspring out again."""

from typing import NamedTuple

from ..common.chromosome import Chromosome
from ..common.device import Array, inline_function, small, wide
from ..common.tables import amounts_in, numbers_in, table_of, words
from ..common.team import lane, sync, team_memory, team_share, team_sum
from ..hybrid.step import NEIGHBOURS
from ..hybrid.workspace import SPARE_ROUTES
from .journal import settle
from .step import (
    ANCHORS_OF_A_STRING,
    BATCH,
    MOST_QUEUED,
    MOST_STRINGS,
    NOWHERE,
    Cargo,
    Link,
    Route,
    Step,
    Stop,
    Tally,
    first_reload,
    leave,
    touch,
    use_window,
)
from .world import (
    KIND_AT,
    NEVER,
    NO_VEHICLE,
    RELOAD_AT,
    RELOAD_MASK,
    WINDOW_AT,
    WINDOW_MASK,
    Contents,
    World,
    leg,
)

stops_in, routes_in, cargo_in = table_of(Stop), table_of(Route), table_of(Cargo)
links_in, tallies_in = table_of(Link), table_of(Tally)

# Places and sizes in words.
STOP_WORDS, ROUTE_WORDS, LINK_WORDS = words(Stop), words(Route), words(Link)
CARGO_WORDS, ANCHORS = words(Cargo), ANCHORS_OF_A_STRING * MOST_STRINGS
REMOVED_AT = max(MOST_QUEUED, NEIGHBOURS + 1, BATCH)
QUEUE_AT, ANCHORS_AT = REMOVED_AT + MOST_QUEUED // 2, REMOVED_AT + MOST_QUEUED
TALLY_AT = ANCHORS_AT + ANCHORS // 2
JOURNAL_WORDS = TALLY_AT + words(Tally)
"""The least that a team's own memory must hold."""


class Surroundings(NamedTuple):
    world: World
    neighbours: Array
    gene_of: Array
    first_gene: int


class Allotment(NamedTuple):
    """Which of an island's idle vehicles a group gets."""

    spare: Array  # [pool]
    groups: int
    turn: int  # what does not divide evenly is dealt out from here on


@inline_function
def slots_of_group(contents: Contents, customers: int, routes: int) -> int:
    """A small group has fewer to spare, which keeps it in a GPU's shared memory."""
    spare = min(2 + (customers >> 6), SPARE_ROUTES)
    return small(1 + min(contents.vehicles, min(routes + spare, customers)))


@inline_function
def _stops_of_group(contents: Contents, customers: int, slots: int) -> int:
    return customers * (1 + contents.has_reloads) + 2 * slots


@inline_function
def near_words(contents: Contents, customers: int, slots: int) -> int:
    """What is worth a place in fast memory."""
    lists = _stops_of_group(contents, customers, slots) * STOP_WORDS
    return lists + slots * (ROUTE_WORDS + 1) + contents.pools


def far_words(contents: Contents, customers: int, slots: int) -> int:
    each = 1 + LINK_WORDS + contents.loads * CARGO_WORDS
    return _stops_of_group(contents, customers, slots) * each + near_words(
        contents, customers, slots
    )


@inline_function
def lay_out(around: Surroundings, customers: int, slots: int, desk: Array, far: Array) -> Step:
    """The lists go into the team's own memory if they fit, and otherwise into `far`."""
    (near, room), contents = team_memory(desk), around.world.contents
    stops = _stops_of_group(contents, customers, slots)
    cargo_at, routes_at = stops * (1 + LINK_WORDS), stops * STOP_WORDS
    lists = far[cargo_at + stops * contents.loads * CARGO_WORDS :]
    if JOURNAL_WORDS + near_words(contents, customers, slots) <= room:
        lists = near[JOURNAL_WORDS:]
    touched_at = routes_at + slots * ROUTE_WORDS
    return Step(
        around.world, numbers_in(around.neighbours, 0, around.neighbours.size),
        numbers_in(around.gene_of, 0, len(around.gene_of)), around.first_gene, customers, slots,
        stops_in(lists, 0, stops), routes_in(lists, routes_at, slots),
        numbers_in(lists, touched_at, slots), amounts_in(lists, touched_at + slots, contents.pools),
        cargo_in(far, cargo_at, stops * contents.loads), links_in(far, stops, stops),
        numbers_in(far, 0, 2 * stops), tallies_in(near, TALLY_AT, 1)[0],
        numbers_in(near, REMOVED_AT, MOST_QUEUED), amounts_in(near, 0, REMOVED_AT),
        numbers_in(near, QUEUE_AT, MOST_QUEUED), numbers_in(near, ANCHORS_AT, ANCHORS),
    )  # fmt: skip


@inline_function
def _clear(step: Step, group: Chromosome, allotment: Allotment) -> None:
    """Every order unserved, every route empty, and of the vehicles only the spare ones."""
    world, tally = step.world, step.tally
    for number in team_share(_stops_of_group(world.contents, step.customers, step.slots)):
        stop, link = step.stops[number], step.accepted[number]
        stop.node = group.tour[number] if number < step.customers else 0
        leave(step, number)
        window = (wide(group.opens[number]) >> WINDOW_AT) & WINDOW_MASK if stop.node != 0 else 0
        use_window(world, stop, window)
        stop.service, stop.demand = world.sites[stop.node].service, world.sites[stop.node].demand
        stop.trip, stop.carried, link.urge = number, 0, 0
        stop.rest_ready, stop.rest_latest = 0, NEVER
        link.after, link.mark, link.distance, link.travel = number, window, 0, 0
        if step.customers <= number < step.customers + step.slots:
            link.after, stop.route = number + step.slots, number - step.customers
    for number in team_share(step.slots):
        route = step.routes[number]
        route.kind = route.count = route.touched = route.accepted_cost = 0
        route.capacity = -1
    for pool in team_share(world.contents.pools):
        spare, groups = allotment.spare[pool], allotment.groups
        share = spare // groups + ((allotment.turn + pool) % groups < spare % groups)
        step.idle[pool] = 0 if pool == NO_VEHICLE else share
    if lane() == 0:
        tally.touched = tally.queued = tally.reloads = tally.cost = 0
    sync()


@inline_function
def _link(step: Step, last: int, node: int, number: int, onward: int) -> None:
    link = step.accepted[last]
    link.after = number
    link.distance, link.travel = leg(step.world, node, onward)


@inline_function
def _link_genes(step: Step, group: Chromosome, drops_broken: bool) -> None:
    """For lane 0. Writes the accepted state."""
    world, route, last, node = step.world, wide(0), wide(0), wide(0)
    for gene in range(step.customers):
        marks = wide(group.opens[gene])
        kind, depot = marks >> KIND_AT, (marks >> RELOAD_AT) & RELOAD_MASK
        if kind == NO_VEHICLE:
            continue
        if marks & 1 != 0:
            route, depot = route + 1, wide(0)
            step.idle[world.kinds[kind].pool] += 1
            last, node = step.customers + route, world.kinds[kind].start
        if drops_broken and step.routes[route].is_broken != 0:
            continue
        step.accepted[step.customers + route].mark = kind
        if depot != 0:
            reload, depot = first_reload(step) + step.tally.reloads, world.problem.customers + depot
            step.tally.reloads += 1
            _link(step, last, node, reload, depot)
            step.accepted[reload].mark, last, node = depot, reload, depot
        _link(step, last, node, gene, step.stops[gene].node)
        last, node = gene, step.stops[gene].node
        if gene + 1 == step.customers or group.opens[gene + 1] & 1 != 0:
            _link(step, last, node, step.customers + step.slots + route, world.kinds[kind].end)
    for number in range(1, step.slots):
        touch(step, number)


@inline_function
def load_group(step: Step, group: Chromosome, allotment: Allotment) -> tuple[int, int, int]:
    """Returns its cost, its excess and the mean stops of its trips.

    A crossover or the user's plan may have broken a route. Its orders then begin unserved.
    """
    drops_broken = False
    while True:
        _clear(step, group, allotment)
        if lane() == 0:
            _link_genes(step, group, drops_broken)
        settle(step, False)
        cost = excess = broken = served = trips = wide(0)
        for index in team_share(step.slots - 1):
            route = step.routes[index + 1]
            cost, broken = cost + route.cost, broken + route.is_broken
            served, trips = served + route.count, trips + route.reloads + (route.count > 0)
        for number in team_share(step.customers):
            if step.stops[number].route == NOWHERE:
                site = step.world.sites[step.stops[number].node]
                cost, excess = cost + site.prize, excess + site.weight
        if team_sum(broken) == 0:
            return team_sum(cost), team_sum(excess), team_sum(served) // max(team_sum(trips), 1)
        drops_broken = True
        sync()


@inline_function
def write_offspring(
    world: World, far: Array, slots: int, parent: Chromosome, child: Chromosome
) -> None:
    """From what `improve` kept."""
    customers = len(parent.tour)
    kept = numbers_in(far, 0, 2 * _stops_of_group(world.contents, customers, slots))
    if lane() == 0:
        gene = 0
        for head in range(customers + 1, customers + slots):
            stop, kind, marks = kept[2 * head], kept[2 * head + 1] << KIND_AT, wide(1)
            while stop != head + slots:
                if stop < customers:
                    child.tour[gene] = parent.tour[stop]
                    child.opens[gene] = kind | marks | kept[2 * stop + 1] << WINDOW_AT
                    gene, marks = gene + 1, wide(0)
                else:
                    marks = (kept[2 * stop + 1] - world.problem.customers) << RELOAD_AT
                stop = kept[2 * stop]
        for stop in range(customers):
            if kept[2 * stop] == stop:
                child.tour[gene], child.opens[gene] = parent.tour[stop], 1
                gene += 1

"""Bringing a group into a team's memory, and its offspring out again."""

from typing import Any, NamedTuple

from ..common.chromosome import Chromosome
from ..common.device import Array, inline_function, small, wide
from ..common.tables import Table, amounts_in, numbers_in, table_of, words
from ..common.team import lane, sync, team_memory, team_share, team_sum
from ..hybrid.step import NEIGHBOURS
from ..hybrid.workspace import SPARE_ROUTES
from .data import NEVER, NO_VEHICLE, Contents, ProblemData
from .genes import NO_RELOAD, UNSERVED_MARKS, Marks, pack, unpack
from .journal import settle
from .refresh import refresh_touched
from .step import (
    ANCHORS_OF_A_STRING,
    BATCH,
    END,
    MOST_QUEUED,
    MOST_STRINGS,
    NOWHERE,
    ORDER,
    RELOAD,
    START,
    Cargo,
    Lists,
    Route,
    Step,
    Stop,
    Tally,
    end_of,
    first_reload,
    join,
    leave,
    reload_at,
    set_vehicle,
    start_of,
    touch,
    use_window,
)
from .variants import varying

_stops_in, routes_in, cargo_in = table_of(Stop), table_of(Route), table_of(Cargo)
tallies_in = table_of(Tally)

# Places and sizes in words.
ROUTE_WORDS = words(Route)
CARGO_WORDS, ANCHORS = words(Cargo), ANCHORS_OF_A_STRING * MOST_STRINGS
REMOVED_AT = max(MOST_QUEUED, NEIGHBOURS + 1, BATCH)
QUEUE_AT, ANCHORS_AT = REMOVED_AT + MOST_QUEUED // 2, REMOVED_AT + MOST_QUEUED
TALLY_AT = ANCHORS_AT + ANCHORS // 2
JOURNAL_WORDS = TALLY_AT + words(Tally)
"""A team's own memory must hold at least so many words."""


class Surroundings(NamedTuple):
    data: ProblemData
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
    """The most routes of a group. A small one has few to spare, to fit a GPU's shared memory."""
    spare = min(2 + (customers >> 6), SPARE_ROUTES)
    return small(1 + min(contents.vehicles, min(routes + spare, customers)))


@inline_function
def _stops_of_group(contents: Contents, customers: int, slots: int) -> int:
    return customers * (1 + contents.has_reloads) + 2 * slots


@inline_function
def near_words(contents: Contents, customers: int, slots: int) -> int:
    """The size of the lists that are worth a place in fast memory."""
    lists = _stops_of_group(contents, customers, slots) * contents.stop_words
    return lists + slots * (ROUTE_WORDS + 1) + contents.pools


def far_words(contents: Contents, customers: int, slots: int) -> int:
    """The size of all that a group needs, if none of it is in fast memory."""
    each = 2 + contents.stop_words + contents.clock_words + contents.loads * CARGO_WORDS
    always_far = _stops_of_group(contents, customers, slots) * each + slots * ROUTE_WORDS
    return always_far + near_words(contents, customers, slots)


@varying
def stops_in(around: Surroundings, memory: Array, count: int) -> Any:
    return _stops_in(memory, 0, count)


@inline_function
def own_penalties_in(far: Array, contents: Contents, customers: int, slots: int) -> Table[int]:
    stops = _stops_of_group(contents, customers, slots)
    return amounts_in(far, stops, stops)


@inline_function
def lay_out(around: Surroundings, customers: int, slots: int, scratch: Array, far: Array) -> Step:
    """The lists go into the team's own memory if they fit, and otherwise into `far`."""
    (near, room), contents = team_memory(scratch), around.data.contents
    stops = _stops_of_group(contents, customers, slots)
    routes_at = stops * contents.stop_words
    touched_at = routes_at + slots * ROUTE_WORDS
    copies, cargo_at = far[2 * stops :], 2 * stops + touched_at
    clocks_at = cargo_at + stops * contents.loads * CARGO_WORDS
    lists = far[clocks_at + stops * contents.clock_words :]
    if JOURNAL_WORDS + near_words(contents, customers, slots) <= room:
        lists = near[JOURNAL_WORDS:]
    return Step(
        around.data, numbers_in(around.neighbours, 0, around.neighbours.size),
        numbers_in(around.gene_of, 0, len(around.gene_of)), around.first_gene, customers, slots,
        stops_in(around, lists, stops), routes_in(lists, routes_at, slots),
        numbers_in(lists, touched_at, slots), amounts_in(lists, touched_at + slots, contents.pools),
        cargo_in(far, cargo_at, stops * contents.loads),
        Lists(stops_in(around, copies, stops), routes_in(copies, routes_at, slots)),
        own_penalties_in(far, contents, customers, slots), numbers_in(far, 0, 2 * stops),
        amounts_in(far, clocks_at, stops * contents.clock_words), tallies_in(near, TALLY_AT, 1)[0],
        numbers_in(near, REMOVED_AT, MOST_QUEUED), amounts_in(near, 0, REMOVED_AT),
        numbers_in(near, QUEUE_AT, MOST_QUEUED), numbers_in(near, ANCHORS_AT, ANCHORS),
    )  # fmt: skip


@inline_function
def _type_of(step: Step, number: int) -> int:
    if number < end_of(step, NOWHERE):
        return ORDER if number < step.customers else START
    return END if number < first_reload(step) else RELOAD


@varying
def prepare_stop(step: Step, stop: Any) -> None:
    """Set the fields that only a day's stop has."""


@inline_function
def _clear(step: Step, group: Chromosome, allotment: Allotment) -> None:
    """Leave every order unserved and every route empty, with only the spare vehicles idle."""
    data, tally = step.data, step.tally
    for number in team_share(_stops_of_group(data.contents, step.customers, step.slots)):
        stop = step.stops[number]
        stop.type = _type_of(step, number)
        stop.node = group.tour[number] if stop.type == ORDER else 0
        leave(step, number)
        window = unpack(group.marks[number]).window if stop.type == ORDER else 0
        use_window(data, stop, window)
        stop.service, stop.demand = data.places[stop.node].service, data.places[stop.node].demand
        stop.trip, stop.carried, stop.distance, stop.travel = number, 0, 0, 0
        stop.rest_ready, stop.rest_latest, step.own_penalties[number] = 0, NEVER, 0
        if stop.type == START:
            stop.after, stop.route = number + step.slots, number - step.customers
        elif stop.type == END:
            stop.before, stop.route = number - step.slots, number - end_of(step, NOWHERE)
        prepare_stop(step, stop)
        step.accepted.stops[number] = stop
    for number in team_share(step.slots):
        route = step.routes[number]
        route.vehicle_type = route.profile = route.orders = route.touched = route.cost = 0
        route.capacity, route.violation = -NEVER, 0
        route.distance = route.travel = route.busy = 0
        step.accepted.routes[number] = route
    for pool in team_share(data.contents.pools):
        spare, groups = allotment.spare[pool], allotment.groups
        share = spare // groups + ((allotment.turn + pool) % groups < spare % groups)
        step.idle[pool] = 0 if pool == NO_VEHICLE else share
    if lane() == 0:
        tally.touched = tally.queued = tally.reloads = tally.cost = 0
        tally.squeezes = tally.penalty = tally.tolerance = tally.load_slack = tally.time_slack = 0
    sync()


@inline_function
def _link_genes(step: Step, group: Chromosome, drops_broken: bool) -> None:
    """Lane 0 links the routes of the genes."""
    data, route, last = step.data, wide(0), wide(0)
    for gene in range(step.customers):
        starts_route, _, depot, vehicle_type = unpack(group.marks[gene])
        if vehicle_type == NO_VEHICLE:
            continue
        if starts_route != 0:
            route, depot, last = route + 1, wide(NO_RELOAD), start_of(step, route + 1)
            step.idle[data.vehicle_types[vehicle_type].pool] += 1
        if drops_broken and step.routes[route].is_broken != 0:
            continue
        if starts_route != 0:
            set_vehicle(step, route, vehicle_type)
        if depot != NO_RELOAD:
            reload = first_reload(step) + step.tally.reloads
            step.tally.reloads += 1
            reload_at(data, step.stops[reload], data.problem.customers + depot)
            join(step, last, reload)
            last = reload
        join(step, last, gene)
        last = gene
        if gene + 1 == step.customers or unpack(group.marks[gene + 1]).starts_route != 0:
            join(step, last, end_of(step, route))
    for number in range(1, step.slots):
        touch(step, number)


@inline_function
def load_group(
    step: Step, group: Chromosome, allotment: Allotment, tolerance: int
) -> tuple[int, int, int, int]:
    """Bring a group in, and return its cost, excess and violation, and the mean stops of its trips.

    A crossover or the user's plan may have broken a route. Its orders then begin unserved.
    """
    drops_broken = False
    while True:
        _clear(step, group, allotment)
        if lane() == 0:
            step.tally.tolerance = tolerance
            _link_genes(step, group, drops_broken)
        refresh_touched(step)
        settle(step, True)
        cost = excess = violation = broken = served = trips = wide(0)
        for index in team_share(step.slots - 1):
            route = step.routes[index + 1]
            cost, broken = cost + route.cost, broken + route.is_broken
            violation += route.violation
            served, trips = served + route.orders, trips + route.reloads + (route.orders > 0)
        for number in team_share(step.customers):
            if step.stops[number].route == NOWHERE:
                place = step.data.places[step.stops[number].node]
                cost, excess = cost + place.prize, excess + place.excess
        if team_sum(broken) == 0:
            mean_trip = team_sum(served) // max(team_sum(trips), 1)
            return team_sum(cost), team_sum(excess), team_sum(violation), mean_trip
        drops_broken = True
        sync()


@varying
def write_unserved(data: ProblemData, child: Chromosome, gene: int, node: int) -> int:
    """Write an order that no route serves at a gene, and return the next gene."""
    child.tour[gene], child.marks[gene] = node, UNSERVED_MARKS
    return gene + 1


@inline_function
def write_offspring(
    data: ProblemData, far: Array, slots: int, parent: Chromosome, child: Chromosome
) -> None:
    """Write the state that `improve` kept as genes."""
    customers = len(parent.tour)
    kept = numbers_in(far, 0, 2 * _stops_of_group(data.contents, customers, slots))
    if lane() == 0:
        gene = wide(0)
        for start in range(customers + 1, customers + slots):
            stop, starts_route, reload = kept[2 * start], wide(1), wide(NO_RELOAD)
            while stop != start + slots:
                if stop < customers:
                    marks = Marks(starts_route, kept[2 * stop + 1], reload, kept[2 * start + 1])
                    child.tour[gene], child.marks[gene] = parent.tour[stop], pack(marks)
                    gene, starts_route, reload = gene + 1, wide(0), wide(NO_RELOAD)
                else:
                    reload = kept[2 * stop + 1] - data.problem.customers
                stop = kept[2 * stop]
        for stop in range(customers):
            if kept[2 * stop] == stop:
                gene = write_unserved(data, child, gene, wide(parent.tour[stop]))

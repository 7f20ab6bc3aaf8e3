"""Small random days, and their optimum by a search that shares no code with the solver."""

import itertools
import math
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
from helpers import ROOT
from rich_problems import FEATURES, HORIZON, random_problem

from gpu_cvrp import Break, Depot, Instance, Order, Shipment, read

RULES = (
    "shipments", "breaks", "several breaks", "owed breaks", "setups", "profiles", "factors",
    "paid service", "promises", "fewest",
)  # fmt: skip
NO_DUTY = SimpleNamespace(locked=(), bound=(), past=None, regulars={}, start=None)
COURIER = ROOT / "tests" / "inputs" / "courier"
COURIER_FLAGS = ["--fleet", COURIER / "fleet.csv", "--speed", 15]


def courier(**options):
    """A planner's sheets with shipments, breaks, setup times and a reload."""
    return read(COURIER / "orders.csv", fleet=COURIER / "fleet.csv", speed=15, **options)


def random_day(seed, size, features=None, vehicles=(1, 3)):
    """A rich problem with a day's rules too. Its places are the depots, and then the stops."""
    random = np.random.default_rng([seed, 1])
    drawn = (one for one in (*FEATURES, *RULES) if random.random() < 0.4)
    day = random_problem(seed, size, set(drawn if features is None else features), vehicles)
    has, first = day.has, len(day.depots)

    def whole(low, high):
        return int(random.integers(low, high))

    for row in range(first, first + size) if "setups" in has else ():
        day.places[row] = replace(day.places[row], setup=whole(0, 9))
        if random.random() < 0.5:  # it moves to the address of an earlier place
            other = whole(0, row)
            for matrix in (day.matrix, day.times):
                matrix[other, other] = 0
                matrix[row], matrix[:, row] = matrix[other], matrix[:, other]
                matrix[row, row] = matrix[row, other] = matrix[other, row] = 0
    for row in range(first, first + size) if "promises" in has else ():
        day.places[row] = replace(day.places[row], vehicle=(None, None, "v0", "v1")[whole(0, 4)])
    day.pairs = [
        (row, row + 1)
        for row in range(first, first + size - 1, 2)
        if "shipments" in has and (row == first or whole(0, 3))
    ]
    records = {row: day.places[row] for row in range(first, first + size)}
    for pickup, delivery in day.pairs:
        records[pickup] = _as_a_shipment(day, pickup, records.pop(delivery))
    day.fleet = [
        replace(
            vehicle, breaks=_breaks(has, whole, len(vehicle.capacity)),
            profile="bike" if "profiles" in has and at else None,
            speed_factor=(0.5, 1)[whole(0, 2)] if "factors" in has else 1,
            cost_per_service_time=whole(0, 3) * ("paid service" in has),
        )
        for at, vehicle in enumerate(day.fleet)
    ]  # fmt: skip
    day.bike = random.integers(3, 20, (2, *day.matrix.shape)) * (day.matrix > 0)
    is_timed = has & {"windows", "several windows", "shifts"} or any(
        one.breaks for one in day.fleet
    )
    day.instance = Instance.from_records(
        list(records.values()), day.fleet, day.depots, matrix=day.matrix,
        durations=day.times if is_timed or has & {"durations", "profiles", "factors"} else None,
        profiles={"bike": {"matrix": day.bike[0], "durations": day.bike[1]}}
        if "profiles" in has else None,
        allow_unserved="unserved" in has, fewest_vehicles="fewest" in has,
    )  # fmt: skip
    return day


def _as_a_shipment(day, row, second):
    """The record of a shipment. Among the places, its delivery picks up a negative amount."""
    first, nothing = day.places[row], [0] * len(second.delivery)
    second = replace(
        second, windows=[(opens + 20, closes + 40) for opens, closes in second.windows]
    )
    needs = {name: getattr(first, name) for name in ("skills", "prize", "priority", "vehicle")}
    common = needs | {"delivery": nothing, "release": 0}
    day.places[row] = replace(first, **common, pickup=first.delivery)
    prize = {"prize": None if first.prize is None else 0}
    day.places[row + 1] = replace(second, **common | prize, pickup=[-one for one in first.delivery])
    ends = (
        Order(one.id, windows=one.windows, service=one.service, setup=one.setup)
        for one in (first, second)
    )
    return Shipment(f"s{row}", *ends, amount=first.delivery, **needs)


def _breaks(has, whole, loads):
    count = 2 if "several breaks" in has else bool(has & {"breaks", "owed breaks"})
    breaks, opens = [], whole(15, 50)
    for _ in range(count):
        windows = [(opens, opens + whole(0, 12))]
        windows += [(opens + 15, opens + 17)] * ("several breaks" in has and whole(0, 2))
        most = [whole(2, 12)] * loads if "owed breaks" in has else math.inf
        breaks.append(Break(whole(3, 13), windows, always="owed breaks" in has, max_load=most))
        opens += whole(30, 45)
    return breaks


def _begins(clock, windows):
    options = [
        np.where(clock <= b, np.maximum(clock, a), np.inf) for a, b in windows or [(0, math.inf)]
    ]
    return np.min(options, 0)


def _loads(day, path):
    """What is on board after each stop, or None if a shipment is not kept together."""
    loads, nothing = [], np.zeros(len(day.fleet[0].capacity))
    cuts = [at for at, row in enumerate(path) if at in (0, len(path) - 1) or row < len(day.depots)]
    for trip in (path[a + 1 : b] for a, b in itertools.pairwise(cuts)):
        for pickup, delivery in day.pairs:
            if (pickup in trip) != (delivery in trip) or (
                pickup in trip and trip.index(pickup) > trip.index(delivery)
            ):
                return None
        loads.append(sum((np.array(day.places[row].delivery) for row in trip), nothing))
        for row in trip:
            loads.append(loads[-1] + day.places[row].pickup - np.array(day.places[row].delivery))
    return loads


def _work(day, path, at):
    place, last = day.places[path[at]], path[at - 1]
    is_new = last is None or (
        last != path[at] and (day.matrix[last, path[at]] or day.matrix[path[at], last])
    )
    return place.service + (place.setup if is_new and isinstance(place, Order) else 0)


def _duration(day, vehicle, path, times, placed, past, now):
    """The least duration with each break on its leg. Every whole departure time is tried."""
    leaves = clock = np.arange(vehicle.shift[0], HORIZON, dtype=float)
    if now is not None:
        leaves = clock = clock[clock >= now]
    if past:
        leaves, clock = (
            np.array([past.began]),
            np.array([past.free if path[len(past.rows) + 1] is not None else past.left]),
        )
    free = np.zeros(1)
    for rest in (rest for rest, leg in placed if leg == 0):
        free = _begins(free, rest.windows) + rest.duration
    clock = np.where(clock >= free, clock, np.inf)
    for at in range(len(past.rows) + 1 if past else 0, len(path)):
        arrival, row = clock + times[at], path[at]
        for rest in (rest for rest, leg in placed if leg == at > 0):
            clock = _begins(clock, rest.windows) + rest.duration
            arrival = np.maximum(arrival + rest.duration, clock)
        clock, place = arrival, None if row is None else day.places[row]
        if place is not None:
            clock = _begins(clock, [place.window] if isinstance(place, Depot) else place.windows)
        if at < len(path) - 1 and not isinstance(place, Order):
            trip = itertools.takewhile(lambda one: one >= len(day.depots), path[at + 1 : -1])
            clock = np.maximum(clock, now or 0) + (place.service if place else 0)
            clock = np.maximum(clock, max(day.places[one].release for one in trip))
        elif at < len(path) - 1:
            clock = clock + _work(day, path, at)
    free = clock
    for rest in (rest for rest, leg in placed if leg == len(path)):
        free = _begins(free, rest.windows) + rest.duration
    return np.min(
        np.where((clock <= vehicle.shift[1]) & (free < np.inf), clock - leaves, np.inf),
        initial=np.inf,
    )


def route_cost(day, vehicle, path, past=None, now=None):
    """The cost of a path from a start to an end, of which either may be None. Depots between
    reload.
    """
    ways, times = day.bike if vehicle.profile else (day.matrix, day.times)
    legs = [(a, b) if None not in (a, b) and a != b else None for a, b in itertools.pairwise(path)]
    way = sum(ways[leg] for leg in legs if leg)
    times = [0, *(times[leg] / vehicle.speed_factor if leg else 0 for leg in legs)]
    loads = _loads(day, path)
    if loads and past:  # goods that are aboard and not delivered stay until the trip ends
        stays = sum(np.array(day.places[row].delivery) for row in past.aboard.difference(path))
        later = itertools.takewhile(
            lambda at: at == len(past.rows) or path[at] >= len(day.depots),
            range(len(past.rows), len(loads)),
        )
        for at in later:
            loads[at] = loads[at] + stays
    if loads is None or (np.array(loads) > vehicle.capacity).any():
        return math.inf
    if way > vehicle.max_distance or sum(times) > vehicle.max_travel_time:
        return math.inf
    breaks, duration = past.breaks if past else vehicle.breaks, math.inf
    for chosen in itertools.combinations_with_replacement(
        range(len(past.rows) + 1 if past else 0, len(path) + 1), len(breaks)
    ):
        placed = list(zip(breaks, chosen, strict=True))
        if all(
            (loads[leg - 1] <= rest.max_load).all() if 0 < leg < len(path) else not rest.always
            for rest, leg in placed
        ):
            duration = min(duration, _duration(day, vehicle, path, times, placed, past, now))
    if duration > vehicle.max_duration or math.isinf(duration):
        return math.inf
    work = sum(
        _work(day, path, at) for at in range(1, len(path) - 1) if path[at] >= len(day.depots)
    )
    by_time = vehicle.cost_per_time * duration + vehicle.cost_per_travel_time * sum(times)
    return (
        vehicle.fixed_cost
        + vehicle.cost_per_distance * way
        + by_time
        + vehicle.cost_per_service_time * work
    )


def _keeps_duty(day, duty, path):
    if [row for row in path if row in duty.locked] != list(duty.locked):
        return False
    if not (past := duty.past):
        return True
    if list(path[1 : 1 + len(past.rows) + len(past.next)]) != [*past.rows, *past.next]:
        return False
    rest = path[1 + len(past.rows) : -1]
    trip = set(itertools.takewhile(lambda row: row >= len(day.depots), rest))
    return {row for row in trip if any(day.places[row].delivery)} == past.aboard.intersection(rest)


def _cheapest_route(day, vehicle, rows, duty, now):
    names, orders = [depot.id for depot in day.depots], [day.places[row] for row in rows]
    if len(rows) > vehicle.max_stops or any(
        set(one.skills) - set(vehicle.skills) or one.vehicle not in (None, vehicle.name)
        for one in orders
    ):
        return math.inf
    starts = (
        [names.index(duty.start or vehicle.start)]
        if duty.start or vehicle.start
        else range(len(names))
    )
    costs = [math.inf]
    for start, order in itertools.product(
        [None] if vehicle.open_start else starts, itertools.permutations(rows)
    ):
        end = names.index(vehicle.end) if vehicle.end else None if vehicle.open_end else start
        depots = (
            [start]
            if vehicle.reloads is True
            else [names.index(one) for one in vehicle.reloads or ()]
        )
        for reloads in itertools.product([None, *depots], repeat=len(rows) - 1):
            inner = [
                row
                for pair in zip(order, [*reloads, None], strict=True)
                for row in pair
                if row is not None
            ]
            path = [start, *inner, end]
            if len(inner) - len(rows) <= vehicle.max_reloads and _keeps_duty(day, duty, path):
                costs.append(route_cost(day, vehicle, path, duty.past, now))
    return min(costs)


def optimum(day, duties=None, now=None):
    """The unserved stops' priorities and number, the routes if they count, and the cost.

    `duties` has those of single vehicles, by the index of their type and their number.
    """
    duties = duties or {}
    units = [(kind, k) for kind, vehicle in enumerate(day.fleet) for k in range(vehicle.count)]

    @cache
    def cheapest(unit, rows):
        duty = duties.get(unit, NO_DUTY)
        changes = sum(
            cost
            for other, one in duties.items()
            for row, cost in one.regulars.items()
            if row in rows and other != unit
        )
        return _cheapest_route(day, day.fleet[unit[0]], rows, duty, now) + changes

    rows, found = range(len(day.depots), len(day.places)), []
    for owners in itertools.product([*units, None], repeat=len(rows)):
        owner = dict(zip(rows, owners, strict=True))
        if any(owner[a] != owner[b] for a, b in day.pairs):
            continue
        if any(
            owner[row] not in (unit, None) for unit, duty in duties.items() for row in duty.bound
        ):
            continue
        promised = [
            row
            for duty in duties.values()
            for row in (*duty.locked, *(duty.past.rows if duty.past else ()))
        ]
        left = [day.places[row] for row in rows if owner[row] is None]
        missed = sum(one.prize is None for one in left)
        if (missed and "unserved" not in day.has) or any(
            owner.get(row, 0) is None for row in promised
        ):
            continue
        routes = {
            unit: tuple(row for row in rows if owner[row] == unit) for unit in set(owners) - {None}
        }
        cost = sum(
            cheapest(unit if unit in duties else (unit[0], -1), own) for unit, own in routes.items()
        )
        if cost < math.inf:
            prizes, priorities = (
                sum(one.prize or 0 for one in left),
                sum(one.priority for one in left),
            )
            found.append((priorities, missed, len(routes) * ("fewest" in day.has), cost + prizes))
    return min(found, default=None)

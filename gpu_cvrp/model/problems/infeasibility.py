"""Quick proofs that a problem has no solution, or that one of its orders cannot be served."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from ...diagnostics import Diagnostic
from ...errors import InfeasibleError
from ...limits import MOST_MATRIX_NODES
from ..amounts import TOLERANCE, at_most, exceeds, name_some, plain
from .metrics import Floats
from .problem import Problem, VehicleType
from .profile import Profile
from .records import Vehicle

MOST_NAMED = 10
CELLS_AT_ONCE = 1 << 20
WAY_OUT = "To serve as many orders as can be, add --allow-unserved."
TOO_LARGE = "fits no vehicle that may serve it"

ADVICE = {
    TOO_LARGE: "To send an order in several loads, add --split-orders.",
    "has a length of": "Raise --length-limit.",
    "vehicles or trips are needed": "Raise --vehicles or --capacity, or enlarge the fleet.",
}
"""What the user can do, by some words of the reason."""
DISTANCE, TRAVEL, TRAVEL_AND_SERVICE = range(3)
Bounds = Callable[[Profile, int | None, bool, int], Floats]
"""Given a depot, a direction and a measure, the least that a way to or from each place takes."""
Test = tuple[Any, Callable[[int], str]]
"""Which of some orders fail a test, and the reason in words, given an index among those orders."""


def _required_orders(problem: Problem) -> Any:
    return problem.customers[~problem.orders.has_prize[problem.customers]]


def require_solvable(problem: Problem) -> None:
    """Raise InfeasibleError if it is easy to prove that no solution exists."""
    if problem.allow_unserved:
        return
    required = _required_orders(problem)
    proofs = reasons_proved(problem, required)
    lines = [f'order "{problem.ids[place]}": {reason}' for place, reason in proofs.items()]
    if reason := ".\n".join(at_most(lines, MOST_NAMED)) or next(
        _shortages(problem, required), None
    ):
        advice = "".join(f"{text} " for clue, text in ADVICE.items() if clue in reason)
        message, rows = f"{reason}.\n{advice}{WAY_OUT}", problem.origin.sheet_rows
        error = InfeasibleError(Diagnostic("infeasible", message, source=problem.name), proved=True)
        error.row = next((rows[place] for place in proofs if place < len(rows)), None)
        raise error


def may_serve_all(problem: Problem) -> bool:
    """Whether a problem that `require_solvable` has passed might serve all its required orders."""
    if not problem.allow_unserved:
        return True
    required = _required_orders(problem)
    return not (any(_shortages(problem, required)) or reasons_proved(problem, required))


def reasons_unserved(problem: Problem, places: Sequence[int]) -> list[str]:
    """Why each of these orders is unserved."""
    orders, proved = problem.orders, reasons_proved(problem, places) if places else {}

    def likely_reason(place: int) -> str:
        prize = orders.prize[problem.ends_with(place)[0]]
        if math.isnan(prize) or (problem.allow_unserved and orders.priority[place]):
            return "no vehicle had room and time left for it"
        return f"no vehicle had room and time for it at less than its prize of {plain(prize)}"

    return [proved.get(place) or likely_reason(place) for place in places]


def reasons_proved(problem: Problem, places: Sequence[int]) -> dict[int, str]:
    """The reasons for those of the orders that no vehicle could serve, even by themselves."""
    found = _judge(problem, np.array(places, int), cache(partial(_bound, problem, False)))
    if found and not all(one.profile.is_metric for one in problem.vehicle_types):
        found = _with_shortcuts(problem, list(found))
    for place in [place for place in places if place in problem.shipment_at and place not in found]:
        for end in set(problem.ends_with(place)).intersection(found):
            found[place] = f'the other end of its shipment, "{problem.ids[end]}", cannot be served'
    return found


def _with_shortcuts(problem: Problem, found: list[int]) -> dict[int, str]:
    # A matrix, or rounding, may make a way through other places shorter than the direct one.
    if len(problem.ids) > MOST_MATRIX_NODES:
        return _judge(problem, np.array(found), lambda *_: np.zeros(len(problem.ids)))
    return _judge(problem, np.array(found), cache(partial(_bound, problem, True)))


def _judge(problem: Problem, places: Any, bounds: Bounds) -> dict[int, str]:
    """The vehicle type that passes the most tests with an order gives the reason for it."""
    passed, reasons = np.full(len(problem.ids), -1), dict[int, str]()
    for vehicle_type in problem.vehicle_types:
        is_able = np.ones(len(places), bool)
        for number, (fails, reason) in enumerate(_tests(problem, vehicle_type, places, bounds)):
            for at in np.flatnonzero(is_able & fails & (passed[places] < number)).tolist():
                passed[places[at]], reasons[places[at]] = number, reason(at)
            is_able &= ~fails
            if not is_able.any():
                break
        if len(places := places[~is_able]) == 0:
            break
    return {place: reasons[place] for place in places.tolist()}


def _tests(
    problem: Problem, vehicle_type: VehicleType, places: Any, bounds: Bounds
) -> Iterator[Test]:
    """The tests of a route that serves one order alone."""
    orders, vehicle = problem.orders, vehicle_type.vehicle
    who = "a vehicle" if len(problem.fleet) == 1 else f'"{vehicle.name}"'
    needs = [orders.skills[place] for place in places.tolist()] if problem.has_skills else []
    yield (
        np.array([not need <= set(vehicle.skills) for need in needs] or False),
        lambda at: f"no vehicle has the skill(s) {name_some(sorted(map(str, needs[at])))}",
    )
    if problem.duties:
        yield from _tests_of_duties(problem, vehicle_type, places)
    amounts = np.maximum(orders.delivery[places], abs(problem.taken_aboard[places]))
    is_over = exceeds(amounts, np.array(vehicle.capacity))

    def too_large(at: int) -> str:
        load = is_over[at].argmax()
        amount, room = plain(amounts[at, load]), plain(vehicle.capacity[load])
        fault = "fits no vehicle whole" if places[at] in problem.shipment_at else TOO_LARGE
        return f"its {problem.load_names[load]} of {amount} {fault}: {who} carries {room}"

    yield is_over.any(1), too_large
    if vehicle_type.past:  # whose times are facts, even if the matrix would not allow them
        return

    def ways(measure: int) -> tuple[Floats, Floats]:
        out, home = (vehicle_type.start, True), (vehicle_type.end, False)
        return tuple(bounds(vehicle_type.profile, *end, measure)[places] for end in (out, home))

    distance, (out, home) = np.add(*ways(DISTANCE)), ways(TRAVEL_AND_SERVICE)
    service = vehicle_type.times.service[places]
    yield np.isinf(distance + out + home), lambda _: "no road leads there and back"
    if problem.has_windows:
        yield from _tests_of_time(problem, vehicle_type, places, out, service + home, who)
    for what, least, limit in (
        ("distance", distance, vehicle.max_distance),
        ("travel time", np.add(*ways(TRAVEL)), vehicle.max_travel_time),
        ("duration", vehicle_type.loading_time + out + service + home, vehicle.max_duration),
        ("length", out + service + home, problem.length_limit or math.inf),
        ("number of stops", np.ones(len(places)), vehicle.max_stops),
    ):
        yield exceeds(least, limit), partial(_over_limit, what, least, limit, who)


def _tests_of_duties(problem: Problem, vehicle_type: VehicleType, places: Any) -> Iterator[Test]:
    duty, past, entry = vehicle_type.duty, vehicle_type.past, vehicle_type.entry
    owners, now = problem.owner_at[places], problem.shown(problem.now or 0)
    is_free = (owners < 0) & (not (duty and duty.is_closed))
    yield (
        (owners != entry) & ~is_free,
        lambda _: "every vehicle that might serve it is locked to other stops",
    )
    if past and not vehicle_type.reload_depots:
        yield is_free & problem.orders.delivery[places].any(1), lambda _: (
            f"its goods are at the depot, and no vehicle that may serve it loads there after {now}"
        )  # fmt: skip


def _over_limit(what: str, least: Floats, limit: float, who: str, at: int) -> str:
    return (
        f"the shortest route through it has a {what} of {least[at]:.10g}, "
        f"over the limit of {plain(limit)} for {who}"
    )


def _tests_of_time(
    problem: Problem, vehicle_type: VehicleType, places: Any, out: Floats, rest: Floats, who: str
) -> Iterator[Test]:
    """The way to each order takes at least `out`, and its service and the way home `rest`."""
    windows = [problem.places.windows[place] for place in places.tolist()]
    shown = partial(problem.shown, with_seconds=True)
    released = problem.orders.release[places] + (0 if vehicle_type.reload_depots else out)
    arrival = np.maximum(vehicle_type.start_window[0] + vehicle_type.loading_time + out, released)
    openings = [
        next((opens for opens, closes in own if not exceeds(time, closes)), math.inf)
        for time, own in zip(arrival.tolist(), windows, strict=True)
    ]
    yield np.isinf(openings), lambda at: (
        f"it cannot be reached in time: {who} could arrive at {shown(arrival[at])}, "
        f"and its window closes at {shown(windows[at][-1][1])}"
    )  # fmt: skip
    if problem.shipments and vehicle_type.profile.is_metric:
        yield _test_of_deliveries(problem, vehicle_type, places, np.maximum(arrival, openings), who)
    back = np.maximum(arrival, openings) + rest
    yield exceeds(back, vehicle_type.end_window[1]), lambda at: (
        f"after serving it {who} could be back at {shown(back[at])}, "
        f"and must be by {shown(vehicle_type.end_window[1])}"
    )  # fmt: skip


def _test_of_deliveries(
    problem: Problem, vehicle_type: VehicleType, places: Any, begins: Floats, who: str
) -> Test:
    """Whether a shipment is late even if it goes straight from its pickup, which begins then."""
    ends = np.array([problem.ends_with(place)[-1] for place in places.tolist()], int)
    arrival = (
        begins
        + vehicle_type.times.service[places]
        + vehicle_type.profile.travel_times(places, ends)
    )
    closes = np.array([problem.places.windows[end][-1][1] for end in ends.tolist()])
    return (ends != places) & exceeds(arrival, closes), lambda at: (
        f'it cannot be delivered in time: {who} could be at "{problem.ids[ends[at]]}" at '
        f"{problem.shown(arrival[at], True)}, and that window closes at "
        f"{problem.shown(closes[at], True)}"
    )  # fmt: skip


def _bound(
    problem: Problem, detours: bool, profile: Profile, depot: int | None, outward: bool, by: int
) -> Floats:
    """The direct legs from or to a depot, or with `detours` the shortest ways (Bellman-Ford)."""
    places = np.arange(len(problem.ids))
    if depot is None:
        return np.zeros(len(places))
    measure = profile.distances if by == DISTANCE else profile.travel_times
    least_service = np.min([times.service for times in problem.distinct_task_times], 0)
    service = least_service * (by == TRAVEL_AND_SERVICE)
    best = measure(depot, places) if outward else measure(places, depot)
    changed = places[: len(places) * detours]
    while len(changed):
        shorter, blocks = best, math.ceil(len(changed) * len(places) / CELLS_AT_ONCE)
        for block in np.array_split(changed, blocks):
            legs = measure(block[:, None], places) if outward else measure(places, block[:, None])
            shorter = np.minimum(shorter, ((best + service)[block, None] + legs).min(0))
        changed, best = np.flatnonzero(exceeds(best, shorter)), shorter
    return best


def _shortages(problem: Problem, places: Any) -> Iterator[str]:
    """Ways in which all these orders, or those that need one skill, do not match the vehicles."""
    skills = problem.orders.skills
    if problem.use_all_vehicles and (count := problem.fleet[0].count or 0) > len(places):
        yield f"{len(places)} customers cannot keep all {count} vehicles busy. Lower --vehicles"
    yield from _shortages_of(problem, places, problem.fleet, "")
    for skill in sorted(frozenset().union(*set(skills)), key=str):
        own = [place for place in places.tolist() if skill in skills[place]]
        fleet = [one for one in problem.fleet if skill in one.skills]
        yield from _shortages_of(problem, own, fleet, f' with the skill "{skill}"')


def _shortages_of(
    problem: Problem, places: Any, fleet: Sequence[Vehicle], which: str
) -> Iterator[str]:
    if len(places) == 0 or any(one.count is None for one in fleet):
        return
    if len(places) > (stops := sum((one.count or 0) * one.max_stops for one in fleet)):
        yield f"there are {len(places)} orders{which}, and the fleet may make {plain(stops)} stops"
    trips = [(one.count or 0) * (1 + one.max_reloads if one.reloads else 1) for one in fleet]
    for load, name in enumerate(problem.load_names):
        rooms, goods = [one.capacity[load] for one in fleet], problem.orders.goods[:, places, load]
        room = sum(count * one for count, one in zip(trips, rooms, strict=True) if one)
        if exceeds(total := max(map(math.fsum, goods)), room):
            needed = math.ceil(total / max(rooms) / (1 + TOLERANCE)) if any(rooms) else math.inf
            yield (
                f"the {name} of the orders{which} adds up to {plain(total)}, and the fleet{which} "
                f"carries {plain(room)}: at least {needed} vehicles or trips are needed"
            )
        if (large := exceeds(2 * goods, max(rooms)).sum(1).max()) > sum(trips):
            yield (
                f"{large} orders{which} each fill more than half a vehicle, so at least {large} "
                f"vehicles or trips are needed, but there are {plain(sum(trips))}"
            )

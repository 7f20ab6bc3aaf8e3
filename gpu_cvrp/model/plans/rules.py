"""The rules that one route must keep. Each function yields the places where its rule is broken."""

import math
import operator
from collections.abc import Iterator
from functools import partial
from itertools import accumulate

from ..amounts import exceeds, name_some, plain
from ..problems.places import ActivityType
from ..problems.records import Break
from .duty_rules import violations_of_duties
from .route_schedule import RouteSchedule, Violation


def violations_of(route: RouteSchedule) -> Iterator[Violation]:
    for rule in (
        _roads, _access, violations_of_duties, _shipments, _capacity, _windows, _limits, _duration,
    ):  # fmt: skip
        yield from rule(route)


def _roads(route: RouteSchedule) -> Iterator[Violation]:
    if math.isinf(route.distance + route.travel_time):
        for at, pair in enumerate(zip(route.legs, route.travel_times, strict=True)):
            if math.inf in pair:
                arc = f"from {route.name_at(at - 1)} to {route.name_at(at)}"
                yield Violation(at, f"uses the forbidden arc {arc}")


def _access(route: RouteSchedule) -> Iterator[Violation]:
    """A vehicle reloads only where it may, and serves only orders for which it has the skills."""
    skills, vehicle = route.problem.orders.skills, route.vehicle
    for at, (activity_type, place) in enumerate(route.route.stops, 1):
        if activity_type is ActivityType.RELOAD and place not in route.vehicle_type.reload_depots:
            yield Violation(at, f"reloads at {route.name_at(at)}, where its vehicle may not")
        elif skills[place] and (lacking := skills[place].difference(vehicle.skills)):
            complaint = f'"{vehicle.name}" lacks the skill {name_some(sorted(map(str, lacking)))}'
            yield Violation(at, f"visits {route.name_at(at)}, but {complaint}")


def _shipments(route: RouteSchedule) -> Iterator[Violation]:
    """A shipment is picked up and then delivered within one trip."""
    pairs, aboard = route.problem.shipment_at, dict[int, int]()
    for at, (activity_type, place) in enumerate(route.activities if pairs else ()):
        if activity_type is ActivityType.PICKUP:
            aboard[pairs[place].delivery] = at
        elif activity_type is ActivityType.DELIVERY and aboard.pop(place, None) is None:
            name = f'"{pairs[place].id}" at {route.name_at(at)}'
            yield Violation(
                at, f"delivers the shipment {name}, and has not picked it up on that trip"
            )
        elif not activity_type.is_at_a_customer:
            for delivery, since in aboard.items():
                name = f'"{pairs[delivery].id}" at {route.name_at(since)}'
                yield Violation(
                    since, f"picks up the shipment {name}, and does not deliver it on that trip"
                )
            aboard = {}


def _capacity(route: RouteSchedule) -> Iterator[Violation]:
    names = route.problem.load_names
    for load, room in enumerate(route.vehicle.capacity):
        aboard = route.aboard(load)
        if exceeds(most := max(aboard), room):
            at, what = aboard.index(most), f" of {names[load]}" * (len(names) > 1)
            is_loading = not route.activities[at].type.is_at_a_customer
            at, side = (at + 1, "to") if is_loading else (at, "from")
            amount = f"{plain(most)}{what} {side} {route.name_at(at)}"
            yield Violation(at, f"carries {amount}, over the capacity of {plain(room)}")


def _windows(route: RouteSchedule) -> Iterator[Violation]:
    """Only the first late activity counts, since it may be the cause of the others."""
    problem, vehicle_type = route.problem, route.vehicle_type
    for at, visit in enumerate(route.visits if problem.has_windows else ()):
        if visit.window is None:
            verb, (_, closes) = "arrives", problem.places.windows[route.places[at]][-1]
            if at in (0, len(route.places) - 1):
                verb, (_, closes) = (
                    ("ends", vehicle_type.end_window)
                    if at
                    else ("begins", vehicle_type.start_window)
                )
            time, latest = problem.shown(visit.arrival, True), problem.shown(closes, True)
            text = f"{verb} at {route.name_at(at)} at {time}, after the latest time of {latest}"
            yield Violation(at, text)
            return
    if route.misses_breaks:
        names = name_some([_break_in_words(route, rest) for rest in route.breaks])
        yield Violation(len(route.places) - 2, f"has no time for its break(s) {names}")


def _break_in_words(route: RouteSchedule, rest: Break) -> str:
    closes = rest.windows[-1][1]
    return f"{rest.name}" + f", by {route.problem.shown(closes)}" * (closes < math.inf)


def _limits(route: RouteSchedule) -> Iterator[Violation]:
    """The limits on what adds up along a route."""
    problem, vehicle = route.problem, route.vehicle
    for what, limit, amounts_of in (
        ("distance", vehicle.max_distance, lambda: route.metres),
        ("travel time", vehicle.max_travel_time, lambda: route.travel_times),
        ("length", problem.length_limit or math.inf, partial(_lengths, route)),
        ("number of stops", vehicle.max_stops, partial(_stops, route)),
        ("number of reloads", vehicle.max_reloads, partial(_reloads, route)),
    ):
        if limit < math.inf and exceeds(total := math.fsum(amounts := amounts_of()), limit):
            at = next((k for k, so_far in enumerate(accumulate(amounts)) if so_far > limit), -1)
            text = f"has a {what} of {total:.10g}, over the limit of {plain(limit)}"
            yield Violation(at, f"{text} at {route.name_at(at)}")


def _lengths(route: RouteSchedule) -> list[float]:
    service = route.problem.places.service[route.places[1:-1]].tolist()
    return list(map(operator.add, route.legs, [0.0, *service, 0.0]))


def _stops(route: RouteSchedule) -> list[float]:
    return [activity.type.is_at_a_customer for activity in route.activities]


def _reloads(route: RouteSchedule) -> list[float]:
    return [activity.type is ActivityType.RELOAD for activity in route.activities]


def _duration(route: RouteSchedule) -> Iterator[Violation]:
    limit = route.vehicle.max_duration
    for at, visit in enumerate(route.visits if limit < math.inf else ()):
        if exceeds(visit.departure, route.visits[0].arrival + limit):
            text = f"takes {route.duration:.10g}, over the limit of {plain(limit)}"
            yield Violation(at, f"{text} at {route.name_at(at)}")
            return

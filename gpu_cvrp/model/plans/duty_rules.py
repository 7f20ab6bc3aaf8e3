"""The rules that an earlier plan sets: locks, the past, and the goods that are on board."""

from collections.abc import Iterator

from ..amounts import name_some
from ..problems.places import ActivityType
from .route_schedule import RouteSchedule, Violation


def violations_of_duties(route: RouteSchedule) -> Iterator[Violation]:
    for rule in (_owners, _locks, _past) if route.problem.duties else ():
        yield from rule(route)


def _owners(route: RouteSchedule) -> Iterator[Violation]:
    problem, entry, duty = route.problem, route.vehicle_type.entry, route.vehicle_type.duty
    for at, (activity_type, place) in enumerate(route.route.stops, 1):
        owner = problem.owners.get(place)
        if owner not in (None, entry):
            other = f'another vehicle, "{problem.fleet[owner].name}"'
            yield Violation(at, f"visits {route.name_at(at)}, which must stay with {other}")
        elif owner is None and activity_type.is_at_a_customer and duty and duty.is_closed:
            yield Violation(at, f"is locked as a whole, and {route.name_at(at)} is no part of it")


def _locks(route: RouteSchedule) -> Iterator[Violation]:
    duty, last = route.vehicle_type.duty, 0
    ranks = {place: rank for rank, place in enumerate(duty.locked if duty else ())}
    for at, place in enumerate(route.route.places, 1):
        if place in ranks and last and ranks[place] < ranks[route.places[last]]:
            order = f"{route.name_at(at)} after {route.name_at(last)}"
            yield Violation(at, f"visits {order}, and they are locked in the other order")
        elif place in ranks:
            last = at


def _past(route: RouteSchedule) -> Iterator[Violation]:
    if (past := route.vehicle_type.past) is None:
        return
    problem, done = route.problem, len(past.places)
    if route.past is None or past.next_depot not in (None, route.places[done + 1]):
        fixed = [*past.places, *[past.next_depot] * (past.next_depot is not None)]
        names = name_some([problem.id_of(place) for place in fixed])
        yield Violation(done + 1, f"changes the past: it must begin with {names}")
        return
    has_reloaded = False
    for at, (activity_type, place) in enumerate(route.route.stops[done:], done + 1):
        has_reloaded |= activity_type is ActivityType.RELOAD
        if has_reloaded and place in past.aboard:
            yield Violation(at, f"reloads before it delivers {route.name_at(at)}, which is aboard")
        elif not has_reloaded and place not in past.aboard and problem.orders.delivery[place].any():
            yield Violation(at, f"has left without the goods for {route.name_at(at)}")

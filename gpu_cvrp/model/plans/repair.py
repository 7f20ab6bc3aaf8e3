"""Cutting routes down to what keeps the rules, and saying why a duty cannot be kept."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from ...errors import InfeasibleError
from ..amounts import at_most, name_some
from ..problems.problem import Problem
from .commitments import planned_routes
from .route import Route, route_through, without_empty_trips
from .route_schedule import Violation, route_schedules
from .rules import violations_of

MOST_NAMED = 5
CAREFUL_ROUNDS = 2


def _first_violation(problem: Problem, route: Route) -> Violation | None:
    return next(violations_of(*route_schedules(problem, [route])), None) if route.stops else None


def _without(problem: Problem, route: Route, indices: Collection[int]) -> Route:
    places = (place for at, place in enumerate(route.places) if at not in indices)
    return without_empty_trips(route_through(problem, places, route.vehicle_type))


def without_violations(problem: Problem, route: Route) -> Route:
    """Drop the stops at which a rule is first broken, until none is. Bound stops go last.

    After the first few rounds each drops twice as many as the last, so that a long route needs few.
    """
    past, rounds = problem.vehicle_types[route.vehicle_type].past, 0
    done = len(past.places) if past else 0
    begun = {
        end
        for at in route.places[:done]
        if at in problem.shipment_at
        for end in problem.ends_with(at)
    }
    while violation := _first_violation(problem, route):
        places, at = route.places, min(max(violation.at - 1, 0), len(route.stops) - 1)
        free = [k for k in range(done, len(places)) if places[k] not in begun]
        if not free:
            return route._replace(stops=())
        loose = [k for k in free if places[k] not in problem.owners] or free
        chosen = sorted(loose, key=lambda k: (k > at, abs(k - at)))[
            : 1 << max(rounds - CAREFUL_ROUNDS, 0)
        ]
        pairs = (places[k] for k in chosen if places[k] in problem.shipment_at)
        ends = {end for place in pairs for end in problem.ends_with(place)}
        route = _without(problem, route, {*chosen, *(k for k in free if places[k] in ends)})
        rounds += 1
    return route


def _broken_routes(problem: Problem, kept: Collection[int]) -> Iterator[tuple[Route, Violation]]:
    """The planned routes that break a rule even with just these orders."""
    is_depot, routes = problem.places.is_depot, []
    for route in planned_routes(problem):
        places = enumerate(route.places)
        others = {at for at, one in places if one not in kept and not is_depot[one]}
        routes.append(_without(problem, route, others))
    for schedule in route_schedules(problem, [route for route in routes if route.stops]):
        if violation := next(violations_of(schedule), None):
            yield schedule.route, violation


def _broken_duties(problem: Problem, kept: Collection[int]) -> Iterator[tuple[str, bool]]:
    """Why the routes with just these orders break a rule, and whether no other route could hold."""
    for route, violation in _broken_routes(problem, kept):
        vehicle_type = problem.vehicle_types[route.vehicle_type]
        if (duty := vehicle_type.duty) is None:
            continue
        locks = f"the locks on {name_some([problem.ids[at] for at in duty.locked])}"
        what = " and ".join(
            [locks] * bool(duty.locked) + ["what is begun or loaded"] * bool(duty.past)
        )
        has_shipments = not problem.shipment_at.keys().isdisjoint(route.places)
        needs_room = duty.locked or any(
            min(rest.max_load) < math.inf for rest in vehicle_type.vehicle.breaks
        )
        may_unload = needs_room and duty.past and duty.past.aboard.difference(kept)
        has_choice = vehicle_type.reload_depots or has_shipments or may_unload
        has_shortcuts = problem.profile.matrix is not None or problem.profile.durations is not None
        name = vehicle_type.vehicle.name
        text = f'{what} cannot hold: with nothing else to do, "{name}" {violation.text}'
        yield text, not (has_choice or has_shortcuts)


def with_breaks_missed(problem: Problem, keeps_routes: bool) -> Problem:
    """An overdue break is missed where it alone keeps a vehicle from the stops that it must serve.

    With `keeps_routes`, those are all the stops of its route.
    """
    duties = [
        duty._replace(past=duty.past.with_breaks_missed()) if duty and duty.past else duty
        for duty in problem.duties
    ]
    if duties == list(problem.duties):
        return problem
    kept = range(len(problem.ids)) if keeps_routes else _required(problem)
    strict, lenient = (
        {one.vehicle_types[route.vehicle_type].entry for route, _ in _broken_routes(one, kept)}
        for one in (problem, replace(problem, duties=duties))
    )
    pairs = enumerate(zip(problem.duties, duties, strict=True))
    return replace(problem, duties=[pair[entry in strict - lenient] for entry, pair in pairs])


def _required(problem: Problem) -> Collection[int]:
    """The orders that one certain vehicle has to serve."""
    return problem.promised if problem.allow_unserved else problem.owners


def require_duties_possible(problem: Problem) -> None:
    """Raise InfeasibleError if some vehicle cannot even serve the stops that are promised to it."""
    if reasons := [text for text, is_sure in _broken_duties(problem, problem.promised) if is_sure]:
        lines = ".\n".join(at_most(reasons, MOST_NAMED))
        raise InfeasibleError(
            f"{problem.name}: {lines}.\nChange the locks, or that rule.", proved=True
        )


def likely_broken_duty(problem: Problem) -> str | None:
    """Why a search may have failed, if the earlier plan's bound stops alone break a rule."""
    return next((text for text, _ in _broken_duties(problem, _required(problem))), None)

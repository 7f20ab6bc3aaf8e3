"""What the formats of a solution have in common, and what reading them back must know."""

from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any

from ..model.amounts import plain
from ..model.plans.assignment import types_named
from ..model.plans.solution import Solution
from ..model.problems.duties import Duty, Pause, Visit
from ..model.problems.problem import Problem
from ..model.reports.changes import changes_of
from ..model.reports.setbacks import Carried, LateBreak, late_breaks_of, leftovers_of
from ..model.reports.tables import has_locks

VERSIONS = PLAIN_VERSION, RICH_VERSION, DAY_VERSION, LEFTOVERS_VERSION = 1, 2, 3, 4
"""The versions of JSON, GeoJSON and xlsx solutions. Every release can read the first."""


def version_for(solution: Solution) -> int:
    """Only a solution that an earlier release would misread has the newest version."""
    problem = solution.problem
    if leftovers_of(solution.schedule):
        return LEFTOVERS_VERSION
    if problem.shipments or problem.has_breaks or has_locks(problem):
        return DAY_VERSION
    return RICH_VERSION if problem.names_vehicles else PLAIN_VERSION


def vehicle_numbers(problem: Problem) -> list[range] | None:
    """The numbers of each vehicle type's routes in a .sol file, or None if all are alike."""
    if (stated := problem.uncommitted) is not None:  # whose vehicles have since been told apart
        numbers, types = vehicle_numbers(stated), problem.vehicle_types
        choices = (types_named(stated, one.vehicle.name, stated.id_of(one.start)) for one in types)
        return numbers and [numbers[(own or [0])[0]] for own in choices]
    if len(problem.vehicle_types) == 1:
        return None
    counts = (one.vehicle.count or len(problem.customers) for one in problem.vehicle_types)
    return [range(*ends) for ends in pairwise(accumulate(counts, initial=1))]


def sol_places(problem: Problem) -> list[int]:
    """The places in the order of their numbers in a .sol file."""
    return [*problem.depots, *problem.customers.tolist()]


def vehicle_facts(solution: Solution) -> dict[str, Any]:
    """The keys of JSON and GeoJSON that a problem has only if it names its vehicles."""
    problem, routes = solution.problem, solution.schedule.routes
    if not problem.names_vehicles:
        return {}

    def by_route(read: Callable[[list[Visit]], Any]) -> list[Any] | None:
        return [read(route.visits) for route in routes] if problem.is_timed else None

    def by_stop(read: Callable[[Visit], Any]) -> list[Any] | None:
        return by_route(lambda visits: list(map(read, visits[1:-1])))

    return {
        "leaves": by_route(lambda visits: problem.shown(visits[0].departure)),
        "returns": by_route(lambda visits: problem.shown(visits[-1].departure)),
        "vehicles": solution.vehicles,
        "starts": solution.starts,
        "ends": [problem.id_of(route.vehicle_type.end) for route in routes],
        "arrivals": by_stop(lambda visit: problem.shown(visit.arrival)),
        "waits": by_stop(lambda visit: plain(round(visit.wait, 6))),
        "departures": by_stop(lambda visit: problem.shown(visit.departure)),
        "unserved": solution.unserved_ids,
        "reasons": solution.reasons,
        **_facts_of_a_day(solution),
        **_facts_for_later(solution),
    }


def locks_of(solution: Solution) -> dict[str, list[Any]]:
    """The ids of the locked stops, and the numbers of the routes that are locked as a whole."""
    if not has_locks(problem := solution.problem):
        return {}
    duties = [route.vehicle_type.duty or Duty() for route in solution.schedule.routes]
    return {
        "locked": [problem.ids[place] for duty in duties for place in duty.locked],
        "locked_routes": [number for number, duty in enumerate(duties, 1) if duty.is_closed],
    }


def _facts_of_a_day(solution: Solution) -> dict[str, Any]:
    problem, routes = solution.problem, solution.schedule.routes
    facts: dict[str, Any] = {
        "activities": [[stop.type.value for stop in route.stops] for route in solution.routes],
        **locks_of(solution),
    }
    if pairs := problem.shipment_at:
        facts["shipments"] = [
            [pairs[at].id if at in pairs else None for at in route.places]
            for route in solution.routes
        ]
    if problem.has_breaks:
        facts["breaks"] = [[_break_facts(problem, one) for one in route.pauses] for route in routes]
    if (changes := changes_of(solution)) is not None:
        facts["changes"] = [change._asdict() for change in changes]
    return facts


def _facts_for_later(solution: Solution) -> dict[str, Any]:
    """What planning again must know, even of orders that are cancelled by then."""
    problem, routes = solution.problem, solution.schedule.routes
    served = [place for route in solution.routes for place in route.places]
    facts: dict[str, Any] = {
        key: {
            name: {
                str(problem.ids[at]): plain(own)
                for at, own in zip(served, column, strict=True)
                if own
            }
            for name, column in zip(problem.load_names, amounts[served].T.tolist(), strict=True)
        }
        for key, amounts in (("deliveries", problem.delivered), ("pickups", problem.collected))
    }
    if problem.is_timed and problem.clock:
        facts["exact_leaves"] = [problem.shown(one.visits[0].departure, True) for one in routes]
    if problem.now is None:
        return facts
    late = (one for at, route in enumerate(routes, 1) for one in late_breaks_of(route, at))
    return (
        facts
        | past_facts(solution)
        | {"overdue_breaks": [_late_facts(problem, one) for one in late]}
    )


def past_facts(solution: Solution) -> dict[str, Any]:
    """The time from which a plan was made again, and the goods that come back."""
    if (now := (problem := solution.problem).now) is None:
        return {}
    leftovers = [_leftover_facts(problem, one) for one in leftovers_of(solution.schedule)]
    return {"now": problem.shown(now, with_seconds=bool(now % 1)), "leftovers": leftovers}


def _late_facts(problem: Problem, late: LateBreak) -> dict[str, Any]:
    begins = None if late.begins is None else problem.shown(late.begins)
    return late._asdict() | {"due": problem.shown(late.due), "begins": begins}


def _leftover_facts(problem: Problem, carried: Carried) -> dict[str, Any]:
    name, amounts, since, back = carried.leftover
    return {
        "id": name,
        "amounts": dict(zip(problem.load_names, map(plain, amounts), strict=True)),
        "vehicle": carried.vehicle,
        "start": carried.start,
        "route": carried.route,
        "after_stop": since,
        "back": None if back is None else problem.shown(back, with_seconds=since is None),
    }


def _break_facts(problem: Problem, pause: Pause) -> dict[str, Any]:
    times = {"begins": problem.shown(pause.begins), "ends": problem.shown(pause.ends)}
    return {"name": pause.rest.name, "after_stop": pause.before - 1, **times}

"""What has changed for each driver, against the plans from which their duties came."""

from typing import Any, NamedTuple

from ..amounts import name_some
from ..plans.solution import Solution
from ..problems.duties import Duty
from .setbacks import setbacks_in_words


class Change(NamedTuple):
    vehicle: Any
    route: int | None  # its number in the new plan, if it has a route
    added: list[Any]
    removed: list[Any]  # to other vehicles, or left unserved
    cancelled: list[Any]
    reordered: bool


def changes_of(solution: Solution) -> list[Change] | None:
    """An entry for each vehicle whose stops differ. It is None unless the plan follows another."""
    problem, is_depot = solution.problem, solution.problem.places.is_depot
    if problem.uncommitted is None:
        return None
    routes = [
        (k, one.vehicle_type.entry, one.route.places)
        for k, one in enumerate(solution.schedule.routes, 1)
    ]
    used = {entry for _, entry, _ in routes}
    idle: list[Any] = [
        (None, entry, []) for entry, duty in enumerate(problem.duties) if duty and entry not in used
    ]
    found = []
    for number, entry, places in routes + idle:
        duty = problem.duties[entry] or Duty()
        before, after = (
            dict.fromkeys(at for at in own if not is_depot[at]) for own in (duty.planned, places)
        )
        is_reordered = [at for at in before if at in after] != [at for at in after if at in before]
        added, removed = (
            [problem.ids[at] for at in own if at not in other]
            for own, other in ((after, before), (before, after))
        )
        if added or removed or duty.cancelled or is_reordered:
            name = problem.fleet[entry].name
            found.append(Change(name, number, added, removed, list(duty.cancelled), is_reordered))
    return found


def changes_in_words(solution: Solution) -> list[str]:
    if (changes := changes_of(solution)) is None:
        return []
    lines = setbacks_in_words(solution.schedule)
    for vehicle, route, added, removed, cancelled, reordered in changes:
        lists = {"gets": added, "gives up": removed, "drops the cancelled": cancelled}
        parts = [f"{verb} {name_some(ids)}" for verb, ids in lists.items() if ids]
        parts += ["visits its stops in another order"] * reordered
        whose = f"route {route}" if route else "now idle"
        lines.append(f"Changed for {vehicle} ({whose}): {'; '.join(parts)}.")
    same = len(solution.routes) - sum(change.route is not None for change in changes)
    return lines + [f"The stops of {same} route(s) are as they were."] * bool(same)

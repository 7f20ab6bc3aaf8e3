"""Reading every kind of solution that the solver writes."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...disk.archive import is_archive
from ...disk.text import decode, read_bytes
from ...errors import InputError
from ...model.labels import is_number
from ...model.plans.given import Choices, GivenPlan
from ...model.plans.solution import Solution
from ...model.problems.problem import Problem
from ...model.reports.setbacks import leftovers_of
from ...writers.layout import locks_of, sol_places, vehicle_numbers
from ..cells.json_text import starts_like_json
from .details import NOTHING_MORE, Wants, choices_of, exact_times, with_leftovers
from .goods import amounts_of, goods_at, goods_of
from .json_plans import read_json_plan
from .stop_tables import read_stop_table
from .workbooks import sheets_of_a_plan

log = logging.getLogger(__name__)


_ROUTE = re.compile(r"route\s*#?\s*(\d{1,18})\s*:(.*)", re.IGNORECASE)
_FACT = re.compile(r"([A-Za-z][A-Za-z_ ]*?)\s*(?::\s*|\s)(\S.*)")


class Stranger(NamedTuple):
    """A .sol file's customer number that the instance does not have."""

    number: int

    def __str__(self) -> str:
        return f"number {self.number}"


def plan_of(solution: Solution, problem: Problem) -> GivenPlan:
    """An earlier solution, as a plan for this problem."""
    earlier, routes, locks = solution.problem, solution.schedule.routes, locks_of(solution)
    points = earlier.profile.coordinates
    plan = GivenPlan(
        routes=solution.stop_ids,
        choices=choices_of(problem, len(routes), solution.vehicles, solution.starts),
        cost=solution.cost,
        locked=frozenset(map(str, locks.get("locked", ()))),
        closed=frozenset(number - 1 for number in locks.get("locked_routes", ())),
        times={at: exact_times(route) for at, route in enumerate(routes) if earlier.is_timed},
        goods={
            at: goods_of(problem, *goods_at(earlier, one.places))
            for at, one in enumerate(solution.routes)
        },
        now=earlier.now,
    )
    if points is not None:
        names = map(str, earlier.ids)
        plan = plan._replace(points=dict(zip(names, points[:, :2].tolist(), strict=True)))
    carried = []
    for one in leftovers_of(solution.schedule):
        stated = dict(zip(earlier.load_names, one.leftover.amounts, strict=True))
        leftover = one.leftover._replace(amounts=amounts_of(problem, stated))
        carried.append(one._replace(leftover=leftover))
    return with_leftovers(plan, problem, carried)


def read_solution(path: Path, problem: Problem, wants: Wants = NOTHING_MORE) -> GivenPlan:
    data, source = read_bytes(path), str(path)
    if is_archive(data) or path.suffix.lower() in (".csv", ".tsv"):
        stored = read_stop_table(sheets_of_a_plan(data, source), source, problem, wants)
    elif starts_like_json(data, "{"):
        stored = read_json_plan(decode(data, source), source, problem, wants)
    else:
        stored = _from_sol(decode(data, source), source, problem)
    stored = stored.without_idle_vehicles()
    return stored._replace(routes=_by_id(stored.routes, problem))


def _by_id(routes: Sequence[Sequence[Any]], problem: Problem) -> Sequence[Sequence[Any]]:
    """Where a release did not know a table's id column, its plans name the rows by number."""
    origin, stops = problem.origin, {str(one) for route in routes for one in route}
    ids = {str(number): name for number, name in zip(origin.sheet_rows, problem.ids, strict=False)}
    customers = {
        str(origin.sheet_rows[row]) for row in problem.customers if row < len(origin.sheet_rows)
    }
    known, numbers = set(map(str, problem.ids)), stops - {"depot"}
    is_by_number = numbers == customers or (numbers <= ids.keys() and numbers.isdisjoint(known))
    if origin.has_ids and (not is_by_number or stops <= known):
        return routes
    if numbers != customers and numbers and not (problem.names_vehicles and numbers <= ids.keys()):
        log.warning(
            "The plan names its stops by their row numbers, and the table has other rows now. "
            "If rows were added or deleted above the last, the stops are misplaced."
        )
    return [[ids.get(str(stop), stop) for stop in route] for route in routes]


def _from_sol(text: str, source: str, problem: Problem) -> GivenPlan:
    ids, first = [problem.ids[row] for row in sol_places(problem)], not problem.names_vehicles
    routes, choices, cost, numbers = [], list[Choices](), None, vehicle_numbers(problem)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        route, fact = _ROUTE.fullmatch(line), _FACT.fullmatch(line)
        if route and all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in route[2].split()):
            stops = map(int, route[2].split())
            routes.append([ids[k] if first <= k < len(ids) else Stranger(k) for k in stops])
            named = [at for at, own in enumerate(numbers or ()) if int(route[1]) in own]
            choices.append(named if numbers else None)
        elif fact and fact[1].lower() == "cost" and is_number(fact[2]):
            cost = float(fact[2])
        elif not fact or line.lower().startswith(("route", "cost")):
            wanted = '"Route #1: 3 1 2" or "Cost 42"'
            raise InputError(f'{source}, line {number}: expected {wanted}, not "{line[:40]}".')
    if not routes and cost is None:
        raise InputError(
            f'{source}, line 1: this is not a solution; no line reads "Route #1: ...".'
        )
    return GivenPlan(routes, choices, cost)

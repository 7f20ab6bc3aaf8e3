"""Reading every kind of solution that the solver writes."""

import logging
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...disk.archive import is_archive
from ...disk.text import decode, read_bytes
from ...errors import InputError, errors_about
from ...model.labels import is_number
from ...model.plans.assignment import Choices, GivenPlan, GivenTimes
from ...model.plans.solution import Solution
from ...model.problems.problem import Problem
from ...writers.layout import PLAIN_VERSION, VERSIONS, locks_of, sol_places, vehicle_numbers
from ..cells.json_text import parse_json, starts_like_json
from ..cells.sheets import read_sheets
from ..vroom.names import name_of_step
from .details import NOTHING_MORE, Wants, choices_of, times_of
from .stop_tables import read_stop_table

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
    choices = choices_of(problem, len(solution.routes), solution.vehicles, solution.starts)
    earlier, routes, locks = solution.problem, solution.schedule.routes, locks_of(solution)
    times = [
        GivenTimes(
            route.visits[0].departure, [visit.arrival for visit in route.visits[1:-1]],
            [visit.departure for visit in route.visits[1:-1]], [one.begins for one in route.pauses],
        )
        for route in routes if earlier.is_timed
    ]  # fmt: skip
    points = earlier.profile.coordinates
    return GivenPlan(
        solution.stop_ids, choices, solution.cost, frozenset(map(str, locks.get("locked", ()))),
        frozenset(number - 1 for number in locks.get("locked_routes", ())), times,
        {} if points is None
        else dict(zip(map(str, earlier.ids), points[:, :2].tolist(), strict=True)),
    )  # fmt: skip


def read_solution(path: Path, problem: Problem, wants: Wants = NOTHING_MORE) -> GivenPlan:
    data, source = read_bytes(path), str(path)
    if is_archive(data) or path.suffix.lower() in (".csv", ".tsv"):
        stored = read_stop_table(read_sheets(data, source), source, problem, wants)
    elif starts_like_json(data, "{"):
        stored = _from_json(decode(data, source), source, problem, wants)
    else:
        stored = _from_sol(decode(data, source), source, problem)
    kept = [at for at, route in enumerate(stored.routes) if route]
    return stored._replace(
        routes=_by_id([stored.routes[at] for at in kept], problem),
        choices=[stored.choices[at] for at in kept],
        closed=frozenset(new for new, at in enumerate(kept) if at in stored.closed),
        times=[stored.times[at] for at in kept if stored.times],
    )  # fmt: skip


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


def _from_json(text: str, source: str, problem: Problem, wants: Wants) -> GivenPlan:
    document = parse_json(text, source)
    version = document.get("format_version", PLAIN_VERSION)
    if str(version) not in map(str, VERSIONS):
        raise InputError(f"{source} has format version {version}. Upgrade gpu-cvrp to read it.")
    with suppress(KeyError, TypeError):  # unless it is a reply of VROOM's
        document = _from_reply(document, problem)
    routes, cost, vehicles = map(document.get, ("routes", "cost", "vehicles"))
    is_nested = isinstance(routes, list) and all(isinstance(route, list) for route in routes)
    if not is_nested or any(isinstance(stop, list | dict) for route in routes for stop in route):
        raise InputError(f'{source} needs "routes": a list of lists of customer ids.')
    cost = cost if isinstance(cost, int | float) and abs(cost) < 1e300 else None
    choices = choices_of(problem, len(routes), vehicles, document.get("starts"))
    plan = GivenPlan(routes, choices, cost, *_json_locks(document, source))
    try:
        with errors_about(source):
            times = _json_times(document, problem) if wants.times else ()
        return plan._replace(
            times=times, points=_json_points(document, problem) if wants.points else {}
        )
    except (KeyError, TypeError, ValueError, IndexError):
        raise InputError(f'{source}: its times or places do not match its "routes".') from None


def _from_reply(reply: dict[str, Any], problem: Problem) -> dict[str, Any]:
    """VROOM's reply under the keys of a solution."""
    routes, types = reply["routes"], ("job", "pickup", "delivery")
    tasks = [[one for one in route["steps"] if one["type"] in types] for route in routes]
    found = {
        "routes": [[name_of_step(one["type"], one["id"]) for one in own] for own in tasks],
        "vehicles": [route["vehicle"] for route in routes],
        "arrivals": [[one.get("arrival") for one in own] for own in tasks],
    }
    if all("location" in one for own in tasks for one in own):
        way = -1 if problem.profile.is_on_globe else 1
        found["locations"] = [[one["location"][::way] for one in own] for own in tasks]
    return reply | found


def _json_locks(document: dict[str, Any], source: str) -> tuple[frozenset[str], frozenset[int]]:
    """The key "locked" lists ids, or has a list for each route with true or false for each stop."""
    routes, locked, closed = (
        document["routes"],
        document.get("locked") or [],
        document.get("locked_routes") or [],
    )
    if isinstance(locked, list) and list(map(_length, locked)) == list(map(len, routes)):
        pairs = (
            pair for own in zip(routes, locked, strict=True) for pair in zip(*own, strict=True)
        )
        locked = [
            stop if mark is True else mark for stop, mark in pairs if mark not in (False, None)
        ]
    stops = {str(stop) for route in routes for stop in route}
    if not isinstance(locked, list) or not stops.issuperset(map(str, locked)):
        raise InputError(f'{source}: "locked" must be a list of ids that are on its routes.')
    if not isinstance(closed, list) or not all(one in range(1, len(routes) + 1) for one in closed):
        raise InputError(f'{source}: "locked_routes" must be a list of route numbers, from 1.')
    return frozenset(map(str, locked)), frozenset(int(number) - 1 for number in closed)


def _length(value: Any) -> int | None:
    return len(value) if isinstance(value, list) else None


def _json_times(document: dict[str, Any], problem: Problem) -> list[GivenTimes]:
    found = []
    for at, route in enumerate(document["routes"]):
        leaves, arrivals, departures, breaks = (
            (document.get(key) or [None] * (at + 1))[at]
            for key in ("leaves", "arrivals", "departures", "breaks")
        )
        stops = [own or [None] * len(route) for own in (arrivals, departures)]
        if {len(own) for own in stops} != {len(route)}:
            raise ValueError
        found.append(
            times_of(problem, leaves, stops[0], stops[1], [one["begins"] for one in breaks or ()])
        )
    return found


def _json_points(document: dict[str, Any], problem: Problem) -> dict[str, tuple[float, float]]:
    way, points = -1 if problem.profile.is_on_globe else 1, {}
    for feature in document.get("features", ()):
        if feature["geometry"]["type"] == "Point":
            points[feature["properties"]["id"]] = feature["geometry"]["coordinates"][:2][::way]
    for route, own in zip(document["routes"], document.get("locations") or (), strict=False):
        points.update(zip(route, own, strict=True))
    return {str(name): (float(point[0]), float(point[1])) for name, point in points.items()}

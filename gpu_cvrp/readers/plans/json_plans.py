"""Reading a plan from JSON: a solution, its GeoJSON, or a reply of VROOM's."""

import math
from contextlib import suppress
from itertools import pairwise
from typing import Any

from ...errors import InputError, errors_about
from ...model.plans.given import GivenGoods, GivenPlan, GivenTimes
from ...model.problems.duties import Leftover
from ...model.problems.problem import Problem
from ...writers.layout import PLAIN_VERSION, VERSIONS
from ..cells.json_text import parse_json
from ..vroom.names import name_of_step, names_of_vehicles
from .details import TimeReader, Wants, choices_of, with_leftovers
from .goods import amounts_of, goods_of

Document = dict[str, Any]
TASKS = ("job", "pickup", "delivery")


def read_json_plan(text: str, source: str, problem: Problem, wants: Wants) -> GivenPlan:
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
    plan = GivenPlan(routes, choices, cost, *_locks(document, source))
    try:
        with errors_about(source):
            return _with_details(plan, document, problem, wants)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, IndexError, OverflowError):
        raise InputError(
            f'{source}: its times, goods or places do not match its "routes".'
        ) from None


def _with_details(plan: GivenPlan, document: Document, problem: Problem, wants: Wants) -> GivenPlan:
    reader, numbers = TimeReader(problem), range(len(plan.routes))
    if wants.past:
        plan = plan._replace(
            times={at: _times(document, at, reader) for at in numbers},
            goods={at: _goods(document, at, problem) for at in numbers},
        )
    if problem.is_timed:
        plan = plan._replace(now=reader.optional(document.get("now")))
    if wants.points:
        plan = plan._replace(points=_points(document, problem))
    carried = [
        (one.get("vehicle"), one.get("start"), one["route"], _leftover(one, reader, wants))
        for one in document.get("leftovers") or ()
    ]
    return with_leftovers(plan, problem, carried)


def _from_reply(reply: Document, problem: Problem) -> Document:
    """VROOM's reply under the keys of a solution."""
    routes = reply["routes"]
    tasks = [[one for one in route["steps"] if one["type"] in TASKS] for route in routes]
    rests = [[one for one in route["steps"] if one["type"] == "break"] for route in routes]
    found = {
        "routes": [[name_of_step(one["type"], one["id"]) for one in own] for own in tasks],
        "vehicles": names_of_vehicles(route["vehicle"] for route in routes),
        "arrivals": [[one.get("arrival") for one in own] for own in tasks],
        "breaks": [
            [
                {"begins": one["arrival"] + one.get("waiting_time", 0)}
                for one in own
                if "arrival" in one
            ]
            for own in rests
        ],
        **_goods_in_reply(routes, problem),
    }
    if all("location" in one for own in tasks for one in own):
        way = -1 if problem.profile.is_on_globe else 1
        found["locations"] = [[one["location"][::way] for one in own] for own in tasks]
    return reply | found


def _goods_in_reply(routes: list[Document], problem: Problem) -> Document:
    """A reply gives only the load after each step, so the change tells the goods of a job.

    That is taken only for a job that is gone, since one that is left may both deliver and collect.
    """
    known, changes = set(map(str, problem.ids)), dict[str, list[float]]()
    for before, step in (pair for route in routes for pair in pairwise(route["steps"])):
        if step["type"] in TASKS:
            name = str(name_of_step(step["type"], step["id"]))
            changes[name] = [math.nan] * len(problem.load_names)
            if step["type"] == "job" and name not in known:
                loads = zip(before.get("load", ()), step.get("load", ()), strict=False)
                changes[name][: len(step.get("load", ()))] = [new - old for old, new in loads]
    return {
        key: {
            name: {stop: max(sign * own[load], 0) for stop, own in changes.items()}
            for load, name in enumerate(problem.load_names)
        }
        for key, sign in (("deliveries", -1), ("pickups", 1))
    }


def _locks(document: Document, source: str) -> tuple[frozenset[str], frozenset[int]]:
    """The key "locked" lists ids, or has a list for each route with true or false for each stop."""
    routes = document["routes"]
    locked, closed = document.get("locked") or [], document.get("locked_routes") or []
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


def _of_route(document: Document, key: str, at: int) -> Any:
    return document[key][at] if document.get(key) else None


def _aside(document: Document, key: str, at: int) -> Any:
    """A route's entry under a key that a plan which was changed by hand may have left behind."""
    return document[key][at] if _length(document.get(key)) == len(document["routes"]) else None


def _times(document: Document, at: int, reader: TimeReader) -> GivenTimes:
    count = len(document["routes"][at])
    arrivals, departures = (
        _of_route(document, key, at) or [None] * count for key in ("arrivals", "departures")
    )
    if {len(arrivals), len(departures)} != {count}:
        raise ValueError
    leaves, exact = _of_route(document, "leaves", at), _aside(document, "exact_leaves", at)
    if leaves and exact and reader.time(exact) // 1 == reader.time(leaves):
        leaves = exact
    breaks = [(one["begins"], one.get("ends")) for one in _of_route(document, "breaks", at) or ()]
    return reader.of_a_route(leaves, arrivals, departures, breaks, _aside(document, "returns", at))


def _goods(document: Document, at: int, problem: Problem) -> GivenGoods:
    stops, shipments = list(map(str, document["routes"][at])), _aside(document, "shipments", at)
    delivered, collected = (
        {name: [own.get(stop, 0) for stop in stops] for name, own in document.get(key, {}).items()}
        for key in ("deliveries", "pickups")
    )
    total = _aside(document, "loads", at)
    shipments = shipments if _length(shipments) == len(stops) else [None] * len(stops)
    return goods_of(problem, delivered, collected, shipments, total and float(total))


def _leftover(facts: Document, reader: TimeReader, wants: Wants) -> Leftover:
    since, back = facts["after_stop"], reader.optional(facts.get("back")) if wants.past else None
    if since is not None and (not isinstance(since, int) or since < 0):
        raise ValueError
    return Leftover(facts["id"], amounts_of(reader.problem, facts["amounts"]), since, back)


def _points(document: Document, problem: Problem) -> dict[str, tuple[float, float]]:
    way, points = -1 if problem.profile.is_on_globe else 1, {}
    for feature in document.get("features", ()):
        if feature["geometry"]["type"] == "Point":
            points[feature["properties"]["id"]] = feature["geometry"]["coordinates"][:2][::way]
    for route, own in zip(document["routes"], document.get("locations") or (), strict=False):
        points.update(zip(route, own, strict=True))
    return {str(name): (float(point[0]), float(point[1])) for name, point in points.items()}

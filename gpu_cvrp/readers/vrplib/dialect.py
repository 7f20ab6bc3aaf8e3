"""PyVRP's additions to VRPLIB: windows, depots, vehicles that differ, prizes and reloads."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import errors_about
from ...limits import MOST_VEHICLE_TYPES
from ...model.problems.conversion import numbered_loads, with_fleet, with_records
from ...model.problems.problem import Problem
from ...model.problems.records import Depot, Order, Vehicle
from ...model.problems.shipments import linked_ends
from .syntax import Document, amount_of, count_of, matching_table

OF_VEHICLES = {
    "CAPACITY": "capacity", "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_UNIT_DURATION_COST": "cost_per_time",
    "VEHICLES_MAX_DISTANCE": "max_distance", "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_RELOADS": "max_reloads", "VEHICLES_DEPOT": "start",
}  # fmt: skip
OF_ORDERS = {"RELEASE_TIME": "release", "PRIZE": "prize", "BACKHAUL": "pickup"}
PAIRS = "PICKUP_AND_DELIVERY_SECTION"
LISTS = ("VEHICLES_RELOAD_DEPOT", "VEHICLES_ALLOWED_CLIENTS")
KEYS = {*OF_VEHICLES} - {"CAPACITY"} | {
    f"{name}_SECTION"
    for name in (*OF_VEHICLES, *OF_ORDERS, *LISTS, "TIME_WINDOW", "PICKUP_AND_DELIVERY")
}
TYPES = (
    "VRPTW", "CVRPTW", "PCVRPTW", "PCVRP", "MDVRPTW", "MDVRP", "SDVRPTW", "HFVRP", "HFVRPTW",
    "MTVRP", "MTVRPTW", "MTVRPTWR", "VRPSPD", "OVRPTW", "PDPTW", "PDP", "VRPSPDTW",
)  # fmt: skip


def read_dialect(document: Document, problem: Problem, demands: Any, services: Any) -> Problem:
    """The problem with the file's further rules. The demands are by node and load."""
    ids, depots, loads = list(problem.ids), problem.depots, demands.shape[1]
    own = {
        field: matching_table(document, section, ids, loads if field == "pickup" else 1)
        for key, field in OF_ORDERS.items()
        if (section := f"{key}_SECTION") in document.sections
    }
    windows = [(0, math.inf)] * len(ids)
    if "TIME_WINDOW_SECTION" in document.sections:
        windows = matching_table(document, "TIME_WINDOW_SECTION", ids, 2).tolist()
    fleet, skills = _fleet(document, ids)
    places: list[Order | Depot] = []
    depot_rows = set(depots)
    for row, name in enumerate(ids):
        more: Any = {
            k: v[row].tolist() if k == "pickup" else float(v[row, 0]) for k, v in own.items()
        }
        if row in depot_rows:
            if np.any([np.any(value) for value in more.values()]):
                raise document.error(
                    "DEPOT_SECTION", f"depot {name} has a prize, release or pickup."
                )
            places.append(Depot(name, window=windows[row], service=services[row]))
        else:
            places.append(Order(
                name, delivery=demands[row].tolist(), windows=[windows[row]], service=services[row],
                skills=skills.get(name, ()), **more | {"prize": more.get("prize") or None},
            ))  # fmt: skip
    if PAIRS in document.sections:
        places = _with_pairs(document, ids, places)
    first = ids[depots[0]] if "VEHICLES" in document.keys else None
    vehicles = [Vehicle(**{"start": first} | fields) for fields in fleet]
    with errors_about(document.source):
        return with_fleet(with_records(problem, places, numbered_loads(loads)), vehicles)


def _with_pairs(document: Document, ids: list[int], places: list[Any]) -> list[Any]:
    """Each line has a demand, a window, a service time, and the node's pickup and its delivery.

    In a problem of simultaneous pickup and delivery, the last two are amounts and not nodes.
    """
    rivals = ("TIME_WINDOW", "SERVICE_TIME", "BACKHAUL", "DEMAND")
    if others := [name for name in rivals if f"{name}_SECTION" in document.sections]:
        raise document.error(PAIRS, f"{PAIRS} cannot go with {others[0]}_SECTION. Keep one.")
    are_amounts = "SPD" in document.keys.get("TYPE", ("",))[0].upper()
    orders, links, found = [], [], dict[Any, Any]()
    for place, row in zip(places, matching_table(document, PAIRS, ids, 6).tolist(), strict=True):
        demand, opens, closes, service, pickup, delivery = row
        if isinstance(place, Depot):
            found[place.id] = replace(place, window=(opens, closes), service=service)
            continue
        goods = (
            {"delivery": delivery, "pickup": pickup} if are_amounts else {"delivery": abs(demand)}
        )
        orders.append(
            replace(place, windows=[(opens, closes)], service=service or place.service, **goods)
        )
        links.append((0, 0) if are_amounts else (int(pickup), int(delivery)))
    with errors_about(document.source):
        found |= {order.id: order for order in linked_ends(orders, links)}
    return [found[name] for name in ids]


def _by_vehicle(document: Document, key: str, count: int) -> dict[int, list[float]]:
    section, found = document.sections[f"{key}_SECTION"], {}
    lines = (part.tolist() for part in section.parts)
    for start, (vehicle, *values) in zip(section.ends, lines, strict=False):
        if vehicle in found or vehicle not in range(1, count + 1):
            fault = "is repeated" if vehicle in found else f"is not among the {count} of VEHICLES"
            raise section.error(start, f"vehicle {vehicle:g} {fault}.")
        if key not in LISTS and (not values or (len(values) > 1 and key != "CAPACITY")):
            raise section.error(start, f"vehicle {vehicle:g} needs one number in {section.name}.")
        found[int(vehicle)] = values
    if key not in LISTS and len(found) < count:
        raise section.error(
            section.ends[-1], f"{section.name} has {len(found)} of {count} vehicles."
        )
    return found


def _fleet(document: Document, ids: list[int]) -> tuple[list[Any], dict[int, list[str]]]:
    """Each vehicle's fields, or one type's if all are alike, and the skills that nodes need."""
    stated = [key for key in OF_VEHICLES if key in document.keys]
    common: dict[str, Any] = {OF_VEHICLES[key]: amount_of(document, key) for key in stated}
    listed = [key for key in (*OF_VEHICLES, *LISTS) if f"{key}_SECTION" in document.sections]
    most = MOST_VEHICLE_TYPES if listed else 2**31
    count = count_of(document, "VEHICLES", most) if listed or "VEHICLES" in document.keys else None
    fleet = [common | {"name": number} for number in range(1, (count or 0) * bool(listed) + 1)]
    allowed, nodes = dict[int, list[float]](), set(ids)
    for key in listed:
        for number, values in _by_vehicle(document, key, count or 0).items():
            if key in (*LISTS, "VEHICLES_DEPOT") and not nodes.issuperset(values):
                raise document.error(f"{key}_SECTION", f"vehicle {number} names an unknown node.")
            if key == "VEHICLES_ALLOWED_CLIENTS":
                allowed[number] = values
            elif key == "VEHICLES_RELOAD_DEPOT":
                fleet[number - 1]["reloads"] = [int(node) for node in values]
            else:
                fleet[number - 1][OF_VEHICLES[key]] = values if key == "CAPACITY" else values[0]
    for fields in (common, *fleet):
        if "start" in fields:
            fields["start"] = int(fields["start"])
    if not listed:
        return [common | {"count": count}], {}
    return fleet, _sites(fleet, allowed, ids) if allowed else {}


def _sites(
    fleet: list[dict[str, Any]], allowed: dict[int, list[float]], ids: list[int]
) -> dict[int, list[str]]:
    """Nodes that the same vehicles may visit share a skill."""
    visitors: dict[float, list[int]] = defaultdict(list)
    for number in range(1, len(fleet) + 1):
        for node in set(allowed.get(number, ids)):
            visitors[node].append(number)
    skills: dict[tuple[int, ...], str] = {}
    for node in ids:
        if (numbers := tuple(visitors[node])) not in skills:
            skills[numbers] = f"access to sites like {node}"
            for number in numbers:
                fleet[number - 1].setdefault("skills", []).append(skills[numbers])
    return {node: [skills[tuple(visitors[node])]] for node in ids}

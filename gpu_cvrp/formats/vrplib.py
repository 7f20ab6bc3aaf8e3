"""VRPLIB (TSPLIB) instances."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ..limits import LARGEST_NUMBER, MOST_CUSTOMERS, MOST_MATRIX_NODES
from ..model.metrics import Floats
from . import weights
from .vrplib_syntax import Document, Section, is_number, parse

TYPES = ("CVRP", "ACVRP", "DCVRP", "ADCVRP", "OVRP")
KNOWN = {
    "NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "SCALE",
    "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION", "SERVICE_TIME_SECTION", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR",
}  # fmt: skip
FEATURES = {
    "TIME_WINDOW": "time windows", "TW": "time windows", "BACKHAUL": "backhauls",
    "VRPB": "backhauls", "PICKUP": "pickups and deliveries", "PD": "pickups and deliveries",
    "MD": "several depots", "PRIZE": "prizes", "RELEASE": "release times",
    "FIXED_EDGES": "fixed edges", "EDGE_DATA": "sparse graphs",
    "CAPACITY_SECTION": "vehicles of different sizes", "HFVRP": "vehicles of different sizes",
}  # fmt: skip


def read_vrplib(text: str, source: str, has_capacity: bool = False) -> dict[str, Any]:
    """The arguments of an `Instance`. A node's id is its number in the file."""
    document = parse(text, source)
    kind = _refuse_other_problems(document)
    size = _count(document, "DIMENSION", MOST_CUSTOMERS + 1)
    ids, demands = _table(document, "DEMAND_SECTION", size, 1)
    if (demands < 0).any():
        row = int(ids[demands[:, 0].argmin()])
        raise _node_error(document, "DEMAND_SECTION", row, "has a negative demand.")
    if not (document.has_eof or text.endswith("\n") or text.rstrip().endswith("-1")):
        raise document.error("", "the file ends in mid-line, with no EOF. It may be cut off.")
    depot = _depot(document, ids)
    if demands[depot, 0] != 0:
        complaint = (
            "is the depot but has a demand. Set it to 0, or name the depot in DEPOT_SECTION."
        )
        raise _node_error(document, "DEMAND_SECTION", ids[depot], complaint)
    found = {
        "name": document.keys.get("NAME", ("",))[0].strip('"') or Path(source).stem,
        "ids": ids, "demands": demands[:, 0], "depot": depot, "open_routes": kind == "OVRP",
        "length_limit": _amount(document, "DISTANCE") or None,
        "service_time": _service_time(document, ids, depot),
        "capacity": _amount(document, "CAPACITY"),
        **_geometry(document, ids),
    }  # fmt: skip
    if not found["capacity"] and not has_capacity:
        raise document.error("CAPACITY", "CAPACITY is missing or 0. Add it, or set --capacity.")
    if "VEHICLES" in document.keys:
        found["vehicles"] = _count(document, "VEHICLES", 2**31)
    return found


def _word(document: Document, key: str, default: str = "") -> str:
    return (document.keys.get(key, ("",))[0].strip('"').upper().split() or [default])[0]


def _refuse_other_problems(document: Document) -> str:
    kind = _word(document, "TYPE", "CVRP")
    strangers = [key for key in [*document.sections, *document.keys] if key not in KNOWN]
    if "SCALE" in document.keys and not _word(document, "EDGE_WEIGHT_TYPE").startswith("EXACT"):
        strangers += ["SCALE"] * (_amount(document, "SCALE") != 1)
    for key in ["TYPE"] * (kind not in TYPES) + strangers:
        name = f"TYPE {kind}" if key == "TYPE" else key
        feature = next((f" ({text})" for mark, text in FEATURES.items() if mark in name), "")
        raise document.error(
            key, f"{name}{feature} is not supported. This solver handles {', '.join(TYPES)}."
        )
    return kind


def _amount(document: Document, key: str) -> float:
    text = document.keys.get(key, ("0",))[0]
    if not is_number(text) or not 0 <= float(text) <= LARGEST_NUMBER:
        raise document.error(key, f'{key} must be a number of zero or more, not "{text[:40]}".')
    return float(text)


def _count(document: Document, key: str, most: int) -> int:
    if key not in document.keys:
        raise document.error(key, f"the file ends with no {key}. Is it a VRPLIB instance?")
    value = _amount(document, key)
    if value < 1 or not value.is_integer():
        raise document.error(key, f"{key} must be a whole number from 1.")
    if value > most:
        raise document.error(key, f"{key} {value:.0f} is over the limit of {most:,}.")
    return int(value)


def _section(document: Document, name: str, count: int, reason: str) -> tuple[Section, Floats]:
    if name not in document.sections:
        raise document.error(name, f"the file ends with no {name}. It may be cut off.")
    section = document.sections[name]
    numbers = section.numbers()
    if len(numbers) != count:
        widths = np.diff(section.ends)
        odd = np.flatnonzero(widths != np.bincount(widths, minlength=1).argmax())
        index = section.ends[odd[0]] if len(odd) == 1 else count
        raise section.error(
            index, f"{name} has {len(numbers)} numbers, but {reason} needs {count}."
        )
    return section, numbers


def _table(document: Document, name: str, size: int, width: int) -> tuple[list[int], Floats]:
    """The nodes' numbers and values, in the order of their numbers."""
    section, numbers = _section(document, name, size * (width + 1), f"DIMENSION {size}")
    if not (usable := np.abs(numbers) <= LARGEST_NUMBER).all():
        index = int(usable.argmin())
        raise section.error(index, f"{numbers[index]} in {name} is not a usable number.")
    table = numbers.reshape(size, width + 1)
    first = 0 if table[:, 0].min() == 0 else 1
    seen = set()
    for row, node in enumerate(table[:, 0].tolist()):
        if node in seen or not (node.is_integer() and first <= node < first + size):
            fault = "is repeated" if node in seen else f"is not among the {size} of DIMENSION"
            raise section.error(row * (width + 1), f"node {node:g} {fault}.")
        seen.add(node)
    return list(range(first, first + size)), table[np.argsort(table[:, 0]), 1:]


def _matching_table(document: Document, name: str, ids: list[int], width: int) -> Floats:
    nodes, values = _table(document, name, len(ids), width)
    if nodes != ids:
        raise document.error(name, f"{name} and DEMAND_SECTION number their nodes differently.")
    return values


def _node_error(document: Document, name: str, node: int, complaint: str) -> Exception:
    section = document.sections[name]
    row = int(np.flatnonzero(section.numbers()[::2] == node)[0])
    return section.error(2 * row, f"node {node} {complaint}")


def _depot(document: Document, ids: list[int]) -> int:
    if (section := document.sections.get("DEPOT_SECTION")) is None:
        return 0
    depots = [node for node in section.numbers().tolist() if node != -1]
    if len(depots) > 1:
        raise section.error(1, "several depots are not supported. List one node in DEPOT_SECTION.")
    if not depots or depots[0] not in ids:
        raise section.error(0, f"DEPOT_SECTION must name a node from {ids[0]} to {ids[-1]}.")
    return ids.index(depots[0])


def _service_time(document: Document, ids: list[int], depot: int) -> float:
    name = "SERVICE_TIME_SECTION"
    if name not in document.sections:
        return _amount(document, "SERVICE_TIME")
    times = _matching_table(document, name, ids, 1)[:, 0]
    distinct = set(np.delete(times, depot).tolist())
    if "SERVICE_TIME" in document.keys:
        distinct.add(_amount(document, "SERVICE_TIME"))
    if len(distinct) > 1 or times[depot] != 0 or times.min() < 0:
        raise document.error(name, f"{name} is supported only with one time for all customers.")
    return max(distinct, default=0.0)


def _geometry(document: Document, ids: list[int]) -> dict[str, Any]:
    has_weights = "EDGE_WEIGHT_SECTION" in document.sections
    kind = _word(document, "EDGE_WEIGHT_TYPE", "EXPLICIT" if has_weights else "(none)")
    if (kind == "EXPLICIT" or kind in weights.MOTOR_SPEEDS) and len(ids) > MOST_MATRIX_NODES:
        raise document.error(
            "DIMENSION", f"a matrix is over the limit of {MOST_MATRIX_NODES:,} nodes."
        )
    if kind == "EXPLICIT":
        found = {"matrix": _matrix(document, len(ids))}
        for name in {"NODE_COORD_SECTION", "DISPLAY_DATA_SECTION"} & set(document.sections):
            solid = name == "NODE_COORD_SECTION" and "THREED" in _word(document, "NODE_COORD_TYPE")
            if "coordinates" not in found or name == "DISPLAY_DATA_SECTION":
                found["coordinates"] = _matching_table(document, name, ids, 2 + solid)
        return found
    if kind not in weights.COMPUTED:
        known = ", ".join(["EXPLICIT", *weights.COMPUTED])
        raise document.error("EDGE_WEIGHT_TYPE", f"EDGE_WEIGHT_TYPE {kind} is not one of {known}.")
    if has_weights:
        complaint = f"weights are listed, but EDGE_WEIGHT_TYPE is {kind}. Make it EXPLICIT."
        raise document.error("EDGE_WEIGHT_SECTION", complaint)
    metric, rounding, axes = weights.COMPUTED[kind]
    points = _matching_table(document, "NODE_COORD_SECTION", ids, axes)
    matrix = weights.xray_matrix(kind, points) if kind in weights.MOTOR_SPEEDS else None
    return {"coordinates": points, "metric": metric, "rounding": rounding, "matrix": matrix}


def _matrix(document: Document, size: int) -> Floats:
    layout = _word(document, "EDGE_WEIGHT_FORMAT", "(none)")
    if layout not in weights.LAYOUTS:
        known = ", ".join(weights.LAYOUTS)
        raise document.error(
            "EDGE_WEIGHT_FORMAT", f"EDGE_WEIGHT_FORMAT {layout} is not one of {known}."
        )
    count = weights.weight_count(layout, size)
    section, numbers = _section(
        document, "EDGE_WEIGHT_SECTION", count, f"a {layout} of {size} nodes"
    )
    if not (numbers >= 0).all():
        places = weights.unfold(layout, size, np.arange(count, dtype=float)).astype(int)
        places = places[~np.eye(size, dtype=bool)]  # the diagonal is never used
        for index in places[~(numbers[places] >= 0)][:1]:
            value = "nan" if math.isnan(numbers[index]) else f"{numbers[index]:g}"
            raise section.error(index, f"the distance {value} is negative or not a number.")
    return weights.unfold(layout, size, numbers)

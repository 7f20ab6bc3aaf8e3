"""VRPLIB (TSPLIB) instances."""

import logging
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import errors_about
from ...limits import MOST_CUSTOMERS, MOST_LOADS, MOST_MATRIX_NODES
from ...model.problems.classic import Limits, classic_problem, with_limits
from ...model.problems.conversion import require_few_orders
from ...model.problems.metrics import Floats
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile
from ..matrices.gaps import without_stand_ins
from . import dialect, syntax, weights
from .syntax import BY_NODE, Document, amount_of, matching_table, node_table

log = logging.getLogger(__name__)

TOURS = ("TSP", "ATSP")
TYPES = ("CVRP", "ACVRP", "DCVRP", "ADCVRP", "OVRP", *TOURS)
KNOWN = {
    "NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "SCALE",
    "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION", "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION", "SERVICE_TIME_SECTION", "BEST_KNOWN", "OPTIMAL_VALUE", "AUTHOR",
}  # fmt: skip
FEATURES = {
    "VRPB": "backhauls after all deliveries", "DARP": "ride-time limits",
    "RIDE": "ride-time limits", "SOFT": "soft time windows", "TD": "time-dependent travel",
    "GROUP": "groups of customers", "FIXED_EDGES": "fixed edges", "EDGE_DATA": "sparse graphs",
}  # fmt: skip


def read_vrplib(text: str, source: str, has_capacity: bool = False) -> Problem:
    """A node's id is its number in the file. `has_capacity` says that the options give one."""
    document = syntax.parse(text, source, KNOWN | dialect.KEYS)
    if "LINEHAUL_SECTION" in document.sections and "DEMAND_SECTION" not in document.sections:
        # PyVRP's name for the deliveries, where there are pickups too.
        document.sections["DEMAND_SECTION"] = document.sections.pop("LINEHAUL_SECTION")
    kind, size = _refuse_other_problems(document), _size(document)
    is_tour = kind in TOURS and "DEMAND_SECTION" not in document.sections
    has_more_rules = bool(dialect.KEYS & {*document.keys, *document.sections})
    ids, demands = _demands(document, size, is_tour, has_more_rules)
    if not (document.has_eof or text.endswith("\n") or text.rstrip().endswith("-1")):
        raise document.error("", "the file ends in mid-line, with no EOF. It may be cut off.")
    depots = _depots(document, ids, demands)
    problem = _nodes(document, ids, demands[:, 0], depots)
    limits = Limits(
        amount_of(document, "CAPACITY") or None, open_routes=kind.startswith("OVRP"),
        length_limit=amount_of(document, "DISTANCE") or None,
    )  # fmt: skip
    if is_tour and not has_more_rules:
        limits = limits._replace(capacity=limits.capacity or 1.0, vehicles=1)
    services = _service_times(document, ids, depots)
    needs_capacity = (
        demands.any()
        or not has_more_rules
        or bool({"BACKHAUL_SECTION", dialect.PAIRS} & document.sections.keys())
    )
    has_capacity |= bool(limits.capacity) or "CAPACITY_SECTION" in document.sections
    if needs_capacity and not has_capacity:
        raise document.error("CAPACITY", "CAPACITY is missing or 0. Add it, or set --capacity.")
    distinct = set(np.delete(services, depots).tolist())
    if has_more_rules or len(depots) > 1 or len(distinct) > 1 or services[depots[0]]:
        require_few_orders(size - len(depots), source)
        if document.names:
            raise document.error("", "with windows, depots or a fleet, nodes need numbers.")
        problem = replace(problem, length_limit=limits.length_limit, open_routes=limits.open_routes)
        return dialect.read_dialect(document, problem, demands, services.tolist())
    if "VEHICLES" in document.keys:
        limits = limits._replace(vehicles=syntax.count_of(document, "VEHICLES", 2**31))
    return with_limits(problem, limits._replace(service_time=max(distinct, default=0.0)))


def _size(document: Document) -> int:
    """The number of nodes: DIMENSION, or as many as a section has lines or the weights are for."""
    sections, size = document.sections, 0
    if "DIMENSION" in document.keys:
        return syntax.count_of(document, "DIMENSION", MOST_CUSTOMERS + 1)
    layout = _word(document, "EDGE_WEIGHT_FORMAT")
    if listed := [len(set(sections[name].lines)) for name in BY_NODE if name in sections]:
        size = max(listed)
    elif "EDGE_WEIGHT_SECTION" in sections and layout in weights.LAYOUTS:
        count = sections["EDGE_WEIGHT_SECTION"].ends[-1]
        sizes = range(1, MOST_MATRIX_NODES + 1)
        size = next((k for k in sizes if weights.weight_count(layout, k) == count), 0)
    # Only its last line shows that such a file is whole.
    is_closed = document.has_eof or len(listed) > 1 or not listed
    if not 1 <= size <= MOST_CUSTOMERS + 1:
        raise document.error("", "there is no DIMENSION, and the sections do not tell it.")
    if not is_closed:
        log.warning(f"{document.source} has no DIMENSION or EOF. Are its {size} nodes all?")
    return size


def _nodes_of_a_tour(document: Document, size: int) -> list[int]:
    for name in (name for name in BY_NODE[:2] if name in document.sections):
        is_solid = "3D" in _word(document, "EDGE_WEIGHT_TYPE") or "XRAY" in _word(
            document, "EDGE_WEIGHT_TYPE"
        )
        is_solid |= "THREED" in _word(document, "NODE_COORD_TYPE")
        return node_table(document, name, size, 2 + (is_solid and name == BY_NODE[0]))[0]
    return list(range(1, size + 1))


def _loads(document: Document) -> int:
    """The number of loads. Several need a capacity each, which only a CAPACITY_SECTION can give."""
    section = document.sections.get("CAPACITY_SECTION")
    loads = max(len(section.parts[0]) - 1, 1) if section and section.parts else 1
    if loads > MOST_LOADS:
        raise document.error(
            "CAPACITY_SECTION", f"{loads:,} loads are over the limit of {MOST_LOADS}."
        )
    return loads


def _word(document: Document, key: str, default: str = "") -> str:
    return (document.keys.get(key, ("",))[0].strip('"').upper().split() or [default])[0]


def _refuse_other_problems(document: Document) -> str:
    has_loads = "DEMAND_SECTION" in document.sections or "CAPACITY" in document.keys
    has_loads |= bool(dialect.KEYS & {*document.keys, *document.sections})
    kind = _word(document, "TYPE", "CVRP" if has_loads or not document.has_eof else "TSP")
    strangers = [
        key for key in [*document.sections, *document.keys] if key not in KNOWN | dialect.KEYS
    ]
    if "SCALE" in document.keys and not _word(document, "EDGE_WEIGHT_TYPE").startswith("EXACT"):
        strangers += ["SCALE"] * (amount_of(document, "SCALE") != 1)
    for key in ["TYPE"] * (kind not in TYPES + dialect.TYPES) + strangers:
        name = f"TYPE {kind}" if key == "TYPE" else key
        feature = next((f" ({text})" for mark, text in FEATURES.items() if mark in name), "")
        raise document.error(
            key, f"{name}{feature} is not supported. docs/formats.md lists what is."
        )
    if "TW" in kind and not {"TIME_WINDOW_SECTION", dialect.PAIRS} & document.sections.keys():
        raise document.error("TYPE", f"TYPE {kind} has time windows, but no TIME_WINDOW_SECTION.")
    return kind


def _node_error(document: Document, name: str, node: int, complaint: str) -> Exception:
    section, width = document.sections[name], 1 + _loads(document)
    row = int(np.flatnonzero(section.numbers()[::width] == node)[0])
    return section.error(width * row, f"node {syntax.label_of(document, node)} {complaint}")


def _demands(
    document: Document, size: int, is_tour: bool, has_more_rules: bool
) -> tuple[list[int], Floats]:
    """The nodes' numbers, and their demands by load."""
    is_whole = document.has_eof or "DEPOT_SECTION" in document.sections
    if is_tour or (has_more_rules and is_whole and "DEMAND_SECTION" not in document.sections):
        return _nodes_of_a_tour(document, size), np.zeros((size, _loads(document)))
    ids, demands = node_table(document, "DEMAND_SECTION", size, _loads(document))
    if (demands < 0).any():
        node = ids[demands.min(1).argmin()]
        raise _node_error(document, "DEMAND_SECTION", node, "has a negative demand.")
    return ids, demands


def _nodes(document: Document, ids: list[int], demands: Floats, depots: list[int]) -> Problem:
    name = document.keys.get("NAME", ("",))[0].strip('"') or Path(document.source).stem
    labels = {number: label for label, number in document.names.items()}
    captions = (
        {"name": [document.captions.get(node, "") for node in ids]} if document.captions else {}
    )
    profile, names = Profile(**_geometry(document, ids)), [labels.get(node, node) for node in ids]
    with errors_about(document.source):
        return classic_problem(name, names, demands, depots, profile, captions)


def _depots(document: Document, ids: list[int], demands: Floats) -> list[int]:
    nodes = {ids[0]}
    if (section := document.sections.get("DEPOT_SECTION")) is not None:
        nodes = {node for node in section.numbers().tolist() if node != -1}
        if not nodes or not nodes <= set(ids):
            raise section.error(0, "DEPOT_SECTION must name nodes of the instance.")
    depots = [row for row, node in enumerate(ids) if node in nodes]
    for depot in (depot for depot in depots if demands[depot].any()):
        complaint = (
            "is the depot but has a demand. Set it to 0, or name the depot in DEPOT_SECTION."
        )
        raise _node_error(document, "DEMAND_SECTION", ids[depot], complaint)
    return depots


def _service_times(document: Document, ids: list[int], depots: list[int]) -> Floats:
    name, times = "SERVICE_TIME_SECTION", np.full(len(ids), amount_of(document, "SERVICE_TIME"))
    times[depots] = 0
    if name not in document.sections:
        return times
    listed = matching_table(document, name, ids, 1)[:, 0]
    if listed.min() < 0 or ("SERVICE_TIME" in document.keys and not np.array_equal(listed, times)):
        raise document.error(name, f"{name} has a negative time, or differs from SERVICE_TIME.")
    return listed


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
                found["coordinates"] = matching_table(document, name, ids, 2 + solid)
        return found
    if kind not in weights.COMPUTED:
        known = ", ".join(["EXPLICIT", *weights.COMPUTED])
        raise document.error("EDGE_WEIGHT_TYPE", f"EDGE_WEIGHT_TYPE {kind} is not one of {known}.")
    if has_weights:
        complaint = f"weights are listed, but EDGE_WEIGHT_TYPE is {kind}. Make it EXPLICIT."
        raise document.error("EDGE_WEIGHT_SECTION", complaint)
    metric, rounding, axes = weights.COMPUTED[kind]
    points = matching_table(document, "NODE_COORD_SECTION", ids, axes)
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
    section, numbers = syntax.section_of(
        document, "EDGE_WEIGHT_SECTION", count, f"a {layout} of {size} nodes"
    )
    if not (numbers >= 0).all():
        places = weights.unfold(layout, size, np.arange(count, dtype=float)).astype(int)
        places = places[~np.eye(size, dtype=bool)]  # the diagonal is never used
        for index in places[~(numbers[places] >= 0)][:1]:
            value = "nan" if math.isnan(numbers[index]) else f"{numbers[index]:g}"
            raise section.error(index, f"the distance {value} is negative or not a number.")
    return without_stand_ins(weights.unfold(layout, size, numbers), document.source)

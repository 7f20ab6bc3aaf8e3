"""Li and Lim's and Sartori and Buriol's text layouts, for paired pickup and delivery."""

from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, errors_about
from ...limits import MOST_MATRIX_NODES
from ...model.problems.conversion import bare_problem, with_fleet, with_records
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile
from ...model.problems.records import Depot, Order, Vehicle
from ...model.problems.shipments import linked_ends
from .lines import Line, lines_of

NODE = "a number, two coordinates, a load, a window, a service time, its pickup and its delivery"


def read_li_and_lim(text: str, source: str) -> Problem:
    """The speed on the first line plays no part. Distances are not rounded."""
    head, *nodes = lines_of(text, source)
    count, capacity, _ = head.numbers("the vehicles, their capacity and a speed", 3)
    rows = [line.numbers(NODE, 9) for line in nodes]
    vehicle = Vehicle(count=int(count), capacity=capacity)
    return _problem(Path(source).stem, source, rows, Profile([row[1:3] for row in rows]), vehicle)


def read_sartori_and_buriol(text: str, source: str) -> Problem:
    """The fleet is unlimited, and the matrix holds minutes."""
    lines = [line for line in lines_of(text, source) if line.words != ["EOF"]]
    marks = {
        line.words[0]: at for at, line in enumerate(lines) if line.words[0] in ("NODES", "EDGES")
    }
    heads = (" ".join(line.words).partition(":") for line in lines[: marks.get("NODES")])
    keys = {
        key.strip(): Line(source, at, value.split()) for at, (key, _, value) in enumerate(heads, 1)
    }
    if len(marks) < 2 or "CAPACITY" not in keys:
        raise InputError(f"{source} needs CAPACITY, NODES and EDGES. It may be cut off.")
    rows = [line.numbers(NODE, 9) for line in lines[marks["NODES"] + 1 : marks["EDGES"]]]
    edges = lines[marks["EDGES"] + 1 :]
    if not 0 < len(rows) == len(edges) <= MOST_MATRIX_NODES:
        raise lines[-1].error(f"there are {len(rows):,} nodes and {len(edges):,} lines of EDGES.")
    matrix = np.array([line.numbers(f"{len(rows)} travel times", len(rows)) for line in edges])
    profile = Profile([row[1:3] for row in rows], matrix, "great-circle")
    vehicle = Vehicle(count=None, capacity=keys["CAPACITY"].numbers("the capacity", 1)[0])
    name = " ".join(keys["NAME"].words) if "NAME" in keys else Path(source).stem
    return _problem(name, source, rows, profile, vehicle)


def _problem(
    name: str, source: str, rows: list[list[float]], profile: Profile, vehicle: Vehicle
) -> Problem:
    (number, _, _, _, opens, closes, service, _, _), *stops = rows
    places: list[Any] = [Depot(int(number), window=(opens, closes), service=service)]
    orders = [
        Order(int(number), delivery=abs(load), windows=[(opens, closes)], service=service)
        for number, _, _, load, opens, closes, service, _, _ in stops
    ]
    with errors_about(source):
        places += linked_ends(orders, [(int(row[7]), int(row[8])) for row in stops])
        problem = bare_problem(name, places, profile)
        return with_fleet(with_records(problem, places, ["load"]), [vehicle])

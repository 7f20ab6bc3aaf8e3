"""Cordeau's text layout, for several depots, customers that bar some vehicles, and windows."""

import math
from pathlib import Path
from typing import Any

from ...errors import errors_about
from ...model.problems.conversion import bare_problem, with_fleet, with_records
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile
from ...model.problems.records import ALWAYS, Depot, Order, Vehicle
from .lines import Line, lines_of

PERIODIC, WITH_DEPOTS, WITH_SITES, WITH_WINDOWS = (1, 5, 8), (2, 6), (3, 7), (4, 6, 7)
"""These are the types of problem, by the first number of a file."""
NODE = "a number, x, y, a service time and a demand, and then the visits"


def read_cordeau(text: str, source: str) -> Problem:
    """Each limit's line is a depot, or a type of vehicle. Distances are not rounded."""
    head, *lines = lines_of(text, source)
    layout, count, customers, limits = map(int, head.numbers("four whole numbers", 4))
    if layout in PERIODIC:
        raise head.error(f"Cordeau's type {layout} is periodic routing, which is not supported.")
    depots = limits if layout in WITH_DEPOTS else 1
    if len(lines) != limits + customers + depots:
        raise lines[-1].error(
            f"expected {limits} line(s) of limits, {customers} customers and {depots} depot(s), "
            f"but there are {len(lines)} lines. The file may be cut off."
        )
    nodes = lines[limits:]
    nodes = nodes[customers:] + nodes[:customers] if layout in WITH_DEPOTS else nodes
    places = [_place(line, layout, at < depots, limits) for at, line in enumerate(nodes)]
    fleet = []
    for at, line in enumerate(lines[:limits]):
        duration, capacity = line.numbers("the longest duration and the capacity", 2)
        fleet.append(Vehicle(
            f"type {at + 1}", count=count, capacity=capacity, max_duration=duration or math.inf,
            start=places[at if layout in WITH_DEPOTS else 0].id,
            skills={
                skill for place in places[depots:] for skill in place.skills
                if str(at + 1) in skill.split()
            },
        ))  # fmt: skip
    with errors_about(source):
        problem = bare_problem(Path(source).stem, places, Profile([one.location for one in places]))
        return with_fleet(with_records(problem, places, ["load"]), fleet)


def _place(line: Line, layout: int, is_depot: bool, types: int) -> Any:
    has_window = layout in WITH_WINDOWS
    number, x, y, service, demand, *rest = line.numbers(NODE, 5 + 4 * has_window, math.inf)
    window = (rest[-2], rest[-1]) if has_window else ALWAYS
    if rest and len(rest) != 2 + rest[1 % len(rest)] + 2 * has_window:
        raise line.error("the list of visits is not as long as the line says.")
    if is_depot:
        return Depot(int(number), (x, y), window=window, service=service)
    skills = []
    if layout in WITH_SITES and rest:  # each code has one bit, the highest for the first type
        codes = map(int, rest[2 : 2 + int(rest[1])])
        allowed = sorted(types + 1 - code.bit_length() for code in codes)
        skills = [f"type {' or '.join(map(str, allowed))}"]
    return Order(
        int(number), (x, y), delivery=demand, service=service, windows=[window], skills=skills
    )

"""Solomon's text layout for time windows."""

import re
from pathlib import Path
from typing import Any

from ...errors import InputError, errors_about
from ...model.problems.conversion import bare_problem, with_fleet, with_records
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile
from ...model.problems.records import Depot, Order, Vehicle

MARK = re.compile(r"(?is)\bVEHICLES?\s+NUMBER\s+CAPACITY\b.*\bCUST")


def read_solomon(text: str, source: str) -> Problem:
    """The first node is the depot. Distances are not rounded, since the file does not say."""
    lines = [(k, line.split()) for k, line in enumerate(text.split("\n"), 1) if line.strip()]
    first = next(at for at, (_, words) in enumerate(lines) if "CAPACITY" in map(str.upper, words))
    rows: list[list[float]] = []
    for number, words in lines[first + 1 :]:
        if len(rows) == 1 and words[0].upper().startswith("CUST"):
            continue
        are_numbers = all(re.fullmatch(r"-?\d+(\.\d*)?", word) for word in words)
        if len(words) != (7 if rows else 2) or not are_numbers:
            wanted = "a number, x, y, demand, ready time, due date and service time"
            raise InputError(
                f"{source}, line {number}: expected "
                f"{wanted if rows else 'a count and a capacity'}, "
                f'not "{" ".join(words)[:60]}".'
            )
        rows.append([float(word) for word in words])
    if len(rows) < 2 or rows[1][3] or rows[0][0] % 1:
        raise InputError(f"{source} needs a number of vehicles, and then a depot with no demand.")
    (count, capacity), depot, *orders = rows
    places: list[Any] = [Depot(int(depot[0]), window=(depot[4], depot[5]), service=depot[6])]
    places += [
        Order(int(name), delivery=demand, windows=[(ready, due)], service=service)
        for name, _, _, demand, ready, due, service in orders
    ]
    name = " ".join(lines[0][1]) if first > 1 else Path(source).stem
    with errors_about(source):
        problem = bare_problem(name, places, Profile([row[1:3] for row in rows[1:]]))
        fleet = [Vehicle(count=int(count), capacity=capacity)]
        return with_fleet(with_records(problem, places, ["load"]), fleet)

"""The names of a VROOM problem's places and vehicles, of which several may have one id."""

from collections import Counter
from collections.abc import Iterable
from typing import Any


def name_of_step(step_type: str, step_id: Any) -> Any:
    return step_id if step_type == "job" else f"{step_type} {step_id}"


def names_of_vehicles(ids: Iterable[Any]) -> list[Any]:
    """VROOM lets vehicles share an id. Those after the first get a number after it."""
    ids, counts, names = list(ids), Counter[str](), []
    taken = set(map(str, ids))
    for own in ids:
        counts[str(own)] += 1
        name = own if counts[str(own)] == 1 else f"{own} ({counts[str(own)]})"
        while name is not own and name in taken:
            name += "'"
        names.append(name)
    return names


def name_of_depot(index: int) -> str:
    return f"location {index}"

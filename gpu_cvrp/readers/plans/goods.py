"""What a plan says of its goods, in the loads of today's problem."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.plans.given import GivenGoods
from ...model.problems.metrics import Floats
from ...model.problems.problem import Problem

Columns = Mapping[str, Sequence[float | None]]
"""These are amounts by the name that a plan has for their load."""


def by_load(problem: Problem, columns: Columns, rows: int) -> Floats:
    """The amounts as [row, load], with NaN for a load that the plan does not have.

    Loads are matched by their names. Where either side has only one, that is the first.
    """
    names, amounts = list(problem.load_names), np.full((rows, len(problem.load_names)), math.nan)
    is_named = not set(names).isdisjoint(columns)
    if columns and not is_named and 1 in (len(names), len(columns)):
        columns = {names[0]: next(iter(columns.values()))}
    for load, name in enumerate(names):
        if name in columns:
            amounts[:, load] = columns[name]
    if (amounts < 0).any() or np.isinf(amounts).any():
        raise InputError("an amount of goods must be zero or more, and finite.")
    return amounts


def amounts_of(problem: Problem, stated: Mapping[str, float]) -> tuple[float, ...]:
    """The amounts of one leftover."""
    columns = {name: [amount] for name, amount in stated.items()}
    return tuple(np.nan_to_num(by_load(problem, columns, 1)[0]).tolist())


def goods_of(
    problem: Problem,
    delivered: Columns,
    collected: Columns,
    shipments: Sequence[Any],
    total: float | None = None,
) -> GivenGoods:
    """One route's goods. `shipments` has an entry for each stop."""
    stops = len(shipments)
    return GivenGoods(
        by_load(problem, delivered, stops), by_load(problem, collected, stops), shipments, total
    )


def goods_at(problem: Problem, places: list[int]) -> tuple[Columns, Columns, list[Any]]:
    """The goods of the orders at these places, as `goods_of` takes them."""
    delivered, collected = (
        dict(zip(problem.load_names, amounts[places].T.tolist(), strict=True))
        for amounts in (problem.delivered, problem.collected)
    )
    pairs = problem.shipment_at
    return delivered, collected, [pairs[at].id if at in pairs else None for at in places]

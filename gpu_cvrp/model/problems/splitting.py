"""Splitting orders that are larger than a vehicle into full loads and a rest."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...limits import MOST_CUSTOMERS, MOST_MATRIX_NODES
from ..amounts import exceeds, name_some
from .conversion import require_few_orders
from .metrics import Floats
from .places import Orders, take_rows
from .problem import Problem

log = logging.getLogger(__name__)

Part = tuple[int, Floats]
"""An order's place, and a full load of it as [delivery or pickup, load]."""


def split_orders(problem: Problem) -> Problem:
    """The rest of an order keeps its id and its row. The full loads are new rows at the end."""
    if problem.origin.request:
        raise InputError("--split-orders does not go with a VROOM problem, whose jobs are whole.")
    goods, profile, parts = problem.orders.goods, problem.profile, list[Part]()
    most = MOST_CUSTOMERS if profile.matrix is None else MOST_MATRIX_NODES
    for part in _full_loads(problem, goods):
        parts.append(part)
        if len(problem.ids) + len(parts) > most:
            raise InputError(
                f'splitting "{problem.ids[part[0]]}" makes over {most:,} orders. '
                "Check that the demands and the capacity have one unit."
            )
    if not parts:
        return problem
    if problem.names_vehicles:
        require_few_orders(len(problem.customers) + len(parts))
    origins = [place for place, _ in parts]
    names = [problem.ids[place] for place in dict.fromkeys(origins)]
    log.info(f"Split off {len(parts)} full load(s) from {name_some(names)}.")
    rows = [*range(len(problem.ids)), *origins]
    goods = np.concatenate([goods, np.stack([amounts for _, amounts in parts], 1)], 1)
    ids = (*problem.ids, *_names(problem.ids, origins))

    return replace(
        problem, places=replace(take_rows(problem.places, rows), ids=ids),
        profile=profile.of_rows(rows),
        profiles={name: one.of_rows(rows) for name, one in problem.profiles.items()},
        orders=_with_goods(take_rows(problem.orders, rows), goods, rows), best_known=None,
        columns={
            title: _column(cells, rows, problem.orders, goods)
            for title, cells in problem.columns.items()
        },
    )  # fmt: skip


def _full_loads(problem: Problem, goods: Floats) -> Iterator[Part]:
    """Take the full loads out of `goods`, for the largest vehicles that have trips left."""
    fleet = problem.fleet
    rooms = np.array([one.capacity for one in fleet], float)
    trips = [math.inf if one.reloads else one.count or math.inf for one in fleet]
    too_large = np.array([exceeds(goods.max(0), room).any(1) for room in rooms]).any(0)
    for place in np.flatnonzero(too_large).tolist():
        able = [
            at for at, one in enumerate(fleet) if problem.orders.skills[place] <= set(one.skills)
        ]
        rest, choices = goods[:, place], able
        while choices and all(exceeds(rest.max(0), rooms[at]).any() for at in choices):
            is_carried = rest.max(0) > 0
            shares = {at: (rooms[at][is_carried] / rest.max(0)[is_carried]).min() for at in choices}
            best = max(choices, key=lambda at: (trips[at] > 0, shares[at]))
            if (part := _share_of(rest, shares[best], rooms[best])).sum() == 0:
                break
            rest[...] = (rest - part).round(9).clip(0)
            trips[best] -= 1
            choices = [at for at in able if trips[at] > 0] or able
            yield place, part


def _share_of(amounts: Floats, share: float, room: Floats) -> Floats:
    """A share of the amounts, in which whole things stay whole if one of them fits."""
    exact = np.minimum((amounts * share).round(9), room)
    return np.where((amounts % 1 == 0) & (exact >= 1), np.floor(exact), exact)


def _names(ids: Sequence[Any], origins: list[int]) -> Iterator[str]:
    taken, counts = set(map(str, ids)), dict.fromkeys(origins, 0)
    for place in origins:
        name = str(ids[place])
        while name in taken:
            counts[place] += 1
            name = f"{ids[place]} (full load {counts[place]})"
        taken.add(name)
        yield name


def _column(cells: Sequence[Any], rows: list[int], orders: Orders, goods: Floats) -> list[Any]:
    """One of the user's columns for the new rows. If it holds a further load, it is split too."""
    for load in range(1, goods.shape[2]):
        if list(cells) == orders.delivery[:, load].tolist():
            return list(goods[0, :, load].tolist())
    return list(map(list(cells).__getitem__, rows))


def _with_goods(orders: Orders, goods: Floats, rows: list[int]) -> Orders:
    """The parts of an order share its prize as they share its largest amount."""
    whole, prize = orders.goods, orders.prize.copy()
    for row in np.flatnonzero(np.bincount(rows)[rows] > 1).tolist():
        largest = whole[:, row].argmax()
        prize[row] = prize[row] * goods[:, row].flat[largest] / whole[:, row].flat[largest]
    return replace(orders, delivery=goods[0], pickup=goods[1], prize=prize)

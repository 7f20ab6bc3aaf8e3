"""Orders that are larger than a vehicle, as full loads and a rest."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..limits import MOST_CUSTOMERS, MOST_MATRIX_NODES
from .amounts import exceeds, name_some
from .instance import Instance
from .metrics import Floats
from .records import Order
from .terms import Terms

log = logging.getLogger(__name__)

Part = tuple[int, Floats]
"""An order's row, and a full load of it by delivery or pickup and by load."""


def split_orders(instance: Instance) -> Instance:
    """The rest keeps the order's id and row. The full loads are new rows at the end."""
    terms = instance._terms
    if terms is not None and terms.request:
        raise InputError("--split-orders does not go with a VROOM problem, whose jobs are whole.")
    goods = (instance.demands[None, :, None] if terms is None else terms.goods).astype(float)
    most = MOST_CUSTOMERS if instance.matrix is None else MOST_MATRIX_NODES
    parts: list[Part] = []
    for part in _full_loads(instance, goods):
        parts.append(part)
        if len(instance.ids) + len(parts) > most:
            raise InputError(
                f'splitting "{instance.ids[part[0]]}" makes over {most:,} orders. '
                "Check that the demands and the capacity have one unit."
            )
    if not parts:
        return instance
    origins = [row for row, _ in parts]
    names = [instance.ids[row] for row in dict.fromkeys(origins)]
    log.info(f"Split off {len(parts)} full load(s) from {name_some(names)}.")
    rows = [*range(len(instance.ids)), *origins]
    goods = np.concatenate([goods, np.stack([amounts for _, amounts in parts], 1)], 1)
    ids = [*instance.ids, *_names(instance.ids, origins)]
    return replace(
        instance, ids=ids, demands=goods[0, :, 0], best_known=None,
        coordinates=None if instance.coordinates is None else instance.coordinates[rows],
        matrix=_repeated(instance.matrix, rows),
        columns={title: _column(cells, rows, terms, goods) for title,
            cells in instance.columns.items()},
        _terms=terms and _split_terms(terms, rows, ids, goods),
    )  # fmt: skip


def _full_loads(instance: Instance, goods: Floats) -> Iterator[Part]:
    """Takes them out of `goods`, for the largest vehicles that are not yet full."""
    terms = instance._terms
    fleet = terms.fleet if terms else ()
    rooms = np.array([one.capacity for one in fleet] or [[instance.capacity]], float)
    trips = [math.inf if one.reloads else one.count or math.inf for one in fleet] or [math.inf]
    too_large = np.array([exceeds(goods.max(0), room).any(1) for room in rooms]).any(0)
    for row in np.flatnonzero(too_large).tolist():
        able = [
            at for at in range(len(rooms))
            if terms is None or set(terms.order(row).skills) <= set(fleet[at].skills)
        ]  # fmt: skip
        rest, choices = goods[:, row], able
        while choices and all(exceeds(rest.max(0), rooms[at]).any() for at in choices):
            is_carried = rest.max(0) > 0
            shares = {at: (rooms[at][is_carried] / rest.max(0)[is_carried]).min() for at in choices}
            best = max(choices, key=lambda at: (trips[at] > 0, shares[at]))
            if (part := _share_of(rest, shares[best], rooms[best])).sum() == 0:
                break
            rest[...] = (rest - part).round(9).clip(0)
            trips[best] -= 1
            choices = [at for at in able if trips[at] > 0] or able
            yield row, part


def _share_of(amounts: Floats, share: float, room: Floats) -> Floats:
    """Whole things stay whole, if one fits."""
    exact = np.minimum((amounts * share).round(9), room)
    return np.where((amounts % 1 == 0) & (exact >= 1), np.floor(exact), exact)


def _names(ids: Sequence[Any], origins: list[int]) -> Iterator[str]:
    taken, counts = set(map(str, ids)), dict.fromkeys(origins, 0)
    for row in origins:
        name = str(ids[row])
        while name in taken:
            counts[row] += 1
            name = f"{ids[row]} (full load {counts[row]})"
        taken.add(name)
        yield name


def _repeated(matrix: Floats | None, rows: list[int]) -> Floats | None:
    if matrix is None:
        return None
    return np.where(np.equal.outer(rows, rows), 0.0, matrix[np.ix_(rows, rows)])


def _column(cells: Sequence[Any], rows: list[int], terms: Terms | None, goods: Floats) -> list[Any]:
    """One that holds a further load is split with it."""
    for load in range(1, goods.shape[2]):
        if terms and list(cells) == terms.goods[0, :, load].tolist():
            return list(goods[0, :, load].tolist())
    return list(map(list(cells).__getitem__, rows))


def _split_terms(terms: Terms, rows: list[int], ids: list[Any], goods: Floats) -> Terms:
    places, split = [], set(rows[len(terms.places) :])
    for at, row in enumerate(rows):
        place = terms.places[row]
        if isinstance(place, Order) and row in split:
            main = np.unravel_index(terms.goods[:, row].argmax(), goods[:, at].shape)
            prize = place.prize and place.prize * goods[:, at][main] / terms.goods[:, row][main]
            delivery, pickup = goods[:, at].tolist()
            place = replace(place, id=ids[at], delivery=delivery, pickup=pickup, prize=prize)
        places.append(place)
    return replace(terms, places=places, durations=_repeated(terms.durations, rows))

"""The places of a problem and the orders at them, as columns. A place is a row of each column."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from enum import Enum
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from .metrics import Floats
from .records import Window

Columns = TypeVar("Columns", bound="Places | Orders")


class ActivityType(Enum):
    START = "start"
    ORDER = "order"
    PICKUP = "pickup"  # of a shipment, like the next
    DELIVERY = "delivery"
    RELOAD = "reload"
    BREAK = "break"
    END = "end"

    @property
    def is_at_a_customer(self) -> bool:
        return self in (ActivityType.ORDER, ActivityType.PICKUP, ActivityType.DELIVERY)


class Activity(NamedTuple):
    """Something that a vehicle does at a place."""

    type: ActivityType
    place: int


@dataclass(frozen=True, eq=False, repr=False)
class Places:
    ids: Sequence[Any]
    is_depot: NDArray[np.bool_]
    service: Floats  # at a depot, the time for loading
    windows: Sequence[tuple[Window, ...]]  # in order, and apart from each other
    setup: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Orders:
    """The order at each place. A depot's row asks for nothing."""

    delivery: Floats  # [place, load]
    pickup: Floats
    release: Floats
    prize: Floats  # NaN for an order that is not optional
    priority: NDArray[np.int64]
    skills: Sequence[frozenset[Any]]

    @property
    def goods(self) -> Floats:
        """The amounts as [delivery or pickup, place, load]."""
        return np.stack([self.delivery, self.pickup])

    @property
    def has_prize(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.prize)


class Pair(NamedTuple):
    """A shipment, as the places of its two ends. Their own orders have no goods."""

    id: Any
    pickup: int
    delivery: int
    amount: tuple[float, ...]


class TaskTimes(NamedTuple):
    """How long the work at each place takes."""

    service: Floats
    setup: Floats


def take_rows(columns: Columns, rows: Sequence[int]) -> Columns:
    """Columns with just these rows, which may repeat."""
    old = {one.name: getattr(columns, one.name) for one in fields(columns)}
    new: Any = {
        name: cells[rows] if isinstance(cells, np.ndarray) else [cells[row] for row in rows]
        for name, cells in old.items()
    }
    return replace(columns, **new)


def array_of(label: str, values: Any, dimensions: int) -> Floats:
    """A read-only copy of the user's numbers."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {label} must be an array of numbers: {error}") from None
    if array.ndim != dimensions:
        raise InputError(f"The {label} must have {dimensions} dimension(s), not {array.ndim}.")
    array.flags.writeable = False
    return array


def require_of_all(ids: Sequence[Any], holds: Any, complaint: str) -> None:
    """Raise an InputError about the first place for which a condition fails."""
    if not holds.all():
        row = int(np.argmin(holds))
        raise InputError(f'Node "{ids[row]}" (row {row}) {complaint}.')

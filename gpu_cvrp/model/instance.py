"""A routing problem in the user's own units, order and ids."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import InputError
from ..limits import LARGEST_NUMBER, MOST_CUSTOMERS, MOST_MATRIX_NODES
from . import labels, metrics
from .background import Background
from .metrics import Floats
from .terms import Terms

NO_ROAD = 2147483647
"""Routing engines write the largest int32 where there is no road."""


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Nodes are rows of `demands`, `coordinates` and `matrix`; `depot` is one of those rows.

    A `matrix` decides the costs, and coordinates beside it serve for plots only. A DataFrame's
    labels are matched with the `ids`. For the great-circle metric, coordinates are
    (latitude, longitude). `service_time` counts toward `length_limit` at each customer, and not
    toward the cost. Use `dataclasses.replace` to vary an instance.
    """

    demands: Any
    capacity: float
    _: KW_ONLY
    coordinates: Any = None
    matrix: Any = None
    depot: int = 0
    ids: Sequence[Any] = ()
    metric: str = "euclidean"
    rounding: str = "none"
    vehicles: int | None = None
    use_all_vehicles: bool = False
    length_limit: float | None = None
    service_time: float = 0.0
    open_routes: bool = False
    name: str = "instance"
    best_known: float | None = None
    columns: dict[str, Sequence[Any]] = field(default_factory=dict)
    """More facts about each node, which the output tables carry along."""
    _terms: Terms | None = None
    """Of a rich problem. The fields above then describe its first depot and its first load."""
    _background: Background = field(default_factory=Background)

    def __post_init__(self) -> None:
        names = list(self.ids) or _labels_of(self.demands)
        self._set("demands", _numbers("demands", self.demands, dimensions=1))
        size = len(self.demands)
        if not 1 <= size <= MOST_CUSTOMERS + 1:
            raise InputError(f"An instance has a depot and at most {MOST_CUSTOMERS:,} customers.")
        ids = list(self.ids) or range(size)
        self._set("ids", tuple(i.item() if isinstance(i, np.generic) else i for i in ids))
        self._check_options()
        self._check_nodes()
        if hasattr(self.matrix, "iloc") and self.matrix.ndim == 2:
            self._set("matrix", labels.arranged(self.matrix, names or self.ids))
        self._check_geometry()
        if self._terms is not None:
            self._check_terms(self._terms)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name}: {len(self.customers)} customers, capacity {self.capacity:g}>"
        )

    @cached_property
    def customers(self) -> Any:
        """The rows that are not a depot."""
        return np.delete(np.arange(len(self.demands)), self._depots)

    @property
    def _depots(self) -> list[int]:
        return [self.depot] if self._terms is None else self._terms.depots

    @property
    def _unit(self) -> str:
        """Of the distances, in words."""
        if self.matrix is not None:
            return self._background.unit or "units of the matrix"
        if self.metric in metrics.RADIUS:
            return "straight-line km"
        return "straight-line units" if self.metric in ("euclidean", "att") else "units"

    def distances(self, origins: Any, destinations: Any) -> Floats:
        """Arc costs between rows, which broadcast. A forbidden arc costs infinity."""
        origins, destinations = np.asarray(origins), np.asarray(destinations)
        if self.matrix is None:
            points = self.coordinates
            costs = metrics.lengths(self.metric, points[origins], points[destinations])
            costs = metrics.rounded(costs, self.rounding, self.metric)
        else:
            costs = self.matrix[origins, destinations]
            costs = np.where((costs == NO_ROAD) | (costs >= LARGEST_NUMBER), np.inf, costs)
            costs = metrics.rounded(costs, self.rounding, "matrix")
        free = origins == destinations
        if self.open_routes:
            free = free | (destinations == self.depot)
        return np.where(free, 0.0, costs)

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)

    def _check_options(self) -> None:
        amounts = {"capacity": self.capacity, "length limit": self.length_limit}
        for label, amount in amounts.items():
            if amount is None and label != "capacity":
                continue
            if not isinstance(amount, Real) or not 0 < float(amount) <= LARGEST_NUMBER:
                raise InputError(f"The {label} must be a positive number, not {amount}.")
        if not isinstance(self.service_time, Real) or not 0 <= self.service_time <= LARGEST_NUMBER:
            raise InputError(f"The service time must be zero or more, not {self.service_time}.")
        fleet = self.vehicles
        if fleet is not None and (not isinstance(fleet, Integral) or fleet < 1):
            raise InputError(f"The number of vehicles must be a whole number from 1, not {fleet}.")
        if self.use_all_vehicles and fleet is None:
            raise InputError("--use-all-vehicles needs the size of the fleet. Add --vehicles.")
        if self.metric not in metrics.METRICS:
            raise InputError(f"The metric must be one of {', '.join(metrics.METRICS)}.")
        if self.rounding not in metrics.ROUNDINGS:
            raise InputError(f"The rounding must be one of {', '.join(metrics.ROUNDINGS)}.")

    def _check_nodes(self) -> None:
        size = len(self.demands)
        for label, values in {"ids": self.ids, **self.columns}.items():
            if len(values) != size:
                raise InputError(f"There are {size} demands but {len(values)} {label}.")
        if len(set(self.ids)) < size:
            raise InputError(f'The id "{Counter(self.ids).most_common(1)[0][0]}" is repeated.')
        if not isinstance(self.depot, Integral) or not 0 <= self.depot < size:
            raise InputError(f"The depot must be a row from 0 to {size - 1}, not {self.depot}.")
        usable = (self.demands >= 0) & (self.demands <= LARGEST_NUMBER)
        self._require(usable, "has a demand that is negative, infinite or not a number")
        if self.demands[self.depot] != 0:
            raise InputError(f'The depot "{self.ids[self.depot]}" has a demand. Set it to 0.')

    def _check_geometry(self) -> None:
        size = len(self.demands)
        if self.coordinates is None and self.matrix is None:
            raise InputError("An instance needs coordinates or a distance matrix.")
        if self.coordinates is not None:
            points = _numbers("coordinates", self.coordinates, dimensions=2)
            axes = (2,) if self.metric in metrics.RADIUS else (2, 3)
            if len(points) != size or points.shape[1] not in axes:
                raise InputError(f"Expected {size} pairs of coordinates, got shape {points.shape}.")
            self._require((abs(points) <= LARGEST_NUMBER).all(1), "has an unusable coordinate")
            if self.metric == "great-circle":
                self._require(abs(points[:, 0]) <= 90, "has a latitude outside -90 to 90")
                self._require(abs(points[:, 1]) <= 180, "has a longitude outside -180 to 180")
            self._set("coordinates", points)
        if self.matrix is not None:
            if size > MOST_MATRIX_NODES:
                raise InputError(f"A matrix may have at most {MOST_MATRIX_NODES:,} nodes.")
            matrix = _numbers("matrix", self.matrix, dimensions=2)
            if matrix.shape != (size, size):
                raise InputError(f"Expected a {size} by {size} matrix, got shape {matrix.shape}.")
            usable = (matrix >= 0) | np.eye(size, dtype=bool)
            self._require(usable.all(1), "has a distance that is negative or not a number")
            self._set("matrix", matrix)

    def _check_terms(self, terms: Terms) -> None:
        """So that `dataclasses.replace` cannot change a field that nothing would heed."""
        limits = self.vehicles, self.length_limit, self.service_time, self.open_routes
        agrees = self.ids == tuple(place.id for place in terms.places)
        agrees = agrees and np.array_equal(self.demands, terms.goods[0, :, 0])
        if any(limits) or not agrees or self.capacity != terms.largest_capacity:
            raise InputError(
                "A rich problem takes its orders and limits from its records. "
                "Pass the change to solve or read, or use Instance.from_records."
            )

    def _require(self, holds: Any, complaint: str) -> None:
        if not holds.all():
            row = int(np.argmin(holds))
            raise InputError(f'Node "{self.ids[row]}" (row {row}) {complaint}.')


def seconds_on_roads(instances: Iterable[Instance]) -> float:
    """Spent waiting for their road servers, which a time limit does not count."""
    return sum(roads.seconds_spent for one in instances if (roads := one._background.roads))


def _labels_of(series: Any) -> list[Any]:
    return list(series.index) if hasattr(series, "iloc") else []


def _numbers(label: str, values: Any, dimensions: int) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {label} must be an array of numbers: {error}") from None
    if array.ndim != dimensions:
        raise InputError(f"The {label} must have {dimensions} dimension(s), not {array.ndim}.")
    array.flags.writeable = False
    return array

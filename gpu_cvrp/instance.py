"""`Instance`, which is the public face of a `Problem`, and `read`."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import wraps
from os import PathLike
from typing import Any

import numpy as np

from .errors import InputError, nearest_name
from .model.labels import arranged
from .model.problems.classic import Limits, arc_costs, classic_problem, limits_of, with_limits
from .model.problems.metrics import Floats
from .model.problems.places import array_of
from .model.problems.problem import Problem
from .model.problems.profile import Profile
from .readers import sources
from .readers.options import Options
from .readers.records import read_records


def _naming_misspelt_arguments(cls: Any) -> Any:
    """Make a dataclass's constructor suggest the field that an unknown argument may mean."""
    construct, known = cls.__init__, [one.name for one in fields(cls)]

    @wraps(construct)
    def checked(self: Any, *arguments: Any, **keywords: Any) -> None:
        for name in keywords.keys() - set(known):
            raise TypeError(f'Instance has no argument "{name}".{nearest_name(name, known)}')
        construct(self, *arguments, **keywords)

    cls.__init__ = checked
    return cls


@_naming_misspelt_arguments
@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A routing problem, in your own units, order and ids.

    The nodes are the rows of `demands`, `coordinates` and `matrix`, and `depot` is one of those
    rows. A `matrix` decides the costs, and coordinates beside it serve for plots only. A
    DataFrame's labels are matched with the `ids`. For the great-circle `metric`, coordinates are
    (latitude, longitude). `service_time` counts toward `length_limit` at each customer, and not
    toward the cost. `columns` holds further facts about each node, which the outputs carry along.

    Use `dataclasses.replace` to vary an instance. For time windows, a mixed fleet and the like, use
    `from_records` or `read`; the fields then describe the first depot and the first load.

    >>> Instance([0, 4, 5], capacity=10, coordinates=[(0, 0), (3, 0), (3, 4)], name="tiny")
    <Instance tiny: 2 customers, capacity 10>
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
    _problem: Problem = None  # type: ignore[assignment]
    """This is a field so that `dataclasses.replace` keeps what the others cannot say."""

    def __post_init__(self) -> None:
        problem, earlier = self._classic_problem(), self._problem
        if earlier is not None and earlier.names_vehicles:
            problem = _varied_rich(earlier, problem)
        origin = problem.origin if earlier is None else earlier.origin
        self._show(replace(problem, best_known=self.best_known, origin=origin))

    def __repr__(self) -> str:
        count = len(self.customers)
        return f"<Instance {self.name}: {count} customers, capacity {self.capacity:g}>"

    @property
    def customers(self) -> Any:
        """The rows that are not a depot."""
        return self._problem.customers

    def distances(self, origins: Any, destinations: Any) -> Floats:
        """The costs of the arcs between arrays of rows. A forbidden arc costs infinity.

        >>> read("paper-9").distances([0, 1], [1, 2]).shape
        (2,)
        """
        return arc_costs(self._problem, origins, destinations)

    @classmethod
    def from_frame(cls, frame: Any, capacity: Any = None, **options: Any) -> "Instance":
        """Make an instance of a DataFrame of orders. The options are those of `gpu_cvrp.read`.

        With `id_column="index"`, the index gives the ids.

        >>> import pandas
        >>> orders = {"id": ["depot", "a"], "x": [0, 3], "y": [0, 4], "demand": [0, 2]}
        >>> Instance.from_frame(pandas.DataFrame(orders), capacity=5).ids
        ('depot', 'a')
        """
        return cls._of(sources.read_frame(frame, capacity=capacity, **options))

    @classmethod
    def from_records(
        cls, orders: Any, vehicles: Any, depots: Any, *, matrix: Any = None, durations: Any = None,
        speed: float | None = None, metric: str = "euclidean", rounding: str = "none",
        allow_unserved: bool = False, name: str = "instance",
        profiles: Mapping[str, Mapping[str, Any]] | None = None, fewest_vehicles: bool = False,
    ) -> "Instance":  # fmt: skip
        """Make an instance of `Order`s, `Vehicle`s and `Depot`s, or of DataFrames of their fields.

        The rows of an unlabelled `matrix` or `durations` are the depots and then the orders.
        A `Shipment` among the orders has two rows, of which its pickup is the first. `profiles`
        gives a `Vehicle`'s profile its own, as in `{"bike": {"matrix": ..., "durations": ...}}`.

        >>> from gpu_cvrp import Depot, Order, Vehicle
        >>> bakery = Order("bakery", (3, 4), delivery=2, windows=[("08:00", "10:00")])
        >>> Instance.from_records([bakery], Vehicle(capacity=5), Depot("yard", (0, 0)), speed=30)
        <Instance instance: 1 customers, capacity 5>
        """
        given = {"matrix": matrix, "durations": durations, "speed": speed, "rounding": rounding}
        given |= {"allow_unserved": allow_unserved, "profiles": profiles}
        options = Options.of(given | {"fewest_vehicles": fewest_vehicles})
        return cls._of(read_records(orders, vehicles, depots, name, metric, options))

    @classmethod
    def _of(cls, problem: Problem) -> "Instance":
        instance = cls.__new__(cls)
        instance._show(problem)
        return instance

    def _show(self, problem: Problem) -> None:
        profile = problem.profile
        vars(self).update(
            limits_of(problem)._asdict(), _problem=problem, demands=problem.demands,
            coordinates=profile.coordinates, matrix=profile.matrix, depot=problem.depots[0],
            ids=problem.ids, metric=profile.metric, rounding=profile.rounding, name=problem.name,
            best_known=problem.best_known, columns=problem.columns,
        )  # fmt: skip

    def _classic_problem(self) -> Problem:
        if self.capacity is None:
            raise InputError("The capacity must be a positive number, not None.")
        if self.coordinates is None and self.matrix is None:
            raise InputError("An instance needs coordinates or a distance matrix.")
        ids, matrix = list(self.ids), self.matrix
        if hasattr(matrix, "iloc") and matrix.ndim == 2:
            labels = list(self.demands.index) if hasattr(self.demands, "iloc") else []
            labels = ids or labels or list(range(len(array_of("demands", self.demands, 1))))
            matrix = arranged(matrix, labels)
        profile = Profile(self.coordinates, matrix, self.metric, self.rounding)
        problem = classic_problem(self.name, ids, self.demands, [self.depot], profile, self.columns)
        return with_limits(problem, Limits(*(getattr(self, name) for name in Limits._fields)))


def _varied_rich(rich: Problem, shown: Problem) -> Problem:
    """A rich problem with another name, geometry or columns. Nothing else could be heeded."""
    is_same = shown.ids == rich.ids and np.array_equal(shown.demands, rich.demands)
    if not is_same or limits_of(shown) != limits_of(rich):
        raise InputError(
            "A rich problem takes its orders and limits from its records. "
            "Pass the change to solve or read, or use Instance.from_records."
        )
    profile = replace(
        shown.profile,
        durations=rich.profile.durations,
        pace=rich.profile.pace,
        metres=rich.profile.metres,
    )
    return replace(rich, name=shown.name, profile=profile, columns=shown.columns)


def read(
    path: str | PathLike[str], *, matrix: Any = None, depot: object = None,
    columns: Mapping[str, Any] | None = None, ignore_columns: Sequence[str] = (),
    sheet: str | None = None, encoding: str | None = None, decimal: str | None = None,
    **problem: Any,
) -> Instance:  # fmt: skip
    """Read a CSV, xlsx, VROOM or benchmark file, a bundled example or a catalogue instance.

    `capacity`, `vehicles`, `use_all_vehicles`, `rounding`, `length_limit`, `service_time` and
    `open_routes` override what the source says. `demand_column` and the like name a table's
    columns, as does `columns`, by role; `fleet_columns` does so for a fleet's. `column_file` states
    them all: it is a TOML file, or what `gpu_cvrp.columns` gives. `matrix` is a file,
    a DataFrame or an array. `fleet`, `speed`, `durations`, `shift` and the other flags of rich
    problems are keywords too, and several loads are `capacity={"weight": 900, "volume": 5}`.
    Bad input raises InputError.

    >>> read("bakery", capacity=120).capacity
    120
    """
    found = sources.read(
        path, matrix=matrix, depot=depot, columns=columns, ignore_columns=ignore_columns,
        sheet=sheet, encoding=encoding, decimal=decimal, **problem,
    )  # fmt: skip
    return Instance._of(found)

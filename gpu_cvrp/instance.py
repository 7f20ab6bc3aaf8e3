"""`Instance` and `read`."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from .formats import reading
from .model import instance as model


class Instance(model.Instance):
    __doc__ = model.Instance.__doc__

    @classmethod
    def from_frame(cls, frame: Any, capacity: float, **options: Any) -> "Instance":
        """From a DataFrame of orders. It takes the options of `gpu_cvrp.read`."""
        return _public(reading.read_frame(frame, capacity=capacity, **options))


def read(
    path: str | PathLike[str], *, matrix: Any = None, depot: object = None,
    columns: Mapping[str, str] | None = None, ignore_columns: Sequence[str] = (),
    sheet: str | None = None, encoding: str | None = None, decimal: str | None = None,
    **problem: Any,
) -> Instance:  # fmt: skip
    """Read a VRPLIB, CSV or xlsx file, a bundled example or a catalogue instance.

    `capacity`, `vehicles`, `use_all_vehicles`, `rounding`, `length_limit`, `service_time` and
    `open_routes` override what the source says. `columns` names a table's columns by role: id, x,
    y, lat, lon or demand. `matrix` is a file, a DataFrame or an array.
    """
    instance = reading.read(
        path, matrix=matrix, depot=depot, columns=columns, ignore_columns=ignore_columns,
        sheet=sheet, encoding=encoding, decimal=decimal, **problem,
    )  # fmt: skip
    return _public(instance)


def _public(instance: model.Instance) -> Instance:
    """The same arrays, which need no second check."""
    public = object.__new__(Instance)
    vars(public).update(vars(instance))
    return public

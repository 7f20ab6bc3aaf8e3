"""Vehicle routing with its population on the GPU.

The names in `__all__`, and those of `gpu_cvrp.operators`, are the public interface.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .errors import InfeasibleError, InputError
from .model.problems.records import Break, Depot, Order, Shipment, Vehicle
from .version import __version__  # noqa: F401

if TYPE_CHECKING:
    from .column_files import columns
    from .instance import Instance, read
    from .result import Result
    from .solver import solve, solve_many

__all__ = [
    "Break", "Depot", "InfeasibleError", "InputError", "Instance", "Order", "Result", "Shipment",
    "Vehicle", "columns", "read", "solve", "solve_many",
]  # fmt: skip

_HOMES = {
    "Instance": "instance", "read": "instance", "Result": "result", "solve": "solver",
    "solve_many": "solver", "columns": "column_files",
}  # fmt: skip


def __getattr__(name: str) -> Any:
    """Import on first use, so that `gpu-cvrp --help` does not wait for numba."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})

"""What the user has said about a source, beyond its name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, nearest_name

PROBLEM_KEYWORDS = (
    "capacity", "vehicles", "use_all_vehicles", "rounding", "length_limit", "service_time",
    "open_routes",
)  # fmt: skip
RICH_KEYWORDS = (
    "fleet", "speed", "durations", "time_unit", "shift", "max_duration", "max_distance",
    "max_stops",
    "reload", "allow_unserved",
)  # fmt: skip
TIME_ROLES = ("window", "window_start", "window_end", "service")
ROLES = ("id", "x", "y", "lat", "lon", "coordinates", "demand", *TIME_ROLES)
TIME_UNITS = ("seconds", "minutes", "hours")
KEYWORDS = (
    *PROBLEM_KEYWORDS, *RICH_KEYWORDS, "matrix", "osrm", "split_orders", "depot", "depot_at",
    "columns", "ignore_columns", "sheet",
    "encoding",
    "decimal", *(f"{role}_column" for role in ROLES),
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Options:
    problem: dict[str, Any] = field(default_factory=dict)  # overrides what the source says
    rich: dict[str, Any] = field(default_factory=dict)  # adds to it
    columns: Mapping[str, str] = field(default_factory=dict)  # titles by role
    ignore_columns: Sequence[str] = ()
    serves_all: bool = False  # even if the source allows unserved orders
    matrix: Any = None
    osrm: str | None = None
    split_orders: bool = False
    depot: object = None
    depot_at: Any = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        """None stands for the default."""
        for name in keywords:
            if name not in KEYWORDS:
                hint = nearest_name(name, KEYWORDS)
                raise InputError(f'Unknown option "{name}".{hint} See help(gpu_cvrp.read).')
        given = {name: value for name, value in keywords.items() if value is not None}
        problem = {name: given.pop(name) for name in PROBLEM_KEYWORDS if name in given}
        rich = {name: given.pop(name) for name in RICH_KEYWORDS if name in given}
        given["serves_all"] = rich.get("allow_unserved") is False
        rich = {name: value for name, value in rich.items() if value is not False}
        if rich.get("time_unit", "minutes") not in TIME_UNITS:
            raise InputError(f"--time-unit is one of {', '.join(TIME_UNITS)}.")
        columns = dict(given.pop("columns", {}))
        columns |= {r: given.pop(f"{r}_column") for r in ROLES if f"{r}_column" in given}
        if not set(columns) <= set(ROLES):
            raise InputError(f"The roles of columns are {', '.join(ROLES)}.")
        if "matrix" in given and "osrm" in given:
            raise InputError("--matrix and --osrm both give the distances. Keep one.")
        if given.get("decimal", ".") not in (".", ","):
            raise InputError('--decimal is "." or ",".')
        if isinstance(given.get("ignore_columns"), str):
            given["ignore_columns"] = [given["ignore_columns"]]
        titles = {role: str(title) for role, title in columns.items()}
        return cls(problem=problem, rich=rich, columns=titles, **given)

    @property
    def are_for_tables(self) -> bool:
        is_placed = any(one is not None for one in (self.depot, self.depot_at, self.sheet))
        return bool(self.columns or self.ignore_columns or is_placed)

"""What the user has said about a source, beyond its name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, nearest_name

PROBLEM_KEYWORDS = (
    "capacity", "vehicles", "use_all_vehicles", "rounding", "length_limit", "service_time",
    "open_routes",
)  # fmt: skip
ROLES = ("id", "x", "y", "lat", "lon", "demand")
KEYWORDS = (
    *PROBLEM_KEYWORDS, "matrix", "depot", "columns", "ignore_columns", "sheet", "encoding",
    "decimal", *(f"{role}_column" for role in ROLES),
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Options:
    problem: dict[str, Any] = field(default_factory=dict)  # overrides what the source says
    columns: Mapping[str, str] = field(default_factory=dict)  # titles by role
    ignore_columns: Sequence[str] = ()
    matrix: Any = None
    depot: object = None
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
        columns = dict(given.pop("columns", {}))
        columns |= {r: given.pop(f"{r}_column") for r in ROLES if f"{r}_column" in given}
        if not set(columns) <= set(ROLES):
            raise InputError("The roles of columns are id, x, y, lat, lon and demand.")
        if given.get("decimal", ".") not in (".", ","):
            raise InputError('--decimal is "." or ",".')
        if isinstance(given.get("ignore_columns"), str):
            given["ignore_columns"] = [given["ignore_columns"]]
        titles = {role: str(title) for role, title in columns.items()}
        return cls(problem=problem, columns=titles, **given)

    @property
    def are_for_tables(self) -> bool:
        is_placed = self.depot is not None or self.sheet is not None
        return bool(self.columns or self.ignore_columns or is_placed)

"""What the user has said about a source, beyond its name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypedDict

from ..errors import InputError, nearest_name
from .column_map import Uses, column_map_of
from .roles import (
    ORDER_ROLES,
    ROLES_WITH_A_FLAG,
    SUBJECTS,
    TIME_UNITS,
    Assignments,
    Role,
    Subject,
    assignments_of,
)

LIMIT_KEYWORDS = (
    "capacity", "vehicles", "use_all_vehicles", "length_limit", "service_time", "open_routes",
)  # fmt: skip
PROBLEM_KEYWORDS = (*LIMIT_KEYWORDS, "rounding")


class RichOptions(TypedDict, total=False):
    """The options that add rules to a problem. One that was not given has no key."""

    fleet: Any  # a file, a DataFrame or records
    speed: float
    durations: Any  # a file, a DataFrame or an array
    time_unit: str
    shift: Any  # a text such as "08:00-17:00", or a pair of times
    max_duration: str | float
    max_distance: float
    max_stops: int
    reload: bool
    allow_unserved: bool
    breaks: Any  # texts or records
    setup_time: str | float
    loading_time: str | float
    fewest_vehicles: bool
    profiles: Mapping[str, Any]


RICH_KEYWORDS = tuple(RichOptions.__annotations__)
MAP_PROFILES = {
    None: "hgv|truck|lorry|lkw|camion|heavy|bus\\b|coach|trailer"
    "|motor ?[-_]?(cycl|bik)|moped|scooter",
    "bicycle": "bike|cycl",
    "foot": "foot|walk|pedestrian|hik",
    "car": "^$|car(?!go)|van|driv|auto",
}
"""OSRM's profiles, each with the words that a vehicle's profile may have for it.

The first words name vehicles for which it has none, whatever else their names hold.
"""
KEYWORDS = (
    *PROBLEM_KEYWORDS, *RICH_KEYWORDS, "matrix", "osrm", "osrm_rate", "map",
    "split_orders", "depot", "depot_at",
    "depots", "columns", "fleet_columns", "depots_columns", "ignore_columns", "sheet", "encoding",
    "decimal", "column_file", *(f"{role}_column" for role in ROLES_WITH_A_FLAG),
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Options:
    limits: dict[str, Any] = field(default_factory=dict)  # which override the source's
    preset: dict[str, Any] = field(default_factory=dict)  # the limits that come with a name
    rounding: str | None = None
    rich: RichOptions = field(default_factory=RichOptions)
    columns: Assignments = ()
    fleet_columns: Assignments = ()
    depots_columns: Assignments = ()
    column_map: Mapping[str, Uses] | None = None  # of a column file, by table
    ignore_columns: Sequence[str] = ()
    serves_all: bool = False  # even if the source allows unserved orders
    matrix: Any = None
    osrm: Any = None  # an address, or addresses by profile with "" for all others
    osrm_rate: float | None = None
    map: Any = None  # an `Extract`, which is also the value of `osrm` if it gives the roads
    pins: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # places, by address
    split_orders: bool = False
    depot: object = None
    depot_at: Any = None
    depots: Any = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        """The options for the keywords of `read`, in which None stands for the default."""
        for name in keywords:
            if name not in KEYWORDS:
                hint = nearest_name(name, KEYWORDS)
                raise InputError(f'Unknown option "{name}".{hint} See help(gpu_cvrp.read).')
        given = {name: value for name, value in keywords.items() if value is not None}
        limits = {name: given.pop(name) for name in LIMIT_KEYWORDS if name in given}
        rich: Any = {name: given.pop(name) for name in RICH_KEYWORDS if name in given}
        given["serves_all"] = rich.get("allow_unserved") is False
        rich = {name: value for name, value in rich.items() if value is not False}
        if rich.get("time_unit", "minutes") not in TIME_UNITS:
            raise InputError(f"--time-unit is one of {', '.join(TIME_UNITS)}.")
        if "matrix" in given and "osrm" in given:
            raise InputError("--matrix and --osrm both give the distances. Keep one.")
        if "map" in given:
            from .maps.extract import open_extract

            given["map"] = open_extract(given["map"])
            if "matrix" not in given:
                given.setdefault("osrm", given["map"])
        if given.get("decimal", ".") not in (".", ","):
            raise InputError('--decimal is "." or ",".')
        if isinstance(given.get("ignore_columns"), str):
            given["ignore_columns"] = [given["ignore_columns"]]
        if "column_file" in given:
            given["column_map"] = column_map_of(given.pop("column_file"))
        return cls(limits=limits, rich=rich, **_with_assignments(given))

    def assignments(self, subject: Subject) -> Assignments:
        assignments: Assignments = getattr(self, subject.keyword)
        return assignments

    def with_role(self, subject: Subject, role: Role, title: str) -> "Options":
        """The options with one more role, which replaces any other for the same column."""
        kept = [one for one in self.assignments(subject) if one[1] != title]
        changes: Any = {subject.keyword: (*kept, (role, title))}
        return replace(self, **changes)

    @property
    def servers(self) -> dict[str, str]:
        """The road servers by profile, in lower case. That of "" is for all other vehicles."""
        if self.osrm is None or self.osrm is self.map:
            return {}
        given = self.osrm if isinstance(self.osrm, Mapping) else {"": self.osrm}
        return {
            str(name or "").casefold(): str(address) for name, address in given.items() if address
        }

    def map_profile(self, name: str) -> str | None:
        """The map's profile for vehicles that call theirs so, if the map gives the roads."""
        if self.map is None or self.osrm is not self.map:
            return None
        return next(
            (own for own, words in MAP_PROFILES.items() if re.search(words, name.casefold())), None
        )

    @property
    def are_for_tables(self) -> bool:
        places = self.depot, self.depot_at, self.depots, self.sheet
        ignores_orders = self.ignore_columns and "fleet" not in self.rich
        ignores_orders = ignores_orders or "orders" in (self.column_map or {})
        return bool(self.columns or ignores_orders or any(one is not None for one in places))


def _with_assignments(given: dict[str, Any]) -> dict[str, Any]:
    """A role's own flag, such as --lat-column, replaces what --column says of that role."""
    own = {r: given.pop(f"{r}_column") for r in ROLES_WITH_A_FLAG if f"{r}_column" in given}
    for subject in SUBJECTS.values():
        stated = given.get(subject.keyword, {})
        given[subject.keyword] = assignments_of(stated, subject.roles, subject.flag)
    kept = [one for one in given["columns"] if one[0].kind not in own]
    return given | {"columns": (*kept, *assignments_of(own, ORDER_ROLES, "--column"))}

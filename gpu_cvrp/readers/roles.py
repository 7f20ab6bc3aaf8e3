"""The roles that a column may have. This module stays light, since `--help` imports it.

A role in `NAMED_ROLES` may carry a name after a colon, as in `load:volume` or `skill:chilled`. The
name says which of the orders' columns goes with which of the fleet's.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..diagnostics import UNUSED
from ..errors import InputError, nearest_name

_OF_AN_END = {
    "x": "x", "y": "y", "lat": "latitude", "lon": "longitude", "coordinates": "coordinates",
    "window": "time window", "window_start": "start of a time window",
    "window_end": "end of a time window", "service": "service time", "setup": "setup time",
}  # fmt: skip
GLOBE, PLANE = ("lat", "lon"), ("x", "y")
AXES = (*GLOBE, *PLANE, "coordinates")
PICKUP_AXES = tuple(f"pickup_{axis}" for axis in AXES)
HOME_ROLES = {"depot_lat": "depot's latitude", "depot_lon": "depot's longitude"}
"""These roles are for coordinates that are the same in every row."""
WINDOW_ROLES = ("window", "window_start", "window_end")
SHIFT_ROLES = ("shift", "shift_start", "shift_end")
PICKUP_ROLES = {f"pickup_{role}": f"pickup's {name}" for role, name in _OF_AN_END.items()}
"""These roles are for a row that has both ends of a shipment. The plain ones are the delivery's."""
CONTACT_ROLES = {
    "name": "customer's name", "address": "address", "phone": "phone number",
    "instruction": "note for the driver", "house_number": "house number", "postcode": "postcode",
    "town": "town",
}  # fmt: skip
"""These roles say what a driver's sheet shows. With a map, an address also gives the place."""
ADDRESS_ROLES = ("address", "house_number", "postcode", "town")
ADDED_TITLES = ("matched address", "match confidence", "match candidates")
"""`geocode` adds these columns, by which its sheet is known when it comes back corrected."""
ORDER_ROLES = {
    "id": "id", "type": "type of row", **_OF_AN_END, "demand": "load", "load": "load",
    "pickup": "goods to collect",
    "is_pickup": "whether the goods are collected", "release": "release time",
    "skills": "skills needed",
    "skill": "need for a skill", "vehicle": "vehicles that may serve it",
    "barred_vehicle": "vehicles that may not serve it", "driver": "driver who must serve it",
    "prize": "prize", "priority": "priority (the highest first)", "shipment": "shipment's id",
    "is_depot": "whether the row is a depot", "status": "status", **HOME_ROLES, **PICKUP_ROLES,
    **CONTACT_ROLES, "matched_address": "matched address", UNUSED: "note",
}  # fmt: skip
FLEET_ROLES = {
    "name": "name", "type": "type", "count": "count", "available": "availability",
    "unavailable": "absence", "capacity": "capacity", "fixed_cost": "fixed cost",
    "cost_per_km": "cost by distance", "cost_per_hour": "cost by time", "skills": "skills",
    "skill": "skill", "driver": "driver", "depot": "start depot", "end": "end depot",
    "returns": "return to the depot", "lat": "start latitude", "lon": "start longitude",
    "end_lat": "end latitude", "end_lon": "end longitude", "x": "start x", "y": "start y",
    "end_x": "end x", "end_y": "end y", "shift": "shift",
    "shift_start": "start of the shift", "shift_end": "end of the shift",
    "max_duration": "longest duration", "max_driving_time": "longest driving time",
    "max_distance": "longest distance", "max_stops": "most stops", "reload": "reloading",
    "max_reloads": "most reloads", "max_trips": "most trips", "speed": "speed",
    "speed_factor": "factor on the speed", "profile": "road profile",
    "break": "window for a break's start", "break_start": "earliest start of a break",
    "break_end": "latest start of a break", "break_duration": "length of a break", "note": "note",
}  # fmt: skip
"""Each role with what a report calls it."""
_OF_A_DEPOT = "id", *AXES, *WINDOW_ROLES, *ADDRESS_ROLES, "matched_address", UNUSED
DEPOT_ROLES = {role: ORDER_ROLES[role] for role in _OF_A_DEPOT} | {"service": "loading time"}

TIME_UNITS = ("seconds", "minutes", "hours")
CLOCK_UNITS = ("hhmm", "day fraction", "serial date")
_UNITS = {
    (*WINDOW_ROLES, *SHIFT_ROLES, "release"): (*TIME_UNITS, *CLOCK_UNITS),
    ("service", "setup", "break_duration", "max_duration", "max_driving_time"): TIME_UNITS,
    ("cost_per_hour",): TIME_UNITS,
    ("max_distance", "cost_per_km"): ("km", "miles", "m"),
    ("speed",): ("km/h", "mph"),
    ("demand", "load", "pickup", "capacity"): None,
}

NAMED_ROLES = ("load", "pickup", "capacity", "skill")
ROLES_WITH_A_FLAG = (
    "id", "x", "y", "lat", "lon", "coordinates", "demand", "window", "window_start", "window_end",
    "service",
)  # fmt: skip
"""These roles of the orders also have a flag of their own, such as --lat-column."""
OTHER_SPELLINGS = {
    "latitude": "lat", "longitude": "lon", "service_time": "service", "setup_time": "setup",
    "break_window": "break", "time_window": "window",
    "id": "name", "start": "depot", "cost_per_distance": "cost_per_km", "reloads": "reload",
    "cost_per_time": "cost_per_hour", "max_travel_time": "max_driving_time", "ignore": "note",
    "unused": "note",
}  # fmt: skip


class Subject(NamedTuple):
    """What the rows of a table are."""

    name: str
    roles: Mapping[str, str]
    flag: str  # which gives a column a role
    singles: frozenset[str]  # the roles that only one column may have

    @property
    def keyword(self) -> str:
        """The argument of `read` that stands for the flag."""
        return f"{self.flag[2:]}s".replace("-", "_")

    @property
    def has_addresses(self) -> bool:
        return "address" in self.roles


_ONCE = {
    "id",
    *AXES,
    *PICKUP_AXES,
    *HOME_ROLES,
    "demand",
    "release",
    "prize",
    "priority",
    "shipment",
}
_REPEATED = (
    "capacity", "skill", "skills", "available", "unavailable", "type", "driver", "break",
    "break_start", "break_end", "break_duration", "fixed_cost", "cost_per_km", "cost_per_hour",
    UNUSED,
)  # fmt: skip
ORDERS = Subject("orders", ORDER_ROLES, "--column", frozenset(_ONCE))
FLEET = Subject(
    "fleet", FLEET_ROLES, "--fleet-column", frozenset(FLEET_ROLES).difference(_REPEATED)
)
DEPOTS = Subject("depots", DEPOT_ROLES, "--depots-column", frozenset(_ONCE))
SUBJECTS = {subject.name: subject for subject in (ORDERS, FLEET, DEPOTS)}


def units_for(kind: str) -> tuple[str, ...] | None:
    """The units that a column with this role may have. A load's may be anything."""
    kind = kind.removeprefix("pickup_")
    return next((units for kinds, units in _UNITS.items() if kind in kinds), ())


class Role(NamedTuple):
    kind: str
    name: str = ""  # of a load or a skill

    def __str__(self) -> str:
        return f"{self.kind}:{self.name}" if self.name else self.kind


Assignments = tuple[tuple[Role, str], ...]
"""The roles that the user has given, each with a column's title."""


def assignments_of(given: Any, roles: Mapping[str, str], flag: str) -> Assignments:
    """The assignments in a mapping of roles to a title, or to a list of titles."""
    if not isinstance(given, Mapping):
        raise InputError(f"{flag} takes roles with their titles, such as service=Minutes.")
    return tuple(
        (role_of(str(text), roles, flag), str(title))
        for text, titles in given.items()
        for title in (titles if isinstance(titles, list | tuple) else [titles])
    )


def role_of(text: str, roles: Mapping[str, str], flag: str) -> Role:
    kind, _, name = text.partition(":")
    kind = re.sub(r"[-\s]+", "_", kind.strip().lower())
    kind = kind if kind in roles else OTHER_SPELLINGS.get(kind, kind)
    if kind not in roles:
        raise InputError(
            f'{flag} has no role "{text}".{nearest_name(kind, roles)} '
            f"The roles of columns are {', '.join(roles)}."
        )
    kind = "load" if kind == "demand" and name else kind
    if name and kind not in NAMED_ROLES:
        raise InputError(f'{flag}: the role "{kind}" takes no name after a colon.')
    return Role("demand" if kind == "load" and not name else kind, name.strip())

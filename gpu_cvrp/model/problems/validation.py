"""Checking a record, and putting its fields into one form: tuples, floats and frozensets."""

import math
from dataclasses import replace
from numbers import Integral, Real
from typing import Annotated, Any, TypeVar, cast

import msgspec
from msgspec import Meta, Struct

from ...errors import InputError, errors_about
from ...limits import MOST_BREAKS, MOST_WINDOWS
from ..labels import is_several
from .records import ALWAYS, Break, Depot, Order, Vehicle, Window
from .schema import Capacities, Goods, Limit, Number, Period, Periods, Priority, converted

Record = TypeVar("Record", bound=Order | Depot | Vehicle)


class _Order(Struct):
    delivery: Goods
    pickup: Goods
    service: Number
    windows: Periods
    release: Number
    prize: Number | None
    priority: Priority
    setup: Number


class _Break(Struct):
    duration: Number
    windows: Periods
    max_load: Capacities


class _Depot(Struct):
    window: Period
    service: Number


class _Vehicle(Struct):
    count: Annotated[int, Meta(ge=1, description="a whole number from 1, or None")] | None
    capacity: Capacities
    shift: Period
    fixed_cost: Number
    cost_per_distance: Number
    cost_per_time: Number
    cost_per_travel_time: Number
    max_distance: Limit | None
    max_duration: Limit | None
    max_travel_time: Limit | None
    max_stops: Limit | None
    max_reloads: Limit | None
    speed: Annotated[float, Meta(ge=1e-6, le=1e9, description="a positive number")] | None
    speed_factor: Annotated[float, Meta(ge=1e-3, le=1e3, description="from 0.001 to 1000")]
    profile: Annotated[str, Meta(description="a name")] | None
    cost_per_service_time: Number


def checked(record: Record, loads: int) -> Record:
    """The record in its one form, for a problem with so many loads. Raises InputError."""
    name = record.name if isinstance(record, Vehicle) else record.id
    with errors_about(
        f'{"Order" if isinstance(record, Order) else type(record).__name__} "{name}"'
    ):
        if isinstance(record, Order):
            fields = _order(record, loads)
        elif isinstance(record, Vehicle):
            fields = _vehicle(record, loads)
        else:
            fields = _fields(record, _Depot)
            fields["window"] = _window("window", fields["window"])

    return cast(Record, type(record)(**vars(record) | fields))


def _fields(record: Any, schema: type[Struct]) -> dict[str, Any]:
    given = {name: _built_in(getattr(record, name)) for name in schema.__struct_fields__}
    return msgspec.structs.asdict(converted(given, schema))


def _built_in(value: Any) -> Any:
    """NumPy's and pandas' numbers and arrays as Python's own, which is what msgspec takes."""
    if type(value) in (float, int):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return [_built_in(one) for one in value] if is_several(value) else value


def _amounts(name: str, value: Any, loads: int) -> tuple[float, ...]:
    """A single 0 or infinity holds for all loads."""
    if not isinstance(value, tuple):
        value = (value,) * (loads if value in (0, math.inf) else 1)
    if len(value) != loads:
        raise InputError(f"{name} needs {loads} number(s), one for each load, not {len(value)}.")
    return value


def _window(name: str, pair: tuple[float | None, float | None]) -> Window:
    opens, closes = pair[0] or 0.0, math.inf if pair[1] is None else pair[1]
    if closes < opens:
        raise InputError(f"{name} ends at {closes:g}, before it begins at {opens:g}.")
    return opens, closes


def _set(name: str, value: Any) -> frozenset[Any]:
    try:
        return frozenset(value if is_several(value) else [value])
    except TypeError:
        raise InputError(f"{name} must be names or numbers, not {value!r:.40}.") from None


def _windows(pairs: list[Any]) -> tuple[Window, ...]:
    windows = list[Window]()
    for opens, closes in sorted(_window("a window", one) for one in pairs) or [ALWAYS]:
        if windows and opens <= windows[-1][1]:  # windows that overlap are one
            opens, closes = windows[-1][0], max(closes, windows.pop()[1])
        windows.append((opens, closes))
    if len(windows) > MOST_WINDOWS:
        raise InputError(f"{len(windows)} windows are over the limit of {MOST_WINDOWS}.")
    return tuple(windows)


def _breaks(given: Any, loads: int) -> tuple[Break, ...]:
    breaks, found = list(given) if is_several(given) else [given], []
    if not all(isinstance(one, Break) for one in breaks):
        raise InputError(f"breaks must be a list of gpu_cvrp.Break, not {given!r:.40}.")
    if len(breaks) > MOST_BREAKS:
        raise InputError(f"{len(breaks)} breaks are over the limit of {MOST_BREAKS}.")
    clock = 0.0
    for rest in breaks:
        with errors_about(f'the break "{rest.name}"'):
            fields = _fields(rest, _Break)
            fields["windows"] = _windows(fields["windows"])
            fields["max_load"] = _amounts("max_load", fields["max_load"], loads)
            openings = [opens for opens, closes in fields["windows"] if clock <= closes]
            if not openings:
                raise InputError("its window closes before the breaks ahead of it can be over.")
        clock = max(clock, openings[0]) + fields["duration"]
        found.append(replace(rest, **fields))
    return tuple(found)


def _order(order: Order, loads: int) -> dict[str, Any]:
    fields = _fields(order, _Order)
    goods = {name: _amounts(name, fields[name], loads) for name in ("delivery", "pickup")}
    windows, skills = _windows(fields["windows"]), _set("skills", order.skills)
    return fields | goods | {"windows": windows, "skills": skills}


def _vehicle(vehicle: Vehicle, loads: int) -> dict[str, Any]:
    fields, reloads = _fields(vehicle, _Vehicle), vehicle.reloads
    if vehicle.open_end and vehicle.end is not None:
        raise InputError("it has both an end and an open end.")
    if vehicle.open_start and (vehicle.start is not None or reloads):
        raise InputError("with an open start it can have neither a start nor reloads.")
    unlimited = [name for name in fields if name.startswith("max_") and fields[name] is None]
    return fields | dict.fromkeys(unlimited, math.inf) | {
        "capacity": _amounts("capacity", fields["capacity"], loads),
        "shift": _window("shift", fields["shift"]), "skills": _set("skills", vehicle.skills),
        "breaks": _breaks(vehicle.breaks, loads),
        "reloads": reloads if isinstance(reloads, bool) else _set("reloads", reloads),
    }  # fmt: skip

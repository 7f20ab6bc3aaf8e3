"""Checking a record, and putting its fields into one form: tuples, floats and frozensets."""

import math
from numbers import Integral, Real
from typing import Any, TypeVar

from ..errors import InputError
from ..limits import LARGEST_NUMBER, MOST_PRIORITY, MOST_WINDOWS
from .records import ALWAYS, Depot, Order, Vehicle

Record = TypeVar("Record", Order, Depot, Vehicle)

COSTS = ("fixed_cost", "cost_per_distance", "cost_per_time", "cost_per_travel_time")
LIMITS = ("max_distance", "max_duration", "max_travel_time", "max_stops", "max_reloads")


def checked(record: Record, loads: int) -> Record:
    try:
        if isinstance(record, Order):
            fields = _order(record, loads)
        elif isinstance(record, Vehicle):
            fields = _vehicle(record, loads)
        else:
            fields = {"window": _window("window", record.window)}
            fields |= {"service": _number("service", record.service)}
    except InputError as error:
        name = record.name if isinstance(record, Vehicle) else record.id
        raise InputError(f'{type(record).__name__} "{name}": {error}') from None
    return type(record)(**vars(record) | fields)


def is_several(value: Any) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str)


def _number(name: str, value: Any, may_be_endless: bool = False) -> float:
    if type(value) in (float, int) and 0 <= value <= LARGEST_NUMBER:  # the usual case, quickly
        return float(value)
    if may_be_endless and (value is None or (isinstance(value, Real) and value == math.inf)):
        return math.inf
    if not isinstance(value, Real) or not 0 <= value <= LARGEST_NUMBER:  # type: ignore[operator]
        raise InputError(
            f"{name} must be a number from 0 to {LARGEST_NUMBER:g}, not {value!r:.40}."
        )
    return float(value)


def _amounts(name: str, value: Any, loads: int, may_be_endless: bool = False) -> tuple[float, ...]:
    values = (
        list(value) if is_several(value) else [value] * (loads if value in (0, math.inf) else 1)
    )
    if len(values) != loads:
        raise InputError(f"{name} needs {loads} number(s), one for each load, not {len(values)}.")
    return tuple(_number(name, one, may_be_endless and one is not None) for one in values)


def _window(name: str, value: Any) -> tuple[float, float]:
    if not is_several(value) or len(pair := list(value)) != 2:
        raise InputError(f"{name} must be a start and an end, not {value!r:.40}.")
    opens, closes = _number(name, pair[0] or 0), _number(name, pair[1], may_be_endless=True)
    if closes < opens:
        raise InputError(f"{name} ends at {closes:g}, before it begins at {opens:g}.")
    return opens, closes


def _set(name: str, value: Any) -> frozenset[Any]:
    try:
        return frozenset(value if is_several(value) else [value])
    except TypeError:
        raise InputError(f"{name} must be names or numbers, not {value!r:.40}.") from None


def _order(order: Order, loads: int) -> dict[str, Any]:
    if not is_several(order.windows):
        raise InputError(f"windows must be pairs of a start and an end, not {order.windows!r:.40}.")
    windows: list[tuple[float, float]] = []
    for opens, closes in sorted(_window("each window", one) for one in order.windows) or [ALWAYS]:
        if windows and opens <= windows[-1][1]:
            opens, closes = windows[-1][0], max(closes, windows.pop()[1])
        windows.append((opens, closes))
    if len(windows) > MOST_WINDOWS:
        raise InputError(f"{len(windows)} windows are over the limit of {MOST_WINDOWS}.")
    if not isinstance(order.priority, Integral) or not 0 <= order.priority <= MOST_PRIORITY:
        raise InputError(f"priority must be a whole number from 0 to {MOST_PRIORITY:,}.")
    return {
        "delivery": _amounts("delivery", order.delivery, loads),
        "pickup": _amounts("pickup", order.pickup, loads), "windows": tuple(windows),
        "service": _number("service", order.service), "release": _number("release", order.release),
        "prize": None if order.prize is None else _number("prize", order.prize),
        "skills": _set("skills", order.skills), "priority": int(order.priority),
    }  # fmt: skip


def _vehicle(vehicle: Vehicle, loads: int) -> dict[str, Any]:
    count, reloads = vehicle.count, vehicle.reloads
    if count is not None and (not isinstance(count, Integral) or count < 1):
        raise InputError(f"count must be a whole number from 1, or None, not {count!r:.40}.")
    if vehicle.open_end and vehicle.end is not None:
        raise InputError("it has both an end and an open end.")
    if vehicle.open_start and (vehicle.start is not None or reloads):
        raise InputError("with an open start it can have neither a start nor reloads.")
    return {
        **{name: _number(name, getattr(vehicle, name)) for name in COSTS},
        **{name: _number(name, getattr(vehicle, name), may_be_endless=True) for name in LIMITS},
        "count": count and int(count), "shift": _window("shift", vehicle.shift),
        "capacity": _amounts("capacity", vehicle.capacity, loads, may_be_endless=True),
        "skills": _set("skills", vehicle.skills),
        "reloads": reloads if isinstance(reloads, bool) else _set("reloads", reloads),
    }  # fmt: skip

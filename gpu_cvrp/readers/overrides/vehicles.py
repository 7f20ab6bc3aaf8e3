"""The flags that describe vehicles. Each holds beside what a vehicle's own record says."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.labels import is_several
from ...model.problems.classic import Limits
from ...model.problems.problem import Problem
from ...model.problems.records import Vehicle, limited
from ..cells.times import UNITS, Moment, WrittenWindow, length_of, shift_of
from ..options import Options
from .breaks import flagged_breaks

log = logging.getLogger(__name__)

HOURS_IN_A_DAY = 24


class GivenFleet(NamedTuple):
    """The vehicles of --fleet, and what else its table says."""

    vehicles: list[Vehicle]  # whose shifts may still be `Moment`s
    has_capacity: bool
    notes: Mapping[str, Mapping[str, Any]] = {}  # for the drivers, by the vehicle's name
    distance_units: Mapping[str, str | None] = {}  # by the field of `Vehicle`


def minutes_in_a_unit(options: Options) -> float:
    return UNITS[options.rich.get("time_unit", "minutes")]


def positive(name: str, value: Any) -> float:
    """The value of the flag with this name, which must be above zero."""
    if not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"--{name.replace('_', '-')} must be a positive number, not {value}.")
    return float(value)


def with_flags(
    vehicles: Sequence[Vehicle], load_names: Sequence[str], limits: Limits, options: Options
) -> list[Vehicle]:
    given = {"capacity": limits.capacity, "count": limits.vehicles}
    changes: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if changes and len(vehicles) > 1:
        are_unlimited = all(one.capacity in (math.inf, (math.inf,)) for one in vehicles)
        if "count" in changes or not are_unlimited:
            raise InputError(
                "--capacity and --vehicles are for one type of vehicle. Change the fleet."
            )
    changes |= {"open_end": True, "end": None} if limits.open_routes else {}
    found, route_limits = [], _route_limits(options)
    in_minutes = partial(_in_minutes, options, "--break")
    breaks = flagged_breaks(options.rich.get("breaks", ()), minutes_in_a_unit(options), in_minutes)
    for vehicle in (replace(one, **changes) for one in vehicles):
        for name, limit in route_limits.items():
            vehicle = limited(vehicle, name, limit)
        reloads = vehicle.reloads or bool(options.rich.get("reload"))
        if breaks:
            own = vehicle.breaks if is_several(vehicle.breaks) else [vehicle.breaks]
            vehicle = replace(vehicle, breaks=[*own, *breaks])
        found.append(replace(vehicle, capacity=_by_load(vehicle, load_names), reloads=reloads))
    return found


def _route_limits(options: Options) -> dict[str, float]:
    given: Mapping[str, Any] = options.rich
    found = {
        name: positive(name, given[name]) for name in given.keys() & {"max_distance", "max_stops"}
    }
    if "max_duration" in given:
        found["max_duration"] = positive("max_duration", length_flag("max_duration", options))
    return found


def length_flag(name: str, options: Options) -> float:
    """The minutes of a flag that gives a length of time, or 0 if it is not set."""
    text = options.rich.get(name, 0)
    if (minutes := length_of(text, minutes_in_a_unit(options))) is None:
        raise InputError(f'--{name.replace("_", "-")} "{text}" is not a time such as 480 or 8h.')
    return minutes


def _by_load(vehicle: Vehicle, names: Sequence[str]) -> Any:
    """A capacity that names its loads, as a list in the order of the problem's loads."""
    if not isinstance(vehicle.capacity, dict):
        return vehicle.capacity
    if vehicle.capacity.keys() != set(names):
        raise InputError(f"The capacity must name the loads: {', '.join(names)}.")
    return [vehicle.capacity[name] for name in names]


def shift_flag(options: Options) -> WrittenWindow | None:
    if "shift" not in options.rich:
        return None
    return _in_minutes(options, "--shift", shift_of(options.rich["shift"]))


def _in_minutes(options: Options, flag: str, window: WrittenWindow) -> WrittenWindow:
    """A flag's window, whose plain numbers become minutes. Beside a speed, "8-17" means hours."""
    start, end = window
    is_real_time = ("speed" in options.rich or options.osrm) and "time_unit" not in options.rich
    latest = max((one and one.value) or 0 for one in (start, end))
    if is_real_time and end and not end.is_clock and latest <= HOURS_IN_A_DAY:
        log.info(f"The numbers of {flag} are read as hours.")
        return start and Moment(60 * (start.value or 0)), Moment(60 * (end.value or 0))
    unit = minutes_in_a_unit(options)
    start, end = (
        one if one is None or one.is_clock else one._replace(value=(one.value or 0) * unit)
        for one in (start, end)
    )
    return start, end


def with_length_limit(problem: Problem, limit: float | None) -> Problem:
    """A length limit counts distance and service together. With service it limits the duration."""
    if limit is None:
        return problem
    has_service = problem.places.service.any()
    has_real_times = problem.clock or problem.profile.durations is not None or problem.has_windows
    if has_service and has_real_times:
        raise InputError(
            "--length-limit adds service times to distances. Use --max-distance or --max-duration."
        )
    name, limit = "max_duration" if has_service else "max_distance", positive("length_limit", limit)
    return replace(problem, fleet=tuple(limited(one, name, limit) for one in problem.fleet))

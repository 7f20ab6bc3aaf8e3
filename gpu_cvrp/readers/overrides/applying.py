"""Joining the problem that a source states with the user's options."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...errors import InputError, errors_about
from ...model.problems.classic import Limits, limits_of, with_limits
from ...model.problems.clock import Clock
from ...model.problems.conversion import records_of, require_few_orders, with_fleet, with_records
from ...model.problems.problem import Problem
from ...model.problems.records import ALWAYS, Depot, Order, Vehicle
from ...model.problems.splitting import split_orders
from ..options import Options
from .profiles import with_profiles
from .timeline import in_minutes
from .travel import in_the_distances_unit, with_distance_as_time, with_distances, with_travel_times
from .vehicles import (
    GivenFleet,
    length_flag,
    minutes_in_a_unit,
    shift_flag,
    with_flags,
    with_length_limit,
)

log = logging.getLogger(__name__)


class Records(NamedTuple):
    """A source's records while their times are still as written. Only all together tell the day."""

    places: Sequence[Order | Depot]
    load_names: Sequence[str]
    vehicles: Sequence[Vehicle] = ()


def apply_options(
    problem: Problem, options: Options, source: str, fleet: GivenFleet | None = None,
    records: Records | None = None,
) -> Problem:  # fmt: skip
    """The problem with the options' limits, vehicles and travel. `source` names it in errors."""
    if problem.names_vehicles:
        records = Records(records_of(problem), problem.load_names, problem.fleet)
    limits = _limits(problem, options, has_fleet=fleet is not None)
    names_vehicles = records is not None or _needs_vehicles(limits, options)
    has_capacity = (records and records.vehicles) or (fleet and fleet.has_capacity)
    needs_capacity = problem.demands.any() or not names_vehicles
    if needs_capacity and limits.capacity is None and not has_capacity:
        raise InputError(f"{source} does not say what a vehicle carries. Set --capacity.")
    if names_vehicles:
        require_few_orders(len(problem.customers), source)
    problem, minutes = with_distances(problem, options, source)
    with errors_about(source):
        if names_vehicles:
            records = records or Records(records_of(with_limits(problem, Limits())), ["load"])
            problem = _with_vehicles(problem, records, limits, options, fleet)
            problem = with_travel_times(problem, options, minutes)
            problem = with_length_limit(problem, limits.length_limit)
            problem = with_profiles(with_distance_as_time(problem), options)
        else:
            problem = with_limits(problem, limits)
        return split_orders(problem) if options.split_orders else problem


def with_named_vehicles(problem: Problem) -> Problem:
    """A classic problem as a rich one, whose vehicles can be told apart."""
    if problem.names_vehicles:
        return problem
    records = Records(records_of(with_limits(problem, Limits())), ["load"])
    return apply_options(problem, Options(), problem.name, records=records)


def _limits(problem: Problem, options: Options, has_fleet: bool) -> Limits:
    """The source's limits under the user's. A fleet takes the place of the source's vehicles."""
    limits = Limits(length_limit=problem.length_limit, open_routes=problem.open_routes)
    limits = (limits if problem.names_vehicles else limits_of(problem))._replace(**options.preset)
    if has_fleet:
        limits = limits._replace(capacity=None, vehicles=None)
    limits = limits._replace(**options.limits)
    if isinstance(limits.capacity, dict) and len(limits.capacity) == len(problem.load_names) == 1:
        return limits._replace(capacity=next(iter(limits.capacity.values())))
    return limits


def _needs_vehicles(limits: Limits, options: Options) -> bool:
    """Whether the options say more than the limits of the classic problem can."""
    # Beside the roads' own times, a service time is time, unless a length limit counts it.
    is_timed = options.osrm and limits.service_time and not limits.length_limit
    return bool(
        isinstance(limits.capacity, dict)
        or is_timed
        or options.rich.keys() - {"time_unit"}
        or any(options.servers)
    )


def _with_vehicles(
    problem: Problem, records: Records, limits: Limits, options: Options, fleet: GivenFleet | None
) -> Problem:
    """The problem with its records and its named vehicles, all on one line of time."""
    if limits.use_all_vehicles:
        raise InputError(
            "--use-all-vehicles works only on plain problems, with one kind of vehicle."
        )
    vehicles = in_the_distances_unit(fleet, problem) if fleet else records.vehicles
    vehicles = with_flags(vehicles or [Vehicle(count=None)], records.load_names, limits, options)
    places, vehicles, clock = in_minutes(
        records.places, vehicles, shift_flag(options), problem.clock
    )
    if options.rich.keys() & {"speed", "time_unit"} or any(one.speed for one in vehicles):
        clock = clock or Clock()
    usual_times = (
        (Order, "service", limits.service_time * minutes_in_a_unit(options)),
        (Order, "setup", length_flag("setup_time", options)),
        (Depot, "service", length_flag("loading_time", options)),
    )
    for record, name, time in (one for one in usual_times if one[2]):
        own: dict[str, Any] = {name: time}
        places = [
            replace(one, **own) if isinstance(one, record) and not getattr(one, name) else one
            for one in places
        ]
    is_allowed = options.rich.get("allow_unserved") or problem.allow_unserved
    problem = replace(
        problem, clock=clock, allow_unserved=bool(is_allowed) and not options.serves_all,
        fewest_vehicles=bool(options.rich.get("fewest_vehicles") or problem.fewest_vehicles),
        duties=() if fleet else problem.duties, open_routes=False, length_limit=None,
        use_all_vehicles=False,
        origin=replace(problem.origin, vehicle_notes=fleet.notes) if fleet else problem.origin,
    )  # fmt: skip
    problem = with_fleet(with_records(problem, places, records.load_names), vehicles)
    has_mornings = {*problem.places.windows, *((one.shift,) for one in problem.fleet)} != {
        (ALWAYS,)
    }
    if problem.has_breaks and problem.clock and not has_mornings:
        log.warning(
            "With no shift or window, the routes can be driven far from any break. Add --shift."
        )
    return problem

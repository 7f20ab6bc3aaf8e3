"""Where distances and travel times come from: a matrix, the roads, a speed or straight lines."""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError, errors_about
from ...limits import LARGEST_NUMBER, MOST_MATRIX_NODES
from ...memory import require_room_for_matrices
from ...model.problems.clock import Clock
from ...model.problems.metrics import ROUNDINGS, look_like_degrees
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile, checked_matrix
from ...model.problems.records import Vehicle
from ..matrices.files import read_matrix
from ..matrices.nodes import Nodes
from ..options import Options
from .vehicles import GivenFleet, minutes_in_a_unit, positive

log = logging.getLogger(__name__)

KILOMETRES = {"km": 1.0, "m": 0.001, "miles": 1.609344}
ROUNDED_AWAY = 5
"""Within so many units, whole numbers hardly tell distances apart."""


def require_few_nodes(count: int, options: Options, source: str) -> None:
    """Refuse more nodes than a matrix may have, if the options give one or ask a server for one."""
    has_matrix = options.matrix is not None or options.osrm or "durations" in options.rich
    if has_matrix and count > MOST_MATRIX_NODES:
        most = f"a matrix may have at most {MOST_MATRIX_NODES:,}"
        raise InputError(f"{source} has {count:,} nodes, and {most}.")
    if has_matrix:
        has_times = options.osrm or "durations" in options.rich
        with errors_about(source):
            require_room_for_matrices(count, 2 if has_times else 1)


def with_distances(problem: Problem, options: Options, source: str) -> tuple[Problem, Any]:
    """The problem with the options' distances, and any times in minutes that came with them."""
    profile, origin, minutes, places = problem.profile, problem.origin, None, len(problem.ids)
    if options.matrix is None and profile.coordinates is None and profile.matrix is None:
        raise InputError(
            f"{source} has no coordinates. Name them with --lat-column and --lon-column if they "
            "are degrees, or --x-column and --y-column on a plane, or add --matrix. "
            "Addresses need --map."
        )
    require_few_nodes(places, options, source)
    if options.matrix is not None:
        matrix, minutes, unit = read_matrix(options.matrix, Nodes.of(problem), options)
        with errors_about(source):
            profile = replace(profile, matrix=checked_matrix(matrix, problem.ids), rounding="none")
        origin = replace(origin, unit=unit)
    elif options.osrm and origin.request is None:  # a VROOM problem has asked for its own
        from ..roads.network import measure_places

        matrix, minutes, roads = measure_places(problem, options)
        profile = replace(profile, matrix=checked_matrix(matrix, problem.ids), rounding="none")
        origin = replace(origin, roads=roads, unit="road km")
    elif origin.roads is not None and origin.request is None and profile.durations is None:
        minutes = origin.roads.minutes(profile.coordinates[:, None], profile.coordinates)
    if options.rounding not in (None, *ROUNDINGS):
        raise InputError(f"The rounding must be one of {', '.join(ROUNDINGS)}.")
    profile = replace(profile, rounding=options.rounding or profile.rounding)
    return replace(
        problem, profile=profile, origin=replace(origin, map=options.map or origin.map)
    ), minutes


def _factor(unit: str | None, problem: Problem) -> float:
    """One of this unit in the unit of the problem's distances. It is 1 unless both are known."""
    own = problem.distance_unit.split()[-1]
    return KILOMETRES[unit] / KILOMETRES[own] if unit in KILOMETRES and own in KILOMETRES else 1.0


def in_the_distances_unit(fleet: GivenFleet, problem: Problem) -> list[Vehicle]:
    names = "cost_per_distance", "max_distance", "speed"
    rate, reach, speed = (_factor(fleet.distance_units.get(name), problem) for name in names)
    return [
        replace(
            one, cost_per_distance=one.cost_per_distance / rate,
            max_distance=one.max_distance * reach, speed=one.speed and one.speed * speed,
        ) if {rate, reach, speed} != {1} else one
        for one in fleet.vehicles
    ]  # fmt: skip


def with_travel_times(problem: Problem, options: Options, minutes: Any) -> Problem:
    """The problem with the options' travel times, or else with the `minutes` if it needs any."""
    given, has_durations = options.rich, problem.profile.durations is not None
    speeds = [vehicle.speed for vehicle in problem.fleet if vehicle.speed]
    if "speed" in given or speeds:
        if "durations" in given or has_durations or problem.origin.request:
            which = "A vehicle's speed" if speeds else "--speed"
            raise InputError(f"{which} and the travel times both give a leg's time. Keep one.")
        if "speed" in given:  # it holds for the vehicles with none, as the slowest does otherwise
            speeds = [positive("speed", given["speed"]) * _factor("km", problem)]
        return _timed(problem, 60 / min(*speeds, LARGEST_NUMBER))
    if "durations" in given:
        return _with_durations(problem, options)
    has_use = _needs_times(problem) or problem.clock or problem.origin.roads
    if not problem.is_timed and minutes is not None and has_use:
        log.info("The travel times are those that came with the distances.")
        return _timed(replace(problem, clock=problem.clock or Clock()), 1.0, minutes)
    return problem


def _timed(problem: Problem, pace: float, durations: Any = None) -> Problem:
    return replace(problem, profile=replace(problem.profile, pace=pace, durations=durations))


def _with_durations(problem: Problem, options: Options) -> Problem:
    source, places = options.rich["durations"], np.arange(len(problem.ids))
    matrix, minutes, _ = read_matrix(source, Nodes.of(problem), options, for_times=True)
    if minutes is not None:
        return _timed(replace(problem, clock=problem.clock or Clock()), 1.0, minutes)
    with errors_about("the durations"):
        times = Profile(matrix=checked_matrix(matrix, problem.ids)).distances(
            places[:, None], places
        )
    if problem.clock and "time_unit" not in options.rich:
        log.info("The durations are taken as minutes. --time-unit names another unit.")
    return _timed(problem, 1.0, times * minutes_in_a_unit(options))


def _needs_times(problem: Problem) -> bool:
    return problem.has_windows or any(
        one.cost_per_time or one.cost_per_travel_time or one.cost_per_service_time
        or min(one.max_duration, one.max_travel_time) < math.inf
        for one in problem.fleet
    )  # fmt: skip


def with_distance_as_time(problem: Problem) -> Problem:
    """If times matter and nothing gives them, a leg's distance is its time, as in benchmarks."""
    if problem.is_timed:
        return problem
    if not _needs_times(problem):
        if problem.places.service.any() or problem.has_setups:
            log.warning("With no windows, shift or limit on time, service times change nothing.")
        return problem
    is_in_kilometres = problem.profile.is_on_globe and problem.profile.matrix is None
    if problem.clock is not None or is_in_kilometres:
        raise InputError(
            "times need travel times. Add --speed KMH, --map FILE, --osrm URL or --durations FILE."
        )
    return _timed(problem, 1.0)


def warn_of_rounding(profile: Profile, source: str) -> None:
    points = profile.coordinates
    if profile.matrix is not None or profile.rounding == "none" or profile.metric == "geo":
        return
    if (points % 1).any() and np.ptp(points, axis=0).max() < ROUNDED_AWAY:
        hint = " They look like degrees: a table with the columns lat and lon gives kilometres."
        log.warning(
            f"{source}: the places lie so close that rounding takes most of each distance away. "
            f"Add --rounding none.{hint * look_like_degrees(points)}"
        )

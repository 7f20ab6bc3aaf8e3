"""The roads or the matrices of the vehicles that name a profile."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...errors import InputError, errors_about
from ...memory import require_room_for_matrices
from ...model.amounts import name_some
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile, checked_matrix
from ..matrices.files import read_matrix
from ..matrices.nodes import Nodes
from ..options import Options
from .vehicles import minutes_in_a_unit

log = logging.getLogger(__name__)


def with_profiles(problem: Problem, options: Options) -> Problem:
    """The problem, whose usual travel is settled, with that of its vehicles' profiles."""
    if problem.origin.request is not None:  # a VROOM problem has asked for its own
        return problem
    given, servers = options.rich.get("profiles", {}), options.servers
    if not isinstance(given, Mapping) or not all(
        isinstance(own, Mapping) and own and own.keys() <= {"matrix", "durations"}
        for own in given.values()
    ):
        raise InputError('profiles gives each name a dict with a "matrix", "durations" or both.')
    wanted = dict.fromkeys(one.profile for one in problem.fleet)
    profiles, networks = dict(problem.profiles), dict(problem.origin.roads_by_profile)
    own_roads = [
        name
        for name in filter(None, wanted)
        if name.casefold() in servers or options.map_profile(name) not in (None, "car")
    ]
    if count := len({*own_roads, *given.keys() & wanted.keys()}):
        require_room_for_matrices(len(problem.ids), 2 * (1 + count), 1 + count)
    for name in filter(None, wanted):
        if name in given:
            profiles[name] = _of_matrices(problem, given[name], name, options)
        elif name in own_roads:
            from ..roads.network import measure_places

            matrix, minutes, networks[name] = measure_places(problem, options, name)
            has_times = problem.profile.durations is not None
            own = replace(problem.profile, matrix=checked_matrix(matrix, problem.ids))
            profiles[name] = replace(own, durations=minutes if has_times else None)
    lacking = [
        name for name in wanted if name not in profiles and not options.map_profile(name or "")
    ]
    _require_known(lacking, wanted, given, options)
    for vehicle in problem.fleet:
        if (
            vehicle.speed
            and profiles.get(str(vehicle.profile), problem.profile).durations is not None
        ):
            raise InputError(f'Vehicle "{vehicle.name}" has a speed and travel times. Keep one.')
    return replace(
        problem, profiles=profiles, origin=replace(problem.origin, roads_by_profile=networks)
    )


def _of_matrices(
    problem: Problem, given: Mapping[str, Any], name: str, options: Options
) -> Profile:
    profile = problem.profile
    with errors_about(f'the profile "{name}"'):
        if "matrix" in given:
            matrix, _, _ = read_matrix(given["matrix"], Nodes.of(problem), options)
            profile = replace(profile, matrix=checked_matrix(matrix, problem.ids))
        if "durations" in given:
            matrix, minutes, _ = read_matrix(
                given["durations"], Nodes.of(problem), options, for_times=True
            )
            if minutes is None:
                minutes = checked_matrix(matrix, problem.ids) * minutes_in_a_unit(options)
            profile = replace(profile, durations=minutes, pace=profile.pace and 1.0)
    return profile


def _require_known(
    lacking: list[str | None], wanted: Mapping[Any, Any], given: Mapping[str, Any], options: Options
) -> None:
    named = [name for name in options.servers if name]
    if lacking and named and "" not in options.servers:
        whose = (
            "vehicles with no profile" if None in lacking else f"the profile {name_some(lacking)}"
        )
        raise InputError(
            f"no server is for {whose}. Add --osrm NAME=URL, or --osrm URL for all others."
        )
    if (unknown := [name for name in lacking if name]) and (
        named or given or options.map or len(wanted) > 1
    ):
        log.warning(
            f"The profile {name_some(unknown)} has the usual distances and times. For roads of "
            "its own, add --osrm NAME=URL."
        )
    known = {name.casefold() for name in wanted if name}
    if unused := [name for name in (*named, *given) if name.casefold() not in known]:
        log.warning(f"No vehicle has the profile {name_some(unused)}.")

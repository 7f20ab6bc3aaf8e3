"""The matrices of each profile of a VROOM problem: its own, or else those of the roads."""

import logging
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...limits import MOST_MATRIX_NODES
from ...memory import require_room_for_matrices
from ...model.problems.metrics import Floats
from ...model.problems.problem import Problem
from ...model.problems.profile import Profile, checked_matrix
from ..options import Options
from .locations import (
    End,
    bases_of,
    given_matrices,
    index_by_points,
    require_indices,
    road_matrices,
)
from .schema import USUAL_PROFILE, Document, Parser, VroomVehicle

log = logging.getLogger(__name__)


class Travel(NamedTuple):
    ends: list[End]  # one for each place: the depots, and then the tasks
    matrices: dict[str, dict[str, Floats]]  # by profile and name, between those places
    roads: dict[str, Any]  # by profile
    is_given: bool  # whether the problem has any matrix of its own

    @property
    def has_distances(self) -> bool:
        return all("distances" in own for own in self.matrices.values())

    @property
    def unit(self) -> str:
        units = {"distances": "m" if self.is_given else "road m", "durations": "seconds of driving"}
        priced, *others = {_priced(own) for own in self.matrices.values()}
        return "" if others else units.get(priced, "")

    def profile(self, name: str, problem: Problem) -> Profile:
        """The one matrix that costs anything serves as the distances."""
        own, priced = self.matrices[name], _priced(self.matrices[name])
        return replace(
            problem.profile, matrix=checked_matrix(own[priced], problem.ids), pace=1.0,
            durations=None if priced == "durations" else own["durations"],
            metres=own.get("distances") if priced == "costs" else None,
        )  # fmt: skip


def _priced(matrices: dict[str, Floats]) -> str:
    return next(name for name in ("costs", "distances", "durations") if name in matrices)


def needs_metres(vehicle: VroomVehicle) -> bool:
    return vehicle.costs.per_km > 0 or vehicle.max_distance < math.inf


def travel_of(
    document: Document, tasks: list[End], vehicles: list[VroomVehicle], wants_shapes: bool,
    options: Options, parser: Parser,
) -> Travel:  # fmt: skip
    names, bases = dict.fromkeys(one.profile for one in vehicles), bases_of(vehicles)
    given = {name: given_matrices(document, name, parser) for name in names}
    roads = {name: own for name in names if (own := _roads(options, name, parser.source))}
    for name in (name for name in names if "durations" not in given[name] and name not in roads):
        raise InputError(
            f'it needs "matrices" with the "durations" of the profile "{name}", or --osrm.'
        )
    if sizes := [len(matrix) for own in given.values() for matrix in own.values()]:
        require_indices(bases + tasks, min(sizes))
    else:
        index_by_points(tasks + bases)
    ends = [*{end.index: end for end in bases}.values(), *tasks]
    if len(ends) > MOST_MATRIX_NODES:
        raise InputError(f"a matrix may have at most {MOST_MATRIX_NODES:,} nodes.")
    # The search keeps a profile's times apart from its costs, even where they are the same.
    count = sum(max(len(given[name]) + (name in roads), 2) for name in names)
    require_room_for_matrices(len(ends), count, len(names))
    cells, matrices = np.ix_(*[[end.index for end in ends]] * 2), {}
    for name in names:
        own = matrices[name] = {key: matrix[cells] for key, matrix in given[name].items()}
        wants_metres = wants_shapes or any(
            needs_metres(one) for one in vehicles if one.profile == name
        )
        if name in roads and ("durations" not in own or (wants_metres and "distances" not in own)):
            matrices[name] = road_matrices(ends, roads[name]) | own
    return Travel(ends, matrices, roads, bool(sizes))


def _roads(options: Options, profile: str, source: str) -> Any:
    servers = options.servers
    if not (profile.casefold() in servers or "" in servers or options.map_profile("")):
        return None
    from ..roads.network import Network, server_for

    roads = Network(server_for(options, profile))
    if not servers and options.map_profile(profile) is None:
        log.warning(
            f'{source}: the map has no profile "{profile}", so it gives the roads for cars.'
        )
    is_shared = profile != USUAL_PROFILE and profile.casefold() not in servers
    if is_shared and roads.server.use_profile(profile):
        log.warning(
            f'{source}: the vehicles have the profile "{profile}", which is asked for. But an '
            "OSRM server answers with the profile that it was built for, whatever its name."
        )
    return roads

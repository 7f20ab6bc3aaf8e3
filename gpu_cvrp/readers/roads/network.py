"""A problem's places on the roads of an OSRM server."""

import logging
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError, RoutingError
from ...model.amounts import at_most
from ...model.problems.metrics import Floats
from ...model.problems.problem import Problem
from ..options import Options
from .blocks import full_table, lines_along
from .map_server import MapServer
from .server import Server
from .store import keys_of

log = logging.getLogger(__name__)

FAR_METRES, OFF_THE_MAP_METRES = 250, 5000
MOST_NAMED = 8


class Network:
    def __init__(self, server: Server) -> None:
        self.server, self.seconds_spent = server, 0.0
        self._keys, self._seconds = np.zeros(0, np.int64), np.zeros((0, 0))

    def measure(
        self, points: Floats, labels: Sequence[str], depots: Sequence[int], may_skip: bool
    ) -> tuple[Floats, Floats]:
        """The metres and seconds between points. With `may_skip`, an order off the map has no
        roads.
        """
        started = time.perf_counter()
        self._keys, first, index = np.unique(
            keys_of(points), return_index=True, return_inverse=True
        )
        metres, self._seconds, moved = full_table(self.server, points[first])
        self.seconds_spent = time.perf_counter() - started

        def listed(flags: Any, remark: str = "{} ({:,.0f} m)") -> str:
            names = [
                remark.format(labels[at], moved[index[at]]) for at in np.flatnonzero(flags).tolist()
            ]
            return ", ".join(at_most(names, MOST_NAMED))

        is_off = moved > OFF_THE_MAP_METRES
        if is_off.any() and (not may_skip or is_off[index[list(depots)]].any()):
            raise RoutingError(
                f"Far from any road of {self.server.name}: {listed(is_off[index])}. "
                "Check the coordinates, and that the map covers them."
            )
        if (is_far := moved[index] > FAR_METRES).any():
            log.warning(f"Far from any road: {listed(is_far)}. Check the coordinates.")
        for matrix in (metres, self._seconds):
            matrix[is_off] = matrix[:, is_off] = np.inf
            np.fill_diagonal(matrix, 0)
        homes = index[list(depots)]
        is_cut: Any = np.isinf(metres[homes]).all(0) | np.isinf(metres[:, homes]).all(1)
        if len(homes) and is_cut.any():
            log.warning(
                f"Cannot be reached by road, there and back: {listed(is_cut[index], '{}')}."
            )
        return metres[np.ix_(index, index)], self._seconds[np.ix_(index, index)]

    def minutes(self, origins: Floats, destinations: Floats) -> Floats | None:
        keys = keys_of(origins), keys_of(destinations)
        if not all(np.isin(own, self._keys).all() for own in keys):
            return None
        return self._seconds[tuple(np.searchsorted(self._keys, own) for own in keys)] / 60

    def shapes(self, paths: Sequence[Floats]) -> list[Floats] | None:
        try:
            return lines_along(self.server, list(paths))
        except InputError as error:
            log.warning(f"{error} The routes are drawn as straight lines.")
            return None


def server_for(options: Options, profile: str) -> Server:
    """The profile's own server, or else the one for all others."""
    if servers := options.servers:
        address = servers.get(profile.casefold()) or servers.get("") or next(iter(servers.values()))
        return Server(address, options.osrm_rate)
    return MapServer(options.map, options.map_profile(profile) or "car")


def measure_places(
    problem: Problem, options: Options, profile: str = ""
) -> tuple[Floats, Floats, Network]:
    """The kilometres and the minutes between a problem's places, and the roads that gave them."""
    points = problem.profile.coordinates
    if points is None or problem.profile.metric != "great-circle":
        raise InputError(
            f"{'--osrm' if options.servers else '--map'} needs latitudes and longitudes. "
            "If a table has them, name them with --lat-column and --lon-column."
        )
    network = Network(server_for(options, profile))
    labels = [f'"{name}"' for name in problem.ids]
    may_skip = options.rich.get("allow_unserved", False)
    metres, seconds = network.measure(points, labels, problem.depots, may_skip)
    return (metres / 1000).round(4), seconds / 60, network

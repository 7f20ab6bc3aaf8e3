"""Finding each point's nearest others."""

from collections.abc import Iterator

import numpy as np

from ..model.problems.metrics import Floats, lengths
from .encoding.fixed_point import Integers

TREE_POINTS = 16_000
"""For fewer points, importing SciPy's k-d tree would take longer than all of the search here."""
NORMS = {"euclidean": 2, "manhattan": 1, "maximum": np.inf}
FIRST_REACH, FURTHER_REACH = 1.3, 1.6
"""The search around a cell begins at so many times its usual spacing, and grows by that factor."""


def _cells(points: Floats, members: Integers, least: int) -> Iterator[Integers]:
    if len(members) < 2 * least:
        yield members
        return
    own = points[members]
    order = np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")
    for half in np.array_split(members[order], 2):
        yield from _cells(points, half, least)


def _least_of_rows(values: Floats, count: int) -> Integers:
    """The columns of each row's least values. Ties go to the first, on every machine."""
    limits = np.partition(values, count - 1)[:, count - 1 : count]
    return np.argsort(np.sign(values - limits).astype(np.int8), kind="stable")[:, :count]


def _search_by_cells(points: Floats, count: int, metric: str) -> Integers:
    found, axes = np.zeros((len(points), count), np.int64), np.ascontiguousarray(points.T)
    for pending in _cells(points, np.arange(len(points)), 2 * count):
        own = points[pending]
        within = np.partition(lengths(metric, own[::8, None], own), count)[:, count]
        reach = FIRST_REACH * np.sort(within)[len(within) // 2]
        while len(pending):
            low, high = own.min(0) - reach, own.max(0) + reach
            near = np.flatnonzero(((axes >= low[:, None]) & (axes <= high[:, None])).all(0))
            apart = lengths(metric, own[:, None], axes[:, near].T)
            apart[apart == 0] = np.inf
            is_done = np.count_nonzero(apart <= reach, axis=1) >= count
            if is_done.any():
                found[pending[is_done]] = near[_least_of_rows(apart[is_done], count)]
            pending, own, reach = pending[~is_done], own[~is_done], reach * FURTHER_REACH
    return found


def nearest_others(points: Floats, count: int, metric: str) -> Integers:
    """The indices of so many nearest others for each point. No two points may be the same."""
    if len(points) < TREE_POINTS:
        return _search_by_cells(points, count, metric)
    from scipy.spatial import cKDTree

    tree, parts = cKDTree(points), np.array_split(points, len(points) // 1024)
    found = [
        tree.query(part, count + 1, p=NORMS[metric])[1][:, 1:].astype(np.int32) for part in parts
    ]
    return np.concatenate(found)

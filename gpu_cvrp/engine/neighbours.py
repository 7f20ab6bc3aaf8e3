"""Each customer's nearest others, and what the hybrid derives from them, in linear memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.common import problem as kernel
from ..kernels.hybrid.step import NEIGHBOURS
from .encoding.fixed_point import Encoded, Integers
from .encoding.rich import RichEncoded
from .nearby import nearest_others

CELLS_AT_ONCE = 1 << 15
CANDIDATES = 128, 80
"""With windows or bans, the neighbours are those of so many near customers that suit in time and in
their vehicles: from a matrix, and from the points, which is slower.
"""
LEAST_SHARE = 0.001


@dataclass
class Neighbourhood:
    nearest: Any  # [node, k], padded with the depot
    pairs: Any  # [k, 2]: arcs worth joining routes by, best first
    spacing: int  # a typical short arc
    reach: int = 0  # a typical arc from the depot, which only a plain problem needs


def survey(encoded: Encoded) -> Neighbourhood:
    if isinstance(encoded, RichEncoded):
        return _rich_survey(encoded)
    count = min(NEIGHBOURS, encoded.customers - 1)
    nearest = np.zeros((encoded.customers + 1, NEIGHBOURS), np.uint32)
    apart = np.zeros((encoded.customers + 1, count), np.int64)
    if count > 0:
        for block, found, costs in (_scan if encoded.dense else _query)(encoded, count):
            nearest[block, :count], apart[block] = found, costs
    outward = encoded.arcs(0, np.arange(encoded.customers + 1))
    reach = _mean(outward[1:])
    spacing = _mean(apart[1:, :8]) or reach // 16
    pairs = _savings(encoded, nearest[:, :count], apart, outward)
    return Neighbourhood(nearest, pairs, max(spacing, 1), max(reach, spacing, 1))


def _rich_survey(encoded: RichEncoded) -> Neighbourhood:
    """The neighbourhood of a rich problem, whose lengths are costs."""
    is_choosy = encoded.contents.has_windows or encoded.contents.has_bans
    wanted = CANDIDATES[not encoded.dense] if is_choosy else NEIGHBOURS
    count, nodes = min(wanted, encoded.customers - 1), encoded.customers + 1
    nearest, apart = np.zeros((nodes, NEIGHBOURS), np.uint32), np.zeros((nodes, 8), np.int64)
    for block, found, ways in (_scan if encoded.dense else _query)(encoded, count) if count else ():
        here, times = block[:, None], [ways, ways]
        if encoded.contents.has_times:
            times = [encoded.times[here, found], encoded.times[found, here]]
        closeness = np.minimum(
            _delay(encoded, here, found, times[0]), _delay(encoded, found, here, times[1])
        )
        if encoded.contents.has_bans:
            closeness = closeness / np.sqrt(_share_allowed(encoded, here, found))
        order = np.argsort(closeness, axis=1, kind="stable")[:, :NEIGHBOURS]
        costs = ways * encoded.rates[0] + np.minimum(*times) * encoded.rates[1]
        costs = np.where(ways < kernel.FORBIDDEN, costs, kernel.FORBIDDEN)
        nearest[block, :count] = np.take_along_axis(found, order, 1)
        apart[block, :count] = np.take_along_axis(costs, order[:, :8], 1)
    spacing = max(_mean(apart[1:, : max(count, 1)]), 1 << 10)
    return Neighbourhood(nearest, np.zeros((1, 2), np.uint32), spacing)


def _share_allowed(encoded: RichEncoded, orders: Any, others: Any) -> Any:
    """The share of the vehicle types for each of the others that may serve the order as well."""
    theirs = encoded.permits[others]
    both = np.bitwise_count(theirs & encoded.permits[orders]).sum(2)
    return np.maximum(both / np.maximum(np.bitwise_count(theirs).sum(2), 1), LEAST_SHARE)


def _delay(encoded: RichEncoded, origins: Any, destinations: Any, travel: Integers) -> Integers:
    """The travel time, a share of the least wait and all the least lateness (Vidal et al. 2013)."""
    opens, closes, service = encoded.windows.T
    busy = service[origins] + travel
    wait = np.maximum(opens[destinations] - busy - closes[origins], 0)
    return travel + wait // 5 + np.maximum(opens[origins] + busy - closes[destinations], 0)


def _mean(costs: Integers) -> int:
    """The mean of the arcs that a solution might use, without forbidden and prohibitive ones."""
    costs = costs[costs < kernel.FORBIDDEN // 2]
    if not costs.any():
        return 0
    usual = np.sort(costs[costs > 0])[np.count_nonzero(costs) // 4]
    return int(costs[costs <= 4096 * usual].sum()) // len(costs)


def _blocks(encoded: Encoded, width: int) -> Iterator[Integers]:
    size, nodes = max(1, CELLS_AT_ONCE // width), encoded.customers + 1
    return (np.arange(start, min(start + size, nodes)) for start in range(1, nodes, size))


def _scan(encoded: Encoded, count: int) -> Iterator[tuple[Integers, Integers, Integers]]:
    nodes = encoded.customers + 1
    for block in _blocks(encoded, nodes):
        costs = np.minimum(encoded.matrix[block, :nodes], encoded.matrix[:nodes, block].T)
        costs[:, 0] = costs[np.arange(len(block)), block] = 2 * kernel.FORBIDDEN
        # Ties go to the next higher number, so customers on one spot do not all name the same few.
        keys = costs * nodes + (np.arange(nodes) - block[:, None]) % nodes
        keys = np.sort(np.partition(keys, count - 1, axis=1)[:, :count], axis=1)
        yield block, (keys + block[:, None]) % nodes, keys // nodes


def _query(encoded: Encoded, count: int) -> Iterator[tuple[Integers, Integers, Integers]]:
    # A nudge below the unit of length separates the customers on one spot.
    places = encoded.points[1 : encoded.customers + 1].astype(float)
    places[:, 0] += np.arange(len(places)) / len(places) / 2
    metrics = {kernel.MANHATTAN: "manhattan", kernel.MAXIMUM: "maximum"}
    places = places[:, np.ptp(places, axis=0) > 0]
    nearest = nearest_others(places, count, metrics.get(encoded.facts.metric, "euclidean"))
    for block in _blocks(encoded, count):
        found = np.sort(nearest[block - 1] + 1, axis=1)
        costs = encoded.arcs(block[:, None], found)
        order = np.argsort(costs, axis=1, kind="stable")
        yield block, np.take_along_axis(found, order, 1), np.take_along_axis(costs, order, 1)


def _savings(encoded: Encoded, nearest: Any, apart: Integers, outward: Integers) -> Any:
    homeward = encoded.arcs(np.arange(encoded.customers + 1), 0)
    pairs, losses = [np.zeros((1, 2), np.uint32)], [np.ones(1, np.int64)]
    for block in _blocks(encoded, NEIGHBOURS) if nearest.size else ():
        tails, heads = np.broadcast_arrays(block[:, None].astype(np.uint32), nearest[block])
        symmetric = encoded.facts.symmetric
        costs = apart[block] if symmetric else encoded.arcs(tails, heads)
        loss = costs - homeward[tails] - outward[heads]
        useful = loss <= 0
        if symmetric:  # one direction is enough where the head lists the tail too
            useful &= (tails < heads) | (costs >= apart[heads, -1])
        pairs.append(np.stack([tails[useful], heads[useful]], 1))
        losses.append(loss[useful])
    return np.concatenate(pairs)[np.argsort(np.concatenate(losses), kind="stable")]

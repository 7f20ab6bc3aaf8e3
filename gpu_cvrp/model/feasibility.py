"""Quick proofs that an instance has no solution."""

import math

import numpy as np

from ..errors import InfeasibleError
from ..limits import MOST_MATRIX_NODES
from .amounts import TOLERANCE, exceeds, name_some, plain
from .instance import Instance
from .itinerary import terms_of
from .metrics import Floats
from .obstacles import TOO_LARGE, obstacles, shortage

MOST_NAMED = 10
WAY_OUT = "To serve as many orders as can be, add --allow-unserved."


def require_solvable(instance: Instance) -> None:
    is_plain = instance._terms is None
    for proof in (_oversized_order, _wrong_fleet, _out_of_reach) if is_plain else (_rich_obstacle,):
        if (reason := proof(instance)) is not None:
            raise InfeasibleError(f"{instance.name}: {reason}", proved=True)


def _rich_obstacle(instance: Instance) -> str | None:
    terms = terms_of(instance)
    if terms.allow_unserved:
        return None
    rows = [row for row in instance.customers.tolist() if terms.order(row).prize is None]
    found = [
        f'order "{instance.ids[row]}": {why}' for row, why in obstacles(instance, rows).items()
    ]
    if len(found) > MOST_NAMED:
        found[MOST_NAMED:] = [f"and {len(found) - MOST_NAMED} more orders cannot be served"]
    reason = ".\n".join(found) or shortage(instance, rows)
    split = "To send an order in several loads, add --split-orders. " * (TOO_LARGE in str(reason))
    return reason and f"{reason}.\n{split}{WAY_OUT}"


def _oversized_order(instance: Instance) -> str | None:
    row = int(instance.demands.argmax())
    if not exceeds(instance.demands[row], instance.capacity):
        return None
    return (
        f'customer "{instance.ids[row]}" needs {plain(instance.demands[row])} but a vehicle '
        "carries "
        f"{plain(instance.capacity)}.\nTo send it in several loads, add --split-orders. {WAY_OUT}"
    )


def _wrong_fleet(instance: Instance) -> str | None:
    fleet, demands, capacity = instance.vehicles, instance.demands, instance.capacity
    if fleet is None:
        return None
    if instance.use_all_vehicles and fleet > len(instance.customers):
        return (
            f"{len(instance.customers)} customers cannot keep all {fleet} vehicles busy.\n"
            "Lower --vehicles or drop --use-all-vehicles."
        )
    by_total = math.ceil(math.fsum(demands) / capacity / (1 + TOLERANCE))
    by_size = int((2 * demands > capacity * (1 + TOLERANCE)).sum())
    if max(by_total, by_size) <= fleet:
        return None
    cause = f"the demands add up to {plain(math.fsum(demands))}"
    if by_size > by_total:
        cause = f"{by_size} orders each fill more than half a vehicle"
    return (
        f"at least {max(by_total, by_size)} vehicles are needed, but there are {fleet}: {cause}, "
        "and "
        f"a vehicle carries {plain(capacity)}.\nRaise --vehicles or --capacity. {WAY_OUT}"
    )


def _out_of_reach(instance: Instance) -> str | None:
    if instance.matrix is None and instance.length_limit is None:
        return None
    rows, limit = np.arange(len(instance.ids)), instance.length_limit or np.finfo(float).max / 2
    trips = instance.distances(instance.depot, rows) + instance.distances(rows, instance.depot)
    trips[instance.customers] += instance.service_time
    if exceeds(trips.max(), limit) and len(rows) <= MOST_MATRIX_NODES:
        # A matrix, or rounding, may make a way through other customers shorter than the direct one.
        trips = _shortest(instance, outward=True) + _shortest(instance, outward=False)
        trips[instance.customers] -= instance.service_time
    row = int(trips.argmax())
    if math.isinf(trips[row]):
        names = name_some([instance.ids[at] for at in np.flatnonzero(np.isinf(trips)).tolist()])
        return (
            f"no road leads to {names} and back: every route through there uses a forbidden arc.\n"
            f"{WAY_OUT}"
        )
    if exceeds(trips[row], limit):
        return (
            f'the shortest route through customer "{instance.ids[row]}" is {trips[row]:.10g} long, '
            f"over the limit of {plain(limit)}.\nRaise --length-limit."
        )
    return None


def _shortest(instance: Instance, outward: bool) -> Floats:
    """Dijkstra's distances from or to the depot, with the service at every customer on the way."""
    rows = np.arange(len(instance.ids))
    best, settled = np.where(rows == instance.depot, 0, np.inf), np.zeros(len(rows), bool)
    for _ in rows:
        row = int(np.where(settled, np.inf, best).argmin())
        settled[row] = True
        arcs = instance.distances(row, rows) if outward else instance.distances(rows, row)
        best = np.minimum(best, best[row] + arcs + instance.service_time)
    return best

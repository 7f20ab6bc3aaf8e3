"""Time warp against a vehicle that is simply driven along, and the measure of a violation."""

from functools import reduce

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_cvrp import Depot, Instance, Order, Vehicle
from gpu_cvrp.backends.choice import open_backend
from gpu_cvrp.engine.search import open_search
from gpu_cvrp.engine.settings import Settings
from gpu_cvrp.kernels.rich.data import data_of
from gpu_cvrp.kernels.rich.segments import merge, visit
from gpu_cvrp.kernels.rich.violations import FIRST_LOAD, VIOLATION_BITS, violation_of

TIMES = st.integers(0, 40)
STOPS = st.lists(st.tuples(TIMES, TIMES, TIMES, st.integers(0, 9)), min_size=2, max_size=7)
"""A stop has the travel to it, its opening, the width of its window and its service."""


def merged(stops):
    def extend(segment, stop):
        travel, opens, width, service = stop
        own = visit(3 * opens, 3 * opens + width, service, 1, 0)
        return own if segment is None else merge(segment, (0, travel), own)

    return reduce(extend, stops, None)


def driven(stops, start):
    """The time at which the last stop is done, and the lateness at all stops."""
    clock, warp = start - stops[0][0], 0
    for travel, opens, width, service in stops:
        clock = max(clock + travel, 3 * opens)
        late = max(clock - 3 * opens - width, 0)
        clock, warp = clock - late + service, warp + late
    return clock, warp


@given(STOPS, st.integers(0, 200), st.integers(0, 6))
def test_two_stretches_merge_into_the_times_of_a_drive(stops, start, cut):
    cut = 1 + cut % (len(stops) - 1)
    whole = merge(merged(stops[:cut]), (0, stops[cut][0]), merged(stops[cut:]))
    finish = max(min(start, whole.latest) + whole.busy - whole.warp, whole.ready)
    assert (finish, whole.warp + max(start - whole.latest, 0)) == driven(stops, start)


def test_an_average_order_is_the_unit_of_overload_and_any_excess_counts():
    orders = [Order(k, (k, 0), delivery=4 + 4 * (k % 2)) for k in range(1, 11)]
    problem = Instance.from_records(orders, Vehicle(capacity=60), Depot("yard", (0, 0)))._problem
    args = open_search(open_backend("numpy"), [problem], Settings()).args
    data = data_of(args, 0)
    tenth = data.vehicle_types[1].capacity // 10
    assert violation_of(data, FIRST_LOAD, tenth) == pytest.approx(2**VIOLATION_BITS, rel=0.02)
    assert [violation_of(data, FIRST_LOAD, excess) for excess in (-1, 0, 1)] == [0, 0, 1]

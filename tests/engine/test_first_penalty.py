"""A cost that every plan must pay does not spoil the search."""

import numpy as np
import pytest

from gpu_cvrp import Depot, Instance, Order, Vehicle, solve

ORDERS = 30


def town(service, fixed_cost):
    points = np.random.default_rng(1).uniform(0, 10, (ORDERS, 2)).tolist()
    orders = [Order(at, point, delivery=1, service=service) for at, point in enumerate(points, 1)]
    van = Vehicle("van", count=3, capacity=ORDERS // 3, fixed_cost=fixed_cost, cost_per_time=1)
    return Instance.from_records(orders, [van], [Depot("yard", (5, 5))], speed=60)


@pytest.mark.parametrize(("service", "fixed_cost"), [(1000, 0), (0, 10_000)])
def test_dear_service_or_vehicles_give_routes_as_short(service, fixed_cost):
    cheap, dear = (solve(one, generations=20) for one in (town(0, 1), town(service, fixed_cost)))
    assert dear.cost - ORDERS * service - 3 * fixed_cost < 1.01 * (cheap.cost - 3)

"""The orders that stay unserved when the fleet can only just serve them all."""

from pathlib import Path

import click
import numpy as np
from suites import print_header, print_row

from gpu_cvrp import Depot, Instance, Order, Vehicle, read, solve

KINDS = ("one load", "two loads", "distance", "windows")
SERVICE, WIDEST_WINDOW = 30, 300


def planted(kind: str, routes: int, seed: int, stops: int = 10) -> Instance:
    """A problem that is built round one plan, to which every vehicle's limits are cut down."""
    random = np.random.default_rng(seed)
    points = random.integers(-500, 500, (routes * stops, 2))
    points = points[np.argsort(np.arctan2(*points.T) + random.normal(0, 0.2, len(points)))]
    goods = random.integers(1, 31, (len(points), 1 + (kind == "two loads")))
    orders, fleet = [], []
    for route in range(routes):
        left, here, length = list(range(route * stops, (route + 1) * stops)), np.zeros(2), 0.0
        capacity = goods[left].sum(0).tolist()
        while left:
            order = left.pop(int(np.linalg.norm(points[left] - here, axis=1).argmin()))
            length, here = length + float(np.linalg.norm(points[order] - here)), points[order]
            arrival = length + SERVICE * (stops - len(left) - 1)
            early, late = random.uniform(0, WIDEST_WINDOW / 2, 2).tolist()
            windows = [(max(arrival - early, 0), arrival + late)] if kind == "windows" else []
            place, service = tuple(here.tolist()), SERVICE * len(windows)
            orders.append(
                Order(
                    order, place, delivery=goods[order].tolist(), windows=windows, service=service
                )
            )
        length += float(np.linalg.norm(here))
        reach = np.ceil(length).item() if kind == "distance" else np.inf
        fleet.append(Vehicle(f"van {route}", count=1, capacity=capacity, max_distance=reach))
    return Instance.from_records(orders, fleet, [Depot("depot", (0, 0))], allow_unserved=True)


@click.command(help=f"{__doc__}\nWithout FILES, it generates two problems of each kind.")
@click.argument("files", nargs=-1, type=Path)
@click.option("--budget", default=0.1, help="Seconds per order.")
@click.option("--seed", default=1)
def main(files: list[Path], budget: float, seed: int) -> None:
    problems = {path.stem: read(path) for path in files} or {
        f"{kind}, {routes} routes": planted(kind, routes, seed + routes)
        for kind in KINDS
        for routes in (8, 15)
    }
    solve("grocer", generations=0)
    print_header("Problem", "Orders", "Unserved")
    for name, instance in problems.items():
        orders = len(instance.customers)
        print_row(
            name, orders, len(solve(instance, time_limit=budget * orders, seed=seed).unserved)
        )


if __name__ == "__main__":
    main()

"""Shipments by the fewest vehicles against the best known, or by distance beside PyVRP."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import click
import numpy as np
from suites import expand, print_header, print_row

from gpu_cvrp import Result, read, solve

SCALE = 1000
"""PyVRP takes whole numbers."""


def pyvrp_cost(name: str, seconds: float, seed: int) -> float:
    """The distance of PyVRP's plan by its own scoring. It is infinite if the plan is infeasible."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    problem = read(name)._problem
    rows, (vehicle,) = np.arange(len(problem.ids)), problem.fleet
    matrix = np.rint(SCALE * problem.profile.distances(rows[:, None], rows)).astype(np.int64)

    def times(end: str, row: int) -> dict[str, int]:
        values = (*problem.places.windows[row][0], problem.places.service[row])
        names = (f"{end}_{name}" for name in ("tw_early", "tw_late", "service_duration"))
        return {name: round(SCALE * value) for name, value in zip(names, values, strict=True)}

    shipments = [
        pyvrp.Shipment(
            pickup,
            delivery,
            amount=[round(amount[0])],
            **times("pickup", pickup),
            **times("delivery", delivery),
        )
        for _, pickup, delivery, amount in problem.shipments
    ]
    closes = round(SCALE * problem.places.windows[0][0][1])
    count = vehicle.count or len(shipments)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*point) for point in problem.profile.coordinates], clients=[],
        depots=[pyvrp.Depot(0, tw_late=closes)], shipments=shipments,
        vehicle_types=[pyvrp.VehicleType(count, [round(vehicle.capacity[0])], tw_late=closes)],
        distance_matrices=[matrix], duration_matrices=[matrix],
    )  # fmt: skip
    return pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).cost() / SCALE


def ours(name: str, budget: float, seed: int, is_fewest: bool, save: Path | None) -> Result:
    instance = read(name, fewest_vehicles=is_fewest)
    result = solve(
        instance, time_limit=budget * len(instance.ids), seed=seed, backend="cpu", threads=2
    )
    if save is not None:
        result.write(save / f"{instance.name}.sol")
    return result


def by_vehicles(names: list[str], budget: float, seed: int, save: Path | None) -> None:
    print_header("Instance", "Routes", "Best known", "Distance against it (%)")
    rows = []
    for name in names:
        result = ours(name, budget, seed, True, save)
        known = result.instance._problem
        rows.append(
            (len(result.routes), known.best_routes or 0, result.cost, known.best_known or 0)
        )
        print_row(name, *rows[-1][:2], 100 * (result.cost / rows[-1][3] - 1))
    routes, fewest, cost, best = np.sum(rows, axis=0)
    print_row("All", int(routes), int(fewest), 100 * (cost / best - 1))


def by_distance(names: list[str], budget: float, seed: int, save: Path | None) -> None:
    print_header("Instance", "gpu-cvrp", "PyVRP", "Difference (%)")
    differences = []
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for name in names:
            result = ours(name, budget, seed, False, save)
            seconds = budget * len(result.instance.ids)
            runs = [pool.submit(pyvrp_cost, name, seconds, 2 * seed + k) for k in range(2)]
            theirs = min(run.result() for run in runs)
            differences.append(100 * (result.cost / theirs - 1))
            print_row(name, float(result.cost), theirs, differences[-1])
    print_row("Mean", "", "", float(np.mean(differences)))


@click.command(help=f"{__doc__}\nPyVRP runs two seeds at once, and the better counts.")
@click.argument("names", nargs=-1)
@click.option("--pyvrp", "has_peer", is_flag=True, help="Compare distances with PyVRP's.")
@click.option("--budget", default=0.1, help="Seconds per node.")
@click.option("--seed", default=1)
@click.option("--save", type=Path, help="A folder for our solutions.")
def main(names: list[str], has_peer: bool, budget: float, seed: int, save: Path | None) -> None:
    solve("grocer", fewest_vehicles=True, generations=0)
    (by_distance if has_peer else by_vehicles)(expand(names or ["shipments"]), budget, seed, save)


if __name__ == "__main__":
    main()

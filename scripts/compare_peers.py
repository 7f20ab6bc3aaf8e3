"""Gaps of gpu-cvrp and its peers, with the same wall time and the same two cores."""

import multiprocessing
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

import click
import numpy as np
from matplotlib.ticker import LogLocator
from peers import PEERS, rescore
from suites import expand, print_header, print_row

from gpu_cvrp import Instance, read, solve
from gpu_cvrp.views import plots

US = "gpu-cvrp"


def attempt(
    solver: str, instance: Instance, seconds: float, seed: int, pool: Executor
) -> tuple[float, float]:
    """The gap, and the wall time. A peer runs two seeds at once, and the better counts."""
    started = time.perf_counter()
    if solver == US:
        routes = solve(instance, time_limit=seconds, seed=seed, backend="cpu", threads=2).routes
        found = [[[instance.ids.index(stop) for stop in route] for route in routes]]
    else:
        found = list(
            pool.map(PEERS[solver], [instance] * 2, [seconds] * 2, [2 * seed, 2 * seed + 1])
        )
    elapsed = time.perf_counter() - started
    return 100 * (
        min(rescore(instance, routes) for routes in found) / (instance.best_known or np.nan) - 1
    ), elapsed


def draw(solvers: list[str], budgets: list[float], gaps: list[list[float]], path: Path) -> None:
    figure, axes = plots.new_axes(7, 4.2)
    axes.loglog(budgets, gaps, "o-", label=list(solvers))
    axes.set(xlabel="seconds per node, on two cores", ylabel="mean gap (%)")
    axes.minorticks_off()
    axes.set_xticks(budgets)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    plots.save(figure, path)


@click.command(help=__doc__)
@click.argument("names", nargs=-1, required=True)
@click.option(
    "--solver", "solvers", multiple=True, default=[US, *PEERS], type=click.Choice([US, *PEERS])
)
@click.option(
    "--budget", "budgets", multiple=True, default=[0.05], help="Seconds per node. May be repeated."
)
@click.option("--seeds", default=3, help="Of gpu-cvrp.")
@click.option("--pairs", default=3, help="Of seeds, for a peer. OR-Tools has none, and runs once.")
@click.option("--plot", type=Path, help="Draw the mean gap against the budget.")
def main(
    names: list[str],
    solvers: list[str],
    budgets: list[float],
    seeds: int,
    pairs: int,
    plot: Path | None,
) -> None:
    instances = [read(name) for name in expand(names)]
    curves = []
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for solver in solvers:  # imports and compilation
            attempt(solver, read("villages-60"), 0.5, 1, pool)
        for budget in sorted(budgets):
            print(f"\nMean gap in percent at {budget} s per node\n")
            print_header("Instance", *solvers)
            rows = []
            for instance in instances:
                rows.append([
                    np.mean([
                        attempt(solver, instance, budget * len(instance.ids), seed, pool)
                        for seed in range(1, 1 + {US: seeds, "OR-Tools": 1}.get(solver, pairs))
                    ], axis=0)
                    for solver in solvers
                ])  # fmt: skip
                print_row(instance.name, *(gap for gap, _ in rows[-1]))
            gaps, seconds = np.mean(rows, axis=0)[:, 0], np.sum(rows, axis=0)[:, 1]
            print_row("Mean", *gaps)
            print_row("Seconds in all", *(f"{total:.0f}" for total in seconds))
            curves.append(gaps.tolist())
    if plot is not None:
        draw(solvers, sorted(budgets), curves, plot)


if __name__ == "__main__":
    main()

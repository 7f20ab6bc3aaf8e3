"""What planning a large day again adds to a run, beside the time of reading its orders."""

import logging
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import chdir
from functools import partial
from typing import Any

import click
import numpy as np
import pandas
from scale import run
from suites import print_header, print_row

import gpu_cvrp

FLEET = {"capacity": 600, "shift": "07:30-18:00", "break": "11:30-13:00=30"}
ORDERS_A_VAN, NEWS_SHARE = 25, 0.05


def random_orders(count: int, seed: int, pickups: float) -> pandas.DataFrame:
    random = np.random.default_rng(seed)
    return pandas.DataFrame(
        {
            "id": [f"{seed}-{number}" for number in range(count)],
            "type": np.where(random.random(count) < pickups, "pickup", "delivery"),
            "lat": random.uniform(53.45, 53.65, count).round(5),
            "lon": random.uniform(9.85, 10.15, count).round(5),
            "weight": random.integers(1, 31, count),
            "window": [f"{hour}:00-{hour + 3}:00" for hour in random.integers(8, 15, count)],
            "service": 5,
        }
    )


def median_seconds(works: Sequence[Callable[[], Any]], repeats: int) -> list[float]:
    """The works take turns, so that a slow minute of the machine hits them alike."""
    times = np.zeros((repeats, len(works)))
    for turn, at in np.ndindex(times.shape):
        started = time.perf_counter()
        works[at]()
        times[turn, at] = time.perf_counter() - started
    return np.median(times, axis=0).tolist()


@click.command(help=__doc__)
@click.option("--orders", default=10_000)
@click.option("--repeats", default=7)
def main(orders: int, repeats: int) -> None:
    logging.disable(logging.WARNING)
    morning, news = random_orders(orders, 1, 0.1), round(NEWS_SHARE * orders)
    noon = pandas.concat([morning[news:], random_orders(news, 2, 1)])
    flags = ["--fleet", "fleet.csv", "--speed", "30", "--depot-at", "53.55,10", "--allow-unserved"]
    flags += ["--time-limit", "2"]
    print_header("Orders", "Plan", "Reading (s)", "A new plan (s)", "Planning again (s)")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        vans = [{"name": f"van {number}"} | FLEET for number in range(orders // ORDERS_A_VAN)]
        pandas.DataFrame(vans).to_csv("fleet.csv", index=False)
        morning.to_csv("morning.csv", index=False)
        noon.to_csv("noon.csv", index=False)
        noon.to_excel("noon.xlsx", index=False)
        run("morning.csv", *flags, *(f"--output=plan.{form}" for form in ("json", "csv", "xlsx")))
        for source, form in (("csv", "json"), ("csv", "csv"), ("xlsx", "xlsx")):
            sheet = f"noon.{source}"
            works = (
                partial(gpu_cvrp.read, sheet, fleet="fleet.csv", speed=30, depot_at=(53.55, 10)),
                partial(run, sheet, *flags),
                partial(run, sheet, *flags, "--initial", f"plan.{form}", "--now", "10:30"),
            )
            print_row(source, form, *(f"{one:.1f}" for one in median_seconds(works, repeats)))


if __name__ == "__main__":
    main()

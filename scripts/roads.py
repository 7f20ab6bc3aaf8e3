"""How long random orders in the centre of Helsinki wait for their matrix from an OSRM server."""

import os
import tempfile
import time

import click
import numpy as np
import pandas
from suites import print_header, print_row

from gpu_cvrp import Instance

CORNERS = (60.165, 24.936), (60.178, 24.953)


@click.command(help=__doc__)
@click.argument("address")
@click.option("--orders", default=1000)
def main(address: str, orders: int) -> None:
    points = np.random.default_rng(1).uniform(*CORNERS, (orders + orders // 20, 2))
    frame = pandas.DataFrame(points, columns=["lat", "lon"]).assign(demand=1)
    days = {"An empty cache": frame[:orders], "Again": frame[:orders]}
    days["A twentieth are new"] = frame[-orders:]
    print_header("Day", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["GPU_CVRP_CACHE"] = folder
        for name, day in days.items():
            started = time.perf_counter()
            Instance.from_frame(day, 20, depot_at="60.17,24.94", osrm=address)
            print_row(name, f"{time.perf_counter() - started:.1f}")


if __name__ == "__main__":
    main()

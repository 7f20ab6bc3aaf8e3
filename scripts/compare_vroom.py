"""gpu-cvrp beside VROOM at its highest level, in VROOM's time, on generated problems."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import click
import numpy as np
from suites import print_header, print_row

from gpu_cvrp import solve

SIZES = (*[100] * 6, *[150] * 5)
HOUR = 3600


def generate(jobs: int, seed: int) -> dict[str, Any]:
    """A day in a town with one-way streets. The seed also chooses the features."""
    random = np.random.default_rng(seed)
    depots, loads, windows = 1 + seed % 3, 1 + seed % 2, seed % 4
    has_skills, has_pickups, is_short = seed % 5 < 2, seed % 3 == 1, seed % 5 == 3
    centres = random.uniform(0, 30_000, (8, 2))
    points = centres[random.integers(0, 8, depots + jobs)] + random.normal(
        0, 3000, (depots + jobs, 2)
    )
    metres = np.linalg.norm(points[:, None] - points, axis=2)
    seconds = np.rint(metres * random.uniform(1.2, 1.4, metres.shape) / 10).astype(int)

    def job(number: int) -> dict[str, Any]:
        way = "pickup" if has_pickups and random.random() < 0.3 else "delivery"
        found = {
            "id": number,
            "location_index": depots + number,
            "service": 60 * int(random.integers(3, 12)),
        }
        starts = sorted(random.choice([8, 10, 12, 14], 1 + (windows == 3), replace=False).tolist())
        width = 1.5 if windows > 1 else 3
        spans = [[start * HOUR, int((start + width) * HOUR)] for start in starts]
        more = {way: random.integers(1, 20, loads).tolist()} | (
            {"time_windows": spans} if windows else {}
        )
        return found | more | {"skills": [1] if has_skills and random.random() < 0.15 else []}

    vehicles = [
        {
            "id": number, "start_index": number % depots, "end_index": number % depots,
            "capacity": [(160, 240)[number % 2]] * loads, "time_window": [7 * HOUR, 17 * HOUR],
            "skills": [1] if number % 5 < 2 else [],
            "costs": {"fixed": (900, 1800)[number % 2] * (seed % 2)},
        }
        for number in range(jobs // (25 if is_short else 14))
    ]  # fmt: skip
    matrices = {"car": {"durations": seconds.tolist()}}
    return {
        "jobs": [job(number) for number in range(jobs)],
        "vehicles": vehicles,
        "matrices": matrices,
    }


@click.command(help=__doc__)
@click.argument("sizes", nargs=-1, type=int)
@click.option("--seed", default=0, help="Of the first problem.")
@click.option("--at-most", default=30.0, help="Seconds for gpu-cvrp, however long VROOM took.")
def main(sizes: tuple[int, ...], seed: int, at_most: float) -> None:
    import vroom

    solve("grocer", generations=0)
    print_header(
        "Jobs", "VROOM's seconds", "Unserved", "VROOM's", "Cost", "VROOM's", "Difference (%)"
    )
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for number, jobs in enumerate(sizes or SIZES, seed):
            path = Path(folder, "problem.json")
            path.write_text(json.dumps(generate(jobs, number)))
            started = time.perf_counter()
            theirs = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=2).summary
            seconds = time.perf_counter() - started
            ours = solve(path, time_limit=min(seconds, at_most), backend="cpu", threads=2)
            rows.append(
                (len(ours.unserved), theirs.unassigned, 100 * (ours.cost / theirs.cost - 1))
            )
            print_row(jobs, f"{seconds:.1f}", *rows[-1][:2], ours.cost, theirs.cost, rows[-1][2])
    unserved, unassigned, differences = zip(*rows, strict=True)
    print_row("All", "", sum(unserved), sum(unassigned), "", "", float(np.mean(differences)))


if __name__ == "__main__":
    main()

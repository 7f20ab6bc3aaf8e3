"""gpu-cvrp beside VROOM at its highest level, in VROOM's time, on generated problems."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import click
import numpy as np
from suites import print_header, print_row
from vroom_days import HOUR, checked_rank, generate_day

from gpu_cvrp import solve

SIZES = (*[100] * 6, *[150] * 5)
TINY = 8
"""With so few tasks VROOM takes no time to speak of, and we take our default."""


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


def vrooms_run(problem: dict[str, Any], folder: str) -> tuple[float, tuple[int, int, float]]:
    """VROOM's seconds and the rank of its reply. The problem stays in the folder."""
    import vroom

    path, reply = Path(folder, "problem.json"), Path(folder, "reply.json")
    path.write_text(json.dumps(problem))
    started = time.perf_counter()
    theirs = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=2)
    seconds = time.perf_counter() - started
    theirs.to_json(reply)
    return seconds, checked_rank(problem, json.loads(reply.read_text()))


def compare(problem: dict[str, Any], folder: str, most: float | None) -> tuple[float, Any, Any]:
    """VROOM's seconds, and the rank of each solver's reply: ours, and then VROOM's."""
    seconds, their_rank = vrooms_run(problem, folder)
    path, reply = Path(folder, "problem.json"), Path(folder, "reply.json")
    limit = None if most is None else min(seconds, most)
    solve(path, backend="cpu", threads=2, time_limit=limit).write(reply, vroom=True)
    return seconds, checked_rank(problem, json.loads(reply.read_text())), their_rank


@click.command(help=__doc__)
@click.argument("sizes", nargs=-1, type=int)
@click.option(
    "--days", is_flag=True, help="Add shipments, breaks and all of VROOM's other features."
)
@click.option("--seed", default=0, help="Of the first problem.")
@click.option("--repeat", default=1, help="The number of problems of each size.")
@click.option("--at-most", default=30.0, help="Seconds for gpu-cvrp, however long VROOM took.")
def main(sizes: tuple[int, ...], days: bool, seed: int, repeat: int, at_most: float) -> None:
    solve("grocer", generations=0, fewest_vehicles=days)
    print_header(
        "Tasks", "VROOM's seconds", "Unserved", "VROOM's", "Cost", "VROOM's", "Difference (%)"
    )
    rows, worse = [], 0
    with tempfile.TemporaryDirectory() as folder:
        for number, size in enumerate(np.repeat(sizes or SIZES, repeat).tolist(), seed):
            problem = (generate_day if days else generate)(size, number)
            seconds, ours, theirs = compare(problem, folder, None if size <= TINY else at_most)
            rows.append((ours[1], theirs[1], 100 * (ours[2] - theirs[2]) / (theirs[2] or 1)))
            worse += (*ours[:2], ours[2] - 1e-6) > theirs
            print_row(
                size, f"{seconds:.1f}", *rows[-1][:2], round(ours[2]), round(theirs[2]), rows[-1][2]
            )
    unserved, unassigned, differences = zip(*rows, strict=True)
    print_row(
        f"All, worse on {worse}",
        "",
        sum(unserved),
        sum(unassigned),
        "",
        "",
        float(np.mean(differences)),
    )


if __name__ == "__main__":
    main()

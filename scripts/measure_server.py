"""A warm server: tiny problems, VROOM's time against a tenth of it, and a mixed load."""

import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import click
import numpy as np
import requests
from compare_vroom import generate, vrooms_run
from suites import print_header, print_row
from vroom_days import checked_rank, generate_day

from gpu_cvrp import solve

BAD_REQUESTS = ("{", "[]", '{"vehicles": [{"id": 1}]}', '{"vehicles": [], "jobs": 3}')


@contextmanager
def warm_server(folder: str) -> Iterator[tuple[str, int]]:
    """The address and the process of a server that has loaded all its kernels."""
    command = [sys.executable, "-m", "gpu_cvrp", "serve", "--port", "0", "--data", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = str(process.stdout and process.stdout.readline()).split()[-1]
            requests.post(address, json=generate_day(8, 0))
            time.sleep(2)
            yield address, process.pid
        finally:
            process.terminate()


def timed(address: str, problem: dict[str, Any]) -> tuple[float, tuple[int, int, float]]:
    body, started = json.dumps(problem), time.perf_counter()
    with urlopen(address, body.encode()) as reply:
        answer = reply.read()
    return time.perf_counter() - started, checked_rank(problem, json.loads(answer))


def ten_jobs(seed: int) -> dict[str, Any]:
    problem = generate(50, seed)
    size = len(problem["matrices"]["car"]["durations"]) - 40
    matrix = [row[:size] for row in problem["matrices"]["car"]["durations"][:size]]
    vehicles = [one | {"capacity": [60] * len(one["capacity"])} for one in problem["vehicles"]]
    return {
        "jobs": problem["jobs"][:10],
        "vehicles": vehicles,
        "matrices": {"car": {"durations": matrix}},
    }


def tiny(address: str, folder: Path) -> None:
    """The better of two searches, each far longer, stands for the optimum."""
    print_header("Ten tasks", "Optimal", "Median (ms)", "Slowest (ms)")
    for name, make in (
        ("Jobs", ten_jobs),
        ("With every feature", lambda seed: generate_day(10, seed)),
    ):
        problems = [make(seed) for seed in range(1000, 1100)]
        seconds, ranks = zip(*(timed(address, problem) for problem in problems), strict=True)
        optimal = 0
        for problem, rank in zip(problems, ranks, strict=True):
            (path := folder / "in.json").write_text(json.dumps(problem))
            solve(path, generations=60, runs=2).write(reply := folder / "out.json", vroom=True)
            optimal += (*rank[:2], rank[2] - 1e-6) <= checked_rank(
                problem, json.loads(reply.read_text())
            )
        times = (round(1000 * one) for one in (np.median(seconds), max(seconds)))
        print_row(name, f"{optimal} of {len(problems)}", *times)


def tenth(address: str, folder: Path) -> None:
    print_header("Jobs", "VROOM's seconds", "Ours", "Unserved", "VROOM's", "Difference (%)")
    differences = []
    for seed, jobs in enumerate([100] * 6 + [200] * 4, 200):
        seconds, theirs = vrooms_run(problem := generate(jobs, seed), str(folder))
        # The reply must come within the tenth, so the search gets a little less.
        taken, ours = timed(address, problem | {"options": {"l": seconds / 10 - 0.03}})
        differences.append(100 * (ours[2] / theirs[2] - 1))
        print_row(jobs, seconds, taken, ours[1], theirs[1], differences[-1])
    print_row("Mean", "", "", "", "", float(np.mean(differences)))


def mixed(address: str, pid: int) -> None:
    def is_answered_rightly(number: int) -> bool:
        if number % 10 == 9:
            reply = requests.post(address, BAD_REQUESTS[number // 10 % len(BAD_REQUESTS)])
            return (reply.status_code, reply.json()["code"]) == (400, 2)
        problem = ten_jobs(number) if number % 2 else generate_day(3 + number % 40, number)
        return (
            timed(address, problem | {"options": {"l": 0.1} if number % 40 > 17 else {}})[1][2] >= 0
        )

    print_header("Requests", "Answered rightly", "Seconds", "Memory (MB)")
    right, started = 0, time.perf_counter()
    with ThreadPoolExecutor(20) as pool:
        for first, last in itertools.pairwise((0, 200, 600, 1000, 1500, 2000)):
            right += sum(pool.map(is_answered_rightly, range(first, last)))
            pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
            print_row(last, right, round(time.perf_counter() - started), pages * 4096 >> 20)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(["tiny", "tenth", "mixed"]))
def main(parts: tuple[str, ...]) -> None:
    with tempfile.TemporaryDirectory() as folder, warm_server(folder) as (address, pid):
        for part in parts or ("tiny", "tenth", "mixed"):
            if part == "mixed":
                mixed(address, pid)
            else:
                (tiny if part == "tiny" else tenth)(address, Path(folder))


if __name__ == "__main__":
    main()

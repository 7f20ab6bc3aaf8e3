"""Against a real scheduler and worker processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from distributed import Client
from helpers import OWN_CROSSOVER, cli, wait_until

from gpu_cvrp import solve, solve_many
from gpu_cvrp.model.generate import random_instance


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    for algorithm in ("ga", "hybrid"):
        solve("paper-9", algorithm=algorithm, generations=0)
    folder = tmp_path_factory.mktemp("cluster")  # the workers see none of the client's files
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "at.json",
    ]

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *local]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    try:
        wait_until(
            lambda: (folder / "at.json").exists() and (folder / "at.json").read_text().endswith("}")
        )
        address = json.loads((folder / "at.json").read_text())["address"]
        processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=address, client=client, workers=processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize(
    "settings",
    [{}, {"algorithm": "ga", "crossover": str(OWN_CROSSOVER), "backend": "numpy", "population": 6}],
)
def test_the_runs_of_one_instance_equal_the_local_ones(cluster, settings):
    settings = settings | {"generations": 2, "runs": 5}
    far, near = (
        solve("villages-60", scheduler=where, **settings) for where in (cluster.address, None)
    )
    assert (far.routes, far.run_costs) == (near.routes, near.run_costs)


def test_a_study_equals_the_local_one(cluster, here):
    study = [
        "study",
        "villages-60",
        "one-way-25",
        "--crossover",
        "ox,scx",
        "--runs",
        3,
        "--generations",
        9,
    ]
    assert cli(*study, "--output", "far", "--scheduler", cluster.address).code == 0
    assert cli(*study, "--output", "near").code == 0
    far, near = (
        [line.rpartition(",")[0] for line in (here / name / "runs.csv").read_text().splitlines()]
        for name in ("far", "near")
    )
    assert far == near


def test_killing_a_busy_worker_loses_nothing_and_counts_nothing_twice(cluster):
    instances = [random_instance(60, seed) for seed in range(24)]
    victim = next(
        a for a, pid in cluster.client.run(os.getpid).items() if pid == cluster.workers[0].pid
    )
    killed_at = []

    def kill_midway(now):
        if now.share > 0 and not killed_at and cluster.client.processing()[victim]:
            cluster.workers[0].kill()
            killed_at.append(now.share)

    far = solve_many(
        instances, generations=25, runs=2, scheduler=cluster.address, progress=kill_midway
    )
    assert 0 < killed_at[0] < 1
    near = solve_many(instances, generations=25, runs=2)
    assert [(one.routes, one.run_costs) for one in far] == [
        (one.routes, one.run_costs) for one in near
    ]


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as silent:  # ours, and not listening
        silent.bind(("127.0.0.1", 0))
        done = cli("run", "paper-9", "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert done.code == 2
    assert "No Dask scheduler answers" in done.err

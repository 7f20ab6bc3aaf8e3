"""A real Dask scheduler and worker processes, on loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

from distributed import Client
from helpers import wait_until

from gpu_cvrp import solve

LOCAL = [
    "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0",
    "--scheduler-file", "at.json",
]  # fmt: skip


class Cluster:
    """Its folder holds none of the client's files."""

    def __init__(self, folder):
        self.folder, self.processes, self.pids = folder, [], {}

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOCAL]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))

    def staff(self, count):
        """Start workers until there are so many."""
        wait_until(lambda: set(self.client.nthreads()) == set(self.pids))
        for _ in range(count - len(self.pids)):
            self.start(
                "worker", "--nthreads", "1", "--no-nanny", "--name", f"w{len(self.processes)}"
            )
        self.client.wait_for_workers(count, timeout=120)
        self.pids = self.client.run(os.getpid)

    def kill(self, *addresses):
        for address in addresses:
            os.kill(self.pids.pop(address), signal.SIGKILL)


@contextmanager
def local_cluster(folder, workers):
    for algorithm in ("ga", "hybrid"):  # so that the workers find their kernels compiled
        solve("paper-9", algorithm=algorithm, generations=0)
    cluster, notice = Cluster(folder), folder / "at.json"
    try:
        cluster.start("scheduler", "--port", "0")
        wait_until(lambda: notice.exists() and notice.read_text().endswith("}"))
        cluster.address = json.loads(notice.read_text())["address"]
        with Client(cluster.address, timeout=3, set_as_default=False) as cluster.client:
            cluster.staff(workers)
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()

"""Our own server on loopback, in a thread of the test's process, and a client for it."""

import base64
import socket
import threading
from contextlib import contextmanager
from pathlib import Path

import requests
from helpers import spawn, wait_until

from gpu_cvrp.server.running import server_for
from gpu_cvrp.server.settings import ServerSettings
from gpu_cvrp.server.warming import Warming


class Client:
    def __init__(self, address):
        self.address = address

    def ask(self, method, path, body=None, **options):
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            return session.request(
                method, self.address + path, json=body, **{"timeout": 120} | options
            )

    def post(self, path, body=None, **options):
        return self.ask("POST", path, body, **options)

    def get(self, path, **options):
        return self.ask("GET", path, **options)

    def create(self, *files, **more):
        """Create a plan of these files, and return its path."""
        reply = self.post("/api/plans", {"files": list(map(upload, files)), **more})
        assert reply.status_code == 201, reply.text
        return f"/api/plans/{reply.json()['id']}"

    def solve(self, plan, **search):
        reply = self.post(f"{plan}/solve", search)
        assert reply.status_code == 202, reply.text
        wait_until(lambda: not self.get(f"{plan}/status").json()["is_running"])
        return self.get(plan).json()

    def edit(self, plan, trial=False, **edit):
        return self.post(f"{plan}/edits", {"edits": [edit], "trial": trial})

    @property
    def queue(self):
        return self.get("/health").json()["queue"]


def upload(path):
    return {"name": Path(path).name, "base64": base64.b64encode(Path(path).read_bytes()).decode()}


@contextmanager
def served(folder, **settings):
    server = server_for(ServerSettings(**{"data": folder, "tiles": False} | settings))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            wait_until(lambda: server.started or not thread.is_alive())
            for warming in (one for one in threading.enumerate() if isinstance(one, Warming)):
                warming.join()
            yield Client(f"http://127.0.0.1:{listener.getsockname()[1]}")
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def process_on(folder):
    """A server in a process of its own, which is killed at the end."""
    with spawn("serve", "--port", 0, "--data", folder) as process:
        try:
            yield process, Client(process.stdout.readline().split()[-1].rstrip("/"))
        finally:
            process.kill()


def line_problem(jobs, **options):
    """Jobs at 1, 2 and so on along a line, so that the best round trip costs twice their number."""
    places = range(jobs + 1)
    return {
        "jobs": [{"id": k, "location_index": k} for k in places[1:]],
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
        "matrices": {"car": {"durations": [[abs(a - b) for b in places] for a in places]}},
        "options": options,
    }


def many_profiles(profiles, jobs):
    """A small request whose matrices grow to a row for each job, for each profile."""
    names = [f"profile {k}" for k in range(profiles)]
    return {
        "vehicles": [{"id": k, "start_index": 0, "profile": one} for k, one in enumerate(names)],
        "jobs": [{"id": k, "location_index": 1} for k in range(jobs)],
        "matrices": {name: {"durations": [[0, 5], [5, 0]]} for name in names},
    }

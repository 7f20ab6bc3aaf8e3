"""The stand-in for vroom-express, and how its requests share the machine."""

import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch

import openrouteservice
import pytest
from clusters import local_cluster
from helpers import wait_until
from openrouteservice.optimization import Job, Shipment, ShipmentStep, Vehicle
from services import free_port, road_server
from serving import line_problem, many_profiles, served
from vroom_days import checked_rank, generate_day

from gpu_cvrp.batch import dispatch
from gpu_cvrp.readers.roads import server as roads
from gpu_cvrp.server import dispatcher, vroom

pytestmark = pytest.mark.xdist_group("day")


@pytest.mark.parametrize("path", ["/", "/optimization"])
def test_a_problem_gets_vrooms_reply(server, path):
    reply = server.post(path, line_problem(10))
    assert reply.status_code == 200
    assert reply.json()["code"] == 0
    assert reply.json()["summary"]["cost"] == 20


def test_a_reply_with_every_feature_passes_the_checker(server):
    problem = generate_day(40, 2) | {"options": {"l": 0.2}}
    assert checked_rank(problem, server.post("/", problem).json())[1] < 40


def test_a_key_that_is_ignored_is_named_in_the_reply(server):
    assert "colour" in server.post("/", line_problem(2) | {"colour": 1}).json()["warnings"][0]


def test_the_client_of_openrouteservice_works_with_its_key_as_the_token(tmp_path):
    jobs = [Job(k, location_index=k, amount=[1]) for k in (1, 2)]
    ends = ShipmentStep(3, location_index=3), ShipmentStep(4, location_index=1)
    parcel = Shipment(*ends, amount=[1], skills=[1], priority=1)
    vans = [Vehicle(1, start_index=0, end_index=0, capacity=[2], skills=[1])]
    matrix = line_problem(3)["matrices"]["car"]["durations"]
    with served(tmp_path, token="secret") as server:
        client = openrouteservice.Client("secret", base_url=server.address)
        reply = client.optimization(jobs=jobs, vehicles=vans, shipments=[parcel], matrix=matrix)
        with pytest.raises(openrouteservice.exceptions.ApiError, match="matrices"):
            client.optimization(jobs=jobs, vehicles=vans)
    assert (reply["summary"]["cost"], reply["unassigned"]) == (6, [])


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("{", "request"), ("[]", "object"), ("[" * 100_000, "request"), ("{}", "vehicles"),
        (json.dumps(line_problem(2, l=601)), "600 s"),
        (json.dumps(line_problem(2, g=True)), "geometry"),
    ],
    ids=range(6),
)  # fmt: skip
def test_bad_input_gets_code_two(server, body, named):
    reply = server.post("/", data=body)
    assert reply.status_code == 400
    assert reply.json()["code"] == 2
    assert named in reply.json()["error"]


ON_ROADS = {
    "jobs": [{"id": 1, "location": [24.9525, 60.1654]}],
    "vehicles": [{"id": 1, "start": [24.9426, 60.1655], "profile": "driving-car"}],
    "options": {"g": True},
}


def test_a_road_server_that_is_down_gets_code_three(tmp_path, monkeypatch):
    monkeypatch.setattr(roads, "PAUSES", (0.01,))
    with served(tmp_path, osrm={"": f"http://127.0.0.1:{free_port()}"}) as server:
        reply = server.post("/", ON_ROADS)
    assert (reply.status_code, reply.json()["code"]) == (500, 3)


def test_real_roads_give_distances_and_shapes(tmp_path):
    with road_server() as address, served(tmp_path, osrm={"": address}) as server:
        (route,) = server.post("/", ON_ROADS).json()["routes"]
    assert 500 < route["distance"] < 3000
    assert len(route["geometry"]) > 20


@contextmanager
def long_request(server):
    """A search of ten minutes, from a client that leaves at the end."""
    body, (host, port) = json.dumps(line_problem(30, l=600)), server.address[7:].split(":")
    with socket.create_connection((host, port)) as client:
        client.sendall(
            f"POST / HTTP/1.1\r\nHost: {host}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        wait_until(lambda: server.queue == 1)
        yield


def test_a_long_job_blocks_no_short_one_and_ends_when_its_client_leaves(server):
    with long_request(server):
        assert server.post("/", line_problem(5)).json()["summary"]["cost"] == 10
        assert server.queue == 1
    wait_until(lambda: server.queue == 0)


def test_each_limit_has_its_refusal(tmp_path):
    with served(tmp_path, max_megabytes=1, max_orders=30, max_queue=1) as server:
        large = server.post("/", line_problem(31))
        stated, streamed = (
            server.post("/", data=form(b" " * (1 << 20 | 1)))
            for form in (bytes, lambda data: iter([data]))
        )
        with long_request(server):
            busy = server.post("/", line_problem(2))
    assert [(one.status_code, one.json()["code"]) for one in (large, stated, streamed)] == [
        (413, 4)
    ] * 3
    assert (busy.status_code, busy.headers["Retry-After"]) == (503, "1")


def together(server, problems):
    """The replies to requests that are all being read at one moment."""
    barrier, read = threading.Barrier(len(problems)), vroom.read_problem

    def read_together(*arguments):
        barrier.wait(60)
        return read(*arguments)

    with (
        patch.object(vroom, "read_problem", read_together),
        patch.object(dispatcher, "TINY_GATHERING", 60),
        ThreadPoolExecutor(len(problems)) as pool,
    ):  # fmt: skip
        return list(pool.map(lambda problem: server.post("/", problem), problems))


def test_requests_that_arrive_together_share_their_launches(server):
    with patch.object(dispatch, "evolve", wraps=dispatch.evolve) as evolve:
        replies = together(server, list(map(line_problem, (8, 9, 10, 11))))
    assert [one.json()["summary"]["cost"] for one in replies] == [16, 18, 20, 22]
    assert [len(call.args[0].problems) for call in evolve.call_args_list] == [4]


def test_a_fault_in_one_job_fails_only_that_job(server):
    def evolve(pack, *arguments, real=dispatch.evolve):
        if any(len(problem.customers) == 9 for problem in pack.problems):
            raise ZeroDivisionError
        return real(pack, *arguments)

    with patch.object(dispatch, "evolve", evolve):
        replies = together(server, list(map(line_problem, (8, 9, 10, 11))))
    assert [(one.status_code, one.json()["code"]) for one in replies] == [
        (200, 0),
        (500, 1),
        (200, 0),
        (200, 0),
    ]
    assert server.queue == 0


@pytest.mark.slow
def test_with_a_scheduler_the_work_goes_to_dask(tmp_path):
    with (
        local_cluster(tmp_path, 1) as cluster,
        served(tmp_path, scheduler=cluster.address) as server,
        patch.object(dispatch, "evolve", side_effect=AssertionError("searched on the server")),
    ):  # fmt: skip
        assert server.post("/", line_problem(10)).json()["summary"]["cost"] == 20
        assert server.solve(server.create(example=True), time_limit=1)["feasible"]


def test_a_request_that_would_take_too_much_memory_gets_413(server):
    problem = many_profiles(10, 4000)
    for reply in (server.post("/", problem), server.post("/api/plans", {"problem": problem})):
        assert (reply.status_code, "limit of 4 GB" in reply.json()["error"]) == (413, True)


@pytest.mark.parametrize(
    "change",
    [
        {"options": {"t": "4"}},
        {"options": {"l": []}},
        {"vehicles": [{"id": 1, "start_index": 0, "speed_factor": 1e-320}]},
        {"vehicles": [{"id": 1, "start_index": 0, "steps": [{"type": "\ud800"}]}]},
        {"jobs": [{"id": "\ud800", "location_index": 1, "service_per_type": "\ud800"}]},
    ],
)
def test_a_value_of_the_wrong_kind_is_the_clients_fault(server, change):
    assert server.post("/", line_problem(2) | change).status_code == 400


def test_half_a_character_is_refused_where_it_would_be_stored(server):
    ends = {key: {"id": "\ud800", "location_index": 1} for key in ("pickup", "delivery")}
    reply = server.post("/api/plans", {"problem": line_problem(2) | {"shipments": [ends]}})
    plan = f"/api/plans/{server.post('/api/plans', {'example': True}).json()['id']}"
    edit = server.edit(plan, action="add", cells=["\ud800"])
    assert (reply.status_code, edit.status_code) == (400, 422)


@pytest.mark.parametrize(
    ("vehicle", "cost", "duration"),
    [
        ({"speed_factor": 3}, 866, 858),
        ({"speed_factor": 1.5}, 1733, 1742),
        ({"speed_factor": 0.7, "costs": {"per_hour": 1234}}, 1273, 3718),
        ({"speed_factor": 3, "time_window": [0, 30000]}, 858, 858),
        ({"speed_factor": 0.7, "costs": {"per_hour": 1234}, "time_window": [0, 9000]}, 1274, 3718),
        ({"profile": ""}, 2600, 2600),
    ],
)
def test_costs_are_rounded_as_vroom_rounds_them(server, vehicle, cost, duration):
    """The figures are those of pyvroom 1.15.2."""
    problem = line_problem(1) | {"matrices": {"car": {"durations": [[0, 1300], [1300, 0]]}}}
    problem["vehicles"][0] |= vehicle
    summary = server.post("/", problem).json()["summary"]
    assert (summary["cost"], summary["duration"]) == (cost, duration)


def test_vehicles_may_share_an_id(server):
    problem = line_problem(2)
    vehicle = problem["vehicles"][0] | {"max_tasks": 1}
    problem["vehicles"] = [vehicle | {"description": text} for text in "ab"]
    routes = server.post("/", problem).json()["routes"]
    assert [(one["vehicle"], one["description"]) for one in routes] == [(1, "a"), (1, "b")]

"""A mock stands in for a server that misbehaves."""

import json
import time
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs

import numpy as np
import pytest
from helpers import cli
from services import free_port, mock_server

from gpu_cvrp import read
from gpu_cvrp.readers.roads import server

ORDERS = "id,lat,lon,demand\ndepot,60.17,24.94,0\na,60.171,24.94,1\nb,60.173,24.94,1\n"


@pytest.fixture(autouse=True)
def orders(here, monkeypatch):
    monkeypatch.setattr(server, "PAUSES", (0.01, 0.01, 0.01))
    monkeypatch.setattr(server, "REPLY_SECONDS", 1.0)
    (here / "in.csv").write_text(ORDERS)


def street(path, detour=1, island=None):
    """A table in which a thousandth of a degree northward is 100 m."""
    places, query = path.rpartition("/")[2].split("?")
    if "/route/" in path:
        return 400, '{"code": "NoRoute"}'
    north = np.array([float(place.split(",")[1]) for place in places.split(";")])
    sides = parse_qs(query)
    rows, columns = (
        north[list(map(int, sides[k][0].split(";")))] for k in ("sources", "destinations")
    )
    metres = [
        [
            None if (a == island) != (b == island) else round(abs(a - b) * 1e5 * detour)
            for b in columns
        ]
        for a in rows
    ]
    return 200, json.dumps({"code": "Ok", "distances": metres, "durations": metres})


def run(address, *flags):
    return cli("run", "in.csv", "--capacity", 9, "--osrm", address, "--generations", 2, *flags)


def assert_one_clear_line(done, words):
    errors = [line for line in done.err.splitlines() if line.startswith("Error")]
    assert (done.code, done.out, errors) == (2, "", done.err.splitlines()[-1:])
    assert words in errors[0]


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((200, "<html>\nWelcome"), "not as OSRM does"), ((404, ""), "HTTP 404"),
        ((503, "busy"), "keeps answering with HTTP 503"), ((200, "[1]"), "not as OSRM does"),
        ((302, "", ("Location", "/elsewhere")), "HTTP 302"), ((200, b"\xff\x00"), "not as OSRM"),
        ((400, '{"code": "InvalidQuery", "message": "two\\nlines"}'), "InvalidQuery: two lines"),
        ((400, '{"code": "TooBig"}'), "even the smallest"), ((200, '{"code": "Ok"}'), "a table"),
        ((200, '{"code": "Ok", "distances": [[0]], "durations": [[0]]}'), "a table"),
        ((200,
            json.dumps({"code": "Ok"} | dict.fromkeys(["distances", "durations"],
                [[-900] * 3] * 3))), "a table"),
        ((200, "{", ("Content-Length", "99")), "cannot be reached"),
    ],
)  # fmt: skip
def test_nonsense_gives_one_clear_line_and_is_not_kept(answer, words):
    answers = [lambda path: answer]
    with mock_server(lambda path: answers[-1](path)) as address:
        assert_one_clear_line(run(address), words)
        answers.append(street)
        assert run(address, "--json").json[0]["cost"] == 0.6


def test_a_server_that_is_down_or_silent_gives_one_clear_line_with_no_password():
    done = run(f"http://me:secret@127.0.0.1:{free_port()}")
    assert_one_clear_line(done, "cannot be reached")
    assert "secret" not in done.err
    with mock_server(lambda path: time.sleep(3)) as address:
        assert_one_clear_line(run(address), "did not answer within")
    assert_one_clear_line(run("ftp://127.0.0.1"), "--osrm is a server's address")


def test_a_passing_fault_is_tried_again():
    faults = [(429, ""), (502, "")]
    with mock_server(lambda path: faults.pop() if faults else street(path)) as address:
        assert run(address, "--json").json[0]["cost"] == 0.6


def test_an_order_that_cannot_be_reached_is_named():
    with mock_server(lambda path: street(path, island=60.173)) as address:
        done = run(address)
    assert done.code == 1
    assert 'order "b": no road leads' in done.err


def test_a_plan_is_saved_even_if_its_shapes_cannot_be_had():
    with mock_server(street) as address:
        done = run(address, "-o", "plan.html")
    assert (done.code, done.err.count("drawn as straight lines")) == (0, 1)
    assert "joins the stops by straight lines" in Path("plan.html").read_text("utf-8")


def test_the_cache_serves_without_a_server_and_notices_another_map():
    detours = [1]
    with mock_server(lambda path: street(path, detours[-1])) as address:
        read("in.csv", capacity=9, osrm=address)
        detours.append(2)
        Path("in.csv").write_text(ORDERS + "c,60.174,24.94,1\n")
        assert read("in.csv", capacity=9, osrm=address).matrix[0].tolist() == [0, 0.2, 0.6, 0.8]
    assert read("in.csv", capacity=9, osrm=address).matrix[0, 3] == 0.8


def test_a_damaged_cache_costs_only_time(tmp_path):
    with mock_server(street) as address:
        run(address)
        (file,) = (tmp_path / "cache" / "roads").iterdir()
        file.write_bytes(b"junk" * 999)
        assert run(address, "--json").json[0]["cost"] == 0.6
    assert run(address, "--json").json[0]["cost"] == 0.6


def vroom_problem(vehicle=(), **more):
    places = [[24.94, 60.17], [24.94, 60.171]]
    problem = {
        "vehicles": [{"id": 1, "start": places[0], "start_index": 0, **dict(vehicle)}],
        "jobs": [{"id": 1, "location": places[1], "location_index": 1}],
    }
    Path("in.json").write_text(json.dumps(problem | more))
    return "run", "in.json", "--output-format", "vroom", "--osrm"


def test_vrooms_distances_are_fetched_beside_its_own_durations():
    command = vroom_problem({"costs": {"per_km": 1000}}, matrix=[[0, 7], [7, 0]])
    with mock_server(street) as address:
        summary = cli(*command, address).json[0]["summary"]
    assert (summary["duration"], summary["distance"], summary["cost"]) == (7, 100, 107)


def test_a_routing_error_has_vrooms_code_3():
    with mock_server(lambda path: (400, '{"code": "NoSegment"}')) as address:
        assert cli(*vroom_problem(), address).json[0]["code"] == 3


def test_a_profile_is_asked_for_and_not_taken_on_trust():
    paths = []
    with mock_server(lambda path: paths.append(path) or street(path)) as address:
        done = cli(*vroom_problem({"profile": "bike"}), address)
    assert paths[0].startswith("/table/v1/bike/")
    assert "built for" in done.err


def test_a_key_goes_to_the_server_and_into_no_message():
    paths = []
    with mock_server(lambda path: paths.append(path) or (404, "")) as address:
        done = run(f"{address}/?key=secret")
    assert (paths[0].endswith("&key=secret"), "secret" in done.err) == (True, False)


def test_a_server_elsewhere_gets_one_request_a_second_and_our_name(monkeypatch):
    pauses, agents, get = [], [], server.requests.Session.get

    def spy(session, *arguments, **keywords):
        agents.append(session.headers["User-Agent"])
        return get(session, *arguments, **keywords)

    monkeypatch.setattr(server.requests.Session, "get", spy)
    with mock_server(street) as address:
        own = server.Server(address)
        monkeypatch.setattr(server, "_is_loopback", lambda host: False)
        shared, generous = server.Server(address), server.Server(address, rate=20)
        shared._is_local = True  # so that no proxy of this machine is asked
        monkeypatch.setattr(
            server, "time", SimpleNamespace(monotonic=lambda: 5, sleep=pauses.append)
        )
        for one in (own, own, shared, shared):
            one.table(*np.array([[[60.17, 24.94]], [[60.171, 24.94]]]))
    assert (pauses, generous.rate, agents[0].startswith("gpu-cvrp/")) == ([1], 20, True)


@pytest.mark.parametrize("host", ["127.0.0.1.example", "localhost.example", "10.0.0.1"])
def test_only_loopback_counts_as_this_machine(host):
    assert not server._is_loopback(host)


@pytest.mark.xdist_group("day")
def test_each_profile_asks_its_own_server(here):
    (here / "fleet.csv").write_text("name,capacity,profile\nvan,1,car\nbike,1,bicycle\n")
    with mock_server(street) as direct, mock_server(lambda path: street(path, 3)) as winding:
        servers = ["--osrm", f"car={direct}", "--osrm", f"bicycle={winding}"]
        flags = ["run", "in.csv", "--fleet", "fleet.csv", "--generations", 20, "--json"]
        (found,) = cli(*flags, *servers).json
        missing = cli(*flags, *servers[:2])
    assert dict(zip(found["vehicles"], found["routes"], strict=True)) == {
        "van": ["b"],
        "bike": ["a"],
    }
    assert found["cost"] == pytest.approx(0.6 + 3 * 0.2)
    assert missing.code == 2
    assert "bicycle" in missing.err

"""Who gets an answer, and what a request cannot make the server do."""

import pytest
from helpers import ROOT, cli
from serving import line_problem, served

from gpu_cvrp.server import guards

pytestmark = pytest.mark.xdist_group("day")

FRIEND = "https://planning.example"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    with served(folder, token="secret", origins=[FRIEND], hosts=["router.example"]) as client:
        yield client


@pytest.mark.parametrize(
    ("header", "status"),
    [(None, 401), ("Bearer secre", 401), ("Bearer é", 401), ("Bearer secret", 200)],
)
def test_data_needs_the_token(guarded, header, status):
    headers = {"Authorization": header}
    assert guarded.get("/api/plans", headers=headers).status_code == status
    assert guarded.post("/", line_problem(2), headers=headers).status_code == status


def test_the_page_and_the_health_need_no_token(guarded):
    assert [guarded.get(path).status_code for path in guards.PUBLIC] == [200] * len(guards.PUBLIC)


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:3000", 200), ("[::1]", 200), ("router.example", 200), ("other.example", 403),
        ("localhost.other.example", 403), ("other.example@localhost", 403), ("[", 403), ("", 403),
    ],
)  # fmt: skip
def test_a_foreign_host_is_refused(guarded, host, status):
    assert guarded.get("/health", headers={"Host": host}).status_code == status


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "https://other.example"}, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
     {"Sec-Fetch-Site": "cross-site"}],
)  # fmt: skip
def test_another_sites_page_gets_no_answer_and_changes_nothing(server, headers):
    assert server.post("/api/plans", {"example": True}, headers=headers).status_code == 403
    assert server.get("/api/plans", headers=headers).status_code == 403
    assert server.get("/api/plans", headers={"Origin": server.address}).json() == []


def test_a_named_site_may_ask_and_read(guarded):
    asking = {"Origin": FRIEND, "Access-Control-Request-Method": "POST"}
    replies = (
        guarded.ask("OPTIONS", "/", headers=asking),
        guarded.get("/api/plans", headers={"Origin": FRIEND}),
    )
    assert [one.status_code for one in replies] == [200, 401]
    assert all(one.headers["Access-Control-Allow-Origin"] == FRIEND for one in replies)


@pytest.mark.parametrize(
    "key", ["fleet", "depots", "matrix", "durations", "osrm", "initial", "crossover", "tiles"]
)
def test_a_request_can_name_no_file_server_or_code(server, key):
    path = str(ROOT / "data" / "grocer-fleet.csv")
    for body in ({"example": True, "rules": {key: path}}, {"example": True, key: path}):
        assert server.post("/api/plans", body).status_code == 422


def test_a_files_name_and_a_matrix_are_never_opened(server):
    path = str(ROOT / "data" / "bakery.csv")
    named = server.post("/api/plans", {"files": [{"name": path, "text": ""}]})
    assert named.status_code == 400
    assert "is empty" in named.json()["error"]
    assert (
        server.post("/", line_problem(2) | {"matrices": {"car": {"durations": path}}}).status_code
        == 400
    )


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--host", "0.0.0.0"], "--token"),
        (["--allow-origin", "*"], "--allow-origin"),
        (["--osrm", "ftp://x"], "--osrm"),
    ],
)
def test_a_server_that_would_be_unsafe_or_useless_does_not_start(
    flags, named, tmp_path, monkeypatch
):
    monkeypatch.delenv("GPU_CVRP_TOKEN", raising=False)
    done = cli("serve", "--data", tmp_path, "--port", 0, *flags)
    assert done.code == 2
    assert named in done.err


def test_a_port_that_is_taken_is_named(server, tmp_path):
    done = cli("serve", "--data", tmp_path, "--port", server.address.rpartition(":")[2])
    assert done.code == 2
    assert "--port" in done.err

"""Against a real osrm-routed, on the centre of Helsinki."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
import requests
from helpers import ROOT, cli
from services import road_server

from gpu_cvrp import InputError, Instance, solve
from gpu_cvrp.model.problems.metrics import lengths
from gpu_cvrp.readers.roads.server import Server

pytestmark = pytest.mark.xdist_group("rich")

EXAMPLES = ROOT / "docs" / "examples"
DEPOT = "60.17,24.94"
ORDERS = ROOT / "tests" / "inputs" / "helsinki" / "orders.csv"
DAY = [ORDERS, "--fleet", EXAMPLES / "vans.csv", "--depot-at", DEPOT]


@pytest.fixture(scope="module")
def osrm():
    with road_server() as address:
        yield address


@pytest.fixture
def asked(monkeypatch):
    """The number of legs in each request for a table."""
    sizes, table = [], Server.table

    def counted(server, origins, destinations):
        sizes.append(len(origins) * len(destinations))
        return table(server, origins, destinations)

    monkeypatch.setattr(Server, "table", counted)
    return sizes


def town(count):
    """The same first places for any count."""
    points = np.random.default_rng(1).uniform((60.166, 24.938), (60.174, 24.951), (count, 2))
    return (
        pandas.DataFrame(points.round(6), columns=["lat", "lon"])
        .assign(demand=np.arange(count) > 0)
        .astype({"demand": int})
    )


def ask(address, service, points, query):
    places = ";".join(f"{east},{north}" for north, east in points)
    with requests.Session() as session:
        session.trust_env = False
        return session.get(f"{address}/{service}/v1/driving/{places}?{query}", timeout=30).json()


def test_blocks_within_any_limit_give_the_servers_own_table(osrm, asked, tmp_path):
    frame = town(130)
    with road_server("--max-table-size", 200) as generous:
        whole = ask(generous, "table", frame[["lat", "lon"]].values, "annotations=distance")
    expected = np.nan_to_num(np.array(whole["distances"], float), nan=np.inf).clip(0) / 1000
    assert Instance.from_frame(frame, 9, osrm=osrm).matrix == pytest.approx(expected, abs=2e-3)
    assert max(asked) == 100 * 100
    with road_server("--max-table-size", 30) as strict:
        assert Instance.from_frame(frame, 9, osrm=strict).matrix == pytest.approx(
            expected, abs=2e-3
        )


def test_tomorrow_only_new_places_are_asked_for(osrm, asked):
    today = Instance.from_frame(town(120), 9, osrm=osrm)
    asked.clear()
    again = Instance.from_frame(
        pandas.concat([town(120), town(120)[5:9]], ignore_index=True), 9, osrm=osrm
    )
    assert asked == []
    assert np.array_equal(again.matrix[:120, :120], today.matrix)
    tomorrow = Instance.from_frame(town(123), 9, osrm=osrm)
    assert sum(asked) <= 123**2 - 120**2 + 10
    assert np.array_equal(tomorrow.matrix[:120, :120], today.matrix)


def test_a_day_is_planned_timed_and_drawn_on_the_roads(osrm, here):
    flags = [*DAY, "--osrm", osrm, "--generations", 30]
    plan = cli("run", *flags, "--json", "-o", "plan.geojson").json[0]
    assert plan["distance_unit"] == "road km"
    assert all(time.startswith(("08:", "09:", "1")) for route in plan["arrivals"] for time in route)
    features = json.loads(Path("plan.geojson").read_text())["features"]
    lines = [
        one["geometry"]["coordinates"]
        for one in features
        if one["geometry"]["type"] == "LineString"
    ]
    for line, distance, stops in zip(lines, plan["distances"], plan["routes"], strict=True):
        points = np.array(line)[:, ::-1]
        assert len(points) > 3 * len(stops)
        assert lengths("great-circle", points[1:], points[:-1]).sum() == pytest.approx(
            distance, rel=0.02
        )
    assert cli("check", DAY[0], "plan.geojson", *DAY[1:], "--osrm", osrm).code == 0
    assert cli("run", *flags, "-o", "plan.gpx").code == 0
    assert len(ElementTree.parse("plan.gpx").findall("{*}trk")) == len(lines)
    assert "road km" in cli("run", *flags, "-o", "plan.html", "--no-tiles").out
    assert "straight-line" not in Path("plan.html").read_text("utf-8")


def test_a_route_of_more_points_than_the_server_takes_is_drawn_whole(here):
    with road_server("--max-viaroute-size", 4) as strict:
        done = cli("run", *DAY, "--osrm", strict, "--generations", 3, "-o", "a.gpx")
    assert "straight lines" not in done.err
    assert len(ElementTree.parse("a.gpx").findall(".//{*}trkpt")) > 200


def test_an_order_off_the_roads_is_named(osrm, caplog):
    frame = pandas.read_csv(DAY[0]).iloc[:5, [0, 3, 4, 5]]
    frame.iloc[2, 1] = 60.185
    Instance.from_frame(frame, 900, osrm=osrm, depot_at=DEPOT)
    assert f'Far from any road: "{frame.iloc[2, 0]}"' in caplog.text
    frame.iloc[2, 1] = 60.4
    with pytest.raises(InputError, match=f"Far from any road.*{frame.iloc[2, 0]}"):
        Instance.from_frame(frame, 900, osrm=osrm, depot_at=DEPOT)
    lenient = Instance.from_frame(frame, 900, osrm=osrm, depot_at=DEPOT, allow_unserved=True)
    assert np.isinf(lenient.matrix[0]).tolist() == [False] * 3 + [True] + [False] * 2


def test_a_vroom_problem_needs_no_matrix(osrm, here):
    points = pandas.read_csv(DAY[0]).iloc[:4, [3, 4]].values.tolist()
    jobs = [{"id": k, "location": point[::-1]} for k, point in enumerate(points)]
    vehicles = [{"id": 1, "start": [24.94, 60.17], "end": [24.94, 60.17]}]
    Path("in.json").write_text(
        json.dumps({"jobs": jobs, "vehicles": vehicles, "options": {"g": True}})
    )
    assert "--osrm" in cli("run", "in.json").err
    (route,) = cli("run", "in.json", "--osrm", osrm, "--output-format", "vroom").json[0]["routes"]
    path = [step["location"][::-1] for step in route["steps"]]
    (theirs,) = ask(osrm, "route", path, "overview=full&continue_straight=false")["routes"]
    assert route["cost"] == route["duration"] == pytest.approx(theirs["duration"], abs=3)
    assert route["distance"] == pytest.approx(theirs["distance"], abs=5)
    assert route["geometry"][:8] == theirs["geometry"][:8]


def test_a_vroom_problem_keeps_its_own_matrix_and_takes_only_the_shapes(osrm, here):
    problem = {
        "jobs": [{"id": 1, "location": [24.95, 60.168], "location_index": 1}],
        "vehicles": [{"id": 1, "start": [24.94, 60.17], "start_index": 0}],
        "matrix": [[0, 7], [7, 0]], "options": {"g": True},
    }  # fmt: skip
    Path("in.json").write_text(json.dumps(problem))
    (route,) = cli("run", "in.json", "--osrm", osrm, "--output-format", "vroom").json[0]["routes"]
    assert route["cost"] == 7
    assert len(route["geometry"]) > 30


def test_a_service_time_counts_in_the_arrivals(osrm):
    frame = pandas.read_csv(DAY[0]).iloc[:2, [0, 3, 4, 5]]
    options = {"capacity": 900, "depot_at": DEPOT, "osrm": osrm, "service_time": 30}
    ((first, second),) = solve(frame, generations=2, **options).arrivals
    assert 30 < second - first < 40

"""Whatever users stored with a release opens whole."""

import json
import shutil

import numpy as np
import pytest
from day_problems import COURIER, COURIER_FLAGS, courier
from helpers import ROOT, cli
from serving import served

from gpu_cvrp import solve
from gpu_cvrp.readers.roads import store
from gpu_cvrp.readers.roads.server import Server

STORED = ROOT / "tests" / "stored"
GROCER = {"max_stops": 4, "allow_unserved": True, "reload": True}
KINDS = {
    "bakery-*.*",
    "grocer-*.*",
    "cancelled-4.*",
    "cancelled-*.sqlite",
    "columns-*.toml",  # in tests/readers
    "corrections-*.json",  # in tests/maps
    "courier-*.*",
    "day-*.checkpoint",
    "[gh]*.checkpoint",
    "noon-*.checkpoint",
    "rich-*.checkpoint",
    "plans-*.sqlite",
    "roads-*.sqlite",
    "study-*",
    "crossover-*.py",
}


def samples(pattern):
    assert pattern in KINDS
    return pytest.mark.parametrize("sample", sorted(STORED.glob(pattern)), ids=lambda one: one.name)


def test_every_sample_is_of_a_kind_that_is_tested():
    by_kind = [set(STORED.glob(pattern)) for pattern in KINDS]
    assert all(by_kind)
    assert set(STORED.glob("[!_]*")) == set().union(*by_kind)


@samples("bakery-*.*")
def test_a_solution_opens_and_starts_a_search(sample):
    stored = json.loads((STORED / "bakery-1.json").read_text())
    done = cli("check", "bakery", sample, "--json")
    assert (done.code, done.json[0]["routes"]) == (0, stored["routes"])
    assert solve("bakery", initial=sample, generations=0).cost <= stored["cost"]


@samples("[gh]*.checkpoint")
def test_a_checkpoint_resumes_with_its_history(here, sample):
    shutil.copy(sample, "saved")
    with np.load(sample) as file:
        header = json.loads(file["header"].tobytes())
    (history,), settings = header["histories"], {"algorithm": header["settings"]["algorithm"]}
    same = solve("villages-60", checkpoint="saved", generations=header["generation"], **settings)
    assert [list(point) for point in same.history] == history
    later = solve("villages-60", checkpoint="saved", generations=20, **settings)
    assert later.generations == 20
    assert later.cost <= same.cost


@samples("grocer-*.*")
def test_a_rich_solution_opens_with_its_vehicles(sample):
    stored = json.loads((STORED / "grocer-2.json").read_text())
    result = solve("grocer", initial=sample, generations=0, backend="numpy", **GROCER)
    found = result.routes, result.vehicles, result.unserved
    assert found == (stored["routes"], stored["vehicles"], stored["unserved"])


@samples("rich-*.checkpoint")
def test_a_rich_checkpoint_resumes(here, sample):
    shutil.copy(sample, "saved")
    result = solve("grocer", checkpoint="saved", generations=4, backend="numpy", **GROCER)
    assert result.cost == json.loads((STORED / "grocer-2.json").read_text())["cost"]


@samples("courier-*.*")
def test_a_day_opens_with_its_breaks_and_its_locks(here, sample):
    stored = json.loads((STORED / "courier-3.json").read_text())
    solve(courier(), initial=sample, generations=0, backend="numpy").write("again.json")
    result = json.loads((here / "again.json").read_text())
    kept = ["routes", "arrivals", "breaks", "activities", "shipments"]
    assert all(result[key] == stored[key] for key in kept)
    assert result.get("locked") == (None if sample.suffix == ".sol" else ["N3", "N4"])


@samples("cancelled-4.*")
def test_a_plan_opens_with_its_past_and_the_goods_that_come_back(here, sample):
    stored = json.loads((STORED / "cancelled-4.json").read_text())
    rows = (COURIER / "orders.csv").read_text("utf-8").splitlines(keepends=True)
    (here / "in.csv").write_text("".join(row for row in rows if row[:2] != "N2"), "utf-8")
    done = cli("run", "in.csv", *COURIER_FLAGS, "--initial", sample, "--generations", 0, "--json")
    kept = ["routes", "arrivals", "breaks", "now", "leftovers", "locked"]
    assert [done.json[0][key] for key in kept] == [stored[key] for key in kept]


@samples("cancelled-*.sqlite")
def test_the_servers_plans_open_with_the_goods_that_come_back(sample, tmp_path):
    shutil.copy(sample, tmp_path / "plans.sqlite")
    with served(tmp_path) as server:
        (plan,) = server.get("/api/plans").json()
        (leftover,) = server.get(f"/api/plans/{plan['id']}/download/json").json()["leftovers"]
        assert (leftover["id"], leftover["amounts"]) == ("N2", {"load": 70})


@samples("day-*.checkpoint")
def test_a_days_checkpoint_resumes(here, sample):
    shutil.copy(sample, "saved")
    result = solve(
        courier(fewest_vehicles=True), checkpoint="saved", generations=31, backend="numpy"
    )
    assert result.cost == json.loads((STORED / "courier-3.json").read_text())["cost"]


@samples("noon-*.checkpoint")
def test_the_checkpoint_of_a_day_that_is_under_way_resumes(here, sample):
    shutil.copy(sample, "saved")
    earlier = {"initial": STORED / "courier-3.json", "now": "10:30"}
    result = solve(courier(), checkpoint="saved", generations=6, backend="numpy", **earlier)
    assert result.cost == json.loads((STORED / "courier-3.json").read_text())["cost"]


@samples("plans-*.sqlite")
def test_the_servers_plans_open_with_their_history(sample, tmp_path):
    shutil.copy(sample, tmp_path / "plans.sqlite")
    with served(tmp_path) as server:
        paths = [f"/api/plans/{one['id']}" for one in server.get("/api/plans").json()]
        day, problem = (server.get(path).json() for path in paths)
        assert (day["feasible"], day["locked"], day["now"]) == (True, ["N4"], "10:30")
        assert (day["cost"], problem["cost"]) == (pytest.approx(63.403, abs=1e-3), 8)
        assert server.post(f"{paths[0]}/undo").json()["now"] is None


@samples("study-*")
def test_a_study_opens_whole(here, sample):
    shutil.copytree(sample, "out")
    flags = ["--crossover", "ox,scx", "--runs", 3, "--generations", 10, "--output", "out"]
    assert "4 of 4 cells are already" in cli("study", "one-way-25", *flags).err
    costs = [c for path in sample.glob("cells/*") for c in json.loads(path.read_text())["costs"]]
    rows = (here / "out" / "runs.csv").read_text().splitlines()[1:]
    assert sorted(float(row.split(",")[5]) for row in rows) == sorted(costs)


@samples("crossover-*.py")
def test_a_users_crossover_still_runs(sample):
    """tests/cases.py also compiles it for the CPU and for CUDA."""
    settings = {"algorithm": "ga", "crossover": str(sample), "population": 8, "generations": 6}
    result = solve("one-way-25", backend="numpy", **settings)
    assert result.cost < result.history[0].cost


@samples("roads-*.sqlite")
def test_a_cache_of_roads_opens_until_it_expires(sample, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "KEPT_DAYS", 10**6)
    kept = store.Store(Server("127.0.0.1:5000"))
    kept.path, points = tmp_path / "copy", np.array([(60.17, 24.94), (60.171, 24.94)])
    kept.path.write_bytes(sample.read_bytes())
    assert kept.recall(store.keys_of(points)).metres.tolist() == [[0, 120.5], [np.inf, 0]]
    assert len(kept.recall_shapes([points])[0]) == 3
    monkeypatch.setattr(store, "KEPT_DAYS", 0)
    assert np.isnan(kept.recall(store.keys_of(points)).metres).all()

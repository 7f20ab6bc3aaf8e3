"""Files with shipments, breaks and profiles. One small problem is written in each layout."""

import json
from pathlib import Path

import pytest
from helpers import benchmark_files, cli
from vroom_days import checked_rank, generate_day

from gpu_cvrp import InputError, read, solve

pytestmark = pytest.mark.xdist_group("day")

NODES = """0 0 0 0 0 100 0 0 0
1 4 0 6 0 50 1 0 2
2 1 0 -6 0 60 1 1 0
3 2 0 6 0 70 1 0 4
4 5 0 -6 0 80 1 3 0
"""
"""On a line, one shipment goes from 4 to 1 and one from 2 to 5. They do not fit together."""
ALONG = (0, 4, 1, 2, 5)
EDGES = "\n".join(" ".join(str(abs(a - b)) for b in ALONG) for a in ALONG)
LAYOUTS = {
    "li-and-lim.txt": f"2 10 1\n{NODES}",
    "sartori.txt": "NAME: line\nTYPE: PDPTW\nSIZE: 5\nROUTE-TIME: 100\nCAPACITY: 10\n"
    f"NODES\n{NODES}EDGES\n{EDGES}\nEOF\n",
    "pairs.vrp": "NAME: line\nTYPE: PDPTW\nDIMENSION: 5\nVEHICLES: 2\nCAPACITY: 10\n"
    "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 4 0\n3 1 0\n4 2 0\n5 5 0\n"
    "PICKUP_AND_DELIVERY_SECTION\n1 0 0 100 0 0 0\n2 6 0 50 1 0 3\n3 -6 0 60 1 2 0\n"
    "4 6 0 70 1 0 5\n5 -6 0 80 1 4 0\nDEPOT_SECTION\n1\n-1\nEOF\n",
}
TABLES = {
    "two rows": "id,shipment,type,x,y,weight\ndepot,,depot,0,0,\n"
    "a,S,pickup,4,0,6\nb,S,delivery,1,0,-6\nc,T,pickup,2,0,6\nd,T,delivery,5,0,\n",
    "one row": "id,from x,from y,to x,to y,weight\nS,4,0,1,0,6\nT,2,0,5,0,6\n",
}


def written(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_problem(here, name):
    result = solve(read(written(name, LAYOUTS[name])), generations=20)
    result.write("plan.sol")
    assert result.cost == 10
    assert Path("plan.sol").read_text().splitlines()[0] == "Route #1: 3 4 1 2"


@pytest.mark.parametrize("name", TABLES)
def test_each_table_gives_that_problem_too(here, name):
    depot = {"depot_at": (0, 0)} if name == "one row" else {}
    result = solve(read(written("in.csv", TABLES[name]), capacity=10, **depot), generations=20)
    assert list(result.to_frame()["shipment"]) == ["T", "T", "S", "S"]
    assert result.cost == 10


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_file_that_is_cut_off_anywhere_is_refused_or_whole(here, name):
    lines = LAYOUTS[name].splitlines(keepends=True)
    for count in range(1, len(lines) - 1):
        try:
            problem = read(written(name, "".join(lines[:count])))._problem
        except InputError:
            continue
        assert 2 * len(problem.shipments) == len(problem.customers)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("b,S,delivery,1,0,-6\n", "", "S"),
        ("b,S,delivery", "b,S,pickup", "S"),
        ("1,0,-6", "1,0,5", "S"),
        ("weight\n", "weight,max ride time\ndepot2,,,9,9,1,30\n", "ride-time"),
        ("weight\n", "weight,soft window end\ndepot2,,,9,9,1,30\n", "soft time windows"),
        ("weight\n", "weight,traffic factor\ndepot2,,,9,9,1,2\n", "time-dependent"),
    ],
)
def test_what_cannot_be_planned_is_named(here, old, new, named):
    done = cli("run", written("in.csv", TABLES["two rows"].replace(old, new)), "--capacity", 10)
    assert done.code == 2
    assert named in done.err.splitlines()[-1]


def test_periodic_routing_is_refused_by_name(here):
    text = "1 2 1 2\n0 9\n0 9\n0 0 0 0 0 0 0\n1 3 4 0 1 1 2 1 2\n"
    with pytest.raises(InputError, match="periodic routing"):
        read(written("in.txt", text))


def test_cordeaus_customers_may_bar_a_type_of_vehicle(here):
    text = "3 1 2 2\n0 9\n0 9\n0 0 0 0 0 0 0\n1 3 4 0 1 1 1 2\n2 3 4 0 1 1 1 1\n"
    result = solve(read(written("in.txt", text)), generations=10)
    assert dict(zip(result.vehicles, result.routes, strict=True)) == {"type 1": [1], "type 2": [2]}


def test_the_published_solutions_have_their_published_costs():
    for path in benchmark_files("*.sol", beside="shipments"):
        found = cli("check", path.with_suffix(".txt"), path, "--fewest-vehicles", "--json").json[0]
        assert found["feasible"]
        assert found["cost"] == pytest.approx(found["best_known"], abs=0.01)


@pytest.mark.parametrize(("tasks", "seed"), [*((8, seed) for seed in range(12)), (60, 2), (60, 3)])
def test_a_reply_with_every_feature_passes_a_checker_of_its_own(here, tasks, seed):
    problem = generate_day(tasks, seed)
    written("in.json", json.dumps(problem))
    (reply,) = cli("run", "in.json", "--generations", 20, "--output-format", "vroom").json
    assert checked_rank(problem, reply)[1] == reply["summary"]["unassigned"] < tasks
    reply["routes"][0]["steps"][1]["service"] += 60
    with pytest.raises(AssertionError):
        checked_rank(problem, reply)


def test_vrooms_steps_start_the_search(here):
    problem = {
        "jobs": [{"id": k, "location_index": k} for k in (1, 2, 3)],
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
        "matrices": {"car": {"durations": [[abs(a - b) for b in range(4)] for a in range(4)]}},
    }
    problem["vehicles"][0]["steps"] = [{"type": "job", "id": k} for k in (2, 1, 3)]
    instance = read(written("in.json", json.dumps(problem)))
    assert solve(instance, generations=0).routes == [[2, 1, 3]]
    assert solve(instance, generations=10).cost == 6


@pytest.mark.parametrize(("title", "is_a_shipment"), [("shipment", True), ("order", False)])
def test_two_ends_at_one_place_keep_their_order_or_are_said_to_be_no_shipment(
    here, title, is_a_shipment
):
    rows = ["depot,,depot,0,0,", "b,S,delivery,4,0,6", "a,S,pickup,4,0,6"]
    rows += [] if is_a_shipment else ["c,T,pickup,2,0,1", "d,T,delivery,3,0,1"]
    Path("in.csv").write_text("\n".join([f"id,{title},type,x,y,weight", *rows, ""]))
    done = cli("run", "in.csv", "--capacity", 10, "--generations", 20, "--json")
    assert (done.json[0]["routes"] == [["a", "b"]]) == is_a_shipment
    assert ('"S" are at one place' in done.err) != is_a_shipment


@pytest.mark.parametrize("title", ["Overtime after (h)", "Überstunden ab", "OT after (hours)"])
@pytest.mark.parametrize("cell", ["8", "16:00"])
def test_a_time_after_which_overtime_begins_is_no_shift(here, title, cell):
    Path("in.csv").write_text("id,x,y,weight\ndepot,0,0,\na,1,1,1\n")
    Path("fleet.csv").write_text(f"name,capacity,{title}\nvan,10,{cell}\n", "utf-8")
    done = cli("run", "in.csv", "--fleet", "fleet.csv", "--speed", 30)
    assert (done.code, title in done.err) == (2, True)

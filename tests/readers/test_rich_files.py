"""PyVRP's dialect, Solomon's text and VROOM's JSON."""

import io
import json

import pytest
from helpers import ROOT, benchmark_files, cli

from gpu_cvrp import InputError, read, solve
from gpu_cvrp.readers.plans.checking import audit

pytestmark = pytest.mark.xdist_group("rich")

VROOM = ROOT / "tests" / "inputs" / "rich-vroom" / "problem.json"
DIALECT = """TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 100 0
3 97 4
4 94 8
DEMAND_SECTION
1 0
2 0
3 4
4 4
CAPACITY_SECTION
1 9
2 9
3 4
TIME_WINDOW_SECTION
1 0 999
2 0 999
3 0 5
4 0 999
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
VEHICLES_RELOAD_DEPOT_SECTION
3 2
DEPOT_SECTION
1
2
EOF
"""
SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0    0     0     0    99     0
    1      1    1     1     5     6    10
    2      1    2     1     5     6    10
"""


def test_a_sol_file_numbers_routes_by_vehicle_and_holds_the_reloads(here):
    (here / "in.vrp").write_text(DIALECT)
    solve("in.vrp").write("out.sol")
    assert (here / "out.sol").read_text() == "Route #1:\nRoute #2:\nRoute #3: 2 1 3\nCost 30\n"
    (here / "out.sol").write_text("Route #1: 2 3\n")
    assert (
        'arrives at "3" at 97, after the latest time of 5' in cli("check", "in.vrp", "out.sol").out
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 4\nTIME", "TIME", "2 of 3 vehicles"),
        ("3 2\nVEHICLES_R", "3 3\nVEHICLES_R", '"3" is not a depot'),
        ("3 0 5", "3 6 5", "before it begins"), ("VEHICLES: 3", "VEHICLES: 2", "not among the 2"),
        ("VEHICLES_RELOAD_DEPOT", "PICKUP_AND_DELIVERY", "cannot go with TIME_WINDOW_SECTION"),
    ],
)  # fmt: skip
def test_a_fault_in_the_dialect_is_named(here, old, new, words):
    (here / "in.vrp").write_text(DIALECT.replace(old, new))
    with pytest.raises(InputError, match=words):
        read("in.vrp")


def test_solomons_text_is_told_by_its_content(here):
    (here / "in.txt").write_text(SOLOMON)
    assert solve("in.txt", rounding="tenths-down").cost == 2 * 1.4 + 2 * 2.2
    (here / "in.txt").write_text(SOLOMON[:-7])
    with pytest.raises(InputError, match="line 12"):
        read("in.txt")


def test_the_published_solutions_have_the_catalogues_costs():
    for path in benchmark_files("*.sol", "rich"):
        if (source := path.with_suffix(".vrp")).exists():
            rounding = (
                "tenths-down" if path.parent.name in ("VRPTW", "PCVRPTW", "MTVRPTWR") else "none"
            )
            verdict = audit(str(source), path, {"rounding": rounding})
            assert (verdict["violations"], verdict["gap"]) == ([], pytest.approx(0, abs=2e-3)), path


def test_vrooms_reply_adds_up_and_can_be_checked(here):
    flags = ["--generations", 50, "--output-format", "vroom"]
    (reply,) = cli("run", VROOM, *flags).json
    problem = json.loads(VROOM.read_text())
    assert (reply["code"], reply["summary"]["cost"], reply["unassigned"]) == (0, 7810, [])
    durations, jobs = problem["matrices"]["car"]["durations"], {j["id"]: j for j in problem["jobs"]}
    for route in reply["routes"]:
        for last, step in zip(route["steps"], route["steps"][1:], strict=False):
            leg = durations[last["location_index"]][step["location_index"]]
            assert step["arrival"] == last["arrival"] + last["waiting_time"] + last["service"] + leg
            begins, windows = step["arrival"] + step["waiting_time"], jobs.get(step.get("id"), {})
            assert any(a <= begins <= b for a, b in windows.get("time_windows", [(0, 9000)]))
        assert route["steps"][0]["load"] == route["delivery"]
        assert route["steps"][-1]["load"] == [0, 0]
    assert cli("run", VROOM, *flags, "-o", "reply.json").code == 0
    assert cli("check", VROOM, "reply.json", "--json").json[0]["cost"] == 7810


def small_vroom(here, job=(), vehicle=(), **more):
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "capacity": [2], **dict(vehicle)}],
        "jobs": [
            {"id": 1, "location_index": 1, "delivery": [1]},
            {"id": 2, "location_index": 1, "delivery": [1]},
            {"id": 3, "location_index": 2, "delivery": [2], **dict(job)},
        ],
        "matrices": {"car": {"durations": [[0, 10, 90]] * 3, "distances": [[0, 1000, 3000]] * 3}},
    }  # fmt: skip
    (here / "in.json").write_text(json.dumps(problem | more))
    return "in.json"


def test_vroom_serves_by_priority_then_by_number_at_its_own_costs(here):
    assert solve(small_vroom(here)).unserved == [3]
    result = solve(
        small_vroom(here, {"priority": 1}, {"costs": {"fixed": 7, "per_hour": 7200, "per_km": 2}})
    )
    assert (result.unserved, result.cost) == ([1, 2], 7 + 2 * 90 + 2 * 3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"shipments": [{}]}, "shipment number 1"), ({"job": {"setup": -5}}, "setup"),
        ({"vehicle": {"breaks": [{}]}}, "break number 1"),
        ({"vehicle": {"speed_factor": 0}}, "speed_factor"),
        ({"options": {"c": True}}, "plan mode"),
        ({"vehicle": {"costs": {"per_hour": 10**400}}}, "per_hour must be a number from 0"),
        ({"job": {"location_index": 3}}, "0 to 2"),
        ({"job": {"delivery": [1, 1]}}, "one for each load"), ({"matrices": {}}, '"durations"'),
        ({"job": {"id": 2}}, "repeated"), ({"options": {"g": True}}, "geometry"),
    ],
)  # fmt: skip
def test_a_vroom_key_that_cannot_be_honoured_is_named(here, change, words):
    with pytest.raises(InputError, match=words):
        read(small_vroom(here, **change))


def reply_to(source, *flags):
    done = cli("run", source, "--output-format", "vroom", *flags)
    assert done.code == 0, done.err
    return done.json[0], done.err


@pytest.mark.parametrize("end", ["start_index", "end_index"])
def test_an_open_route_has_a_start_and_an_end_step_as_in_vroom(here, end):
    vehicle = {"start_index": None, end: 0, "capacity": [4]}
    (route,) = reply_to(small_vroom(here, {"service": 7}, vehicle))[0]["routes"]
    first, *jobs, last = route["steps"]
    assert [step["type"] for step in route["steps"]] == ["start", "job", "job", "job", "end"]
    step, job = (last, jobs[-1]) if end == "start_index" else (first, jobs[0])
    assert (step["location_index"], step["service"]) == (job["location_index"], 0)
    assert last["arrival"] - first["arrival"] == route["duration"] + 7


@pytest.mark.parametrize(
    "change",
    [
        {"meta": {"by": "a script"}}, {"options": {"l": 0.1, "t": 4, "x": 5, "c": False}},
        {"job": {"id": 3.0, "location_index": 2.0}},
        {"vehicle": {"start": [900, 700]}, "job": {"location": [500, 700]}},
    ],
)  # fmt: skip
def test_what_vroom_accepts_is_accepted(here, change):
    reply, _ = reply_to(small_vroom(here, **change))
    assert (reply["summary"]["cost"], reply["unassigned"][0]["id"]) == (20, 3)


def test_an_unknown_key_and_an_ignored_amount_are_named(here):
    job = {"skill": [1], "delivery": None, "amount": [9], "pickup": [1]}
    reply, said = reply_to(small_vroom(here, job))
    assert reply["unassigned"] == []
    assert 'Did you mean "skills"' in said
    assert '"amount" is ignored' in said


def test_the_option_l_is_the_time_limit_unless_the_user_names_one(here):
    source = small_vroom(here, options={"l": 0.05})
    assert solve(source).stopped_by == "time_limit"
    assert solve(source, generations=2).generations == 2


def test_beside_a_matrix_of_costs_the_distances_are_only_reported(here):
    matrices = {"durations": [[0, 10, 90]] * 3, "costs": [[0, 1, 2]] * 3}
    matrices["distances"] = [[0, 1000, 3000]] * 3
    source = small_vroom(here, vehicle={"costs": {"per_km": 5}}, matrices={"car": matrices})
    assert [reply_to(source)[0]["summary"][key] for key in ("cost", "distance")] == [2, 2000]


@pytest.mark.parametrize("costs", [{}, {"fixed": 500}, {"per_km": 1000}])
def test_where_time_is_free_the_quicker_plan_wins(here, costs):
    places = [0, 3, 11, 1, 7, 5, 9, 2, 12, 4, 8, 6, 10]
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "costs": {"per_hour": 0} | costs}],
        "jobs": [{"id": k, "location_index": k} for k in range(1, 13)],
        "matrices": {"car": {
            "durations": [[60 * abs(a - b) for b in places] for a in places],
            "distances": [[1000] * 13] * 13,
        }},
    }  # fmt: skip
    (here / "in.json").write_text(json.dumps(problem))
    assert reply_to("in.json")[0]["summary"]["duration"] == 60 * 12


def test_a_problem_may_come_from_standard_input_and_begin_with_a_comment(monkeypatch):
    text = "// Monday's jobs\n" + VROOM.read_text()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    assert reply_to("-", "--generations", 50)[0]["summary"]["cost"] == 7810


def test_the_dialect_may_call_its_deliveries_linehauls_or_have_none(here):
    (here / "in.vrp").write_text(DIALECT.replace("DEMAND_", "LINEHAUL_"))
    assert read("in.vrp").demands.tolist() == [0, 0, 4, 4]
    (here / "in.vrp").write_text(DIALECT.replace("DEMAND_SECTION\n1 0\n2 0\n3 4\n4 4\n", ""))
    assert solve("in.vrp").routes == [[3, 4]]

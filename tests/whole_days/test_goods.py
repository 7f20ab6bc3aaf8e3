"""What is aboard stays aboard. The van carries 10, and drives a kilometre in two minutes."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from day_problems import COURIER, COURIER_FLAGS
from helpers import ROOT, cli

pytestmark = [pytest.mark.xdist_group("day"), pytest.mark.usefixtures("here")]

FLAGS = ["--speed", 30, "--capacity", 10, "--vehicles", 1, "--shift", "08:00-17:00"]
ROWS = {
    "A": "A,delivery,10,0,2,08:00-08:30,10",
    "B": "B,delivery,20,0,8,10:00-11:00,10",
    "N": "N,pickup,12,0,5,08:30-09:30,5",
    "S": "S,pickup,11,0,2,,5",
}
FORMATS = ["json", "csv", "xlsx", "geojson"]


def run(names, *flags, **rows):
    lines = ["id,type,x,y,weight,window,service", "D,depot,0,0,,,"]
    Path("in.csv").write_text("\n".join([*lines, *((ROWS | rows)[one] for one in names), ""]))
    return cli("run", "in.csv", *FLAGS, "--generations", 30, "--json", *flags)


def again(names, plan, now, *flags, **rows):
    return run(names, "--initial", plan, "--now", now, "--allow-unserved", *flags, **rows)


def leftovers(done):
    return {one["id"]: sum(one["amounts"].values()) for one in done.json[0]["leftovers"]}


@pytest.mark.parametrize("form", FORMATS)
def test_a_cancelled_orders_goods_take_room_through_any_number_of_plans(form):
    run("AB", "-o", f"0.{form}")
    for at, now in enumerate(("08:25", "08:30", "08:35")):
        done = again("ANS", f"{at}.{form}", now, "-o", f"{at + 1}.{form}")
        assert (done.json[0]["unserved"], leftovers(done)) == (["N"], {"B": 8})
        assert 'brings back the goods of "B"' in done.err


def test_an_order_that_is_taken_back_is_still_aboard():
    run("AB", "-o", "plan.json")
    assert leftovers(again("A", "plan.json", "08:25", "-o", "noon.json")) == {"B": 8}
    done = again("AB", "noon.json", "08:30")
    assert (done.json[0]["routes"], leftovers(done)) == ([["A", "B"]], {})


def test_what_an_order_has_shrunk_by_comes_back():
    run("AB", "-o", "plan.csv")
    done = again("ABN", "plan.csv", "08:25", B=ROWS["B"].replace(",8,", ",3,"))
    assert (done.json[0]["unserved"], leftovers(done)) == (["N"], {"B": 5})


def test_an_unserved_orders_goods_go_to_no_other_van():
    run("AB", "-o", "plan.json")
    too_soon = ROWS["B"].replace("10:00-11:00", "08:00-08:05")
    assert leftovers(again("AB", "plan.json", "08:25", "-o", "noon.json", B=too_soon)) == {"B": 8}
    done = again("AB", "noon.json", "08:30", "--vehicles", 2)
    assert done.json[0]["routes"] == [["A", "B"]]


def test_goods_that_are_back_at_the_depot_free_their_room():
    run("AB", "-o", "plan.json")
    done = again("AN", "plan.json", "08:25", "--reload", N=ROWS["N"].replace("09:30", "12:00"))
    assert done.json[0]["routes"] == [["A", "D", "N"]]
    assert done.json[0]["leftovers"][0]["back"] == "09:00"


def test_a_van_whose_orders_are_all_cancelled_is_away_until_it_is_back():
    morning = run("AB", "-o", "0.csv").json[0]
    for at, now in enumerate(("08:25", "09:00")):
        done = again("S", f"{at}.csv", now, "-o", f"{at + 1}.csv")
        assert done.json[0]["leaves"][0] >= morning["returns"][0] == "10:50"
        assert leftovers(done) == {"A": 2, "B": 8}


def test_a_van_passes_a_pickup_for_which_cancelled_goods_leave_no_room():
    late = ROWS["N"].replace("08:30-09:30", "11:00-12:00")
    assert run("ABN", "-o", "plan.json", N=late).json[0]["routes"] == [["A", "B", "N"]]
    assert again("AN", "plan.json", "09:00", N=late).json[0]["unserved"] == ["N"]


@pytest.mark.parametrize("form", FORMATS)
def test_the_check_counts_the_goods_that_a_plan_brings_back(form):
    run("AB", "-o", "plan.json")
    again("AS", "plan.json", "08:25", "-o", f"noon.{form}")
    assert cli("check", "in.csv", f"noon.{form}", *FLAGS).code == 0
    Path("in.csv").write_text(Path("in.csv").read_text().replace("11,0,2", "11,0,3"))
    assert "carries 11" in cli("check", "in.csv", f"noon.{form}", *FLAGS).out


def test_a_plan_that_is_only_written_anew_keeps_its_goods_and_shows_them_to_its_driver():
    run("AB", "-o", "plan.json")
    again("AS", "plan.json", "08:25", "-o", "noon.csv")
    run("AS", "--initial", "noon.csv", "--generations", 0, "-o", "noon.xlsx", "-o", "noon.html")
    sheet = openpyxl.load_workbook("noon.xlsx")["Route 1"]
    assert "Bring back weight 8 (B)" in list(sheet.values)[-1]
    assert "Bring back weight 8 (B)" in Path("noon.html").read_text("utf-8")
    assert "--now" in run("AS", "--initial", "noon.xlsx").err


@pytest.mark.parametrize("form", FORMATS)
def test_a_plan_of_version_3_tells_the_goods_of_a_cancelled_order(form):
    """At 09:30 the first van has N1 and N2 aboard. GeoJSON has no amounts, and says so."""
    rows = (COURIER / "orders.csv").read_text("utf-8").splitlines(keepends=True)
    Path("in.csv").write_text("".join(row for row in rows if not row.startswith("N2")), "utf-8")
    shutil.copy(ROOT / "tests" / "stored" / f"courier-3.{form}", plan := f"plan.{form}")
    earlier = ["--initial", plan, "--now", "09:30", "--generations", 5, "--json"]
    done = cli("run", "in.csv", *COURIER_FLAGS, *earlier)
    assert leftovers(done) == ({} if form == "geojson" else {"N2": 70})
    assert ("does not give all the goods" in done.err) == (form == "geojson")


def test_a_reply_of_vrooms_tells_the_goods_of_a_cancelled_job():
    jobs = [{"id": k, "location_index": k, "delivery": [4]} for k in (1, 2)]
    jobs[0]["time_windows"] = [[0, 10]]
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [8]}],
        "matrices": {"car": {"durations": [[0, 10, 20], [10, 0, 10], [20, 10, 0]]}},
    }
    flags = ["--generations", 5, "--output-format", "vroom", "-o", "reply.json"]
    Path("in.json").write_text(json.dumps(problem | {"jobs": jobs}))
    cli("run", "in.json", *flags)
    jobs[1] = {"id": 3, "location_index": 2, "pickup": [5]}
    Path("in.json").write_text(json.dumps(problem | {"jobs": jobs}))
    for now in (5, 6):
        Path("reply.json").replace("earlier.json")
        assert cli("run", "in.json", *flags, "--initial", "earlier.json", "--now", now).code == 0
        assert [one["id"] for one in json.loads(Path("reply.json").read_text())["unassigned"]] == [
            3
        ]

"""A whole day through the commands and the Python interface."""

import json
import shutil
from dataclasses import replace

import pandas
import pytest
from day_problems import COURIER, COURIER_FLAGS, courier, random_day
from helpers import ROOT, cli

from gpu_cvrp import Break, Depot, Instance, Order, Shipment, Vehicle, solve, solve_many

pytestmark = pytest.mark.xdist_group("day")

MORNING = ROOT / "tests" / "stored" / "courier-3.json"
NEW_PICKUP = "N8,Kiosk,,pickup,53.5880,10.0500,20,,5,\n"


@pytest.fixture
def plan(here):
    """The stored plan without its locks, and the orders in a file that a test may change."""
    shutil.copy(COURIER / "orders.csv", "orders.csv")
    return {key: value for key, value in json.loads(MORNING.read_text()).items() if key != "locked"}


def saved(plan, name="plan.json"):
    with open(name, "w") as file:
        json.dump(plan, file)
    return name


def run(*flags):
    return cli("run", "orders.csv", *COURIER_FLAGS, "--generations", 40, *flags)


def check(path, *flags):
    return cli("check", "orders.csv", path, *COURIER_FLAGS, *flags)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".geojson", ".sol"])
def test_every_format_passes_the_check_at_the_same_cost(plan, suffix):
    done = run("--json", "--output", f"plan{suffix}")
    checked = check(f"plan{suffix}", "--json")
    assert (done.code, checked.code) == (0, 0)
    for key in ("cost", "routes"):
        assert checked.json[0][key] == done.json[0][key]


def test_the_table_shows_breaks_reloads_and_ends_as_what_they_are():
    frame = solve(courier(), initial=MORNING, generations=0).to_frame()
    activities = dict(zip(frame["id"], frame["activity"], strict=True))
    assert [activities[one] for one in ("N1", "P1", "D1", "depot", "break")] == [
        "order", "pickup", "delivery", "reload", "break",
    ]  # fmt: skip
    assert list(frame.loc[frame["shipment"] == "S2", "id"]) == ["P2", "D2"]


@pytest.mark.parametrize(
    "second_route", [["D1", "P1", "N5"], ["P1", "N5"], ["P1", "depot", "D1", "N5"]]
)
def test_a_shipment_that_is_reversed_halved_or_reloaded_fails_the_check(plan, second_route):
    given = {"routes": [plan["routes"][0], second_route], "vehicles": plan["vehicles"]}
    done = check(saved(given))
    assert done.code == 1
    assert "S1" in done.out + done.err


def test_a_new_order_changes_nobodys_past_and_the_run_says_who_gets_it(plan, here):
    with (here / "orders.csv").open("a") as file:
        file.write(NEW_PICKUP)
    earlier = ["--initial", saved(plan), "--now", "10:30"]
    done = run(*earlier, "--output", "noon.json")
    noon = json.loads((here / "noon.json").read_text())
    assert noon["routes"][0][:3] == plan["routes"][0][:3]
    assert noon["arrivals"][0][:3] == plan["arrivals"][0][:3]
    assert (noon["routes"][1][0], noon["arrivals"][1][0]) == ("P1", plan["arrivals"][1][0])
    assert 'Changed for van (route 2): gets "N8"' in done.out
    assert check("noon.json", *earlier).code == 0


def test_the_check_notices_a_changed_past(plan):
    first, second = plan["routes"]
    later = {"routes": [[first[0], first[2], first[1], *first[3:]], second]}
    loose = (COURIER / "orders.csv").read_text().replace("08:00-10:00", "08:00-12:00")
    with open("orders.csv", "w") as file:
        file.write(loose)
    assert check(saved(later, "later.json")).code == 0
    assert check("later.json", "--initial", saved(plan), "--now", "11:00").code == 1


def test_locks_that_cannot_hold_are_named_with_their_rule(plan):
    given = {"routes": [["N4", "N1"]], "vehicles": ["van"], "locked": ["N4", "N1"]}
    done = run("--initial", saved(given))
    assert done.code == 1
    assert all(word in done.err for word in ("cannot hold", "N1", "10:00"))


def test_a_locked_route_takes_no_other_stop(plan):
    given = {"routes": [["N6", "N4"]], "vehicles": ["van"], "locked_routes": [1]}
    done = run("--initial", saved(given), "--allow-unserved", "--json")
    assert ["N6", "N4"] in done.json[0]["routes"]


def test_customers_with_new_ids_keep_their_driver(plan):
    free = run("--json").json[0]
    frame = pandas.read_csv("orders.csv")
    frame["id"] = frame["id"].str.replace("N", "M")
    frame.to_csv("orders.csv", index=False)
    plan["routes"][1].append(plan["routes"][0].pop())
    plan["locations"][1].append(plan["locations"][0].pop())
    yesterday = saved({key: plan[key] for key in ("routes", "vehicles", "locations")})
    kept = run("--keep-drivers", yesterday, "--change-cost", 100, "--json").json[0]
    assert [{"M5", "M6"} <= set(route) for route in kept["routes"]].count(True) == 1
    assert kept["cost"] > free["cost"]
    cheap = run("--keep-drivers", yesterday, "--change-cost", 0, "--json").json[0]
    assert cheap["cost"] == pytest.approx(free["cost"])


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--now", "10:30"], "--initial"),
        (["--change-cost", 3], "--keep-drivers"),
        (["--break", "lunch"], "11:30-12:30=45"),
        (["--setup-time", -1], "--setup-time"),
        (["--fewest-vehicles", "--target", 50], "--target"),
        (["--initial", MORNING, "--now", "soon"], "--now"),
    ],
)
def test_a_flag_that_cannot_work_is_named(plan, flags, named):
    done = run(*flags)
    assert done.code == 2
    assert named in done.err


@pytest.mark.parametrize("budget", [{"generations": 200}, {"time_limit": 2}])
def test_the_fewest_vehicles_are_sought_under_either_budget(budget):
    """Six full vans carry these loads, and a greedy start needs more."""
    loads = [51, 26, 23] * 4 + [27, 27, 23, 23] * 2
    orders = [Order(at, (at % 7, at // 7), delivery=load) for at, load in enumerate(loads, 1)]
    fleet, depots = [Vehicle(count=None, capacity=100)], [Depot(0, (3, 1))]
    instance = Instance.from_records(orders, fleet, depots, fewest_vehicles=True)
    assert len(solve(instance, **budget).routes) == 6


def test_a_run_resumed_from_a_checkpoint_equals_one_without_a_break(here):
    instance = random_day(2, 40, ["shipments", "windows", "fewest", "unserved"], (15, 20)).instance
    settings = {"steps": 20, "schedule": "0:40"}
    solve(instance, generations=17, checkpoint="saved", **settings)
    resumed = solve(instance, generations=40, checkpoint="saved", **settings)
    assert resumed.routes == solve(instance, generations=40, **settings).routes


def test_a_batch_gives_each_day_the_routes_that_it_gets_alone():
    instances = [courier(), courier(fewest_vehicles=True), courier(setup_time=1), "grocer"]
    together = solve_many(instances, generations=10)
    assert [one.routes for one in together] == [
        solve(one, generations=10).routes for one in instances
    ]


def test_balancing_keeps_a_days_rules(plan):
    assert run("--balance", "--output", "even.json").code == 0
    assert check("even.json").code == 0


def test_a_break_interrupts_a_drive_but_not_a_service():
    def arrival(service):
        orders = [
            Order("a", (10, 0), windows=[(10, 10)], service=service),
            Order("b", (40, 0), windows=[(40, 200)]),
        ]
        van = Vehicle(capacity=1, breaks=[Break(15, [(20, 30)])])
        instance = Instance.from_records(orders, [van], [Depot(0, (0, 0))], allow_unserved=True)
        result = solve(instance, generations=20)
        return result.arrivals[0][-1], result.unserved

    assert arrival(5) == (10 + 5 + 30 + 15, [])
    assert len(arrival(25)[1]) == 1


def test_a_shipment_is_left_out_whole_and_with_a_reason():
    heavy = Shipment("piano", (1, 0), (2, 0), amount=9)
    orders = [heavy, replace(heavy, id="stool", amount=1)]
    instance = Instance.from_records(
        orders, [Vehicle(capacity=5)], [Depot(0, (0, 0))], allow_unserved=True
    )
    result = solve(instance, generations=10)
    assert result.routes == [["stool pickup", "stool delivery"]]
    assert result.unserved == ["piano pickup", "piano delivery"]
    assert all(result.reasons)

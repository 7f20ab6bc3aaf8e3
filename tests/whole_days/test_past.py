"""The past is a fact, and customers keep their drivers. A kilometre takes two minutes."""

from pathlib import Path

import pytest
from helpers import ROOT, cli

pytestmark = pytest.mark.xdist_group("day")

INPUTS = ROOT / "tests" / "inputs"
ONE_VAN = ["--speed", 30, "--capacity", 10, "--vehicles", 1, "--generations", 50, "--json"]


def run(folder, *flags):
    files = INPUTS / folder
    return cli("run", files / "orders.csv", *ONE_VAN, "--initial", files / "plan.csv", *flags)


def breaks_in(done):
    return [(one["begins"], one["ends"]) for one in done.json[0]["breaks"][0]]


def test_no_break_is_invented_on_a_drive_that_has_begun():
    done = run(
        "past-break", "--shift", "08:00-17:00", "--break", "10:00-12:00=40", "--now", "10:50"
    )
    assert done.json[0]["arrivals"][0][:2] == ["10:30", "11:00"]
    assert done.json[0]["departures"][0][:2] == ["10:40", "11:45"]
    ((begins, _),) = breaks_in(done)
    assert "11:45" <= begins <= "12:00"


def test_a_break_that_was_passed_over_is_taken_at_the_next_chance_and_only_once(here):
    flags = ["--shift", "08:00-18:00", "--break", "12:00-12:45"]
    done = run("wrong-break-lost", *flags, "-o", "noon.csv", "--now", "11:40")
    assert (breaks_in(done), "taken at 12:05" in done.err) == ([("12:05", "12:50")], True)
    later = run("wrong-break-lost", *flags, "--now", "13:30", "--initial", "noon.csv")
    assert (breaks_in(later), later.json[0]["overdue_breaks"]) == ([("12:05", "12:50")], [])


def test_a_break_that_would_end_the_shift_too_late_is_reported_as_missed():
    """Without it the van is home at 16:05."""
    flags = ["--shift", "08:00-16:10", "--break", "12:00-12:45", "--now", "11:40"]
    done = run("wrong-break-lost", *flags)
    assert (done.code, breaks_in(done), "is missed" in done.err) == (0, [], True)
    assert done.json[0]["overdue_breaks"][0]["begins"] is None


def test_real_times_after_a_window_or_too_good_to_be_true_are_named(here):
    Path("plan.csv").write_text(
        "route,stop,id,arrival,departure\n1,1,A,10:50,11:00\n1,2,B,11:02,11:07\n"
    )
    done = run("past-break", "--shift", "08:00-17:00", "--now", "11:05", "--initial", "plan.csv")
    assert 'miss the window of "A"' in done.err
    assert 'reached "B" sooner' in done.err


def test_a_route_that_meets_a_window_just_as_it_closes_is_kept(here):
    rows = ["id,type,x,y,weight,window,service", "D,depot,0,0,,,", "A,delivery,3,7,1,,5"]
    rows += ["B,delivery,9,11,1,,5", "C,delivery,14,4,1,09:30-10:00,5"]
    rows += ["E,delivery,11,-3,1,13:00-14:00,5", "N,pickup,5,-3,1,,5"]
    flags = [*ONE_VAN, "--speed", 31, "--shift", "08:00-17:00"]
    Path("in.csv").write_text("\n".join([*rows[:-1], ""]))
    assert cli("run", "in.csv", *flags, "-o", "plan.json").json[0]["arrivals"][0][2] == "10:00"
    Path("in.csv").write_text("\n".join([*rows, ""]))
    done = cli("run", "in.csv", *flags, "--initial", "plan.json", "--now", "09:10")
    assert done.json[0]["routes"] == [["A", "B", "C", "E", "N"]]


@pytest.mark.parametrize("new_ids", [False, True])
def test_each_order_at_a_door_that_two_vans_served_keeps_its_van(here, new_ids):
    folder = INPUTS / "keep-drivers"
    orders = (folder / "orders.csv").read_text()
    Path("in.csv").write_text(orders.replace("A,", "a,").replace("B,", "b,") if new_ids else orders)
    flags = ["--fleet", folder / "fleet.csv", "--keep-drivers", folder / "plan.csv"]
    plan = cli("run", "in.csv", *flags, "--change-cost", 1000, "--generations", 50, "--json").json[
        0
    ]
    stops = (sorted(map(str.upper, route)) for route in plan["routes"])
    assert dict(zip(plan["vehicles"], stops, strict=True)) == {"V1": ["A", "E"], "V2": ["B", "C"]}
    assert plan["changes"] == []

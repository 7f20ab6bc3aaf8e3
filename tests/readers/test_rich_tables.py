"""Columns that are constraints, and tables of vehicles."""

import math
from datetime import datetime, time

import pandas
import pytest

from gpu_cvrp import InputError, read
from gpu_cvrp.model.problems.conversion import records_of
from gpu_cvrp.readers.sources import read_frame

pytestmark = pytest.mark.xdist_group("rich")


def with_columns(columns, **options):
    """The problem of a depot and one order, which has these cells."""
    table = {"id": ["depot", "a"], "x": [0, 1], "y": [0, 1], "demand": [0, 1]}
    frame = pandas.DataFrame(table | {title: [None, cell] for title, cell in columns.items()})
    return read_frame(frame, **{"capacity": 5, "speed": 30} | options)


@pytest.mark.parametrize(
    ("columns", "windows"),
    [
        ({"Deliver by": "10:30"}, [(0, 630)]),
        ({"Not before": "1:30 PM"}, [(810, math.inf)]),
        ({"no later than": time(9)}, [(0, 540)]),
        ({"Delivery time": "9:00 \N{EN DASH} 10:00"}, [(540, 600)]),
        ({"Wunsch": "8.30-9.15"}, [(510, 555)]),
        ({"slot": "1-3pm"}, [(780, 900)]),
        ({"Opening hours": "8-12, 14-17"}, [(480, 720), (840, 1020)]),
        ({"window": "08:00-09:00 / after 16h"}, [(480, 540), (960, math.inf)]),
        ({"time window": "22:00-02:00"}, [(1320, 1560)]),
        ({"twStart": 800, "twEnd": 1230}, [(480, 750)]),
        ({"readytime": 480, "duedate": 540}, [(480, 540)]),
        ({"earliest (s)": 600, "latest (s)": 1200}, [(10, 20)]),
        ({"From": "08:00", "To": "09:00"}, [(480, 540)]),
        ({"open": 0.25, "close": 0.5}, [(360, 720)]),
        ({"tw1 start": "8:00", "tw1 end": "9:00", "tw2 start": "10:00", "tw2 end": "11:00"},
            [(480, 540), (600, 660)]),
        ({"earliest": "31/03/2026 22:00", "latest": "01/04/2026 06:00"}, [(1320, 1800)]),
        ({"earliest": datetime(2026, 3, 2, 8), "latest": "2026-03-02T09:00:00"}, [(480, 540)]),
        ({"window": "2026-03-02 08:00 - 2026-03-02 09:00"}, [(480, 540)]),
        ({"window start": "00:00", "window end": "00:00"}, [(0, math.inf)]),
    ],
)  # fmt: skip
def test_windows_are_read_as_people_write_them(columns, windows, caplog):
    caplog.set_level("INFO")
    assert list(with_columns(columns).places.windows[1]) == windows
    assert all(f'window "{title}"' in caplog.text for title in columns)


@pytest.mark.parametrize(
    ("columns", "field", "value"),
    [
        ({"Service (min)": 20}, "service", 20), ({"unloading_time_sec": 90}, "service", 1.5),
        ({"service time": time(0, 20)}, "service", 20),
        ({"stop duration": "1h 30min"}, "service", 90),
        ({"release time": "09:00"}, "release", 540), ({"Prize": "12,5"}, "prize", 12.5),
        ({"priority": "high"}, "priority", 2), ({"pickup qty": 3}, "pickup", (3,)),
        ({"type": "pickup"}, "pickup", (1,)), ({"is pickup": "yes"}, "delivery", (0,)),
    ],
)  # fmt: skip
def test_other_constraints_are_honoured(columns, field, value):
    assert getattr(records_of(with_columns(columns, allow_unserved=True))[1], field) == value


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Delivery time": "10:00"}, "--window-end-column"), ({"Termin": time(9)}, "holds times"),
        ({"window": "morning"}, "row 3.*cannot be read"),
        ({"window": "14:00-09:00"}, "ends before"),
        ({"pickup_lat": 52.1}, "shipments"), ({"lunch break": "12:00"}, "breaks"),
        ({"skills": "crane"}, "--fleet"), ({"optional": "yes"}, "no prize"),
        ({"deadline": "9:00", "latest": "10:00"}, "do not pair up"),
    ],
)  # fmt: skip
def test_what_is_not_honoured_is_refused_until_it_is_ignored(columns, words):
    with pytest.raises(InputError, match=words):
        with_columns(columns)
    assert not with_columns(columns, speed=None, ignore_columns=list(columns)).names_vehicles


@pytest.mark.parametrize(
    "columns",
    [
        {"created at": "2026-03-01 17:02"}, {"amount due": 12.5}, {"Ship To": "Mill Lane 2-4"},
        {"service": "express"}, {"house": "2-4"}, {"delivery date": "2026-03-02"}, {"open": "yes"},
        {"notes": "ring twice"}, {"priority": 3}, {"phone": "040-1234567"},
    ],
)  # fmt: skip
def test_other_columns_leave_the_problem_plain(columns):
    assert not with_columns(columns, speed=None).names_vehicles


def test_a_flag_says_what_a_column_is():
    assert with_columns({"Termin": "9:00"}, window_end_column="Termin").places.windows[1] == (
        (0, 540),
    )


def test_durations_stand_in_for_a_speed_in_their_own_unit():
    options = {"speed": None, "durations": [[0, 600], [1200, 0]], "time_unit": "seconds"}
    assert with_columns({"deadline": "9:00"}, **options).profile.durations.tolist() == [
        [0, 10],
        [20, 0],
    ]


def fleet_of(here, text, orders="id,x,y,Weight (kg),m3,cold\nD,0,0,0,0,\na,1,1,5,2,yes\n"):
    (here / "fleet.csv").write_text(text)
    (here / "orders.csv").write_text(orders)
    return read("orders.csv", fleet="fleet.csv", speed=30)._problem


def test_a_fleet_has_its_loads_costs_hours_and_limits(here):
    problem = fleet_of(
        here,
        "Vehicle;Qty;Capacity (kg);max volume;Cost per hour (EUR);Skills;Start;End;Max "
        "hours;Max trips;Driver\n"
        "van;2;900;5,5;30;Cold, crane;22:00;06:00;7,5;3;not yet known\nspare;0;1;1;1;;;;;;\n",
    )
    (van,) = problem.fleet
    assert (van.count, van.capacity, van.skills) == (2, (900, 5.5), {"cold", "crane"})
    assert (van.cost_per_time, van.cost_per_distance, van.shift) == (0.5, 0, (1320, 1800))
    assert (van.max_duration, van.reloads, van.max_reloads) == (450, True, 2)
    assert (records_of(problem)[1].delivery, records_of(problem)[1].skills) == ((5, 2), {"cold"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,weight,break\nvan,9,12:00", "a break has no length"),
        ("name,weight,zorg\nvan,9,3", '"zorg" is not understood'),
        ("name,weight (t),skills\nvan,9,cold", "one unit"),
        ("name,weight,skills,depot\nvan,9,cold,E", '"E" is not a depot'),
        ("name,count\nvan,1.5", "whole number"),
        ("name,count\nvan,1\ncar,", "no count"),
        ("name,weight\nvan,-9", "row 2.*zero or more"),
        ("name,shift\nvan,early", "row 2.*08:00-17:00"),
    ],
)  # fmt: skip
def test_a_fleet_that_is_not_understood_is_refused(here, text, words):
    with pytest.raises(InputError, match=words):
        fleet_of(here, text + "\n", "id,x,y,Weight (kg)\nD,0,0,0\na,1,1,5\n")


def test_one_capacity_finds_its_column_and_needs_no_rich_problem(here):
    problem = fleet_of(here, "name,Capacity (kg)\nvan,9\n", "id,x,y,demand\nD,0,0,0\na,1,1,5\n")
    assert (problem.fleet[0].capacity, records_of(problem)[1].delivery) == ((9,), (5,))
    (here / "two.csv").write_text("id,x,y,weight,volume\nD,0,0,0,0\na,1,1,5,2\n")
    instance = read("two.csv", capacity={"volume": 3})
    assert not instance._problem.names_vehicles
    assert instance.capacity == 3
    assert instance.demands[1] == 2


def test_a_limit_of_zero_is_not_taken_for_none():
    with pytest.raises(InputError, match="count must"):
        with_columns({}, vehicles=0)
    assert with_columns({}, capacity=0).fleet[0].capacity == (0,)
    fleet = pandas.DataFrame({"name": ["van"], "max stops": [0]})
    assert with_columns({}, fleet=fleet, max_stops=5).fleet[0].max_stops == 0


def test_orders_of_several_days_are_not_planned_as_one_in_silence(here, caplog):
    text = "id,x,y,demand,{}\nD,0,0,0,\na,1,1,5,2026-03-02\nb,1,2,5,2026-03-03\n"
    (here / "a.csv").write_text(text.format("date"))
    assert not read("a.csv", capacity=9)._problem.names_vehicles
    assert "several days" in caplog.text
    (here / "a.csv").write_text(text.format("Delivery date"))
    with pytest.raises(InputError, match="several days"):
        read("a.csv", capacity=9)
    problem = read("a.csv", capacity=9, speed=30, window_end_column="Delivery date")._problem
    assert problem.places.windows[2] == ((0, 2880),)

import csv
import json
import re
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import vrplib
from helpers import cli

from gpu_cvrp import InputError, Instance, read, solve
from gpu_cvrp.readers.plans.solutions import read_solution
from gpu_cvrp.writers.csv_text import csv_text

NAMES = ["=SUM(A1)", "$5 & up$", "007"]


@pytest.fixture
def orders(here):
    rows = [f"{name},5{k},4.{k},1,note {k}" for k, name in enumerate(NAMES, 1)]
    (here / "orders.csv").write_text(
        "\n".join(["id,lat,lon,demand,remark", "depot,50,4,0,", *rows, ""])
    )
    return ["orders.csv", "--capacity", 2]


def test_vrplib_reads_a_solution_whose_customers_skip_the_depot(here):
    instance = Instance([1, 0, 1], 1, coordinates=[(0, 3), (0, 0), (4, 0)], depot=1)
    solve(instance).write("out.sol")
    stored = vrplib.read_solution("out.sol")
    assert (sorted(stored["routes"]), stored["cost"]) == ([[1], [2]], 14)


@pytest.mark.parametrize("suffix", ["sol", "json", "csv", "xlsx", "geojson"])
def test_check_accepts_every_format_at_the_same_cost(orders, suffix):
    solved = cli("run", *orders, "--output", f"out.{suffix}", "--json").json[0]
    checked = cli("check", orders[0], f"out.{suffix}", *orders[1:], "--json").json[0]
    assert checked["feasible"]
    assert checked["cost"] == solved["cost"]
    assert checked["routes"] == solved["routes"]


def test_names_stay_text_in_spreadsheets_and_plots(orders, here):
    cli("run", *orders, "--output", "out.xlsx", "--plot", "map.svg", "--convergence", "fall.png")
    cli("run", *orders, "--output", "out.csv")
    rows = list(openpyxl.load_workbook("out.xlsx")["Stops"].iter_rows(min_row=2))
    assert {(row[2].value, row[2].data_type, row[-1].value) for row in rows} == {
        (name, "s", f"note {k}") for k, name in enumerate(NAMES, 1)
    }
    assert "'=SUM(A1)" in [
        row["id"] for row in csv.DictReader((here / "out.csv").read_text().splitlines())
    ]
    ElementTree.parse("map.svg")
    assert "DejaVuSans-24" in (here / "map.svg").read_text(), "the dollar sign is drawn"
    assert (here / "fall.png").read_bytes().startswith(b"\x89PNG")


def test_geojson_puts_the_longitude_first(orders, here):
    solve(read("orders.csv", capacity=2)).write("out.geojson")
    assert json.loads((here / "out.geojson").read_text())["features"][0]["geometry"][
        "coordinates"
    ] == [4, 50]


@pytest.mark.parametrize(
    "flags",
    [
        ["--output", "orders.csv"],
        ["--output", "link.csv"],
        ["--output", "missing/out.sol"],
        ["--output", "out.doc"],
        ["--plot", "map.gif"],
        ["--checkpoint", "orders.csv"],
    ],
)
def test_a_bad_output_path_is_refused_before_solving(orders, here, flags):
    (here / "link.csv").symlink_to("orders.csv")
    before = (here / "orders.csv").read_bytes()
    done = cli("run", *orders, *flags)
    assert (done.code, done.out, (here / "orders.csv").read_bytes()) == (2, "", before)
    assert "back end" not in done.err


def test_a_failed_write_leaves_the_old_file_whole(here):
    (here / "out.sol").write_text("old")
    result = solve("paper-9")
    with (
        patch("os.fsync", side_effect=OSError(28, "No space left on device")),
        pytest.raises(InputError, match="No space"),
    ):
        result.write("out.sol")
    assert [(path.name, path.read_text()) for path in here.iterdir()] == [("out.sol", "old")]


@pytest.mark.parametrize(
    "name", ["x;=1+1;", "a\r=2+2", "a\n@b", "a\t+1+1", 'x;"=1"', " =1", "x; -1", "\uff1d1", "\t=1"]
)
def test_csv_has_no_formula_for_any_separator_and_still_reads_back(here, name):
    instance = Instance(
        [0, 1], 1, coordinates=[(0, 0), (3, 4)], ids=["D", name], columns={name: [0, name]}
    )
    solve(instance).write("out.csv")
    text = (here / "out.csv").read_bytes().decode("utf-8-sig")
    for delimiter in ",;\t":
        cells = [
            c for row in csv.reader(re.split("[\r\n]", text), delimiter=delimiter) for c in row
        ]
        assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@\uff1d"))]
    assert read_solution(here / "out.csv", instance._problem).routes == [[name]]


def test_negative_numbers_are_not_marked_as_text():
    assert csv_text([["-5", "-1,5", -3]]) == '-5,"-1,5",-3\n'


def test_xlsx_keeps_every_digit_of_a_long_id(here):
    ids = [1, 123456789012345678, 123456789012345679]
    more = {"barcode": np.array(ids), "weight": [np.nan, np.inf, 2.5]}
    instance = Instance([0, 1, 1], 2, coordinates=np.eye(3), ids=ids, columns=more)
    solve(instance).write("out.xlsx")
    rows = sorted(
        openpyxl.load_workbook("out.xlsx")["Stops"].iter_rows(
            min_row=2, min_col=3, values_only=True
        )
    )
    assert [(row[0], *row[-2:]) for row in rows] == [
        ("123456789012345678", "123456789012345678", "inf"),
        ("123456789012345679", "123456789012345679", 2.5),
    ]


def features_of(instance, folder):
    solve(instance).write(folder / "out.geojson")
    return json.loads((folder / "out.geojson").read_text(), parse_constant=pytest.fail)["features"]


def test_geojson_has_tsplibs_minutes_as_degrees_and_no_nan(here, caplog):
    places, more = [(48.30, 11.15), (-33.45, -70.30)], {"note": [0, np.float32("nan")]}
    depot, _, stop = features_of(
        Instance([0, 1], 1, coordinates=places, metric="geo", columns=more), here
    )
    assert depot["geometry"]["coordinates"] == pytest.approx([11.25, 48.5])
    assert stop["geometry"]["coordinates"] == pytest.approx([-70.5, -33.75])
    assert stop["properties"]["note"] is None
    assert "maps will take x" not in caplog.text


def test_geojson_lines_are_cut_at_the_antimeridian(here):
    fiji = Instance([0, 1], 1, coordinates=[(-16, 179), (-20, -177)], metric="great-circle")
    assert features_of(fiji, here)[1]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-177, -20], [-180, -17]],
            [[180, -17], [179, -16]],
        ],
    }

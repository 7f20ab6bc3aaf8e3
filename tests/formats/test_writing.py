import csv
import json
from unittest.mock import patch
from xml.etree import ElementTree

import openpyxl
import pytest
import vrplib
from helpers import cli

from gpu_cvrp import InputError, Instance, read, solve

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
    assert (checked["feasible"], checked["cost"], checked["routes"]) == (
        True,
        solved["cost"],
        solved["routes"],
    )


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

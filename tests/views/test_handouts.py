"""What drivers get, as far as it can be checked without a browser."""

from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import cli

from gpu_cvrp import InputError, solve

ORDERS = "id,lat,lon,demand,note\ndepot,0,10,0,\n<a>,0,11,4,=1+1\nb,0,13,5,ring & wait\n"


@pytest.fixture
def plan(here):
    Path("in.csv").write_text(ORDERS)
    return solve("in.csv", capacity=10, open_routes=True, generations=5)


def test_a_drivers_sheet_follows_the_load_and_the_legs(plan):
    plan.write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Stops", "Routes", "Route 1"]
    _, (facts, *_), _, *rows = book["Route 1"].values
    assert facts == "2 stops, 333.6 straight-line km, open route: it ends at the last stop"
    assert rows == [
        ("stop", "id", "note", "deliver", "leg (straight-line km)", "on board", "map"),
        ("start", "depot", None, None, None, 9, "navigate"),
        (1, "<a>", "=1+1", 4, 111.2, 5, "navigate"),
        (2, "b", "ring & wait", 5, 222.39, 0, "navigate"),
    ]
    assert book["Route 1"]["C6"].data_type == "s"
    assert book["Route 1"]["G7"].hyperlink.target.endswith("destination=0.000000,13.000000")
    assert cli("check", "in.csv", "plan.xlsx", "--capacity", 10, "--open-routes").code == 0


def test_gpx_has_a_route_of_named_stops(plan):
    plan.write("plan.gpx")
    points = ElementTree.parse("plan.gpx").findall(
        "{http://www.topografix.com/GPX/1/1}rte/{*}rtept"
    )
    assert [(one.findtext("{*}name"), float(one.get("lon"))) for one in points] == [
        ("depot", 10),
        ("<a>", 11),
        ("b", 13),
    ]
    with pytest.raises(InputError, match="latitudes"):
        solve("villages-60", generations=0).write("plan.gpx")


def test_every_summary_says_straight_lines_and_open_routes(plan):
    flags = ["in.csv", "--capacity", 10, "--open-routes"]
    done = cli("run", *flags, "-o", "plan.html")
    plan.write("plan.json")
    checked = cli("check", flags[0], "plan.json", *flags[1:]).out
    texts = done.out, checked, Path("plan.html").read_text("utf-8"), plan._repr_html_()
    for text in (*texts, plan.plot().axes[0].get_title()):
        assert "straight-line km, open routes" in text
    facts = cli("run", *flags, "--json").json[0]
    assert (facts["distance_unit"], facts["open_routes"]) == ("straight-line km", True)


def test_a_plot_has_directions_numbers_and_names_that_do_not_overlap(plan):
    (axes,) = plan.plot().axes
    assert {text.get_text() for text in axes.texts} == {"depot", "1. <a>", "2. b"}
    (arrows,) = (one for one in axes.collections if hasattr(one, "U"))
    assert arrows.U.tolist() == pytest.approx([1] * len(arrows.U))
    figure = solve("villages-60", generations=5).plot()
    figure.draw_without_rendering()
    boxes = [text.get_window_extent().padded(-1) for text in figure.axes[0].texts]
    assert len(boxes) > 40
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_tile_server_must_be_a_template(plan):
    assert (
        cli("run", "in.csv", "--capacity", 10, "-o", "a.html", "--tiles", "javascript:1").code == 2
    )
    plan.write("plan.html", tiles=False)
    assert "tile.openstreetmap" not in Path("plan.html").read_text("utf-8")

"""What drivers get, as far as it can be checked without a browser."""

import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from day_problems import COURIER, COURIER_FLAGS
from exports import EXPORT_RULES, write_export
from helpers import ROOT, cli

from gpu_cvrp import InputError, solve

ORDERS = "id,lat,lon,demand,note\ndepot,0,10,0,\n<a>,0,11,4,=1+1\nb,0,13,5,ring & wait\n"


@pytest.fixture
def plan(here):
    Path("in.csv").write_text(ORDERS)
    return solve("in.csv", capacity=10, open_routes=True, generations=5)


def test_a_drivers_sheet_has_the_goods_and_the_notes_as_text(plan):
    plan.write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["Stops", "Routes", "Route 1"]
    _, (facts, *_), _, *rows = book["Route 1"].values
    assert facts == "2 stops, 333.6 straight-line km, open route: it ends at the last stop"
    assert [list(filter(None, row)) for row in rows] == [
        ["Start: depot", "Load 9", "map"],
        ["\N{BALLOT BOX}", "1", "<a>", "Unload 4", "=1+1", "map"],
        ["\N{BALLOT BOX}", "2", "b", "Unload 5", "ring & wait", "map"],
    ]
    assert book["Route 1"]["F5"].data_type == "s"
    assert book["Route 1"]["H6"].hyperlink.target.endswith("destination=0.000000,13.000000")
    assert cli("check", "in.csv", "plan.xlsx", "--capacity", 10, "--open-routes").code == 0


def test_houses_at_one_point_of_a_road_are_two_doors_and_a_shared_door_names_each_order(here):
    Path("in.csv").write_text(
        "id,name,lat,lon,demand\ndepot,,0,10,0\na,Inn,0,11,1\nb,Mill,0.001,11,1\n"
    )
    matrix = [[0, 5, 5], [5, 0, 0], [5, 0, 0]]

    def entries():
        solve("in.csv", capacity=9, matrix=matrix, generations=1).write("plan.xlsx")
        rows = list(openpyxl.load_workbook("plan.xlsx")["Route 1"].values)[4:-1]
        return [(row[2], row[5]) for row in rows]

    assert sorted(name for name, _ in entries()) == ["Inn", "Mill"]
    Path("in.csv").write_text(Path("in.csv").read_text().replace("0.001", "0"))
    assert sorted(note for _, note in entries()[1:]) == ["Inn", "Mill"]


def test_gpx_has_a_route_of_named_stops(plan):
    plan.write("plan.gpx")
    points = ElementTree.parse("plan.gpx").findall(
        "{http://www.topografix.com/GPX/1/1}rte/{*}rtept"
    )
    assert [(one.findtext("{*}name"), float(one.get("lon"))) for one in points] == [
        ("Start: depot", 10),
        ("1 <a>", 11),
        ("2 b", 13),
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
    assert "tile.openstreetmap.org/{z}" not in Path("plan.html").read_text("utf-8")


@pytest.fixture
def export(here):
    return solve(write_export("export.csv"), generations=20, **EXPORT_RULES)


def test_a_door_has_one_entry_with_its_orders_beneath(export):
    export.write("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    rows = [row for title in ("Route 1", "Route 2") for row in book[title].iter_rows()]
    (at,) = (at for at, row in enumerate(rows) if "Customer 0 Ltd" in (row[2].value or ""))
    _, label, customer, _, goods, _, phone, _ = rows[at]
    assert customer.value == "Customer 0 Ltd\n0 Long Harbour Street, 20457, Hamburg"
    assert goods.value == "Unload 20\N{NO-BREAK SPACE}kg"
    assert "\N{EN DASH}" in label.value
    assert phone.hyperlink.target == "tel:+494055501000"
    assert {row[2].value[2:] for row in rows[at + 1 : at + 3]} == {"SO-1000", "SO-1039"}


def test_a_workbooks_driver_sheet_fits_a_page_at_full_size(export):
    export.write("plan.xlsx")
    sheet = openpyxl.load_workbook("plan.xlsx")["Route 1"]
    points_wide = sum(5.25 * one.width for one in sheet.column_dimensions.values())
    points_high = sum(sheet.row_dimensions[at].height or 15 for at in range(1, sheet.max_row + 1))
    assert points_wide < 595 - 58
    assert points_high < 842 - 58
    assert sheet.print_title_rows == "$1:$3"


def test_a_drivers_files_hold_only_their_customers_and_the_chosen_columns(export):
    export.write("drivers.zip", driver_columns=["gate code"])
    with zipfile.ZipFile("drivers.zip") as files:
        for name in files.namelist():
            text, own = (
                files.read(name).decode(),
                export.routes[int(name.split("-")[1].split(".")[0]) - 1],
            )
            assert {one for one in export.instance.ids[1:] if one in text} == set(own)
            assert "Gate code: G" in text
            assert "INV-" not in text
            assert "@shop" not in text
        assert len(files.namelist()) == 4


def test_an_unknown_driver_column_is_named_before_the_search(plan):
    done = cli("run", "in.csv", "--capacity", 10, "--driver-columns", "nite", "-o", "plan.html")
    assert done.code == 2
    assert 'Did you mean "note"' in done.err
    assert done.out == ""


def test_stops_are_counted_alike_everywhere(here):
    flags = "--initial", ROOT / "tests" / "stored" / "courier-3.json", "--generations", 0
    outputs = [word for suffix in ("html", "gpx", "xlsx") for word in ("-o", f"plan.{suffix}")]
    done = cli("run", COURIER / "orders.csv", *COURIER_FLAGS, *flags, *outputs)
    book = openpyxl.load_workbook("plan.xlsx")
    texts = [Path(f"plan.{suffix}").read_text("utf-8") for suffix in ("html", "gpx")]
    for text in (done.out, book["Route 1"]["A2"].value, *texts):
        assert "8 stops and 1 reload" in text
    assert book["Routes"]["B2"].value == 8

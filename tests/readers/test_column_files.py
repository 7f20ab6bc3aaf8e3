"""With a column file, any sheet is read exactly, whatever its titles."""

import csv
import json
import random
import shlex
import tomllib
from pathlib import Path

import pandas
import pytest
from helpers import ROOT, cli
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from gpu_cvrp import InputError, columns, read
from gpu_cvrp.model.problems.conversion import records_of
from gpu_cvrp.readers.cells.times import moment_of, windows_of

pytestmark = pytest.mark.xdist_group("rich")

RICH = {
    "orders": [
        "Order No,Type,Shipment,Lat,Lon,Weight (kg),Pallets,Pickup kg,From (h),To (h),Service (s),"
        "Chilled,Needs,Status,Customer,Phone,Notes",
        "A,delivery,,51.451,5.481,100,1,20,8,12,600,yes,,open,Ada,040 123456,ring",
        "B,pickup,S,51.432,5.482,50,1,,9,15,300,no,crane,open,Bo,040 654321,",
        "C,delivery,S,51.461,5.451,50,1,,10,16,300,no,crane,open,Cy,,",
        "D,delivery,,51.421,5.441,70,2,5,,,120,no,,cancelled,Di,,",
    ],
    "fleet": [
        "Vehicle,Capacity kg,Max pallets,Reefer,Skills,Depot,Shift,Max shift,Cost per mile,"
        "Speed mph,Break from,Break to,Break (min),Plate",
        "van,900,4,yes,,N,07:00-18:00,8,1.5,20,11:00,13:00,30,AB-1",
        "van,2000,9,no,crane,S,06:00-17:00,9,2.5,15,11:30,12:30,45,CD-2",
    ],
    "depots": [
        'Depot ID,Name,"lon, lat",Opens,Closes,Loading time (min)',
        'N,North yard,"5.4712, 51.4612",05:00,20:00,10',
        'S,South yard,"5.4701, 51.4201",06:00,19:00,15',
    ],
}
TWO_ENDS = {
    "orders": [
        "id,pick_x,pick_y,del_x,del_y,kg,pick_start,pick_end,del_start,del_end,"
        "pick_service,del_service",
        "1,0,3,4,6,5,08:00,09:00,10:00,12:00,5,10",
        "2,4,6,8,0,7,08:30,11:00,09:00,14:00,6,12",
    ],
    "depots": ["id,x,y", "yard,0,0"],
    "fleet": ["name,capacity,speed", "van,20,30"],
}
ITEMS = {
    "orders": [
        "Order,Product,Order weight,lat,lon,Ship-From Lat,Ship-From Lon",
        "#1,Flour,70,51.451,5.481,51.44,5.47",
        "#1,Oil,70,51.451,5.481,51.44,5.47",
        "#2,Salt,30,51.432,5.482,51.44,5.47",
    ],
    "fleet": ["name,capacity", "van,100"],
}
MISLEADING = (
    "id", "lat", "lon", "x", "y", "demand", "weight (t)", "service (h)", "depot", "is depot",
    "name", "pickup", "delivery", "type", "shipment", "ready", "cost per km", "mph", "lon, lat",
    "total",
)  # fmt: skip


def write(sheets):
    for name, rows in sheets.items():
        with open(f"{name}.csv", "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return {name: f"{name}.csv" for name in sheets if name != "orders"}


def facts(instance):
    problem = instance._problem
    return records_of(problem), problem.fleet, problem.profile.coordinates.tolist()


@pytest.mark.parametrize("texts", [RICH, TWO_ENDS, ITEMS], ids=["rich", "two ends", "items"])
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(seed=st.integers(0, 10**6))
def test_titles_and_the_order_of_columns_mean_nothing_beside_a_column_file(here, texts, seed):
    sheets = {name: list(csv.reader(lines)) for name, lines in texts.items()}
    others, draw = write(sheets), random.Random(seed)
    guessed, stated = read("orders.csv", **others), columns("orders.csv", **others)
    for name, rows in sheets.items():
        words = [
            *MISLEADING,
            *("".join(draw.choices("qz é語.=#'\"", k=6)).strip() + str(k) for k in range(20)),
        ]
        renamed = dict(zip(rows[0], draw.sample(words, len(rows[0])), strict=True))
        stated[name] = {renamed[title]: entry for title, entry in stated[name].items()}
        rows[0] = list(renamed.values())
        order = draw.sample(range(len(rows[0])), len(rows[0]))
        rows[:] = [[row[at] for at in order] for row in rows]
    stated.write("columns.toml")
    assert facts(read("orders.csv", column_file="columns.toml", **write(sheets))) == facts(guessed)


def test_the_sheets_of_that_test_use_what_a_map_can_state(here):
    others = write({name: list(csv.reader(lines)) for name, lines in RICH.items()})
    orders, (van, _), _ = facts(read("orders.csv", **others))
    first = orders[2]
    assert [one.id for one in orders] == ["N", "S", "A", "B", "C"]
    assert (first.delivery, first.pickup, first.service) == ((100, 1), (20, 0), 10)
    assert (first.windows, first.skills) == (((480, 720),), {"cold"})
    assert (van.name, van.start, van.max_duration, len(van.breaks)) == ("van 1", "N", 480, 1)


with (ROOT / "tests" / "inputs" / "cases.csv").open() as file:
    CASES = [
        one
        for one in csv.DictReader(file)
        if one["exit"] == "0" and one["cost"] and one["arguments"].startswith("orders.csv")
    ]
NOT_FOR_READING = ("--initial", "--now", "--keep-drivers", "--balance")


@pytest.mark.parametrize(
    "case",
    [one for one in CASES if not any(flag in one["arguments"] for flag in NOT_FOR_READING)],
    ids=lambda case: case["case"],
)
def test_the_file_that_is_written_reads_as_the_guess_does(case, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "inputs" / case["case"])
    arguments, file = shlex.split(case["arguments"]), tmp_path / "columns.toml"
    assert cli("columns", *arguments, "--output", file).code == 0
    done = cli("run", *arguments, "--column-file", file, "--generations", 200, "--json")
    assert done.json[0]["cost"] == pytest.approx(float(case["cost"]), rel=1e-4)


SHEET = "a,b,c,d,e\nyard,0,0,,\nP,3,4,2,9:00\n"
ENTRIES = {"a": {"role": "id"}, "b": {"role": "x"}, "c": {"role": "y"}, "d": {"role": "demand"}}


@pytest.fixture
def load(here):
    def load(text=SHEET, more=(), **options):
        Path("in.csv").write_text(text)
        column_file = {"orders": ENTRIES | dict(more)} | options.pop("tables", {})
        return read("in.csv", column_file=column_file, **options or {"capacity": 9})

    return load


@pytest.mark.parametrize(
    "text", [SHEET, "a,b\n", "a,b\nc,d\n", "a,a,\n1,2,3\n", 'a,"b\x7f""\nc"\n1,2,3\n']
)
def test_any_sheet_with_a_header_gives_a_file(here, text):
    Path("in.csv").write_text(text)
    assert cli("columns", "in.csv", "--output", "c.toml").code == 0
    entries = tomllib.loads(Path("c.toml").read_text())["orders"]
    assert len(entries) >= 2
    assert entries["a"] == {"role": "unused"}


def test_a_doubtful_column_has_its_cells_and_candidates_as_comments(here):
    Path("in.csv").write_text("id,x,y,kg,Termin\nyard,0,0,,\nP,3,4,2,9:00\n")
    done = cli("columns", "in.csv")
    assert '"Termin" holds times' in done.err
    assert "# Cells: 9:00\n# IN DOUBT" in done.out
    assert "window_end, window_start" in done.out
    assert '"kg" = { role = "demand", unit = "kg" }' in done.out


def test_a_column_that_the_file_lacks_is_reported_and_one_that_the_sheet_lacks_is_an_error(
    load, caplog
):
    assert load().demands.tolist() == [0, 2]
    assert '"e" does not affect the routes: the column file does not have it' in caplog.text
    with pytest.raises(InputError, match='has "f", and the sheet has not'):
        load(more={"f": {"role": "unused"}})


def test_a_flag_edits_the_map(load):
    text = "a,b,c,d,e\nyard,0,0,,\nP,3,4,2,7\n"
    assert load(text, capacity=9, demand_column="e").demands.tolist() == [0, 7]


@pytest.mark.parametrize(
    ("unit", "cell"),
    [("hhmm", 930), ("hours", 9.5), ("seconds", 34200), ("day fraction", 9.5 / 24)],
)
def test_the_spelling_of_times_can_be_stated(load, unit, cell):
    more = {"e": {"role": "window_end", "unit": unit}}
    instance = load(SHEET.replace("9:00", str(cell)), more, capacity=9, speed=30)
    assert records_of(instance._problem)[1].windows[0][1] == pytest.approx(570)


def test_units_that_are_stated_pair_loads_with_capacities_and_are_converted(load):
    fleet = pandas.DataFrame({"p": [3], "q": [1.5]})
    tables = {
        "fleet": {"p": {"role": "capacity", "unit": "m3"}, "q": {"role": "capacity", "unit": "t"}}
    }
    more = {"d": {"role": "load", "name": "t", "unit": "kg"}, "e": {"role": "demand", "unit": "m3"}}
    problem = load(SHEET.replace("9:00", "1"), more, fleet=fleet, tables=tables)._problem
    assert (problem.fleet[0].capacity, records_of(problem)[1].delivery) == ((3, 1500), (1, 2))


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("demand", "needs a role"),
        ({"role": "servise"}, 'Did you mean "service"'),
        ({"role": "service", "unit": "kg"}, 'one of "seconds"'),
        ({"role": "id", "unit": "kg"}, 'takes no "unit"'),
        ({"role": "service", "units": "hours"}, 'Did you mean "unit"'),
        ({"role": "type", "words": "P"}, "a list of texts"),
        ({"role": "x"}, "could each be the x"),
    ],
)
def test_a_wrong_entry_is_named(load, entry, words):
    with pytest.raises(InputError, match=words):
        load(more={"e": entry})


def test_the_stored_column_file_of_version_1_reads():
    stored = ROOT / "tests" / "stored" / "columns-1.toml"
    assert read("bakery", column_file=stored).ids == read("bakery").ids


def diagnostics_of(text, *flags):
    Path("in.csv").write_text(text)
    done = cli("run", "in.csv", "--capacity", 9, "--generations", 5, "--json", *flags)
    return done.code, json.loads(done.out)["diagnostics"]


def test_a_diagnostic_has_its_place_and_only_corrections_that_read(here):
    text = "id,x,y,kg,Termin\nyard,0,0,,\nP,3,4,2,2026-03-02 09:00\n"
    code, (first, *_) = diagnostics_of(text, "--speed", 30)
    assert code == 2
    assert [first[key] for key in ("code", "sheet", "row", "column")] == [
        "unclear-column",
        "orders",
        1,
        "Termin",
    ]
    roles = [one["roles"][0]["role"] for one in first["corrections"]]
    assert roles == ["window_end", "window_start", "note"]  # a date is no service time
    for correction in first["corrections"]:
        assert diagnostics_of(text, "--speed", 30, *shlex.split(correction["flags"]))[0] == 0


def test_no_mere_number_is_offered_as_the_load(here):
    code, (first, *_) = diagnostics_of("stop,x,y,zorg\n0,0,0,0\n1,3,4,2\n")
    assert (code, first["code"], first["corrections"]) == (2, "no-load", [])


@pytest.mark.parametrize(
    ("title", "cells"),
    [("Visits per week", "2,3"), ("Delivery days", "Mon Thu,Tue"), ("Frecuencia", "1,2")],
)
def test_a_column_about_several_days_draws_a_warning(here, title, cells):
    first, second = cells.split(",")
    _, found = diagnostics_of(f"id,x,y,kg,{title}\nyard,0,0,,\nP,3,4,2,{first}\nQ,4,4,2,{second}\n")
    assert [one["column"] for one in found if one["level"] == "warning"] == [title]


@pytest.mark.parametrize("cell", ["about 3", "n/a"])
def test_a_bad_count_is_named_by_its_cell(here, cell):
    Path("fleet.csv").write_text(f"name,count,capacity\nvan,2,9\nlorry,{cell},20\n")
    with pytest.raises(InputError, match=f'row 3: the count "{cell}"'):
        read("bakery", fleet="fleet.csv")


@pytest.mark.parametrize(("types", "code"), [(("zorg", "delivery"), 0), (("zorg", "blum"), 2)])
def test_an_unknown_word_for_pickup_never_unpairs_shipments(here, types, code):
    rows = "".join(f"{at},S,{kind},{at},4,2\n" for at, kind in enumerate(types, 1))
    done, found = diagnostics_of(f"id,shipment,type,x,y,kg\n{rows}", "--depot-at", "0,0")
    assert done == code
    assert "zorg" in found[0]["message"]
    assert any(one["code"] == "shipments" for one in found) == (code == 0)


@pytest.mark.parametrize(
    "titles",
    [
        "x1,y1,x2,y2",
        "from_x,from_y,to_x,to_y",
        "Quelle X,Quelle Y,Ziel X,Ziel Y",
        "x,y,dest_x,dest_y",
    ],
)
def test_two_places_in_a_row_are_a_shipment_under_any_titles(here, titles):
    Path("in.csv").write_text(f"id,{titles},kg\n1,0,3,4,6,5\n2,4,7,8,0,5\n")
    points = read("in.csv", capacity=9, depot_at="0,0")._problem.profile.coordinates
    assert points.tolist() == [[0, 0], [0, 3], [4, 6], [4, 7], [8, 0]]


def test_items_of_one_order_that_disagree_on_a_rule_are_refused(here):
    Path("in.csv").write_text(
        "Order,Item,x,y,kg,window\n7,a,1,1,2,8:00-9:00\n7,b,,,3,10:00-11:00\n"
    )
    with pytest.raises(InputError, match='row 3: the items of one order have "8:00-9:00" and'):
        read("in.csv", capacity=9, depot_at="0,0", speed=30)


def test_an_item_with_no_load_is_mentioned(here, caplog):
    Path("in.csv").write_text("Order,Item,x,y,kg\n7,a,1,1,2\n7,b,,,\n8,a,2,2,4\n")
    read("in.csv", capacity=9, depot_at="0,0")
    assert '1 item(s) count as nothing, since "kg" is empty in their rows: "3"' in caplog.text


@pytest.mark.parametrize("stamp", ["2026-03-01 09:12:00 -0500", "2026-03-01T09:12:00-05:00"])
def test_a_moment_west_of_greenwich_is_no_window(stamp):
    assert windows_of(stamp) is None
    assert moment_of(stamp).offset == -300


def test_a_capacity_with_one_bad_cell_names_that_cell(here):
    Path("in.csv").write_text("id,x,y,demand\na,1,1,2\n")
    Path("fleet.csv").write_text("name,capacity\nvan,9\nlorry,about 5\n")
    with pytest.raises(InputError, match=r"row 3.*about 5"):
        read("in.csv", fleet="fleet.csv", depot_at="0,0")


def test_a_plan_that_numbers_its_vehicles_opens_once_the_fleet_names_them(here):
    Path("in.csv").write_text("id,x,y,demand\ndepot,0,0,0\na,1,5,8\nb,4,2,3\nc,-3,3,6\n")
    Path("fleet.csv").write_text("capacity\n8\n9\n")
    cli("run", "in.csv", "--fleet", "fleet.csv", "--generations", "1", "-o", "plan.json")
    assert '"vehicle 2"' in Path("plan.json").read_text()
    Path("fleet.csv").write_text("plate no,capacity\nAB1,8\nCD2,9\n")
    assert cli("check", "in.csv", "plan.json", "--fleet", "fleet.csv").code == 0
    Path("fleet.csv").write_text("plate no,capacity\nCD2,9\nAB1,8\n")
    assert cli("check", "in.csv", "plan.json", "--fleet", "fleet.csv").code == 1

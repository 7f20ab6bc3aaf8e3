"""Plans as jobs, through the API."""

import io
import zipfile
from datetime import time

import openpyxl
import pytest
from day_problems import COURIER, COURIER_FLAGS
from helpers import cli, wait_until
from serving import line_problem, process_on, served

pytestmark = pytest.mark.xdist_group("day")

SHEETS = COURIER / "orders.csv", COURIER / "fleet.csv"
LINE = "id,x,y,demand\ndepot,0,0,0\na,1,0,4\nb,2,0,4\nc,-3,0,4\n"


@pytest.fixture
def courier(server):
    plan = server.create(*SHEETS, rules={"speed": 15})
    assert server.solve(plan)["cost"] == pytest.approx(63.403, abs=1e-3)
    return plan


def of_text(server, text=LINE, **more):
    return (
        f"/api/plans/{server.post('/api/plans', {'files': [{'text': text}], **more}).json()['id']}"
    )


@pytest.fixture
def line(server):
    plan = of_text(server, rules={"capacity": 8})
    assert server.solve(plan)["cost"] == 10
    return plan


def route_of(plan, order):
    return next(at for at, route in enumerate(plan["routes"], 1) if order in route["stops"])


@pytest.mark.parametrize("form", ["xlsx", "csv", "json", "geojson", "sol"])
def test_a_download_passes_the_check(server, courier, here, form):
    (here / f"plan.{form}").write_bytes(server.get(f"{courier}/download/{form}").content)
    assert cli("check", SHEETS[0], f"plan.{form}", *COURIER_FLAGS).code == 0


def test_the_drivers_get_their_formats(server, courier):
    files = zipfile.ZipFile(io.BytesIO(server.get(f"{courier}/download/zip").content))
    assert len(files.namelist()) == 4
    assert all(
        "Museum" in server.get(f"{courier}/download/{form}").text
        for form in ("html", "gpx", "print")
    )
    assert server.get(f"{courier}/download/vroom").status_code == 400


def test_a_vroom_problem_is_a_job_too(server):
    plan = server.create(problem=line_problem(4))
    server.solve(plan)
    assert server.get(f"{plan}/download/vroom").json()["summary"]["cost"] == 8
    assert server.post("/api/plans", {"problem": {}}).status_code == 400


def test_a_move_shows_its_cost_and_its_broken_rule_and_is_never_handed_out(server, line):
    before = server.get(line).json()
    move = {"action": "move", "orders": ["c"], "route": route_of(before, "a"), "position": 1}
    trial = server.edit(line, trial=True, **move).json()
    assert (trial["cost"], trial["feasible"]) == (12, False)
    assert "over the capacity of 8" in trial["violations"][0]
    assert server.get(line).json() == before
    server.edit(line, **move)
    assert server.get(f"{line}/download/csv").status_code == 409
    assert server.post(f"{line}/undo").json()["routes"] == before["routes"]
    assert server.post(f"{line}/redo").json()["cost"] == 12
    assert server.solve(line)["cost"] == 10


def test_a_locked_stop_stays_while_the_rest_is_planned(server, line):
    server.edit(line, action="move", orders=["b"], route=route_of(server.get(line).json(), "c"))
    server.edit(line, action="lock", orders=["b", "c"])
    assert server.edit(line, action="move", orders=["b"]).status_code == 400
    plan = server.solve(line)
    assert plan["cost"] == 12
    assert route_of(plan, "b") == route_of(plan, "c")
    server.edit(line, action="unlock", orders=["b", "c"])
    assert server.solve(line)["cost"] == 10


def test_edits_are_whole_and_mind_the_version(server, line):
    before = server.get(line).json()
    edits = [{"action": "cancel", "orders": [name]} for name in ("a", "nobody")]
    assert server.post(f"{line}/edits", {"edits": edits}).status_code == 400
    assert server.post(f"{line}/edits", {"edits": edits[:1], "version": 1}).status_code == 409
    assert server.get(line).json() == before


def test_a_shipment_changes_its_route_whole(server, courier):
    plan = server.get(courier).json()
    plan = server.edit(courier, action="move", orders=["D1"], route=3 - route_of(plan, "D1")).json()
    assert route_of(plan, "P1") == route_of(plan, "D1")


def test_a_day_is_planned_again_with_its_past_fixed(server, courier):
    morning = server.get(f"{courier}/download/json").json()
    new = ["N8", "Kiosk", "", "pickup", 53.588, 10.05, 20, "", 5]
    assert server.edit(courier, action="add", cells=new).json()["unserved"] == ["N8"]
    server.edit(courier, action="cancel", orders=["N6"])
    assert server.solve(courier, now="10:30")["feasible"]
    noon = server.get(f"{courier}/download/json").json()

    def past(plan):
        stops = (
            one
            for own in zip(plan["routes"], plan["arrivals"], strict=True)
            for one in zip(*own, strict=True)
        )
        return {one for one in stops if one[1] < "10:30"}

    assert past(noon) == past(morning) != set()
    assert {"N8", "N6"} & {stop for route in noon["routes"] for stop in route} == {"N8"}
    for edit in ({"action": "cancel"}, {"action": "move"}):
        assert server.edit(courier, orders=[min(past(noon))[0]], **edit).status_code == 400
    own = route_of(server.get(courier).json(), "N7")
    assert (
        server.edit(courier, action="move", orders=["N8"], route=own, position=0).status_code == 400
    )


def test_an_error_has_its_row_and_can_be_mended(server):
    plan = of_text(server, LINE.replace("b,2,0,4", "\nb,2,0,four"), rules={"capacity": 8})
    error = server.get(plan).json()["messages"][0]
    assert (error["level"], error["sheet"], error["row"]) == ("error", "orders", 5)
    assert server.post(f"{plan}/solve").status_code == 400
    server.edit(plan, action="set", sheet="orders", row=5, column=4, value="40")
    failed = server.solve(plan)
    assert (failed["state"], failed["messages"][0]["row"]) == ("failed", 5)


def test_advice_names_fields_and_menus_in_place_of_flags(server):
    timed = LINE.replace("demand\n", "demand,window\n").replace("a,1,0,4", "a,1,0,4,08:00-09:00")
    for text, named in (
        (LINE, "“Capacity”"),
        (LINE.replace("demand", "zorg"), "menu"),
        (timed, "“Speed in km/h”"),
    ):
        plan = of_text(server, text, rules={} if text == LINE else {"capacity": 8})
        messages = [one["text"] for one in server.get(plan).json()["messages"]]
        assert (named in messages[0], "--" in "".join(messages)) == (True, False), messages


def test_tomorrows_sheet_gets_todays_roles_and_rules(server):
    text = LINE.replace("demand", "zorg")
    today = of_text(server, text, rules={"capacity": 8}, roles={"orders": {"zorg": "demand"}})
    assert (
        server.solve(of_text(server, text.replace("-3", "-4"), like=today.rpartition("/")[2]))[
            "cost"
        ]
        == 12
    )


def test_one_workbook_may_hold_the_orders_and_the_fleet(server, here):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheets = {
        "Monday": [
            ["id", "lat", "lon", "demand", "earliest", "latest"], ["depot", 50, 10, 0],
            [7, 50.1, 10, 1.234, time(9), time(10)],
        ],
        "Vans": [["name", "capacity"], ["van", 2]],
    }  # fmt: skip
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save("day.xlsx")
    plan = server.create("day.xlsx", rules={"speed": 30})
    assert server.solve(plan)["routes"] == [{"vehicle": "van", "stops": ["7"]}]
    assert "09:00" <= server.get(f"{plan}/download/json").json()["arrivals"][0][0] <= "10:00"


def begin_a_long_search(server):
    plan = server.create(example=True)
    server.post(f"{plan}/solve", {"time_limit": 600})
    wait_until(lambda: server.get(plan).json()["feasible"])
    return plan


def test_a_search_is_followed_and_stopped_with_its_best(server):
    plan = begin_a_long_search(server)
    running = server.get(plan).json()
    assert (running["state"], server.post(f"{plan}/undo").status_code) == ("running", 409)
    stopped = server.post(f"{plan}/stop").json()
    assert stopped["state"] == "solved"
    assert stopped["cost"] <= running["cost"] + 1e-6


def test_deleting_a_plan_ends_its_search(server):
    plan = begin_a_long_search(server)
    assert server.ask("DELETE", plan).status_code == 204
    wait_until(lambda: server.queue == 0)
    assert server.get(plan).status_code == 404


def test_plans_and_the_best_so_far_survive_a_kill(server, tmp_path):
    with process_on(tmp_path) as (_, doomed):
        plan = begin_a_long_search(doomed)
        before = doomed.get(plan).json()
    with served(tmp_path) as again:
        after = again.get(plan).json()
        assert (after["state"], after["feasible"]) == ("interrupted", True)
        assert after["cost"] <= before["cost"]
        assert again.solve(plan, time_limit=0.1)["state"] == "solved"


def test_a_column_file_reads_a_sheet_of_any_titles_and_carries_over(server):
    entries = {"p": "id", "q": "x", "r": "y", "s": "demand"}
    toml = "[orders]\n" + "".join(f'{k} = {{ role = "{v}" }}\n' for k, v in entries.items())
    sheet = {"text": LINE.replace("id,x,y,demand", "p,q,r,s")}
    asked = {"files": [sheet, {"name": "mine.toml", "text": toml}], "rules": {"capacity": 8}}
    first = server.post("/api/plans", asked).json()["id"]
    second = server.post("/api/plans", {"files": [sheet], "like": first}).json()["id"]
    assert [server.solve(f"/api/plans/{one}")["cost"] for one in (first, second)] == [10, 10]
    assert '"s" = { role = "demand" }' in server.get(f"/api/plans/{second}/columns").text
    broken = server.post("/api/plans", {"files": [sheet, {"name": "mine.toml", "text": "["}]})
    assert (broken.status_code, "mine.toml" in broken.text) == (400, True)


def test_a_diagnostics_correction_can_be_sent_back(server):
    text = "id,x,y,kg,Termin\ndepot,0,0,0,\na,1,0,4,9:00\n"
    plan = of_text(server, text, rules={"capacity": 8, "speed": 30})
    doubt = server.get(plan).json()["diagnostics"][0]
    assert (doubt["code"], doubt["sheet"], doubt["column"]) == (
        "unclear-column",
        "orders",
        "Termin",
    )
    (change,) = doubt["corrections"][0]["roles"]
    server.ask("PATCH", plan, {"roles": {change["sheet"]: {change["column"]: change["role"]}}})
    assert server.solve(plan)["feasible"]

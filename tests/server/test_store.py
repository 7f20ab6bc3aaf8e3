"""No work is lost to a second server, a full disk or a damaged file."""

import random
import resource
import shutil
import sqlite3
from contextlib import closing

import pytest
from day_problems import COURIER
from helpers import ROOT, cli, wait_until
from serving import process_on, served, upload

pytestmark = pytest.mark.xdist_group("day")

SHEETS = COURIER / "orders.csv", COURIER / "fleet.csv"
PAGE = 4096


def large_plan(server, seed):
    """Its random notes take several pages."""
    draw = random.Random(seed)
    rows = [f"{k},{k},{k % 7},{min(k, 1)},n{draw.randbytes(300).hex()}\n" for k in range(60)]
    files = [{"name": f"day {seed}.csv", "text": "".join(["id,x,y,demand,note\n", *rows])}]
    reply = server.post("/api/plans", {"files": files, "rules": {"capacity": 9, "depot": "0"}})
    return f"/api/plans/{reply.json()['id']}"


def test_a_second_server_is_refused_until_the_first_has_died(server, tmp_path):
    with process_on(tmp_path):
        done = cli("serve", "--port", 0, "--data", tmp_path)
        assert (done.code, "Another server" in done.err) == (2, True)
    with served(tmp_path) as again:
        assert again.get("/api/plans").json() == []


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux to cap another's files")
def test_on_a_full_disk_routes_wait_in_memory_and_deleting_makes_room(server, tmp_path):
    """A cap on the size of its files stands in for the disk."""
    with process_on(tmp_path) as (process, full):
        wait_until(lambda: full.get("/health").ok)
        spare, plan, path = large_plan(full, 1), large_plan(full, 2), tmp_path / "plans.sqlite"
        full.post(f"{plan}/solve", {"time_limit": 300})
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (PAGE, resource.RLIM_INFINITY))
        wait_until(lambda: full.get(plan).json()["feasible"])
        shown = full.post(f"{plan}/stop").json()
        assert (shown["state"], shown["feasible"]) == ("solved", True)
        assert "not saved" in shown["messages"][0]["text"]
        assert full.get(f"{plan}/status").json()["save_error"]
        assert full.get("/health").json()["warnings"]
        assert full.get(f"{plan}/download/csv").ok
        assert full.ask("PATCH", plan, {"name": "other"}).status_code == 507

        size = path.stat().st_size
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        assert full.ask("DELETE", spare).status_code == 204
        assert full.get(f"{plan}/status").json()["save_error"] is None
        assert path.stat().st_size < size
    with served(tmp_path) as again:
        assert again.get(plan).json()["routes"] == shown["routes"]


def test_a_plan_is_deleted_where_no_journal_can_be_written(tmp_path):
    with served(tmp_path) as server:
        plan = large_plan(server, 1)
        (tmp_path / "plans.sqlite-journal").symlink_to(tmp_path / "no folder" / "journal")
        assert server.ask("PATCH", plan, {"name": "other"}).status_code == 507
        assert server.ask("DELETE", plan).status_code == 204
        assert (tmp_path / "plans.sqlite").stat().st_size <= 6 * PAGE


def test_a_store_of_version_1_shrinks_and_knows_the_goods_of_an_order_that_is_cancelled(tmp_path):
    """Its first plan has 660 kg for later trips, and 120 kg and 240 kg on the second van."""
    shutil.copy(ROOT / "tests" / "stored" / "plans-1.sqlite", path := tmp_path / "plans.sqlite")
    with served(tmp_path) as server:
        plan, other = (f"/api/plans/{one['id']}" for one in server.get("/api/plans").json())
        assert server.edit(plan, action="cancel", orders=["N5"]).ok
        server.solve(plan, now="10:40")
        (leftover,) = server.get(f"{plan}/download/json").json()["leftovers"]
        assert (leftover["id"], leftover["amounts"]) == ("N5", {"load": 240})
        size = path.stat().st_size
        for one in (plan, other):
            server.ask("DELETE", one)
        assert path.stat().st_size < size
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    with served(folder := tmp_path_factory.mktemp("healthy")) as server:
        for plan in (plans := [large_plan(server, seed) for seed in range(3)]):
            server.ask("PATCH", plan, {"rules": {"capacity": 8, "depot": "0"}})
    return (folder / "plans.sqlite").read_bytes(), plans


@pytest.mark.parametrize("page", [2, 3, 4, 5, 6, 8, 20, -1])
def test_a_damaged_page_costs_at_most_its_own_plans_and_is_never_overwritten(
    healthy, tmp_path, page
):
    """The pages 2 to 5 are the roots of the two tables and their indices."""
    content, plans = bytearray(healthy[0]), healthy[1]
    start = page * PAGE % len(content)
    content[start : start + PAGE] = random.Random(page).randbytes(PAGE)
    (tmp_path / "plans.sqlite").write_bytes(content)
    for _ in range(2):
        with served(tmp_path) as server:
            for plan in plans:
                server.post(f"{plan}/undo")
            statuses = [server.get(plan).status_code for plan in plans]
            assert set(statuses) <= {200, 404}
            assert statuses.count(200) >= (0 if page == 4 else 2)
            assert "plans.sqlite is damaged" in server.get("/health").json()["warnings"][0]
            assert server.get(server.create(*SHEETS)).ok
    assert page in (6, 8, 20, -1) or (tmp_path / "plans.sqlite").read_bytes() == content


def test_damage_is_named_at_the_start(server, tmp_path):
    (tmp_path / "plans.sqlite").write_text("no database" * 100)
    with process_on(tmp_path) as (process, _):
        assert "plans.sqlite is damaged" in process.stderr.readline()
    assert (tmp_path / "plans.sqlite").read_text() == "no database" * 100


def test_a_store_of_a_later_version_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "plans.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    done = cli("serve", "--port", 0, "--data", tmp_path)
    assert (done.code, "Upgrade" in done.err) == (2, True)


def warnings_of(plan):
    return [one["text"] for one in plan["messages"] if one["level"] == "warning"]


def test_a_new_plan_says_what_it_has_from_an_earlier_one(server):
    monday = server.create(*SHEETS, rules={"speed": 15}, name="Monday")
    server.edit(monday, action="set", sheet="fleet", row=2, column=2, value=3)
    tuesday = server.create(SHEETS[0], like=monday.rpartition("/")[2])
    fleet, rules = warnings_of(server.get(tuesday).json())
    assert all(words in fleet for words in ("fleet", '"Monday"', "1 change"))
    assert "Speed" in rules
    assert warnings_of(server.solve(tuesday)) == []


def test_replacing_an_edited_sheet_says_how_to_get_it_back(server):
    plan = server.create(*SHEETS, rules={"speed": 15})
    server.edit(plan, action="cancel", orders=["N1"])
    (warning,) = warnings_of(server.ask("PATCH", plan, {"files": [upload(SHEETS[0])]}).json())
    assert "Undo" in warning
    assert "N1" not in server.post(f"{plan}/undo").json()["unserved"]

"""A planner's whole day in headless Chromium, with markup in the users' text."""

import io
import re
import zipfile
from contextlib import contextmanager
from itertools import pairwise

import pandas
import pytest
from day_problems import COURIER
from services import chromium
from serving import served

pytestmark = pytest.mark.xdist_group("day")

MARKUP = '</script><img src=x onerror="self.hacked=1">'
PHONE = {"viewport": {"width": 375, "height": 700}, "is_mobile": True, "has_touch": True}


@pytest.fixture(scope="module")
def browser():
    with chromium() as one:
        yield one


@contextmanager
def visit(browser, server, path="/", **options):
    with browser.new_context(**{"viewport": {"width": 1300, "height": 1100}} | options) as context:
        page, errors, requests = context.new_page(), [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.add_init_script("self.print = () => (self.printed = true)")
        page.goto(server.address + path)
        yield page
        assert (errors, page.evaluate("self.hacked"), page.locator("img").count()) == ([], None, 0)
        assert all(url.removeprefix("blob:").startswith(server.address) for url in requests)


def settled(page):
    page.locator("body[aria-busy=false]").wait_for()
    page.locator("#solve", has_text="Plan").wait_for()
    page.locator("body[aria-busy=false]").wait_for()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()
    settled(page)


def stops_of(page):
    return page.eval_on_selector_all(
        "#board section[id^=route]",
        "cards => cards.map(card => [...card.querySelectorAll('.door .name')].map(one => "
        "one.textContent))",
    )


def neighbours_on(page):
    return {pair for route in stops_of(page) for pair in pairwise(route)}


def drop_in(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.click("#choose-files")
    chooser.value.set_files(paths)
    page.locator("#orders-table table").wait_for()


def drag(page, name, onto):
    page.locator("#board li", has_text=name).locator(".grip").hover()
    page.mouse.down()
    box = page.locator("#board li", has_text=onto).bounding_box()
    page.mouse.move(box["x"] + 150, box["y"] + 4, steps=4)
    page.locator("#dragged", has_text="Cost").wait_for()


@pytest.fixture
def sheets(here):
    """The courier's, with a slip in a cell, and a title that says nothing."""
    orders = pandas.read_csv(COURIER / "orders.csv", dtype=str).rename(columns={"weight": "Zorg"})
    orders.loc[3, "lat"], orders.loc[4, "name"], orders[MARKUP] = (
        "north",
        f"Chemist {MARKUP}",
        MARKUP,
    )
    orders.to_csv("monday.csv", index=False)
    pandas.read_csv(COURIER / "fleet.csv").assign(name=MARKUP).to_csv("vans.csv", index=False)
    return here / "monday.csv", here / "vans.csv"


def test_a_whole_day(browser, server, sheets):
    with visit(browser, server) as page:
        drop_in(page, *sheets)
        page.get_by_label("What Zorg is").select_option(label="load")
        page.locator("#orders-table tbody tr.error p", has_text="north").wait_for()
        page.get_by_label("lat, row 5").fill("53.4927")
        page.keyboard.press("Enter")
        press(page, "Show the rule")
        page.keyboard.type("15\t")
        settled(page)
        press(page, "Plan")
        morning = stops_of(page)
        assert "63.4" in page.inner_text("#totals")
        assert f"Chemist {MARKUP}" in {name for route in morning for name in route}

        drag(page, "School", "Canteen")
        page.locator("#dragged strong", has_text="over the capacity").wait_for()
        assert '"N' not in page.inner_text("#dragged")
        page.mouse.up()
        settled(page)
        assert ("School", "Canteen") in neighbours_on(page)
        assert page.locator("#board p.error").count() > 0
        assert page.is_disabled("#download")
        press(page, "Undo")
        assert stops_of(page) == morning

        press(page, "Lock Florist")
        page.click("#add-order")
        for title, text in {
            "id": "N8",
            "name": "Kiosk",
            "type": "pickup",
            "lat": "53.588",
            "lon": "10.05",
            "Zorg": "20",
        }.items():
            page.locator("#ask").get_by_label(title, exact=True).fill(text)
        press(page, "Add")
        page.locator("#loose", has_text="Kiosk").wait_for()
        press(page, "Cancel Hotel")
        press(page, "Cancel these orders")
        page.locator("#board li", has_text="Hotel").wait_for(state="detached")
        page.fill("#now", "10:30")
        press(page, "Go")
        assert 'gets "N8"' in page.inner_text("#remarks")
        assert "begun or done" in page.locator("#board li", has_text="Bakery").inner_text()
        assert page.get_by_role("button", name="Move Bakery").count() == 0

        page.select_option("#format", "zip")
        with page.expect_download() as download:
            page.click("#download")
        assert len(zipfile.ZipFile(download.value.path()).namelist()) == 4
        press(page, "Print")
        assert (page.evaluate("self.printed"), pages_in(page)) == (True, 2)

        noon = stops_of(page)
        page.get_by_role("link", name="Plans").click()
        page.get_by_role("link", name="monday").click()
        settled(page)
        assert stops_of(page) == noon
        page.get_by_role("link", name="Plans").click()
        page.get_by_role("link", name="monday").wait_for()
        drop_in(page, sheets[0])
        assert page.get_by_label("What Zorg is").input_value() == "demand"


def pages_in(page):
    from pypdf import PdfReader

    return len(PdfReader(io.BytesIO(page.pdf())).pages)


def address_of(plan):
    return f"/?plan={plan.rpartition('/')[2]}"


def test_the_keyboard_finds_moves_and_undoes(browser, server):
    plan = server.create(COURIER / "orders.csv", COURIER / "fleet.csv", rules={"speed": 15})
    server.solve(plan)
    with visit(browser, server, address_of(plan)) as page:
        settled(page)
        before = stops_of(page)
        page.focus("#search")
        page.keyboard.type("flor\n")
        assert "Florist" in page.inner_text(".details")
        page.keyboard.press("Alt+ArrowDown")
        settled(page)
        assert stops_of(page) != before
        assert list(map(sorted, stops_of(page))) == list(map(sorted, before))
        page.keyboard.press("Enter")
        page.keyboard.type("No route")
        page.locator("#ask .outcome", has_text="not visited").wait_for()
        for key in ("Tab", "Tab", "Enter"):
            page.keyboard.press(key)
        page.locator("#loose", has_text="Florist").wait_for()
        for _ in range(2):
            page.keyboard.press("Control+z")
            settled(page)
        assert stops_of(page) == before


def test_a_stop_is_dragged_on_the_map(browser, server):
    plan = server.create(COURIER / "orders.csv", COURIER / "fleet.csv", rules={"speed": 15})
    server.solve(plan)
    with visit(browser, server, address_of(plan)) as page:
        school, canteen = (
            page.locator(f".leaflet-marker-icon[title$={name}]") for name in ("School", "Canteen")
        )
        school.drag_to(canteen, steps=5)
        page.locator("#board p.error").first.wait_for()
        assert ("Canteen", "School") in neighbours_on(page)


def test_on_a_phone_the_example_is_planned_behind_a_token(browser, tmp_path):
    with served(tmp_path, token="secret") as server, visit(browser, server, **PHONE) as page:
        page.get_by_label("Token").fill("secret")
        page.keyboard.press("Enter")
        page.tap("#example")
        page.select_option("#seconds", "300")
        page.tap("#solve")
        page.locator("#totals", has_text=re.compile(r"\d routes")).wait_for()
        assert page.inner_text("#solve") == "Stop"
        page.tap("#solve")
        settled(page)
        for tab in page.get_by_role("tab").all():
            tab.tap()
            assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_two_thousand_orders_make_few_elements(browser, server, here):
    rows = (f"{k},{50 + k % 50 / 500},{10 + k // 50 / 300},{min(k, 1)}" for k in range(2001))
    (here / "many.csv").write_text("\n".join(["id,lat,lon,demand", *rows, ""]))
    plan = server.create("many.csv", rules={"capacity": 50, "depot": "0"})
    server.solve(plan, time_limit=0.2)
    with visit(browser, server, address_of(plan)) as page:
        settled(page)
        page.fill("#search", "1777")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Move 1777").wait_for()
        page.get_by_role("tab", name="Orders").click()
        assert page.locator("*").count() < 4000


def test_a_cell_is_saved_when_it_is_left_and_not_when_its_table_is_drawn_again(browser, server):
    plan = server.create(COURIER / "orders.csv", COURIER / "fleet.csv", rules={"speed": 15})

    def names():
        rows = server.get(f"{plan}/page/sheets").json()["sheets"]["orders"]["rows"]
        return [row[1] for row in rows[2:4]]

    with visit(browser, server, address_of(plan)) as page:
        settled(page)
        held = []
        page.route("**/edits", lambda route: held.append(route), times=1)
        page.get_by_label("name, row 3").fill("Mill")
        page.get_by_label("name, row 4").select_text()
        page.keyboard.type("Tea r")
        held[0].continue_()
        settled(page)
        assert names() == ["Mill", "Bakery café"]
        page.get_by_label("name, row 5").focus()
        settled(page)
        assert names() == ["Mill", "Tea r"]


def test_replacing_an_edited_sheet_asks_first(browser, server):
    plan = server.create(COURIER / "orders.csv", COURIER / "fleet.csv", rules={"speed": 15})
    server.edit(plan, action="set", sheet="orders", row=3, column=2, value="Mill")
    with visit(browser, server, address_of(plan)) as page:
        for answer, name in (("Close", "Mill"), ("Replace", "Bakery")):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name="Replace the file…").first.click()
            chooser.value.set_files(COURIER / "orders.csv")
            page.locator("#ask", has_text="1 change").get_by_role("button", name=answer).click()
            page.wait_for_function(
                "name => document.querySelector('[aria-label=\"name, row 3\"]').value === name",
                arg=name,
            )


def test_a_doubt_is_settled_by_a_button_and_the_columns_are_saved_and_loaded(browser, server, here):
    unknown = [f"Termin {letter}" for letter in "ABCDEFG"]
    header, times = ",".join(["id,x,y,kg", *unknown]), ",9:00" * len(unknown)
    (here / "in.csv").write_text(f"{header}\ndepot,0,0,0{times}\na,3,4,2{times}\n")
    with visit(browser, server) as page:
        drop_in(page, here / "in.csv")
        settled(page)
        assert page.locator("#messages p.error").count() == len(unknown)
        press(page, "Termin G: end of a time window")
        assert page.locator("#messages p.error").count() == len(unknown) - 1
        with page.expect_download() as download:
            press(page, "Save the columns")
        text = download.value.path().read_text()
        assert '"Termin G" = { role = "window_end" }' in text
        (here / "mine.toml").write_text(text.replace('"window_end"', '"unused"'))
        with page.expect_file_chooser() as chooser:
            press(page, "Load a column file…")
        chooser.value.set_files(here / "mine.toml")
        page.get_by_role("button", name="Guess the columns again").wait_for()
        assert "Termin" not in page.locator("#messages").inner_text()
        press(page, "Guess the columns again")
        assert page.locator("#messages p.error").count() == len(unknown)

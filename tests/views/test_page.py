"""The page in headless Chromium, opened from disk."""

import io
import re
from contextlib import contextmanager

import pandas
import pytest
from exports import EXPORT_RULES, write_export
from helpers import ROOT
from PIL import Image
from services import chromium, mock_server
from suites import random_instance

from gpu_cvrp import Instance, solve

pytestmark = pytest.mark.xdist_group("rich")

MARKUP = '</script><img src=x onerror="self.hacked=1"><!-- \'&amp;'


@pytest.fixture(scope="module")
def browser():
    with chromium() as one:
        yield one


@pytest.fixture(scope="module")
def day():
    """With markup wherever the user's text may stand, and an order that is too heavy."""
    orders = pandas.read_csv(ROOT / "data" / "grocer.csv")
    fleet = pandas.read_csv(ROOT / "data" / "grocer-fleet.csv").assign(driver=MARKUP)
    orders["id"], fleet["name"], orders[f"note {MARKUP}"] = (
        orders["id"] + MARKUP,
        fleet["name"] + MARKUP,
        MARKUP,
    )
    orders.loc[3, "weight (kg)"] = 9000
    instance = Instance.from_frame(orders, fleet=fleet, speed=25, allow_unserved=True, name=MARKUP)
    return solve(instance, generations=20)


@pytest.fixture
def opened(browser, tmp_path):
    @contextmanager
    def opened(result, tiles=False, size=(1300, 850), may_fail=False, **options):
        result.write(tmp_path / "plan.html", tiles=tiles)
        with browser.new_context(
            viewport={"width": size[0], "height": size[1]}, **options
        ) as context:
            page, errors, requests = context.new_page(), [], []
            page.on("console", lambda message: errors.append(message.text))
            page.on("pageerror", errors.append)
            page.on("request", lambda request: requests.append(request.url))
            page.goto((tmp_path / "plan.html").as_uri())
            yield page
            assert may_fail or errors == []
            assert all(url.startswith(str(tiles).partition("{")[0]) for url in requests[1:])

    return opened


def test_a_click_on_a_stop_shows_its_details_as_text(opened, day):
    with opened(day) as page:
        page.locator("#routes button").first.click()
        number = page.locator(".number").first.inner_text()
        page.locator(".number").first.click()
        details = page.locator(".details dd").all_text_contents()
        assert details[0] == number
        assert day.routes[0][int(number) - 1] in details
        assert MARKUP in details
        assert "destination=51." in page.locator(".details a").first.get_attribute("href")
        page.locator("#left-out button").click()
        assert day.reasons[0] in page.locator(".details").last.inner_text()
        page.locator(".leaflet-marker-icon .home").dispatch_event("click")
        assert page.locator("h1").inner_text() == MARKUP
        assert page.evaluate("self.hacked") is None
        assert page.locator("img").count() == 0


def test_the_list_highlights_and_hides_routes(opened, day):
    with opened(day) as page:

        def titles():
            return page.eval_on_selector_all(
                ".leaflet-marker-icon:has(.number)", "all => all.map(one => one.title.slice(0, 7))"
            )

        assert (
            len(set(titles()))
            == len(day.routes)
            == page.locator("#timeline > .lane:not(.axis)").count()
        )
        assert page.locator(".arrow").count() >= len(day.routes)
        page.locator("#routes button").nth(1).click()
        assert set(titles()) == {"Route 2"}
        assert page.locator(".unfolded .lane").count() == len(day.routes[1]) + 2
        page.locator("#routes input").nth(1).uncheck()
        assert "Route 2" not in titles()
        assert titles()
        page.locator("#all").check()
        page.locator("#all").uncheck()
        assert titles() == []


def test_printing_gives_a_page_for_each_driver(opened):
    from pypdf import PdfReader

    result = solve("grocer", generations=20)
    with opened(result) as page:
        pages = [
            one.extract_text()
            for one in PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
        ]
        assert len(pages) == len(result.routes)
        for text, route in zip(pages, result.routes, strict=True):
            assert [word for word in text.split() if word in result.instance.ids] == route
        page.locator("#routes a").nth(1).click()
        (only,) = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
        assert only.extract_text() == pages[1]


def test_twenty_stops_fit_on_a_page_and_a_longer_route_is_named_on_each(opened, here):
    from pypdf import PdfReader

    def first_lines(**rules):
        with opened(solve(write_export("in.csv"), generations=20, **EXPORT_RULES | rules)) as page:
            pages = PdfReader(io.BytesIO(page.pdf(format="Letter"))).pages
        return [re.search(r"Route \d", one.extract_text())[0] for one in pages]

    assert first_lines() == ["Route 1", "Route 2"]
    assert first_lines(capacity=400) == ["Route 1", "Route 1"]


def test_on_a_phone_nothing_is_wider_than_the_screen(opened, day):
    with opened(day, size=(375, 700), is_mobile=True, has_touch=True) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        page.locator("#routes a").first.tap()
        assert page.locator("#driver-1 td a").first.is_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        page.locator("#driver-1 nav a").tap()
        assert page.locator(".number").first.is_visible()


def test_tiles_are_the_only_request_and_none_is_made_offline(opened, day):
    asked, tile = [], io.BytesIO()
    Image.new("RGB", (256, 256)).save(tile, "png")
    with mock_server(lambda path: asked.append(path) or (200, tile.getvalue())) as address:
        with opened(day, address + "/{z}/{x}/{y}.png", offline=True) as page:
            assert asked == []
            assert page.locator(".number").count() > 0
        with opened(day, address + "/{z}/{x}/{y}.png") as page:
            page.locator(".leaflet-tile-loaded").first.wait_for()
    assert asked


def test_a_refusal_with_a_picture_leaves_a_clean_background_and_a_line(opened, day):
    Image.new("RGB", (256, 256)).save(picture := io.BytesIO(), "png")
    with (
        mock_server(
            lambda path: (403, picture.getvalue(), ("Content-Type", "image/png"))
        ) as address,
        opened(day, address + "/{z}/{x}/{y}.png", may_fail=True) as page,
    ):
        assert "refused" in page.inner_text(".no-tiles")
        assert page.locator("img, object").count() == 0


def test_a_page_on_disk_does_not_ask_openstreetmap(opened, day):
    with opened(day, tiles=True) as page:
        assert "opened from disk" in page.inner_text(".no-tiles")


@pytest.mark.parametrize(("name", "maps"), [("villages-60", 1), ("paper-9", 0)])
def test_a_plane_needs_no_tiles_and_a_matrix_no_map(opened, name, maps):
    with opened(solve(name, generations=2), tiles=True) as page:
        page.locator("#routes button").first.click()
        assert page.locator(".leaflet-container").count() == maps


def test_ten_thousand_stops_make_few_elements_until_one_zooms_in(opened):
    with opened(solve(random_instance(10_000, 1), generations=0)) as page:
        assert page.locator(".leaflet-marker-icon").count() == 1
        page.locator("#routes button").nth(5).click()
        assert 0 < page.locator(".number").count() < 100

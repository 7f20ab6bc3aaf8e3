"""A map file's roads through the real OSRM, and its background in a browser."""

import io
import os
import signal
import subprocess
from pathlib import Path

import pytest
from helpers import ROOT, cli, spawn, wait_until
from PIL import Image
from services import chromium
from serving import served

from gpu_cvrp import solve
from gpu_cvrp.readers.maps import programs, router

pytestmark = [pytest.mark.xdist_group("day"), pytest.mark.usefixtures("here")]

ORDERS = "id,address,kg\na,Königstraße 4,1\n"
DEPOT = ["--depot-at", "Mill Lane 4, Ashby", "--generations", 5]
EXAMPLES = ROOT / "docs" / "examples"


@pytest.mark.parametrize(("profile", "kilometres"), [("car", 1.28), ("walking", 0.22)])
def test_each_profile_has_its_own_ways(helsinki, towns, profile, kilometres):
    """A car must go round the block, and a walker takes the footpath there and back."""
    Path("in.csv").write_text(ORDERS, "utf-8")
    Path("fleet.csv").write_text(f"name,capacity,profile\none,5,{profile}\n")
    flags = ["--fleet", "fleet.csv", "--map", towns, *DEPOT[:2]]
    done = cli("run", "in.csv", *flags, *DEPOT[2:], "--json", "-o", "plan.json")
    assert done.json[0]["cost"] == pytest.approx(kilometres, rel=0.3)
    assert cli("check", "in.csv", "plan.json", *flags).code == 0


def test_without_osrm_the_error_says_how_to_get_it(towns, tmp_path, monkeypatch):
    monkeypatch.setenv("GPU_CVRP_CACHE", str(tmp_path))
    router.router_of.cache_clear()
    monkeypatch.setattr(programs, "PROGRAMS", ("no-such-program",))
    Path("in.csv").write_text(ORDERS, "utf-8")
    done = cli("run", "in.csv", "--capacity", 5, "--map", towns, *DEPOT)
    assert done.code == 2
    assert "pip install" in done.err.splitlines()[-1]


def processes_with(text):
    listed = subprocess.run(
        ["ps", "-eww", "-o", "args"], capture_output=True, text=True, check=True
    )
    return [line for line in listed.stdout.splitlines() if text in line]


@pytest.mark.parametrize("program", ["osrm-extract", "osrm-routed"])
def test_osrm_does_not_outlive_a_kill_and_the_next_run_works(
    helsinki, tmp_path, monkeypatch, program
):
    (cache := tmp_path / "cache").mkdir()
    for kernels in Path(os.environ["GPU_CVRP_CACHE"]).glob("kernels*"):
        (cache / kernels.name).symlink_to(kernels)
    Path("in.csv").write_text("id,address,kg\na,Bulevardi 9,1\n")
    flags = ["run", "in.csv", "--capacity", 5, "--map", helsinki, "--depot-at", "Keskuskatu 4"]
    with spawn(
        *flags, "--time-limit", 600, env=os.environ | {"GPU_CVRP_CACHE": str(cache)}
    ) as process:
        wait_until(lambda: any(program in line for line in processes_with(str(cache))))
        process.send_signal(signal.SIGKILL)
    wait_until(lambda: not processes_with(str(cache)))
    monkeypatch.setenv("GPU_CVRP_CACHE", str(cache))
    assert cli(*flags, "--generations", 1).code == 0


def test_the_page_has_its_own_streets_and_water_and_makes_no_request(helsinki):
    result = solve(
        EXAMPLES / "orders.csv", fleet=EXAMPLES / "vans.csv", map=helsinki, depot_at="Keskuskatu 4",
        generations=20,
    )  # fmt: skip
    result.write("plan.html")
    with chromium() as browser:
        page, requests = browser.new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(Path("plan.html").absolute().as_uri())
        page.locator(".streets canvas.leaflet-tile-loaded").first.wait_for()
        page.wait_for_function(
            "[...document.querySelectorAll('.streets canvas')].every(one => one.style.opacity == 1)"
        )
        colours = {
            colour
            for _, colour in Image.open(io.BytesIO(page.screenshot()))
            .convert("RGB")
            .getcolors(1 << 20)
        }
        assert "OpenStreetMap" in page.inner_text(".leaflet-control-attribution")
    assert {(0xB9, 0xD7, 0xEA), (0xFB, 0xE7, 0xB5)} <= colours
    assert len(requests) == 1
    assert "Mannerheimintie" in Path("plan.html").read_text("utf-8")


def test_a_pin_is_dragged_on_the_servers_page_and_holds_tomorrow(helsinki, tmp_path):
    Path("in.csv").write_text("id,address,kg\na,Bulevardi 9,1\nb,Bulevardi 140,1\n")
    with served(tmp_path, map=helsinki) as server, chromium() as browser:
        plan = server.create("in.csv", rules={"capacity": 5, "depot_at": "Keskuskatu 4"})
        page = browser.new_page()
        page.goto(f"{server.address}/?plan={plan.rpartition('/')[2]}")
        page.locator("tr.error p", has_text="doubtful").wait_for()
        page.get_by_label("Place Bulevardi 140 on the map").click()
        page.locator("#pin-map .streets canvas").first.wait_for()
        page.locator("#pin-map .leaflet-marker-icon").drag_to(
            page.locator("#pin-map"), target_position={"x": 300, "y": 60}, steps=4
        )
        pinned = [
            float(part)
            for part in page.get_by_label("Latitude, longitude").input_value().split(",")
        ]
        page.get_by_role("button", name="Put it here").click()
        page.locator("tr.error").first.wait_for(state="detached")
        tomorrow = server.create("in.csv", like=plan.rpartition("/")[2])
        server.solve(tomorrow)
        found = server.get(f"{tomorrow}/download/json").json()
    assert pinned in found["locations"][0]
    assert found["distance_unit"] == "road km"


def test_a_vroom_request_gets_the_maps_roads(helsinki, tmp_path):
    problem = {
        "jobs": [{"id": 1, "location": [24.9525, 60.1654]}], "options": {"g": True},
        "vehicles": [{"id": 1, "start": [24.9426, 60.1655], "profile": "cycling-regular"}],
    }  # fmt: skip
    with served(tmp_path, map=helsinki) as server:
        (route,) = server.post("/", problem).json()["routes"]
    assert 550 < route["distance"] < 1200
    assert len(route["geometry"]) > 20


@pytest.mark.parametrize(("orders", "kilometres"), [("estate", 3.3), ("facing-houses", 8.5)])
def test_an_estate_behind_a_gate_and_facing_houses_are_reached(helsinki, orders, kilometres):
    folder = ROOT / "tests" / "inputs" / "roads"
    result = solve(
        folder / f"{orders}.csv", map=folder / "country.osm.pbf", capacity=5, generations=5
    )
    assert result.cost == pytest.approx(kilometres, abs=0.1)
    assert any("OpenStreetMap" in one.get_text() for one in result.plot().axes[0].texts)


@pytest.mark.parametrize("profile", ["motorcycle", "driving-hgv", "Motor bike"])
def test_a_profile_that_the_map_lacks_gets_a_cars_roads_and_a_warning(helsinki, towns, profile):
    Path("in.csv").write_text(ORDERS, "utf-8")
    Path("fleet.csv").write_text(f"name,capacity,profile\none,5,{profile}\n")
    done = cli("run", "in.csv", "--fleet", "fleet.csv", "--map", towns, *DEPOT, "--json")
    assert done.json[0]["cost"] == pytest.approx(1.28, rel=0.3)
    assert f'The profile "{profile}" has the usual distances' in done.err

"""Addresses as people type them."""

import csv
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented_map import BRACKLEY, place_of
from rough_addresses import absent, houses_in, roughened

from gpu_cvrp.readers.maps.extract import open_extract
from gpu_cvrp.readers.maps.geocoder import Geocoder
from gpu_cvrp.readers.maps.indexing import CONCLUSION, SCHEMA
from gpu_cvrp.readers.maps.readings import Address

TAGGING = Path(__file__).parents[1] / "inputs" / "maps" / "tagging"


@pytest.fixture(scope="module")
def find(towns):
    with open_extract(towns).index() as index:
        geocoder = Geocoder(index)
        yield lambda *parts: geocoder.find(Address(*parts))


@pytest.mark.parametrize(
    ("text", "street", "number"),
    [
        ("Königstraße 4", "Königstraße", 4), ("KONIGSTR. 4", "Königstraße", 4),
        ("Koenigstrasse 4, 2. OG", "Königstraße", 4), ("Königstr.4 01000 Ashby", "Königstraße", 4),
        ("4 N Harbour Rd", "North Harbour Road", 4),
        ("Flat 3, 7 North Harbour Road Ashby", "North Harbour Road", 7),
        ("Acme Ltd, 7 North Harb. Road, Ashby, UK", "North Harbour Road", 7),
        ("Kyrkogatan 9b", "Kirkkokatu", 9), ("Kirkkokatu 9 B 23", "Kirkkokatu", 9),
        ("Kirkkokatu, 12-16", "Kirkkokatu", 12), ("Kirkkokuja 3 as. 7", "Kirkkokuja", 3),
        ("2. linja 4", "2. linja", 4), ("Ashby, Mill Lane 1", "Mill Lane", 1),
        ("1 Mill Ln, 01000", "Mill Lane", 1), ("Ashby Mill Lane 1", "Mill Lane", 1),
        ("Kirkkokatu 9B23", "Kirkkokatu", 9), ("Kirkkokatu #7", "Kirkkokatu", 7),
        ("7 Kirkkokatu #3", "Kirkkokatu", 7), ("Kirkkokatu 7, ovikoodi 1234", "Kirkkokatu", 7),
    ],
)  # fmt: skip
def test_an_address_is_found_however_it_is_written(find, text, street, number):
    match = find(text)
    assert (match.confidence, match.point) == ("exact", place_of(street, number))


@pytest.mark.parametrize(
    "parts", [("Mill Lane 3, Brackley",), ("Mill Lane 3", "2000"), ("3 Mill Lane", "", "brackly")]
)
def test_the_town_or_the_postcode_decides_between_streets_of_one_name(find, parts):
    assert find(*parts).point == place_of("Mill Lane", 3, BRACKLEY)


@pytest.mark.parametrize(
    ("text", "confidence", "number"),
    [("Könisgtraße 4", "likely", 4), ("Königstraße 5", "approximate", 5),
     ("Königstraße 14", "approximate", 12), ("Königstraße 4 C", "approximate", 4)],
)  # fmt: skip
def test_a_slip_or_a_missing_number_is_placed_with_a_reason(find, text, confidence, number):
    match = find(text)
    assert match.confidence == confidence
    assert match.point == place_of("Königstraße", number)
    assert bool(match.reason)


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("Mill Lane 3", 2), ("Kirkkok. 3", 2), ("Königstraße 4, Brackley", 1),
        ("Königstraße 4, Leeds", 1),
        ("Königstraße 4, 99999", 1), ("Mill Lane 3, 01000 Brackley", 2), ("Königstraße 140", 1),
        ("South Harbour Road 4", 0), ("Alte Königstraße 4", 1), ("4 Königstraße Extension", 1),
        ("3. linja 4", 0), ("Kirkkotie 3", 1), ("Ashby", 0), ("?", 0),
    ],
)  # fmt: skip
def test_a_doubtful_address_gets_candidates_and_no_place(find, text, candidates):
    match = find(text)
    assert match.point is None
    assert len(match.candidates) >= candidates


@pytest.fixture(scope="module")
def find_abroad(tmp_path_factory):
    """Each house lies a kilometre from the next, so that no other one can pass for it."""
    path = tmp_path_factory.mktemp("abroad") / "abroad.osm.pbf"
    with osmium.SimpleWriter(str(path)) as writer:
        for at, (street, number, postcode, town) in enumerate(ABROAD, 1):
            tags = {"street": street, "housenumber": number, "postcode": postcode, "city": town}
            tags = {f"addr:{key}": value for key, value in tags.items() if value}
            writer.add_node(osmium.osm.mutable.Node(id=at, location=(5, 50 + at / 100), tags=tags))
        road = osmium.osm.mutable.Way(id=1, nodes=[1, 2], tags={"highway": "residential"})
        writer.add_way(road)
    with open_extract(path).index() as index:
        geocoder = Geocoder(index)
        yield lambda text: geocoder.find(Address(text))


ABROAD = {
    ("North 8th Street", "12", "30301", "Oakton"): (
        "12 N Eighth St Apt 4, Oakton, GA 30301-1234, USA",
        "Acme Corp, 12 N. 8th St #2B, 3rd Floor, Oakton GA",
    ),
    ("Saint Luke's Highway", "14000", "30301", "Oakton"): (
        "14000 ST LUKES HWY STE 5 OAKTON 30301",
    ),
    ("Rue du Faubourg Saint-Jean", "24b", "", ""): (
        "Chez M. Exemple, 24 bis rue du Fg St-Jean, Bât. B, 3e étage, Oakton Cedex 03",
    ),
    ("2-я Лесная улица", "25 к2 с1", "", "Берёзов"): (
        "Россия, г. Березов, ул. Вторая Лесная, д. 25, корп. 2, стр. 1, кв. 15",
        "2-ya Lesnaya ul. 25k2c1",
    ),
    ("2-я Лесная улица", "25 к2", "", ""): ("Лесная 2-я ул., дом № 25к2",),
    ("Avenida Vinte e Três de Maio", "1500", "01406-000", "São Luís"): (
        "Av. 23 de Maio, nº 1500, apto 31, Sao Luis/MA, CEP 01406-000",
    ),
    ("Tulpstraat", "74-H", "1234AB", "Veen"): ("1234 AB 74 hs", "Tulpstr. 74H 1234AB VEEN"),
    ("Tulpstraat", "74-1", "1234AB", "Veen"): ("1234 AB Veen, Tulpstraat 74 I",),
}


@pytest.mark.parametrize(
    ("house", "text"), [(at, text) for at, texts in enumerate(ABROAD.values(), 1) for text in texts]
)
def test_addresses_are_found_in_any_countrys_order_and_script(find_abroad, house, text):
    match = find_abroad(text)
    assert (match.confidence, match.point) == ("exact", pytest.approx((50 + house / 100, 5)))


@pytest.mark.parametrize(
    "text",
    [
        "12 South 8th Street",
        "12 North 9th Street",
        "12 N 8th St NW",
        "12 N 8th Ave",
        "Tulpstraat 74",
        "Rozenstraat 74-H, 1234 AB Veen",
        "г. Тула, 2-я Лесная ул., 25к2с1",
        "2-я Лесная ул., 25к2с2",
        "Avenida 23 de Maio 150",
    ],
)
def test_an_address_that_is_only_like_one_of_the_maps_is_never_exact(find_abroad, text):
    assert find_abroad(text).reason


def test_every_way_of_recording_an_address_is_indexed():
    with TAGGING.with_suffix(".csv").open() as file:
        rows = list(csv.DictReader(file))
    with open_extract(TAGGING.with_suffix(".osm.pbf")).index() as index:
        for row in rows:
            match = Geocoder(index).find(Address(row["address"]))
            if row["must be found"] == "yes":
                right = tuple(map(float, row["right places"].split()))
                assert match.point == pytest.approx(right, abs=1e-4), row
            else:
                assert match.confidence != "exact", row


@given(
    st.lists(
        st.sampled_from(
            ["Mill Lane", "4", "-", ",", ".", " ", "[", "*", "'", "b", "٣", "²", "9" * 30]
        )
        | st.text(max_size=3)
    )
)
def test_any_text_is_placed_exactly_or_has_a_reason(find, pieces):
    match = find("".join(pieces))
    assert (match.confidence == "exact") == (match.reason == "")


def test_real_addresses_are_on_their_streets_and_absent_ones_are_never_sure(helsinki):
    houses, draw = houses_in(helsinki), random.Random(1)
    with open_extract(helsinki).index() as index:
        find = Geocoder(index).find
        for house in draw.sample(houses, 200):
            match = find(Address(roughened(house, draw)))
            assert match.point is None or house.metres_from(match.point) < 150
        assert all(find(Address(absent(houses, draw))).reason for _ in range(100))


def test_the_work_of_concluding_an_index_grows_in_step_with_its_streets():
    def steps(streets):
        with closing(sqlite3.connect(":memory:")) as database:
            database.executescript(SCHEMA)
            ids, ticks = [(at,) for at in range(streets)], []
            database.executemany("INSERT INTO streets (id) VALUES (?)", ids)
            database.executemany("INSERT INTO addresses (street) VALUES (?)", ids)
            database.set_progress_handler(lambda: ticks.append(1), 100)
            database.executescript(CONCLUSION)
        return len(ticks)

    assert steps(1000) < 15 * steps(100)

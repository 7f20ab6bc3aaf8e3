"""Addresses as people type them."""

import random
import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from invented_map import BRACKLEY, place_of
from rough_addresses import absent, houses_in, roughened

from gpu_cvrp.readers.maps.extract import open_extract
from gpu_cvrp.readers.maps.geocoder import Geocoder
from gpu_cvrp.readers.maps.indexing import CONCLUSION, SCHEMA
from gpu_cvrp.readers.maps.parsing import Address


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

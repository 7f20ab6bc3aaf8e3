"""The ways in which OpenStreetMap records an address, each turned into houses on a street."""

import itertools
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from .entries import Point, metres_between
from .house_numbers import house_numbers_in
from .spelling import key_of_name, words_of

WIDEST_RANGE, MOST_INTERPOLATED = 60, 1000
NAME_KEYS = ("name", "alt_name", "short_name", "official_name", "loc_name", "int_name")
STEPS = {"all": 1, "odd": 2, "even": 2}


class House(NamedTuple):
    """A house with a name has no `low`. A guessed one lies between two that are mapped."""

    low: int | None
    high: int | None
    number: str
    written: str
    is_guessed: bool = False


class Links(NamedTuple):
    """What a house's tags do not say: its street's relation, a line that ends at it, its state."""

    streets: dict[tuple[str, int], str]
    line_nodes: set[int]
    regions: set[str]


def links_in(source: Path) -> Links:
    links = Links({}, set(), set())
    kinds = ("type", "associatedStreet"), ("type", "street"), ("boundary", "administrative")
    for relation in _objects(source, osmium.osm.RELATION, osmium.filter.TagFilter(*kinds)):
        tags = relation.tags
        if tags.get("admin_level") in ("2", "3", "4"):
            links.regions.update(map(key_of_name, names_in(tags)))
        elif "boundary" not in tags and (name := tags.get("name") or tags.get("addr:street")):
            houses = (one for one in relation.members if one.role != "street")
            links.streets.update(((one.type, one.ref), name) for one in houses)
    for line in _objects(source, osmium.osm.WAY, osmium.filter.KeyFilter("addr:interpolation")):
        links.line_nodes.update(node.ref for node in line.nodes)
    return links


def names_in(tags: Any) -> list[str]:
    """An object's names, in every language."""
    values = (
        tag.v
        for tag in tags
        if tag.k.partition(":")[0] in NAME_KEYS
        and tag.k.count(":") < 2
        and "etymology" not in tag.k
    )
    return [name for value in values for name in value.split(";") if key_of_name(name)]


def _objects(source: Path, kind: Any, wanted: Any) -> Any:
    return osmium.FileProcessor(osmium.io.File(str(source), "pbf"), kind).with_filter(wanted)


@lru_cache(1 << 14)
def _numbered(written: str) -> list[House]:
    """The houses of a number, of a list such as "11,13,15", or of a range such as "10-30"."""
    houses = []
    for own in re.split(r"\s*[;,&+]\s*(?=\d)", written):
        for _, number, _ in house_numbers_in(words_of(own))[:1]:
            # In 37-12 and 12-05 the hyphen is part of one number.
            ends = re.fullmatch(r"\d+ ?[-\u2013] ?([1-9]\d{0,5})", own)
            is_range = ends and 0 < int(ends[1]) - number.low <= WIDEST_RANGE
            high = int(ends[1]) if ends and is_range else number.low
            houses.append(House(number.low, high, number.key, own.strip()))
    return houses


def houses_of(tags: Mapping[str, str], linked_street: str | None) -> Iterator[tuple[str, House]]:
    """Each address of an object, with the name of its street, or of the place that numbers it."""
    # Some mappers put a building before the street, as in "Caisa, Vilhonkatu".
    own_street = tags.get("addr:street", "").rpartition(",")[2].strip()
    place = tags.get("addr:place")
    street = own_street or linked_street or place
    numbers = [(street, tags.get("addr:housenumber"))]
    numbers += [
        (street, tags.get("addr:streetnumber")),
        (place, tags.get("addr:conscriptionnumber")),
        (tags.get("addr:street2"), tags.get("addr:housenumber2")),
        (tags.get("addr2:street"), tags.get("addr2:housenumber")),
    ]
    for name, written in dict.fromkeys(numbers):
        for house in _numbered(written) if name and written else ():
            yield str(name), house
    if street and key_of_name(house_name := tags.get("addr:housename", "")):
        yield street, House(None, None, key_of_name(house_name), house_name)


def interpolated(
    kind: str, low: int, high: int, line: list[Point]
) -> Iterator[tuple[House, Point]]:
    """The houses between two numbers, spread evenly along the line that joins them."""
    step = STEPS.get(kind) or (int(kind) if re.fullmatch("[1-9][0-9]?", kind) else 0)
    if low > high:
        low, high, line = high, low, line[::-1]
    reached = [0.0, *itertools.accumulate(map(metres_between, line, line[1:]))]
    if not step or not reached[-1] or high - low > step * MOST_INTERPOLATED:
        return
    for number in range(low + step, high, step):
        metres = reached[-1] * (number - low) / (high - low)
        at = next(at for at, so_far in enumerate(reached) if so_far >= metres)
        share = (metres - reached[at - 1]) / (reached[at] - reached[at - 1])
        north, east = (a + share * (b - a) for a, b in zip(line[at - 1], line[at], strict=True))
        yield House(number, number, str(number), str(number), True), (north, east)

"""An extract's addresses as people type them, and addresses that it does not have.

This reads the extract by itself, and shares nothing with the index.
"""

import math
import random
import re
import unicodedata
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import osmium

ABBREVIATIONS = {
    "katu$": "k.",
    "tie$": "t.",
    "^Pohjoinen ": "Pohj. ",
    "^Eteläinen ": "Et. ",
    "gatan$": "g.",
}
FLATS = (" A 12", " as. 7", ", 3. krs", ", 2nd floor", " apt 4", ", Flat 2")
ABSENT_STREETS = (
    "Hämeentie", "Runeberginkatu", "Mechelininkatu", "Tehtaankatu", "Mäkelänkatu", "Kalervonkatu",
    "Vaasankatu", "Sturenkatu", "Pietarinkatu", "Fleminginkatu", "Kaivotie", "Vanha Keskuskatu",
    "Kirkkotie", "Pieni Annankatu", "Liisantie", "Postintaival",
)  # fmt: skip
OTHER_TOWNS = ("Tampere", "33100 Tampere", "Espoo", "20100", "Oulu")


class House(NamedTuple):
    street: str
    number: str
    postcode: str
    town: str
    other_name: str
    points: list[tuple[float, float]]

    def metres_from(self, point: tuple[float, float]) -> float:
        """From the middle of the points that have this address."""
        north, east = (sum(axis) / len(self.points) for axis in zip(*self.points, strict=True))
        return 111_200 * math.hypot(
            point[0] - north, (point[1] - east) * math.cos(math.radians(north))
        )


def houses_in(path: Path, one_in: int = 1) -> list[House]:
    points, tags_of, names = defaultdict(list), dict[Any, Any](), {}
    wanted = osmium.filter.KeyFilter("addr:housenumber", "highway")
    things: Any = osmium.FileProcessor(path).with_locations().with_filter(wanted)
    for count, thing in enumerate(things):
        if count % one_in or thing.is_relation():
            continue
        tags = dict(thing.tags)
        if "highway" in tags and thing.is_way():
            names[tags.get("name")] = tags.get("name:sv", "")
        street, number = tags.get("addr:street", ","), tags.get("addr:housenumber", "")
        nodes = [thing] if thing.is_node() else list(thing.nodes)[1:]
        places = [(one.lat, one.lon) for one in nodes if one.location.valid()]
        if (
            places
            and not re.search(r"[,\d]", street)
            and re.fullmatch(r"\d+(-\d+| ?[A-Za-z])?", number)
        ):
            key = (
                street.casefold(),
                number.replace(" ", "").lower(),
                tags.get("addr:city", "") * (one_in > 1),
            )
            points[key].append(tuple(sum(axis) / len(places) for axis in zip(*places, strict=True)))
            tags_of.setdefault(
                key, (street, number, tags.get("addr:postcode", ""), tags.get("addr:city", ""))
            )
    return [House(*tags, names.get(tags[0], ""), points[key]) for key, tags in tags_of.items()]  # type: ignore[call-arg]


def _slipped(street: str, draw: random.Random) -> str:
    at, letter = draw.randrange(1, len(street) - 1), draw.choice("aeiklnorstu")
    changes = "", letter + street[at], letter, street[at + 1] + street[at]
    kind = draw.randrange(len(changes))
    return street[:at] + changes[kind] + street[at + 1 + (kind == 3) :]


def roughened(house: House, draw: random.Random) -> str:
    """Each way of roughening applies to about a quarter of the addresses."""

    def sometimes() -> bool:
        return draw.random() < 0.25

    street = house.other_name if house.other_name and sometimes() else house.street
    if sometimes():
        street = _slipped(street, draw)
    for pattern, short in ABBREVIATIONS.items() if sometimes() else ():
        street = re.sub(pattern, short, street)
    text = f"{house.number} {street}" if sometimes() else f"{street} {house.number}"
    if sometimes():
        text += draw.choice(FLATS[text.endswith(street) or not house.number.isdigit() :])
    town = house.town if house.town.isalpha() else ""
    where = draw.choice(("", town, f"{house.postcode} {town}", house.postcode)).strip()
    text += f"{draw.choice((', ', ', ', ' '))}{where}" * bool(where)
    if sometimes():
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return draw.choice((str.upper, str.lower))(text) if sometimes() else text


def absent(houses: list[House], draw: random.Random) -> str:
    """A street beyond central Helsinki, a number that a street lacks, or another town's address."""
    house, kind = draw.choice(houses), draw.randrange(3)
    if kind == 0:
        return f"{draw.choice(ABSENT_STREETS)} {draw.randrange(1, 30)}" + draw.choice(
            ("", ", Helsinki")
        )
    if kind == 1:
        return f"{house.street} {house.number}, {draw.choice(OTHER_TOWNS)}"
    taken = {
        word
        for one in houses
        if one.street.casefold() == house.street.casefold()
        for word in re.findall(r"\d+", one.number)
    }
    return f"{house.street} {draw.choice([one for one in range(1, 90) if str(one) not in taken])}"

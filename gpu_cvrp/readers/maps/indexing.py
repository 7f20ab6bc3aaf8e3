"""Reading an extract once, into an SQLite index of its addresses, names and background."""

import sqlite3
from array import array
from collections import defaultdict
from contextlib import closing
from functools import lru_cache
from pathlib import Path
from typing import Any

import osmium

from ...errors import InputError
from ..progress import report
from .background import ROAD_CLASSES, SHORE, UNITS, WATER
from .spelling import house_number_in, key_of_name, key_of_postcode, slips_of

SCHEMA = """
PRAGMA journal_mode = OFF;
CREATE TABLE addresses (street INTEGER, low, high, letter, postcode, town, north, east);
CREATE TABLE streets (id INTEGER PRIMARY KEY, name, is_drawn, span);
CREATE TABLE names (key, street, PRIMARY KEY (key, street)) WITHOUT ROWID;
CREATE TABLE slips (code, key, PRIMARY KEY (code, key)) WITHOUT ROWID;
CREATE TABLE areas (key, north, east, reach);
CREATE TABLE features (id INTEGER PRIMARY KEY, class, name, size, points);
CREATE VIRTUAL TABLE boxes USING rtree(id, south, north, west, east);
"""
"""An address with no number is a point along its street. An area is a place or a postcode.

SQLite uses the index of an address's street only if that column has the type of the streets' ids.
"""
CONCLUSION = """
CREATE INDEX by_number ON addresses (street, low, postcode, north);
UPDATE streets SET span = (
    SELECT max(max(north) - min(north), (max(east) - min(east)) / 2) * 111000
    FROM addresses WHERE street = streets.id
);
INSERT INTO areas SELECT postcode, avg(north), avg(east), 1500 + (max(north) - min(north)) * 55000
    FROM addresses WHERE postcode != '' GROUP BY postcode;
CREATE INDEX by_area ON areas (key);
CREATE TABLE bounds AS SELECT min(north), min(east), max(north), max(east) FROM addresses;
"""
KEYS = ("addr:housenumber", "highway", "natural", "waterway", "place")
OTHER_NAMES = ("name", "alt_name", "short_name", "official_name", "loc_name")
REACH_METRES = {
    "city": 15_000,
    "town": 7000,
    "municipality": 10_000,
    "village": 3000,
    "hamlet": 1500,
}
REACH_METRES |= dict.fromkeys(("borough", "suburb", "quarter", "neighbourhood"), 2500)
"""So far from its point, an address may still be said to lie in a place of each type."""
NO_STREETS = ("platform", "bus_stop", "proposed", "corridor", "elevator")
LARGE_FILE_BYTES = 100 << 20
"""The nodes of a larger file wait on disk, and not in memory."""
BYTES_PER_OBJECT, BATCH = 80, 20_000
"""The progress is guessed from the first, and is reported after every so many objects."""

_number_in, _key_of = lru_cache(1 << 14)(house_number_in), lru_cache(1 << 16)(key_of_name)


class _Indexer:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.database, self.features = database, 0
        self.rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self.streets: dict[str, tuple[int, str]] = {}
        self.names: set[tuple[str, int]] = set()
        self.drawn: set[int] = set()

    def add(self, thing: Any) -> None:
        tags, kind = thing.tags, thing.type_str()
        if kind == "r" or (kind == "a" and thing.from_way()):
            return
        lines = _lines_of(thing, kind)
        if not (points := [point for line in lines for point in line]):
            return
        if number := tags.get("addr:housenumber"):
            self._add_address(tags, number, points)
        if kind == "n":
            if reach := REACH_METRES.get(tags.get("place")):
                north, east = points[0]
                self.rows["areas"] += (
                    (_key_of(one), north / UNITS, east / UNITS, reach) for one in _names_in(tags)
                )
            return
        road, natural, name = tags.get("highway"), tags.get("natural"), tags.get("name")
        if name and (road not in (None, *NO_STREETS) or tags.get("place") == "square"):
            self._add_street(name, _names_in(tags), points)
        if natural == "water" or tags.get("waterway") == "riverbank":
            self._add_feature(WATER, None, lines)
        elif natural == "coastline" or tags.get("waterway") in ("river", "canal"):
            self._add_feature(SHORE, None, lines)
        elif road in ROAD_CLASSES and tags.get("area") != "yes" and tags.get("tunnel") != "yes":
            self._add_feature(ROAD_CLASSES[road], name, lines)

    def _street(self, name: str) -> int:
        if (key := _key_of(name)) not in self.streets:
            self.streets[key] = len(self.streets) + 1, name
            self.names.add((key, len(self.streets)))
        return self.streets[key][0]

    def _add_address(self, tags: Any, numbers: str, points: list[tuple[int, int]]) -> None:
        if not (name := tags.get("addr:street") or tags.get("addr:place")):
            return
        # Some mappers put a building before the street, as in "Caisa, Vilhonkatu".
        street, corners = self._street(name.rpartition(",")[2].strip()), set(points)
        north, east = (sum(axis) / len(corners) / UNITS for axis in zip(*corners, strict=True))
        where = (
            key_of_postcode(tags.get("addr:postcode", "")),
            tags.get("addr:city", ""),
            north,
            east,
        )
        for number in filter(None, map(_number_in, numbers.split(";"))):
            self.rows["addresses"].append((street, *number, *where))

    def _add_street(self, name: str, names: list[str], points: list[tuple[int, int]]) -> None:
        self.drawn.add(street := self._street(name))
        self.names.update((_key_of(one), street) for one in names)
        for north, east in {points[0], points[len(points) // 2], points[-1]}:
            self.rows["addresses"].append(
                (street, None, None, "", "", "", north / UNITS, east / UNITS)
            )

    def _add_feature(self, kind: int, name: str | None, lines: list[list[tuple[int, int]]]) -> None:
        """An area's rings are joined by way of its first point, which leaves its holes open."""
        points = [point for line in lines for point in (*line, *lines[0][:1] * (len(lines) > 1))]
        norths, easts = zip(*points, strict=True)
        self.features += 1
        packed = array("i", [value for point in points for value in point]).tobytes()
        self.rows["features"].append((self.features, kind, name, len(points), packed))
        box = min(norths), max(norths), min(easts), max(easts)
        self.rows["boxes"].append((self.features, *(side / UNITS for side in box)))

    def flush(self) -> None:
        for table, rows in self.rows.items():
            if rows:
                marks = ", ".join("?" * len(rows[0]))
                self.database.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
        self.rows.clear()

    def finish(self) -> None:
        self.rows["streets"] = [
            (at, name, at in self.drawn, 0) for at, name in self.streets.values()
        ]
        self.rows["names"] = sorted(self.names)
        self.flush()
        slips = ((code, key) for key in {key for key, _ in self.names} for code in slips_of(key))
        self.database.executemany("INSERT INTO slips VALUES (?, ?)", slips)
        self.database.executescript(CONCLUSION)


def _names_in(tags: Any) -> list[str]:
    values = (
        tag.v
        for tag in tags
        if tag.k.partition(":")[0] in OTHER_NAMES
        and tag.k.count(":") < 2
        and "etymology" not in tag.k
    )
    return [name for value in values for name in value.split(";") if _key_of(name)]


def _lines_of(thing: Any, kind: str) -> list[list[tuple[int, int]]]:
    """An object's points. At the edge of an extract, a way lacks some of its nodes."""
    if kind == "n":
        lines = [[thing]]
    elif kind == "w":
        lines = [thing.nodes]
    else:
        lines = [
            ring for outer in thing.outer_rings() for ring in (outer, *thing.inner_rings(outer))
        ]
    places = ([node.location for node in line] for line in lines)
    return [[(one.y, one.x) for one in line if one.valid()] for line in places]


def write_index(source: Path, target: Path) -> None:
    size, nodes = source.stat().st_size, target.with_name("nodes")
    storage = f"sparse_file_array,{nodes}" if size > LARGE_FILE_BYTES else "flex_mem"
    things = osmium.FileProcessor(osmium.io.File(str(source), "pbf")).with_locations(storage)
    things = things.with_areas(osmium.filter.KeyFilter(*KEYS)).with_filter(
        osmium.filter.KeyFilter(*KEYS)
    )
    try:
        with closing(sqlite3.connect(target)) as database:
            database.executescript(SCHEMA)
            indexer = _Indexer(database)
            for count, thing in enumerate(things, 1):
                indexer.add(thing)
                if count % BATCH == 0:
                    indexer.flush()
                    report(
                        count / (count + size / BYTES_PER_OBJECT),
                        f"indexing the map: {count:,} objects",
                    )
            if not indexer.features:
                raise InputError(
                    f"{source.name} has no roads. It may be cut off: download it again."
                )
            indexer.finish()
    except (RuntimeError, UnicodeError) as error:
        raise InputError(
            f"{source.name} is damaged or cut off ({error}). Download it again."
        ) from None
    except sqlite3.Error as error:
        raise OSError(0, str(error)) from None
    nodes.unlink(missing_ok=True)

"""Reading an extract once, into an SQLite index of its addresses, names and background."""

import itertools
import sqlite3
from array import array
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any

import osmium

from ...errors import InputError
from ..progress import report
from .background import ROAD_CLASSES, SHORE, UNITS, WATER
from .entries import Point
from .spelling import key_of_name, key_of_postcode
from .street_names import Fit, keys_of_street, slips_of
from .tagging import House, Links, houses_of, interpolated, links_in, names_in

SCHEMA = """
PRAGMA journal_mode = OFF;
CREATE TABLE addresses (
    street INTEGER, low, high, number, written, is_guessed, postcode, town, north, east
);
CREATE TABLE streets (id INTEGER PRIMARY KEY, name, span);
CREATE TABLE names (key TEXT, street, fit, PRIMARY KEY (key, street)) WITHOUT ROWID;
CREATE TABLE slips (code, key, PRIMARY KEY (code, key)) WITHOUT ROWID;
CREATE TABLE areas (key, north, east, reach, is_place);
CREATE TABLE regions (key);
CREATE TABLE features (id INTEGER PRIMARY KEY, class, name, size, points);
CREATE VIRTUAL TABLE boxes USING rtree(id, south, north, west, east);
"""
"""An address with no number is a point along its street. An area is a place or a postcode.

SQLite uses the index of an address's street only if that column has the type of the streets' ids.
"""
CONCLUSION = f"""
CREATE INDEX by_number ON addresses (street, low);
UPDATE streets SET span = (
    SELECT max(max(north) - min(north), (max(east) - min(east)) / 2) * 111000
    FROM addresses WHERE street = streets.id
);
INSERT INTO areas
    SELECT postcode, avg(north), avg(east), 1500 + (max(north) - min(north)) * 55000, 0
    FROM addresses WHERE postcode != '' GROUP BY postcode;
INSERT OR IGNORE INTO names SELECT postcode, min(street), {Fit.POSTCODE.value} FROM addresses
    WHERE postcode GLOB '*[a-z]*' GROUP BY postcode HAVING min(street) = max(street);
CREATE TABLE knowledge AS SELECT count(*) > 0 AS has_towns FROM areas WHERE reach > 2500
    AND key NOT GLOB '*[0-9]*';
CREATE INDEX by_area ON areas (key);
CREATE TABLE bounds AS SELECT min(north), min(east), max(north), max(east) FROM addresses;
"""
ADDRESS_KEYS = (
    "addr:housenumber",
    "addr:housename",
    "addr:conscriptionnumber",
    "addr:interpolation",
)
KEYS = (*ADDRESS_KEYS, "highway", "natural", "waterway", "place")
REACH_METRES = {
    "city": 15_000,
    "town": 7000,
    "municipality": 10_000,
    "village": 3000,
    "hamlet": 1500,
}
REACH_METRES |= dict.fromkeys(("borough", "suburb", "quarter", "neighbourhood"), 2500)
"""So far from its point, an address may still be said to lie in a place of each type."""
CELLS_PER_DEGREE = 50
NAMED_REACH_METRES = {"addr:city": 3000, "addr:suburb": 2500}
"""A town that addresses name reaches so far from one of them in each cell of a grid."""
NO_STREETS = ("platform", "bus_stop", "proposed", "corridor", "elevator")
LARGE_FILE_BYTES = 100 << 20
"""The nodes of a larger file wait on disk, and not in memory."""
BYTES_PER_OBJECT, BATCH = 80, 20_000
"""The progress is guessed from the first, and is reported after every so many objects."""


class _Indexer:
    def __init__(self, database: sqlite3.Connection, links: Links) -> None:
        self.database, self.links, self.features = database, links, 0
        self.rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
        self.streets: dict[str, tuple[int, str]] = {}
        self.names: set[tuple[str, int]] = set()
        self.cells: set[tuple[str, int, int]] = set()
        self.line_ends: dict[int, tuple[str, int, dict[str, str]]] = {}

    def add(self, thing: Any) -> None:
        tags, kind = thing.tags, thing.type_str()
        if kind == "r" or (kind == "a" and thing.from_way()):
            return
        lines = _lines_of(thing, kind)
        if not (points := [point for line in lines for point in line]):
            return
        if kind == "w" and "addr:interpolation" in tags and not thing.is_closed():
            self._add_line_of_houses(thing)
        elif any(key in tags for key in ADDRESS_KEYS):
            own = ("r", thing.orig_id()) if kind == "a" else (kind, thing.id)
            self._add_address(own, tags, points)
        if kind == "n":
            if reach := REACH_METRES.get(tags.get("place")):
                north, east = points[0]
                self.rows["areas"] += (
                    (key_of_name(one), north / UNITS, east / UNITS, reach, True)
                    for one in names_in(tags)
                )
            return
        road, natural, name = tags.get("highway"), tags.get("natural"), tags.get("name")
        if name and (road not in (None, *NO_STREETS) or tags.get("place") == "square"):
            self._add_street(name, names_in(tags), points)
        if natural == "water" or tags.get("waterway") == "riverbank":
            self._add_feature(WATER, None, lines)
        elif natural == "coastline" or tags.get("waterway") in ("river", "canal"):
            self._add_feature(SHORE, None, lines)
        elif road in ROAD_CLASSES and tags.get("area") != "yes" and tags.get("tunnel") != "yes":
            self._add_feature(ROAD_CLASSES[road], name, lines)

    def _street(self, name: str) -> int:
        if (key := key_of_name(name)) not in self.streets:
            self.streets[key] = len(self.streets) + 1, name
            self.names.add((name, len(self.streets)))
        return self.streets[key][0]

    def _add_address(self, own: tuple[str, int], tags: Any, points: list[tuple[int, int]]) -> None:
        norths, easts = zip(*set(points), strict=True)
        north, east = sum(norths) / len(norths) / UNITS, sum(easts) / len(easts) / UNITS
        for street, house in houses_of(tags, self.links.streets.get(own)):
            self._add_house(street, house, tags, (north, east))
            if own[0] == "n" and own[1] in self.links.line_nodes and house.low is not None:
                self.line_ends.setdefault(own[1], (street, house.low, dict(tags)))

    def _add_house(self, street: str, house: House, tags: Any, point: Point) -> None:
        postcode, town = key_of_postcode(tags.get("addr:postcode", "")), tags.get("addr:city", "")
        self.rows["addresses"].append((self._street(street), *house, postcode, town, *point))
        for tag, reach in NAMED_REACH_METRES.items():
            if key := (name := tags.get(tag)) and key_of_name(name):
                cell = key, int(point[0] * CELLS_PER_DEGREE), int(point[1] * CELLS_PER_DEGREE)
                if cell not in self.cells:
                    self.cells.add(cell)
                    self.rows["areas"].append((key, *point, reach, tag != "addr:city"))

    def _add_line_of_houses(self, way: Any) -> None:
        nodes = [node for node in way.nodes if node.location.valid()]
        ends = [at for at, node in enumerate(nodes) if node.ref in self.line_ends]
        for first, last in itertools.pairwise(ends):
            street, low, tags = self.line_ends[nodes[first].ref]
            high = self.line_ends[nodes[last].ref][1]
            line = [(node.lat, node.lon) for node in nodes[first : last + 1]]
            for house, point in interpolated(way.tags["addr:interpolation"], low, high, line):
                self._add_house(street, house, tags, point)

    def _add_street(self, name: str, names: list[str], points: list[tuple[int, int]]) -> None:
        self.names.update((one, self._street(name)) for one in names)
        for north, east in {points[0], points[len(points) // 2], points[-1]}:
            self._add_house(name, House(None, None, "", ""), {}, (north / UNITS, east / UNITS))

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
        self.rows["streets"] = [(at, name, 0) for at, name in self.streets.values()]
        self.rows["regions"] = [(key,) for key in self.links.regions]
        self.flush()
        for name, street in sorted(self.names):
            best = (
                Fit.SAME if self.streets.get(key_of_name(name), [0])[0] == street else Fit.REWORDED
            )
            self.database.executemany(
                "INSERT INTO names VALUES (?, ?, ?)"
                " ON CONFLICT DO UPDATE SET fit = min(fit, excluded.fit)",
                [(key, street, max(fit, best).value) for key, fit in keys_of_street(name).items()],
            )
        keys = self.database.execute(
            "SELECT DISTINCT key FROM names WHERE fit <= ?", [Fit.REWORDED]
        )
        slips = ((code, key) for (key,) in keys for code in slips_of(key))
        self.database.executemany("INSERT INTO slips VALUES (?, ?)", slips)
        self.database.executescript(CONCLUSION)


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
            indexer = _Indexer(database, links_in(source))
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

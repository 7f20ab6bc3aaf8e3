"""A small invented extract: two towns with a Mill Lane each, and a grid of streets in the first."""

import itertools

import osmium

ASHBY, BRACKLEY = (52.0, 1.0), (52.2, 1.0)
STREETS = ("Mill Lane", "Königstraße", "North Harbour Road", "Kirkkokatu", "Kirkkokuja", "2. linja")
OTHER_NAMES = {"Kirkkokatu": "Kyrkogatan"}
NUMBERS = ("1", "3", "4", "7", "9 B", "12-16")


def place_of(street, number, town=ASHBY):
    return round(town[0] + STREETS.index(street) / 1000, 6), round(town[1] + number / 4000, 6)


def write_map(path):
    """Mill Lane is one way to the east. A footpath joins the middles of the first two streets."""
    ids, ways = itertools.count(1), []
    with osmium.SimpleWriter(str(path)) as writer:

        def node(place, tags=None):
            writer.add_node(
                osmium.osm.mutable.Node(
                    id=(own := next(ids)), location=place[::-1], tags=tags or {}
                )
            )
            return own

        for town, name, code, streets in (
            (ASHBY, "Ashby", "01000", STREETS),
            (BRACKLEY, "Brackley", "02000", STREETS[:1]),
        ):
            node(town, {"place": "town", "name": name})
            rows = [[node(place_of(street, at, town)) for at in (0, 4, 20)] for street in streets]
            for street, row in zip(streets, rows, strict=True):
                tags = {
                    "highway": "residential",
                    "name": street,
                    "oneway": "yes" if street == "Mill Lane" else "no",
                }
                ways.append(
                    (
                        row,
                        tags | ({"name:sv": OTHER_NAMES[street]} if street in OTHER_NAMES else {}),
                    )
                )
                for number in NUMBERS:
                    tags = {
                        "addr:street": street,
                        "addr:housenumber": number,
                        "addr:city": name,
                        "addr:postcode": code,
                    }
                    node(place_of(street, int(number[:2]), town), tags)
            if rows[1:]:
                ways += [
                    ([row[side] for row in rows], {"highway": "residential"}) for side in (0, 2)
                ]
                ways.append(([rows[0][1], rows[1][1]], {"highway": "footway"}))
        pond = [
            node((52.0062 + north, 1.001 + east))
            for north, east in ((0, 0), (0, 0.003), (0.001, 0.002))
        ]
        ways.append(([*pond, pond[0]], {"natural": "water"}))
        for nodes, tags in ways:
            writer.add_way(osmium.osm.mutable.Way(id=next(ids), nodes=nodes, tags=tags))
    return path

"""How well and how fast addresses are found in the Helsinki extract, and in a generated one."""

import itertools
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import click
import osmium
import pandas
from rough_addresses import House, absent, houses_in, roughened
from suites import print_header, print_row

from gpu_cvrp import solve
from gpu_cvrp.disk.folders import cache_folder
from gpu_cvrp.readers.maps.extract import open_extract
from gpu_cvrp.readers.maps.geocoder import Geocoder, Match
from gpu_cvrp.readers.maps.readings import Address
from gpu_cvrp.readers.maps.router import router_of

SYLLABLES = [a + b for a in "hjklmnprstv" for b in ("a", "e", "i", "o", "u", "ä", "au", "ie")]
TOWNS, STREETS, NUMBERS = 250, 100, 40


def write_region(path: Path) -> None:
    """A million addresses. A fifth of each town's streets have names that all towns share."""
    draw, ids = random.Random(1), itertools.count(1)

    def name(ending: str = "") -> str:
        return "".join(draw.choices(SYLLABLES, k=4)).title() + ending

    shared, ways = [name("katu") for _ in range(STREETS // 5)], []
    with osmium.SimpleWriter(str(path)) as writer:

        def node(north: float, east: float, tags: dict[str, str]) -> int:
            writer.add_node(
                osmium.osm.mutable.Node(id=(own := next(ids)), location=(east, north), tags=tags)
            )
            return own

        for number, town in enumerate(name() for _ in range(TOWNS)):
            south, west = 60 + number // 16 / 4, 22 + number % 16 / 2
            node(south + 0.02, west, {"place": "town", "name": town})
            for at, street in enumerate(
                [
                    *shared,
                    *(name(draw.choice(("katu", "tie"))) for _ in range(STREETS - len(shared))),
                ]
            ):
                north, tags = (
                    south + at / 2000,
                    {
                        "addr:street": street,
                        "addr:city": town,
                        "addr:postcode": str(10_000 + 10 * number + at // 20),
                    },
                )
                for house in range(1, NUMBERS + 1):
                    node(north, west + house / 4000, tags | {"addr:housenumber": str(house)})
                ways.append(([node(north, west + east, {}) for east in (0, 0.01)], street))
        for nodes, street in ways:
            writer.add_way(
                osmium.osm.mutable.Way(
                    id=next(ids), nodes=nodes, tags={"highway": "residential", "name": street}
                )
            )


def looked_up(path: Path, texts: list[str]) -> tuple[list[Match], float]:
    extract = open_extract(path)
    with extract.index() as index:
        started = time.perf_counter()
        matches = list(map(Geocoder(index).find, map(Address, texts)))
    return matches, time.perf_counter() - started


def quality(path: Path, houses: list[House], seed: int) -> None:
    draw = random.Random(seed)
    chosen = draw.sample(houses, 300)
    matches, _ = looked_up(path, [roughened(house, draw) for house in chosen])
    placed = [
        (house, match, house.metres_from(match.point))
        for house, match in zip(chosen, matches, strict=True)
        if match.point
    ]
    wrong = sum(
        house.street.casefold() not in match.label.casefold() and metres > 50
        for house, match, metres in placed
    )
    others, _ = looked_up(path, [absent(houses, draw) for _ in range(100)])
    counts = Counter(
        "unwarned" if not one.reason else "warned" if one.point else "refused" for one in others
    )
    print_row(
        seed,
        sum(metres <= 50 for *_, metres in placed),
        wrong,
        counts["refused"],
        counts["warned"],
        counts["unwarned"],
    )


def speed(path: Path, houses: list[House]) -> None:
    """The index is made in a process of its own, whose peak memory is that of the latest child."""
    script = f"from {open_extract.__module__} import *; open_extract({str(path)!r}).bounds()"
    started, draw = time.perf_counter(), random.Random(0)
    subprocess.run([sys.executable, "-c", script], check=True)
    indexing, peak = (
        time.perf_counter() - started,
        resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss,
    )
    disk = sum(one.stat().st_size for one in open_extract(path).folder.rglob("*.sqlite"))
    texts = [roughened(house, draw) for house in draw.choices(houses, k=5000)]
    seconds = min(looked_up(path, texts)[1] for _ in range(3))
    print_row(path.name, path.stat().st_size / 1e6, indexing, peak >> 10, disk / 1e6, seconds)


def roads(path: Path) -> None:
    extract, started = open_extract(path), time.perf_counter()
    router_of(extract, "car").address()
    seconds = time.perf_counter() - started
    disk = sum(one.stat().st_size for one in extract.folder.glob("car-*/*"))
    print(f"\nHelsinki's roads for cars take {seconds:.1f} s and {disk / 1e6:.1f} MB.")


def page(path: Path, houses: list[House], folder: Path) -> None:
    chosen = random.Random(0).sample(houses, 200)
    orders = pandas.DataFrame(
        {"address": [f"{one.street} {one.number}" for one in chosen], "demand": 1}
    )
    result = solve(
        orders, map=path, depot_at="Keskuskatu 4", capacity=25, allow_unserved=True, time_limit=1
    )
    result.write(folder / "plan.html")
    print(f"\nThe page for 200 orders has {(folder / 'plan.html').stat().st_size / 1e6:.2f} MB.")


@click.command(help=__doc__)
@click.argument("helsinki", type=Path)
@click.option("--seed", default=101, help="The first of three.")
def main(helsinki: Path, seed: int) -> None:
    houses = houses_in(helsinki)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # The maps are prepared afresh, while the kernels that are compiled stay in use.
        for kernels in cache_folder().glob("kernels*"):
            (folder / kernels.name).symlink_to(kernels)
        os.environ["GPU_CVRP_CACHE"] = name
        print_header(
            "Extract", "MB", "Indexing (s)", "Memory (MB)", "Index (MB)", "5,000 look-ups (s)"
        )
        speed(helsinki, houses)
        write_region(region := folder / "million.osm.pbf")
        speed(region, houses_in(region, one_in=499))
        print_header(
            "Seed",
            "Of 300, within 50 m",
            "Wrong street",
            "Of 100 absent, refused",
            "Warned of",
            "Not warned of",
        )
        for own in range(seed, seed + 3):
            quality(helsinki, houses, own)
        roads(helsinki)
        page(helsinki, houses, folder)


if __name__ == "__main__":
    main()

"""The command `gpu-cvrp geocode` adds coordinates to a sheet of addresses."""

import sys
from pathlib import Path
from typing import Any

import click
from click import option

from . import options
from .signals import Interruption
from .terminal import NO_SOLUTION, printable, progress_bar

MOST_SHOWN = 30


@click.command()
@click.argument("source", metavar="SHEET", type=options.FILE)
@option("--map", type=options.FILE, required=True, help="An OpenStreetMap extract, as .osm.pbf.")
@option(
    "--output", "-o", type=options.FILE, required=True, help="The sheet to write, as .csv or .xlsx."
)
@option("--column", "columns", metavar="ROLE=TITLE", multiple=True, callback=options.titles_by_role,
        help="Give a column the role address, house_number, postcode or town.")  # fmt: skip
@option("--column-file", type=options.FILE, help="Read the columns as this file says.")
@option("--sheet", metavar="NAME", help="The workbook's sheet of orders.")
@option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1250.")
def geocode(source: Path, output: Path, **flags: Any) -> None:
    """Write SHEET with the coordinates of its addresses, what each matched, and how surely.

    Correct a row's coordinates there, or empty them and write the right address as its matched
    address. Once that sheet is read with the map, the correction is remembered.

    Exit codes: 0 all placed, 1 some have no place, 2 bad input, 130 or 143 interrupted.
    """

    def work() -> int:
        from ..model.amounts import at_most
        from ..readers.options import Options
        from ..readers.progress import reported_to

        reading = Options.of(flags)
        from ..geocoding import write_geocoded
        from ..readers.tables.addresses import counted, in_words

        with progress_bar() as show, reported_to(show):
            placed = write_geocoded(source, output, reading)
        unsure = sorted(
            (one for one in placed if one.match.reason), key=lambda one: bool(one.match.point)
        )
        lines = at_most(
            [f"Row {one.row}: {in_words(one.address, one.match)}" for one in unsure], MOST_SHOWN
        )
        summary = f"{output}: {counted(placed)}"
        print(printable("\n  ".join([summary, *lines])))
        return NO_SOLUTION * any(one.match.point is None for one in placed)

    interruption = Interruption()
    code = interruption.guard(work)
    sys.exit(interruption.exit_code or code)

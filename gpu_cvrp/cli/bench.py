"""`gpu-cvrp bench`."""

import itertools
import json
import sys
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..settings import PAPER_CROSSOVERS, Settings
from .options import FILE, json_option, option
from .signals import Interruption
from .terminal import print_table, progress_bar

POPULATIONS = (50, 256, 1024, 8192, 65536)


@click.command()
@click.argument("instance", required=False)
@option("--backend", "backends", multiple=True, type=click.Choice(["cuda", "cpu", "numpy"]),
        help="May be repeated. Default: all that work here.")  # fmt: skip
@option(
    "--crossover",
    "crossovers",
    multiple=True,
    metavar="NAME",
    help="May be repeated. Default: all eight.",
)
@option(
    "--population",
    "populations",
    multiple=True,
    type=int,
    help="May be repeated. Default: 50 to 65,536.",
)
@option("--runs", type=int, default=1, help="Populations in one launch. Default: 1.")
@option("--threads", type=int, help="CPU threads. Default: all cores.")
@option(
    "--seconds",
    type=click.FloatRange(0, 3600),
    default=0.3,
    help="For each measurement. Default: 0.3.",
)
@option("--output", "-o", type=FILE, help="Write the measurements to this CSV file.")
@option("--plot", type=FILE, help="Draw them, as .png or .svg.")
@json_option
def bench(as_json: bool, **flags: Any) -> None:
    """Measure the GA's offspring per second, on INSTANCE or on 100 random customers."""
    interruption = Interruption()
    found = interruption.guard(lambda: _measure_all(interruption, **flags))
    if as_json:
        for one in found:
            print(json.dumps(one._asdict()))
    elif found:
        sizes = list(dict.fromkeys(one.population for one in found))
        rates = {
            (f"{one.backend} {one.crossover}", one.population): f"{one.offspring_per_second:,}"
            for one in found
        }
        rows = [
            [name, *(rates.get((name, size), "-") for size in sizes)] for name in dict(rates.keys())
        ]
        print(
            f"Offspring per second on {found[0].instance}, by population ({found[0].runs} run(s))"
        )
        print_table(["", *(f"{size:,}" for size in sizes)], rows)
    sys.exit(interruption.exit_code)


def _measure_all(
    interruption: Interruption, instance: str | None, backends: tuple[str, ...],
    crossovers: tuple[str, ...], populations: tuple[int, ...], seconds: float, output: Path | None,
    plot: Path | None, **common: Any,
) -> list[Any]:  # fmt: skip
    from .. import throughput
    from ..diagnosis import usable_backends
    from ..formats import atomic, plots, reading, writing
    from ..generate import random_instance

    if plot is not None:
        plots.require_picture(plot)
    if output is not None and output.suffix.lower() != ".csv":
        raise InputError(f"{output}: the extension must be .csv.")
    atomic.require_writable(filter(None, (output, plot)), [Path(instance)] if instance else [])
    problem = (
        reading.read(instance) if instance else random_instance(100, seed=1, stops_per_route=12)
    )
    grid = itertools.product(
        backends or [*usable_backends(), "numpy"],
        crossovers or PAPER_CROSSOVERS,
        populations or POPULATIONS,
    )
    cells = [
        Settings(algorithm="ga", backend=backend, crossover=crossover, population=size, **common)
        for backend, crossover, size in grid
        if backend != "numpy" or size <= throughput.NUMPY_POPULATION or (backends and populations)
    ]
    found = []
    with progress_bar() as show:
        for cell in itertools.takewhile(lambda _: not interruption.stop.is_set(), cells):
            found.append(throughput.measure(problem, cell, seconds))
            interruption.has_results = True
            show(len(found) / len(cells), f"{cell.backend} {cell.crossover}")
    if output is not None:
        atomic.write_atomically(output, writing.csv_text([throughput.Measurement._fields, *found]))
    if plot is not None and found:
        throughput.plot_throughput(found, plot)
    return found

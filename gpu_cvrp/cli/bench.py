"""`gpu-cvrp bench`."""

import itertools
import json
import sys
from pathlib import Path
from typing import Any

import click
from click import option

from ..engine.settings import ALGORITHMS
from ..errors import InputError
from .help import complete_instance
from .options import FILE, json_option
from .signals import Interruption
from .terminal import print_table, progress_bar


@click.command()
@click.argument("instance", required=False, shell_complete=complete_instance)
@option("--algorithm", type=click.Choice(ALGORITHMS),
        help="Default: both, or the one that --crossover belongs to.")  # fmt: skip
@option("--backend", "backends", multiple=True, type=click.Choice(["cuda", "cpu", "numpy"]),
        help="May be repeated. Default: all that work here.")  # fmt: skip
@option(
    "--crossover",
    "crossovers",
    multiple=True,
    metavar="NAME",
    help="May be repeated. Default: all eight for ga, rpx for hybrid.",
)
@option(
    "--population",
    "populations",
    multiple=True,
    type=int,
    help="May be repeated. Default: 50 to 65,536 for ga, 4 to 3,072 for hybrid.",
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
@option("--plot", type=FILE, help="Draw them, as .png, .svg or .pdf.")
@json_option
def bench(as_json: bool, **flags: Any) -> None:
    """Measure the GA's offspring and the hybrid's steps per second.

    Without an INSTANCE, the GA gets 100 random customers and the hybrid 1,000.
    """
    interruption = Interruption()
    found = interruption.guard(lambda: _measure_all(interruption, **flags))
    if as_json:
        for one in found:
            print(json.dumps(one._asdict()))
    else:
        _print_rates(found, "offspring_per_second", "Offspring per second", "ga")
        _print_rates(found, "steps_per_second", "The hybrid's steps per second", "hybrid")
        _print_rates(found, "steps_per_offspring", "The same for each offspring", "hybrid")
    sys.exit(interruption.exit_code)


def _print_rates(found: list[Any], field: str, title: str, algorithm: str) -> None:
    if not (found := [one for one in found if one.algorithm == algorithm]):
        return
    sizes = sorted({one.population for one in found})
    rates = {(f"{m.backend} {m.crossover}", m.population): f"{getattr(m, field):,}" for m in found}
    rows = [
        [name, *(rates.get((name, size), "-") for size in sizes)] for name in dict(rates.keys())
    ]
    print(f"{title} on {found[0].instance}, by population ({found[0].runs} run(s))")
    print_table(["", *(f"{size:,}" for size in sizes)], rows)


def _measure_all(
    interruption: Interruption, instance: str | None, backends: tuple[str, ...],
    crossovers: tuple[str, ...], populations: tuple[int, ...], seconds: float, output: Path | None,
    plot: Path | None, algorithm: str | None, **common: Any,
) -> list[Any]:  # fmt: skip
    from ..bench import throughput
    from ..disk import atomic
    from ..engine.timing import Measurement, measure
    from ..formats import reading
    from ..formats.csv_output import csv_text
    from ..model.generate import random_instance
    from ..views.canvas import require_picture

    if plot is not None:
        require_picture(plot)
    if output is not None and output.suffix.lower() != ".csv":
        raise InputError(f"{output}: the extension must be .csv.")
    atomic.require_writable(filter(None, (output, plot)), [Path(instance)] if instance else [])
    problems = {"ga": random_instance(100, 1, 12), "hybrid": random_instance(1000, 1, 15)}
    if instance:
        problems = dict.fromkeys(problems, reading.read(instance))
    cells = throughput.cells_of(algorithm, backends, crossovers, populations, common)
    found = []
    with progress_bar() as show:
        for cell in itertools.takewhile(lambda _: not interruption.stop.is_set(), cells):
            found.append(measure(problems[cell.algorithm], cell, seconds))
            interruption.has_results = True
            show(len(found) / len(cells), f"{cell.backend} {cell.crossover or cell.algorithm}")
    if output is not None:
        atomic.write_atomically(output, csv_text([Measurement._fields, *found]))
    if plot is not None and found:
        throughput.plot_throughput(found, plot)
    return found

"""`gpu-cvrp run`."""

import sys
import time
from typing import Any

import click

from ..engine.settings import ALGORITHMS
from . import options
from .options import FILE, option
from .signals import Interruption


@click.command()
@click.argument("instances", nargs=-1, required=True, metavar="INSTANCE...")
@option("--time-limit", type=float, metavar="SECONDS", help="For the whole command.")
@option("--generations", type=int, help="Stop after this many. Gives the same result everywhere.")
@option(
    "--stall", type=int, metavar="GENERATIONS", help="Stop after this long with no improvement."
)
@option("--target", type=float, metavar="COST", help="Stop at this cost.")
@option(
    "--output", "-o", type=FILE, help=".sol, .json, .csv, .xlsx or .geojson; for a batch, a folder."
)
@option("--output-format", type=click.Choice(["sol", "json", "csv", "xlsx", "geojson"]),
        help="Of the files in an output folder. Default: sol.")  # fmt: skip
@option("--plot", type=FILE, help="Draw the routes, as .png or .svg.")
@option("--convergence", type=FILE, help="Draw the best cost by generation, as .png or .svg.")
@options.json_option
@option("--initial", type=FILE, help="Start from this solution.")
@option("--checkpoint", type=FILE, help="Save the search here as it goes, and resume from it.")
@options.problem_options
@options.machine_options
@option("--algorithm", type=click.Choice(ALGORITHMS), help="Default: hybrid.")
@option("--seed", type=int, help="Default: 1.")
@option("--runs", type=int, help="Independent populations; the best result counts.")
@option("--population", type=int, help="Offspring per generation, in each run.")
@option(
    "--crossover",
    metavar="NAME",
    help="pmx, ox, aex, cx, gx, hx, mhx, scx or FILE.py:FUNCTION; hybrid also rpx, srex, none.",
)
@options.ga_options
@option("--islands", type=int, help="Solutions that the hybrid keeps.")
@option("--steps", type=int, help="The hybrid's improvement steps per offspring.")
@option("--immigration-rate", type=float, metavar="P", help="Share of new islands built afresh.")
@option("--schedule", metavar="TEXT", help="Replays the cooling of a run that the clock stopped.")
def run(instances: tuple[str, ...], **flags: Any) -> None:
    """Solve each INSTANCE: a VRPLIB, CSV or xlsx file, an example or a catalogue name.

    Exit codes: 0 solved, 1 no feasible solution, 2 bad input, 130 or 143 interrupted.
    """
    started, interruption = time.perf_counter(), Interruption()

    def work() -> int:
        from .solving import solve_and_report

        return solve_and_report(instances, flags, interruption, started)

    code = interruption.guard(work)
    sys.exit(interruption.exit_code or code)

"""The command `gpu-cvrp run` solves instances and writes their plans."""

import sys
import time
from typing import Any

import click
from click import option

from ..engine.settings import ALGORITHMS
from . import options
from .config import config_option, with_config
from .help import Sectioned, complete_crossover, complete_instance, section
from .options import FILE
from .signals import Interruption

EXAMPLES = """\
gpu-cvrp run villages-60
gpu-cvrp run orders.xlsx --capacity 100 --output routes.xlsx --plot routes.png
gpu-cvrp run orders.csv --capacity 100 --matrix roads.csv --vehicles 5
gpu-cvrp run orders.xlsx --fleet vans.csv --speed 30 --shift 08:00-17:00
gpu-cvrp run orders.xlsx --fleet vans.csv --map region.osm.pbf --depot-at "Mill Lane 4" -o plan.html
gpu-cvrp run orders.xlsx --fleet vans.csv --speed 30 --initial plan.xlsx --now 10:30
gpu-cvrp run X-n101-k25 --time-limit 10 --json
gpu-cvrp run one-way-25 --algorithm ga --crossover scx --generations 500 --runs 10
gpu-cvrp run *.vrp --time-limit 60 --output plans
"""


@click.command(cls=Sectioned, epilog=EXAMPLES)
@click.argument(
    "instances", nargs=-1, required=True, metavar="INSTANCE...", shell_complete=complete_instance
)  # fmt: skip
@config_option
@options.problem_options
@options.rich_options
@options.table_options
@section(
    "When to stop",
    option("--time-limit", type=float, metavar="SECONDS",
           help="Stop after this time, for the whole command."),
    option("--generations", type=int,
           help="Stop after so many, which gives the same result everywhere."),
    option("--stall", type=int, metavar="GENERATIONS",
           help="Stop after so long with no improvement."),
    option("--target", type=float, metavar="COST", help="Stop as soon as a plan costs no more."),
)  # fmt: skip
@section(
    "Output",
    option("--output", "-o", type=FILE, multiple=True,
           help="Write the plan as .html, .xlsx, .csv, .gpx, .geojson, .json or .sol, or as .zip "
           "with files for each driver. A batch needs a folder. May be repeated."),
    option("--output-format", metavar="NAME",
           type=click.Choice(["sol", "json", "csv", "xlsx", "geojson", "html", "gpx", "zip",
                              "vroom"]),
           help="The extension of the files in an output folder. Default: sol. "
           "vroom writes or prints VROOM's reply."),
    option("--driver-columns", metavar="TITLE,...", multiple=True,
           help="Further columns of the orders for the drivers' sheets, or all."),
    *options.tile_options,
    option("--plot", type=FILE, help="Draw the routes, as .png, .svg or .pdf."),
    option("--convergence", type=FILE, help="Draw the best cost by generation, as for --plot."),
    options.json_option,
)  # fmt: skip
@section(
    "Going on from earlier work",
    option("--initial", type=FILE, help="Start from this solution, and keep its locked stops."),
    options.now_option,
    option("--keep-drivers", type=FILE, metavar="PLAN",
           help="Customers stay with the vehicle that they had in this plan."),
    option("--change-cost", type=float, metavar="COST",
           help="What a customer's change of vehicle must save. Default: the cost of a usual leg."),
    option("--checkpoint", type=FILE, help="Save the search here as it goes, and resume from it."),
    option("--schedule", metavar="TEXT",
           help="Replay the cooling of a run that the clock stopped."),
)  # fmt: skip
@options.machine_options
@section(
    "The search",
    option("--algorithm", type=click.Choice(ALGORITHMS),
           help="The algorithm: hybrid (default), or the paper's ga."),
    option("--balance", is_flag=True, default=None,
           help="Even out the routes, and say what it costs."),
    option("--seed", type=int, help="The seed of the random numbers. Default: 1."),
    option("--runs", type=int, help="The number of independent runs, of which the best counts."),
    option("--population", type=int, help="The offspring in each generation of a run."),
    option("--islands", type=int, help="The number of solutions that the hybrid keeps."),
    option("--steps", type=int, help="The hybrid's improvement steps per offspring."),
    option("--immigration-rate", type=float, metavar="P",
           help="The share of replaced islands that are built afresh."),
)  # fmt: skip
@section(
    "Genetic operators",
    option("--crossover", metavar="NAME", shell_complete=complete_crossover,
           help="A crossover from those below, or FILE.py:FUNCTION. Default: rpx for hybrid, "
           "scx for ga."),
)  # fmt: skip
@options.operator_options
def run(instances: tuple[str, ...], **flags: Any) -> None:
    """Solve each INSTANCE: a table, a VROOM problem, a benchmark's file, an example or a name.

    An INSTANCE of - is read from standard input.

    Exit codes: 0 solved, 1 no feasible solution, 2 bad input, 130 or 143 interrupted.
    """
    interruption, flags = Interruption(), with_config(flags)

    def work() -> int:
        from .solving import solve_and_report

        return solve_and_report(instances, flags, interruption, time.perf_counter())

    code = interruption.guard(work)
    sys.exit(interruption.exit_code or code)

"""Flags that several commands share."""

from pathlib import Path
from typing import Any

import click
from click import option

from ..engine.settings import BACKENDS, PLACEMENTS, SURVIVORS
from ..formats.options import KEYWORDS, ROLES
from .help import section

FILE = click.Path(path_type=Path, readable=False)

problem_options = section(
    "The problem",
    option("--capacity", type=float, help="What one vehicle carries."),
    option("--vehicles", type=int, help="At most this many routes. Unlimited by default."),
    option("--use-all-vehicles", is_flag=True, default=None, help="Exactly that many routes."),
    option("--length-limit", type=float, help="The longest route, service times included."),
    option("--service-time", type=float, help="Counts toward the length limit at each stop."),
    option("--open-routes", is_flag=True, default=None, help="Routes do not return to the depot."),
    option("--rounding", type=click.Choice(["nearest", "none"]), help="Of each distance."),
    option("--matrix", type=FILE, help="Distances or times, as CSV, xlsx or npy."),
)  # fmt: skip

table_options = section(
    "Reading a table",
    option("--depot", metavar="ID", help="The depot's id in a table."),
    *(option(f"--{r}-column", metavar="NAME", help=f"A table's {r} column.") for r in ROLES),
    option("--ignore-column", "ignore_columns", metavar="NAME", multiple=True,
           help="A column that only looks like a constraint. May be repeated."),
    option("--sheet", metavar="NAME", help="The workbook's sheet of orders."),
    option("--encoding", metavar="NAME", help="Of text files, such as cp1250."),
    option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in a table."),
)  # fmt: skip

machine_options = section(
    "Where it runs",
    option("--backend", type=click.Choice(BACKENDS), help="Default: auto."),
    option("--threads", type=int, help="CPU threads. Default: all cores."),
    option("--scheduler", metavar="ADDRESS", help="Spread the work over a Dask cluster."),
)

operator_options = section(
    "Genetic operators",
    option("--crossover-rate", type=float, metavar="P", help="Default: 1."),
    option("--mutation-rate", type=float, metavar="P", help="Default: 0.1 for ga, 0 for hybrid."),
    option(
        "--selection",
        metavar="NAME",
        help="ga: roulette or tournament. hybrid: tournament or none.",
    ),
    option("--survivor", type=click.Choice(SURVIVORS), metavar="NAME",
           help="ga only: keep-better (default), generational or elitist."),
    option("--placement", type=click.Choice(PLACEMENTS), help="Of depots, ga only. Default: swap."),
)  # fmt: skip

json_option = option("--json", "as_json", is_flag=True, help="Print JSON, one object a line.")


def take_reading(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the `problem_options` and `table_options` from the flags, as arguments for `read`."""
    return {name: flags.pop(name) for name in KEYWORDS if name in flags}

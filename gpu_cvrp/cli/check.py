"""The command `gpu-cvrp check` scores a plan and names the rules that it breaks."""

import json
import sys
from pathlib import Path
from typing import Any

import click

from ..diagnostics import diagnostics_logged
from . import options
from .config import config_option, with_config
from .help import complete_instance
from .terminal import NO_SOLUTION, printable


@click.command()
@click.argument("instance", shell_complete=complete_instance)
@click.argument("solution", type=options.FILE)
@config_option
@options.json_option
@click.option(
    "--initial", type=options.FILE, help="An earlier plan, whose locks the solution must keep."
)
@options.now_option
@options.problem_options
@options.rich_options
@options.table_options
def check(instance: str, solution: Path, **flags: Any) -> None:
    """Score and validate a SOLUTION of an INSTANCE.

    Exit codes: 0 feasible, 1 infeasible or not at its stated cost, 2 bad input.
    """
    from ..model.reports.summary import cost_in_words
    from ..readers.plans.checking import audit

    flags = with_config(flags)
    reading = options.take_reading(flags)
    with diagnostics_logged() as logged:
        verdict = audit(instance, solution, reading, flags["initial"], flags["now"])
    if flags["as_json"]:
        print(json.dumps(verdict | {"diagnostics": [one.as_dict() for one in logged]}, default=str))
    else:
        state = "feasible" if verdict["feasible"] else "INFEASIBLE"
        gap = "" if verdict["gap"] is None else f", gap {verdict['gap']:.2f}%"
        lines = [
            f"{verdict['instance']}: {state}, cost {cost_in_words(verdict['cost'])}, "
            f"{len(verdict['routes'])} route(s){gap}"
            + f", {len(verdict['unserved'])} unserved" * bool(verdict["unserved"])
            + f", distances in {verdict['distance_unit']}"
            + ", open routes" * verdict["open_routes"]
        ]
        lines += [f"  {violation}" for violation in verdict["violations"]]
        if not verdict["cost_matches"]:
            lines.append(f"  the file states another cost: {verdict['stated_cost']}")
        print(printable("\n".join(lines)))
    sys.exit(0 if verdict["feasible"] and verdict["cost_matches"] else NO_SOLUTION)

"""The command `gpu-cvrp columns` writes what each column of the sheets is taken for."""

import logging
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from . import options
from .config import config_option, with_config
from .help import Sectioned

log = logging.getLogger(__name__)


@click.command(cls=Sectioned)
@click.argument("source", metavar="ORDERS")
@click.option(
    "--output", "-o", type=options.FILE, help="The .toml file to write. Default: print it."
)
@config_option
@options.problem_options
@options.rich_options
@options.table_options
def columns(source: str, output: Path | None, **flags: Any) -> None:
    """Write the role and the unit of each column of ORDERS, --fleet and --depots, as guessed.

    Correct that file, and pass it to --column-file. The sheets are then read with no guessing.

    Exit codes: 0 written, however doubtful the guess, 2 bad input.
    """
    from .. import column_files
    from ..disk.atomic import require_writable

    reading = options.take_reading(with_config(flags | {"output": None}))
    if output is not None:
        if output.suffix.lower() != ".toml":
            raise InputError(f"{output}: the extension must be .toml.")
        inputs = [Path(source), reading["fleet"], reading["depots"], flags["config"]]
        require_writable([output], list(filter(None, inputs)))
    found = column_files.columns(source, **reading)
    if output is None:
        print(found, end="")
    else:
        found.write(output)
        log.info(f"Look through {output}, and then add --column-file {output}.")

"""The `gpu-cvrp` command. Each command imports the solver only when it runs."""

import atexit
import gc
import os
import sys

import click

from ..errors import InfeasibleError, InputError
from ..version import __version__
from .bench import bench
from .check import check
from .columns import columns
from .doctor import doctor
from .geocode import geocode
from .listing import listing
from .run import run
from .serve import serve
from .study import study
from .terminal import BAD_INPUT, NO_SOLUTION, complain, show_log


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="gpu-cvrp")
def commands() -> None:
    """Capacitated vehicle routing, with its population on the GPU.

    Try: gpu-cvrp run villages-60
    """


for command in (run, check, columns, geocode, serve, study, bench, doctor, listing):
    commands.add_command(command)


def main() -> None:
    # Nothing here multiplies matrices, and idle BLAS threads would spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Python's last collection would spend up to a second on memory that the system frees anyway.
    atexit.register(gc.freeze)
    show_log()
    try:
        commands(prog_name="gpu-cvrp")
    except (InputError, InfeasibleError) as error:
        complain(error)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_SOLUTION)
    except MemoryError:
        complain("This machine ran out of memory. Lower --population or --runs.")
        sys.exit(BAD_INPUT)

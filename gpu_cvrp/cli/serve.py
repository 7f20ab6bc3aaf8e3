"""The command `gpu-cvrp serve` starts the planner's page and the server for programs."""

import importlib.util
from typing import Any

import click
from click import option

from ..errors import InputError
from ..server.settings import ServerSettings as Usual
from . import options
from .help import Sectioned, section

EXAMPLES = """\
gpu-cvrp serve
gpu-cvrp serve --map region.osm.pbf
GPU_CVRP_TOKEN=secret gpu-cvrp serve --host 0.0.0.0 --allow-host router.example
"""
AT_LEAST_ONE = click.IntRange(1)


@click.command(cls=Sectioned, epilog=EXAMPLES)
@section(
    "Who may use it",
    option("--host", help=f"The address to listen on. Default: {Usual.host}."),
    option("--port", type=click.IntRange(0, 65535), metavar="PORT",
           help=f"The port, or 0 for any that is free. Default: {Usual.port}."),
    option("--token", envvar="GPU_CVRP_TOKEN",
           help="The bearer token that requests must have. It is needed to listen beyond this "
           "machine. Default: GPU_CVRP_TOKEN."),
    option("--allow-origin", "origins", metavar="URL", multiple=True,
           help="Answer the pages of this site too. May be repeated."),
    option("--allow-host", "hosts", metavar="NAME", multiple=True,
           help="A further name by which clients call this server. May be repeated."),
)  # fmt: skip
@section(
    "Plans and roads",
    option("--data", type=options.FILE, metavar="DIR",
           help="The folder in which plans are kept. Default: gpu-cvrp in the user's data folder."),
    option("--map", type=options.FILE,
           help="An OpenStreetMap extract, for addresses, roads and the background, as for run."),
    option("--osrm", metavar="[NAME=]URL", multiple=True, callback=options.servers_by_profile,
           help="Take distances, times and shapes from this OSRM server, as for run."),
    *options.tile_options,
)  # fmt: skip
@section(
    "Limits",
    option("--max-megabytes", type=AT_LEAST_ONE, metavar="N",
           help=f"The largest body of a request. Default: {Usual.max_megabytes}."),
    option("--max-orders", type=AT_LEAST_ONE, metavar="N",
           help=f"The most orders, or vehicles, in a problem. Default: {Usual.max_orders}."),
    option("--max-memory", type=click.FloatRange(0, min_open=True), metavar="GB",
           help=f"The most memory that one problem may take. Default: {Usual.max_memory:g}."),
    option("--max-seconds", type=AT_LEAST_ONE, metavar="N",
           help=f"The longest time limit of a search. Default: {Usual.max_seconds}."),
    option("--max-queue", type=AT_LEAST_ONE, metavar="N",
           help=f"The most problems that wait or run at once. Default: {Usual.max_queue}."),
)  # fmt: skip
@options.machine_options
def serve(**flags: Any) -> None:
    """Serve the planner's page, VROOM's problems and plans as jobs, until Ctrl-C."""
    if not all(map(importlib.util.find_spec, ("fastapi", "filelock", "uvicorn"))):
        raise InputError('The server needs its extra. In the clone, run: pip install ".[serve]"')
    from ..server.running import run_server

    if flags["tiles"] and flags["no_tiles"]:
        raise InputError("--tiles and --no-tiles contradict each other. Keep one.")
    flags["tiles"] = flags["tiles"] or not flags["no_tiles"]
    del flags["no_tiles"]
    run_server(Usual(**{name: value for name, value in flags.items() if value is not None}))

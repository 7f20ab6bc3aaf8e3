"""Flags that several commands share."""

import logging
import re
from pathlib import Path
from typing import Any

import click
from click import option

from ..engine.settings import BACKENDS, PLACEMENTS, SURVIVORS, flag
from ..readers.options import KEYWORDS, TIME_UNITS
from ..readers.roles import FLEET_ROLES, ORDER_ROLES, ROLES_WITH_A_FLAG
from .help import section

FILE = click.Path(path_type=Path, readable=False)

log = logging.getLogger(__name__)


class _Amount(click.types.FloatParamType):
    """A number, which may have a name and "=" before it."""

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        name, _, amount = str(value).rpartition("=")
        return name.strip(), click.FLOAT(amount, param, ctx)


def _capacity(context: Any, parameter: Any, values: tuple[tuple[str, float], ...]) -> Any:
    amounts = dict(values)
    if "" in amounts and len(amounts) > 1:
        raise click.BadParameter("with several loads, each needs its name.")
    if len(amounts) < len(values):
        log.warning("--capacity is repeated, and the last counts. Several loads need NAME=AMOUNT.")
    return amounts.get("", amounts or None)


def servers_by_profile(
    context: Any, parameter: Any, values: tuple[str, ...]
) -> dict[str, str] | None:
    found = (re.fullmatch(r"(?s)(?:([\w -]+)=)?(.*)", value) for value in values)
    return {match[1] or "": match[2] for match in found if match} or None


def titles_by_role(
    context: Any, parameter: Any, values: tuple[str, ...]
) -> dict[str, list[str]] | None:
    titles: dict[str, list[str]] = {}
    for value in values:
        role, sign, title = value.partition("=")
        if not (role and sign and title):
            raise click.BadParameter(
                f'write a role and a title, such as service=Minutes, not "{value}".'
            )
        titles.setdefault(role, []).append(title)
    return titles or None


problem_options = section(
    "The problem",
    option("--capacity", type=_Amount(), multiple=True, callback=_capacity, metavar="[NAME=]AMOUNT",
           help="What one vehicle carries. Repeat it for each of several loads."),
    option("--vehicles", type=int, help="The most routes that a plan may have. Default: no limit."),
    option("--use-all-vehicles", is_flag=True, default=None,
           help="Give each of the --vehicles a route."),
    option("--length-limit", type=float,
           help="The longest that a route may be, service times included."),
    option("--service-time", type=float,
           help="The time at each stop, which counts toward the length limit or the shift."),
    option("--open-routes", is_flag=True, default=None, help="Routes do not return to the depot."),
    option("--rounding", type=click.Choice(["nearest", "none", "tenths-down"]),
           help="How each distance is rounded."),
    option("--matrix", type=FILE,
           help="A matrix of distances or times, as CSV, xlsx, JSON or npy."),
    option("--map", type=FILE,
           help="An OpenStreetMap extract (.osm.pbf), for the places of addresses, the roads and "
           "the page's background."),
    option("--osrm", metavar="[NAME=]URL", multiple=True, callback=servers_by_profile,
           help="Take distances, times and shapes from this OSRM server. With a name it serves the "
           "vehicles of that profile, and may be repeated."),
    option("--osrm-rate", type=float, metavar="REQUESTS",
           help="The most requests a second to that server. Default: 1, and no limit for a "
           "server on this machine."),
    option("--split-orders", is_flag=True, default=None,
           help="Send an order that is larger than a vehicle as full loads and a rest."),
)  # fmt: skip

rich_options = section(
    "Times, fleets and optional orders",
    option("--fleet", type=FILE, help="A table with a row for each type of vehicle."),
    option("--speed", type=float, metavar="KMH",
           help="The speed, which turns distances into times."),
    option("--durations", type=FILE, help="A matrix of travel times, laid out as for --matrix."),
    option("--time-unit", type=click.Choice(TIME_UNITS), metavar="NAME",
           help="The unit of times that are plain numbers: seconds, minutes (default) or hours."),
    option("--shift", metavar="08:00-17:00", help="The hours within which every route must lie."),
    option("--break", "breaks", metavar="11:30-12:30=45", multiple=True,
           callback=lambda context, parameter, values: values or None,
           help="Every driver takes a break of so many minutes that begins within these times, "
           "unless it can lie before or after the route. May be repeated."),
    option("--setup-time", metavar="MINUTES",
           help="The time spent on arriving at a place, once however many orders are there."),
    option("--loading-time", metavar="MINUTES",
           help="The time before each trip, at a depot that has no service time of its own."),
    option("--max-duration", metavar="TIME",
           help="The longest that a route may take, such as 480 or 8h."),
    option("--max-distance", type=float, help="The longest distance that one route may have."),
    option("--max-stops", type=int, help="The most stops that one route may have."),
    option("--reload", is_flag=True, default=None, help="Vehicles may load again at their depot."),
    option("--allow-unserved", is_flag=True, default=None,
           help="Serve as many orders as can be, then at the least cost."),
    option("--fewest-vehicles", is_flag=True, default=None,
           help="Use as few vehicles as can be, then at the least cost."),
)  # fmt: skip

table_options = section(
    "Reading a table",
    option("--depot", metavar="ID", help="The depot's id in a table."),
    option("--depot-at", metavar="LAT,LON",
           help="The depot's place, if the table has only orders. With --map it may be an "
           "address."),
    option("--depots", type=FILE, help="A table with a row for each depot."),
    *(option(flag(f"{role}_column"), metavar="NAME",
           help=f"A table's {role.replace('_', ' ')} column.")
      for role in ROLES_WITH_A_FLAG),
    option("--column", "columns", metavar="ROLE=TITLE", multiple=True, callback=titles_by_role,
           help="Give a column of the orders a role. May be repeated. The roles are "
           f"{', '.join(ORDER_ROLES)}."),
    option("--fleet-column", "fleet_columns", metavar="ROLE=TITLE", multiple=True,
           callback=titles_by_role,
           help=f"Give a column of the fleet a role: {', '.join(FLEET_ROLES)}."),
    option("--depots-column", "depots_columns", metavar="ROLE=TITLE", multiple=True,
           callback=titles_by_role, help="Give a column of the depots a role, as for the orders."),
    option("--column-file", type=FILE, metavar="FILE.toml",
           help="Read the columns as this file from gpu-cvrp columns says, with no guessing."),
    option("--ignore-column", "ignore_columns", metavar="NAME", multiple=True,
           help="Leave out a column that only looks like a rule. May be repeated."),
    option("--sheet", metavar="NAME", help="The workbook's sheet of orders."),
    option("--encoding", metavar="NAME", help="The encoding of text files, such as cp1250."),
    option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in a table."),
)  # fmt: skip

machine_options = section(
    "Where it runs",
    option("--backend", type=click.Choice(BACKENDS), help="Where to search. Default: auto."),
    option("--threads", type=int, help="The CPU threads to use. Default: all cores."),
    option("--scheduler", metavar="ADDRESS", help="Spread the work over a Dask cluster."),
)

operator_options = section(
    "Genetic operators",
    option("--crossover-rate", type=float, metavar="P",
           help="The chance that parents are crossed. Default: 1."),
    option("--mutation-rate", type=float, metavar="P",
           help="The chance of a mutation. Default: 0.1 for ga, 0 for hybrid."),
    option("--selection", metavar="NAME",
           help="How parents are chosen: roulette or tournament for ga, tournament or none for "
           "hybrid."),
    option("--survivor", type=click.Choice(SURVIVORS), metavar="NAME",
           help="Which offspring of the ga survive: keep-better (default), generational or "
           "elitist."),
    option("--placement", type=click.Choice(PLACEMENTS),
           help="How the ga cuts a tour into routes. Default: swap."),
)  # fmt: skip

tile_options = (
    option("--no-tiles", is_flag=True,
           help="Give the page no background map, so that it requests nothing."),
    option("--tiles", metavar="URL", help="The page's tile server. Default: OpenStreetMap's."),
)  # fmt: skip
now_option = option(
    "--now", metavar="10:30",
    help="What the --initial plan has begun by this time stays, and so do the goods on board.",
)  # fmt: skip
json_option = option("--json", "as_json", is_flag=True, help="Print JSON, one object a line.")


def take_reading(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the flags of the problem and its tables, as arguments for `read`."""
    return {name: flags.pop(name) for name in KEYWORDS if name in flags}

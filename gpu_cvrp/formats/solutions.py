"""Reading every kind of solution that the solver writes."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from ..disk.archive import is_archive
from ..disk.text import decode, read_bytes
from ..errors import InputError
from ..model.instance import Instance
from ..model.labels import text_of
from .columns import simplify
from .csv_output import inert
from .sheets import Sheet, read_sheets, sheet_of
from .vrplib_syntax import is_number

FORMAT_VERSION = 1
"""Of JSON, GeoJSON and xlsx solutions."""

_ROUTE = re.compile(r"route\s*#?\s*\d+\s*:(.*)", re.IGNORECASE)
_FACT = re.compile(r"([A-Za-z][A-Za-z_ ]*?)\s*(?::\s*|\s)(\S.*)")


class Stranger(NamedTuple):
    """A .sol file's customer number that the instance does not have."""

    number: int

    def __str__(self) -> str:
        return f"number {self.number}"


class Stored(NamedTuple):
    routes: list[list[Any]]  # ids as stored, whether or not the instance knows them
    cost: float | None


def read_solution(path: Path, instance: Instance) -> Stored:
    data, source = read_bytes(path), str(path)
    if is_archive(data) or path.suffix.lower() in (".csv", ".tsv"):
        stored = _from_table(read_sheets(data, source), source, instance)
    else:
        text = decode(data, source)
        stored = (
            _from_json(text, source)
            if text.lstrip()[:1] == "{"
            else _from_sol(text, source, instance)
        )
    return stored._replace(routes=[route for route in stored.routes if route])


def read_stop_frame(frame: Any, instance: Instance) -> Stored:
    """A DataFrame with a row for each stop."""
    source = "the DataFrame of the initial plan"
    return _from_table([sheet_of(frame, source)], source, instance)


def _from_sol(text: str, source: str, instance: Instance) -> Stored:
    ids = [instance.ids[row] for row in instance.customers]
    routes, cost = [], None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        route, fact = _ROUTE.fullmatch(line), _FACT.fullmatch(line)
        if route and all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in route[1].split()):
            stops = map(int, route[1].split())
            routes.append([ids[k - 1] if 1 <= k <= len(ids) else Stranger(k) for k in stops])
        elif fact and fact[1].lower() == "cost" and is_number(fact[2]):
            cost = float(fact[2])
        elif not fact or line.lower().startswith(("route", "cost")):
            raise InputError(
                f'{source}, line {number}: expected "Route #1: 3 1 2" or "Cost 42", '
                f'not "{line[:40]}".'
            )
    if not routes and cost is None:
        raise InputError(
            f'{source}, line 1: this is not a solution; no line reads "Route #1: ...".'
        )
    return Stored(routes, cost)


def _from_json(text: str, source: str) -> Stored:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}.") from None
    version = document.get("format_version", FORMAT_VERSION)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(f"{source} has format version {version}. Upgrade gpu-cvrp to read it.")
    routes, cost = document.get("routes"), document.get("cost")
    is_nested = isinstance(routes, list) and all(isinstance(route, list) for route in routes)
    if not is_nested or any(isinstance(stop, list | dict) for route in routes for stop in route):
        raise InputError(f'{source} needs "routes": a list of lists of customer ids.')
    return Stored(routes, cost if isinstance(cost, int | float) and abs(cost) < 1e300 else None)


def _from_table(sheets: list[Sheet], source: str, instance: Instance) -> Stored:
    for sheet in sheets:
        for at, header in enumerate(sheet.rows[:50]):
            titles = [simplify(cell) for cell in header.cells]
            if "route" in titles and "id" in titles:
                return Stored(_table_routes(sheet, at, titles, instance), None)
    raise InputError(f'{source} is not a solution: it needs the columns "route" and "id".')


def _table_routes(
    sheet: Sheet, header: int, titles: list[str], instance: Instance
) -> list[list[Any]]:
    """The stop numbers decide the order, so a table that was sorted otherwise still reads."""
    known = set(map(str, instance.ids))
    # As a CSV file has them once it is read: marked as text, trimmed, and with plain line ends.
    written = {re.sub("\r\n?", "\n", inert(name)).strip(): name for name in known}
    stops: dict[float, list[tuple[float, str]]] = defaultdict(list)
    for row in sheet.rows[header + 1 :]:
        route, name = (text_of(row.cell(titles.index(title))) for title in ("route", "id"))
        place = text_of(row.cell(titles.index("stop"))) if "stop" in titles else str(row.number)
        if not (name and all(re.fullmatch(r"\d{1,9}([.,]\d+)?", text) for text in (route, place))):
            raise sheet.error(row, "a stop needs a route number, a stop number and an id.")
        if name not in known:
            name = written.get(name, name.removeprefix("'"))
        stops[float(route.replace(",", "."))].append((float(place.replace(",", ".")), name))
    return [
        [name for _, name in sorted(stops[route], key=lambda s: s[0])] for route in sorted(stops)
    ]

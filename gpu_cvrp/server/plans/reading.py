"""A plan's sheets and rules as a problem, with what each column was taken for."""

import logging
import threading
from collections import OrderedDict, defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ...errors import InputError, RoutingError, TooLargeError
from ...model.labels import text_of
from ...model.problems.problem import Problem
from ...readers.cells.sheets import Sheet, make_rows
from ...readers.cells.words import simplify
from ...readers.options import Options
from ...readers.tables.headers import find_depots, find_fleet, find_orders
from ...readers.tables.orders import read_orders
from ...readers.tables.table import InputTable, tables_opened
from ..refusals import too_large
from ..remarks import collected
from ..settings import ServerSettings
from ..vroom import read_problem
from .day import Day, Kind
from .schemas import Message
from .wording import message_of

KEPT_READINGS = 4
LIMITS_SLACK = 100
"""A sheet may have so many rows of titles, depots and totals beyond the limit on orders."""
INPUTS = {"tables", "roles", "rules", "pins", "problem"}
KEYWORDS = {"orders": "columns", "fleet": "fleet_columns", "depots": "depots_columns"}
RESTATED = ("the columns are", "not used for the routes")
"""The menus of the page show what these remarks say."""


class Reading(NamedTuple):
    problem: Problem | None  # unless there is an error among the messages
    messages: list[Message]
    roles: dict[str, list[str]]  # by sheet, for each column; "" where it is in doubt
    placed: dict[str, list[Any]]  # by sheet: how the map has placed each address
    failure: InputError | None  # the first of those errors


def sheet_of(day: Day, kind: Kind) -> Sheet:
    table, label = day.tables[kind], kind.capitalize()
    return Sheet(label, make_rows(enumerate(table.rows, 1), label), delimiter=table.delimiter)


def header_row(day: Day, kind: Kind) -> int:
    """The number of the row that holds a sheet's titles."""
    sheet = sheet_of(day, kind)
    with suppress(InputError):
        if kind == "orders":
            return find_orders([sheet], sheet.source, Options())[1].number
        return (find_fleet if kind == "fleet" else find_depots)([sheet], sheet.source, ())[1].number
    return sheet.rows[0].number if sheet.rows else 1


def titles_of(day: Day, kind: Kind) -> list[str]:
    if kind not in day.tables:
        return []
    return [text_of(cell).strip() for cell in day.tables[kind].rows[header_row(day, kind) - 1]]


def options_of(kind: Kind, roles: dict[str, str]) -> dict[str, Any]:
    """The reader's keyword for the roles of one sheet's columns."""
    titles = defaultdict(list)
    for title, role in roles.items():
        titles[role].append(title)
    return {KEYWORDS[kind]: titles} if titles else {}


class Reader:
    """Reads plans, and remembers the last few, so that moving a stop does not read its sheets."""

    def __init__(self, settings: ServerSettings) -> None:
        self.settings, self._lock = settings, threading.Lock()
        self._kept: OrderedDict[str, Reading] = OrderedDict()

    def read(self, day: Day) -> Reading:
        key = day.model_dump_json(include=INPUTS)
        with self._lock:
            reading = self._kept.pop(key, None)
        reading, is_lasting = (reading, True) if reading else self._read_anew(day)
        if reading.problem is not None and reading.problem.name != day.name:
            reading = reading._replace(problem=replace(reading.problem, name=day.name))
        with self._lock:
            self._kept |= {key: reading} if is_lasting else {}
            while len(self._kept) > KEPT_READINGS:
                self._kept.popitem(last=False)
        return reading

    def _read_anew(self, day: Day) -> tuple[Reading, bool]:
        """Also says whether another try would give the same, which a road server need not."""
        problem, errors, is_lasting, failure = None, [], True, None
        with collected() as records, tables_opened() as tables:
            try:
                problem = self._problem_of(day)
            except InputError as error:
                errors = [message_of("error", line) for line in str(error).splitlines()]
                failure = type(error)(errors[0].text)
                is_lasting = not isinstance(error, RoutingError | TooLargeError)
        remarks = [
            message_of("warning" if one.levelno >= logging.WARNING else "note", one.getMessage())
            for one in records if not str(one.getMessage()).partition(": ")[2].startswith(RESTATED)
        ]  # fmt: skip
        read = {one.sheet.source.lower(): one for one in reversed(tables) if not one.is_superseded}
        roles = {kind: _roles_in(table) for kind, table in read.items()}
        placed = {kind: table.placed for kind, table in read.items()}
        return Reading(problem, errors + remarks, roles, placed, failure), is_lasting

    def _problem_of(self, day: Day) -> Problem:
        if day.problem is not None:
            return read_problem(day.problem, "problem", self.settings)
        keywords = day.rules.model_dump(exclude_defaults=True, exclude={"straight_lines"})
        keywords |= {"osrm": self.settings.osrm, "map": self.settings.map}
        for kind in day.tables:
            present = set(map(simplify, titles_of(day, kind)))
            chosen = day.roles.get(kind, {}).items()
            keywords |= options_of(
                kind, {one: role for one, role in chosen if simplify(one) in present}
            )
            keywords |= {} if kind == "orders" else {kind: sheet_of(day, kind)}
        orders = sheet_of(day, "orders")
        options = replace(Options.of(keywords), pins=day.pins)
        options = replace(options, osrm=None) if day.rules.straight_lines else options
        problem = read_orders([orders], orders.source, day.name, options)
        if (count := len(problem.customers)) > self.settings.max_orders:
            raise too_large(count, "orders", self.settings.max_orders)
        return problem


def _roles_in(table: InputTable) -> list[str]:
    return [
        ""
        if one.is_doubtful
        else one.contact or str(table.pickup_roles.get(one) or one.role or "note")
        for one in table.columns
    ]

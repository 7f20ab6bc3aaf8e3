"""A plan's sheets and rules as a problem, with what each column was taken for."""

import threading
from collections import OrderedDict, defaultdict
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ...diagnostics import Diagnostic, diagnostic_of
from ...errors import InputError, RoutingError, TooLargeError
from ...model.labels import text_of
from ...model.problems.problem import Problem
from ...readers.cells.sheets import Sheet, make_rows
from ...readers.cells.words import simplify
from ...readers.column_map import parsed
from ...readers.guessing.headers import find_header
from ...readers.options import Options
from ...readers.roles import SUBJECTS
from ...readers.spreadsheets import Spreadsheets
from ..refusals import too_large
from ..remarks import collected
from ..settings import ServerSettings
from ..vroom import read_problem
from .day import Day, Kind
from .wording import message_of

KEPT_READINGS = 4
LIMITS_SLACK = 100
"""A sheet may have so many rows of titles, depots and totals beyond the limit on orders."""
INPUTS = {"tables", "roles", "column_file", "rules", "pins", "problem"}
RESTATED = ("columns", "unused-columns")
"""The menus of the page show what these remarks say."""


class Reading(NamedTuple):
    problem: Problem | None  # unless there is an error among the diagnostics
    diagnostics: list[Diagnostic]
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
        options = Options.of({"column_file": day.column_file and parsed(day.column_file)})
        return find_header([sheet], SUBJECTS[kind], options, is_lenient=True)[1].number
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
    return {SUBJECTS[kind].keyword: titles} if titles else {}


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
        sheets = Spreadsheets([], Options())
        with collected() as records:
            try:
                if day.problem is not None:
                    problem = read_problem(day.problem, "problem", self.settings)
                else:
                    problem = self._problem_of(sheets := self.sheets_of(day), day.name)
            except InputError as error:
                errors = error.diagnostics
                failure = type(error)(message_of(errors[0]).text)
                is_lasting = not isinstance(error, RoutingError | TooLargeError)
        remarks = [one for one in map(diagnostic_of, records) if one.code not in RESTATED]
        tables = sheets.tables.items()
        roles = {kind: [sheets.roles[one] for one in table.own] for kind, table in tables}
        placed = {kind: table.placed for kind, table in tables}
        return Reading(problem, errors + remarks, roles, placed, failure), is_lasting

    def sheets_of(self, day: Day) -> Spreadsheets:
        keywords = day.rules.model_dump(exclude_defaults=True, exclude={"straight_lines"})
        keywords |= {"osrm": self.settings.osrm, "map": self.settings.map}
        keywords["column_file"] = day.column_file and parsed(day.column_file)
        for kind in day.tables:
            present = set(map(simplify, titles_of(day, kind)))
            chosen = day.roles.get(kind, {}).items()
            keywords |= options_of(
                kind, {one: role for one, role in chosen if simplify(one) in present}
            )
            keywords |= {} if kind == "orders" else {kind: sheet_of(day, kind)}
        options = replace(Options.of(keywords), pins=day.pins)
        options = replace(options, osrm=None) if day.rules.straight_lines else options
        return Spreadsheets([sheet_of(day, "orders")], options)

    def _problem_of(self, sheets: Spreadsheets, name: str) -> Problem:
        problem = sheets.problem(sheets.sheets[0].source, name)
        if (count := len(problem.customers)) > self.settings.max_orders:
            raise too_large(count, "orders", self.settings.max_orders)
        return problem

"""Reading a plan from a table with a row for each stop."""

import re
from collections import defaultdict
from typing import Any

from ...errors import InputError, errors_about
from ...model.labels import text_of, writable
from ...model.plans.assignment import GivenPlan, GivenTimes
from ...model.problems.problem import Problem
from ...writers.csv_text import inert
from ..cells.numbers import NumberReader
from ..cells.sheets import Row, Sheet
from ..cells.titles import means
from ..cells.words import answer_of, simplify
from ..tables.axes import AXES, find_axes
from ..tables.places import read_places
from ..tables.table import ORDERS, InputTable
from .details import Wants, choices_of, times_of


def read_stop_table(sheets: list[Sheet], source: str, problem: Problem, wants: Wants) -> GivenPlan:
    for sheet in sheets:
        for at, header in enumerate(sheet.rows[:50]):
            titles = [simplify(cell) for cell in header.cells]
            if "route" in titles and "id" in titles:
                return _StopTable(sheet, at, titles, problem).plan(wants)
    raise InputError(f'{source} is not a solution: it needs the columns "route" and "id".')


class _StopTable:
    def __init__(self, sheet: Sheet, header: int, titles: list[str], problem: Problem) -> None:
        self.sheet, self.header, self.problem = sheet, header, problem
        self.titles = ["locked" if one == "lock" or means(one, "locked") else one for one in titles]
        self.known = {*map(str, problem.ids), *(str(vehicle.name) for vehicle in problem.fleet)}
        # As a CSV file has them once it is read: marked as text, trimmed, and with plain line ends.
        forms = ((form, name) for name in self.known for form in (name, inert(name)))
        self.written = {re.sub("\r\n?", "\n", writable(form)).strip(): name for form, name in forms}

    def raw(self, row: Row, title: str) -> Any:
        return row.cell(self.titles.index(title)) if title in self.titles else ""

    def cell(self, row: Row, title: str) -> str:
        text = text_of(self.raw(row, title))
        return text if text in self.known else self.written.get(text, text.removeprefix("'"))

    def plan(self, wants: Wants) -> GivenPlan:
        """The stop numbers decide the order, so a table that was sorted otherwise still reads."""
        stops, breaks = (defaultdict[float, list[tuple[float, Row]]](list) for _ in range(2))
        for row in self.sheet.rows[self.header + 1 :]:
            route = self.cell(row, "route")
            place = self.cell(row, "stop") if "stop" in self.titles else str(row.number)
            if not route and self.cell(row, "unserved"):
                continue
            is_a_break = self.cell(row, "activity") == "break" and not self.cell(row, "stop")
            numbers = (route, "0" if is_a_break else place)
            if not (
                self.cell(row, "id")
                and all(re.fullmatch(r"\d{1,9}([.,]\d+)?", one) for one in numbers)
            ):
                raise self.sheet.error(row, "a stop needs a route number, a stop number and an id.")
            number, rank = (float(one.replace(",", ".")) for one in numbers)
            (breaks if is_a_break else stops)[number].append((rank, row))
        routes = [[row for _, row in sorted(stops[number])] for number in sorted(stops)]
        pauses = [[row for _, row in breaks[number]] for number in sorted(stops)]
        names = (
            [self.cell(rows[0], title) or None for rows in routes] for title in ("vehicle", "start")
        )
        every = [row for rows in routes for row in rows]
        return GivenPlan(
            [[self.cell(row, "id") for row in rows] for rows in routes],
            choices_of(self.problem, len(routes), *names), None,
            frozenset(self.cell(row, "id") for row in every if self._is_locked(row)),
            frozenset(at for at, rows in enumerate(routes) if any(map(self._locks_route, rows))),
            list(map(self._times, routes, pauses)) if wants.times else (),
            self._points(every) if wants.points and every else {},
        )  # fmt: skip

    def _locks_route(self, row: Row) -> bool:
        return "locked" in self.titles and means(self.raw(row, "locked"), "route")

    def _is_locked(self, row: Row) -> bool:
        if (cell := self.raw(row, "locked")) == "":
            return False
        answer = True if means(cell, "locked", "route") else answer_of(cell)
        if answer is None:
            raise self.sheet.error(
                row, f'"{text_of(cell)[:40]}" is no lock. Write yes, no or route.'
            )
        return answer

    def _times(self, rows: list[Row], breaks: list[Row]) -> GivenTimes:
        arrivals, departures = (
            [self.raw(row, title) for row in rows] for title in ("arrival", "departure")
        )
        with errors_about(f"{self.sheet.source}, the route from row {rows[0].number}"):
            return times_of(
                self.problem,
                None,
                arrivals,
                departures,
                [self.raw(row, "arrival") for row in breaks],
            )

    def _points(self, rows: list[Row]) -> dict[str, Any]:
        """The coordinates that the plan has carried along from its orders, if it has any."""
        table = InputTable(self.sheet, self.sheet.rows[self.header], rows, ORDERS, (), ())
        depots = {str(self.problem.ids[place]) for place in self.problem.depots}
        table.rows = rows = [row for row in rows if self.cell(row, "id") not in depots]
        find_axes(table, has_matrix=True)
        if table.doubts or not table.having(*AXES):
            return {}
        ids = [self.cell(row, "id") for row in rows]
        places = read_places(table, ids, NumberReader(self.sheet, (), None))
        return dict(zip(ids, places.points, strict=True)) if places else {}

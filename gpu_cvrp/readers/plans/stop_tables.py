"""Reading a plan from a table with a row for each stop."""

import math
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, errors_about
from ...model.labels import is_filled, text_of, writable
from ...model.plans.given import GivenGoods, GivenPlan, GivenTimes
from ...model.problems.duties import Leftover
from ...model.problems.problem import Problem
from ...model.reports.setbacks import Carried
from ...model.reports.tables import (
    ABOARD,
    COLLECTED,
    COMES_BACK,
    DEMAND,
    LEAVES,
    PLANNED_FROM,
    RETURNS,
)
from ...writers.csv_text import inert
from ..cells.numbers import NumberReader, readings_of
from ..cells.sheets import Row, Sheet
from ..cells.titles import means
from ..cells.words import answer_of, simplify
from ..guessing.places import find_any_place
from ..roles import AXES, ORDERS
from ..tables.places import read_places
from ..tables.table import InputTable
from .details import TimeReader, Wants, choices_of, with_leftovers
from .goods import amounts_of, goods_of

NAMES = ("id", "vehicle", "start")
ENDS = ("pickup", "delivery")
_NUMBER = re.compile(r"\d{1,9}([.,]\d+)?([eE]\+?0?\d)?")
_COMES_BACK = re.compile(
    r"(route (?P<route>\d{1,9}), )?"
    r"from (the start|stop (?P<stop>\d{1,9})|(?P<earlier>an earlier trip))"
)


def read_stop_table(
    sheets: Iterable[Sheet], source: str, problem: Problem, wants: Wants
) -> GivenPlan:
    for sheet in sheets:
        for at, header in enumerate(sheet.rows[:50]):
            titles = [simplify(cell) for cell in header.cells]
            if "route" in titles and "id" in titles:
                return _StopTable(sheet, at, titles, problem).plan(wants)
    raise InputError(f'{source} is not a solution: it needs the columns "route" and "id".')


class _Rows(NamedTuple):
    """The rows of one route."""

    stops: list[Row]
    ranks: list[float]  # their stop numbers
    breaks: list[Row]


def _readings(cell: Any) -> list[float]:
    """A cell's value as the solver writes it, or else as a spreadsheet has saved it."""
    try:
        return [float(cell)]
    except (TypeError, ValueError):
        return list(readings_of(cell).values())


class _StopTable:
    def __init__(self, sheet: Sheet, header: int, titles: list[str], problem: Problem) -> None:
        self.sheet, self.header, self.problem = sheet, header, problem
        titles = ["locked" if one == "lock" or means(one, "locked") else one for one in titles]
        self.columns = {title: at for at, title in reversed(list(enumerate(titles)))}
        self.time_reader = TimeReader(problem)
        titles = [text_of(cell) for cell in sheet.rows[header].cells]
        ending = ABOARD.format("")
        aboard = (one.removesuffix(ending) for one in titles if one.endswith(ending))
        self.loads = [one for one in aboard if not one.startswith("input_")] or ["load"]
        self.known = {*map(str, problem.ids), *(str(vehicle.name) for vehicle in problem.fleet)}

    @cached_property
    def written(self) -> dict[str, str]:
        """The names as a CSV file gives them: marked as text, trimmed, and with plain line ends."""
        forms = ((form, name) for name in self.known for form in (name, inert(name)))
        return {re.sub("\r\n?", "\n", writable(form)).strip(): name for form, name in forms}

    def raw(self, row: Row, title: str) -> Any:
        return row.cell(self.columns[title]) if title in self.columns else ""

    def cell(self, row: Row, title: str) -> str:
        text = text_of(self.raw(row, title))
        if title not in NAMES:
            return text.removeprefix("'")
        return text if text in self.known else self.written.get(text, text.removeprefix("'"))

    def plan(self, wants: Wants) -> GivenPlan:
        rows = self.sheet.rows[self.header + 1 :]
        key = simplify(COMES_BACK)
        returned = [row for row in rows if self.raw(row, key) and not self.raw(row, "route")]
        routes = self._routes(
            [row for row in rows if self.raw(row, "route") or not self.raw(row, key)]
        )
        stops = [route.stops for route in routes.values()]
        names = (
            [self.cell(own[0], title) or None for own in stops] for title in ("vehicle", "start")
        )
        every = [row for own in stops for row in own]
        plan = GivenPlan(
            routes=[[self.cell(row, "id") for row in own] for own in stops],
            choices=choices_of(self.problem, len(stops), *names),
            locked=frozenset(self.cell(row, "id") for row in every if self._is_locked(row)),
            closed=frozenset(
                at for at, own in enumerate(stops) if any(map(self._locks_route, own))
            ),
            points=self._points(every) if wants.points and every else {},
        )
        if self.problem.is_timed and every:
            with errors_about(f'{self.sheet.source}, column "{PLANNED_FROM}"'):
                now = self.time_reader.optional(self._shared(every, simplify(PLANNED_FROM)))
            plan = plan._replace(now=now)
        if wants.past:
            times, goods = map(self._times, routes.values()), map(self._goods, stops)
            plan = plan._replace(times=dict(enumerate(times)), goods=dict(enumerate(goods)))
        carried = [self._leftover(row, routes, wants) for row in returned]
        return with_leftovers(plan, self.problem, carried)

    def _routes(self, rows: list[Row]) -> dict[float, _Rows]:
        """The stop numbers decide the order, so a table that was sorted otherwise still reads."""
        stops, breaks = (defaultdict[float, list[tuple[float, Row]]](list) for _ in range(2))
        for row in rows:
            route = self.cell(row, "route")
            place = self.cell(row, "stop") if "stop" in self.columns else str(row.number)
            if not route and self.cell(row, "unserved"):
                continue
            is_a_break = not self.cell(row, "stop") and self.cell(row, "activity") == "break"
            numbers = (route, "0" if is_a_break else place)
            if not (self.cell(row, "id") and all(map(_NUMBER.fullmatch, numbers))):
                bad = [
                    f'"{one[:40]}" is no number, and '
                    for one in numbers
                    if one and not _NUMBER.fullmatch(one)
                ]
                complaint = "a stop needs a route number, a stop number and an id."
                raise self.sheet.error(row, "".join(bad[:1]) + complaint)
            number, rank = (float(one.replace(",", ".")) for one in numbers)
            (breaks if is_a_break else stops)[number].append((rank, row))
        return {
            number: _Rows(
                [row for _, row in sorted(stops[number])],
                sorted(rank for rank, _ in stops[number]),
                [row for _, row in breaks[number]],
            )
            for number in sorted(stops)
        }

    def _locks_route(self, row: Row) -> bool:
        return "locked" in self.columns and means(self.raw(row, "locked"), "route")

    def _is_locked(self, row: Row) -> bool:
        if (cell := self.raw(row, "locked")) == "":
            return False
        answer = True if means(cell, "locked", "route") else answer_of(cell)
        if answer is None:
            raise self.sheet.error(
                row, f'"{text_of(cell)[:40]}" is no lock. Write yes, no or route.'
            )
        return answer

    def _times(self, rows: _Rows) -> GivenTimes:
        first, titles = rows.stops[0], ("arrival", "departure")
        arrivals, departures = ([self.raw(row, title) for row in rows.stops] for title in titles)
        breaks = [(self.raw(row, "arrival"), self.raw(row, "departure")) for row in rows.breaks]
        leaves, returns = (self._shared(rows.stops, simplify(title)) for title in (LEAVES, RETURNS))
        with errors_about(f"{self.sheet.source}, the route from row {first.number}"):
            return self.time_reader.of_a_route(leaves, arrivals, departures, breaks, returns)

    def _shared(self, rows: list[Row], title: str) -> Any:
        """The cell that most of a route's rows have, since one may come from another route."""
        return Counter(self.raw(row, title) for row in rows).most_common(1)[0][0]

    def _amounts(self, rows: list[Row], title: str) -> list[float]:
        """The amounts in a column, with NaN for a cell that is empty."""
        amounts, key = [], simplify(title)
        for row in rows:
            readings = _readings(cell := self.raw(row, key))
            if not readings and is_filled(cell):
                raise self.sheet.error(row, f'"{text_of(cell)[:40]}" under "{title}" is no amount.')
            amounts.append(readings[0] if readings else math.nan)
        return amounts

    def _demands(self, rows: list[Row]) -> dict[str, list[float]]:
        titles = ["demand", *map(DEMAND.format, self.loads[1:])]
        return {
            name: self._amounts(rows, one) for name, one in zip(self.loads, titles, strict=True)
        }

    def _goods(self, rows: list[Row]) -> GivenGoods:
        """Where a table has no column for some goods, the change in what is aboard tells them."""
        delivered, collected = self._demands(rows), {}
        is_whole = simplify(LEAVES) in self.columns
        for name in self.loads:
            if is_whole:
                collected[name] = np.nan_to_num(
                    self._amounts(rows, COLLECTED.format(name))
                ).tolist()
                continue
            change = np.diff(self._amounts(rows, ABOARD.format(name)), prepend=math.nan)
            amounts = np.where(np.isnan(delivered[name]), (-change).clip(0), delivered[name])
            delivered[name], collected[name] = amounts.tolist(), (change + amounts).round(9).clip(0)
        shipments = [
            self.cell(row, "shipment") if self.raw(row, "activity") in ENDS else None
            for row in rows
        ]
        with errors_about(f"{self.sheet.source}, the route from row {rows[0].number}"):
            return goods_of(self.problem, delivered, collected, shipments)

    def _leftover(self, row: Row, routes: dict[float, _Rows], wants: Wants) -> Carried:
        match = _COMES_BACK.fullmatch(text := self.cell(row, simplify(COMES_BACK)))
        if match is None or (match["route"] and float(match["route"]) not in routes):
            raise self.sheet.error(
                row, f'"{text[:40]}" names no route of the plan, as "route 2, from stop 3" would.'
            )
        number, since = match["route"] and float(match["route"]), None
        if number and not match["earlier"]:
            since = bisect_right(routes[number].ranks, float(match["stop"])) if match["stop"] else 0
        stated = {name: own[0] for name, own in self._demands([row]).items()}
        with errors_about(f"{self.sheet.source}, row {row.number}"):
            back = self.time_reader.optional(self.raw(row, "arrival")) if wants.past else None
            leftover = Leftover(self.cell(row, "id"), amounts_of(self.problem, stated), since, back)
        vehicle, start = (self.cell(row, title) or None for title in ("vehicle", "start"))
        return Carried(vehicle, start, 1 + list(routes).index(number) if number else None, leftover)

    def _points(self, rows: list[Row]) -> dict[str, Any]:
        """The coordinates that the plan has carried along from its orders, if it has any."""
        table = InputTable(self.sheet, self.sheet.rows[self.header], rows, ORDERS)
        depots = {str(self.problem.ids[place]) for place in self.problem.depots}
        table.rows = rows = [row for row in rows if self.cell(row, "id") not in depots]
        find_any_place(table)
        if table.doubts or not table.having(*AXES):
            return {}
        ids = [self.cell(row, "id") for row in rows]
        places = read_places(table, ids, NumberReader(self.sheet, (), None))
        return dict(zip(ids, places.points, strict=True)) if places else {}

"""Reading the cells of a fleet's table into records."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...limits import LARGEST_NUMBER
from ...model.amounts import name_some
from ...model.labels import text_of
from ...model.problems.records import Vehicle
from ..cells.numbers import NumberReader
from ..cells.sheets import Row
from ..cells.times import UNITS, is_blank
from ..cells.titles import means, mentions, title_of
from ..cells.words import answer_of, is_unlimited
from ..options import Options
from ..overrides.vehicles import GivenFleet
from ..roles import GLOBE, PLANE, SHIFT_ROLES
from .fleet import Fleet, names_of
from .fleet_breaks import read_breaks
from .places import BOUNDS, Point, read_degrees
from .table import Column, InputTable
from .time_fields import TimeReader

_AMOUNT = re.compile(
    r"[^\d\s.,+-]{0,4}\s*([-+]?[\d.,][\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?)\s*(\D{0,20})"
)
"""A number between a currency and a unit, as in "€ 1.30 /km"."""


class Base(NamedTuple):
    """A place at which the fleet's table says that vehicles start or end."""

    name: str
    point: Point


def is_in_service(cell: Any) -> bool | None:
    """Whether a vehicle in this state can be planned. None if the state is not known."""
    if mentions(cell, "unavailable") or (mentions(cell, "not") and mentions(cell, "available")):
        return False
    return True if means(cell, "available", "ready") else None


def read_vehicles(
    fleet: Fleet, options: Options, times: TimeReader, depot_at: Mapping[Point, Any] | None = None
) -> GivenFleet:
    """`depot_at` gives the id of the depot at each of the fleet's own places."""
    if (table := fleet.table) is None:
        pairs = zip(fleet.records, fleet.members, strict=True)
        return GivenFleet(
            [replace(one, skills=own.skills) for one, own in pairs], bool(fleet.capacities)
        )
    reader, names = _Reader(table, options, times), table.column_for("name")
    if names and len(names.texts) < sum(not is_blank(cell) for cell in names.cells):
        table.sheet.note("repeated-names", "the rows that have one name are numbered.")
    fields: Fields = {"name": names_of(table), "skills": [one.skills for one in fleet.members]}
    fields |= reader.counts() | reader.capacities() | reader.costs() | reader.limits()
    fields |= reader.whereabouts(depot_at or {}) | {"breaks": read_breaks(table, times)}
    for column in table.having("profile"):
        fields["profile"] = column.read(text_of)
    types = [
        Vehicle(**{name: cells[at] for name, cells in fields.items() if cells[at] is not _DEFAULT})
        for at in reader.in_service
    ]
    if not (types := [one for one in types if one.count != 0]):
        raise table.sheet.error(table.header, "the fleet has no vehicles.")
    shown = [one for one in table.titled if one.kind in ("note", "type", "driver")]
    notes = {
        name: {column.text: row.cell(column.index) for column in shown}
        for name, row in zip(names_of(table), table.rows, strict=True)
    }
    roles = {"cost_per_distance": "cost_per_km", "max_distance": "max_distance", "speed": "speed"}
    units = {name: _distance_unit(one) for name in roles for one in table.having(roles[name])[:1]}
    return GivenFleet(types, bool(table.having("capacity")), notes, units)


def bases_of(fleet: Fleet | None, options: Options) -> list[Base]:
    """The distinct places of the fleet's coordinates, each named after its depot or its vehicle."""
    if fleet is None or (table := fleet.table) is None:
        return []
    bases, taken = dict[Point, str](), set[str]()
    for side, depot_role in (("", "depot"), ("end_", "end")):
        column = table.column_for(depot_role)
        labels = column.cells if column else [""] * len(table.rows)
        points = _points(table, side, options)
        for point, label, name in zip(points, labels, names_of(table), strict=True):
            is_free = not is_blank(label) and text_of(label) not in taken
            if point is not None and point not in bases:
                bases[point] = text_of(label) if is_free else f"{side[:3] or 'start'} of {name}"
                taken.add(bases[point])
    return [Base(name, point) for point, name in bases.items()]


def _points(table: InputTable, side: str, options: Options) -> list[Point | None]:
    """Each row's place on the globe, or else on the plane. `side` is "end_" or empty."""
    axes = GLOBE if table.having(*(side + axis for axis in GLOBE)) else PLANE
    reader, points = NumberReader(table.sheet, (), options.decimal), list[Point | None]()

    def read(row: Row, axis: str) -> float | None:
        if (column := table.column_for(side + axis)) is None:
            return None
        if axis in GLOBE:
            return read_degrees(column, row, axis, reader)
        return reader.read([(row, column.index)], axis)[0]

    for row in table.rows:
        pair = [read(row, axis) for axis in axes]
        usable = [
            value
            for value, axis in zip(pair, axes, strict=True)
            if value is not None and abs(value) <= BOUNDS.get(axis, LARGEST_NUMBER)
        ]
        if len(usable) < 2 and pair != [None, None]:
            raise table.sheet.error(row, f"a vehicle's place needs a usable {' and '.join(axes)}.")
        points.append((usable[0], usable[1]) if usable else None)
    return points


def _distance_unit(column: Column) -> str | None:
    if column.unit == "mph" or any("mph" in text_of(cell).lower() for cell in column.sample):
        return "miles"
    written = (
        title_of(re.sub(r"/\s*h.*", "", text_of(cell))).distance_unit for cell in column.sample
    )
    return next(filter(None, written), "km" if column.kind == "speed" else column.unit)


def _amounts(column: Column, decimal: str | None, reader: NumberReader | None = None) -> list[Any]:
    """Each row's number without its currency and unit, or None for a blank. It may be infinite."""
    table, is_a_load = column.table, column in column.table.having("capacity")

    def bare(cell: Any) -> Any:
        match = _AMOUNT.fullmatch(cell) if isinstance(cell, str) and not is_a_load else None
        if is_blank(cell) or is_unlimited(cell):
            return "" if is_blank(cell) else "inf"
        return match[1].strip() if match else cell

    rows = [Row(row.number, [bare(row.cell(column.index))]) for row in table.rows]
    reader = reader or NumberReader(table.sheet, (), decimal)
    places = [(row, 0) for row in rows]
    values = (
        reader.read_loads(rows, 0, column.text) if is_a_load else reader.read(places, column.text)
    )
    for row, value in zip(table.rows, values, strict=True):
        if value is not None and value < 0:
            cell = row.cell(column.index)
            raise table.sheet.error(
                row, f'the {column.text} "{cell}" must be a number of zero or more.'
            )
    return values


_DEFAULT = object()
"""This leaves a field of `Vehicle` as it is. None cannot, since a count of None is unlimited."""
Fields = dict[str, list[Any]]


class _Reader:
    def __init__(self, table: InputTable, options: Options, times: TimeReader) -> None:
        self.table, self.options, self.times = table, options, times
        priced = table.having("capacity", "fixed_cost", "cost_per_km", "cost_per_hour")
        cells = [cell for column in priced for cell in column.cells]
        self.reader = NumberReader(table.sheet, cells, options.decimal)
        self.in_service = self._rows_in_service()

    def _rows_in_service(self) -> list[int]:
        absent: set[int] = set()
        for column in self.table.having("available", "unavailable"):
            advice = 'Write yes or no, or a state such as "available" or "in repair".'
            is_turned = column in self.table.having("unavailable")

            def is_there(cell: Any, is_turned: bool = is_turned) -> bool | None:
                answer = answer_of(cell)
                return is_in_service(cell) if answer is None else answer != is_turned

            states = column.read(is_there, advice)
            # Where all filled cells say the same, as with ticks, a blank says the opposite.
            filled = set(states) - {None}
            if None in states and len(filled) > 1:
                raise self.table.sheet.error(
                    self.table.rows[states.index(None)], f"{column} is empty. {advice}"
                )
            away = {False, None} if filled == {True} else {False}
            absent |= {at for at, state in enumerate(states) if state in away}
        if absent:
            names = [name for at, name in enumerate(names_of(self.table)) if at in absent]
            self.table.sheet.note("unavailable", f"not available, so left out: {name_some(names)}.")
        return [at for at in range(len(self.table.rows)) if at not in absent]

    def _required(self, column: Column) -> list[Any]:
        values = _amounts(column, self.options.decimal, self.reader)
        for at in self.in_service:
            if values[at] is None:
                cell = text_of(column.cells[at])
                complaint = (
                    f'the {column.text} "{cell}" is no number.' if cell else f"no {column.text}."
                )
                advice = 'Write a number, or "unlimited" for no limit.'
                raise column.error(self.table.rows[at], f"{complaint} {advice}")
        return [
            round(one * column.scale, 9) if one and column.scale != 1 else one for one in values
        ]

    def numbers(self, kind: str) -> list[Any]:
        column = self.table.column_for(kind)
        if column is None:
            return [None] * len(self.table.rows)
        return _amounts(column, self.options.decimal, self.reader)

    def counts(self) -> Fields:
        if (column := self.table.column_for("count")) is None:
            return {}
        counts = self._required(column)
        for at in self.in_service:
            if counts[at] % 1 > 0:
                raise self.table.sheet.error(
                    self.table.rows[at], f"the count {counts[at]} must be a whole number."
                )
        return {"count": [None if count in (None, math.inf) else int(count) for count in counts]}

    def capacities(self) -> Fields:
        columns = [self._required(column) for column in self.table.having("capacity")]
        return {"capacity": [list(row) for row in zip(*columns, strict=True)]} if columns else {}

    def costs(self) -> Fields:
        """Columns of one kind add up. With only a cost by time, distance is free."""

        def total(kind: str, read: Any) -> list[float]:
            columns = [read(column) for column in self.table.having(kind)]
            rows = zip(*columns, [0.0] * len(self.table.rows), strict=True)
            return [sum(filter(None, row), 0.0) for row in rows]

        def optional(column: Column) -> list[Any]:
            return _amounts(column, self.options.decimal, self.reader)

        def by_minute(column: Column) -> list[Any]:
            minutes = UNITS[column.unit or "hours"]
            return [rate and rate / minutes for rate in optional(column)]

        by_distance = total("cost_per_km", self._required)
        if not self.table.having("cost_per_km"):
            by_distance = [float(rate is None) for rate in self.numbers("cost_per_hour")]
        return {
            "fixed_cost": total("fixed_cost", optional), "cost_per_distance": by_distance,
            "cost_per_time": total("cost_per_hour", by_minute),
        }  # fmt: skip

    def limits(self) -> Fields:
        fields = {
            kind: self.numbers(kind)
            for kind in ("max_distance", "max_stops", "speed", "speed_factor")
        }
        for kind, field in (("max_duration",) * 2, ("max_driving_time", "max_travel_time")):
            if column := self.table.column_for(kind):
                fields[field] = self.times.lengths(column)
        fields = {
            name: [_DEFAULT if one is None else one for one in own] for name, own in fields.items()
        }
        trips = zip(self.numbers("max_reloads"), self.numbers("max_trips"), strict=True)
        fields["max_reloads"] = [
            min(math.inf if reloads is None else reloads, math.inf if most is None else most - 1)
            for reloads, most in trips
        ]
        fields["reloads"] = [0 < most < math.inf for most in fields["max_reloads"]]
        if column := self.table.column_for("reload"):
            for at, reloads in enumerate(column.read(_reloads_in)):
                fields["reloads"][at] = fields["reloads"][at] if reloads is None else reloads
        return fields

    def whereabouts(self, depot_at: Mapping[Point, Any]) -> Fields:
        fields: Fields = {}
        for side, kind, field in (("", "depot", "start"), ("end_", "end", "end")):
            column = self.table.column_for(kind)
            names = column.read(text_of) if column else [None] * len(self.table.rows)
            points = _points(self.table, side, self.options)
            if any(points) and not depot_at:
                complaint = "the fleet's coordinates need a table of orders with the same kind."
                raise self.table.sheet.error(self.table.header, complaint)
            pairs = zip(points, names, strict=True)
            fields[field] = [depot_at[point] if point else name for point, name in pairs]
        if column := self.table.column_for("returns"):
            fields["open_end"] = [
                answer is False for answer in column.read(answer_of, "Write yes or no.")
            ]
        shifts = self.times.windows(self.table, SHIFT_ROLES)[0]
        for row, own in zip(self.table.rows, shifts, strict=True):
            if len(own) > 1:
                raise self.table.sheet.error(
                    row, "a vehicle has one shift. Give each further shift a row of its own."
                )
        return fields | {"shift": [own[0] if own else _DEFAULT for own in shifts]}


def _reloads_in(cell: Any) -> bool | list[str]:
    """Yes, no, or the depots at which a vehicle may reload."""
    answer = answer_of(cell)
    return [name.strip() for name in re.split("[;,|]", text_of(cell))] if answer is None else answer

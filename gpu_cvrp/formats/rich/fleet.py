"""A table with a row for each type of vehicle."""

import dataclasses
import logging
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from ...disk.text import read_bytes
from ...errors import InputError
from ...model.labels import text_of
from ...model.records import Vehicle
from ...model.validation import is_several
from ..numbers import NumberReader
from ..options import Options
from ..sheets import Row, Sheet, read_sheets, sheet_of
from ..times import UNIT_WORDS, UNITS, is_blank, length_of, moment_of, shift_of
from ..titles import is_total, mark_of, words_of
from .constraints import NO, YES, way_out

log = logging.getLogger(__name__)

_MOST = "(max|maximum)"
FIELDS = {
    "name": r"(vehicle|truck|van)?(name|id|type)|vehicle|truck|van",
    "count": r"(vehicle)?count|number|quantity|qty|available|(number|num|no)?(of)?vehicles|n",
    "fixed_cost": r"fixed(costs?)?|costper(day|vehicle|route)|dailycost|dayrate",
    "cost_per_distance": r"(costs?|price|rate)?per(km|kilomet(er|re)|distance)|costkm|kmcost|"
    r"(unit)?distancecost|variablecost",
    "cost_per_time": r"(costs?|price|rate)?per(hour|hr|h)|hourly(cost|rate)|costhour",
    "skills": r"skills?|capabilit(y|ies)|equipment|features",
    "start": r"(home|start)?depot(id)?|start|home|base|warehouse",
    "end": r"enddepot(id)?|end",
    "shift": r"shift(hours|time)?|(working|work)?hours|(time)?window|tw",
    "shift_start": r"(shift|tw|window)(start|from|begin)|starttime|earliest(start)?|availablefrom",
    "shift_end": r"(shift|tw|window)(end|to)|endtime|latest(end|return)?|available(to|until)",
    "max_duration": rf"{_MOST}(route|working|work|shift)?(duration|time|hours|minutes)|"
    r"durationlimit",
    "max_travel_time": rf"{_MOST}(travel|driving)(time|hours)",
    "max_distance": rf"({_MOST}(route)?distance|distancelimit|range)(km)?|{_MOST}km",
    "max_stops": rf"{_MOST}(stops|orders|tasks|jobs|visits|drops)|stop(s)?limit",
    "reloads": r"(can|may)?reloads?(at|depots?)?|multitrip",
    "max_reloads": rf"{_MOST}reloads",
    "max_trips": rf"{_MOST}trips",
    "returns": r"returns?(todepot)?",
}
CARRIED = (
    r"driver.*|(number|licen[sc]e)?plate|reg(istration)?|notes?|remarks?|comments?|description|"
    r"colou?r|phone|make|model"
)
REFUSED = {"breaks": r".*(break|lunch).*", "a speed for each vehicle": r".*speed.*"}
CAPACITY_WORDS = {"capacity", "cap", "max", "maximum", "limit", "payload", "load", "vehicle", "in"}
CURRENCIES = {"eur", "usd", "gbp", "chf", "euro", "euros"}


@dataclass
class Fleet:
    vehicles: list[Vehicle]
    loads: list[str]  # "" for a capacity that names no load
    has_clock: bool = False
    notes: dict[str, dict[str, Any]] = dataclasses.field(default_factory=dict)  # by name

    @property
    def skills(self) -> set[str]:
        return {str(skill) for vehicle in self.vehicles for skill in vehicle.skills}

    def skill_of_only(self, cell: Any) -> str | None:
        """Gives the vehicles that a cell names a skill of their own. None if one is unknown."""
        known = [text_of(vehicle.name).casefold() for vehicle in self.vehicles]
        whole = text_of(cell).casefold()
        names = [whole] if whole in known else names_in(cell)
        if not set(names) <= set(known):
            return None
        skill = " or ".join(names)
        for at in map(known.index, names):
            self.vehicles[at] = replace(
                self.vehicles[at], skills={*self.vehicles[at].skills, skill}
            )
        return skill


def names_in(cell: Any) -> list[str]:
    """Of a list in one cell, without case."""
    parts = re.split(
        r"[;,|/+\n]", unicodedata.normalize("NFKC", text_of(cell)).casefold().strip("[].")
    )
    return sorted({part.strip(" '\"") for part in parts} - {"", "0"})


def read_fleet(options: Options) -> Fleet | None:
    """From a file, a DataFrame or records."""
    source: Any = options.rich.get("fleet")
    if source is None:
        return None
    if isinstance(source, str | PathLike):
        sheets = read_sheets(read_bytes(Path(source)), str(source), options.encoding)
    elif hasattr(source, "itertuples"):
        frame = (
            source if source.index.dtype.kind in "iu" else source.rename_axis("name").reset_index()
        )
        sheets = [sheet_of(frame, "the fleet")]
    else:
        return _of_records(list(source) if is_several(source) else [source])
    headed = [(sheet, row) for sheet in sheets if (row := _header(sheet))]
    called = [pair for pair in headed if mark_of(pair[0].name) in ("fleet", "vehicles")]
    if len(called or headed) != 1:
        raise InputError(
            f'{source} must hold one table with a header such as "name, count, capacity".'
        )
    return _Table(*(called or headed)[0], options).read()


def _of_records(vehicles: list[Any]) -> Fleet:
    if not vehicles or not all(isinstance(one, Vehicle) for one in vehicles):
        raise InputError("The fleet must be a file, a DataFrame or a list of gpu_cvrp.Vehicle.")
    loads = next((list(one.capacity) for one in vehicles if isinstance(one.capacity, dict)), [""])
    for at, one in enumerate(vehicles):
        skills = one.skills if is_several(one.skills) else [one.skills]
        vehicles[at] = replace(one, skills={text_of(skill).casefold() for skill in skills})
    return Fleet(vehicles, loads if any(one.capacity != math.inf for one in vehicles) else [])


def _field_of(title: Any) -> str | None:
    words = [word for word in words_of(title) if word not in CURRENCIES]
    for name in ("".join(words), "".join(words[:-1]) if words and words[-1] in UNIT_WORDS else ""):
        for field, pattern in FIELDS.items():
            if re.fullmatch(pattern, name):
                return field
    return None


def _header(sheet: Sheet) -> Row | None:
    def known(row: Row) -> int:
        titles = [cell for cell in row.cells if isinstance(cell, str)]
        return sum(bool(_field_of(one)) + 2 * ("capacity" in words_of(one)) for one in titles)

    best = max(sheet.rows[:20], key=known, default=None)
    return best if best is not None and known(best) else None


class _Table:
    def __init__(self, sheet: Sheet, header: Row, options: Options) -> None:
        self.sheet, self.header, self.has_clock = sheet, header, False
        self.rows = [row for row in sheet.rows if row.number > header.number]
        if len(self.rows) > 1 and any(map(is_total, self.rows[-1].cells)):
            log.info(
                f"{sheet.source}: row {self.rows.pop().number} is a total, so it is no vehicle."
            )
        self.notes: list[int] = []
        self.unit = UNITS.get(options.rich.get("time_unit", ""), 1.0)
        self.fields: dict[str, int] = {}
        self.loads: dict[str, int] = {}
        ignored = {mark_of(title) for title in options.ignore_columns}
        for column in range(max(len(row.cells) for row in [header, *self.rows])):
            cells = [cell for row in self.rows if not is_blank(cell := row.cell(column))]
            if cells and mark_of(header.cell(column)) not in ignored:
                self._recognise(column, text_of(header.cell(column)), cells)
        amounts = [
            *self.loads.values(),
            *(at for name, at in self.fields.items() if "cost" in name),
        ]
        cells = [row.cell(column) for row in self.rows for column in amounts]
        self.numbers = NumberReader(sheet, cells, options.decimal)

    def _recognise(self, column: int, title: str, cells: list[Any]) -> None:
        field, first = _field_of(title), moment_of(cells[0])
        for feature, pattern in REFUSED.items():
            if re.fullmatch(pattern, mark_of(title)):
                raise self._refusal(title, f"suggests {feature}, which the solver does not support")
        if {"lat", "lon", "lng", "latitude", "longitude"} & set(words_of(title)):
            raise self._refusal(
                title, "is a place. Give a depot with --depot-at, or as a row of the orders"
            )
        if field in ("start", "end") and first and first.is_clock:
            field = f"shift_{field}"
        if re.fullmatch(CARRIED, mark_of(title)) or (field == "name" and field in self.fields):
            log.info(f'{self.sheet.source}: column "{title}" is a note for the drivers\' sheets.')
            self.notes.append(column)
        elif field in self.fields:
            raise self._refusal(title, f'says the same as "{self.header.cell(self.fields[field])}"')
        elif field:
            self.fields[field] = column
        elif title and re.match(r"-?[\d.,]", text_of(cells[0])) and "cost" not in words_of(title):
            name = " ".join(word for word in words_of(title) if word not in CAPACITY_WORDS)
            if self.loads.setdefault(name, column) != column:
                raise self._refusal(title, "is a second capacity for one load")
        else:
            raise self._refusal(
                title,
                "is not understood. Known are name, count, capacity, fixed cost, cost per km, "
                "cost per hour, skills, depot, end, shift, reload, and max distance, duration "
                "or stops",
            )  # fmt: skip

    def _refusal(self, title: str, complaint: str) -> InputError:
        return self.sheet.error(self.header, f'column "{title}" {complaint}. {way_out(title)}')

    def read(self) -> Fleet:
        vehicles = [self._vehicle(row, number) for number, row in enumerate(self.rows, 1)]
        notes = {
            str(vehicle.name): {text_of(self.header.cell(k)): row.cell(k) for k in self.notes}
            for vehicle, row in zip(vehicles, self.rows, strict=True)
        }
        vehicles = [vehicle for vehicle in vehicles if vehicle.count != 0]
        if not vehicles:
            raise self.sheet.error(self.header, "the fleet has no vehicles.")
        return Fleet(vehicles, list(self.loads), self.has_clock, notes)

    def _number(self, row: Row, column: int, default: float | None = None) -> float:
        """With no default, the cell must be filled in."""
        title, cell = text_of(self.header.cell(column)), row.cell(column)
        if is_blank(cell) and default is None:
            raise self.sheet.error(row, f'no {title}. Write a number, or "unlimited" for no limit.')
        if is_blank(cell) or mark_of(cell) == "unlimited":
            return default if is_blank(cell) and default is not None else math.inf
        bare = Row(row.number, [cell.strip("€$£ ") if isinstance(cell, str) else cell])
        (value,) = self.numbers.read([(bare, 0)], title)
        if value is None or value < 0:
            raise self.sheet.error(row, f'the {title} "{cell}" must be a number of zero or more.')
        return value

    def _vehicle(self, row: Row, number: int) -> Vehicle:
        given = {
            name: row.cell(at) for name, at in self.fields.items() if not is_blank(row.cell(at))
        }
        found: dict[str, Any] = {"name": text_of(given.get("name", f"vehicle {number}"))}
        found["capacity"] = [self._number(row, at) for at in self.loads.values()] or math.inf
        for name, column in self.fields.items():
            if "cost" in name:
                default = None if name == "cost_per_distance" else 0.0
                found[name] = self._number(row, column, default) / (60 if "time" in name else 1)
            elif name in ("max_distance", "max_stops", "max_reloads", "max_trips", "count"):
                found[name] = self._number(row, column, None if name == "count" else math.inf)
            elif name in ("max_duration", "max_travel_time") and name in given:
                unit = UNIT_WORDS.get(words_of(self.header.cell(column))[-1], self.unit)
                found[name] = self._read(row, name, lambda cell, unit=unit: length_of(cell, unit))  # type: ignore[misc]
        found.setdefault("cost_per_distance", float("cost_per_time" not in given))
        if (count := found.get("count", 1)) % 1 > 0:
            raise self.sheet.error(row, f"the count {count} must be a whole number.")
        found["count"] = None if math.isinf(count) else int(count)
        found["max_reloads"] = min(
            found.get("max_reloads", math.inf), found.pop("max_trips", math.inf) - 1
        )
        found["reloads"] = 0 < found["max_reloads"] < math.inf
        return Vehicle(**found | self._whereabouts(row, given))

    def _whereabouts(self, row: Row, given: dict[str, Any]) -> dict[str, Any]:
        found: dict[str, Any] = {
            name: text_of(given[name]) for name in ("start", "end") if name in given
        }
        found["skills"] = names_in(given.get("skills", ""))
        if "returns" in given:
            answers = dict.fromkeys(YES, False) | dict.fromkeys(NO, True)
            found["open_end"] = self._read(row, "returns", lambda cell: answers.get(mark_of(cell)))
        if "reloads" in given:
            depots = [name.strip() for name in re.split("[;,|]", text_of(given["reloads"]))]
            mark = mark_of(given["reloads"])
            found["reloads"] = mark in YES if mark in YES | NO else depots
        shift = given.get("shift") or (given.get("shift_start"), given.get("shift_end"))
        if shift != (None, None):
            try:
                found["shift"], is_clock = shift_of(shift, self.unit)
            except InputError as error:
                raise self.sheet.error(row, str(error)) from None
            self.has_clock |= is_clock
        return found

    def _read(self, row: Row, field: str, read: Callable[[Any], Any]) -> Any:
        cell, title = row.cell(self.fields[field]), self.header.cell(self.fields[field])
        if (value := read(cell)) is None:
            raise self.sheet.error(row, f'"{text_of(cell)[:40]}" cannot be read as "{title}".')
        return value

"""A fleet, from a table with a row for each type of vehicle, or from records."""

import logging
import math
from collections import Counter
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from ...disk.text import read_bytes
from ...errors import InputError
from ...limits import MOST_VEHICLE_TYPES
from ...model.labels import is_several, text_of
from ...model.problems.records import Vehicle
from ..cells.sheets import Sheet, sheet_of
from ..cells.times import is_blank
from ..cells.titles import is_total
from ..cells.words import answer_of, key_of, simplify
from ..options import Options
from .body import body_of
from .fleet_roles import recognise_fleet
from .headers import find_fleet, sheets_in
from .loads import Capacity, amounts_in, is_numeric
from .matching import names_in, need_in, skill_in_title
from .table import FLEET, Column, InputTable, set_of

log = logging.getLogger(__name__)

TIMED_ROLES = (
    "shift",
    "shift_start",
    "shift_end",
    "max_duration",
    "cost_per_hour",
    "break",
    "break_start",
)


@dataclass(eq=False)
class Member:
    """What an order may ask of one type of vehicle."""

    names: set[str]  # without case: its own, and those of its type and its driver
    skills: set[str]


@dataclass
class Fleet:
    """What the orders need to know of the vehicles. `vehicles.py` reads the rest."""

    members: list[Member]
    capacities: list[Capacity]
    table: InputTable | None = None
    records: list[Vehicle] = field(default_factory=list)  # if there is no table

    @property
    def skills(self) -> set[str]:
        return {skill for member in self.members for skill in member.skills}

    @property
    def has_drivers(self) -> bool:
        return bool(self.table and self.table.having("driver"))

    @property
    def is_timed(self) -> bool:
        """Whether the time that a route takes matters."""
        if self.table is not None:
            return bool(self.table.having(*TIMED_ROLES))
        usual = Vehicle()
        names = "shift", "max_duration", "cost_per_time", "breaks"
        return any(
            getattr(one, name) != getattr(usual, name) for one in self.records for name in names
        )

    def named_by(self, cell: Any) -> list[Member] | None:
        """The vehicles that a cell names, by one name or a list. None if some name is unknown."""
        whole = [text_of(cell).casefold()]
        for names in (whole, names_in(cell)):
            found = [[one for one in self.members if name in one.names] for name in names]
            if all(found):
                return [member for members in found for member in members]
        return None

    def names_vehicles(self, column: Column) -> bool:
        """Whether a column of the orders holds the fleet's names. Numbers need a title too."""
        if is_numeric(column) and not column.title.has("vehicle", "driver", "route"):
            return False
        named = [self.named_by(cell) for cell in column.evidence]
        is_titled = column.title.has("vehicle", "driver")
        return any(named) if is_titled else 2 * sum(map(bool, named)) > len(named)

    def skill_of(self, members: list[Member], skill: str) -> str:
        """Give these vehicles a skill that stands for being one of them."""
        for member in members:
            member.skills.add(skill)
        return skill

    def skill_of_only(self, cell: Any, bars: bool) -> str | None:
        """A skill of just the vehicles that a cell names, or with `bars` of all the others."""
        if (named := self.named_by(cell)) is None:
            return None
        whole = text_of(cell).casefold()
        skill = whole if any(whole in one.names for one in named) else " or ".join(names_in(cell))
        if bars:
            return self.skill_of([one for one in self.members if one not in named], f"not {skill}")
        return self.skill_of(named, skill)

    def skill_named(self, name: str) -> str | None:
        """The fleet's word for a skill, which may be another word for the same need."""
        if name in (skills := self.skills):
            return name
        if same := [skill for skill in sorted(skills) if key_of(skill) == key_of(name) != ""]:
            return same[0]
        need = need_in(name)
        able = [one for one in self.members if need in map(need_in, one.skills | one.names)]
        return self.skill_of(able, need) if need and able else None

    def skill_like(self, title: str) -> str | None:
        """The skill that a column of yes and no asks for."""
        within = [one for one in sorted(self.skills) if key_of(one) in _phrases_of(title)]
        return max(within, key=len) if within else self.skill_named(skill_in_title(title))


def _phrases_of(title: str) -> set[str]:
    """Each run of neighbouring words of a title, joined."""
    words = skill_in_title(title).split()
    runs = {"".join(words[a:b]) for a in range(len(words)) for b in range(a + 1, len(words) + 1)}
    return {run for run in runs if not run.isdigit()} | {key_of(title)}


def open_fleet(options: Options, orders: InputTable | None = None) -> Fleet | None:
    """The fleet of the options, which is a file, a DataFrame or records."""
    source: Any = options.rich.get("fleet")
    if source is None:
        if options.fleet_columns:
            raise InputError("--fleet-column is for the table of --fleet, and none is given.")
        return None
    if not isinstance(source, str | PathLike | Sheet) and not hasattr(source, "itertuples"):
        return _of_records(list(source) if is_several(source) else [source])
    label = source.source if isinstance(source, Sheet) else str(source)
    sheets = sheets_of(source, "the fleet", options)
    sheet, header = find_fleet(sheets, label, options.fleet_columns)
    header, rows = body_of(sheet, header)
    if len(rows) > MOST_VEHICLE_TYPES:
        raise sheet.error(
            rows[MOST_VEHICLE_TYPES], f"over the limit of {MOST_VEHICLE_TYPES:,} types of vehicle."
        )
    if len(rows) > 1 and any(map(is_total, rows[-1].cells)):
        log.info(f"{sheet.source}: row {rows.pop().number} is a total, so it is left out.")
    table = InputTable(sheet, header, rows, FLEET, options.fleet_columns, options.ignore_columns)
    if orders is not None:
        orders.shared_titles = {simplify(column.text) for column in table.titled}
    recognise_fleet(table, orders)
    capacities = [
        Capacity(column.role.name, max(amounts_in(column), default=None), column)
        for column in table.having("capacity")
        if column.role
    ]
    # A number plate names a vehicle too.
    plates = [one for one in table.free if one.title.has("detail") and not is_numeric(one)]
    naming = table.having("name", "type", "driver", "profile") + [
        one for one in plates if len(set_of(one)) == len(rows)
    ]
    return Fleet([_member(table, naming, at) for at in range(len(rows))], capacities, table)


def sheets_of(source: Any, label: str, options: Options) -> list[Sheet]:
    """The sheets of a file, or a DataFrame as one. An index of text gives the rows their names."""
    if isinstance(source, Sheet):
        return [source]
    if isinstance(source, str | PathLike):
        return sheets_in(read_bytes(Path(source)), str(source), options.encoding)
    if not hasattr(source, "itertuples"):
        raise InputError(
            f"Expected a file or a DataFrame for {label}, not {type(source).__name__}."
        )
    is_counted = source.index.dtype.kind in "iu"
    return [sheet_of(source if is_counted else source.rename_axis("name").reset_index(), label)]


def names_of(table: InputTable) -> list[str]:
    """Each row's name. Rows that have only a type in common are numbered."""
    column = table.column_for("name")
    cells = column.cells if column else [""] * len(table.rows)
    names = [f"vehicle {k}" if is_blank(cell) else text_of(cell) for k, cell in enumerate(cells, 1)]
    if column is None or not column.title.has("type"):
        return names
    counts, seen = Counter(names), Counter[str]()
    for at, name in enumerate(names):
        seen[name] += 1
        names[at] = f"{name} {seen[name]}" if counts[name] > 1 else name
    return names


def _member(table: InputTable, naming: list[Column], at: int) -> Member:
    def filled(columns: list[Column]) -> list[tuple[Column, Any]]:
        cells = ((column, table.rows[at].cell(column.index)) for column in columns)
        return [(column, cell) for column, cell in cells if not is_blank(cell)]

    names = {text_of(cell).casefold() for _, cell in filled(naming)}
    skills = {skill for _, cell in filled(table.having("skills")) for skill in names_in(cell)}
    for column, cell in filled(table.having("skill")):
        if column.role and answer_of(cell):
            skills.add((column.role.name or skill_in_title(column.text)).casefold())
    return Member(names or {f"vehicle {at + 1}"}, skills)


def _of_records(vehicles: list[Any]) -> Fleet:
    if not vehicles or not all(isinstance(one, Vehicle) for one in vehicles):
        raise InputError("The fleet must be a file, a DataFrame or a list of gpu_cvrp.Vehicle.")
    loads = next((list(one.capacity) for one in vehicles if isinstance(one.capacity, dict)), [""])
    has_limit = any(one.capacity != math.inf for one in vehicles)
    members = []
    for one in vehicles:
        skills = one.skills if is_several(one.skills) else [one.skills]
        members.append(
            Member({text_of(one.name).casefold()}, {text_of(s).casefold() for s in skills})
        )
    return Fleet(members, [Capacity(name) for name in loads if has_limit], records=vehicles)

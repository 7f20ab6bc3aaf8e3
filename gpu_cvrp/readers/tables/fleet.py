"""A fleet, from a table with a row for each type of vehicle, or from records."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...limits import MOST_VEHICLE_TYPES
from ...model.labels import is_several, text_of
from ...model.problems.records import Vehicle
from ..cells.times import is_blank
from ..cells.titles import is_total
from ..cells.words import answer_of, key_of
from ..options import Options
from ..roles import SHIFT_ROLES
from .loads import Capacity
from .matching import names_in, need_in
from .table import Column, InputTable

TIMED_ROLES = (*SHIFT_ROLES, "max_duration", "cost_per_hour", "break", "break_start")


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


def capacities_of(options: Options, fleet: Fleet | None) -> list[Capacity]:
    given = options.limits.get("capacity")
    if isinstance(given, dict):
        return [Capacity(str(name)) for name in given]
    if fleet is not None and fleet.capacities:
        return fleet.capacities
    return [Capacity("", given if isinstance(given, int | float) else None)] if given else []


def trim_fleet(table: InputTable) -> None:
    """Refuse a table that is too long, and leave out a last row of totals."""
    sheet, rows = table.sheet, table.rows
    if len(rows) > MOST_VEHICLE_TYPES:
        complaint = f"over the limit of {MOST_VEHICLE_TYPES:,} types of vehicle."
        raise sheet.error(rows[MOST_VEHICLE_TYPES], complaint)
    if len(rows) > 1 and any(map(is_total, rows[-1].cells)):
        sheet.note("row-of-totals", f"row {rows[-1].number} is a total, so it is left out.")
        table.rows = rows[:-1]


def fleet_of_table(table: InputTable) -> Fleet:
    capacities = [
        Capacity(one.role.name, max(one.amounts, default=None), one)
        for one in table.having("capacity")
        if one.role
    ]
    naming = table.having("name", "type", "driver", "profile")
    return Fleet([_member(table, naming, at) for at in range(len(table.rows))], capacities, table)


def names_of(table: InputTable) -> list[str]:
    """Each row's name. Rows that have one name, such as that of their type, are numbered."""
    column = table.column_for("name")
    cells = column.cells if column else [""] * len(table.rows)
    names = [f"vehicle {k}" if is_blank(cell) else text_of(cell) for k, cell in enumerate(cells, 1)]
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
            skills.add(column.role.name.casefold())
    return Member(names or {f"vehicle {at + 1}"}, skills)


def fleet_of_records(vehicles: list[Any]) -> Fleet:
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

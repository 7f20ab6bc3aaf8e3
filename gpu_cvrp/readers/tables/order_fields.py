"""Reading the constraint columns of the orders into records."""

import statistics
from collections.abc import Sequence
from typing import Any

from ...model.amounts import name_some
from ...model.labels import text_of
from ...model.problems.records import ALWAYS, Depot, Order
from ...model.problems.shipments import as_an_end
from ..cells.numbers import NumberReader
from ..cells.times import is_blank
from ..cells.words import answer_of, key_of, meanings
from .fleet import Fleet
from .loads import named
from .matching import names_in, need_in
from .shipments import ends_of_shipments, pickup_rows
from .table import Column, InputTable, listing
from .time_fields import TimeReader

LONGEST_USUAL_SERVICE = 240
PRIORITIES = {word: int(rank) for word, rank in meanings("priorities").items()}
CONSTRAINT_ROLES = (
    "window", "window_start", "window_end", "service", "release", "pickup", "is_pickup", "prize",
    "priority", "skills", "skill", "vehicle", "barred_vehicle", "driver", "setup", "shipment",
)  # fmt: skip

Amounts = dict[Column | None, list[float]]
"""Each row's amount of each load, by the load's column."""
Fields = dict[str, list[Any]]
"""Each row's value for some fields of `Order`, or None for the default."""


def order_records(
    table: InputTable, ids: list[Any], depots: Sequence[int], amounts: Amounts, fleet: Fleet | None,
    numbers: NumberReader, times: TimeReader,
) -> list[Order | Depot]:  # fmt: skip
    """A record for each row. Its times are still `Moment`s."""
    fields = _goods(table, amounts, numbers) | _worth(table, numbers) | read_times(table, times)
    if fleet is not None:
        fields["skills"] = _skills(table, fleet)
    places: list[Order | Depot] = []
    depot_rows, ends = set(depots), ends_of_shipments(table)
    for at, name in enumerate(ids):
        own = {key: cells[at] for key, cells in fields.items() if cells[at] is not None}
        if at in ends:
            places.append(as_an_end(Order(name, **own), *ends[at]))
        elif at not in depot_rows:
            places.append(Order(name, **own))
        elif any([*own["delivery"], *own["pickup"]]):
            raise table.sheet.error(
                table.rows[at], f'the depot "{name}" can have no goods of its own.'
            )
        else:
            places.append(depot_of(table, at, name, fields))
    return places


def read_times(table: InputTable, times: TimeReader) -> Fields:
    windows, releases = times.windows(table)
    fields: Fields = {"windows": windows, "release": releases}
    if columns := table.having("setup"):
        by_row = zip(*map(times.lengths, columns), strict=True)
        fields["setup"] = [sum(filter(None, lengths)) for lengths in by_row]
    if columns := table.having("service"):
        by_row = zip(*map(times.lengths, columns), strict=True)
        fields["service"] = [sum(filter(None, lengths)) for lengths in by_row]
        usual = statistics.median(list(filter(None, fields["service"])) or [0])
        has_a_unit = times.unit or any(column.unit for column in columns)
        if usual > LONGEST_USUAL_SERVICE and times.has_minutes and not has_a_unit:
            table.sheet.warn(
                "time-unit",
                f"{listing(columns)} is read as minutes, so a usual stop "
                f"takes {usual / 60:.3g} hours. If it holds seconds, add --time-unit seconds.",
            )
    return fields


def depot_of(table: InputTable, at: int, name: Any, fields: Fields) -> Depot:
    windows, release = fields["windows"][at], fields["release"][at]
    if len(windows) > 1 or (release and release.value):
        raise table.sheet.error(
            table.rows[at], f'the depot "{name}" can have one window, and no release time.'
        )
    service = fields["service"][at] if "service" in fields else 0
    return Depot(name, window=(windows or [ALWAYS])[0], service=service)


def _goods(table: InputTable, amounts: Amounts, numbers: NumberReader) -> Fields:
    pickups = {load: [0.0] * len(table.rows) for load in amounts}
    taken: list[Column | None] = []
    for column in table.having("pickup"):
        taken.append(
            _load_collected(column, [one for one in amounts if one not in taken], len(amounts))
        )
        collected = numbers.read_loads(table.rows, column.index, column.text)
        pickups[taken[-1]] = [amount or 0.0 for amount in collected]
    deliveries = [list(row) for row in zip(*amounts.values(), strict=True)]
    collections = [list(row) for row in zip(*pickups.values(), strict=True)]
    for at in pickup_rows(table):
        both = zip(deliveries[at], collections[at], strict=True)
        deliveries[at], collections[at] = [0.0] * len(amounts), [max(pair) for pair in both]
    return {"delivery": deliveries, "pickup": collections}


def _load_collected(column: Column, left: list[Column | None], loads: int) -> Column | None:
    """The load, among those that are `left`, of which a column gives the pickups."""
    own = named(column.table, "load", column.role.name if column.role else "")
    own = own or column.table.having("demand")
    found = left if loads == 1 else [one for one in own if one in left]
    if len(found) != 1:
        names = (one.role.name for one in left if one and one.role)
        offers = (column.offer(f"pickup:{name}") for name in names)
        complaint = f"which load does column {column} collect? Each load needs a capacity."
        raise column.error(column.table.header, complaint, *offers)
    return found[0]


def _rows_saying_yes(column: Column) -> list[int]:
    return [at for at, yes in enumerate(column.read(answer_of, "Write yes or no.")) if yes]


def _worth(table: InputTable, numbers: NumberReader) -> Fields:
    def priority(cell: Any) -> int | None:
        return int(text) if (text := text_of(cell)).isdecimal() else PRIORITIES.get(key_of(cell))

    fields: Fields = {}
    if column := table.column_for("prize"):
        prizes = numbers.read([(row, column.index) for row in table.rows], column.text)
        fields["prize"] = [amount or None for amount in prizes]
    if column := table.column_for("priority"):
        fields["priority"] = column.read(
            priority, "Write a whole number, or low, normal, high or urgent."
        )
    return fields


def _skills(table: InputTable, fleet: Fleet) -> list[set[str]]:
    """Naming an order's vehicles gives just those a skill of their own."""
    skills: list[set[str]] = [set() for _ in table.rows]
    for column in table.having("skills"):
        known = _skills_named(column, fleet)
        for own, names in zip(skills, column.read(names_in), strict=True):
            own.update(known[name] for name in names or () if name in known)
    for column in table.having("skill"):
        name = column.role.name.casefold() if column.role else ""
        name = fleet.skill_named(name) or name
        for at in _rows_saying_yes(column):
            skills[at].add(name)
    for column in table.having("vehicle", "driver", "barred_vehicle"):
        is_barred = column in table.having("barred_vehicle")
        advice = "It must name a vehicle, a type or a driver of the fleet."
        named = column.read(lambda cell, bars=is_barred: fleet.skill_of_only(cell, bars), advice)  # type: ignore[misc]
        for own, skill in zip(skills, named, strict=True):
            own.update([skill] if skill else ())
    return skills


def _skills_named(column: Column, fleet: Fleet) -> dict[str, str]:
    """The fleet's word for each name in a column of skills. Some names ask for nothing."""
    names = {name for cell in column.cells for name in names_in(cell)}
    found = {name: fleet.skill_named(name) for name in sorted(names)}
    is_lenient = column.lenient
    unknown = [name for name, skill in found.items() if skill is None]
    passed = [name for name in unknown if is_blank(name) or answer_of(name) is False]
    passed += [name for name in unknown if is_lenient and not need_in(name) and name not in passed]
    if is_lenient and passed:
        column.table.sheet.warn(
            "unknown-skill",
            f"in column {column}, no vehicle has {name_some(passed)} "
            "as a skill, so any may serve those orders.",
        )
    return {name: skill or name for name, skill in found.items() if name not in passed}

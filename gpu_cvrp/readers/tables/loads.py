"""Pairing each capacity with the column of the orders that holds its load."""

from collections.abc import Sequence
from typing import NamedTuple

from ..cells.numbers import without_unit
from ..cells.words import LOAD_UNIT_WORDS, key_of, words_of
from ..roles import Role
from .table import Column, InputTable, listing

UNIT_SIZES = {
    "kg": ("weight", 1), "g": ("weight", 0.001), "t": ("weight", 1000),
    "lb": ("weight", 0.45359237), "m3": ("volume", 1000), "l": ("volume", 1),
    "ft3": ("volume", 28.316846592),
}  # fmt: skip


class Capacity(NamedTuple):
    name: str  # "" if it names no load
    largest: float | None = None  # among the vehicles, if it is known
    column: Column | None = None  # of the fleet's table, if it stands there

    @property
    def unit(self) -> str | None:
        if self.column is not None:
            return unit_of(self.column)
        return next(filter(None, map(LOAD_UNIT_WORDS.get, words_of(self.name))), None)


def unit_of(column: Column) -> str | None:
    """The unit of a load, from its cells or else as it is stated."""
    written = (LOAD_UNIT_WORDS.get(key_of(without_unit(cell)[1])) for cell in column.sample)
    return next(filter(None, written), LOAD_UNIT_WORDS.get(key_of(column.unit), column.unit))


def named(table: InputTable, kind: str, name: str) -> list[Column]:
    """The columns with this role for the load of this name."""
    columns = table.having(kind)
    return [one for one in columns if one.role and words_of(one.role.name) == words_of(name)]


def loads_of(
    table: InputTable, capacities: Sequence[Capacity], converts: bool
) -> dict[str, Column]:
    """Each capacity's column, by the capacity's name. With no capacity, the demand has the name "".

    Only a column file `converts` units, since a ton in a title is not the same everywhere.
    """
    found: dict[str, Column] = {}
    for capacity in capacities or [Capacity("")]:
        columns = named(table, "load", capacity.name) or _demands_for(capacity, table, capacities)
        collected = named(table, "pickup", capacity.name if capacities[1:] else "")
        collected = collected or named(table, "pickup", capacity.name)
        if collected and not columns:
            columns = [table.add_column("", Role("load", capacity.name), 0)]
            columns[0].unit = unit_of(collected[0])
            table.derived += columns
        if len(columns) == 1:
            found[capacity.name] = columns[0]
            _require_one_unit([*columns, *collected], capacity, converts)
        elif columns:
            table.take(columns[0].role or Role("demand"), columns)
        elif capacities and not table.doubts:
            lacking = f'load "{capacity.name}"' if capacities[1:] else "demand"
            role = Role("load", capacity.name) if capacities[1:] else Role("demand")
            complaint = f"no {lacking} column among {listing(table.titled)}."
            table.refuse("no-load", f"{complaint} Name it with {table.flag_for(role)}.")
    for column in table.having("demand", "load"):
        if column not in found.values() and not table.doubts:
            name, roles = (
                column.role and column.role.name,
                (Role("load", c.name) for c in capacities),
            )
            reason = f'no capacity is named "{name}"' if name else "each capacity names its load"
            column.refuse("no-capacity", f"is a load, but {reason}", *roles)
    return found


def _demands_for(
    capacity: Capacity, table: InputTable, capacities: Sequence[Capacity]
) -> list[Column]:
    """The loads with no name that a capacity limits. Among several, their units pair them."""
    demands = table.having("demand")
    if len(capacities) < 2 or not (capacity.name or demands[1:]):
        return demands
    return [one for one in demands if capacity.unit and unit_of(one) == capacity.unit]


def _require_one_unit(loads: list[Column], capacity: Capacity, converts: bool) -> None:
    load, own, theirs = loads[0], unit_of(loads[0]), capacity.unit
    rivals = [(str(other), unit_of(other)) for other in loads[1:]]
    ours, others = UNIT_SIZES.get(own or ""), UNIT_SIZES.get(theirs or "")
    if converts and capacity.column and ours and others and ours[0] == others[0]:
        capacity.column.scale = others[1] / ours[1]
    else:
        rivals.append(
            (f"the fleet's {capacity.column}" if capacity.column else "its capacity", theirs)
        )
    for whose, unit in rivals:
        if own and unit and own != unit:
            complaint = f"{load} ({own}) and {whose} ({unit}) need one unit."
            advice = "Convert the numbers of one of them, or state both units in a column file."
            load.table.refuse("load-unit", f"{complaint} {advice}")

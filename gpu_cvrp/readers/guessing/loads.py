"""Which columns of the orders are loads, and which capacity each belongs to."""

from collections.abc import Callable, Sequence
from typing import Any

from ..cells.numbers import readings_of, without_unit
from ..cells.titles import means, title_of
from ..cells.words import LOAD_UNIT_WORDS, answer_of, simplify, words_of
from ..roles import Role
from ..tables.loads import UNIT_SIZES, Capacity, named, unit_of
from ..tables.table import Column, InputTable, listing
from .headers import PICKUP_RANK, WHOLE_TITLES, is_pickup, rank_as_load, wholly_titled

QUANTITIES = ("weight", "volume", "pallet")
SEVERAL_LOADS = " For several loads, give each its --capacity NAME=AMOUNT."
CAPACITY_WORDS = {"capacity", "cap", "max", "maximum", "limit", "payload", "load", "vehicle", "in"}
"""A load's name is its capacity's title without these, and without the words of the same sense."""


def mostly(column: Column, holds: Callable[[Any], Any]) -> bool:
    return 2 * sum(bool(holds(cell)) for cell in column.sample) > len(column.sample)


def is_numeric(column: Column) -> bool:
    return mostly(column, lambda cell: readings_of(without_unit(cell)[0]))


def load_name(column: Column) -> str:
    """The load that a capacity is for, or "" if its title does not say."""
    words = [word for word in words_of(column.text) if word not in CAPACITY_WORDS]
    return " ".join(word for word in words if not means(word, "capacity", "max", "vehicle"))


def _quantity_of(text: str, unit: str | None = None) -> str | None:
    """Whether a title names a weight, a volume or pallets. Its unit says it most surely."""
    title = title_of(text)
    if size := UNIT_SIZES.get(unit or title.load_unit or ""):
        return size[0]
    return next((quantity for quantity in QUANTITIES if title.has(quantity)), None)


def best_for_load(name: str, columns: Sequence[Column], unit: str | None = None) -> list[Column]:
    """The columns that fit a load's name best: "weight" finds "Gewicht (kg)", and so does "kg"."""

    def meaning(text: str) -> set[str]:
        words = {word for word in words_of(text) if word not in LOAD_UNIT_WORDS}
        return words or {_quantity_of(text) or ""}

    wanted, quantity = set(words_of(name)), _quantity_of(name, unit)
    tests: list[Callable[[Column], bool]] = [
        lambda column: column.text == name,
        lambda column: set(words_of(column.text)) == wanted,
        lambda column: meaning(column.text) == meaning(name),
        lambda column: wanted <= set(words_of(column.text)),
        lambda column: meaning(name) <= meaning(column.text),
    ] * bool(wanted)
    if quantity:
        loads = [column for column in columns if not title_of(column.text).has("no load")]
        tests.append(lambda one: one in loads and _quantity_of(one.text, unit_of(one)) == quantity)
    return next(filter(None, (list(filter(fits, columns)) for fits in tests)), [])


def find_loads(table: InputTable, capacities: Sequence[Capacity]) -> None:
    """Give each capacity its column. With no capacity, the orders may have no load at all."""
    unmatched = [one for one in capacities if not (one.name and _find_named(table, one))]
    if any(column.is_doubtful and is_numeric(column) for column in table.columns):
        return
    unnamed = [one for one in unmatched if not one.name] or unmatched * (len(capacities) == 1)
    if unnamed or not capacities:
        _find_demand(table, next(iter(unnamed), Capacity("")))
    for capacity in (one for one in unmatched if one not in unnamed[:1]):
        _settle_unmatched(table, capacity)


def _find_named(table: InputTable, capacity: Capacity) -> bool:
    """A load may also be one that is only collected."""
    if named(table, "load", capacity.name):
        return True
    pickups = [one for one in table.free if one.text != capacity.name and is_pickup(one.text)]
    for kind, own in (
        ("load", [one for one in table.free if one not in pickups]),
        ("pickup", pickups),
    ):
        found = best_for_load(capacity.name, own, capacity.unit)
        found = list(filter(is_numeric, found)) or [one for one in found if not one.sample]
        found = [one for one in found if rank_as_load(one.text) is not None] or found
        if found and (kind == "load" or not _has_unclaimed_demand(table)):
            table.take(Role(kind, capacity.name), found)
            _compare_quantities(found[0], capacity)
            return True
    return False


def _has_unclaimed_demand(table: InputTable) -> bool:
    return bool(table.having("demand")) or any(
        rank_as_load(one.text) not in (None, PICKUP_RANK) and not _quantity_of(one.text)
        for one in filter(is_numeric, table.free)
    )


def _find_demand(table: InputTable, capacity: Capacity) -> None:
    """Find the column for a capacity that no column is named after."""
    free = table.free
    whole = [free[at] for at in wholly_titled([one.text for one in free], "demand")]
    ranks = {
        one: rank
        for one in free
        if (rank := rank_as_load(one.text)) is not None and is_numeric(one)
    }
    best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
    found = table.having("demand") or list(filter(is_numeric, whole)) or best or whole
    if len(found) > 1 and capacity.largest and not table.having("demand"):
        # Of the loads that fit a vehicle, the largest is the one that the capacity limits.
        fitting = [one for one in found if max(one.amounts, default=0) <= capacity.largest]
        found = sorted(fitting, key=lambda one: -sum(one.amounts))[:1] or found
    table.take(Role("demand"), found, SEVERAL_LOADS)
    for column in table.having("demand"):
        _compare_quantities(column, capacity)


def _settle_unmatched(table: InputTable, capacity: Capacity) -> None:
    """A fleet may state a capacity for something that these orders do not have.

    Only a column whose title names some load is offered, since a mere number may be anything.
    """
    wanted = _quantity_of(capacity.name)
    candidates = [
        column
        for column in filter(is_numeric, table.free + table.having("demand"))
        if (rank_as_load(column.text) is not None or not title_of(column.text).is_understood)
        and not (wanted and _quantity_of(column.text, unit_of(column)))
        and not title_of(column.text).has("key", "time", "duration", "money")
        and None in map(answer_of, column.sample)
    ]
    if capacity.column and table.having("load", "demand") and not set(candidates) & set(table.free):
        capacity.column.leave_out("unused-rule", "the orders have no such load")
        return
    likely = [one for one in candidates if rank_as_load(one.text) is not None or one.role]
    offers = [column.offer(Role("load", capacity.name)) for column in likely]
    offers += [capacity.column.offer("note")] if capacity.column else []
    complaint = f'the vehicles have a capacity for "{capacity.name}", which needs a column among'
    advice = "" if likely else f" Name it with {table.flag_for(Role('load', capacity.name))}."
    table.refuse("no-load", f"{complaint} {listing(table.titled)}.{advice}", offers=offers)


def _compare_quantities(load: Column, capacity: Capacity) -> None:
    own, theirs = _quantity_of(load.text, unit_of(load)), _quantity_of(capacity.name, capacity.unit)
    has_units = (unit_of(load) or title_of(load.text).load_unit) and capacity.unit
    if own and theirs and own != theirs and not (load.is_flagged or has_units):
        whose = f"the fleet's {capacity.column}" if capacity.column else "its capacity"
        load.table.refuse("load-unit", f"{load} ({own}) and {whose} ({theirs}) need one unit.")


def name_pickups(table: InputTable) -> None:
    """Among several loads, a column of pickups belongs to the one that its title names."""
    loads = table.having("demand", "load")
    for column in table.having("pickup") if loads[1:] else ():
        name = " ".join(title_of(column.text).without("pickup", "return"))
        found = best_for_load(name, loads)
        if column.role == Role("pickup") and len(found) == 1 and found[0].role:
            column.role = Role("pickup", found[0].role.name)


def warn_of_other_loads(table: InputTable) -> None:
    """A second column that might be the load must not pass in silence."""
    loads = listing(table.having("demand", "load"), " and ")
    for column in table.free:
        is_titled = simplify(column.text) in " ".join(WHOLE_TITLES["demand"]).split()
        is_a_load = is_titled or rank_as_load(column.text) in (0, 1)
        if is_a_load and is_numeric(column) and column.evidence:
            reason = f"the load is {loads}" if loads else "no capacity is given"
            message = f"column {column} does not affect the routes: {reason}.{SEVERAL_LOADS}"
            column.warn("second-column", message, column.offer("demand"))

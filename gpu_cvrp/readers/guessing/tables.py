"""Guessing the map of each table: the order in which its parts are settled, and their details."""

import re

from ...model.labels import text_of
from ..cells.titles import means, mentions, title_of
from ..cells.words import answer_of, simplify
from ..options import Options
from ..roles import (
    ADDED_TITLES,
    ADDRESS_ROLES,
    AXES,
    HOME_ROLES,
    PICKUP_AXES,
    TIME_UNITS,
    WINDOW_ROLES,
    Role,
    units_for,
)
from ..tables.body import drop_totals
from ..tables.fleet import Fleet, capacities_of
from ..tables.items import AMOUNT_ROLES
from ..tables.table import Column, InputTable, listing
from ..tables.time_fields import TimeReader
from .evidence import Context, holds_answers, skill_in, skill_like, wholly
from .loads import find_loads, is_numeric, load_name, name_pickups, warn_of_other_loads
from .pairs import find_items, find_shipments
from .places import axes_in, find_places, mark_ends
from .rules import apply, roles_fitting

LONGEST_SHIFT_HOURS = 24
SURE_BY_THEIR_CELLS = {"note", "id", "name", "type", "shipment", *AXES, *PICKUP_AXES, *HOME_ROLES}
RULES_BY_TABLE = {
    "orders": ("types", "ids", "windows", "service", "constraints", "contacts"),
    "fleet": ("fleet",),
    "depots": ("ids", "windows", "service", "contacts"),
}


def guess_orders(table: InputTable, options: Options, fleet: Fleet | None, is_frame: bool) -> None:
    context = Context(table, options, fleet)
    # A program may rely on the row numbers of a DataFrame whose other titles need no guess.
    has_places = options.matrix is not None or wholly(table, "x") or wholly(table, "lat")
    is_plain = is_frame and wholly(table, "demand") and has_places and not wholly(table, "id")
    context.may_guess_id = not is_plain
    guess_places(context)
    find_loads(table, capacities_of(options, fleet))
    drop_totals(table)
    apply("types", context)
    find_shipments(table)
    find_items(table)
    if not table.having("id"):
        apply("ids", context)
    for name in ("unsupported", "windows", "service", "constraints"):
        apply(name, context)
    if not table.having("id") and not is_frame:
        apply("ids_by_cells", context)
    _prefer_flagged_windows(table)
    name_pickups(table)
    warn_of_other_loads(table)
    _find_contacts(context)
    apply("leftovers", context, _unmentioned(table, "note"))
    _fill_in(context)


def guess_places(context: Context) -> None:
    """Find a row's one or two places, and with a map its addresses. Then the pickup's times."""
    table = context.table
    if context.options.map is not None:
        _find_contacts(context)
        for column in table.free:
            if column.text in ADDED_TITLES or column.shown in ADDRESS_ROLES[1:]:
                column.role = Role("matched_address" if column.text == ADDED_TITLES[0] else "note")
    ends, addresses = find_places(table, context.options), table.showing("address")
    for column in table.having("coordinates", "pickup_coordinates"):
        column.axes = axes_in(title_of(column.text))
    mark_ends(context, ends)
    has_two_addresses = len({one.end == "pickup" for one in addresses}) == 2
    if not (table.having(*PICKUP_AXES) or has_two_addresses) or table.subject.name != "orders":
        context.titles = {}
        for column in table.columns:
            column.end = None
        return
    theirs, context.prefix = [one for one in table.free if one.end == "pickup"], "pickup_"
    for name in ("windows", "service"):
        apply(name, context, [column for column in theirs if column in table.free])
    has_a_load = any(
        mentions(one.text, "load", "demand") for one in table.free if one not in theirs
    )
    for column in (one for one in theirs if one in table.free):
        if not (mentions(column.text, "load", "demand") and is_numeric(column)):
            column.role = Role("note")
        elif not has_a_load:
            column.role = Role("demand")
    context.prefix = ""


def guess_fleet(table: InputTable, options: Options, orders: InputTable | None) -> None:
    """The orders' columns are evidence too: a number under one of their titles is a capacity."""
    context = Context(table, options, orders=orders)
    apply("fleet", context, [column for column in table.free if column.sample])
    for column in table.columns:
        if not column.text and is_numeric(column):
            table.refuse("unclear-column", f"{column} holds numbers, and needs a title.", column)
    # The first column that tells the rows apart names them. A number plate is a further name.
    names = table.having("type") + [one for one in table.free if mentions(one.text, "key")]
    distinct = [column for column in names if len(column.texts) == len(table.rows)]
    for column in [] if table.having("name") else (distinct or table.having("type"))[:1]:
        column.role = Role("name")
    for column in table.free:
        filled = [text_of(cell) for cell in column.sample]
        if mentions(column.text, "plate") and filled and len(set(filled)) == len(filled):
            column.role = Role("type" if table.having("name") else "name")
    for column in table.having("capacity"):
        if column.role == Role("capacity") and (
            not column.is_flagged or mentions(column.text, "load")
        ):
            column.role = Role("capacity", load_name(column))
    _fill_in(context)
    if TimeReader.of(options, [table, orders]).has_minutes and "time_unit" not in options.rich:
        for column in table.having("max_duration", "max_driving_time"):
            _guess_hours(column)


def guess_depots(
    table: InputTable, options: Options, fleet: Fleet | None, orders: InputTable | None
) -> None:
    context = Context(table, options, fleet, orders)
    guess_places(context)
    for name in ("depot_ids", "ids", "windows", "service", "depots"):
        apply(name, context)
    _prefer_flagged_windows(table)
    _find_contacts(context)
    apply("leftovers", context, _unmentioned(table, "note"))
    _fill_in(context)


def _unmentioned(table: InputTable, *kinds: str) -> list[Column]:
    """The columns with these roles that the user has not named, and of which nothing is said."""
    said = {finding.column for finding in table.findings}
    columns = (one for one in table.titled if one.kind in kinds and one.text not in said)
    return [one for one in columns if not (one.is_flagged or one.is_doubtful or one.shown)]


def _warn_of_half_known_titles(table: InputTable) -> None:
    """Mere numbers bear out any role, so one word among unknown ones is a weak clue."""
    for column in _unmentioned(table, *table.subject.roles.keys() - SURE_BY_THEIR_CELLS):
        title = title_of(column.text)
        is_an_average = column.kind in AMOUNT_ROLES and not {"avg", "average"}.isdisjoint(
            title.words
        )
        if is_numeric(column) and (is_an_average or not title.is_understood):
            role = table.subject.roles[column.kind]
            message = f"{column} is taken as the {role}, by a part of its title."
            column.warn("guessed-column", message, column.offer("note"))


def _find_contacts(context: Context) -> None:
    """Find each role that the user has given to no column."""
    columns = context.table.titled
    context.shown_by_flags = context.shown_by_flags or {None, *(one.shown for one in columns)}
    free = [one for one in columns if one.kind == "note" and one.sample and one.shown is None]
    titles, context.titles = context.titles, {}
    apply("contacts", context, free)
    context.titles = titles


def _prefer_flagged_windows(table: InputTable) -> None:
    """A flag's column replaces a guessed one, unless that leaves an end without its partner."""
    for kind in WINDOW_ROLES[1:]:
        flagged = [column for column in table.having(kind) if column.is_flagged]
        if flagged and len(table.having("window_start")) != len(table.having("window_end")):
            for column in (one for one in table.having(kind) if one not in flagged):
                column.leave_out(
                    "second-column", f"the {table.subject.roles[kind]} is {listing(flagged)}"
                )


def _guess_hours(column: Column) -> None:
    """No shift is as short as 8 minutes, but a route might be."""
    is_short = 0 < max(column.amounts, default=0) <= LONGEST_SHIFT_HOURS
    is_plain = not any(re.search(r"[^\d.,]", text_of(cell)) for cell in column.sample)
    if is_short and is_plain and not column.unit:
        column.unit = "hours" if mentions(column.text, "shift", "travel") else "minutes"
        column.warn(
            "time-unit", f"{column} is read as {column.unit}. A unit in its title says otherwise."
        )


def _fill_in(context: Context) -> None:
    """Write down what the titles say beyond the roles, since reading does not look at them."""
    _warn_of_half_known_titles(context.table)
    for column in (one for one in context.table.columns if one.kind != "note"):
        column.unit, kind = _unit_in(column), column.kind
        if column.role == Role("skill"):
            is_of_orders = context.table.subject.name == "orders"
            name = (
                (skill_like(column.text, context.fleet) or column.text)
                if is_of_orders
                else skill_in(column.text)
            )
            column.role = Role("skill", name.casefold())
        elif (
            kind == "type"
            and "depot" in simplify(column.text)
            and context.table.subject.name == "orders"
        ):
            column.role = Role("is_depot")
        elif kind == "status":
            column.words = _left_out_by(column)
        if column.end and kind not in (*WINDOW_ROLES, "service", "setup"):
            column.end = None
        elif kind in WINDOW_ROLES and not column.end and context.table.having(*PICKUP_AXES):
            context.table.sheet.note(
                "two-places", f"{column} is taken for the delivery, not the pickup."
            )


def _left_out_by(status: Column) -> tuple[str, ...]:
    """Cancelled orders are always left out. A flag for the status adds those that are done."""
    if holds_answers(status):
        return tuple(sorted(filter(answer_of, status.texts)))
    return tuple(sorted(one for one in status.texts if status.is_flagged and means(one, "done")))


def _unit_in(column: Column) -> str | None:
    title, units = title_of(column.text), units_for(column.kind)
    if units is None:
        return title.load_unit
    if column.kind == "speed":
        return "mph" if "mph" in title.words or title.distance_unit == "miles" else None
    if "km" in units:
        return title.distance_unit
    return title.duration_unit if units == TIME_UNITS else title.moment_unit if units else None


def other_roles(column: Column, options: Options) -> list[str]:
    """The roles that a column might have in place of its own."""
    table = column.table
    offered = [
        change.role
        for finding in table.findings
        for correction in finding.corrections
        for change in correction
        if change.column == column.text
    ]
    fitting = roles_fitting(column, Context(table, options), *RULES_BY_TABLE[table.subject.name])
    roles = (one for one in offered + fitting if one.partition(":")[0] in table.subject.roles)
    return [one for one in dict.fromkeys(roles) if one not in (column.kind, column.shown, "note")]

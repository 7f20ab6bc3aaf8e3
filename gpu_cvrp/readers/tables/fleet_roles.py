"""Giving the columns of a table of vehicles their roles, by their titles and by their cells."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from ..cells.numbers import readings_of, without_unit
from ..cells.times import moment_of, windows_of
from ..cells.titles import Pattern, means, mentions
from ..cells.words import answer_of, is_unlimited, key_of, words_of
from ..roles import Role
from .degrees import angle_of
from .fleet_breaks import BREAK_ROLES, judge_break
from .loads import best_for_load, is_numeric
from .matching import names_in, need_in, skill_in_title
from .table import Column, InputTable, listing, set_of
from .time_roles import is_a_length, is_clock_time, is_clock_window

MAY_REPEAT = (
    "capacity",
    "skill",
    "skills",
    "available",
    "unavailable",
    "type",
    "driver",
    "note",
    *BREAK_ROLES,
    "break_duration",
)
"""These roles may repeat. Another has one column, unless flags give a cost to several."""
NUMBER_ROLES = ("capacity", "count", "max_duration", "max_distance", "max_stops", "fixed_cost")
TIME_ROLES = ("shift_start", "shift_end", "max_duration")
"""The roles that are offered for numbers, and for times, under a title that is not understood."""
SHIFT_SENSES = ("start", "shift", "time", "time unit", "available", "vehicle", "driver", "depot")
CAPACITY_WORDS = {"capacity", "cap", "max", "maximum", "limit", "payload", "load", "vehicle", "in"}
"""A load's name is its capacity's title without these, and without the words of the same sense."""


def _has_numbers(column: Column) -> bool:
    def is_an_amount(cell: Any) -> bool:
        bare = cell.strip("€$£¥ ") if isinstance(cell, str) else cell
        return is_unlimited(cell) or bool(readings_of(without_unit(bare)[0]))

    return column.mostly(is_an_amount) and not column.mostly(is_clock_time)


def _has_digits(column: Column) -> bool:
    return column.mostly(lambda cell: any(map(str.isdigit, str(cell))))


def _has_lengths(column: Column) -> bool:
    return column.mostly(lambda cell: is_unlimited(cell) or is_a_length(cell))


def _has_moments(column: Column) -> bool:
    """A plain number is a time only under a title that says so, since a depot may be a number."""
    if "after" in column.title.words and not column.title.is_only(*SHIFT_SENSES):
        return False  # something else begins after that time, such as overtime or a surcharge
    is_titled = column.title.has("time", "shift", "window", "available", "opening hour")
    return column.mostly(moment_of if is_titled else is_clock_time) and not column.holds_answers


def _has_degrees(column: Column) -> bool:
    return column.mostly(lambda cell: (angle := angle_of(cell)) and abs(angle.degrees) <= 180)


def is_in_service(cell: Any) -> bool | None:
    """Whether a vehicle in this state can be planned. None if the state is not known."""
    if mentions(cell, "unavailable") or (mentions(cell, "not") and mentions(cell, "available")):
        return False
    return True if means(cell, "available", "ready") else None


def _has_states(column: Column) -> bool:
    states = list(map(is_in_service, column.sample))
    return None not in states or (False in states and not column.title.has("remark"))


def _has_answers_or_text(column: Column) -> bool:
    return column.holds_answers or not (_has_numbers(column) or column.mostly(moment_of))


def _has_counts(column: Column) -> bool:
    """Ones and zeros under "available" say yes and no, and can stand beside a count."""
    return _has_numbers(column) and not (column.title.has("available") and column.holds_answers)


def _has_names(column: Column) -> bool:
    return not column.mostly(is_clock_time)


class Rule(NamedTuple):
    kind: str
    title: Pattern
    has_cells: Callable[[Column], bool] = _has_numbers


ANYTHING, ANSWERS = bool, operator.attrgetter("holds_answers")
COST, NO_COST = "money|currency", "other time|max"
TIME = "duration|time|time unit"
NO_LIMIT_ON_TIME = "start|end|service|loading|setup|other time|money|min|speed|distance unit"
NO_SHIFT = "past|other time|duration|money|service|setup"
PER_ROUTE = "vehicle|date|route|shift"
RULES = (
    Rule("end_lat", Pattern("lat + end|return"), _has_degrees),
    Rule("end_lon", Pattern("lon + end|return"), _has_degrees),
    Rule("lat", Pattern("lat", lacks="size"), _has_degrees),
    Rule("lon", Pattern("lon", lacks="size"), _has_degrees),
    Rule("end_x", Pattern("x + end|return")),
    Rule("end_y", Pattern("y + end|return")),
    Rule("x", Pattern("x", only="start|depot|home|place|coordinates|vehicle")),
    Rule("y", Pattern("y", only="start|depot|home|place|coordinates|vehicle")),
    Rule("speed_factor", Pattern("speed + factor")),
    Rule("profile", Pattern("profile", only="route|vehicle|name|address|type|travel"), _has_names),
    Rule("speed", Pattern("speed", lacks="max"), _has_digits),
    Rule("cost_per_km", Pattern(f"{COST} + distance|distance unit", lacks=NO_COST)),
    Rule("cost_per_km", Pattern("per + distance|distance unit", only="")),
    Rule("cost_per_km", Pattern("money + variable", lacks=f"{TIME}|date", only="vehicle")),
    Rule("cost_per_hour", Pattern(f"{COST} + {TIME}|hourly", lacks=NO_COST)),
    Rule("cost_per_hour", Pattern("per + time unit", only="")),
    Rule("fixed_cost", Pattern(f"{COST} + fixed|{PER_ROUTE}", only="variable|driver")),
    Rule("fixed_cost", Pattern("fixed", lacks="depot|setup", only="")),
    Rule("shift", Pattern(""), lambda column: column.mostly(is_clock_window)),
    Rule("shift", Pattern("shift|window|time|available"), lambda one: one.mostly(windows_of)),
    Rule("shift_start", Pattern("start", lacks=f"end|{NO_SHIFT}"), _has_moments),
    Rule("shift_end", Pattern("end|return", lacks=f"start|{NO_SHIFT}"), _has_moments),
    Rule("max_driving_time", Pattern(f"travel + {TIME}", lacks=NO_LIMIT_ON_TIME), _has_lengths),
    Rule("max_duration", Pattern(f"max + {TIME}|shift", lacks=NO_LIMIT_ON_TIME), _has_lengths),
    Rule("max_duration", Pattern(f"shift|available + {TIME}|size", NO_LIMIT_ON_TIME), _has_lengths),
    Rule("max_reloads", Pattern("max + reload")),
    Rule("max_distance", Pattern("max + distance|distance unit", lacks="size|speed")),
    Rule("max_distance", Pattern("reach")),
    Rule("max_trips", Pattern("trip", only="max|date|count")),
    Rule("max_stops", Pattern("max + order|name", lacks="load")),
    Rule("reload", Pattern("reload", lacks=f"{TIME}|money"), ANYTHING),
    Rule("returns", Pattern("return", lacks="not"), ANSWERS),
    Rule("unavailable", Pattern("unavailable"), ANSWERS),
    Rule(
        "count",
        Pattern("count|available|vehicles", only="vehicle|max|total|vague load"),
        _has_counts,
    ),
    Rule(
        "available", Pattern("available|status", only="vehicle|date|service"), _has_answers_or_text
    ),
    Rule("available", Pattern(""), _has_states),
    Rule("skills", Pattern("skill|feature"), lambda column: not column.holds_answers),
    Rule("end", Pattern("end|return", only="depot|place|key|name"), _has_names),
    Rule(
        "depot",
        Pattern("depot", lacks=f"{TIME}|date|address|money|load|capacity|detail"),
        _has_names,
    ),
    Rule("depot", Pattern("start|home", only="place|key|name"), _has_names),
    Rule("driver", Pattern("driver", only="key|name|need"), ANYTHING),
    Rule("name", Pattern("vehicle|key|name", only="unit"), ANYTHING),
    Rule("type", Pattern("type", only="vehicle|key|name|unit"), ANYTHING),
    Rule(
        "capacity", Pattern("capacity|load|demand|vague load", lacks="detail|money|time|min|past")
    ),
    Rule("capacity", Pattern("load unit", lacks="detail|money|time|min|past|distance unit")),
)
"""The first rule that fits both the title and the cells gives a column its role."""


def recognise_fleet(table: InputTable, orders: InputTable | None) -> None:
    """The orders' columns are evidence too: a number under one of their titles is a capacity."""
    for column in table.columns:
        if column.role is not None or column.is_doubtful or not column.sample:
            continue
        rule = next((r for r in RULES if r.title.fits(column.title) and r.has_cells(column)), None)
        if column.title.has("break") and not column.says_nothing:
            judge_break(column)
        elif column.title.has("traffic") and column.title.has("speed", "travel", "factor"):
            table.refuse_column(
                column, "suggests time-dependent travel, which the solver does not support", "speed"
            )
        elif rule is not None and column.text:
            column.role = Role(rule.kind, load_name(column) * (rule.kind == "capacity"))
        else:
            _judge_unknown(column, orders)
    _choose_name(table)
    for kind in table.subject.roles:
        _require_one(table, kind)
    for column in table.having("capacity"):
        if column.is_flagged and column.role == Role("capacity") and column.title.has("load"):
            column.role = Role("capacity", load_name(column))
    _require_distinct_loads(table)


def load_name(column: Column) -> str:
    """The load that a capacity is for, or "" if its title does not say."""
    words = [word for word in words_of(column.text) if word not in CAPACITY_WORDS]
    return " ".join(word for word in words if not means(word, "capacity", "max", "vehicle"))


def _judge_unknown(column: Column, orders: InputTable | None) -> None:
    """Numbers, times and answers under a title that is not understood may well be rules."""
    table, title = column.table, column.title
    asked = orders.free if orders else []
    is_harmless = title.has("detail", "remark", "address", "driver", "past", "key", "name")
    if column.holds_answers and not (is_numeric(column) and _is_a_load_of(column, asked)):
        _judge_answers(column, asked, is_harmless)
    elif _has_numbers(column) and not title.has("money", "key") and _is_a_load_of(column, asked):
        column.role = Role("capacity", load_name(column))
    elif _has_numbers(column) and title.has("money") and not title.has("detail"):
        roles = "fixed_cost", "cost_per_km", "cost_per_hour"
        if title.is_only("money", "vehicle", "total", "driver"):
            table.refuse_column(column, "is a cost, but its title does not say of what", *roles)
        else:
            table.warn(column, "only costs by vehicle, by distance and by time are counted")
    elif is_harmless or title.has("size", "speed") or column.says_nothing:
        return
    elif title.has("shift", "window") and title.is_only("shift", "window", "time"):
        column.role = Role("shift")  # whose reader says what a shift looks like
    elif title.has("other time") and (_has_numbers(column) or column.mostly(is_clock_time)):
        table.refuse_column(column, "is a time, such as overtime, for which the solver has no rule")
    elif _has_numbers(column) or column.mostly(is_clock_time) or title.has("coordinates"):
        likely = NUMBER_ROLES if _has_numbers(column) else TIME_ROLES
        table.refuse_column(column, "is not understood", *likely)
    elif shared := [one for one in asked if _shares_values(one, column)]:
        both = f"{table.flag('skills', column)} {shared[0].table.flag('skills', shared[0])}"
        complaint = f"holds the same values as the orders' {listing(shared)}"
        advice = f"To send each order a vehicle with its value, add {both}"
        table.refuse_column(column, f"{complaint}. {advice}")
    elif any(need_in(name) for cell in column.sample for name in names_in(cell)):
        column.role = Role("type")
    elif column.text and not column.mostly(moment_of):
        table.warn(column, "its title is not understood", "type", "skills", "depot")


def _judge_answers(column: Column, asked: list[Column], is_harmless: bool) -> None:
    """A column of yes and no is a skill, unless it might say which vehicles are off the road."""
    title, skill = column.title, skill_in_title(column.text)
    is_asked_for = any(key_of(skill) == key_of(skill_in_title(one.text)) for one in asked)
    is_equipment = need_in(column.text) or title.words[:1] in (("has",), ("with",))
    is_uniform = all(map(answer_of, column.cells))
    if column.text and (is_asked_for or is_equipment):
        column.role = Role("skill", skill)
    elif not (is_harmless or is_uniform or column.says_nothing):
        roles = Role("skill", skill), "available", "unavailable"
        column.table.refuse_column(column, "holds yes and no, and is not understood", *roles)


def _is_a_load_of(column: Column, asked: list[Column]) -> bool:
    return any(map(is_numeric, best_for_load(load_name(column), asked)))


def _shares_values(asked: Column, offered: Column) -> bool:
    known = {name for cell in offered.sample for name in names_in(cell)}
    return len(set_of(offered)) > 1 and asked.mostly(lambda cell: known.issuperset(names_in(cell)))


def _choose_name(table: InputTable) -> None:
    """The first column that tells the rows apart names them. The others are further names."""
    names = table.having("name", "type")
    flagged = [column for column in table.having("name") if column.is_flagged]
    distinct = [column for column in names if len(set_of(column)) == len(table.rows)]
    for column in names:
        column.role = Role("type")
    for column in (flagged or distinct or names)[:1]:
        column.role = Role("name")


def _require_one(table: InputTable, kind: str) -> None:
    columns = table.having(kind)
    flagged = [column for column in columns if column.is_flagged]
    if kind in MAY_REPEAT or len(columns) < 2:
        return
    for column in columns if flagged else ():
        if not column.is_flagged:
            table.warn(column, f"the {table.subject.roles[kind]} is {listing(flagged)}")
    if kind in ("depot", "end") and not flagged:  # such as a depot's id beside its name
        for column in columns[1:]:
            table.warn(column, f"the {table.subject.roles[kind]} is {columns[0]}", kind)
    elif "cost" not in kind or not flagged:
        table.take(
            kind, flagged or columns, " To add them up, give each the flag." * ("cost" in kind)
        )


def _require_distinct_loads(table: InputTable) -> None:
    first: dict[str, Column] = {}
    for column in table.having("capacity"):
        other = first.setdefault(column.role.name if column.role else "", column)
        if other is not column:
            role = Role("capacity", "NAME")
            table.refuse_column(column, f"is a second capacity for the load of {other}", role)

"""The tests that the rules of guessing make of a column's cells, and of the other tables."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...model.labels import text_of
from ...model.problems.clock import DAY
from ..cells.numbers import readings_of, without_unit
from ..cells.times import is_clock_time, is_clock_window, length_of, moment_of, windows_of
from ..cells.titles import Title, means, mentions, title_of
from ..cells.words import TIME_UNIT_WORDS, answer_of, is_unlimited, key_of, simplify, words_of
from ..options import Options
from ..roles import WINDOW_ROLES
from ..tables.degrees import angle_of
from ..tables.fleet import Fleet
from ..tables.items import is_cancelled
from ..tables.matching import names_in, need_in
from ..tables.order_fields import LONGEST_USUAL_SERVICE
from ..tables.table import Column, InputTable
from ..tables.vehicles import is_in_service
from .headers import wholly_titled
from .loads import best_for_load, is_numeric, load_name, mostly

NO_SERVICE = {
    "travel", "other time", "past", "money", "start", "end", "window", "break", "setup", "shift",
    "max", "min", "plan", "date", "type", "key", "release", "speed", "distance", "priority",
    "prize",
}  # fmt: skip
"""With one of these, a length of time is something other than the time spent at a stop."""
EARLIEST_BREAK, EARLIEST_VISIT = 180, 360
"""An earlier time, such as 0:45, is rather a length of time."""
BARE_NUMBERS = ("no", "nr", "nro", "number", "num", "nummer", "numero")
_LINK = re.compile(r"(pickup|after|before) (id|order|stop)$")


@dataclass
class Context:
    """What is known apart from the column in question."""

    table: InputTable
    options: Options
    fleet: Fleet | None = None
    orders: InputTable | None = None  # while the fleet or the depots are guessed
    may_guess_id: bool = True
    prefix: str = ""  # of the roles, while the columns of a shipment's pickup are guessed
    titles: dict[Column, Title] = field(default_factory=dict)  # theirs, without that word
    shown_by_flags: set[str | None] = field(default_factory=set)
    known: dict[tuple[str, Column], bool] = field(default_factory=dict)

    def title_of(self, column: Column) -> Title:
        return self.titles.get(column) or title_of(column.text)

    @property
    def asked(self) -> list[Column]:
        return self.orders.free if self.orders else []


def _is_after(minutes: float) -> Callable[[Any], Any]:
    return lambda cell: (
        (at := moment_of(cell)) and at.is_clock and (at.days or (at.value or 0) >= minutes)
    )


def _is_an_amount(cell: Any) -> bool:
    bare = cell.strip("€$£¥ ") if isinstance(cell, str) else cell
    return not is_clock_time(cell) and (
        is_unlimited(cell) or bool(readings_of(without_unit(bare)[0]))
    )


def _matching(pattern: str) -> Callable[[Any], Any]:
    return lambda cell: re.search(pattern, text_of(cell)[:200])


CELLS: dict[str, Callable[[Any], Any]] = {
    "amount": _is_an_amount,
    "plain_number": lambda cell: (at := moment_of(cell)) and not at.is_clock,
    "digits": _matching(r"\d"),
    "degrees": lambda cell: (angle := angle_of(cell)) and abs(angle.degrees) <= 180,
    "moment": moment_of,
    "clock": is_clock_time,
    "date": lambda cell: (at := moment_of(cell)) and at.days and not at.value,
    "time_of_day": _is_after(EARLIEST_BREAK),
    "late_time": _is_after(EARLIEST_VISIT),
    "window": windows_of,
    "clock_window": is_clock_window,
    "written_break": lambda cell: "=" in str(cell) or windows_of(cell),
    "length": lambda cell: length_of(cell, 1) is not None,
    "length_or_unlimited": lambda cell: is_unlimited(cell) or length_of(cell, 1) is not None,
    "in_minutes": lambda cell: TIME_UNIT_WORDS.get(key_of(without_unit(cell)[1])) == "minutes",
    "weekdays": lambda cell: (words := words_of(cell)) and all(means(w, "weekday") for w in words),
    "yes": answer_of,
    "code": _matching(r"^(?=.*\d)(?=.*[^\W\d_])[\w/#.-]{2,30}$"),
    "phone_number": _matching(r"(?:\d\D{0,3}){5}"),
    "house_number": _matching(r"^\d{1,4}(?:\W{0,3}\w{1,3}){0,2}$"),
    "email": _matching("@"),
    "long_text": _matching(".{11}"),
    "few_words": lambda cell: len(words_of(cell)) <= 3,
    "depot_word": lambda cell: means(cell, "depot"),
    "pickup_word": lambda cell: means(cell, "pickup"),
    "kind_of_stop": lambda cell: means(cell, "pickup", "delivery", "depot"),
    "cancelled_word": is_cancelled,
    "done_word": lambda cell: means(cell, "done"),
    "need_word": lambda cell: any(map(need_in, names_in(cell))),
}
"""A column passes such a test if most of its cells do, or with "some:" or "all:" that many."""


def holds_answers(column: Column) -> bool:
    return bool(column.sample) and None not in map(answer_of, column.sample + column.evidence)


def says_nothing(column: Column) -> bool:
    """Whether all its cells are blank, zero or no."""
    is_likely = all(answer_of(cell) is False for cell in column.evidence)
    return is_likely and all(answer_of(text) is False for text in column.texts)


def is_distinct(column: Column) -> bool:
    """Whether a column's cells all differ. A depot may also close the list, or have no id."""
    table, cells = column.table, list(map(text_of, column.cells))
    last_loads = [table.rows[-1].cell(load.index) for load in table.having("demand", "load")]
    may_close = not any(any(readings_of(cell).values()) for cell in last_loads)
    cells = cells[:-1] if may_close and len(cells) > 2 and cells[0] == cells[-1] else cells
    return len(set(cells)) == len(cells)


def _holds_states(column: Column) -> bool:
    states = list(map(is_in_service, column.sample))
    return None not in states or (False in states and not mentions(column.text, "remark"))


def _is_beside_a_street(column: Column) -> bool:
    """Whether the title is only "No", and the street in the next column has no numbers."""
    return simplify(column.text) in BARE_NUMBERS and any(
        mentions(one.text, "street", "address") and not mostly(one, CELLS["digits"])
        for one in column.table.own[max(column.index - 1, 0) : column.index + 2]
    )


COLUMNS: dict[str, Callable[[Column], Any]] = {
    "evidence": lambda column: column.evidence,
    "number": is_numeric,
    "answers": holds_answers,
    "nothing": says_nothing,
    "varied": lambda column: len(set(map(text_of, column.sample))) > 1,
    "distinct": is_distinct,
    "apart": lambda column: "" not in column.cells[1:-1] and is_distinct(column),
    "several_days": lambda one: (
        len({at.days for at in map(moment_of, one.texts) if at and at.days}) > 1
    ),
    "states": _holds_states,
    "beside_a_street": _is_beside_a_street,
    "counts_rows": lambda column: set(map(operator.sub, column.amounts[1:], column.amounts)) == {1},
    "equipment": lambda column: need_in(column.text),
    "flagged": lambda column: column.is_flagged,
}


def _side_of(column: Column, context: Context) -> str | None:
    """Which end of a window the title names, if it names just one."""
    title = context.title_of(column)
    is_start, is_end = title.has("start"), title.has("end")
    if is_start == is_end:
        is_start, is_end = title.has("min") or title.words[:1] == ("min",), title.has("max")
        if is_start == is_end or not (title.has("window") or mostly(column, is_clock_time)):
            return None
    is_denied = title.has("not") and bool({"before", "after"} & set(title.words))
    return "start" if is_start != is_denied else "end"


def _is_timed(column: Column, context: Context) -> bool:
    """Whether some rule or cost depends on the times of the stops."""
    table, fleet = context.table, context.fleet
    has_windows = table.having(*WINDOW_ROLES, "release", *(f"pickup_{one}" for one in WINDOW_ROLES))
    has_options = context.options.rich.keys() & {"shift", "max_duration", "breaks"}
    is_always = context.prefix or table.subject.name == "depots"
    return bool(is_always or has_windows or has_options or (fleet and fleet.is_timed))


def _may_be_minutes(column: Column, context: Context) -> bool:
    longest = LONGEST_USUAL_SERVICE if context.title_of(column).senses else DAY
    lengths = [length_of(cell, 1) for cell in column.evidence]
    return bool(lengths) and all(one is not None and one <= longest for one in lengths)


def _names_vehicles(column: Column, context: Context) -> bool:
    """Whether a column of the orders holds the fleet's names. Numbers need a title too."""
    title = context.title_of(column)
    if not context.fleet or (is_numeric(column) and not title.has("vehicle", "driver", "route")):
        return False
    named = [context.fleet.named_by(cell) for cell in column.evidence]
    return any(named) if title.has("vehicle", "driver") else 2 * sum(map(bool, named)) > len(named)


def skill_in(text: str) -> str:
    """The skill that a column of yes and no is about: "Has tail lift" is about "tail lift"."""
    title = title_of(text)
    return " ".join(title.without("filler", "need", "vehicle", "skill") or title.words)


def skill_like(text: str, fleet: Fleet | None) -> str | None:
    """The fleet's skill that a column of yes and no asks for, by some run of its title's words."""
    words = skill_in(text).split()
    runs = {"".join(words[a:b]) for a in range(len(words)) for b in range(a + 1, len(words) + 1)}
    phrases = {run for run in runs if not run.isdigit()} | {key_of(text)}
    within = [one for one in sorted(fleet.skills if fleet else ()) if key_of(one) in phrases]
    return max(within, key=len) if within else fleet and fleet.skill_named(skill_in(text))  # type: ignore[return-value]


def _shares_values(column: Column, context: Context) -> bool:
    known = {name for cell in column.sample for name in names_in(cell)}
    return len(column.texts) > 1 and any(
        mostly(one, lambda cell: known.issuperset(names_in(cell))) for one in context.asked
    )


def _fleets(context: Context, *kinds: str) -> list[Column]:
    return context.fleet.table.having(*kinds) if context.fleet and context.fleet.table else []


def _is_named_by_the_fleet(column: Column, context: Context) -> bool:
    names = {name for one in _fleets(context, "depot", "end") for name in one.texts}
    return bool(names) and names <= column.texts and is_distinct(column)


def _holds_all_orders(column: Column, context: Context) -> bool:
    loads = context.orders.having("demand", "load", "pickup") if context.orders else []
    return len(loads) == 1 and min(column.amounts, default=0) >= sum(loads[0].amounts) > 0


IN_CONTEXT: dict[str, Callable[[Column, Context], Any]] = {
    "understood": lambda one, context: context.title_of(one).is_understood,
    "title_in_minutes": lambda one, context: context.title_of(one).duration_unit == "minutes",
    "links_rows": lambda one, context: _LINK.search(" ".join(context.title_of(one).words)),
    "no_service": lambda one, context: any(
        senses & NO_SERVICE and senses.isdisjoint({"service", "filler", "a unit"})
        for senses in context.title_of(one).senses_by_word
    ),
    "starts": lambda one, context: _side_of(one, context) == "start",
    "ends": lambda one, context: _side_of(one, context) == "end",
    "timed": _is_timed,
    "may_be_minutes": _may_be_minutes,
    "may_guess_id": lambda _, context: context.may_guess_id,
    "of_orders": lambda _, context: context.table.subject.name == "orders",
    "two_addresses": lambda _, context: (
        context.options.map and any(one.end == "pickup" for one in context.table.columns)
    ),
    "allows_unserved": lambda _, context: context.options.rich.get("allow_unserved"),
    "fleet": lambda _, context: context.fleet,
    "fleet_has_drivers": lambda _, context: _fleets(context, "driver"),
    "fleet_has_skills": lambda _, context: context.fleet and context.fleet.skills,
    "names_vehicles": _names_vehicles,
    "names_skills": lambda one, context: (
        context.fleet
        and any(context.fleet.skill_named(name) for cell in one.evidence for name in names_in(cell))
    ),
    "like_a_skill": lambda one, context: skill_like(one.text, context.fleet),
    "named_by_the_fleet": _is_named_by_the_fleet,
    "load_of_the_orders": lambda one, context: any(
        map(is_numeric, best_for_load(load_name(one), context.asked))
    ),
    "asked_for": lambda one, context: (
        key_of(skill_in(one.text)) in (key_of(skill_in(own.text)) for own in context.asked)
    ),
    "holds_all_orders": _holds_all_orders,
    "shares_values": _shares_values,
}


def wholly(table: InputTable, kind: str) -> list[Column]:
    """The columns that have this role by a flag, or else a title that says nothing else."""
    free = table.free
    return table.having(kind) or [
        free[at] for at in wholly_titled([one.text for one in free], kind)
    ]


def holds(test: str, column: Column, context: Context) -> bool:
    name, _, argument = test.partition(":")
    match name:
        case "has":
            return bool(
                context.table.having(context.prefix + argument) or context.table.showing(argument)
            )
        case "whole":
            return column in wholly(context.table, argument)
        case "is":
            return key_of(column.text) in argument.split(",")
        case "means":
            return means(column.text, argument)
        case _ if name in IN_CONTEXT:
            return bool(IN_CONTEXT[name](column, context))
    if (test, column) not in context.known:
        context.known[test, column] = bool(_of_the_cells(name, argument, column))
    return context.known[test, column]


def _of_the_cells(name: str, argument: str, column: Column) -> Any:
    cells = column.evidence or column.sample
    if name == "some":  # a rare word, such as one cancellation, may lie outside the sample
        return any(
            map(CELLS[argument], list(column.texts)[:50] + cells if "_word" in argument else cells)
        )
    if name == "all":
        return cells and all(map(CELLS[argument], column.cells if argument == "yes" else cells))
    if name in COLUMNS:
        return COLUMNS[name](column)
    return 2 * sum(bool(CELLS[name](cell)) for cell in cells) > len(cells)

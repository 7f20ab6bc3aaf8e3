"""Which columns of the orders or the depots hold time windows, service times and release times."""

import logging
from typing import Any

from ...model.labels import text_of
from ...model.problems.clock import DAY
from ..cells.numbers import without_unit
from ..cells.times import length_of, moment_of, windows_of
from ..cells.titles import Pattern, Title
from ..cells.words import TIME_UNIT_WORDS, key_of
from ..roles import Role
from .table import Column, InputTable, listing, set_of

log = logging.getLogger(__name__)

WINDOW_ROLES = ("window", "window_start", "window_end")
IN_A_WINDOWS_TITLE = (
    "window", "start", "end", "time", "date", "delivery", "pickup", "order", "name", "not", "need",
    "preferred", "service", "plan", "min", "max", "key", "available",
)  # fmt: skip
NO_SERVICE = (
    "travel", "other time", "past", "money", "start", "end", "window", "break", "setup", "shift",
    "max", "min", "plan", "date", "type", "key", "release", "speed", "distance", "priority",
)  # fmt: skip
"""With one of these, a length of time is something other than the time spent at a stop."""
SERVICE_TITLES = (
    (0, Pattern("service", only="time|duration|order|name|delivery")),
    (0, Pattern("duration", only="time|order|name|delivery|place")),
    (0, Pattern("time|time unit + order|name", lacks="delivery", only="place")),
    (0, Pattern("time + drop", only="")),
    (1, Pattern("service + time|duration|time unit")),
    (2, Pattern("loading + time|duration|time unit")),
)
"""The titles of service times, each with its rank. The lowest rank is the surest."""
DOUBTFUL_RANK = 3
LONGEST_USUAL_SERVICE = 240
EARLIEST_USUAL_HOUR = 6


def is_clock_time(cell: Any) -> bool:
    moment = moment_of(cell)
    return bool(moment and moment.is_clock and moment.value is not None)


def is_a_length(cell: Any) -> bool:
    return length_of(cell, 1) is not None


def _is_a_time_of_day(cell: Any) -> bool:
    """Whether a cell is like 9:20, and unlike 0:20, which is rather a length of time."""
    moment = moment_of(cell)
    is_late = bool(moment and (moment.days or (moment.value or 0) >= EARLIEST_USUAL_HOUR * 60))
    return bool(moment and moment.is_clock and is_late)


def is_clock_window(cell: Any) -> bool:
    windows = windows_of(cell)
    return bool(windows and any(end and end.is_clock for end in windows[0]))


def _holds_dates(column: Column) -> bool:
    moments = list(filter(None, map(moment_of, column.evidence)))
    return bool(moments) and all(one.days and not one.value for one in moments)


def find_windows(table: InputTable) -> None:
    """Give their roles to the columns of time windows and of release times."""
    for column in table.free:
        if not column.evidence or _is_of_the_past(column) or _service_rank(column) == 0:
            continue
        if _holds_dates(column):
            _judge_dates(column)
        elif _is_a_release(column):
            column.role = Role("release")
        else:
            _judge_times(column)
    for kind in ("window_start", "window_end"):  # a flag's column replaces a guessed one
        if len(table.having("window_start")) != len(table.having("window_end")):
            _prefer_flagged(table, kind)
    starts, ends = table.having("window_start"), table.having("window_end")
    if max(len(starts), len(ends)) > 1 and len(starts) != len(ends):
        flags = " or ".join(table.flag("note", column) for column in starts + ends)
        table.refuse(
            f"{listing(starts + ends)} do not pair up as windows. Leave out what is no part of "
            f"one, with {flags}."
        )
    _prefer_flagged(table, "release")
    table.take("release", table.having("release"))


def _prefer_flagged(table: InputTable, kind: str) -> None:
    flagged = [column for column in table.having(kind) if column.is_flagged]
    for column in table.having(kind) if flagged else ():
        if not column.is_flagged:
            table.warn(column, f"the {table.subject.roles[kind]} is {listing(flagged)}")


def _is_of_the_past(column: Column) -> bool:
    title = column.title
    is_when_ordered = title.words[:1] == ("order",) and title.is_only("order", "date", "time")
    return title.has("past") or (is_when_ordered and not title.has("window", "start", "end"))


def _is_a_release(column: Column) -> bool:
    title = column.title
    is_named = title.has("release") or (title.has("available") and not title.has("end", "window"))
    is_named |= "ready" in title.words and (title.has("depot") or "goods" in title.words)
    is_plain = title.is_only("release", "available", "start", "time", "date", "order", "depot")
    has_times = column.mostly(is_clock_time if not is_plain else moment_of, of_evidence=True)
    return is_named and has_times and not column.holds_answers


def _judge_dates(column: Column) -> None:
    """A column of days matters only if it has several."""
    days = {moment.days for moment in map(moment_of, set_of(column)) if moment and moment.days}
    if len(days) < 2:
        return
    if column.title.has("end", "delivery"):
        column.table.refuse_column(
            column, "has several days, and a plan is for one. Keep one day's rows", "window_end"
        )
    elif column.title.is_only("date"):
        column.table.warn(column, "its several days are planned as one")


def _judge_times(column: Column) -> None:
    table, title = column.table, column.title
    is_plain = title.is_only(*IN_A_WINDOWS_TITLE)
    is_named = title.has("window") or (is_plain and title.has("time", "date", "opening hour"))
    has_clock_windows = column.mostly(is_clock_window, of_evidence=True)
    has_clock_times = column.mostly(is_clock_time, of_evidence=True)
    if title.has("break") or (column.holds_answers and not title.has("window")):
        return
    if has_clock_windows or (is_named and column.mostly(windows_of, of_evidence=True)):
        column.role = Role("window")
    elif any(map(is_clock_window, column.evidence)) and not is_named:
        table.warn(column, "some of its text looks like a time window. Give windows a column")
    elif (side := side_of(column)) and (is_named or has_clock_times):
        column.role = Role(side)
    elif title.has("window") and not has_clock_times:
        if title.is_only(*IN_A_WINDOWS_TITLE) or any(map(windows_of, column.evidence)):
            column.role = Role("window")
        else:
            table.warn(column, "it holds no ranges of times", "window")
    elif _service_rank(column) is not None:
        return
    elif title.has("plan") and title.is_only("plan") and has_clock_times:
        table.warn(column, "it looks like an earlier plan's times", "window_end")
    elif has_clock_times or (
        is_named
        and title.has("time")
        and not title.has("date", "filler")
        and column.mostly(moment_of)
    ):
        example = text_of(column.evidence[0])[:30]
        roles = "window_end", "window_start", "service"
        table.refuse_column(column, f'holds times such as "{example}"', *roles)
    elif is_named and title.has("time") and not (title.has("date") or column.mostly(moment_of)):
        table.refuse_column(column, "holds text that is no time. Write ranges such as 8:00-12:00")


def side_of(column: Column) -> str | None:
    """Which end of a window the title names, if it names just one."""
    title = column.title
    is_start, is_end = title.has("start"), title.has("end")
    if is_start == is_end:
        is_start, is_end = title.has("min") or title.words[:1] == ("min",), title.has("max")
        if is_start == is_end or not (title.has("window") or column.mostly(is_clock_time)):
            return None
    is_denied = title.has("not") and bool({"before", "after"} & set(title.words))
    return "window_start" if is_start != is_denied else "window_end"


def _service_rank(column: Column) -> int | None:
    """How surely a column holds service times, from 0 for the surest. None if it does not."""
    title = column.title
    if not column.evidence or not column.mostly(is_a_length, of_evidence=True):
        return None
    if column.mostly(_is_a_time_of_day, of_evidence=True):
        return None
    vetoes = [senses for senses in title.senses_by_word if senses.intersection(NO_SERVICE)]
    if any(senses.isdisjoint({"service", "filler", "a unit"}) for senses in vetoes):
        return None
    ranks = (rank for rank, pattern in SERVICE_TITLES if pattern.fits(title))
    if (rank := next(ranks, None)) is not None:
        return rank
    has_minutes = column.mostly(_is_written_in_minutes, of_evidence=True) or _is_in_minutes(title)
    return DOUBTFUL_RANK if has_minutes else None


def _is_written_in_minutes(cell: Any) -> bool:
    return isinstance(cell, str) and TIME_UNIT_WORDS.get(key_of(without_unit(cell)[1])) == "minutes"


def _is_in_minutes(title: Title) -> bool:
    """The "Delivery time (min)" of an order is rather how long it took to arrive."""
    is_of_the_way = title.has("delivery") and title.has("time")
    return title.duration_unit == "minutes" and not is_of_the_way


def find_service(table: InputTable, is_timed: bool) -> None:
    """A title that is only half understood counts where the times of the stops matter."""
    ranks = {one: rank for one in table.free if (rank := _service_rank(one)) is not None}
    likely = {column: rank for column, rank in ranks.items() if rank == 0 or is_timed}
    if likely and not table.having("service"):
        best = [column for column, rank in likely.items() if rank == min(likely.values())]
        # "Service time" goes before "Planned service time".
        best = [column for column in best if not column.title.has("filler")] or best
        table.take("service", best, " To add them up, give each the flag.")
        if len(best) == 1 and ranks[best[0]] > 1:
            log.warning(
                f"{table.sheet.source}: {best[0]} holds lengths of time, and is taken as the "
                f"{table.subject.roles['service']}. If it is not, add "
                f"{table.flag('note', best[0])}."
            )
    for column in table.free if is_timed else ():
        if column in ranks:
            taken = listing(table.having("service")) or "in doubt"
            table.warn(column, f"it holds lengths of time, but the service time is {taken}")
        elif not table.having("service") and _may_be_minutes(column):
            table.warn(column, "its numbers might be minutes spent at the stops", "service")


def _may_be_minutes(column: Column) -> bool:
    title = column.title
    is_about_time = title.has("time", "duration", "time unit")
    if column.holds_answers or (title.is_understood and not is_about_time):
        return False
    longest = LONGEST_USUAL_SERVICE if title.senses else DAY
    lengths = [length_of(cell, 1) for cell in column.evidence]
    return bool(lengths) and all(one is not None and one <= longest for one in lengths)

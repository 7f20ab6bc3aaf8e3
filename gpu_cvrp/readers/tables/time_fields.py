"""Reading the time windows, shifts and lengths of time in a table, and what plain numbers mean."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import zip_longest
from os import PathLike
from typing import Any

from ...model.problems.clock import DAY
from ..cells.times import (
    UNITS,
    Moment,
    WrittenWindow,
    is_clock_time,
    is_clock_window,
    length_of,
    moment_of,
    shift_of,
    windows_of,
)
from ..cells.words import is_unlimited
from ..options import Options
from ..roles import SHIFT_ROLES, WINDOW_ROLES, Role
from .table import Column, InputTable

DOUBTFUL_DAYS, IMPOSSIBLE_DAYS = 2, 7
"""Plain times that would reach so far as minutes may be seconds, or surely are."""
FIVE_MINUTES = 300
EXCEL_EPOCH, EXCEL_DAYS = datetime(1899, 12, 30), range(40_000, 60_000)
"""A spreadsheet counts days from that date, and those numbers are the years 2009 to 2064."""
MINUTES = "minutes since midnight"
READINGS: dict[str, Callable[[float], Moment | None]] = {
    MINUTES: Moment,
    "day fraction": lambda value: Moment(round(value * DAY * 60) / 60),
    "hours": lambda value: Moment(60 * value),
    "hhmm": lambda value: Moment(value // 100 * 60 + value % 100),
    "serial date": lambda value: (
        moment_of(EXCEL_EPOCH + timedelta(value)) if 0 < value < 10**6 else Moment(value)
    ),
}
READING_NAMES = {
    "day fraction": "parts of a day",
    "hhmm": "hours and minutes, such as 930",
    "serial date": "a spreadsheet's dates",
}


@dataclass
class TimeReader:
    """One reader of times serves all tables of a problem, so that they agree."""

    unit: float | None  # of plain numbers in minutes, if the user has named one
    is_real_time: bool  # whether a speed or a clock ties plain numbers to the day
    has_minutes: bool  # whether the travel times are known to be minutes
    plain: set[float]  # some plain times of the orders and the depots, which are read alike
    reading: str | None = None  # of the plain numbers in the first table that had any

    @classmethod
    def of(cls, options: Options, tables: Sequence[InputTable | None]) -> "TimeReader":
        wishes = options.rich
        roles = (
            *WINDOW_ROLES,
            *SHIFT_ROLES,
            "release",
            "speed",
            "break",
            "break_start",
            "pickup_window",
        )
        columns = [column for table in filter(None, tables) for column in table.having(*roles)]
        shift = shift_of(wishes["shift"]) if "shift" in wishes else ()
        has_speed = "speed" in wishes or any(one.role == Role("speed") for one in columns)
        cells = (cell for one in columns for cell in one.sample)
        has_clock = any(is_clock_time(cell) or is_clock_window(cell) for cell in cells)
        has_clock |= any(end and end.is_clock for end in shift)
        is_real_time = bool(has_speed or options.osrm or has_clock)
        is_a_reply = any(
            isinstance(one, str | PathLike) and str(one).lower().endswith(".json")
            for one in (options.matrix, wishes.get("durations"))
        )
        ends = (
            end
            for column in columns
            if column.kind in WINDOW_ROLES and not column.unit
            for cell in column.sample
            for window in windows_of(cell) or [(moment_of(cell), None)]
            for end in window
        )
        plain = {end.value or 0.0 for end in ends if end and not end.is_clock}
        unit = UNITS.get(wishes.get("time_unit", ""))
        return cls(unit, is_real_time, is_real_time or is_a_reply, plain)

    def lengths(self, column: Column) -> list[float | None]:
        """Each row's length of time in minutes, or None for a blank."""
        unit = UNITS.get(column.unit or "") or self.unit or 1.0
        return column.read(lambda cell: math.inf if is_unlimited(cell) else length_of(cell, unit))

    def windows(
        self, table: InputTable, roles: Sequence[str] = WINDOW_ROLES
    ) -> tuple[list[list[WrittenWindow]], list[Moment | None]]:
        """Each row's windows and its release time. Plain numbers among them are minutes."""
        both, starts, ends = (table.having(role) for role in roles)
        example = "Write a range such as 08:00-17:00."
        cells: list[tuple[Column, list[Any]]] = [
            (one, one.read(windows_of, example)) for one in both
        ]
        for start, end in zip_longest(starts, ends):
            advice = "Write a time such as 08:00."
            sides = [one.read(moment_of, advice) if one else [] for one in (start, end)]
            cells.append(
                (start or end, [[pair] if any(pair) else None for pair in zip_longest(*sides)])
            )
        releases = [(one, [[(moment, None)] if moment else None for moment in one.read(moment_of)])
                    for one in table.having("release")]  # fmt: skip
        unitless = [rows for column, rows in cells + releases if not column.unit]
        written = (window for rows in unitless for windows in rows for window in windows or ())
        plain = {
            end.value or 0.0 for window in written for end in window if end and not end.is_clock
        }
        plain |= self.plain if any(plain) and roles != SHIFT_ROLES else set()
        guess = self._guess(table, plain, is_of_shifts=roles == SHIFT_ROLES)

        def by_row(columns: list[tuple[Column, list[Any]]]) -> list[list[WrittenWindow]]:
            found: list[list[WrittenWindow]] = [[] for _ in table.rows]
            for column, rows in columns:
                unit = UNITS.get(column.unit) if column.unit else self.unit
                for own, windows in zip(found, rows, strict=True):
                    own += [
                        _in_minutes(window, unit, column.unit or guess) for window in windows or ()
                    ]
            return found

        windows = [[_whole_days(one) for one in own if not _is_none(one)] for own in by_row(cells)]
        return windows, [own[0][0] if own else None for own in by_row(releases)]

    def of_the_day(self, window: WrittenWindow) -> WrittenWindow:
        """A lone window, whose plain numbers are read like those of shifts and orders."""
        are_hours = self.is_real_time and all(not end or (end.value or 0) <= 24 for end in window)
        return _in_minutes(window, self.unit, self.reading or ("hours" if are_hours else None))

    def _guess(self, table: InputTable, values: set[float], is_of_shifts: bool) -> str | None:
        """Beside times of day, 0.4, 9 and 930 may each mean some time in the morning."""
        if not any(values) or self.unit:
            return None
        top, least = max(values), min(filter(None, values))
        has_fractions = any(value % 1 for value in values)
        is_dated = int(least) in EXCEL_DAYS and top - least < IMPOSSIBLE_DAYS and has_fractions
        if self.has_minutes and not is_dated:
            _require_minutes(table, values)
        if not self.is_real_time:
            return None
        looks_like_930 = 600 <= top <= 2400 and all(v % 100 in (0, 15, 30, 45, 59) for v in values)
        if is_of_shifts:  # whose few numbers say little by themselves
            looks_like_930 &= self.reading != MINUTES and (0 not in values or bool(self.reading))
        clues = (top <= 1, top <= 24, looks_like_930, is_dated)
        reading = next(
            (name for name, holds in zip(list(READINGS)[1:], clues, strict=True) if holds), MINUTES
        )
        table.sheet.note(
            "time-unit",
            f"plain times with no unit are read as {READING_NAMES.get(reading, reading)}.",
        )
        self.reading = self.reading or reading
        return reading


def _require_minutes(table: InputTable, values: set[float]) -> None:
    days = max(values) / DAY
    about = (
        f"as minutes, the time {max(values):.12g} would be on day "
        f"{int(days) + 1:,}. If the times are seconds, add --time-unit seconds."
    )
    are_round_seconds = all(value % FIVE_MINUTES == 0 for value in values)
    if days > IMPOSSIBLE_DAYS or (days > DOUBTFUL_DAYS and are_round_seconds):
        raise table.sheet.error(
            None, f"{about} If they really are minutes, say so with the same flag.", "time-unit"
        )
    if days > DOUBTFUL_DAYS:
        table.sheet.warn("time-unit", about)


def _in_minutes(window: WrittenWindow, unit: float | None, guess: str | None) -> WrittenWindow:
    def convert(moment: Moment | None) -> Moment | None:
        if moment is None or moment.is_clock:
            return moment
        if unit or guess is None:
            return Moment((moment.value or 0) * (unit or 1), is_clock=False)
        return READINGS[guess](moment.value or 0)

    return convert(window[0]), convert(window[1])


def _is_none(window: WrittenWindow) -> bool:
    """Business systems write 00:00-00:00 where there is no window."""
    return window[1] is not None and all(
        not one or (not one.value and not one.days) for one in window
    )


def _whole_days(window: WrittenWindow) -> WrittenWindow:
    """A window from one date's midnight to the same midnight is that whole day."""
    start, end = window
    is_a_day = end and end.days and end == start and not end.value
    return (start, end._replace(value=None)) if end and is_a_day else window

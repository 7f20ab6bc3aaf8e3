"""Times of day, windows and lengths of time, as people write them. All come out in minutes."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.problems.clock import DAY
from .words import TIME_UNIT_WORDS, VOCABULARY, key_of

UNITS = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
"""Each unit of time in minutes."""
NO_TIME = {"", "-", "--", "n/a", "na", "none", "null", "any", "anytime", "any time", "all day"}

_DATE = r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d\d?)([-/.])(\d\d?)\5(\d{4}|\d\d)"
_TIME = (
    r"(?P<hour>\d\d?)(?:(?P<mark>[:h.])(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?)?"
    r"\s*(?P<half>[ap]\.?m\.?|h|uhr|u)?\s*"
    r"(?P<zone>z|(?<=:\d\d:\d\d)[+-]\d\d:?\d\d|(?<=:\d\d:\d\d )[+-]\d{4})?"
)
_MOMENT = re.compile(rf"(?:(?:{_DATE})(?:[t, ]+|$))?(?:{_TIME})?")
_NUMBER = re.compile(r"\d+([.,]\d+)?")
_RANGE = {
    name: "|".join(sorted(words.replace("-", r"\s").split(), key=len, reverse=True))
    for name, words in VOCABULARY["ranges"].items()
}
_BETWEEN = re.compile(rf"\s*(?:[-\u2013\u2014~\u301c\uff5e]|\.\.+|\b(?:{_RANGE['between']})\b)\s*")
_APART = re.compile(r"\s*(?:[;|&\n+]|,(?!\d\D)|\b(?:and|or|und|oder)\b|/(?=\s*\d\d?:| ))\s*")
_BEFORE = re.compile(rf"(?:{_RANGE['before']}|<=?|\u2264)\s*(.+)")
_AFTER = re.compile(rf"(?:{_RANGE['after']}|>=?|\u2265)\s*(.+)")
_AMOUNT = r"(\d+(?:[.,]\d+)?)\s*([^\W\d_]+)"


class Moment(NamedTuple):
    value: float | None  # minutes since midnight, or a plain number; None for a date alone
    is_clock: bool = True
    days: tuple[date | None, date | None] | None = None  # read with the day first, and the month
    offset: float | None = None  # of its time zone


WrittenWindow = tuple[Moment | None, Moment | None]


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in NO_TIME


def is_clock_time(cell: Any) -> bool:
    moment = moment_of(cell)
    return bool(moment and moment.is_clock and moment.value is not None)


def is_clock_window(cell: Any) -> bool:
    windows = windows_of(cell)
    return bool(windows and any(end and end.is_clock for end in windows[0]))


def moment_of(cell: Any, dots: bool = False) -> Moment | None:
    """The time in a cell, or None if it holds none. With `dots`, 8.30 is a time of day."""
    if isinstance(cell, datetime | time):
        day, zone = cell.date() if isinstance(cell, datetime) else None, cell.utcoffset()
        offset = None if zone is None else zone.total_seconds() / 60
        seconds = round(cell.second + cell.microsecond / 1e6)
        return Moment(
            60 * cell.hour + cell.minute + seconds / 60, True, (day, day) if day else None, offset
        )
    if isinstance(cell, date):
        return Moment(None, days=(cell, cell))
    if isinstance(cell, timedelta):
        return Moment(round(cell.total_seconds()) / 60)
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return Moment(float(cell), False) if 0 <= cell < 1e300 else None  # type: ignore[operator]
    text = " ".join(str(cell).casefold().removeprefix("'").split())
    if _NUMBER.fullmatch(text) and not (dots and re.fullmatch(r"\d\d?\.[0-5]\d", text)):
        return Moment(float(text.replace(",", ".")), False)
    return _written(match) if text and (match := _MOMENT.fullmatch(text)) else None


def _day(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError):
        return date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return None


def _written(match: re.Match[str]) -> Moment | None:
    year, month, day, one, _, other, last = match.groups()[:7]
    days = None
    if year or last:
        either_way = last and (_day(last, other, one), _day(last, one, other))
        days = either_way or (_day(year, month, day),) * 2
        if not any(days):
            return None
    if match["hour"] is None:
        return Moment(None, days=days)
    hour, half, zone = int(match["hour"]), (match["half"] or "")[:1], match["zone"]
    if hour > (12 if half in ("a", "p") else 47) or not (match["mark"] or half):
        return None
    if half in ("a", "p"):
        hour = hour % 12 + 12 * (half == "p")
    minutes = 60 * hour + int(match["minute"] or 0) + int(match["second"] or 0) / 60
    offset = 60 * int(zone[:3]) + int(zone[0] + zone[-2:]) if zone and zone != "z" else 0
    return Moment(minutes, True, days, offset if zone else None)


def windows_of(cell: Any) -> list[WrittenWindow] | None:
    """A cell's windows: ranges, "before 10:00" or "after 14:00". For anything else it is None."""
    if not isinstance(cell, str):
        return None
    text = cell.casefold().strip("[]() ")
    if (window := _window(text)) is not None:
        return [window]
    windows = [_window(part.strip("[]() ")) for part in _APART.split(text) if part]
    return [one for one in windows if one] if windows and all(windows) else None


def _window(text: str) -> WrittenWindow | None:
    for pattern, is_end in ((_BEFORE, True), (_AFTER, False)):
        if (match := pattern.fullmatch(text)) and (moment := moment_of(match[1], dots=True)):
            return (None, moment) if is_end else (moment, None)
    text = text.removeprefix("from").removeprefix("von").strip()
    for cut in list(_BETWEEN.finditer(text))[:8]:
        one, other = text[: cut.start()], text[cut.end() :]
        start, end = moment_of(one, dots=True), moment_of(other, dots=True)
        if start is None or end is None or start.value is None or end.value is None:
            continue
        if start.days and moment_of(text) and (end.value <= start.value or not end.is_clock):
            return None  # a moment west of Greenwich, such as 2026-03-01 09:12:00 -0500
        if start.is_clock != end.is_clock:  # 8-10:30
            start, end = (m if m.is_clock else Moment(60 * (m.value or 0)) for m in (start, end))
        is_bare = other.endswith("pm") and not one.endswith("m")
        if is_bare and (later := (start.value or 0) + DAY / 2) <= (end.value or 0):  # 1-3pm
            start = start._replace(value=later)
        return start, end._replace(days=end.days or start.days)
    return None


def length_of(cell: Any, unit: float) -> float | None:
    """A length of time such as 20, "20 min", "1h30" or "0:20". A plain number is in the `unit`."""
    if isinstance(cell, datetime):
        return None
    text = str(cell).casefold().strip()
    if re.fullmatch(r"pt(\d+[hms])+", text):  # as ISO 8601 has it
        text = text[2:]
    if re.fullmatch(rf"({_AMOUNT}\.?\s*)+", text):
        parts, words = re.findall(_AMOUNT, text), TIME_UNIT_WORDS | {"m": "minutes"}
        units = [UNITS.get(words.get(key_of(word), "")) for _, word in parts]
        amounts = [float(number.replace(",", ".")) for number, _ in parts]
        return (
            sum(a * (u or 0) for a, u in zip(amounts, units, strict=True)) if all(units) else None
        )
    moment = moment_of(cell)
    if moment is None or moment.value is None or moment.days:
        return None
    return moment.value * (1 if moment.is_clock else unit)


def shift_of(value: Any) -> WrittenWindow:
    """A shift from its text, or from its two ends."""
    windows = windows_of(value)
    if isinstance(value, tuple | list) and len(value) == 2:
        start, end = (_end_of(one, value) for one in value)
        return start, end
    if not windows or len(windows) > 1:
        raise InputError(f'the shift "{str(value)[:40]}" is not one range such as 08:00-17:00.')
    return windows[0]


def _end_of(value: Any, shift: Any) -> Moment | None:
    if value is None or value == math.inf or isinstance(value, Moment):
        return value if isinstance(value, Moment) else None
    if (moment := moment_of(value)) is None:
        raise InputError(f'the shift "{str(shift)[:40]}" is not one range such as 08:00-17:00.')
    return moment


class Calendar:
    """The days of one input, whose moments count from the midnight before the first."""

    def __init__(self, moments: Iterable[Moment], day: date | None = None) -> None:
        """A `day` that is given takes the place of the first."""
        seen = set(moments)
        dated = [one.days for one in seen if one.days]
        readings = [[days[way] for days in dated] for way in range(2)]
        spans = {
            way: max(days) - min(days)  # type: ignore[type-var, operator]
            for way, days in enumerate(readings)
            if days and all(days)
        }
        if dated and not spans:
            raise InputError("some dates have the day first and some the month. Write 2026-03-31.")
        self._way = min(spans, key=spans.__getitem__, default=0)
        self.day = day or min(filter(None, readings[self._way]), default=None)
        self.has_clock = any(one.is_clock for one in seen)
        self._offset = min((one.offset for one in seen if one.offset is not None), default=0)

    def minutes(self, moment: Moment, is_end: bool = False) -> float:
        """A date with no time is the beginning of that day, or with `is_end` its end."""
        value = DAY * is_end if moment.value is None else moment.value
        day = moment.days and moment.days[self._way]
        value += DAY * (day - self.day).days if day and self.day else 0
        value -= 0 if moment.offset is None else moment.offset - self._offset
        return max(value, 0)

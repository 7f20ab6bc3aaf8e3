"""Reading the constraint columns of a table into orders and depots."""

import logging
import math
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from typing import Any

from ...errors import InputError
from ...model.labels import text_of
from ...model.records import Depot, Order
from ...model.terms import DAY, Clock
from ..numbers import NumberReader
from ..options import Options
from ..sheets import Row, Sheet
from ..times import (
    UNITS,
    Calendar,
    Moment,
    Window,
    is_blank,
    length_of,
    moment_of,
    shift_of,
    windows_of,
)
from ..titles import columns_for_load, mark_of, time_unit_of, words_of
from .constraints import MEANINGS, NO, YES, Constraint, way_out
from .fleet import Fleet, names_in

log = logging.getLogger(__name__)

PRIORITIES = {
    "low": 0,
    "normal": 1,
    "standard": 1,
    "medium": 1,
    "high": 2,
    "urgent": 3,
    "critical": 4,
}


@dataclass
class OrderTable:
    sheet: Sheet
    rows: list[Row]
    constraints: Sequence[Constraint]
    numbers: NumberReader
    unit: float | None  # of plain times, if the user has named one
    is_real_time: bool  # whether a speed or a shift ties plain numbers to the day
    shift: tuple[float, float] | None

    @classmethod
    def of(
        cls, sheet: Sheet, rows: list[Row], constraints: Sequence[Constraint],
        numbers: NumberReader,
        options: Options, fleet: Fleet | None,
    ) -> "OrderTable":  # fmt: skip
        unit, wishes = UNITS.get(options.rich.get("time_unit", "")), options.rich
        shift, is_clock = (
            shift_of(wishes["shift"], unit or 1) if "shift" in wishes else (None, False)
        )
        is_real_time = (
            is_clock or "speed" in wishes or bool(options.osrm or (fleet and fleet.has_clock))
        )
        return cls(sheet, rows, constraints, numbers, unit, is_real_time, shift)

    def having(self, *roles: str) -> list[Constraint]:
        return [one for one in self.constraints if one.role in roles]

    def cells(self, column: Constraint, read: Callable[[Any], Any]) -> list[Any]:
        """None for a blank cell. One that `read` makes nothing of is an error."""
        found, remembered = [], lru_cache(typed=True, maxsize=None)(read)
        for row in self.rows:
            cell = row.cell(column.column)
            cell = cell if isinstance(cell, Hashable) else str(cell)  # a DataFrame's list
            found.append(None if is_blank(cell) else remembered(cell))
            if found[-1] is None and not is_blank(cell):
                raise self.sheet.error(
                    row,
                    f'"{text_of(cell)[:40]}" in column "{column.title}" cannot be read as '
                    f"{MEANINGS[column.role].partition(',')[0]}. {way_out(column.title)}",
                )
        return found

    def amounts(self, column: Constraint) -> list[float | None]:
        return self.numbers.read([(row, column.column) for row in self.rows], column.title)

    def only(self, role: str) -> Constraint | None:
        if len(found := self.having(role)) > 1:
            both = " and ".join(f'"{one.title}"' for one in found)
            raise InputError(
                f"{self.sheet.source}: {both} could each be {MEANINGS[role]}. "
                "Leave one out with --ignore-column."
            )
        return found[0] if found else None


def read_records(
    table: OrderTable, ids: list[Any], depots: Sequence[int], loads: dict[str, list[float]],
    collected: Sequence[int], fleet: Fleet | None,
) -> dict[str, Any]:  # fmt: skip
    """`loads` has each load's amounts by the title of its column. In `collected` rows they are
    pickups. Returns the `places` and the `clock`.
    """
    for one in table.constraints:
        log.info(f'{table.sheet.source}: column "{one.title}" is {MEANINGS[one.role]}.')
    fields = _goods(table, loads, collected) | _worth(table) | {"skills": _skills(table, fleet)}
    times, clock = _times(table)
    if service := table.only("service"):
        unit = time_unit_of(service.title) or table.unit or 1.0
        times["service"] = table.cells(service, lambda cell: length_of(cell, unit))
    places: list[Order | Depot] = []
    for at, name in enumerate(ids):
        own: Any = {
            key: cells[at] for key, cells in (fields | times).items() if cells[at] is not None
        }
        if at not in depots:
            places.append(Order(name, **own))
        elif len(own["windows"]) > 1 or any([*own["delivery"], *own["pickup"], own.get("release")]):
            raise table.sheet.error(
                table.rows[at], f'the depot "{name}" can have one window, and no goods of its own.'
            )
        else:
            window = (own["windows"] or [(0, math.inf)])[0]
            places.append(Depot(name, window=window, service=own.get("service", 0)))
    return {"places": places, "clock": clock}


def _goods(
    table: OrderTable, loads: dict[str, list[float]], collected: Sequence[int]
) -> dict[str, list[Any]]:
    pickups, titles = {title: [0.0] * len(table.rows) for title in loads}, list(loads)
    taken: set[int] = set()
    for column in table.having("pickup"):
        rest = re.sub(
            "pick ?ups?|backhauls?|collect(ions?)?|returns?", "", " ".join(words_of(column.title))
        )
        found = [0] if len(loads) == 1 else columns_for_load(rest, titles)
        if len(found) != 1 or found[0] in taken:
            raise InputError(
                f'{table.sheet.source}: which load does column "{column.title}" collect? Give each '
                f"a capacity, and name it after one of {', '.join(titles)}. {way_out(column.title)}"
            )
        taken.add(found[0])
        pickups[titles[found[0]]] = [amount or 0.0 for amount in table.amounts(column)]
    deliveries = [list(amounts) for amounts in zip(*loads.values(), strict=True)]
    collections = [list(amounts) for amounts in zip(*pickups.values(), strict=True)]
    flagged = {at for one in table.having("is_pickup") for at in _flagged(table, one)}
    for at in flagged.union(collected):
        both = zip(deliveries[at], collections[at], strict=True)
        deliveries[at], collections[at] = [0.0] * len(loads), [max(pair) for pair in both]
    return {"delivery": deliveries, "pickup": collections}


def _flagged(table: OrderTable, column: Constraint) -> list[int]:
    answers = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
    return [
        at for at, yes in enumerate(table.cells(column, lambda c: answers.get(mark_of(c)))) if yes
    ]


def _worth(table: OrderTable) -> dict[str, list[Any]]:
    def priority(cell: Any) -> int | None:
        return int(text) if (text := text_of(cell)).isdecimal() else PRIORITIES.get(mark_of(cell))

    found = {}
    if column := table.only("prize"):
        found["prize"] = [amount or None for amount in table.amounts(column)]
    if column := table.only("priority"):
        found["priority"] = table.cells(column, priority)
    return found


def _skills(table: OrderTable, fleet: Fleet | None) -> list[set[str]]:
    skills: list[set[str]] = [set() for _ in table.rows]
    for column in table.having("skills"):
        for own, names in zip(skills, table.cells(column, names_in), strict=True):
            own.update(names or ())
    for column in table.having("need") if fleet else ():
        assert fleet is not None
        names = [one for one in sorted(fleet.skills) if mark_of(one) in mark_of(column.title)]
        if not names:
            raise InputError(
                f'{table.sheet.source}: column "{column.title}" looks like a skill, and no vehicle '
                f"has one of that name. Add it to the fleet's skills. {way_out(column.title)}"
            )
        for at in _flagged(table, column):
            skills[at].add(max(names, key=len))
    for column in table.having("vehicle") if fleet else ():
        assert fleet is not None
        for own, skill in zip(skills, table.cells(column, fleet.skill_of_only), strict=True):
            own.update([skill] if skill else ())
    return skills


def _times(table: OrderTable) -> tuple[dict[str, list[Any]], Clock | None]:
    def pair(start: Constraint | None, end: Constraint | None) -> list[Any]:
        sides = [table.cells(one, moment_of) if one else [] for one in (start, end)]
        return [[both] if any(both) else None for both in zip_longest(*sides)]

    starts, ends = table.having("window_start"), table.having("window_end")
    if max(len(starts), len(ends)) > 1 and len(starts) != len(ends):
        names = ", ".join(f'"{one.title}"' for one in starts + ends)
        raise InputError(
            f"{table.sheet.source}: {names} do not pair up as windows. "
            "Leave some out with --ignore-column."
        )
    columns = [(one, table.cells(one, windows_of)) for one in table.having("window")]
    columns += [(a or b, pair(a, b)) for a, b in zip_longest(starts, ends)]
    release = table.only("release")
    released = table.cells(release, moment_of) if release else []
    moments = [m for _, cells in columns for cell in cells for w in cell or () for m in w if m]
    try:
        calendar = Calendar([*moments, *filter(None, released)])
    except InputError as error:
        raise InputError(f"{table.sheet.source}: {error}") from None
    plain = [one.value or 0 for one in [*moments, *released] if one and not one.is_clock]
    guess = _reading_of_numbers(table, plain, calendar.has_clock)

    def minutes(column: Constraint, moment: Moment, is_end: bool = False) -> float:
        unit = time_unit_of(column.title) or table.unit
        return calendar.minutes(
            moment if unit or moment.is_clock else guess(moment), unit or 1, is_end
        )

    windows: list[list[tuple[float, float]]] = [[] for _ in table.rows]
    for column, cells in columns:
        for row, own, cell in zip(table.rows, windows, cells, strict=True):
            own.extend(_in_minutes(table, row, cell or (), lambda *a, c=column: minutes(c, *a)))
    found: dict[str, list[Any]] = {"windows": windows}
    if release:
        found["release"] = [one and minutes(release, one) for one in released]
    return found, Clock(calendar.day) if calendar.has_clock else None


def _reading_of_numbers(
    table: OrderTable, values: list[float], has_clock: bool
) -> Callable[[Moment], Moment]:
    """Beside times of day, 0.4, 9 and 930 may each mean some time in the morning."""
    read: Callable[[float], float] = float
    how, top = "minutes since midnight", max(values, default=0)
    if not top or table.unit or not (has_clock or table.is_real_time):
        return lambda moment: moment
    if top <= 1:
        how, read = "parts of a day", lambda value: round(value * DAY * 60) / 60
    elif top <= 24:
        how, read = "hours", lambda value: 60 * value
    elif 600 <= top <= 2400 and all(value % 100 in (0, 15, 30, 45, 59) for value in values):
        how, read = "hours and minutes, such as 930", lambda value: value // 100 * 60 + value % 100
    log.info(f"{table.sheet.source}: plain times are read as {how}, unless their title has a unit.")
    return lambda moment: Moment(read(moment.value or 0))


def _in_minutes(
    table: OrderTable, row: Row, windows: Sequence[Window], minutes: Callable[..., float]
) -> Iterator[tuple[float, float]]:
    for start, end in windows:
        opens = minutes(start) if start else 0.0
        closes = minutes(end, True) if end else math.inf
        if opens == closes == 0:  # how business systems write that there is no window
            continue
        is_undated = all(one is None or (one.is_clock and not one.days) for one in (start, end))
        if is_undated and closes < opens and (closes == 0 or closes + DAY - opens <= DAY / 2):
            closes += DAY
        if closes < opens:
            raise table.sheet.error(row, "the time window ends before it begins.")
        is_next_morning = table.shift and closes < table.shift[0] and opens + DAY < table.shift[1]
        yield (opens + DAY, closes + DAY) if is_undated and is_next_morning else (opens, closes)

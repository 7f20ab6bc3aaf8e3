"""Putting the windows of the orders, the hours of the depots and the shifts on one line of time.

Times come out as minutes since one midnight. A time of day without a date recurs daily, so it is
put on the day on which somebody works then: beside a shift of 22:00-06:00, a window of 02:00-04:00
lies in that night.
"""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...model.labels import is_several
from ...model.problems.clock import DAY, Clock
from ...model.problems.records import Break, Depot, Order, Vehicle
from ..cells.times import Calendar, Moment, WrittenWindow, moment_of, shift_of

NIGHT = DAY / 2
"""A window that ends before it begins runs past midnight, if it is then no longer than this."""
MOST_DAYS = 31
"""A daily window is repeated on at most so many days."""


class Period(NamedTuple):
    opens: float
    closes: float
    is_daily: bool = False  # whether it has no date, and so could be on any day
    is_clock: bool = False

    def later(self, days: int) -> "Period":
        return self._replace(opens=self.opens + days * DAY, closes=self.closes + days * DAY)

    def overlap(self, other: "Period") -> float:
        """The minutes that both have, which are negative if they lie apart."""
        return min(self.closes, other.closes) - max(self.opens, other.opens)

    def within(self, other: "Period") -> "Period":
        return Period(
            max(self.opens, other.opens), min(self.closes, other.closes),
            self.is_daily and other.is_daily, self.is_clock or other.is_clock,
        )  # fmt: skip


ALWAYS = Period(0.0, math.inf, is_daily=True)


class Timed(NamedTuple):
    places: list[Order | Depot]
    vehicles: list[Vehicle]
    clock: Clock | None


def in_minutes(
    places: Sequence[Order | Depot], vehicles: Sequence[Vehicle], shift: WrittenWindow | None,
    clock: Clock | None,
) -> Timed:  # fmt: skip
    """The records with numbers for all their times. `shift` holds beside each vehicle's own.

    A time may be a number of minutes, a `Moment`, or what a user would write, such as "08:30".
    """
    shifts = [shift_of(one.shift) if _is_written(one.shift) else None for one in vehicles]
    rests = [rest for vehicle in vehicles for rest in _breaks_of(vehicle)]
    written = {
        end for place in (*places, *rests) for end in _ends_of(place) if _is_a_written_end(end)
    }
    moments = {end: one for end in written if (one := _moment(end))}
    every = [*moments.values(), *(end for one in [*shifts, shift] for end in one or () if end)]
    if not every:
        return Timed(list(places), list(vehicles), clock)
    line = _Line(Calendar(every, clock and clock.day), moments)
    duties = [line.duty(*pair, shift) for pair in zip(vehicles, shifts, strict=True)]
    duties = line.place(duties, places)
    if line.calendar.has_clock:
        day = line.calendar.day and line.calendar.day - timedelta(line.days_before)
        clock = Clock(day)
    pairs = zip(vehicles, duties, strict=True)
    fleet = [
        vehicle if duty is None else replace(vehicle, shift=duty[:2]) for vehicle, duty in pairs
    ]
    settled = [line.settled(place) for place in places]
    return Timed(settled, [line.with_breaks(vehicle, settled) for vehicle in fleet], clock)


def _breaks_of(vehicle: Vehicle) -> list[Break]:
    """A vehicle's breaks, or none if they are malformed, which the record's own check then says."""
    given: list[Any] = list(vehicle.breaks) if is_several(vehicle.breaks) else [vehicle.breaks]
    return (
        given if all(isinstance(one, Break) and _pairs_of(one) is not None for one in given) else []
    )


def _is_a_written_end(end: Any) -> bool:
    return not (end is None or isinstance(end, float | int | Real)) and isinstance(end, Hashable)


def _is_written(shift: Any) -> bool:
    return any(map(_is_a_written_end, shift if is_several(shift) else [shift]))


def _moment(end: Any) -> Moment | None:
    return end if isinstance(end, Moment) else moment_of(end)


def _pairs_of(place: Order | Depot | Break) -> list[tuple[Any, ...]] | None:
    """A place's windows, or None if they are malformed, which the record's own check then says."""
    pairs = [place.window] if isinstance(place, Depot) else place.windows
    if not is_several(pairs) or not all(is_several(pair) and len(pair) == 2 for pair in pairs):
        return None
    return [tuple(pair) for pair in pairs]


def _ends_of(place: Order | Depot | Break) -> list[Any]:
    ends = [end for pair in _pairs_of(place) or () for end in pair]
    return [*ends, getattr(place, "release", 0)]


def _best_day(period: Period, others: Sequence[Period], days: Iterable[int]) -> Period:
    """A daily period that meets none of the others moves to a day on which it meets one."""
    choices = [period, *map(period.later, days)] if period.is_daily else [period]
    overlaps = [max(one.overlap(other) for other in others) for one in choices]
    return period if overlaps[0] > 0 or max(overlaps) <= 0 else choices[int(np.argmax(overlaps))]


class _Line:
    def __init__(self, calendar: Calendar, moments: dict[Any, Moment]) -> None:
        self.calendar, self.moments = calendar, moments
        self.days_before = 0  # by which the first shift begins before the first date
        self.working: list[Period] = []  # when vehicles are out, if a clock says so
        self.has_nights = False  # whether that is past the first midnight
        self._windows_for = cache(self._windows_for_uncached)

    def duty(
        self, vehicle: Vehicle, own: WrittenWindow | None, common: WrittenWindow | None
    ) -> Period | None:
        """When a vehicle may be out. None if its record has plain numbers that need no change."""
        numbers = self._period(vehicle.shift) if is_several(vehicle.shift) and not own else None
        period = self._shift(own) if own else numbers
        if common is None or period is None:
            return period if own or numbers == ALWAYS else None
        bound = self._shift(common)
        if period == ALWAYS:
            return bound
        period = _best_day(period, [bound], range(1, self._last_day([bound]) + 1))
        return period.within(_best_day(bound, [period], range(1, self._last_day([period]) + 1)))

    def place(self, duties: list[Period | None], places: Sequence[Order | Depot]) -> list[Any]:
        """Choose the days of the shifts that have no date."""
        depots = [one for one in places if isinstance(one, Depot) and _pairs_of(one)]
        hours = [self._period(one.window, may_wrap=True) or ALWAYS for one in depots]
        nights = [one for one in hours if one.is_clock and DAY < one.closes < math.inf]
        distinct = list(dict.fromkeys(one or ALWAYS for one in duties))
        days = range(1, self._last_day(nights) + 1)
        moved = [
            _best_day(one, nights, days) if nights and one.is_clock else one for one in distinct
        ]
        moved = _covering(moved, self._dated_windows(places))
        self.days_before = int(any(one.opens < 0 for one in moved))
        moved = [one if one == ALWAYS else one.later(self.days_before) for one in moved]
        working = [
            one for duty in moved for one in ([duty] if duty != ALWAYS else nights or [duty])
        ]
        working = [
            one._replace(closes=max(DAY, one.opens + NIGHT)) if math.isinf(one.closes) else one
            for one in working
        ]
        self.working = working if any(one.is_clock for one in working) else []
        self.has_nights = any(one.is_clock and one.closes > DAY for one in working)
        new = dict(zip(distinct, moved, strict=True))
        return [one and new[one] for one in duties]

    def settled(self, place: Order | Depot) -> Order | Depot:
        is_usable = all(isinstance(end, Hashable) for end in _ends_of(place))
        if (pairs := _pairs_of(place)) is None or not is_usable:
            return place
        try:
            if isinstance(place, Depot):
                return replace(place, window=self._hours(pairs[0]))
            windows = [window for pair in pairs for window in self._windows_for(pair)]
            return replace(place, windows=windows, release=self._release(place.release, windows))
        except InputError as error:
            raise InputError(f'{type(place).__name__} "{place.id}": {error}') from None

    def with_breaks(self, vehicle: Vehicle, places: Sequence[Order | Depot]) -> Vehicle:
        """A break with no date is owed on each day on which the vehicle can be out at its time."""
        if not (rests := _breaks_of(vehicle)) or (shift := self._period(vehicle.shift)) is None:
            return vehicle
        if math.isinf(shift.closes):
            ends: Any = (
                end for place in places for end in _ends_of(place) if isinstance(end, Real)
            )
            shift = shift._replace(
                closes=max([shift.opens + NIGHT, DAY - 1, *filter(math.isfinite, ends)])
            )
        found = [one for rest in rests for one in self._on_each_day(rest, shift)]
        if not any(rest.always for rest in rests):
            found.sort(
                key=lambda rest: [
                    end for pair in rest.windows for end in pair if isinstance(end, Real)
                ]
            )
        return replace(
            vehicle, breaks=[rest for at, rest in enumerate(found) if rest not in found[:at]]
        )

    def _on_each_day(self, rest: Break, shift: Period) -> list[Break]:
        periods = [self._period(pair, may_wrap=True) for pair in rest.windows]
        if not (usable := [one for one in periods if one]) or len(usable) < len(periods):
            return [rest]
        days = [self.days_before]
        if all(one.is_daily and one.is_clock for one in usable):
            span = Period(usable[0].opens, usable[-1].closes)
            meets = [
                day
                for day in range(self._last_day([shift]) + 1)
                if span.later(day).overlap(shift) >= 0
            ]
            days = meets or [int(shift.opens // DAY)]
        return [replace(rest, windows=[one.later(day)[:2] for one in usable]) for day in days]

    @staticmethod
    def _last_day(periods: Sequence[Period]) -> int:
        ends = [one.closes if one.closes < math.inf else one.opens for one in periods]
        return min(int(max(ends, default=0) // DAY), MOST_DAYS)

    def _shift(self, window: WrittenWindow) -> Period:
        period = self._period(window, may_wrap=True)
        assert period is not None
        if period.closes == period.opens and period.is_clock and period.is_daily:
            return period._replace(closes=period.closes + DAY)
        if period.closes <= period.opens:
            raise InputError("a shift ends before it begins. Write it as 09:00-17:00.")
        return period

    def _period(self, pair: Any, may_wrap: bool = False) -> Period | None:
        """The period between two ends, or None if one of them is no time."""
        ends = [end if isinstance(end, Moment) else self.moments.get(end, end) for end in pair]
        if len(ends) != 2 or not all(end is None or isinstance(end, Moment | Real) for end in ends):
            return None
        moments = [end for end in ends if isinstance(end, Moment)]
        days = next((one.days for one in moments if one.days), None)
        is_clock = any(one.is_clock for one in moments)

        def minutes(end: Any, is_end: bool) -> Any:
            if not isinstance(end, Moment):
                return (math.inf if is_end else 0.0) if end is None else end
            return self.calendar.minutes(end._replace(days=end.days or days), is_end)

        opens, closes = minutes(ends[0], False), minutes(ends[1], True)
        is_one_day = is_clock and len({one.days for one in moments} - {None}) <= 1
        if is_one_day and closes < opens:
            if not (may_wrap or closes % DAY == 0 or closes + DAY - opens <= NIGHT):
                raise InputError("the time window ends before it begins.")
            closes += DAY
        return Period(opens, closes, days is None and opens < DAY, is_clock)

    def _dated_windows(self, places: Sequence[Order | Depot]) -> list[Period]:
        if self.calendar.day is None:
            return []
        pairs = [pair for one in places if isinstance(one, Order) for pair in _pairs_of(one) or ()]
        usable = {pair for pair in pairs if all(isinstance(end, Hashable) for end in pair)}
        periods = (self._period(pair, may_wrap=True) for pair in usable)
        return [one for one in periods if one and not one.is_daily]

    def _hours(self, pair: tuple[Any, ...]) -> tuple[Any, ...]:
        """A depot's one window."""
        if (period := self._period(pair, may_wrap=True)) is None:
            return pair
        if not period.is_daily:
            return period.later(self.days_before)[:2]
        if self.has_nights and period.opens == 0 and period.closes >= DAY - 1:
            return ALWAYS[:2]
        days = range(1, self._last_day(self.working) + 1)
        return (_best_day(period, self.working, days) if self.has_nights else period)[:2]

    def _windows_for_uncached(self, pair: tuple[Any, ...]) -> list[tuple[Any, ...]]:
        if (period := self._period(pair, may_wrap=self.has_nights)) is None:
            return [pair]
        if not period.is_daily:
            return [period.later(self.days_before)[:2]]
        if period[:2] == ALWAYS[:2] or (not self.has_nights and self._is_met(period)):
            return [period[:2]]
        met = [(max(one.opens, 0), one.closes) for one in self._daily(period) if self._is_met(one)]
        return list(met) or [period[:2]]

    def _is_met(self, period: Period) -> bool:
        return not self.working or any(period.overlap(duty) >= 0 for duty in self.working)

    def _daily(self, period: Period) -> Iterator[Period]:
        """The period on each day. "After 02:00" and "before 04:00" are meant within a night."""
        is_open_ended = math.isinf(period.closes)
        for day in range(0 if is_open_ended else -1, self._last_day(self.working) + 2):
            opens, closes = period.later(day)[:2]
            if is_open_ended:  # until a night begins in which that time is still to come
                nights = [one for one in self.working if opens + NIGHT < one.opens < opens + DAY]
                starts = [one.opens for one in nights if one.closes > opens + DAY]
                closes = math.nextafter(min(starts, default=opens + DAY), 0)
            elif period.opens == 0:  # from the evening before, if a shift begins then
                starts = [one.opens for one in self.working if one.opens < closes <= one.closes]
                starts += [one.opens for one in self.working if closes - NIGHT < one.opens < closes]
                opens = min([opens, *starts])
            if closes > 0:
                yield Period(opens, closes)

    def _release(self, release: Any, windows: list[tuple[Any, ...]]) -> Any:
        if not isinstance(moment := self.moments.get(release), Moment):
            return release
        time = self.calendar.minutes(moment)
        if moment.days:
            return time + self.days_before * DAY
        if not self.has_nights:
            return time
        # Of its times on each day, the nearest to when the order could first be served counts.
        first_start = min(duty.opens for duty in self.working)
        first_chance = max(first_start, min((opens for opens, _ in windows), default=0))
        times = [time + day * DAY for day in range(self._last_day(self.working) + 1)]
        last_closing = max((closes for _, closes in windows), default=math.inf)
        last_chance = min(last_closing, max(duty.closes for duty in self.working))
        possible = [one for one in times if one <= last_chance] or times[:1]
        return min(possible, key=lambda one: abs(one - first_chance))


def _covering(duties: list[Period], windows: list[Period]) -> list[Period]:
    """Move a daily shift by a day, where more of the dated windows then meet some shift."""
    if not windows:
        return duties
    opens, closes = np.array([window[:2] for window in windows]).T

    def meets(duty: Period) -> Any:
        return (opens <= duty.closes) & (closes >= duty.opens)

    duties, meetings = list(duties), sum(meets(duty).astype(int) for duty in duties)
    for at, duty in enumerate(duties):
        if duty.is_daily and duty.is_clock and not np.all(meetings):
            others = meetings - meets(duty)
            choices = [duty, duty.later(-1), duty.later(1)]
            duties[at] = max(choices, key=lambda one: np.count_nonzero(others + meets(one)))
            meetings = others + meets(duties[at])
    return duties

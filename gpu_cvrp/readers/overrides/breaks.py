"""Breaks as a flag or a cell writes them, such as 11:30-12:30=45."""

from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...model.labels import is_several
from ...model.problems.clock import DAY
from ...model.problems.records import Break
from ..cells.times import Moment, WrittenWindow, length_of, moment_of, windows_of


def break_of(window: WrittenWindow, length: float | None) -> Break | None:
    """A break that begins within a window. With no length it takes the whole window."""
    start, end = window
    if length is not None:
        return Break(length, [window])
    if start is None or end is None or start.value is None or end.value is None:
        return None
    return Break(
        (end.value - start.value) % DAY if start.is_clock else end.value - start.value,
        [(start, start)],
    )


def written_breaks(text: Any, unit: float) -> list[tuple[WrittenWindow, float | None]] | None:
    """The window and any length of each break in a text, or None if it is something else."""
    found = []
    for part in str(text).replace("\n", ";").split(";") if isinstance(text, str) else [text]:
        times, has_length, length = part.partition("=") if isinstance(part, str) else (part, "", "")
        moment: Moment | None = moment_of(times, dots=True)
        windows = [(moment, moment)] if moment else windows_of(times)
        minutes = length_of(length, unit) if has_length else None
        if not windows or (has_length and minutes is None):
            return None
        found += [(window, minutes) for window in windows]
    return found


def flagged_breaks(given: Any, unit: float, in_minutes: Any) -> Sequence[Break]:
    """The breaks of --break. `in_minutes` reads the plain numbers of a window."""
    found = []
    for text in given if is_several(given) else [given]:
        if isinstance(text, Break):
            found.append(text)
            continue
        written = written_breaks(text, unit) or [((None, None), None)]
        own = [break_of(in_minutes(window), length) for window, length in written]
        if not all(rest and rest.duration > 0 for rest in own):
            raise InputError(
                f'--break "{str(text)[:40]}" is not a window for its start and a length, '
                "such as 11:30-12:30=45."
            )
        found += filter(None, own)
    return found

"""When a route is where. Its vehicle leaves as late as it can without coming back later."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..amounts import exceeds
from ..problems.duties import Pause, Visit
from ..problems.records import Break, Window
from .breaks import earliest_pauses, free_before, latest_ends

Choice = tuple[float, float, float, tuple[int, ...]]
"""One way to meet the windows and to place the breaks so far.

It has the earliest finish, the latest start, the time at work or on a break, and for each break
that is taken the index of the task that follows it.
"""


class Task(NamedTuple):
    """What an activity asks of the timetable."""

    travel: float  # to get there
    windows: Sequence[Window]
    service: float
    release: float = 0.0  # the vehicle may not leave before this time
    barred: Collection[int] = ()  # the breaks for which too much is on board on the way there


class Timetable(NamedTuple):
    visits: list[Visit]
    pauses: list[Pause]  # none if the breaks do not fit


def timetable(
    tasks: Sequence[Task], breaks: Sequence[Break], minds_duration: bool, has_morning: bool
) -> Timetable:
    """A visit for each task, of which the first is the route's start.

    `has_morning` is False where nothing says when the day begins. A vehicle that need not wait
    then leaves as late as its windows allow, and not at midnight.
    """
    earliest, choices = tasks[0].windows[0][0], _choices(tasks, breaks)
    if not choices:
        if breaks:
            return timetable(tasks, (), minds_duration, has_morning)
        return _walk(tasks, earliest, (), ())

    def badness(choice: Choice) -> tuple[float, ...]:
        duration = max(choice[2], choice[0] - choice[1])
        return (duration, choice[0]) if minds_duration else (choice[0], duration)

    ready, latest, busy, legs = min(choices, key=badness)
    earliest = max(earliest, free_before(breaks)[legs.count(0)])
    is_free = not has_morning and not exceeds(ready - earliest, busy) and latest < math.inf
    return _walk(
        tasks, max(earliest, latest if is_free else min(latest, ready - busy)), breaks, legs
    )


def _walk(
    tasks: Sequence[Task], clock: float, breaks: Sequence[Break], legs: Sequence[int]
) -> Timetable:
    visits, pauses = [], earliest_pauses(breaks[: legs.count(0)], 0, 0.0, 0.0)
    for at, (travel, windows, service, release, _) in enumerate(tasks):
        arrival = clock + travel
        if at and at in legs:
            pauses += earliest_pauses(breaks[len(pauses) :][: legs.count(at)], at, clock, travel)
            arrival = pauses[-1].ends + travel - pauses[-1].driven
        index = next((k for k, (_, end) in enumerate(windows) if not exceeds(arrival, end)), None)
        begins = arrival if index is None else max(arrival, windows[index][0])
        clock = max(begins + service, release)
        visits.append(Visit(arrival, max(begins, release - service) - arrival, clock, index))
    return Timetable(
        visits, pauses + earliest_pauses(breaks[len(pauses) :], len(tasks), clock, 0.0)
    )


def _choices(tasks: Sequence[Task], breaks: Sequence[Break]) -> list[Choice]:
    """The ways to keep all windows and breaks, but for those that another beats throughout."""
    opens = tasks[0].windows[0][0]
    choices: list[Choice] = [
        (max(opens, free), math.inf, 0.0, (0,) * taken)
        for taken, free in enumerate(free_before(breaks))
    ]
    for at, task in enumerate(tasks):
        travel, windows, service, release, _ = task
        arrivals = [
            (ready + travel, latest, busy + travel, legs) for ready, latest, busy, legs in choices
        ]
        if at and breaks:
            arrivals += [
                one
                for choice in choices
                for one in _resting(choice, choice[0] + travel, task, at, breaks)
            ]
        choices = [
            (
                max(max(ready, opens) + service, release),
                min(latest, closes - busy),
                busy + service,
                legs,
            )
            for ready, latest, busy, legs in arrivals
            for opens, closes in windows
            if ready < math.inf and not exceeds(ready, closes)
        ]
        choices = _unbeaten(choices) if len(choices) > 1 else choices
    ends = latest_ends(breaks)
    return [
        (ready, min(latest, ends[len(legs)] - busy), busy, legs)
        for ready, latest, busy, legs in choices
        if not exceeds(ready, ends[len(legs)])
    ]


def _resting(
    choice: Choice, arrival: float, task: Task, at: int, breaks: Sequence[Break]
) -> Iterator[Choice]:
    """The arrivals at a task after one or more breaks on the way.

    The choice holds the end of the last stop or break. Without another, `arrival` is the earliest.
    """
    ready, latest, busy, legs = choice
    if len(legs) == len(breaks) or len(legs) in task.barred:
        return
    rest = breaks[len(legs)]
    for opens, closes in rest.windows:
        if not exceeds(ready, closes):
            over = max(ready, opens) + rest.duration
            later = max(arrival + rest.duration, over)
            after = over, min(latest, closes - busy), busy + rest.duration, (*legs, at)
            yield later, after[1], after[2] + task.travel, after[3]
            yield from _resting(after, later, task, at, breaks)


def _unbeaten(choices: list[Choice]) -> list[Choice]:
    """Only choices with the same breaks on the route are alike enough to compare."""
    kept: dict[tuple[int, int], list[Choice]] = defaultdict(list)
    for choice in sorted(choices, key=lambda one: (round(one[0], 9), -one[1])):
        alike = kept[len(choice[3]), choice[3].count(0)]
        if not alike or choice[1] > alike[-1][1]:
            alike.append(choice)
    return [choice for alike in kept.values() for choice in alike]

"""Following one route of an earlier plan up to now, although some of its stops may be gone.

The vehicle keeps the times of that plan as far as its next stop that is left, so it is never
taken to be nearer than it can be.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..amounts import exceeds
from ..problems.duties import Past
from ..problems.problem import Problem
from .driven import Driven, as_driven
from .given import GivenBreak, GivenRoute, GivenTimes
from .past import past_of
from .route_schedule import RouteSchedule


class Course(NamedTuple):
    """An earlier route beside what is left of it today."""

    given: GivenRoute
    known: dict[int, int]  # the place of each stop that the problem has, by the stop's index
    trips: list[range]  # the indices of its stops between the depots
    kept: list[int]  # the indices of the stops that are left
    places: list[int]  # of those stops
    times: GivenTimes  # of those stops
    schedule: RouteSchedule | None = None
    driven: Driven | None = None
    past: Past | None = None

    def followed(self, schedule: RouteSchedule, now: float | None) -> "Course":
        """The course with the schedule of its places, and with what it has done by now."""
        if now is None:
            return self._replace(schedule=schedule)
        driven = as_driven(schedule, self.times, now, len(self.kept) == len(self.given.stops))
        return self._replace(schedule=schedule, driven=driven, past=past_of(schedule, driven, now))


def course_of(
    problem: Problem, given: GivenRoute, known: dict[int, int], now: float | None
) -> Course:
    is_depot, times, end = problem.places.is_depot, given.times, len(given.stops)
    reloads = [index for index, place in known.items() if is_depot[place]]
    trips = [range(a + 1, b) for a, b in pairwise([-1, *reloads, end])]
    arrivals = dict(enumerate([*times.arrivals, times.returns]))
    departures = dict(enumerate([times.leaves, *times.departures], -1))

    def next_depot(indices: Sequence[int]) -> int:
        """Of the depots around trips that are gone, the first that the vehicle has not left."""
        for index in indices[:-1]:
            if now is not None and (time := departures[index]) is not None and time >= now:
                # What it was loading there is of no use, so its next trip has not begun.
                departures[index] = now + problem.places.service[problem.depots].max() + 1
                return index
        return indices[-1]

    visited, depots = list[int](), list[int]()
    for trip in trips:
        depots.append(trip.start - 1)
        if orders := [index for index in trip if index in known]:
            visited, depots = [*visited, next_depot(depots), *orders], []
    start, *kept = visited or [-1]
    if departures[start] is None and kept and kept[0] != start + 1:
        departures[start] = arrivals[start + 1]
    gone = [(arrivals[index], departures[index]) for index in range(end) if index not in known]
    own = GivenTimes(
        leaves=departures[start],
        arrivals=[arrivals[index] for index in kept],
        departures=[departures[index] for index in kept],
        breaks=[one for one in times.breaks if not any(_is_during(one, *stay) for stay in gone)],
        returns=arrivals.get(next_depot([*depots, end])),
    )
    return Course(given, known, trips, kept, [known[index] for index in kept], own)


def _is_during(rest: GivenBreak, arrival: float | None, departure: float | None) -> bool:
    if arrival is None or departure is None:
        return False
    return rest.begins < departure and arrival < (rest.ends or rest.begins)


def stop_to_pass(course: Course, now: float, locked: Collection[int]) -> int | None:
    """The place that the vehicle is driving to, if the goods to be collected there cannot fit."""
    schedule, past = course.schedule, course.past
    if schedule is None or past is None or past.visits[-1].arrival < now:
        return None
    place, done = past.places[-1], len(past.places)
    if place in locked or not schedule.problem.collected[place].any():
        return None
    rooms = enumerate(schedule.vehicle.capacity)
    is_over = any(exceeds(schedule.aboard(load)[done], room) for load, room in rooms)
    return place if is_over else None

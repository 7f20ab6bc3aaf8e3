"""What a route of an earlier plan has done by now."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..amounts import exceeds
from ..problems.duties import Past, Pause, Visit
from ..problems.records import Break
from .assignment import GivenTimes
from .route_schedule import RouteSchedule
from .timetable import Task, Timetable, timetable

FINE_PRECISION = 1e-5
"""Plans give times of day to the minute, and other times to six decimals."""


def past_of(route: RouteSchedule, given: GivenTimes | None, now: float) -> Past | None:
    """All that has begun is fixed, with the stop that the vehicle is driving to. None if nothing
    has.
    """
    (visits, pauses), is_depot = _as_planned(route, given), route.problem.places.is_depot
    if visits[0].arrival >= now:
        return None
    end = len(visits) - 1
    ahead = next((at for at in range(1, end) if visits[at].departure >= now), end)
    is_loading = ahead < end and visits[ahead].arrival + visits[ahead].wait < now
    done, next_depot, free_at = ahead, None, 0.0
    if ahead == end:
        done, next_depot = end - 1, route.vehicle_type.end
        if next_depot is None:  # it stands at its last stop
            free_at = max([now, *(pause.ends for pause in pauses if pause.begins < now)])
    elif is_depot[route.places[ahead]]:
        done, next_depot = (ahead + 1, None) if is_loading else (ahead - 1, route.places[ahead])
    free_at = max(free_at, visits[done].departure)
    trip_end = next(
        at for at in range(done + 1, end + 1) if at == end or is_depot[route.places[at]]
    )
    delivery = route.problem.orders.delivery
    taken = [one for one in pauses if one.before <= done or one.begins < free_at]
    return Past(
        tuple(route.places[1 : done + 1]),
        tuple(one._replace(window=0) for one in visits[: done + 1]),
        tuple(one for one in taken if one.before <= done), next_depot, free_at,
        tuple(_breaks_due(route.vehicle.breaks, pauses, len(taken), free_at, now)),
        frozenset(place for place in route.places[done + 1 : trip_end] if delivery[place].any()),
    )  # fmt: skip


def _breaks_due(
    breaks: Sequence[Break], pauses: list[Pause], taken: int, free_at: float, now: float
) -> Iterator[Break]:
    """A break that has begun keeps its time. One whose window has passed cannot be made up for."""
    for at, rest in enumerate(breaks[taken:], taken):
        earliest = max(free_at, now)
        windows = [
            (max(opens, earliest), closes)
            for opens, closes in rest.windows
            if not exceeds(earliest, closes)
        ]
        if pauses and pauses[at].begins < now:
            windows = [(pauses[at].begins, pauses[at].begins)]
        if windows:
            yield replace(rest, windows=tuple(windows))


def _as_planned(route: RouteSchedule, given: GivenTimes | None) -> Timetable:
    """The route's own timetable if that is what the plan has rounded, and otherwise the plan's."""
    own, precision = route.timetable, 1 if route.problem.clock else FINE_PRECISION
    if given is None:
        return own
    stated = [given.leaves, *given.arrivals, *given.departures, *given.breaks]
    inner = own.visits[1:-1]
    worked_out = [own.visits[0].departure, *(one.arrival for one in inner)]
    worked_out += [*(one.departure for one in inner), *(one.begins for one in route.pauses)]
    pairs = zip(stated, [*worked_out, *[math.inf] * len(given.breaks)], strict=False)
    if all(time is None or abs(time - exact) <= precision for time, exact in pairs):
        return own
    visits = list(_stated_visits(route, given))
    return Timetable(visits, _pauses_between(route, visits, given.breaks, precision))


def _stated_visits(route: RouteSchedule, given: GivenTimes) -> Iterator[Visit]:
    """A time that the plan leaves out follows from the one before it."""
    tasks, clock = route.tasks(), given.leaves
    if clock is None and given.arrivals[0] is not None:
        clock = given.arrivals[0] - tasks[1].travel
    clock = route.visits[0].departure if clock is None else clock
    yield Visit(clock - tasks[0].service, 0.0, clock, 0)
    stated = zip(tasks[1:], [*given.arrivals, None], [*given.departures, None], strict=True)
    for task, arrival, departure in stated:
        if arrival is None:
            arrival = min(clock + task.travel, math.inf if departure is None else departure)
        opens = next((opens for opens, closes in task.windows if arrival <= closes), arrival)
        clock = (
            max(max(arrival, opens) + task.service, task.release)
            if departure is None
            else departure
        )
        yield Visit(arrival, max(clock - task.service - arrival, 0), clock, 0)


def _pauses_between(
    route: RouteSchedule, visits: list[Visit], stated: Sequence[float], precision: float
) -> list[Pause]:
    """The breaks at the times that the plan states, or else wherever its visits leave room."""
    breaks, times = list(route.vehicle.breaks), list(stated)
    for at, rest in enumerate(breaks):
        if times and any(opens - precision <= times[0] <= closes for opens, closes in rest.windows):
            breaks[at] = replace(rest, windows=((times[0], times.pop(0) + precision),))
    begins = [visit.arrival + visit.wait for visit in visits]
    tasks = [
        Task(0.0, [(begin, begin + precision)], max(visit.departure - begin - precision, 0))
        for begin, visit in zip(begins, visits, strict=True)
    ]
    for at in range(1, len(tasks)) if not stated else ():
        gap = begins[at] - visits[at - 1].departure
        tasks[at] = tasks[at]._replace(travel=max(min(route.travel_times[at], gap), 0))
    tasks[-1] = tasks[-1]._replace(windows=[(begins[-1], math.inf)])
    pauses = timetable(tasks, breaks, False, True).pauses
    return [
        one._replace(rest=rest) for one, rest in zip(pauses, route.vehicle.breaks, strict=False)
    ]

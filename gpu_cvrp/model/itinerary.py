"""Following one rich route: its legs, times, loads and cost, and the rules it breaks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from typing import Any, NamedTuple

import numpy as np

from .amounts import exceeds, name_some, plain
from .instance import Instance
from .terms import Kind, Terms
from .timetable import Call, Duty, timetable


class Fault(NamedTuple):
    stop: int  # its place in the route
    text: str  # follows "route 3"


@dataclass
class Itinerary:
    kind: Kind
    path: list[int | None]  # rows, with the start and the end
    legs: list[float]
    travels: list[float]
    calls: list[Call]  # along the path
    aboard: Any  # [stop of the path, load]: on leaving it
    faults: list[Fault] = field(default_factory=list)

    @property
    def duration(self) -> float:
        return self.calls[-1].departure - self.calls[0].arrival

    @property
    def cost(self) -> float:
        vehicle, distance, travel = self.kind.vehicle, math.fsum(self.legs), math.fsum(self.travels)
        if math.isinf(distance + travel):
            return math.inf
        paid_for_time = (
            vehicle.cost_per_time * self.duration + vehicle.cost_per_travel_time * travel
        )
        return vehicle.fixed_cost + vehicle.cost_per_distance * distance + paid_for_time


def terms_of(instance: Instance) -> Terms:
    assert instance._terms is not None, "only a rich problem has them"
    return instance._terms


def travel_times(instance: Instance, origins: Any, destinations: Any) -> Any:
    """Between rows, which broadcast."""
    terms = terms_of(instance)
    if terms.durations is None:
        return instance.distances(origins, destinations) * (terms.pace or 1.0)
    return np.where(np.equal(origins, destinations), 0.0, terms.durations[origins, destinations])


def follow(instance: Instance, route: Sequence[int], kind_index: int) -> Itinerary:
    terms = terms_of(instance)
    kind, vehicle = terms.kinds[kind_index], terms.kinds[kind_index].vehicle
    # An open end stands where its neighbour does.
    first = route[0] if kind.start is None else kind.start
    rows = np.array([first, *route, route[-1] if kind.end is None else kind.end])
    legs = instance.distances(rows[:-1], rows[1:]).tolist()
    travels = [leg * (terms.pace or 1.0) for leg in legs]
    if terms.durations is not None:
        travels = travel_times(instance, rows[:-1], rows[1:]).tolist()

    duties = [Duty(0.0, [kind.leaves], kind.loading)]
    duties += [
        Duty(time, terms.windows(row), terms.places[row].service)
        for time, row in zip(travels, route, strict=False)
    ]
    duties.append(Duty(travels[-1], [kind.returns], 0.0))
    aboard = np.zeros((len(rows), len(terms.load_names)))
    for is_depot, stretch in groupby(range(len(route)), lambda at: terms.is_depot(route[at])):
        if not is_depot:
            places = list(stretch)
            trip, start = [route[at] for at in places], places[0]
            duties[start] = duties[start]._replace(
                release=max(terms.order(r).release for r in trip)
            )
            to_deliver, to_collect = terms.goods[:, trip]
            aboard[start : start + len(trip)] = to_deliver[::-1].cumsum(0)[::-1]
            aboard[start + 1 : start + len(trip) + 1] += to_collect.cumsum(0)
    minds_duration = vehicle.cost_per_time > 0 or vehicle.max_duration < math.inf
    calls = timetable(duties, minds_duration, terms.clock is None or kind.leaves[0] > 0)
    found = Itinerary(kind, [kind.start, *route, kind.end], legs, travels, calls, aboard)
    names = [f'"{instance.ids[row]}"' for row in rows]
    for check in (_forbidden, _barred, _overloaded, _late, _over_limits):
        for at, text in check(terms, found, names):
            found.faults.append(Fault(min(max(at - 1, 0), len(route) - 1), text))
    return found


Faults = Iterator[tuple[int, str]]
"""By places in the path."""


def _forbidden(terms: Terms, trip: Itinerary, names: list[str]) -> Faults:
    for at, pair in enumerate(zip(trip.legs, trip.travels, strict=True)):
        if math.inf in pair:
            yield at + 1, f"uses the forbidden arc from {names[at]} to {names[at + 1]}"


def _barred(terms: Terms, trip: Itinerary, names: list[str]) -> Faults:
    vehicle = trip.kind.vehicle
    for at, row in enumerate(trip.path[1:-1], 1):
        assert row is not None
        if terms.is_depot(row):
            if row not in trip.kind.reloads:
                yield at, f'reloads at {names[at]}, where "{vehicle.name}" may not'
        elif lacking := sorted(map(str, set(terms.order(row).skills) - set(vehicle.skills))):
            yield (
                at,
                f'visits {names[at]}, but "{vehicle.name}" lacks the skill {name_some(lacking)}',
            )


def _overloaded(terms: Terms, trip: Itinerary, names: list[str]) -> Faults:
    for load, (name, room) in enumerate(
        zip(terms.load_names, trip.kind.vehicle.capacity, strict=True)
    ):
        at = int(trip.aboard[:, load].argmax())
        if exceeds(most := trip.aboard[at, load], room):
            what = f" of {name}" if len(terms.load_names) > 1 else ""
            is_loading = (row := trip.path[at]) is None or terms.is_depot(row)
            where = f"to {names[at + 1]}" if is_loading else f"from {names[at]}"
            yield (
                at + is_loading,
                f"carries {plain(most)}{what} {where}, over the capacity of {plain(room)}",
            )


def _late(terms: Terms, trip: Itinerary, names: list[str]) -> Faults:
    """Only the first, which may be the cause of the others."""
    for at, (row, call) in enumerate(zip(trip.path, trip.calls, strict=True)):
        if call.window is None:
            closes = (trip.kind.returns if at else trip.kind.leaves)[1]
            verb = "ends" if at else "begins"
            if row is not None and 0 < at < len(trip.path) - 1:
                closes, verb = terms.windows(row)[-1][1], "arrives"
            times = terms.shown(call.arrival, in_full=True), terms.shown(closes, in_full=True)
            yield at, "{} at {} at {}, after the latest time of {}".format(verb, names[at], *times)
            return


def _over_limits(terms: Terms, trip: Itinerary, names: list[str]) -> Faults:
    vehicle, inner = trip.kind.vehicle, trip.path[1:-1]
    reloads = [row is not None and terms.is_depot(row) for row in inner]
    for what, limit, totals in (
        ("a distance of", vehicle.max_distance, accumulate(trip.legs)),
        ("a travel time of", vehicle.max_travel_time, accumulate(trip.travels)),
        ("a number of stops of", vehicle.max_stops, accumulate(int(not one) for one in reloads)),
        ("a number of reloads of", vehicle.max_reloads, accumulate(map(int, reloads))),
    ):
        running = list(totals)
        if exceeds(running[-1], limit):
            at = next(k for k, total in enumerate(running, 1) if exceeds(total, limit))
            yield (
                at,
                f"has {what} {running[-1]:.10g}, and passes its limit of {plain(limit)} at "
                f"{names[at]}",
            )
    due = trip.calls[0].arrival + vehicle.max_duration
    for at, call in enumerate(trip.calls):
        if exceeds(call.departure, due):
            limit = plain(vehicle.max_duration)
            yield at, f"takes {trip.duration:.10g}, and passes its limit of {limit} at {names[at]}"
            return

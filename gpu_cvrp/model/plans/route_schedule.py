"""One route's legs, times, loads and cost. Each is worked out only if it is asked for."""

import math
import operator
from collections import defaultdict
from functools import cached_property
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from ..amounts import exceeds, plain
from ..problems.duties import Leftover, Past, Pause, Visit
from ..problems.places import Activity, ActivityType
from ..problems.problem import Problem
from ..problems.profile import Profile
from ..problems.records import Break
from .route import Route, Routes
from .timetable import Task, Timetable, timetable


class Violation(NamedTuple):
    at: int  # the index of an activity
    text: str  # which follows the words "route 3"


class RouteSchedule:
    """A route's times, loads and cost. Each list has an entry for each activity, ends included.

    An open start or end lies at the place of its neighbour.
    """

    def __init__(
        self, problem: Problem, route: Route, places: list[int], legs: list[float],
        travel_times: list[float],
    ) -> None:  # fmt: skip
        self.problem, self.route, self.places = problem, route, places
        self.vehicle_type = problem.vehicle_types[route.vehicle_type]
        self.vehicle = self.vehicle_type.vehicle
        self.legs, self.travel_times = legs, travel_times  # of the way to each activity
        self.distance, self.travel_time = math.fsum(legs), math.fsum(travel_times)

    @property
    def activities(self) -> list[Activity]:
        start = Activity(ActivityType.START, self.places[0])
        return [start, *self.route.stops, Activity(ActivityType.END, self.places[-1])]

    def name_at(self, at: int) -> str:
        return f'"{self.problem.ids[self.places[at]]}"'

    @property
    def shown(self) -> range:
        """The indices of the activities without an open start or end, which a driver never sees."""
        start, end = self.vehicle_type.start, self.vehicle_type.end
        return range(start is None, len(self.places) - (end is None))

    @property
    def path(self) -> list[int]:
        """The places of those activities."""
        return self.places[self.shown.start : self.shown.stop]

    @property
    def trips(self) -> list[list[int]]:
        """The places of the orders that are served between one loading and the next."""
        trips: list[list[int]] = [[]]
        for activity_type, place in self.route.stops:
            if activity_type is ActivityType.RELOAD:
                trips.append([])
            else:
                trips[-1].append(place)
        return trips

    def start_of_trip(self, at: int) -> int:
        """The index of the start or the reload with which an activity's trip begins."""
        stops = self.route.stops
        return next((k for k in range(at, 0, -1) if stops[k - 1].type is ActivityType.RELOAD), 0)

    def end_of_trip(self, at: int) -> int:
        """The index of the first reload after an activity, or else of the end."""
        later = enumerate(self.route.stops[at:], at + 1)
        reloads = (k for k, stop in later if stop.type is ActivityType.RELOAD)
        return next(reloads, len(self.places) - 1)

    @cached_property
    def leftovers(self) -> list[Leftover]:
        """The goods that it carries and does not deliver, be their orders cancelled or unserved."""
        past, duty = self.past, self.vehicle_type.duty
        if past is None or duty is None:
            return list(self.route.leftovers)
        known = [one for one in duty.leftovers if one.since is not None]
        return known + self.goods_of(past.aboard, len(past.places))

    def goods_of(self, loaded: frozenset[int], at: int) -> list[Leftover]:
        """The goods of the orders that were loaded for an activity's trip, and are not served."""
        places, since = sorted(loaded.difference(self.places)), self.start_of_trip(at)
        return [
            Leftover(self.problem.ids[place], tuple(amounts), since)
            for place, amounts in zip(
                places, self.problem.orders.delivery[places].tolist(), strict=True
            )
        ]

    def aboard(self, load: int) -> list[float]:
        """The amount of one load on board as the vehicle leaves each activity."""
        problem, amounts = self.problem, list[float]()
        for trip in self.trips:
            delivery, pickup = problem.orders.delivery[trip, load], problem.taken_aboard[trip, load]
            to_deliver = reversed(list(accumulate(delivery[::-1].tolist(), initial=0.0)))
            amounts += map(operator.add, to_deliver, accumulate(pickup.tolist(), initial=0.0))
        carried = defaultdict[int, float](float)
        for leftover in self.leftovers:
            carried[leftover.since or 0] += leftover.amounts[load]
        for since, amount in carried.items():
            for at in range(since, self.end_of_trip(since)):
                amounts[at] += amount
        if problem.shipments or self.leftovers:  # whose amounts may leave some noise
            amounts = [round(amount, 9) + 0.0 for amount in amounts]
        return [*amounts, 0.0]

    @property
    def load(self) -> float:
        """The sum of the deliveries of the first load, those of shipments included."""
        return plain(math.fsum(self.problem.delivered[self.places[1:-1], 0].tolist()))

    @property
    def metres(self) -> list[float]:
        """The legs that the vehicle's range limits. They differ where the legs are costs."""
        if (matrix := self.vehicle_type.profile.metres) is None:
            return self.legs
        return [0.0, *(0.0 if a == b else matrix.item(a, b) for a, b in pairwise(self.places))]

    @cached_property
    def services(self) -> list[float]:
        """The time of service or of loading."""
        inner = self.vehicle_type.times.service[self.places[1:-1]].tolist()
        return [self.vehicle_type.loading_time, *inner, 0.0]

    @cached_property
    def setups(self) -> list[float]:
        """The time of setting up, which is spent only on coming to another address."""
        setups = [0.0, *self.vehicle_type.times.setup[self.places[1:-1]].tolist(), 0.0]
        if any(setups):
            addresses = [self.problem.addresses[place] for place in self.places]
            for at in range(self.shown.start + 1, len(setups)):
                setups[at] *= addresses[at] != addresses[at - 1]
        return setups

    @property
    def work(self) -> float:
        """The time of setup and service at the customers."""
        times = zip(self.activities, self.services, self.setups, strict=True)
        return math.fsum(sum(own) for activity, *own in times if activity.type.is_at_a_customer)

    @cached_property
    def past(self) -> Past | None:
        """Its vehicle's past, unless the route departs from that."""
        past = self.vehicle_type.past
        return (
            past if past and tuple(self.route.places[: len(past.places)]) == past.places else None
        )

    @property
    def breaks(self) -> tuple[Break, ...]:
        """The breaks that its timetable must place."""
        return self.past.breaks if self.past else tuple(self.vehicle.breaks)

    def tasks(self) -> list[Task]:
        problem, vehicle_type = self.problem, self.vehicle_type
        windows = [problem.places.windows[place] for place in self.places]
        windows[0], windows[-1] = (vehicle_type.start_window,), (vehicle_type.end_window,)
        tasks = list(
            map(Task, self.travel_times, windows, map(operator.add, self.services, self.setups))
        )
        loading = 0
        for trip in self.trips:
            release = max(problem.orders.release[trip].tolist(), default=0.0)
            release = max(
                release, 0 if problem.now is None else problem.now + self.services[loading]
            )
            tasks[loading] = tasks[loading]._replace(release=release)
            loading += 1 + len(trip)
        if any(min(rest.max_load) < math.inf for rest in self.breaks):
            loads = zip(*map(self.aboard, range(len(problem.load_names))), strict=True)
            for at, aboard in zip(range(1, len(tasks)), loads, strict=False):
                rests = enumerate(self.breaks)
                barred = [k for k, rest in rests if any(map(exceeds, aboard, rest.max_load))]
                tasks[at] = tasks[at]._replace(barred=barred)
        return tasks

    @cached_property
    def timetable(self) -> Timetable:
        vehicle, past, tasks = self.vehicle, self.past, self.tasks()
        minds_duration = vehicle.cost_per_time > 0 or vehicle.max_duration < math.inf
        if past is None:
            has_morning = self.problem.clock is None or self.vehicle_type.start_window[0] > 0
            return timetable(tasks, self.breaks, minds_duration, has_morning)
        done = len(past.places)
        goes_on = done + 1 in self.shown
        leaves = past.free_at if goes_on else past.visits[-1].departure
        tasks[: done + 1] = [Task(0.0, [(leaves, leaves)], 0.0)]
        (_, first, *later), pauses = timetable(tasks, self.breaks, minds_duration, True)
        if past.reached is not None and later:
            first = first._replace(
                arrival=past.reached, wait=first.wait + first.arrival - past.reached
            )
        # A break at the last stop of an open route lies after that route, unless it goes on.
        taken = [
            one._replace(before=one.before + (one.before > done and not goes_on))
            for one in past.pauses
        ]
        pauses = [pause._replace(before=pause.before + done) for pause in pauses]
        return Timetable([*past.visits, first, *later], [*taken, *pauses])

    @property
    def visits(self) -> list[Visit]:
        return self.timetable.visits

    @property
    def pauses(self) -> list[Pause]:
        """The breaks between its start and its end."""
        pauses = self.timetable.pauses if self.vehicle.breaks else []
        return [pause for pause in pauses if 0 < pause.before < len(self.places)]

    @property
    def misses_breaks(self) -> bool:
        taken = len(self.past.pauses) if self.past else 0
        return bool(self.breaks) and len(self.timetable.pauses) == taken

    @property
    def duration(self) -> float:
        return self.visits[-1].departure - self.visits[0].arrival

    @property
    def length(self) -> float:
        """The distance and the service times together, as a length limit counts them."""
        return self.distance + math.fsum(self.problem.places.service[self.places[1:-1]].tolist())

    @property
    def cost(self) -> float:
        vehicle = self.vehicle
        if math.isinf(self.distance + self.travel_time):
            return math.inf
        for_time = vehicle.cost_per_time and vehicle.cost_per_time * self.duration
        for_time += vehicle.cost_per_travel_time * self.travel_time
        for_time += vehicle.cost_per_service_time and vehicle.cost_per_service_time * self.work
        return vehicle.fixed_cost + vehicle.cost_per_distance * self.distance + for_time

    @property
    def change_cost(self) -> float:
        """What it counts in the search that other vehicles' regular customers are on this route."""
        usual, entry = self.problem.usual_vehicles, self.vehicle_type.entry
        others = (usual[at] for at in self.places[1:-1] if at in usual) if usual else ()
        return math.fsum(cost for own, cost in others if own != entry)


def route_schedules(problem: Problem, routes: Routes) -> list[RouteSchedule]:
    """The schedules of routes that have stops. All legs of one profile are measured at once."""
    by_profile: dict[Profile, dict[int, list[int]]] = defaultdict(dict)
    for number, route in enumerate(routes):
        vehicle_type, places = problem.vehicle_types[route.vehicle_type], route.places
        start = places[0] if vehicle_type.start is None else vehicle_type.start
        end = places[-1] if vehicle_type.end is None else vehicle_type.end
        by_profile[vehicle_type.profile][number] = [start, *places, end]
    found = {}
    for profile, paths in by_profile.items():
        destinations = np.fromiter(chain(*paths.values()), int)
        starts = np.cumsum([0, *map(len, paths.values())])
        origins = np.roll(destinations, 1)
        origins[starts[:-1]] = destinations[starts[:-1]]
        legs = profile.distances(origins, destinations).tolist()
        times = profile.travel_times(origins, destinations).tolist() if profile.pace else legs
        spans = pairwise(starts.tolist())
        for (number, path), (start, stop) in zip(paths.items(), spans, strict=True):
            found[number] = RouteSchedule(
                problem, routes[number], path, legs[start:stop], times[start:stop]
            )
    return [found[number] for number in range(len(routes))]

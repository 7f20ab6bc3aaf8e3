"""The one description of a routing problem, which every reader returns."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ..amounts import name_some, plain
from . import metrics
from .clock import Clock
from .duties import Duty, Past
from .metrics import Floats
from .origin import Origin
from .places import Activity, ActivityType, Orders, Pair, Places, TaskTimes
from .profile import Profile
from .records import ALWAYS, Vehicle, Window


class VehicleType(NamedTuple):
    """An entry of the fleet at one depot. An entry that may start anywhere gives one for each."""

    entry: int  # its index in the fleet
    vehicle: Vehicle
    profile: Profile
    start: int | None  # a place, or None if the route begins at its first order
    end: int | None
    reload_depots: frozenset[int]
    start_window: Window  # when loading may begin
    end_window: Window
    loading_time: float
    times: TaskTimes
    duty: Duty | None

    @property
    def past(self) -> Past | None:
        return self.duty.past if self.duty else None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """Places, orders, vehicles and travel, in the user's own units, order and ids.

    `classic_problem` makes one from arrays, and `with_records` from orders, depots and vehicles.
    """

    name: str
    places: Places
    orders: Orders
    fleet: tuple[Vehicle, ...]
    profile: Profile
    profiles: Mapping[str, Profile] = field(default_factory=dict)  # for vehicles that name one
    shipments: Sequence[Pair] = ()
    task_times: Mapping[Any, TaskTimes] = field(default_factory=dict)  # by a vehicle's name
    duties: Sequence[Duty | None] = ()  # for each entry of the fleet, or none at all
    now: float | None = None  # nothing new begins before this time
    uncommitted: "Problem | None" = None  # as it was before it got its duties
    load_names: Sequence[str] = ("load",)
    clock: Clock | None = None
    allow_unserved: bool = False
    fewest_vehicles: bool = False
    use_all_vehicles: bool = False
    open_routes: bool = False
    length_limit: float | None = None  # on a route's distance and service times together
    names_vehicles: bool = False  # if not, the fleet is only a capacity and a count
    best_known: float | None = None
    best_routes: int | None = None  # of that solution, if it has the fewest vehicles first
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # for the outputs, by place
    origin: Origin = field(default_factory=Origin)

    @property
    def ids(self) -> Sequence[Any]:
        return self.places.ids

    @cached_property
    def depots(self) -> list[int]:
        return np.flatnonzero(self.places.is_depot).tolist()

    @cached_property
    def customers(self) -> Any:
        """The places that have an order."""
        return np.flatnonzero(~self.places.is_depot)

    @property
    def demands(self) -> Floats:
        """The deliveries of the first load, by place."""
        return self.orders.delivery[:, 0]

    @property
    def is_timed(self) -> bool:
        return self.profile.pace is not None

    @cached_property
    def has_windows(self) -> bool:
        """Whether there is any window, shift, break or release time."""
        windows = {*self.places.windows, *((vehicle.shift,) for vehicle in self.fleet)}
        has_others = self.has_breaks or self.now is not None or bool(self.orders.release.any())
        return windows != {(ALWAYS,)} or has_others

    @cached_property
    def has_breaks(self) -> bool:
        return any(vehicle.breaks for vehicle in self.fleet)

    @cached_property
    def has_setups(self) -> bool:
        return any(times.setup.any() for times in self.distinct_task_times)

    @cached_property
    def distinct_task_times(self) -> list[TaskTimes]:
        """The usual times first, and then those that some vehicles have instead."""
        usual = TaskTimes(self.places.service, self.places.setup)
        return [usual, *{id(times): times for times in self.task_times.values()}.values()]

    @cached_property
    def activities(self) -> list[Activity]:
        """What a vehicle does if it stops at each place on its way. All routes share these."""
        types = ActivityType.ORDER, ActivityType.RELOAD
        found = [Activity(types[one], at) for at, one in enumerate(self.places.is_depot.tolist())]
        for _, pickup, delivery, _ in self.shipments:
            found[pickup] = Activity(ActivityType.PICKUP, pickup)
            found[delivery] = Activity(ActivityType.DELIVERY, delivery)
        return found

    @cached_property
    def shipment_at(self) -> dict[int, Pair]:
        return {end: pair for pair in self.shipments for end in (pair.pickup, pair.delivery)}

    def ends_with(self, place: int) -> tuple[int, ...]:
        """The places that are served together with this one, or not at all."""
        pair = self.shipment_at.get(place)
        return (pair.pickup, pair.delivery) if pair else (place,)

    @cached_property
    def taken_aboard(self) -> Floats:
        """What each place adds to the load, by load. A shipment's delivery is negative."""
        if not self.shipments:
            return self.orders.pickup
        amounts = self.orders.pickup.copy()
        for _, pickup, delivery, amount in self.shipments:
            amounts[pickup], amounts[delivery] = amount, np.negative(amount)
        return amounts

    @cached_property
    def delivered(self) -> Floats:
        """What each place receives, from a depot or by a shipment."""
        return self.orders.delivery - self.taken_aboard.clip(max=0)

    @cached_property
    def collected(self) -> Floats:
        return self.taken_aboard.clip(min=0)

    @cached_property
    def addresses(self) -> Sequence[int]:
        """For each place, a number that the places at the same spot share."""
        request = self.origin.request
        return request.indices if request else self.profile.first_at_each_spot()

    @cached_property
    def owners(self) -> dict[int, int]:
        """The entry of the fleet that alone may serve a place, for those that a duty binds."""
        pairs = ((at, entry) for entry, duty in enumerate(self.duties) if duty for at in duty.bound)
        is_depot = self.places.is_depot
        return {end: entry for at, entry in pairs if not is_depot[at] for end in self.ends_with(at)}

    @cached_property
    def owner_at(self) -> Any:
        """The same as an array by place, with -1 where any vehicle may serve it."""
        entries = np.full(len(self.ids), -1)
        entries[list(self.owners)] = list(self.owners.values())
        return entries

    @cached_property
    def promised(self) -> frozenset[int]:
        """The orders that some duty does not allow to be left out."""
        places = (at for duty in self.duties if duty for at in duty.promised if at in self.owners)
        return frozenset(end for at in places for end in self.ends_with(at))

    @cached_property
    def usual_vehicles(self) -> dict[int, tuple[int, float]]:
        """For each regular customer, its usual entry of the fleet and the cost of a change."""
        duties = ((entry, duty) for entry, duty in enumerate(self.duties) if duty)
        return {at: (entry, cost) for entry, duty in duties for at, cost in duty.regulars.items()}

    @cached_property
    def fleet_kinds(self) -> list[int]:
        """For each entry of the fleet, the first that differs only in its name and its count."""
        first: dict[Any, int] = {}
        kinds = []
        for entry, vehicle in enumerate(self.fleet):
            breaks = tuple(replace(rest, name="") for rest in vehicle.breaks)
            duty = self.duties[entry] if self.duties else None
            own = entry if duty and (duty.bound or duty.regulars) else None
            times = id(self.task_times.get(vehicle.name))
            kind = replace(vehicle, name="", count=1, breaks=breaks), own, times
            kinds.append(first.setdefault(kind, entry))
        return kinds

    @cached_property
    def has_skills(self) -> bool:
        return any(self.orders.skills)

    @property
    def distance_unit(self) -> str:
        if self.profile.matrix is not None:
            return self.origin.unit or "units of the matrix"
        if self.profile.is_on_globe:
            return "straight-line km"
        return "straight-line units" if self.profile.metric in metrics.STRAIGHT else "units"

    @cached_property
    def vehicle_types(self) -> list[VehicleType]:
        return [
            self._vehicle_type(entry, vehicle, start)
            for entry, vehicle in enumerate(self.fleet)
            for start in self._starts(vehicle)
        ]

    def shown(self, time: float, with_seconds: bool = False) -> Any:
        """A time for the user: a time of day if the problem has a clock, and else a number."""
        if self.clock is None or math.isinf(time):
            return plain(round(time, 6))
        return self.clock.shown(time, with_seconds)

    def id_of(self, place: int | None) -> Any:
        return None if place is None else self.ids[place]

    def _starts(self, vehicle: Vehicle) -> Sequence[int | None]:
        if vehicle.start is not None:
            return [self._depot_named(vehicle, vehicle.start)]
        return [None] if vehicle.open_start else self.depots

    def _vehicle_type(self, entry: int, vehicle: Vehicle, start: int | None) -> VehicleType:
        end = start if vehicle.end is None else self._depot_named(vehicle, vehicle.end)
        end = None if vehicle.open_end or self.open_routes else end
        if isinstance(vehicle.reloads, bool):
            reloads = [start] if vehicle.reloads and start is not None else []
        else:
            reloads = [self._depot_named(vehicle, name) for name in vehicle.reloads]
        duty, (opens, closes) = (
            self.duties[entry] if self.duties else None,
            self._on_duty(vehicle, start),
        )
        if self.now is not None and not (duty and duty.past):
            opens = max(opens, self.now)
        return VehicleType(
            entry, vehicle, self._profiles[vehicle.profile, vehicle.speed, vehicle.speed_factor],
            start, end, frozenset(reloads), (opens, closes), self._on_duty(vehicle, end),
            0.0 if start is None else float(self.places.service[start]),
            self.task_times.get(vehicle.name, self.distinct_task_times[0]), duty,
        )  # fmt: skip

    @cached_property
    def _profiles(self) -> dict[tuple[Any, ...], Profile]:
        """The profile for each way in which a vehicle of the fleet travels."""

        def profile_for(name: Any, speed: float | None, factor: float) -> Profile:
            own = self.profiles.get(name, self.profile)
            pace = 60 / speed if speed else own.pace
            return (
                own
                if pace is None or pace / factor == own.pace
                else replace(own, pace=plain(pace / factor) * 1.0)
            )

        ways = {(one.profile, one.speed, one.speed_factor) for one in self.fleet}
        return {way: profile_for(*way) for way in ways}

    def _on_duty(self, vehicle: Vehicle, depot: int | None) -> Window:
        opens, closes = ALWAYS if depot is None else self.places.windows[depot][0]
        return max(opens, vehicle.shift[0]), min(closes, vehicle.shift[1])

    @cached_property
    def _depots_by_name(self) -> dict[str, int]:
        return {str(self.ids[place]): place for place in self.depots}

    def _depot_named(self, vehicle: Vehicle, name: Any) -> int:
        if str(name) not in self._depots_by_name:
            known = name_some(list(self._depots_by_name))
            raise InputError(f'Vehicle "{vehicle.name}": "{name}" is not a depot ({known}).')
        return self._depots_by_name[str(name)]


def seconds_on_roads(problems: Iterable[Problem]) -> float:
    """The time spent waiting for these problems' road servers, which a time limit leaves out."""
    origins = (one.origin for one in problems)
    networks = {roads for one in origins for roads in (one.roads, *one.roads_by_profile.values())}
    return sum(roads.seconds_spent for roads in networks if roads)

"""Orders, shipments, depots, vehicles and breaks: the records by which users describe a problem.

An amount is a number, or a sequence with a number for each load. Times are in the unit of the
travel times, which is minutes if there is a speed. A time of day may also be written as "08:30".
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

Window = tuple[float, float]
ALWAYS: Window = (0.0, math.inf)


@dataclass(frozen=True)
class Order:
    """Goods to deliver from a depot to one place, or to collect there.

    Work begins within one of the `windows`. It takes the time `service`, after the time `setup`
    unless the vehicle has just served the same place. The trip that carries the order leaves no
    earlier than `release`, on a vehicle that has all its `skills`. `vehicle` names the only one.

    An order with a `prize` is optional, and leaving it out costs that much. Where other orders may
    go unserved, the sum of the priorities served counts first, then their number, then the cost.

    >>> order = Order("bakery", (60.17, 24.94), delivery=12, windows=[("08:00", "10:00")])
    """

    id: Any
    location: Sequence[float] | None = None
    _: KW_ONLY
    delivery: Any = 0.0
    pickup: Any = 0.0
    service: float = 0.0
    windows: Sequence[tuple[Any, Any]] = ()
    release: Any = 0.0
    skills: Collection[Any] = ()
    prize: float | None = None
    priority: int = 0
    setup: float = 0.0
    vehicle: Any = None


@dataclass(frozen=True)
class Shipment:
    """Goods that one vehicle collects at one place and delivers to another, within one trip.

    Each end is a location, or an `Order` that gives its id, location, windows, service and setup.
    A shipment is served whole or not at all. Its keywords mean what they do for an order.

    >>> parcel = Shipment("S1", (60.17, 24.94), Order("gate", (60.2, 24.9), service=5), amount=2)
    """

    id: Any
    pickup: Any = None
    delivery: Any = None
    _: KW_ONLY
    amount: Any = 0.0
    skills: Collection[Any] = ()
    prize: float | None = None
    priority: int = 0
    vehicle: Any = None


@dataclass(frozen=True, kw_only=True)
class ShipmentEnd(Order):
    """The readers give a shipment as its two ends. Either or both may state what it needs."""

    shipment: Any = None
    is_pickup: bool = False


@dataclass(frozen=True)
class Break:
    """A driver's rest, which begins within one of the `windows` and takes the time `duration`.

    It may interrupt a drive, but not a service. It may also lie wholly before or after the route,
    unless it is owed `always`. With a `max_load`, no more than that may be on board during it.

    >>> lunch = Break(45, [("11:30", "12:30")])
    """

    duration: float
    windows: Sequence[tuple[Any, Any]] = ()
    _: KW_ONLY
    name: Any = "break"
    always: bool = False
    max_load: Any = math.inf


@dataclass(frozen=True)
class Depot:
    """A place at which routes start, end or reload, within the opening hours of its `window`.

    Loading takes the time `service` before each trip.

    >>> depot = Depot("warehouse", (60.2, 24.9), window=("06:00", "20:00"), service=15)
    """

    id: Any
    location: Sequence[float] | None = None
    _: KW_ONLY
    window: tuple[Any, Any] = ALWAYS
    service: float = 0.0


@dataclass(frozen=True)
class Vehicle:
    """A type of vehicle, of which there are `count`. A count of None is unlimited.

    `start` and `end` are ids of depots. With no `start` each vehicle may leave from any depot, and
    with no `end` it returns there. With `open_start` or `open_end` its route begins or ends at an
    order. `reloads` is True for its own depot, or the ids of depots. `cost_per_time` is paid for
    the route's whole duration, `cost_per_travel_time` for driving, and `cost_per_service_time` for
    setup and service at the orders.

    A `speed`, in units of distance an hour, takes the place of the problem's, and a `speed_factor`
    divides every travel time. A `profile` names the vehicle's own roads or matrices. The `breaks`
    are taken in their order.

    >>> van = Vehicle("van", count=3, capacity=900, shift=("08:00", "17:00"), fixed_cost=50)
    """

    name: Any = "vehicle"
    _: KW_ONLY
    count: int | None = 1
    capacity: Any = math.inf
    start: Any = None
    end: Any = None
    open_start: bool = False
    open_end: bool = False
    shift: tuple[Any, Any] = ALWAYS
    skills: Collection[Any] = ()
    reloads: bool | Collection[Any] = False
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    cost_per_time: float = 0.0
    cost_per_travel_time: float = 0.0
    max_distance: float = math.inf
    max_duration: float = math.inf
    max_travel_time: float = math.inf
    max_stops: float = math.inf
    max_reloads: float = math.inf
    speed: float | None = None
    speed_factor: float = 1.0
    profile: str | None = None
    breaks: Sequence[Break] = ()
    cost_per_service_time: float = 0.0


def limited(vehicle: Vehicle, name: str, limit: float) -> Vehicle:
    """The vehicle with one of its limits lowered to `limit`, unless it is lower already."""
    own = getattr(vehicle, name)
    changes: Any = {name: limit if own is None else min(own, limit)}
    return replace(vehicle, **changes)

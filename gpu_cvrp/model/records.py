"""Orders, depots and vehicles: the plain records of which a rich problem is made.

An amount is a number, or a sequence with one for each load. Times are in the unit of the travel
times; with a speed, in minutes. A time of day may also be written as "08:30".
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

ALWAYS = (0.0, math.inf)


@dataclass(frozen=True)
class Order:
    """Service begins within one of the `windows`, and its trip leaves no earlier than `release`.

    An order with a `prize` is optional, and leaving it out costs that much. Where other orders may
    go unserved, the sum of the priorities served counts first, then their number, then the cost.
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


@dataclass(frozen=True)
class Depot:
    """`service` is the time that loading takes, before each trip."""

    id: Any
    location: Sequence[float] | None = None
    _: KW_ONLY
    window: tuple[Any, Any] = ALWAYS
    service: float = 0.0


@dataclass(frozen=True)
class Vehicle:
    """A type of vehicle. A `count` of None is unlimited.

    `start` and `end` are ids of depots. With no `start` each vehicle may leave from any, and with
    no `end` it returns there. With `open_start` or `open_end` its route begins or ends at an order.
    `reloads` is True for its own depot, or the ids of depots. `cost_per_time` is paid for the whole
    duration, and `cost_per_travel_time` only for driving.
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

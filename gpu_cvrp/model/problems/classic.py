"""The classic CVRP as a `Problem`: demands, and identical vehicles that have no names."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...limits import LARGEST_NUMBER, MOST_CUSTOMERS
from .metrics import Floats
from .places import Orders, Places, array_of, require_of_all
from .problem import Problem
from .profile import Profile, checked_profile
from .records import ALWAYS, Vehicle


class Limits(NamedTuple):
    """All that the classic problem says of its vehicles, under the names of the flags."""

    capacity: Any = None  # None while it is not known
    vehicles: int | None = None
    use_all_vehicles: bool = False
    length_limit: float | None = None
    service_time: float = 0.0
    open_routes: bool = False


def classic_problem(
    name: str, ids: Sequence[Any], demands: Any, depots: Sequence[int], profile: Profile,
    columns: Mapping[str, Sequence[Any]] | None = None,
) -> Problem:  # fmt: skip
    """A problem of checked arrays, whose fleet is unlimited. Without ids, the rows serve."""
    demands = array_of("demands", demands, dimensions=1)
    if not 1 <= (size := len(demands)) <= MOST_CUSTOMERS + 1:
        raise InputError(f"An instance has a depot and at most {MOST_CUSTOMERS:,} customers.")
    ids = tuple(one.item() if isinstance(one, np.generic) else one for one in ids or range(size))
    _check_places(ids, demands, depots, columns or {})
    nothing = np.broadcast_to(0.0, size)  # which takes no memory
    return Problem(
        name=name,
        places=Places(ids, np.isin(np.arange(size), depots), nothing, [(ALWAYS,)] * size, nothing),
        orders=Orders(
            demands[:, None], nothing[:, None], nothing, np.broadcast_to(np.nan, size),
            np.broadcast_to(0, size), [frozenset()] * size,
        ),
        fleet=(Vehicle(None, count=None, capacity=(math.inf,), skills=frozenset()),),
        profile=checked_profile(profile, ids), columns=columns or {},
    )  # fmt: skip


def _check_places(
    ids: Sequence[Any], demands: Floats, depots: Sequence[int], columns: Mapping[str, Any]
) -> None:
    size = len(demands)
    for label, values in {"ids": ids, **columns}.items():
        if len(values) != size:
            raise InputError(f"There are {size} demands but {len(values)} {label}.")
    if len(set(ids)) < size:
        raise InputError(f'The id "{Counter(ids).most_common(1)[0][0]}" is repeated.')
    usable = (demands >= 0) & (demands <= LARGEST_NUMBER)
    require_of_all(ids, usable, "has a demand that is negative, infinite or not a number")
    for depot in depots:
        if not isinstance(depot, Integral) or not 0 <= depot < size:
            raise InputError(f"The depot must be a row from 0 to {size - 1}, not {depot}.")
        if demands[depot] != 0:
            raise InputError(f'The depot "{ids[depot]}" has a demand. Set it to 0.')


def check_limits(limits: Limits) -> None:
    for name in ("capacity", "length_limit"):
        amount = getattr(limits, name)
        is_positive = isinstance(amount, Real) and 0 < float(amount) <= LARGEST_NUMBER
        if amount is not None and not is_positive:
            raise InputError(
                f"The {name.replace('_', ' ')} must be a positive number, not {amount}."
            )
    service, count = limits.service_time, limits.vehicles
    if not isinstance(service, Real) or not 0 <= service <= LARGEST_NUMBER:
        raise InputError(f"The service time must be zero or more, not {service}.")
    if count is not None and (not isinstance(count, Integral) or count < 1):
        raise InputError(f"The number of vehicles must be a whole number from 1, not {count}.")
    if limits.use_all_vehicles and count is None:
        raise InputError("--use-all-vehicles needs the size of the fleet. Add --vehicles.")


def with_limits(problem: Problem, limits: Limits) -> Problem:
    """A classic problem with other limits, which are checked."""
    check_limits(limits)
    service = limits.service_time
    vehicle = replace(
        problem.fleet[0], count=limits.vehicles, capacity=(limits.capacity or math.inf,)
    )
    return replace(
        problem, fleet=(vehicle,), length_limit=limits.length_limit,
        places=replace(problem.places, service=np.where(problem.places.is_depot, 0.0, service)),
        use_all_vehicles=limits.use_all_vehicles, open_routes=limits.open_routes,
    )  # fmt: skip


def limits_of(problem: Problem) -> Limits:
    """A problem's classic limits. Named vehicles have their own, and give the largest capacity."""
    capacity = max(vehicle.capacity[0] for vehicle in problem.fleet)
    if problem.names_vehicles:
        return Limits(min(capacity, LARGEST_NUMBER) or 1.0)
    return Limits(
        capacity if capacity < math.inf else None, problem.fleet[0].count, problem.use_all_vehicles,
        problem.length_limit, float(problem.places.service.max()), problem.open_routes,
    )  # fmt: skip


def arc_costs(problem: Problem, origins: Any, destinations: Any) -> Floats:
    """The distances between arrays of places. On open routes the way home costs nothing."""
    costs = problem.profile.distances(origins, destinations)
    if problem.open_routes:
        return np.where(np.equal(destinations, problem.depots[0]), 0.0, costs)
    return costs


def random_problem(customers: int, seed: int, stops_per_route: float = 8) -> Problem:
    """Uniform whole-number points around a central depot, with demands from 1 to 20."""
    random = np.random.default_rng([customers, seed])
    side = round(100 * math.sqrt(customers))
    points = random.integers(0, side + 1, (customers + 1, 2))
    demands = random.integers(1, 21, customers + 1)
    points[0], demands[0] = side // 2, 0
    profile = Profile(points, rounding="nearest")
    problem = classic_problem(f"random-{customers}-{seed}", (), demands, [0], profile)
    return with_limits(problem, Limits(capacity=max(20, round(10.5 * stops_per_route))))

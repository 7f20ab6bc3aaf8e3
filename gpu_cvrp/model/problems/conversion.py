"""Turning records into the columns of a `Problem`, and back."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...limits import MOST_DEPOTS, MOST_LOADS, MOST_RICH_ORDERS, MOST_VEHICLE_TYPES
from .classic import classic_problem
from .places import Orders
from .problem import Problem
from .profile import Profile
from .records import Depot, Order, Vehicle
from .shipments import as_an_end, paired

Place = Order | Depot


def numbered_loads(count: int) -> list[str]:
    return [f"load {k + 1}" for k in range(count)] if count > 1 else ["load"]


def require_few_orders(count: int, source: str = "") -> None:
    if count > MOST_RICH_ORDERS:
        fault = f"{count:,} orders are over a rich problem's limit of {MOST_RICH_ORDERS:,}."
        raise InputError(f"{source}: {fault}" if source else fault)


def bare_problem(name: str, records: Sequence[Place], profile: Profile) -> Problem:
    """A problem that has only the ids and the geometry of these places."""
    depots = [row for row, record in enumerate(records) if isinstance(record, Depot)]
    require_few_orders(len(records) - len(depots))
    return classic_problem(name, [one.id for one in records], [0] * len(records), depots, profile)


def with_records(problem: Problem, records: Sequence[Place], load_names: Sequence[str]) -> Problem:
    """The problem with the goods, times and needs of these records, one for each of its places."""
    from .validation import checked  # which loads msgspec

    _require_at_most(len(load_names), "loads", MOST_LOADS)
    records, pairs = paired([checked(record, len(load_names)) for record in records])
    nothing = checked(Order(None), len(load_names))
    orders = [one if isinstance(one, Order) else nothing for one in records]

    def column(name: str, dtype: type = float) -> Any:
        return np.array([getattr(order, name) for order in orders], dtype)

    windows = [tuple(one.windows) if isinstance(one, Order) else (one.window,) for one in records]
    service = np.array([one.service for one in records])
    places = replace(problem.places, service=service, windows=windows, setup=column("setup"))
    columns = Orders(
        column("delivery"), column("pickup"), column("release"), column("prize"),
        column("priority", np.int64), [frozenset(order.skills) for order in orders],
    )  # fmt: skip
    return replace(problem, places=places, orders=columns, shipments=pairs, load_names=load_names)


def with_fleet(problem: Problem, vehicles: Sequence[Vehicle]) -> Problem:
    """The problem with these named vehicles, which are checked."""
    from .validation import checked  # which loads msgspec

    depots = problem.depots
    if not depots or not vehicles:
        raise InputError("A problem needs a depot and a vehicle.")
    if any(vehicle.reloads for vehicle in vehicles):
        _require_at_most(len(depots), "depots with reloading", MOST_DEPOTS)
    pairs = sum(len(depots) if one.start is None and not one.open_start else 1 for one in vehicles)
    _require_at_most(pairs, "pairs of a vehicle type and a depot", MOST_VEHICLE_TYPES)
    fleet = tuple(checked(one, len(problem.load_names)) for one in vehicles)
    name, count = Counter(str(vehicle.name) for vehicle in fleet).most_common(1)[0]
    if count > 1:
        raise InputError(f'The vehicle "{name}" is repeated. Give each its own name.')
    problem = replace(problem, fleet=fleet, names_vehicles=True)
    assert problem.vehicle_types, "making them checks the names of their depots"
    return problem


def _require_at_most(count: int, what: str, most: int) -> None:
    if count > most:
        raise InputError(f"{count:,} {what} are over a rich problem's limit of {most:,}.")


def _record(problem: Problem, row: int) -> Place:
    places, orders, name = problem.places, problem.orders, problem.ids[row]
    service, windows, prize = places.service.item(row), places.windows[row], orders.prize.item(row)
    if places.is_depot[row]:
        return Depot(name, window=windows[0], service=service)
    order = Order(
        name, service=service, windows=windows, release=orders.release.item(row),
        delivery=tuple(orders.delivery[row].tolist()), pickup=tuple(orders.pickup[row].tolist()),
        skills=orders.skills[row], prize=None if math.isnan(prize) else prize,
        priority=orders.priority.item(row), setup=places.setup.item(row),
    )  # fmt: skip
    if pair := problem.shipment_at.get(row):
        return as_an_end(order, pair.id, row == pair.pickup, pickup=pair.amount)
    return order


def records_of(problem: Problem) -> list[Place]:
    """A record for each place, without its location."""
    return [_record(problem, row) for row in range(len(problem.ids))]

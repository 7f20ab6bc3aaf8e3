"""Joining the records of shipments' ends into pairs, and back."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import InputError, errors_about
from ..amounts import name_some, plain
from .places import Pair
from .records import Depot, Order, ShipmentEnd


def paired(records: Sequence[Order | Depot]) -> tuple[list[Order | Depot], list[Pair]]:
    """Checked records in which both ends of a shipment need the same, and the pairs of ends."""
    rows: dict[Any, list[int]] = defaultdict(list)
    for row, record in enumerate(records):
        if isinstance(record, ShipmentEnd):
            rows[record.shipment].append(row)
    places: list[Any] = list(records)
    pairs = []
    for name, own in rows.items():
        own.sort(key=lambda row: not places[row].is_pickup)
        ends = [places[row] for row in own]
        with errors_about(f'Shipment "{name}"'):
            if [end.is_pickup for end in ends] != [True, False]:
                ids = name_some([end.id for end in ends])
                raise InputError(f"it needs one pickup and one delivery, and has {ids}.")
            pairs.append(Pair(name, own[0], own[1], _amount(ends)))
            places[own[0]], places[own[1]] = _made_alike(*ends)
    return places, pairs


def _amount(ends: list[ShipmentEnd]) -> tuple[float, ...]:
    amounts = []
    for stated in zip(
        *(goods for end in ends for goods in (end.pickup, end.delivery)), strict=True
    ):
        if len(distinct := sorted(set(stated) - {0})) > 1:
            raise InputError(
                f"its ends have the amounts {plain(distinct[0])} and {plain(distinct[1])}."
            )
        amounts.append(max(stated))
    return tuple(amounts)


def _made_alike(pickup: ShipmentEnd, delivery: ShipmentEnd) -> tuple[Order, Order]:
    """The pickup carries the prize. A release time is when the goods can be collected."""
    nothing, release = (0.0,) * len(pickup.pickup), max(pickup.release, delivery.release)
    common: dict[str, Any] = {
        "delivery": nothing, "pickup": nothing, "release": 0.0,
        "skills": frozenset([*pickup.skills, *delivery.skills]),
        "priority": max(pickup.priority, delivery.priority),
    }  # fmt: skip
    windows = tuple(
        (max(opens, release), closes) for opens, closes in pickup.windows if closes >= release
    )
    if not windows:
        raise InputError("its goods are released after the window of its pickup has closed.")
    prizes = [end.prize for end in (pickup, delivery) if end.prize is not None]
    return (
        replace(pickup, **common, windows=windows, prize=max(prizes, default=None)),
        replace(delivery, **common, prize=0.0 if prizes else None),
    )


def as_an_end(order: Order, shipment: Any, is_pickup: bool, **changes: Any) -> ShipmentEnd:
    return ShipmentEnd(**vars(order) | changes, shipment=shipment, is_pickup=is_pickup)


def linked_ends(orders: Sequence[Order], links: Sequence[tuple[int, int]]) -> list[Order]:
    """The orders as shipments, where each names the id of its pickup or of its delivery, or 0."""
    by_id, found = dict(zip((order.id for order in orders), links, strict=True)), list[Order]()
    for order, (pickup, delivery) in zip(orders, links, strict=True):
        if not (pickup or delivery):
            found.append(order)
        elif (pickup and delivery) or by_id.get(pickup or delivery) != (
            (0, order.id) if pickup else (order.id, 0)
        ):
            raise InputError(
                f"node {order.id} names node {pickup or delivery} as its other end, which does "
                "not name it."
            )
        else:
            found.append(as_an_end(order, pickup or order.id, is_pickup=not pickup))
    return found

"""A day's stops, and what the shared moves must know of them."""

from typing import Any

from ..common.device import Array, inline_function, small, wide
from ..common.tables import Small, Tiny, table_of
from ..rich import ruin, workspace
from ..rich import step as rich
from ..rich.ruin import enqueue, take_out
from ..rich.step import MOST_QUEUED, NOWHERE, ORDER, Step, Stop, touch, was_unserved
from ..rich.variants import instead_of
from .data import LEADS, SINGLE


class DayStop(Stop):
    """Where breaks or windows leave a choice, `ready` and `rest_latest` are the best case."""

    shipments: int  # a digest of those on board after it, which is 0 for none
    shipped: int  # their amount of the simple load
    change: int  # in that amount, at this stop
    partner: Small  # the stop at the other end of its shipment
    barred: Small  # as bits, the breaks for which too much is on board on the leg that leaves it
    role: Tiny
    is_open: Tiny  # during a walk, whether its shipment is on board
    last_rank: Tiny  # of the locked stops up to and with this one
    next_rank: Tiny  # of those after it; 0 for none


_stops_in = table_of(DayStop)


@instead_of(workspace.stops_in)
def stops_in(around: Any, memory: Array, count: int) -> Any:
    return _stops_in(memory, 0, count)


@instead_of(workspace.prepare_stop)
def prepare_stop(step: Step, stop: DayStop) -> None:
    data, task = step.data, step.data.day.tasks[stop.node]
    stop.role, stop.partner = task.role, small(step.gene_of[task.partner] - step.first_gene)
    stop.change = data.goods[stop.node * data.contents.loads].pickup * data.contents.simple_loads
    stop.shipments = stop.shipped = stop.barred = stop.is_open = 0
    stop.last_rank = stop.next_rank = 0


@instead_of(rich.is_movable)
def is_movable(step: Step, number: int) -> bool:
    stop, day = step.stops[number], step.data.day
    leads = day.contents.has_duties != 0 and day.tasks[stop.node].boarding == LEADS
    return stop.type == ORDER and not leads


@instead_of(rich.carry_alike)
def carry_alike(step: Step, one: DayStop, other: DayStop) -> bool:
    return one.shipments == other.shipments


@instead_of(ruin.most_queued)
def most_queued(step: Step) -> int:
    """Half of the queue is kept for the other ends of shipments."""
    return wide(MOST_QUEUED >> step.data.day.contents.has_shipments)


@inline_function
def take_partners(step: Step) -> None:
    """Lane 0 queues the other end of every queued shipment."""
    queued = step.tally.queued * step.data.day.contents.has_shipments
    for index in range(queued):
        stop: Any = step.stops[step.removed[index]]
        if stop.role == SINGLE:
            continue
        is_new = step.stops[stop.partner].route != NOWHERE
        if is_new:
            touch(step, step.stops[stop.partner].route)
            take_out(step, stop.partner)
        elif was_unserved(step, stop.partner):
            is_new = True
            for other in range(queued):
                is_new &= step.removed[other] != stop.partner
        if is_new:
            enqueue(step, stop.partner)

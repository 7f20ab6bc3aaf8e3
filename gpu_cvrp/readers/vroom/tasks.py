"""The jobs and the shipments of a VROOM problem, as orders."""

import logging
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...limits import MOST_MATRIX_NODES
from ...memory import require_memory
from ...model.amounts import name_some
from ...model.problems.places import TaskTimes
from ...model.problems.records import Order
from ...model.problems.shipments import as_an_end
from .locations import End
from .names import name_of_step
from .schema import Document, Job, Parser, Task, VroomShipment, VroomVehicle

log = logging.getLogger(__name__)

BYTES_OF_A_TIME = 110


class Tasks(NamedTuple):
    ends: list[End]
    orders: list[Order]


def read_tasks(document: Document, parser: Parser) -> Tasks:
    """The jobs, and then each shipment's pickup and delivery."""
    if document.jobs is None and document.shipments is None:
        raise InputError('a VROOM problem needs a list of "jobs" or of "shipments".')
    jobs = parser.parse_all(document.jobs or [], Job, "job", MOST_MATRIX_NODES)
    tasks = Tasks([End(job, "location", "job") for job in jobs], _orders(jobs, parser.source))
    if len(entries := document.shipments or []) > MOST_MATRIX_NODES // 2:
        raise InputError(
            f"{len(entries):,} shipments are over the limit of {MOST_MATRIX_NODES // 2:,}."
        )
    shipments = [
        parser.parse(one, VroomShipment, f"shipment number {k}") for k, one in enumerate(entries, 1)
    ]
    pickups = parser.parse_all([one.pickup for one in shipments], Task, "pickup", len(entries))
    deliveries = parser.parse_all(
        [one.delivery for one in shipments], Task, "delivery", len(entries)
    )
    for one, pickup, delivery in zip(shipments, pickups, deliveries, strict=True):
        for noun, task in (("pickup", pickup), ("delivery", delivery)):
            order = _order(
                task, noun, pickup=one.amount or 0, skills=one.skills, priority=one.priority
            )
            tasks.ends.append(End(task, "location", noun))
            tasks.orders.append(as_an_end(order, pickup.id, noun == "pickup"))
    return tasks


def _order(task: Task, noun: str, **needs: Any) -> Order:
    name = name_of_step(noun, task.id)
    return Order(name, service=task.service, setup=task.setup, windows=task.time_windows, **needs)


def _orders(jobs: list[Job], source: str) -> list[Order]:
    """As in VROOM, the old key "amount" counts only where neither of the newer ones stands."""
    orders, ignored = [], []
    for job in jobs:
        is_old = job.delivery is None and job.pickup is None
        ignored += [job.id] * (not is_old and job.amount not in (None, job.delivery))
        goods = {
            "delivery": (job.amount if is_old else job.delivery) or 0,
            "pickup": job.pickup or 0,
        }
        orders.append(_order(job, "job", **goods, skills=job.skills, priority=job.priority))
    if ignored:
        log.warning(
            f'{source}: as in VROOM, "amount" is ignored beside "delivery" or "pickup" '
            f"(jobs {name_some(ignored)})."
        )
    return orders


def times_by_vehicle(
    ends: list[End], vehicles: list[VroomVehicle], depots: int
) -> dict[Any, TaskTimes]:
    """The times of the vehicles for whose type some task has its own."""
    tasks, by_type = [end.entry for end in ends], {}
    named = {name for task in tasks for name in (*task.service_per_type, *task.setup_per_type)}
    named.intersection_update(str(one.type) for one in vehicles if one.type is not None)
    what = f"the times of {len(tasks):,} tasks for {len(named):,} types of vehicle"
    require_memory(BYTES_OF_A_TIME * len(tasks) * len(named), what, "Use fewer types")
    for name in named:
        service = [task.service_per_type.get(name, task.service) for task in tasks]
        setup = [task.setup_per_type.get(name, task.setup) for task in tasks]
        by_type[name] = TaskTimes(*np.pad(np.array([service, setup], float), ((0, 0), (depots, 0))))
    return {
        one.id: by_type[str(one.type)]
        for one in vehicles
        if one.type is not None and str(one.type) in by_type
    }

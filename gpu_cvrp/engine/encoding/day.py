"""A day in fixed point, and its routes as genes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels.day import data
from ...kernels.rich.genes import UNSERVED_MARKS
from ...model.plans.route import Routes, route_through
from ...model.plans.route_schedule import RouteSchedule
from ...model.problems.places import Activity
from .fixed_point import Encoded, Integers
from .rich import RichEncoded


@dataclass
class DayEncoded(RichEncoded):
    day: Integers  # its own packed tables
    layers: Integers
    tasks: Any  # as columns

    def _searched_stops(self, schedule: RouteSchedule) -> Iterable[tuple[Activity, int]]:
        done = len(schedule.past.places) - 1 if schedule.past else 0
        return ((stop, 0) for stop in schedule.route.stops[done:])

    def _unserved_genes(self) -> Iterable[tuple[int, int]]:
        nodes = 1 + np.argsort(self.tasks.first_gene[1 : self.customers + 1])
        marks = UNSERVED_MARKS * (self.tasks.role[nodes] != data.DELIVERY)
        return zip(nodes.tolist(), marks.tolist(), strict=True)

    def routes_of(self, tour: Any, marks: Any) -> Routes:
        routes = []
        for route in super().routes_of(tour, marks):
            past = self.problem.vehicle_types[route.vehicle_type].past
            done = route_through(self.problem, past.places[:-1] if past else ())
            routes.append(route._replace(stops=done.stops + route.stops))
        return routes


def days_among(encodings: Sequence[Encoded]) -> Sequence[DayEncoded]:
    return [encoded for encoded in encodings if isinstance(encoded, DayEncoded)]

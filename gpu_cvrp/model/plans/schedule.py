"""The one scorer. It works in the user's units, and shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..amounts import name_some, plain
from ..problems.problem import Problem
from .route import Routes
from .route_schedule import RouteSchedule, route_schedules
from .rules import violations_of


class Rank(NamedTuple):
    """Of two plans, the one with the smaller rank is the better."""

    is_infeasible: bool
    shortfall: tuple[int, int]
    vehicles: int  # 0 unless the fewest are wanted
    cost: float  # with that of changing customers' drivers


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """What some routes amount to for a problem. They may be infeasible."""

    problem: Problem
    routes: list[RouteSchedule]

    @cached_property
    def _times_served(self) -> Any:
        """How often each customer is visited."""
        stops = np.fromiter(chain.from_iterable(route.places[1:-1] for route in self.routes), int)
        return np.bincount(stops, minlength=len(self.problem.ids))[self.problem.customers]

    @cached_property
    def unserved(self) -> list[int]:
        """The places of the orders that no route serves."""
        return self.problem.customers[self._times_served == 0].tolist()

    @cached_property
    def cost(self) -> float:
        """The routes' costs, and the prizes of the optional orders that are left out."""
        prizes = np.nan_to_num(self.problem.orders.prize[self.unserved]).tolist()
        return plain(math.fsum([*(route.cost for route in self.routes), *prizes]))

    @property
    def shortfall(self) -> tuple[int, int]:
        """The sum of the unserved orders' priorities, and how many of them have no prize."""
        orders = self.problem.orders
        priorities = int(orders.priority[self.unserved].sum()) * self.problem.allow_unserved
        return priorities, int(np.isnan(orders.prize[self.unserved]).sum())

    @cached_property
    def violations(self) -> list[str]:
        """Each broken rule in words. The plan is feasible if there are none."""
        by_route = (
            f"route {number} {violation.text}"
            for number, route in enumerate(self.routes, 1)
            for violation in violations_of(route)
        )
        return [*self._violations_of_orders(), *by_route, *self._violations_of_the_fleet()]

    @property
    def rank(self) -> Rank:
        return self.rank_if_feasible._replace(is_infeasible=bool(self.violations))

    @property
    def rank_if_feasible(self) -> Rank:
        """A bound on the rank, which takes no timetable unless time is paid for."""
        vehicles = len(self.routes) * self.problem.fewest_vehicles
        cost = self.cost + math.fsum(route.change_cost for route in self.routes)
        return Rank(False, self.shortfall, vehicles, cost)

    def beats(self, other: "Schedule") -> bool:
        return self.rank_if_feasible < other.rank and self.rank < other.rank

    @property
    def gap(self) -> float | None:
        """The percentage by which the cost is above the best known, if one is comparable."""
        known = self.problem.best_known
        is_comparable = self.problem.best_routes in (None, len(self.routes))
        return 100 * (self.cost - known) / known if known and is_comparable else None

    def _violations_of_orders(self) -> Iterator[str]:
        problem, customers = self.problem, self.problem.customers
        is_optional = problem.orders.has_prize[customers] | problem.allow_unserved
        is_promised = np.isin(customers, list(problem.promised))
        for fault, applies in (
            ("locked or begun, and not visited", (self._times_served == 0) & is_promised),
            ("not visited", (self._times_served == 0) & ~is_optional & ~is_promised),
            ("visited more than once", self._times_served > 1),
        ):
            if applies.any():
                yield f"{fault}: {name_some([problem.ids[one] for one in customers[applies]])}"

    def _violations_of_the_fleet(self) -> Iterator[str]:
        problem, used = self.problem, Counter(route.vehicle_type.entry for route in self.routes)
        for entry, vehicle in enumerate(problem.fleet):
            which = f' named "{vehicle.name}"' * problem.names_vehicles
            if used[entry] > (vehicle.count or math.inf):
                yield f"{used[entry]} routes need more than the {vehicle.count} vehicles{which}"
            if problem.use_all_vehicles and used[entry] < (vehicle.count or 0):
                yield f"{used[entry]} routes do not use all {vehicle.count} vehicles{which}"


def evaluate(problem: Problem, routes: Routes) -> Schedule:
    return Schedule(problem, route_schedules(problem, routes))

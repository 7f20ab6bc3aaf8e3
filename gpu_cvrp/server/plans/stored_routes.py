"""Turning a schedule into the routes of a revision, and those into a plan to start from."""

import math
from typing import Any

from ...model.plans.given import GivenBreak, GivenPlan, GivenTimes
from ...model.plans.route_schedule import RouteSchedule
from ...model.plans.schedule import Schedule
from ...model.problems.duties import Leftover
from ...model.problems.problem import Problem
from ...model.reports.setbacks import Carried, leftovers_of
from ...readers.plans.details import choices_of, exact_times, with_leftovers
from ...readers.plans.earlier import moment_in
from ...readers.plans.goods import amounts_of, goods_at, goods_of
from .day import Day, PlannedRoute, StoredLeftover


def given_plan(day: Day, problem: Problem) -> GivenPlan:
    routes = dict(enumerate(day.routes))
    vehicles, starts = [one.vehicle for one in day.routes], [one.start for one in day.routes]
    plan = GivenPlan(
        routes=[one.stops for one in day.routes],
        choices=choices_of(problem, len(routes), vehicles, starts),
        locked=frozenset(day.locked),
        times={at: _times_of(one) for at, one in routes.items() if one.arrivals},
        goods={
            at: goods_of(problem, one.deliveries, one.pickups, one.shipments)
            for at, one in routes.items()
            if one.deliveries
        },
        now=moment_in(problem, day.now),
    )
    return with_leftovers(plan, problem, [_carried(problem, one) for one in day.leftovers])


def _times_of(route: PlannedRoute) -> GivenTimes:
    breaks = [GivenBreak(begins) for begins in route.breaks]
    return GivenTimes(route.leaves, route.arrivals, route.departures, breaks, route.returns)


def _carried(problem: Problem, one: StoredLeftover) -> Carried:
    leftover = Leftover(one.id, amounts_of(problem, one.amounts), one.after_stop, one.back)
    return Carried(one.vehicle, one.start, one.route, leftover)


def fields_of(schedule: Schedule) -> dict[str, Any]:
    """The fields of a revision that hold these routes."""
    names = schedule.problem.load_names
    leftovers = [
        StoredLeftover(
            id=leftover.id,
            amounts=dict(zip(names, leftover.amounts, strict=True)),
            vehicle=vehicle,
            start=start,
            route=route,
            after_stop=leftover.since,
            back=leftover.back,
        )
        for vehicle, start, route, leftover in leftovers_of(schedule)
    ]
    return {"routes": list(map(_planned, schedule.routes)), "leftovers": leftovers}


def _planned(route: RouteSchedule) -> PlannedRoute:
    problem = route.problem
    one = PlannedRoute(
        vehicle=route.vehicle.name if problem.names_vehicles else None,
        start=problem.id_of(route.vehicle_type.start),
        stops=[problem.ids[place] for place in route.route.places],
    )
    if problem.is_timed and math.isfinite(route.cost):
        times = exact_times(route)
        breaks = [rest.begins for rest in times.breaks]
        one = one.model_copy(update=times._asdict() | {"breaks": breaks})
    deliveries, pickups, shipments = goods_at(problem, route.route.places)
    return one.model_copy(
        update={"deliveries": deliveries, "pickups": pickups, "shipments": shipments}
    )


def with_goods(day: Day, problem: Problem) -> Day:
    """Routes from a store of version 1 get their goods, before an edit can cancel their orders."""
    place_of, routes = {str(name): at for at, name in enumerate(problem.ids)}, []
    for route in day.routes:
        places = [place_of.get(str(stop)) for stop in route.stops]
        if not route.deliveries and places:
            *amounts, shipments = goods_at(problem, [place or 0 for place in places])
            deliveries, pickups = (
                {name: _where_known(places, own) for name, own in one.items()} for one in amounts
            )
            known = {"shipments": _where_known(places, shipments)}
            route = route.model_copy(update=known | {"deliveries": deliveries, "pickups": pickups})
        routes.append(route)
    return day.model_copy(update={"routes": routes})


def _where_known(places: list[int | None], values: Any) -> list[Any]:
    return [None if place is None else one for place, one in zip(places, values, strict=True)]

"""What is left of a day, as the rich problem that holds as much of it as the rich tables can.

Of a vehicle's past only the last order remains. The vehicle starts there, with the goods that it
has collected or cannot deliver, and the rest of its past goes into its fixed cost and comes off
its limits. Where an order that is aboard may go unserved, the vehicle starts with those goods too,
and the order picks up a negative amount. So only serving it makes room.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...model.plans.route import route_through
from ...model.plans.route_schedule import RouteSchedule, route_schedules
from ...model.problems.duties import Past
from ...model.problems.places import take_rows
from ...model.problems.problem import Problem
from ...model.problems.records import ALWAYS, Vehicle

OPEN = "takes new orders"


def remainder_of(problem: Problem) -> tuple[Problem, list[int]]:
    """The remainder, and the problem's place for each of its own. Vehicle types correspond."""
    pasts = {index: one.past for index, one in enumerate(problem.vehicle_types) if one.past}
    done = {at for past in pasts.values() for at in past.places[:-1]}.difference(problem.depots)
    windows = [((own[0][0], own[-1][1]),) for own in problem.places.windows]
    delivery, pickup = problem.orders.delivery.copy(), problem.taken_aboard.copy()
    service = np.min([times.service for times in problem.distinct_task_times], 0)
    release, fleet = problem.orders.release.copy(), list(problem.fleet)
    begun = [route_through(problem, past.places, index) for index, past in pasts.items()]
    room_counts = problem.collected.any() or any(
        min(rest.max_load) < math.inf for vehicle in fleet for rest in vehicle.breaks
    )
    for route, past in zip(route_schedules(problem, begun), pasts.values(), strict=True):
        last, aboard = past.places[-1], sorted(past.aboard)
        pickup[last] = [route.aboard(load)[-2] for load in range(len(problem.load_names))]
        optional = [at for at in aboard if problem.allow_unserved or problem.orders.has_prize[at]]
        unloaded = optional if room_counts else []
        pickup[unloaded] -= delivery[unloaded]
        delivery[unloaded] = 0
        pickup[last] = (pickup[last] - delivery[aboard].sum(0)).round(9)
        delivery[last], service[last], windows[last] = 0, 0, (ALWAYS,)
        release[[last, *aboard]] = 0
        fleet[route.vehicle_type.entry] = _vehicle_after(route, past)
    skills, fleet = _with_duties_as_skills(problem, fleet)
    places = replace(problem.places, windows=windows, service=service)
    orders = replace(
        problem.orders, delivery=delivery, pickup=pickup, release=release, skills=skills
    )
    profile = problem.profiles.get(str(fleet[0].profile), problem.profile)

    rows = [at for at in range(len(problem.ids)) if at not in done]
    if done:
        places, orders, profile = (
            take_rows(places, rows),
            take_rows(orders, rows),
            profile.of_rows(rows),
        )
    remainder = replace(
        problem, places=places, orders=orders, profile=profile, profiles={}, fleet=tuple(fleet),
        shipments=(),
    )  # fmt: skip
    return remainder, rows


def _vehicle_after(route: RouteSchedule, past: Past) -> Vehicle:
    problem, vehicle_type = route.problem, route.vehicle_type
    vehicle, elapsed = vehicle_type.vehicle, past.free_at - past.visits[0].arrival
    distance, metres, travel = (
        math.fsum(own[:-1]) for own in (route.legs, route.metres, route.travel_times)
    )
    reloads = int(problem.places.is_depot[list(past.places)].sum())
    spent = vehicle.cost_per_distance * distance + vehicle.cost_per_travel_time * travel
    spent += vehicle.cost_per_time * elapsed + vehicle.cost_per_service_time * route.work
    return replace(
        vehicle, start=None, open_start=True, end=problem.id_of(vehicle_type.end),
        open_end=vehicle_type.end is None, breaks=past.breaks,
        reloads=frozenset(problem.ids[at] for at in vehicle_type.reload_depots),
        fixed_cost=vehicle.fixed_cost + spent, max_distance=vehicle.max_distance - metres,
        max_travel_time=vehicle.max_travel_time - travel,
        max_duration=vehicle.max_duration - elapsed,
        max_stops=max(vehicle.max_stops - (len(past.places) - reloads - 1), 0),
        max_reloads=max(vehicle.max_reloads - reloads, 0),
    )  # fmt: skip


def _with_duties_as_skills(problem: Problem, fleet: list[Vehicle]) -> tuple[Any, list[Vehicle]]:
    """A bound order needs a skill of its vehicle alone. Others need one that closed ones lack."""
    if not problem.owners:
        return problem.orders.skills, fleet
    needs = [
        own | {("entry", problem.owners.get(place, OPEN))}
        for place, own in enumerate(problem.orders.skills)
    ]
    able = []
    for entry, (vehicle, duty) in enumerate(zip(fleet, problem.duties, strict=True)):
        own: list[Any] = [entry] * bool(duty and duty.bound) + [OPEN] * (
            not (duty and duty.is_closed)
        )
        able.append(
            replace(vehicle, skills=frozenset([*vehicle.skills, *(("entry", one) for one in own)]))
        )
    return needs, able

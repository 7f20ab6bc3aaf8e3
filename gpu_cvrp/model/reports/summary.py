"""What every summary of a plan says, in words."""

import math

from ..plans.route import Route
from ..plans.solution import Solution
from ..problems.problem import Problem


def figure(amount: float) -> str:
    """A number for reading, with no more digits than matter."""
    digits = 1 if abs(amount) >= 100 else 2 if abs(amount) >= 0.1 else 4
    return f"{amount:.{digits}f}".rstrip("0").rstrip(".")


def cost_in_words(cost: float | None) -> str:
    """A cost to the cent, as published costs are, or to four digits if it is small."""
    if cost is None:
        return "infinite"
    return f"{cost:.4g}" if abs(cost) < 10 else f"{cost:.2f}".rstrip("0").rstrip(".")


def hours(minutes: float) -> str:
    whole = round(minutes)
    return f"{whole // 60}:{whole % 60:02}"


def stops_in_words(*routes: Route) -> str:
    """Every summary counts so: each order is a stop, and reloads are counted apart."""
    stops = sum(stop.type.is_at_a_customer for route in routes for stop in route.stops)
    reloads = sum(len(route.stops) for route in routes) - stops
    words = f"{stops:,} stop{'s' * (stops != 1)}"
    return words + f" and {reloads:,} reload{'s' * (reloads != 1)}" * bool(reloads)


def has_open_routes(problem: Problem) -> bool:
    return any(vehicle_type.end is None for vehicle_type in problem.vehicle_types)


def mileage(solution: Solution) -> str:
    """The plan's distance in words, such as "60.6 straight-line km, open routes"."""
    problem, distance = solution.problem, math.fsum(solution.distances)
    return f"{figure(distance)} {problem.distance_unit}" + ", open routes" * has_open_routes(
        problem
    )


def balancing(solution: Solution) -> str | None:
    """What --balance did, and what that cost."""
    if (before := solution.unbalanced) is None or not solution.routes:
        return None
    problem = solution.problem

    def spread(plan: Solution) -> str:
        ends = min(plan.workloads), max(plan.workloads)
        if problem.is_timed and problem.clock:
            return "{} to {} h".format(*map(hours, ends))
        unit = "units of time" if problem.is_timed else problem.distance_unit
        return "{} to {} {}".format(*map(figure, ends), unit)

    if before.stop_ids == solution.stop_ids:
        return f"Balance: routes of {spread(before)}, at no cost. None more even were found."
    more = solution.cost - before.cost
    share = f" ({100 * more / before.cost:+.1f}%)" if before.cost else ""
    return (
        f"Balance: routes of {spread(solution)}, instead of {spread(before)}. "
        f"That costs {figure(abs(more))} {'more' if more >= 0 else 'less'}{share}."
    )

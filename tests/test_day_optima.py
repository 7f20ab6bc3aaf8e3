"""Every rule of a day, alone and in mixes, against an exhaustive search."""

import json
import random
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest
from day_problems import NO_DUTY, RULES, optimum, random_day
from rich_problems import FEATURES

from gpu_cvrp import InfeasibleError, Instance, solve

pytestmark = pytest.mark.xdist_group("day")


def found_by_the_solver(day, changes=None, **earlier):
    try:
        result = solve(day.instance, generations=100, threads=1, **earlier)
    except InfeasibleError:
        return None
    left = [one for one in day.places if one.id in result.unserved]
    cost = result.cost + (changes(result) if changes else 0)
    missed, routes = (
        sum(one.prize is None for one in left),
        len(result.routes) * ("fewest" in day.has),
    )
    return sum(one.priority for one in left), missed, routes, pytest.approx(cost)


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_rules_reaches_the_optimum(seed):
    day = random_day(seed, 4)
    assert found_by_the_solver(day) == optimum(day)


@pytest.mark.parametrize("others", [["shifts"], ["windows", "costs", "limits", "unserved"]])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_reaches_the_optimum(rule, others):
    day = random_day(RULES.index(rule), 4, [rule, *others], (2, 3))
    assert found_by_the_solver(day) == optimum(day) is not None


def some_plan(seed, path):
    """A day, and a plan that leaves out its last order, with each route's vehicle and rows."""
    draw = random.Random(seed)
    features = [one for one in (*FEATURES, *RULES) if draw.random() < 0.3]
    day = random_day(seed, 5 if "reloads" not in features else 4, [*features, "shifts", "unserved"])
    problem = day.instance._problem
    late = problem.ends_with(len(day.places) - 1)
    skills = [
        own | {"unknown"} if row in late else own for row, own in enumerate(problem.orders.skills)
    ]
    early = Instance._of(replace(problem, orders=replace(problem.orders, skills=skills)))
    morning = solve(early, generations=2, steps=1, threads=1)
    rows = {place.id: row for row, place in enumerate(day.places)}
    morning.write(path)
    plan, used, units = json.loads(path.read_text()), Counter(), []
    for name in plan["vehicles"]:
        units.append((int(name[1]), used[name]))
        used[name] += 1
    return day, plan, units, [[rows[stop] for stop in route] for route in plan["routes"]], draw


def duty(**fields):
    return SimpleNamespace(**vars(NO_DUTY) | fields)


@pytest.mark.parametrize("seed", range(16))
def test_locked_stops_keep_their_vehicle_and_their_order(seed, here):
    day, plan, units, routes, draw = some_plan(seed, here / "plan.json")
    locks = [
        [row for row in route if row >= len(day.depots) and draw.random() < 0.5] for route in routes
    ]
    plan["locked"] = [day.places[row].id for own in locks for row in own]
    (here / "plan.json").write_text(json.dumps(plan))
    duties = {
        unit: duty(locked=own, bound=own, start=start)
        for unit, own, start in zip(units, locks, plan["starts"], strict=True) if own
    }  # fmt: skip
    assert found_by_the_solver(day, initial=here / "plan.json") == optimum(day, duties) is not None


def past_of(day, plan, number, rows, now):
    """What a route has begun, by the plan's own times."""
    vehicle, depots = day.fleet[int(plan["vehicles"][number][1])], len(day.depots)
    start, end = (
        {one.id: at for at, one in enumerate(day.depots)}.get(plan[key][number])
        for key in ("starts", "ends")
    )
    began = plan["leaves"][number] - (0 if start is None else day.depots[start].service)
    if began >= now:
        return None
    departures = plan["departures"][number]
    done = min(1 + sum(time < now for time in departures), len(rows))
    following = [end] * (departures[-1] < now and end is not None)
    if rows[done - 1] < depots:
        is_loading = departures[done - 1] - day.depots[rows[done - 1]].service < now
        done, following = (done + 1, []) if is_loading else (done - 1, [rows[done - 1]])
    trip = rows[done : next((at for at in range(done, len(rows)) if rows[at] < depots), len(rows))]
    left = departures[done - 1]
    return SimpleNamespace(
        rows=rows[:done], next=following, began=began, left=left, breaks=vehicle.breaks,
        free=left if following else max(left, now),
        aboard={row for row in trip if any(day.places[row].delivery)},
    )  # fmt: skip


@pytest.mark.parametrize("seed", range(100, 140))
def test_planning_again_is_the_best_that_leaves_the_past_alone(seed, here):
    day, plan, units, routes, draw = some_plan(seed, here / "plan.json")
    now, duties = draw.randrange(15, 70), {}
    for number, (unit, rows) in enumerate(zip(units, routes, strict=True)):
        if past := past_of(day, plan, number, rows, now):
            bound = [row for row in (*past.rows, *past.aboard) if row >= len(day.depots)]
            past.breaks = list(
                breaks_due(
                    past,
                    plan.get("breaks", [[]] * len(units))[number],
                    plan["returns"][number],
                    now,
                )
            )
            duties[unit] = duty(past=past, bound=bound, start=plan["starts"][number])
    assert (
        found_by_the_solver(day, initial=here / "plan.json", now=now)
        == optimum(day, duties, now)
        is not None
    )
    later = solve(day.instance, initial=here / "plan.json", now=now, generations=20, threads=1)
    before = {
        (stop, time)
        for own in zip(plan["routes"], plan["arrivals"], strict=True)
        for stop, time in zip(*own, strict=True)
        if time < now and stop[0] == "o"
    }
    after = {
        (stop, time)
        for own in zip(later.routes, later.arrivals, strict=True)
        for stop, time in zip(*own, strict=True)
        if time < now and stop[0] == "o"
    }
    assert after == before


def breaks_due(past, listed, returns, now):
    """Of a vehicle's breaks, those that do not lie before the end of its last fixed stop."""
    clock, listed = returns, list(listed)
    for at, rest in enumerate(past.breaks):
        windows = rest.windows
        if listed and any(opens <= listed[0]["begins"] <= closes for opens, closes in windows):
            begins = listed.pop(0)["begins"]
        elif windows[0][0] + rest.duration <= past.began and (
            listed or at == 0 or clock == returns
        ):
            continue
        else:
            begins = next(max(clock, opens) for opens, closes in windows if clock <= closes)
            clock = begins + rest.duration
        if begins >= max(past.free, now):
            yield replace(
                rest,
                windows=[
                    (max(a, past.free, now), b) for a, b in windows if b >= max(past.free, now)
                ],
            )
        elif begins >= past.free:
            yield replace(rest, windows=[(begins, begins)])
        elif begins >= past.left:
            past.free = max(past.free, begins + rest.duration)


@pytest.mark.parametrize("seed", range(200, 212))
def test_a_customer_changes_its_driver_only_for_more_than_the_change_cost(seed, here):
    draw = random.Random(seed)
    features = [one for one in (*FEATURES, *RULES) if draw.random() < 0.3 and one != "setups"]
    day = random_day(seed, 4, [*features, "unserved"], (1, 2))
    usual = {row: draw.randrange(2) for row in range(len(day.depots), len(day.places) - 1)}
    routes = [[day.places[row].id for row in usual if usual[row] == kind] for kind in range(2)]
    (here / "plan.json").write_text(json.dumps({"routes": routes, "vehicles": ["v0", "v1"]}))
    duties = {
        (kind, 0): duty(regulars={row: 7 for row in usual if usual[row] == kind})
        for kind in range(2)
    }

    def changes(result):
        pairs = zip(result.vehicles, result.routes, strict=True)
        return 7 * sum(stop in routes[1 - int(name[1])] for name, route in pairs for stop in route)

    assert found_by_the_solver(
        day, changes, keep_drivers=here / "plan.json", change_cost=7
    ) == optimum(day, duties)

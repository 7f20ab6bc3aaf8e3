"""A plan as each driver needs it: from the depot, stop by stop, and home."""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from . import metrics
from .amounts import plain
from .instance import Instance
from .records import ALWAYS
from .remarks import figure, hours
from .solution import Solution

NAVIGATION = "https://www.google.com/maps/dir/?api=1&travelmode=driving&destination={:.6f},{:.6f}"
"""Phones of either kind open it in a navigation app, or else in the browser."""


class Halt(NamedTuple):
    row: int
    is_depot: bool
    cells: list[Any]  # the first is the stop's number, or "start" or "end"


class Load(NamedTuple):
    name: str
    most: float  # on board at once
    room: float


class Round(NamedTuple):
    title: str
    facts: list[str]
    loads: list[Load]
    header: list[str]
    halts: list[Halt]


class _Course(NamedTuple):
    """Along a route's path, with None for an open start or end."""

    path: list[int | None]
    legs: list[float | None]  # to each place
    aboard: Any  # [place, load], on leaving
    rooms: list[float]
    times: dict[str, list[Any]]  # by title


def degrees_of(instance: Instance) -> Any:
    """Each row's latitude and longitude, or None off the globe."""
    if instance.coordinates is None or instance.metric not in metrics.RADIUS:
        return None
    return metrics.map_places(instance.metric, instance.coordinates)[:, ::-1]


def load_names(instance: Instance) -> list[str]:
    names = list(instance._terms.load_names) if instance._terms else ["load"]
    titles = instance._background.load_titles
    return list(titles) if len(titles) == len(names) else names


def own_columns(instance: Instance) -> dict[str, Any]:
    """The user's, apart from empty ones and those that are shown in another way."""
    return {
        title: cells
        for title, cells in instance.columns.items()
        if title not in instance._background.restated and any(map(is_filled, cells))
    }


def is_filled(cell: Any) -> bool:
    return not (
        cell is None or (isinstance(cell, str | float) and cell in ("", math.inf)) or cell != cell
    )


def rounds_of(solution: Solution) -> Iterator[Round]:
    instance = solution.instance
    columns, names = _by_row(instance), load_names(instance)
    has_goods = [bool(instance.demands.any())]
    if instance._terms is not None:
        has_goods = instance._terms.goods.any((0, 1)).tolist()
    shown = [load for load, has in enumerate(has_goods) if has]
    for number, (vehicle, distance) in enumerate(
        zip(solution.vehicles, solution.distances, strict=True)
    ):
        course = (_rich_course if instance._terms else _plain_course)(solution, number)
        along = {
            f"leg ({instance._unit})": [
                leg and plain(round(leg, 2 if leg >= 0.1 else 4)) for leg in course.legs
            ]
        }
        along |= course.times
        for load in shown:
            title = "on board" if len(shown) == 1 else f"{names[load]} on board"
            along[title] = [plain(round(amount, 9)) for amount in course.aboard[:, load].tolist()]
        labels = ["start", *range(1, len(course.path) - 1), "end"]
        halts = [
            Halt(row, row in instance._depots, [
                labels[at], instance.ids[row], *(cell_of(row) for _, cell_of in columns),
                *(cells[at] for cells in along.values()),
            ])
            for at, row in enumerate(course.path) if row is not None
        ]  # fmt: skip
        stops = sum(not halt.is_depot for halt in halts)
        facts = [f"{stops} stop{'s' * (stops != 1)}", f"{figure(distance)} {instance._unit}"]
        facts += _span_of(solution, number, course)
        facts += ["open route: it ends at the last stop"] * (course.path[-1] is None)
        notes = instance._background.vehicles.get(str(vehicle), {})
        facts += [f"{title}: {cell}" for title, cell in notes.items() if is_filled(cell)]
        yield Round(
            f"Route {number + 1}" + f": {vehicle}" * (vehicle not in (None, "vehicle")), facts,
            [Load(names[k], float(course.aboard[:, k].max()), course.rooms[k]) for k in shown],
            ["stop", "id", *(title for title, _ in columns), *along], halts,
        )  # fmt: skip


def _by_row(instance: Instance) -> list[tuple[str, Callable[[int], Any]]]:
    """The columns that do not depend on the route."""
    terms = instance._terms
    found: list[tuple[str, Callable[[int], Any]]] = [
        (title, list(cells).__getitem__) for title, cells in own_columns(instance).items()
    ]
    goods = instance.demands[None, :, None] if terms is None else terms.goods
    for verb, amounts in zip(("deliver", "collect"), goods, strict=False):
        for name, column in zip(load_names(instance), amounts.T, strict=True):
            if column.any():
                title = verb if name.casefold() in ("load", "demand") else f"{verb} {name}"
                found.append((title, [plain(one) or None for one in column.tolist()].__getitem__))
    if terms is not None and any(
        terms.windows(row)[0] != ALWAYS for row in range(len(instance.ids))
    ):
        found.append(
            (
                "window",
                lambda row: "; ".join(_window(terms.shown, *pair) for pair in terms.windows(row)),
            )
        )
    return found


def _window(shown: Callable[[float], Any], opens: float, closes: float) -> str:
    if math.isinf(closes):
        return f"from {shown(opens)}" if opens else ""
    return f"{shown(opens)}\N{EN DASH}{shown(closes)}" if opens else f"by {shown(closes)}"


def _plain_course(solution: Solution, number: int) -> _Course:
    instance, route = solution.instance, list(solution._rows[number])
    rows = [instance.depot, *route, instance.depot]
    aboard = np.append(instance.demands[route][::-1].cumsum()[::-1], [0, 0])[:, None]
    roads, points, times = instance._background.roads, instance.coordinates, {}
    if roads and (minutes := roads.minutes(points[rows[:-1]], points[rows[1:]])) is not None:
        times["arrival"] = [
            f"+{hours(min(one, 1e9))}" for one in accumulate(minutes.tolist(), initial=0)
        ]
    path = [*rows[:-1], None if instance.open_routes else instance.depot]
    return _Course(path, [None, *solution._score.legs[number]], aboard, [instance.capacity], times)


def _rich_course(solution: Solution, number: int) -> _Course:
    trip, terms, times = solution._score.itineraries[number], solution.instance._terms, {}
    assert terms is not None

    def shown(time: float) -> Any:
        if terms.clock is None:
            return plain(round(time, 1))
        return terms.shown(time) if terms.has_windows else f"+{hours(time)}"

    if solution._is_timed:
        times["arrival"] = [None, *(shown(call.arrival) for call in trip.calls[1:])]
        if any(call.wait >= 0.5 for call in trip.calls[1:]):
            title = "wait (min)" if terms.clock else "wait"
            times[title] = [None, *(round(call.wait) or None for call in trip.calls[1:])]
        times["leave"] = [*(shown(call.departure) for call in trip.calls[:-1]), None]
    rooms = list(trip.kind.vehicle.capacity)
    return _Course(trip.path, [None, *trip.legs], trip.aboard, rooms, times)


def _span_of(solution: Solution, number: int, course: _Course) -> list[str]:
    if "arrival" not in course.times:
        return []
    last = course.times["arrival"][-2 if course.path[-1] is None else -1]
    if not str(last).startswith("+"):
        return [f"{course.times['leave'][0]} to {last}"]
    return [f"{last[1:]} h" + " of driving" * (not solution._is_timed)]

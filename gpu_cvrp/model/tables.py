"""A solution as tables, each with its header as the first row."""

import math
from itertools import accumulate
from typing import Any

from .amounts import plain
from .itinerary import Itinerary
from .solution import Solution
from .terms import Terms

Table = list[list[Any]]


def stop_table(result: Solution) -> Table:
    """`load` and `distance` are running totals along the route, up to and including the stop."""
    instance, terms, score = result.instance, result.instance._terms, result._score
    header = ["route", "stop", "id", "demand", "load", "distance"]
    if terms is not None:
        header += ["vehicle", "start", *["arrival", "wait", "departure"] * (terms.pace is not None)]
        header += [f"{name} aboard" for name in terms.load_names]
    table = [_with_own_columns(result, header)]
    for number, (route, legs) in enumerate(zip(result._rows, score.legs, strict=True)):
        loads = accumulate(instance.demands[list(route)].tolist())
        for stop, (row, load, way) in enumerate(
            zip(route, loads, accumulate(legs), strict=False), 1
        ):
            cells = [
                number + 1,
                stop,
                instance.ids[row],
                *map(plain, (instance.demands[row], load, way)),
            ]
            if terms is not None:
                cells += _rich_cells(terms, score.itineraries[number], stop)
            table.append(cells + [column[row] for column in instance.columns.values()])
    return table


def route_table(result: Solution) -> Table:
    totals = zip(result.routes, result.loads, result.distances, strict=True)
    table: Table = [["route", "stops", "load", "distance"]]
    table += [[k, len(route), load, way] for k, (route, load, way) in enumerate(totals, 1)]
    if (terms := result.instance._terms) is not None:
        is_timed = terms.pace is not None
        table[0] += ["vehicle", "start", "end", "cost", *["leaves", "ends", "duration"] * is_timed]
        for cells, trip in zip(table[1:], result._score.itineraries, strict=True):
            kind, (first, *_, last) = trip.kind, trip.calls
            cells += [
                kind.vehicle.name,
                _id(terms, kind.start),
                _id(terms, kind.end),
                plain(trip.cost),
            ]
            times = [
                terms.shown(first.departure),
                terms.shown(last.departure),
                _span(terms, trip.duration),
            ]
            cells += times * is_timed
    return table


def unserved_table(result: Solution) -> Table:
    instance = result.instance
    return [_with_own_columns(result, ["id", "demand", "unserved"])] + [
        [instance.ids[row], plain(instance.demands[row]), reason]
        + [column[row] for column in instance.columns.values()]
        for row, reason in zip(result._score.unserved, result.reasons, strict=True)
    ]


def records_of(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table[0], row, strict=True)) for row in table[1:]]


def _with_own_columns(result: Solution, header: list[str]) -> list[str]:
    taken = ["unserved"] * (result.instance._terms is not None)
    for name in result.instance.columns:
        while name.casefold() in map(str.casefold, header + taken):
            name = f"input_{name}"
        header.append(name)
    return header


def _id(terms: Terms, row: int | None) -> Any:
    return None if row is None else terms.places[row].id


def _span(terms: Terms, time: float) -> float:
    return plain(round(time, 6 if terms.clock is None or math.isinf(time) else 1))


def _rich_cells(terms: Terms, trip: Itinerary, stop: int) -> list[Any]:
    call = trip.calls[stop]
    times = [terms.shown(call.arrival), _span(terms, call.wait), terms.shown(call.departure)]
    aboard = [plain(amount) for amount in trip.aboard[stop]]
    vehicle = [trip.kind.vehicle.name, _id(terms, trip.kind.start)]
    return vehicle + times * (terms.pace is not None) + aboard

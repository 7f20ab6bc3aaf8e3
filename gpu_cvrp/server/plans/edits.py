"""Each edit of a plan, as a function from one revision to the next."""

from collections.abc import Callable, Iterable
from typing import Any

from ...errors import InputError
from ...model.amounts import name_some
from ...model.plans.moves import moved
from ...model.plans.solution import Solution
from ...model.problems.problem import Problem
from .day import Cell, Day, Kind
from .reading import header_row
from .schemas import AddRow, Cancel, Edit, Lock, Move, Pin, RemoveRow, SetCell
from .standing import Standing
from .stored_routes import fields_of
from .wording import message_of


def edited(day: Day, edit: Edit, stand: Callable[[Day], Standing]) -> Day:
    """The next revision. `stand` scores the plan, which the edits of cells have no need of."""
    match edit:
        case Lock():
            return _with_locks(day, edit)
        case Move():
            day = _with_a_move(day, edit, _solution_of(stand(day)))
        case Cancel():
            day = _without_orders(day, edit, _solution_of(stand(day)).problem)
        case Pin():
            day = day.model_copy(update={"pins": day.pins | {edit.address: (edit.lat, edit.lon)}})
        case SetCell(sheet=kind, row=number, column=column):
            cells = list(_row(day, kind, number))
            cells += [""] * (column - len(cells))
            cells[column - 1] = edit.value
            day = _with_rows(day, kind, {number: cells})
        case AddRow(sheet=kind):
            _row(day, kind, 1)
            day = _with_rows(day, kind, {len(day.tables[kind].rows) + 1: edit.cells})
        case RemoveRow(sheet=kind, row=number):
            _row(day, kind, number)
            if number == header_row(day, kind):
                raise InputError(f"Row {number} holds the titles, and must stay.")
            day = _with_rows(day, kind, {number: []})
    return day.model_copy(update={"search": None})


def _solution_of(standing: Standing) -> Solution:
    if standing.solution is None:
        first = message_of(standing.diagnostics[0]).text
        raise InputError(f"The plan has an error to mend first. {first}")
    return standing.solution


def _places_of(problem: Problem, orders: Iterable[Any]) -> list[int]:
    place_of = {str(problem.ids[place]): place for place in problem.customers.tolist()}
    if unknown := [one for one in orders if str(one) not in place_of]:
        raise InputError(f"The plan has no order {name_some(unknown)}.")
    return list(dict.fromkeys(place_of[str(one)] for one in orders))


def _with_a_move(day: Day, move: Move, solution: Solution) -> Day:
    places = _places_of(solution.problem, move.orders)
    schedule = moved(solution.schedule, places, move.route, move.vehicle, move.position)
    return day.model_copy(update=fields_of(schedule))


def _with_locks(day: Day, lock: Lock) -> Day:
    orders = list(map(str, lock.orders))
    if lock.action == "unlock":
        return day.model_copy(update={"locked": [one for one in day.locked if one not in orders]})
    planned = {str(stop) for route in day.routes for stop in route.stops}
    if loose := [one for one in orders if one not in planned]:
        raise InputError(f"Only stops on a route can be locked, and not {name_some(loose)}.")
    return day.model_copy(update={"locked": list(dict.fromkeys(day.locked + orders))})


def _without_orders(day: Day, cancel: Cancel, problem: Problem) -> Day:
    """A shipment goes whole. Its rows are emptied, so that all others keep their numbers."""
    if day.problem is not None:
        raise InputError("The orders of a VROOM problem change only with the whole problem.")
    places = {end for at in _places_of(problem, cancel.orders) for end in problem.ends_with(at)}
    done = {at for duty in problem.duties if duty and duty.past for at in duty.past.places}
    if begun := [problem.ids[place] for place in sorted(places & done)]:
        raise InputError(f"It is too late to cancel {name_some(begun)}.")
    if parts := [problem.ids[at] for at in places if at >= len(problem.origin.sheet_rows)]:
        raise InputError(f"{name_some(parts)} is part of a split order. Lower that order's amount.")
    gone = {str(problem.ids[place]) for place in places}
    day = _with_rows(day, "orders", {problem.origin.sheet_rows[place]: [] for place in places})
    return day.model_copy(update={"locked": [one for one in day.locked if one not in gone]})


def _row(day: Day, kind: Kind, number: int) -> list[Cell]:
    if kind not in day.tables or number > len(day.tables[kind].rows):
        raise InputError(f"The plan has no row {number} of {kind}.")
    return day.tables[kind].rows[number - 1]


def _with_rows(day: Day, kind: Kind, changed: dict[int, list[Cell]]) -> Day:
    rows = dict(enumerate(day.tables[kind].rows, 1)) | changed
    edits = day.tables[kind].edits + len(changed)
    table = day.tables[kind].model_copy(update={"rows": list(rows.values()), "edits": edits})
    return day.model_copy(update={"tables": day.tables | {kind: table}})

"""A plan as each driver needs it: from the depot, door by door, and home."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from ..amounts import name_some
from ..labels import is_filled, shown_cell
from ..plans.route_schedule import RouteSchedule
from ..plans.solution import Solution
from ..problems import metrics
from ..problems.places import ActivityType
from ..problems.problem import Problem
from ..problems.records import ALWAYS
from .contacts import Contacts, distinct, link_to_call
from .setbacks import late_breaks_of
from .summary import figure, hours, stops_in_words

NAVIGATION = "https://www.google.com/maps/dir/?api=1&travelmode=driving&destination={:.6f},{:.6f}"
"""Android and iOS phones open this link in a navigation app, or else in the browser."""
LONGEST_SHOWN_MINUTES = 1e9
_UNIT = re.compile(r"[(\[]\s*([^)\]]+?)\s*[)\]]$")


class SheetOrder(NamedTuple):
    place: int
    id: str
    goods: str
    note: str  # with the columns that were chosen for the driver


class Door(NamedTuple):
    """An entry of a sheet: the stops in a row at one address, a visit to a depot, or a break."""

    kind: str  # "door", "start", "reload", "end" or "break"
    at: int  # the index of its first activity, or of the one after a break
    label: str  # the numbers of its stops
    name: str
    time: str
    place: int | None = None
    address: str = ""
    window: str = ""
    goods: str = ""
    phone: str = ""
    navigation: str | None = None
    orders: Sequence[SheetOrder] = ()

    @property
    def call(self) -> str | None:
        return link_to_call(self.phone)


class PeakLoad(NamedTuple):
    name: str
    most: float  # on board at once
    capacity: float


class RouteSheet(NamedTuple):
    number: int  # from 1; the sheet of unserved orders has 0
    title: str
    facts: list[str]
    loads: list[PeakLoad]
    doors: list[Door]


def degrees_of(problem: Problem) -> Any:
    """Each place's latitude and longitude, or None if the places are not on the globe."""
    profile = problem.profile
    if not profile.is_on_globe:
        return None
    return metrics.map_places(profile.metric, profile.coordinates)[:, ::-1]


def route_sheets(solution: Solution) -> list[RouteSheet]:
    maker = _SheetMaker(solution)
    return [maker.sheet(number, route) for number, route in enumerate(solution.schedule.routes, 1)]


def unserved_sheet(solution: Solution, reasons: Sequence[str]) -> RouteSheet:
    """The orders that are left out, in the form of a driver's sheet. A note begins with why."""
    maker, doors = _SheetMaker(solution), []
    for place, reason in zip(solution.schedule.unserved, reasons, strict=True):
        door = maker.door(0, "", [place], "")
        (order,) = door.orders
        note = "; ".join(filter(None, (reason, order.note)))
        doors.append(door._replace(orders=[order._replace(note=note)]))
    return RouteSheet(0, "Unserved orders", [], [], doors)


class _SheetMaker:
    def __init__(self, solution: Solution) -> None:
        self.problem = problem = solution.problem
        self.contacts, self.degrees = Contacts(problem), degrees_of(problem)
        self.chosen = [one for one in solution.driver_columns if one not in self.contacts.titles]
        titles = problem.origin.load_titles
        names = titles if len(titles) == len(problem.load_names) else problem.load_names
        leftovers = (one.amounts for duty in problem.duties if duty for one in duty.leftovers)
        amounts = np.vstack([problem.delivered + problem.collected, *leftovers])
        carried = np.flatnonzero(amounts.any(0)).tolist()
        self.loads = {load: names[load] for load in carried}

    def sheet(self, number: int, route: RouteSchedule) -> RouteSheet:
        vehicle, times = route.vehicle, _times(route)
        aboard = [route.aboard(load) for load in range(len(self.problem.load_names))]
        doors: list[Door] = []
        for span in self._spans(route):
            at, activity_type = span[0], route.activities[span[0]].type
            doors += (self._pause(at, pause) for pause in route.pauses if pause.before == at)
            if activity_type.is_at_a_customer:
                label = f"{at}" + f"\N{EN DASH}{span[-1]}" * (len(span) > 1)
                doors.append(self.door(at, label, route.places[at : span[-1] + 1], times[at]))
            else:
                loaded = self._amounts("Load", [own[at] for own in aboard])
                goods = "; ".join(filter(None, [*self._brought_back(route, at), loaded]))
                doors.append(self._depot(route, at, times[at])._replace(goods=goods))
        doors += (self._pause(at + 1, one) for one in route.pauses if one.before not in route.shown)
        peaks = [
            PeakLoad(name, max(aboard[k]), vehicle.capacity[k]) for k, name in self.loads.items()
        ]
        title = f"Route {number}" + f": {vehicle.name}" * (vehicle.name not in (None, "vehicle"))
        return RouteSheet(number, title, list(_facts(route, times)), peaks, doors)

    def door(self, at: int, label: str, places: list[int], time: str) -> Door:
        problem, contacts = self.problem, [self.contacts.at(place) for place in places]
        names, addresses, phones, notes = zip(*contacts, strict=True)
        if len(distinct(names)) > 1:
            # Where customers share a door, each order says whose it is.
            notes = tuple("; ".join(filter(None, pair)) for pair in zip(names, notes, strict=True))
        orders = [self._order(place, note) for place, note in zip(places, notes, strict=True)]
        windows = (_windows(problem, problem.places.windows[place]) for place in places)
        return Door(
            "door", at, label, ", ".join(distinct(names) or [one.id for one in orders]), time,
            places[0], "; ".join(distinct(addresses)), "; ".join(distinct(windows)),
            self._goods(places), ", ".join(distinct(phones)), self._navigation(places[0]), orders,
        )  # fmt: skip

    def _spans(self, route: RouteSchedule) -> list[list[int]]:
        """The activities of each entry. A break or a wait at the door begins another.

        So does the delivery of a shipment that was collected at the same door.
        """
        is_depot = self.problem.places.is_depot
        spans, places = list[list[int]](), route.places
        pauses = {pause.before for pause in route.pauses}
        for at in route.shown:
            here, last = places[at], places[at - 1]
            stays = spans and self._share_a_door(here, last)
            waits = stays and self.problem.has_windows and route.visits[at].wait >= 0.5
            pickup = self.problem.ends_with(here)[0]
            is_apart = waits or at in pauses or (stays and pickup in (places[k] for k in spans[-1]))
            if stays and not (is_depot[here] or is_depot[last] or is_apart):
                spans[-1].append(at)
            else:
                spans.append([at])
        return spans

    def _share_a_door(self, one: int, other: int) -> bool:
        """Two houses may be reached from one point of a road, and still each needs its entry."""
        addresses, points = self.problem.addresses, self.problem.profile.coordinates
        return addresses[one] == addresses[other] and (
            points is None or np.array_equal(points[one], points[other])
        )

    def _order(self, place: int, note: str) -> SheetOrder:
        problem, goods = self.problem, self._goods([place])
        if pair := problem.shipment_at.get(place):
            verb = "Collect" if place == pair.pickup else "Unload"
            goods = f"{goods or verb} (shipment {pair.id})"
        cells = ((title, problem.columns[title][place]) for title in self.chosen)
        more = [f"{title}: {shown_cell(cell)}" for title, cell in cells if is_filled(cell)]
        note = "; ".join(filter(None, (note, *more)))
        return SheetOrder(place, shown_cell(problem.ids[place]), goods, note)

    def _depot(self, route: RouteSchedule, at: int, time: str) -> Door:
        kind, place = route.activities[at].type.value, route.places[at]
        return Door(
            kind, at, str(at) if kind == ActivityType.RELOAD.value else "",
            f"{kind.capitalize()}: {self.contacts.name_at(place)}", time, place,
            self.contacts.at(place).address, navigation=self._navigation(place),
        )  # fmt: skip

    def _brought_back(self, route: RouteSchedule, at: int) -> Iterator[str]:
        for name, amounts, since, _ in route.leftovers:
            if route.end_of_trip(since or 0) == at:
                yield f"{self._amounts('Bring back', amounts)} ({shown_cell(name)})"

    def _pause(self, at: int, pause: Any) -> Door:
        begins, ends = (_shown(self.problem, time) for time in (pause.begins, pause.ends))
        return Door("break", at, "", f"Break until {ends}", begins)

    def _navigation(self, place: int) -> str | None:
        return None if self.degrees is None else NAVIGATION.format(*self.degrees[place].tolist())

    def _goods(self, places: list[int]) -> str:
        amounts = {"Unload": self.problem.delivered, "Collect": self.problem.collected}
        parts = (self._amounts(verb, own[places].sum(0).tolist()) for verb, own in amounts.items())
        return "; ".join(filter(None, parts))

    def _amounts(self, verb: str, amounts: Sequence[float]) -> str:
        words = [_amount(amounts[load], name) for load, name in self.loads.items() if amounts[load]]
        return f"{verb} {', '.join(words)}" if words else ""


def _amount(amount: float, title: str) -> str:
    """An amount with the unit from its column's title, as in "40 kg" or "3 pallets"."""
    if unit := _UNIT.search(title):
        return f"{amount:.10g}\N{NO-BREAK SPACE}{unit[1]}"
    if title.casefold() in ("weight", "volume"):
        return f"{title.casefold()} {amount:.10g}"
    return f"{amount:.10g}" + f" {title}" * (title.casefold() not in ("load", "demand"))


def _facts(route: RouteSchedule, times: list[str]) -> Iterator[str]:
    problem = route.problem
    yield stops_in_words(route.route)
    yield f"{figure(route.distance)} {problem.distance_unit}"
    if (last := times[route.shown[-1]]).startswith("+"):
        yield f"{last[1:]} h" + " of driving" * (not problem.is_timed)
    elif last:
        yield f"{times[0]} to {last}"
    for pause in route.pauses:
        yield f"break {_shown(problem, pause.begins)} to {_shown(problem, pause.ends)}"
    yield from ("a break is missed" for one in late_breaks_of(route, 0) if one.begins is None)
    duty = route.vehicle_type.duty
    earlier = [one for one in duty.leftovers if one.since is None] if duty else []
    if names := [shown_cell(one.id) for one in earlier + route.leftovers if any(one.amounts)]:
        yield f"carries {name_some(names)} undelivered"
    if route.vehicle_type.end is None:
        yield "open route: it ends at the last stop"
    notes = problem.origin.vehicle_notes.get(str(route.vehicle.name), {})
    yield from (f"{title}: {cell}" for title, cell in notes.items() if is_filled(cell))


def _windows(problem: Problem, windows: Sequence[tuple[float, float]]) -> str:
    return "" if windows == (ALWAYS,) else ", ".join(_window(problem, *one) for one in windows)


def _window(problem: Problem, opens: float, closes: float) -> str:
    first, last = problem.shown(opens), problem.shown(closes)
    if math.isinf(closes):
        return f"from {first}" if opens else ""
    return f"{first}\N{EN DASH}{last}" if opens else f"by {last}"


def _shown(problem: Problem, time: float) -> str:
    if problem.clock is None:
        return shown_cell(round(time, 1))
    return str(problem.shown(time)) if problem.has_windows else f"+{hours(time)}"


def _times(route: RouteSchedule) -> list[str]:
    """When the vehicle leaves, and then each arrival. Without times, the roads may give some."""
    problem, roads = route.problem, route.problem.origin.roads
    if problem.is_timed:
        first, *later = route.visits
        return [
            _shown(problem, time) for time in (first.departure, *(one.arrival for one in later))
        ]
    points, places = problem.profile.coordinates, route.places
    minutes = roads.minutes(points[places[:-1]], points[places[1:]]) if roads else None
    if minutes is None:
        return [""] * len(places)
    driven = accumulate(minutes.tolist(), initial=0)
    return [f"+{hours(min(one, LONGEST_SHOWN_MINUTES))}" for one in driven]

"""What a vehicle that has left has aboard.

Goods stay on a vehicle until they are delivered or their trip ends, whatever becomes of their
orders. So this follows the earlier plan's own stops and amounts, not only today's orders.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..amounts import name_some, plain
from ..problems.duties import Leftover
from ..problems.problem import Problem
from .courses import Course

NOISE = 1e-9
"""Amounts that differ by a smaller share are the same."""


class Cargo(NamedTuple):
    aboard: frozenset[int]  # the orders that the vehicle may yet deliver
    leftovers: tuple[Leftover, ...]
    doubts: tuple[str, ...]  # what had to be assumed, in words


def cargo_of(problem: Problem, course: Course, free: dict[str, int], now: float) -> Cargo:
    """`free` has the orders that are on no route, by their ids as text."""
    hold = _Hold(problem, course, free, now)
    for trip in course.trips:
        hold.follow(trip)
    gone = [one for one in course.given.leftovers if one.since is None]
    return Cargo(frozenset(hold.aboard), (*gone, *hold.leftovers), tuple(hold.doubts))


class _Hold:
    """Follows the goods of one route, trip by trip."""

    def __init__(self, problem: Problem, course: Course, free: dict[str, int], now: float) -> None:
        self.problem, self.course, self.free, self.now = problem, course, free, now
        self.given, self.visits = course.given, course.driven.visits if course.driven else []
        self.activity_of = {index: at for at, index in enumerate(course.kept, 1)}
        self.done = len(course.past.places) if course.past else 0
        self.aboard, self.leftovers, self.doubts = set[int](), list[Leftover](), list[str]()
        self.nothing, self.as_loaded = np.zeros(len(problem.load_names)), self._as_loaded()

    def _as_loaded(self) -> set[int]:
        """The indices of the stops that still ask for just what the plan had for them."""
        course, goods = self.course, self.given.goods
        if goods is None:
            return set(course.kept)
        stated, wanted = goods.delivered[course.kept], self.problem.delivered[course.places]
        differs: Any = (abs(stated - wanted) > NOISE * wanted).any(1)
        return {index for index, other in zip(course.kept, differs, strict=True) if not other}

    def follow(self, trip: range) -> None:
        own = [self.activity_of[index] for index in trip if index in self.activity_of]
        if own and own[0] <= self.done:
            self._follow_kept(trip, own)
        elif not own and trip and self._has_left_on(trip):
            self._follow_gone(trip)

    def _follow_kept(self, trip: range, own: list[int]) -> None:
        past, since = self.course.past, own[0] - 1
        is_open = own[-1] >= self.done and past is not None and past.next_depot is None
        back = None if is_open else self._end_of(own[-1] + 1)
        later = [self._place_at(at) for at in own if at > self.done]
        has_goods: Any = self.problem.orders.delivery[later].any(1)
        self.aboard.update(compress(later, has_goods))
        loaded, collected = self._goods_on(trip)
        for name, (order, amounts) in loaded.items():
            place = self.free.get(name) if is_open else None
            if (at := order.activity) is not None:
                place = self._place_at(at) if self._is_ahead(at) else None
            if place is not None and (wanted := self.problem.orders.delivery[place]).any():
                self._doubt_any_shortage(order.id, amounts, wanted)
                amounts = np.where(amounts > wanted * (1 + NOISE), amounts - wanted, 0)
                self.aboard.update([place] * (at is None))
            if amounts.any():
                self.leftovers.append(Leftover(order.id, _plain(amounts), since, back))
        for index, name, amounts in collected:
            before = max((at for at in own if self.course.kept[at - 1] <= index), default=since)
            self.leftovers.append(Leftover(name, _plain(amounts), before, back))

    def _follow_gone(self, trip: range) -> None:
        """A trip with no order left is still driven, and keeps its vehicle until it ends."""
        times, (loaded, collected) = self.given.times, self._goods_on(trip)
        ends = [*times.arrivals, times.returns][trip.stop], times.departures[trip.stop - 1]
        back = next((time for time in ends if time is not None), self.now)
        goods = [(order.id, amounts) for order, amounts in loaded.values() if amounts.any()]
        goods += [(name, amounts) for _, name, amounts in collected]
        for name, amounts in goods or [(self.given.stops[trip[-1]], self.nothing)]:
            self.leftovers.append(Leftover(name, _plain(amounts), None, back))

    def _has_left_on(self, trip: range) -> bool:
        times = self.given.times
        leaves = [times.leaves, *times.departures][trip.start]
        leaves = times.arrivals[trip.start] if leaves is None else leaves
        return leaves is not None and leaves < self.now and self._last_left(trip.start) < self.now

    def _end_of(self, at: int) -> float | None:
        """When the vehicle is at the depot of this activity, at the latest."""
        past, schedule = self.course.past, self.course.schedule
        if past is None or schedule is None or at not in schedule.shown:
            return None
        arrival = self.visits[at].arrival
        return arrival + sum(rest.duration for rest in past.breaks) * (arrival > self.now)

    def _goods_on(self, trip: range) -> tuple["_Loaded", list[tuple[int, Any, Any]]]:
        """What a trip has loaded and not handed over, and what it has collected in vain."""
        loaded, collected, unknown = _Loaded(), list[tuple[int, Any, Any]](), list[Any]()
        brought = {str(one.id) for one in self.given.leftovers}
        for index in trip:
            if index in self.as_loaded and str(self.given.stops[index]) not in brought:
                continue
            name, at = self.given.stops[index], self.activity_of.get(index)
            delivered, taken = self._stated_at(index)
            if at is not None:
                wanted = self.problem.orders.delivery[self._place_at(at)]
                stated = np.where(np.isnan(delivered), wanted, delivered)
                loaded.add(name, stated * self._is_ahead(at), at)
                continue
            if self._is_collected(index, trip) and np.nan_to_num(taken).any():
                collected.append((index, name, np.nan_to_num(taken)))
            if self._is_over(index) and np.isnan(taken).any() and self.problem.collected.any():
                self.doubts.append(f'The plan does not say whether "{name}" gave goods to carry.')
            if not self._is_over(index):
                loaded.add(name, np.nan_to_num(delivered))
                unknown += [name] * bool(np.isnan(delivered).any())
        for one in self.given.leftovers:
            if one.since == trip.start:
                loaded.add(one.id, np.array(one.amounts))
            elif one.since is not None and one.since - 1 in trip:
                collected.append((one.since - 1, one.id, np.array(one.amounts)))
        if unknown:
            self._assume_goods_of(unknown, trip, loaded)
        return loaded, collected

    def _stated_at(self, index: int) -> tuple[Any, Any]:
        """The goods from the depot that a stop receives, and those that are collected there."""
        if (goods := self.given.goods) is None:
            return self.nothing + math.nan, self.nothing + math.nan
        is_shipped = goods.shipments[index] is not None
        return self.nothing if is_shipped else goods.delivered[index], goods.collected[index]

    def _is_collected(self, index: int, trip: range) -> bool:
        """Whether the vehicle came to a stop that is gone, and has not delivered its goods on."""
        arrival, goods = self._stated_times(index)[0], self.given.goods
        if self._last_left(index) >= self.now or (arrival is not None and arrival >= self.now):
            return False
        if goods is None or (shipment := goods.shipments[index]) is None:
            return True
        ends = [other for other in trip if goods.shipments[other] == shipment]
        return index == ends[0] and not (ends[1:] and self._is_over(ends[-1]))

    def _is_over(self, index: int) -> bool:
        """Whether the vehicle has served and left a stop that is gone."""
        if (departure := self._stated_times(index)[1]) is not None:
            return departure < self.now and self._last_left(index) < self.now
        onward = 1 + bisect_left(self.course.kept, index)
        return onward < len(self.visits) and self.visits[onward].arrival < self.now

    def _stated_times(self, index: int) -> tuple[float | None, float | None]:
        """A stop's arrival and departure, unless the real times before it have overtaken them."""
        arrival, departure = self.given.times.arrivals[index], self.given.times.departures[index]
        is_stale = arrival is not None and arrival + 1 <= self._last_left(index)
        return (None, None) if is_stale else (arrival, departure)

    def _last_left(self, index: int) -> float:
        """When the vehicle leaves the last order before this stop that is still on its route."""
        is_depot = self.problem.places.is_depot
        earlier = range(bisect_left(self.course.kept, index), 0, -1)
        at = next((at for at in earlier if not is_depot[self._place_at(at)]), 0)
        return 0.0 if at == 0 else self.visits[at].departure if at <= self.done else math.inf

    def _place_at(self, at: int) -> int:
        return self.course.places[at - 1]

    def _is_ahead(self, at: int) -> bool:
        return at > self.done or self.visits[at].departure >= self.now

    def _doubt_any_shortage(self, name: Any, loaded: Any, wanted: Any) -> None:
        if (wanted > loaded * (1 + NOISE)).any():
            self.doubts.append(
                f'"{name}" has grown since its goods were loaded. They count at the new amount. '
                "If the rest is still at the depot, make it an order of its own."
            )

    def _assume_goods_of(self, names: list[Any], trip: range, loaded: "_Loaded") -> None:
        """Where a plan gives only a route's total, the stops that are gone share what is left."""
        goods, schedule, amounts = self.given.goods, self.course.schedule, self.nothing.copy()
        words = f"The plan does not give all the goods of {name_some(names)}, which are aboard."
        if goods is not None and goods.total is not None:
            known = schedule.load if schedule else 0
            amounts[0] = max(round(goods.total - known, 9), 0)
            if schedule and (own := [self.activity_of[k] for k in trip if k in self.activity_of]):
                peak = max(schedule.aboard(0)[own[0] - 1 : max(own[0], self.done)])
                amounts[0] = max(min(amounts[0], schedule.vehicle.capacity[0] - peak), 0)
            loaded.add(names[0] if len(names) == 1 else ", ".join(map(str, names)), amounts)
            if len(amounts) == 1 and len(names) == len(self.given.stops) - len(self.course.kept):
                return
            words += f" They count as {plain(amounts[0])} of {self.problem.load_names[0]}."
        self.doubts.append(f"{words} Check that the vehicle has room for what it is to collect.")


class _Order(NamedTuple):
    id: Any
    activity: int | None  # the index at which the route serves it, if it does


class _Loaded:
    """The goods from the depot, by their orders' ids as text."""

    def __init__(self) -> None:
        self._orders: dict[str, _Order] = {}
        self._amounts: dict[str, Any] = defaultdict(float)

    def add(self, name: Any, amounts: Any, activity: int | None = None) -> None:
        self._orders.setdefault(str(name), _Order(name, activity))
        self._amounts[str(name)] = self._amounts[str(name)] + amounts

    def items(self) -> Iterator[tuple[str, tuple[_Order, Any]]]:
        return ((name, (order, self._amounts[name])) for name, order in self._orders.items())

    def values(self) -> Iterator[tuple[_Order, Any]]:
        return (pair for _, pair in self.items())


def _plain(amounts: Any) -> tuple[float, ...]:
    return tuple(plain(round(one, 9)) for one in amounts.tolist())

"""Vans that drive their plans. It follows every parcel and clock, and imports nothing of ours.

Times are whole minutes, as the plans show them. Amounts are arrays with an entry for each load.
"""

import math
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

DEPOT = "depot"
ROUNDING = 2
"""Two times that were rounded down, and one that was worked out from such, differ by less."""


@dataclass
class Job:
    point: tuple
    delivery: np.ndarray
    pickup: np.ndarray
    window: tuple
    service: int
    shipment: str = ""
    is_pickup: bool = False


@dataclass
class Stop:
    id: str
    arrival: int
    departure: int


@dataclass
class Tour:
    leaves: int
    stops: list
    returns: int
    breaks: list  # as (begins, ends)


@dataclass
class Rules:
    capacity: np.ndarray
    speed: float
    loading: int
    shift: tuple
    breaks: list  # as (opens, closes, length)
    is_open: bool
    jobs: dict = field(default_factory=dict)  # all that ever were

    def point(self, name):
        return (0, 0) if name == DEPOT else self.jobs[name].point

    def drive(self, origin, destination):
        return 60 * math.dist(origin, destination) / self.speed


def minutes(text):
    return 60 * int(text[:2]) + int(text[3:5])


def tours_in(plan):
    """Each van's tour in a plan's JSON."""
    tours = {}
    for at, name in enumerate(plan["vehicles"]):
        times = (map(minutes, plan[key][at]) for key in ("arrivals", "departures"))
        breaks = plan["breaks"][at] if "breaks" in plan else []
        tours[name] = Tour(
            minutes(plan["leaves"][at]),
            list(map(Stop, plan["routes"][at], *times)),
            minutes(plan["returns"][at]),
            [(minutes(one["begins"]), minutes(one["ends"])) for one in breaks],
        )
    return tours


class Van:
    def __init__(self, name, rules):
        self.name, self.rules, self.tour = name, rules, None
        self.hold = {}  # amounts, by the id of their order or shipment
        self.clock = 0  # all before this time has happened
        self.seen = (0, (0, 0))  # the last time at which it was surely at some point
        self.busy_until = 0  # with a trip that its tour no longer shows
        self.brought_back = set()

    def _events(self):
        """The tour as (time, what, detail), in order."""
        tour, rules = self.tour, self.rules
        starts = [(0, tour.leaves)]
        starts += [(at, one.departure) for at, one in enumerate(tour.stops, 1) if one.id == DEPOT]
        for (first, leaves), (after, _) in zip(starts, [*starts[1:], (0, 0)], strict=True):
            trip = tour.stops[first : after - 1] if after else tour.stops[first:]
            yield leaves - rules.loading, "load", [one.id for one in trip]
            yield leaves, "leave", DEPOT
            for stop in trip:
                yield stop.arrival, "arrive", stop.id
                yield stop.departure, "serve", stop.id
            if after or not rules.is_open:
                yield tour.stops[after - 1].arrival if after else tour.returns, "unload", DEPOT

    def drive_until(self, now, others=()):
        """Do all that the tour has before this time, and fail on anything impossible."""
        if self.clock <= self.busy_until < now and self.busy_until:
            self._unload()
        for time, what, detail in self._events() if self.tour else ():
            if not self.clock <= time < now:
                continue
            if what == "load":
                self._load(time, detail, others)
            elif what == "serve":
                self._serve(detail)
            elif what == "unload":
                self._unload()
            if what != "load":
                self._be_at(time, self.rules.point(detail))
            assert (sum(self.hold.values()) <= self.rules.capacity).all(), (self.name, self.hold)
        self.clock = now

    def _be_at(self, time, point):
        then, there = self.seen
        assert time + ROUNDING > then + self.rules.drive(there, point), (self.name, time, point)
        self.seen = time, point

    def _load(self, time, names, others):
        assert time >= self.busy_until - 1, f"{self.name} loads before it is back"
        assert not self.hold, f"{self.name} loads away from the depot"
        self._be_at(time, (0, 0))
        for name in (one for one in names if self.rules.jobs[one].delivery.any()):
            for other in others:
                assert not other.holds_at(name, time), f"{name} is still on {other.name}"
            self.hold[name] = self.rules.jobs[name].delivery

    def holds_at(self, name, time):
        """Whether goods that are aboard now still are at a later time."""
        if name not in self.hold:
            return False
        later = deepcopy(self, {id(self.rules): self.rules})
        later.drive_until(time + 1)
        return name not in later.brought_back

    def _serve(self, name):
        job = self.rules.jobs[name]
        if job.shipment and not job.is_pickup:
            assert self.hold.pop(job.shipment, None) is not None, f"{name} was never picked up"
        elif job.delivery.any():
            assert self.hold.pop(name, None) is not None, f"{self.name} does not have {name}"
        if job.pickup.any():
            self.hold[job.shipment or f"from {name}"] = job.pickup

    def _unload(self):
        self.brought_back.update(self.hold)
        self.hold = {}

    def heading(self):
        """The stop at which the van is or to which it drives, if it is out."""
        if self.tour is None or self.tour.leaves - self.rules.loading >= self.clock:
            return None
        ahead = [one for one in self.tour.stops if one.departure >= self.clock]
        is_loading = ahead and ahead[0].id == DEPOT
        is_loading = is_loading and ahead[0].departure - self.rules.loading < self.clock
        return next(iter(ahead[bool(is_loading) :]), None)

    def follow(self, tour, listed):
        """Take a new tour, which must leave the past alone. `listed` has the orders' ids."""
        old, now = self.tour, self.clock
        if old is not None:
            self._note_position()
            self._note_a_lost_trip(tour)
        begun = [one for one in old.stops if one.arrival < now] if old else []
        begun = [one for one in begun if one.id in listed]
        found = [one for one in tour.stops if one.arrival < now and one.id != DEPOT] if tour else []
        assert [(one.id, one.arrival) for one in begun] == [(one.id, one.arrival) for one in found]
        for before, after in zip(begun, found, strict=True):
            assert before.departure == after.departure, (before, after)
        if begun and begun[0] is old.stops[0]:
            assert tour.leaves == old.leaves
        if tour is not None:
            self._require_the_same_breaks(old, tour)
            self._note_an_earlier_return(tour)
        self.tour = tour

    def _note_an_earlier_return(self, tour):
        """A plan shows the arrival at a depot after any break there, which may since have moved."""
        reloads = [one for one in tour.stops if one.id == DEPOT and one.arrival < self.clock]
        if reloads and reloads[-1].departure - self.rules.loading >= self.clock and self.hold:
            self._be_at(reloads[-1].arrival, (0, 0))
            self._unload()

    def _note_position(self):
        """A van that is between two stops has come so far, unless it had a break on the way."""
        ahead, (then, there) = self.heading(), self.seen
        if ahead is None or then < self.tour.leaves or ahead.arrival < self.clock:
            return
        point = self.rules.point(ahead.id)
        way = self.rules.drive(there, point)
        if way and ahead.arrival - then <= way + 1:
            share = min((self.clock - then) / way, 1)
            self.seen = self.clock, tuple(np.add(there, share * np.subtract(point, there)))

    def _note_a_lost_trip(self, tour):
        """A trip goes on, unless it is still being loaded, even if it keeps none of its stops."""
        times = [(one.id, one.arrival) for one in tour.stops] if tour else []
        kept = {one.id for one in self.tour.stops if (one.id, one.arrival) in times}
        events = list(self._events())
        for at, (time, what, names) in enumerate(events):
            if what == "load" and time < self.clock and kept.isdisjoint(names):
                back = next((one[0] for one in events[at:] if one[1] == "unload"), math.inf)
                if time + self.rules.loading >= self.clock:
                    self.hold = {}
                elif back >= self.clock:
                    self.busy_until = back

    def _require_the_same_breaks(self, old, tour):
        """Only a break after the old tour's end, where it was to be, may newly show in the past."""
        taken = [one for one in old.breaks if one[0] < self.clock] if old else []
        shown = [one for one in tour.breaks if one[0] < self.clock]
        is_new = (one for one in shown if one not in taken)
        assert all(old and one[0] > old.returns - ROUNDING for one in is_new), (taken, shown)
        on_the_tour = (one for one in taken if tour.leaves <= one[0] < tour.returns)
        assert all(one in shown for one in on_the_tour), (taken, shown)


def check_the_rest(van, others, reported, late_breaks, fixed):
    """Drive a copy of the van to the end of its day. `reported` are the ids of its leftovers."""
    rules, later = van.rules, deepcopy(van, {id(van.rules): van.rules})
    later.brought_back = set()
    later.drive_until(math.inf, others)
    served = {one.id for one in van.tour.stops} if van.tour else set()
    for name in later.brought_back | set(later.hold):
        names = {name, name.removeprefix("from "), f"{name}p"}
        assert names & reported or (name.startswith("from ") and names & served), (van.name, name)
    if van.tour is not None:
        _check_times(van.tour, rules, van.clock, fixed)
        _check_breaks(van.tour, rules, late_breaks)


def _check_times(tour, rules, now, fixed):
    assert tour.leaves >= rules.shift[0]
    assert tour.returns <= rules.shift[1]
    for stop in tour.stops:
        if stop.id != DEPOT and stop.arrival >= now and stop.id not in fixed:
            job = rules.jobs[stop.id]
            assert job.window[0] <= stop.departure - job.service <= job.window[1], stop
            assert stop.departure - job.service >= stop.arrival, stop


def _check_breaks(tour, rules, late_breaks):
    """Each break is on time, off the tour, or reported. None is taken during work."""
    stops = [Stop(DEPOT, tour.leaves, tour.leaves), *tour.stops]
    for begins, ends in tour.breaks:
        for stop in tour.stops:
            work = rules.loading if stop.id == DEPOT else rules.jobs[stop.id].service
            assert ends <= stop.departure - work + 1 or begins >= stop.departure, (stop, begins)
    for before, after in zip(stops, tour.stops, strict=False):
        resting = sum(b - a for a, b in tour.breaks if before.departure <= a < b <= after.arrival)
        way = rules.drive(rules.point(before.id), rules.point(after.id))
        assert after.arrival + ROUNDING > before.departure + way + resting, (before, after)
    assert len(tour.breaks) <= len(rules.breaks)
    for opens, closes, length in rules.breaks:
        is_taken = any(opens <= a and abs(b - a - length) <= 1 for a, b in tour.breaks)
        is_on_time = any(opens <= a <= closes and abs(b - a - length) <= 1 for a, b in tour.breaks)
        is_outside = opens + length <= tour.leaves - rules.loading + 1 or tour.returns <= closes
        assert is_on_time or is_outside or closes in late_breaks or (is_taken and late_breaks)

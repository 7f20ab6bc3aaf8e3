"""Seeded days: a plan, and then rounds of news, each planned again from the stored plan.

`python tests/whole_days/playing.py FIRST LAST` plays the days with those seeds.
"""

import csv
import json
import logging
import math
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from simulator import DEPOT, Job, Rules, Van, check_the_rest, minutes, tours_in

from gpu_cvrp import Break, Depot, InfeasibleError, Instance, Order, Shipment, Vehicle, solve

FORMATS = ("json", "csv", "json", "csv", "xlsx", "geojson", "result", "frame")
LUNCH, COFFEE = (11 * 60, 11 * 60 + 40, 30), (9 * 60 + 15, 9 * 60 + 30, 15)


def clock(time):
    return f"{time // 60:02}:{time % 60:02}"


class Day:
    def __init__(self, seed, folder):
        self.draw = draw = random.Random(seed)
        self.folder, self.seen = Path(folder), Counter()
        self.loads = draw.choice([1, 1, 2])
        self.rules = Rules(
            capacity=np.array([draw.randint(10, 16)] * self.loads),
            speed=draw.choice([25, 30, 37]),
            loading=draw.choice([0, 10]),
            shift=(8 * 60, draw.choice([15, 19]) * 60),
            breaks=draw.choice([[], [LUNCH], [LUNCH], [COFFEE, LUNCH]]),
            is_open=draw.random() < 0.15,
        )
        self.reloads, self.allow_unserved = draw.random() < 0.5, draw.random() < 0.75
        self.has_shipments, self.pays_time = draw.random() < 0.4, draw.random() < 0.3
        self.vans = [Van(f"van {number}", self.rules) for number in range(draw.randint(1, 3))]
        self.listed, self.late_breaks = [], {van.name: set() for van in self.vans}
        for _ in range(len(self.vans) * draw.randint(2, 4)):
            self.add_an_order(8 * 60, pickups=0.25)

    def add_an_order(self, now, pickups):
        draw, name, nothing = self.draw, f"o{len(self.rules.jobs)}", np.zeros(self.loads, int)

        def job(**fields):
            opens = now + draw.randint(0, 200)
            window = (opens, opens + draw.randint(20, 150)) if draw.random() < 0.6 else (0, 1439)
            point = draw.randint(-12, 12), draw.randint(-12, 12)
            usual = {"delivery": nothing, "pickup": nothing, "window": window}
            return Job(point, service=draw.choice([0, 5, 20]), **usual | fields)

        amount = np.array([draw.randint(1, 6) for _ in range(self.loads)])
        if self.has_shipments and draw.random() < 0.3:
            jobs = {
                f"{name}p": job(pickup=amount, shipment=name, is_pickup=True),
                f"{name}d": job(shipment=name, window=(0, 1439)),
            }
        else:
            kinds = ["pickup"] if draw.random() < pickups else ["delivery"]
            kinds = ["pickup", "delivery"] if draw.random() < 0.1 else kinds
            jobs = {name: job(**dict.fromkeys(kinds, amount))}
        self.rules.jobs |= jobs
        self.listed += jobs

    def instance(self):
        rules, records = self.rules, []

        def order(name, **goods):
            job = rules.jobs[name]
            windows = [tuple(map(clock, job.window))]
            return Order(name, job.point, windows=windows, service=job.service, **goods)

        for name, job in ((name, rules.jobs[name]) for name in self.listed):
            if not job.shipment:
                records.append(order(name, delivery=list(job.delivery), pickup=list(job.pickup)))
            elif job.is_pickup:
                ends = order(name), order(f"{job.shipment}d")
                records.append(Shipment(job.shipment, *ends, amount=list(job.pickup)))
        fleet = [
            Vehicle(
                van.name,
                capacity=list(rules.capacity),
                shift=tuple(map(clock, rules.shift)),
                breaks=[Break(length, [(clock(a), clock(b))]) for a, b, length in rules.breaks],
                reloads=self.reloads,
                open_end=rules.is_open,
                cost_per_time=0.2 * self.pays_time,
            )
            for van in self.vans
        ]
        depots = [Depot(DEPOT, (0, 0), service=rules.loading)]
        return Instance.from_records(
            records, fleet, depots, speed=rules.speed, allow_unserved=self.allow_unserved
        )

    def play(self):
        """Return what has happened, so that a test can tell that the days were eventful."""
        try:
            result, now = solve(self.instance(), generations=10, threads=1), 8 * 60
        except InfeasibleError:
            return self.seen
        self.accept(result, set())
        for _ in range(self.draw.randint(2, 5)):
            now += self.draw.choice([0, 10, 25, 45, 70, 100])
            form = self.draw.choice(FORMATS)
            stored = self.stored(result, form)
            self.kept = set()  # the orders whose times in the plan are stale
            is_late = form in ("json", "csv") and self.draw.random() < 0.7
            is_late = is_late and self.delay_a_van(now, stored)
            for van in self.vans:
                van.drive_until(now)
            has_news, fixed = self.bring_news(now), self.fixed_stops()
            if not self.listed:
                break
            try:
                result = solve(
                    self.instance(), initial=stored, now=clock(now), generations=10, threads=1
                )
            except InfeasibleError:
                assert is_late or (has_news and not self.allow_unserved), "the old plan still held"
                break
            self.seen["rounds"] += 1
            self.accept(result, fixed)
        return self.seen

    def stored(self, result, form):
        if form in ("result", "frame"):
            return result if form == "result" else result.to_frame()
        result.write(path := self.folder / f"stored.{form}")
        return path

    def fixed_stops(self):
        """The stops to which the vans are driving, which a late van reaches when it can."""
        return {stop.id for van in self.vans if (stop := van.heading())}

    def accept(self, result, fixed):
        result.write(path := self.folder / "seen.json")
        plan = json.loads(path.read_text())
        tours = tours_in(plan)
        served = [stop for route in plan["routes"] for stop in route if stop != DEPOT]
        assert sorted(served + plan["unserved"]) == sorted(self.listed)
        assert self.allow_unserved or not plan["unserved"]
        for van in self.vans:
            van.follow(tours.get(van.name), self.listed)
        for van in self.vans:
            goods = {one["id"] for one in plan.get("leftovers", ()) if one["vehicle"] == van.name}
            late = [one for one in plan.get("overdue_breaks", ()) if one["vehicle"] == van.name]
            self.late_breaks[van.name].update(minutes(one["due"]) for one in late)
            assert bool(late) <= any("pass over its break" in line for line in result.changes)
            others = [one for one in self.vans if one is not van]
            own = fixed | {stop.id for stop in [van.heading()] if stop}
            check_the_rest(van, others, goods, self.late_breaks[van.name], own)
            self.seen.update({"leftovers": len(goods), "late breaks": len(late)})

    def bring_news(self, now):
        """New orders, cancelled ones, and served ones that are taken off the sheet."""
        draw, before = self.draw, list(self.listed)
        stops = {one.id: one for van in self.vans if van.tour for one in van.tour.stops}
        for _ in range(draw.choice([0, 0, 1, 1, 3]) if self.listed else 0):
            name = draw.choice(before)
            shipment = self.rules.jobs[name].shipment
            ends = [f"{shipment}p", f"{shipment}d"] if shipment else [name]
            own = [stops[end] for end in ends if end in stops]
            is_begun = any(one.arrival < now <= one.departure for one in own)
            is_served = bool(own) and own[-1].departure < now
            if (
                not is_begun
                and self.kept.isdisjoint(ends)
                and (not is_served or draw.random() < 0.3)
            ):
                self.listed = [one for one in self.listed if one not in ends]
        for _ in range(draw.choice([0, 1, 1, 2])):
            self.add_an_order(now, pickups=0.8 if self.allow_unserved else 1)
        return self.listed != before

    def delay_a_van(self, now, path):
        """One service takes longer. The real times go into the plan, as far as they are known."""
        van = self.draw.choice(self.vans)
        stops = van.tour.stops if van.tour and not van.busy_until else []
        slow = [
            at
            for at, one in enumerate(stops)
            if one.id != DEPOT and one.arrival < now and one.departure >= van.clock
        ]
        if not slow:
            return False
        first = self.draw.choice(slow)
        real, struck = self.drive_on(van.tour, first, now)
        if self.draw.random() < 0.5:  # the dispatcher moves all the later times too
            real = dict(enumerate(stops)) | {"returns": van.tour.returns}
        else:
            self.kept = {one.id for one in stops[first:]}
        write = write_into_json if path.suffix == ".json" else write_into_csv
        write(path, van.name, real, struck)
        self.seen["delays"] += 1
        return True

    def drive_on(self, tour, first, now):
        """Change a tour to what its driver does. He takes a break only if he is free at its time.

        Return the stops whose times are known by now, and the breaks that are struck out.
        """
        rules, stops, real, struck = self.rules, tour.stops, {first: tour.stops[first]}, []
        waiting = [one for one in tour.breaks if one[0] >= stops[first].departure]
        tour.breaks = [one for one in tour.breaks if one not in waiting]
        stops[first].departure += self.draw.choice([5, 20, 45])
        for at, stop in [*enumerate(stops), (len(stops), None)][first + 1 :]:
            left = stops[at - 1].departure
            to = rules.point(stop.id if stop else stops[-1].id if rules.is_open else DEPOT)
            arrival = left + math.ceil(rules.drive(rules.point(stops[at - 1].id), to))
            job = rules.jobs.get(stop.id) if stop else None
            opens, work = (job.window[0], job.service) if job else (0, rules.loading)
            waiting = [one for one in waiting if one[0] >= left]
            while waiting and waiting[0][0] <= max(arrival, opens):
                begins, ends = rest = waiting.pop(0)
                if self.draw.random() < 0.5 and (stop or begins < arrival):
                    arrival = max(arrival + ends - begins, ends)
                    tour.breaks.append(rest)
                else:
                    struck.append(begins)
            if stop is None:
                tour.returns = max(arrival, tour.returns * (not rules.is_open))
                break
            stop.arrival, stop.departure = arrival, max(arrival, opens) + work
            is_loading = stops[at - 1].id == DEPOT and left - rules.loading < now
            if at - 1 in real and (left < now or is_loading):
                real[at] = stop
        return real, struck


def write_into_json(path, van, real, struck):
    plan = json.loads(path.read_text())
    route = plan["vehicles"].index(van)
    if "returns" in real:
        plan["returns"][route] = clock(real.pop("returns"))
    for at, stop in real.items():
        plan["arrivals"][route][at] = clock(stop.arrival)
        plan["departures"][route][at] = clock(stop.departure)
    if struck:
        breaks = plan["breaks"][route]
        breaks[:] = [one for one in breaks if minutes(one["begins"]) not in struck]
    path.write_text(json.dumps(plan))


def write_into_csv(path, van, real, struck):
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    for row in [row for row in rows if row["vehicle"] == van and row["route"]]:
        if row["stop"] and "returns" in real:
            row["route returns"] = clock(real["returns"])
        if not row["stop"] and minutes(row["arrival"]) in struck:
            rows.remove(row)
        elif row["stop"] and (stop := real.get(int(row["stop"]) - 1)):
            row |= {"arrival": clock(stop.arrival), "departure": clock(stop.departure)}
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    seen = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
            try:
                seen += Day(number, scratch).play()
            except Exception as error:
                seen["faults"] += 1
                print(f"Day {number}: {error!r}"[:200])
    print(dict(seen))
    sys.exit(seen["faults"] > 0)

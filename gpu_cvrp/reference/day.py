"""The hybrid for a day. Its improvement step is the kernels' own, uncompiled."""

from collections.abc import Callable
from typing import Any

from ..kernels.day import data as layout
from ..kernels.day import renewal
from ..kernels.day.improve import DayState
from ..kernels.hybrid.islands import PRELUDE, Island
from . import hybrid
from .model import Routes, Value
from .rich import Gene, Rich, at_pace
from .streams import Dice


class Day(Rich):
    def state_of(self, row: int) -> DayState:
        return DayState(self.args.day.phases[row], self.args.day.absences[row])

    def value(self, routes: Routes) -> Value:
        """The value for a crossover, which knows nothing of breaks, setups and further windows."""
        (excess, cost), day = super().value(routes), self.data.day
        for route in routes:
            if pool := self._vehicle_type(route).pool:
                excess += day.contents.fewest_vehicles
                tasks = (day.tasks[node] for node in route)
                cost += sum(task.change_cost for task in tasks if task.usual_pool != pool)
        return Value(excess, cost)

    def value_after_walk(self, routes: Routes, claimed: Value) -> Value:
        """Only the step itself places the breaks, and so knows the cost."""
        return Value(self.value(routes).excess, claimed.cost)

    def legs(self, profile: int, arcs: list[tuple[int, int]]) -> tuple[list[int], list[int]]:
        if not self.data.day.contents.has_layers:
            return super().legs(profile, arcs)
        layers, travel = self.args.day.layers[self.index], self.data.day.travel[profile]
        ways, times = (
            [layers[at].item(arc) for arc in arcs] for at in (travel.distances, travel.times)
        )
        return ways, at_pace(times, travel.pace)

    def found(self, varies: bool, dice: Dice) -> Routes:
        return self._unserved(list(range(1, self.customers + 1)))

    def steer(self, row: int, routes: Routes, mine: Island, progress: int, dice: Dice) -> Routes:
        contents, phase = self.data.day.contents, self.args.day.phases[row]
        if progress < phase.began:
            phase.began = phase.ended = 0
        if not contents.fewest_vehicles or progress <= PRELUDE or phase.ended:
            return routes
        best = self.read(self.args.record.best, self.run)
        used = [route for route in best if self._vehicle_type(route).pool]
        begins = not phase.began or mine.excess % contents.order_weight >= len(used)
        gives_up = not begins and progress - phase.began > renewal.PATIENCE
        ends = gives_up or progress >= renewal.LAST_ATTEMPT or len(used) <= 1
        if not (begins or ends):
            return routes
        tasks, dice = self.data.day.tasks, dice.fork(renewal.DROPPING)
        sizes = {
            at: len(route) * (4 + dice.roll(at, 4))
            for at, route in enumerate(best)
            if route in used and not any(tasks[node].is_bound for node in route)
        }
        if not (ends := ends or not sizes):
            dropped = min(sizes, key=sizes.__getitem__)
            best[dropped : dropped + 1] = self._unserved(best[dropped])
        phase.began, phase.ended = progress, progress * ends
        return best

    def keep(self, row: int, walk: hybrid.Walk) -> None:
        phase = self.args.day.phases[row]
        for node, absence in walk.absences if phase.began and not phase.ended else ():
            self.args.day.absences[row, node] = absence

    def _unserved(self, nodes: list[int]) -> Routes:
        tasks = [(node, self.data.day.tasks[node]) for node in nodes]
        return [
            [Gene(node), *[Gene(task.partner)] * (task.role == layout.PICKUP)]
            for node, task in tasks
            if task.role != layout.DELIVERY
        ]


def generation(args: Any, run: int, number: int, operator: Callable[..., None] | None) -> None:
    hybrid.generation(args, run, number, operator, Day)

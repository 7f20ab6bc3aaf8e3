"""Evolving one pack from start to outcomes, on a second back end if the first fails."""

import logging
import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..backends.choice import open_backend
from ..errors import DeviceError
from ..model.plans.route import Routes
from ..model.plans.schedule import evaluate
from ..model.plans.solution import Improvement
from ..model.problems.problem import Problem
from .checkpoint import Checkpoint
from .config import SearchConfig, make_config
from .fallback import Fallback, Rescue
from .generation_loop import run_to_the_end
from .outcome import DEVICE_FAULT, Outcome
from .pacing import Pacer
from .search import Search, open_search
from .settings import Settings, parse_schedule
from .watch import Watch

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Pack:
    """Problems that share their launches. Each gets the runs that the settings name."""

    problems: list[Problem]
    configs: list[SearchConfig]
    settings: Settings  # with a definite back end, and this pack's own time limit
    initial: Routes | None = None
    keeps_initial: bool = False  # whether it is the answer as it stands
    checkpoint: Path | None = None
    fallback: Fallback | None = None


def evolve(pack: Pack, watch: Watch, started: float) -> tuple[list[list[Outcome]], float]:
    """Return each problem's outcomes, and the seconds of start-up, which no limit counts."""
    if pack.fallback is not None and pack.fallback.is_taken:
        pack = _for_the_cpu(pack)
    attempt = _Attempt(pack, started)
    try:
        outcomes = attempt.run(watch)
    except DeviceError as fault:
        if pack.fallback is None and not attempt.has_begun:
            raise
        if pack.fallback is None:
            outcomes = [
                replace(one, fault=f"{fault} The search ended there. Try --backend cpu.")
                for one in attempt.outcomes(DEVICE_FAULT)
            ]
        else:
            pack.fallback.is_taken = True
            start = " from the best solution so far" if attempt.has_begun else ""
            log.warning(f"{fault}\nGoing on with the CPU{start}.")
            failed, attempt = attempt, _Attempt(_for_the_cpu(pack), attempt.started)
            outcomes = attempt.run(watch, failed if failed.has_begun else None)
    runs = pack.settings.runs
    return [
        outcomes[at : at + runs] for at in range(0, len(outcomes), runs)
    ], attempt.started - started


def _for_the_cpu(pack: Pack) -> Pack:
    """The pack for the CPU. Its problems keep sharing launches, in the shape of the first."""
    settings, count = replace(pack.settings, backend="cpu"), len(pack.problems)
    if settings.generations is not None:
        return replace(pack, settings=settings)
    config = make_config(pack.problems[0], settings, (settings.time_limit or 0) / count, count)
    return replace(pack, settings=settings, configs=[config] * count)


class _Attempt:
    """A pack's time on one back end."""

    def __init__(self, pack: Pack, started: float) -> None:
        self.pack, self.started, self.rescue = pack, started, Rescue()
        self._search: Search | None = None
        self._earlier: list[Outcome] = []

    @property
    def has_begun(self) -> bool:
        return self._search is not None and self._search.generation >= 0

    def run(self, watch: Watch, failed: "_Attempt | None" = None) -> list[Outcome]:
        """After a failure, a budget of generations goes on from a copy of the whole population,
        and so still gives its one result. The clock alone starts a new search from the best.
        """
        pack, settings = self.pack, self.pack.settings
        self._earlier = [] if failed is None else failed.outcomes(DEVICE_FAULT)
        initial = None if pack.initial is None else [pack.initial] * settings.runs
        if failed is not None and settings.generations is None:
            initial = [outcome.routes for outcome in self._earlier]
        with closing(open_backend(settings.backend, settings.threads)) as backend:
            try:
                search = open_search(backend, pack.problems, settings, pack.configs, initial)
            finally:
                self.started += backend.start_up_seconds
            replayed = None if settings.schedule is None else parse_schedule(settings.schedule)
            pacer = Pacer(settings.generations, settings.time_limit, self.started, replayed)
            self._search, self._pacer = search, pacer
            keepers, checkpoint = [], None
            if pack.fallback and backend.name == "cuda" and settings.generations is not None:
                keepers.append(lambda finished: self.rescue.keep(search))
            if pack.checkpoint is not None:
                checkpoint = Checkpoint(pack.checkpoint, pack.problems[0], settings, search, pacer)
                keepers.append(checkpoint.keep)
                if failed is None:
                    checkpoint.resume()
            if failed is not None:
                self._take_over(failed, search)
            try:
                stopped_by = run_to_the_end(search, pacer, watch, keepers)
                fault = checkpoint.failure if checkpoint else None
            except MemoryError:
                if not self.has_begun:
                    raise
                stopped_by, fault = "interrupt", "The memory ran out, and the search ended there."
            return [replace(one, fault=fault) for one in self.outcomes(stopped_by)]

    def _take_over(self, failed: "_Attempt", search: Search) -> None:
        self._pacer.started -= failed.started - failed._pacer.started  # time from a checkpoint
        if (snapshot := failed.rescue.snapshot) is not None:
            search.restore(snapshot)
            self._pacer.schedule = [e for e in failed._pacer.schedule if e[0] < search.generation]
            search.follow(self._pacer.schedule)

    def outcomes(self, stopped_by: str) -> list[Outcome]:
        assert self._search is not None
        found = list(_outcomes(self.pack, self._search, self._pacer, stopped_by))
        is_new_search = self.pack.settings.generations is None
        for run, earlier in enumerate(self._earlier):
            found[run] = _carried_on(earlier, found[run], is_new_search)
        return found


def _carried_on(earlier: Outcome, later: Outcome, is_new_search: bool) -> Outcome:
    """One run's outcome, made of its part on the GPU and its part on the CPU."""
    if earlier.rank < later.rank:
        return replace(earlier, seconds=later.seconds, stopped_by=later.stopped_by)
    if not is_new_search:
        return later
    best = math.inf if earlier.cost is None else earlier.cost
    better = (point for point in later.history if point.cost < best)
    history = [one._replace(generation=earlier.generations + one.generation) for one in better]
    return replace(
        later, history=earlier.history + history,
        generations=earlier.generations + later.generations,
        replay={"seed": later.replay["seed"]},  # no settings give two searches in a row
    )  # fmt: skip


def _outcomes(pack: Pack, search: Search, pacer: Pacer, stopped_by: str) -> Iterator[Outcome]:
    for run, routes in enumerate(search.best_routes()):
        index, seed = search.runs[run]
        problem, history = pack.problems[index], search.histories[run]
        generations, reason = search.ending(run) or (search.generation, stopped_by)
        if generations == 0 and pack.initial is not None and pack.keeps_initial:
            routes = pack.initial
        schedule = evaluate(problem, routes)
        # Fixed point may misjudge a near-tie, so the initial plan competes in the user's units too.
        if pack.initial is not None and (initial := evaluate(problem, pack.initial)).beats(
            schedule
        ):
            schedule, routes = initial, pack.initial
        cost = None if schedule.violations else schedule.cost
        if cost is not None:
            last = history[-1] if history else Improvement(generations, pacer.elapsed, cost)
            may_rise = search.encodings[index].facts.tolerated
            earlier = (one for one in history[:-1] if one.cost > cost or may_rise)
            history = [*earlier, last._replace(cost=cost)]
        replay = replay_of(pack.configs[index], seed, generations, pacer)
        yield Outcome(
            routes, cost, history, generations, pacer.elapsed, reason,
            search.backend.name, replay, schedule.rank,
        )  # fmt: skip


def replay_of(config: SearchConfig, seed: int, generations: int, pacer: Pacer) -> dict[str, Any]:
    """Settings that give the same run on any machine."""
    replay = config.as_settings() | {"seed": seed, "generations": generations}
    if config.algorithm == "hybrid" and pacer.schedule != [(0, generations)]:
        replay["schedule"] = ",".join(f"{a}:{b}" for a, b in pacer.schedule) or "cold"
    return replay

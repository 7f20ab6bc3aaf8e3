"""The generation loop, for every algorithm and back end."""

import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .backends import open_backend
from .encoding import encode
from .formats.checkpoint import Checkpoint
from .instance import Instance
from .pacing import Pacer
from .plan import Plan
from .result import Improvement, Outcome
from .search import Search
from .settings import Settings, parse_schedule
from .solution import Routes, score


class Progress(NamedTuple):
    share: float  # of the budget
    generation: int
    cost: float | None  # the best so far, when there is one instance and it has a solution


@dataclass(frozen=True)
class Watch:
    """How the caller follows and stops a search."""

    progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def part(self, before: float, share: float) -> "Watch":
        """For a piece of the work, which reports its progress as that of the whole."""
        if (report := self.progress) is None:
            return self
        return Watch(lambda now: report(now._replace(share=before + share * now.share)), self.stop)


@dataclass(frozen=True)
class Pack:
    """Instances that share their launches. Each gets the runs that the settings name."""

    instances: list[Instance]
    plans: list[Plan]
    settings: Settings  # with a definite back end, and this pack's own time limit
    initial: Routes | None = None
    checkpoint: Path | None = None


def evolve(pack: Pack, watch: Watch, started: float) -> tuple[list[list[Outcome]], float]:
    """Each instance's outcomes, and the seconds spent compiling, which the limit does not count."""
    settings = pack.settings
    runs = [(index, seed) for index in range(len(pack.instances)) for seed in settings.run_seeds]
    renumber = settings.algorithm == "hybrid"
    problems = [encode(instance, settings.target, renumber) for instance in pack.instances]
    with closing(open_backend(settings.backend, settings.threads)) as backend:
        search = Search(backend, problems, runs, pack.plans, pack.initial)
        replayed = None if settings.schedule is None else parse_schedule(settings.schedule)
        pacer = Pacer(
            settings.generations, settings.time_limit, started + backend.start_up_seconds, replayed
        )
        checkpoint = None
        if pack.checkpoint is not None:
            checkpoint = Checkpoint(pack.checkpoint, pack.instances[0], settings, search, pacer)
        stopped_by = run_to_the_end(search, pacer, checkpoint, watch)
        outcomes = list(_outcomes(pack, search, pacer, stopped_by))
    by_instance = [outcomes[at : at + settings.runs] for at in range(0, len(runs), settings.runs)]
    return by_instance, backend.start_up_seconds


def run_to_the_end(
    search: Search, pacer: Pacer, checkpoint: Checkpoint | None, watch: Watch
) -> str:
    if checkpoint is None or not checkpoint.resume():
        search.advance_to(0)
        search.note_history(0, pacer.elapsed)
    while True:
        generation = search.generation
        if watch.progress is not None:
            costs = [history[-1].cost for history in search.histories if history]
            best = min(costs) if costs and len(search.problems) == 1 else None
            watch.progress(Progress(pacer.share_done(generation), generation, best))
        stopped_by = "interrupt" if watch.stopped else pacer.reason_to_stop(generation)
        finished = stopped_by is not None or search.all_ended
        if checkpoint is not None and (finished or checkpoint.is_due):
            checkpoint.save()
        if finished:
            return stopped_by or ""
        if pacer.revise(generation):
            search.follow(pacer.schedule)
        began = pacer.elapsed
        search.advance_to(pacer.next_stop(generation))
        search.note_history(generation + 1, pacer.elapsed)
        pacer.note_burst(search.generation - generation, pacer.elapsed - began)


def _outcomes(pack: Pack, search: Search, pacer: Pacer, stopped_by: str) -> Iterator[Outcome]:
    for run, routes in enumerate(search.best_routes()):
        index, seed = search.runs[run]
        instance, history = pack.instances[index], search.histories[run]
        generations, reason = search.ending(run) or (search.generation, stopped_by)
        # Fixed point may misjudge a near-tie, so the initial plan competes in the user's units too.
        scored = [(score(instance, plan), plan) for plan in (routes, pack.initial) if plan]
        verdict, routes = min(scored, key=lambda one: (bool(one[0].violations), one[0].cost))
        cost = None if verdict.violations else verdict.cost
        if cost is not None:
            last = history[-1] if history else Improvement(generations, pacer.elapsed, cost)
            history = [*(one for one in history[:-1] if one.cost > cost), last._replace(cost=cost)]
        replay = replay_of(pack.plans[index], seed, generations, pacer)
        yield Outcome(
            routes, cost, history, generations, pacer.elapsed, reason,
            search.backend.name, replay,
        )  # fmt: skip


def replay_of(plan: Plan, seed: int, generations: int, pacer: Pacer) -> dict[str, Any]:
    """Settings that give the same run on any machine."""
    replay = plan.as_settings() | {"seed": seed, "generations": generations}
    if plan.algorithm == "hybrid" and pacer.schedule != [(0, generations)]:
        replay["schedule"] = ",".join(f"{a}:{b}" for a, b in pacer.schedule) or "cold"
    return replay

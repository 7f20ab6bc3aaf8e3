"""The generation loop, for every algorithm and back end."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .pacing import Pacer
from .search import Search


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


def run_to_the_end(
    search: Search, pacer: Pacer, watch: Watch, keepers: Sequence[Callable[[bool], None]] = ()
) -> str:
    """Returns why it stopped. Between bursts, each keeper is told whether this is the end."""
    if search.generation < 0:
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
        for keep in keepers:
            keep(finished)
        if finished:
            return stopped_by or ""
        if pacer.revise(generation):
            search.follow(pacer.schedule)
        began = pacer.elapsed
        search.advance_to(pacer.next_stop(generation))
        search.note_history(generation + 1, pacer.elapsed)
        pacer.note_burst(search.generation - generation, pacer.elapsed - began)

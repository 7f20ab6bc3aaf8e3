"""The generation loop, for every algorithm and back end."""

from collections.abc import Callable, Sequence

from .pacing import Pacer
from .search import Search
from .watch import Progress, Watch


def run_to_the_end(
    search: Search, pacer: Pacer, watch: Watch, keepers: Sequence[Callable[[bool], None]] = ()
) -> str:
    """Search, and return why it stopped. Between bursts, each keeper is told if this is the end."""
    if search.generation < 0:
        search.advance_to(0)
        search.note_history(0, pacer.elapsed)
    while True:
        generation = search.generation
        if watch.progress is not None:
            costs = [history[-1].cost for history in search.histories if history]
            best = min(costs) if costs and len(search.encodings) == 1 else None
            watch.progress(Progress(pacer.share_done(generation), generation, best))
        if watch.preview is not None and len(search.runs) == 1:
            watch.preview(lambda: search.best_routes()[0])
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

"""Seeing packs through a cluster, so that a failure costs only the work that it touches.

Dask schedules the tasks, and reruns those of a lost worker. Any other failure is tried again here.
"""

import logging
import math
import time
from asyncio import CancelledError
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..engine.evolution import Pack
from ..engine.outcome import Outcome
from ..engine.watch import Progress, Watch
from ..errors import InputError
from .remote import Order, task_for
from .workers import Workers

log = logging.getLogger(__name__)

POLL_SECONDS, LOOK_SECONDS = 0.1, 0.4
WIND_UP_SECONDS = 0.6
"""How long an interrupted command waits for the workers' best solutions."""
DESERTED_SECONDS = 30
"""How long a command waits for new workers when all are gone, unless its time limit comes first."""
MOST_TRIES = 3


class Delivery(NamedTuple):
    pack: int
    instance: int  # within that pack
    found: list[Outcome] | InputError


@dataclass(eq=False)
class _Errand:
    index: int
    instances: Sequence[int]
    pack: Pack
    tries: int = 1
    future: Any = None
    allowed: set[str] | None = None  # workers, once some are refused
    patience: float = 1.0  # for fetching the result, whose worker may just have died


class Supervisor:
    def __init__(self, workers: Workers, packs: Sequence[Pack], seconds: float | None) -> None:
        from distributed import Event

        self.workers, self.client, self.slots = workers, workers.client, dict(workers.slots)
        self.deadline = seconds and workers.clock() + seconds
        self.halt = Event(client=self.client)
        self.errands = [_Errand(k, range(len(one.instances)), one) for k, one in enumerate(packs)]
        self._looked = self._last_manned = workers.clock()

    def run(self, watch: Watch) -> Iterator[Delivery]:
        """One delivery for each instance of each pack, as they finish, unless it is stopped."""
        total, give_up = self._open_count(), math.inf
        try:
            while self.errands and time.perf_counter() < give_up:
                for errand in list(self.errands):
                    yield from self._tend(errand)
                if watch.progress is not None:
                    watch.progress(Progress(1 - self._open_count() / total, 0, None))
                if watch.stopped and give_up == math.inf:
                    self._halt()
                    give_up = time.perf_counter() + WIND_UP_SECONDS
                if self._is_deserted():
                    for errand in self.errands:
                        yield from self._deliveries(errand, InputError(self.workers.why_none()))
                    return
                time.sleep(POLL_SECONDS if self.errands else 0)
        finally:
            if self.errands:
                self._halt()

    def _open_count(self) -> int:
        return sum(len(errand.instances) for errand in self.errands)

    def _halt(self) -> None:
        if self.workers.is_answering:
            with suppress(Exception):  # closing the client cancels the tasks in any case
                self.halt.set()

    def _is_deserted(self) -> bool:
        workers, now = self.workers, self.workers.clock()
        if now - self._looked >= LOOK_SECONDS:
            workers.look()
            self._looked = workers.clock()
        if workers.threads and self.client.status == "running":
            self._last_manned = now
            return False
        workers.is_answering &= self.client.status == "running"
        end = min(self._last_manned + DESERTED_SECONDS, self.deadline or math.inf)
        return now >= end or self.client.status == "closed"

    def _tend(self, errand: _Errand) -> Iterator[Delivery]:
        if self.client.status != "running":
            return
        try:
            if errand.future is None or not errand.future.done():
                self._place(errand)
                return
            reply = errand.future.result(errand.patience)
        except (Exception, CancelledError) as error:
            if (
                isinstance(error, TimeoutError)
                and errand.future
                and errand.future.status != "error"
            ):
                errand.patience *= 2
            else:
                yield from self._retry(errand, error)
            return
        errand.future = None
        if isinstance(reply, tuple):
            self.workers.refuse(*reply)
            return
        self.errands.remove(errand)
        if reply is not None:
            yield from self._deliveries(errand, reply)

    def _place(self, errand: _Errand) -> None:
        """Submit it, unless it waits for a worker that is still there."""
        usable = set(self.workers.threads)
        is_stranded = errand.allowed is not None and not errand.allowed & usable
        if usable and (errand.future is None or is_stranded):
            errand.allowed = usable if self.workers.refused else None
            order = Order(errand.pack, self.slots, self.halt.name, self.deadline)
            task = task_for(order, self.workers.release)
            errand.future = self.client.submit(task, pure=False, workers=errand.allowed)

    def _retry(self, errand: _Errand, error: BaseException) -> Iterator[Delivery]:
        """Instance by instance, so that one which always fails takes no other with it."""
        from distributed import KilledWorker

        self.errands.remove(errand)
        cause = f"{type(error).__name__}: {error}".strip(": .").splitlines()[0][:300]
        is_single = len(errand.instances) == 1
        # Dask gives up on a task only when it has already cost several workers.
        if is_single and (errand.tries >= MOST_TRIES or isinstance(error, KilledWorker)):
            yield from self._deliveries(errand, InputError(f"The cluster failed ({cause})."))
            return
        log.warning(f"A task failed ({cause}), and is tried again.")
        pack = errand.pack
        customers = sum(len(instance.customers) for instance in pack.instances)
        for at, instance, plan in zip(errand.instances, pack.instances, pack.plans, strict=True):
            seconds = pack.settings.time_limit
            seconds = seconds and seconds * len(instance.customers) / customers
            settings = replace(pack.settings, time_limit=seconds)
            alone = replace(pack, instances=[instance], plans=[plan], settings=settings)
            self.errands.append(_Errand(errand.index, [at], alone, errand.tries + 1))

    def _deliveries(
        self, errand: _Errand, found: list[list[Outcome]] | InputError
    ) -> Iterator[Delivery]:
        for k, at in enumerate(errand.instances):
            yield Delivery(errand.index, at, found if isinstance(found, InputError) else found[k])

"""Running the searches of many requests, so that like ones share launches and none waits long.

Jobs with one budget that arrive together form a batch. Each batch has a thread of its own, and
the kernels release the GIL, so a short job runs beside a long one.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fastapi import HTTPException

from ..backends.choice import available_cores
from ..batch.dispatch import solve_each
from ..batch.remote import LEAST_SECONDS
from ..engine.config import TINY_CUSTOMERS, TINY_GENERATIONS
from ..engine.settings import Settings
from ..engine.watch import Watch
from ..errors import InputError
from ..model.plans.given import GivenPlan
from ..model.plans.solution import Solution
from ..model.problems.problem import Problem
from .remarks import collected
from .settings import ServerSettings

SMALLEST_CUSTOMERS = 12
QUICK_SEARCH: dict[str, Any] = {"generations": 16, "runs": 2, "islands": 16, "steps": 8}
"""With so few customers this almost always reaches the optimum. Each run has a core of its own."""
ENOUGH_FOR_TINY = 1.0
"""Under a time limit of so many seconds or more, a tiny problem ends as if it had none."""
GATHERING_SHARE, LONGEST_GATHERING = 0.1, 0.25
"""A job waits for requests that are still being read, for this share of its time and no longer."""
TINY_GATHERING = 0.01


class Budget(NamedTuple):
    seconds: float | None = None
    generations: int | None = None
    is_a_deadline: bool = False  # if not, a batch gets the time of all its jobs together
    is_quick: bool = False


@dataclass(eq=False)
class Job:
    problem: Problem
    budget: Budget
    started: float
    watch: Watch | None = None  # a job that is watched runs alone
    initial: GivenPlan | None = None
    seed: int = 1
    stop: threading.Event = field(default_factory=threading.Event)
    answer: Future[Solution] = field(default_factory=Future)


class _AllStopped(threading.Event):
    def __init__(self, jobs: list[Job]) -> None:
        self._jobs = jobs

    def is_set(self) -> bool:
        return all(job.stop.is_set() or job.answer.done() for job in self._jobs)


class Dispatcher:
    def __init__(self, settings: ServerSettings) -> None:
        self.settings, self._changed = settings, threading.Condition()
        self._reading, self._batches = 0, 0
        self._jobs: set[Job] = set()
        self._gathered: dict[Budget, list[Job]] = {}
        self._turns: dict[Budget, threading.Lock] = defaultdict(threading.Lock)

    @property
    def load(self) -> int:
        """The number of problems that are being read, wait or run."""
        return self._reading + len(self._jobs)

    def budget_for(
        self, problem: Problem, asked: float | None, usual: float, hurries: bool = False
    ) -> Budget:
        """The budget for the seconds that the client or the problem asks for, or else the usual."""
        if asked is None and problem.origin.request is not None:
            asked = problem.origin.request.time_limit
        customers, most = len(problem.customers), self.settings.max_seconds
        if asked is not None and asked > most:
            raise InputError(f"The time limit of {asked:g} s is over this server's of {most} s.")
        if customers <= SMALLEST_CUSTOMERS and asked is None and hurries:
            return Budget(is_quick=True)
        if customers <= TINY_CUSTOMERS and (asked is None or asked >= ENOUGH_FOR_TINY):
            return Budget(generations=TINY_GENERATIONS)
        if asked is None:
            return Budget(min(usual, most))
        return Budget(max(asked, LEAST_SECONDS), is_a_deadline=True)

    @contextmanager
    def admission(self) -> Iterator[None]:
        """Hold a place in the queue while a problem is read. Submit its job within."""
        with self._changed:
            if self.load >= self.settings.max_queue:
                complaint = (
                    f"The server has its limit of {self.settings.max_queue} problems at once."
                )
                raise HTTPException(503, f"{complaint} Try again soon.", {"Retry-After": "1"})
            self._reading += 1
        try:
            yield
        finally:
            with self._changed:
                self._reading -= 1
                self._changed.notify_all()

    def submit(self, job: Job) -> None:
        job.answer.set_running_or_notify_cancel()
        with self._changed:
            self._jobs.add(job)
            job.answer.add_done_callback(lambda _: self._forget(job))
            if job.watch is not None:
                threading.Thread(target=self._run, args=[[job]], daemon=True).start()
            elif job.budget in self._gathered:
                self._gathered[job.budget].append(job)
            else:
                self._gathered[job.budget] = [job]
                threading.Thread(target=self._gather, args=[job.budget], daemon=True).start()

    def stop_all(self, seconds: float = 0) -> None:
        """End every search with its best so far, and wait so long for them."""
        with self._changed:
            for job in self._jobs:
                job.stop.set()
            self._changed.wait_for(lambda: not (self._jobs or self._batches), seconds)

    def _forget(self, job: Job) -> None:
        with self._changed:
            self._jobs.discard(job)
            self._changed.notify_all()

    def _gather(self, budget: Budget) -> None:
        """Tiny problems take turns, so all that arrive during one batch share the next."""
        seconds = budget.seconds
        patience = min(GATHERING_SHARE * seconds, LONGEST_GATHERING) if seconds else TINY_GATHERING
        with threading.Lock() if seconds else self._turns[budget]:
            with self._changed:
                self._changed.wait_for(lambda: self._reading == 0, patience)
                jobs = self._gathered.pop(budget)
            self._run(jobs)

    def _run(self, jobs: list[Job]) -> None:
        with self._changed:
            self._batches += 1
        try:
            self._answer(jobs)
        finally:
            with self._changed:
                self._batches -= 1
                self._changed.notify_all()

    def _answer(self, jobs: list[Job]) -> None:
        """A fault in a batch may be any job's, so those left open run again, in halves."""
        try:
            with collected():
                for at, answer in self._search(jobs):
                    if isinstance(answer, Solution):
                        jobs[at].answer.set_result(answer)
                    elif len(jobs) == 1 or not isinstance(answer, InputError):
                        jobs[at].answer.set_exception(answer)
        except Exception as error:
            if len(jobs) == 1 and not jobs[0].answer.done():
                jobs[0].answer.set_exception(error)
        left = [job for job in jobs if not job.answer.done()]
        for half in filter(None, (left[::2], left[1::2])):
            for job in half:
                job.started = time.perf_counter()
            threading.Thread(target=self._run, args=[half], daemon=True).start()

    def _search(self, jobs: list[Job]) -> Iterator[tuple[int, Any]]:
        first, own = jobs[0], self.settings
        seconds, generations, is_a_deadline, is_quick = first.budget
        if seconds and not is_a_deadline:
            seconds = min(seconds * len(jobs), own.max_seconds)
        cores = own.threads or available_cores()
        effort = QUICK_SEARCH if is_quick else {"time_limit": seconds, "generations": generations}
        threads = max(1, cores // self._batches)
        # No GPU pays for one quick search, and even asking whether it would takes time.
        backend = "cpu" if is_quick and len(jobs) == 1 and own.backend == "auto" else own.backend
        settings = Settings(backend=backend, threads=threads, seed=first.seed, **effort)
        watch = first.watch or Watch(stop=_AllStopped(jobs))
        problems, started = [job.problem for job in jobs], min(job.started for job in jobs)
        return solve_each(problems, settings, watch, started, own.scheduler, first.initial)

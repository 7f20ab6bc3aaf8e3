"""The kernels compiled by numba, on a pool of threads that run without the GIL."""

import itertools
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from ..kernels.common.device import inline_function
from .base import Advance, Backend, Program, Work
from .cache import kernel_cache
from .quick_compile import helpers_for_linking_only

log = logging.getLogger(__name__)

WORTH_SHARING = 400.0
"""Microseconds of work below which waking another thread costs more than it saves."""
PIECES_PER_THREAD = 8
MOST_STAGES = 5

_entries: dict[tuple[Work, ...], Callable[..., None]] = {}
_compiling = threading.Lock()


@inline_function
def _idle(job: Any, run: int, task: int, generation: int, desk: int) -> None:
    pass


def _sweep_of(stages: tuple[Work, ...]) -> Callable[..., None]:
    first, second, third, fourth, fifth = (*stages, _idle, _idle)[:MOST_STAGES]

    def sweep(job: Any, tasks: Any, runs: Any, generations: Any, desk: int) -> None:
        """Each run goes through all the generations in turn, so that it stays in the cache."""
        for run in range(runs[0], runs[1]):
            for generation in range(generations[0], generations[1] + 1):
                for task in range(tasks[0, 0], tasks[0, 1]):
                    first(job, run, task, generation, desk)
                for task in range(tasks[1, 0], tasks[1, 1]):
                    second(job, run, task, generation, desk)
                for task in range(tasks[2, 0], tasks[2, 1]):
                    third(job, run, task, generation, desk)
                for task in range(tasks[3, 0], tasks[3, 1]):
                    fourth(job, run, task, generation, desk)
                for task in range(tasks[4, 0], tasks[4, 1]):
                    fifth(job, run, task, generation, desk)

    return sweep


Piece = tuple[np.ndarray, tuple[int, int]]
"""The range of tasks in each stage, and the range of runs."""


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(max(threads - 1, 1))

    def close(self) -> None:
        self._pool.shutdown()

    def load(self, program: Program, job: Any) -> Advance:
        whole = np.zeros((MOST_STAGES, 2), np.int64)
        whole[: len(program.stages), 1] = [stage.tasks for stage in program.stages]
        sweep = self._entry(program, (job, whole, (0, 0), (0, 0), 0))
        rounds = self._rounds(program, whole)
        by_run = [(whole, runs) for runs in self._pieces(program.runs, 4 * PIECES_PER_THREAD)]
        uneven = program.runs % self.threads != 0 and program.runs < 4 * self.threads

        def work(pieces: list[Piece], turns: Any, generations: tuple[int, int], desk: int) -> None:
            while (turn := next(turns)) < len(pieces):
                sweep(job, *pieces[turn], generations, desk)

        def share(pieces: list[Piece], generations: tuple[int, int]) -> None:
            turns = itertools.count()
            desks = range(1, min(self.threads, len(pieces)))
            helpers = [self._pool.submit(work, pieces, turns, generations, desk) for desk in desks]
            work(pieces, turns, generations, 0)
            for helper in helpers:
                helper.result()

        def advance(first: int, last: int) -> None:
            if uneven and len(rounds) > 1:
                for generation, pieces in itertools.product(range(first, last + 1), rounds):
                    share(pieces, (generation, generation))
            else:
                share(by_run, (first, last))

        return advance

    def _pieces(self, count: int, per_thread: int) -> list[tuple[int, int]]:
        parts = min(count, per_thread * self.threads if self.threads > 1 else 1)
        return [(count * part // parts, count * (part + 1) // parts) for part in range(parts)]

    def _rounds(self, program: Program, whole: np.ndarray) -> list[list[Piece]]:
        """One generation in rounds of independent pieces, for when there are too few runs."""
        rounds: list[list[Piece]] = []
        light: np.ndarray | None = None
        for stage, about in enumerate(program.stages):
            count, work = about.tasks, about.microseconds
            if count > 1 and count * work >= WORTH_SHARING:
                light = None
                rounds.append([])
                per_thread = min(PIECES_PER_THREAD, int(count * work / WORTH_SHARING))
                for run, span in itertools.product(
                    range(program.runs), self._pieces(count, per_thread)
                ):
                    tasks = np.zeros_like(whole)
                    tasks[stage] = span
                    rounds[-1].append((tasks, (run, run + 1)))
                continue
            if light is None:
                light = np.zeros_like(whole)
                rounds.append([(light, (0, program.runs))])
            light[stage] = whole[stage]
        return rounds

    def _entry(self, program: Program, arguments: tuple[Any, ...]) -> Callable[..., None]:
        """The compiled sweep itself, which spares every call the dispatcher's look at the types."""
        works = tuple(stage.work for stage in program.stages)
        with _compiling:
            if works not in _entries:
                _entries[works] = self._compile(program, _sweep_of(works), arguments)
        return _entries[works]

    def _compile(
        self, program: Program, sweep: Callable[..., None], arguments: tuple[Any, ...]
    ) -> Callable[..., None]:
        sweep.__qualname__ = program.algorithm + "".join(
            one.variant or "" for one in program.stages
        )
        dispatcher = numba.njit(nogil=True, _nrt=False, no_cfunc_wrapper=True)(sweep)
        signature = tuple(numba.typeof(argument) for argument in arguments)
        cache = kernel_cache(sweep) if program.operator is None else None
        if cache is not None and (cached := cache.load_overload(signature, dispatcher.targetctx)):
            dispatcher.add_overload(cached)
            return cached.entry_point
        once = " This happens once." if cache is not None else ""
        log.info(f"Compiling the {program.algorithm} kernels for this CPU.{once}")
        started = time.perf_counter()
        with helpers_for_linking_only():
            entry = dispatcher.compile(signature)
        if cache is not None:
            cache.save_overload(signature, dispatcher.overloads[signature])
        self.start_up_seconds += time.perf_counter() - started
        return entry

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

from ..kernels.device import inline_function
from .base import Advance, Backend, Program, Stage
from .cache import kernel_cache
from .quick_compile import helpers_for_linking_only

log = logging.getLogger(__name__)

WORTH_SHARING = 400.0
"""Microseconds of work below which waking another thread costs more than it saves."""
PIECES_PER_THREAD = 8

_entries: dict[tuple[Stage, ...], Callable[..., None]] = {}
_compiling = threading.Lock()


@inline_function
def _idle(job: Any, run: int, lane: int, generation: int, desk: int) -> None:
    pass


def _sweep_of(stages: tuple[Stage, ...]) -> Callable[..., None]:
    first, second, third, fourth = (*stages, _idle)[:4]

    def sweep(job: Any, lanes: Any, runs: Any, generations: Any, desk: int) -> None:
        """Each run goes through all the generations in turn, so that it stays in the cache."""
        for run in range(runs[0], runs[1]):
            for generation in range(generations[0], generations[1] + 1):
                for lane in range(lanes[0, 0], lanes[0, 1]):
                    first(job, run, lane, generation, desk)
                for lane in range(lanes[1, 0], lanes[1, 1]):
                    second(job, run, lane, generation, desk)
                for lane in range(lanes[2, 0], lanes[2, 1]):
                    third(job, run, lane, generation, desk)
                for lane in range(lanes[3, 0], lanes[3, 1]):
                    fourth(job, run, lane, generation, desk)

    return sweep


Task = tuple[np.ndarray, tuple[int, int]]
"""The range of lanes in each stage, and the range of runs."""


class CpuBackend(Backend):
    name = "cpu"

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(max(threads - 1, 1))

    def close(self) -> None:
        self._pool.shutdown()

    def load(self, program: Program, job: Any) -> Advance:
        whole = np.zeros((4, 2), np.int64)
        whole[: len(program.lanes), 1] = program.lanes
        sweep = self._entry(program, (job, whole, (0, 0), (0, 0), 0))
        rounds = self._rounds(program, whole)
        by_run = [(whole, runs) for runs in self._pieces(program.runs, 4 * PIECES_PER_THREAD)]
        uneven = program.runs % self.threads != 0 and program.runs < 4 * self.threads

        def work(tasks: list[Task], turns: Any, generations: tuple[int, int], desk: int) -> None:
            while (turn := next(turns)) < len(tasks):
                sweep(job, *tasks[turn], generations, desk)

        def share(tasks: list[Task], generations: tuple[int, int]) -> None:
            turns = itertools.count()
            desks = range(1, min(self.threads, len(tasks)))
            helpers = [self._pool.submit(work, tasks, turns, generations, desk) for desk in desks]
            work(tasks, turns, generations, 0)
            for helper in helpers:
                helper.result()

        def advance(first: int, last: int) -> None:
            if uneven and len(rounds) > 1:
                for generation, tasks in itertools.product(range(first, last + 1), rounds):
                    share(tasks, (generation, generation))
            else:
                share(by_run, (first, last))

        return advance

    def _pieces(self, count: int, per_thread: int) -> list[tuple[int, int]]:
        parts = min(count, per_thread * self.threads if self.threads > 1 else 1)
        return [(count * part // parts, count * (part + 1) // parts) for part in range(parts)]

    def _rounds(self, program: Program, whole: np.ndarray) -> list[list[Task]]:
        """One generation as rounds of independent tasks, for when runs are too few to share out."""
        rounds: list[list[Task]] = []
        light: np.ndarray | None = None
        for stage, (count, work) in enumerate(zip(program.lanes, program.work, strict=True)):
            if count > 1 and count * work >= WORTH_SHARING:
                light = None
                rounds.append([])
                per_thread = min(PIECES_PER_THREAD, int(count * work / WORTH_SHARING))
                for run, span in itertools.product(
                    range(program.runs), self._pieces(count, per_thread)
                ):
                    lanes = np.zeros_like(whole)
                    lanes[stage] = span
                    rounds[-1].append((lanes, (run, run + 1)))
                continue
            if light is None:
                light = np.zeros_like(whole)
                rounds.append([(light, (0, program.runs))])
            light[stage] = whole[stage]
        return rounds

    def _entry(self, program: Program, arguments: tuple[Any, ...]) -> Callable[..., None]:
        """The compiled sweep itself, which spares every call the dispatcher's look at the types."""
        with _compiling:
            if program.stages not in _entries:
                _entries[program.stages] = self._compile(program, arguments)
        return _entries[program.stages]

    def _compile(self, program: Program, arguments: tuple[Any, ...]) -> Callable[..., None]:
        sweep = _sweep_of(program.stages)
        sweep.__qualname__ = program.algorithm if program.operator is None else "custom"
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
        self.compile_seconds += time.perf_counter() - started
        return entry

"""The stages as one compiled function for the CPU, which is kept on disk if it can be."""

import logging
import threading
import time
from pathlib import Path
from types import FunctionType
from typing import Any

import numba

from ..garbage import collecting_seldom
from ..kernels.common import numba_internals
from ..kernels.common.device import inline_function
from ..kernels.common.numba_internals import Entry, NumbaError, event
from .base import Program, Work
from .cache import KeptCode, kernel_folder

log = logging.getLogger(__name__)

STAGE_NAMES = ("first", "second", "third", "fourth", "fifth")
MOST_STAGES = len(STAGE_NAMES)

_entries: dict[tuple[Work, ...], Entry] = {}
_compiling = threading.Lock()


@inline_function
def _idle(args: Any, run: int, task: int, generation: int, thread: int) -> None:
    pass


# Each program gets a copy of `_sweep` with its own stages under these names. In a closure they
# would be pickled into the key of numba's cache, differently in each process.
first = second = third = fourth = fifth = _idle


def _sweep(args: Any, tasks: Any, runs: Any, generations: Any, thread: int) -> None:
    """Each run goes through all the generations in turn, so that it stays in the cache."""
    for run in range(runs[0], runs[1]):
        for generation in range(generations[0], generations[1] + 1):
            for task in range(tasks[0, 0], tasks[0, 1]):
                first(args, run, task, generation, thread)
            for task in range(tasks[1, 0], tasks[1, 1]):
                second(args, run, task, generation, thread)
            for task in range(tasks[2, 0], tasks[2, 1]):
                third(args, run, task, generation, thread)
            for task in range(tasks[3, 0], tasks[3, 1]):
                fourth(args, run, task, generation, thread)
            for task in range(tasks[4, 0], tasks[4, 1]):
                fifth(args, run, task, generation, thread)


def sweep_of(program: Program, arguments: tuple[Any, ...]) -> tuple[Entry, float]:
    """The compiled code itself, which spares every call the dispatcher's look at the types.

    Also returns the seconds spent on compiling it, or on loading it from the cache.
    """
    works = tuple(stage.work for stage in program.stages)
    if works in _entries:  # so that no search waits while other kernels compile
        return _entries[works], 0.0
    with _compiling:
        if works in _entries:
            return _entries[works], 0.0
        sweep = FunctionType(
            _sweep.__code__, globals() | dict(zip(STAGE_NAMES, works, strict=False))
        )
        sweep.__qualname__ = program.algorithm + "".join(
            one.variant or "" for one in program.stages
        )
        folder = kernel_folder() if program.operator is None else None
        notice = _Notice(program.algorithm, is_kept=folder is not None)
        started = time.perf_counter()
        # The hybrid's loops are a few turns long. Vectorised, its step takes half as long again.
        vectorises = int(program.algorithm == "ga")
        settings = {"CACHE_DIR": str(folder or ""), "LOOP_VECTORIZE": vectorises}
        with event.install_listener("numba:compile", notice), numba_internals.configured(settings):
            _entries[works] = _load(sweep, tuple(map(numba.typeof, arguments)), folder)
        return _entries[works], time.perf_counter() - started


class _Notice(event.Listener):
    def __init__(self, algorithm: str, is_kept: bool) -> None:
        self.words = f"Compiling the {algorithm} kernels for this CPU."
        self.words += " This happens once." * is_kept
        self.was_given = False

    def on_start(self, _: Any) -> None:
        if not self.was_given:
            log.info(self.words)
        self.was_given = True

    def on_end(self, _: Any) -> None:
        """Only the start is news."""


def _load(sweep: FunctionType, signature: tuple[Any, ...], folder: Path | None) -> Entry:
    """A full disk or a damaged entry costs time, not the run."""
    dispatcher, kept = None, KeptCode(folder, sweep.__qualname__) if folder else None
    try:
        if kept is not None:
            kept.discard_if_damaged()
        dispatcher = _dispatcher(sweep, folder)
        if (entry := numba_internals.load_quickly(dispatcher, signature)) is None:
            with collecting_seldom():
                entry = numba_internals.compile_quickly(dispatcher, signature)
            if kept is not None:
                kept.seal()
        return entry
    except Exception as error:  # unpickling can raise anything
        if kept is None or isinstance(error, NumbaError):
            raise
        log.warning(f"The kernels' cache in {folder} failed, so the next run compiles: {error!r}")
    kept.discard()
    if dispatcher is not None and dispatcher.signatures:  # only the saving failed
        return dispatcher.compile(signature)
    return _load(sweep, signature, None)


def _dispatcher(sweep: FunctionType, folder: Path | None) -> Any:
    return numba.njit(nogil=True, cache=bool(folder), _nrt=False, no_cfunc_wrapper=True)(sweep)

"""What the loop needs from a back end, and the part that all host back ends share."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Stage = Callable[[Any, int, int, int, int], None]
"""Called as stage(job, run, lane, generation, desk)."""

Advance = Callable[[int, int], None]
"""Runs the generations from its first argument to its second, both included."""

CACHE_LINE = 128


@dataclass(frozen=True)
class Program:
    """One generation: its stages in order, and how many threads each has in a run."""

    algorithm: str
    stages: tuple[Stage, ...]
    lanes: tuple[int, ...]
    work: tuple[float, ...]  # rough microseconds per lane on a core, to decide what to share out
    runs: int
    operator: Callable[..., None] | None = None  # the user's crossover, if the stages use one


class Backend:
    name = ""
    threads = 1
    compile_seconds = 0.0

    def desks(self, lanes: int) -> int:
        """How many sets of per-thread scratch a launch of this many threads needs."""
        return self.threads

    def free_bytes(self) -> int:
        try:
            return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
        except (AttributeError, ValueError):
            return 1 << 40

    def zeros(self, shape: tuple[int, ...], dtype: type, interleaved: bool = False) -> Any:
        """`interleaved` says that neighbouring threads walk their rows in step."""
        return np.zeros(shape, dtype)

    def desk_rows(self, desks: int, width: int, dtype: type) -> Any:
        """Padded, so that two cores never write to one cache line."""
        return self.zeros((desks, width + CACHE_LINE // np.dtype(dtype).itemsize), dtype)

    def upload(self, values: np.ndarray) -> Any:
        return np.ascontiguousarray(values)

    def download(self, array: Any) -> np.ndarray:
        """Waits for the launches before it. The result may be the array itself."""
        return array

    def write(self, array: Any, values: np.ndarray) -> None:
        array[...] = values

    def load(self, program: Program, job: Any) -> Advance:
        raise NotImplementedError

    def close(self) -> None:
        """Release threads and memory."""

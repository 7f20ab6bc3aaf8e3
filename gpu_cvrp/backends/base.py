"""What the loop needs from a back end, and the part that all host back ends share."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from ..kernels.common.tables import Row, Table, columns, words
from ..memory import available_bytes

Work = Callable[[Any, int, int, int, int], None]
"""A stage's work is called as work(args, run, task, generation, thread)."""

Advance = Callable[[int, int], None]
"""Such a function runs the generations from its first argument to its second, both included."""

CACHE_LINE = 128


class Worker(Enum):
    """Who does one task on a GPU. See `kernels.team`."""

    THREAD = "thread"
    TEAM = "team"
    CREW = "crew"


class Stage(NamedTuple):
    name: str
    work: Work
    worker: Worker
    tasks: int  # in each run
    microseconds: float  # roughly, for one task on a core, to decide what to share out
    variant: str | None = ""  # names the code that `work` was made with; None if it is the user's
    team_words: tuple[int, int, int] = (0, 0, 0)  # of fast memory: least, usual, most useful
    is_heavy: bool = False  # whether a team needs all the registers that it can have


@dataclass(frozen=True)
class Program:
    """The stages of one generation."""

    algorithm: str  # or "rich" or "day", which are the hybrid for such problems
    stages: tuple[Stage, ...]
    runs: int
    operator: Callable[..., None] | None = None  # the user's crossover, if the stages use one


class Backend:
    name = ""
    threads = 1
    start_up_seconds = 0.0
    """A time limit does not count the time for compiling, loading kernels and starting a GPU."""

    def scratch_sets(self, tasks: int) -> int:
        """How many sets of per-thread scratch a launch of this many threads needs."""
        return self.threads

    def free_bytes(self) -> int:
        return available_bytes()

    def zeros(self, shape: tuple[int, ...], dtype: type, interleaved: bool = False) -> Any:
        """`interleaved` says that neighbouring threads walk their rows in step."""
        return np.zeros(shape, dtype)

    def thread_rows(self, sets: int, width: int, dtype: type) -> Any:
        """A row for each thread, padded so that two cores never write to one cache line."""
        return self.zeros((sets, width + CACHE_LINE // np.dtype(dtype).itemsize), dtype)

    def team_scratch(self, team_words: int) -> Any:
        return self.thread_rows(self.threads, team_words, np.int64)

    def table(self, row_type: type[Row], rows: int) -> Table[Row]:
        return Table(row_type, self.zeros((rows, words(row_type)), np.int64))

    def upload(self, values: np.ndarray) -> Any:
        return np.ascontiguousarray(values)

    def download(self, array: Any) -> np.ndarray:
        """Copy an array to the host, after the launches before it. It may be the array itself."""
        return array

    def write(self, array: Any, values: np.ndarray) -> None:
        array[...] = values

    def read_columns(self, table: Table[Any]) -> Any:
        """A table as a record array, so that `.cost` is a whole column."""
        return columns(table.row_type, self.download(table.memory))

    def write_columns(self, table: Table[Any], **values: Any) -> None:
        memory = self.download(table.memory)
        for name, column in values.items():
            columns(table.row_type, memory)[name] = column
        self.write(table.memory, memory)

    def load(self, program: Program, args: Any) -> Advance:
        raise NotImplementedError

    def close(self) -> None:
        """Release threads and memory."""

"""`solve` and `solve_many`."""

import threading
import time
from collections.abc import Callable, Iterable
from os import PathLike
from typing import Any

from .batch import dispatch
from .engine.settings import Settings
from .engine.watch import Progress, Watch
from .errors import InfeasibleError, InputError
from .instance import read
from .model.instance import Instance
from .model.solution import Solution
from .result import Result

Source = Instance | str | PathLike[str]
Answer = Result | InputError | InfeasibleError


def solve(
    instance: Source, *, initial: dispatch.Initial | None = None,
    checkpoint: str | PathLike[str] | None = None, scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None, stop: threading.Event | None = None,
    **settings: Any,
) -> Result:  # fmt: skip
    """Find short routes. The settings are the flags of `gpu-cvrp run`, such as `time_limit=10`.

    `initial` is a result, a solution file or lists of customer ids. Setting the `stop` event ends
    the search early with its best so far. Raises InputError, or InfeasibleError if there is no
    feasible solution to return.
    """
    (answer,) = _answers(
        [instance], settings, Watch(progress, stop), scheduler, initial, checkpoint
    )
    if isinstance(answer, Exception):
        raise answer
    return answer


def solve_many(
    instances: Iterable[Source], *, scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None, stop: threading.Event | None = None,
    **settings: Any,
) -> list[Answer]:  # fmt: skip
    """Solve a batch in shared launches. `time_limit` is for the whole batch.

    Returns, in order, each instance's result or else the error that `solve` would raise.
    """
    return _answers(instances, settings, Watch(progress, stop), scheduler)


def _answers(
    sources: Iterable[Source], keywords: dict[str, Any], watch: Watch, *more: Any
) -> list[Answer]:
    started, settings = time.perf_counter(), Settings.of(keywords)
    given = [_instance_or_error(source) for source in sources]
    found = sorted(dispatch.solve_each(given, settings, watch, started, *more))
    return [Result(**vars(one)) if isinstance(one, Solution) else one for _, one in found]


def _instance_or_error(source: Source) -> Instance | InputError:
    try:
        return source if isinstance(source, Instance) else read(source)
    except InputError as error:
        return error

"""`solve` and `solve_many`."""

import time
from collections.abc import Callable, Iterable
from dataclasses import fields
from os import PathLike
from typing import Any

from .batch import dispatch
from .engine.settings import Settings
from .engine.watch import Progress, Stop, Watch
from .errors import InfeasibleError, InputError, nearest_name
from .formats import reading
from .formats.options import KEYWORDS
from .instance import made_public, read
from .model.instance import Instance, seconds_on_roads
from .model.solution import Solution
from .result import Result

Answer = Result | InputError | InfeasibleError

_SETTINGS = tuple(field.name for field in fields(Settings))
_ARGUMENTS = ("initial", "checkpoint", "scheduler", "progress", "stop")


def solve(
    instance: Any, *, initial: Any = None, checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None, progress: Callable[[Progress], None] | None = None,
    stop: Stop | None = None, **settings: Any,
) -> Result:  # fmt: skip
    """Find short routes for an `Instance`, a file, a name or a DataFrame of orders.

    The other keywords are the flags of `gpu-cvrp run`, such as `capacity=100` or `time_limit=10`.
    `initial` is a result, its `to_frame()`, a solution file or lists of customer ids. `stop` ends
    the search early with its best so far: a `threading.Event`, or a function that returns True,
    which may take what `progress` does. Raises InputError, or InfeasibleError if there is no
    feasible solution to return.
    """
    watch = Watch.of(progress, stop)
    (answer,) = _answers([instance], settings, watch, scheduler, initial, checkpoint)
    if isinstance(answer, Exception):
        raise answer
    return answer


def solve_many(
    instances: Iterable[Any], *, scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None, stop: Stop | None = None, **settings: Any,
) -> list[Answer]:  # fmt: skip
    """Solve a batch in shared launches. `time_limit` is for the whole batch.

    Returns, in order, each instance's result or else the error that `solve` would raise.
    """
    if isinstance(instances, str | PathLike | Instance) or hasattr(instances, "itertuples"):
        raise InputError("solve_many takes a list of instances. For one, use solve.")
    return _answers(instances, settings, Watch.of(progress, stop), scheduler)


def _answers(
    sources: Iterable[Any], keywords: dict[str, Any], watch: Watch, *more: Any
) -> list[Answer]:
    started = time.perf_counter()
    for name in sorted(keywords.keys() - {*_SETTINGS, *KEYWORDS}):
        if name in _ARGUMENTS:
            raise InputError(f'"{name}" is for one instance. Use solve.')
        hint = nearest_name(name, [*_SETTINGS, *KEYWORDS, *_ARGUMENTS])
        raise InputError(f'Unknown setting "{name}".{hint or " See help(gpu_cvrp.solve)."}')
    options = {name: keywords.pop(name) for name in KEYWORDS if name in keywords}
    settings = Settings.of(keywords)
    sources = list(sources)
    given = [_instance_or_error(source, options) for source in sources]
    asked = [
        one
        for one, source in zip(given, sources, strict=True)
        if isinstance(one, Instance)
        and one._background.roads
        is not getattr(getattr(source, "_background", None), "roads", None)
    ]
    started += seconds_on_roads(asked)
    found = sorted(dispatch.solve_each(given, settings, watch, started, *more))
    return [Result(**vars(one)) if isinstance(one, Solution) else one for _, one in found]


def _instance_or_error(source: Any, options: dict[str, Any]) -> Instance | InputError:
    try:
        if isinstance(source, Instance):
            return reading.varied(source, **options)
        if isinstance(source, str | PathLike):
            return read(source, **options)
        if hasattr(source, "itertuples"):
            return made_public(reading.read_frame(source, trusts_index=True, **options))
    except InputError as error:
        return error
    kind = type(source).__name__
    return InputError(f"Expected an Instance, a file, a name or a DataFrame, not {kind}.")

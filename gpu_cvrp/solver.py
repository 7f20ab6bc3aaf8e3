"""`solve` and `solve_many`."""

import time
from collections.abc import Callable, Iterable
from dataclasses import fields
from os import PathLike
from typing import Any, cast

from .batch import dispatch
from .engine.settings import Settings
from .engine.watch import Progress, Stop, Watch
from .errors import InfeasibleError, InputError, nearest_name
from .instance import Instance, read
from .model.plans.solution import Solution
from .model.problems.problem import Problem, seconds_on_roads
from .readers import sources
from .readers.options import KEYWORDS
from .readers.plans.earlier import Sequel
from .result import Result

Answer = Result | InputError | InfeasibleError

_SETTINGS = tuple(field.name for field in fields(Settings))
_ARGUMENTS = ("initial", "checkpoint", "scheduler", "progress", "stop", *Sequel._fields)


def solve(
    instance: Any, *, initial: Any = None, checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None, progress: Callable[[Progress], None] | None = None,
    stop: Stop | None = None, now: Any = None, keep_drivers: Any = None,
    change_cost: float | None = None, **settings: Any,
) -> Result:  # fmt: skip
    """Find short routes for an `Instance`, a file, a name or a DataFrame of orders.

    The other keywords are the flags of `gpu-cvrp run`, such as `capacity=100` or `time_limit=10`.
    `initial` is a result, its `to_frame()`, a solution file or lists of customer ids. With `now`,
    what that plan has begun by then stays as it is. `keep_drivers` is such a plan too, whose
    customers keep their vehicles unless a change saves more than `change_cost`.

    `stop` ends the search early with its best so far: a `threading.Event`,
    or a function that returns True,
    which may take what `progress` does. Raises InputError, or InfeasibleError if there is no
    feasible solution to return.

    >>> solve("bakery", generations=20, seed=7).feasible
    True
    """
    watch = Watch.of(progress, stop)
    initial, usual = (
        one._solution if isinstance(one, Result) else one for one in (initial, keep_drivers)
    )
    sequel = Sequel(now, usual, change_cost)
    (answer,) = _answers([instance], settings, watch, scheduler, initial, checkpoint, sequel)
    if isinstance(answer, Exception):
        raise answer
    return answer


def solve_many(
    instances: Iterable[Any], *, scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None, stop: Stop | None = None, **settings: Any,
) -> list[Answer]:  # fmt: skip
    """Solve a batch in shared launches. `time_limit` is for the whole batch.

    Returns, in order, each instance's result or else the error that `solve` would raise.

    >>> [type(one).__name__ for one in solve_many(["paper-9", "missing.vrp"], generations=20)]
    ['Result', 'InputError']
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
    instances = [_instance_or_error(source, options) for source in sources]
    problems = [one._problem if isinstance(one, Instance) else one for one in instances]
    known_roads = [one._problem.origin.roads for one in sources if isinstance(one, Instance)]
    started += seconds_on_roads(
        one for one in problems if isinstance(one, Problem) and one.origin.roads not in known_roads
    )
    found = sorted(dispatch.solve_each(problems, settings, watch, started, *more))
    return [
        Result._of(one, cast(Instance, instances[at])) if isinstance(one, Solution) else one
        for at, one in found
    ]


def _instance_or_error(source: Any, options: dict[str, Any]) -> Instance | InputError:
    try:
        if isinstance(source, Instance):
            problem = sources.varied(source._problem, **options)
            return source if problem is source._problem else Instance._of(problem)
        if isinstance(source, str | PathLike):
            return read(source, **options)
        if hasattr(source, "itertuples"):
            return Instance._of(sources.read_frame(source, trusts_index=True, **options))
    except InputError as error:
        return error
    kind = type(source).__name__
    return InputError(f"Expected an Instance, a file, a name or a DataFrame, not {kind}.")

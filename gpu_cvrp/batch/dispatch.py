"""From instances to answers: check each, send the packs to work, and gather their runs."""

import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, cast

from ..backends.choice import available_cores
from ..engine import checkpoint as checkpoints
from ..engine.config import require_supported
from ..engine.encoding.warm_start import initial_routes, is_as_given
from ..engine.evolution import Pack, evolve
from ..engine.fallback import Fallback
from ..engine.outcome import Loss, Outcome, best_of
from ..engine.own_crossover import with_own_loaded
from ..engine.settings import Settings
from ..engine.watch import Watch
from ..errors import InfeasibleError, InputError
from ..model.amounts import name_some
from ..model.plans.addresses import gathered
from ..model.plans.repair import require_duties_possible
from ..model.plans.route import Routes
from ..model.plans.schedule import evaluate
from ..model.plans.solution import Improvement, Solution
from ..model.problems.infeasibility import require_solvable
from ..model.problems.problem import Problem
from ..readers.plans.earlier import Sequel, following
from .balance import balanced
from .packs import Packed, make_packs, settle
from .remote import LEAST_SECONDS

log = logging.getLogger(__name__)

Answer = Solution | InputError | InfeasibleError


def solve_each(
    given: Sequence[Problem | InputError], settings: Settings, watch: Watch, started: float,
    scheduler: str | None = None, initial: Any = None,
    checkpoint: str | PathLike[str] | None = None, sequel: Sequel | None = None,
) -> Iterator[tuple[int, Answer]]:  # fmt: skip
    """Yield each problem's index with its solution or its error, as soon as that is known."""
    if scheduler is not None and checkpoint is not None:
        raise InputError(
            "--checkpoint does not work with --scheduler, which reruns lost work itself."
        )
    sequel = sequel or Sequel()
    sequel.require_complete(initial)
    if (initial is not None or sequel.keep_drivers is not None) and isinstance(given[0], Problem):
        try:
            committed, initial = following(given[0], initial, sequel, settings.generations == 0)
        except InfeasibleError as error:
            yield 0, error
            return
        given = [committed]
    settings = _as_requested(given, settings)
    if settings.time_limit is None:  # a default limit is all for the search
        started = time.perf_counter()
    settings = with_own_loaded(settings)
    if settings.balance:
        yield from _solve_and_balance(
            given, settings, watch, started, scheduler, initial, checkpoint
        )
        return
    problems: dict[int, Problem] = {}
    for place, problem in enumerate(given):
        if isinstance(problem, InputError):
            yield place, problem
            continue
        try:
            require_supported(problem, settings)
            require_duties_possible(problem)
            require_solvable(problem)
        except (InputError, InfeasibleError) as error:
            yield place, error
            continue
        if len(problem.customers) == 0:
            yield place, _without_a_search(problem, [], settings, started)
        else:
            problems[place] = problem
    if not problems:
        return

    extras: dict[str, Any] = {}
    if initial is not None:
        extras["initial"] = routes = initial_routes(problems[0], initial)
        is_unchanged = settings.generations == 0 and is_as_given(problems[0], routes, initial)
        extras["keeps_initial"] = is_unchanged
        if extras["keeps_initial"] and checkpoint is None:
            yield 0, _without_a_search(problems[0], routes, settings, started)
            return
    if checkpoint is not None:
        extras["checkpoint"] = Path(checkpoint)
        settings = checkpoints.adopt_settings(Path(checkpoint), problems[0], settings)
    if scheduler is None:
        extras["fallback"] = Fallback() if settings.backend == "auto" else None
        began = time.perf_counter()
        settled, gpu = settle(list(problems.values()), settings)
        started += time.perf_counter() - began  # starting and timing a GPU
        packs = make_packs(problems, settled, gpu)
        finished = _evolve_in_turn([(at, replace(p, **extras)) for at, p in packs], watch, started)
    else:
        from .cluster import evolve_on_cluster  # which loads asyncio and ssl

        finished = evolve_on_cluster(scheduler, problems, settings, extras, watch, started)
    yield from _gather(problems, finished, settings, extras.get("initial"))


def _as_requested(given: Sequence[Problem | InputError], settings: Settings) -> Settings:
    """A lone VROOM problem may name its time limit and its threads. The user's own settings win."""
    is_alone = len(given) == 1 and isinstance(given[0], Problem)
    if not is_alone or (request := cast(Problem, given[0]).origin.request) is None:
        return settings
    seconds, threads = request.time_limit, request.threads
    if seconds is not None and settings.time_limit is None and settings.generations is None:
        settings = replace(settings, time_limit=max(seconds, LEAST_SECONDS))
    if threads and settings.threads is None:
        settings = replace(settings, threads=min(threads, available_cores()))
    return settings


def _solve_and_balance(
    given: Sequence[Problem | InputError], settings: Settings, watch: Watch, started: float,
    scheduler: str | None, *start: Any,
) -> Iterator[tuple[int, Answer]]:  # fmt: skip
    def solve(
        problems: Sequence[Problem], own: Settings, part: Watch, began: float, is_first: bool
    ) -> Iterator[tuple[int, Answer]]:
        return solve_each(problems, own, part, began, scheduler, *start if is_first else ())

    usable = {place: one for place, one in enumerate(given) if isinstance(one, Problem)}
    yield from ((place, one) for place, one in enumerate(given) if isinstance(one, InputError))
    places = list(usable)
    answers = balanced(list(usable.values()), settings, watch, started, solve) if usable else ()
    for at, answer in answers:
        yield places[at], answer


def _gather(
    problems: dict[int, Problem], finished: Iterator[tuple[int, list[Outcome] | Loss]],
    settings: Settings, initial: Routes | None,
) -> Iterator[tuple[int, Answer]]:  # fmt: skip
    outcomes: dict[int, list[Outcome]] = defaultdict(list)
    losses: dict[int, list[Loss]] = defaultdict(list)
    waiting, hurried = dict(problems), []

    def answer(place: int) -> tuple[int, Answer]:
        problem, own = waiting.pop(place), outcomes.pop(place, [])
        if settings.algorithm == "hybrid":  # the GA's results stay the paper's
            own = [_with_addresses_gathered(problem, one, initial) for one in own]
        found = _answer(problem, own, losses[place], settings.seed)
        if isinstance(found, Solution) and _had_no_time(found, settings):
            hurried.append(found.problem.name)
        return place, found

    for place, found in finished:
        if isinstance(found, Loss):
            losses[place].append(found)
        else:
            outcomes[place] += found
        if len(outcomes[place]) + sum(len(loss.seeds) for loss in losses[place]) == settings.runs:
            yield answer(place)
    yield from map(answer, list(waiting))
    if hurried:
        log.warning(
            f"The time limit is too short for one generation on {name_some(hurried)}, so the "
            "routes are little better than the first ones. Raise --time-limit."
        )


def _with_addresses_gathered(problem: Problem, outcome: Outcome, initial: Routes | None) -> Outcome:
    """Gather each address's orders. That may cost a trifle, but never loses to the initial plan."""
    if outcome.cost is None or (outcome.generations == 0 and outcome.routes is initial):
        return outcome
    if (routes := gathered(problem, outcome.routes)) is outcome.routes:
        return outcome
    schedule = evaluate(problem, routes)
    is_worse = initial is not None and evaluate(problem, initial).beats(schedule)
    if schedule.violations or is_worse:
        return outcome
    low, high = outcome.cost, max(schedule.cost, outcome.cost)
    earlier = [one for one in outcome.history[:-1] if not low <= one.cost <= high]
    history = [*earlier, outcome.history[-1]._replace(cost=schedule.cost)]
    return replace(outcome, routes=routes, cost=schedule.cost, history=history, rank=schedule.rank)


def _had_no_time(solution: Solution, settings: Settings) -> bool:
    """Whether the limit was too short for one generation, which is finished however late it is."""
    is_late = solution.generations == 1 and solution.seconds > (settings.time_limit or 0)
    return solution.stopped_by == "time_limit" and (solution.generations == 0 or is_late)


def _answer(problem: Problem, outcomes: list[Outcome], losses: list[Loss], seed: int) -> Answer:
    if losses and not outcomes:
        error = losses[0].error
        return type(error)(f"{problem.name}: {error}")
    if not outcomes:
        return InfeasibleError(f"{problem.name}: interrupted before it had a solution.")
    for fault in dict.fromkeys(one.fault for one in outcomes if one.fault):
        log.error(f"{problem.name}: {fault}")
    for seeds, error in losses:
        log.error(f"{problem.name}: {len(seeds)} run(s) are lost, and the others count. {error}")
    try:
        return best_of(problem, outcomes, seed, losses)
    except InfeasibleError as error:
        return error


def _evolve_in_turn(
    packs: list[Packed], watch: Watch, started: float
) -> Iterator[tuple[int, list[Outcome] | Loss]]:
    """Each pack takes its share of the time that is left, so that delays do not add up."""
    shares = [pack.settings.time_limit or len(places) for places, pack in packs]
    total, done = sum(shares), 0.0
    for (places, pack), share in zip(packs, shares, strict=True):
        if watch.stopped and done > 0:
            return
        began = started if len(packs) == 1 else time.perf_counter()
        if pack.settings.time_limit is not None:
            left = (total - (began - started)) * share / max(total - done, share)
            pack = _with_time(pack, max(left, 1e-6))
        try:
            found, compiling = evolve(pack, watch.part(done / total, share / total), began)
        except InputError as error:
            yield from ((place, Loss(pack.settings.run_seeds, error)) for place in places)
        else:
            started += compiling
            yield from zip(places, found, strict=True)
        done += share


def _with_time(pack: Pack, seconds: float) -> Pack:
    return replace(pack, settings=replace(pack.settings, time_limit=seconds))


def _without_a_search(
    problem: Problem, routes: Routes, settings: Settings, started: float
) -> Solution:
    """The answer where there are no customers, or where a feasible plan is only to be written."""
    seconds, backend = time.perf_counter() - started, settings.backend.replace("auto", "cpu")
    schedule = evaluate(problem, routes)
    reason = "generations" if len(problem.customers) else "trivial"
    outcomes = [
        Outcome(
            routes, schedule.cost, [Improvement(0, seconds, schedule.cost)], 0, seconds, reason,
            backend, {"seed": seed} | ({"generations": 0} if routes else {}), schedule.rank,
        )
        for seed in (settings.run_seeds if routes else [settings.seed])
    ]  # fmt: skip
    return best_of(problem, outcomes, settings.seed)

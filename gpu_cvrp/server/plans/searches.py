"""A plan's search, which saves its best routes as it goes."""

import time
from collections.abc import Callable
from concurrent.futures import Future

from ...engine.watch import Progress, Watch
from ...errors import InfeasibleError, InputError
from ...model.labels import writable
from ...model.plans.route import Routes
from ...model.plans.schedule import Rank, evaluate
from ...model.plans.solution import Solution
from ...model.problems.problem import Problem
from ...model.reports.changes import changes_in_words
from ..dispatcher import Budget, Job
from ..refusals import words_for_a_fault
from .day import Day, SearchRecord
from .stored_routes import fields_of, given_plan

PREVIEW_SECONDS, PREVIEW_SHARE = 0.4, 0.05
"""The best routes are saved at most so often, and that takes at most this share of the time."""


class PlanSearch:
    """`save` replaces the revision that the search has begun."""

    def __init__(
        self, before: Day, now: str | None, problem: Problem, budget: Budget, seed: int,
        save: Callable[[Day], None],
    ) -> None:  # fmt: skip
        self.day = before.model_copy(update={"search": SearchRecord(seed=seed)})
        self.share, self.is_running = 0.0, True
        self._now, self._save, self._due = now, save, 0.0
        self._best: Rank | None = None
        initial = given_plan(before, problem) if before.routes else None
        self.job = Job(problem, budget, time.perf_counter(), initial=initial, seed=seed)
        self.job.watch = Watch(self._note, self.job.stop, self._preview)
        self.job.answer.add_done_callback(self._finish)

    def _note(self, progress: Progress) -> None:
        self.share = progress.share

    def _preview(self, best_routes: Callable[[], Routes]) -> None:
        if (began := time.perf_counter()) < self._due:
            return
        schedule = evaluate(self.job.problem, best_routes())
        if not schedule.violations and (self._best is None or schedule.rank < self._best):
            self._best = schedule.rank
            self._keep(**fields_of(schedule), now=self._now)
        self._due = began + max(PREVIEW_SECONDS, (time.perf_counter() - began) / PREVIEW_SHARE)

    def _finish(self, answer: Future[Solution]) -> None:
        try:
            solution = answer.result()
            facts = ("seed", "generations", "seconds", "stopped_by", "backend")
            record = SearchRecord(
                state="solved", remarks=list(map(writable, changes_in_words(solution))),
                **{name: getattr(solution, name) for name in facts},
            )  # fmt: skip
            self._keep(**fields_of(solution.schedule), now=self._now, search=record, notices=[])
        except Exception as error:
            faults = error.diagnostics if isinstance(error, InputError | InfeasibleError) else []
            text = "\n".join(one.message for one in faults) or words_for_a_fault(error)
            row = faults[0].row if faults else None
            self._keep(search=SearchRecord(state="failed", error=writable(text), error_row=row))
        finally:
            self.is_running = False

    def _keep(self, **changes: object) -> None:
        self.day = self.day.model_copy(update=changes)
        self._save(self.day)

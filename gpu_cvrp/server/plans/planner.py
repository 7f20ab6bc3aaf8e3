"""What can be done with the stored plans, one change to each at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from weakref import WeakValueDictionary

from fastapi import HTTPException

from ...diagnostics import Diagnostic
from ...engine.config import SECONDS_PER_CUSTOMER
from ...errors import InputError, TooLargeError
from ...model.labels import writable
from ..dispatcher import Dispatcher
from ..remarks import collected
from ..settings import ServerSettings
from .database import require_whole_text
from .day import Day
from .edits import edited
from .reading import Reader
from .schemas import Change, Edits, NewPlan, Plan, RouteSummary, Search, Status
from .searches import PlanSearch
from .standing import Standing, bound_problem, standing_of
from .store import Store, Stored
from .stored_routes import with_goods
from .uploads import changed, new_day
from .wording import message_of

MOST_USUAL_SECONDS = 60
STOPPING_SECONDS = 10


class Planner:
    def __init__(self, settings: ServerSettings, store: Store, dispatcher: Dispatcher) -> None:
        self.settings, self.store, self.dispatcher = settings, store, dispatcher
        self.reader, self._guard = Reader(settings), threading.Lock()
        self._searches: dict[str, PlanSearch] = {}
        self._locks: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()

    def stand(self, day: Day) -> Standing:
        return standing_of(day, self.reader.read(day))

    def status(self, plan: str) -> Status:
        search = self._running(plan)  # first, so that an ended search has saved its last version
        error = self.store.save_error(plan)
        return Status(
            version=self.store.entry(plan).version,
            is_running=bool(search),
            share=search.share if search else 0,
            save_error=error,
        )

    def look(self, plan: str) -> tuple[Plan, Standing]:
        status, stored = self.status(plan), self.store.load(plan)
        standing = self.stand(stored.day)
        return _summary(stored, standing, status), standing

    def create(self, asked: NewPlan) -> str:
        earlier = None if asked.like is None else self.store.load(asked.like).day
        with collected():
            day = new_day(asked, earlier, self.settings.max_orders)
        return self.store.create(self._checked(day))

    def change(self, plan: str, change: Change) -> None:
        with self._idle(plan) as stored, collected():
            day = changed(stored.day, change, self.settings.max_orders)
            self.store.save(plan, self._checked(day))

    def edit(self, plan: str, asked: Edits) -> Plan:
        with self._idle(plan) as stored, collected():
            if asked.version not in (None, stored.entry.version):
                raise HTTPException(409, "The plan has changed since you last saw it.")
            day = stored.day
            for edit in asked.edits:
                day = edited(day, edit, self.stand)
            standing = self.stand(day)
            if not asked.trial:
                self.store.save(plan, day)
                stored = self.store.load(plan)
            return _summary(stored, standing, self.status(plan))

    def step(self, plan: str, by: int) -> None:
        with self._idle(plan):
            self.store.step(plan, by)

    def solve(self, plan: str, asked: Search) -> None:
        with self._idle(plan) as stored, self.dispatcher.admission(), collected():
            day, reading = stored.day, self.reader.read(stored.day)
            if reading.problem is None:
                raise InputError(f"The plan has an error to mend first. {reading.failure}")
            now = day.now if asked.now is None else asked.now or None
            if now is not None and not day.routes:
                raise InputError(
                    "Planning again from a time needs the routes that are being driven."
                )
            problem = bound_problem(day, reading.problem, now)
            usual = min(SECONDS_PER_CUSTOMER * len(problem.customers), MOST_USUAL_SECONDS)
            budget = self.dispatcher.budget_for(problem, asked.time_limit, usual)
            save = partial(self.store.keep, plan)
            search = PlanSearch(day, now, problem, budget, asked.seed, save)
            self.store.save(plan, search.day)
            self._searches[plan] = search
            search.job.answer.add_done_callback(lambda _: self._forget(plan, search))
            self.dispatcher.submit(search.job)

    def stop(self, plan: str) -> None:
        """End the plan's search, if it has one, and wait for its best."""
        if search := self._running(plan):
            ended = threading.Event()
            search.job.answer.add_done_callback(lambda _: ended.set())
            search.job.stop.set()
            ended.wait(STOPPING_SECONDS)

    def delete(self, plan: str) -> None:
        self.store.delete(plan)
        with suppress(KeyError):
            self._searches[plan].job.stop.set()

    def _checked(self, day: Day) -> Day:
        """Sheets with errors are kept, to be mended. A bad VROOM problem is refused."""
        reading = self.reader.read(day)
        if day.problem is not None and reading.failure:
            is_too_large = isinstance(reading.failure, TooLargeError)
            raise (TooLargeError if is_too_large else InputError)(str(reading.failure))
        if problem := reading.problem:
            require_whole_text([*problem.ids, *(one.name for one in problem.fleet)])
        return day

    def _running(self, plan: str) -> PlanSearch | None:
        search = self._searches.get(plan)
        return search if search and search.is_running else None

    def _forget(self, plan: str, search: PlanSearch) -> None:
        if self._searches.get(plan) is search:
            del self._searches[plan]

    @contextmanager
    def _idle(self, plan: str) -> Iterator[Stored]:
        with self._guard:
            lock = self._locks.setdefault(plan, threading.Semaphore())
        with lock:
            if self._running(plan):
                raise HTTPException(409, "The plan's search is running. Stop it first.")
            stored = self.store.load(plan)
            if not all(route.deliveries for route in stored.day.routes) and (
                problem := self.reader.read(stored.day).problem
            ):
                stored = stored._replace(day=with_goods(stored.day, problem))
            yield stored


def _summary(stored: Stored, standing: Standing, status: Status) -> Plan:
    day, solution = standing.day, standing.solution
    ended = day.search.state.replace("running", "interrupted") if day.search else "draft"
    unsaved = f"These routes are not saved, and are lost if the server ends. {status.save_error}"
    said = [Diagnostic("unsaved", unsaved)] * bool(status.save_error) + standing.diagnostics
    routes = zip(solution.vehicles, solution.stop_ids, strict=True) if solution else ()
    return Plan.model_validate(
        status.model_dump() | stored.entry._asdict() | {
            "state": "running" if status.is_running else ended, "feasible": standing.is_feasible,
            "cost": solution.cost if solution and solution.routes else None,
            "routes": [RouteSummary(vehicle=vehicle, stops=stops) for vehicle, stops in routes],
            "unserved": solution.unserved_ids if solution else [],
            "violations": standing.violations,
            "messages": list(map(message_of, said)),
            "diagnostics": [replace(one, message=writable(one.message)).as_dict() for one in said],
            "locked": day.locked, "now": day.now, "rules": day.rules,
            "can_undo": stored.can_undo, "can_redo": stored.can_redo,
        }
    )  # fmt: skip

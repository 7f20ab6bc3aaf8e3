"""The plans and their revisions, in SQLite, so that a change is whole or absent after a crash."""

import logging
import secrets
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import Concatenate, NamedTuple, ParamSpec, TypeVar

from fastapi import HTTPException

from .database import (
    VERSION,
    Damaged,
    claim,
    files_in,
    is_damage,
    make_shrinkable,
    open_database,
    pack,
    salvaged,
    unpack,
)
from .day import Day

log = logging.getLogger(__name__)

KEPT_REVISIONS = 100
NOT_FOUND, NO_ROOM = 404, 507

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class Entry(NamedTuple):
    id: str
    name: str
    is_example: bool
    updated: str
    version: int  # which rises with every write, an undo included
    revision: int


class Stored(NamedTuple):
    entry: Entry
    day: Day
    can_undo: bool
    can_redo: bool


class Unsaved(NamedTuple):
    """A search's result that waits in memory for room on the disk."""

    day: Day
    version: int
    error: str


def _transaction(
    method: Callable[Concatenate["Store", Arguments], Answer],
) -> Callable[Concatenate["Store", Arguments], Answer]:
    """A method that meets damage runs again on what can be saved of the file."""

    @wraps(method)
    def whole(store: "Store", /, *args: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        with store._lock:
            try:
                with store._database:
                    return method(store, *args, **keywords)
            except (Damaged, sqlite3.Error) as error:
                if is_damage(error):
                    store._database.close()
                    store._use(salvaged(files_in(store.folder)[-1]))
                    return whole(store, *args, **keywords)
                if not isinstance(error, sqlite3.OperationalError):
                    raise
                complaint = f"The server cannot keep its plans: {error}."
                raise HTTPException(
                    NO_ROOM, f"{complaint} Make room, as by deleting one."
                ) from None

    return whole


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self._lock, self._unsaved = folder, threading.RLock(), dict[str, Unsaved]()
        self._claim, files = claim(folder), files_in(folder)
        try:
            self._use(open_database(folder))
        except BaseException:
            self._claim.release()
            raise
        for path in files[:-1]:
            log.warning(_words_for_damage(path, files[-1]))

    def close(self) -> None:
        with self._lock:
            for plan in list(self._unsaved):
                if error := self.save_error(plan):
                    log.error(f"The last routes of the plan {plan} are lost. {error}")
            self._database.close()
            self._claim.release()

    def warnings(self) -> list[str]:
        """What is wrong with the store, in words that name no plan and no folder."""
        *damaged, present = files_in(self.folder)
        found = [_words_for_damage(path, present) for path in damaged]
        if self._is_read_only:
            found.append(f"{present.name} is damaged. Its plans can be read, but not changed.")
        return found + list({one.error for one in list(self._unsaved.values())})

    def _use(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._is_read_only = database.execute("PRAGMA query_only").fetchone() == (1,)

    @_transaction
    def entries(self) -> list[Entry]:
        rows = self._database.execute("SELECT * FROM plans ORDER BY updated DESC")
        return [Entry(*row) for row in rows]

    @_transaction
    def entry(self, plan: str) -> Entry:
        return self._entry(plan)

    @_transaction
    def load(self, plan: str) -> Stored:
        entry, query = self._entry(plan), "SELECT number FROM revisions WHERE plan = ?"
        numbers = {number for (number,) in self._database.execute(query, [plan])}
        day = self._unsaved[plan].day if plan in self._unsaved else self._day(plan, entry.revision)
        return Stored(entry, day, entry.revision - 1 in numbers, entry.revision + 1 in numbers)

    @_transaction
    def create(self, day: Day) -> str:
        self._write(plan := secrets.token_hex(8), day, 1, 1)
        return plan

    def save(self, plan: str, day: Day) -> None:
        """Add a revision after the present one. Any that were undone are lost."""
        with self._lock:
            self._flush(plan)
            self._save(plan, day, 1)

    def keep(self, plan: str, day: Day) -> None:
        """Replace the present revision. If the disk refuses it, it waits in memory."""
        with self._lock:
            try:
                self._save(plan, day, 0)
                self._unsaved.pop(plan, None)
            except HTTPException as refusal:
                if refusal.status_code == NOT_FOUND:  # a plan may be deleted while its search ends
                    return
                if plan not in self._unsaved:
                    log.error(refusal.detail)
                self._unsaved[plan] = Unsaved(day, self.entry(plan).version + 1, refusal.detail)

    def save_error(self, plan: str) -> str | None:
        """Why the plan as it is shown is not on the disk, after another try to put it there."""
        with self._lock:
            with suppress(HTTPException):
                self._flush(plan)
            return self._unsaved[plan].error if plan in self._unsaved else None

    def step(self, plan: str, by: int) -> None:
        """Go to an earlier or a later revision."""
        with self._lock:
            self._flush(plan)
            self._step(plan, by)

    def delete(self, plan: str) -> None:
        """A journal takes as much room as the plan, so on a full disk it is kept in memory."""
        with self._lock:
            try:
                self._delete(plan)
            except HTTPException as refusal:
                if refusal.status_code != NO_ROOM:
                    raise
                self._database.execute("PRAGMA journal_mode = MEMORY")
                try:
                    self._delete(plan)
                finally:
                    self._database.execute("PRAGMA journal_mode = DELETE")
            self._unsaved.pop(plan, None)
            make_shrinkable(self._database)
            for other in list(self._unsaved):
                self.save_error(other)

    def _flush(self, plan: str) -> None:
        if plan in self._unsaved:
            self._save(plan, self._unsaved[plan].day, 0)
            del self._unsaved[plan]

    @_transaction
    def _save(self, plan: str, day: Day, onward: int) -> None:
        entry = self._entry(plan)
        number = entry.revision + onward
        self._database.execute(
            "DELETE FROM revisions WHERE plan = ? AND (number >= ? OR number <= ?)",
            [plan, number, number - KEPT_REVISIONS],
        )
        self._write(plan, day, entry.version + 1, number)

    @_transaction
    def _step(self, plan: str, by: int) -> None:
        entry = self._entry(plan)
        number = entry.revision + by
        self._write(plan, self._day(plan, number), entry.version + 1, number)

    @_transaction
    def _delete(self, plan: str) -> None:
        self._database.execute("DELETE FROM plans WHERE id = ?", [self._entry(plan).id])
        self._database.execute("DELETE FROM revisions WHERE plan = ?", [plan])

    def _entry(self, plan: str) -> Entry:
        query = "SELECT * FROM plans WHERE id = ?"
        if not plan.isascii() or not (row := self._database.execute(query, [plan]).fetchone()):
            raise HTTPException(NOT_FOUND, f'There is no plan "{plan[:40]}".')
        entry = Entry(*row)
        return entry._replace(version=self._unsaved.get(plan, entry).version)

    def _day(self, plan: str, number: int) -> Day:
        query = "SELECT day FROM revisions WHERE plan = ? AND number = ?"
        if (row := self._database.execute(query, [plan, number]).fetchone()) is None:
            raise HTTPException(409, "There is no further step to undo or to redo.")
        return unpack(row[0])

    def _write(self, plan: str, day: Day, version: int, number: int) -> None:
        now, packed = datetime.now(UTC).isoformat(timespec="milliseconds"), pack(day)
        entry = Entry(plan, day.name, day.is_example, now, version, number)
        self._database.execute("REPLACE INTO plans VALUES (?, ?, ?, ?, ?, ?)", entry)
        self._database.execute("REPLACE INTO revisions VALUES (?, ?, ?)", [plan, number, packed])
        self._database.execute(f"PRAGMA user_version = {VERSION}")


def _words_for_damage(damaged: Path, present: Path) -> str:
    return (
        f"{damaged.name} is damaged. The plans that could be read of it are in {present.name}. "
        f"Once you have all that you need, move {damaged.name} out of the folder."
    )

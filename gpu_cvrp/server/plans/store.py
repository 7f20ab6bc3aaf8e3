"""The plans on disk, in SQLite, so that each change is whole or absent if the process dies."""

import secrets
import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from fastapi import HTTPException

from ...disk.atomic import make_folder
from ...errors import InputError
from .day import Day

FILE_NAME, VERSION = "plans.sqlite", 1
KEPT_REVISIONS = 100
SCHEMA = f"""
BEGIN;
CREATE TABLE plans (
    id TEXT PRIMARY KEY, name TEXT NOT NULL, is_example INTEGER NOT NULL, updated TEXT NOT NULL,
    version INTEGER NOT NULL, revision INTEGER NOT NULL
);
CREATE TABLE revisions (
    plan TEXT NOT NULL, number INTEGER NOT NULL, day BLOB NOT NULL, PRIMARY KEY (plan, number)
);
PRAGMA user_version = {VERSION};
COMMIT;
"""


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


class Store:
    def __init__(self, folder: Path) -> None:
        make_folder(folder)
        path, self._lock = folder / FILE_NAME, threading.RLock()
        try:
            path.touch(0o600)  # it holds the customers' addresses
            self._database = sqlite3.connect(path, check_same_thread=False)
            (version,) = self._database.execute("PRAGMA user_version").fetchone()
            if version == 0:
                self._database.executescript(SCHEMA)
            self._database.execute("PRAGMA secure_delete = ON")
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"{path} cannot hold the plans: {error}. Choose another --data."
            ) from None
        if version > VERSION:
            raise InputError(f"{path} has format version {version}. Upgrade gpu-cvrp to read it.")

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def entries(self) -> list[Entry]:
        with self._transaction() as database:
            rows = database.execute("SELECT * FROM plans ORDER BY updated DESC")
            return [Entry(*row) for row in rows]

    def entry(self, plan: str) -> Entry:
        with self._transaction() as database:
            if row := database.execute("SELECT * FROM plans WHERE id = ?", [plan]).fetchone():
                return Entry(*row)
        raise HTTPException(404, f'There is no plan "{plan[:40]}".')

    def load(self, plan: str) -> Stored:
        with self._transaction() as database:
            entry = self.entry(plan)
            query = "SELECT min(number), max(number) FROM revisions WHERE plan = ?"
            first, last = database.execute(query, [plan]).fetchone()
            day = self._day(plan, entry.revision)
        return Stored(entry, day, first < entry.revision, entry.revision < last)

    def create(self, day: Day) -> str:
        plan = secrets.token_hex(8)
        with self._transaction():
            self._write(plan, day, 1, 1)
        return plan

    def save(self, plan: str, day: Day, replaces: bool = False) -> None:
        """Add a revision after the present one, or in its place. Any that were undone are lost."""
        with self._transaction() as database:
            entry = self.entry(plan)
            number = entry.revision + (not replaces)
            database.execute(
                "DELETE FROM revisions WHERE plan = ? AND (number >= ? OR number <= ?)",
                [plan, number, number - KEPT_REVISIONS],
            )
            self._write(plan, day, entry.version + 1, number)

    def step(self, plan: str, by: int) -> None:
        """Go to an earlier or a later revision."""
        with self._transaction():
            entry = self.entry(plan)
            self._write(
                plan, self._day(plan, entry.revision + by), entry.version + 1, entry.revision + by
            )

    def delete(self, plan: str) -> None:
        with self._transaction() as database:
            database.execute("DELETE FROM plans WHERE id = ?", [self.entry(plan).id])
            database.execute("DELETE FROM revisions WHERE plan = ?", [plan])

    def _day(self, plan: str, number: int) -> Day:
        query = "SELECT day FROM revisions WHERE plan = ? AND number = ?"
        if (row := self._database.execute(query, [plan, number]).fetchone()) is None:
            raise HTTPException(409, "There is no further step to undo or to redo.")
        return Day.model_validate_json(zlib.decompress(row[0]))

    def _write(self, plan: str, day: Day, version: int, number: int) -> None:
        now = datetime.now(UTC).isoformat(timespec="milliseconds")
        try:
            packed = zlib.compress(day.model_dump_json().encode(), 1)
        except ValueError:
            raise InputError("Some text has half of a character, and cannot be kept.") from None
        entry = Entry(plan, day.name, day.is_example, now, version, number)
        self._database.execute("REPLACE INTO plans VALUES (?, ?, ?, ?, ?, ?)", entry)
        self._database.execute("REPLACE INTO revisions VALUES (?, ?, ?)", [plan, number, packed])

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._lock, self._database:
                yield self._database
        except sqlite3.OperationalError as error:
            raise HTTPException(507, f"The server cannot keep its plans: {error}.") from None

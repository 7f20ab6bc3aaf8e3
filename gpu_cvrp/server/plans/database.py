"""The file of the plans: claiming its folder, opening it, and saving what a damaged one still has.

A damaged file is never written again. What can be read of it is copied into a new file beside it,
with the next number in its name, and the file with the highest number is the one in use.
"""

import logging
import re
import sqlite3
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from ...disk.atomic import make_folder
from ...errors import InputError
from .day import Day

log = logging.getLogger(__name__)

VERSION = 2
"""Version 2 has the tables of version 1. Its revisions also hold the goods of their routes."""
SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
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
FILE_NAME = re.compile(r"plans(?:-(\d{1,6}))?\.sqlite")
LOCK_NAME = "server.lock"
SIGNS_OF_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
HALF_A_CHARACTER = "Some text has half of a character, and cannot be kept."
EARLIER_STEP = " (an earlier step)"


class Damaged(Exception):
    """Some bytes of the file are not those that were written."""


def claim(folder: Path) -> BaseFileLock:
    """Make the folder this server's alone. The system ends the claim if the process dies."""
    make_folder(folder)
    lock = FileLock(folder / LOCK_NAME, timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another server is using the plans in {folder}. Use that one, end it, or choose "
            "another --data."
        ) from None
    except OSError as error:
        raise _unusable(folder, error) from None
    return lock


def files_in(folder: Path) -> list[Path]:
    """The files of plans in their order. All but the last are damaged."""
    paths = [path for path in folder.iterdir() if FILE_NAME.fullmatch(path.name)]
    return sorted(paths, key=_number_of) or [folder / "plans.sqlite"]


def _number_of(path: Path) -> int:
    return int(re.sub(r"\D", "", path.name) or 1)


def _unusable(path: Path, error: Exception) -> InputError:
    return InputError(f"{path} cannot hold the plans: {error}. Choose another --data.")


def is_damage(error: Exception) -> bool:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    is_bad_text = isinstance(error, UnicodeError) or "decode to UTF-8" in str(error)
    return isinstance(error, Damaged) or code in SIGNS_OF_DAMAGE or is_bad_text


def pack(day: Day) -> bytes:
    try:
        return zlib.compress(day.model_dump_json().encode(), 1)
    except ValueError:
        raise InputError(HALF_A_CHARACTER) from None


def require_whole_text(names: Iterable[Any]) -> None:
    if re.search("[\ud800-\udfff]", "".join(map(str, names))):
        raise InputError(HALF_A_CHARACTER)


def unpack(packed: Any) -> Day:
    """SQLite notices no damage within a value, but zlib has a checksum."""
    try:
        return Day.model_validate_json(zlib.decompress(packed))
    except (TypeError, ValueError, zlib.error):
        raise Damaged from None


def _connect(path: Path | str) -> sqlite3.Connection:
    if isinstance(path, Path) and not path.exists():
        path.touch(0o600)  # it holds the customers' addresses
    return sqlite3.connect(path, check_same_thread=False)


def open_database(folder: Path) -> sqlite3.Connection:
    """The plans, after a check of the whole file and of each plan's present revision."""
    path = files_in(folder)[-1]
    try:
        database = _connect(path)
        try:
            _prepare(database, path)
        except BaseException:
            database.close()
            raise
    except (Damaged, OSError, UnicodeError, sqlite3.Error) as error:
        if not is_damage(error):
            raise _unusable(path, error) from None
        return salvaged(path)
    return database


def _prepare(database: sqlite3.Connection, path: Path) -> None:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version > VERSION:
        raise InputError(f"{path} has format version {version}. Upgrade gpu-cvrp to read it.")
    if version == 0:
        database.executescript(SCHEMA)
    if database.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise Damaged
    present = (
        "SELECT day, plans.* FROM plans LEFT JOIN revisions ON plan = id AND number = revision"
    )
    for packed, *_ in database.execute(present):
        try:
            zlib.decompress(packed)
        except (TypeError, zlib.error):
            raise Damaged from None
    database.execute("PRAGMA secure_delete = ON")
    make_shrinkable(database)


def make_shrinkable(database: sqlite3.Connection) -> None:
    """A file of version 1 keeps its size until it is rebuilt once, which needs room on the disk."""
    if database.execute("PRAGMA auto_vacuum").fetchone() == (0,):
        with suppress(sqlite3.OperationalError):
            database.executescript("PRAGMA auto_vacuum = FULL; VACUUM;")


def salvaged(path: Path) -> sqlite3.Connection:
    """A database with all that can be read of a damaged file. With no room, it is read-only."""
    copy = _connect(":memory:")
    copy.executescript(SCHEMA)
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as source, copy:
        lost = _copy_plans(source, copy)
    (count,) = copy.execute("SELECT count(*) FROM plans").fetchone()
    words = f"{path} is damaged, and is left as it is. {count} plan(s) could be read"
    words += f", and {lost} could not" * bool(lost)
    target = path.with_name(f"plans-{_number_of(path) + 1}.sqlite")
    draft = target.with_suffix(".draft")
    try:
        draft.unlink(missing_ok=True)
        with closing(_connect(draft)) as file:
            copy.backup(file)
        draft.replace(target)
    except (OSError, sqlite3.Error) as error:
        draft.unlink(missing_ok=True)
        log.error(f"{words}. None can be changed, since {target} cannot be written: {error}.")
        copy.execute("PRAGMA query_only = ON")
        return copy
    copy.close()
    log.error(f"{words}. The server goes on with {target}.")
    return open_database(path.parent)


def _copy_plans(source: sqlite3.Connection, copy: sqlite3.Connection) -> int:
    """Copy each revision that is whole, and return the number of plans that have none.

    A plan whose present revision is lost goes back to an earlier one, and its name says so.
    """
    entries = {row[0]: row for row in _readable_rows(source, "plans", "id")}
    revisions = defaultdict[str, dict[int, bytes]](dict)
    for plan, number, packed in _readable_rows(source, "revisions", "plan"):
        with suppress(Damaged):
            unpack(packed)
            revisions[str(plan)][number if isinstance(number, int) else 0] = packed
    now = datetime.now(UTC).isoformat(timespec="milliseconds")
    for plan, own in revisions.items():
        numbers = sorted(own)
        *_, updated, version, present = entries.get(plan, (now, 0, numbers[-1]))
        if not (isinstance(updated, str) and isinstance(version, int) and isinstance(present, int)):
            updated, version, present = now, 0, numbers[-1]
        at = max(sum(number <= present for number in numbers) - 1, 0)
        day = unpack(own[numbers[at]])
        name = day.name + EARLIER_STEP * (numbers[at] != present)
        entry = plan, name, day.is_example, updated, version + 1, at + 1
        copy.execute("INSERT INTO plans VALUES (?, ?, ?, ?, ?, ?)", entry)
        rows = ((plan, new, own[number]) for new, number in enumerate(numbers, 1))
        copy.executemany("INSERT INTO revisions VALUES (?, ?, ?)", rows)
    return len(entries.keys() - revisions.keys())


def _readable_rows(source: sqlite3.Connection, table: str, key: str) -> Iterator[Any]:
    """A scan ends at a damaged page, so rows are sought from both ends and through the index."""
    rowids = set[int]()
    for order in ("rowid", "rowid DESC", key, f"{key} DESC"):
        with suppress(sqlite3.Error):
            for (rowid,) in source.execute(f"SELECT rowid FROM {table} ORDER BY {order}"):
                rowids.add(rowid)
    for rowid in rowids:
        with suppress(sqlite3.Error):
            yield from source.execute(f"SELECT * FROM {table} WHERE rowid = ?", [rowid]).fetchall()

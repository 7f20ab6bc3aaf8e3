"""What a server has said, kept on disk. Losing it costs only time."""

import hashlib
import logging
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import numpy as np

from ...disk.folders import cache_folder
from ...model.problems.metrics import Floats
from .server import RoadMatrix, Server

log = logging.getLogger(__name__)

VERSION = 1
KEPT_DAYS = 30
"""Roads change, so what a server said is forgotten after so many days."""
LEG = np.dtype([("to", "<i8"), ("metres", "<i4"), ("seconds", "<i4")])
"""A leg's metres and seconds are in tenths, as OSRM gives them, and -1 means no way."""
SCHEMA = """
    CREATE TABLE IF NOT EXISTS places (key INTEGER PRIMARY KEY, asked REAL, moved REAL, legs BLOB);
    CREATE TABLE IF NOT EXISTS shapes (key BLOB PRIMARY KEY, asked REAL, line BLOB);
"""


def keys_of(points: Floats) -> Any:
    """A point's millionths of a degree, in one number."""
    north, east = np.moveaxis(np.rint((points + np.array([90, 180])) * 1e6).astype(np.int64), -1, 0)
    return north << 32 | east


class Store:
    def __init__(self, server: Server) -> None:
        digest = hashlib.sha256(
            (server.identity or f"{server.name} {server.profile}").encode()
        ).hexdigest()[:16]
        self.path = cache_folder() / "roads" / f"{digest}-{VERSION}.sqlite"
        self._has_failed = False

    def recall(self, keys: Any) -> RoadMatrix:
        """The legs between the places with these sorted keys, with NaN where one is unknown."""
        metres, seconds = np.full((2, len(keys), len(keys)), np.nan)
        moved = np.full(len(keys), np.nan)
        with self._opened() as database:
            for row, key in enumerate(keys.tolist() if database else ()):
                if found := _place(database, key):
                    _, moved[row], legs = found
                    columns = np.searchsorted(keys, legs["to"]).clip(max=len(keys) - 1)
                    wanted = keys[columns] == legs["to"]
                    for matrix, name in ((metres, "metres"), (seconds, "seconds")):
                        tenths = legs[name][wanted]
                        matrix[row, columns[wanted]] = np.where(tenths < 0, np.inf, tenths / 10)
        return RoadMatrix(metres, seconds, moved)

    def keep(self, keys: Any, table: RoadMatrix, rows: Any) -> None:
        with self._opened() as database:
            for row in rows if database else ():
                known = ~np.isnan(table.metres[row])
                legs = np.empty(known.sum(), LEG)
                legs["to"] = keys[known]
                for name in ("metres", "seconds"):
                    legs[name] = np.rint(
                        np.nan_to_num(10 * getattr(table, name)[row, known], posinf=-1)
                    )
                asked, _, earlier = _place(database, int(keys[row])) or (time.time(), 0, legs[:0])
                legs = np.concatenate([earlier[~np.isin(earlier["to"], legs["to"])], legs])
                values = int(keys[row]), asked, table.moved[row], legs.tobytes()
                database.execute("INSERT OR REPLACE INTO places VALUES (?, ?, ?, ?)", values)

    def recall_shapes(self, paths: list[Floats]) -> list[Floats | None]:
        lines: list[Floats | None] = [None] * len(paths)
        with self._opened() as database:
            for at, path in enumerate(paths if database else ()):
                query = "SELECT line FROM shapes WHERE key = ?"
                for (line,) in database.execute(query, [_digest(path)]):
                    lines[at] = np.frombuffer(line, "<f8").reshape(-1, 2)
        return lines

    def keep_shapes(self, pairs: list[tuple[Floats, Floats]]) -> None:
        with self._opened() as database:
            for path, line in pairs if database else ():
                values = _digest(path), time.time(), line.astype("<f8").tobytes()
                database.execute("INSERT OR REPLACE INTO shapes VALUES (?, ?, ?)", values)

    def forget(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        """Give the database, or None if it cannot be opened. A failure ends only the block."""
        database = None
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
            database = sqlite3.connect(self.path, timeout=10)
            database.executescript(SCHEMA)
            for table in ("places", "shapes"):
                database.execute(
                    f"DELETE FROM {table} WHERE asked < ?", [time.time() - KEPT_DAYS * 86400]
                )
        except (OSError, sqlite3.Error) as error:
            if database is not None:
                database.close()
            self._give_up(error)
            yield None
            return
        try:
            with closing(database), database:
                yield database
        except (sqlite3.Error, ValueError, TypeError) as error:
            self._give_up(error)

    def _give_up(self, error: Exception) -> None:
        if not self._has_failed:
            log.warning(f"The roads' cache {self.path} failed, so the server is asked: {error}")
        self._has_failed = True
        if not isinstance(error, OSError | sqlite3.OperationalError):  # damaged, and not just busy
            self.forget()


def _place(database: Any, key: int) -> tuple[float, float, Any] | None:
    found = database.execute(
        "SELECT asked, moved, legs FROM places WHERE key = ?", [key]
    ).fetchone()
    return found and (found[0], found[1], np.frombuffer(found[2], LEG))


def _digest(path: Floats) -> bytes:
    return hashlib.sha256(keys_of(path).astype("<i8").tobytes()).digest()

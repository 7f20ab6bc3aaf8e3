"""A map file, known by its content, with the index that is made of it."""

import hashlib
import importlib.util
import logging
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from ...disk.folders import cache_folder
from ...errors import InputError
from ...model.problems.origin import Bounds
from .folders import prepared

log = logging.getLogger(__name__)

INDEX_VERSION = 2
INDEX_NAME = "index.sqlite"
FIRST_BLOCK = b"OSMHeader"


@dataclass(frozen=True)
class Extract:
    path: Path
    digest: str

    @property
    def folder(self) -> Path:
        return cache_folder() / "maps" / self.digest

    @contextmanager
    def index(self) -> Iterator[sqlite3.Connection]:
        """The index. Its first use makes it, which reads the whole file and so checks it."""
        folder = prepared(self.folder / f"index-{INDEX_VERSION}", self._make_index)
        try:
            address = f"{(folder / INDEX_NAME).absolute().as_uri()}?mode=ro&immutable=1"
            with closing(sqlite3.connect(address, uri=True)) as database:
                yield database
        except sqlite3.DatabaseError as error:
            shutil.rmtree(folder, ignore_errors=True)
            raise InputError(
                f"The index of {self.path.name} was damaged ({error}). The next run makes it again."
            ) from None

    def background(self, bounds: Bounds) -> list[Any]:
        from .background import features_within

        with self.index() as database:
            return features_within(database, bounds)

    def bounds(self) -> Bounds:
        with self.index() as database:
            return Bounds(*database.execute("SELECT * FROM bounds").fetchone())

    def _make_index(self, draft: Path) -> None:
        from .indexing import write_index

        log.info(f"Indexing the addresses and streets of {self.path.name}. This happens once.")
        write_index(self.path, draft / INDEX_NAME)


def open_extract(source: Any) -> Extract:
    if isinstance(source, Extract):
        return source
    if not isinstance(source, str | PathLike):
        raise InputError("--map is the path of an OpenStreetMap extract, such as region.osm.pbf.")
    if not all(map(importlib.util.find_spec, ("osmium", "rapidfuzz", "anyascii", "num2words"))):
        raise InputError('--map needs its extra. In the clone, run: pip install ".[maps]"')
    try:
        status = (path := Path(source).absolute()).stat()
        digest = _digest_of(path, status.st_size, status.st_ctime_ns) if path.is_file() else None
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}.") from None
    if digest is None:
        raise InputError(f"{source} is not an OpenStreetMap extract in the format .osm.pbf.")
    return Extract(path, digest)


@lru_cache(16)
def _digest_of(path: Path, size: int, changed: int) -> str | None:
    with path.open("rb") as file:
        if FIRST_BLOCK not in file.read(32):
            return None
        file.seek(0)
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]

"""Instances by name: the bundled examples, and the public benchmarks of the catalogue."""

import atexit
import csv
import difflib
import hashlib
import logging
import os
import shutil
import tempfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from .. import data
from ..disk.folders import cache_folder, takes_files
from ..errors import InputError

log = logging.getLogger(__name__)

DATA = Path(data.__file__).parent
EXAMPLES: dict[str, tuple[str, dict[str, Any]]] = {
    "paper-9": ("paper-9.vrp", {}),
    "villages-60": ("villages-60.vrp", {}),
    "one-way-25": ("one-way-25.vrp", {}),
    "bakery": ("bakery.csv", {"capacity": 100}),
    "grocer": ("grocer.csv", {"fleet": DATA / "grocer-fleet.csv", "speed": 25}),
}
SUFFIXES = (".vrp", ".txt")
DOWNLOAD_SECONDS = 4
ROOM_BYTES = 16 << 20
"""No file of the catalogue takes as much room as this."""


@dataclass(frozen=True)
class Entry:
    name: str
    set: str
    nodes: int
    vehicles: int | None
    rounding: str
    best_known: float
    best_routes: int | None  # where the fewest vehicles count first
    url: str
    sha256: str

    @property
    def stem(self) -> str:
        """The name without its set, which the rich instances have since they share names."""
        return self.name.rpartition("/")[2]

    @property
    def options(self) -> dict[str, Any]:
        """The problem that the best-known cost belongs to, where the file alone does not say."""
        return {"rounding": self.rounding} | ({"vehicles": self.vehicles} if self.vehicles else {})


@cache
def entries() -> dict[str, Entry]:
    """The catalogue's entries by their names in lower case."""
    with (DATA / "catalog.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {
        row["name"].lower(): Entry(
            row["name"], row["set"], int(row["nodes"]), int(row["vehicles"] or 0) or None,
            row["rounding"], float(row["best_known"]), int(row["best_routes"] or 0) or None,
            row["url"], row["sha256"],
        )
        for row in rows
    }  # fmt: skip


def identify(content: bytes) -> Entry | None:
    """The entry that a file is, by its checksum. A name alone proves nothing."""
    digest = hashlib.sha256(content).hexdigest()
    return next((entry for entry in entries().values() if entry.sha256 == digest), None)


def locate(name: str) -> tuple[Path, dict[str, Any]]:
    """The file for a path or a name, and the options that come with the name. A path wins."""
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name), {}
    if name.lower() in EXAMPLES:
        file, options = EXAMPLES[name.lower()]
        return DATA / file, options
    namesakes = [entry for entry in entries().values() if entry.stem.lower() == name.lower()]
    if entry := entries().get(name.lower(), namesakes[0] if namesakes else None):
        if "/" not in name and len(namesakes) > 1:
            others = ", ".join(one.name for one in namesakes if one is not entry)
            log.info(f"{name} is taken as {entry.name}. There is also {others}.")
        return find_local(entry) or _download(entry), entry.options
    if os.path.isdir(name):
        raise InputError(
            f"{name} is a folder. Name the files in it, such as {os.path.join(name, '*.vrp')}."
        )
    known = [*EXAMPLES, *(entry.name for entry in entries().values())]
    hint = "".join(
        f' Did you mean "{near}"?' for near in difflib.get_close_matches(name, known, 1, 0.8)
    )
    raise InputError(f"{name}: no such file, example or catalogue name.{hint} See `gpu-cvrp list`.")


def local_files() -> dict[str, list[Path]]:
    """The .vrp and .txt files under GPU_CVRP_DATA and then in the cache, by lower-case name."""
    folders = [folder for folder in os.environ.get("GPU_CVRP_DATA", "").split(os.pathsep) if folder]
    found: dict[str, list[Path]] = {}
    for folder in [*map(Path, folders), cache_folder() / "instances"]:
        for path in sorted(one for one in folder.rglob("*") if one.suffix.lower() in SUFFIXES):
            found.setdefault(path.stem.lower(), []).append(path)
    return found


def find_local(entry: Entry, files: dict[str, list[Path]] | None = None) -> Path | None:
    paths = (local_files() if files is None else files).get(entry.stem.lower(), [])
    found = {path: _entry_of(path) for path in paths}
    for path, other in found.items():
        if other == entry:
            return path
        if other is None:
            log.warning(
                f"{path} is passed over: its checksum is not that of the catalogue's {entry.name}."
            )
    return None


def _entry_of(path: Path) -> Entry | None:
    return identify(path.read_bytes()) if os.access(path, os.R_OK) and path.is_file() else None


def _download(entry: Entry) -> Path:
    import pooch

    path = cache_folder() / "instances" / f"{entry.name}.vrp"
    folder, file = path.parent, path.name
    log.info(f"Downloading {entry.name}.")
    target = folder if takes_files(folder, ROOM_BYTES) else _passing_folder() / entry.set
    pooch.get_logger().setLevel(logging.ERROR)
    downloader = pooch.HTTPDownloader(timeout=DOWNLOAD_SECONDS)
    try:
        return Path(
            pooch.retrieve(entry.url, f"sha256:{entry.sha256}", file, target, None, downloader)
        )
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "hash" in str(error) else type(error).__name__
        raise InputError(
            f"{entry.name} is not on this machine, and the download failed ({cause}).\n"
            f"Fetch {entry.url}\nand save it as {folder / file}, "
            "or in a folder named by GPU_CVRP_DATA."
        ) from None


@cache
def _passing_folder() -> Path:
    """A folder for this process alone, for when the cache is full or read-only."""
    name = tempfile.mkdtemp(prefix="gpu-cvrp-")
    atexit.register(shutil.rmtree, name, ignore_errors=True)
    return Path(name)


def overview() -> list[dict[str, Any]]:
    """Every name that is known, and whether it would run without a download."""
    unknown = dict.fromkeys(("nodes", "vehicles", "rounding", "best_known"))
    rows = [{"name": name, "set": "example", **unknown, "on_disk": True} for name in EXAMPLES]
    files = local_files()
    for entry in entries().values():
        facts = {name: getattr(entry, name) for name in ("name", "set", *unknown)}
        known = entry.best_known if entry.best_known % 1 else int(entry.best_known)
        rows.append(facts | {"best_known": known, "on_disk": find_local(entry, files) is not None})
    return rows

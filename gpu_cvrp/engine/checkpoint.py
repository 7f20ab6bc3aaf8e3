"""Checkpoints: a zip of NumPy arrays with a JSON header, and no pickle. See docs/formats.md."""

import hashlib
import io
import json
import logging
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..disk.archive import require_modest
from ..disk.atomic import require_writable, write_atomically
from ..errors import InputError
from ..model.plans.solution import Improvement
from ..model.problems.classic import limits_of
from ..model.problems.conversion import records_of
from ..model.problems.duties import Duty
from ..model.problems.problem import Problem
from .encoding.features import is_a_day
from .own_crossover import identify
from .pacing import Pacer
from .search import Search, Snapshot
from .settings import Settings, flag

log = logging.getLogger(__name__)

FORMAT, VERSION = "gpu-cvrp checkpoint", 1
LEAST_INTERVAL, SAVES_APART = 1.0, 20
"""Saves are so many seconds apart, or so many times the time of one if that is longer."""


def fingerprint(problem: Problem) -> str:
    """A digest of all that defines the problem. Stored files hold it, so it must not change."""
    limits, profile = limits_of(problem), problem.profile
    rules = [
        float(limits.capacity), problem.depots[0], profile.rounding, int(limits.vehicles or 0),
        bool(limits.use_all_vehicles), float(limits.length_limit or 0), float(limits.service_time),
        bool(limits.open_routes), profile.metric if profile.matrix is None else "matrix",
    ]  # fmt: skip
    digest = hashlib.sha256(json.dumps(rules).encode())
    geometry = profile.coordinates if profile.matrix is None else profile.matrix
    for array in (problem.demands, geometry):
        digest.update(np.ascontiguousarray(array, "<f8").data)
    if problem.names_vehicles:
        records = list(map(_set_fields, (*records_of(problem), *problem.fleet)))
        rest = [records, profile.pace, problem.allow_unserved]
        digest.update(json.dumps(rest, default=_in_order, sort_keys=True).encode())
        if profile.durations is not None:
            digest.update(np.ascontiguousarray(profile.durations, "<f8").data)
    for name, value in _of_a_day(problem).items():
        digest.update(name.encode() + hashlib.sha256(value).digest())
    return digest.hexdigest()


def _of_a_day(problem: Problem) -> dict[str, Any]:
    """The bytes of all else that a problem has, by name. A problem without it keeps its digest."""
    arrays = {"metres": problem.profile.metres if is_a_day(problem) else None}
    for name, profile in problem.profiles.items():
        arrays |= {
            f"{part} of {name}": getattr(profile, part)
            for part in ("matrix", "durations", "metres")
        }
    arrays |= {f"times of {name}": times for name, times in problem.task_times.items()}
    found: dict[str, Any] = {
        name: np.array(one, "<f8").data for name, one in arrays.items() if one is not None
    }
    if problem.duties or problem.fewest_vehicles:
        found["duties"] = json.dumps(
            [list(map(_digested, problem.duties)), problem.now, problem.fewest_vehicles],
            default=_in_order,
        ).encode()
    return found


def _digested(duty: Duty | None) -> list[Any] | None:
    """What of a duty shapes the search. One that has no leftovers keeps its digest."""
    if duty is None:
        return None
    past = duty.past and (
        duty.past.places, duty.past.visits, duty.past.pauses, duty.past.next_depot,
        duty.past.free_at, duty.past.breaks, duty.past.aboard,
    )  # fmt: skip
    fields = [duty.planned, duty.cancelled, duty.locked, duty.is_closed, past, duty.regulars]
    return [*fields, *duty.leftovers]


def _in_order(value: Any) -> Any:
    return sorted(map(str, value)) if isinstance(value, frozenset) else str(value)


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} {cause}.\nIt is left as it is. Remove it, or name another --checkpoint."
    )


def _seal(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> str:
    digest = hashlib.sha256(json.dumps(header, sort_keys=True).encode())
    for name in sorted(arrays):
        digest.update(np.ascontiguousarray(arrays[name]).data)
    return digest.hexdigest()


def _load(path: Path) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    try:
        data = path.read_bytes()
        require_modest(data, str(path), len(data))  # nothing in a checkpoint is compressed
        with np.load(io.BytesIO(data), allow_pickle=False) as file:
            arrays = dict(file)
        header = json.loads(arrays.pop("header").tobytes())
        ours, version = header["format"] == FORMAT, header["version"]
        whole = version != VERSION or header.pop("sha256") == _seal(header, arrays)
    except Exception:  # zipfile, NumPy and json each have their own ways to fail
        ours = whole = False
    if not (ours and whole):
        raise _refusal(path, "is damaged, or is not a checkpoint of gpu-cvrp")
    if version != VERSION:
        raise _refusal(path, f"has format version {version}, which needs a newer gpu-cvrp")
    return header, arrays


def _stored(value: Any) -> Any:
    return ":".join(identify(value)) if callable(value) else value


def adopt_settings(path: Path, problem: Problem, settings: Settings) -> Settings:
    """Take an existing checkpoint's settings, so that no default shifts with the machine."""
    require_writable([path])
    if not path.exists():
        return settings
    header, _ = _load(path)
    if header["instance"] != fingerprint(problem):
        raise _refusal(path, "belongs to another instance, or to other limits")
    saved = header["settings"]
    for name, value in saved.items():
        given = _stored(getattr(settings, name))
        if given != value and (given is not None or ":" in str(value)):
            was = f"no {flag(name)}" if value is None else f"{flag(name)} {value}"
            raise _refusal(path, f"was made with {was}, not {given}")
    return replace(settings, **{k: v for k, v in saved.items() if getattr(settings, k) is None})


class Checkpoint:
    def __init__(
        self, path: Path, problem: Problem, settings: Settings, search: Search, pacer: Pacer
    ) -> None:
        self.path, self.search, self.pacer = path, search, pacer
        chosen = search.configs[0].as_settings()
        chosen |= {name: getattr(settings, name) for name in ("seed", "runs", "stall", "target")}
        self._identity = {
            "format": FORMAT, "version": VERSION, "instance": fingerprint(problem),
            "settings": {name: _stored(value) for name, value in chosen.items()},
        }  # fmt: skip
        self._due = 0.0
        self.failure: str | None = None
        """Why the last save failed, if it did."""

    def keep(self, finished: bool) -> None:
        """A save that fails is tried again later, and the search goes on."""
        if finished or time.perf_counter() >= self._due:
            try:
                self._save()
                self.failure = None
            except InputError as error:
                if self.failure is None and not finished:
                    log.warning(f"{error} The search goes on.")
                self.failure, self._due = str(error), time.perf_counter() + LEAST_INTERVAL

    def _save(self) -> None:
        began, search = time.perf_counter(), self.search
        arrays = search.snapshot().arrays
        arrays["rows"] = search.encodings[0].rows
        header = self._identity | {
            "generation": search.generation, "seconds": self.pacer.elapsed,
            "schedule": self.pacer.schedule, "histories": search.histories,
        }  # fmt: skip
        header["sha256"] = _seal(header, arrays)
        file = io.BytesIO()
        text = json.dumps(header).encode()
        members: dict[str, Any] = {"header": np.frombuffer(text, np.uint8), **arrays}
        np.savez(file, **members)
        write_atomically(self.path, file.getvalue())
        self._due = began + max(LEAST_INTERVAL, SAVES_APART * (time.perf_counter() - began))

    def resume(self) -> None:
        if not self.path.exists():
            return
        (header, arrays), search = _load(self.path), self.search
        targets = search.state_arrays()
        fits = all(
            name in arrays and arrays[name].shape == array.shape for name, array in targets.items()
        )
        if not fits or not np.array_equal(arrays["rows"], search.encodings[0].rows):
            raise _refusal(self.path, "does not fit this search")
        histories = [[Improvement(*point) for point in run] for run in header["histories"]]
        search.restore(Snapshot(header["generation"], arrays, histories))
        self.pacer.schedule = [(start, stop) for start, stop in header["schedule"]]
        self.pacer.started -= header["seconds"]
        search.follow(self.pacer.schedule)
        when = f"at generation {search.generation}, after {header['seconds']:.1f} s"
        log.info(f"Resuming {self.path} {when}.")


def _set_fields(record: Any) -> dict[str, Any]:
    """A record's fields but for the defaults, so that a later release's field changes nothing."""
    return {
        name: own for name, own in vars(record).items() if own != getattr(type(record), name, None)
    }

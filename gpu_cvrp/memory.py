"""The memory that one input may take. Readers estimate it first, and refuse what would not fit."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from .errors import InputError, TooLargeError

USUAL_GIGABYTES = 8.0
TRIFLE = 100_000_000
"""Fewer bytes are granted without a look at the machine."""
BYTES_OF_A_LEG = 24
"""An entry of a matrix takes so much: as it is read, as it is checked and in fixed point."""
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

_stated: ContextVar[tuple[float, str] | None] = ContextVar("stated", default=None)


@contextmanager
def limited_to(gigabytes: float, setting: str) -> Iterator[None]:
    """Hold the inputs that are read within to this limit, which that setting raises."""
    token = _stated.set((gigabytes, setting))
    try:
        yield
    finally:
        _stated.reset(token)


def _limit() -> tuple[float, str]:
    if stated := _stated.get():
        return stated
    try:
        gigabytes = float(os.environ.get(name := "GPU_CVRP_MAX_MEMORY") or USUAL_GIGABYTES)
    except ValueError:
        gigabytes = 0
    if not gigabytes > 0:
        raise InputError(f"{name} must be a positive number of gigabytes.")
    return gigabytes, name


def available_bytes() -> int:
    """What this process can still take, under any cap on itself or on its container."""
    import psutil

    process, rooms = psutil.Process(), [psutil.virtual_memory().available]
    used = process.memory_info()
    for name, taken in (("RLIMIT_AS", used.vms), ("RLIMIT_DATA", getattr(used, "data", 0))):
        if hasattr(psutil, name) and (cap := process.rlimit(getattr(psutil, name))[0]) >= 0:
            rooms.append(cap - taken)
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            rooms.append(int(Path(path).read_text()) - used.rss)
    return max(min(rooms), 0)


def require_memory(size: float, what: str, way_out: str) -> None:
    """Raise TooLargeError if so many bytes are over the stated limit, or are not to be had."""
    gigabytes, setting = _limit()
    needs = f"{what} would take about {size / 1e9:.2g} GB of memory"
    if size > 1e9 * gigabytes:
        raise TooLargeError(
            f"{needs}, over the limit of {gigabytes:g} GB. {way_out}, or raise {setting}."
        )
    if size > TRIFLE and size > (room := available_bytes()):
        raise TooLargeError(f"{needs}, and {room / 1e9:.2g} GB are free. {way_out}.")


def require_room_for_matrices(places: int, count: int, profiles: int = 1) -> None:
    """`count` is the number of matrices, of all the profiles together."""
    several = profiles > 1
    require_memory(
        BYTES_OF_A_LEG * count * places**2,
        f"the legs between {places:,} places" + f", for {profiles:,} profiles," * several,
        "Use fewer places" + " or fewer profiles" * several,
    )

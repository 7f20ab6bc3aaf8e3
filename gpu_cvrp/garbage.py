"""Sparing Python's garbage collector while millions of objects are made that all stay alive."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_thresholds: list[tuple[int, int, int]] = []
"""The collector's setting before each use that is under way, in whatever thread."""


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Compilers and the readers of large files would spend much of their time on collections."""
    with _lock:
        _thresholds.append(gc.get_threshold())
        gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        with _lock:
            gc.set_threshold(*_thresholds.pop())

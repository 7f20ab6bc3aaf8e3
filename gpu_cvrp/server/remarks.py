"""What the readers and the search log goes to the request that caused it, not to the terminal."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_records: ContextVar[list[logging.LogRecord] | None] = ContextVar("records", default=None)


class _Collector(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (records := _records.get()) is not None:
            records.append(record)


def _is_the_servers(record: logging.LogRecord) -> bool:
    return _records.get() is None or record.name.startswith(
        ("gpu_cvrp.server", "gpu_cvrp.backends")
    )


@contextmanager
def diverted_log() -> Iterator[None]:
    log, collector = logging.getLogger("gpu_cvrp"), _Collector()
    handlers, level = list(log.handlers), log.level
    for handler in handlers:
        handler.addFilter(_is_the_servers)
    log.addHandler(collector)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(collector)
        log.setLevel(level)
        for handler in handlers:
            handler.removeFilter(_is_the_servers)


@contextmanager
def collected() -> Iterator[list[logging.LogRecord]]:
    """Collect what this thread logs."""
    token = _records.set(records := list[logging.LogRecord]())
    try:
        yield records
    finally:
        _records.reset(token)


def warnings_among(records: list[logging.LogRecord]) -> list[str]:
    return [record.getMessage() for record in records if record.levelno >= logging.WARNING]

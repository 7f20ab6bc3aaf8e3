"""What a reader has to say of its input, as records that the terminal, API and page each render."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Level = Literal["error", "warning", "note"]
LOG_LEVELS = {"error": logging.ERROR, "warning": logging.WARNING, "note": logging.INFO}
UNUSED = "note"
"""The role of a column that is only carried along."""


class RoleChange(NamedTuple):
    sheet: str  # orders, fleet or depots
    column: str
    role: str
    flag: str  # which makes this change on the command line


Correction = tuple[RoleChange, ...]
"""One way out, whose changes are made together."""


def as_flags(correction: Correction) -> str:
    return " ".join(change.flag for change in correction)


@dataclass(frozen=True)
class Diagnostic:
    """The `message` names neither the place nor the corrections, since each has its own field."""

    code: str
    message: str
    level: Level = "error"
    source: str = ""  # the file
    sheet: str | None = None  # orders, fleet or depots
    row: int | None = None
    column: str | None = None
    corrections: tuple[Correction, ...] = ()

    def __str__(self) -> str:
        place = self.source + f", row {self.row}" * (self.row is not None)
        return f"{place}: " * bool(place) + " ".join([self.message, *self.advice(as_flags)])

    def advice(self, name: Callable[[Correction], str]) -> list[str]:
        """The sentences that offer the corrections, named as the caller's user would make them."""
        unused = [one for one in self.corrections if one[0].role == UNUSED]
        others = [one for one in self.corrections if one not in unused]
        lead = "Say what is meant with" if self.level == "error" else "To change that, use"
        advice = ((lead, others), ("If it is no rule for this plan, use", unused))
        return [f"{words} {' or '.join(map(name, own))}." for words, own in advice if own]

    def as_dict(self) -> dict[str, Any]:
        corrections = [
            {
                "flags": as_flags(one),
                "roles": [{"sheet": a, "column": b, "role": c} for a, b, c, _ in one],
            }
            for one in self.corrections
        ]
        return vars(self) | {"corrections": corrections}


def diagnostic_of(record: logging.LogRecord) -> Diagnostic:
    """What was logged as mere text has no place, and the code "remark"."""
    if isinstance(record.msg, Diagnostic):
        return record.msg
    level: Level = "warning" if record.levelno >= logging.WARNING else "note"
    return Diagnostic("remark", record.getMessage(), level)


@contextmanager
def diagnostics_logged() -> Iterator[list[Diagnostic]]:
    """Collect what is logged meanwhile. The terminal shows it all the same."""
    found: list[Diagnostic] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            found.append(diagnostic_of(record))

    log, collector = logging.getLogger(__package__), Collector()
    log.addHandler(collector)
    try:
        yield found
    finally:
        log.removeHandler(collector)

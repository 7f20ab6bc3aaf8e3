"""The errors that a caller is expected to handle."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from .diagnostics import Diagnostic


class InputError(ValueError):
    """A file, an array or a setting is wrong. The message names the place and the way out."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """Each fault as a record. One that was given as mere text has the code "bad-input"."""
        return [
            one if isinstance(one, Diagnostic) else Diagnostic("bad-input", str(one))
            for one in self.args
        ]


class DeviceError(InputError):
    """The GPU cannot be used, or failed. The message says why."""


class RoutingError(InputError):
    """The road server failed, or has no road near some place."""


class TooLargeError(InputError):
    """The input would take more memory than it may."""


class InfeasibleError(Exception):
    """No feasible solution exists (`proved`), or the search found none."""

    row: int | None = None
    """The row of the sheet of orders that holds the first order at fault, if there is one."""

    def __init__(self, message: str | Diagnostic, proved: bool = False) -> None:
        super().__init__(message)
        self.proved = proved

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """The reason as a record, with the code "infeasible"."""
        said = (
            self.args[0]
            if isinstance(self.args[0], Diagnostic)
            else Diagnostic("infeasible", str(self))
        )
        return [replace(said, sheet="orders", row=self.row) if self.row else said]


def nearest_name(name: str, known: Iterable[str]) -> str:
    """A sentence to add to an error about a misspelt name, or nothing."""
    near = difflib.get_close_matches(name, list(known), 1)
    return f' Did you mean "{near[0]}"?' if near else ""


@contextmanager
def errors_about(source: str) -> Iterator[None]:
    """Put the name of a file or a record before the message of any InputError."""
    try:
        yield
    except InputError as error:
        placed = (
            replace(one, source=f"{source}: {one.source}" if one.source else source)
            for one in error.diagnostics
        )
        raise type(error)(*placed) from None

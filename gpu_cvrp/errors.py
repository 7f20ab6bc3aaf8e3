"""The errors that a caller is expected to handle."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, an array or a setting is wrong. The message names the place and the way out."""


class DeviceError(InputError):
    """The GPU cannot be used, or failed. The message says why."""


class RoutingError(InputError):
    """The road server failed, or has no road near some place."""


class TooLargeError(InputError):
    """The input would take more memory than it may."""


class InfeasibleError(Exception):
    """No feasible solution exists (`proved`), or the search found none."""

    def __init__(self, message: str, proved: bool = False) -> None:
        super().__init__(message)
        self.proved = proved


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
        raise type(error)(f"{source}: {error}") from None

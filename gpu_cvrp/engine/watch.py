"""How the caller follows and stops a search."""

import inspect
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from ..errors import InputError
from ..model.plans.route import Routes


class Progress(NamedTuple):
    share: float  # of the budget
    generation: int
    cost: float | None  # the best so far, when there is one instance and it has a solution


Stop = threading.Event | Callable[..., object]


@dataclass(frozen=True)
class Watch:
    progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None
    preview: Callable[[Callable[[], Routes]], None] | None = None
    """Between bursts of a lone search, this gets a function that decodes the best routes so far."""

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @classmethod
    def of(cls, progress: Callable[[Progress], None] | None, stop: Stop | None) -> "Watch":
        """Make a watch. A function that stops is asked after each report, until it says yes."""
        if stop is None or hasattr(stop, "is_set"):
            return cls(progress, cast(threading.Event | None, stop))
        if not callable(stop):
            raise InputError("stop must be a threading.Event, or a function that returns True.")
        said, wants_progress = threading.Event(), _needs_an_argument(stop)

        def report(now: Progress) -> None:
            if progress is not None:
                progress(now)
            if not said.is_set() and (stop(now) if wants_progress else stop()):
                said.set()

        return cls(report, said)

    def part(self, before: float, share: float) -> "Watch":
        """A watch for a piece of the work, which reports its progress as that of the whole."""
        if (report := self.progress) is None:
            return self
        return replace(
            self, progress=lambda now: report(now._replace(share=before + share * now.share))
        )


def _needs_an_argument(function: Callable[..., object]) -> bool:
    try:
        inspect.signature(function).bind()
    except TypeError:
        return True
    except ValueError:  # a built-in with no signature
        pass
    return False

"""How the caller follows and stops a search."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Progress(NamedTuple):
    share: float  # of the budget
    generation: int
    cost: float | None  # the best so far, when there is one instance and it has a solution


@dataclass(frozen=True)
class Watch:
    progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def part(self, before: float, share: float) -> "Watch":
        """For a piece of the work, which reports its progress as that of the whole."""
        if (report := self.progress) is None:
            return self
        return Watch(lambda now: report(now._replace(share=before + share * now.share)), self.stop)

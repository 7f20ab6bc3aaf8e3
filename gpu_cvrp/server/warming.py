"""Loading the kernels and starting the GPU, before any request needs them."""

import gc
import logging
import threading
import time

from ..backends import cuda_device
from ..batch import auto
from ..batch.dispatch import solve_each
from ..engine.settings import Settings
from ..engine.watch import Watch
from ..errors import InputError
from ..readers.sources import read
from .refusals import words_for_a_fault
from .remarks import collected
from .settings import ServerSettings

log = logging.getLogger(__name__)

EXAMPLES: tuple[tuple[str, dict[str, bool]], ...] = (
    ("grocer", {}),
    ("grocer", {"fewest_vehicles": True}),
    ("bakery", {}),
)
"""These need the rich kernels, those of a day and the plain ones."""


class Warming(threading.Thread):
    """The server can solve once the first kernels are loaded. The others follow meanwhile."""

    def __init__(self, settings: ServerSettings) -> None:
        super().__init__(daemon=True)
        self.settings, self.can_solve = settings, threading.Event()
        self.obstacle = (
            "The server is loading its kernels. The first time, they compile for a minute."
        )

    def run(self) -> None:
        settings = self.settings
        try:
            self._load("cpu" if settings.backend == "auto" and not settings.scheduler else None)
            if settings.backend == "auto" and not settings.scheduler and cuda_device.find_gpu():
                self._load("cuda")
                auto.gpu_is_warm.set()
            # A full collection of what the libraries hold would stall a request for 0.1 s.
            gc.collect()
            gc.freeze()
        except Exception as error:
            self.obstacle = (
                str(error) if isinstance(error, InputError) else words_for_a_fault(error)
            )
            log.error(self.obstacle)

    def _load(self, backend: str | None) -> None:
        own = self.settings
        settings = Settings(
            backend=backend or own.backend, threads=own.threads, generations=1, steps=1
        )
        for name, rules in EXAMPLES:
            with collected():
                problems, now = [read(name, **rules)], time.perf_counter()
                for _, answer in solve_each(problems, settings, Watch(), now, own.scheduler):
                    if isinstance(answer, InputError):
                        raise answer
            self.can_solve.set()

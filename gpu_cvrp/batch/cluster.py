"""Spreading packs over Dask workers. Dask schedules them, and reruns what a lost worker held."""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..backends import available_cores
from ..engine.evolution import Pack, evolve
from ..engine.fallback import Fallback
from ..engine.outcome import Outcome
from ..engine.settings import Settings
from ..engine.watch import Progress, Watch
from ..errors import InputError
from ..model.instance import Instance
from .auto import choose_backend
from .packs import Packed, make_packs, settle

log = logging.getLogger(__name__)

CONNECT_SECONDS = 3
WORKER_SECONDS = 10
POLL_SECONDS = 0.1
WIND_UP_SECONDS = 0.6
"""How long an interrupted command waits for the workers' best solutions."""

Found = list[list[Outcome]] | InputError


class Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.slots: Counter[str] = Counter()  # tasks at a time, by host
        for address, threads in client.nthreads().items():
            self.slots[_host(address)] += threads

    def evolve(self, packs: Sequence[Pack], watch: Watch) -> Iterator[tuple[int, Found]]:
        """Yields each pack's index and outcomes once, as they finish."""
        from distributed import Event, KilledWorker

        halt = Event(client=self.client)
        # In a closure, a pack is pickled whole rather than searched for Dask collections.
        pending = {
            index: self.client.submit(_Task(pack, dict(self.slots), halt.name), pure=False)
            for index, pack in enumerate(packs)
        }
        give_up = float("inf")
        try:
            while pending and time.perf_counter() < give_up:
                if watch.progress is not None:
                    watch.progress(Progress(1 - len(pending) / len(packs), 0, None))
                if watch.stopped and give_up == float("inf"):
                    halt.set()
                    give_up = time.perf_counter() + WIND_UP_SECONDS
                if self.client.status != "running":
                    raise InputError("The connection to the scheduler was lost.")
                for index in [index for index, future in pending.items() if future.done()]:
                    try:
                        found = pending.pop(index).result()
                    except (KilledWorker, ImportError, OSError) as error:
                        found = InputError(f"The cluster could not run this job: {error}")
                    if found is not None:
                        yield index, found
                time.sleep(POLL_SECONDS if pending else 0)
        finally:
            if pending and self.client.status == "running":
                halt.set()
                self.client.cancel(list(pending.values()))


class _Task:
    def __init__(self, pack: Pack, slots: dict[str, int], halt: str) -> None:
        self.__name__ = "gpu-cvrp"
        self.pack, self.slots, self.halt = pack, slots, halt

    def __call__(self) -> Found | None:
        from distributed import Event, get_worker

        watch = Watch(stop=Event(self.halt))
        if watch.stopped:
            return None
        pack, settings = self.pack, self.pack.settings
        cores = max(1, available_cores() // self.slots.get(_host(get_worker().address), 1))
        pack = replace(pack, fallback=Fallback() if settings.backend == "auto" else None)
        settings = replace(settings, threads=settings.threads or cores)
        settings = replace(
            settings, backend=choose_backend(pack.instances, settings, pack.plans)[0]
        )
        try:
            return evolve(replace(pack, settings=settings), watch, time.perf_counter())[0]
        except InputError as error:
            return error


def _host(address: str) -> str:
    return address.rpartition(":")[0]


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: {error}\n"
            "Check the address, and that `dask scheduler` is running there."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"The scheduler has no workers. Run: dask worker {address}") from None
        cluster = Cluster(client)
        log.info(f"Using {cluster.slots.total()} task slot(s) of the cluster at {address}.")
        yield cluster


def evolve_on_cluster(
    address: str, instances: dict[int, Instance], settings: Settings, extras: dict[str, Any],
    watch: Watch, started: float,
) -> Iterator[tuple[int, list[Outcome] | InputError]]:  # fmt: skip
    with connect(address) as cluster:
        workers = cluster.slots.total()
        settings, gpu = settle(list(instances.values()), settings, workers)
        if settings.time_limit is not None:
            left = settings.time_limit - (time.perf_counter() - started)
            settings = replace(settings, time_limit=max(left, 1e-3))
        packs = _divide_runs(make_packs(instances, settings, gpu, workers), workers)
        for index, found in cluster.evolve([replace(pack, **extras) for _, pack in packs], watch):
            for at, place in enumerate(packs[index][0]):
                yield place, found if isinstance(found, InputError) else found[at]


def _divide_runs(packs: list[Packed], workers: int) -> list[Packed]:
    """Where packs are fewer than workers, each pack's runs go to several."""
    divided = []
    for places, pack in packs:
        runs, seeds = pack.settings.runs, pack.settings.run_seeds
        parts = min(runs, max(1, workers // len(packs)))
        for part in range(parts):
            low, high = runs * part // parts, runs * (part + 1) // parts
            settings = replace(pack.settings, seed=seeds[low], runs=high - low)
            divided.append((places, replace(pack, settings=settings)))
    return divided

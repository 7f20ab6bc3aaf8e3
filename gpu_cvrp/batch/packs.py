"""Dividing a batch into packs that share launches, and the time limit among the packs."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..backends import available_cores, cuda_device
from ..backends.cuda_device import TYPICAL_GPU, Gpu
from ..engine.evolution import Pack
from ..engine.fixed_point import DENSE_NODES
from ..engine.plan import Plan, default_budget, make_plan
from ..engine.population import most_groups
from ..engine.settings import Settings
from ..errors import DeviceError
from ..limits import MOST_GENERATIONS
from ..model.instance import Instance
from .auto import choose_backend

log = logging.getLogger(__name__)

PACK_STEPS = 40_000
"""Improvement steps per core in a pack's generation: it must end well within a second."""
PACK_THREADS = 1 << 16
PACK_BYTES = 1 << 28

Packed = tuple[list[int], Pack]
"""Places in the batch, and their pack."""


def settle(
    instances: Sequence[Instance], settings: Settings, workers: int = 0
) -> tuple[Settings, Gpu]:
    """With a budget and, unless there are workers to choose their own, a definite back end.

    Also returns the GPU to plan for.
    """
    sizes = [len(instance.customers) for instance in instances]
    if settings.time_limit is None and settings.generations is None and settings.stall:
        settings = replace(settings, generations=MOST_GENERATIONS)
    elif settings.time_limit is None and settings.generations is None:
        settings = replace(settings, **default_budget(settings, sizes))
        budget = f"{settings.generations} generations"
        if settings.time_limit is not None:
            budget = f"{settings.time_limit:.3g} s"
        log.info(
            f"No limit given: stopping after {budget} at most. Set --time-limit or --generations."
        )
    if workers:
        return settings, TYPICAL_GPU
    backend, reason = choose_backend(instances, settings)
    threads = settings.threads or available_cores()
    if settings.backend == "auto":
        where = f" with {threads} thread(s)" if backend == "cpu" else ""
        log.info(f"Using the {backend} back end{where}: {reason}.")
    gpu = TYPICAL_GPU
    if backend == "cuda":
        with suppress(DeviceError):  # the run meets it again, and deals with it
            gpu = cuda_device.find_gpu() or gpu
    return replace(settings, backend=backend, threads=threads), gpu


def make_packs(
    instances: dict[int, Instance], settings: Settings, gpu: Gpu, workers: int = 0
) -> list[Packed]:
    """Time is shared out by the number of customers. With workers, packs are kept many."""
    customers = sum(len(instance.customers) for instance in instances.values())
    rate = settings.time_limit and settings.time_limit * max(workers, 1) / customers
    alike: dict[object, list[tuple[int, Plan]]] = defaultdict(list)
    companions = _companions(instances) if settings.backend == "cuda" else {}
    for place, instance in instances.items():
        size, batch = len(instance.customers), companions.get(place, len(instances))
        plan = make_plan(instance, settings, rate and rate * size, batch, gpu)
        alike[replace(plan, steps=0), size.bit_length(), size < DENSE_NODES].append((place, plan))
    most = max(1, len(instances) // (4 * workers)) if workers else len(instances)
    packs = []
    for members in alike.values():
        for part in _parts(members, instances, settings, most):
            places, plans = [place for place, _ in part], [plan for _, plan in part]
            packed = [instances[place] for place in places]
            seconds = rate and min(
                rate * sum(len(one.customers) for one in packed), settings.time_limit or 0
            )
            packs.append((places, Pack(packed, plans, replace(settings, time_limit=seconds))))
    return sorted(packs, key=lambda packed: packed[0])


def _companions(instances: dict[int, Instance]) -> dict[int, int]:
    """Packs take turns on a GPU, so it is shared only among instances that can share a pack."""
    kinds = {
        place: (len(one.customers).bit_length(), most_groups(one), one._terms is None)
        for place, one in instances.items()
    }
    counts = Counter(kinds.values())
    return {place: counts[kind] for place, kind in kinds.items()}


def _parts(
    members: list[tuple[int, Plan]], instances: dict[int, Instance], settings: Settings, most: int
) -> Iterator[list[tuple[int, Plan]]]:
    place, plan = max(members, key=lambda member: len(instances[member[0]].ids))
    threads = settings.runs * plan.population
    size = min(most, PACK_THREADS // threads, PACK_BYTES // (8 * len(instances[place].ids) ** 2))
    if settings.backend != "cuda":
        size = min(size, PACK_STEPS * (settings.threads or 1) // (threads * max(plan.steps, 1)))
    count = -(-len(members) // max(size, 1))
    for part in range(count):
        yield members[len(members) * part // count : len(members) * (part + 1) // count]

"""Dividing a batch into packs that share launches, and the time limit among the packs."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from ..backends import cuda_device
from ..backends.choice import available_cores
from ..backends.cuda_device import TYPICAL_GPU, Gpu
from ..engine.config import SearchConfig, default_budget, make_config
from ..engine.encoding.features import kernels_for
from ..engine.encoding.fixed_point import DENSE_NODES
from ..engine.evolution import Pack
from ..engine.population import most_groups
from ..engine.settings import Settings
from ..errors import DeviceError
from ..limits import MOST_GENERATIONS
from ..model.problems.problem import Problem
from .auto import choose_backend

log = logging.getLogger(__name__)

PACK_STEPS = 40_000
"""A pack's generation has so many steps for each core, so that it ends well within a second."""
PACK_THREADS = 1 << 16
PACK_BYTES = 1 << 28

Packed = tuple[list[int], Pack]
"""A pack, after the indices of its problems in the batch."""


def settle(
    problems: Sequence[Problem], settings: Settings, workers: int = 0
) -> tuple[Settings, Gpu]:
    """Give the settings a budget and, unless workers choose their own, a definite back end.

    Also returns the GPU to plan for.
    """
    sizes = [len(problem.customers) for problem in problems]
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
    backend, reason = choose_backend(problems, settings)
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
    problems: dict[int, Problem], settings: Settings, gpu: Gpu, workers: int = 0
) -> list[Packed]:
    """Time is shared out by the number of customers. With workers, packs are kept many."""
    customers = sum(len(problem.customers) for problem in problems.values())
    rate = settings.time_limit and settings.time_limit * max(workers, 1) / customers
    alike: dict[object, list[tuple[int, SearchConfig]]] = defaultdict(list)
    companions = _companions(problems) if settings.backend == "cuda" else {}
    for place, problem in problems.items():
        size, batch = len(problem.customers), companions.get(place, len(problems))
        config = make_config(problem, settings, rate and rate * size, batch, gpu)
        alike[replace(config, steps=0), size.bit_length(), size < DENSE_NODES].append(
            (place, config)
        )
    most = max(1, len(problems) // (4 * workers)) if workers else len(problems)
    packs = []
    for members in alike.values():
        for part in _parts(members, problems, settings, most):
            places, configs = [place for place, _ in part], [config for _, config in part]
            packed = [problems[place] for place in places]
            seconds = rate and min(
                rate * sum(len(one.customers) for one in packed), settings.time_limit or 0
            )
            packs.append((places, Pack(packed, configs, replace(settings, time_limit=seconds))))
    return sorted(packs, key=lambda packed: packed[0])


def _companions(problems: dict[int, Problem]) -> dict[int, int]:
    """Packs take turns on a GPU, so it is shared only among instances that can share a pack."""
    shapes = {
        place: (len(one.customers).bit_length(), most_groups(one), kernels_for(one))
        for place, one in problems.items()
    }
    counts = Counter(shapes.values())
    return {place: counts[shape] for place, shape in shapes.items()}


def _parts(
    members: list[tuple[int, SearchConfig]], problems: dict[int, Problem], settings: Settings,
    most: int,
) -> Iterator[list[tuple[int, SearchConfig]]]:  # fmt: skip
    place, config = max(members, key=lambda member: len(problems[member[0]].ids))
    threads = settings.runs * config.population
    size = min(most, PACK_THREADS // threads, PACK_BYTES // (8 * len(problems[place].ids) ** 2))
    if settings.backend != "cuda":
        size = min(size, PACK_STEPS * (settings.threads or 1) // (threads * max(config.steps, 1)))
    count = -(-len(members) // max(size, 1))
    for part in range(count):
        yield members[len(members) * part // count : len(members) * (part + 1) // count]

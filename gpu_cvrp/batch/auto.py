"""Whether `--backend auto` should take the GPU: only if it would finish first, start-up included.

Modelled speeds decide whether the GPU is worth starting. A short timing on it then has the last
word, and is kept for next time.
"""

import json
import logging
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..backends import cuda_binaries, cuda_device
from ..backends.cache import kernel_folder
from ..backends.choice import available_cores
from ..backends.cuda_device import TYPICAL_GPU, Gpu
from ..disk.atomic import write_atomically
from ..engine.config import SearchConfig, make_config
from ..engine.encoding.features import kernels_for
from ..engine.population import STEPS_PER_SECOND, slowness_of
from ..engine.settings import Settings
from ..engine.timing import measure
from ..errors import DeviceError, InputError
from ..model.problems.classic import random_problem
from ..model.problems.problem import Problem

log = logging.getLogger(__name__)

START_UP_SECONDS, COMPILING_SECONDS, TIMING_SECONDS = 2.0, 25.0, 0.2
WARM_START_SECONDS = 0.1
gpu_is_warm = threading.Event()
"""A server sets this once it has started the GPU, so that shorter jobs pay there too."""
GENERATION_SECONDS = 1e-4
"""On a GPU, a generation's launches and its bookkeeping stages take so long."""
STALLS = 10
"""A run that only --stall ends is taken to last so many times that long."""


class Speed(NamedTuple):
    """A speed in steps a second for the hybrid, and in genes a second for the GA."""

    alone: float  # of one offspring
    in_all: float


CORE = {"hybrid": STEPS_PER_SECOND["core"], "ga": 6e7}
MODELLED = {"hybrid": Speed(4.5e4, 7e7), "ga": Speed(3e5, 4e9)}


def choose_backend(
    problems: Sequence[Problem], settings: Settings, configs: Sequence[SearchConfig] | None = None
) -> tuple[str, str]:
    """The back end, and why. The settings have a budget. Given plans are kept on either."""
    if settings.backend != "auto":
        return settings.backend, "as asked"
    workload, algorithm = _Workload(problems, settings, configs), settings.algorithm
    kernels = "ga" if algorithm == "ga" else kernels_for(workload.problem)
    # A crossover of the user's own must be compiled for either.
    is_ready = settings.has_own_crossover or cuda_binaries.has_kept(kernels)
    least = WARM_START_SECONDS if gpu_is_warm.is_set() else START_UP_SECONDS
    start_up = least + (0 if is_ready else COMPILING_SECONDS)
    if workload.seconds_saved(TYPICAL_GPU, MODELLED[algorithm]) <= start_up:
        if not cuda_device.may_have_a_gpu():
            return "cpu", "no usable GPU"
        return "cpu", "the job is too narrow or too short for a GPU to pay"
    try:
        if (gpu := cuda_device.find_gpu()) is None:
            return "cpu", "no usable GPU"
        speed = _timed_speed(gpu, algorithm)
    except DeviceError as fault:
        log.warning(f"{fault}\nGoing on with the CPU.")
        return "cpu", "the GPU failed"
    if workload.seconds_saved(gpu, speed) <= least:
        return "cpu", f"by its timing, {gpu.name} would be slower on this job"
    return "cuda", f"by its timing, {gpu.name} should be faster on this job"


class _Workload:
    """A batch is taken to be so many copies of its middle instance."""

    def __init__(
        self, problems: Sequence[Problem], settings: Settings,
        configs: Sequence[SearchConfig] | None,
    ) -> None:  # fmt: skip
        by_size = sorted(range(len(problems)), key=lambda at: len(problems[at].customers))
        middle = by_size[len(by_size) // 2]
        self.problem, self.given = problems[middle], configs and configs[middle]
        self.settings, self.count = settings, len(problems)

    def seconds_saved(self, gpu: Gpu, speed: Speed) -> float:
        """The seconds of the CPU's time that a GPU saves, if it stops once it has got as far."""
        settings, core = self.settings, CORE[self.settings.algorithm]
        cores = Speed(core, core * (settings.threads or available_cores()))
        on_cpu, on_gpu = self._config("cpu", gpu), self._config("cuda", gpu)
        cpu_generation = self._generation_seconds(on_cpu, cores)
        gpu_generation = self._generation_seconds(on_gpu, speed) + GENERATION_SECONDS
        gain = _progress(on_gpu) / gpu_generation / (_progress(on_cpu) / cpu_generation)
        counts = settings.generations, settings.stall and STALLS * settings.stall
        limits = [count * cpu_generation for count in counts if count is not None]
        return min([*limits, settings.time_limit or float("inf")]) * (1 - 1 / gain)

    def _config(self, backend: str, gpu: Gpu) -> SearchConfig:
        seconds = self.settings.time_limit and self.settings.time_limit / self.count
        settings = replace(self.settings, backend=backend)
        return self.given or make_config(self.problem, settings, seconds, self.count, gpu)

    def _generation_seconds(self, config: SearchConfig, speed: Speed) -> float:
        work = config.steps * slowness_of(self.problem) or len(self.problem.customers)
        offspring = config.population * self.settings.runs * self.count
        return work / min(speed.alone, speed.in_all / offspring)


def _progress(config: SearchConfig) -> float:
    """What a generation is worth. Groups add depth in full; islands and copies add far less."""
    if config.algorithm == "ga":
        return 1.0
    return config.steps * config.groups * (config.population / config.groups) ** (1 / 3)


def _timed_speed(gpu: Gpu, algorithm: str) -> Speed:
    folder = kernel_folder()  # which changes with the kernels
    name = "".join(letter for letter in gpu.name if letter.isalnum())
    path = folder and folder / f"speed-{algorithm}-{name}-{gpu.multiprocessors}.json"
    with suppress(OSError, ValueError, TypeError):
        if path and min(kept := Speed(*map(float, json.loads(path.read_text())))) > 0:
            return kept
    log.info(f"Timing {gpu.name}, to see where it beats the CPU. This happens once.")
    speed = _time_the_gpu(gpu, algorithm)
    if path:
        with suppress(InputError):
            write_atomically(path, json.dumps(speed))
    return speed


def _time_the_gpu(gpu: Gpu, algorithm: str) -> Speed:
    settings = Settings(algorithm=algorithm, backend="cuda")
    if algorithm == "hybrid":
        full = replace(settings, population=gpu.teams())
        steps = measure(random_problem(1000, 1, 15), full, TIMING_SECONDS).steps_per_second or 1
        return Speed(steps / gpu.teams(), steps)
    problem, widths = random_problem(100, 1), (256, 256 * gpu.multiprocessors)
    timings = (
        measure(problem, replace(settings, population=k), TIMING_SECONDS / 2) for k in widths
    )
    narrow, broad = (len(problem.customers) * one.offspring_per_second for one in timings)
    return Speed(max(narrow, 1) / widths[0], max(broad, 1))

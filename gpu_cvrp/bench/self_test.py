"""What is installed, and whether the back ends agree bit for bit."""

import platform
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ..backends import cuda_device as cuda
from ..backends.choice import available_cores, open_backend
from ..backends.cuda_packages import COMPILERS, LINKERS, mismatches, version_of
from ..disk.folders import cache_folder
from ..engine.search import open_search
from ..engine.settings import PAPER_CROSSOVERS, Settings
from ..errors import DeviceError
from ..model.problems.classic import random_problem
from ..model.problems.problem import Problem
from ..readers.sources import read
from ..version import __version__

PACKAGES = (
    "numpy", "numba", "scipy", "numba-cuda", "cuda-bindings", "cuda-core", *COMPILERS.values(),
    *LINKERS.values(), "cupy-cuda12x", "cupy-cuda13x", "distributed",
)  # fmt: skip
TRIALS: dict[str, list[dict[str, Any]]] = {
    "ga": [{"crossover": name, "population": 8} for name in PAPER_CROSSOVERS],
    "hybrid": [
        {"crossover": name, "population": 6, "islands": 3, "steps": 4, "immigration_rate": 0.3}
        for name in ("rpx", "srex", "scx")
    ],
    "rich": [{"crossover": "rpx", "population": 4, "islands": 2, "steps": 4}],
    "day": [{"crossover": "rpx", "population": 2, "islands": 2, "steps": 2}],
}
GROCERS: dict[str, dict[str, Any]] = {
    "rich": {},
    "day": {"breaks": ["11:00-13:00=30"], "fewest_vehicles": True},
}
"""With these options the grocer's example needs those kernels."""


def describe_machine() -> dict[str, str]:
    versions = [f"{name} {version}" for name in PACKAGES if (version := version_of(name))]
    return {
        "gpu-cvrp": __version__,
        "python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
        "packages": ", ".join(versions),
        "cache": str(cache_folder()),
        "cpu": f"{available_cores()} core(s)",
        "cuda": _describe_gpu(),
    }


def _describe_gpu() -> str:
    try:
        if (gpu := cuda.find_gpu()) is None:
            return "simulated" if cuda.is_simulated() else f"unavailable: {cuda.missing_piece()}"
    except DeviceError as fault:
        return "unavailable: see below" if mismatches() else f"unavailable: {fault}"
    return (
        f"{gpu.name} (sm_{gpu.architecture}), {gpu.multiprocessors} multiprocessors, "
        f"{gpu.free_bytes / 1e9:.1f} GB free"
    )


def usable_backends() -> list[str]:
    """The compiled back ends that work on this machine."""
    return ["cpu"] if cuda.missing_piece() else ["cpu", "cuda"]


def trace(
    backend: Any, problems: Sequence[Problem], settings: Settings
) -> Iterator[dict[str, Any]]:
    """The whole state after each generation."""
    with closing(backend):
        search = open_search(backend, problems, settings)
        for generation in range((settings.generations or 0) + 1):
            search.advance_to(generation)
            if generation == 0:
                search.follow([(0, settings.generations or 0)])
            arrays = search.state_arrays() | {"history": search.args.record.history}
            yield {name: backend.download(array).copy() for name, array in arrays.items()}


def first_difference(backend: Any, problems: Sequence[Problem], settings: Settings) -> str | None:
    """Where the back end's state first departs from the reference's, if it does."""
    traces = (trace(one, problems, settings) for one in (backend, open_backend("numpy")))
    for generation, (found, expected) in enumerate(zip(*traces, strict=True)):
        for name in expected:
            if not np.array_equal(found[name], expected[name]):
                return f"{name} differ in generation {generation} with {settings.crossover}"
    return None


def compare_with_reference(backend: str, kernels: str) -> str | None:
    problem = random_problem(24, seed=1)
    if kernels in GROCERS:
        problem = read("grocer", **GROCERS[kernels])
    algorithm = "ga" if kernels == "ga" else "hybrid"
    for trial in TRIALS[kernels]:
        settings = Settings(algorithm=algorithm, generations=4, runs=2, **trial)
        try:
            fault = first_difference(open_backend(backend), [problem], settings)
        except Exception as error:  # a broken driver or compiler is a finding here, not a crash
            fault = f"{type(error).__name__}: {error}"
        if fault is not None:
            return fault
    return None

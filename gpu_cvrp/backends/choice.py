"""Which back end to use."""

import os

from . import cuda_device as cuda
from .base import Backend

FILLS_A_GPU = 1024
"""Offspring per generation below which a GPU would be mostly idle."""


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def choose_backend(wanted: str, offspring: int) -> tuple[str, str]:
    """The back end for a job of this many offspring per generation, and why."""
    if wanted != "auto":
        return wanted, "as asked"
    if offspring < FILLS_A_GPU:
        return "cpu", "the job is too narrow to fill a GPU"
    if cuda.is_simulated() or cuda.missing_piece() is not None:
        return "cpu", "no usable GPU"
    return "cuda", "a GPU works and the job can fill it"


def open_backend(name: str, threads: int | None = None) -> Backend:
    if name == "cuda":
        from .cuda import CudaBackend

        return CudaBackend()
    if name == "numpy":
        from .numpy import NumpyBackend

        return NumpyBackend()
    from .cpu import CpuBackend

    return CpuBackend(threads or available_cores())

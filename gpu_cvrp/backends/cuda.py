"""The kernels as numba.cuda launches over CuPy arrays, one thread per lane.

This is the only module that imports `numba.cuda`. Under its simulator NumPy stands in for CuPy.
"""

import importlib.util
import logging
import os
import time
import warnings
from functools import cache
from typing import Any

import numpy as np

from ..errors import InputError
from .base import Advance, Backend, Program, Stage

log = logging.getLogger(__name__)

THREADS_PER_BLOCK = 64
"""Small blocks spread a modest population over more multiprocessors."""
INSTALL = 'Install the extra that matches your driver: pip install ".[cuda12]" or ".[cuda13]".'


def is_simulated() -> bool:
    return os.environ.get("NUMBA_ENABLE_CUDASIM", "0") not in ("", "0")


def missing_piece() -> str | None:
    """What keeps CUDA from working here, or None."""
    if is_simulated():
        return None
    if not all(importlib.util.find_spec(module) for module in ("numba_cuda", "cupy")):
        return f"the CUDA extra is not installed. {INSTALL}"
    try:
        import cupy

        if cupy.cuda.runtime.driverGetVersion() == 0:
            return "no NVIDIA driver was found. Install one, or use --backend cpu."
        if cupy.cuda.runtime.getDeviceCount() > 0:
            return None
    except ImportError as error:
        return f"the CUDA extra does not load ({str(error).strip().splitlines()[0]}). {INSTALL}"
    except RuntimeError as error:
        if "NoDevice" not in str(error):
            return f"the NVIDIA driver is missing or too old ({error})."
    return "the driver sees no CUDA device. Check nvidia-smi and CUDA_VISIBLE_DEVICES."


def device_names() -> list[str]:
    if is_simulated():
        return ["numba's simulator"]
    from cupy.cuda import runtime

    devices = [runtime.getDeviceProperties(index) for index in range(runtime.getDeviceCount())]
    return [f"{d['name'].decode()} (sm_{d['major']}{d['minor']})" for d in devices]


@cache
def kernel_of(stage: Stage) -> Any:
    global cuda  # the simulator swaps this name in the kernel's globals
    from numba import cuda

    def kernel(job: Any, runs: int, lanes: int, generation: int) -> None:
        thread = np.int64(cuda.blockIdx.x) * THREADS_PER_BLOCK + cuda.threadIdx.x
        if thread < runs * lanes:
            stage(job, thread // lanes, thread % lanes, generation, thread)

    return cuda.jit(kernel)


cuda: Any = None


class CudaBackend(Backend):
    name = "cuda"

    def __init__(self) -> None:
        if (problem := missing_piece()) is not None:
            raise InputError(f"The cuda back end cannot run: {problem}")
        self._arrays: Any = np if is_simulated() else importlib.import_module("cupy")

    def desks(self, lanes: int) -> int:
        return lanes

    def free_bytes(self) -> int:
        if self._arrays is np:
            return super().free_bytes()
        pooled = self._arrays.get_default_memory_pool().free_bytes()
        return int(self._arrays.cuda.runtime.memGetInfo()[0] + pooled)

    def zeros(self, shape: tuple[int, ...], dtype: type, interleaved: bool = False) -> Any:
        # Gene-major, so that a warp's reads coalesce.
        return self._arrays.zeros(shape, dtype, order="F" if interleaved else "C")

    def desk_rows(self, desks: int, width: int, dtype: type) -> Any:
        # Two rows and columns at least: a thinner array is both C and F, and compiles anew.
        return self.zeros((max(desks, 2), max(width, 2)), dtype, interleaved=True)

    def upload(self, values: np.ndarray) -> Any:
        return self._arrays.asarray(np.ascontiguousarray(values))

    def download(self, array: Any) -> np.ndarray:
        return array if self._arrays is np else self._arrays.asnumpy(array)

    def write(self, array: Any, values: np.ndarray) -> None:
        array[...] = self._arrays.asarray(values)

    def load(self, program: Program, job: Any) -> Advance:
        kernels = [kernel_of(stage) for stage in program.stages]
        arguments = self._views(job)
        launches = [
            (
                self._launcher(kernel, arguments, -(-program.runs * lanes // THREADS_PER_BLOCK)),
                lanes,
            )
            for kernel, lanes in zip(kernels, program.lanes, strict=True)
        ]

        def advance(first: int, last: int) -> None:
            """Only queues work. Nothing waits until the host next reads the record."""
            for generation in range(first, last + 1):
                for launch, lanes in launches:
                    launch(arguments, program.runs, lanes, generation)

        return advance

    def _views(self, value: Any) -> Any:
        """Numba's own views of the CuPy arrays, made once rather than at every launch."""
        if isinstance(value, tuple):
            return type(value)(*map(self._views, value))
        if hasattr(value, "__cuda_array_interface__"):
            return cuda.as_cuda_array(value, sync=False)
        return value

    def _launcher(self, kernel: Any, job: Any, blocks: int) -> Any:
        if is_simulated():
            # The simulator keeps the grid on the kernel, and warns of the wrapping that RNGs need.
            warnings.filterwarnings("ignore", "overflow encountered", RuntimeWarning)
            return lambda *arguments: kernel[blocks, THREADS_PER_BLOCK](*arguments)
        if not kernel.specializations:
            log.info("Compiling a kernel for this GPU.")
        started = time.perf_counter()
        special = kernel.specialize(job, 0, 0, 0)
        self.compile_seconds += time.perf_counter() - started
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*Grid size")  # the bookkeeping stages are narrow
            return special[blocks, THREADS_PER_BLOCK]

"""Running a kernel's blocks on the host, and turning their counts into a modelled time."""

import ctypes
import hashlib
import heapq
import math
import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from .ptx import LAUNCH_FACTS, Kernel

COUNTS = (
    "instructions",
    "lanes",
    "slots",
    "l1_passes",
    "l2_sectors",
    "longest",
    "l2_loads",
    "new_lines",
)
"""These are counted for each block, in the order of `Counts` in machine.h."""


LINE_BYTES = 128


class KernelFault(Exception):
    """A race, a bad address, or a barrier that not all threads reach."""


@dataclass(frozen=True)
class Device:
    """The modelled GPU is roughly an RTX 4090. Latencies are in cycles."""

    name: str = "a modelled RTX 4090"
    architecture: int = 89
    multiprocessors: int = 128
    memory_bytes: int = 24 << 30
    hertz: float = 2.5e9
    most_warps: int = 48
    most_blocks: int = 24
    registers: int = 1 << 16
    l1_bytes: int = 128 << 10
    shared_bytes: int = 100 << 10
    reserved_shared_bytes: int = 1 << 10  # by each block
    slots_per_cycle: int = 2  # 64 integer lanes in a multiprocessor
    l2_sectors_per_cycle: int = 64
    l2_bytes: int = 72 << 20
    memory_sectors_per_cycle: float = 12.6  # 1,008 GB a second
    l1_latency: int = 40
    l2_latency: int = 296
    memory_latency: int = 570
    shared_latency: int = 30
    launch_seconds: float = 5e-6


RTX_4090 = Device()


class Grid(NamedTuple):
    blocks: int
    threads: int
    shared_bytes: int = 0  # dynamic
    registers: int = 128  # of each thread, as the assembler reports them


class Cost(NamedTuple):
    seconds: float  # modelled
    bound_by: str
    active_lanes: float  # of 32, on average
    counts: Any  # a record array, with a row for each block that ran
    cycles: np.ndarray  # spent at each instruction


@cache
def _machine() -> ctypes.CDLL:
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.[ch]*")))
    built = here.parents[1] / "build" / f"warps-{hashlib.sha256(sources).hexdigest()[:12]}.so"
    if not built.exists():
        built.parent.mkdir(exist_ok=True)
        draft = built.with_suffix(f".{os.getpid()}")
        flags = ["-O2", "-std=c++17", "-shared", "-fPIC", "-o", str(draft)]
        subprocess.run(["g++", *flags, str(here / "machine.cpp")], check=True)
        draft.replace(built)
    return ctypes.CDLL(str(built))


def _resident_blocks(kernel: Kernel, grid: Grid, device: Device) -> int:
    """The number of blocks that a multiprocessor runs at once."""
    warps, registers = math.ceil(grid.threads / 32), 8 * math.ceil(grid.registers / 8)
    # Each of a multiprocessor's four schedulers has its own quarter of the registers.
    most_warps = min(device.most_warps, device.registers // 4 // (32 * registers) * 4)
    shared = kernel.shared_bytes + grid.shared_bytes + device.reserved_shared_bytes
    room = min(most_warps // warps, device.shared_bytes // shared, device.most_blocks)
    if room == 0:
        raise KernelFault("The block does not fit in a multiprocessor.")
    return min(room, math.ceil(grid.blocks / device.multiprocessors))


def launch(
    kernel: Kernel, grid: Grid, parameters: Sequence[int], arrays: Sequence[np.ndarray], *,
    only: Sequence[int] | None = None, races: bool = False, device: Device = RTX_4090,
) -> Cost:  # fmt: skip
    """Runs on the arrays in place. With `only`, those blocks run and stand for all."""
    given = dict(zip(kernel.parameters, parameters, strict=True))
    given |= zip(LAUNCH_FACTS, (grid.threads, grid.blocks, grid.shared_bytes), strict=True)
    constants = kernel.constants | {
        kernel.registers[name]: word % 2**64
        for name, word in given.items()
        if name in kernel.registers
    }
    # Last first, so that no result can lean on the usual order.
    blocks = np.array(range(grid.blocks) if only is None else only, np.int64)[::-1].copy()
    resident, shared = (
        _resident_blocks(kernel, grid, device),
        kernel.shared_bytes + grid.shared_bytes,
    )
    warps = resident * math.ceil(grid.threads / 32)
    l1_lines = (device.l1_bytes - resident * shared) // (LINE_BYTES * warps)
    facts = [
        len(kernel.code), len(kernel.registers), len(constants), len(blocks), grid.threads,
        kernel.local_bytes, shared, len(arrays), l1_lines, device.l1_latency, device.l2_latency,
        device.shared_latency, races,
    ]  # fmt: skip
    counts = np.zeros(len(blocks), [(name, np.int64) for name in COUNTS]).view(np.recarray)
    cycles, error = np.zeros(len(kernel.code), np.int64), np.zeros(256, np.uint8)
    bounds = np.array([np.lib.array_utils.byte_bounds(array) for array in arrays], np.uint64)
    parts = [
        np.array(facts, np.int64), kernel.rows, np.array(list(constants.items()), np.uint64),
        bounds, blocks, counts, cycles, error,
    ]  # fmt: skip
    if _machine().execute(*(ctypes.c_void_p(part.ctypes.data) for part in parts)):
        raise KernelFault(error.tobytes().rstrip(b"\0").decode())
    beyond_l2 = _share_beyond_l2(counts, grid, sum(array.nbytes for array in arrays), device)
    limits = _limits(counts, grid, resident, beyond_l2, device)
    bound_by = max(limits, key=limits.__getitem__)
    seconds = device.launch_seconds + limits[bound_by] / device.hertz
    return Cost(seconds, bound_by, counts.lanes.sum() / counts.instructions.sum(), counts, cycles)


def _share_beyond_l2(counts: Any, grid: Grid, allocated: int, device: Device) -> float:
    """The share of the memory that a launch touches for which L2 has no room."""
    each_further = counts.new_lines[len(counts) // 2 :].mean()
    lines = counts.new_lines.sum() + each_further * (grid.blocks - len(counts))
    return max(1 - device.l2_bytes / max(min(lines * LINE_BYTES, allocated), 1), 0)


def _makespan(durations: np.ndarray, at_once: int) -> float:
    """The time that the blocks take if each begins as soon as there is a place for it."""
    ends = [0] * at_once
    for duration in durations.tolist():
        heapq.heapreplace(ends, ends[0] + duration)
    return max(ends)


def _spread_alike(sample: np.ndarray, count: int) -> np.ndarray:
    """So many more durations, spread normally on each side of the sample's median by itself."""
    middle, draws = np.median(sample), np.array(NormalDist().samples(count, seed=0))
    below, above = (
        np.sqrt(2 * np.mean(side(sample - middle, 0) ** 2)) for side in (np.minimum, np.maximum)
    )
    return np.maximum(middle + draws * np.where(draws < 0, below, above), sample.min())


def _limits(
    counts: Any, grid: Grid, resident: int, beyond_l2: float, device: Device
) -> dict[str, float]:
    """Cycles that the launch takes at least, for each of five reasons."""
    waits = counts.l2_loads * beyond_l2 * (device.memory_latency - device.l2_latency)
    durations = (counts.longest + waits)[::-1]
    if len(counts) < grid.blocks:
        durations = np.append(durations, _spread_alike(durations, grid.blocks - len(counts)))
    busiest = math.ceil(grid.blocks / device.multiprocessors)  # blocks on one multiprocessor
    sectors = grid.blocks * counts.l2_sectors.mean()
    return {
        "latency": _makespan(durations, resident * device.multiprocessors),
        "instructions": busiest * counts.slots.mean() / device.slots_per_cycle,
        "L1": busiest * counts.l1_passes.mean(),
        "L2": sectors / device.l2_sectors_per_cycle,
        "memory": sectors * beyond_l2 / device.memory_sectors_per_cycle,
    }

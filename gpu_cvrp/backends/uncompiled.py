"""The two back ends that run as plain Python."""

from itertools import product
from typing import Any

import numpy as np

from ..reference import day, ga, hybrid, rich
from .base import Advance, Backend, Program


class NumpyBackend(Backend):
    """The NumPy reference ignores the stages, and runs its own generation."""

    name = "numpy"

    def load(self, program: Program, args: Any) -> Advance:
        step = {"ga": ga, "hybrid": hybrid, "rich": rich, "day": day}[program.algorithm].generation

        @np.errstate(over="ignore")  # the random numbers wrap by design
        def advance(first: int, last: int) -> None:
            for run, generation in product(range(program.runs), range(first, last + 1)):
                step(args, run, generation, program.operator)

        return advance


class SimulatedBackend(Backend):
    """Under NUMBA_ENABLE_CUDASIM, `cuda` runs the kernels uncompiled, for a debugger.

    Numba's own simulator has no warps, so teams and crews are single threads here, as on the CPU.
    """

    name = "cuda"

    def load(self, program: Program, args: Any) -> Advance:
        @np.errstate(over="ignore")
        def advance(first: int, last: int) -> None:
            for generation, stage in product(range(first, last + 1), program.stages):
                for run, task in product(range(program.runs), range(stage.tasks)):
                    stage.work(args, run, task, generation, 0)

        return advance

"""The plain NumPy reference, which ignores the stages and runs its own generation."""

from typing import Any

import numpy as np

from ..reference import ga, hybrid, rich
from .base import Advance, Backend, Program


class NumpyBackend(Backend):
    name = "numpy"

    def load(self, program: Program, job: Any) -> Advance:
        step = {"ga": ga, "hybrid": hybrid, "rich": rich}[program.algorithm].generation

        def advance(first: int, last: int) -> None:
            with np.errstate(over="ignore"):  # the random streams wrap by design
                for run in range(program.runs):
                    for generation in range(first, last + 1):
                        step(job, run, generation, program.operator)

        return advance

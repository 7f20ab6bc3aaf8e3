"""What `cuda` means under NUMBA_ENABLE_CUDASIM: the kernels uncompiled, for a debugger.

Numba's own simulator has no warps, so teams and crews are single threads here, as on the CPU.
"""

from itertools import product
from typing import Any

import numpy as np

from .base import Advance, Backend, Program


class SimulatedBackend(Backend):
    name = "cuda"

    def load(self, program: Program, job: Any) -> Advance:
        @np.errstate(over="ignore")  # the random numbers wrap by design
        def advance(first: int, last: int) -> None:
            for generation, stage in product(range(first, last + 1), program.stages):
                for run, task in product(range(program.runs), range(stage.tasks)):
                    stage.work(job, run, task, generation, 0)

        return advance

"""Modelling a hybrid search's stages from a few blocks of a few generations.

The CPU's kernels, which give the same bits, move the search on between the samples.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from statistics import mean
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from gpu_cvrp.backends.base import Stage, Worker
from gpu_cvrp.backends.choice import open_backend
from gpu_cvrp.engine.search import Search
from gpu_cvrp.kernels.common.tables import Table
from gpu_cvrp.kernels.hybrid.islands import PRELUDE, WHOLE
from gpu_cvrp.kernels.hybrid.stages import groups_in
from gpu_cvrp.kernels.rich.effort import LARGE_GROUP_SLOWDOWN

from .launch import Cost
from .stand_in import DeviceArray, EmulatedGpu, Launch

TEAMS_SAMPLED, FOUNDERS_SAMPLED = 32, 2
SETTLING = 4
"""So many generations run on the CPU before each sample, to leave the first solution behind."""
MOMENTS = (0.1, 0.5, 0.9)
"""Shares of the long cooling at which generations are sampled."""
RECOMBINING = "renew at an epoch"


class Samples(NamedTuple):
    founding: list[Cost]  # the stages of generation 0
    stages: dict[str, list[Cost]]
    share_of_steps: float  # that are made, since a large rich group makes fewer


def _on_host(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_on_host, value))
    if isinstance(value, Table):
        return Table(value.row_type, value.memory.values)
    return value.values if isinstance(value, DeviceArray) else value


def _launches(gpu: EmulatedGpu, search: Search, generation: int) -> list[Launch]:
    """What the back end asks of the device in one generation."""
    found: list[Launch] = []
    search.generation = generation - 1
    with patch.object(gpu, "on_launch", found.append):
        search.advance_to(generation)
    return found


def _on_the_cpu(search: Search, stages: Sequence[Stage], first: int, last: int) -> None:
    """Run some of the stages, for some generations, on the emulated device's memory."""
    program, args = search.program, _on_host(search.args)
    chosen = tuple(one._replace(tasks=one.tasks * (one in stages)) for one in program.stages)
    with closing(open_backend("cpu")) as cpu:
        memory = cpu.team_scratch(max(max(stage.team_words) for stage in program.stages))
        args = args._replace(scratch=args.scratch._replace(team_scratch=memory))
        cpu.load(replace(program, stages=chosen), args)(first, last)


def _sample(gpu: EmulatedGpu, search: Search, generation: int, teams: int) -> list[Cost]:
    """Models each stage, takes back what its few blocks changed, and runs it whole on the CPU."""
    program, args, costs = search.program, _on_host(search.args), []
    changed = [
        one.memory for one in (args.state.islands, args.scratch.offspring, args.record.status)
    ]
    for stage, launch in zip(program.stages, _launches(gpu, search, generation), strict=True):
        blocks = launch.grid.blocks
        count = teams if stage.worker is Worker.TEAM or generation == 0 else blocks
        only = np.random.default_rng(generation).permutation(blocks)[:count].tolist()
        before = [array.copy() for array in changed]
        costs.append(gpu.run(launch, only))
        for array, values in zip(changed, before, strict=True):
            array[...] = values
        _on_the_cpu(search, [stage], generation, generation)
    return costs


def _share_of_steps(search: Search) -> float:
    args = _on_host(search.args)
    if not (large := args.lookups.parameters[0].large_group):
        return 1.0
    tables = (groups_in(row, 0, args.rules.groups) for row in args.scratch.groups)
    groups = [table[number] for table in tables for number in range(args.rules.groups)]
    return mean(1 / LARGE_GROUP_SLOWDOWN if one.stop - one.start > large else 1 for one in groups)


def sample_stages(
    gpu: EmulatedGpu, search: Search, generations: int, teams: int = TEAMS_SAMPLED
) -> Samples:
    """`generations` is about how many the run will have, which sets its temperatures."""
    founding, stages = _sample(gpu, search, 0, FOUNDERS_SAMPLED), defaultdict(list)
    search.follow([(0, generations)])
    search.backend.write_columns(search.args.state.islands, epoch=0)  # as generation 1 would
    search.backend.write_columns(
        search.args.lookups.parameters, crossing_gap=1
    )  # so every sample crosses
    for share in MOMENTS:
        # The jump begins a new epoch. A later generation then shows what an ordinary one costs.
        generation = 1 + int((PRELUDE + share * (WHOLE - PRELUDE)) * generations / WHOLE)
        renewing, *_ = _sample(gpu, search, generation, FOUNDERS_SAMPLED)
        _on_the_cpu(search, search.program.stages, generation + 1, generation + SETTLING)
        costs = _sample(gpu, search, generation + SETTLING + 1, teams)
        stages[RECOMBINING].append(renewing)
        for stage, cost in zip(search.program.stages, costs, strict=True):
            stages[stage.name.partition(".")[2]].append(cost)
    return Samples(founding, dict(stages), _share_of_steps(search))


def host_seconds_per_launch(search: Search, generations: int = 2000) -> float:
    """Measured: the back end's own work, up to the call into the driver."""
    import cupy

    with patch.object(cupy.cuda.driver, "launchKernel", max):  # a call that does next to nothing
        advance = search.backend.load(search.program, search.args)
    started = time.perf_counter()
    advance(1, generations)
    return (time.perf_counter() - started) / generations / len(search.program.stages)

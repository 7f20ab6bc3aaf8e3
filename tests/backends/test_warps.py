"""The tool that runs PTX on the host must itself be right, and must notice what is wrong."""

import math

import numba
import numpy as np
import pytest
from emulation import on_the_emulator
from warps.launch import Device, Grid, KernelFault, _makespan, _share_beyond_l2, launch
from warps.ptx import Kernel
from warps.stand_in import DeviceArray, compiling_for

from gpu_cvrp.backends.base import Stage, Worker
from gpu_cvrp.backends.cuda import flatten
from gpu_cvrp.kernels.common import team
from gpu_cvrp.kernels.common.device import inline_function, root

pytestmark = on_the_emulator


def run(work, worker, threads, values, switch=0, blocks=1):
    from gpu_cvrp.backends.cuda_source import ptx_of

    given, found = (DeviceArray(np.shape(values), np.int64, "C") for _ in range(2))
    given.set(np.array(values, np.int64))
    signature = numba.typeof((given.values, found.values, 0)), *[numba.int64] * 3
    with compiling_for(80):
        kernel = Kernel(ptx_of(Stage("test", work, worker, 1, 0), signature))
    parameters = [*flatten((given, found, switch)), 1, blocks * threads, 0]
    launch(kernel, Grid(blocks, threads, 256), parameters, [given.values, found.values], races=True)
    return found.values.tolist()


@inline_function
def mirror(args, run, task, generation, thread):
    given, found, mistake = args
    shared, _ = team.team_memory(given)
    shared[team.lane()] = given[team.lane() + (mistake == 1)]
    if mistake != 2:
        team.sync()
    found[team.lane()] = shared[31 - team.lane() + 32 * (mistake == 3)]


def test_lanes_exchange_values_through_shared_memory():
    assert run(mirror, Worker.TEAM, 32, range(32)) == list(range(31, -1, -1))


@pytest.mark.parametrize(
    ("mistake", "blocks", "message"),
    [(1, 1, "bad address.*thread 31"), (2, 1, "data race"), (3, 1, "bad address")],
)
def test_an_index_out_of_range_and_a_missing_sync_are_caught(mistake, blocks, message):
    with pytest.raises(KernelFault, match=message):
        run(mirror, Worker.TEAM, 32, range(32), mistake, blocks)


@inline_function
def misbehave(args, run, task, generation, thread):
    _, found, mistake = args
    if mistake == 0:
        found[team.member()] = task + 1
    elif mistake == 1 and team.lane() > 0:
        team.sync()
    elif mistake == 2 and team.lane() > 0:
        team.crew_sync()
    team.team_min(mistake)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [(0, "data race"), (1, "not all lanes reach"), (2, "not all lanes reach")],
)
def test_blocks_that_collide_and_barriers_that_some_skip_are_caught(mistake, message):
    with pytest.raises(KernelFault, match=message):
        run(misbehave, Worker.CREW, 256, range(256), mistake, blocks=2)


@inline_function
def cooperate(args, run, task, generation, thread):
    given, found, _ = args
    mine, value = found[team.member()], given[team.member(), 0]
    mine[0], mine[1] = team.crew_scan(value)
    mine[2], mine[3], mine[4] = (
        team.team_min(value),
        team.team_sum(value),
        team.team_first(value < 0),
    )
    mine[5], mine[6] = team.team_count(value < 0)


def test_the_primitives_agree_with_numpy():
    values = np.random.default_rng(1).integers(-(2**47), 2**50, (256, 7))
    values[:32] = abs(values[:32])
    found = np.array(run(cooperate, Worker.CREW, 256, values)).reshape(8, 32, 7)
    warps = values[:, 0].reshape(8, 32)
    flags = warps < 0
    expected = [
        warps.cumsum().reshape(8, 32) - warps, warps.sum(), warps.min(1)[:, None],
        warps.sum(1)[:, None], np.where(flags.any(1), flags.argmax(1), 32)[:, None],
        flags.cumsum(1) - flags, flags.sum(1)[:, None],
    ]  # fmt: skip
    for column, wanted in enumerate(expected):
        assert (found[..., column] == wanted).all(), column


@inline_function
def take_root(args, run, task, generation, thread):
    args[1][task] = root(args[0][task])


def test_the_gpus_square_root_is_the_cpus():
    random = np.random.default_rng(2)
    roots = (2 ** random.uniform(0, 29.99, 4096)).astype(np.int64)
    beside = [np.maximum(roots**2 + off, 0) for off in (-1025, -200, -30, -1, 0, 1, roots)]
    squares = np.concatenate([*beside, np.arange(4096)]).tolist()
    found = run(take_root, Worker.THREAD, 64, squares, blocks=len(squares) // 64)
    assert found == [int(math.sqrt(square)) for square in squares]
    assert found != list(map(math.isqrt, squares)), "the sample must include a double's rounding"


def test_floats_that_could_differ_between_targets_are_refused():
    with pytest.raises(NotImplementedError, match="fma"):
        Kernel(".visible .entry k()\n{\n.reg .f32 %f<2>;\nfma.rn.f32 %f1, %f1, %f1, %f1;\n}")


def test_a_launch_lasts_until_its_last_block_ends():
    assert _makespan(np.array([5, 5, 5, 5]), 2) == 10
    assert _makespan(np.array([5, 5, 5, 20]), 2) == 25
    assert _makespan(np.array([5, 5, 5, 20]), 4) == 20


def test_only_memory_that_is_touched_counts_against_the_l2_cache():
    counts = np.rec.fromarrays([[100, 10, 10, 10]], names="new_lines")
    device, lines = Device(l2_bytes=200 * 128), 130 + 27 * 10
    assert _share_beyond_l2(counts, Grid(31, 32), 10**9, device) == 1 - 200 / lines
    assert _share_beyond_l2(counts, Grid(5, 32), 10**9, device) == 0
    assert _share_beyond_l2(counts, Grid(31, 32), 250 * 128, device) == 1 - 200 / 250

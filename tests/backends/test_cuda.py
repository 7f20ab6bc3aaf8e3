"""The CUDA back end's real launch code and real PTX. Only the test marked `gpu` needs a device."""

import logging
import os
import re
import sys
from types import SimpleNamespace
from unittest.mock import patch

import model_gpu
import pytest
from cases import CASES, GROUPED, SMALL, difference
from emulation import SMALL_GPU, emulated, on_the_emulator
from helpers import cli, write_vrp
from warps.launch import KernelFault

from gpu_cvrp import solve
from gpu_cvrp.backends import cuda, cuda_binaries, cuda_device
from gpu_cvrp.backends.choice import open_backend
from gpu_cvrp.engine.search import open_search
from gpu_cvrp.engine.settings import Settings

pytestmark = on_the_emulator

MOST_SPILLED = 512
PROBLEMS = {name: CASES[f"{name} everything"][0] for name in ("rich", "day")}
SLOW_CASES = (
    "hybrid long routes",
    "hybrid srex",
    *(one for one in CASES if one.startswith(("rich", "day"))),
)


@pytest.mark.parametrize(
    "name", [pytest.param(one, marks=[pytest.mark.slow] * (one in SLOW_CASES)) for one in CASES]
)
def test_the_ptx_gives_the_references_populations_without_a_race(name):
    with emulated(races=True):
        assert difference(open_backend("cuda"), name) is None


@pytest.mark.parametrize("name", ["hybrid groups", "hybrid long routes"])
def test_groups_too_large_for_shared_memory_give_the_same(name):
    with emulated(races=True, shared_bytes=48 << 10, multiprocessors=1) as gpu:
        launches = []
        gpu.on_launch = lambda launch: (launches.append(launch), gpu.run(launch))
        assert difference(open_backend("cuda"), name) is None
    journal, lists = 2600, 32 * 40
    assert 0 < max(launch.grid.shared_bytes for launch in launches) < journal + lists


@pytest.mark.parametrize(
    ("algorithm", "kernels", "architecture"),
    [
        pytest.param(name, count, at, marks=[pytest.mark.slow] * (at != 80 or name in PROBLEMS))
        for name, count, architectures in (
            ("ga", 3, (75, 80, 90, 120)),
            ("hybrid", 5, (75, 80, 90, 120)),
            ("rich", 5, (80, 120)),
            ("day", 5, (80,)),
        )
        for at in architectures
    ],
)
def test_every_kernel_compiles_with_few_spills(algorithm, kernels, architecture):
    with emulated(architecture=architecture) as gpu:
        instances = PROBLEMS.get(algorithm, [SMALL])
        settings = Settings(algorithm="ga" if algorithm == "ga" else "hybrid")
        open_search(open_backend("cuda"), [one._problem for one in instances], settings)
    assert len(gpu.modules) == kernels
    for binary in gpu.modules:
        assert f"for 'sm_{architecture}'" in binary.report
        assert not re.search(r"\b(atom|red|fma)\.", binary.ptx), "these would break the same bits"
        assert max(map(int, re.findall(r"(\d+) bytes spill stores", binary.report))) <= MOST_SPILLED


@pytest.mark.parametrize("barrier", [r"bar\.warp\.sync", r"bar\.sync"])
def test_the_kernels_without_their_barriers_are_caught(barrier):
    with emulated(races=True) as gpu, pytest.raises(KernelFault, match="data race"):

        def run_without(launch):
            ptx = re.sub(rf"{barrier}[^;]*;", "", launch.binary.ptx)
            gpu.run(launch._replace(binary=launch.binary._replace(ptx=ptx)))

        gpu.on_launch = run_without
        difference(open_backend("cuda"), "hybrid groups")


def test_a_customer_out_of_range_is_caught():
    with emulated(), pytest.raises(KernelFault, match="bad address"):
        search = open_search(open_backend("cuda"), [SMALL._problem], Settings(steps=1))
        search.advance_to(0)
        search.args.lookups.neighbours.values[:] = len(SMALL.ids) * 5
        search.advance_to(1)


@pytest.mark.gpu
@pytest.mark.parametrize("name", CASES)
def test_a_device_gives_the_references_populations(name):
    assert difference(open_backend("cuda"), name) is None


@pytest.mark.parametrize("name", ["ga ox", "hybrid srex", "hybrid rpx", "hybrid immigrants"])
def test_under_the_simulator_the_kernels_run_uncompiled(name):
    with patch.dict(os.environ, NUMBA_ENABLE_CUDASIM="1"):
        assert difference(open_backend("cuda"), name) is None


def test_kernels_come_from_the_disk_the_second_time_unless_damaged(caplog, tmp_path):
    def run_in_a_new_process():
        caplog.clear()
        with patch.dict(cuda_binaries._in_memory, clear=True):
            solve(SMALL, algorithm="ga", backend="cuda", generations=1)
        return caplog.text

    with emulated(), caplog.at_level(logging.INFO):
        run_in_a_new_process()
        assert "Compiling" not in run_in_a_new_process()
        for path in cuda_binaries.kernel_folder().glob("ga.tally-sm_80-*"):
            path.write_bytes(path.read_bytes().replace(b"add", b"sub"))
        assert "Compiling the ga kernels for this GPU" in run_in_a_new_process()


def test_start_up_is_not_charged_to_the_time_limit():
    real, later = cuda.time.perf_counter, [0]

    def describe_slowly():
        later[0] += 1000
        return cuda_device.describe_gpu()

    with (
        emulated(),
        patch("time.perf_counter", lambda: real() + later[0]),
        patch.object(cuda, "describe_gpu", describe_slowly),
    ):
        result = solve(SMALL, backend="cuda", time_limit=900, generations=2, steps=2)
    assert later == [1000]
    assert result.stopped_by == "generations"
    assert result.seconds < 900


def test_a_launch_does_not_flatten_its_arguments_again():
    with emulated(), patch.object(cuda, "flatten", wraps=cuda.flatten) as flatten:
        search = open_search(open_backend("cuda"), [SMALL._problem], Settings(algorithm="ga"))
        at_first = flatten.call_count
        search.advance_to(3)
    assert flatten.call_count == at_first > 0


def test_the_model_accounts_for_its_time_and_its_replay_runs(here):
    path = write_vrp("in.vrp", GROUPED)
    found = model_gpu.model(str(path), 2.0, SMALL_GPU, steps=100)
    assert sum(found["seconds_by_stage"].values()) == pytest.approx(found["seconds"])
    assert found["population"] == 12 * SMALL_GPU.multiprocessors
    assert found["steps_per_second"] == pytest.approx(12 * found["steps_per_offspring"], rel=1e-3)
    done = cli("run", path, *found["replay"].split(), "--backend", "cpu", "--json")
    assert (done.code, done.json[0]["generations"]) == (0, found["generations"])


def test_bench_measures_the_hybrid_on_a_gpu():
    flags = ["--algorithm", "hybrid", "--population", 2, "--seconds", 0, "--json"]
    with emulated():
        (found,) = cli("bench", "paper-9", "--backend", "cuda", *flags).json
    assert (found["backend"], found["algorithm"]) == ("cuda", "hybrid")
    assert found["steps_per_second"] == pytest.approx(2 * found["steps_per_offspring"], abs=2)


@pytest.mark.parametrize(
    ("installed", "driver", "named"),
    [(False, 0, "extra"), (True, 0, "driver"), (True, 12080, "device")],
)
def test_asking_for_cuda_names_what_is_missing(installed, driver, named):
    runtime = SimpleNamespace(driverGetVersion=lambda: driver, getDeviceCount=lambda: 0)
    cupy = SimpleNamespace(cuda=SimpleNamespace(runtime=runtime))
    finder = SimpleNamespace(util=SimpleNamespace(find_spec=lambda name: installed))
    with patch.object(cuda_device, "importlib", finder), pytest.MonkeyPatch.context() as context:
        context.setitem(sys.modules, "cupy", cupy)
        done = cli("run", "paper-9", "--backend", "cuda")
    assert (done.code, done.out) == (2, "")
    assert named in done.err

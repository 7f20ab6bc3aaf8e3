"""A GPU that fails, by CuPy's own exceptions."""

import json
import sys
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from cases import GROUPED, SMALL
from emulation import emulated, on_the_emulator
from helpers import cli, write_vrp

from gpu_cvrp import InputError, solve, solve_many
from gpu_cvrp.batch import packs

pytestmark = on_the_emulator

FAULTS = {
    "unsupported": (209, "is not supported"),
    "busy": (46, "is busy"),
    "memory": (2, "is out of memory"),
    "pool": (None, "is out of memory"),
    "watchdog": (702, "watchdog"),
    "lost": (719, "was lost"),
    "driver": ("CUDA_ERROR_LAUNCH_TIMEOUT: the launch timed out and was terminated", "watchdog"),
}


def error_of(name):
    import cupy

    code = FAULTS[name][0]
    if isinstance(code, str):  # its constructor would ask the driver for these words
        return cupy.cuda.driver.CUDADriverError.__new__(cupy.cuda.driver.CUDADriverError, code)
    if code is None:
        return cupy.cuda.memory.OutOfMemoryError(1 << 30, 1 << 33, 0)
    return cupy.cuda.runtime.CUDARuntimeError(code)


@contextmanager
def failing(name, after_launches=None, where=None):
    """A GPU that `auto` has chosen. Once it has failed, nothing on it can be read."""
    error, launches = error_of(name), []

    def fail(*arguments, **keywords):
        raise error

    with emulated() as gpu, pytest.MonkeyPatch.context() as changes:

        def launch(one):
            launches.append(one)
            if len(launches) > after_launches:
                changes.setattr("warps.stand_in.DeviceArray.get", fail)
                fail()
            gpu.run(one)

        gpu.on_launch = launch
        changes.setattr(packs, "choose_backend", lambda *given: ("cuda", "for the test"))
        if where is not None:
            changes.setattr(*where(sys.modules["cupy"]), fail)
        yield


BEFORE_THE_SEARCH = {
    "busy": lambda cupy: (cupy.cuda.runtime, "memGetInfo"),
    "pool": lambda cupy: (cupy, "zeros"),
    "unsupported": lambda cupy: (cupy.cuda.driver, "moduleLoadData"),
}


@pytest.mark.parametrize("name", BEFORE_THE_SEARCH)
def test_a_gpu_that_cannot_start_is_one_line_or_gives_way_to_the_cpu(name):
    command = ["run", "villages-60", "--generations", 5, "--json"]
    with failing(name, where=BEFORE_THE_SEARCH[name]):
        automatic, asked = cli(*command), cli(*command, "--backend", "cuda")
    assert (automatic.code, automatic.json[0]["backend"]) == (0, "cpu")
    assert automatic.json[0]["routes"] == cli(*command).json[0]["routes"]
    assert FAULTS[name][1] in automatic.err
    assert (asked.code, [line["routes"] for line in asked.json]) == (2, [[]])
    assert FAULTS[name][1] in asked.json[0]["error"]
    assert [FAULTS[name][1] in line for line in asked.err.splitlines() if "Error" in line] == [True]


def test_the_stand_in_has_only_what_cupy_has():
    import cupy

    with emulated():
        stand_in = sys.modules["cupy"]
    for part in ("driver", "runtime"):
        assert set(vars(getattr(stand_in.cuda, part))) <= set(dir(getattr(cupy.cuda, part)))
    assert cupy.cuda.driver.launchKernel.__doc__.count(",") + 1 == 11


def test_an_old_or_a_small_gpu_is_refused():
    with emulated(architecture=61), pytest.raises(InputError, match="sm_61"):
        solve(SMALL, backend="cuda")
    with (
        emulated(memory_bytes=1000),
        patch.object(packs, "choose_backend", lambda *_: ("cuda", "")),
    ):
        assert solve(SMALL, generations=1).backend == "cpu"


@pytest.mark.parametrize("name", FAULTS)
def test_with_cuda_asked_for_a_fault_midway_still_writes_the_best(here, name):
    command = ["run", "villages-60", "--steps", 5, "--generations", 50, "--backend", "cuda"]
    with failing(name, after_launches=12):
        done = cli(*command, "--output", "plan.json")
    (line,) = [line for line in done.err.splitlines() if line.startswith("Error")]
    assert FAULTS[name][1] in line
    assert (done.code, "Traceback" in done.err) == (2, False)
    written = json.loads((here / "plan.json").read_text())
    assert (written["stopped_by"], written["generations"]) == ("device_fault", 1)
    assert cli("check", "villages-60", "plan.json").code == 0


@pytest.mark.parametrize("name", FAULTS)
@pytest.mark.parametrize("settings", [{"steps": 5}, {"algorithm": "ga", "population": 8}])
def test_auto_finishes_a_budget_of_generations_with_the_same_result(name, settings, caplog):
    settings = settings | {"generations": 30, "runs": 2}
    with failing(name, after_launches=17):
        result = solve(GROUPED, **settings)
    expected = solve(GROUPED, backend="cpu", **settings)
    assert (result.routes, result.run_costs) == (expected.routes, expected.run_costs)
    assert [point.cost for point in result.history] == [point.cost for point in expected.history]
    assert FAULTS[name][1] in caplog.text
    assert "from the best solution so far" in caplog.text


def test_against_the_clock_auto_goes_on_from_the_best_so_far(here):
    path, seen = write_vrp("in.vrp", GROUPED), []
    with failing("lost", after_launches=12):
        result = solve(path, time_limit=600, stall=3, steps=5, progress=seen.append, checkpoint="c")
    on_gpu, on_cpu = seen[1], seen[2]
    assert (on_gpu.generation, on_cpu.generation, on_cpu.cost) == (1, 0, on_gpu.cost)
    assert result.backend == "cpu"
    assert result.cost <= on_gpu.cost
    assert "generations" not in result.replay
    assert result.history == sorted(result.history)
    assert solve(path, time_limit=600, stall=3, steps=5, checkpoint="c").cost == result.cost


def test_a_batch_gives_up_on_the_gpu_once(caplog):
    with failing("watchdog", after_launches=0):
        results = solve_many([SMALL, GROUPED], generations=2, steps=5)
    assert [result.backend for result in results] == ["cpu", "cpu"]
    assert caplog.text.count("watchdog") == 1

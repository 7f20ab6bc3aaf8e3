"""The four checks of the CUDA back end. Only the last needs a device."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from cases import CASES, difference
from helpers import ROOT, cli

from gpu_cvrp.backends import choose_backend, cuda, open_backend


def host_backend():
    from cuda_on_host import CudaOnHost

    return CudaOnHost()


needs_compiler = pytest.mark.skipif(
    importlib.util.find_spec("numba_cuda") is None and not os.environ.get("CI"),
    reason="needs the cuda12 extra, which exists for Linux and Windows only",
)


@needs_compiler
@pytest.mark.parametrize("architecture", [75, 80, 90, 120])
@pytest.mark.parametrize(("name", "kernels"), [("ga ox", 3), ("hybrid rpx", 4)])
def test_every_kernel_compiles_without_spills(name, kernels, architecture, tmp_path):
    import nvidia

    ptxas = next(path for folder in nvidia.__path__ for path in Path(folder).rglob("bin/ptxas*"))
    difference(backend := host_backend(), name)
    assert len(backend.libraries) == kernels
    for library in backend.libraries:
        ptx = library.get_asm_str(divmod(architecture, 10))
        assert not re.search(r"\b(atom|fma)\.", ptx), "atomics and fused floats break the same bits"
        (tmp_path / "kernel.ptx").write_text(ptx)
        command = [ptxas, "-v", f"-arch=sm_{architecture}", "kernel.ptx"]
        report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        assert set(re.findall(r"(\d+) bytes spill", report.stderr)) == {"0"}


@needs_compiler
def test_the_simulator_gives_the_references_populations():
    names = [
        name
        for name in CASES
        if name.split()[1] not in ("pmx", "cx", "gx", "hx", "aex", "none", "several")
    ]
    script = (
        "from cases import difference; from gpu_cvrp.backends import open_backend\n"
        f"for name in {names}: print(name, difference(open_backend('cuda'), name))"
    )
    environment = os.environ | {"NUMBA_ENABLE_CUDASIM": "1", "PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == [f"{name} None" for name in names], done.stderr


@needs_compiler
@pytest.mark.parametrize("name", CASES)
def test_the_cuda_targets_own_code_gives_the_references_populations(name):
    assert difference(host_backend(), name) is None


@pytest.mark.gpu
@pytest.mark.parametrize("name", CASES)
def test_a_device_gives_the_references_populations(name):
    assert difference(open_backend("cuda"), name) is None


@pytest.mark.parametrize(
    ("installed", "driver", "named"),
    [(False, 0, "extra"), (True, 0, "driver"), (True, 12080, "device")],
)
def test_asking_for_cuda_names_what_is_missing(installed, driver, named):
    runtime = SimpleNamespace(driverGetVersion=lambda: driver, getDeviceCount=lambda: 0)
    cupy = SimpleNamespace(cuda=SimpleNamespace(runtime=runtime))
    finder = SimpleNamespace(util=SimpleNamespace(find_spec=lambda name: installed))
    with patch.object(cuda, "importlib", finder), pytest.MonkeyPatch.context() as context:
        context.setitem(sys.modules, "cupy", cupy)
        done = cli("run", "paper-9", "--backend", "cuda")
    assert (done.code, done.out) == (2, "")
    assert named in done.err


@pytest.mark.parametrize(
    ("problem", "offspring", "chosen"),
    [(None, 2500, "cuda"), (None, 50, "cpu"), ("no driver", 2500, "cpu")],
)
def test_auto_takes_a_gpu_that_works_and_can_be_filled(problem, offspring, chosen):
    with patch.object(cuda, "missing_piece", return_value=problem):
        assert choose_backend("auto", offspring)[0] == chosen

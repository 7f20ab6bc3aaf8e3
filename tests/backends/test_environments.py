"""CUDA's packages in the versions that users have. `make test-dependencies` installs those
environments.
"""

import json
import os
import subprocess
import tomllib
from pathlib import Path

import pytest
from helpers import ROOT
from services import require

from gpu_cvrp.backends import cuda_packages

FAULTS = {
    "hosted": ("numba-cuda is 0.22.2", "AttributeError"),
    "old-bindings": ("cuda-bindings is 12.9.7", "ImportError"),
    "old-linker": ("nvidia-nvjitlink-cu12 is 12.6.85", "Unsupported .version"),
}
"""What is wrong in each environment, and how that shows if nobody checks beforehand."""
RUN = ["run", "paper-9", "--algorithm", "ga", "--generations", "20", "--json"]


def run_in(environment, *words, **variables):
    python = ROOT / "build" / "environments" / environment / "bin" / "python"
    require(python.exists(), f"the environment {environment}")
    return subprocess.run(
        [python, *words], capture_output=True, text=True, env=os.environ | variables, cwd=ROOT
    )


def with_a_gpu(environment, *words, **variables):
    return run_in(environment, Path(__file__).with_name("pretend_gpu.py"), *words, **variables)


def test_the_packages_that_are_checked_are_those_of_the_extras():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for major, requirements in cuda_packages.REQUIREMENTS.items():
        assert list(requirements) == project["optional-dependencies"][f"cuda{major}"]
    assert cuda_packages.mismatches() == []


@pytest.mark.slow
@pytest.mark.parametrize("environment", FAULTS)
def test_auto_goes_on_with_the_cpu_and_names_the_package(environment):
    done = with_a_gpu(environment, *RUN)
    assert (done.returncode, json.loads(done.stdout)["backend"]) == (0, "cpu")
    assert FAULTS[environment][0] in done.stderr
    assert 'pip install "numba-cuda[cu12]' in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("environment", FAULTS)
def test_a_fault_that_no_check_foresees_does_not_end_the_run(environment, tmp_path):
    done = with_a_gpu(environment, *RUN, "--unchecked", GPU_CVRP_CACHE=str(tmp_path))
    assert (done.returncode, json.loads(done.stdout)["backend"]) == (0, "cpu")
    assert FAULTS[environment][1] in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("environment", FAULTS)
def test_doctor_names_the_package_and_the_command_that_mends_it(environment):
    done = with_a_gpu(environment, "doctor")
    assert done.returncode == 1
    assert FAULTS[environment][0] in done.stdout
    assert "to mend     pip install" in done.stdout
    assert "cpu, rich: identical" in done.stdout


@pytest.mark.slow
def test_the_cuda13_extra_gives_the_references_bits_with_few_spills():
    chosen = "(without_a_race and (ox or rpx or (rich and everything))) or (few_spills and 120)"
    tests = "-m", "pytest", "-q", "tests/backends/test_cuda.py", "-k", chosen
    done = run_in("cuda13", *tests)
    assert (done.returncode, "skipped" in done.stdout) == (0, False), done.stdout[-3000:]

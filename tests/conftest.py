import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The tests keep their compiled kernels in the checkout, and see none of the user's instances.
os.environ["GPU_CVRP_CACHE"] = str(Path(__file__).parents[1] / "build" / "test-cache")
os.environ.pop("GPU_CVRP_DATA", None)
os.environ["XDG_DATA_HOME"] = os.environ["APPDATA"] = os.environ["GPU_CVRP_CACHE"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("GPU_CVRP_FULL_TESTS"):
        pytest.skip(
            "slow, so left to CI: run make test-dependencies, and set GPU_CVRP_FULL_TESTS=1"
        )
    if item.get_closest_marker("gpu"):
        from gpu_cvrp.backends import cuda_device

        if problem := cuda_device.missing_piece():
            pytest.skip(f"needs a CUDA device: {problem}")


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def no_figures(monkeypatch):
    """For a study that is about something else: drawing takes most of a small one's time."""
    monkeypatch.setattr("gpu_cvrp.study.report.all_figures", lambda findings: ())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process, unless they name a group of their own."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))

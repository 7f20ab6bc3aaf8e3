"""A GPU on the host, for the tests of the CUDA back end."""

import importlib.util
import os
import shutil
from dataclasses import replace

import pytest
from warps.launch import RTX_4090
from warps.stand_in import EmulatedGpu

needs_compiler = pytest.mark.skipif(
    not (importlib.util.find_spec("numba_cuda") and shutil.which("g++"))
    and not os.environ.get("CI"),
    reason="needs g++ and the cuda12 extra, which exists for Linux and Windows only",
)
# These tests share their compiled kernels, so one process runs them all.
on_the_emulator = [needs_compiler, pytest.mark.xdist_group("cuda")]

SMALL_GPU = replace(RTX_4090, name="a small GPU", architecture=80, multiprocessors=1)


def emulated(races=False, **facts):
    return EmulatedGpu(replace(SMALL_GPU, **facts), races).installed()

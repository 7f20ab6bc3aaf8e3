"""Runs CUDA kernels' real PTX on the host, finds their races, and models their time on a GPU.

It needs numba-cuda and g++, and no device. docs/gpu.md says how far to trust it.
"""

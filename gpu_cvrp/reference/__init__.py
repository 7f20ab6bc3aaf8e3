"""Both algorithms again in plain NumPy, written to read like the paper.

The tests compare the kernels against this package. It takes from the kernels only the layout of the
arrays, and the hybrid's improvement step.
"""

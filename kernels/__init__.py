"""Code that is compiled for both the CPU and CUDA. It imports nothing else of the project.

Rules that keep the back ends identical: decide on integers only, widen every load from a narrow
array with `wide`, and never allocate. Node 0 is the depot and customers are 1 to n.
"""

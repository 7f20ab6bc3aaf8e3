"""What a crossover of your own may call. See docs/extending.md."""

from .kernels.problem import distance
from .kernels.streams import random_below

__all__ = ["distance", "random_below"]

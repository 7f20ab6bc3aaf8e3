"""What a crossover of your own may call. See docs/extending.md."""

from .kernels.common.problem import distance
from .kernels.common.streams import random_below

__all__ = ["distance", "random_below"]

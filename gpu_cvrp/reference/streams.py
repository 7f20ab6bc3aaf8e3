"""The random streams, in Python's own whole numbers."""

from typing import Any

import numpy as np

from ..kernels.streams import FOUNDING, GROUPING, IMPROVING, MATING, MUTATING

__all__ = ["FOUNDING", "GROUPING", "IMPROVING", "MATING", "MUTATING", "Stream"]

GOLDEN = 0x9E3779B97F4A7C15
WORD = 2**64


def scramble(word: int) -> int:
    """SplitMix64's output function."""
    word %= WORD
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % WORD
    word = (word ^ word >> 27) * 0x94D049BB133111EB % WORD
    return word ^ word >> 31


class Stream:
    def __init__(self, seed: int, generation: int, slot: int, purpose: int) -> None:
        key = 0
        for part in (seed, generation, 8 * slot + purpose):
            key = scramble(key + int(part) + GOLDEN)
        self.state: Any = np.array([key], np.uint64)
        """In the form that a user's crossover and the improvement step draw from."""

    def word(self) -> int:
        self.state[0] = counter = (int(self.state[0]) + GOLDEN) % WORD
        return scramble(counter)

    def below(self, bound: int) -> int:
        return (self.word() >> 32) * int(bound) >> 32

    def happens(self, chance: int) -> bool:
        """The chance is out of 2**32."""
        return self.word() >> 32 < chance

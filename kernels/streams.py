"""Counter-based random numbers: SplitMix64, keyed on (the run's seed, generation, slot, purpose).

A stream is a view of one uint64 that belongs to the calling thread.
"""

import numpy as np

from .device import Array, device_function, inline_function, wide

STRIDE = np.uint64(0x9E3779B97F4A7C15)
CERTAIN = 1 << 32
"""Probabilities are whole numbers out of this."""

FOUNDING, MATING, MUTATING, IMPROVING, GROUPING = range(5)


@inline_function
def _mix(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@device_function
def open_stream(rng: Array, seed: int, generation: int, slot: int, purpose: int) -> None:
    key = _mix(np.uint64(seed) + STRIDE)
    key = _mix(key + np.uint64(generation) + STRIDE)
    rng[0] = _mix(key + np.uint64(slot * 8 + purpose) + STRIDE)


@inline_function
def _draw(rng: Array) -> np.uint64:
    counter = rng[0] + STRIDE
    rng[0] = counter
    return _mix(counter)


@inline_function
def random_below(rng: Array, bound: int) -> int:
    """A whole number from 0 to `bound` - 1, for a bound of at most 2**32."""
    return wide(((_draw(rng) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inline_function
def random_below_large(rng: Array, bound: int) -> int:
    return wide(_draw(rng) % np.uint64(bound))


@inline_function
def happens(rng: Array, probability: int) -> bool:
    return wide(_draw(rng) >> np.uint64(32)) < probability

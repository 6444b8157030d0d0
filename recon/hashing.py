"""Random numbers that follow from a seed and some whole numbers, in any order of drawing."""

import numpy as np

from recon.jit import inline_kernel


@inline_kernel
def hashed(seed: np.uint64, number: int) -> np.uint64:
    """Return output `number` of the generator SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = seed + np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline_kernel
def share_of(bits: np.uint64) -> float:
    """Return random bits as a number from 0 to below 1."""
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53

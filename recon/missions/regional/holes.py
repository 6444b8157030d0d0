"""The steps that some slots leave uncovered, and what one more satellite in each slot would fill.

All satellites share one profile, shifted. So a row's cover is a circular convolution, which is
done on bits. What a slot gains is another, which is done on the edges of the holes.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Ints
from recon.jit import inline_kernel, kernel, trailing_zeros
from recon.missions.regional.quota import Quota

# The steps that one integer holds, and the integer that has them all.
_WORD, _ALL = 64, -1


class Slate(NamedTuple):
    """Memory for one quota."""

    # Row n has a bit for each step at which more than n satellites are in view.
    layers: Ints
    # By slot: the second difference of the gains. Two more hold the gain and slope that enter.
    bends: Ints
    gains: Ints


def empty_slate(quota: Quota) -> Slate:
    """Return memory for a quota."""
    layers = np.empty((quota.fold.max(), 2 * (quota.steps // _WORD + 1)), np.int64)
    return Slate(layers, np.zeros(quota.steps + 2, np.int64), np.empty(quota.steps, np.int64))


@inline_kernel
def _ones(bits: int) -> int:
    bits -= bits >> 1 & 0x5555555555555555
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333)
    return ((bits + (bits >> 4) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >> 56 & 0x7F


@inline_kernel
def _mark(layers: Ints, fold: int, first: int, stop: int) -> None:
    """Count one more satellite from one step until another."""
    word, last = np.uint64(first >> 6), np.uint64(stop >> 6)
    mask = _ALL << (first & 63)
    while word <= last:
        mask &= ~(_ALL << (stop & 63)) if word == last else _ALL
        for layer in range(fold - 1, 0, -1):
            layers[layer, word] |= layers[layer - 1, word] & mask
        layers[0, word] |= mask
        word, mask = word + np.uint64(1), _ALL


@kernel
def count_missing(quota: Quota, row: int, slots: Ints, layers: Ints) -> int:
    """Fill in a row's layers, and return how many satellites are missing over all steps."""
    steps, fold, words = quota.steps, quota.fold[row], quota.steps // _WORD + 1
    for layer in range(fold):
        for word in range(words):
            layers[layer, word] = 0
    for run in range(quota.used[row]):
        start, length = quota.runs[row, run, 0], quota.runs[row, run, 1] - quota.runs[row, run, 0]
        for slot in slots:
            first = start + slot - steps * (start + slot >= steps)
            if first + length > steps:
                _mark(layers, fold, 0, first + length - steps)
            if fold == 1:
                _mark(layers, 1, first, min(first + length, steps))
            else:
                _mark(layers, fold, first, min(first + length, steps))
    missing = fold * steps
    for layer in range(fold):
        for word in range(words):
            missing -= _ones(layers[layer, word])
    return missing


@kernel
def add_bends(quota: Quota, row: int, weight: int, slate: Slate) -> None:
    """Add to the gains' second difference, for a row whose layers have just been filled in.

    As a run slides over a hole, their overlap is a trapezoid, with four bends. That costs far
    less than trying each slot.
    """
    steps, covered, bends = quota.steps, slate.layers[quota.fold[row] - 1], slate.bends
    sign, gain, slope = -weight, 0, 0
    for word in range(steps // _WORD + 1):
        short = ~covered[word]
        short &= ~(_ALL << steps % _WORD) if word == steps // _WORD else _ALL
        edges = short ^ (short << 1 | int(sign > 0))
        while edges:
            sign, origin = -sign, word * _WORD + trailing_zeros(edges) + 1
            edges &= edges - 1
            for run in range(quota.used[row]):
                for end in range(2):
                    bend, slot = sign if end else -sign, origin - quota.runs[row, run, end]
                    # The gains have the cycle's period. One that bends early does so again later.
                    early = slot < 0
                    gain, slope = gain - early * bend * slot, slope + early * bend
                    bends[np.uint64(slot + early * steps if slot < steps else steps + 1)] += bend
    bends[steps] += gain
    bends[0] += slope


@kernel
def integrate(slate: Slate, taken: Ints) -> None:
    """Turn the bends into each slot's gain, and wipe them. A slot that is taken gets -1."""
    bends, gains = slate.bends, slate.gains
    slope, gain = 0, bends[len(gains)]
    for slot in range(len(gains)):
        slope += bends[slot]
        gain += slope
        gains[slot] = gain
    for slot in range(len(bends)):
        bends[slot] = 0
    for slot in taken:
        gains[slot] = -1

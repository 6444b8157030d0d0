"""The time steps that occupied slots leave uncovered, and the coverage that each slot would add.

All satellites share one access profile, shifted in time. So a row's coverage is a circular
convolution, which is computed on bit masks. A slot's *gain*, the uncovered steps that one more
satellite there would cover, is another, which is computed from the edges of the coverage gaps.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Ints
from recon.jit import inline_kernel, kernel, trailing_zeros
from recon.missions.regional.coverage_requirement import CoverageRequirement

# The steps in one integer's bit mask, and the mask with all bits set.
_WORD, _ALL = 64, -1


class GainWorkspace(NamedTuple):
    """Scratch arrays for computing the gains under one requirement."""

    # Row n has a bit for each step at which more than n satellites are in view.
    covered_bits: Ints
    # By slot: the second difference of the gains. Of two more entries, the first holds the gain
    # from which the integration starts, and the second absorbs terms beyond the cycle's end.
    second_differences: Ints
    gains: Ints


def new_workspace(requirement: CoverageRequirement) -> GainWorkspace:
    """Allocate a workspace of the size that a requirement needs."""
    steps = requirement.steps
    covered_bits = np.empty((requirement.fold.max(), 2 * (steps // _WORD + 1)), np.int64)
    return GainWorkspace(covered_bits, np.zeros(steps + 2, np.int64), np.empty(steps, np.int64))


@inline_kernel
def _count_set_bits(bits: int) -> int:
    bits -= bits >> 1 & 0x5555555555555555
    bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333)
    return ((bits + (bits >> 4) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101) >> 56 & 0x7F


@inline_kernel
def _mark_in_view(covered_bits: Ints, fold: int, first: int, stop: int) -> None:
    """Count one more satellite in view at the steps from `first` to `stop` - 1."""
    word, last = np.uint64(first >> 6), np.uint64(stop >> 6)
    mask = _ALL << (first & 63)
    while word <= last:
        mask &= ~(_ALL << (stop & 63)) if word == last else _ALL
        for level in range(fold - 1, 0, -1):
            covered_bits[level, word] |= covered_bits[level - 1, word] & mask
        covered_bits[0, word] |= mask
        word, mask = word + np.uint64(1), _ALL


@kernel
def count_missing(
    requirement: CoverageRequirement, row: int, slots: Ints, covered_bits: Ints
) -> int:
    """Fill `covered_bits` for one row, and return the satellites missing, summed over the steps."""
    steps, fold, words = requirement.steps, requirement.fold[row], requirement.steps // _WORD + 1
    for level in range(fold):
        for word in range(words):
            covered_bits[level, word] = 0
    for interval in range(requirement.interval_counts[row]):
        start = requirement.intervals[row, interval, 0]
        length = requirement.intervals[row, interval, 1] - start
        for slot in slots:
            first = start + slot - steps * (start + slot >= steps)
            if first + length > steps:
                _mark_in_view(covered_bits, fold, 0, first + length - steps)
            if fold == 1:
                _mark_in_view(covered_bits, 1, first, min(first + length, steps))
            else:
                _mark_in_view(covered_bits, fold, first, min(first + length, steps))
    missing = fold * steps
    for level in range(fold):
        for word in range(words):
            missing -= _count_set_bits(covered_bits[level, word])
    return missing


@kernel
def add_gain_differences(
    requirement: CoverageRequirement, row: int, weight: int, workspace: GainWorkspace
) -> None:
    """Add one row's part to the gains' second difference. Call `count_missing` for it first.

    As an access interval slides over a coverage gap, their overlap is a trapezoid, whose second
    difference is zero but at its four corners. That costs far less than trying each slot.
    """
    steps, differences = requirement.steps, workspace.second_differences
    covered = workspace.covered_bits[requirement.fold[row] - 1]
    sign, gain, slope = -weight, 0, 0
    for word in range(steps // _WORD + 1):
        uncovered = ~covered[word]
        uncovered &= ~(_ALL << steps % _WORD) if word == steps // _WORD else _ALL
        edges = uncovered ^ (uncovered << 1 | int(sign > 0))
        while edges:
            sign, origin = -sign, word * _WORD + trailing_zeros(edges) + 1
            edges &= edges - 1
            for interval in range(requirement.interval_counts[row]):
                for end in range(2):
                    corner = sign if end else -sign
                    slot = origin - requirement.intervals[row, interval, end]
                    # The gains are periodic, so a corner before slot 0 recurs a cycle later.
                    wraps = slot < 0
                    gain, slope = gain - wraps * corner * slot, slope + wraps * corner
                    entry = np.uint64(slot + wraps * steps if slot < steps else steps + 1)
                    differences[entry] += corner
    differences[steps] += gain
    differences[0] += slope


@kernel
def integrate_gains(workspace: GainWorkspace, taken: Ints) -> None:
    """Sum the second differences into each slot's gain, and zero them. Taken slots get -1."""
    differences, gains = workspace.second_differences, workspace.gains
    slope, gain = 0, differences[len(gains)]
    for slot in range(len(gains)):
        slope += differences[slot]
        gain += slope
        gains[slot] = gain
    for slot in range(len(differences)):
        differences[slot] = 0
    for slot in taken:
        gains[slot] = -1

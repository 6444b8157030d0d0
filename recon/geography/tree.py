"""The binary tree of spherical caps that groups neighbouring points.

A cap is halved at the middle of the longest side of the box around its points. Halving by count
would leave far places, such as a country and its station, in one cap for many levels.
`sites` stops at leaves of many points, and `caps` goes on to single ones.
"""

from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints


class Level(NamedTuple):
    """The caps at one depth. The next level holds the two halves of each that is no leaf."""

    # The numbers of the points, cap by cap, and how many each cap has.
    points: Ints
    sizes: Ints
    centres: Floats
    radius_rad: Floats
    leaf: Bools


def levels_of(
    vectors: Floats, own_radius_rad: Floats, leaf_points: int = 1, leaf_side: float = np.inf
) -> list[Level]:
    """Return the caps around unit vectors that have radii of their own, from the root down.

    A leaf has at most `leaf_points`, in a box whose sides are shorter than `leaf_side`.
    """
    levels, points, sizes = [], np.arange(len(vectors)), np.array([len(vectors)])
    while len(points):
        own, firsts = vectors.take(points, axis=0), sizes.cumsum() - sizes
        low, high = np.minimum.reduceat(own, firsts), np.maximum.reduceat(own, firsts)
        centres = _unit(low + high)
        reach_rad = _angle_rad(own, centres.repeat(sizes, axis=0)) + own_radius_rad[points]
        leaf = (sizes <= leaf_points) & ((high - low).max(axis=1) < leaf_side)
        levels.append(Level(points, sizes, centres, np.maximum.reduceat(reach_rad, firsts), leaf))

        cap, rank = np.arange(len(sizes)).repeat(sizes), np.arange(len(points))
        axis = (high - low).argmax(axis=1)[cap]
        upper = own[rank, axis] >= (low + high)[cap, axis] / 2
        # Points that coincide can only be halved by count.
        if (alike := np.logical_and.reduceat(upper, firsts) & ~leaf).any():
            upper &= ~alike[cap] | (rank >= (firsts + sizes // 2)[cap])
        going_on = ~leaf[cap]
        half = (2 * cap + upper)[going_on]
        points, sizes = points[going_on][half.argsort(stable=True)], np.bincount(half)
        sizes = sizes[sizes > 0]
    return levels


def _unit(vectors: Floats) -> Floats:
    """Normalize vectors. A zero one, from points all around the globe, gets any direction."""
    vectors = np.where(vectors.any(axis=1, keepdims=True), vectors, 1.0)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _angle_rad(one: Floats, other: Floats) -> Floats:
    """Return angles between unit vectors, from the chord, which stays precise at small angles."""
    apart = one - other
    return 2 * np.arcsin(np.minimum(np.sqrt(np.einsum("ij,ij->i", apart, apart)) / 2, 1))

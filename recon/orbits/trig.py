"""Sine and cosine as polynomials: a loop that calls the C library's cannot be vectorized."""

import math

import numpy as np

from recon.jit import inline_kernel
from recon.orbits.bodies import TURN_RAD

# Taylor coefficients in the squared angle, highest power first.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1))


@inline_kernel
def fraction(turns: float) -> float:
    """Return `turns % 1`, several times faster."""
    return turns - np.floor(turns)


@inline_kernel
def sin_cos(angle_rad: float) -> tuple[float, float]:
    """Return sine and cosine to about 1e-12, by the half angle, whose series converge fast."""
    half_rad = 0.5 * (angle_rad - TURN_RAD * np.rint(angle_rad * (1 / TURN_RAD)))
    squared = half_rad * half_rad
    sine, cosine = 0.0, 0.0
    for term in range(len(_SINE)):
        sine = sine * squared + _SINE[term]
        cosine = cosine * squared + _COSINE[term]
    sine *= half_rad
    return 2 * sine * cosine, cosine * cosine - sine * sine

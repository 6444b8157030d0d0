"""A body's shape: the WGS 84 ellipsoid for the Earth, and a sphere for others."""

import numpy as np

from recon.arrays import Floats
from recon.orbits.bodies import EARTH, Body

WGS84_FLATTENING = 1 / 298.257223563


def flattening_of(body: Body) -> float:
    """Return the flattening: 1 − polar radius / equatorial radius."""
    return WGS84_FLATTENING if body == EARTH else 0.0


def surface_km(body: Body, up: Floats) -> Floats:
    """Return the surface points whose unit normals are `up`, with x, y and z on the last axis."""
    squash = np.array([1.0, 1.0, (1 - flattening_of(body)) ** 2])
    return body.radius_km * up * squash / np.sqrt((up * up * squash).sum(axis=-1, keepdims=True))

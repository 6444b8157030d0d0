"""Where events happen (Legge section 4.2.1)."""

import functools
from collections.abc import Callable
from importlib import resources

import numpy as np

from recon.arrays import Floats

# Draws so many events, and returns their latitudes and longitudes in degrees.
Locations = Callable[[np.random.Generator, int], tuple[Floats, Floats]]


def legge2014(rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
    """Resample the 57 printed draws from the thesis's disaster-loss map."""
    latitude_deg, longitude_deg = rng.choice(_printed_events_deg(), count).T
    return latitude_deg, longitude_deg


def uniform(
    rng: np.random.Generator, count: int, *, south_deg: float, north_deg: float
) -> tuple[Floats, Floats]:
    """Draw uniformly by area between two latitudes."""
    low, high = np.sin(np.radians([south_deg, north_deg]))
    return np.degrees(np.arcsin(rng.uniform(low, high, count))), rng.uniform(-180, 180, count)


@functools.cache
def _printed_events_deg() -> Floats:
    with resources.files("recon").joinpath("data/legge2014-events.csv").open() as file:
        return np.loadtxt(file, delimiter=",")

"""Satellite trajectories as short cubic arcs, for kernels that cannot call SGP4."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.geography.ellipsoid import flattening_of
from recon.jit import inline_kernel
from recon.orbits.bodies import TURN_RAD, Body
from recon.orbits.element_sets import UnusableOrbit
from recon.orbits.ephemerides import Ephemeris
from recon.orbits.sun import sun_direction

# A cubic that matches the position and velocity at both ends of an arc of this length is within 20
# m of a low orbit.
ARC_RAD = TURN_RAD / 36
# Allows for motion within an arc that its two ends do not show.
_MARGIN_RAD = 0.002

Vector = tuple[float, float, float]

_KNOT = np.dtype(
    [("time_s", float), ("at_km", float, 3), ("velocity_km_s", float, 3), ("sun", float, 3)]
)
ARC = np.dtype(
    [
        ("start", _KNOT),
        ("end", _KNOT),
        ("half_swath_km", float),
        ("counts_whole_pass", bool),
        # Whether this is its satellite's first arc.
        ("is_first", bool),
    ],
    align=True,
)


class SatelliteSensor(NamedTuple):
    """A satellite's trajectory, with its sensor's swath."""

    name: str
    ephemeris: Ephemeris
    # When it is in orbit, within the time of interest.
    span_s: tuple[float, float]
    swath_km: float = math.inf
    # Whether the whole of a pass counts, and not only its peak.
    counts_whole_pass: bool = False
    norad_id: int | None = None

    @property
    def steps(self) -> int:
        """The number of its arcs."""
        return math.ceil(
            (self.span_s[1] - self.span_s[0]) * self.ephemeris.max_rate_rad_s / ARC_RAD
        )

    def sampled_radii_km(self) -> Floats:
        """Return its distance from the body's centre at 16 times of its first revolution."""
        start_s, end_s = self.span_s
        times_s = np.linspace(start_s, min(start_s + self.ephemeris.period_s, end_s), 16)
        return np.linalg.norm(self.ephemeris.positions_km(times_s), axis=1)

    def knots_s(self, from_s: float, to_s: float) -> Floats:
        """Return the times at which the arcs that overlap an interval begin and end."""
        start_s, end_s = self.span_s
        step_s = (end_s - start_s) / self.steps
        first = min(max(math.floor((from_s - start_s) / step_s - 1e-6), 0), self.steps)
        last = min(max(math.ceil((to_s - start_s) / step_s + 1e-6), 0), self.steps)
        numbers = np.arange(first, last + 1)
        return np.where(numbers == self.steps, end_s, start_s + step_s * numbers)


class Arcs(NamedTuple):
    """Arcs sorted by start time, with bounds on the ground from which each can be seen.

    That ground lies within a spherical cap around the arc's middle, and within a band along the
    great circle through its ends.
    """

    # The interval that was asked for. The first and last arcs reach a little beyond it.
    from_s: float
    to_s: float
    rows: Records
    # Unit vectors, indexed by axis and arc: the cap's centre, and the great circle's pole.
    middle: Floats
    pole: Floats
    cos_cap: Floats
    sin_cap: Floats
    sin_band: Floats


def arcs_of(
    sensors: Sequence[SatelliteSensor],
    body: Body,
    min_elevation_rad: float,
    from_s: float,
    to_s: float,
) -> Arcs:
    """Return the arcs of all satellites that overlap the interval from `from_s` to `to_s`."""
    rows = np.concatenate(
        [_arcs_of_satellite(one, one.knots_s(from_s, to_s)) for one in sensors], dtype=ARC
    )
    rows = rows[np.argsort(rows["start"]["time_s"], kind="stable")]
    for end in (rows["start"], rows["end"]):
        end["sun"] = sun_direction(end["time_s"])
    return Arcs(from_s, to_s, rows, *_bounds(rows, body, min_elevation_rad))


def _arcs_of_satellite(sensor: SatelliteSensor, knots_s: Floats) -> Records:
    knots, arcs = np.zeros(len(knots_s), _KNOT), np.zeros(len(knots_s) - 1, ARC)
    knots["time_s"] = knots_s
    try:
        knots["at_km"], knots["velocity_km_s"] = sensor.ephemeris.states(knots_s)
    except UnusableOrbit as error:
        raise UnusableOrbit(f"{sensor.name}: {error}") from None
    arcs["start"], arcs["end"] = knots[:-1], knots[1:]
    arcs["half_swath_km"], arcs["counts_whole_pass"] = sensor.swath_km / 2, sensor.counts_whole_pass
    arcs["is_first"] = knots_s[:-1] == sensor.span_s[0]
    return arcs


def max_central_angle_rad(
    body: Body, radius_km: Floats, min_elevation_rad: float, half_swath_km: Floats | float
) -> Floats:
    """Return an upper bound on the angle from a satellite to the vertical of any place it sees."""
    flattening = flattening_of(body)
    ground_km = body.radius_km * (1 - flattening)
    # On an ellipsoid, the vertical differs from the geocentric direction by up to the flattening.
    lowest_rad = min_elevation_rad - flattening
    seen_rad = np.arccos(np.minimum(ground_km / radius_km * math.cos(lowest_rad), 1)) - lowest_rad
    return np.minimum(seen_rad, half_swath_km / ground_km) + flattening + _MARGIN_RAD


def _bounds(rows: Records, body: Body, min_elevation_rad: float) -> tuple[Floats, ...]:
    """Return the cap and the band of each arc, as the last five fields of `Arcs`.

    A cubic lies within the convex hull of its four Bézier points, so it is enough to bound those.
    """
    start, end = rows["start"], rows["end"]
    third_s = (end["time_s"] - start["time_s"])[:, None] / 3
    first_km, last_km = start["at_km"], end["at_km"]
    inner_km = first_km + third_s * start["velocity_km_s"], last_km - third_s * end["velocity_km_s"]
    hull_km = np.array([first_km, *inner_km, last_km])
    radii_km = np.linalg.norm(hull_km, axis=-1)
    hull = hull_km / radii_km[..., None]
    # The small term defines a pole for a geostationary satellite, whose arc has no length.
    middle, pole = _unit(hull[0] + hull[3]), _unit(np.cross(hull[0], hull[3]) + 1e-12)
    seen_rad = max_central_angle_rad(
        body, radii_km.max(axis=0), min_elevation_rad, rows["half_swath_km"]
    )
    along_rad = np.arccos(np.einsum("pak,ak->pa", hull, middle).min(axis=0).clip(-1, 1))
    across_rad = np.arcsin(abs(np.einsum("pak,ak->pa", hull, pole)).max(axis=0).clip(0, 1))
    cap_rad, band_rad = seen_rad + along_rad, np.minimum(seen_rad + across_rad, math.pi / 2)
    return middle.T.copy(), pole.T.copy(), np.cos(cap_rad), np.sin(cap_rad), np.sin(band_rad)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@inline_kernel
def dot(first: Vector, second: Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@inline_kernel
def _weighted_sum(arc: Record, start: float, leaving: float, end: float, arriving: float) -> Vector:
    """Return a weighted sum of the positions and the velocities at an arc's ends."""
    p, u = arc.start.at_km, arc.start.velocity_km_s
    q, v = arc.end.at_km, arc.end.velocity_km_s
    return (
        start * p[0] + leaving * u[0] + end * q[0] + arriving * v[0],
        start * p[1] + leaving * u[1] + end * q[1] + arriving * v[1],
        start * p[2] + leaving * u[2] + end * q[2] + arriving * v[2],
    )


@inline_kernel
def state_at(arc: Record, fraction: float) -> tuple[Vector, Vector]:
    """Return the position and velocity at a fraction of an arc, by cubic Hermite interpolation.

    At 0 and 1 they are exactly those of its ends, so consecutive arcs agree where they join.
    """
    span_s, rest = arc.end.time_s - arc.start.time_s, 1 - fraction
    arrived, both = fraction * fraction * (3 - 2 * fraction), fraction * rest
    at_km = _weighted_sum(
        arc, 1 - arrived, span_s * both * rest, arrived, -span_s * both * fraction
    )
    rate = 6 * both / span_s
    return at_km, _weighted_sum(
        arc, -rate, rest * (1 - 3 * fraction), rate, fraction * (3 * fraction - 2)
    )


@inline_kernel
def time_at(arc: Record, fraction: float) -> float:
    """Return the time at a fraction of an arc."""
    return arc.start.time_s * (1 - fraction) + arc.end.time_s * fraction


@inline_kernel
def sun_at(arc: Record, fraction: float) -> Vector:
    """Return the Sun's direction at a fraction of an arc. It is only nearly a unit vector."""
    a, b, rest = arc.start.sun, arc.end.sun, 1 - fraction
    return (
        rest * a[0] + fraction * b[0],
        rest * a[1] + fraction * b[1],
        rest * a[2] + fraction * b[2],
    )

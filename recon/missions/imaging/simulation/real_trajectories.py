"""Real satellites on their real dates, as a replay flies them.

Near the epoch of an element set, a satellite follows SGP4: each day is one circular orbit with
SGP4's mean place and rates at its middle. At other times it holds one orbit, and its place along
that orbit, its phase, is not the real one.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.manoeuvres.trajectories import SEGMENT
from recon.orbits.bodies import DAY_S, EARTH, TURN_RAD
from recon.orbits.element_sets import (
    ElementSet,
    UnusableOrbit,
    circular_state_of,
    propagation_limit_s,
)
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell

# After this long, whether a low satellite makes up its drag shifts its passes by some minutes.
REAL_PHASE_DAYS = 14
# Under a large drag term, SGP4's speed and height become inconsistent well before it reports a
# failure. It is trusted until a circular orbit with that speed is this far from that height.
_MAX_HEIGHT_ERROR_KM = 50.0
_RESOLUTION_S = 60


class Interval(NamedTuple):
    """A time in which one element set is the nearest, and whether SGP4 is followed in it."""

    elements: ElementSet
    start_s: float
    end_s: float
    is_real: bool

    def spans_without_real_phase(self, age_s: float) -> list[tuple[float, float]]:
        """Return the spans in which the phase is not real, or the epoch is over `age_s` away.

        A span may be empty.
        """
        if not self.is_real:
            return [(self.start_s, self.end_s)]
        epoch_s = self.elements.epoch_s
        return [(self.start_s, epoch_s - age_s), (epoch_s + age_s, self.end_s)]


def intervals_of(history: Sequence[ElementSet]) -> list[Interval]:
    """Divide all time among a satellite's element sets, which are in order of their epochs."""
    handovers_s = [(one.epoch_s + two.epoch_s) / 2 for one, two in itertools.pairwise(history)]
    bounds_s, reach_s = [-math.inf, *handovers_s, math.inf], REAL_PHASE_DAYS * DAY_S
    intervals = []
    for elements, (start_s, end_s) in zip(history, itertools.pairwise(bounds_s), strict=True):
        first_s = _real_until_s(elements, max(start_s, elements.epoch_s - reach_s))
        last_s = _real_until_s(elements, min(end_s, elements.epoch_s + reach_s))
        intervals += [
            Interval(elements, start_s, first_s, False),
            Interval(elements, first_s, last_s, True),
            Interval(elements, last_s, end_s, False),
        ]
    return [interval for interval in intervals if interval.start_s < interval.end_s]


def _real_until_s(elements: ElementSet, utc_s: float) -> float:
    """Return the time nearest to `utc_s`, going from the epoch, up to which SGP4 is usable."""
    # A reported decay ends the service. It does not make the orbit before it less real.
    good_s, bad_s = (
        elements.epoch_s,
        propagation_limit_s(elements._replace(decayed_s=math.inf), utc_s),
    )
    if fits_circular_orbit(elements, bad_s):
        return bad_s
    while abs(bad_s - good_s) > _RESOLUTION_S:
        middle_s = (good_s + bad_s) / 2
        good_s, bad_s = (
            (middle_s, bad_s) if fits_circular_orbit(elements, middle_s) else (good_s, middle_s)
        )
    return good_s


def fits_circular_orbit(elements: ElementSet, utc_s: float) -> bool:
    """Return whether a circular orbit has both SGP4's rates and its height at a time."""
    try:
        radius_km = circular_state_of(elements, utc_s).orbit.radius_km
    except UnusableOrbit:
        return False
    model = elements.model()
    model.sgp4_tsince((utc_s - elements.epoch_s) / 60)
    return abs(radius_km - model.am * model.radiusearthkm) <= _MAX_HEIGHT_ERROR_KM


class Trajectory(NamedTuple):
    """One satellite's SEGMENT rows, and which of them have its real phase."""

    segments: Records
    is_real: list[bool]

    def with_phase(self, anomaly_rad: float) -> "Trajectory":
        """Return the same with another phase wherever the real one is unknown."""
        segments = self.segments.copy()
        segments["anomaly_rad"][np.logical_not(self.is_real)] = anomaly_rad
        return self._replace(segments=segments)


def trajectory_of(
    intervals: Sequence[Interval], held: Shell, held_elements: ElementSet, zero_s: float
) -> Trajectory:
    """Return a satellite's orbits, with times counted from the date `zero_s`.

    `held` is the orbit that it holds far from the epoch of `held_elements`. Far from another
    set's epoch, it holds the orbit of that epoch.
    """
    pieces = [piece for interval in intervals for piece in _by_day(interval)]
    rows = []
    for elements, start_s, end_s, is_real in pieces:
        shell = held
        if is_real or elements != held_elements:
            on_s = (start_s + end_s) / 2 if is_real else elements.epoch_s
            circle = circular_state_of(elements, on_s)
            # The simulator gives a satellite one inclination for life.
            orbit = circular_orbit(EARTH, circle.orbit.radius_km, held.inclination_rad)
            shell = circle._replace(orbit=orbit).shell(on_s - zero_s)
        orbit = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad)
        angles_rad = shell.raan_rad[0], shell.anomaly_rad[0]
        rows.append(
            (
                start_s - zero_s,
                end_s - zero_s,
                *orbit,
                *angles_rad,
                True,
                math.cos(orbit.inclination_rad),
            )
        )
    segments = np.array(rows, SEGMENT)
    _join(segments)
    kept = segments["start_s"] < segments["end_s"]
    return Trajectory(segments[kept], [piece.is_real for piece in itertools.compress(pieces, kept)])


def _by_day(interval: Interval) -> Iterator[Interval]:
    """Cut an interval in which SGP4 is followed into equal pieces of at most a day."""
    if not interval.is_real:
        yield interval
        return
    count = math.ceil((interval.end_s - interval.start_s) / DAY_S)
    bounds_s = np.linspace(interval.start_s, interval.end_s, count + 1).tolist()
    for start_s, end_s in itertools.pairwise(bounds_s):
        yield interval._replace(start_s=start_s, end_s=end_s)


def _join(segments: Records) -> None:
    """Let each segment begin at the place along the orbit where the one before it ends.

    Two element sets can put a satellite minutes apart. Changing from one to the other at a single
    instant would lose a pass in those minutes, or count it twice.
    """
    before, after = segments[:-1], segments[1:]
    change_s, rate_rad_s = before["end_s"].copy(), after["anomaly_rate_rad_s"]
    ahead_rad = after["anomaly_rad"] - before["anomaly_rad"]
    ahead_rad += (rate_rad_s - before["anomaly_rate_rad_s"]) * change_s
    ahead_s = ((ahead_rad + math.pi) % TURN_RAD - math.pi) / rate_rad_s
    before["end_s"], after["start_s"] = change_s + ahead_s / 2, change_s - ahead_s / 2

"""Circular Flower constellations, and the fewest satellites that leave no gap (Lee 2.3).

A flower's satellites follow each other at equal times along one ground track, which repeats after a
*cycle* of one nodal day. So the access windows of its first satellite, Lee's *seed satellite*, give
those of any number of them. Times are exact, with each cycle scaled to one sidereal day.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.geography.caps import NO_CAP
from recon.jit import kernel
from recon.orbits.bodies import EARTH, TURN_RAD
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, Track, repeating_track
from recon.visibility.sight import RESOLUTION_S, ShellMotion, next_rise_or_set_s, rise_set_geometry
from recon.visibility.viewing import footprint_rad

CYCLE_S = TURN_RAD / EARTH.rotation_rad_s
MAX_ORBITS = 15
# The angle to a site is a trigonometric polynomial of degree orbits + 1 in the cycle, which
# bounds the passes. The cycle's ends may cut one of them in two.
_MAX_WINDOWS = MAX_ORBITS + 2

_FLOWER = np.dtype(
    [
        ("orbits", float),
        ("inclination_rad", float),
        ("footprint_rad", float),
        ("node_rad", float),
        ("anomaly_rad", float),
        ("satellites", np.int64),
        # Flowers of one sync group have the same repeat period, so they can fill each other's gaps.
        ("sync_group", np.int64),
        # The longest gap allowed. It is met if windows that are extended by it leave no gap.
        ("gap_s", float),
    ]
)


class Flower(NamedTuple):
    """A seed satellite's orbit, with its node as a longitude at the start of a cycle."""

    orbits: int
    inclination_deg: float
    node_longitude_deg: float
    anomaly_deg: float
    satellites: int = 0

    @property
    def radius_km(self) -> float:
        """The radius at which the ground track repeats (Lee eq. 5).

        There, orbits = anomaly rate / (the Earth's rotation − node rate).
        """
        return _radius_km(self.orbits, self.inclination_deg)

    def track(self) -> Track:
        """Return the ground track, from where the seed last crossed the equator."""
        # The Earth has turned since then.
        crossing_rad = math.radians(self.node_longitude_deg + self.anomaly_deg / self.orbits)
        inclination_rad = math.radians(self.inclination_deg)
        return repeating_track(Cycle(self.orbits, 1), inclination_rad, crossing_rad)

    def shell(self) -> Shell:
        """Return all satellites (Lee eq. 3).

        They share a track because orbits × node + anomaly is the same for all, modulo 2π.
        """
        lags_deg = np.linspace(0, 360 * self.orbits, self.satellites, endpoint=False)
        return self.track().followers(lags_deg - self.anomaly_deg)


@functools.lru_cache(20_000)
def _radius_km(orbits: int, inclination_deg: float) -> float:
    return Cycle(orbits, 1).radius_km(math.radians(inclination_deg))


@functools.lru_cache(20_000)
def _footprint_rad(radius_km: float, min_elevation_deg: float) -> float:
    # Cached, as passing a `Body` to compiled code often takes longer than a search for a count.
    return footprint_rad(EARTH, radius_km, math.radians(min_elevation_deg), math.pi / 2)


def sync_groups_of(flowers: Sequence[Flower], in_step: bool) -> list[int]:
    """Return each flower's sync group: the index of the first flower with the same repeat period.

    With `in_step`, all flowers are taken to have the same period.
    """
    orbits = [(flower.orbits, flower.inclination_deg) for flower in flowers]
    return [0 if in_step else orbits.index(orbit) for orbit in orbits]


def fewest_satellites(
    flowers: Sequence[Flower],
    caps: Records,
    min_elevation_deg: float,
    in_step: bool,
    most: int,
    gap_s: float = 0.0,
) -> int | None:
    """Return the last flower's lowest count, from its own up to `most`, that covers all `caps`.

    None if no count does. Unless they are held `in_step`, flowers of different orbits have cycles
    of different lengths. Their gaps then coincide sooner or later, so each site needs one orbit
    that covers it alone.
    """
    rows = [
        (
            flower.orbits,
            math.radians(flower.inclination_deg),
            _footprint_rad(flower.radius_km, min_elevation_deg),
            math.radians(flower.node_longitude_deg),
            math.radians(flower.anomaly_deg),
            flower.satellites,
            sync_group,
            gap_s,
        )
        for flower, sync_group in zip(flowers, sync_groups_of(flowers, in_step), strict=True)
    ]
    windows_s, window_counts = np.empty((len(rows), _MAX_WINDOWS, 2)), np.empty(len(rows), np.int64)
    count = _raise_count(np.array(rows, _FLOWER), caps, most, windows_s, window_counts)
    return count if count <= most else None


@kernel
def _raise_count(
    flowers: Records, caps: Records, most: int, windows_s: Floats, window_counts: Ints
) -> int:
    """Raise the last flower's count until no site has a gap. Above `most`, give up."""
    last = flowers[-1]
    # Any site gives a first bound.
    _list_all_windows(flowers, caps[-1], windows_s, window_counts)
    while True:
        # The windows of one site rule out most counts at little cost.
        while last.satellites <= most and not _is_covered(flowers, windows_s, window_counts):
            last.satellites += 1
        if last.satellites > most or not _find_uncovered_site(
            flowers, caps, windows_s, window_counts
        ):
            return last.satellites


@kernel
def _find_uncovered_site(
    flowers: Records, caps: Records, windows_s: Floats, window_counts: Ints
) -> bool:
    """Search the tree of caps depth first for a site with a gap, and return whether one has.

    Its access windows are left in `windows_s`.
    """
    cap = 0
    while cap != NO_CAP:
        _list_all_windows(flowers, caps[cap], windows_s, window_counts)
        if _is_covered(flowers, windows_s, window_counts):
            cap = caps[cap].after
        elif caps[cap].first_half != NO_CAP:
            cap = caps[cap].first_half
        else:
            return True
    return False


@kernel
def _list_all_windows(
    flowers: Records, cap: Record, windows_s: Floats, window_counts: Ints
) -> None:
    for k in range(len(flowers)):
        window_counts[k] = _list_windows(flowers[k], cap, windows_s[k])


@kernel
def _list_windows(flower: Record, cap: Record, windows_s: Floats) -> int:
    """Write the seed satellite's windows in which it sees all of a cap, and return their number."""
    reach_rad = flower.footprint_rad - cap.radius_rad
    if reach_rad <= 0:
        return 0
    turn_rate = EARTH.rotation_rad_s
    motion = ShellMotion(flower.inclination_rad, flower.orbits * turn_rate, turn_rate, reach_rad)
    sight, bearing_rad = (
        rise_set_geometry(motion, cap.latitude_rad),
        cap.longitude_rad - flower.node_rad,
    )
    time_s = 0.0
    for count in range(len(windows_s)):
        for edge in range(2):
            time_s = next_rise_or_set_s(
                sight, bearing_rad, flower.anomaly_rad, edge == 0, time_s, CYCLE_S
            )
            windows_s[count, edge] = time_s
        if windows_s[count, 0] == CYCLE_S:
            return count
        windows_s[count, 1] += flower.gap_s
    return len(windows_s)


@kernel
def _is_covered(flowers: Records, windows_s: Floats, window_counts: Ints) -> bool:
    """Return whether any one sync group covers a site without a gap for a whole cycle."""
    for sync_group in range(len(flowers)):
        time_s, before_s = 0.0, -1.0
        while before_s < time_s < CYCLE_S:
            before_s = time_s
            for k in range(len(flowers)):
                if flowers[k].sync_group == sync_group and flowers[k].satellites:
                    spacing_s = CYCLE_S / flowers[k].satellites
                    time_s = covered_until_s(windows_s[k, : window_counts[k]], spacing_s, time_s)
        if time_s >= CYCLE_S:
            return True
    return False


@kernel
def covered_until_s(windows_s: Floats, spacing_s: float, time_s: float) -> float:
    """Advance `time_s` to the end of each window that any satellite of a flower has open then."""
    for window in range(len(windows_s)):
        rise_s, set_s = windows_s[window, 0], windows_s[window, 1]
        # Looking a little ahead joins the two parts of a pass that the cycle's end has cut.
        probe_s = time_s + 2 * RESOLUTION_S
        end_s = set_s + spacing_s * math.floor((probe_s - rise_s) / spacing_s)
        if end_s >= probe_s:
            time_s = end_s
    return time_s

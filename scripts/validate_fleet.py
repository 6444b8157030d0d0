"""Compare Recon with Skyfield, and print the tables of docs/fleet.md.

python scripts/validate_fleet.py FLEET.tle   # passes, and the circular model, for real satellites
python scripts/validate_fleet.py             # exported designs
"""

import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import itrs
from skyfield.iokit import parse_tle_file
from skyfield.nutationlib import iau2000b_radians
from skyfield.timelib import Time

from recon.arrays import Floats
from recon.files.real_fleet import RealFleet
from recon.files.tle import tle_text
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.element_sets import (
    CircularState,
    ElementSet,
    UnusableOrbit,
    circular_state_of,
    element_set_of,
    require_propagatable,
)
from recon.orbits.ephemerides import CircularEphemeris, Sgp4Ephemeris
from recon.orbits.secular import (
    circular_orbit,
    repeat_track_radius_km,
    sun_synchronous_inclination_rad,
)
from recon.orbits.utc import date_of
from recon.visibility.overflights import overflights, site_of

DAYS = (0, 1, 3, 7, 14, 30)
TARGET_DEG, MASK_DEG = (37.2, 37.0), 10.0
EXPORT_EPOCH_S = 1704067200.0  # 2024-01-01
TIMESCALE = load.timescale()


def times_of(utc_s: Floats) -> Time:
    """Return Skyfield's times."""
    days, seconds = np.divmod(utc_s, DAY_S)
    times = TIMESCALE.utc(1970, 1, 1 + days, 0, 0, seconds)
    # Nutation cancels between SGP4's frame and the Earth's, so the quick series will do.
    times._nutation_angles_radians = iau2000b_radians(times)
    return times


def fixed_km(satellite: EarthSatellite, utc_s: Floats) -> Floats:
    """Return Skyfield's positions in the Earth's frame."""
    return satellite.at(times_of(utc_s)).frame_xyz(itrs).km.T


def as_exported(elements: ElementSet) -> EarthSatellite:
    """Return Skyfield's reading of the TLE that Recon writes."""
    name, *lines = tle_text([elements]).splitlines()
    return EarthSatellite(*lines, name, TIMESCALE)


def events_s(
    satellite: EarthSatellite,
    target_deg: tuple[float, float],
    mask_deg: float,
    window_s: tuple[float, float],
) -> list[Floats]:
    """Return Skyfield's rises, culminations and sets."""
    ends = (TIMESCALE.from_datetime(date_of(utc_s)) for utc_s in window_s)
    times, kinds = satellite.find_events(wgs84.latlon(*target_deg), *ends, mask_deg)
    utc_s = np.array([time.utc_datetime().timestamp() for time in times])
    return [utc_s[kinds == kind] for kind in range(3)]


def separation_km(
    circle: CircularState, epoch_s: float, satellite: EarthSatellite, days: float
) -> float:
    """Return the greatest distance in the revolution that starts some days after an epoch."""
    ours = CircularEphemeris(EARTH, circle, epoch_s)
    utc_s = epoch_s + days * DAY_S + np.linspace(0, ours.period_s, 24)
    offsets_km = ours.positions_km(utc_s) - fixed_km(satellite, utc_s)
    return float(np.linalg.norm(offsets_km, axis=1).max())


def node_shift_km(
    circle: CircularState, epoch_s: float, satellite: EarthSatellite, days: float
) -> float:
    """Return how far from the circle's the satellite's ascending crossing is, after some days."""
    ours, rate = CircularEphemeris(EARTH, circle, epoch_s), circle.orbit.anomaly_rate_rad_s
    crossing_s = epoch_s + math.ceil(days * DAY_S / ours.period_s) * ours.period_s
    crossing_s -= circle.anomaly_rad / rate
    near_s = crossing_s + np.linspace(-0.1, 0.1, 41) * ours.period_s
    x_km, y_km, z_km = fixed_km(satellite, near_s).T
    theirs = np.interp(0, z_km, x_km + 1j * y_km)
    our_x_km, our_y_km, _ = ours.positions_km(np.array([crossing_s]))[0]
    return EARTH.radius_km * abs(float(np.angle(theirs / complex(our_x_km, our_y_km))))


def _pass_errors(ours: Sgp4Ephemeris, theirs: EarthSatellite, start_s: float) -> list[Floats]:
    """Return for one day the counts of both, and the differences in rise, set and elevation."""
    window_s = start_s, start_s + DAY_S
    site = site_of(EARTH, *map(math.radians, TARGET_DEG))
    found = overflights(ours, site, math.radians(MASK_DEG), window_s)
    rises_s, peaks_s, sets_s = events_s(theirs, TARGET_DEG, MASK_DEG, window_s)
    count = np.count_nonzero((found.rise_s >= window_s[0]) & (found.rise_s < window_s[1]))
    if not (len(peaks_s) and len(found.rise_s)):
        return [np.array([count]), np.array([len(rises_s)]), np.zeros(0), np.zeros(0)]
    edges_s = [
        abs(np.subtract.outer(their_s, our_s)).min(axis=1)
        for their_s, our_s in ((rises_s, found.rise_s), (sets_s, found.set_s))
    ]
    peaks_deg = (theirs - wgs84.latlon(*TARGET_DEG)).at(times_of(peaks_s)).altaz()[0].degrees
    same = abs(np.subtract.outer(peaks_s, found.closest_s)).argmin(axis=1)
    off_deg = abs(np.degrees(found.peak_rad[same]) - peaks_deg)
    return [np.array([count]), np.array([len(rises_s)]), np.concatenate(edges_s), off_deg]


def _flying(path: Path, days: float) -> Iterator[tuple[ElementSet, EarthSatellite]]:
    """Yield both readings of each set whose satellite still flies some days after its epoch."""
    fleet = RealFleet.read(path)
    assert fleet, f"{path} is not a TLE file"
    with path.open("rb") as file:
        theirs = {one.model.satnum: one for one in parse_tle_file(file, TIMESCALE)}
    for satellite in fleet.satellites:
        other = theirs[satellite.history[0].norad_id]
        elements = satellite.nearest(other.epoch.utc_datetime().timestamp())
        try:
            require_propagatable(elements, elements.epoch_s + (days + 1.5) * DAY_S)
        except UnusableOrbit:
            continue
        yield elements, other


def _spread(values: Sequence[float] | Floats, decimals: int) -> str:
    return f"{np.median(values):.{decimals}f} / {np.max(values):.{decimals}f}"


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def real_satellites(path: Path) -> None:
    """Print the median and the greatest differences by the days from each epoch."""
    _print_row("Days", "Satellites", "Passes", "Skyfield's", "Rise and set, s", "Peak, °")
    for days in DAYS:
        errors = [
            _pass_errors(Sgp4Ephemeris([elements]), theirs, elements.epoch_s + days * DAY_S)
            for elements, theirs in _flying(path, days)
        ]
        ours, theirs, edges_s, peaks_deg = map(np.concatenate, zip(*errors, strict=True))
        spreads = _spread(edges_s, 2), _spread(peaks_deg, 3)
        _print_row(days, len(errors), ours.sum(), theirs.sum(), *spreads)
    _print_row("Days", "Drag made up, km", "Drag left alone, km")
    for days in DAYS:
        held_km, free_km = [], []
        for elements, theirs in _flying(path, days):
            circle, held = (
                circular_state_of(elements, elements.epoch_s),
                elements._replace(bstar=0.0),
            )
            held_km.append(separation_km(circle, elements.epoch_s, as_exported(held), days))
            free_km.append(separation_km(circle, elements.epoch_s, theirs, days))
        _print_row(days, _spread(held_km, 0), _spread(free_km, 0))


def exported_designs() -> None:
    """Print the greatest distance from the design, and the shift of the track after 30 days."""
    low_km = EARTH.radius_km + 500
    orbits = {"500 km, sun-synchronous": (low_km, sun_synchronous_inclination_rad(low_km))}
    orbits |= {f"500 km, {tilt}°": (low_km, math.radians(tilt)) for tilt in (60, 30)}
    for per_day, tilt in (15, 60), (15, 45), (15, 30), (7, 30), (2, 55), (1, 30):
        radius_km = repeat_track_radius_km(EARTH, per_day, math.radians(tilt))
        orbits[f"{per_day}/1, {tilt}°"] = radius_km, math.radians(tilt)
    _print_row("Orbit", *(f"Day {days}" for days in DAYS), "Track on day 30")
    for name, shape in orbits.items():
        circles = [
            CircularState(circular_orbit(EARTH, *shape), k * math.pi / 4, k) for k in range(8)
        ]
        flown = [
            (circle, EXPORT_EPOCH_S, as_exported(element_set_of(circle, EXPORT_EPOCH_S, name, 1)))
            for circle in circles
        ]
        cells = [max(separation_km(*one, days) for one in flown) for days in DAYS]
        shift_km = max(node_shift_km(*one, 30) for one in flown)
        _print_row(name, *(f"{km:.0f}" for km in cells), f"{shift_km:.1f}")


if __name__ == "__main__":
    real_satellites(Path(sys.argv[1])) if sys.argv[1:] else exported_designs()

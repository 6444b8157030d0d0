"""Gaps and shares by Skyfield, for the designs of any mission."""

import io

import numpy as np
from skyfield.api import load, wgs84
from skyfield.framelib import itrs
from skyfield.iokit import parse_tle_file

from recon.files.tables import write_csv
from tests.support import recon_here, set_options

_STEP_S = 2.0


def flown_by_skyfield(folder, job, row, settings, span_s):
    """Export a design, and return its satellites' names and places by SGP4 through some time."""
    with (table := folder / "flown.csv").open("w") as file:
        write_csv([row], file)
    words = job, table, "--format", "tle", "--start", "2027-01-01", *set_options(settings)
    text, clock = recon_here("export", *words).stdout, load.timescale()
    start = clock.utc(2027, 1, 1)
    times = start + np.arange(0, span_s, _STEP_S) / 86400
    # The rigorous nutation is slow, and cancels between SGP4's frame and the Earth's.
    times.gast, times.M = times.gmst, np.broadcast_to(start.M[..., None], (3, 3, len(times)))
    satellites = parse_tle_file(io.BytesIO(text.encode()), clock)
    return {one.name: one.at(times).frame_xyz(itrs).km.T for one in satellites}


def served_by_skyfield(places_km, latitude_deg, longitude_deg, min_elevation_deg):
    """Return each site's covered share on the ellipsoid, and two ends for the longest gap of all.

    A grazing pass can halve a gap. So the ends are for elevation limits 1° lower and 1° higher,
    which is more than the ellipsoid and SGP4 move a satellite in a site's sky.
    """
    shares, gaps_s, places_km = [], [], np.array(list(places_km))
    for north_deg, east_deg in zip(latitude_deg, longitude_deg, strict=True):
        site_km = wgs84.latlon(north_deg, east_deg).itrs_xyz.km
        up = wgs84.latlon(north_deg, east_deg, 1000.0).itrs_xyz.km - site_km
        lines_km = places_km - site_km
        sines = (lines_km @ up / np.linalg.norm(lines_km, axis=-1)).max(axis=0)
        above_deg = np.degrees(np.arcsin(sines.clip(max=1))) - min_elevation_deg
        shares.append((above_deg >= 0).mean())
        seen = (np.flatnonzero(np.tile(above_deg >= limit_deg, 2)) for limit_deg in (-1, 1))
        gaps_s.append([_STEP_S * (np.diff(steps).max() - 1) for steps in seen])
    return np.array(shares), np.max(gaps_s, axis=0)

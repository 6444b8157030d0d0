"""All passes of one Walker pattern over one site, by Recon and by other libraries.

The others fly SGP4 over the WGS-84 ellipsoid, so a few grazing passes may differ.
Each function sets its library up, and returns the call to be timed, which counts the passes.
"""

import math
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import numpy as np
from sgp4.api import WGS84, Satrec
from sgp4.exporter import export_tle
from skyfield.api import EarthSatellite, load, wgs84

from recon.arrays import Floats
from recon.jit import kernel
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.patterns import walker
from recon.orbits.secular import circular_orbit
from recon.visibility.passes import Passes, confirm_passes, empty_passes, propose_passes
from recon.visibility.spans import Span
from recon.visibility.view_geometry import view_geometry
from recon.visibility.viewing import footprint_rad

RADIUS_KM, INCLINATION_RAD, MASK_DEG = EARTH.radius_km + 500, math.radians(58), 60.0
LATITUDE_DEG, LONGITUDE_DEG, DAYS = 30.0, 110.0, 14
START = datetime(2024, 3, 20, tzinfo=UTC)
END = START + timedelta(days=DAYS)
CLOCK = load.timescale()


def element_sets() -> list[Satrec]:
    """Return Walker 24/24/23 with the secular rates of Recon's orbit."""
    j2_share = 0.75 * EARTH.j2 * (EARTH.radius_km / RADIUS_KM) ** 2
    kozai_rad_min = 60 * math.sqrt(EARTH.mu_km3_s2 / RADIUS_KM**3)
    kozai_rad_min *= 1 + j2_share * (3 * math.cos(INCLINATION_RAD) ** 2 - 1)
    epoch = (START - datetime(1949, 12, 31, tzinfo=UTC)).days
    satellites = []
    for number, (raan_rad, anomaly_rad) in enumerate(zip(*walker(24, 1, 23, 1.0), strict=True)):
        satellites.append(Satrec())
        # No drag, eccentricity or perigee.
        orbit = 0, 0, 0, 0, 0, INCLINATION_RAD, anomaly_rad % math.tau, kozai_rad_min, raan_rad
        satellites[-1].sgp4init(WGS84, "i", number + 1, epoch, *orbit)
        satellites[-1].intldesg = "24001A"
    return satellites


def _find_all(bearing_rad: Floats, anomaly_rad: Floats, latitude_rad: float, passes: Passes) -> int:
    orbit = circular_orbit(EARTH, RADIUS_KM, INCLINATION_RAD)
    reach_rad = footprint_rad(EARTH, RADIUS_KM, math.radians(MASK_DEG), math.pi / 2)
    view, span = (
        view_geometry(EARTH, orbit, latitude_rad, reach_rad),
        Span(0.0, DAYS * DAY_S, 0.0, DAY_S, 0.0),
    )
    count = 0
    for k in range(len(bearing_rad)):
        count = propose_passes(view, k, bearing_rad[k], anomaly_rad[k], span, passes, count)
    return confirm_passes(view, span, passes, 0, count)


def recon_passes(passes: Passes | None = None) -> Callable[[], int]:
    """Closest approaches in closed form."""
    raan_rad, anomaly_rad = walker(24, 1, 23, 1.0)
    bearing_rad = math.radians(15 * CLOCK.from_datetime(START).gmst + LONGITUDE_DEG) - raan_rad
    x, y, z = wgs84.latlon(LATITUDE_DEG, LONGITUDE_DEG).itrs_xyz.km
    geocentric_rad = math.atan2(z, math.hypot(x, y))
    find, passes = kernel(_find_all), passes or empty_passes(24, DAYS)
    return lambda: find(bearing_rad, anomaly_rad, geocentric_rad, passes)


def skyfield_peaks_s(satellite: Satrec) -> Floats:
    """Return the culminations that `find_events` finds."""
    start, end = CLOCK.from_datetimes([START, END])
    site = wgs84.latlon(LATITUDE_DEG, LONGITUDE_DEG)
    times, kinds = EarthSatellite.from_satrec(satellite, CLOCK).find_events(
        site, start, end, MASK_DEG
    )
    return (times - start)[np.array(kinds) == 1] * DAY_S


def skyfield_passes() -> Callable[[], int]:
    """Rise, culmination and set by `find_events`."""
    satellites = element_sets()
    return lambda: sum(len(skyfield_peaks_s(satellite)) for satellite in satellites)


def tatc_passes() -> Callable[[], int]:
    """Access periods by `collect_observations`."""
    from tatc import schemas
    from tatc.analysis import collect_observations

    site = schemas.Point(id=0, latitude=LATITUDE_DEG, longitude=LONGITUDE_DEG)
    off_nadir_rad = math.asin(EARTH.radius_km / RADIUS_KM * math.cos(math.radians(MASK_DEG)))
    camera = schemas.Instrument(name="camera", field_of_regard=2 * math.degrees(off_nadir_rad))
    satellites = [
        schemas.Satellite(
            name=str(one.satnum),
            orbit=schemas.GeneralPerturbationsOrbit.from_tle(list(export_tle(one))),
            instruments=[camera],
        )
        for one in element_sets()
    ]
    return lambda: len(collect_observations(site, satellites, START, END))


def brahe_passes() -> Callable[[], int]:
    """Access windows by `location_accesses`, with its default step of 60 s, on one core."""
    import brahe

    brahe.set_global_eop_provider_from_static_provider(brahe.StaticEOPProvider.from_zero())
    site = brahe.PointLocation(LONGITUDE_DEG, LATITUDE_DEG, 0.0)
    satellites = [brahe.SGPPropagator.from_tle(*export_tle(one)) for one in element_sets()]
    start = brahe.Epoch(START.year, START.month, START.day, 0, 0, 0.0)
    limits = brahe.ElevationConstraint(MASK_DEG)
    config = brahe.AccessSearchConfig(parallel=False)
    end = start + DAYS * DAY_S
    return lambda: len(brahe.location_accesses(site, satellites, start, end, limits, config=config))

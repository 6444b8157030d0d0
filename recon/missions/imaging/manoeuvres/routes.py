"""The routes from a shell's global orbit to its repeat track (Legge section 3.5.3).

A route is a transfer to a drift orbit, a wait there, and a second transfer. The wait
depends on the event; everything else depends on the design alone and is tabulated here.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Record, Records
from recon.jit import allocating_kernel, inline_kernel, kernel
from recon.missions.imaging.observation.geometry import cross_track_rad, reach_rad
from recon.missions.imaging.spacecraft.fleet import Fleet
from recon.missions.imaging.spacecraft.operations import Operations
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import EARTH, TURN_RAD
from recon.orbits.drag import drag_m_s2
from recon.orbits.secular import Orbit, circular_orbit, repeat_track_radius_km, turn_rate_rad_s
from recon.orbits.spirals import step_radius_km, transfer_steps
from recon.orbits.transfers import hohmann_dv_mps

# What a drift orbit and a track have in common.
_ORBIT = [
    ("radius_km", float),
    ("raan_rate_rad_s", float),
    ("bearing_rate_rad_s", float),
    ("anomaly_rate_rad_s", float),
    # The central angle out to which the shell's platform sees from there.
    ("reach_rad", float),
]

DRIFT = np.dtype(
    [
        *_ORBIT,
        # The transfer that leaves the global orbit, and the one that joins the track.
        ("leave_s", float),
        ("leave_bearing_rad", float),
        ("leave_anomaly_rad", float),
        ("join_s", float),
        ("join_bearing_rad", float),
        ("join_anomaly_rad", float),
        # Revolutions gained relative to the track during both transfers, and the signed time to
        # gain one in the drift orbit.
        ("transfer_laps", float),
        ("lap_s", float),
        # The transfers out, onto the track and home again (Legge eq. 3.60), and the
        # drag beyond that of the global orbit.
        ("dv_mps", float),
        ("extra_drag_m_s2", float),
    ]
)

TRACK = np.dtype(
    [
        *_ORBIT,
        ("extra_drag_m_s2", float),
        # How far to the left of the track a target is put. A radar may have a second side.
        ("cross_track_rad", float),
        ("sides", np.int64),
        ("needs_sun", np.bool_),
        # The routes to it are first_drift to stop_drift - 1, cheapest first.
        ("first_drift", np.int64),
        ("stop_drift", np.int64),
    ],
    align=True,
)


class Routes(NamedTuple):
    """The repeat track of each shell, and the routes to it. A static fleet has none."""

    repeat_orbits: int
    repeat_days: int
    tracks: Records
    drifts: Records


def no_routes() -> Routes:
    """Return the routes of a fleet that never moves."""
    return Routes(1, 1, np.zeros(0, TRACK), np.zeros(0, DRIFT))


@kernel
def _transfer(
    from_km: float, to_km: float, inclination_rad: float, acceleration_m_s2: float
) -> tuple[float, float, float]:
    """Return a transfer's duration and the bearing and anomaly that pass meanwhile.

    Its eccentricity changes the J2 rates by parts in ten thousand, and is left out.
    """
    steps, step_s = transfer_steps(EARTH, from_km, to_km, acceleration_m_s2)
    bearing_rad = anomaly_rad = 0.0
    for step in range(steps):
        radius_km = step_radius_km(EARTH, from_km, to_km, step, steps)
        orbit = circular_orbit(EARTH, radius_km, inclination_rad)
        bearing_rad += turn_rate_rad_s(EARTH, orbit) * step_s
        anomaly_rad += orbit.anomaly_rate_rad_s * step_s
    return steps * step_s, bearing_rad, anomaly_rad


@kernel
def _fill_orbit(row: Record, shell: Record, platform: Platform, radius_km: float) -> None:
    """Fill in the radius, J2 rates and sensor reach of a DRIFT or TRACK row."""
    orbit = circular_orbit(EARTH, radius_km, shell.inclination_rad)
    row.radius_km, row.reach_rad = radius_km, reach_rad(platform, radius_km)
    row.raan_rate_rad_s, row.anomaly_rate_rad_s = orbit.raan_rate_rad_s, orbit.anomaly_rate_rad_s
    row.bearing_rate_rad_s = turn_rate_rad_s(EARTH, orbit)


@inline_kernel
def orbit_of(row: Record, shell: Record) -> Orbit:
    """Return the orbit of a shell's drift or track."""
    return Orbit(row.radius_km, shell.inclination_rad, row.raan_rate_rad_s, row.anomaly_rate_rad_s)


@kernel
def _fill_route(
    drift: Record, shell: Record, platform: Platform, track_km: float, orbits_per_day: float
) -> None:
    """Fill in the transfers, phasing rate and delta-v of a DRIFT row whose orbit is set."""
    radius_km = drift.radius_km
    drift.leave_s, drift.leave_bearing_rad, drift.leave_anomaly_rad = _transfer(
        shell.radius_km, radius_km, shell.inclination_rad, platform.acceleration_m_s2
    )
    drift.join_s, drift.join_bearing_rad, drift.join_anomaly_rad = _transfer(
        radius_km, track_km, shell.inclination_rad, platform.acceleration_m_s2
    )
    # Anomaly minus orbits_per_day × bearing stays constant on the track (Legge eq. 3.53).
    anomaly_rad = drift.leave_anomaly_rad + drift.join_anomaly_rad
    bearing_rad = drift.leave_bearing_rad + drift.join_bearing_rad
    drift.transfer_laps = (anomaly_rad - orbits_per_day * bearing_rad) / TURN_RAD
    drift.lap_s = TURN_RAD / (drift.anomaly_rate_rad_s - orbits_per_day * drift.bearing_rate_rad_s)
    drift.dv_mps = (
        hohmann_dv_mps(EARTH, shell.radius_km, radius_km)
        + hohmann_dv_mps(EARTH, radius_km, track_km)
        + hohmann_dv_mps(EARTH, track_km, shell.radius_km)
    )


@allocating_kernel
def tabulate_routes(
    fleet: Fleet,
    repeat_orbits: int,
    repeat_days: int,
    operations: Operations,
    min_altitude_km: float,
) -> Routes:
    """Tabulate the useful drift orbits of each shell. One of them is the global orbit itself."""
    shells, orbits_per_day = fleet.shells, repeat_orbits / repeat_days
    steps = math.floor(operations.max_drift_offset_km / operations.drift_step_km + 1e-9)
    tracks = np.zeros(len(shells), TRACK)
    drifts = np.zeros(len(shells) * (2 * steps + 1), DRIFT)
    count = 0
    for index, shell in enumerate(shells):
        track, platform = tracks[index], fleet.platforms[index]
        track_km = repeat_track_radius_km(EARTH, orbits_per_day, shell.inclination_rad)
        _fill_orbit(track, shell, platform, track_km)
        track.cross_track_rad = cross_track_rad(platform, track_km) * (
            1 if platform.looks_left else -1
        )
        track.sides = 1 + (platform.is_radar and platform.looks_left and platform.looks_right)
        track.needs_sun = platform.needs_sun
        ballistic_kg_m2 = platform.ballistic_coefficient_kg_m2
        usual_drag = drag_m_s2(shell.radius_km, ballistic_kg_m2)
        track.extra_drag_m_s2 = drag_m_s2(track.radius_km, ballistic_kg_m2) - usual_drag
        track.first_drift = count
        for step in range(-steps, steps + 1):
            radius_km = shell.radius_km + step * operations.drift_step_km
            # An orbit between the two ends costs as much as waiting at home, and is slower.
            between = (radius_km - shell.radius_km) * (radius_km - track.radius_km) < 0
            too_low = step != 0 and radius_km < EARTH.radius_km + min_altitude_km
            if between or too_low or abs(radius_km - track.radius_km) < 1e-6:
                continue
            drift = drifts[count]
            _fill_orbit(drift, shell, platform, radius_km)
            _fill_route(drift, shell, platform, track.radius_km, orbits_per_day)
            drift.extra_drag_m_s2 = drag_m_s2(radius_km, ballistic_kg_m2) - usual_drag
            count += 1
        track.stop_drift = count
        own = drifts[track.first_drift : count]
        unsorted = own.copy()
        for place, source in enumerate(np.argsort(unsorted["dv_mps"])):
            own[place] = unsorted[source]
    return Routes(repeat_orbits, repeat_days, tracks, drifts[:count])

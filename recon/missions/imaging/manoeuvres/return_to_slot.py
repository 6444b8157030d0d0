"""A satellite's way from the repeat track back to its slot, once an event is over.

The way to its height is part of the option that it flew. It keeps the drift of its node.
"""

import math
from typing import NamedTuple

from recon.arrays import Record
from recon.jit import kernel
from recon.missions.imaging.manoeuvres.system import System
from recon.missions.imaging.manoeuvres.trajectories import (
    Trajectories,
    change_orbit,
    last_segment,
    record_transfer,
)
from recon.orbits.bodies import EARTH, TURN_RAD
from recon.orbits.secular import circular_orbit
from recon.orbits.spirals import transfer_steps
from recon.orbits.transfers import hohmann_dv_mps
from recon.orbits.trig import fraction


class ReturnRule(NamedTuple):
    """Whether a satellite gets back to its slot for nothing and, if not, how long it may drift."""

    is_free: bool
    max_return_s: float


class _WayBack(NamedTuple):
    """The orbit in which a satellite waits, for how long, and the delta-v beyond the direct way."""

    radius_km: float
    wait_s: float
    dv_mps: float


@kernel
def return_to_slot(
    rule: ReturnRule | None,
    system: System,
    satellite: int,
    end_s: float,
    reserve_mps: float,
    trajectories: Trajectories,
) -> float:
    """Record the way back, and return its delta-v beyond that of the direct way.

    Without a rule the satellite is put back in its slot for nothing, as in the thesis.
    """
    index, slot = trajectories.shell[satellite], system.fleet.satellites[satellite]
    home_km, away = system.fleet.shells[index].radius_km, last_segment(trajectories, satellite)
    acceleration_m_s2 = system.fleet.platforms[index].acceleration_m_s2
    way = _WayBack(away.radius_km, 0.0, 0.0)
    is_free = True
    if rule is not None and not rule.is_free:
        is_free = False
        way = _cheapest_way(rule, system, index, slot, away, end_s, reserve_mps)
    time_s = (
        record_transfer(trajectories, satellite, end_s, way.radius_km, acceleration_m_s2)
        + way.wait_s
    )
    at_once = is_free and transfer_steps(EARTH, way.radius_km, home_km, acceleration_m_s2)[0] == 1
    if at_once or way.radius_km == home_km:
        change_orbit(trajectories, satellite, time_s, home_km, True)
    else:
        record_transfer(trajectories, satellite, time_s, home_km, acceleration_m_s2)
    if is_free:
        last_segment(trajectories, satellite).anomaly_rad = slot.anomaly_rad
    return way.dv_mps


@kernel
def _cheapest_way(
    rule: ReturnRule,
    system: System,
    index: int,
    slot: Record,
    away: Record,
    end_s: float,
    reserve_mps: float,
) -> _WayBack:
    """Try each route backwards, and wait in its drift orbit until the slot has come round."""
    shell, track = system.fleet.shells[index], system.routes.tracks[index]
    home_rad_s = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad).anomaly_rate_rad_s
    lag_rad = slot.anomaly_rad - away.anomaly_rad + (home_rad_s - away.anomaly_rate_rad_s) * end_s
    direct_mps = hohmann_dv_mps(EARTH, track.radius_km, shell.radius_km)
    best, least_mps = _WayBack(track.radius_km, 0.0, 0.0), math.inf
    for drift in system.routes.drifts[track.first_drift : track.stop_drift]:
        # Nothing is gained by waiting at home, so that route waits on the track.
        on_track = drift.radius_km == shell.radius_km
        radius_km = track.radius_km if on_track else drift.radius_km
        rate_rad_s = (
            track.anomaly_rate_rad_s if on_track else drift.anomaly_rate_rad_s
        ) - home_rad_s
        drag_m_s2 = track.extra_drag_m_s2 if on_track else drift.extra_drag_m_s2
        transfers_s = drift.leave_s + drift.join_s
        gained_rad = drift.leave_anomaly_rad + drift.join_anomaly_rad - home_rad_s * transfers_s
        laps = fraction(math.copysign(1.0, rate_rad_s) * (lag_rad - gained_rad) / TURN_RAD)
        wait_s = laps * TURN_RAD / abs(rate_rad_s)
        dv_mps = max(drift.dv_mps - 2 * direct_mps + drag_m_s2 * wait_s, 0.0)
        if (
            transfers_s + wait_s <= rule.max_return_s
            and dv_mps <= reserve_mps
            and dv_mps < least_mps
        ):
            best, least_mps = _WayBack(radius_km, wait_s, dv_mps), dv_mps
    return best

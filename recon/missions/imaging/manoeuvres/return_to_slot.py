"""A satellite's return from the repeat track to its slot in the global orbit, after an event.

The delta-v of the direct transfer back is part of the option that it flew, so only the phasing is
charged here. The drift of its node is not corrected.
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
    """Whether phasing back into the slot is free and, if not, how long the return may take."""

    is_free: bool
    max_return_s: float


class _Phasing(NamedTuple):
    """The orbit in which a satellite waits, for how long, and the extra delta-v of that."""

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
    """Append a satellite's return to its trajectory, and return the delta-v beyond a direct one.

    It leaves the track at `end_s`, counted from the start of the life, and may spend up to
    `reserve_mps`. Without a `rule` it is put back in its slot at no cost, as in the thesis.
    """
    index, slot = trajectories.shell[satellite], system.fleet.satellites[satellite]
    home_km = system.fleet.shells[index].radius_km
    track_segment = last_segment(trajectories, satellite)
    acceleration_m_s2 = system.fleet.platforms[index].acceleration_m_s2
    phasing = _Phasing(track_segment.radius_km, 0.0, 0.0)
    is_free = True
    if rule is not None and not rule.is_free:
        is_free = False
        phasing = _cheapest_phasing(rule, system, index, slot, track_segment, end_s, reserve_mps)
    time_s = (
        record_transfer(trajectories, satellite, end_s, phasing.radius_km, acceleration_m_s2)
        + phasing.wait_s
    )
    at_once = (
        is_free and transfer_steps(EARTH, phasing.radius_km, home_km, acceleration_m_s2)[0] == 1
    )
    if at_once or phasing.radius_km == home_km:
        change_orbit(trajectories, satellite, time_s, home_km, True)
    else:
        record_transfer(trajectories, satellite, time_s, home_km, acceleration_m_s2)
    if is_free:
        last_segment(trajectories, satellite).anomaly_rad = slot.anomaly_rad
    return phasing.dv_mps


@kernel
def _cheapest_phasing(
    rule: ReturnRule,
    system: System,
    index: int,
    slot: Record,
    track_segment: Record,
    end_s: float,
    reserve_mps: float,
) -> _Phasing:
    """Return the cheapest phasing that the rule and the reserve allow, or else a direct return.

    Each route of shell `index` is tried backwards, with a wait in its drift orbit until the
    satellite is in phase with its `slot`. `track_segment` is the segment that it is leaving.
    """
    shell, track = system.fleet.shells[index], system.routes.tracks[index]
    home_rad_s = circular_orbit(EARTH, shell.radius_km, shell.inclination_rad).anomaly_rate_rad_s
    lag_rad = (
        slot.anomaly_rad
        - track_segment.anomaly_rad
        + (home_rad_s - track_segment.anomaly_rate_rad_s) * end_s
    )
    direct_mps = hohmann_dv_mps(EARTH, track.radius_km, shell.radius_km)
    best, least_mps = _Phasing(track.radius_km, 0.0, 0.0), math.inf
    for drift in system.routes.drifts[track.first_drift : track.stop_drift]:
        # Waiting in the global orbit gains no phase, so that route waits on the track.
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
            best, least_mps = _Phasing(radius_km, wait_s, dv_mps), dv_mps
    return best

"""Decode the launches of a plan into shells: their planes, their flights and their dates."""

import datetime
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from recon.missions.imaging.cost.launch import DEDICATED
from recon.missions.imaging.cost.rideshare import hours_apart, node_rad
from recon.missions.imaging.design.hardware import HardwareCatalogue, PlannedLaunch, PlannedShell
from recon.missions.imaging.design.pattern_space import OrbitVariables
from recon.missions.imaging.design.patterns import PATTERNS, phasing_of
from recon.missions.imaging.job.calendar import months_after, years_between
from recon.orbits.bodies import EARTH, TURN_RAD, YEAR_S
from recon.orbits.patterns import Angles
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell
from recon.orbits.sun import MEAN_SUN_RATE_RAD_S
from recon.search.variables import Design

# Nodes that agree to so many decimals of a degree are one plane.
_PLANE_DECIMALS = 2


def date_of_launch(launch: Design, start: datetime.date) -> datetime.date | None:
    """Return the date that a table gave a launch, or else that of its month; None without both."""
    if text := launch.get("launch_date"):
        return datetime.date.fromisoformat(text)
    return months_after(start, months) if (months := launch.get("month")) else None


def plan_shells(
    launches: Sequence[Design],
    orbit: OrbitVariables,
    hardware: HardwareCatalogue,
    start: datetime.date,
) -> list[PlannedShell]:
    """Return a shell for each launch. `launches` are as `layers_of` gives them."""
    angles = list(map(_own_angles, launches))
    _interleave(launches, angles, orbit.height)
    shells = []
    for launch, (raan_rad, anomaly_rad) in zip(launches, angles, strict=True):
        radius_km, ride = orbit.radius_km(launch), hardware.rideshare(launch)
        inclination_rad = math.radians(launch["inclination_deg"])
        date = date_of_launch(launch, start)
        years = years_between(start, date) if date else None
        hour, drift_rad = launch["node_hour"], 0.0
        if ride and ride.flown_hours:
            hour = nearest_hour(ride.flown_hours, hour)
            # The flight has its local time on its own date, wherever the plane drifts afterwards.
            drift_rad = _drift_from_sun_rad(radius_km, inclination_rad, years) if years else 0.0
        orbits = Shell(
            radius_km,
            inclination_rad,
            raan_rad + (node_rad(launch["node_hour"]) - drift_rad),
            anomaly_rad + math.radians(launch["anomaly_deg"]),
        )
        vehicle = None if ride or launch["launch"] == DEDICATED else launch["launch"]
        planned = PlannedLaunch(hour, node_rad(hour) - drift_rad, vehicle, date, years)
        platform = hardware.platform(launch)
        shells.append(PlannedShell(orbits, platform, launch.get("platform"), ride, planned))
    return shells


def nearest_hour(flown_hours: Sequence[float], node_hour: float) -> float:
    """Return the node hour of the flight that is nearest to a plane."""
    return min(flown_hours, key=lambda hour: hours_apart(hour, node_hour))


def _drift_from_sun_rad(radius_km: float, inclination_rad: float, years: float) -> float:
    rate_rad_s = circular_orbit(EARTH, radius_km, inclination_rad).raan_rate_rad_s
    return (rate_rad_s - MEAN_SUN_RATE_RAD_S) * years * YEAR_S


def _own_angles(launch: Design) -> Angles:
    """Return the nodes and anomalies of a launch's satellites, counted from the first.

    They are those of the pattern `best`. If the planes cannot hold equally many, the first planes
    hold one more.
    """
    planes = min(launch["planes"], launch["satellites"])
    per_plane, extra = divmod(launch["satellites"], planes)
    layer = launch | {"planes": planes, "satellites_per_plane": per_plane}
    if not extra:
        return PATTERNS["best"].angles(layer)
    counts = [per_plane + (plane < extra) for plane in range(planes)]
    lead = phasing_of(layer) / planes
    raan_turns = np.repeat(launch["raan_extent"] * np.arange(planes) / planes, counts)
    anomaly_turns = [
        (slot + lead * plane) / count for plane, count in enumerate(counts) for slot in range(count)
    ]
    return TURN_RAD * raan_turns, TURN_RAD * np.array(anomaly_turns)


def _interleave(launches: Sequence[Design], angles: Sequence[Angles], height: str) -> None:
    """Spread the satellites of launches that share a plane evenly over it, in turns.

    Launches with different values of `anomaly_deg` stay where those put them.
    """
    alike = defaultdict(list)
    for index, launch in enumerate(launches):
        alike[launch[height], launch["inclination_deg"], launch["anomaly_deg"]].append(index)
    for indices in (indices for indices in alike.values() if len(indices) > 1):
        # By plane and launch: that launch's satellites in the plane.
        planes: dict[float, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index in indices:
            nodes_deg = np.degrees(angles[index][0] + node_rad(launches[index]["node_hour"]))
            for satellite, node_deg in enumerate(nodes_deg.tolist()):
                planes[round(node_deg % 360, _PLANE_DECIMALS) % 360][index].append(satellite)
        for members in (members for members in planes.values() if len(members) > 1):
            turns = sorted(
                (place / len(own), index, satellite)
                for index, own in members.items()
                for place, satellite in enumerate(own)
            )
            first_rad = angles[turns[0][1]][1][turns[0][2]]
            for slot, (_, index, satellite) in enumerate(turns):
                angles[index][1][satellite] = first_rad + TURN_RAD * slot / len(turns)

"""The orbits that a job allows."""

import functools
import math

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError
from recon.missions.regional.job import MIN_RADIUS_KM, RegionalJob, RegionalVariables
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km
from recon.orbits.tracks import Cycle, Track
from recon.visibility.repeat_cycles import cycles_between, orbits_per_day

_TWO_BODY_EARTH = EARTH._replace(j2=0.0)


class AllowedOrbits:
    """The allowed repeat cycles. For each, a unit square maps to inclination and longitude."""

    def __init__(self, job: RegionalJob) -> None:
        self._variables = variables = job.variables
        self._two_body = job.constraints.radius_limits == "two_body"
        # A cycle's radius is monotonic in the inclination but for a shallow dip.
        low_deg, high_deg = variables.inclination_deg
        self._inclinations_rad = np.radians(np.linspace(low_deg, high_deg, 37))

    @functools.cached_property
    def cycles(self) -> list[Cycle]:
        """The cycles with a radius in range at some inclination, by days, then falling altitude."""
        limits = self._variables
        if limits.radii_km[0] == limits.radii_km[1]:
            raise InputError(
                f"variables.{limits.height_key} needs a range, as the cycle and the inclination "
                "decide it. To fix an orbit, pin variables.repeat_orbits and repeat_days; "
                "`recon repeat-track` finds them."
            )
        body = _TWO_BODY_EARTH if self._two_body else EARTH
        per_day = [
            orbits_per_day(radius_km, inclination_rad, body)
            for radius_km in limits.radii_km
            for inclination_rad in self._inclinations_rad
        ]
        days = range(limits.repeat_days[0], limits.repeat_days[1] + 1)
        cycles = [
            cycle
            for cycle in cycles_between(min(per_day), max(per_day), days)
            if limits.repeat_orbits[0] <= cycle.orbits <= limits.repeat_orbits[1]
        ]
        if not cycles:
            raise InputError(
                f"no repeat track has variables.repeat_orbits = {limits.repeat_orbits}, "
                f"repeat_days = {limits.repeat_days} and {limits.height_key} = "
                f"{getattr(limits, limits.height_key)}. Widen one of them; "
                "`recon repeat-track` finds the track nearest to an orbit."
            )
        return cycles

    def highest(self, per_length: int) -> list[Cycle]:
        """Return the highest few cycles of each length, which have the largest footprints."""
        lengths = dict.fromkeys(cycle.days for cycle in self.cycles)
        groups = ([cycle for cycle in self.cycles if cycle.days == days] for days in lengths)
        return [cycle for group in groups for cycle in group[:per_length]]

    def max_latitude_and_radius(self) -> tuple[float, float]:
        """Return the highest latitude that any allowed orbit reaches, and the largest radius."""
        low_rad, high_rad = self._inclinations_rad[[0, -1]]
        inclination_rad = min(max(math.pi / 2, low_rad), high_rad)
        slowest = min(self.cycles, key=lambda cycle: cycle.orbits / cycle.days)
        radius_km = max(map(slowest.radius_km, self._inclinations_rad))
        latitude_rad = min(inclination_rad, math.pi - inclination_rad)
        highest_km = math.inf if self._two_body else self._variables.radii_km[1]
        return latitude_rad, min(radius_km, highest_km)

    def radius_limit_ratio(self, track: Track) -> float:
        """Return the radius relative to its tightest limit: above one if it is out of range."""
        low_km, high_km = self._variables.radii_km
        radius_km = track.radius_km
        if self._two_body and track.repeats:
            radius_km = repeat_track_radius_km(_TWO_BODY_EARTH, track.orbits / track.days, 0.0)
        return max(low_km / radius_km, radius_km / high_km, MIN_RADIUS_KM / track.radius_km)

    def inclination_band(self, low_deg: float, high_deg: float) -> tuple[float, float] | None:
        """Map a range of inclinations onto the unit square's side; None if none is allowed."""
        first_deg, last_deg = self._variables.inclination_deg
        low_deg, high_deg = max(low_deg, first_deg), min(high_deg, last_deg)
        if low_deg >= high_deg:
            return None
        range_deg = last_deg - first_deg
        return (low_deg - first_deg) / range_deg, (high_deg - first_deg) / range_deg

    def angles_deg(self, points: Floats, orbits: int = 1) -> Floats:
        """Return the inclination and longitude at points of the square, for a cycle of L orbits."""
        low, high = np.array([self._variables.inclination_deg, self._variables.longitude_deg]).T
        # The track ascends at L longitudes, evenly spaced, so further ones give the same track.
        sides = np.minimum(high - low, (180, 360 / orbits))
        decimals = RegionalVariables.facts("inclination_deg")["decimals"]
        # Adding zero turns -0.0 into 0.0, so that equal designs have equal bytes.
        return (low + points * sides).round(decimals).clip(low, high) + 0.0

    def rows(self, cycle: Cycle, rest: tuple[float, ...], points: Floats) -> Floats:
        """Return a design row for each point of the square: cycle, angles and `rest`."""
        rows = np.empty((len(points), 4 + len(rest)))
        rows[:, :2], rows[:, 2:4], rows[:, 4:] = cycle, self.angles_deg(points, cycle.orbits), rest
        return rows

"""What the regional architectures share: sites to cover, and a track to fly."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from recon.arrays import Bools
from recon.engine.architecture import Architecture, Derived, read_variable
from recon.errors import InputError
from recon.files.tables import Row
from recon.geography.mesh import join_meshes, mesh_of_points
from recon.geography.sites import sites_of
from recon.missions.regional.job import RegionalJob, RegionalVariables
from recon.missions.regional.orbits import AllowedOrbits
from recon.missions.regional.routines import Routine, RoutineSearch
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.orbiting import Orbiting
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, Track, drifting_track, repeating_track
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real, Variable
from recon.visibility.coverage import measure_coverage
from recon.visibility.sky import sky_of
from recon.visibility.viewing import footprint_rad


class Regional(Architecture, Orbiting):
    """A subclass adds its own variables to those of the track, and brings a routine for its search.

    A design with `repeat_days` of zero does not repeat, and has a `drifting_radius_km` instead.
    """

    schema = RegionalJob
    job: RegionalJob
    # Whether the station is among the sites, and each site must be covered without a break.
    continuous = True
    scoring_bounds = ("semi_major_axis_km",)

    def __init__(self, job: RegionalJob) -> None:
        super().__init__(job)
        self.orbits = AllowedOrbits(job)
        self.min_elevation_rad = math.radians(job.coverage.min_elevation_deg)
        parts = [(region.label, region.mesh, region.fold) for region in job.coverage.regions]
        if job.station and self.continuous:
            place = np.array([[job.station.latitude_deg], [job.station.longitude_deg]])
            parts.append(("the station", mesh_of_points(place[0], place[1], 0.0), 1))
        self.labels, meshes, folds = zip(*parts, strict=True)
        self.mesh = join_meshes(meshes)
        self.sites = sites_of(self.mesh.latitude_deg, self.mesh.longitude_deg)
        # For each site: the number of its label, and the satellites that it needs.
        self.part = np.repeat(np.arange(len(parts)), [len(mesh.area_km2) for mesh in meshes])
        self.fold = np.array(folds)[self.part]

    def track_variables(self) -> list[Variable]:
        """Return the variables that come first in every design."""
        limits = self.job.variables
        return [
            Integer("repeat_orbits", 0, limits.repeat_orbits[1]),
            Integer("repeat_days", 0, limits.repeat_days[1]),
            Real("inclination_deg", limits.inclination_deg[0], limits.inclination_deg[1]),
            Real("longitude_deg", limits.longitude_deg[0], limits.longitude_deg[1]),
        ]

    def sample_track(self) -> Track:
        """Return some allowed track, on which to warm up."""
        return repeating_track(self.orbits.cycles[0], 1.0, 0.0)

    @abstractmethod
    def routine(self, rng: np.random.Generator) -> Routine[None]:
        """Return the search."""

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        self._refuse_unseen()
        routine = self.routine(np.random.default_rng(self.job.search.seed))
        return RoutineSearch(routine, task, self.job.search, state)

    def _refuse_unseen(self) -> None:
        latitude_rad, radius_km = self.orbits.steepest()
        reach_rad = footprint_rad(EARTH, radius_km, self.min_elevation_rad, math.pi / 2)
        limit_deg = math.degrees(latitude_rad + reach_rad)
        for part, label in enumerate(self.labels):
            latitudes_deg = np.abs(self.mesh.latitude_deg[self.part == part])
            needed_deg = latitudes_deg.max() if self.continuous else latitudes_deg.min()
            if needed_deg > limit_deg:
                raise InputError(
                    f"no allowed orbit can see {label} at {needed_deg:.1f}° from the equator, as "
                    f"the orbits see only to {limit_deg:.1f}°. Widen variables.inclination_deg or "
                    "variables.semi_major_axis_km, or lower coverage.min_elevation_deg."
                )

    def track(self, design: Design) -> Track:
        """Return the ground track of a design's first satellite."""
        angles_rad = math.radians(design["inclination_deg"]), math.radians(design["longitude_deg"])
        if design["repeat_days"]:
            cycle = Cycle(design["repeat_orbits"], design["repeat_days"])
            return repeating_track(cycle, *angles_rad)
        duration_s = self.job.coverage.drifting_days * DAY_S
        return drifting_track(design["drifting_radius_km"], *angles_rad, duration_s)

    def steps(self, track: Track, verifying: bool = False) -> int:
        """Return the time steps on which a track is designed, or verified."""
        coverage = self.job.coverage
        factor = coverage.verification_factor if verifying else 1
        return track.steps(coverage.steps_per_orbit) * factor

    def breaches(self, track: Track, satellites: int = 1) -> dict[str, float]:
        """Return the limits that a design breaks. Each counts for more than any lack of cover."""
        shares = {
            "semi_major_axis_km": self.orbits.radius_share(track),
            "max_satellites": satellites / self.job.constraints.max_satellites,
        }
        return {name: share for name, share in shares.items() if share > 1}

    def verify(self, track: Track, shell: Shell) -> dict[str, Any]:
        """Return the coverage of the worst site on the fine steps."""
        sky, steps = sky_of([shell], self.min_elevation_rad), self.steps(track, verifying=True)
        fraction, gap_s = measure_coverage(
            sky, self.sites, track.duration_s, steps, self.fold, track.repeats
        )
        return {
            "coverage_fraction": float(fraction.min()),
            "longest_gap_s": float(gap_s.max()),
            "uncovered": self._named(fraction < 1),
        }

    def _named(self, sites: Bools) -> str:
        return "; ".join(self.labels[part] for part in np.unique(self.part[sites]))

    def to_row(self, design: Design) -> dict[str, Any]:
        cycle = {name: design[name] for name in ("repeat_orbits", "repeat_days")}
        angles = {name: design[name] for name in ("inclination_deg", "longitude_deg")}
        radius = {"semi_major_axis_km": self.track(design).radius_km}
        return super().to_row(cycle | radius | angles)

    def derived_cells(self, design: Design) -> list[Derived]:
        if not design["repeat_days"]:
            return []
        radius_km = self.track(design).radius_km
        cause = f"the cycle and the inclination give {radius_km:.1f}"
        return [Derived("semi_major_axis_km", radius_km, cause, tolerance=1.0)]

    def from_row(self, row: Row) -> Design:
        design: Design = {
            name: read_variable(row, RegionalVariables, name)
            for name in ("inclination_deg", "longitude_deg")
        }
        if not (row.text("repeat_orbits") or row.text("repeat_days")):
            if not row.text("semi_major_axis_km"):
                raise row.error("give repeat_orbits and repeat_days, or semi_major_axis_km")
            radius_km = read_variable(row, RegionalVariables, "semi_major_axis_km")
            return design | {"repeat_orbits": 0, "repeat_days": 0, "drifting_radius_km": radius_km}
        orbits, days = (
            read_variable(row, RegionalVariables, name) for name in ("repeat_orbits", "repeat_days")
        )
        if (factor := math.gcd(orbits, days)) > 1:
            raise row.error(f"the cycle {orbits}:{days} is {orbits // factor}:{days // factor}")
        radius_km = Cycle(orbits, days).radius_km(math.radians(design["inclination_deg"]))
        if not radius_km > EARTH.radius_km:
            raise row.error(f"the cycle {orbits}:{days} would fly below the ground")
        return design | {"repeat_orbits": orbits, "repeat_days": days}

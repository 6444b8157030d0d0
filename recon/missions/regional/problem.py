"""What the regional architectures share: sites to cover, and a track to fly."""

import itertools
import math
from abc import abstractmethod
from typing import Any

import numpy as np

from recon.arrays import Ints
from recon.engine.architecture import Architecture, Derived, read_variable
from recon.engine.run_file import Scores
from recon.errors import InputError, warn
from recon.files.tables import Row
from recon.geography.mesh import join_meshes, mesh_of_points
from recon.geography.sites import sites_of
from recon.missions.regional.ease import launch_dv_mps
from recon.missions.regional.job import RegionalJob, RegionalVariables
from recon.missions.regional.orbits import AllowedOrbits
from recon.missions.regional.routines import Forecast, Routine, RoutineSearch
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.orbiting import Orbiting
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, Track, drifting_track, repeating_track
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real, Space, Variable
from recon.visibility.availability import served_by_region, worst_of
from recon.visibility.coverage import Coverage, measure_coverage
from recon.visibility.sky import sky_of
from recon.visibility.viewing import footprint_rad

# So many designs of equal size are shown, one for each cycle and band of inclination.
_ALTERNATIVES, _ALIKE_DEG = 4, 10.0


class Regional(Architecture, Orbiting):
    """A subclass adds its own variables to those of the track, and brings a routine for its search.

    A design with `repeat_days` of zero does not repeat, and has a `drifting_radius_km` instead.
    """

    schema = RegionalJob
    job: RegionalJob
    # Whether the station is among the sites, and each site must get the cover that is asked for.
    continuous = True
    scoring_bounds = ("semi_major_axis_km", "altitude_km")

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
        self._firsts = np.searchsorted(self.part, np.arange(len(parts)))
        if job.coverage.allows_gaps and self.continuous:
            self.headline = (*self.headline, "checked_fraction")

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
    def routine(self, rng: np.random.Generator, forecast: Forecast) -> Routine[None]:
        """Return the search."""

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        self._refuse_unseen()
        routine = self.routine(np.random.default_rng(self.job.search.seed), forecast := Forecast())
        return RoutineSearch(routine, forecast, task, self.job.search, state)

    def check_search(self) -> None:
        rules = self.job.coverage
        if rules.allows_gaps and not self.continuous:
            warn("coverage.min_fraction and coverage.max_gap_s have no effect on single_orbit")

    def finalists(self, state: SearchState) -> Ints:
        """Return the archive's design and, once the search has ended, its rivals."""
        if not (self.continuous and state.converged and len(state.archive)):
            return state.archive
        results = state.evaluations
        fewest = results["objectives"][state.archive[0], 0]
        equals = np.flatnonzero(
            (results["violation"] == 0) & (results["objectives"][:, 0] == fewest)
        )
        designs = Space(self.variables).designs(results["design"][equals])
        kinds: dict[tuple[int, int, float], int] = {}
        for number, design in sorted(
            zip(equals.tolist(), designs, strict=True), key=lambda pair: self.launch_dv_mps(pair[1])
        ):
            kind = (
                design["repeat_orbits"],
                design["repeat_days"],
                design["inclination_deg"] // _ALIKE_DEG,
            )
            kinds.setdefault(kind, number)
        return np.array(
            list(dict.fromkeys([*state.archive, *list(kinds.values())[:_ALTERNATIVES]]))
        )

    def launch_dv_mps(self, design: Design) -> float:
        """Return how hard a design's orbit is to reach."""
        orbit = self.track(design).radius_km, design["inclination_deg"]
        return launch_dv_mps(*orbit, self.job.constraints.launch_latitude_deg)

    def chosen(self, state: SearchState, front: Scores) -> Scores:
        """Keep the easiest to launch of those with the fewest satellites, and name the others."""
        if not (self.continuous and state.converged and front.rows):
            return front
        fewest = min(row["satellites"] for row in front.rows)
        equals = [k for k, row in enumerate(front.rows) if row["satellites"] == fewest]
        first, *others = sorted(equals, key=lambda k: self.launch_dv_mps(front.rows[k]))
        row, least_mps = front.rows[first], self.launch_dv_mps(front.rows[first])
        extra_mps = {
            _named_orbit(other): self.launch_dv_mps(other) - least_mps
            for other in map(front.rows.__getitem__, others)
        }
        extra_mps.pop(_named_orbit(row), None)
        named = [f"{orbit} (+{dv_mps:.0f} m/s)" for orbit, dv_mps in extra_mps.items()]
        more = {"launch_dv_mps": least_mps, "alternatives": "; ".join(named)}
        return Scores([row | more], front.take(np.array([first])).samples)

    def _refuse_unseen(self) -> None:
        latitude_rad, radius_km = self.orbits.steepest()
        reach_rad = footprint_rad(EARTH, radius_km, self.min_elevation_rad, math.pi / 2)
        limit_deg = math.degrees(latitude_rad + reach_rad)
        rules = self.job.coverage
        everywhere = self.continuous and not (rules.allows_gaps and rules.max_gap_s is None)
        for part, label in enumerate(self.labels):
            latitudes_deg = np.abs(self.mesh.latitude_deg[self.part == part])
            needed_deg = latitudes_deg.max() if everywhere else latitudes_deg.min()
            if needed_deg > limit_deg:
                raise InputError(
                    f"no allowed orbit can see {label} at {needed_deg:.1f}° from the equator, as "
                    f"the orbits see only to {limit_deg:.1f}°. Widen variables.inclination_deg or "
                    f"variables.{self.job.variables.height_key}, or lower "
                    "coverage.min_elevation_deg."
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
            self.job.variables.height_key: self.orbits.radius_share(track),
            "max_satellites": satellites / self.job.constraints.max_satellites,
        }
        return {name: share for name, share in shares.items() if share > 1}

    def measure(self, track: Track, shell: Shell, verifying: bool) -> Coverage:
        """Return each site's cover on the design's steps, or on the fine ones."""
        sky, steps = sky_of([shell], self.min_elevation_rad), self.steps(track, verifying)
        return measure_coverage(sky, self.sites, track.duration_s, steps, self.fold, track.repeats)

    def shortfalls(self, track: Track, coverage: Coverage) -> list[float]:
        """Return by how much each region misses what the job asks for."""
        if not (rules := self.job.coverage).allows_gaps:
            return (1 - np.minimum.reduceat(coverage.fraction, self._firsts)).tolist()
        regions = served_by_region(coverage, self.part, self.mesh.area_km2)
        return [rules.shortfall(served, track.duration_s) for served in regions]

    def verify(self, track: Track, shell: Shell) -> tuple[dict[str, Any], float]:
        """Return the figures on the fine steps, and the worst region's shortfall."""
        coverage = self.measure(track, shell, verifying=True)
        shortfalls = self.shortfalls(track, coverage)
        figures = {
            "coverage_fraction": float(coverage.fraction.min()),
            "longest_gap_s": float(coverage.longest_gap_s.max()),
            "uncovered": "; ".join(itertools.compress(self.labels, shortfalls)),
        }
        if self.job.coverage.allows_gaps:
            regions = served_by_region(coverage, self.part, self.mesh.area_km2)
            figures["checked_fraction"] = worst_of(regions).fraction
        return figures, max(shortfalls)

    def to_row(self, design: Design) -> dict[str, Any]:
        cycle = {name: design[name] for name in ("repeat_orbits", "repeat_days")}
        angles = {name: design[name] for name in ("inclination_deg", "longitude_deg")}
        return super().to_row(cycle | self.height_cells(self.track(design)) | angles)

    def height_cells(self, track: Track) -> dict[str, float]:
        """Return a track's semi-major axis and, if the job speaks of altitudes, that too."""
        cells = {"semi_major_axis_km": track.radius_km}
        if self.job.variables.altitude_km:
            cells["altitude_km"] = track.radius_km - EARTH.radius_km
        return cells

    def stale_columns(self, row: Row, design: Design) -> list[str]:
        try:
            same_orbit = math.isclose(row.number("launch_dv_mps"), self.launch_dv_mps(design))
        except InputError:
            same_orbit = False
        return ["checked_fraction", *(() if same_orbit else ("launch_dv_mps", "alternatives"))]

    def derived_cells(self, design: Design) -> list[Derived]:
        if not design["repeat_days"]:
            return []
        radius_km = self.track(design).radius_km
        heights_km = {"semi_major_axis_km": radius_km, "altitude_km": radius_km - EARTH.radius_km}
        return [
            Derived(column, km, f"the cycle and the inclination give {km:.1f}", tolerance=1.0)
            for column, km in heights_km.items()
        ]

    def from_row(self, row: Row) -> Design:
        design: Design = {
            name: read_variable(row, RegionalVariables, name)
            for name in ("inclination_deg", "longitude_deg")
        }
        if not (row.text("repeat_orbits") or row.text("repeat_days")):
            if row.text("semi_major_axis_km"):
                radius_km = read_variable(row, RegionalVariables, "semi_major_axis_km")
            elif row.text("altitude_km"):
                radius_km = EARTH.radius_km + read_variable(row, RegionalVariables, "altitude_km")
            else:
                raise row.error("give repeat_orbits and repeat_days, or semi_major_axis_km")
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


def _named_orbit(row: dict[str, Any]) -> str:
    pattern = f"{row['satellites']}/{row['planes']}/{row['phasing']} on " if "planes" in row else ""
    angles = f"{row['inclination_deg']:.7g}°, longitude {row['longitude_deg']:.7g}°"
    return f"{pattern}{row['repeat_orbits']}:{row['repeat_days']} at {angles}"

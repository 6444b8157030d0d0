"""The base of the regional architectures: the sites to cover, the ground track, the checks."""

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
from recon.missions.regional.job import RegionalJob, RegionalVariables
from recon.missions.regional.launch_dv import launch_dv_mps
from recon.missions.regional.orbits import AllowedOrbits
from recon.missions.regional.routines import EvaluationForecast, Routine, RoutineSearch
from recon.orbits.bodies import DAY_S, EARTH
from recon.orbits.orbiting import Orbiting
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, Track, drifting_track, repeating_track
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real, Space, Variable
from recon.visibility.availability import availability_by_region, worst_availability
from recon.visibility.coverage import Coverage, measure_coverage
from recon.visibility.packed_satellites import pack_satellites
from recon.visibility.viewing import footprint_rad

# The most designs of equal satellite count that are reported, and the width of the inclination
# bands. Each cycle and band gives one.
_ALTERNATIVES, _INCLINATION_BAND_DEG = 4, 10.0


class Regional(Architecture, Orbiting):
    """The base problem. A subclass adds variables to the track's, and provides the search routine.

    A design with `repeat_days` of zero does not repeat, and has a `drifting_radius_km` instead.
    """

    schema = RegionalJob
    job: RegionalJob
    # Whether each site, and the station too, must get the required coverage. If not, the mean
    # coverage is maximized.
    covers_all_sites = True
    scoring_bounds = ("semi_major_axis_km", "altitude_km")

    def __init__(self, job: RegionalJob) -> None:
        super().__init__(job)
        self.orbits = AllowedOrbits(job)
        self.min_elevation_rad = math.radians(job.coverage.min_elevation_deg)
        regions = [(region.label, region.mesh, region.fold) for region in job.coverage.regions]
        if job.station and self.covers_all_sites:
            place = np.array([[job.station.latitude_deg], [job.station.longitude_deg]])
            regions.append(("the station", mesh_of_points(place[0], place[1], 0.0), 1))
        self.labels, meshes, folds = zip(*regions, strict=True)
        self.mesh = join_meshes(meshes)
        self.sites = sites_of(self.mesh.latitude_deg, self.mesh.longitude_deg)
        # For each site: its region's index in `labels`, and how many satellites it needs in view.
        self.part = np.repeat(np.arange(len(regions)), [len(mesh.area_km2) for mesh in meshes])
        self.fold = np.array(folds)[self.part]
        self._region_starts = np.searchsorted(self.part, np.arange(len(regions)))
        if job.coverage.allows_gaps and self.covers_all_sites:
            self.headline = (*self.headline, "checked_fraction")

    def file_notes(self) -> list[str]:
        return [note for region in self.job.coverage.regions for note in region.notes]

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
        """Return any allowed track, on which to compile the kernels."""
        return repeating_track(self.orbits.cycles[0], 1.0, 0.0)

    @abstractmethod
    def routine(self, rng: np.random.Generator, forecast: EvaluationForecast) -> Routine[None]:
        """Return the search, as a generator that yields designs and is sent their evaluations."""

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        self._check_regions_visible()
        forecast = EvaluationForecast()
        routine = self.routine(np.random.default_rng(self.job.search.seed), forecast)
        return RoutineSearch(routine, forecast, task, self.job.search, state)

    def check_search(self) -> None:
        rules = self.job.coverage
        if rules.allows_gaps and not self.covers_all_sites:
            warn("coverage.min_fraction and coverage.max_gap_s have no effect on single_orbit")

    def finalists(self, state: SearchState) -> Ints:
        """Return the best design and, once the search has ended, others with as few satellites."""
        if not (self.covers_all_sites and state.converged and len(state.archive)):
            return state.archive
        results = state.evaluations
        fewest = results["objectives"][state.archive[0], 0]
        ties = np.flatnonzero((results["violation"] == 0) & (results["objectives"][:, 0] == fewest))
        designs = Space(self.variables).designs(results["design"][ties])
        first_by_band: dict[tuple[int, int, float], int] = {}
        for number, design in sorted(
            zip(ties.tolist(), designs, strict=True), key=lambda pair: self.launch_dv_mps(pair[1])
        ):
            band = (
                design["repeat_orbits"],
                design["repeat_days"],
                design["inclination_deg"] // _INCLINATION_BAND_DEG,
            )
            first_by_band.setdefault(band, number)
        return np.array(
            list(dict.fromkeys([*state.archive, *list(first_by_band.values())[:_ALTERNATIVES]]))
        )

    def launch_dv_mps(self, design: Design) -> float:
        """Return the delta-v to a design's orbit, beyond that of a low launch due east."""
        orbit = self.track(design).radius_km, design["inclination_deg"]
        return launch_dv_mps(*orbit, self.job.constraints.launch_latitude_deg)

    def chosen(self, state: SearchState, front: Scores) -> Scores:
        """Of the smallest designs, keep that with the least launch delta-v, and list the others."""
        if not (self.covers_all_sites and state.converged and front.rows):
            return front
        fewest = min(row["satellites"] for row in front.rows)
        ties = [k for k, row in enumerate(front.rows) if row["satellites"] == fewest]
        first, *others = sorted(ties, key=lambda k: self.launch_dv_mps(front.rows[k]))
        row, least_mps = front.rows[first], self.launch_dv_mps(front.rows[first])
        extra_mps = {
            _orbit_label(other): self.launch_dv_mps(other) - least_mps
            for other in map(front.rows.__getitem__, others)
        }
        extra_mps.pop(_orbit_label(row), None)
        named = [f"{orbit} (+{dv_mps:.0f} m/s)" for orbit, dv_mps in extra_mps.items()]
        more = {"launch_dv_mps": least_mps, "alternatives": "; ".join(named)}
        return Scores([row | more], front.take(np.array([first])).samples)

    def _check_regions_visible(self) -> None:
        """Refuse a job with a region at a latitude that no allowed orbit can see."""
        latitude_rad, radius_km = self.orbits.max_latitude_and_radius()
        reach_rad = footprint_rad(EARTH, radius_km, self.min_elevation_rad, math.pi / 2)
        limit_deg = math.degrees(latitude_rad + reach_rad)
        rules = self.job.coverage
        everywhere = self.covers_all_sites and not (rules.allows_gaps and rules.max_gap_s is None)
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
        """Return a track's number of time steps, in the search or in the finer verification."""
        coverage = self.job.coverage
        factor = coverage.verification_factor if verifying else 1
        return track.steps(coverage.steps_per_orbit) * factor

    def limit_violations(self, track: Track, satellites: int = 1) -> dict[str, float]:
        """Return the violated limits as ratios above one, which outweigh any coverage shortfall."""
        shares = {
            self.job.variables.height_key: self.orbits.radius_limit_ratio(track),
            "max_satellites": satellites / self.job.constraints.max_satellites,
        }
        return {name: share for name, share in shares.items() if share > 1}

    def measure(self, track: Track, shell: Shell, verifying: bool) -> Coverage:
        """Return each site's coverage on the search's time steps, or on the verification's."""
        packed = pack_satellites([shell], self.min_elevation_rad)
        steps = self.steps(track, verifying)
        return measure_coverage(
            packed, self.sites, track.duration_s, steps, self.fold, track.repeats
        )

    def shortfalls(self, track: Track, coverage: Coverage) -> list[float]:
        """Return by how much each region misses the required coverage."""
        if not (rules := self.job.coverage).allows_gaps:
            return (1 - np.minimum.reduceat(coverage.fraction, self._region_starts)).tolist()
        regions = availability_by_region(coverage, self.part, self.mesh.area_km2)
        return [rules.shortfall(served, track.duration_s) for served in regions]

    def verify(self, track: Track, shell: Shell) -> tuple[dict[str, Any], float]:
        """Return the coverage figures on the finer time steps, and the worst region's shortfall."""
        coverage = self.measure(track, shell, verifying=True)
        shortfalls = self.shortfalls(track, coverage)
        figures = {
            "coverage_fraction": float(coverage.fraction.min()),
            "longest_gap_s": float(coverage.longest_gap_s.max()),
            "uncovered": "; ".join(itertools.compress(self.labels, shortfalls)),
        }
        if self.job.coverage.allows_gaps:
            regions = availability_by_region(coverage, self.part, self.mesh.area_km2)
            figures["checked_fraction"] = worst_availability(regions).fraction
        return figures, max(shortfalls)

    def to_row(self, design: Design) -> dict[str, Any]:
        cycle = {name: design[name] for name in ("repeat_orbits", "repeat_days")}
        angles = {name: design[name] for name in ("inclination_deg", "longitude_deg")}
        return super().to_row(cycle | self.height_cells(self.track(design)) | angles)

    def height_cells(self, track: Track) -> dict[str, float]:
        """Return a track's semi-major axis, and its altitude too if the job limits altitudes."""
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


def _orbit_label(row: dict[str, Any]) -> str:
    """Describe a row's orbit for the `alternatives` column."""
    pattern = f"{row['satellites']}/{row['planes']}/{row['phasing']} on " if "planes" in row else ""
    angles = f"{row['inclination_deg']:.7g}°, longitude {row['longitude_deg']:.7g}°"
    return f"{pattern}{row['repeat_orbits']}:{row['repeat_days']} at {angles}"

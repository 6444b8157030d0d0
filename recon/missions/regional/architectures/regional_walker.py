"""The smallest Walker constellation that covers regions (Choo section 5.3)."""

from typing import Any

import numpy as np

from recon.engine.architecture import Derived
from recon.engine.problem import Objective, Screening
from recon.files.tables import Row
from recon.missions.regional.count_search import Candidate, SatelliteCountSearch
from recon.missions.regional.job import MAX_SATELLITES, RegionalJob
from recon.missions.regional.problem import Regional
from recon.missions.regional.routines import EvaluationForecast, Routine
from recon.orbits import patterns
from recon.orbits.shells import Shell
from recon.search.variables import Design, Integer
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import pack_satellites

_PATTERN = ("planes", "satellites_per_plane", "phasing")


class RegionalWalker(Regional):
    """A Walker pattern on a repeat track, where coverage of one cycle holds for all time."""

    headline = ("satellites", "semi_major_axis_km", "coverage_fraction", "longest_gap_s")

    def __init__(self, job: RegionalJob) -> None:
        super().__init__(job)
        most = job.constraints.max_satellites
        self.variables = [*self.track_variables(), *(Integer(name, 0, most) for name in _PATTERN)]
        self.objectives = [Objective("satellites", 1.0)]

    def shells(self, design: Design) -> list[Shell]:
        planes, per_plane, phasing = (design[name] for name in _PATTERN)
        return [self.track(design).shell(*patterns.walker(planes, per_plane, phasing, 1.0))]

    def screen(self, design: Design) -> Screening:
        track, shells = self.track(design), self.shells(design)
        satellites, steps = len(shells[0].raan_rad), self.steps(track)
        if self.job.coverage.allows_gaps:
            shortfall = max(self.shortfalls(track, self.measure(track, shells[0], verifying=False)))
            shortfall = shortfall or self.verify(track, shells[0])[1]
        else:
            # Footprints shrink by half a step's motion, so covered steps have no gap between them.
            packed = pack_satellites(
                shells, self.min_elevation_rad, time_margin_s=track.duration_s / steps / 2
            )
            coverage = measure_coverage(packed, self.sites, track.duration_s, steps, self.fold)
            shortfall = 1 - coverage.fraction.min()
        violations = self.limit_violations(track, satellites) | {"coverage": shortfall}
        return Screening({"satellites": satellites}, violations)

    def describe(self, design: Design) -> Screening:
        track, [shell] = self.track(design), self.shells(design)
        satellites, (verified, shortfall) = len(shell.raan_rad), self.verify(track, shell)
        return Screening(
            {"satellites": satellites, **self.height_cells(track), **verified},
            self.limit_violations(track, satellites) | {"coverage": shortfall},
        )

    def warm_up(self) -> None:
        track = self.sample_track()
        self.limit_violations(track)
        self.verify(track, track.shell(*patterns.walker(1, 1, 0, 1.0)))

    def routine(self, rng: np.random.Generator, forecast: EvaluationForecast) -> Routine[None]:
        search = self.job.search
        cycles = self.orbits.highest(search.cycles_per_length)

        def candidates(count: int) -> list[Candidate]:
            return [
                (cycle, (planes, count // planes, phasing))
                for cycle in cycles
                for planes in range(1, count + 1)
                if count % planes == 0
                for phasing in range(planes)
            ]

        count_search = SatelliteCountSearch(
            candidates, self.orbits, search.evaluations_per_count, rng, forecast
        )
        most = self.job.constraints.max_satellites
        yield from count_search.minimize_count(
            int(self.fold.max()), most, None, search.spare_counts
        )
        yield from count_search.lower_launch_dv(self.job.constraints.launch_latitude_deg)

    def to_row(self, design: Design) -> dict[str, Any]:
        return super().to_row(design) | {name: design[name] for name in _PATTERN}

    def derived_cells(self, design: Design) -> list[Derived]:
        count = design["planes"] * design["satellites_per_plane"]
        cause = f"planes × satellites_per_plane is {count}"
        return [*super().derived_cells(design), Derived("satellites", count, cause)]

    def from_row(self, row: Row) -> Design:
        pattern = {name: row.whole_number(name) for name in _PATTERN}
        planes, per_plane, phasing = pattern.values()
        if min(planes, per_plane) < 1 or planes * per_plane > MAX_SATELLITES:
            raise row.error(
                f"{planes} planes of {per_plane} are not 1 to {MAX_SATELLITES} satellites"
            )
        if not 0 <= phasing < planes:
            raise row.error(f"phasing = {phasing} must be from 0 to planes - 1")
        return super().from_row(row) | pattern


ARCHITECTURE = RegionalWalker

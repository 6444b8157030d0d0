"""The repeat track on which one satellite covers a region the most (Choo chapter III)."""

import functools

import numpy as np

from recon.arrays import Floats, Records
from recon.engine.architecture import Derived
from recon.engine.problem import Objective, Screening
from recon.missions.regional import methods
from recon.missions.regional.job import RegionalJob
from recon.missions.regional.problem import Regional
from recon.missions.regional.response_surface import Experiment, response_surface
from recon.missions.regional.routines import EvaluationForecast, Routine, interleave, on_designs
from recon.orbits.shells import Shell
from recon.search.variables import Design
from recon.visibility.visits import find_visits


class SingleOrbit(Regional):
    """Maximizes the share of the time in view, averaged over the regions' area (eq. 11)."""

    covers_all_sites = False
    headline = ("satellites", "semi_major_axis_km", "coverage_fraction")

    def __init__(self, job: RegionalJob) -> None:
        super().__init__(job)
        self.variables = self.track_variables()
        # With one objective the archive holds the best design, whatever the epsilon.
        self.objectives = [Objective("coverage_fraction", 1e-6, maximize=True)]
        self._weights = self.mesh.area_km2 / self.mesh.area_km2.sum()

    def shells(self, design: Design) -> list[Shell]:
        return [self.track(design).shell()]

    def screen(self, design: Design, verifying: bool = False) -> Screening:
        track = self.track(design)
        violations = self.limit_violations(track)
        # The optimizers see a coverage of zero outside the range of radii.
        if violations and not verifying:
            return Screening({"coverage_fraction": 0.0}, violations)
        steps = self.steps(track, verifying)
        fraction = find_visits(track, self.sites, self.min_elevation_rad, steps).fraction
        figures = {
            "coverage_fraction": float((fraction * self._weights).sum()),
            "satellites": 1,
            **self.height_cells(track),
            "least_coverage_fraction": float(fraction.min()),
        }
        return Screening(figures, violations | ({} if fraction.any() else {"never_in_view": 1.0}))

    def describe(self, design: Design) -> Screening:
        return self.screen(design, verifying=True)

    def derived_cells(self, design: Design) -> list[Derived]:
        return [*super().derived_cells(design), Derived("satellites", 1, "single_orbit flies one")]

    def warm_up(self) -> None:
        track = self.sample_track()
        self.limit_violations(track)
        find_visits(track, self.sites, self.min_elevation_rad, self.steps(track))

    def routine(self, rng: np.random.Generator, forecast: EvaluationForecast) -> Routine[None]:
        """Search each cycle by itself, in inclination and longitude (Algorithm 1)."""
        search, rules = self.job.search, self.job.response_surface
        experiment = Experiment(rules.points, 2, rng)

        def method(own_rng: np.random.Generator) -> Routine[object]:
            if search.method == "response_surface":
                return response_surface(experiment, rules)
            return getattr(methods, search.method)(2, search, own_rng)

        cycles = self.orbits.cycles
        return interleave(
            on_designs(method(own_rng), functools.partial(self.orbits.rows, cycle, ()), _objective)
            for cycle, own_rng in zip(cycles, rng.spawn(len(cycles)), strict=True)
        )


def _objective(evaluations: Records) -> Floats:
    return evaluations["objectives"][:, 0]


ARCHITECTURE = SingleOrbit

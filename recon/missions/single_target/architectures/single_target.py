"""The best Walker constellation for one site on any planet (Gagliano 2018)."""

import math

import numpy as np

from recon.arrays import Ints
from recon.engine.architecture import Architecture, Derived, read_variable
from recon.engine.problem import Objective, Screening
from recon.errors import InputError
from recon.files.tables import Row
from recon.missions.single_target.job import SingleTargetJob, TargetVariables
from recon.missions.single_target.patterns import AllowedPatterns
from recon.missions.single_target.site_coverage import SiteCoverage
from recon.missions.single_target.tournament import TournamentSearch, best_of_each_pattern
from recon.orbits.bodies import TURN_RAD, right_ascension_rad
from recon.orbits.orbiting import Listing, Occasion, Orbiting
from recon.orbits.patterns import walker
from recon.orbits.secular import circular_orbit
from recon.orbits.shells import Shell
from recon.search.base import Search, Task
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real
from recon.visibility.sight import MovingShell, motion_of

_ORBIT = ("altitude_km", "inclination_deg")
_PATTERN = ("satellites", "planes", "phasing")
_MIN_PERIOD_S, _MAX_PERIOD_DAYS = 60, 1000
_J2_CAVEAT = "the job leaves out J2 (coverage.j2_drift), but these orbits drift as real ones do"


class SingleTarget(Architecture, Orbiting):
    """Minimizes the weighted fitness, or finds the front of satellites, coverage and gap."""

    schema = SingleTargetJob
    headline = ("fitness", "coverage_fraction", "revisits", "longest_gap_minutes")
    scoring_bounds = ("satellites",)
    job: SingleTargetJob

    def __init__(self, job: SingleTargetJob) -> None:
        super().__init__(job)
        self.body_name, body = job.target.body, job.target.constants()
        self.body = body if job.coverage.j2_drift else body._replace(j2=0.0)
        self._patterns = AllowedPatterns(job.variables)
        bounds, most = job.variables, job.variables.satellites[1]
        self.variables = [
            Real("altitude_km", bounds.altitude_km[0], bounds.altitude_km[1], 2),
            Real("inclination_deg", bounds.inclination_deg[0], bounds.inclination_deg[1], 2),
            Integer("satellites", *bounds.satellites),
            Integer("planes", bounds.planes[0], min(bounds.planes[1], most)),
            Integer("phasing", bounds.phasing[0], min(bounds.phasing[1], most - 1)),
        ]
        for altitude_km in bounds.altitude_km:
            if cause := self._period_error(altitude_km):
                raise InputError(f"variables.{cause}")
        self._wants_front = job.search.goal == "front"
        front = [
            Objective("satellites", 1),
            Objective("coverage_fraction", job.search.coverage_epsilon, maximize=True),
            Objective("longest_gap_minutes", job.search.gap_epsilon_minutes),
        ]
        self.objectives = front if self._wants_front else [Objective("fitness", 1e-9)]

    def _period_error(self, altitude_km: float) -> str | None:
        """Return a message if an orbit's period is implausibly short, or too long to simulate."""
        body = self.body
        period_s = TURN_RAD * math.sqrt((body.radius_km + altitude_km) ** 3 / body.mu_km3_s2)
        days = abs(body.rotation_rad_s) * period_s / TURN_RAD
        if period_s >= _MIN_PERIOD_S and days <= _MAX_PERIOD_DAYS:
            return None
        return (
            f"altitude_km = {altitude_km:g} gives an orbit of {period_s:.3g} s, or {days:.3g} of "
            f"the body's days, outside the limits of {_MIN_PERIOD_S} s and {_MAX_PERIOD_DAYS} "
            "days; are the body's constants in km, seconds and hours?"
        )

    def screen(self, design: Design) -> Screening:
        return self._screening(design, with_gap=self._wants_front)

    def describe(self, design: Design) -> Screening:
        return self._screening(design, with_gap=True)

    def _screening(self, design: Design, with_gap: bool) -> Screening:
        measured, most = self._site_coverage(design), self.job.variables.satellites[1]
        figures = {
            "fitness": self.job.fitness.weigh(
                design["satellites"] / most,
                1 - measured.coverage_fraction,
                1 - measured.revisits / most,
            ),
            "satellites": design["satellites"],
            "coverage_fraction": measured.coverage_fraction,
            "revisits": measured.revisits,
            "period_minutes": measured.period_s / 60,
        }
        if not with_gap:
            return Screening(figures)
        gap_s = measured.longest_gap_s(self.job.coverage.max_gap_orbits)
        endless = self._wants_front and math.isinf(gap_s)
        return Screening(figures | {"longest_gap_minutes": gap_s / 60}, {"endless_gap": endless})

    def shells(self, design: Design) -> list[Shell]:
        """Return the satellites. The first starts at its node, over longitude zero."""
        shell = self._shell_from_meridian(design)
        return [shell._replace(raan_rad=shell.raan_rad + right_ascension_rad(0.0, 0.0))]

    def listings(self, design: Design, occasion: Occasion | None) -> list[Listing]:
        # Exported with a date, an Earth satellite is propagated by SGP4, which includes J2.
        ignores_j2 = self.body_name == "earth" and not self.job.coverage.j2_drift
        return [Listing(shell, caveat=_J2_CAVEAT * ignores_j2) for shell in self.shells(design)]

    def _shell_from_meridian(self, design: Design) -> Shell:
        """Return the Walker pattern, with its nodes measured from the prime meridian."""
        satellites, planes, phasing = (design[name] for name in _PATTERN)
        return Shell(
            self.body.radius_km + design["altitude_km"],
            math.radians(design["inclination_deg"]),
            *walker(planes, satellites // planes, phasing, 1.0),
        )

    def _site_coverage(self, design: Design) -> SiteCoverage:
        coverage, body, shell = self.job.coverage, self.body, self._shell_from_meridian(design)
        orbit = circular_orbit(body, shell.radius_km, shell.inclination_rad)
        motion = motion_of(body, orbit, math.radians(coverage.min_elevation_deg))
        moving_shell = MovingShell(motion, shell.raan_rad, shell.anomaly_rad)
        starts_rad = np.linspace(0, TURN_RAD, coverage.start_longitudes, endpoint=False)
        return SiteCoverage(moving_shell, math.radians(self.job.target.latitude_deg), starts_rad)

    def repair(self, design: Design) -> Design:
        pattern = self._patterns.nearest(*(design[name] for name in _PATTERN))
        return design | dict(zip(_PATTERN, pattern, strict=True))

    def from_row(self, row: Row) -> Design:
        design = {name: read_variable(row, TargetVariables, name) for name in (*_ORBIT, *_PATTERN)}
        satellites, planes, phasing = (design[name] for name in _PATTERN)
        if cause := self._period_error(design["altitude_km"]):
            raise row.error(cause)
        if satellites % planes:
            raise row.error(f"planes = {planes} does not divide satellites = {satellites}")
        if phasing >= planes:
            raise row.error(f"phasing = {phasing} must be below planes = {planes}")
        return design

    def derived_cells(self, design: Design) -> list[Derived]:
        count = design["satellites"] // design["planes"]
        return [Derived("satellites_per_plane", count, f"satellites / planes is {count}")]

    def warm_up(self) -> None:
        orbit = {"altitude_km": self.job.variables.altitude_km[0], "inclination_deg": 90.0}
        self.describe(orbit | {"satellites": 1, "planes": 1, "phasing": 0})

    def new_search(self, task: Task, state: SearchState | None) -> Search:
        if self._wants_front:
            return super().new_search(task, state)
        return TournamentSearch(task, self.job.search, state, self._patterns)

    def finalists(self, state: SearchState) -> Ints:
        evaluations = state.evaluations
        if not self._wants_front:
            rows = best_of_each_pattern(evaluations, np.arange(len(evaluations)))
            return rows[: self.job.search.best_designs]
        # The smallest constellation without a gap may share its ε-box with one that has gaps.
        satellites, _, gap_minutes = evaluations["objectives"].T
        gap_free = np.flatnonzero(gap_minutes == 0)
        return np.union1d(
            state.archive, gap_free[np.argsort(satellites[gap_free], stable=True)[:1]]
        )


ARCHITECTURE = SingleTarget

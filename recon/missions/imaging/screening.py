"""How an imaging design is built, priced and checked, before any event."""

import functools
import math
from collections.abc import Sequence

from recon.arrays import Floats
from recon.engine.problem import Screening
from recon.missions.imaging.cost.estimate import CostModel, Estimate, cost_columns, estimates
from recon.missions.imaging.design_space import DesignSpace
from recon.missions.imaging.existing_fleet import ExistingFleet
from recon.missions.imaging.fleet import Fleet, fleet_of
from recon.missions.imaging.goals import (
    is_simulated,
    named_columns,
)
from recon.missions.imaging.job import (
    ImagingJob,
)
from recon.missions.imaging.layouts import count_satellites
from recon.missions.imaging.revisit import longest_gap_s, open_gaps_s
from recon.missions.imaging.spacecraft import Platform, platform_for
from recon.orbits.bodies import EARTH, HOUR_S
from recon.orbits.orbiting import Orbiting
from recon.orbits.shells import Shell
from recon.search.variables import Design
from recon.visibility.viewing import footprint_rad


class Screened(DesignSpace, Orbiting):
    """All of an imaging problem that needs no deck."""

    existing: ExistingFleet | None

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
        # What a screening must give beyond the cost.
        self._asked = [c for c in named_columns(job) if c != "cost_musd" and not is_simulated(c)]
        self._sizes_telescope = bool(self.aperture_names())
        self.launch = job.launch
        self._cost_model: CostModel | None = None

    def platforms(self, design: Design, shells: Sequence[Shell]) -> list[Platform]:
        """Return what each shell's satellites are: by default, all have the job's sensor."""
        job, reserve_mps = self.job, design.get("reconfiguration_dv_mps", 0.0)
        aperture_m = design["aperture_m"] if self._sizes_telescope else 0.0
        one = platform_for(job.spacecraft, job.observation, job.radar, aperture_m, reserve_mps)
        return [one] * len(shells)

    def fleet(self, design: Design, shells: Sequence[Shell]) -> Fleet:
        """Return shells with a design's platforms."""
        return fleet_of(shells, self.platforms(design, shells))

    def footprint_rad(self, radius_km: float) -> float:
        """Return the central angle out to which a satellite sees."""
        *limits_rad, max_reach_rad = self.job.observation.pointing_rad
        return min(footprint_rad(EARTH, radius_km, *limits_rad), max_reach_rad)

    def lowest_radius_km(self, design: Design, fleet: Fleet) -> float:
        """Return the lowest orbit in which the design works."""
        return min(fleet.shells["radius_km"].tolist())

    def work(self, satellites: int) -> float:
        """Return the relative time of one lifetime."""
        return 4.0 + satellites

    def screen(self, design: Design) -> Screening:
        satellites = count_satellites(design)
        # The search proposes many designs that are far too large to be worth building.
        if (excess := satellites / self.job.constraints.max_satellites - 1) > 0:
            return Screening(violations={"max_satellites": 1 + excess})
        budgets, violations = self._assess(design)
        if self._asked:
            return self._described(design, budgets, violations)
        cost_musd = sum(budget.cost_musd for budget in budgets)
        return Screening({"cost_musd": cost_musd}, violations, self.work(satellites))

    def describe(self, design: Design) -> Screening:
        return self._described(design, *self._assess(design))

    def _described(
        self, design: Design, budgets: list[Estimate], violations: dict[str, float]
    ) -> Screening:
        satellites = count_satellites(design)
        figures = {
            "satellites": satellites,
            "global_altitude_km": self.shells(design)[0].radius_km - EARTH.radius_km,
            **cost_columns(budgets, satellites, self.launch.vehicles),
        }
        if own := [name for name in self._asked if name not in figures]:
            cells = self.design_cells(design)
            figures |= {name: cells.get(name, math.nan) for name in own}
        return Screening(figures, violations, self.work(satellites))

    def _assess(self, design: Design) -> tuple[list[Estimate], dict[str, float]]:
        """Return the cost of each platform, and by what share each limit is broken."""
        limits, fleet = self.job.constraints, self.fleet(design, self.shells(design))
        budgets = estimates(self.cost_model(), fleet)
        lowest_km = self.lowest_radius_km(design, fleet) - EARTH.radius_km
        propulsion_fraction = max(budget.mass.propulsion_fraction for budget in budgets)
        shares = {
            "max_satellites": len(fleet.satellites) / limits.max_satellites - 1,
            # The allowance is for the rounding in a radius.
            "min_altitude_km": 1 - (lowest_km + 1e-9) / limits.min_altitude_km,
            "max_propulsion_fraction": propulsion_fraction / limits.max_propulsion_fraction - 1,
            "max_revisit_hours": self.revisit_excess(fleet),
            "launch_vehicles": float(any(math.isinf(b.launch_cost_musd) for b in budgets)),
        }
        return budgets, {name: share for name, share in shares.items() if share > 0}

    def cost_model(self) -> CostModel:
        """Return the job's cost tables in the form that kernels take."""
        if self._cost_model is None:
            self._cost_model = CostModel(
                self.job.spacecraft.record(),
                self.job.cost.record(),
                self.launch.record(),
                self.launch.vehicle_records(),
                self.job.constraints.max_propulsion_fraction,
            )
        return self._cost_model

    def revisit_excess(self, fleet: Fleet) -> float:
        """Return by what share the longest wait between events exceeds its limit."""
        check = self._revisit_check
        return longest_gap_s(fleet, *check, self._open_gaps_s) / check[0] - 1

    @functools.cached_property
    def _revisit_check(self) -> tuple[float, int, float]:
        """The limit, the number of points and their highest latitude."""
        limits = self.job.constraints
        points = math.ceil(limits.revisit_latitude_deg / limits.revisit_step_deg) + 1
        return limits.max_revisit_hours * HOUR_S, points, math.radians(limits.revisit_latitude_deg)

    @functools.cached_property
    def _open_gaps_s(self) -> Floats | None:
        return open_gaps_s(self.existing.fleet, *self._revisit_check) if self.existing else None

"""How an imaging design is built, priced and checked, before any event."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from recon.arrays import Floats
from recon.engine.problem import Screening
from recon.missions.imaging.cost.rideshare import NO_RIDE, Rideshare
from recon.missions.imaging.design.bill import Bill, FleetPricer
from recon.missions.imaging.design.patterns import LAYER_2, count_satellites
from recon.missions.imaging.design.platform_factory import PlatformFactory, propulsion_violations
from recon.missions.imaging.design.revisit import longest_gap_s, open_gaps_s
from recon.missions.imaging.design.space import DesignSpace
from recon.missions.imaging.job.objectives import (
    is_simulated,
    named_columns,
)
from recon.missions.imaging.job.schema import (
    ImagingJob,
)
from recon.missions.imaging.observation.geometry import reach_rad
from recon.missions.imaging.scenario.existing_fleet import ExistingFleet
from recon.missions.imaging.spacecraft.fleet import PLATFORM, Fleet, fleet_of
from recon.missions.imaging.spacecraft.sizing import Platform
from recon.orbits.bodies import EARTH, HOUR_S, YEAR_S
from recon.orbits.orbiting import Orbiting
from recon.orbits.shells import Shell
from recon.search.variables import Design


class Screened(DesignSpace, Orbiting):
    """All of an imaging problem that needs no deck."""

    existing: ExistingFleet | None

    def __init__(self, job: ImagingJob) -> None:
        super().__init__(job)
        # What a screening must give beyond the cost.
        self._asked = [c for c in named_columns(job) if c != "cost_musd" and not is_simulated(c)]
        self.launch = job.launch
        self._platform_factory = PlatformFactory(job)

    def platform_of(self, design: Design, prefix: str = "") -> Platform:
        """Return what a layer's satellites are."""
        return self._platform_factory.platform(
            design.get(f"{prefix}platform"),
            design.get("aperture_m"),
            design.get("reconfiguration_dv_mps", 0.0),
        )

    def rideshare_of(self, design: Design, prefix: str = "") -> Rideshare | None:
        """Return a layer's rideshare, if it has one."""
        name = design.get(f"{prefix}launch")
        return next((ride for ride in self.launch.rideshares if ride.name == name), None)

    def platforms(self, design: Design, shells: Sequence[Shell]) -> list[Platform]:
        """Return what each shell's satellites are: by default, those of its layer."""
        if not self.job.platforms:
            return [self.platform_of(design)] * len(shells)
        return [
            self.platform_of(design, prefix)
            for prefix in _prefixes(design, "platform", len(shells))
        ]

    def fleet(self, design: Design, shells: Sequence[Shell]) -> Fleet:
        """Return shells with a design's platforms."""
        return fleet_of(shells, self.platforms(design, shells))

    @functools.cached_property
    def pricer(self) -> FleetPricer:
        """What prices designs. It is made late, as a subclass may have its own launchers."""
        return FleetPricer(self.job, self.launch)

    def buy(self, design: Design, fleet: Fleet) -> Bill:
        """Return the bill of a fleet that is launched as a design says."""
        if not (offered := self.launch.rideshares):
            return self.pricer.buy(fleet, None)
        rides = (
            self.rideshare_of(design, p) for p in _prefixes(design, "launch", len(fleet.shells))
        )
        return self.pricer.buy(fleet, np.array([offered.index(r) if r else NO_RIDE for r in rides]))

    def footprint_rad(self, radius_km: float, design: Design | None = None) -> float:
        """Return the central angle out to which a design's platform sees, or the job's sensor."""
        [platform] = np.array([self.platform_of(design or {})], PLATFORM)
        return reach_rad(platform, radius_km)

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
        bill, violations = self._assess(design)
        if self._asked:
            return self._described(design, bill, violations)
        return Screening({"cost_musd": bill.cost_musd}, violations, self.work(satellites))

    def describe(self, design: Design) -> Screening:
        return self._described(design, *self._assess(design))

    def _described(self, design: Design, bill: Bill, violations: dict[str, float]) -> Screening:
        satellites, shells = count_satellites(design), bill.fleet.shells
        names = [
            design.get(f"{p}platform", "satellites")
            for p in _prefixes(design, "platform", len(shells))
        ]
        figures = {
            "satellites": satellites,
            "global_altitude_km": float(shells["radius_km"][0]) - EARTH.radius_km,
            **self.pricer.columns(bill, names),
        }
        if own := [name for name in self._asked if name not in figures]:
            cells = self.design_cells(design)
            figures |= {name: cells.get(name, math.nan) for name in own}
        return Screening(figures, violations, self.work(satellites))

    def _assess(self, design: Design) -> tuple[Bill, dict[str, float]]:
        """Return a design's bill, and by what share each limit is broken."""
        limits, fleet = self.job.constraints, self.fleet(design, self.shells(design))
        bill = self.buy(design, fleet)
        lowest_km = self.lowest_radius_km(design, fleet) - EARTH.radius_km
        sized = [] if self.job.platforms else bill.budgets
        propulsion_fraction = max((budget.mass.propulsion_fraction for budget in sized), default=0)
        shares = {
            "max_satellites": len(fleet.satellites) / limits.max_satellites - 1,
            # The allowance is for the rounding in a radius.
            "min_altitude_km": 1 - (lowest_km + 1e-9) / limits.min_altitude_km,
            "max_propulsion_fraction": propulsion_fraction / limits.max_propulsion_fraction - 1,
            "max_revisit_hours": self.revisit_excess(fleet),
            "launch_vehicles": float(any(math.isinf(b.launch_cost_musd) for b in bill.budgets)),
        }
        if self.job.platforms or self.job.spacecraft.thrust_n:
            shares |= self._hardware_excess(design, bill)
        if limits.max_disposal_years:
            disposal_years = self.pricer.disposal_s(fleet) / YEAR_S
            shares["max_disposal_years"] = math.log(
                max(disposal_years / limits.max_disposal_years, 1)
            )
        return bill, {name: share for name, share in shares.items() if share > 0}

    def _hardware_excess(self, design: Design, bill: Bill) -> dict[str, float]:
        """Return by what share a design asks more of its satellites than they can do."""
        shells, platforms, _ = bill.fleet
        ceilings_km = {offer.name: offer.max_altitude_km for offer in self.job.platforms}
        worst: dict[str, float] = {}
        for prefix, radius_km, platform, budget in zip(
            _prefixes(design, "platform", len(shells)),
            shells["radius_km"].tolist(),
            platforms,
            bill.by_shell(),
            strict=True,
        ):
            ceiling_km = ceilings_km.get(design.get(f"{prefix}platform", "")) or math.inf
            shares = propulsion_violations(
                platform, radius_km, budget, self.pricer.policy.lifetime_s
            )
            shares["max_altitude_km"] = (radius_km - EARTH.radius_km - 1e-9) / ceiling_km - 1
            worst = {name: max(share, worst.get(name, 0.0)) for name, share in shares.items()}
        return worst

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


def _prefixes(design: Design, name: str, shells: int) -> list[str]:
    """Return for each shell how the name of its own variable begins."""
    return [LAYER_2 * (shell == 1 and LAYER_2 + name in design) for shell in range(shells)]

"""From the orbits of a plan to its satellites and their cost."""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Records
from recon.files.regions import Region
from recon.geography.caps import cap_tree
from recon.missions.staged.cost import Masses
from recon.missions.staged.coverage_fraction import RegionSample
from recon.missions.staged.flowers import CYCLE_S, Flower, fewest_satellites
from recon.missions.staged.job import StagedDeploymentJob
from recon.missions.staged.scenarios import Stage, regions_of, stages_of
from recon.missions.staged.targets import grid_points, whole_cells
from recon.orbits.bodies import EARTH

_LIGHT_KM_MS = 299.792458


class Tranche(NamedTuple):
    """What a stage launches."""

    flower: Flower
    # Whether its regions then get the required coverage.
    covers: bool
    masses: Masses
    cost_musd: float


class StageRequirement(NamedTuple):
    """The places whose gaps are limited, and the regions of which a fraction must be covered."""

    tree: Records | None
    samples: list[RegionSample]


class Planner:
    """Sizes and prices the stages of one job."""

    def __init__(self, job: StagedDeploymentJob) -> None:
        self.job, self.stages = job, stages_of(job)
        self.scenarios = [s for s in self.stages if len(s.path) == len(job.stages.years)]
        self._requirements: dict[tuple[str, ...], StageRequirement] = {}
        rules = job.coverage
        # The verification may find a gap longer by one of its steps.
        step_s = max(rules.check_step_s, rules.drift_step_s * (not rules.stages_in_step))
        self._gap_s = min(max((rules.max_gap_s or 0) * rules.allows_gaps - step_s, 0.0), CYCLE_S)
        # Most plans that a search tries differ from an earlier one in a single stage.
        self._cached_size = functools.lru_cache(20_000)(self._size)
        self._cached_price = functools.lru_cache(20_000)(self._price)

    def seed(
        self, orbits: float, inclination_deg: float, raan_deg: float, anomaly_deg: float
    ) -> Flower:
        """Return a flower without satellites, from a stage's variables."""
        node_longitude_deg = raan_deg - self.job.stages.greenwich_angle_deg
        return Flower(int(orbits), inclination_deg, node_longitude_deg, anomaly_deg)

    def tranches(self, seeds: Sequence[Flower], counts: Sequence[int | None] = ()) -> list[Tranche]:
        """Return each stage's tranche. Without a count, it gets the fewest that cover."""
        sized: list[tuple[Flower, bool]] = []
        for stage, seed, count in zip(
            self.stages, seeds, counts or [None] * len(seeds), strict=True
        ):
            earlier = tuple(sized[index][0] for index in stage.path[:-1])
            sized.append(self._cached_size(stage, earlier, seed, count))
        built_for_km = [flower.radius_km for flower, _ in sized]
        if self.job.constellation.satellite_design == "same":
            flown_km = [flower.radius_km for flower, _ in sized if flower.satellites]
            built_for_km = [max(flown_km or built_for_km)] * len(sized)
        return list(map(self._cached_price, self.stages, sized, built_for_km))

    def first_tranche(self, seed: Flower) -> Tranche:
        """Return the first stage's tranche, with a satellite that is built for it alone."""
        first = self.stages[0]
        return self._cached_price(first, self._cached_size(first, (), seed, None), seed.radius_km)

    def _price(self, stage: Stage, sized: tuple[Flower, bool], built_for_km: float) -> Tranche:
        flower, covers = sized
        masses = self.masses(flower, built_for_km)
        price_musd = self.job.cost.present_musd(masses, stage.year)
        return Tranche(flower, covers, masses, flower.satellites * price_musd)

    def _size(
        self, stage: Stage, earlier: tuple[Flower, ...], seed: Flower, count: int | None
    ) -> tuple[Flower, bool]:
        """Return the flower with `count` or else the fewest satellites, and whether it covers."""
        allowed = self.job.constraints.max_satellites - sum(flower.satellites for flower in earlier)
        start, most = (0, max(allowed, 0)) if count is None else (count, count)
        found = self.fewest_count(
            [*earlier, seed._replace(satellites=start)], self.requirement_added_by(stage), most
        )
        return seed._replace(satellites=most if found is None else found), found is not None

    def requirement_of(self, regions: Sequence[Region]) -> StageRequirement:
        """Return the coverage that the job requires over some regions."""
        rules, samples = self.job.coverage, []
        if rules.allows_gaps and rules.min_fraction:
            samples = [RegionSample(region.mesh, rules.min_elevation_deg) for region in regions]
        if rules.allows_gaps and rules.max_gap_s is None:
            return StageRequirement(None, samples)
        if (grid_deg := rules.target_grid_deg) and not rules.allows_gaps:
            parts = [grid_points(region.mesh, grid_deg) for region in regions]
        else:
            parts = [whole_cells(region.mesh, region.spacing_deg) for region in regions]
        return StageRequirement(cap_tree(*map(np.concatenate, zip(*parts, strict=True))), samples)

    def requirement_added_by(self, stage: Stage) -> StageRequirement:
        """Return the requirement of the regions that a stage adds. Earlier ones stay covered."""
        if (key := stage.added[-1:]) not in self._requirements:
            self._requirements[key] = self.requirement_of(regions_of(self.job, stage))
        return self._requirements[key]

    def fewest_count(
        self, flowers: Sequence[Flower], requirement: StageRequirement, most: int
    ) -> int | None:
        """Return the last flower's lowest count that meets a requirement; None if above `most`."""
        rules, (*earlier, last) = self.job.coverage, flowers
        counters = [
            functools.partial(
                sample.fewest_count,
                in_step=rules.stages_in_step,
                min_fraction=rules.min_fraction or 1,
            )
            for sample in requirement.samples
        ]
        if requirement.tree is not None:
            counters.append(
                functools.partial(
                    fewest_satellites,
                    caps=requirement.tree,
                    min_elevation_deg=rules.min_elevation_deg,
                    in_step=rules.stages_in_step,
                    gap_s=self._gap_s,
                )
            )
        # More satellites are spaced differently, and may cover less. So the count is raised until
        # every part of the requirement accepts the same one.
        agreed = 0
        for counter in itertools.cycle(counters):
            if (count := counter([*earlier, last], most=most)) is None:
                return None
            agreed, last = 1 + agreed * (count == last.satellites), last._replace(satellites=count)
            if agreed == len(counters):
                break
        return last.satellites

    def masses(self, flower: Flower, design_radius_km: float) -> Masses:
        """Return the masses of a flower's satellite, which may be built for another radius."""
        spacecraft = self.job.spacecraft
        dry_kg = spacecraft.dry_mass_kg(design_radius_km - EARTH.radius_km)
        return spacecraft.masses(dry_kg, flower.radius_km, flower.inclination_deg)

    def orbit_violations(self, flowers: Sequence[Flower]) -> dict[str, float]:
        """Return the relative excess over the limits on the latency 2 h / c and on the altitude h.

        They are Lee's eqs. 30 and 31, which print the radius where the altitude is meant.
        """
        limits = self.job.constraints
        altitudes_km = [flower.radius_km - EARTH.radius_km for flower in flowers]
        return {
            "altitude": sum(max(limits.min_altitude_km / km - 1, 0) for km in altitudes_km),
            "latency": sum(
                max(2 * km / _LIGHT_KM_MS / limits.max_latency_ms - 1, 0) for km in altitudes_km
            ),
        }

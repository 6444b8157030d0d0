"""Verify a plan's coverage independently, by stepping every satellite over a finer mesh."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.geography.mesh import MAX_POINTS
from recon.geography.sites import Sites, sites_of
from recon.missions.staged.flowers import CYCLE_S, Flower
from recon.missions.staged.job import Market, StagedDeploymentJob
from recon.missions.staged.scenarios import Stage, regions_of
from recon.orbits.bodies import DAY_S, EARTH
from recon.visibility.availability import AchievedAvailability
from recon.visibility.coverage import measure_coverage
from recon.visibility.packed_satellites import ANOMALY_RATE, NODE_RATE, pack_satellites


class MeasuredCoverage(NamedTuple):
    """The coverage that a stage and those before it give to the regions that it adds."""

    # For one cycle with the stages in step: the share of area and time that is covered in the
    # worst region, and the longest gap at any place.
    fraction: float
    gap_s: float
    # The longest gap when each stage flies at its own rate.
    drift_gap_s: float


class CoverageVerifier:
    """Measures the coverage of one job's stages."""

    def __init__(self, job: StagedDeploymentJob) -> None:
        self._job = job
        self._meshes: dict[tuple[str, float], tuple[Sites, Floats]] = {}

    def measure(
        self, stage: Stage, flowers: Sequence[Flower], drifting: bool = True
    ) -> MeasuredCoverage:
        """Measure the flowers in orbit after a stage: in step and, if `drifting`, as they drift."""
        rules = self._job.coverage
        if not (flowers := [flower for flower in flowers if flower.satellites]):
            return MeasuredCoverage(0.0, math.inf, math.inf)
        packed = pack_satellites(
            [flower.shell() for flower in flowers], math.radians(rules.min_elevation_deg)
        )
        in_step = packed.copy()
        in_step[NODE_RATE] = -EARTH.rotation_rad_s
        in_step[ANOMALY_RATE] = EARTH.rotation_rad_s * np.repeat(
            [flower.orbits for flower in flowers], [flower.satellites for flower in flowers]
        )
        fraction, gap_s, drift_gap_s = 1.0, 0.0, 0.0
        for region in regions_of(self._job, stage):
            sites, area_km2 = self._mesh(region, self._fine_spacing_deg(region))
            steps = math.ceil(CYCLE_S / rules.check_step_s)
            cycle = measure_coverage(in_step, sites, CYCLE_S, steps, periodic=True)
            fraction = min(fraction, 1 - float(np.average(1 - cycle.fraction, weights=area_km2)))
            gap_s = max(gap_s, float(cycle.longest_gap_s.max()))
            if len(flowers) > 1 and drifting:
                sites, span_s = self._mesh(region, region.spacing_deg)[0], rules.drift_days * DAY_S
                drift_steps = math.ceil(span_s / rules.drift_step_s)
                flown = measure_coverage(packed, sites, span_s, drift_steps)
                drift_gap_s = max(drift_gap_s, float(flown.longest_gap_s.max()))
        return MeasuredCoverage(fraction, gap_s, max(gap_s, drift_gap_s))

    def shortfall(self, coverage: MeasuredCoverage) -> float:
        """Return by how much measured coverage misses what the job requires."""
        rules = self._job.coverage
        gap_s = coverage.gap_s if rules.stages_in_step else coverage.drift_gap_s
        return rules.shortfall(AchievedAvailability(coverage.fraction, gap_s), CYCLE_S)

    def warm_up(self, flower: Flower) -> None:
        """Compile the kernels that `measure` uses, by one step over one site."""
        packed = pack_satellites([flower._replace(satellites=1).shell()], 0.0)
        measure_coverage(packed, sites_of(np.zeros(1), np.zeros(1)), CYCLE_S, 1)

    def _fine_spacing_deg(self, region: Market) -> float:
        """Return `check_spacing_deg`, widened if the mesh would have too many points."""
        finest_deg = region.spacing_deg * math.sqrt(len(region.mesh[0]) / (MAX_POINTS / 2))
        return min(max(self._job.coverage.check_spacing_deg, finest_deg), region.spacing_deg)

    def _mesh(self, region: Market, spacing_deg: float) -> tuple[Sites, Floats]:
        """Return a region's sites at some spacing, and their areas."""
        if (key := (region.name, spacing_deg)) not in self._meshes:
            if spacing_deg != region.spacing_deg:
                region = Market.model_validate(region.model_dump() | {"spacing_deg": spacing_deg})
            latitude_deg, longitude_deg, area_km2 = region.mesh
            self._meshes[key] = sites_of(latitude_deg, longitude_deg), area_km2
        return self._meshes[key]

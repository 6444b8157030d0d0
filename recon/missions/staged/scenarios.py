"""The tree of scenarios: which regions may follow which, and how likely that is."""

import functools
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recon.errors import InputError
from recon.files.gis.grid_files import read_grid
from recon.missions.staged.demand import scenario_probabilities
from recon.missions.staged.job import THEN, Market, StagedDeploymentJob
from recon.missions.staged.targets import on_mesh

MAX_STAGES = 100
# Grid cells are split no finer than this, at which a map of the globe has 4 million pieces.
_FINEST_PIECE_DEG = 0.125


class Stage(NamedTuple):
    """A launch in the scenario tree. Scenarios that have added the same regions so far share it."""

    # The regions added since the first stage, in their order.
    added: tuple[str, ...]
    # The indices of the stages that lead here, ending with this one's own.
    path: tuple[int, ...]
    year: float
    probability: float

    @property
    def name(self) -> str:
        """Such as `europe_then_india`; empty for the first stage."""
        return THEN.join(self.added)

    def column(self, name: str) -> str:
        """Return the name of one of this stage's columns."""
        return f"{self.name}_{name}" if self.added else name


def with_shares(job: StagedDeploymentJob) -> StagedDeploymentJob:
    """Return the job with `demand.shares` in place of `demand.grid`, so the file is read once."""
    if not job.demand.grid:
        return job
    path = Path(job.demand.grid)
    grid = read_grid(path)
    if not (total := float(np.nansum(grid.values))):
        raise InputError(f"{path}: all cells are empty")
    shares, pieces = {}, functools.cache(grid.pieces)
    for name, region in job.markets.items():
        if not grid.holds(*region.mesh[:2]).all():
            raise InputError(f"{path}: the grid does not reach over all of the region {name}")
        *places, amounts = pieces(max(region.spacing_deg / 2, _FINEST_PIECE_DEG))
        # Rounding keeps the stored job the same on every processor.
        shares[name] = float(f"{amounts[on_mesh(region.mesh, *places)].sum() / total:.6g}")
    demand = job.demand.model_copy(update={"grid": None, "shares": shares})
    return job.model_copy(update={"demand": demand})


def stages_of(job: StagedDeploymentJob) -> list[Stage]:
    """Return the stages of all scenarios that can happen, each after those that lead to it."""
    scenarios = _scenarios(job)
    total = sum(scenarios.values())
    chances: dict[tuple[str, ...], float] = defaultdict(float)
    for order, probability in scenarios.items():
        for length in range(len(order) + 1 if probability else 0):
            chances[order[:length]] += probability / total
    if len(chances) > MAX_STAGES:
        raise InputError(
            f"the scenario tree has {len(chances)} stages, above the limit of {MAX_STAGES}; use "
            "fewer regions or stages.years, or list the scenarios in demand.probabilities"
        )
    names = list(job.markets)
    orders = sorted(chances, key=lambda order: [names.index(name) for name in order])
    return [
        Stage(
            order,
            tuple(orders.index(order[:length]) for length in range(len(order) + 1)),
            job.stages.years[len(order)],
            round(chances[order], 12),
        )
        for order in orders
    ]


def regions_of(job: StagedDeploymentJob, stage: Stage) -> list[Market]:
    """Return the regions that a stage adds."""
    return [job.markets[stage.added[-1]]] if stage.added else job.first_regions


def _scenarios(job: StagedDeploymentJob) -> dict[tuple[str, ...], float]:
    """Return the probability of each order in which regions may be added."""
    demand, names, years = job.demand, list(job.markets), job.stages.years[1:]
    if demand.probabilities:
        return {tuple(name.split(THEN)): chance for name, chance in demand.probabilities.items()}
    if not years or len(names) == 1:
        return {tuple(names[: len(years)]): 1.0}
    shares, growth, volatility = np.transpose(
        [(demand.shares[r.name], r.growth_per_year, r.volatility) for r in job.markets.values()]
    )
    if not shares.any():
        raise InputError(f"demand: none of {', '.join(names)} has any demand")
    rng = np.random.default_rng(demand.seed)
    found = scenario_probabilities(shares, growth, volatility, years, demand.paths, rng)
    return {tuple(names[k] for k in order): chance for order, chance in found.items()}

"""The job of the `staged_deployment` architecture."""

import itertools
import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from recon.engine.architecture import Job
from recon.files.regions import Region
from recon.missions.staged.cost import Comsat, Prices
from recon.missions.staged.flowers import MAX_ORBITS
from recon.names import hint_for
from recon.search.settings import SearchSettings
from recon.settings import Bounds, RealRange, Section, WholeRange, as_list, bounds, key
from recon.visibility.availability import Availability

# Joins the markets of a scenario in its name.
THEN = "_then_"


class StagedConstellation(Section):
    """What kind of constellation is designed."""

    architecture: Literal["staged_deployment"] = "staged_deployment"
    """One circular Flower constellation for each stage of each scenario."""
    satellite_design: Literal["unique", "same"] = "unique"
    """Whether each stage has a satellite for its own altitude, or all share the heaviest."""


class Market(Region):
    """A region that must be covered from the first stage on, or that a later stage may add."""

    name: str
    """Starts the names of its columns, so it has small letters, digits and `_` only."""
    growth_per_year: float = key(0.0, -2, 2)
    """Expected rate of growth of its demand: μ in ΔS / S = μ Δt + σ ε √Δt (Lee eq. 2)."""
    volatility: float = key(0.4, 0, 5)
    """Deviation of the logarithm of its demand after one year: σ."""

    @field_validator("name")
    @classmethod
    def _check_name_suits_columns(cls, name: str) -> str:
        if not re.fullmatch("[a-z][a-z0-9]*(_[a-z0-9]+)*", name):
            raise ValueError(f"name = {name!r} must be small letters and digits, joined by _")
        if "then" in name.split("_"):
            raise ValueError(f"name = {name!r} has the word then, which joins names in a scenario")
        return name


class Stages(Section):
    """When satellites are launched. Each stage after the first adds one region."""

    years: Annotated[list[float], BeforeValidator(as_list)] = Field(
        default=[0.0, 5.0], min_length=1
    )
    """Year of each stage, counted from the first."""
    first_regions: Annotated[list[str], BeforeValidator(as_list)] | None = None
    """Names of the regions of the first stage. Unset, it is the first region, or all of them if
    there is only one stage."""
    greenwich_angle_deg: float = key(180.0, 0, 360)
    """Right ascension of the prime meridian at the time for which nodes and anomalies are given."""

    @field_validator("years")
    @classmethod
    def _check_years_rise_from_zero(cls, years: list[float]) -> list[float]:
        if years[0] != 0 or years[-1] > 100 or any(a >= b for a, b in itertools.pairwise(years)):
            raise ValueError(f"years = {years} must start at 0 and rise, to 100 at the most")
        return years


class Demand(Section):
    """How likely each scenario is. Give one of `probabilities`, `shares` and `grid`."""

    probabilities: dict[str, Annotated[float, Field(ge=0, le=1)]] = Field(default_factory=dict)
    """By scenario, such as `europe` or `europe_then_india`. One that is left out has none."""
    shares: dict[str, Annotated[float, Field(ge=0)]] = Field(default_factory=dict)
    """Today's demand of each region that a later stage may add, in any one unit."""
    grid: str | None = None
    """A grid of people or income in each cell, from which the shares are taken."""
    paths: int = key(100_000, 1, 2_000_000)
    """Number of futures that are simulated from the shares."""
    seed: int = key(1, 0, 2**63 - 1)
    """Their seed."""

    @field_validator("grid")
    @classmethod
    def _resolve_grid_path(cls, path: str | None, info: ValidationInfo) -> str | None:
        return str(info.context.locate("demand.grid", path)) if path and info.context else path


class StagedVariables(Bounds):
    """Bounds for every stage, as `[lowest, highest]`. Nodes and anomalies are always free."""

    repeat_orbits: WholeRange = bounds([2, MAX_ORBITS], 1, MAX_ORBITS)
    """Revolutions in the day after which the ground track repeats."""
    inclination_deg: RealRange = bounds([0.0, 180.0], 0, 180, 2)
    """Inclination."""


class StagedCoverage(Availability):
    """What it takes to cover a region."""

    min_elevation_deg: float = key(10.0, 0, 89)
    """Lowest elevation at which a satellite serves a place."""
    target_grid_deg: float = key(0.0, 0, 45)
    """Cover only the points of a grid this wide, as in the thesis, which leaves gaps between
    them. With 0, every cell of each region's mesh is covered whole. It has no effect beside
    `min_fraction` or `max_gap_s`, which hold for whole regions."""
    stages_in_step: bool = False
    """Whether stages in different orbits may fill each other's gaps, as in the thesis. Their
    tracks repeat at different rates, so in flight that lasts for days only."""
    check_spacing_deg: float = key(0.25, 0.01, 30)
    """Mesh on which a reported plan is checked. It is widened to stay within 100,000 points."""
    check_step_s: float = key(10.0, 0.1, 3600)
    """Time step of that check."""
    drift_days: float = key(60.0, 1, 10_000)
    """Time for which a reported plan is flown with each stage at its own rate."""
    drift_step_s: float = key(60.0, 1, 3600)
    """Time step of that flight."""

    @field_validator("target_grid_deg")
    @classmethod
    def _check_grid_is_coarse_enough(cls, grid_deg: float) -> float:
        if 0 < grid_deg < 0.5:
            raise ValueError("target_grid_deg must be 0.5 or more; 0 covers whole regions")
        return grid_deg


class StagedConstraints(Section):
    """What makes a plan infeasible (Lee section 3.3)."""

    max_satellites: int = key(200, 1, 10_000)
    """Most satellites in any scenario."""
    min_altitude_km: float = key(500.0, 0, 50_000)
    """Lowest altitude."""
    max_latency_ms: float = key(130.0, 1, 10_000)
    """Longest time for light to reach a satellite overhead and return."""


class StagedSearch(SearchSettings):
    """Of the common keys, it reads `seed`, `max_evaluations` and `initial_population` only."""

    niche_inclination_deg: float = key(2.0, 0.01, 180)
    """First stages that differ by this much in inclination evolve side by side."""


class StagedDeploymentJob(Job):
    """The defaults are Lee's, but for `coverage.stages_in_step` and `coverage.target_grid_deg`."""

    constellation: StagedConstellation = StagedConstellation()
    regions: list[Market] = Field(min_length=1, max_length=50)
    stages: Stages = Stages()
    demand: Demand = Demand()
    variables: StagedVariables = StagedVariables()
    coverage: StagedCoverage = StagedCoverage()
    constraints: StagedConstraints = StagedConstraints()
    spacecraft: Comsat = Comsat()
    cost: Prices = Prices()
    search: StagedSearch = StagedSearch()

    @property
    def first_regions(self) -> list[Market]:
        """The regions of the first stage."""
        if names := self.stages.first_regions:
            return [region for region in self.regions if region.name in names]
        return self.regions[: 1 if len(self.stages.years) > 1 else None]

    @property
    def markets(self) -> dict[str, Market]:
        """The regions that a later stage may add, by name."""
        first = [region.name for region in self.first_regions]
        return {region.name: region for region in self.regions if region.name not in first}

    @model_validator(mode="after")
    def _check_regions_fit_stages(self) -> Self:
        names = [region.name for region in self.regions]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two regions are named {repeated[0]}")
        _check_region_names("stages.first_regions", self.stages.first_regions or [], names)
        if (later := len(self.stages.years) - 1) > len(self.markets):
            raise ValueError(
                f"stages.years has {later} later stage(s), which add a region each, "
                f"but only {len(self.markets)} region(s) are left for them"
            )
        return self

    @model_validator(mode="after")
    def _check_demand_fits_stages(self) -> Self:
        demand, later = self.demand, len(self.stages.years) - 1
        given = [name for name in ("probabilities", "shares", "grid") if getattr(demand, name)]
        if len(given) > 1:
            raise ValueError(f"demand.{given[0]} and demand.{given[1]} exclude each other")
        if later and not given and len(self.markets) > 1:
            raise ValueError("later stages need demand.probabilities, demand.shares or demand.grid")
        for scenario in demand.probabilities:
            order = scenario.split(THEN)
            if len(order) != later or len(set(order)) < later:
                raise ValueError(
                    f"demand.probabilities.{scenario} must name {later} different region(s), "
                    f"one for each later stage, joined by {THEN}"
                )
            _check_region_names("demand.probabilities", order, list(self.markets))
        # Thirds that are written with two decimals add up to 0.99.
        if demand.probabilities and abs((total := sum(demand.probabilities.values())) - 1) > 0.011:
            raise ValueError(f"demand.probabilities add up to {total:g}, not 1")
        _check_region_names("demand.shares", list(demand.shares), [r.name for r in self.regions])
        if demand.shares and (missing := [n for n in self.markets if n not in demand.shares]):
            raise ValueError(f"demand.shares.{missing[0]} is missing")
        return self


def _check_region_names(key: str, names: list[str], valid: list[str]) -> None:
    for name in names:
        if name not in valid:
            raise ValueError(f"{key} cannot name the region {name}; {hint_for(name, valid)}")

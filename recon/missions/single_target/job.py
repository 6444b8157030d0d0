"""The job of the `single_target` architecture."""

import math
from typing import Literal, Self

from pydantic import field_validator, model_validator

from recon.engine.architecture import Job
from recon.names import hint_for
from recon.orbits.bodies import HOUR_S, TURN_RAD, Body
from recon.orbits.planets import BODIES
from recon.search.settings import SearchSettings
from recon.settings import Bounds, RealRange, Section, WholeRange, bounds, key

MAX_SATELLITES = 5000
_CONSTANTS = ("mu_km3_s2", "radius_km", "rotation_hours", "j2")


class TargetConstellation(Section):
    """What kind of constellation is designed."""

    architecture: Literal["single_target"] = "single_target"
    """A Walker delta pattern for one site."""


class Target(Section):
    """The site, and the body that it stands on."""

    body: str = "earth"
    """`mercury`, `venus`, `earth`, `moon`, `mars`, `jupiter`, `saturn`, `uranus` or `neptune`;
    or `custom`, which needs all four constants below."""
    latitude_deg: float = key(0.0, -90, 90)
    """Latitude of the site. Its longitude does not matter."""
    mu_km3_s2: float | None = key(None, 1e-9, 1e12)
    """Gravitational parameter of a custom body."""
    radius_km: float | None = key(None, 0.01, 1e6)
    """Its radius."""
    rotation_hours: float | None = key(None, -1e6, 1e6)
    """Its sidereal day, which is negative if it turns backwards."""
    j2: float | None = key(None, 0, 0.1)
    """Its oblateness coefficient; 0 for a sphere."""

    @field_validator("body")
    @classmethod
    def _check_body_is_known(cls, name: str) -> str:
        valid = [*BODIES, "custom"]
        if name.lower() not in valid:
            raise ValueError(f"body = {name!r} is unknown; {hint_for(name, valid)}")
        return name.lower()

    @model_validator(mode="after")
    def _check_body_constants(self) -> Self:
        # A mix of given and built-in constants would describe no body at all.
        given = [name for name in _CONSTANTS if getattr(self, name) is not None]
        if self.body != "custom" and given:
            raise ValueError(f'{given[0]} is for body = "custom", but the body is {self.body}')
        if self.body == "custom" and (missing := [n for n in _CONSTANTS if n not in given]):
            raise ValueError(f"a custom body also needs {', '.join(missing)}")
        if self.rotation_hours is not None and abs(self.rotation_hours) < 0.01:
            raise ValueError("rotation_hours is too short; give a long day for a body at rest")
        return self

    def constants(self) -> Body:
        """Return the body."""
        if self.body in BODIES:
            return BODIES[self.body]
        mu_km3_s2, radius_km, rotation_hours, j2 = (getattr(self, name) for name in _CONSTANTS)
        return Body(mu_km3_s2, radius_km, j2, TURN_RAD / (rotation_hours * HOUR_S))


class TargetVariables(Bounds):
    """Bounds of the search, as `[lowest, highest]`. A single value pins a variable."""

    altitude_km: RealRange = bounds([200.0, 1000.0], 0.01, 150_000, 2)
    """Height above the equatorial radius."""
    inclination_deg: RealRange = bounds([0.0, 90.0], 0, 180, 2)
    """Measured from the body's north pole, whichever way it turns."""
    satellites: WholeRange = bounds([5, 100], 1, MAX_SATELLITES)
    """Walker's T. The highest value also scales the fitness."""
    planes: WholeRange = bounds([1, MAX_SATELLITES], 1, MAX_SATELLITES)
    """Walker's P. It is kept a divisor of the satellites."""
    phasing: WholeRange = bounds([0, MAX_SATELLITES - 1], 0, MAX_SATELLITES - 1)
    """Walker's F. It is kept below the planes."""


class TargetCoverage(Section):
    """When the site counts as served."""

    min_elevation_deg: float = key(5.0, 0, 89)
    """Lowest elevation at which a satellite serves the site."""
    start_longitudes: int = key(37, 1, 3600)
    """Evenly spaced starts of one orbit each. A prime number seldom falls in with the planes."""
    j2_drift: bool = True
    """Whether the body's oblateness turns the planes and changes the period."""
    max_gap_orbits: float = key(10_000.0, 1, 1e6)
    """A gap that lasts this long is taken to be endless."""


class Fitness(Section):
    """Weights of the three terms whose mean is the fitness (Gagliano eq. 2.16), scaled to sum 1."""

    satellites_weight: float = key(1.0, 0, 1e6)
    """Weight of the satellites, over their highest number."""
    coverage_weight: float = key(1.0, 0, 1e6)
    """Weight of the share of time without a satellite in sight."""
    revisits_weight: float = key(1.0, 0, 1e6)
    """Weight of one minus the satellites seen in an orbit, over their highest number."""

    @model_validator(mode="after")
    def _check_any_weight_is_positive(self) -> Self:
        if not any(self.model_dump().values()):
            raise ValueError("at least one weight must be above zero")
        return self

    def weigh(self, satellites: float, coverage: float, revisits: float) -> float:
        """Return the weighted mean of the three terms."""
        weights = (self.satellites_weight, self.coverage_weight, self.revisits_weight)
        mean = math.fsum(map(float.__mul__, weights, (satellites, coverage, revisits)))
        # Many designs tie, and rounding errors must not rank them.
        return round(mean / sum(weights), 12)


class TargetSearch(SearchSettings):
    """Of the common keys, the fitness reads `seed`, `max_evaluations` and `initial_population`."""

    goal: Literal["fitness", "front"] = "fitness"
    """The lowest weighted fitness, or the front of satellites, coverage and longest gap."""
    best_designs: int = key(10, 1, 10_000)
    """Fitness: number of designs reported, each the best of its own pattern T/P/F."""
    tournament_fraction: float = key(0.1, 0, 1)
    """Fitness: share of a generation that enters each tournament."""
    mutation_fraction: float = key(0.05, 0, 1)
    """Fitness: chance that a child's trait is drawn afresh."""
    refine_fraction: float = key(0.5, 0, 1)
    """Fitness: share of a generation that varies the best patterns so far. The thesis has 0."""
    coverage_epsilon: float = key(0.02, 1e-6, 1)
    """Front: resolution in the share of time covered."""
    gap_epsilon_minutes: float = key(2.0, 1e-3, 1e6)
    """Front: resolution in the longest gap."""


class SingleTargetJob(Job):
    """The defaults are Gagliano's, but for `coverage.j2_drift`."""

    constellation: TargetConstellation = TargetConstellation()
    target: Target = Target()
    variables: TargetVariables = TargetVariables()
    coverage: TargetCoverage = TargetCoverage()
    fitness: Fitness = Fitness()
    search: TargetSearch = TargetSearch()

"""The job of the regional architectures."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from recon.engine.architecture import Job
from recon.files.regions import Place, Region
from recon.missions import architectures_of
from recon.missions.regional.programme import Solver
from recon.missions.regional.response_surface import ResponseSurface
from recon.orbits.bodies import EARTH
from recon.search.settings import SearchSettings
from recon.settings import Bounds, RealRange, Section, WholeRange, as_list, bounds, key
from recon.visibility.availability import Availability
from recon.visibility.repeat_cycles import MAX_RADIUS_KM

MAX_SATELLITES = 1000
MIN_RADIUS_KM = 6478.0


class RegionalConstellation(Section):
    """What kind of constellation is designed."""

    architecture: architectures_of(__package__)  # type: ignore[valid-type]
    """The smallest Walker pattern, one satellite, or the fewest on one repeat track."""


class ServedRegion(Region):
    """A region is all of its countries, boxes, points and file together."""

    fold: int = key(1, 1, 100)
    """Satellites that each point must have in view at all times. `single_orbit` ignores it."""


class RegionalCoverage(Availability):
    """What is covered, and how finely that is computed."""

    regions: Annotated[list[ServedRegion], BeforeValidator(as_list)] = Field(min_length=1)
    """The regions to cover."""
    min_elevation_deg: float = key(35.0, 0, 89)
    """Lowest elevation at which a satellite serves a point or the station."""
    steps_per_orbit: int = key(360, 36, 10_000)
    """Time steps in one orbit, or in one day if that is shorter. A pearl's slot is one step."""
    verification_factor: int = key(10, 2, 100)
    """How many times finer the steps are on which results are verified and reported."""
    drifting_days: float = key(5.0, 0.1, 100)
    """Time over which an orbit without a repeat track is judged."""


class Station(Place):
    """A ground station, if there is one. Constellations cover it, and `robustness` needs it."""


class RegionalVariables(Bounds):
    """Bounds of the search, as `[lowest, highest]`. A single value pins a variable."""

    repeat_orbits: WholeRange = bounds([1, 510], 1, 510)
    """Orbits in the cycle of the ground track: Choo's L."""
    repeat_days: WholeRange = bounds([1, 5], 1, 30)
    """Nodal days in the cycle: Choo's M."""
    semi_major_axis_km: RealRange = bounds([6678.0, 35_000.0], MIN_RADIUS_KM, MAX_RADIUS_KM)
    """The cycle and the inclination decide it, and a design outside this range is infeasible."""
    altitude_km: RealRange | None = bounds(None, 100, MAX_RADIUS_KM - 6379)
    """The same range as heights above the equator, in its place."""
    inclination_deg: RealRange = bounds([0.0, 180.0], 0, 180, 4)
    """Inclination of all satellites."""
    longitude_deg: RealRange = bounds([0.0, 360.0], -360, 360, 4)
    """Where the first satellite ascends at time zero. Only the first 360/L degrees differ."""

    @model_validator(mode="after")
    def _check_height_is_given_once(self) -> Self:
        usual_km = type(self).model_fields["semi_major_axis_km"].default
        if self.altitude_km and self.semi_major_axis_km != usual_km:
            raise ValueError("give altitude_km or semi_major_axis_km, not both")
        return self

    @property
    def height_key(self) -> str:
        """The key that limits the height."""
        return "altitude_km" if self.altitude_km else "semi_major_axis_km"

    @property
    def radii_km(self) -> list[float]:
        """The range of the semi-major axis, by either key."""
        return [EARTH.radius_km + km for km in self.altitude_km or ()] or self.semi_major_axis_km


class RegionalConstraints(Section):
    """What makes a design infeasible, beside a gap in its coverage."""

    max_satellites: int = key(100, 1, MAX_SATELLITES)
    """Most satellites in the constellation."""
    radius_limits: Literal["flown", "two_body"] = "flown"
    """The radius that `variables.semi_major_axis_km` limits. `two_body` takes the cycle's radius
    without J2, so a cycle is allowed at all inclinations or none, and may fly 100 km outside."""
    launch_latitude_deg: float = key(28.5, 0, 90)
    """Of designs with equally few satellites, the easiest to reach from this latitude wins."""


class RegionalSearch(SearchSettings):
    """Of the common keys only `seed` and `max_evaluations` apply, the latter 1000000 by default."""

    max_evaluations: int = key(1_000_000, 1, 10_000_000)
    time_limit_s: float | None = key(None, 0.001, 1e8)
    """Wall time after which the search stops, and gives its best design so far. Running it again
    goes on. Unset, there is no limit."""
    method: Literal["response_surface", "genetic", "annealing", "swarm"] = "response_surface"
    """How `single_orbit` searches the inclination and longitude of each cycle."""
    population: int = key(24, 4, 1000)
    """Size of the genetic algorithm's population, and of the swarm."""
    stall_generations: int = key(10, 1, 1000)
    """Generations without a gain after which those two stop."""
    stall_gain: float = key(1e-6, 0, 1)
    """Smallest rise in the covered share of the time that counts as a gain."""
    annealing_evaluations: int = key(600, 10, 1_000_000)
    """Designs that annealing tries for each cycle."""
    annealing_temperature: float = key(50.0, 0.02, 50_000)
    """Its start. From SciPy's own 5230, a few hundred designs are mere random sampling."""
    cycles_per_length: int = key(2, 1, 1000)
    """Constellations: how many cycles of each length in days are tried, from the highest down."""
    evaluations_per_count: int = key(4000, 100, 1_000_000)
    """Constellations: designs tried before a number of satellites is given up."""
    spare_counts: int = key(1, 0, 100)
    """`regional_walker`: numbers tried below one that failed, as some have better patterns."""


class Pearls(Section):
    """The string of pearls."""

    search_tracks: bool = True
    """Look for tracks that need fewer satellites than a lone one's best (Choo's Algorithm 3)."""
    moves_per_satellite: int = key(40, 0, 10_000)
    """Length of the local search for slots on one track. 0 is only greedy (Choo's Algorithm 4)."""
    polish_factor: int = key(20, 0, 10_000)
    """How many times longer that search is on the best tracks, unless a programme settles them."""
    max_programme_slots: int = key(2000, 0, 1_000_000)
    """Longest cycle, in steps, for which the integer programme is solved."""


class Robustness(Section):
    """For `recon robustness`."""

    crosslink_clearance_km: float = key(100.0, 0, MAX_RADIUS_KM)
    """Height by which the line between two satellites must clear the Earth."""
    max_enumerated_sets: int = key(50_000, 0, 10_000_000)
    """Up to so many sets of failures are all tried. More are left to the integer programme."""


class RegionalJob(Job):
    """These architectures draw no decks, so they ignore `[monte_carlo]`."""

    constellation: RegionalConstellation
    coverage: RegionalCoverage
    station: Station | None = None
    variables: RegionalVariables = RegionalVariables()
    constraints: RegionalConstraints = RegionalConstraints()
    search: RegionalSearch = RegionalSearch()
    response_surface: ResponseSurface = ResponseSurface()
    pearls: Pearls = Pearls()
    solver: Solver = Solver()
    robustness: Robustness = Robustness()

    @model_validator(mode="after")
    def _check_folds_are_possible(self) -> Self:
        for region in self.coverage.regions:
            if region.fold > self.constraints.max_satellites:
                raise ValueError(f"the fold of {region.label} is above constraints.max_satellites")
        return self

"""The job of the imaging architectures."""

import math
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from recon.engine.architecture import Job
from recon.engine.requirements import Limits
from recon.errors import InputError
from recon.missions import architectures_of
from recon.missions.imaging.aims import FigureSettings, ImagingSearch
from recon.missions.imaging.cost.launch import Launch
from recon.missions.imaging.cost.relationships import Cost
from recon.missions.imaging.events.table import JobEvents
from recon.missions.imaging.fleet import MAX_SATELLITES
from recon.missions.imaging.fleet_table import FleetTable, StoredElements
from recon.missions.imaging.ground import GroundSegment
from recon.missions.imaging.rules import Observation, Operations
from recon.missions.imaging.sensors import RadarSatellite
from recon.missions.imaging.spacecraft import Spacecraft
from recon.orbits.bodies import YEAR_DAYS
from recon.settings import Bounds, RealRange, Section, WholeRange, as_list, bounds, key
from recon.visibility.passes import MAX_ALTITUDE_KM

# In all decks together. Every rank holds them, at about 100 bytes each.
MAX_EVENTS = 5_000_000


class ImagingConstellation(Section):
    """What kind of constellation is designed."""

    architecture: architectures_of(__package__) = "reconfigurable"  # type: ignore[valid-type]
    """How the constellation serves events."""
    pattern: Literal[
        "symmetric",
        "layered",
        "asymmetric",
        "restricted_asymmetric",
        "asymmetric_walker",
        "layered_asymmetric",
        "best",
    ] = "symmetric"
    """How a reconfigurable or static constellation is laid out. The others ignore it. With `best`,
    the search chooses among `symmetric`, `asymmetric_walker` and `restricted_asymmetric`."""


def parse_repeat_track(text: str) -> tuple[int, int]:
    """Return the orbits and days of a track such as "15/1"."""
    if not (match := re.fullmatch(r"([1-9]\d*)/([1-9]\d*)", text)):
        raise ValueError(f'a repeat track is written as orbits/days, such as "15/1", not {text!r}')
    orbits, days = int(match[1]), int(match[2])
    if (factor := math.gcd(orbits, days)) > 1:
        raise ValueError(f"the repeat track {text} is {orbits // factor}/{days // factor}")
    if days > 10 or not 8 <= orbits / days <= 16:
        raise ValueError(f"the repeat track {text} needs 8 to 16 orbits a day and at most 10 days")
    return orbits, days


def _checked_track(text: str) -> str:
    parse_repeat_track(text)
    return text


_Tracks = Annotated[list[Annotated[str, AfterValidator(_checked_track)]], BeforeValidator(as_list)]


class ImagingVariables(Bounds):
    """Bounds of the search, as `[lowest, highest]`. A single value pins a variable."""

    repeat_track: _Tracks = Field(
        default=["31/2", "15/1", "29/2", "14/1", "27/2", "13/1"], min_length=1
    )
    """Repeat tracks to choose from, as orbits/days."""
    altitude_offset_km: RealRange = bounds([-50.0, 50.0], -150, 150, 2)
    """Height of the global orbit above the repeat track."""
    altitude_km: RealRange = bounds([300.0, 1000.0], 100, MAX_ALTITUDE_KM, 1)
    """Altitude, for architectures that do not reconfigure."""
    inclination_deg: RealRange | None = bounds(None, 0, 180, 2)
    """Unset, it is 50 to 130, or 0 to 180 in a layered pattern."""
    planes: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """Unset, it is 1 to `constraints.max_satellites`."""
    satellites_per_plane: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """Unset, it is 1 to 24, or to 36 if sun-synchronous."""
    phasing: WholeRange | None = bounds(None, 0, MAX_SATELLITES - 1)
    """Walker phasing. It is kept below the number of planes."""
    satellites: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """Unset, it is 1 to `constraints.max_satellites`. The asymmetric pattern takes the highest."""
    raan_extent: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """Share of the equator over which the planes are spread."""
    anomaly_step_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Anomaly from one satellite to the next."""
    raan_step: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """Asymmetric: share of the remaining equator before each satellite (`raan_step_2`, ...)."""
    anomaly_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Asymmetric: anomaly of each satellite (`anomaly_1_deg`, ...)."""
    layer2_altitude_offset_km: RealRange = bounds([-50.0, 50.0], -150, 150, 2)
    """As `altitude_offset_km`, for the second layer."""
    layer2_altitude_km: RealRange = bounds([300.0, 1000.0], 100, MAX_ALTITUDE_KM, 1)
    """As `altitude_km`."""
    layer2_inclination_deg: RealRange = bounds([0.0, 180.0], 0, 180, 2)
    """As `inclination_deg`."""
    layer2_planes: WholeRange | None = bounds(None, 1, MAX_SATELLITES)
    """As `planes`."""
    layer2_satellites_per_plane: WholeRange = bounds([0, 24], 0, MAX_SATELLITES)
    """As `satellites_per_plane`. Zero leaves the layer out."""
    layer2_phasing: WholeRange | None = bounds(None, 0, MAX_SATELLITES - 1)
    """As `phasing`."""
    layer2_raan_extent: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """As `raan_extent`."""
    layer2_raan_offset_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Node of the second layer's first satellite."""
    layer2_anomaly_offset_deg: RealRange = bounds([0.0, 360.0], 0, 360, 1)
    """Anomaly of the second layer's first satellite."""
    raan_offset_deg: RealRange = bounds([0.0, 360.0], -360, 360, 1)
    """Beside a fleet: the angle by which all new planes are turned eastward."""
    satellites_per_event: WholeRange = bounds([1, 4], 1, MAX_SATELLITES)
    """Rapid launch: satellites launched for each event, while they last."""
    inclination_offset: RealRange = bounds([-1.0, 1.0], -1, 1, 3)
    """Rapid launch: inclination above the event's latitude, in footprint radii."""
    aperture_m: RealRange = bounds([0.1, 1.2], 0.01, 5, 3)
    """Diameter of the telescope. With the default stowed density, a satellite outgrows every
    default fairing at about 1.3 m, and has no finite volume from 1.84 m."""
    reconfiguration_dv_mps: RealRange = bounds([0.0, 1000.0], 0, 20_000, 0)
    """Each satellite's reserve for reconfiguration."""
    decision_weight: RealRange = bounds([0.0, 1.0], 0, 1, 4)
    """Initial weight on saving propellant, against utility now."""


class ImagingConstraints(Section):
    """What makes a design infeasible (Legge section 5.4.2)."""

    max_satellites: int = key(36, 1, MAX_SATELLITES)
    """Most satellites in the constellation, without those of `[fleet]`."""
    min_altitude_km: float = key(300.0, 100, MAX_ALTITUDE_KM)
    """Lowest global orbit, repeat track or drift orbit."""
    max_propulsion_fraction: float = key(0.42, 0.01, 0.99)
    """Largest share of the wet mass in propellant and tanks."""
    max_revisit_hours: float = key(24.0, 0.1, 2400)
    """Longest wait for a pass, by day or night, between events. Rapid launch is exempt."""
    revisit_latitude_deg: float = key(60.0, 0, 90)
    """Latitude up to which that wait is checked. Lower it to allow low inclinations."""
    revisit_step_deg: float = key(0.25, 0.01, 90)
    """Spacing in latitude of the points checked."""


class RapidLaunchSettings(Section):
    """The rapid launch architecture (Legge section 6.6.2)."""

    launch_cost_musd: float = key(10.0, 0, 1e4)
    """Price of the launch of one satellite."""
    min_inclination_deg: float = key(30.0, 0, 90)
    """Lowest inclination that the launcher reaches (Legge section 3.4.3)."""
    delay_hours: float = key(24.0, 0, 2400)
    """Time from the start of a response until its satellites are in orbit."""
    last_pass_hour: float = key(16.0, 0, 24)
    """Local time of the first satellite's last pass of the day."""


class ImagingJob(Job):
    """The defaults are Legge's scenario 1, with deployment limits that can be flown."""

    constellation: ImagingConstellation = ImagingConstellation()
    variables: ImagingVariables = ImagingVariables()
    constraints: ImagingConstraints = ImagingConstraints()
    events: JobEvents = Field(default_factory=JobEvents)
    observation: Observation = Observation()
    operations: Operations = Operations()
    spacecraft: Spacecraft = Spacecraft()
    radar: RadarSatellite = RadarSatellite()
    ground: GroundSegment = GroundSegment()
    cost: Cost = Cost()
    launch: Launch = Launch()
    rapid_launch: RapidLaunchSettings = RapidLaunchSettings()
    fleet: FleetTable = FleetTable()
    figures: FigureSettings = FigureSettings()
    requirements: dict[str, Limits] = Field(default_factory=dict)
    search: ImagingSearch = ImagingSearch()

    @property
    def has_cloud(self) -> bool:
        """Whether the decks have weather."""
        clouds = [self.observation.cloud, *(kind.cloud for kind in self.events.classes)]
        return any(cloud is not None for cloud in clouds)

    @property
    def sensors(self) -> list[Observation]:
        """That of the designs, and then that of each satellite in orbit."""
        flying = self.fleet.elements or ()
        return [self.observation, *(self.fleet.sensor_of(one, self.observation) for one in flying)]

    def equipment_of(self, satellite: StoredElements) -> dict[str, Any]:
        """Return the keys that are set for a satellite in orbit."""
        return self.fleet.equipment_of(satellite, self.observation.sensor)

    def check_deck_size(self, events: float) -> None:
        """Refuse decks of so many events if they would fill the memory."""
        decks = self.monte_carlo.decks + self.monte_carlo.final_decks
        if (count := decks * events) > MAX_EVENTS:
            raise InputError(
                f"{decks} decks of this spacecraft.lifetime_years hold about {count:,.0f} events, "
                f"above the limit of {MAX_EVENTS:,}; lower monte_carlo.decks or final_decks"
            )

    @model_validator(mode="after")
    def _fleet_has_sensors(self) -> Self:
        for sensor in self.sensors[1:]:
            try:
                sensor.check()
            except ValueError as error:
                raise ValueError(f"fleet: {error}") from None
        return self

    @model_validator(mode="after")
    def _settle_replay(self) -> Self:
        if not self.events.replay:
            return self
        update: dict[str, Section] = {
            "events": self.events.with_start(self.spacecraft.lifetime_years)
        }
        # Copies of one deck would take time, and give intervals that claim certainty.
        if len(self.events.kinds) == 1 and not (self.fleet.draws_phases or self.has_cloud):
            one = {"decks": 1, "final_decks": 1, "trial_decks": 0}
            update["monte_carlo"] = self.monte_carlo.model_copy(update=one)
        return self.model_copy(update=update)

    @model_validator(mode="after")
    def _events_fit_the_life(self) -> Self:
        events, life_days = self.events, self.spacecraft.lifetime_years * YEAR_DAYS
        interval_days = events.min_interval_days if events.replay else events.mean_interval_days
        if interval_days > life_days and not events.replay:
            raise ValueError(
                "events.mean_interval_days is longer than spacecraft.lifetime_years, "
                "so most lifetimes would have no event"
            )
        # Nothing bounds a replay that drops no event, so that is checked once it is read.
        if not (events.replay and events.overlaps):
            self.check_deck_size(life_days / interval_days)
        return self

"""The tables of an imaging job, and what follows from several of them."""

import datetime
import itertools
from collections.abc import Collection
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field

from recon.engine.architecture import Job
from recon.engine.report_settings import ReportWithBudget
from recon.engine.requirements import Limits
from recon.missions.imaging.cost.launch import Launch
from recon.missions.imaging.cost.relationships import Cost
from recon.missions.imaging.events.surveys import Survey
from recon.missions.imaging.events.table import JobEvents
from recon.missions.imaging.job.bounds import (
    ImagingConstellation,
    ImagingConstraints,
    ImagingVariables,
    RapidLaunchSettings,
)
from recon.missions.imaging.job.calendar import UNDATED_START, Mission
from recon.missions.imaging.job.fleet import FleetTable, StoredElements
from recon.missions.imaging.job.providers import (
    MAX_PROVIDERS,
    Imagery,
    Provider,
)
from recon.missions.imaging.job.search import FigureSettings, ImagingSearch, with_class_columns
from recon.missions.imaging.job.uncertainty import Ranges, is_price
from recon.missions.imaging.money import THESIS_YEAR
from recon.missions.imaging.shipped import Listed, or_shipped
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.missions.imaging.spacecraft.operations import Observation, Operations
from recon.missions.imaging.spacecraft.platforms import PlatformOffer
from recon.missions.imaging.spacecraft.reliability import LifetimeKeys, LifetimeLaw, Reliability
from recon.missions.imaging.spacecraft.sensors import RadarSatellite
from recon.missions.imaging.spacecraft.sizing import Spacecraft
from recon.orbits.bodies import YEAR_S
from recon.orbits.utc import date_of
from recon.settings import as_list


class ImagingTables(Job):
    """An `ImagingJob` without its checks."""

    constellation: ImagingConstellation = ImagingConstellation()
    variables: ImagingVariables = ImagingVariables()
    constraints: ImagingConstraints = ImagingConstraints()
    mission: Mission = Mission()
    events: JobEvents = Field(default_factory=JobEvents)
    surveys: Annotated[list[Survey], BeforeValidator(as_list)] = Field(default_factory=list)
    observation: Observation = Observation()
    operations: Operations = Operations()
    spacecraft: Spacecraft = Spacecraft()
    platforms: Annotated[list[PlatformOffer], or_shipped("platforms")] = Field(default_factory=list)
    reliability: Reliability = Reliability()
    radar: RadarSatellite = RadarSatellite()
    ground: GroundSegment = GroundSegment()
    cost: Cost = Cost()
    launch: Launch = Launch()
    rapid_launch: RapidLaunchSettings = RapidLaunchSettings()
    fleet: FleetTable = FleetTable()
    providers: Annotated[list[Provider], or_shipped("providers")] = Field(
        default_factory=list, max_length=MAX_PROVIDERS
    )
    imagery: Imagery = Imagery()
    figures: FigureSettings = FigureSettings()
    requirements: Annotated[dict[str, Limits], BeforeValidator(with_class_columns)] = Field(
        default_factory=dict
    )
    uncertainty: Ranges = Field(default_factory=dict)
    """Ranges of numeric keys, each as `"platforms.radar.unit_cost_musd" = [10, 18]`. They are for
    [`recon stress`, the report and `cost_p80_musd`](../risk.md)."""
    search: ImagingSearch = ImagingSearch()
    report: ReportWithBudget = ReportWithBudget()

    @property
    def stated_start(self) -> datetime.date | None:
        """The date on which the life begins, if the job or its input files give one."""
        if self.events.replay:
            return self.events.replay_start
        starts_s = [table.start_s for table in self.tables_in_orbit if table.elements]
        return date_of(starts_s[0]).date() if starts_s else self.mission.start

    @property
    def tables_in_orbit(self) -> list[FleetTable]:
        """The fleet and the providers."""
        return [self.fleet, *self.providers]

    @property
    def draws_phases(self) -> bool:
        """Whether each deck has phases of its own for some satellites in orbit."""
        return any(table.draws_phases for table in self.tables_in_orbit)

    @property
    def has_refused_orders(self) -> bool:
        """Whether the decks decide which orders the providers accept."""
        return any(provider.accepted_fraction < 1 for provider in self.providers)

    @property
    def start(self) -> datetime.date:
        """The date on which the life begins."""
        return self.stated_start or UNDATED_START

    @property
    def has_cloud(self) -> bool:
        """Whether the decks have weather."""
        clouds = [self.observation.cloud, *(kind.cloud for kind in self.events.classes)]
        return any(cloud is not None for cloud in clouds)

    @property
    def has_timelines(self) -> bool:
        """Whether each satellite's acquisitions are scheduled one by one."""
        tables = self.observation, *self.platforms, self.fleet, *self.fleet.groups
        return bool(self.events.have_areas or self.surveys or any(t.has_limits for t in tables))

    @property
    def has_random_failures(self) -> bool:
        """Whether the decks have failures."""
        scales = (table.weibull_scale_years for table in (self.reliability, *self.platforms))
        return any(scales) or self.reliability.launch_failure_fraction > 0

    def replay_differences(self, of_fleet: bool = False) -> list[str]:
        """Say what differs between the decks of a replay, for designs or for the fleet alone."""
        events = self.events
        moves = self.constellation.architecture == "reconfigurable" and not of_fleet
        forecasts = events.move and any(kind.forecast_error_km_per_day for kind in events.kinds)
        is_drawn = {
            "the fleet's phases": self.draws_phases,
            "which orders are accepted": self.has_refused_orders and not of_fleet,
            "what the events ask for": any(len(stream.numbers) > 1 for stream in events.streams),
            "their weather": self.has_cloud,
            "what fails": self.has_random_failures,
            "the forecasts": moves and (forecasts or events.has_false_warnings),
        }
        return [text for text, drawn in is_drawn.items() if drawn]

    @property
    def loses_satellites(self) -> bool:
        """Whether any satellite may stop before the life ends."""
        life_s = self.spacecraft.lifetime_years * YEAR_S
        return self.has_random_failures or any(
            law.design_life_s < life_s for law in self._lifetime_laws
        )

    @property
    def _lifetime_laws(self) -> list[LifetimeLaw]:
        tables: list[LifetimeKeys] = [*self.platforms] or [self.reliability]
        return [table.under(self.reliability) for table in tables]

    @property
    def has_spirals(self) -> bool:
        """Whether any design's engine has a stated thrust."""
        return (
            any(table.thrust_n for table in self.platforms)
            if self.platforms
            else bool(self.spacecraft.thrust_n)
        )

    @property
    def has_later_prices(self) -> bool:
        """Whether any price is of another year than the thesis's."""
        tables = self.platforms, self.launch.vehicles, self.launch.rideshares, self.providers
        years = {one.dollar_year for table in tables for one in table}
        years |= {self.radar.dollar_year, self.rapid_launch.dollar_year}
        return bool({*years, self.cost.operations_dollar_year} - {None, THESIS_YEAR})

    @property
    def has_price_ranges(self) -> bool:
        """Whether `[uncertainty]` has the range of any price."""
        return any(map(is_price, self.uncertainty))

    @property
    def dollar_year(self) -> int:
        """The fiscal year of its costs."""
        return self.cost.dollar_year or THESIS_YEAR

    @property
    def offers(self) -> list[Listed]:
        """The platforms, vehicles, rideshares and providers among which its designs choose."""
        if self.constellation.architecture == "rapid_launch":
            return [*self.platforms, *self.providers]
        return [*self.platforms, *self.launch.vehicles, *self.launch.rideshares, *self.providers]

    @property
    def sensor_kind(self) -> str:
        """The designs' kind of sensor, or `mixed` if the platforms have several."""
        return self.sensor_kind_of([offer.name for offer in self.platforms])

    def sensor_kind_of(self, platforms: Collection[str]) -> str:
        """Return the kind of sensor that some of its platforms have, or `mixed`."""
        usual = self.observation.sensor
        kinds = {one.sensor or usual for one in self.platforms if one.name in platforms} or {usual}
        return kinds.pop() if len(kinds) == 1 else "mixed"

    @property
    def design_sensors(self) -> list[Observation]:
        """The sensor of each platform, or else the job's own."""
        return [one.sensor_under(self.observation) for one in self.platforms] or [self.observation]

    @property
    def fleet_sensors(self) -> list[Observation]:
        """The sensor of each satellite in orbit."""
        return self.fleet.sensors_under(self.observation)

    @property
    def sensors(self) -> list[Observation]:
        """The sensors of the designs, and then those of the fleet and of the providers."""
        in_orbit = (table.sensors_under(self.observation) for table in self.tables_in_orbit)
        return [*self.design_sensors, *itertools.chain(*in_orbit)]

    def with_provider_as_fleet(self, index: int) -> Self:
        """Return the job with a provider's satellites in place of the fleet's."""
        return self.model_copy(update={"fleet": self.providers[index]})

    def choices_for(self, variable: str) -> list[str]:
        """Return all that is on offer for a layer's `platform` or `launch`."""
        if variable.endswith("launch"):
            return self.launch.choices
        return [offer.name for offer in self.platforms]

    def equipment_of(self, satellite: StoredElements) -> dict[str, Any]:
        """Return the keys that are set for a satellite in orbit."""
        return self.fleet.equipment_of(satellite, self.observation.sensor)

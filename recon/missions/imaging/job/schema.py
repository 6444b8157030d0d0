"""The job of the imaging architectures."""

import datetime
import itertools
import math
from collections.abc import Collection
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from recon.engine.architecture import Job
from recon.engine.report_settings import ReportWithBudget
from recon.engine.requirements import Limits
from recon.errors import InputError
from recon.missions.imaging.cost.launch import Launch
from recon.missions.imaging.cost.relationships import Cost
from recon.missions.imaging.events.location_settings import NO_EVENTS
from recon.missions.imaging.events.surveys import Survey
from recon.missions.imaging.events.table import JobEvents
from recon.missions.imaging.job.bounds import (
    OFFERS,
    ImagingConstellation,
    ImagingConstraints,
    ImagingVariables,
    RapidLaunchSettings,
)
from recon.missions.imaging.job.calendar import UNDATED_START, Mission
from recon.missions.imaging.job.fleet import FleetTable, ReplaySpan, StoredElements, as_time
from recon.missions.imaging.job.providers import (
    MAX_PROVIDERS,
    Imagery,
    Provider,
    providers_in,
)
from recon.missions.imaging.job.search import FigureSettings, ImagingSearch, with_class_columns
from recon.missions.imaging.job.uncertainty import Ranges, is_price
from recon.missions.imaging.money import THESIS_YEAR
from recon.missions.imaging.shipped import Listed, check_names, or_shipped
from recon.missions.imaging.simulation.ground_segment import GroundSegment
from recon.missions.imaging.spacecraft.operations import Observation, Operations
from recon.missions.imaging.spacecraft.platforms import PlatformOffer
from recon.missions.imaging.spacecraft.reliability import LifetimeKeys, LifetimeLaw, Reliability
from recon.missions.imaging.spacecraft.sensors import RadarSatellite
from recon.missions.imaging.spacecraft.sizing import Spacecraft
from recon.names import hint_for
from recon.orbits.bodies import DAY_S, YEAR_DAYS, YEAR_S
from recon.orbits.utc import date_of
from recon.settings import Section, as_list

# In all decks together. Every rank holds them, at about 100 bytes each.
MAX_EVENTS = 5_000_000
# Of relaunches into one slot. Each adds a satellite to the simulation.
MAX_GENERATIONS = 25


def _replay_span_s(info: ValidationInfo) -> ReplaySpan:
    # Either is missing if it has errors of its own.
    events, spacecraft = info.data.get("events"), info.data.get("spacecraft")
    return events and spacecraft and events.replay_span_s(spacecraft.lifetime_years)


class ImagingJob(Job):
    """The defaults are Legge's scenario 1, with deployment limits that can be flown."""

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

    def check_deck_size(self, events: float) -> None:
        """Refuse decks of so many events if they would fill the memory."""
        decks = self.monte_carlo.decks + self.monte_carlo.final_decks
        if (count := decks * events) > MAX_EVENTS:
            raise InputError(
                f"{decks} decks of this spacecraft.lifetime_years hold about {count:,.0f} events, "
                f"above the limit of {MAX_EVENTS:,}; lower monte_carlo.decks or final_decks"
            )

    @model_validator(mode="before")
    @classmethod
    def _surveys_alone_have_no_events(cls, given: object) -> object:
        if isinstance(given, dict) and given.get("surveys") and "events" not in given:
            return given | {"events": {"locations": NO_EVENTS}}
        return given

    @field_validator("events")
    @classmethod
    def _replay_follows_the_mission(cls, events: JobEvents, info: ValidationInfo) -> JobEvents:
        if not events.replay or events.replay_start:
            return events
        return events.model_copy(update={"replay_start": info.data.get("mission", Mission()).start})

    @field_validator("fleet")
    @classmethod
    def _read_fleet(cls, fleet: FleetTable, info: ValidationInfo) -> FleetTable:
        start = info.data.get("mission", Mission()).start
        return fleet.with_elements(info.context, _replay_span_s(info), start)

    @field_validator("providers")
    @classmethod
    def _read_providers(cls, providers: list[Provider], info: ValidationInfo) -> list[Provider]:
        """All hold their orbits from the start of the life, which is else their newest epoch."""
        check_names(providers, "providers")
        fleet, mission = info.data.get("fleet", FleetTable()), info.data.get("mission", Mission())

        def held_from(start: str | None, tables: list[Provider]) -> list[Provider]:
            return [one.held_from(start, info.context, _replay_span_s(info)) for one in tables]

        if start := fleet.start if fleet.elements else mission.start and as_time(mission.start):
            return held_from(start, providers)
        read = held_from(None, providers)
        return held_from(max((one.start for one in read if one.start), default=None), read)

    @model_validator(mode="after")
    def _check_platforms_and_fleet_sensors(self) -> Self:
        for number, offer in enumerate(self.platforms, 1):
            try:
                offer.sensor_under(self.observation)
                if offer.weibull_shape and math.isinf(
                    offer.under(self.reliability).weibull_scale_s
                ):
                    raise ValueError("weibull_shape needs a weibull_scale_years")
            except ValueError as error:
                raise ValueError(f"platforms[{number}], {offer.name}: {error}") from None
        for table in self.tables_in_orbit:
            try:
                for sensor in table.sensors_under(self.observation):
                    sensor.check()
            except ValueError as error:
                raise ValueError(f"{table.table_key}: {error}") from None
        return self

    @model_validator(mode="after")
    def _check_surveys(self) -> Self:
        if self.events.are_absent and not self.surveys:
            raise ValueError(f'events.locations = "{NO_EVENTS}" needs [[surveys]]')
        if self.events.are_absent and self.constellation.architecture == "rapid_launch":
            raise ValueError("rapid_launch launches for events, and the job has none")
        if self.events.are_absent and self.providers:
            raise ValueError("providers sell images of events, and the job has only surveys")
        for number, survey in enumerate(self.surveys, 1):
            if not survey.intervals_in(self.spacecraft.lifetime_years):
                raise ValueError(
                    f"surveys[{number}]: interval_days is longer than spacecraft.lifetime_years"
                )
        if len({survey.name for survey in self.surveys}) < len(self.surveys):
            raise ValueError("two surveys have the same name; give each a name of its own")
        return self

    def check_scene_sizes(self, of_designs: bool) -> None:
        """Refuse areas if a sensor of the fleet, or of designs too, has no size of scene."""
        if not (self.events.have_areas or self.surveys):
            return
        names = [f"the platform {offer.name}" for offer in self.platforms] or ["[observation]"]
        sensors = [*zip(names, self.design_sensors, strict=True)] * of_designs
        in_orbit = zip(self.fleet.elements or (), self.fleet_sensors, strict=True)
        other_platform = ', or take a platform such as "radar-mapper"'
        for name, sensor, remedy in [
            *((name, sensor, other_platform) for name, sensor in sensors),
            *((f"the fleet's {one.name}", own, " in [fleet]") for one, own in in_orbit),
            *(
                (f"the provider {one.name}", own, "")
                for one in self.providers * self.events.have_areas
                for own in one.sensors_under(self.observation)
            ),
        ]:
            if not (sensor.modes or sensor.swath_km):
                raise InputError(
                    f"areas and surveys need the size of a scene, which {name} lacks. Give it "
                    f"modes or a swath_km{remedy}; see docs/areas.md"
                )

    @model_validator(mode="after")
    def _check_choices_are_on_offer(self) -> Self:
        check_names(self.platforms, "platforms")
        for name in (key for key in ImagingVariables.model_fields if key.endswith(OFFERS)):
            offered = self.choices_for(name)
            for choice in getattr(self.variables, name) or ():
                if choice not in offered:
                    remark = hint_for(choice, offered) if offered else "the job has no platforms"
                    raise ValueError(f"variables.{name}: {choice!r} is not on offer; {remark}")
        try:
            for text in self.variables.providers or ():
                providers_in(text, self.providers)
        except ValueError as error:
            raise ValueError(f"variables.providers: {error}") from None
        return self

    @model_validator(mode="after")
    def _check_replacement(self) -> Self:
        table, life_years = self.reliability, self.spacecraft.lifetime_years
        if table.replacement != "none" and self.constellation.architecture == "rapid_launch":
            raise ValueError("rapid_launch has no slots to fill; leave reliability.replacement out")
        if table.has_setbacks and self.constellation.architecture == "rapid_launch":
            raise ValueError(
                "rapid_launch plans no launches or slots; leave reliability.tolerate_losses, "
                "lost_launch and late_launch out"
            )
        for law in self._lifetime_laws * (table.replacement == "relaunch"):
            median_s = law.weibull_scale_s * math.log(2) ** (1 / law.weibull_shape)
            turn_s = min(median_s + table.replacement_days * DAY_S, law.design_life_s)
            if (times := life_years * YEAR_S / turn_s) > MAX_GENERATIONS:
                raise ValueError(
                    f"reliability: each satellite would be relaunched about {times:.0f} times, "
                    f"above the limit of {MAX_GENERATIONS}"
                )
        return self

    @model_validator(mode="after")
    def _apply_replay_defaults(self) -> Self:
        if not self.events.replay:
            return self
        update: dict[str, Section] = {
            "events": self.events.with_start(self.spacecraft.lifetime_years)
        }
        # Copies of one deck would take time, and give intervals that claim certainty.
        if not self.replay_differences():
            one = {"decks": 1, "final_decks": 1, "trial_decks": 0}
            update["monte_carlo"] = self.monte_carlo.model_copy(update=one)
        return self.model_copy(update=update)

    @model_validator(mode="after")
    def _check_events_fit_lifetime(self) -> Self:
        events, life_days = self.events, self.spacecraft.lifetime_years * YEAR_DAYS
        if events.are_absent:
            return self
        if events.replay:
            # Nothing bounds a replay that drops no event, so that is checked once it is read.
            self.check_deck_size(0 if events.overlaps else life_days / events.min_interval_days)
            return self
        for stream in events.streams:
            if stream.settings.mean_interval_days > life_days:
                whose = f"the mean interval of {stream.label}" if stream.label else ""
                raise ValueError(
                    f"{whose or 'events.mean_interval_days'} is longer than "
                    "spacecraft.lifetime_years, so most lifetimes would have no event"
                    + " of it"
                    * bool(whose)
                )
        self.check_deck_size(self.spacecraft.lifetime_years * events.per_year)
        return self

"""The job of the imaging architectures: it fills in its tables, and checks that they agree."""

import math
from typing import Self

from pydantic import ValidationInfo, field_validator, model_validator

from recon.errors import InputError
from recon.missions.imaging.events.location_settings import NO_EVENTS
from recon.missions.imaging.events.table import JobEvents
from recon.missions.imaging.job.bounds import (
    OFFERS,
    ImagingVariables,
)
from recon.missions.imaging.job.calendar import Mission
from recon.missions.imaging.job.fleet import FleetTable, ReplaySpan, as_time
from recon.missions.imaging.job.providers import (
    Provider,
    providers_in,
)
from recon.missions.imaging.job.tables import ImagingTables
from recon.missions.imaging.shipped import check_names
from recon.names import hint_for
from recon.orbits.bodies import DAY_S, YEAR_DAYS, YEAR_S
from recon.settings import Section

# In all decks together. Every rank holds them, at about 100 bytes each.
MAX_EVENTS = 5_000_000
# Of relaunches into one slot. Each adds a satellite to the simulation.
MAX_GENERATIONS = 25


def _replay_span_s(info: ValidationInfo) -> ReplaySpan:
    # Either is missing if it has errors of its own.
    events, spacecraft = info.data.get("events"), info.data.get("spacecraft")
    return events and spacecraft and events.replay_span_s(spacecraft.lifetime_years)


class ImagingJob(ImagingTables):
    """The defaults are Legge's scenario 1, with deployment limits that can be flown."""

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

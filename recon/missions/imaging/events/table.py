"""The whole `[events]` table, and the decks that it gives."""

from datetime import UTC, datetime, time
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pydantic import ModelWrapValidatorHandler, ValidationInfo, model_validator

from recon.arrays import Records
from recon.errors import WARNING, warn
from recon.missions.imaging.events.decks import Events, deck_of, draw_deck, one_event
from recon.missions.imaging.events.location_settings import LocationSettings, with_absolute_paths
from recon.missions.imaging.events.seasons import Season, season_of
from recon.missions.imaging.events.timing import MEAN_INTERVAL_TOLERANCE
from recon.orbits.bodies import DAY_S, YEAR_S

if TYPE_CHECKING:
    from recon.geography.outlines import Outline

# The modules that read files are imported late: that is slow, and workers draw no decks.


class JobEvents(Events, LocationSettings):
    """Where and when events happen, and what they ask for."""

    @model_validator(mode="wrap")
    @classmethod
    def _record_file_digest(
        cls, given: Any, check: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        """Check that a new job's locations can be drawn from, and record its files' digest.

        A stored job has the digest already, and so opens without the files.
        """
        events = check(with_absolute_paths(given, info.context))
        location_keys = events.model_fields_set & LocationSettings.model_fields.keys()
        if events.files_sha256 is None and location_keys:
            from recon.missions.imaging.events.sources import source_of

            if digest := events.digest():
                events = events.model_copy(update={"files_sha256": digest})
            (source := source_of(events)).locations(np.random.default_rng(0), 1)
            # The source is cached, so it may have given its warnings to an earlier job.
            for note in source.notes:
                if note.startswith(WARNING):
                    warn(note.removeprefix(WARNING))
        return events

    @model_validator(mode="after")
    def _check_mean_interval(self) -> Self:
        spaced = self.arrivals == "normal" and not self.replay
        if spaced and self.mean_interval_days < self.min_interval_days:
            raise ValueError(
                f"mean_interval_days is below min_interval_days, which is "
                f'{self.min_interval_days:g}; lower that, or set arrivals = "poisson"'
            )
        return self

    @model_validator(mode="after")
    def _check_one_kind_of_area(self) -> Self:
        if self.as_areas and any(kind.area_km2 for kind in self.kinds):
            raise ValueError("as_areas gives each event its own outline, so leave area_km2 out")
        return self

    @property
    def have_areas(self) -> bool:
        """Whether any event is larger than a point."""
        return not self.are_absent and (self.as_areas or any(one.area_km2 for one in self.kinds))

    def with_start(self, lifetime_years: float) -> Self:
        """Return the table with `replay_start` filled in, if a replay leaves it unset."""
        if not self.replay or self.replay_start:
            return self
        from recon.missions.imaging.events.replay import default_start

        return self.model_copy(update={"replay_start": default_start(self, lifetime_years)})

    def replay_span_s(self, lifetime_years: float) -> tuple[float, float] | None:
        """Return when a replay starts and its last response can end, in UTC; else None."""
        if not (self.replay and (start := self.with_start(lifetime_years).replay_start)):
            return None
        start_s = datetime.combine(start, time(), UTC).timestamp()
        # A response can wait for the next midnight.
        return start_s, start_s + lifetime_years * YEAR_S + (self.longest_days + 1) * DAY_S

    def draw_deck(
        self, lifetime_years: float, rng: np.random.Generator, start_offset_days: float = 0.0
    ) -> Records:
        """Return the events of one lifetime, which begins `start_offset_days` after 20 March."""
        from recon.missions.imaging.events.sources import source_of

        if self.are_absent:
            # A deck's seeds need a row. It is never simulated.
            return one_event(self, 0.0, 0.0, 0.0)
        deck = self._draw_times_and_places(lifetime_years, rng, start_offset_days)
        if outlines := source_of(self).outlines:
            outlines.attach_to(deck)
        return deck

    def _draw_times_and_places(
        self, lifetime_years: float, rng: np.random.Generator, start_offset_days: float
    ) -> Records:
        from recon.missions.imaging.events.replay import replayed_events
        from recon.missions.imaging.events.sources import source_of

        for remark in self._frequency_and_replay_notes(lifetime_years):
            warn(remark.removeprefix(WARNING))
        if self.replay:
            replayed = replayed_events(self, lifetime_years, self.intervals.spacing_days)
            deck = deck_of(self, *replayed[:3], rng)
            ranked = any(kind.priority is not None for kind in self.classes)
            if self.overlaps and not ranked and len(np.unique(replayed.weight)) > 1:
                deck["priority"] = replayed.weight
            return deck
        source = source_of(self)
        locations = source.seasonal_catalogue or source.locations
        season = self._season(start_offset_days)
        return draw_deck(self, locations, lifetime_years, rng, season, start_offset_days)

    def outline(self, number: int) -> "Outline":
        """Return the outline that an event of a deck names. This needs the job's files."""
        from recon.missions.imaging.events.sources import source_of

        outlines = source_of(self).outlines
        assert outlines, "only events.as_areas gives outlines"
        return outlines[number]

    def file_notes(self) -> list[str]:
        """Return what was understood of the files that these keys name."""
        from recon.missions.imaging.events.sources import source_of

        notes = source_of(self).notes if self.files else ()
        return [note for note in notes if not note.startswith(WARNING)]

    def notes(self, lifetime_years: float) -> list[str]:
        """Return notes on how the user's catalogues were used, and the remarks on the decks."""
        from recon.missions.imaging.events.sources import source_of

        return [*source_of(self).notes, *self._frequency_and_replay_notes(lifetime_years)]

    def warn_of_keys_without_effect(self) -> None:
        """Point out keys that are set, but have no effect beside the others."""
        uniform = str(self.locations[0]).lower() == "uniform"
        # Tracks in NetCDF or ATCF are grouped without a key.
        has_tracks = any(path.suffix.lower() in (".nc", ".dat") for path in self.files)
        grouped = self.grouped or has_tracks
        dated = bool(self.replay or self.keep_season or grouped or self.where)
        groups = "unless events.id_column or group_km is set"
        conditions = {
            "uniform_south_deg": (uniform, 'unless events.locations is "uniform"'),
            "uniform_north_deg": (uniform, 'unless events.locations is "uniform"'),
            "replay_start": (self.replay, "unless events.replay is true"),
            "group_hours": (bool(self.group_km), "unless events.group_km is set"),
            "peak_column": (grouped, groups),
            "mapped_share": (self.have_areas, "unless events.area_km2 or as_areas is set"),
        }
        for name in ("mean_interval_days", "interval_deviation_days", "months", "keep_season"):
            conditions[name] = not self.replay, "in a replay"
        if self.arrivals == "poisson" and not self.replay:
            for name in ("interval_deviation_days", "min_interval_days"):
                conditions[name] = False, "with Poisson arrivals"
        elif self.replay and self.overlaps:
            conditions["min_interval_days"] = False, "in a replay whose events overlap"
        for name in ("date_column", "time_column", "time_zone", "date_format"):
            conditions[name] = dated, "without a replay, a kept season or grouped rows"
        for name, (applies, condition) in conditions.items():
            if not applies and getattr(self, name) != JobEvents.model_fields[name].default:
                warn(f"events.{name} has no effect {condition}")

    def _season(self, start_offset_days: float = 0.0) -> Season | None:
        """Return the season that `months` gives; None if it is the whole year."""
        seasonal = self.months and len(set(self.months)) < 12
        return season_of(tuple(self.months or ()), start_offset_days) if seasonal else None

    def _frequency_and_replay_notes(self, lifetime_years: float) -> list[str]:
        """Return notes on events that a replay drops, or that come less often than the job says."""
        from recon.missions.imaging.events.replay import replayed_events
        from recon.missions.imaging.events.sources import seasonal_interval_days

        if self.replay:
            replayed = replayed_events(self, lifetime_years, self.intervals.spacing_days)
            warning = replayed.span_warning and WARNING + replayed.span_warning
            return list(filter(None, [replayed.dropped_note, warning]))
        if self.keep_season and self.overlaps:
            days, outcome = self.intervals.true_mean_days, "wait"
        elif self.keep_season:
            days, outcome = seasonal_interval_days(self, self.intervals), "are dropped"
        else:
            share = season.share if (season := self._season()) else 1.0
            days, outcome = self.intervals.compressed_into(share).true_mean_days / share, "wait"
        if days <= (1 + MEAN_INTERVAL_TOLERANCE) * self.mean_interval_days:
            return []
        season_too_short = not self.overlaps if self.keep_season else self._season()
        return [
            f"{WARNING}Events come every {days:.4g} days on average, though "
            f"events.mean_interval_days is {self.mean_interval_days:g}: those within "
            f"{self.min_interval_days:g} days (events.min_interval_days) of another {outcome}. "
            + (
                "The season is too short for them all."
                if season_too_short
                else "Lower events.interval_deviation_days."
            )
        ]

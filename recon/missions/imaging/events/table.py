"""The whole `[events]` table, and the decks that it gives."""

from datetime import UTC, datetime, time
from typing import Any, Self

import numpy as np
from pydantic import ModelWrapValidatorHandler, ValidationInfo, model_validator

from recon.arrays import Records
from recon.errors import WARNING, warn
from recon.missions.imaging.events.decks import Events, deck_of, draw_deck
from recon.missions.imaging.events.places import Places, with_absolute_paths
from recon.missions.imaging.events.seasons import Season, season_of
from recon.missions.imaging.events.timing import TOLERATED_DEPARTURE
from recon.orbits.bodies import DAY_S, YEAR_S

# `sources` and `history` are imported late: they are slow to import, and workers draw no decks.


class JobEvents(Events, Places):
    """Where and when events happen, and what they ask for."""

    @model_validator(mode="wrap")
    @classmethod
    def _pin_files(
        cls, given: Any, check: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        """Try a new job's locations, and record what a stored job needs to open without files."""
        events = check(with_absolute_paths(given, info.context))
        if events.files_sha256 is None and events.model_fields_set & Places.model_fields.keys():
            from recon.missions.imaging.events.sources import source_of

            if digest := events.digest():
                events = events.model_copy(update={"files_sha256": digest})
            source_of(events).locations(np.random.default_rng(0), 1)
        return events

    @model_validator(mode="after")
    def _intervals_in_order(self) -> Self:
        spaced = self.arrivals == "normal" and not self.replay
        if spaced and self.mean_interval_days < self.min_interval_days:
            raise ValueError(
                f"mean_interval_days is below min_interval_days, which is "
                f'{self.min_interval_days:g}; lower that, or set arrivals = "poisson"'
            )
        return self

    def with_start(self, lifetime_years: float) -> Self:
        """Return the table with the date on which its replay begins, if it has yet to get one."""
        if not self.replay or self.replay_start:
            return self
        from recon.missions.imaging.events.history import default_start

        return self.model_copy(update={"replay_start": default_start(self, lifetime_years)})

    def replay_span_s(self, lifetime_years: float) -> tuple[float, float] | None:
        """Return the dates from a replay's start until the last response can end; else None."""
        if not (self.replay and (start := self.with_start(lifetime_years).replay_start)):
            return None
        start_s = datetime.combine(start, time(), UTC).timestamp()
        # A response can wait for the next midnight.
        return start_s, start_s + lifetime_years * YEAR_S + (self.longest_days + 1) * DAY_S

    def draw_deck(
        self, lifetime_years: float, rng: np.random.Generator, late_days: float = 0.0
    ) -> Records:
        """Return the events of one lifetime, which begins some days after 20 March."""
        from recon.missions.imaging.events.history import history_of
        from recon.missions.imaging.events.sources import source_of

        for remark in self._remarks(lifetime_years):
            warn(remark.removeprefix(WARNING))
        if self.replay:
            history = history_of(self, lifetime_years, self.pace.spacing_days)
            deck = deck_of(self, *history[:3], rng)
            ranked = any(kind.priority is not None for kind in self.classes)
            if self.overlaps and not ranked and len(np.unique(history.weight)) > 1:
                deck["priority"] = history.weight
            return deck
        source = source_of(self)
        places, season = source.almanac or source.locations, self._season(late_days)
        return draw_deck(self, places, lifetime_years, rng, season, late_days)

    def notes(self, lifetime_years: float) -> list[str]:
        """Say what became of a user's catalogues."""
        from recon.missions.imaging.events.sources import source_of

        return [*source_of(self).notes, *self._remarks(lifetime_years)]

    def warn_of_idle_keys(self) -> None:
        """Point out keys that are set, but have no effect beside the others."""
        uniform = str(self.locations[0]).lower() == "uniform"
        dated = bool(self.replay or self.keep_season or self.grouped or self.where)
        groups = "unless events.id_column or group_km is set"
        conditions = {
            "uniform_south_deg": (uniform, 'unless events.locations is "uniform"'),
            "uniform_north_deg": (uniform, 'unless events.locations is "uniform"'),
            "replay_start": (self.replay, "unless events.replay is true"),
            "group_hours": (bool(self.group_km), "unless events.group_km is set"),
            "peak_column": (self.grouped, groups),
        }
        for name in ("mean_interval_days", "interval_deviation_days", "months", "keep_season"):
            conditions[name] = not self.replay, "in a replay"
        if self.arrivals == "poisson" and not self.replay:
            for name in ("interval_deviation_days", "min_interval_days"):
                conditions[name] = False, "with Poisson arrivals"
        elif self.replay and self.overlaps:
            conditions["min_interval_days"] = False, "in a replay whose events overlap"
        for name in ("date_column", "time_column", "date_format"):
            conditions[name] = dated, "without a replay, a kept season or grouped rows"
        for name, (applies, condition) in conditions.items():
            if not applies and getattr(self, name) != JobEvents.model_fields[name].default:
                warn(f"events.{name} has no effect {condition}")

    def _season(self, late_days: float = 0.0) -> Season | None:
        seasonal = self.months and len(set(self.months)) < 12
        return season_of(self.months or (), late_days) if seasonal else None

    def _remarks(self, lifetime_years: float) -> list[str]:
        """Say in what ways the decks are not what the keys suggest."""
        from recon.missions.imaging.events.history import history_of
        from recon.missions.imaging.events.sources import kept_interval_days

        if self.replay:
            history = history_of(self, lifetime_years, self.pace.spacing_days)
            return list(
                filter(None, [history.thinning, history.caution and WARNING + history.caution])
            )
        if self.keep_season and self.overlaps:
            days, cure = self.pace.true_mean_days, "wait"
        elif self.keep_season:
            days, cure = kept_interval_days(self, self.pace), "are dropped"
        else:
            share = season.share if (season := self._season()) else 1.0
            days, cure = self.pace.squeezed(share).true_mean_days / share, "wait"
        if days <= (1 + TOLERATED_DEPARTURE) * self.mean_interval_days:
            return []
        crowded = not self.overlaps if self.keep_season else self._season()
        return [
            f"{WARNING}Events come every {days:.4g} days on average, though "
            f"events.mean_interval_days is {self.mean_interval_days:g}: those within "
            f"{self.min_interval_days:g} days (events.min_interval_days) of another {cure}. "
            + (
                "The season is too short for them all."
                if crowded
                else "Lower events.interval_deviation_days."
            )
        ]

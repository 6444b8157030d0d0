"""The source of a job's event locations, which is read once and then cached."""

import functools

import numpy as np

from recon.engine.recorded_warnings import recorded_warnings
from recon.errors import InputError
from recon.missions.imaging.events.event_source import (
    EventSource,
    from_grid_or_built_in,
)
from recon.missions.imaging.events.location_settings import BUILT_IN, LocationSettings
from recon.missions.imaging.events.timing import (
    EventIntervals,
    draw_from_seasonal_catalogue,
)

# The length, in events, of the life over which `seasonal_interval_days` averages.
_MEASURED_EVENTS = 4000


def source_of(settings: LocationSettings) -> EventSource:
    """Return the source that the settings describe. It is cached, so the files are read once."""
    return _load_source(_cache_key(settings))


def seasonal_interval_days(settings: LocationSettings, intervals: EventIntervals) -> float:
    """Return the mean time between events under `keep_season`, measured over one long life."""
    return _cached_interval_days(_cache_key(settings), intervals)


def _cache_key(settings: LocationSettings) -> str:
    return settings.model_dump_json(include=LocationSettings.model_fields.keys() - {"replay_start"})


@functools.lru_cache(maxsize=8)
def _cached_interval_days(settings_json: str, intervals: EventIntervals) -> float:
    catalogue = _load_source(settings_json).seasonal_catalogue
    assert catalogue, "only a kept season is measured"
    life_days, rng = _MEASURED_EVENTS * intervals.mean_days, np.random.default_rng(0)
    return life_days / len(draw_from_seasonal_catalogue(intervals, catalogue, life_days, rng)[0])


@functools.lru_cache(maxsize=8)
def _load_source(settings_json: str) -> EventSource:
    settings = LocationSettings.model_validate_json(settings_json)
    if settings.files_sha256 != settings.digest():
        raise InputError(
            f"{', '.join(map(str, settings.files)) or 'events.locations'}: changed since this job "
            "recorded its events.files_sha256; restore the files, or start a new run"
        )
    with recorded_warnings() as warned:
        name, *others = (str(entry).lower() for entry in settings.locations)
        if name in BUILT_IN and not (others or settings.within):
            source = from_grid_or_built_in(name, settings, None)
        else:
            # The readers of files take long to import.
            from recon.missions.imaging.events.source_entries import read_source

            source = read_source(settings)
    return source._replace(notes=[*warned, *source.notes])

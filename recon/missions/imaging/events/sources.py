"""Read `events.locations` and `events.within` into a distribution of event locations."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from recon.arrays import Bools
from recon.engine.recorded_warnings import recorded_warnings
from recon.errors import InputError, warn
from recon.files.archives import MAX_CATALOGUE_BYTES, members_of
from recon.files.catalogues.grouping import Catalogue
from recon.files.catalogues.keys import CatalogueKeys
from recon.files.catalogues.pooling import CatalogueUse, read_catalogues
from recon.files.catalogues.rows import needed_columns, points_or_areas, read_areas
from recon.files.columns.fixable_errors import suggesting_fixes
from recon.files.columns.read_log import ReadLog
from recon.files.geo import MapLayer, read_layer
from recon.files.grids import is_grid, read_grid
from recon.files.position_columns import PositionNames
from recon.files.regions import Box, is_file_name
from recon.geography.countries import country_outline
from recon.geography.grids import Grid
from recon.geography.outlines import Outline, box_outline
from recon.missions.imaging.events import locations
from recon.missions.imaging.events.areas import mask_of, over_area, over_grid, over_weighted_areas
from recon.missions.imaging.events.location_settings import BUILT_IN, LocationSettings
from recon.missions.imaging.events.locations import Locations
from recon.missions.imaging.events.seasons import day_of_year, month_of
from recon.missions.imaging.events.timing import (
    EventIntervals,
    SeasonalCatalogue,
    draw_from_seasonal_catalogue,
)
from recon.names import closest

# One entry of `events.locations`, once it is read. A string names a built-in distribution.
_Entry: TypeAlias = MapLayer | Grid | str

# The length, in events, of the life over which `seasonal_interval_days` averages.
_MEASURED_EVENTS = 4000


class EventSource(NamedTuple):
    """The distribution of event locations, and the catalogue behind it if there is one."""

    locations: Locations
    catalogue: Catalogue | None = None
    # Set only with `events.keep_season`.
    seasonal_catalogue: SeasonalCatalogue | None = None
    # Notes for the user on how much of the files is used, and how.
    notes: Sequence[str] = ()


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
        region = _region(settings.within)
        with suggesting_fixes(settings.where):
            source = _combined(list(_read_entries(settings.locations, settings)), settings, region)
    return source._replace(notes=[*warned, *source.notes])


def _combined(
    entries: list[_Entry], settings: LocationSettings, region: Outline | None
) -> EventSource:
    """Combine all entries into one source: catalogues, or areas, or one grid or built-in name."""
    entries = [
        points_or_areas(part, settings) if isinstance(part, MapLayer) else part for part in entries
    ]
    layers = [part for part in entries if isinstance(part, MapLayer)]
    tables = [(layer.points, layer.log) for layer in layers if layer.points]
    purpose = "a replay" if settings.replay else "events.keep_season" * settings.keep_season
    if len(tables) == len(entries):
        _warn_of_unused_keys(settings, ["grid_per_area"], "is a grid, or has weighted areas")
        events, notes = read_catalogues(
            tables, settings, CatalogueUse(purpose, ranked=settings.replay)
        )
        return _from_catalogue(events, settings, region, notes)
    if purpose:
        raise InputError(f"{purpose} needs catalogues of dated points as its locations")
    if len(layers) == len(entries) and not tables:
        return _from_areas(layers, settings, region)
    if len(entries) > 1 or isinstance(entries[0], MapLayer):
        raise InputError(
            "locations can list several catalogues, or several areas, but not a mixture, as "
            "nothing says how to weigh them. To keep the events in an area, use events.within"
        )
    _warn_of_unused_keys(settings, CatalogueKeys.model_fields, "are catalogues")
    return EventSource(_from_grid_or_built_in(entries[0], settings, region))


def _warn_of_unused_keys(settings: LocationSettings, names: Iterable[str], condition: str) -> None:
    """Warn of each of these keys that is set, although it needs `condition` to have an effect."""
    for name in names:
        value = getattr(settings, name)
        if value and value != LocationSettings.model_fields[name].default:
            warn(f"events.{name} has no effect unless events.locations {condition}")


def _read_entries(sources: Sequence[str | Box], keys: CatalogueKeys) -> Iterator[_Entry]:
    names = PositionNames(keys.latitude_column, keys.longitude_column)
    for source in sources:
        if isinstance(source, Box):
            yield _area_layer(box_outline(**source.model_dump()))
        elif is_file_name(source):
            for path in members_of(Path(source), MAX_CATALOGUE_BYTES):
                needed = functools.partial(needed_columns, keys)
                yield (
                    read_grid(path)
                    if is_grid(path)
                    else read_layer(path, names, needed, keys.encoding)
                )
        else:
            yield (
                source.lower() if source.lower() in BUILT_IN else _area_layer(_find_country(source))
            )


def _area_layer(outline: Outline) -> MapLayer:
    return MapLayer(ReadLog(""), outlines=([outline],))


def _find_country(name: str) -> Outline:
    try:
        return country_outline(name)
    except InputError as error:
        if alike := closest(name, BUILT_IN):
            raise InputError(f"{name!r} is unknown; the nearest is {alike}") from None
        raise InputError(f"{error} If it is a file, write ./{name}") from None


def _region(sources: Sequence[str | Box]) -> Outline | None:
    """Return the union of the areas of `events.within`; None if there are none."""
    outlines: list[Outline] = []
    for source in sources:
        for part in _read_entries([source], CatalogueKeys()):
            if not isinstance(part, MapLayer) or part.points:
                raise InputError(
                    f"within takes countries, boxes and GeoJSON areas, but not {source}"
                )
            outlines += (outline for area in part.outlines for outline in area)
    return shapely.union_all(outlines) if outlines else None


def _from_areas(
    layers: list[MapLayer], settings: LocationSettings, region: Outline | None
) -> EventSource:
    areas, weight = read_areas(layers, settings)
    used = (
        {"where", "decimal_mark", "weight_column"}
        if any(layer.areas for layer in layers)
        else set()
    )
    _warn_of_unused_keys(
        settings, sorted(CatalogueKeys.model_fields.keys() - used), "are catalogues"
    )
    notes = [str(layer.log) for layer in layers if layer.areas]
    if weight is not None:
        whole = list(map(shapely.union_all, areas))
        draw = over_weighted_areas(whole, weight, settings.grid_per_area, region)
        return EventSource(draw, notes=notes)
    _warn_of_unused_keys(settings, ["grid_per_area"], "is a grid, or has weighted areas")
    area = shapely.union_all([outline for outlines in areas for outline in outlines])
    return EventSource(over_area(area if region is None else area & region), notes=notes)


def _from_grid_or_built_in(
    source: Grid | str, settings: LocationSettings, region: Outline | None
) -> Locations:
    if isinstance(source, Grid):
        return over_grid(source, settings.grid_per_area, region)
    _warn_of_unused_keys(settings, ["grid_per_area"], "is a grid, or has weighted areas")
    if source == "uniform":
        south_deg, north_deg = settings.uniform_south_deg, settings.uniform_north_deg
        if region is None:
            return functools.partial(locations.uniform, south_deg=south_deg, north_deg=north_deg)
        return over_area(region & shapely.box(-180, south_deg, 180, north_deg))
    if source == "legge2014" and region is None:
        return locations.legge2014
    table = locations.shipped("population" if source == "population" else "legge2014-events")
    weight = table[:, 2] if source == "population" else np.ones(len(table))
    undated = np.full(len(table), np.nan)
    events = Catalogue(table[:, 0], table[:, 1], weight, undated)
    return _from_catalogue(events, settings, region, []).locations


def _from_catalogue(
    events: Catalogue, settings: LocationSettings, region: Outline | None, notes: list[str]
) -> EventSource:
    """Drop the events that the settings exclude, note how many, and draw from the rest."""
    listed, exclusions = len(events.weight), []

    def keep_only(kept: Bools, why_not: str, error: str) -> Catalogue:
        if not kept.any():
            raise InputError(f"no event {error}")
        exclusions.extend([f"{np.sum(~kept):,} {why_not}"] * (not kept.all()))
        return events.only(kept)

    if not settings.replay:
        error = "of the catalogue has a weight above zero"
        events = keep_only(events.weight > 0, "have no weight above zero", error)
    if region is not None:
        inside = mask_of(region)(events.latitude_deg, events.longitude_deg)
        events = keep_only(inside, "lie outside events.within", "lies in events.within")
    if settings.replay or settings.keep_season:
        error = "of the catalogue has a full date"
        events = keep_only(np.isfinite(events.time_s), "have no full date", error)
    seasonal_catalogue = None
    if settings.keep_season and not settings.replay:
        if settings.months:
            in_season = np.isin(month_of(day_of_year(events.time_s)), settings.months)
            events = keep_only(in_season, "begin outside events.months", "begins in events.months")
        seasonal_catalogue = _seasonal_catalogue(events)
    noun = "events" if settings.grouped else "places"
    used = f"{len(events.weight):,} of the {listed:,} listed {noun} are used"
    notes = [*notes, f"{used}: {', '.join(exclusions)}." if exclusions else f"{used}."]
    if settings.replay:
        # A weight only ranks them, and an empty one ranks last.
        events = events._replace(weight=np.nan_to_num(events.weight, nan=-np.inf))
    weight = np.ones(len(events.weight)) if settings.replay else events.weight
    draw = locations.at_points(events.latitude_deg, events.longitude_deg, weight)
    return EventSource(draw, events, seasonal_catalogue, notes)


def _seasonal_catalogue(events: Catalogue) -> SeasonalCatalogue:
    day = day_of_year(events.time_s)
    ordered = events.only(order := np.argsort(day, kind="stable"))
    return SeasonalCatalogue(day[order], *ordered[:2], locations.picker(ordered.weight))

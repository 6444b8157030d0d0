"""Turn `events.locations` into something to draw from."""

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
from recon.files.catalogues.pooling import Use, read_catalogues
from recon.files.catalogues.rows import needed_columns, of_one_kind, read_areas
from recon.files.columns.account import Account
from recon.files.columns.remedies import showing_remedies
from recon.files.geo import MapLayer, read_layer
from recon.files.grids import is_grid, read_grid
from recon.files.position_columns import PositionNames
from recon.files.regions import Box, is_file_name
from recon.geography.countries import country_outline
from recon.geography.grids import Grid
from recon.geography.outlines import Outline, box_outline
from recon.missions.imaging.events import locations
from recon.missions.imaging.events.areas import mask_of, over_area, over_grid, over_weighted_areas
from recon.missions.imaging.events.locations import Locations
from recon.missions.imaging.events.places import BUILT_IN, Places
from recon.missions.imaging.events.seasons import day_of_year, month_of
from recon.missions.imaging.events.timing import (
    EventIntervals,
    SeasonalCatalogue,
    draw_from_almanac,
)
from recon.names import closest

# A string is the name of what Recon ships.
_Found: TypeAlias = MapLayer | Grid | str

_MEASURED_EVENTS = 4000


class EventSource(NamedTuple):
    """What the keys come to."""

    locations: Locations
    catalogue: Catalogue | None = None
    # Only if the events keep their season.
    almanac: SeasonalCatalogue | None = None
    # How much of the files is used, and how.
    notes: Sequence[str] = ()


def source_of(places: Places) -> EventSource:
    """Read the files. Jobs that differ in other keys share the result."""
    return _load(_keys_of(places))


def kept_interval_days(places: Places, pace: EventIntervals) -> float:
    """Return the mean time between events that keep their season, as one long life has it."""
    return _kept_interval_days(_keys_of(places), pace)


def _keys_of(places: Places) -> str:
    return places.model_dump_json(include=Places.model_fields.keys() - {"replay_start"})


@functools.lru_cache(maxsize=8)
def _kept_interval_days(keys: str, pace: EventIntervals) -> float:
    almanac, life_days = _load(keys).almanac, _MEASURED_EVENTS * pace.mean_days
    assert almanac, "only a kept season is measured"
    return life_days / len(draw_from_almanac(pace, almanac, life_days, np.random.default_rng(0))[0])


@functools.lru_cache(maxsize=8)
def _load(keys: str) -> EventSource:
    places = Places.model_validate_json(keys)
    if places.files_sha256 != places.digest():
        raise InputError(
            f"{', '.join(map(str, places.files)) or 'events.locations'}: changed since this job "
            "recorded its events.files_sha256; restore the files, or start a new run"
        )
    with recorded_warnings() as warned:
        region = _region(places.within)
        with showing_remedies(places.where):
            source = _combined(list(_read(places.locations, places)), places, region)
    # Only the first job that shares this result is warned, but every run keeps the warnings.
    return source._replace(notes=[*warned, *source.notes])


def _combined(found: list[_Found], places: Places, region: Outline | None) -> EventSource:
    found = [of_one_kind(part, places) if isinstance(part, MapLayer) else part for part in found]
    layers = [part for part in found if isinstance(part, MapLayer)]
    tables = [(layer.points, layer.account) for layer in layers if layer.points]
    purpose = "a replay" if places.replay else "events.keep_season" * places.keep_season
    if len(tables) == len(found):
        _warn_of_idle(places, ["grid_per_area"], "is a grid, or has weighted areas")
        events, notes = read_catalogues(tables, places, Use(purpose, ranked=places.replay))
        return _from_catalogue(events, places, region, notes)
    if purpose:
        raise InputError(f"{purpose} needs catalogues of dated points as its locations")
    if len(layers) == len(found) and not tables:
        return _from_areas(layers, places, region)
    if len(found) > 1 or isinstance(found[0], MapLayer):
        raise InputError(
            "locations can list several catalogues, or several areas, but not a mixture, as "
            "nothing says how to weigh them. To keep the events in an area, use events.within"
        )
    _warn_of_idle(places, CatalogueKeys.model_fields, "are catalogues")
    return EventSource(_from_one(found[0], places, region))


def _warn_of_idle(places: Places, names: Iterable[str], condition: str) -> None:
    for name in names:
        if (value := getattr(places, name)) and value != Places.model_fields[name].default:
            warn(f"events.{name} has no effect unless events.locations {condition}")


def _read(sources: Sequence[str | Box], keys: CatalogueKeys) -> Iterator[_Found]:
    names = PositionNames(keys.latitude_column, keys.longitude_column)
    for source in sources:
        if isinstance(source, Box):
            yield _area(box_outline(**source.model_dump()))
        elif is_file_name(source):
            for path in members_of(Path(source), MAX_CATALOGUE_BYTES):
                needed = functools.partial(needed_columns, keys)
                yield (
                    read_grid(path)
                    if is_grid(path)
                    else read_layer(path, names, needed, keys.encoding)
                )
        else:
            yield source.lower() if source.lower() in BUILT_IN else _area(_country(source))


def _area(outline: Outline) -> MapLayer:
    return MapLayer(Account(""), outlines=([outline],))


def _country(name: str) -> Outline:
    try:
        return country_outline(name)
    except InputError as error:
        if alike := closest(name, BUILT_IN):
            raise InputError(f"{name!r} is unknown; the nearest is {alike}") from None
        raise InputError(f"{error} If it is a file, write ./{name}") from None


def _region(sources: Sequence[str | Box]) -> Outline | None:
    outlines: list[Outline] = []
    for source in sources:
        for part in _read([source], CatalogueKeys()):
            if not isinstance(part, MapLayer) or part.points:
                raise InputError(
                    f"within takes countries, boxes and GeoJSON areas, but not {source}"
                )
            outlines += (outline for area in part.outlines for outline in area)
    return shapely.union_all(outlines) if outlines else None


def _from_areas(layers: list[MapLayer], places: Places, region: Outline | None) -> EventSource:
    areas, weight = read_areas(layers, places)
    used = (
        {"where", "decimal_mark", "weight_column"}
        if any(layer.areas for layer in layers)
        else set()
    )
    _warn_of_idle(places, sorted(CatalogueKeys.model_fields.keys() - used), "are catalogues")
    notes = [str(layer.account) for layer in layers if layer.areas]
    if weight is not None:
        whole = list(map(shapely.union_all, areas))
        draw = over_weighted_areas(whole, weight, places.grid_per_area, region)
        return EventSource(draw, notes=notes)
    _warn_of_idle(places, ["grid_per_area"], "is a grid, or has weighted areas")
    area = shapely.union_all([outline for outlines in areas for outline in outlines])
    return EventSource(over_area(area if region is None else area & region), notes=notes)


def _from_one(source: Grid | str, places: Places, region: Outline | None) -> Locations:
    if isinstance(source, Grid):
        return over_grid(source, places.grid_per_area, region)
    _warn_of_idle(places, ["grid_per_area"], "is a grid, or has weighted areas")
    if source == "uniform":
        south_deg, north_deg = places.uniform_south_deg, places.uniform_north_deg
        if region is None:
            return functools.partial(locations.uniform, south_deg=south_deg, north_deg=north_deg)
        return over_area(region & shapely.box(-180, south_deg, 180, north_deg))
    if source == "legge2014" and region is None:
        return locations.legge2014
    table = locations.shipped("population" if source == "population" else "legge2014-events")
    weight = table[:, 2] if source == "population" else np.ones(len(table))
    undated = np.full(len(table), np.nan)
    events = Catalogue(table[:, 0], table[:, 1], weight, undated)
    return _from_catalogue(events, places, region, []).locations


def _from_catalogue(
    events: Catalogue, places: Places, region: Outline | None, notes: list[str]
) -> EventSource:
    listed, losses = len(events.weight), []

    def only(kept: Bools, why_not: str, error: str) -> Catalogue:
        if not kept.any():
            raise InputError(f"no event {error}")
        losses.extend([f"{np.sum(~kept):,} {why_not}"] * (not kept.all()))
        return events.only(kept)

    if not places.replay:
        error = "of the catalogue has a weight above zero"
        events = only(events.weight > 0, "have no weight above zero", error)
    if region is not None:
        inside = mask_of(region)(events.latitude_deg, events.longitude_deg)
        events = only(inside, "lie outside events.within", "lies in events.within")
    if places.replay or places.keep_season:
        error = "of the catalogue has a full date"
        events = only(np.isfinite(events.time_s), "have no full date", error)
    almanac = None
    if places.keep_season and not places.replay:
        if places.months:
            in_season = np.isin(month_of(day_of_year(events.time_s)), places.months)
            events = only(in_season, "begin outside events.months", "begins in events.months")
        almanac = _almanac(events)
    noun = "events" if places.grouped else "places"
    used = f"{len(events.weight):,} of the {listed:,} listed {noun} are used"
    notes = [*notes, f"{used}: {', '.join(losses)}." if losses else f"{used}."]
    if places.replay:
        # A weight only ranks them, and an empty one ranks last.
        events = events._replace(weight=np.nan_to_num(events.weight, nan=-np.inf))
    weight = np.ones(len(events.weight)) if places.replay else events.weight
    draw = locations.at_points(events.latitude_deg, events.longitude_deg, weight)
    return EventSource(draw, events, almanac, notes)


def _almanac(events: Catalogue) -> SeasonalCatalogue:
    day = day_of_year(events.time_s)
    ordered = events.only(order := np.argsort(day, kind="stable"))
    return SeasonalCatalogue(day[order], *ordered[:2], locations.picker(ordered.weight))

"""A dated catalogue as the events of one life."""

import functools
import math
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats
from recon.errors import InputError
from recon.files.catalogues.grouping import Catalogue
from recon.missions.imaging.events.places import Places
from recon.missions.imaging.events.sources import source_of
from recon.missions.imaging.events.timing import without_overlaps
from recon.orbits.bodies import DAY_S, YEAR_DAYS
from recon.orbits.utc import date_of

# A catalogue that spans less of a life than this is not taken to describe all of it.
_SPANNED_FRACTION = 0.8


class History(NamedTuple):
    """The events that a life responds to."""

    time_days: Floats
    latitude_deg: Floats
    longitude_deg: Floats
    weight: Floats
    # Sentences on what was left out, and on what makes the result too good. Either may be empty.
    thinning: str
    caution: str


def _dated(places: Places) -> Catalogue:
    catalogue = source_of(places).catalogue
    assert catalogue, "only catalogues are replayed"
    return catalogue


def _span(catalogue: Catalogue) -> tuple[date, date]:
    return date_of(catalogue.time_s.min()).date(), date_of(catalogue.time_s.max()).date()


def default_start(places: Places, lifetime_years: float) -> date:
    """Return the date of the first event or, of a longer catalogue, that which gives its end."""
    first, last = _span(_dated(places))
    spare_days = (last - first).days + 1 - math.floor(lifetime_years * YEAR_DAYS)
    return first + timedelta(days=max(spare_days, 0))


def history_of(places: Places, lifetime_years: float, min_interval_days: float) -> History:
    """Return the events from `replay_start` on, thinned to a least interval."""
    keys = places.model_dump_json(include=set(Places.model_fields))
    return _history(keys, lifetime_years, min_interval_days)


# Every deck of a job asks for the same history.
@functools.lru_cache(maxsize=8)
def _history(keys: str, lifetime_years: float, min_interval_days: float) -> History:
    places = Places.model_validate_json(keys)
    catalogue, life_days = _dated(places), lifetime_years * YEAR_DAYS
    (first, last), start = _span(catalogue), places.replay_start
    assert start, "the job fills it in"
    time_days = (catalogue.time_s - datetime.combine(start, time(), UTC).timestamp()) / DAY_S
    in_life = np.flatnonzero((time_days >= 0) & (time_days <= life_days))
    life = f"the life of {lifetime_years:g} years from {start} (events.replay_start)"
    if not len(in_life):
        raise InputError(f"the catalogue runs from {first} to {last}, and has no event in {life}")
    kept = in_life[
        without_overlaps(time_days[in_life], catalogue.weight[in_life], min_interval_days)
    ]
    thinning = (
        f"The replay keeps {len(kept):,} of {len(time_days):,} events: "
        f"{len(time_days) - len(in_life):,} lie outside {life}"
    )
    if min_interval_days:
        thinning += (
            f", and {len(in_life) - len(kept):,} are within {min_interval_days:g} days "
            "(events.min_interval_days) of one that is kept"
        )
    spanned = np.ptp(np.clip(time_days, 0, life_days)) / life_days
    caution = (
        f"The catalogue runs from {first} to {last}, which is {spanned:.0%} of the life. The rest "
        "passes without events, which spares propellant and flatters designs that manoeuvre."
    )
    return History(
        time_days[kept],
        catalogue.latitude_deg[kept],
        catalogue.longitude_deg[kept],
        catalogue.weight[kept],
        f"{thinning}." if len(kept) < len(time_days) else "",
        caution if spanned < _SPANNED_FRACTION else "",
    )

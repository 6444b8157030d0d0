"""When each event of a deck is sunlit, and when under cloud. This is the same for all designs."""

import math
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Ints, Records
from recon.jit import inline_kernel
from recon.memory import check_memory
from recon.missions.imaging.events.event import events_of
from recon.missions.imaging.events.timeline import event_start_s
from recon.missions.imaging.events.tracks import fixes_deg, has_tracks, places_deg
from recon.orbits.bodies import DAY_S, TURN_RAD
from recon.orbits.sun import sun_direction

# One local day of one event. Times count from the start of the response.
SKY = np.dtype(
    [
        ("midnight_s", float),
        # When the Sun crosses the minimum elevation. They are infinite if it stays above.
        ("rise_s", float),
        ("set_s", float),
        # A bit for each *spell*, a 64th of the day, which is set if that is cloudy.
        ("cloud", np.uint64),
    ]
)
_SPELLS = 64
SPELL_S = DAY_S / _SPELLS
# A row of SKY, and the arrays from which the sunrise and sunset are worked out.
_BYTES_PER_EVENT_DAY = 200
# Drawing cloud takes ten times that memory.
_EVENTS_AT_ONCE = 32


class Climate(NamedTuple):
    """The job's settings for sunlight and cloud."""

    # The date on which the life begins.
    zero_utc_s: float
    min_sun_elevation_rad: float | None
    # The correlation time of the cloud.
    persistence_s: float
    has_cloud: bool = True


def skies_of(deck: Records, climate: Climate) -> Records:
    """Return the sky by event and day, from the midnight before each event until after its end.

    A moving event has the days of the middle of its track, and the Sun of wherever it is.
    """
    days = int(deck["duration_days"].max()) + 2
    check_memory(
        len(deck) * days * _BYTES_PER_EVENT_DAY,
        f"the sunlight and cloud of {len(deck):,} events",
        "events.duration_days, spacecraft.lifetime_years or the number of events in a year",
    )
    skies = np.zeros((len(deck), days), SKY)
    response_start_s = np.array([event_start_s(event) for event in events_of(deck)])[:, None]
    longitude_deg = fixes_deg(deck)[2]
    ahead_days = (longitude_deg.min(axis=1) + longitude_deg.max(axis=1)) / 720
    first_days = np.floor(deck["time_days"] + ahead_days) - ahead_days
    midnight_s = DAY_S * (first_days[:, None] + np.arange(skies.shape[1]))
    skies["midnight_s"] = midnight_s - response_start_s
    skies["rise_s"] = -math.inf
    skies["set_s"] = math.inf
    if climate.min_sun_elevation_rad is not None:
        noon_utc_s = climate.zero_utc_s + midnight_s + DAY_S / 2
        rise_s, set_s = _daylight_on_tracks_s(
            deck, noon_utc_s, climate.zero_utc_s, climate.min_sun_elevation_rad
        )
        skies["rise_s"], skies["set_s"] = (
            s - climate.zero_utc_s - response_start_s for s in (rise_s, set_s)
        )
    cloudy = np.flatnonzero((deck["weather_seed"] != 0) & (deck["cloud_fraction"] > 0))
    for start in range(0, len(cloudy) * climate.has_cloud, _EVENTS_AT_ONCE):
        own = cloudy[start : start + _EVENTS_AT_ONCE]
        skies["cloud"][own] = _cloud_bits(deck[own], days, climate.persistence_s)
    return skies


def _daylight_on_tracks_s(
    deck: Records, mean_noon_s: Floats, zero_utc_s: float, elevation_rad: float
) -> tuple[Floats, Floats]:
    """Return by event and day when the Sun rises and sets, at the place where the event then is."""

    def from_places_at(utc_s: Floats) -> tuple[Floats, Floats]:
        within_s = utc_s.clip(mean_noon_s - DAY_S / 2, mean_noon_s + DAY_S / 2)
        north_rad, east_rad = np.radians(places_deg(deck, (within_s - zero_utc_s) / DAY_S))
        return _daylight_s(north_rad, east_rad, mean_noon_s, elevation_rad)

    rise_s, set_s = from_places_at(mean_noon_s)
    if not has_tracks(deck):
        return rise_s, set_s
    return from_places_at(rise_s)[0], from_places_at(set_s)[1]


def _daylight_s(
    latitude_rad: Floats, longitude_rad: Floats, mean_noon_s: Floats, elevation_rad: float
) -> tuple[Floats, Floats]:
    """Return when the Sun passes an elevation e: cos h = (sin e − sin φ sin δ) / (cos φ cos δ)."""

    def half_day_s(utc_s: Floats) -> Floats:
        sin_declination = sun_direction(utc_s)[..., 2]
        swing = np.cos(latitude_rad) * np.sqrt(1 - sin_declination**2)
        cosine = (math.sin(elevation_rad) - np.sin(latitude_rad) * sin_declination) / swing
        return np.arccos(cosine.clip(-1, 1)) / TURN_RAD * DAY_S

    x, y, _ = np.moveaxis(sun_direction(mean_noon_s), -1, 0)
    late_turns = ((np.arctan2(y, x) - longitude_rad) / TURN_RAD + 0.5) % 1 - 0.5
    noon_s = mean_noon_s + late_turns * DAY_S
    # The declination moves between noon and either end.
    roughly_s = half_day_s(noon_s)
    halves_s = half_day_s(np.array([noon_s - roughly_s, noon_s + roughly_s]))
    morning_s, evening_s = np.where(halves_s < DAY_S / 2, halves_s, math.inf)
    return noon_s - morning_s, noon_s + evening_s


def _cloud_bits(events: Records, days: int, persistence_s: float) -> Ints:
    """Draw each event's cloud as a Markov chain: each spell keeps the last one's or draws anew.

    It keeps it with the chance exp(−spell / τ), so the correlation at a lag t is exp(−t / τ). More
    days or more cloud only add to the cloud that a seed gives.
    """
    generators = map(np.random.default_rng, events["weather_seed"].tolist())
    draws = np.array([rng.random((days * _SPELLS, 2)) for rng in generators])
    renews = draws[..., 0] >= math.exp(-SPELL_S / persistence_s)
    drawn_at = np.maximum.accumulate(np.arange(days * _SPELLS) * renews, axis=1)
    is_cloudy = np.take_along_axis(draws[..., 1] < events["cloud_fraction"][:, None], drawn_at, 1)
    return np.packbits(is_cloudy, axis=1, bitorder="little").view("<u8")


@inline_kernel
def is_lit(skies: Records, time_s: float) -> bool:
    """Return whether the Sun is high enough at a time. `skies` has one event's days."""
    sky = skies[np.uint64(int((time_s - skies[0].midnight_s) * (1 / DAY_S)))]
    return (sky.rise_s <= time_s) & (time_s < sky.set_s)


@inline_kernel
def is_clear(skies: Records, time_s: float) -> bool:
    """Return whether the target is free of cloud at a time. `skies` has one event's days."""
    spell = np.uint64(int((time_s - skies[0].midnight_s) * (1 / SPELL_S)))
    spells = np.uint64(_SPELLS)
    return not skies[spell // spells].cloud >> spell % spells & np.uint64(1)

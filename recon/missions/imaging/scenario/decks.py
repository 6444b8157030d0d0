"""A job's decks: its events, with the weather and the seeds of failures, for all designs alike."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from recon.arrays import Record, Records
from recon.engine.statistic import Statistic
from recon.missions.imaging.events.event import (
    AT_MIDNIGHT,
    OPTIONAL_NEEDS,
    SENSOR_BITS,
    Event,
    events_of,
    labels_of,
    true_events,
)
from recon.missions.imaging.job.objectives import figures_of, is_of_surveys
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.scenario.simulator_setup import season_s
from recon.orbits.bodies import DAY_S

# A spreadsheet holds whole numbers of this size exactly.
_SEEDS = 1, 10**15
# Random streams with fixed numbers, so that turning one on changes no other stream.
_WEATHER_STREAM, _FAILURE_STREAM, _SURVEY_STREAM = 1000, 1001, 1002
_FALSE_WARNING_STREAM, _FORECAST_STREAM, _ORDER_STREAM = 1003, 1004, 1005


def draw_events(job: ImagingJob, rng: np.random.Generator) -> Records:
    """Return the times, places and needs of one life's events."""
    deck = job.events.draw_deck(job.spacecraft.lifetime_years, rng, season_s(job) / DAY_S)
    if job.events.replay:
        job.check_deck_size(len(deck))
    return deck


def draw_deck(job: ImagingJob, rng: np.random.Generator) -> Records:
    """Return one whole deck. Each source of chance has a stream of its own."""
    deck = draw_events(job, rng)
    if job.events.has_false_warnings and not job.events.are_absent:
        own, years = _child_generator(rng, _FALSE_WARNING_STREAM), job.spacecraft.lifetime_years
        false_warnings = job.events.draw_false_warnings(years, own, season_s(job) / DAY_S)
        deck = np.concatenate([deck, false_warnings]).view(deck.dtype)
    if job.events.move:
        deck["forecast_seed"] = _child_generator(rng, _FORECAST_STREAM).integers(*_SEEDS, len(deck))
    if job.draws_phases:
        deck["phase_seed"] = rng.spawn(1)[0].integers(*_SEEDS)
    if job.has_cloud and not job.events.are_absent:
        job.observation.add_cloud(deck, season_s(job) / DAY_S)
        deck["weather_seed"] = _child_generator(rng, _WEATHER_STREAM).integers(*_SEEDS, len(deck))
    if job.has_random_failures:
        deck["failure_seed"] = _child_generator(rng, _FAILURE_STREAM).integers(*_SEEDS)
    if job.surveys:
        deck["survey_seed"] = _child_generator(rng, _SURVEY_STREAM).integers(*_SEEDS)
    if job.has_refused_orders:
        deck["order_seed"] = _child_generator(rng, _ORDER_STREAM).integers(*_SEEDS, len(deck))
    return deck


def _child_generator(rng: np.random.Generator, number: int) -> np.random.Generator:
    parent = rng.bit_generator.seed_seq
    assert isinstance(parent, np.random.SeedSequence)
    own = np.random.SeedSequence(parent.entropy, spawn_key=(*parent.spawn_key, number))
    return np.random.default_rng(own)


def statistic_over(job: ImagingJob, decks: Sequence[Records]) -> Statistic:
    """Return the job's statistic over some decks, in which each figure counts its own events."""
    true = list(map(true_events, decks))
    by_class = {
        name: np.array([np.count_nonzero(deck["event_class"] == number) for deck in true], int)
        for number, name in enumerate(job.events.class_names, 1)
        if name
    }
    of_lives = list(filter(is_of_surveys, figures_of(job)))
    return Statistic.over(job.monte_carlo, true)._replace(
        figures_of_lives=of_lives, events_by_group=by_class
    )


def class_of(job: ImagingJob, event: Record) -> str:
    """Return the name of an event's class or else its number; nothing if it has none."""
    number = int(event["event_class"]) if "event_class" in (event.dtype.names or ()) else 0
    return job.events.class_labels[number - 1] if number else ""


def deck_rows(job: ImagingJob, deck: Records) -> list[dict[str, Any]]:
    """Return a deck as a table, without the fields of which a job makes no use."""
    events, kinds, are_areas = job.events, job.events.kinds, job.events.is_set_for_any("as_areas")
    is_used = {
        name: any(getattr(kind, name) not in (None, default) for kind in kinds)
        for name, default in OPTIONAL_NEEDS.items()
    }
    is_used["area_km2"] |= are_areas
    is_used |= {"outline": are_areas, "survey_seed": bool(job.surveys)}
    is_used |= {"phase_seed": job.draws_phases, "failure_seed": job.has_random_failures}
    is_used |= dict.fromkeys(["cloud_fraction", "weather_seed"], job.has_cloud)
    is_used |= dict.fromkeys(
        ["track_days", "forecast_error_km_per_day", "forecast_seed"], events.move
    )
    is_used["priority"] = any(kind.priority for kind in events.classes) or any(deck["priority"])
    is_used |= {"event_class": any(events.class_names), "false_warning": events.has_false_warnings}
    is_used["order_seed"] = job.has_refused_orders
    is_used["sensors"] = any(kind.sensors for kind in kinds)
    rows = []
    for event, values in zip(deck, events_of(deck).tolist(), strict=True):
        row = dict(zip(Event._fields, values, strict=True))
        row["event_class"] = class_of(job, event)
        row["sensors"] = " ".join(name for name, bit in SENSOR_BITS.items() if bit & row["sensors"])
        for name, unset in (("tasking_delay_hours", AT_MIDNIGHT), ("track_days", math.inf)):
            row[name] = None if row[name] == unset else row[name]
        rows.append({k: cell for k, cell in row.items() if is_used.get(k, True)} | labels_of(event))
    return rows

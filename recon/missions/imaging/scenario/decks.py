"""A job's decks: its events, with the weather and the seeds of failures, for all designs alike."""

from typing import Any

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.events.event import AT_MIDNIGHT, OPTIONAL_NEEDS
from recon.missions.imaging.job.schema import ImagingJob
from recon.missions.imaging.scenario.simulator_setup import season_s
from recon.orbits.bodies import DAY_S

# A spreadsheet holds whole numbers of this size exactly.
_SEEDS = 1, 10**15
# Random streams with fixed numbers, so that turning one on changes no other stream.
_WEATHER_STREAM, _FAILURE_STREAM, _SURVEY_STREAM = 1000, 1001, 1002


def draw_events(job: ImagingJob, rng: np.random.Generator) -> Records:
    """Return the times, places and needs of one life's events."""
    deck = job.events.draw_deck(job.spacecraft.lifetime_years, rng, season_s(job) / DAY_S)
    if job.events.replay:
        job.check_deck_size(len(deck))
    return deck


def draw_deck(job: ImagingJob, rng: np.random.Generator) -> Records:
    """Return one whole deck. Each source of chance has a stream of its own."""
    deck = draw_events(job, rng)
    if job.fleet.draws_phases:
        deck["phase_seed"] = rng.spawn(1)[0].integers(*_SEEDS)
    if job.has_cloud and not job.events.are_absent:
        job.observation.add_cloud(deck, season_s(job) / DAY_S)
        deck["weather_seed"] = _child_generator(rng, _WEATHER_STREAM).integers(*_SEEDS, len(deck))
    if job.has_random_failures:
        deck["failure_seed"] = _child_generator(rng, _FAILURE_STREAM).integers(*_SEEDS)
    if job.surveys:
        deck["survey_seed"] = _child_generator(rng, _SURVEY_STREAM).integers(*_SEEDS)
    return deck


def _child_generator(rng: np.random.Generator, number: int) -> np.random.Generator:
    parent = rng.bit_generator.seed_seq
    assert isinstance(parent, np.random.SeedSequence)
    own = np.random.SeedSequence(parent.entropy, spawn_key=(*parent.spawn_key, number))
    return np.random.default_rng(own)


def without_unused_fields(job: ImagingJob, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return a deck's rows without the fields of which a job makes no use."""
    kinds = job.events.kinds
    unused = [
        name
        for name, default in OPTIONAL_NEEDS.items()
        if all(getattr(kind, name) in (None, default) for kind in kinds)
        and not (name == "area_km2" and job.events.as_areas)
    ]
    unused += ["outline"] * (not job.events.as_areas) + ["survey_seed"] * (not job.surveys)
    unused += ["phase_seed"] * (not job.fleet.draws_phases)
    unused += ["cloud_fraction", "weather_seed"] * (not job.has_cloud)
    unused += ["failure_seed"] * (not job.has_random_failures)
    ranked = any(kind.priority for kind in job.events.classes)
    unused += ["priority"] * (not ranked and not any(row.get("priority") for row in rows))
    for row in rows:
        if row.get("tasking_delay_hours") == AT_MIDNIGHT:
            row["tasking_delay_hours"] = None
    return [{name: cell for name, cell in row.items() if name not in unused} for row in rows]

"""A job's decks: its events, with the weather and the luck that every design meets."""

from typing import Any

import numpy as np

from recon.arrays import Records
from recon.missions.imaging.events.event import AT_MIDNIGHT, OPTIONAL_NEEDS
from recon.missions.imaging.job import ImagingJob
from recon.missions.imaging.stages import season_s
from recon.orbits.bodies import DAY_S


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
        # Small enough for a spreadsheet.
        deck["phase_seed"] = rng.spawn(1)[0].integers(1, 10**15)
    if job.has_cloud:
        job.observation.add_weather(deck, season_s(job) / DAY_S, rng)
    return deck


def without_idle_fields(job: ImagingJob, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return a deck's rows without the fields of which a job makes no use."""
    kinds = job.events.kinds
    idle = [
        name
        for name, default in OPTIONAL_NEEDS.items()
        if all(getattr(kind, name) in (None, default) for kind in kinds)
    ]
    idle += ["phase_seed"] * (not job.fleet.draws_phases)
    idle += ["cloud_fraction", "weather_seed"] * (not job.has_cloud)
    ranked = any(kind.priority for kind in job.events.classes)
    idle += ["priority"] * (not ranked and not any(row.get("priority") for row in rows))
    for row in rows:
        if row.get("tasking_delay_hours") == AT_MIDNIGHT:
            row["tasking_delay_hours"] = None
    return [{name: cell for name, cell in row.items() if name not in idle} for row in rows]

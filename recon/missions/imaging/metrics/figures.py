"""The figures of an imaging simulation. A new one needs a field and a line here, and no more.

A figure is measured on each event's images, and averaged over a deck's events. The engine takes
the job's statistic over decks, and gives it a column and a confidence interval.
"""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.metrics.collection_outcome import CollectionOutcome
from recon.missions.imaging.metrics.latency import hours_until, waits_for
from recon.missions.imaging.metrics.layered_persistence import PersistenceBuffer
from recon.missions.imaging.metrics.percentiles import percentile_in, plain_figure
from recon.missions.imaging.metrics.persistence import performance
from recon.missions.imaging.spacecraft.operations import Rules


class Figures(NamedTuple):
    """What is measured of an event. One that was not wanted is NaN."""

    performance: float
    images_per_day: float
    first_image_hours: float
    mean_gap_hours: float
    longest_gap_hours: float
    missed_fraction: float
    # A job has these only with the stage that gives them.
    delivery_hours: float
    undelivered_fraction: float
    displaced_fraction: float


@kernel
def measure(
    rules: Rules,
    event: Event,
    images: Records,
    wanted: Record,
    further: Records,
    persistence_buffer: PersistenceBuffer,
    outcome: CollectionOutcome,
) -> Figures:
    """Return the wanted figures of an event, given its images in order of time.

    `further` has the marks of images that are not among those, if only the performance is wanted.
    """
    waits = waits_for(event, images if wanted.early_images else images[:0])
    delivery_hours = hours_until(event, outcome.delivered_s)
    return Figures(
        performance(rules, event, images, further, persistence_buffer)
        if wanted.performance
        else math.nan,
        waits.images / event.duration_days if wanted.images_per_day else math.nan,
        waits.first_hours if wanted.first_image_hours else math.nan,
        24 * event.duration_days / (waits.images + 1) if wanted.mean_gap_hours else math.nan,
        waits.longest_hours if wanted.longest_gap_hours else math.nan,
        1.0 * (waits.images == 0) if wanted.missed_fraction else math.nan,
        delivery_hours if wanted.delivery_hours else math.nan,
        1.0 * (delivery_hours == 24 * event.duration_days)
        if wanted.undelivered_fraction
        else math.nan,
        outcome.displaced / max(outcome.asked, 1) if wanted.displaced_fraction else math.nan,
    )


_WANTED = np.dtype([(name, bool) for name in (*Figures._fields, "early_images")])


def wanting(names: Collection[str]) -> Record:
    """Return what tells a lifetime to work out these figures alone.

    All but the performance need the `early_images`: those between an event and its first midnight.
    """
    early = any(name != "performance" for name in names)
    return np.array([(*(name in names for name in Figures._fields), early)], _WANTED)[0]


class FigureRequest:
    """Some figures and percentiles that are asked of a lifetime, and the way to read them off."""

    def __init__(self, columns: Sequence[str]) -> None:
        self.wanted = wanting([plain_figure(column) for column in columns])
        self._means = [(name, k) for k, name in enumerate(Figures._fields) if name in columns]
        percentiles = filter(None, map(percentile_in, columns))
        self._percentiles = [(one, Figures._fields.index(one.figure)) for one in percentiles]
        self._no_room = np.empty((0, len(Figures._fields)))

    def room_for(self, events: int) -> Floats:
        """Return memory for each event's figures, which only percentiles need."""
        return np.empty((events, len(Figures._fields))) if self._percentiles else self._no_room

    def filled(self, means: Floats, by_event: Floats) -> dict[str, float]:
        """Return the columns of a lifetime that has been flown."""
        figures = {name: means.item(k) for name, k in self._means}
        for percentile, k in self._percentiles:
            figures[percentile.column] = percentile.of(by_event[:, k])
        return figures

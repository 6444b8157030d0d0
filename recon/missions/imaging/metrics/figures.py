"""The figures of an imaging simulation. A new one needs a field and a line here, and no more.

A figure is measured on each event's images, and averaged over a deck's events. The engine takes
the job's statistic over decks, and gives it a column and a confidence interval.
"""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.engine.percentiles import percentile_in, plain_figure
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.metrics.collection_outcome import CollectionOutcome
from recon.missions.imaging.metrics.latency import hours_until, image_gaps
from recon.missions.imaging.metrics.layered_persistence import PersistenceBuffer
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
    # A job has these only with the optional step that gives them: downlink or schedule.
    delivery_hours: float
    undelivered_fraction: float
    displaced_fraction: float
    # Only with areas.
    mapped_fraction: float
    mapped_hours: float
    mapped_delivery_hours: float
    # Only with surveys. It belongs to the whole life, and the scheduler fills it in.
    survey_fraction: float


def survey_column(number: int) -> str:
    """Return the column of one of several surveys, counted from 1."""
    return f"survey{number}_fraction"


def survey_number(column: str) -> int | None:
    """Return the survey of a column: the inverse of `survey_column`. All together are 0."""
    match = re.fullmatch(r"survey([1-9]\d{0,3})?_fraction", column)
    return int(match[1] or 0) if match else None


@kernel
def measure(
    rules: Rules,
    event: Event,
    images: Records,
    wanted: Record,
    baseline_samples: Records,
    persistence_buffer: PersistenceBuffer | None,
    outcome: CollectionOutcome,
) -> Figures:
    """Return an event's figures.

    Args:
        images: The event's images, in order of time.
        wanted: Which figures to compute, from `figure_flags`. The others are NaN.
        baseline_samples: SAMPLE rows of further images. Only the layered performance counts them.
        persistence_buffer: Scratch space, which only the layered performance needs.
        outcome: The delivery time, the scheduling losses and what was mapped.
    """
    gaps = image_gaps(event, images if wanted.early_images else images[:0])
    delivery_hours = hours_until(event, outcome.delivered_s)
    return Figures(
        performance(rules, event, images, baseline_samples, persistence_buffer)
        if wanted.performance
        else math.nan,
        gaps.images / event.duration_days if wanted.images_per_day else math.nan,
        gaps.first_hours if wanted.first_image_hours else math.nan,
        24 * event.duration_days / (gaps.images + 1) if wanted.mean_gap_hours else math.nan,
        gaps.longest_hours if wanted.longest_gap_hours else math.nan,
        1.0 * (gaps.images == 0) if wanted.missed_fraction else math.nan,
        delivery_hours if wanted.delivery_hours else math.nan,
        1.0 * (delivery_hours == 24 * event.duration_days)
        if wanted.undelivered_fraction
        else math.nan,
        outcome.displaced / max(outcome.requested, 1) if wanted.displaced_fraction else math.nan,
        outcome.mapped_fraction if wanted.mapped_fraction else math.nan,
        hours_until(event, outcome.mapped_s) if wanted.mapped_hours else math.nan,
        hours_until(event, outcome.map_delivered_s) if wanted.mapped_delivery_hours else math.nan,
        math.nan,
    )


_WANTED = np.dtype([(name, bool) for name in (*Figures._fields, "early_images")])


def figure_flags(names: Collection[str]) -> Record:
    """Return a record with a flag for each figure, which is set for those in `names`.

    All but the performance need the `early_images`: those between an event and its first midnight.
    """
    early = any(name != "performance" for name in names)
    return np.array([(*(name in names for name in Figures._fields), early)], _WANTED)[0]


class FigureRequest:
    """The figures and percentiles that a simulation is to compute, by their column names."""

    def __init__(self, columns: Sequence[str], pooled: Collection[str] = ()) -> None:
        """For the `pooled` percentiles it gives every event's value."""
        self._pooled = pooled
        # In a simulation's rows, each survey's own figure comes after those of `Figures`.
        last = len(Figures._fields) - 1
        of_surveys = [(name, last + k) for name in columns if (k := survey_number(name))]
        self.wanted = figure_flags(
            [*map(plain_figure, columns), *["survey_fraction"] * bool(of_surveys)]
        )
        self._means = [(name, k) for k, name in enumerate(Figures._fields) if name in columns]
        self._means += of_surveys
        percentiles = filter(None, map(percentile_in, columns))
        self._percentiles = [(one, Figures._fields.index(one.figure)) for one in percentiles]
        self._no_rows = np.empty((0, len(Figures._fields)))

    def empty_event_figures(self, events: int) -> Floats:
        """Return an array for each event's figures. It has no rows unless percentiles need it."""
        return np.empty((events, len(Figures._fields))) if self._percentiles else self._no_rows

    def filled(self, means: Floats, by_event: Floats) -> dict[str, Any]:
        """Return the requested columns, given the `means` and `by_event` of a simulated life."""
        figures: dict[str, Any] = {name: means.item(k) for name, k in self._means}
        for percentile, k in self._percentiles:
            column, values = percentile.column, by_event[:, k]
            figures[column] = values if column in self._pooled else percentile.of(values)
        return figures

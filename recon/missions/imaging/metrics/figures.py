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
from recon.engine.figures import group_of
from recon.engine.percentiles import Percentile, percentile_in, plain_figure
from recon.jit import kernel
from recon.missions.imaging.events.event import Event
from recon.missions.imaging.events.timeline import length_days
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
        gaps.images / length_days(event) if wanted.images_per_day else math.nan,
        gaps.first_hours if wanted.first_image_hours else math.nan,
        gaps.mean_hours if wanted.mean_gap_hours else math.nan,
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


def _place_in_rows(column: str) -> int:
    """Return the index of a column's figure in a simulation's rows. Each survey's comes last."""
    if number := survey_number(column):
        return len(Figures._fields) - 1 + number
    return Figures._fields.index(plain_figure(column))


class FigureRequest:
    """The figures and percentiles that a simulation is to compute, by their column names."""

    def __init__(
        self, columns: Sequence[str], pooled: Collection[str] = (), class_names: Sequence[str] = ()
    ) -> None:
        """For the `pooled` percentiles it gives every event's value."""
        self._pooled = pooled
        names = ["survey_fraction" if survey_number(c) else plain_figure(c) for c in columns]
        self.wanted = figure_flags(names)
        # What is bought depends on when the owner's images are delivered.
        self.wanted_with_delivery = figure_flags([*names, "delivery_hours"])
        # An architecture may add figures of its own.
        columns = [c for c in columns if survey_number(c) or plain_figure(c) in Figures._fields]
        groups = {name: number for number, name in enumerate(class_names, 1) if name} | {"": 0}
        # By the number of a class, or 0 for all events: the columns of its means and percentiles.
        self._means: dict[int, list[tuple[str, int]]] = {0: []}
        self._percentiles: dict[int, list[tuple[Percentile, int]]] = {}
        for column in sorted(columns, key=_place_in_rows):
            means = self._means.setdefault(groups[group_of(column)], [])
            means += [(column, _place_in_rows(column))] * (not percentile_in(column))
        for one in filter(None, map(percentile_in, columns)):
            percentiles = self._percentiles.setdefault(groups[group_of(one.figure)], [])
            percentiles.append((one, _place_in_rows(one.figure)))
        self.needs_events = bool(self._percentiles or len(self._means) > 1)

    def filled(self, means: Floats, by_event: Floats, deck: Records) -> dict[str, Any]:
        """Return the requested columns, given the `means` and `by_event` of some events."""
        figures: dict[str, Any] = {}
        for number, columns in self._means.items():
            rows = by_event[deck["event_class"] == number] if number else by_event
            if number and not len(rows):
                continue
            own_means = rows.mean(axis=0) if number and columns else means
            figures |= {name: own_means.item(k) for name, k in columns}
            for percentile, k in self._percentiles.get(number, ()):
                column, values = percentile.column, rows[:, k]
                figures[column] = values if column in self._pooled else percentile.of(values)
        return figures

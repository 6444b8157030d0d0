"""Mutation operators that place the ground tracks of a racing search's designs.

A small change of a node or of the span of the planes changes the track phases (see `ground_tracks`)
by a whole turn, and so is no small change at all. A plan is therefore bred with the track phases in
place of its anomalies, and of the steps between planes of one satellite.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from recon.arrays import Bools, Floats
from recon.missions.imaging.cost.rideshare import DEG_AN_HOUR, NOON_HOUR, sun_synchronous_deg
from recon.missions.imaging.design.ground_tracks import (
    nearest_daily_repeat,
    orbits_per_day,
    repeats_daily,
)
from recon.orbits.bodies import EARTH
from recon.search.moves import Move, ParentBatch
from recon.search.variables import Space

# The bred step of planes that share one track. It is in the middle, so steps can go either way.
_SAME_TRACK_DEG = 180.0
# An orbit within this of being sun-synchronous is mostly made so when it goes to a daily repeat.
_NEAR_SUN_SYNCHRONOUS_DEG = 1.5
# The share of the children of a design on a daily repeat track that stay on one.
_STAYING_SHARE = 0.9


class TrackMutations:
    """The operators, for designs with a free altitude. Arrays are by design and launch."""

    def __init__(self, space: Space, columns: Callable[[str], list[int]], is_plan: bool) -> None:
        """`columns` gives those of a variable, one for each launch."""
        self._heights, self._tilts = columns("altitude_km"), columns("inclination_deg")
        self._anomalies, self._steps = columns("anomaly_deg"), columns("anomaly_step_deg")
        self._hours, self._extents = columns("node_hour"), columns("raan_extent")
        self._planes, self._counts = columns("planes"), columns("satellites")
        angles = self._anomalies + self._steps
        self._breeds_phases = is_plan and bool(((space.high - space.low)[angles] == 360).all())

    @property
    def moves(self) -> list[tuple[Move, float]]:
        """The operators, each with its share of the children."""
        if not self._breeds_phases:
            return [(self.repeat_daily, 0.2)]
        return [(self.repeat_daily, 0.15), (self.shift_tracks, 0.5), (self.share_track, 0.15)]

    def is_on_daily_repeat(self, rows: Floats) -> Bools:
        """Return whether each design's first ground track repeats daily."""
        return repeats_daily(rows[:, self._heights[0]], rows[:, self._tilts[0]])

    def with_phases(self, rows: Floats) -> Floats:
        """Return designs as they are bred."""
        return self._with_node_terms(rows, 1)

    def with_anomalies(self, rows: Floats) -> Floats:
        """Return bred designs with their own variables: the inverse of `with_phases`."""
        return self._with_node_terms(rows, -1)

    def _with_node_terms(self, rows: Floats, sign: int) -> Floats:
        """Add to the anomalies and steps, or take from them, the orbits a day × the nodes."""
        if not self._breeds_phases:
            return rows
        rows, counts = rows.copy(), rows[:, self._counts]
        orbits = np.vectorize(orbits_per_day)(rows[:, self._heights], rows[:, self._tilts])
        nodes_deg = DEG_AN_HOUR * (rows[:, self._hours] - NOON_HOUR)
        rows[:, self._anomalies] = (rows[:, self._anomalies] + sign * orbits * nodes_deg) % 360
        # Fuller planes have a Walker phasing, which only some steps give.
        turn_deg = _SAME_TRACK_DEG + orbits * 360 * rows[:, self._extents] / counts.clip(1)
        turn_deg *= rows[:, self._planes] >= counts
        rows[:, self._steps] = (rows[:, self._steps] + sign * turn_deg) % 360
        return rows

    def repeat_daily(self, batch: ParentBatch) -> Floats:
        """Go to the nearest orbit whose ground track repeats daily, and put all on one new track.

        Such a track can cross a small region each day, but random steps would seldom find it.
        """
        children, rng = batch.parents.copy(), batch.rng
        tilts_deg = children[:, self._tilts]
        # The sun-synchronous inclination and the track's altitude depend on each other.
        self._to_daily_repeat(children)
        polar_deg = np.vectorize(sun_synchronous_deg)(EARTH.radius_km + children[:, self._heights])
        is_near = abs(tilts_deg - polar_deg) < _NEAR_SUN_SYNCHRONOUS_DEG
        is_near &= rng.random((len(children), 1)) < 0.7
        children[:, self._tilts] = np.where(is_near, polar_deg, tilts_deg)
        self._to_daily_repeat(children)
        if self._breeds_phases:
            children[:, self._anomalies] = 360 * rng.random((len(children), 1))
            children[:, self._steps] = _SAME_TRACK_DEG
        elif len(self._steps) == len(self._extents) == len(self._planes) == len(self._heights):
            orbits = np.vectorize(orbits_per_day)(children[:, self._heights], tilts_deg).round()
            spacing_deg = 360 * children[:, self._extents] / children[:, self._planes]
            children[:, self._steps] = -orbits * spacing_deg % 360
        return children

    def _to_daily_repeat(self, rows: Floats) -> None:
        rows[:, self._heights], rows[:, self._tilts] = np.vectorize(nearest_daily_repeat)(
            rows[:, self._heights], rows[:, self._tilts]
        )

    def shift_tracks(self, batch: ParentBatch) -> Floats:
        """Shift all tracks alike, or one launch's, or those of one launch against each other."""
        children, rng = batch.parents.copy(), batch.rng
        shifts_deg = rng.normal(0, 5 * 12 ** rng.random((len(children), 1)))
        way, is_chosen = rng.random(shifts_deg.shape), self._one_launch(children, rng)
        is_apart = is_chosen & (way > 0.6) & (children[:, self._planes] > 1)
        # The middle plane stays where it is.
        first_deg = np.where(is_apart, (1 - children[:, self._planes]) / 2, is_chosen | (way < 0.3))
        children[:, self._anomalies] = (children[:, self._anomalies] + first_deg * shifts_deg) % 360
        children[:, self._steps] = (children[:, self._steps] + is_apart * shifts_deg) % 360
        return children

    def share_track(self, batch: ParentBatch) -> Floats:
        """Give each satellite of one launch its own plane, and the track of some launch."""
        children, rng = batch.parents.copy(), batch.rng
        is_chosen, is_model = (self._one_launch(children, rng) for _ in range(2))
        for columns, values in (
            (self._anomalies, children[:, self._anomalies][is_model][:, None]),
            (self._steps, _SAME_TRACK_DEG),
            (self._planes, children[:, self._counts]),
            (self._extents, np.minimum(rng.uniform(0, 1.2, is_chosen.shape), 1)),
        ):
            children[:, columns] = np.where(is_chosen, values, children[:, columns])
        return children

    def _one_launch(self, rows: Floats, rng: Generator) -> Bools:
        """Mark one launch that is flown in each plan."""
        draws = (rows[:, self._counts] > 0) + rng.random((len(rows), len(self._counts)))
        return draws == draws.max(axis=1, keepdims=True)

    def stay_on_daily_repeat(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """Put most children back on a daily repeat track, if their parent is on one."""
        stays = self.is_on_daily_repeat(parents) & (rng.random(len(parents)) < _STAYING_SHARE)
        has_moved = children[:, self._heights] != parents[:, self._heights]
        has_moved |= children[:, self._tilts] != parents[:, self._tilts]
        for row, launch in zip(*np.nonzero(has_moved & stays[:, None]), strict=True):
            orbit = [self._heights[launch], self._tilts[launch]]
            children[row, orbit] = nearest_daily_repeat(*children[row, orbit].tolist())

"""Mutation operators for launch plans: they move satellites, orbits and dates between launches."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from recon.arrays import Bools, Floats
from recon.missions.imaging.cost.rideshare import DAY_HOURS
from recon.missions.imaging.job.layers import split_launch_name
from recon.search.moves import Move, ParentBatch
from recon.search.variables import Space

# Changes a plan in place. It gets the plan and a mate, each with a row for each launch.
_Change = Callable[[Floats, Floats, Generator], None]
_BOUGHT = ("platform", "launch", "satellites")


class PlanMutations:
    """The operators. The launches' variables are the last columns of a design, launch by launch."""

    def __init__(self, space: Space) -> None:
        self._space = space
        names = [split_launch_name(variable.name) for variable in space.variables]
        self._first = next(k for k, (number, _) in enumerate(names) if number)
        self._key = {key: k - self._first for k, (number, key) in enumerate(names) if number == 1}
        self._count, self._planes = self._key["satellites"], self._key["planes"]
        self._heights = [k for key, k in self._key.items() if key.startswith("altitude")]

    @property
    def moves(self) -> list[tuple[Move, float]]:
        """The operators, each with its share of the children."""
        shares = {self._regroup: 0.2, self._fan_out: 0.18, self._step_orbits: 0.15}
        if len(self._space.variables) - self._first > len(self._key):
            shares |= {self._transfer: 0.2, self._take_from_mate: 0.12, self._repeat_launch: 0.12}
            shares |= {self._share_orbit: 0.08, self._rephase: 0.15}
        return [(self._for_each_parent(change), share) for change, share in shares.items()]

    def _launches(self, rows: Floats) -> Floats:
        """Return a view of rows by design, launch and variable."""
        return rows[:, self._first :].reshape(len(rows), -1, len(self._key))

    def has_effect(self, rows: Floats) -> Bools:
        """Return, by design and variable, whether that variable changes the plan."""
        launches = self._launches(rows)
        matters = np.repeat(launches[..., [self._count]] > 0, len(self._key), axis=2)
        of_planes = [self._key["raan_extent"], self._key["anomaly_step_deg"]]
        matters[..., of_planes] &= launches[..., [self._planes]] > 1
        return np.hstack([np.ones((len(rows), self._first), bool), matters.reshape(len(rows), -1)])

    def _for_each_parent(self, change: _Change) -> Move:
        def move(batch: ParentBatch) -> Floats:
            plans, [mates] = self._launches(batch.parents).copy(), batch.mates(1.0, 1, False)
            for plan, mate in zip(plans, self._launches(mates), strict=True):
                change(plan, mate, batch.rng)
            return np.hstack([batch.parents[:, : self._first], plans.reshape(len(plans), -1)])

        return move

    def _flown(self, plan: Floats) -> int:
        """Return the number of launches with satellites. A repaired plan has those first."""
        return int(np.count_nonzero(plan[:, self._count]))

    def _any_flown(self, plan: Floats, rng: Generator) -> Floats:
        return plan[rng.integers(self._flown(plan))]

    def _two_launches(self, plan: Floats, rng: Generator) -> tuple[int, int]:
        """Draw a launch that is flown, and another that may be the first one unused."""
        flown = self._flown(plan)
        first = int(rng.integers(flown))
        return first, rng.choice([k for k in range(min(flown + 1, len(plan))) if k != first])

    def _regroup(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Put about the satellites of one launch into another number of planes, phased anew."""
        launch = self._any_flown(plan, rng)
        count = launch[self._count] = max(launch[self._count] + rng.choice([-1, 0, 0, 1]), 1)
        planes = np.arange(1, count + 1)
        launch[self._planes] = rng.choice(planes[(count % planes == 0) | (planes <= 3)])
        launch[self._key["raan_extent"]] = rng.choice([1, 1, rng.random()])
        launch[self._key["anomaly_step_deg"]] = 360 * rng.random()

    def _fan_out(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Give each satellite of a launch its own plane, mostly as near as it can drift to."""
        launch = self._any_flown(plan, rng)
        launch[self._planes] = launch[self._count]
        launch[self._key["raan_extent"]] = rng.random() ** 2
        launch[self._key["anomaly_step_deg"]] = 360 * rng.random()

    def _step_orbits(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Change the inclination or the height of all launches alike, so that they drift alike."""
        column = rng.choice([self._key["inclination_deg"], *self._heights])
        span = (self._space.high - self._space.low)[self._first + column]
        plan[:, column] += span * rng.normal() * 0.005 * 30 ** rng.random()

    def _transfer(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Move satellites to another launch. A new one is a copy of theirs, in another plane."""
        source, target = self._two_launches(plan, rng)
        count = plan[source, self._count]
        moved = rng.choice([1, max(count // 2, 1), rng.integers(1, count + 1)])
        if not plan[target, self._count]:
            plan[target], plan[target, self._count] = plan[source], 0
            plan[target, self._key["node_hour"]] = DAY_HOURS * rng.random()
            if rng.random() < 0.5:
                plan[target, self._key["anomaly_deg"]] = 360 * rng.random()
            if rng.random() < 0.3:
                plan[target, self._key["launch"]] = self._any_flown(mate, rng)[self._key["launch"]]
        plan[source, self._count] -= moved
        plan[target, self._count] += moved

    def _take_from_mate(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Add or swap in a launch of another plan, and shrink the launches to pay for it."""
        flown = self._flown(plan)
        plan[rng.integers(min(flown + 1, len(plan)))] = self._any_flown(mate, rng)
        plan[:, self._count] = np.ceil(plan[:, self._count] * rng.uniform(0.3, 1.2, len(plan)))

    def _repeat_launch(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Add or swap in a copy of a launch, in another plane and with as many or fewer."""
        source, target = self._two_launches(plan, rng)
        plan[target] = plan[source]
        plan[target, self._count] = rng.choice([1, rng.integers(1, plan[source, self._count] + 1)])
        plan[target, self._key["node_hour"]] = DAY_HOURS * rng.random()

    def _share_orbit(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Give all launches the orbit and the vehicle of one, and spread their nodes evenly."""
        flown, model = self._flown(plan), self._any_flown(plan, rng).copy()
        shared = [self._key["launch"], self._key["inclination_deg"], *self._heights]
        plan[:, shared] = model[shared]
        hours = rng.choice([1, 1, rng.random()]) * DAY_HOURS * np.arange(len(plan)) / flown
        plan[:, self._key["node_hour"]] = (model[self._key["node_hour"]] + hours) % DAY_HOURS

    def _rephase(self, plan: Floats, mate: Floats, rng: Generator) -> None:
        """Draw one launch's node or its place along the orbit anew."""
        key, turn = (("node_hour", DAY_HOURS), ("anomaly_deg", 360))[rng.integers(2)]
        self._any_flown(plan, rng)[self._key[key]] = turn * rng.random()

    def keep_orbits_shared(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """In most children, pass a launch's new height or inclination on to those that shared it.

        Launches whose orbits differ slightly drift apart, and so lose their phasing.
        """
        before, after = self._launches(parents), self._launches(children).copy()
        kind = [self._key["launch"], self._count]
        is_alike = (before[..., kind] == after[..., kind]).all(axis=2)
        is_alike &= (before[..., self._count] > 0) & (rng.random((len(parents), 1)) < 0.85)
        for column in (self._key["inclination_deg"], *self._heights):
            old, new = before[..., column], after[..., column]
            for launch in range(old.shape[1]):
                follows = (old == old[:, [launch]]) & (new == old) & is_alike[:, [launch]]
                new[:] = np.where(follows, new[:, [launch]], new)
        children[:, self._first :] = after.reshape(len(children), -1)

    def advance_dates(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """If other things are bought, mostly put the launches at the start, for repair to delay."""
        if "month" in self._key:
            bought = [self._key[key] for key in _BOUGHT if key in self._key]
            before, after = (self._launches(rows)[..., bought] for rows in (parents, children))
            is_changed = (before != after).any(axis=(1, 2)) | (rng.random(len(children)) < 0.1)
            months = children[:, self._first + self._key["month"] :: len(self._key)]
            way = np.where(is_changed, rng.random(len(children)), 0.7)
            months[way < 0.55] = 0
            reordered = way > 0.85
            months[reordered] = rng.random(months[reordered].shape).argsort(axis=1)

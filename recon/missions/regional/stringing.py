"""The slots of one track under one job: a first try for the search, and the best to be had."""

import numpy as np

from recon.arrays import Floats, Ints
from recon.missions.regional.covering import Cover, fewest_slots
from recon.missions.regional.pearls import Placement, place, try_out, worst_group
from recon.missions.regional.problem import Regional
from recon.missions.regional.quota import Quota, both, fewest_possible, quota_of, share_quota
from recon.orbits.tracks import Track
from recon.visibility.visits import find_visits

# From so many satellites on, the races judge a track by `try_out`.
MANY = 16


class Stringer:
    """Places satellites. What it calls covered has passed the fine check."""

    def __init__(self, problem: Regional, track: Track, draws: Floats) -> None:
        self._problem, self._track, self._draws = problem, track, draws
        self._keys, self._quota = problem.job.pearls, _quota_of(problem, track)

    def first_try(self, room: int) -> Placement:
        """Return the slots by which the search judges the track for so many satellites."""
        most = min(self._problem.job.constraints.max_satellites, self._quota.steps)
        quick = MANY <= room < most and self._keys.moves_per_satellite > 0
        return self._checked((try_out if quick else place)(self._quota, room, self._moves(room)))

    def refined(self, room: int, lags_deg: list[float] | None) -> tuple[Floats, Cover | None]:
        """Return the best lags found and, if they cover, what is proven of them."""
        # Lags from a table are the best start, if the slots nearest to them cover.
        turns = np.subtract(lags_deg or [0.0], (lags_deg or [0.0])[0]) / (360 * self._track.orbits)
        slots = np.unique(np.rint(turns * self._quota.steps).astype(int) % self._quota.steps)
        found = self._checked(Placement(slots, worst_group(self._quota, slots)[1]))
        found = self.first_try(room) if found.shortfall else found
        polish = 0 if lags_deg else self._keys.polish_factor
        found = self._place(room, max(polish, 1)) if found.shortfall else found
        if found.shortfall:
            return self._lags_deg(found.slots), None
        cover = self._proven(self._fewer(found.slots, 1, 1))
        slots = self._fewer(cover.slots, cover.lower_bound, polish)
        stop = "optimal" if len(slots) == cover.lower_bound else cover.stop
        return self._lags_deg(slots), Cover(slots, cover.lower_bound, stop)

    def _fewer(self, slots: Ints, least: int, factor: int) -> Ints:
        while factor and self._keys.moves_per_satellite and len(slots) > least:
            if (fewer := self._place(len(slots) - 1, factor)).shortfall:
                break
            slots = fewer.slots
        return slots

    def _proven(self, slots: Ints) -> Cover:
        quota, rules = self._quota, self._problem.job.coverage
        if rules.allows_gaps and rules.max_gap_s is not None and quota.fold.max() > 1:
            # This quota asks for more than the job, so its bounds do not hold.
            return Cover(slots, int(quota.fold.max()), "not_posed")
        if quota.allowance.any() or len(quota.allowance) < len(quota.fold):
            return Cover(slots, min(int(fewest_possible(quota)), len(slots)), "not_posed")
        if quota.steps > self._keys.max_programme_slots:
            return Cover(slots, int(fewest_possible(quota)), "too_large")
        return fewest_slots(quota, slots, self._problem.job.solver)

    def _place(self, room: int, factor: int) -> Placement:
        draws = self._moves(room)
        if factor > 1:
            draws = np.random.default_rng(self._problem.job.search.seed).random(factor * len(draws))
        return self._checked(place(self._quota, room, draws))

    def _moves(self, room: int) -> Floats:
        return self._draws[: self._keys.moves_per_satellite * room]

    def _checked(self, found: Placement) -> Placement:
        if found.shortfall:
            return found
        shell = self._track.followers(self._lags_deg(found.slots))
        return Placement(found.slots, self._problem.verify(self._track, shell)[1])

    def _lags_deg(self, slots: Ints) -> Floats:
        return (slots * (360 * self._track.orbits) / self._quota.steps).round(6)


def _quota_of(problem: Regional, track: Track) -> Quota:
    rules, steps, fold = problem.job.coverage, problem.steps(track), problem.fold
    visits = find_visits(track, problem.sites, problem.min_elevation_rad, steps)
    if not rules.allows_gaps:
        return quota_of(visits, steps, fold)
    quotas = []
    if rules.max_gap_s is not None:
        # The fine check may find a gap longer by one of its own steps.
        gap_steps = rules.max_gap_s / track.duration_s * steps - 1 / rules.verification_factor
        quotas.append(quota_of(visits, steps, fold, min(max(gap_steps, 0), steps)))
    if rules.min_fraction is not None:
        areas = problem.part, problem.mesh.area_km2
        quotas.append(share_quota(visits, steps, fold, *areas, rules.min_fraction))
    return both(*quotas) if len(quotas) > 1 else quotas[0]

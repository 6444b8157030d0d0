"""Choose the slots on one track: a quick estimate for the search, and a full optimization."""

import numpy as np

from recon.arrays import Floats, Ints
from recon.missions.regional.coverage_requirement import (
    CoverageRequirement,
    combine_requirements,
    fewest_possible,
    fraction_requirement,
    gap_requirement,
)
from recon.missions.regional.problem import Regional
from recon.missions.regional.slot_heuristics import (
    Placement,
    place_quickly,
    place_satellites,
    worst_group,
)
from recon.missions.regional.slot_programme import SlotSolution, fewest_slots
from recon.orbits.tracks import Track
from recon.visibility.visits import find_visits

# From this number of satellites on, the search estimates a track with `place_quickly`.
MANY_SATELLITES = 16


class SlotOptimizer:
    """Places satellites on one track. A placement covers only if `Regional.verify` agrees."""

    def __init__(self, problem: Regional, track: Track, draws: Floats) -> None:
        self._problem, self._track, self._draws = problem, track, draws
        self._settings, self._requirement = problem.job.pearls, _requirement_for(problem, track)

    def estimate(self, max_count: int) -> Placement:
        """Place at most `max_count` satellites quickly, for the search to rate the track."""
        most = min(self._problem.job.constraints.max_satellites, self._requirement.steps)
        quick = MANY_SATELLITES <= max_count < most and self._settings.moves_per_satellite > 0
        place = place_quickly if quick else place_satellites
        return self._verified(place(self._requirement, max_count, self._draws_for(max_count)))

    def optimize(
        self, max_count: int, lags_deg: list[float] | None
    ) -> tuple[Floats, SlotSolution | None]:
        """Return the lags of the fewest satellites found and, if they cover, their lower bound.

        `lags_deg` are those that a design table gives, if it does.
        """
        # Lags from a table are the best start, if the slots nearest to them cover.
        given_deg, steps = lags_deg or [0.0], self._requirement.steps
        cycle_shares = np.subtract(given_deg, given_deg[0]) / (360 * self._track.orbits)
        slots = np.unique(np.rint(cycle_shares * steps).astype(int) % steps)
        found = self._verified(Placement(slots, worst_group(self._requirement, slots)[1]))
        found = self.estimate(max_count) if found.shortfall else found
        polish = 0 if lags_deg else self._settings.polish_factor
        found = self._place(max_count, max(polish, 1)) if found.shortfall else found
        if found.shortfall:
            return self._lags_deg(found.slots), None
        solution = self._solve_or_bound(self._remove_satellites(found.slots, 1, 1))
        slots = self._remove_satellites(solution.slots, solution.lower_bound, polish)
        stop = "optimal" if len(slots) == solution.lower_bound else solution.stop
        return self._lags_deg(slots), SlotSolution(slots, solution.lower_bound, stop)

    def _remove_satellites(self, slots: Ints, lower_bound: int, effort: int) -> Ints:
        """Try one satellite fewer at a time, until that fails or `lower_bound` is reached."""
        while effort and self._settings.moves_per_satellite and len(slots) > lower_bound:
            if (fewer := self._place(len(slots) - 1, effort)).shortfall:
                break
            slots = fewer.slots
        return slots

    def _solve_or_bound(self, slots: Ints) -> SlotSolution:
        """Solve the integer programme if it applies, and otherwise give a simple lower bound."""
        requirement, rules = self._requirement, self._problem.job.coverage
        if rules.allows_gaps and rules.max_gap_s is not None and requirement.fold.max() > 1:
            # This requirement is stricter than the job's, so its bounds do not hold.
            return SlotSolution(slots, int(requirement.fold.max()), "not_posed")
        allowed = requirement.allowed_shortfall
        if allowed.any() or len(allowed) < len(requirement.fold):
            bound = min(int(fewest_possible(requirement)), len(slots))
            return SlotSolution(slots, bound, "not_posed")
        if requirement.steps > self._settings.max_programme_slots:
            return SlotSolution(slots, int(fewest_possible(requirement)), "too_large")
        return fewest_slots(requirement, slots, self._problem.job.solver)

    def _place(self, max_count: int, effort: int) -> Placement:
        """Place satellites with a local search that is `effort` times its usual length."""
        draws = self._draws_for(max_count)
        if effort > 1:
            draws = np.random.default_rng(self._problem.job.search.seed).random(effort * len(draws))
        return self._verified(place_satellites(self._requirement, max_count, draws))

    def _draws_for(self, max_count: int) -> Floats:
        """Return the random numbers for a local search of the usual length, one for each move."""
        return self._draws[: self._settings.moves_per_satellite * max_count]

    def _verified(self, found: Placement) -> Placement:
        """If a placement has no shortfall, measure that again on the finer time steps."""
        if found.shortfall:
            return found
        shell = self._track.followers(self._lags_deg(found.slots))
        return Placement(found.slots, self._problem.verify(self._track, shell)[1])

    def _lags_deg(self, slots: Ints) -> Floats:
        return (slots * (360 * self._track.orbits) / self._requirement.steps).round(6)


def _requirement_for(problem: Regional, track: Track) -> CoverageRequirement:
    """Return what the job's `[coverage]` requires of the satellites on a track."""
    rules, steps, fold = problem.job.coverage, problem.steps(track), problem.fold
    visits = find_visits(track, problem.sites, problem.min_elevation_rad, steps)
    if not rules.allows_gaps:
        return gap_requirement(visits, steps, fold)
    requirements = []
    if rules.max_gap_s is not None:
        # The verification may find a gap longer by one of its own steps.
        gap_steps = rules.max_gap_s / track.duration_s * steps - 1 / rules.verification_factor
        requirements.append(gap_requirement(visits, steps, fold, min(max(gap_steps, 0), steps)))
    if rules.min_fraction is not None:
        areas = problem.part, problem.mesh.area_km2
        requirements.append(fraction_requirement(visits, steps, fold, *areas, rules.min_fraction))
    return combine_requirements(*requirements) if len(requirements) > 1 else requirements[0]

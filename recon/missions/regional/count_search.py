"""The search for the smallest number of satellites that gives the required coverage.

Each number is tested by successive halving. The *candidates* are the discrete choices, such as a
cycle and a Walker pattern. Each is sampled in its unit square of inclination and longitude, and
after each round the half with the largest coverage shortfall is dropped.
"""

import math
from collections.abc import Callable

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.missions.regional.orbits import AllowedOrbits
from recon.missions.regional.routines import EvaluationForecast, Routine
from recon.orbits.tracks import Cycle

# A cycle, and the design's columns after those of the track.
Candidate = tuple[Cycle, tuple[float, ...]]

_MIN_SAMPLES = 4
# The tests that only bracket the number get this share of the evaluations.
_BRACKET_SHARE = 0.1
# Attempts to lower the launch delta-v: how many, and each one's share of the evaluations. None is
# made once the inclination is this near to the launch site's latitude.
_LAUNCH_ATTEMPTS, _LAUNCH_SHARE, _NEAR_ENOUGH_DEG = 3, 0.15, 5.0
_INCLINATION = 2
# The spread of samples around a candidate's best point, as a share of the square's side.
_MIN_SPREAD, _MAX_SPREAD = 0.002, 0.2


class SatelliteCountSearch:
    """Tests one number of satellites after another. Each test starts at the best points so far."""

    def __init__(
        self,
        candidates: Callable[[int], list[Candidate]],
        orbits: AllowedOrbits,
        evaluations: int,
        rng: np.random.Generator,
        forecast: EvaluationForecast,
    ) -> None:
        self._candidates, self._orbits = candidates, orbits
        self._evaluations, self._rng = evaluations, rng
        self.best_points: dict[Cycle, Floats] = {}
        # The feasible evaluation with the fewest satellites so far.
        self.best: Record | None = None
        self._forecast = forecast

    def minimize_count(
        self, least: int, most: int, enough: int | None, spare_counts: int
    ) -> Routine[None]:
        """Search for the fewest satellites from `least` to `most`, and keep the result in `best`.

        `enough` is a number that is known to cover, if there is one. Short tests bracket the answer
        by doubling and bisection. Full tests then count down, until more than `spare_counts` in a
        row have failed.
        """
        too_few, short_budget = least - 1, _BRACKET_SHARE * self._evaluations
        while too_few + 1 < (enough or most + 1):
            count = (too_few + enough) // 2 if enough else min(max(2 * too_few, least), most)
            short_tests = math.log2((enough or most + 1) - too_few)
            self._update_forecast(short_tests * _BRACKET_SHARE + 1 + spare_counts)
            if found_count := (yield from self._test_count(count, short_budget)):
                enough = found_count
            else:
                too_few = count
        count, failures = (enough or most + 1) - 1, 0
        while count >= least and failures <= spare_counts:
            self._update_forecast(1 + spare_counts - failures)
            found_count = yield from self._test_count(count, self._evaluations)
            count, failures = (found_count - 1, 0) if found_count else (count - 1, failures + 1)

    def lower_launch_dv(self, latitude_deg: float) -> Routine[None]:
        """Test the best number again, at inclinations ever nearer to the launch site's latitude."""
        for left in range(_LAUNCH_ATTEMPTS * (self.best is not None), 0, -1):
            assert self.best is not None
            off_deg = abs(self.best["design"][_INCLINATION] - latitude_deg)
            # After a retrograde orbit, any prograde one is a gain.
            reach_deg = off_deg / 2 if latitude_deg + off_deg <= 90 else 90 - latitude_deg
            band = self._orbits.inclination_band(latitude_deg - reach_deg, latitude_deg + reach_deg)
            if band is None or off_deg < _NEAR_ENOUGH_DEG:
                return
            self._forecast.left = left * _LAUNCH_SHARE * self._evaluations
            count = int(self.best["objectives"][0])
            if not (yield from self._test_count(count, _LAUNCH_SHARE * self._evaluations, band)):
                return

    def record(self, evaluations: Records) -> int | None:
        """Update `best`. Return the fewest satellites among the feasible evaluations, if any."""
        if not len(feasible := evaluations[evaluations["violation"] == 0]):
            return None
        smallest = feasible[feasible["objectives"][:, 0].argmin()]
        if self.best is None or smallest["objectives"][0] <= self.best["objectives"][0]:
            self.best = smallest
        return int(smallest["objectives"][0])

    def _update_forecast(self, full_tests: float) -> None:
        """Set the forecast to so many full tests, and one attempt to lower the launch delta-v."""
        self._forecast.left = (full_tests + _LAUNCH_SHARE) * self._evaluations

    def _test_count(
        self, count: int, evaluations: float, band: tuple[float, float] = (0.0, 1.0)
    ) -> Routine[int | None]:
        """Look for a design of at most `count` satellites that covers, within `evaluations`.

        Return the satellites of the first one found, or None. `band` limits the inclination, as a
        part of the unit square's side.
        """
        candidates = self._candidates(count)
        rounds = math.ceil(math.log2(len(candidates))) + 2
        # The first round takes at most half of the evaluations.
        max_candidates = max(int(evaluations / 2 / _MIN_SAMPLES), 1)
        remaining = np.sort(self._rng.permutation(len(candidates))[:max_candidates])
        centres = np.array(
            [self.best_points.get(cycle, self._rng.random(2)) for cycle, _ in candidates]
        )
        least_violation = np.full(len(candidates), np.inf)
        for round_ in range(rounds):
            each = max(int(evaluations / (rounds - round_) / len(remaining)), _MIN_SAMPLES)
            points = self._sample_around(centres[remaining], each, 0.5 if round_ else 1.0)
            if not round_:
                points[:, 0] = centres[remaining]
            outside = (points[..., 0] < band[0]) | (points[..., 0] > band[1])
            points[outside, 0] = band[0] + (band[1] - band[0]) * self._rng.random(outside.sum())
            sampled = zip([candidates[k] for k in remaining], points, strict=True)
            results = yield np.vstack([self._orbits.rows(c, rest, p) for (c, rest), p in sampled])
            evaluations -= len(results)

            violation = results["violation"].reshape(len(remaining), each)
            better = violation.min(axis=1) <= least_violation[remaining]
            centres[remaining[better]] = points[better, violation.argmin(axis=1)[better]]
            least_violation[remaining[better]] = violation.min(axis=1)[better]
            remaining = remaining[np.argsort(least_violation[remaining], kind="stable")]
            self.best_points |= {candidates[k][0]: centres[k].copy() for k in remaining[::-1]}
            if found_count := self.record(results):
                return found_count
            remaining = remaining[: max(len(remaining) // 2, 1)]
        return None

    def _sample_around(self, centres: Floats, each: int, uniform_share: float) -> Floats:
        """Return `each` points for each centre: some near it, the others anywhere in the square."""
        shape, rng = (len(centres), each, 2), self._rng
        spread = _MAX_SPREAD * (_MIN_SPREAD / _MAX_SPREAD) ** rng.random(shape)
        near = centres[:, None] + spread * rng.normal(size=shape)
        points = np.where(rng.random((*shape[:2], 1)) < uniform_share, rng.random(shape), near)
        # Clipping lets an inclination land on its bound: equatorial rings are often the best.
        return np.stack([points[..., 0].clip(0, 1), points[..., 1] % 1], axis=-1)

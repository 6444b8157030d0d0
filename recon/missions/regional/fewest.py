"""The search for the fewest satellites that give the cover asked for.

A *race* asks whether some number will do. Its *entrants* are the discrete choices, such as a
cycle and a Walker pattern. Each samples its square of inclination and longitude, and after
each round the half that lacks the most coverage drops out.
"""

import math
from collections.abc import Callable

import numpy as np

from recon.arrays import Floats, Record, Records
from recon.missions.regional.orbits import AllowedOrbits
from recon.missions.regional.routines import Forecast, Routine
from recon.orbits.tracks import Cycle

# A cycle, and the design's columns after those of the track.
Entrant = tuple[Cycle, tuple[float, ...]]

_MIN_SAMPLES = 4
# The races that only bracket the number get this share of the evaluations.
_QUICK_SHARE = 0.1
# The races for an easier launch: their most, the share of each, and when there is no need.
_EASIER_RACES, _EASIER_SHARE, _NEAR_ENOUGH_DEG = 3, 0.15, 5.0
_INCLINATION = 2
# Samples near an entrant's best point spread by between these shares of the square.
_NARROWEST, _WIDEST = 0.002, 0.2


class Races:
    """Races for different numbers of satellites. A cycle's best point carries over as a hint."""

    def __init__(
        self,
        entrants: Callable[[int], list[Entrant]],
        orbits: AllowedOrbits,
        evaluations: int,
        rng: np.random.Generator,
        forecast: Forecast,
    ) -> None:
        self._entrants, self._orbits = entrants, orbits
        self._evaluations, self._rng = evaluations, rng
        self.hints: dict[Cycle, Floats] = {}
        # The evaluation that has won the race for the fewest satellites so far.
        self.winner: Record | None = None
        self._forecast = forecast

    def fewest(self, least: int, most: int, enough: int | None, spare_counts: int) -> Routine[None]:
        """Go down from a number that is known to be `enough`, or else find one first."""
        too_few, quick = least - 1, _QUICK_SHARE * self._evaluations
        while too_few + 1 < (enough or most + 1):
            count = (too_few + enough) // 2 if enough else min(max(2 * too_few, least), most)
            quick_races = math.log2((enough or most + 1) - too_few)
            self._expect(quick_races * _QUICK_SHARE + 1 + spare_counts)
            if used := (yield from self._race(count, quick)):
                enough = used
            else:
                too_few = count
        count, failures = (enough or most + 1) - 1, 0
        while count >= least and failures <= spare_counts:
            self._expect(1 + spare_counts - failures)
            used = yield from self._race(count, self._evaluations)
            count, failures = (used - 1, 0) if used else (count - 1, failures + 1)

    def easiest(self, latitude_deg: float) -> Routine[None]:
        """Race the winner's number again, each time nearer to a launch site's own inclination."""
        for left in range(_EASIER_RACES * (self.winner is not None), 0, -1):
            assert self.winner is not None
            off_deg = abs(self.winner["design"][_INCLINATION] - latitude_deg)
            # After a retrograde orbit, any prograde one is a gain.
            reach_deg = off_deg / 2 if latitude_deg + off_deg <= 90 else 90 - latitude_deg
            band = self._orbits.band_of(latitude_deg - reach_deg, latitude_deg + reach_deg)
            if band is None or off_deg < _NEAR_ENOUGH_DEG:
                return
            self._forecast.left = left * _EASIER_SHARE * self._evaluations
            count = int(self.winner["objectives"][0])
            if not (yield from self._race(count, _EASIER_SHARE * self._evaluations, band)):
                return

    def note(self, evaluations: Records) -> int | None:
        """Take some results, and return the fewest satellites of those that cover."""
        if not len(covering := evaluations[evaluations["violation"] == 0]):
            return None
        best = covering[covering["objectives"][:, 0].argmin()]
        if self.winner is None or best["objectives"][0] <= self.winner["objectives"][0]:
            self.winner = best
        return int(best["objectives"][0])

    def _expect(self, whole_races: float) -> None:
        self._forecast.left = (whole_races + _EASIER_SHARE) * self._evaluations

    def _race(
        self, count: int, evaluations: float, band: tuple[float, float] = (0.0, 1.0)
    ) -> Routine[int | None]:
        """Return the satellites of the first design that covers, within a band of inclination."""
        entrants = self._entrants(count)
        rounds = math.ceil(math.log2(len(entrants))) + 2
        # The first round takes at most half of the evaluations.
        most_entrants = max(int(evaluations / 2 / _MIN_SAMPLES), 1)
        alive = np.sort(self._rng.permutation(len(entrants))[:most_entrants])
        best = np.array([self.hints.get(cycle, self._rng.random(2)) for cycle, _ in entrants])
        lack = np.full(len(entrants), np.inf)
        for round_ in range(rounds):
            each = max(int(evaluations / (rounds - round_) / len(alive)), _MIN_SAMPLES)
            points = self._around(best[alive], each, 0.5 if round_ else 1.0)
            if not round_:
                points[:, 0] = best[alive]
            outside = (points[..., 0] < band[0]) | (points[..., 0] > band[1])
            points[outside, 0] = band[0] + (band[1] - band[0]) * self._rng.random(outside.sum())
            own = zip([entrants[k] for k in alive], points, strict=True)
            results = yield np.vstack([self._orbits.rows(c, rest, p) for (c, rest), p in own])
            evaluations -= len(results)

            violation = results["violation"].reshape(len(alive), each)
            better = violation.min(axis=1) <= lack[alive]
            best[alive[better]] = points[better, violation.argmin(axis=1)[better]]
            lack[alive[better]] = violation.min(axis=1)[better]
            alive = alive[np.argsort(lack[alive], kind="stable")]
            self.hints |= {entrants[k][0]: best[k].copy() for k in alive[::-1]}
            if used := self.note(results):
                return used
            alive = alive[: max(len(alive) // 2, 1)]
        return None

    def _around(self, centres: Floats, each: int, anywhere_share: float) -> Floats:
        """Return points for each centre: some near it, and the others anywhere."""
        shape, rng = (len(centres), each, 2), self._rng
        spread = _WIDEST * (_NARROWEST / _WIDEST) ** rng.random(shape)
        near = centres[:, None] + spread * rng.normal(size=shape)
        points = np.where(rng.random((*shape[:2], 1)) < anywhere_share, rng.random(shape), near)
        # Clipping lets an inclination land on its bound: equatorial rings are often the best.
        return np.stack([points[..., 0].clip(0, 1), points[..., 1] % 1], axis=-1)

"""What the search by niches is told of how the imaging variables hang together."""

import math

import numpy as np
from numpy.random import Generator

from recon.arrays import Bools, Floats
from recon.missions.imaging.job.bounds import parse_repeat_track
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km
from recon.search.moves import Habits, Move, ParentBatch, Tie, pick
from recon.search.variables import Choice, Space

_TIES = (
    # These keep the hours between planes, and the share of an orbit between their satellites.
    ("raan_extent", "planes"),
    ("raan_extent", "satellites"),
    ("phasing", "planes"),
    # This keeps the resolution.
    ("aperture_m", "altitude_km"),
)
_COUNTS = ("planes", "satellites_per_plane", "satellites", "satellites_per_event")
# Less of these never costs more: the largest share that is cut, and the chance of a cut.
_CUTS = {
    "altitude_offset_km": (1.0, 0.75),
    "reconfiguration_dv_mps": (0.3, 0.75),
    "decision_weight": (1.0, 0.5),
    "raan_extent": (0.05, 0.3),
    "altitude_km": (0.1, 0.5),
}


def mutations_of(space: Space) -> Habits:
    """Return the habits of those variables that a job has."""
    lore = ImagingMutations(space)
    ties = [Tie(*lore.columns(*pair)) for pair in _TIES if len(lore.columns(*pair)) == 2]
    moves: list[tuple[Move, float]] = [(lore.economize, 0.12)]
    if len(lore.track_altitude_km) > 1:
        moves.append((lore.change_track, 0.06))
    proportional = lore.columns("aperture_m", "raan_extent")
    leaps: list[tuple[Move, float]] = [(lore.rephase, 0.15)]
    leaps += [(lore.regroup, 0.15), (lore.symmetrize, 0.12)] * bool(lore.columns("planes"))
    leaps += [(lore.climb, 0.15)] * bool(lore.columns("altitude_km"))
    return Habits(lore.clans, lore.families, ties, proportional, moves, leaps, lore.settle)


class ImagingMutations:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._column = {variable.name: k for k, variable in enumerate(space.variables)}
        options = [
            v.options for v in space.variables if isinstance(v, Choice) and v.name == "repeat_track"
        ]
        tracks = [parse_repeat_track(track) for track in (options[0] if options else ())]
        self._track_days = np.array([days for _, days in tracks])
        radii_km = [repeat_track_radius_km(EARTH, n / days, math.pi / 2) for n, days in tracks]
        self.track_altitude_km = np.array(radii_km) - EARTH.radius_km

    def columns(self, *names: str) -> list[int]:
        """Return the columns of those variables that there are."""
        return [self._column[name] for name in names if name in self._column]

    def clans(self, rows: Floats) -> Floats:
        """Tell designs by their repeat track and hardware, and by whether they are retrograde."""
        retrograde = rows[:, self.columns("inclination_deg")] > 90
        return np.hstack([rows[:, self.columns("repeat_track", "platform", "launch")], retrograde])

    def families(self, rows: Floats) -> Floats:
        """Tell designs by their numbers of satellites."""
        return rows[:, self.columns(*_COUNTS)]

    def economize(self, brood: ParentBatch) -> Floats:
        """Cut several variables at once. What lets a smaller launcher do is seldom one of them."""
        children, rng = brood.parents.copy(), brood.rng
        for name, (most, chance) in _CUTS.items():
            share = most * rng.random(len(children)) * (rng.random(len(children)) < chance)
            children[:, self.columns(name)] *= 1 - share[:, None]
        return children

    def change_track(self, brood: ParentBatch) -> Floats:
        """Go to a repeat track that is a little higher or lower."""
        children, rng, column = brood.parents.copy(), brood.rng, self._column["repeat_track"]
        by_height = np.argsort(self.track_altitude_km)
        steps = rng.choice([-1, 1], len(children)) * rng.geometric(0.75, len(children))
        place = by_height.argsort()[children[:, column].astype(int)] + steps
        children[:, column] = by_height[place.clip(0, len(by_height) - 1)]
        return children

    def rephase(self, brood: ParentBatch) -> Floats:
        """Draw the phasing anew, as its best values are narrow and far apart."""
        children, space = brood.parents.copy(), self._space
        drawn = space.from_cube(brood.rng.random((len(children), space.free.sum())))
        columns = self.columns("phasing", "anomaly_step_deg")
        children[:, columns] = drawn[:, columns]
        return children

    def regroup(self, brood: ParentBatch) -> Floats:
        """Put about the same satellites into planes of one more or one fewer."""
        children, rng = self.rephase(brood), brood.rng
        planes, per_plane = (children[:, k] for k in self.columns(*_COUNTS[:2]))
        size = np.maximum(per_plane + rng.choice([-1, 1], len(children)), 1)
        growth = np.maximum(planes * per_plane // size, 1) / planes
        planes *= growth
        per_plane[:] = size
        # The tie will keep the planes' spacing. What is best lies between that and their spread.
        spread = growth ** -rng.random(len(children))
        children[:, self.columns("raan_extent")] *= spread[:, None]
        return children

    def symmetrize(self, brood: ParentBatch) -> Floats:
        """Put the same satellites into any of their Walker patterns over the whole equator.

        Those are few, and some are far better than the patterns around them.
        """
        children, rng = brood.parents.copy(), brood.rng
        planes, per_plane = (children[:, k] for k in self.columns(*_COUNTS[:2]))
        total, counts = planes * per_plane, np.arange(1.0, (planes * per_plane).max() + 1)
        # So many planes have as many phasings.
        odds = counts * (total[:, None] % counts == 0)
        planes[:] = counts[pick(odds.cumsum(axis=1), 1, rng)[0]]
        per_plane[:], phasing = total / planes, np.floor(planes * rng.random(len(children)))
        children[:, self.columns("phasing")] = phasing[:, None]
        children[:, self.columns("anomaly_step_deg")] = (360 * phasing / planes)[:, None]
        children[:, self.columns("raan_extent")] = 1.0
        return children

    def climb(self, brood: ParentBatch) -> Floats:
        """Go far higher or lower. The spread of the planes follows, and mostly the phasing."""
        children, rng = brood.parents.copy(), brood.rng
        growth = np.exp(rng.normal(0.05, 0.1, (len(children), 1)))
        children[:, self.columns("altitude_km")] *= growth
        children[:, self.columns("raan_extent")] *= growth ** (0.5 * rng.random(growth.shape))
        if planes := self.columns("planes"):
            steps = rng.integers(-1, 2, growth.shape)
            children[:, self.columns("phasing")] += steps
            turned = self.columns("anomaly_step_deg")
            children[:, turned] = (children[:, turned] + 360 * steps / children[:, planes]) % 360
        return children

    def settle(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """Let children follow a change of track, and try a few further changes on some."""

        def some(chance: float) -> Bools:
            return rng.random((len(children), 1)) < chance

        if len(self.track_altitude_km) > 1:
            self._follow_track(parents, children, rng)
        planes, per_plane = self.columns("planes"), self.columns("satellites_per_plane")
        if planes:
            # The same satellites in other planes.
            regrouped = some(0.1) & (children[:, per_plane] == parents[:, per_plane])
            children[:, per_plane] *= (parents[:, planes] / children[:, planes]) ** regrouped
        # The aperture slides a design along the front, into the gaps between others.
        slide = np.exp(rng.normal(0, 0.06, (len(children), 1)))
        children[:, self.columns("aperture_m")] *= slide ** some(0.15)
        # The mirror image of an orbit reaches the same latitudes.
        tilt = self.columns("inclination_deg")
        children[:, tilt] = np.where(some(0.01), 180 - children[:, tilt], children[:, tilt])

    def _follow_track(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """Keep the resolution and, mostly, the passes a day: two days take twice the satellites."""
        column = self._column["repeat_track"]
        old, new = parents[:, column].astype(int), children[:, column].astype(int)
        growth = self.track_altitude_km[new] / self.track_altitude_km[old]
        for aperture in self.columns("aperture_m"):
            kept = children[:, aperture] == parents[:, aperture]
            children[kept, aperture] *= growth[kept]
        for per_plane in self.columns("satellites_per_plane"):
            before = parents[:, per_plane]
            kept = (old != new) & (children[:, per_plane] == before) & (rng.random(len(old)) < 0.7)
            wanted = before * self._track_days[new] / self._track_days[old]
            wanted = np.maximum(np.round(wanted + rng.uniform(-0.1, 0.1, len(old))), 1)
            children[kept, per_plane] = wanted[kept]
            # Fewer satellites each move more often.
            more = (before / wanted) ** rng.random(len(old))
            children[kept, self._column["reconfiguration_dv_mps"]] *= more[kept]

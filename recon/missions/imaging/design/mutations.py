"""Mutation operators that change related imaging variables together, for the search by niches."""

import math

import numpy as np
from numpy.random import Generator

from recon.arrays import Bools, Floats
from recon.missions.imaging.design.plan_mutations import PlanMutations
from recon.missions.imaging.design.track_mutations import TrackMutations
from recon.missions.imaging.job.bounds import parse_repeat_track
from recon.missions.imaging.job.layers import OWNS, PLAN_MARK, PROVIDERS, split_launch_name
from recon.missions.imaging.job.providers import JOINER
from recon.orbits.bodies import EARTH
from recon.orbits.secular import repeat_track_radius_km
from recon.search.moves import Coupling, Move, ParentBatch, SearchHints, pick
from recon.search.variables import Choice, Space

# When the second variable of a pair changes, the first changes in proportion.
_COUPLINGS = (
    # These keep the hours between planes, and the share of an orbit between their satellites.
    ("raan_extent", "planes"),
    ("raan_extent", "satellites"),
    ("phasing", "planes"),
    # This keeps the resolution.
    ("aperture_m", "altitude_km"),
)
_COUNTS = ("planes", "satellites_per_plane", "satellites", "satellites_per_event")
# The variables that place satellites, each with its odds of being drawn anew.
_REDRAWN = {"anomaly_step_deg": 1.0, "anomaly_deg": 0.6, "raan_extent": 1.0, "node_hour": 1.0}
_REDRAWN |= {"altitude_offset_km": 0.3, "altitude_km": 0.1, "inclination_deg": 0.1}
# Less of these never costs more: the largest share that is cut, and the chance of a cut.
_CUTS = {
    "altitude_offset_km": (1.0, 0.75),
    "reconfiguration_dv_mps": (0.3, 0.75),
    "decision_weight": (1.0, 0.5),
    "raan_extent": (0.05, 0.3),
    "altitude_km": (0.1, 0.5),
}


def mutations_of(space: Space, for_racing: bool = False) -> SearchHints:
    """Return the mutations that apply to a job's variables, each with its share of children."""
    mutations = ImagingMutations(space, for_racing)
    couplings = [
        Coupling(*mutations.columns(*pair))
        for pair in _COUPLINGS
        if len(mutations.columns(*pair)) == 2 and not mutations.plans
    ]
    moves: list[tuple[Move, float]] = [(mutations.cut_costs, 0.12)]
    if len(mutations.track_altitude_km) > 1:
        moves.append((mutations.change_track, 0.06))
    moves += mutations.plans.moves if mutations.plans else []
    if for_racing:
        # A plan has several launches to place.
        placing_share = 0.45 if mutations.plans else 0.3
        moves += [(mutations.trim_orbits, 0.35), (mutations.redraw_placement, placing_share)]
        moves += [(mutations.fan_out, 0.25)] * bool(mutations.columns("satellites_per_plane"))
        moves += mutations.tracks.moves if mutations.tracks else []
    proportional = mutations.columns("aperture_m", "raan_extent")
    large_moves: list[tuple[Move, float]] = [(mutations.redraw_phasing, 0.15)]
    large_moves += [(mutations.regroup_planes, 0.15), (mutations.make_full_walker, 0.12)] * bool(
        mutations.columns("satellites_per_plane")
    )
    if mutations.columns("altitude_km"):
        large_moves.append((mutations.change_altitude, 0.05 if mutations.plans else 0.15))
    hints = SearchHints(
        mutations.niche_classes,
        mutations.families,
        couplings,
        proportional,
        moves,
        large_moves,
        mutations.adjust_children,
        mutations.buys_nothing if mutations.has_rivals_that_buy else None,
        mutations.with_most_providers,
    )
    if tracks := mutations.tracks:
        return hints._replace(for_breeding=tracks.with_phases, from_breeding=tracks.with_anomalies)
    return hints


class ImagingMutations:
    """The operators. Designs are rows of numbers, with a column for each variable."""

    def __init__(self, space: Space, for_racing: bool = False) -> None:
        self._space = space
        self._column = {variable.name: k for k, variable in enumerate(space.variables)}
        self._keys = [split_launch_name(name)[1] for name in self._column]
        self.plans = PlanMutations(space) if PLAN_MARK in self._column else None
        has_tracks = for_racing and self.columns("altitude_km") and self.columns("inclination_deg")
        self.tracks = TrackMutations(space, self.columns, bool(self.plans)) if has_tracks else None
        options = {v.name: list(v.options) for v in space.variables if isinstance(v, Choice)}
        self._provider_sets = options.get(PROVIDERS, [])
        tracks = [parse_repeat_track(track) for track in options.get("repeat_track", ())]
        self._track_days = np.array([days for _, days in tracks])
        radii_km = [repeat_track_radius_km(EARTH, n / days, math.pi / 2) for n, days in tracks]
        self.track_altitude_km = np.array(radii_km) - EARTH.radius_km

    def columns(self, *names: str) -> list[int]:
        """Return the columns of those named variables that the job has, in any of its launches."""
        return [k for name in names for k, key in enumerate(self._keys) if key == name]

    def niche_classes(self, rows: Floats) -> Floats:
        """Label each design by its repeat track, platform, launch and sources, and if retrograde.

        In a racing search, a further label says whether its ground track repeats daily.
        """
        tilts_deg = rows[:, self.columns("inclination_deg")]
        chosen = rows[:, self.columns("repeat_track", "platform", "launch", PROVIDERS, OWNS)]
        labels = np.hstack([chosen, tilts_deg > 90])
        return (
            np.column_stack([labels, self.tracks.is_on_daily_repeat(rows)])
            if self.tracks
            else labels
        )

    @property
    def has_rivals_that_buy(self) -> bool:
        """Whether the search may choose between designs that buy images and designs that do not."""
        return "" in self._provider_sets and len(self._provider_sets) > 1

    def buys_nothing(self, rows: Floats) -> Bools:
        """Return which designs use no provider."""
        return rows[:, self._column[PROVIDERS]] == self._provider_sets.index("")

    def with_most_providers(self, rows: Floats) -> Floats:
        """Return the same satellites with all providers, if the search may choose those."""
        sets = [set(name.split(JOINER)) - {""} for name in self._provider_sets]
        if (everyone := set().union(*sets)) not in sets:
            return rows
        stronger = rows.copy()
        stronger[:, self._column[PROVIDERS]] = sets.index(everyone)
        return stronger

    def families(self, rows: Floats) -> Floats:
        """Label each design by its numbers of planes and satellites."""
        return rows[:, self.columns(*_COUNTS)]

    def cut_costs(self, batch: ParentBatch) -> Floats:
        """Lower several variables at once, since one alone seldom allows a smaller launcher."""
        children, rng = batch.parents.copy(), batch.rng
        for name, (most, chance) in _CUTS.items():
            share = most * rng.random(len(children)) * (rng.random(len(children)) < chance)
            children[:, self.columns(name)] *= 1 - share[:, None]
        return children

    def trim_orbits(self, batch: ParentBatch) -> Floats:
        """Change the inclination a little or the altitude, in all launches alike.

        Satellites can tilt a rideshare's orbit by about a degree. A higher orbit sees more, so the
        best one is often just below some limit.
        """
        children, rng = batch.parents.copy(), batch.rng
        tilts, draws = rng.random((len(children), 1)) < 0.3, rng.random((len(children), 1))
        rise_km = rng.choice([1, 1, 1, -1], draws.shape) * 200**draws
        children[:, self.columns("inclination_deg")] += 1.2 * (2 * draws - 1) * tilts
        children[:, self.columns("altitude_km", "altitude_offset_km")] += rise_km * ~tilts
        return children

    def redraw_placement(self, batch: ParentBatch) -> Floats:
        """Draw anew one of the variables that place the satellites, of a launch that is flown."""
        children, rng, space = batch.parents.copy(), batch.rng, self._space
        odds = np.tile([_REDRAWN.get(key, 0.0) for key in self._keys], (len(children), 1))
        if self.plans:
            odds *= self.plans.has_effect(children)
        drawn = space.from_cube(rng.random((len(children), space.free.sum())))
        places = np.arange(len(children)), pick(odds.cumsum(axis=1), 1, rng)[0]
        children[places] = drawn[places]
        return children

    def fan_out(self, batch: ParentBatch) -> Floats:
        """Give about as many satellites a plane each, over the whole equator or a part of it."""
        children, rng = self.redraw_phasing(batch), batch.rng
        planes, per_plane = (children[:, k] for k in self.columns(*_COUNTS[:2]))
        count = np.maximum(planes * per_plane - rng.choice([0, 0, 1], len(children)), 1)
        extent = np.minimum(rng.uniform(0, 1.5, len(children)), 1)
        # The coupling scales the extent with the planes.
        children[:, self.columns("raan_extent")] = (extent * planes / count)[:, None]
        planes[:], per_plane[:] = count, 1
        return children

    def change_track(self, batch: ParentBatch) -> Floats:
        """Go to a repeat track that is a little higher or lower."""
        children, rng, column = batch.parents.copy(), batch.rng, self._column["repeat_track"]
        by_height = np.argsort(self.track_altitude_km)
        steps = rng.choice([-1, 1], len(children)) * rng.geometric(0.75, len(children))
        place = by_height.argsort()[children[:, column].astype(int)] + steps
        children[:, column] = by_height[place.clip(0, len(by_height) - 1)]
        return children

    def redraw_phasing(self, batch: ParentBatch) -> Floats:
        """Draw the phasing anew, as its best values are narrow and far apart."""
        children, space = batch.parents.copy(), self._space
        drawn = space.from_cube(batch.rng.random((len(children), space.free.sum())))
        columns = self.columns("phasing", "anomaly_step_deg")
        children[:, columns] = drawn[:, columns]
        return children

    def regroup_planes(self, batch: ParentBatch) -> Floats:
        """Put about the same satellites into planes of one more or one fewer."""
        children, rng = self.redraw_phasing(batch), batch.rng
        planes, per_plane = (children[:, k] for k in self.columns(*_COUNTS[:2]))
        size = np.maximum(per_plane + rng.choice([-1, 1], len(children)), 1)
        growth = np.maximum(planes * per_plane // size, 1) / planes
        planes *= growth
        per_plane[:] = size
        # The coupling keeps the planes' spacing. Draw between that and keeping their total span.
        spread = growth ** -rng.random(len(children))
        children[:, self.columns("raan_extent")] *= spread[:, None]
        return children

    def make_full_walker(self, batch: ParentBatch) -> Floats:
        """Put the same satellites into any of their Walker patterns over the whole equator.

        These patterns are few, and some are far better than the patterns around them.
        """
        children, rng = batch.parents.copy(), batch.rng
        planes, per_plane = (children[:, k] for k in self.columns(*_COUNTS[:2]))
        total, counts = planes * per_plane, np.arange(1.0, (planes * per_plane).max() + 1)
        # P planes have P phasings, so this makes every pattern equally likely.
        odds = counts * (total[:, None] % counts == 0)
        planes[:] = counts[pick(odds.cumsum(axis=1), 1, rng)[0]]
        per_plane[:], phasing = total / planes, np.floor(planes * rng.random(len(children)))
        children[:, self.columns("phasing")] = phasing[:, None]
        children[:, self.columns("anomaly_step_deg")] = (360 * phasing / planes)[:, None]
        children[:, self.columns("raan_extent")] = 1.0
        return children

    def change_altitude(self, batch: ParentBatch) -> Floats:
        """Make a large change of altitude, and adjust the span of the nodes and the phasing."""
        children, rng = batch.parents.copy(), batch.rng
        growth = np.exp(rng.normal(0.05, 0.1, (len(children), 1)))
        children[:, self.columns("altitude_km")] *= growth
        children[:, self.columns("raan_extent")] *= growth ** (0.5 * rng.random(growth.shape))
        if planes := self.columns("planes"):
            steps = rng.integers(-1, 2, growth.shape)
            children[:, self.columns("phasing")] += steps
            turned = self.columns("anomaly_step_deg")
            children[:, turned] = (children[:, turned] + 360 * steps / children[:, planes]) % 360
        return children

    def adjust_children(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """Adapt children in place to a new repeat track, and give a few of them further changes."""

        def chosen_with(chance: float) -> Bools:
            return rng.random((len(children), 1)) < chance

        if len(self.track_altitude_km) > 1:
            self._follow_track(parents, children, rng)
        planes, per_plane = self.columns("planes"), self.columns("satellites_per_plane")
        if self.plans:
            self.plans.keep_orbits_shared(parents, children, rng)
            self.plans.advance_dates(parents, children, rng)
        if per_plane:
            # The same satellites in other planes.
            regrouped = chosen_with(0.1) & (children[:, per_plane] == parents[:, per_plane])
            children[:, per_plane] *= (parents[:, planes] / children[:, planes]) ** regrouped
        # Another aperture moves a design along the front, which fills gaps between designs.
        scale = np.exp(rng.normal(0, 0.06, (len(children), 1)))
        children[:, self.columns("aperture_m")] *= scale ** chosen_with(0.15)
        # The mirror image of an orbit reaches the same latitudes.
        inclination = self.columns("inclination_deg")
        children[:, inclination] = np.where(
            chosen_with(0.01), 180 - children[:, inclination], children[:, inclination]
        )
        if self.tracks:
            self.tracks.stay_on_daily_repeat(parents, children, rng)

    def _follow_track(self, parents: Floats, children: Floats, rng: Generator) -> None:
        """After a change of track, keep the resolution and, in most children, the passes a day.

        A track that repeats in two days needs twice the satellites for as many passes.
        """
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
            # With fewer satellites each moves more often, and so needs a larger reserve.
            more = (before / wanted) ** rng.random(len(old))
            children[kept, self._column["reconfiguration_dv_mps"]] *= more[kept]

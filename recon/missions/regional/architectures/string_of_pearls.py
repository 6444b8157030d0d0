"""The fewest satellites on one repeat track that cover regions without a break (Choo 5.2.1)."""

import functools
import math
from collections.abc import Callable

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.engine.architecture import Derived
from recon.engine.problem import Objective, Screening
from recon.files.tables import Row
from recon.missions.regional.covering import Cover, fewest_slots
from recon.missions.regional.cycles import nearest_cycle
from recon.missions.regional.fewest import Entrant, Races
from recon.missions.regional.job import MAX_SATELLITES, RegionalJob
from recon.missions.regional.methods import swarm
from recon.missions.regional.pearls import (
    Placement,
    Quota,
    fewest_possible,
    place,
    quota_of,
    worst_site,
)
from recon.missions.regional.problem import Regional
from recon.missions.regional.response_surface import Experiment, response_surface
from recon.missions.regional.routines import Routine, translated
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, Track
from recon.search.variables import Design, Integer, Real
from recon.visibility.visits import find_visits


class StringOfPearls(Regional):
    """A design is a track and the `room` for satellites on it; the slots follow from those.

    With room for one, the lack of coverage is 1 minus the worst site's covered share of the time
    (eq. 27). So the choice of a track for one satellite (Algorithm 3) evaluates designs like any
    others. A design from a table may bring its own `lags_deg`.
    """

    headline = ("satellites", "satellites_lower_bound", "coverage_fraction", "longest_gap_s")

    def __init__(self, job: RegionalJob) -> None:
        super().__init__(job)
        self.variables = [
            *self.track_variables(),
            Integer("room", 1, job.constraints.max_satellites),
            Real("drifting_radius_km", 0, job.variables.semi_major_axis_km[1]),
        ]
        self.objectives = [Objective("satellites", 1.0)]

    @functools.cached_property
    def _draws(self) -> Floats:
        """The local search's chance, which is the same for every design."""
        moves = self.job.pearls.moves_per_satellite * self.job.constraints.max_satellites
        return np.random.default_rng(self.job.search.seed).random(moves)

    def _quota(self, track: Track) -> Quota:
        steps = self.steps(track)
        visits = find_visits(track, self.sites, self.min_elevation_rad, steps)
        return quota_of(visits, steps, self.fold)

    def _place(self, quota: Quota, room: int) -> Placement:
        return place(quota, room, self._draws[: self.job.pearls.moves_per_satellite * room])

    def _lags_deg(self, track: Track, slots: Ints) -> Floats:
        return (slots * (360 * track.orbits) / self.steps(track)).round(6)

    def screen(self, design: Design) -> Screening:
        track = self.track(design)
        slots, shortfall = self._place(self._quota(track), design["room"])
        if shortfall == 0:
            verified = self.verify(track, track.followers(self._lags_deg(track, slots)))
            shortfall = 1 - verified["coverage_fraction"]
        violations = self.breaches(track) | {"coverage": shortfall}
        if not track.repeats:
            violations["repeat_track"] = 1.0
        return Screening({"satellites": len(slots)}, violations)

    def _refine(self, design: Design) -> tuple[Floats, Cover | None]:
        """Return the best lags found for a track and, if they cover, what is proven of them."""
        track = self.track(design)
        quota = self._quota(track)
        # Lags from a table are the best start, if the slots nearest to them cover.
        lags_deg = np.array(design.get("lags_deg", [0.0]))
        turns = (lags_deg - lags_deg[0]) / (360 * track.orbits)
        slots = np.unique(np.rint(turns * quota.steps).astype(int) % quota.steps)
        if worst_site(quota, slots)[1]:
            slots, shortfall = self._place(quota, design["room"])
            if shortfall:
                return self._lags_deg(track, slots), None
        while self.job.pearls.moves_per_satellite and len(slots) > 1:
            if (fewer := self._place(quota, len(slots) - 1)).shortfall:
                break
            slots = fewer.slots
        if quota.steps <= self.job.pearls.max_programme_slots:
            cover = fewest_slots(quota, slots, self.job.solver)
        else:
            bound = int(fewest_possible(quota))
            cover = Cover(slots, bound, "optimal" if bound == len(slots) else "too_large")
        return self._lags_deg(track, cover.slots), cover

    def shells(self, design: Design) -> list[Shell]:
        return [self.track(design).followers(design.get("lags_deg") or self._refine(design)[0])]

    def describe(self, design: Design) -> Screening:
        track = self.track(design)
        lags_deg, cover = self._refine(design)
        lags_deg = np.array(design.get("lags_deg", lags_deg))
        satellites, verified = len(lags_deg), self.verify(track, track.followers(lags_deg))
        # Lags from a table need not lie on slots, and so can beat the slots' bound.
        bound = cover.lower_bound if cover and cover.lower_bound <= satellites else math.nan
        figures = {
            "satellites": satellites,
            "semi_major_axis_km": track.radius_km,
            "lags_deg": " ".join(np.format_float_positional(lag, trim="-") for lag in lags_deg),
            "satellites_lower_bound": bound,
            "optimality_gap": 1 - bound / satellites,
            "solver_stop": cover.stop if cover else "",
        }
        violations = {"coverage": 1 - verified["coverage_fraction"]}
        return Screening(figures | verified, self.breaches(track, satellites) | violations)

    def from_row(self, row: Row) -> Design:
        design = super().from_row(row) | {"room": self.job.constraints.max_satellites}
        if not design["repeat_days"]:
            raise row.error("a string of pearls needs repeat_orbits and repeat_days")
        if not (words := row.text("lags_deg").split()):
            return design
        if len(words) > MAX_SATELLITES:
            raise row.error(f"{len(words)} lags_deg are above the limit of {MAX_SATELLITES}")
        if any("," in word for word in words):
            raise row.error(
                "lags_deg takes spaces between its numbers, and points as decimal marks"
            )
        lags_deg = [Row(row.place, {"lags_deg": word}).number("lags_deg") for word in words]
        if len({lag % (360 * design["repeat_orbits"]) for lag in lags_deg}) < len(lags_deg):
            raise row.error("two of lags_deg put their satellites in the same place")
        return design | {"lags_deg": lags_deg}

    def derived_cells(self, design: Design) -> list[Derived]:
        count = len(design.get("lags_deg", ())) or None
        cause = f"lags_deg has {count}" if count else "without lags_deg the fewest are placed"
        return [*super().derived_cells(design), Derived("satellites", count, cause)]

    def warm_up(self) -> None:
        track = self.sample_track()
        self.breaches(track)
        self._quota(track)
        self.verify(track, track.followers(np.zeros(1)))
        # Two satellites that each cover one step of four fall short, so the local search runs.
        one = np.ones(1, np.int64)
        self._place(Quota(4, np.array([[[0, 1]]]), one, one), 2)

    def routine(self, rng: np.random.Generator) -> Routine[None]:
        """Choose a track and fill it (Algorithms 3 and 4), then look for tracks that need fewer."""
        search, most = self.job.search, self.job.constraints.max_satellites
        cycles = self.orbits.highest(search.cycles_per_length)
        tracks: list[Record] = []
        if self.job.pearls.search_tracks:
            # These give a run that is cut short something to show.
            rows = [self.orbits.rows(cycle, (most, 0), rng.random((2, 2))) for cycle in cycles]
            tracks.extend((yield np.vstack(rows)))
        chosen, point = yield from self._choose_track(rng)
        tracks.extend((yield self.orbits.rows(chosen, (most, 0), point[None])))
        if not self.job.pearls.search_tracks:
            return

        def entrants(count: int) -> list[Entrant]:
            return [(cycle, (count, 0)) for cycle in dict.fromkeys([chosen, *cycles])]

        races = Races(entrants, self.orbits, search.evaluations_per_count, rng)
        races.hints[chosen] = point
        enough = min((int(t["objectives"][0]) for t in tracks if not t["violation"]), default=None)
        yield from races.fewest(int(self.fold.max()), most, enough, 0)

    def _choose_track(self, rng: np.random.Generator) -> Routine[tuple[Cycle, Floats]]:
        """Algorithm 3: the best orbit for one satellite, made to repeat and optimized again."""
        low_km, high_km = self.job.variables.semi_major_axis_km

        def drifting(points: Floats) -> Floats:
            radius_km = (low_km + points[:, 2] * (high_km - low_km)).round(3).clip(low_km, high_km)
            zeros = np.zeros(len(points))
            angles_deg = self.orbits.angles_deg(points[:, :2])
            return np.column_stack([zeros, zeros, angles_deg, zeros + 1, radius_km])

        cycle, *others = self.orbits.cycles
        if others:
            point = yield from self._best_for_one(3, drifting, 1.0, rng)
            [[_, _, inclination_deg, _, _, radius_km]] = drifting(point[None])
            cycle = nearest_cycle(radius_km, math.radians(inclination_deg), self.orbits.cycles)
        repeating = functools.partial(self.orbits.rows, cycle, (1, 0))
        return cycle, (yield from self._best_for_one(2, repeating, 0.0, rng))

    def _best_for_one(
        self,
        size: int,
        to_rows: Callable[[Floats], Floats],
        penalty: float,
        rng: np.random.Generator,
    ) -> Routine[Floats]:
        """Maximize the worst site's covered share (eq. 27) by response surfaces, then by a swarm.

        All rows carry the `penalty`.
        """

        def cost(evaluations: Records) -> Floats:
            return np.minimum(evaluations["violation"] - penalty - 1, 0)

        rules = self.job.response_surface
        method = response_surface(Experiment(rules.points, size, rng), rules)
        hint = yield from translated(method, to_rows, cost)
        return (yield from translated(swarm(size, self.job.search, rng, hint), to_rows, cost))


ARCHITECTURE = StringOfPearls

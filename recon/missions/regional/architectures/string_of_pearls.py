"""The fewest satellites on one repeat track that cover regions (Choo 5.2.1)."""

import functools
import math
from collections.abc import Callable

import numpy as np

from recon.arrays import Floats, Ints, Record, Records
from recon.engine.architecture import Derived
from recon.engine.problem import Objective, Screening
from recon.errors import warn
from recon.files.tables import Row
from recon.missions.regional.count_search import Candidate, SatelliteCountSearch
from recon.missions.regional.coverage_requirement import CoverageRequirement
from recon.missions.regional.job import MAX_SATELLITES, RegionalJob
from recon.missions.regional.methods import swarm
from recon.missions.regional.problem import Regional
from recon.missions.regional.response_surface import Experiment, response_surface
from recon.missions.regional.routines import EvaluationForecast, Routine, on_designs
from recon.missions.regional.slot_heuristics import place_satellites
from recon.missions.regional.slot_optimizer import MANY_SATELLITES, SlotOptimizer
from recon.missions.regional.slot_programme import SlotSolution
from recon.orbits.shells import Shell
from recon.orbits.tracks import Cycle, Track
from recon.search.state import SearchState
from recon.search.variables import Design, Integer, Real
from recon.visibility.repeat_cycles import nearest_cycle

# The column of the variable `room` in a design row.
_ROOM_COLUMN = 4
# So many tracks that nearly cover with one satellite fewer get the longer local search.
_NEAR_MISSES = 3


class StringOfPearls(Regional):
    """The problem of covering regions with the fewest satellites on one repeat track.

    A design is a track and `room`, the most satellites to place on it. The slots follow. With a
    `room` of 1, the coverage violation is 1 minus the worst site's covered share of the time (eq.
    27). So the choice of a track for one satellite (Algorithm 3) evaluates designs like any others.
    A design from a table may give its own `lags_deg`.
    """

    headline = ("satellites", "satellites_lower_bound", "coverage_fraction", "longest_gap_s")

    def __init__(self, job: RegionalJob) -> None:
        super().__init__(job)
        self.variables = [
            *self.track_variables(),
            Integer("room", 1, job.constraints.max_satellites),
            Real("drifting_radius_km", 0, job.variables.radii_km[1]),
        ]
        self.objectives = [Objective("satellites", 1.0)]

    def screen(self, design: Design) -> Screening:
        track = self.track(design)
        slots, shortfall = self._slot_optimizer(track).estimate(design["room"])
        violations = self.limit_violations(track) | {"coverage": shortfall}
        if not track.repeats:
            violations["repeat_track"] = 1.0
        return Screening({"satellites": len(slots)}, violations)

    def check_search(self) -> None:
        if self.job.coverage.allows_gaps and self.fold.max() > 1:
            warn(
                "with a fold above 1, pearls are placed for more cover than the job asks for, "
                "so far fewer may do. regional_walker has no such limit"
            )

    def _slot_optimizer(self, track: Track) -> SlotOptimizer:
        return SlotOptimizer(self, track, self._draws)

    @functools.cached_property
    def _draws(self) -> Floats:
        """The random numbers of the local search, which are the same for every design."""
        moves = self.job.pearls.moves_per_satellite * self.job.constraints.max_satellites
        return np.random.default_rng(self.job.search.seed).random(moves)

    def _optimize_slots(self, design: Design) -> tuple[Floats, SlotSolution | None]:
        """Return the best lags found for a track and, if they cover, their lower bound."""
        optimizer = self._slot_optimizer(self.track(design))
        return optimizer.optimize(design["room"], design.get("lags_deg"))

    def finalists(self, state: SearchState) -> Ints:
        """Add the tracks that nearly cover with one satellite fewer, for the longer search."""
        usual = super().finalists(state)
        if not (state.converged and len(usual) and self.job.pearls.polish_factor):
            return usual
        results = state.evaluations
        fewer = results["objectives"][usual[0], 0] - 1
        near = np.flatnonzero(
            (results["design"][:, _ROOM_COLUMN] == fewer) & (fewer >= MANY_SATELLITES)
        )
        near = near[np.unique(results["design"][near], axis=0, return_index=True)[1]]
        nearest_first = near[np.argsort(results["violation"][near], kind="stable")]
        return np.r_[usual, nearest_first[:_NEAR_MISSES]]

    def shells(self, design: Design) -> list[Shell]:
        lags_deg = design.get("lags_deg") or self._optimize_slots(design)[0]
        return [self.track(design).followers(lags_deg)]

    def describe(self, design: Design) -> Screening:
        track = self.track(design)
        lags_deg, solution = self._optimize_slots(design)
        lags_deg = np.array(design.get("lags_deg", lags_deg))
        satellites = len(lags_deg)
        verified, shortfall = self.verify(track, track.followers(lags_deg))
        # Lags from a table need not lie on slots, and so can beat the slots' bound.
        bound = (
            solution.lower_bound if solution and solution.lower_bound <= satellites else math.nan
        )
        figures = {
            "satellites": satellites,
            **self.height_cells(track),
            "lags_deg": " ".join(np.format_float_positional(lag, trim="-") for lag in lags_deg),
            "satellites_lower_bound": bound,
            "optimality_gap": 1 - bound / satellites,
            "solver_stop": solution.stop if solution else "",
        }
        violations = {"coverage": shortfall}
        return Screening(figures | verified, self.limit_violations(track, satellites) | violations)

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
        self.limit_violations(track)
        self._slot_optimizer(track)
        self.verify(track, track.followers(np.zeros(1)))
        # Two satellites that each cover one step of four fall short, so the local search runs.
        one = np.ones(1, np.int64)
        intervals = np.array([[[0, 1]]])
        requirement = CoverageRequirement(4, intervals, one, one, one, np.arange(2), np.zeros(1))
        place_satellites(requirement, 2, np.zeros(2))

    def routine(self, rng: np.random.Generator, forecast: EvaluationForecast) -> Routine[None]:
        """Choose a track and fill it (Algorithms 3 and 4), then look for tracks that need fewer."""
        search, most = self.job.search, self.job.constraints.max_satellites
        cycles = self.orbits.highest(search.cycles_per_length)
        tracks: list[Record] = []
        if self.job.pearls.search_tracks:
            # These give a result even to a run that is stopped early.
            rows = [self.orbits.rows(cycle, (most, 0), rng.random((2, 2))) for cycle in cycles]
            tracks.extend((yield np.vstack(rows)))
        chosen, point = yield from self._choose_track(rng)
        tracks.extend((yield self.orbits.rows(chosen, (most, 0), point[None])))
        if not self.job.pearls.search_tracks:
            return

        def candidates(count: int) -> list[Candidate]:
            return [(cycle, (count, 0)) for cycle in dict.fromkeys([chosen, *cycles])]

        count_search = SatelliteCountSearch(
            candidates, self.orbits, search.evaluations_per_count, rng, forecast
        )
        count_search.best_points[chosen] = point
        yield from count_search.minimize_count(
            int(self.fold.max()), most, count_search.record(np.array(tracks)), 0
        )
        yield from count_search.lower_launch_dv(self.job.constraints.launch_latitude_deg)

    def _choose_track(self, rng: np.random.Generator) -> Routine[tuple[Cycle, Floats]]:
        """Algorithm 3: the best orbit for one satellite, made to repeat and optimized again."""
        low_km, high_km = self.job.variables.radii_km

        def drifting_designs(points: Floats) -> Floats:
            radius_km = (low_km + points[:, 2] * (high_km - low_km)).round(3).clip(low_km, high_km)
            zeros = np.zeros(len(points))
            angles_deg = self.orbits.angles_deg(points[:, :2])
            return np.column_stack([zeros, zeros, angles_deg, zeros + 1, radius_km])

        cycle, *others = self.orbits.cycles
        if others:
            point = yield from self._optimize_single_satellite(3, drifting_designs, 1.0, rng)
            [[_, _, inclination_deg, _, _, radius_km]] = drifting_designs(point[None])
            cycle = nearest_cycle(radius_km, math.radians(inclination_deg), self.orbits.cycles)
        repeating = functools.partial(self.orbits.rows, cycle, (1, 0))
        return cycle, (yield from self._optimize_single_satellite(2, repeating, 0.0, rng))

    def _optimize_single_satellite(
        self,
        size: int,
        to_rows: Callable[[Floats], Floats],
        penalty: float,
        rng: np.random.Generator,
    ) -> Routine[Floats]:
        """Maximize the worst site's covered share (eq. 27) by response surfaces, then by a swarm.

        `penalty` is the part of the violation that all rows share, such as that for a track that
        does not repeat. It is subtracted.
        """

        def cost(evaluations: Records) -> Floats:
            return np.minimum(evaluations["violation"] - penalty - 1, 0)

        rules = self.job.response_surface
        method = response_surface(Experiment(rules.points, size, rng), rules)
        hint = yield from on_designs(method, to_rows, cost)
        return (yield from on_designs(swarm(size, self.job.search, rng, hint), to_rows, cost))


ARCHITECTURE = StringOfPearls

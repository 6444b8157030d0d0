"""Drive a problem's search one generation at a time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon.arrays import Bools, Floats, Ints
from recon.engine.architecture import Architecture
from recon.engine.budget_race import BudgetRace
from recon.engine.problem import Screening
from recon.engine.question import prices_of, screened_shortfall
from recon.engine.race import NeedRace
from recon.engine.requirements import ranked_violation, shortfall
from recon.engine.scoring import Scorer, total_violation
from recon.engine.trial import Trial, choose_rivals
from recon.errors import InputError
from recon.search.base import Task
from recon.search.race_results import Verdict, unraced
from recon.search.racing import RaceStage, RacingSearch
from recon.search.state import SearchState
from recon.search.variables import Design, Space

# In a search's `extra`: each evaluation's margin on each simulated requirement.
MARGINS = "margins"
# The least violation of a raced design whose figures are not proven, if it had one deck.
_UNPROVEN_VIOLATION = 0.1


class _Screened(NamedTuple):
    """Some designs, and by how much each breaks the limits that need no deck."""

    designs: list[Design]
    screenings: list[Screening]
    # Of the model's own constraints, and of the job's requirements.
    violation: Floats
    shortfall: Floats

    @property
    def is_feasible(self) -> Bools:
        return (self.violation == 0) & (self.shortfall == 0)

    def take(self, places: Ints) -> "_Screened":
        designs, screenings = (
            [self.designs[k] for k in places],
            [self.screenings[k] for k in places],
        )
        return _Screened(designs, screenings, self.violation[places], self.shortfall[places])


class Optimizer:
    """Runs a search, and reuses earlier results so that no design is evaluated twice."""

    def __init__(
        self,
        problem: Architecture,
        state: SearchState | None = None,
        start: Sequence[Design] = (),
        plain_plans: Sequence[Design] = (),
    ) -> None:
        """A new search scores the designs of `start` first."""
        problem.check_search()
        self._problem, self._space = problem, Space(problem.variables)
        first = self._space.rows(start), self._space.rows(plain_plans)
        task = Task(self._space, problem.epsilons, self._repair, *first)
        self.search = problem.new_search(task, state)
        self._trial = Trial(self._space)
        designs = self.search.state.evaluations["design"]
        self._seen = {design.tobytes(): number for number, design in enumerate(designs)}

    def _repair(self, rows: Floats) -> Floats:
        space = self._space
        repaired = space.rows([self._problem.repair(design) for design in space.designs(rows)])
        if not ((repaired >= space.low) & (repaired <= space.high)).all():
            raise InputError("the problem's repair returned a design outside the bounds")
        return repaired

    def step(self, scorer: Scorer) -> int:
        """Evaluate one generation, and return its simulations. If that raises, nothing changes."""
        if self._problem.job.monte_carlo.trial_decks:
            choose_rivals(self.search.state)
        before = scorer.simulations
        if isinstance(self.search, RacingSearch):
            self._race_generation(scorer, self.search)
        else:
            self._score_generation(scorer)
        return scorer.simulations - before

    def _score_generation(self, scorer: Scorer) -> None:
        rows, known = self.search.ask(), self.search.state.evaluations
        # The evaluation from which each row takes its results: an old one, or the first like it.
        fresh: dict[bytes, int] = {}
        sources = np.array(
            [
                self._seen[key] if key in self._seen else fresh.setdefault(key, number)
                for number, key in enumerate(map(np.ndarray.tobytes, rows), len(known))
            ]
        )
        places = np.array(list(fresh.values()), int) - len(known)
        designs = self._space.designs(rows[places])
        screened = self._screen(scorer, designs)
        simulated = self._simulate(scorer, screened, screened.is_feasible)
        objectives, violation, margins = self._judge(scorer, screened, simulated)

        def by_row(old: Floats, new: Floats) -> Floats:
            values, is_old = np.zeros((len(rows), *new.shape[1:])), sources < len(known)
            values[places] = new
            values[~is_old] = values[sources[~is_old] - len(known)]
            values[is_old] = old[sources[is_old]]
            return values

        self._seen |= fresh
        if margins.shape[1]:
            self._append_margins(by_row(self.search.state.extra.get(MARGINS, margins[:0]), margins))
        self.search.tell(
            by_row(known["objectives"], objectives), by_row(known["violation"], violation)
        )

    def _race_generation(self, scorer: Scorer, search: RacingSearch) -> None:
        """Price a generation, and race those of its designs that could become the answer."""
        problem, earlier = self._problem, search.results
        proposed = self._screen(scorer, self._space.designs(search.ask()))
        prices = np.where(proposed.is_feasible, prices_of(problem, proposed.screenings), math.inf)
        screened = proposed.take(chosen := search.choose(prices))
        results = unraced(prices[chosen])
        can_win = screened.is_feasible & (results["price"] <= earlier.price_cap)
        has_need, own = earlier.question.has_need, screened.take(np.flatnonzero(can_win))
        kind = NeedRace if has_need else BudgetRace
        race = kind(scorer, search, own.designs, own.screenings, results[can_win])
        race.run()
        results[can_win] = race.results
        # Other designs are meant for the front too, and so get the decks that all on it have.
        has_front = len(problem.objectives) > 1
        only_raced = can_win & (has_need or not has_front or search.stage is RaceStage.CHALLENGERS)
        others = screened.is_feasible & ~only_raced
        if not (has_need or has_front):
            # What is over the budget matters only while nothing within it meets the requirements.
            others &= earlier.leader is None and earlier._replace(records=results).leader is None
        simulated = self._simulate(scorer, screened, others)
        for name, values in race.columns.items():
            simulated[name][only_raced] = values[only_raced[can_win]]
        objectives, violation, margins = self._judge(scorer, screened, simulated)
        if problem.purchased_quantities:
            priced = scorer.with_purchases(screened.designs, screened.screenings, simulated)
            results["price"][others & ~can_win] = prices_of(problem, priced)[others & ~can_win]
        # A good estimate is not enough for the front: among so many designs, it may be luck.
        unproven = only_raced & (
            results["verdict"] < Verdict.MEETS if has_need else results["decks"] < scorer.most_decks
        )
        least = _UNPROVEN_VIOLATION / np.sqrt(results["decks"][unproven])
        violation[unproven] = np.maximum(violation[unproven], least)
        self._append_margins(margins)
        search.tell_race(prices, results, objectives, violation)

    def _append_margins(self, margins: Floats) -> None:
        if margins.shape[1]:
            extra = self.search.state.extra
            extra[MARGINS] = np.concatenate([extra.get(MARGINS, margins[:0]), margins])

    def _screen(self, scorer: Scorer, designs: list[Design]) -> _Screened:
        screenings = scorer.screen(designs)
        return _Screened(
            designs,
            screenings,
            np.array([total_violation(screening) for screening in screenings], float),
            screened_shortfall(self._problem, screenings),
        )

    def _simulate(self, scorer: Scorer, screened: _Screened, wanted: Bools) -> dict[str, Floats]:
        """Return the searched columns on the usual decks. They are NaN for designs not wanted."""
        simulated = {
            name: np.full(len(wanted), np.nan) for name in self._problem.searched_columns()
        }
        if simulated and wanted.any():
            own = screened.take(np.flatnonzero(wanted))
            if self._problem.job.monte_carlo.trial_decks:
                results = self._trial.run(scorer, own.designs, own.screenings, self.search.state)
            else:
                results = scorer.summarize(scorer.simulate(own.designs, own.screenings))
            for name, values in results.items():
                simulated[name][wanted] = values
        return simulated

    def _judge(
        self, scorer: Scorer, screened: _Screened, simulated: dict[str, Floats]
    ) -> tuple[Floats, Floats, Floats]:
        """Return the minimized objectives, the violations and the simulated margins."""
        needs, violation = self._problem.simulated_requirements(), screened.violation
        margins = np.zeros((len(violation), len(needs)))
        for place, need in enumerate(needs):
            margins[:, place] = need.margin(simulated[need.column])
        screenings = scorer.with_purchases(screened.designs, screened.screenings, simulated)
        if self._problem.requirements:
            missed = screened_shortfall(self._problem, screenings)
            violation = ranked_violation(violation, missed, shortfall(margins))
        return scorer.minimized(screenings, simulated), violation, margins

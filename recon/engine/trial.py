"""Save decks by giving up on designs that start badly (`monte_carlo.trial_decks`).

A design's *rival* is the best member of the archive that is no worse in the other objectives.
Of several simulated objectives, the best is the one whose least lead on the trial is greatest.
Both fly the same few decks, so the luck of those decks cancels in their difference.
"""

from collections.abc import Sequence

import numpy as np

from recon.arrays import Bools, Floats
from recon.engine.problem import Objective, Screening
from recon.engine.scoring import Scorer
from recon.search.state import SearchState
from recon.search.variables import Design, Space

# How far behind its rival a design may be and still go on, in units of ε.
_GRACE = 0.25
_RIVALS = "rivals"


def choose_rivals(state: SearchState) -> None:
    """Note the archive as a generation begins, so that a cap within it changes no result."""
    if len(state.evaluations) == (state.history["evaluations"][-1] if len(state.history) else 0):
        state.extra[_RIVALS] = state.archive


class Trial:
    """Remembers the archive's trials. A resumed run flies them again, with the same results."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._trial_means: dict[int, Floats] = {}

    def run(
        self,
        scorer: Scorer,
        designs: Sequence[Design],
        screenings: Sequence[Screening],
        state: SearchState,
    ) -> dict[str, Floats]:
        """Return the searched columns. A design that is given up gets estimates behind a rival."""
        trial = range(scorer.problem.job.monte_carlo.trial_decks)
        goals = [goal for goal in scorer.problem.objectives if goal.simulated]
        members = state.extra[_RIVALS].tolist()
        untried = [row for row in members if row not in self._trial_means]
        everyone = [*self._space.designs(state.evaluations["design"][untried]), *designs]
        samples = scorer.simulate(everyone, [*[screenings[0]] * len(untried), *screenings], trial)
        means = np.zeros((len(everyone), len(goals)))
        for place, goal in enumerate(goals):
            means[:, place] = goal.sign * samples[goal.name].mean(axis=1)
        self._trial_means.update(zip(untried, means, strict=False))
        samples = {name: values[len(untried) :] for name, values in samples.items()}
        # Repeats are not counted, so that a resumed run reports what an unbroken one does.
        scorer.simulations -= len(untried) * len(trial)

        results, going_on = scorer.summarize(samples), np.arange(len(designs))
        if members and goals:
            estimates, behind = self._against_rivals(
                scorer.problem.objectives,
                scorer.minimized(screenings, results),
                means[len(untried) :],
                state,
            )
            results |= {goal.name: goal.sign * estimates[:, k] for k, goal in enumerate(goals)}
            going_on = np.flatnonzero(~behind)

        rest = scorer.simulate(
            [designs[k] for k in going_on.tolist()],
            [screenings[k] for k in going_on.tolist()],
            range(len(trial), len(scorer.decks)),
        )
        whole = {name: np.hstack([samples[name][going_on], rest[name]]) for name in rest}
        for name, values in scorer.summarize(whole).items():
            results[name][going_on] = values
        return results

    def _against_rivals(
        self, objectives: Sequence[Objective], ours: Floats, means: Floats, state: SearchState
    ) -> tuple[Floats, Bools]:
        """Return estimates of the simulated objectives, and who is behind. All are minimized."""
        members = state.extra[_RIVALS].tolist()
        simulated = np.array([goal.simulated for goal in objectives], bool)
        epsilons = np.array([goal.epsilon for goal in objectives])[simulated]
        theirs = state.evaluations["objectives"][members]
        eligible = (theirs[:, ~simulated] <= ours[:, None, ~simulated]).all(axis=2)
        # By design, member and objective.
        lags = means[:, None] - np.array([self._trial_means[row] for row in members])
        theirs = theirs[:, simulated]
        weakness = theirs[:, 0] if len(epsilons) == 1 else -(lags / epsilons).min(axis=2)
        rival = np.where(eligible, weakness, np.inf).argmin(axis=1)
        lag = lags[np.arange(len(means)), rival]
        behind = (lag >= 0).all(axis=1) & (lag > _GRACE * epsilons).any(axis=1)
        return theirs[rival] + lag, eligible.any(axis=1) & behind

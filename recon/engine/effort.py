"""Estimate the work that a run has left. It decides how many ranks it gets, but no result."""

from recon.cluster.allotment import Effort
from recon.engine.architecture import Architecture
from recon.engine.run_file import RunData

# For each evaluation, the time that more ranks cannot shorten: the search, and its messages. With
# (an evaluation's work / this) ranks, they are idle half of the time.
_SERIAL_S = 50e-6


def effort_of(problem: Architecture, data: RunData | None) -> Effort:
    """Return the effort that is left of a run, or of one that has yet to start."""
    if data is None:
        return effort_after(problem, 0, 0.0)
    return effort_after(problem, len(data.search.evaluations), data.totals.busy_s)


def effort_after(problem: Architecture, done: int, busy_s: float) -> Effort:
    """Return the effort from `done` evaluations, which took `busy_s`, to the job's maximum.

    Before the first evaluation, it uses the problem's own estimate of the time for one.
    """
    job, evaluation_s = problem.job, busy_s / done if done else problem.evaluation_s()
    simulated = bool(problem.searched_columns())
    designs = min(job.search.initial_population, job.search.max_evaluations)
    tasks_at_once = designs * (job.monte_carlo.decks if simulated else 1)
    return Effort(
        (job.search.max_evaluations - done) * evaluation_s,
        max(min(round(evaluation_s / _SERIAL_S), tasks_at_once), 1),
    )

"""Estimate what a run still needs. It steers the ranks, and can change no result."""

from recon.cluster.allotment import Effort
from recon.engine.architecture import Architecture
from recon.engine.run_file import RunData

# For each evaluation, the time that more ranks cannot shorten: the search, and its messages.
# With as many ranks as that goes into an evaluation's work, they stand idle half of the time.
_SERIAL_S = 50e-6


def effort_of(problem: Architecture, data: RunData | None) -> Effort:
    """Return the effort that is left of a run, or of one that has yet to start."""
    if data is None:
        return effort_after(problem, 0, 0.0)
    return effort_after(problem, len(data.search.evaluations), data.totals.busy_s)


def effort_after(problem: Architecture, done: int, busy_s: float) -> Effort:
    """Return the effort up to the cap: at the pace of the evaluations done, or else by a guess."""
    job, evaluation_s = problem.job, busy_s / done if done else problem.evaluation_s()
    simulated = bool(problem.searched_columns())
    designs = min(job.search.initial_population, job.search.max_evaluations)
    tasks_at_once = designs * (job.monte_carlo.decks if simulated else 1)
    return Effort(
        (job.search.max_evaluations - done) * evaluation_s,
        max(min(round(evaluation_s / _SERIAL_S), tasks_at_once), 1),
    )

"""Compare the fronts of runs: `recon compare`."""

from collections.abc import Sequence
from pathlib import Path

from recon.analysis.runs import front_scores
from recon.missions.hooks import RunComparison, all_result_hooks


def compare_runs(
    runs: Sequence[Path], baselines: Sequence[Path], level: str | None, only_mean: bool
) -> RunComparison:
    """Return the saving at each level or, with `only_mean`, one row with its mean.

    Every mission is asked, since the runs of a user's own problem belong to none.
    """
    answers = (one.compare_runs(runs, baselines, level, front_scores) for one in all_result_hooks())
    found = next(filter(None, answers))
    return found._replace(rows=[found.mean] if found.mean else []) if only_mean else found

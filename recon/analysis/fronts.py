"""Load the fronts that `recon compare` sets against each other."""

from collections.abc import Sequence
from pathlib import Path

from recon.analysis.runs import front_scores
from recon.engine.run_file import load_run
from recon.errors import InputError
from recon.missions.imaging.analyses.value import Front, front_of, terms_of


def load_fronts(paths: Sequence[Path], level: str | None = None) -> list[Front]:
    """Read the fronts of imaging runs, in terms of the objectives that they share."""
    runs = {str(path): load_run(path) for path in paths}
    terms, fronts = terms_of(runs, level), {}
    for name, data in runs.items():
        if not (scores := data.front or front_scores(data, name)).rows:
            raise InputError(f"{name}: the run has no feasible design to compare")
        fronts[name] = front_of(name, data, scores, terms)
    return [fronts[str(path)] for path in paths]

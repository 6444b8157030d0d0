"""Set the fronts of runs against each other."""

from collections.abc import Sequence
from pathlib import Path

from recon.analysis.runs import front_scores
from recon.engine.run_file import load_run
from recon.errors import InputError
from recon.files.tables import Table
from recon.missions.imaging.analyses.value import Comparison, Front, compare, front_of, terms_of


def compare_runs(
    ours: Sequence[Path], theirs: Sequence[Path], level: str | None, only_mean: bool
) -> tuple[Table, list[str]]:
    """Return the saving at each level, or its mean, and remarks that end with that mean."""
    fronts = load_fronts([*ours, *theirs], level)
    found = compare(fronts[: len(ours)], fronts[len(ours) :])
    remarks = list(found.remarks)
    year = fronts[0].job.get("cost", {}).get("dollar_year")
    if year and found.terms.price.endswith("_musd"):
        remarks.append(f"Costs are in FY{year} dollars.")
    rows = found.rows if not only_mean else [found.mean] if found.mean else []
    return rows, [*remarks, _mean_in_words(found)]


def _mean_in_words(found: Comparison) -> str:
    level, price = found.terms.level.name, found.terms.price.removesuffix("_musd")
    if found.mean is None:
        return f"The fronts share no {level}: there is no mean."
    low, high = found.mean["value_percent_low"], found.mean["value_percent_high"]
    return (
        f"Mean value from {level} {found.mean[f'{level}_from']:.2f} to "
        f"{found.mean[f'{level}_to']:.2f}: {found.mean['value_percent']:.1f}% of the "
        f"baseline's {price}" + (f" ({low:.1f} to {high:.1f})." if low <= high else ".")
    )


def load_fronts(paths: Sequence[Path], level: str | None = None) -> list[Front]:
    """Read the fronts of imaging runs, in terms of the objectives that they share."""
    runs = {str(path): load_run(path) for path in paths}
    terms, fronts = terms_of(runs, level), {}
    for name, data in runs.items():
        if not (scores := data.front or front_scores(data, name)).rows:
            raise InputError(f"{name}: the run has no feasible design to compare")
        fronts[name] = front_of(name, data, scores, terms)
    return [fronts[str(path)] for path in paths]

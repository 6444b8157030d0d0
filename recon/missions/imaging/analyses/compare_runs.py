"""Load run files, compare their fronts, and put the result into words."""

from collections.abc import Sequence
from pathlib import Path

from recon.engine.run_file import load_run
from recon.engine.stored_tables import typed_job
from recon.errors import InputError
from recon.missions.hooks import FrontScorer, RunComparison
from recon.missions.imaging.analyses import value
from recon.missions.imaging.job.schema import ImagingJob


def compare_runs(
    runs: Sequence[Path], baselines: Sequence[Path], level: str | None, score: FrontScorer
) -> RunComparison:
    """Return how much less the best of some runs costs than the best of the baselines."""
    fronts = load_fronts([*runs, *baselines], score, level)
    found = value.compare(fronts[: len(runs)], fronts[len(runs) :])
    remarks = list(found.remarks)
    year = job.cost.dollar_year if isinstance(job := fronts[0].job, ImagingJob) else None
    if year and found.objectives.price.endswith("_musd"):
        remarks.append(f"Costs are in FY{year} dollars.")
    cautions = [remark for remark in remarks if remark.startswith(value.AT_THE_LIMIT)]
    return RunComparison(found.rows, found.mean, [*remarks, _mean_saving_text(found)], cautions)


def _mean_saving_text(found: value.Comparison) -> str:
    level, price = found.objectives.level.name, found.objectives.price.removesuffix("_musd")
    if found.mean is None:
        return f"The fronts share no {level}: there is no mean."
    low, high = found.mean["value_percent_low"], found.mean["value_percent_high"]
    return (
        f"Mean value from {level} {found.mean[f'{level}_from']:.2f} to "
        f"{found.mean[f'{level}_to']:.2f}: {found.mean['value_percent']:.1f}% of the "
        f"baseline's {price}" + (f" ({low:.1f} to {high:.1f})." if low <= high else ".")
    )


def load_fronts(
    paths: Sequence[Path], score: FrontScorer, level: str | None = None
) -> list[value.Front]:
    """Read runs' fronts in the objectives that they share. `score` is for unfinished runs."""
    runs = {str(path): load_run(path) for path in paths}
    objectives, fronts = value.compared_objectives(runs, level), {}
    for name, data in runs.items():
        if not (scores := data.front or score(data, name)).rows:
            raise InputError(f"{name}: the run has no feasible design to compare")
        job = typed_job(ImagingJob, data.job, name) if value.is_imaging(data) else data.common
        fronts[name] = value.front_of(name, data, job, scores, objectives)
    return [fronts[str(path)] for path in paths]

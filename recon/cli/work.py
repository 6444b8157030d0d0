"""What `recon run` and `recon submit` are asked to do: one job, or runs of a study."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from recon.engine.study_folder import run_path
from recon.errors import InputError
from recon.files.jobs import parse_settings
from recon.files.studies import StudyRun, is_study, read_study, select_run

# The numbers of the runs to which a supervisor restricts its ranks.
_RUNS = "RECON_RUNS"


@dataclass
class Work:
    """The run file or folder and, for a study, all its runs and those that are wanted."""

    out: Path
    study: list[StudyRun] = field(default_factory=list)
    chosen: list[StudyRun] = field(default_factory=list)

    @property
    def has_several_runs(self) -> bool:
        """Whether it is more than one run."""
        return len(self.chosen) > 1

    @property
    def files(self) -> list[Path]:
        """The run files that will be written."""
        return [run_path(self.out, run.name) for run in self.chosen] or [self.out]


def read_work(job: Path, out: Path | None, settings: list[str] | None, only: str | None) -> Work:
    """Read whether a file is a job or a study. The default output is in the working folder."""
    if is_study(job):
        runs = read_study(job, parse_settings(settings or ()))
        chosen = runs if only is None else [select_run(runs, only)]
        if numbers := set(os.environ.get(_RUNS, "").split()):
            chosen = [run for run in chosen if str(run.number) in numbers]
        return Work(out or Path(job.stem), runs, chosen)
    if only is not None:
        raise InputError(f"--only {only}: {job} is a job, not a study")
    return Work(out or Path(job.name).with_suffix(".h5"))


def environment_selecting(runs: Sequence[StudyRun] | None) -> dict[str, str | None]:
    """Return the change to its environment that restricts a command to some runs of its study."""
    return {_RUNS: " ".join(str(run.number) for run in runs) if runs else None}

"""Study files: many runs, as a matrix of jobs, cases, varied keys and seeds."""

import copy
import functools
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from recon.argument_names import argument
from recon.errors import InputError
from recon.files.jobs import Draft, dotted_keys, flatten, is_in, read_draft, read_toml
from recon.names import hint_for
from recon.settings import Section, as_list

MAX_RUNS = 10_000
# File systems allow 255 bytes, and a temporary file's name is longer than its run's.
_MAX_NAME_BYTES = 200
_SEED = "search.seed"


class _Matrix(Section):
    """A `[[runs]]` table."""

    jobs: Annotated[list[str], BeforeValidator(as_list)] = Field(min_length=1)
    set: dict[str, Any] = Field(default_factory=dict)
    cases: dict[str, dict[str, Any]] = Field(default_factory=dict)
    vary: dict[str, Any] = Field(default_factory=dict)
    seeds: Annotated[list[int] | None, BeforeValidator(as_list)] = None


class _StudyFile(Section):
    set: dict[str, Any] = Field(default_factory=dict)
    runs: list[_Matrix] = Field(min_length=1)


@dataclass(frozen=True)
class StudyRun:
    """One run of a study, numbered from 1."""

    number: int
    name: str
    draft: Draft


def is_study(path: Path) -> bool:
    """Return whether a TOML file is a study and not a job."""
    # `[[run]]` is the likeliest typo, and should get a study's error message.
    return not read_toml(path).keys().isdisjoint({"runs", "run"})


def read_study(path: Path, settings: Mapping[str, Any] | None = None) -> list[StudyRun]:
    """Return a study's runs, each with `settings` applied over its own."""
    study = Draft(str(path), read_toml(path)).check(_StudyFile)
    runs: dict[str, StudyRun] = {}
    read_job = functools.cache(read_draft)
    for place, matrix in enumerate(study.runs, 1):
        where = f"{path}: runs[{place}]"
        axes = _axes(matrix, where)
        _check_overrides(matrix, axes, dict(flatten(settings or {})), where)
        size = len(matrix.jobs) * max(len(matrix.cases), 1) * math.prod(map(len, axes.values()))
        if len(runs) + size > MAX_RUNS:
            raise InputError(f"{where} takes the study beyond the limit of {MAX_RUNS} runs")
        for job, name, own in _combinations(matrix, axes):
            # Some file systems do not tell capitals from small letters.
            if name.lower() in runs or len(name.encode()) > _MAX_NAME_BYTES:
                fault = "comes twice" if name.lower() in runs else "is too long"
                raise InputError(f"{where}: the run name {name} {fault}; name the runs with cases")
            if not (job_path := path.parent / Path(job).expanduser()).is_file():
                raise InputError(f"{where}.jobs: there is no file {job_path}")
            draft = copy.deepcopy(read_job(job_path))
            if "runs" in draft.tables:
                raise InputError(f"{where}.jobs: {job_path} is a study, not a job")
            for layer in (study.set, matrix.set, *own):
                draft.update(layer, path)
            draft.update(settings or {}, argument("settings"))
            runs[name.lower()] = StudyRun(len(runs) + 1, name, draft)
    return list(runs.values())


def select_run(runs: list[StudyRun], wanted: str) -> StudyRun:
    """Return the run with a name or, failing that, a number."""
    known = {str(run.number): run for run in runs} | {run.name: run for run in runs}
    if wanted not in known:
        remark = (
            f"the last is {len(runs)}"
            if wanted.isdigit()
            else hint_for(wanted, (run.name for run in runs), "`recon status` of its folder")
        )
        raise InputError(f"--only {wanted}: the study has no such run; {remark}")
    return known[wanted]


def _axes(matrix: _Matrix, where: str) -> dict[str, list[Any]]:
    """Return the values of each varied key."""
    axes = dotted_keys(matrix.vary, where)
    if matrix.seeds is not None:
        if _SEED in axes:
            raise InputError(f"{where} has both seeds and vary.{_SEED}")
        axes[_SEED] = matrix.seeds
    for key, values in axes.items():
        if not (isinstance(values, list) and values):
            raise InputError(f"{where}: {key} needs a list of values to vary over, not {values!r}")
    return axes


def _check_overrides(
    matrix: _Matrix, axes: Mapping[str, Any], settings: Mapping[str, Any], where: str
) -> None:
    """Refuse settings that override a varied key, as the run's name would then be wrong."""
    for key, varied in itertools.product(settings, axes):
        if is_in(varied, key):
            raise InputError(
                f"{where} varies {varied}, so {argument('settings')} cannot set "
                f"{'it' if key == varied else key}"
            )
    for case, own in matrix.cases.items():
        for key, _ in flatten(own):
            if key in axes:
                raise InputError(f"{where} varies {key}, so the case {case} cannot set it")


def _combinations(
    matrix: _Matrix, axes: Mapping[str, list[Any]]
) -> Iterator[tuple[str, str, list[dict[str, Any]]]]:
    """Yield each run's job, name and own settings. A name does not depend on the other runs."""
    cases = matrix.cases or {"": {}}
    for job, case, *values in itertools.product(matrix.jobs, cases, *axes.values()):
        varied = dict(zip(axes, values, strict=True))
        labels = [Path(job).stem, case, *itertools.starmap(_label, varied.items())]
        name = "_".join(re.sub(r"[^\w.+-]+", "-", label) for label in labels if label)
        yield job, name, [cases[case], varied]


def _label(key: str, value: Any) -> str:
    """Return a varied value's part of a run name: a word alone, or else with the end of its key."""
    if isinstance(value, str) and value[:1].isalpha():
        return value
    parts = value if isinstance(value, list) else [value]
    # `min` or `max` alone would not say which column is limited.
    words = key.split(".")[-2:] if key.endswith((".min", ".max")) else key.split(".")[-1:]
    return "-".join([*words, *map(str, parts)]).lower()

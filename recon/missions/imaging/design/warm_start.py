"""Starting designs for a search, from earlier runs and from tables (`search.start_from`)."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from recon.engine.readout import space_of
from recon.engine.run_file import is_run_file, load_run
from recon.engine.stored_tables import typed_job
from recon.errors import InputError, warn
from recon.files.design_tables import read_design_table
from recon.files.tables import Row
from recon.missions.imaging.design.columns import job_key
from recon.missions.imaging.design.sourcing import Sourcing
from recon.missions.imaging.job.layers import split_plan
from recon.missions.imaging.job.schema import ImagingJob
from recon.names import column_key
from recon.search.variables import Choice, Design, Space

_KEY = "search.start_from"
# They form one generation, and the archive's update takes memory in the square of its size.
MAX_STARTING_DESIGNS = 5000
# How many of a run's best other designs are taken besides its archive.
_RUNNERS_UP = 100

# Returns a table with one row for each design.
_Folding = Callable[[list[Row]], list[Row]]


def read_start(design_space: Sourcing, paths: Sequence[str], design_rows: _Folding) -> list[Design]:
    """Return the different designs of some files, each moved within the search's bounds."""
    space, rows = Space(design_space.variables), []
    try:
        for path in map(Path, paths):
            designs, adapted = (
                _designs_of_run(design_space, path)
                if is_run_file(path)
                else (_designs_of_table(design_space, path, design_rows), [])
            )
            designs = _with_few_launches(design_space, designs, path)
            rows += _rows_within_bounds(space, designs, path)
            with warnings.catch_warnings(action="ignore"):
                adapted = _with_few_launches(design_space, adapted, path)
                rows += _rows_within_bounds(space, adapted, path)
    except InputError as error:
        raise InputError(f"{_KEY}: {error}") from None
    if len(rows := list(dict.fromkeys(rows))) > MAX_STARTING_DESIGNS:
        raise InputError(
            f"{_KEY}: {len(rows):,} designs are above the limit of {MAX_STARTING_DESIGNS:,}"
        )
    if len(rows) > (cap := design_space.job.search.max_evaluations):
        warn(f"{_KEY} gives {len(rows):,} designs, but search.max_evaluations is only {cap:,}")
    return space.designs(np.reshape(rows, (len(rows), len(space.variables))))


def _designs_of_run(design_space: Sourcing, path: Path) -> tuple[list[Design], list[Design]]:
    """Return a run's best designs, and then those and its runners-up as adapted to this job."""
    data = load_run(path)
    _check_architecture(design_space, data.common.architecture or "a program's own", str(path))
    search = data.search
    if not len(search.evaluations):
        raise InputError(f"{path}: the run has yet to evaluate a design")
    own = search.archive if len(search.archive) else search.population[:_RUNNERS_UP]
    others = search.population[~np.isin(search.population, own)][:_RUNNERS_UP]
    rows = search.evaluations["design"][np.concatenate([own, others])]
    designs = [design_space.translated(design) for design in space_of(data).designs(rows)]
    # The front is picked from more than the archive.
    front_rows = data.front.rows if data.front else []
    front = [design_space.from_row(Row(str(path), row)) for row in front_rows]
    designs = [*designs[: len(own)], *front, *designs[len(own) :]]
    old_job = typed_job(ImagingJob, data.job, path)
    return designs[: len(own) + len(front)], [
        _with_aperture_rescaled(design, old_job, design_space.job) for design in designs
    ]


def _with_aperture_rescaled(design: Design, old_job: ImagingJob, job: ImagingJob) -> Design:
    """Scale a design's aperture, so that it meets a job's resolution as well as an old job's."""
    if "aperture_m" not in design:
        return design
    old_m, new_m = (min(kind.resolution_m for kind in one.events.kinds) for one in (old_job, job))
    return design | {"aperture_m": design["aperture_m"] * old_m / new_m}


def _designs_of_table(design_space: Sourcing, path: Path, design_rows: _Folding) -> list[Design]:
    variables = type(design_space.job.variables).model_fields
    rows = design_rows(read_design_table(path, variables, job_key))
    for row in rows:
        _check_architecture(design_space, column_key(row.text("architecture")), row.place)
    return [design_space.from_row(row) for row in rows]


def _with_few_launches(design_space: Sourcing, designs: list[Design], path: Path) -> list[Design]:
    """Leave out the plans with more launches than the search has variables for."""
    most = design_space.job.constraints.max_launches
    kept = [
        design
        for design in designs
        if not any(launch["satellites"] for launch in split_plan(design)[1][most:])
    ]
    if lost := len(designs) - len(kept):
        warn(f"{path}: {lost} starting designs are left out for constraints.max_launches = {most}")
    return kept


def _check_architecture(design_space: Sourcing, name: str, place: str) -> None:
    if name not in ("", own := design_space.job.constellation.architecture):
        raise InputError(f"{place}: a {own} search cannot start from {name} designs")


def _rows_within_bounds(space: Space, designs: list[Design], path: Path) -> list[tuple[float, ...]]:
    """Return designs as rows within a space's bounds, and warn of those moved or left out."""
    for variable in space.variables:
        name = variable.name
        if any(name not in design for design in designs):
            raise InputError(f"{path}: its designs have no {name}, as this job's have")
        if isinstance(variable, Choice):
            fitting = [design for design in designs if design[name] in variable.options]
            if lost := len(designs) - len(fitting):
                warn(f"{path}: {lost} starting designs are left out for their {name}")
            designs = fitting
    rows = space.rows(designs)
    outside = (rows < space.low) | (rows > space.high)
    if outside.any():
        names = ", ".join(space.variables[k].name for k in np.flatnonzero(outside.any(axis=0)))
        moved = outside.any(axis=1).sum()
        warn(f"{path}: {moved} starting designs are moved within the bounds of {names}")
    return list(map(tuple, space.from_cube(space.to_cube(rows)).tolist()))

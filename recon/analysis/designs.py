"""Tables of designs, in which each row may name its own architecture and pattern."""

import contextlib
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from recon.analysis import design_warnings
from recon.analysis.runs import front_scores
from recon.analysis.stored_jobs import GivenJob
from recon.analysis.unread_columns import check_unread_columns
from recon.argument_names import bad_value
from recon.engine.architecture import Architecture, Entry
from recon.engine.run_file import is_run_file, load_run
from recon.errors import InputError, warn
from recon.files.archives import read_bytes
from recon.files.design_tables import OVERRIDES, read_design_table, without_summaries
from recon.files.satellites import is_satellite_file
from recon.files.tables import Row
from recon.missions import architecture_homes
from recon.missions.catalogue import architecture_class, check_scorable, restore_problem
from recon.names import column_key

DesignSource = Path | str | Iterable[Mapping[str, Any]]


def read_designs(problem: Architecture, source: DesignSource) -> list[Entry]:
    """Read and check all designs of a table, a run or dictionaries, before any is scored."""
    problems: dict[tuple[str, str], Architecture] = {("", ""): problem}

    def problem_for(row: Row, *names: str) -> Architecture:
        architecture, pattern = names
        if (architecture, pattern) not in problems:
            if (
                architecture in architecture_homes()
                and architecture_class(architecture).schema is not problem.schema
            ):
                raise row.error(f"a {architecture} design needs a job of its own kind")
            pairs = zip(OVERRIDES, names, strict=True)
            changes = {f"constellation.{column}": name for column, name in pairs if name}
            problems[architecture, pattern] = restore_problem(
                problem.resolved_job(), row.place, changes
            )
        return problems[architecture, pattern]

    entries = []
    for row in problem.design_rows(_table_rows(problem, source)):
        architecture = column_key(row.text("architecture"))
        own = problem_for(row, architecture, problem_for(row, architecture, "").pattern_of(row))
        entries.append(Entry(row, own, own.from_row(row)))
    if entries:
        check_unread_columns(entries)
        design_warnings.warn_of_ignored_columns(entries)
        design_warnings.warn_of_misspelt_headings(entries[0].row, OVERRIDES)
        design_warnings.warn_of_contradictions(entries)
        design_warnings.warn_of_bounds(problem, entries)
    return entries


def numbered_designs(
    problem: Architecture, source: DesignSource, design_number: int | None
) -> dict[int, Entry]:
    """Return all designs or one of them, by their numbers from 1."""
    entries = dict(enumerate(read_designs(problem, source), 1))
    if design_number is not None and design_number not in entries:
        is_run = isinstance(source, Path | str) and is_run_file(Path(source))
        whole = "the front" if is_run else "the table"
        raise bad_value("design", design_number, f"{whole} has designs 1 to {len(entries)}")
    return entries if design_number is None else {design_number: entries[design_number]}


def designs_or_front(job: GivenJob, designs: DesignSource | None) -> DesignSource:
    """Return the designs, or without any the run file from which the job comes."""
    if designs is not None:
        return designs
    if front := job.run_file:
        return front
    raise no_designs(job)


def no_designs(job: GivenJob) -> InputError:
    """Return the error for a command that has been given a job, and nothing to apply it to."""
    return InputError(f"{job.name} is no run file, so name a table of designs or a run after it")


@contextlib.contextmanager
def rereadable(source: DesignSource) -> Iterator[DesignSource]:
    """Yield a source that can be read twice: a pipe is first copied to a temporary file."""
    if not isinstance(source, Path) or source.is_file():
        yield source
        return
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "piped")).write_bytes(read_bytes(source))
        yield copy


def _table_rows(problem: Architecture, source: DesignSource) -> list[Row]:
    """Return the rows of a table, of a run's front, or of dictionaries."""
    if not isinstance(source, Path | str):
        rows = [_row_of(cells, f"design {number}") for number, cells in enumerate(source, 1)]
        return without_summaries(rows)
    if is_run_file(path := Path(source)):
        return _front_rows(path)
    if is_satellite_file(path):
        raise InputError(f"{path} has real satellites, but this command takes designs")
    columns = getattr(problem.job, "variables", None)
    return read_design_table(
        path, type(columns).model_fields if columns else (), problem.bounds_key
    )


def _row_of(cells: Mapping[str, Any], place: str) -> Row:
    counts = Counter(map(column_key, cells))
    return Row(place, cells, repeated=frozenset(key for key in counts if key and counts[key] > 1))


def _front_rows(path: Path) -> list[Row]:
    data = load_run(path)
    check_scorable(data.job, path)
    if data.front is None:
        warn(f"{path} has not finished, so its designs and their numbers may yet change")
    if not (rows := (data.front or front_scores(data, str(path))).rows):
        raise InputError(f"{path}: the run has no feasible design; `recon front` says why")
    return [Row(f"{path}, design {number}", cells) for number, cells in enumerate(rows, 1)]

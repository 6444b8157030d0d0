"""Load the runs of a report, even if they are unfinished or their input files are gone."""

import copy
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from recon.analysis.infeasible_runs import NoDesign, why_infeasible
from recon.analysis.runs import front_scores
from recon.analysis.studies import study_status
from recon.engine.readout import evaluation_rows
from recon.engine.recorded_warnings import recorded_warnings
from recon.engine.run_file import Scores, load_run
from recon.engine.study_folder import run_path
from recon.errors import InputError
from recon.files.regions import Region
from recon.missions.catalogue import chapter_class, job_of_run, restore_problem
from recon.report import words
from recon.report.glossary import PLAIN
from recon.report.source import ReportRun

_PLACEHOLDER_REGION = {"points": [{"latitude_deg": 0.0, "longitude_deg": 0.0}]}


def find_runs(paths: Sequence[Path]) -> tuple[list[Path], list[str]]:
    """Return each run file once, and remarks on the runs of a study that cannot be shown."""
    files, remarks = [], []
    for path in paths:
        if not path.is_dir():
            files.append(path)
            continue
        waiting = []
        for run in study_status(path)["runs"]:
            if "error" in run:
                cause = run["error"].strip().rpartition("\n")[2].replace(f"{path}/", "")
                remarks.append(f"{run['name']} failed: {cause}")
            # The status has `generations` only if the run file could be read.
            if "generations" in run:
                files.append(run_path(path, run["name"]))
            elif "error" not in run:
                waiting.append(run["name"])
        if waiting:
            remarks.append(f"Not started, and so left out: {words.listing(waiting)}.")
    if not files:
        raise InputError(f"{paths[0]}: there is no run to report on. {' '.join(remarks)}")
    return list({file.resolve(): file for file in files}.values()), remarks


def load_sources(files: Sequence[Path]) -> list[ReportRun]:
    """Read run files. Each is named by the shortest end of its path that is unique."""
    parts = [file.absolute().parts for file in files]
    sources = []
    for file, own in zip(files, parts, strict=True):
        depth = 1
        while sum(other[-depth:] == own[-depth:] for other in parts) > 1:
            depth += 1
        # A file's name need not be valid text.
        name = "/".join(own[-depth:]).encode(errors="replace").decode()
        data = load_run(file)
        architecture = data.common.architecture
        glossary = chapter_class(architecture).glossary if architecture else PLAIN
        source = ReportRun(name, data, job_of_run(data), glossary)
        _restore_problem(source)
        _score(source)
        if not source.scores.rows:
            source.why_no_design, source.nearest = _why_no_design(source)
        sources.append(source)
    return sources


def _restore_problem(source: ReportRun) -> None:
    """Give a run its problem, with one point in place of each region whose file is gone."""
    if not source.architecture:
        return
    job = copy.deepcopy(source.data.job)
    regions = job.get("regions") or job.get("coverage", {}).get("regions") or []
    for number, region in enumerate(regions):
        if region.get("file") and not _region_loads(region):
            name = Path(region["file"]).name
            source.lost_regions.add(number)
            source.remarks.append(
                f"{source.name}: {name} is missing or has changed, so its region is left off the "
                "maps, and so are the charts of its coverage."
            )
            kept = {key: region[key] for key in region if key not in ("file", "file_sha256")}
            region.clear()
            region |= (
                kept | _PLACEHOLDER_REGION | {"name": kept.get("name") or name, "within": None}
            )
    try:
        with recorded_warnings() as warned:
            problem = restore_problem(job, source.name)
            # An older run did not keep all that its search would warn of today.
            problem.check_search()
        source.problem, problem.job_warnings = problem, warned
    except InputError as error:
        source.remarks.append(f"Maps are left out, as the job does not load here: {error}")


def _region_loads(region: dict[str, Any]) -> bool:
    try:
        Region.model_validate({key: region[key] for key in region if key in Region.model_fields})
    except ValueError:
        return False
    return True


def _score(source: ReportRun) -> None:
    """Give a run its front or, if that cannot be scored here, the search's own figures."""
    data = source.data
    if data.front is not None:
        source.scores = front_scores(data, source.name) if source.problem else data.front
        return
    done, cap = len(data.search.evaluations), data.common.search.max_evaluations
    remark = f"{source.name} has not finished: it has tried {done:,} of at most {cap:,} designs."
    if source.problem is not None and not source.lost_regions:
        source.scores = front_scores(data, source.name)
    elif len(data.search.archive):
        members = data.search.evaluations[data.search.archive]
        members = members[np.argsort(-members["objectives"][:, 0], kind="stable")]
        rows = evaluation_rows(data, members)
        for row in rows:
            del row["violation"], row["generation"]
        source.scores, source.final = Scores(rows), False
        remark += " Its figures are the search's own, which cannot be checked here."
    source.remarks.insert(0, remark)


def _why_no_design(source: ReportRun) -> NoDesign:
    if source.problem is None or source.lost_regions:
        tried = words.count(len(source.data.search.evaluations), "design")
        return NoDesign(f"It has tried {tried}.", [])
    try:
        return why_infeasible(source.data, source.name)
    except InputError:
        return NoDesign("An input file is missing, so the nearest design cannot be examined.", [])


def named_files(value: Any) -> Iterator[Path]:
    """Yield the files that a stored job names. It keeps them as absolute paths."""
    if isinstance(value, str) and Path(value).is_absolute():
        yield Path(value)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from named_files(item)

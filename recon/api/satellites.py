"""The passes, coverage and export of satellites at given dates."""

from collections.abc import Iterable, Mapping

from recon.analysis.arguments import (
    Date,
    DesignsLike,
    JobLike,
    PathLike,
    Place,
    Settings,
    as_job,
    request_from,
)
from recon.analysis.coverage.computation import compute_coverage
from recon.analysis.coverage.request import CoverageRequest, coverage_case
from recon.analysis.coverage.saving import write_coverage
from recon.analysis.coverage.summary import cautions, describe_case, summary_rows
from recon.analysis.export import ExportRequest, export_text
from recon.analysis.passes import PassRequest, pass_table
from recon.api.wording import warn_or_log, with_python_messages
from recon.cluster.launcher import usable_cores
from recon.errors import warn
from recon.files.tables import Table


@with_python_messages
def passes(
    satellites: DesignsLike,
    *,
    target: Place | Iterable[Place],
    start: Date,
    days: float = 1.0,
    min_elevation_deg: float = 10.0,
    design: int | None = None,
    job: JobLike | None = None,
    settings: Settings = None,
    max_elevation_deg: float = 90.0,
    look_side: str = "both",
    select: str | int | Iterable[str | int] | None = None,
    exclude: str | int | Iterable[str | int] | None = None,
) -> Table:
    """Return the rise, closest approach and set of each pass over places, in UTC.

    `satellites` are a TLE or OMM file, a run, or designs of `job`. `target` is a latitude and a
    longitude in degrees, or several. A pass rises and sets at `min_elevation_deg`. It is listed if
    its peak is at most `max_elevation_deg`, with the target on the `look_side` of the track:
    "left", "right" or "both". `select` and `exclude` are catalogue numbers or patterns of names.
    """
    request = request_from(PassRequest, locals())
    return pass_table(as_job(job, settings, has_default=True), request, warn_or_log)


@with_python_messages
def coverage(
    satellites: DesignsLike,
    *,
    target: Place | Iterable[Place] | None = None,
    region: PathLike | Iterable[PathLike] | None = None,
    spacing_deg: float | None = None,
    start: Date | None = None,
    days: float = 14.0,
    min_elevation_deg: float | None = None,
    max_elevation_deg: float = 90.0,
    min_sun_elevation_deg: float | None = None,
    swath_km: float | Mapping[str, float] | None = None,
    track: str | None = None,
    set_to_rise: bool = False,
    select: str | int | Iterable[str | int] | None = None,
    exclude: str | int | Iterable[str | int] | None = None,
    summary: bool = False,
    out: PathLike | None = None,
    cores: int | None = None,
    design: int | None = None,
    job: JobLike | None = None,
    settings: Settings = None,
    look_side: str = "both",
    merge_within_s: float = 0.0,
) -> Table:
    """Return the passes and the gaps between them at each place, as `recon coverage` does.

    `target` is one place or several, and `region` is "world", "land", a country, a continent or
    a file. `swath_km` is one width, or widths by patterns of names. `summary` gives statistics
    over the area in place of the places. `out` also writes a map. `look_side` is "left", "right"
    or "both". Passes within `merge_within_s` of each other count as one.
    """
    request = request_from(CoverageRequest, locals())
    case = coverage_case(as_job(job, settings, has_default=True), request, warn_or_log)
    found = compute_coverage(case, request.cores or usable_cores())
    for label, text in describe_case(case):
        warn_or_log(f"{label}: {text}")
    if remarks := cautions(found):
        warn(" ".join(remarks))
    if request.out:
        write_coverage(found, request.out)
    return summary_rows(found) if summary else found.rows()


@with_python_messages
def export(
    job: JobLike,
    designs: DesignsLike | None = None,
    *,
    format: str,
    start: Date,
    days: float | None = None,
    target: Place | None = None,
    design: int | None = None,
    out: PathLike | None = None,
    settings: Settings = None,
) -> str:
    """Return the satellites of designs as "omm", "tle" or "czml" text, and write it to any `out`.

    `start` is the day that begins with the designs' time zero. `days` is the span of CZML, and
    `target` the event of a rapid launch. Without `designs`, the front of a run is taken.
    """
    request = request_from(ExportRequest, locals())
    return export_text(as_job(job, settings), request, warn_or_log)

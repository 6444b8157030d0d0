"""Satellites on the calendar: their passes, their coverage and their elements."""

from collections.abc import Iterable, Mapping

from recon.analysis.coverage.options import CoverageOptions, question_of
from recon.analysis.coverage.saving import write_survey
from recon.analysis.coverage.summary import cautions, summary_rows, terms
from recon.analysis.coverage.survey import survey
from recon.analysis.export import Export, export_text
from recon.analysis.passes import Watch, pass_table
from recon.analysis.satellites import Selection
from recon.analysis.view_options import LOOK_SIDES, view_limits
from recon.api.arguments import (
    Date,
    DesignsLike,
    JobLike,
    PathLike,
    Place,
    Settings,
    as_choice,
    as_count,
    as_designs,
    as_designs_if_any,
    as_job,
    as_list,
    as_path,
    as_place,
    as_places,
    as_text_if_any,
    as_whole,
    check_numbers,
)
from recon.api.wording import naming_arguments, tell
from recon.cluster.launcher import usable_cores
from recon.errors import warn
from recon.files.tables import Table


@naming_arguments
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
    check_numbers(
        days=days, min_elevation_deg=min_elevation_deg, max_elevation_deg=max_elevation_deg
    )
    side = as_choice("look_side", look_side, list(LOOK_SIDES))
    limits = view_limits(min_elevation_deg, max_elevation_deg, look_side=side)
    watch = Watch.parse(as_places(target), str(start), float(days), limits)
    selection = Selection.parse(_texts(select), _texts(exclude))
    given, only = as_designs("satellites", satellites), as_whole("design", design)
    return pass_table(given, as_job(job, settings, optional=True), only, selection, watch, tell)


@naming_arguments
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
    check_numbers(days=days, max_elevation_deg=max_elevation_deg, merge_within_s=merge_within_s)
    check_numbers(
        optional=True,
        spacing_deg=spacing_deg,
        min_elevation_deg=min_elevation_deg,
        min_sun_elevation_deg=min_sun_elevation_deg,
    )
    options = CoverageOptions(
        targets=as_places(target),
        regions=_texts(region),
        spacing_deg=spacing_deg,
        start=as_text_if_any(start),
        days=float(days),
        min_elevation_deg=min_elevation_deg,
        max_elevation_deg=max_elevation_deg,
        min_sun_elevation_deg=min_sun_elevation_deg,
        swaths=_swaths(swath_km),
        track=None if track is None else as_choice("track", track, ("ascending", "descending")),
        set_to_rise=set_to_rise,
        select=_texts(select),
        exclude=_texts(exclude),
        out=None if out is None else as_path("out", out),
        look_side=as_choice("look_side", look_side, list(LOOK_SIDES)),
        merge_within_s=float(merge_within_s),
    )
    threads = as_count("cores", cores) or usable_cores()
    given, only = as_designs("satellites", satellites), as_whole("design", design)
    question = question_of(given, as_job(job, settings, optional=True), only, options, tell)
    found = survey(question, threads)
    for label, text in terms(question):
        tell(f"{label}: {text}")
    if remarks := cautions(found):
        warn(" ".join(remarks))
    if options.out:
        write_survey(found, options.out)
    return summary_rows(found) if summary else found.rows()


def _texts(one_or_several: object) -> list[str]:
    return list(map(str, as_list(one_or_several)))


def _swaths(swath_km: float | Mapping[str, float] | None) -> list[str]:
    if isinstance(swath_km, Mapping):
        return [f"{pattern}={width_km}" for pattern, width_km in swath_km.items()]
    return _texts(swath_km)


@naming_arguments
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
    check_numbers(optional=True, days=days)
    wanted = Export(
        as_choice("format", format, ("omm", "tle", "czml")),
        str(start),
        days,
        None if target is None else as_place(target),
        None if out is None else as_path("out", out),
    )
    given, only = as_designs_if_any("designs", designs), as_whole("design", design)
    return export_text(as_job(job, settings), given, only, wanted, tell)

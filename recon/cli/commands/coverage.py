"""`recon coverage`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from recon.cli.arguments import DesignNumber, JobOfDesigns, SatellitesFile, Settings, job_from
from recon.cli.output import is_terminal, note, note_table, print_table
from recon.cli.progress import share_done
from recon.cli.view_arguments import Exclude, LookSide, MaxElevation, Select, repeated

if TYPE_CHECKING:
    from recon.analysis.coverage.computation import CoverageResult

_MAX_ON_SCREEN = 60


def coverage(
    satellites: SatellitesFile,
    target: Annotated[list[str] | None, repeated("LAT,LON", "A place, in degrees.")] = None,
    region: Annotated[
        list[str] | None,
        repeated("AREA", "world, land, a country, a continent, a GIS file, or a table of places."),
    ] = None,
    spacing_deg: Annotated[
        float | None, typer.Option(help="Between the places of a region; 1 if not given.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="Real elements default to the newest epoch.")
    ] = None,
    days: Annotated[float, typer.Option(help="How long to look.")] = 14.0,
    min_elevation_deg: Annotated[
        float | None, typer.Option(help="What a pass must reach: 10, or 0 with a swath.")
    ] = None,
    max_elevation_deg: MaxElevation = 90.0,
    look_side: LookSide = "both",
    min_sun_elevation_deg: Annotated[
        float | None, typer.Option(help="The least height of the Sun over the place.")
    ] = None,
    swath_km: Annotated[
        list[str] | None,
        repeated("[PATTERN=]KM", "The width that a sensor sees straight down."),
    ] = None,
    track: Annotated[
        Literal["ascending", "descending"] | None,
        typer.Option(case_sensitive=False, help="Only such passes."),
    ] = None,
    set_to_rise: Annotated[
        bool,
        typer.Option("--set-to-rise", help="Take gaps between whole passes, and not their peaks."),
    ] = False,
    merge_within_s: Annotated[
        float, typer.Option(help="Count passes this close in time as one, as of a formation.")
    ] = 0.0,
    select: Select = None,
    exclude: Exclude = None,
    out: Annotated[
        Path | None, typer.Option(help="Also write a map: .html, .png, .svg, .pdf or .geojson.")
    ] = None,
    cores: Annotated[int | None, typer.Option(min=1, max=4096, help="All, if not given.")] = None,
    design: DesignNumber = None,
    job: JobOfDesigns = None,
    settings: Settings = None,
) -> None:
    """Give the passes and the gaps between them over places, a region or the world."""
    from recon.analysis.arguments import request_from
    from recon.analysis.coverage.computation import compute_coverage
    from recon.analysis.coverage.request import CoverageRequest, coverage_case
    from recon.analysis.coverage.saving import write_coverage
    from recon.cluster.launcher import usable_cores

    case = coverage_case(job_from(job, settings), request_from(CoverageRequest, locals()), note)
    with share_done("the passes") as report:
        found = compute_coverage(case, cores or usable_cores(), report)
    _print_coverage(found)
    if out:
        write_coverage(found, out)
        note(f"Wrote {out}.")


def _print_coverage(result: "CoverageResult") -> None:
    from recon.analysis.coverage.summary import band_rows, cautions, describe_case, summary_rows

    places = len(result.mesh.area_km2)
    if is_terminal(sys.stdout) and places > _MAX_ON_SCREEN:
        print_table(band_rows(result))
        note(f"These are medians. Pipe or redirect this command to get all {places:,} places.")
    else:
        print_table(result.rows())
    for label, text in describe_case(result.case):
        note(f"{label}: {text}")
    if places > 1:
        rows = summary_rows(result)
        weights = "weighted by area" if result.case.locations.has_area else "all alike"
        note(f"Over {places:,} places, {weights}:")
        note_table(rows, list(rows[0]))
    if remarks := cautions(result):
        note(" ".join(remarks))

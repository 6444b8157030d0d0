"""Coverage statistics, weighted by area, and their description in words."""

import math
import re
from collections.abc import Sequence

import numpy as np

from recon.analysis.coverage.computation import CoverageCase, CoverageResult
from recon.analysis.view_options import both_sides_remarks, describe_view
from recon.argument_names import argument
from recon.arrays import Floats, Ints
from recon.files.tables import Table
from recon.orbits.utc import utc_text
from recon.report import words
from recon.report.chapter import Answer
from recon.report.glossary import Facts

GAPS = ("mean_gap_hours", "longest_gap_hours")
_STATISTICS = {"best": 0.0, "median": 0.5, "worst tenth": 0.9, "worst": 1.0}
_BAND_DEG = 10
# With fewer passes than this, the gaps at the window's ends matter, which are not counted.
_FEW_PASSES = 5


def quantiles(values: Floats | Ints, area_km2: Floats, shares: Sequence[float]) -> Floats:
    """Return quantiles weighted by area. NaN, a place with under two passes, counts as worst."""
    ranked = np.where(np.isnan(values), math.inf, values)
    return np.quantile(ranked, shares, weights=area_km2, method="inverted_cdf")


def summary_rows(result: CoverageResult) -> Table:
    """Return a row for each statistic over the area."""
    area_km2, shares = result.mesh.area_km2, list(_STATISTICS.values())
    passes = 0.0 - quantiles(-result.revisits.passes, area_km2, shares)
    columns = {"passes": [*passes, np.average(result.revisits.passes, weights=area_km2)]}
    for name in (*GAPS, "mean_wait_hours"):
        values = getattr(result.revisits, name)
        known = ~np.isnan(values)
        mean = np.average(values[known], weights=area_km2[known]) if known.any() else math.nan
        columns[name] = [*quantiles(values, area_km2, shares), mean]
    return [
        {"statistic": label} | {name: _finite_or_nan(cells[k]) for name, cells in columns.items()}
        for k, label in enumerate([*_STATISTICS, "mean"])
    ]


def _finite_or_nan(value: float) -> float:
    return float(value) if math.isfinite(value) else math.nan


def band_rows(result: CoverageResult) -> Table:
    """Return the medians of each band of latitude, from north to south."""
    south_deg = np.minimum(result.mesh.latitude_deg // _BAND_DEG * _BAND_DEG, 90 - _BAND_DEG)
    rows = []
    for edge_deg in np.unique(south_deg)[::-1]:
        own = south_deg == edge_deg
        row: dict[str, float] = {"from_latitude_deg": int(edge_deg), "places": int(own.sum())}
        for name in ("passes", *GAPS):
            values = getattr(result.revisits, name)[own]
            row[name] = _finite_or_nan(quantiles(values, result.mesh.area_km2[own], [0.5])[0])
        rows.append(row)
    return rows


def cautions(result: CoverageResult) -> list[str]:
    """Return remarks on places with too few passes for their gaps to be reliable."""
    passes, area_km2 = result.revisits.passes, result.mesh.area_km2
    no_gap = np.isnan(result.revisits.mean_gap_hours)
    whole = "area" if result.case.locations.has_area else "places"
    found = []
    for which, text in (
        (passes == 0, "has no pass"),
        (no_gap & (passes > 0), "has one pass, and so no gap"),
    ):
        if which.any():
            part = f"{words.share(area_km2[which].sum() / area_km2.sum())} of the {whole}"
            found.append(f"{part if len(passes) > 1 else 'The place'} {text}.")
    if found and len(passes) > 1:
        found.append("That counts as worse than any gap, except in a mean, which leaves it out.")
    if (always := result.revisits.in_view_fraction == 1).any() and len(passes) > 1:
        found.append(f"{words.share(area_km2[always].sum() / area_km2.sum())} is always in view.")
    if any(one.span_s[1] < result.case.window_s[1] for one in result.case.satellites):
        found.append("Some satellites end early, and the wait after a place's last pass is no gap.")
    seen = (passes > 0) & (result.revisits.in_view_fraction < 0.5)
    if seen.any() and quantiles(passes[seen], area_km2[seen], [0.5])[0] < _FEW_PASSES:
        found.append(f"With so few passes the gaps come out too short; raise {argument('days')}.")
    return found


def describe_case(case: CoverageCase) -> Facts:
    """Describe the satellites, places, time and limits, each with a label."""
    sensors, view = case.satellites, describe_view(case.limits)
    if swaths_km := sorted({one.swath_km for one in sensors} - {math.inf}):
        view += f", within a swath of {words.listing(f'{km:g}' for km in swaths_km)} km"
    whole_passes = sum(one.counts_whole_pass for one in sensors)
    gaps = "From the peak of one pass to that of the next"
    if whole_passes == len(sensors):
        gaps = "From the end of one pass to the start of the next"
    elif whole_passes:
        gaps += f", but the whole of a pass counts for the {whole_passes} in high orbits"
    if case.merge_within_s:
        gaps += f". Passes within {case.merge_within_s:g} s count as one"
    mesh = f", every {case.spacing_deg:g}°" * case.locations.has_area
    start = utc_text(case.window_s[0])[:16].replace("T", " ")
    return [
        ("Satellites", f"{len(sensors):,}: {words.listing((one.name for one in sensors), 4)}."),
        ("Places", re.sub("^the ", "The ", f"{case.locations.label}{mesh}.")),
        ("Time", f"{words.count(case.days, 'day')} from {start} UTC."),
        ("View", " ".join([f"Passes {view}.", *both_sides_remarks(case.limits)])),
        ("Gaps", f"{gaps}."),
    ]


def headline_and_figures(result: CoverageResult) -> Answer:
    """Return the headline and the main figures of the web page."""
    case, rows = result.case, {row["statistic"]: row for row in summary_rows(result)}
    label, hours = case.locations.label, rows["median"]["mean_gap_hours"]
    part = f"Half of {label}" if len(result.mesh.area_km2) > 1 else label
    if math.isnan(hours):
        headline = f"{part} is seen less than twice in {words.count(case.days, 'day')}."
    elif hours == 0:
        headline = f"{part} is always in view."
    else:
        headline = f"{part} is seen at least every {words.number(hours)} hours on average."
    figures = [
        (f"{words.number(rows[statistic][name])} h", meaning)
        for statistic, name, meaning in (
            ("median", "mean_gap_hours", "mean gap, at the median place"),
            ("median", "longest_gap_hours", "longest gap, at the median place"),
            ("worst", "longest_gap_hours", "longest gap anywhere"),
        )
        if not math.isnan(rows[statistic][name])
    ]
    fleet = words.count(len(case.satellites), "satellite")
    explanation = f"The chances that {fleet} would have, without clouds or limits on their duty."
    remarks = [*both_sides_remarks(case.limits), *cautions(result)]
    if case.warnings:
        remarks.append(f"Read the {words.count(len(case.warnings), 'warning')} below the maps.")
    return Answer(headline, " ".join([explanation, *remarks]), figures)

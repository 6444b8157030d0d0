"""Coverage as maps, and as a chart against latitude."""

from typing import Literal

import numpy as np

from recon.analysis.coverage.computation import CoverageResult
from recon.analysis.coverage.summary import quantiles
from recon.arrays import Bools, Floats
from recon.geography.compass import place_text
from recon.geography.mesh import cells_of, rows_of
from recon.orbits.bodies import EARTH
from recon.report import maps, words
from recon.report.charts import MAIN, PALE, SECOND, Axis, Chart, Layer, Style, band

_TITLES = {"mean_gap_hours": "Mean gap", "longest_gap_hours": "Longest gap"}
# A map with more places than this has no tooltips.
_MAX_TIPS = 3000
_NO_PASS, _ONE_PASS = Style(PALE), Style("#e8a598")


def charts_of(result: CoverageResult) -> list[Chart]:
    """Return a map of each gap, and both against latitude."""
    mean, longest = (_gap_map(result, name) for name in _TITLES)
    return [mean, _gaps_by_latitude(result), longest]


def _colour_classes(result: CoverageResult, name: str) -> list[tuple[str, Style, Bools]]:
    """Sort the places into classes of about equal area, between round numbers."""
    hours, passes = getattr(result.revisits, name), result.revisits.passes
    classes, gapped = [("Always in view", hours == 0)], hours > 0
    if gapped.any():
        inner = quantiles(hours[gapped], result.mesh.area_km2[gapped], maps.CLASS_SHARES)
        classes += maps.quantile_classes(hours, inner, " h")
    styled = maps.coloured_classes([(text, own) for text, own in classes if own.any()])
    once = np.isnan(hours) & (passes > 0)
    return [*styled, ("One pass", _ONE_PASS, once), ("No pass", _NO_PASS, passes == 0)]


def _gap_map(result: CoverageResult, name: str) -> Chart:
    case, (latitude_deg, longitude_deg, _) = result.case, result.mesh
    window = _map_window(result)
    cells_deg, x = cells_of(result.mesh, case.spacing_deg), window.onto(longitude_deg)
    single = np.arange(len(x)) < len(case.locations.points_deg)
    tiles, dots = [], []
    for text, style, own in _colour_classes(result, name):
        tiles.append(maps.tiles_layer(cells_deg[own & ~single], window, style, text))
        dots.append(Layer("points", x[own & single], latitude_deg[own & single], style, text, 9))
    on_earth = case.body == EARTH
    layers = [*tiles, *([maps.borders_layer(window)] if on_earth else []), *dots]
    if len(x) <= _MAX_TIPS:
        layers.append(Layer("points", x, latitude_deg, opacity=0.0, tips=_tooltips(result)))
    title = f"{_TITLES[name]} between passes"
    return maps.map_chart(name, title, layers, "", window, _page_width(window), on_earth)


def _page_width(window: maps.Window) -> Literal["full", "half"]:
    return "full" if window == maps.WORLD else "half"


def _map_window(result: CoverageResult) -> maps.Window:
    case = result.case
    margin_deg = case.spacing_deg + 1 if case.locations.has_area else 10.0
    return maps.window_around(result.mesh.latitude_deg, result.mesh.longitude_deg, margin_deg)


def _tooltips(result: CoverageResult) -> list[str]:
    return [
        "\n".join(
            [
                place_text(row["latitude_deg"], row["longitude_deg"]),
                words.count(row["passes"], "pass", "passes"),
                *(
                    f"{title}: {words.number(row[name])} h"
                    for name, title in _TITLES.items()
                    if words.is_number(row[name])
                ),
            ]
        )
        for row in result.rows()
    ]


def _gaps_by_latitude(result: CoverageResult) -> Chart:
    mesh, rows = result.mesh, rows_of(result.mesh, result.case.spacing_deg)
    order = np.argsort(rows, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(rows[order])) + 1)
    latitude_deg = np.array([mesh.latitude_deg[own].mean() for own in groups])
    joined = result.case.locations.has_area and len(groups) > 1
    # No line may cross latitudes without places.
    parts = np.split(np.arange(len(groups)), np.flatnonzero(np.diff(np.unique(rows)) > 1) + 1)
    back, front = [], []
    for (name, title), style in zip(_TITLES.items(), (MAIN, SECOND), strict=True):
        hours: Floats = getattr(result.revisits, name)
        spread = np.array(
            [quantiles(hours[own], mesh.area_km2[own], [0.1, 0.5, 0.9]) for own in groups]
        )
        low, median, high = np.where(np.isfinite(spread), spread, np.nan).T
        for part in parts:
            kind: Literal["line", "points"] = "line" if joined and len(part) > 1 else "points"
            back.append(band(latitude_deg[part], low[part], high[part], style))
            front.append(Layer(kind, latitude_deg[part], median[part], style, title))
    return Chart(
        "latitude",
        "Revisit against latitude",
        Axis("Latitude (° north)", (latitude_deg.min() - 1, latitude_deg.max() + 1)),
        Axis("Gap (h)", from_zero=True),
        back * result.case.locations.has_area + front,
        "The median along each parallel, in a band that holds four fifths of it. "
        "It is left out where most of a parallel has no gap.",
        _page_width(_map_window(result)),
    )

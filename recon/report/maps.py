"""Maps in longitude and latitude, drawn from the outlines that Recon ships."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
import shapely
from shapely.affinity import translate

from recon.arrays import Bools, Floats
from recon.files.regions import Region
from recon.geography.countries import all_country_outlines
from recon.geography.mesh import join_meshes
from recon.geography.outlines import Outline, polygons_of
from recon.orbits.bodies import EARTH, Body
from recon.orbits.shells import Shell, period_s
from recon.report.charts import INK, LAND, MAIN, Axis, Chart, Layer, Style
from recon.visibility.packed_satellites import ground_points_deg

# The quantiles that divide a map's places into classes of about equal area.
CLASS_SHARES = np.linspace(0, 1, 8)[1:-1].tolist()
_STEPS_PER_ORBIT = 48
_MAX_STEPS = 4000
# Outlines are simplified to the detail that a map this many pixels wide can show.
_PIXELS_ACROSS = 600


class Window(NamedTuple):
    """The part of the globe on a map. It may reach past the date line."""

    west_deg: float
    south_deg: float
    east_deg: float
    north_deg: float

    def onto(self, longitude_deg: Floats) -> Floats:
        """Return longitudes shifted to within 180° of the window's centre."""
        middle_deg = (self.west_deg + self.east_deg) / 2
        return (longitude_deg - middle_deg + 180) % 360 - 180 + middle_deg


WORLD = Window(-180, -90, 180, 90)


def window_around(latitude_deg: Floats, longitude_deg: Floats, margin_deg: float) -> Window:
    """Return a window in landscape format that holds some places."""
    around = np.sort(longitude_deg % 360)
    gaps = np.diff(around, append=around[0] + 360)
    extent_deg = 360 - gaps.max()
    middle_deg = (around[gaps.argmax()] - extent_deg / 2 + 180) % 360 - 180
    south_deg, north_deg = latitude_deg.min() - margin_deg, latitude_deg.max() + margin_deg
    longitude_scale = _longitude_scale((south_deg + north_deg) / 2)
    width_deg = max(extent_deg + 2 * margin_deg, 1.5 * (north_deg - south_deg) / longitude_scale)
    if width_deg > 240:
        return WORLD
    height_deg = width_deg * longitude_scale / 1.5
    south_deg = np.clip((south_deg + north_deg - height_deg) / 2, -90, 90 - height_deg)
    west_deg = middle_deg - width_deg / 2
    return Window(west_deg, south_deg, west_deg + width_deg, south_deg + height_deg)


def _longitude_scale(latitude_deg: float) -> float:
    """Return the length of a degree of longitude over one of latitude, but at least 0.3."""
    return max(math.cos(math.radians(latitude_deg)), 0.3)


def map_chart(
    key: str,
    title: str,
    layers: Sequence[Layer],
    caption: str = "",
    window: Window = WORLD,
    width: Literal["full", "half"] = "half",
    on_earth: bool = True,
) -> Chart:
    """Return a map of some layers, which on the Earth are drawn over the land."""
    west_deg, south_deg, east_deg, north_deg = window
    longitude_scale = _longitude_scale((south_deg + north_deg) / 2)
    return Chart(
        key,
        title,
        Axis("Longitude (° east)", (west_deg, east_deg)),
        Axis("Latitude (° north)", (south_deg, north_deg)),
        [_land_layer(window), *layers] if on_earth else layers,
        caption,
        width,
        aspect=(north_deg - south_deg) / (east_deg - west_deg) / longitude_scale,
    )


@functools.cache
def _country_polygons() -> list[Outline]:
    return polygons_of(all_country_outlines())


def _clipped(outlines: list[Outline], bounds: tuple[float, float, float, float]) -> Any:
    try:
        return shapely.clip_by_rect(outlines, *bounds)
    except shapely.errors.GEOSException:
        # That quick way fails where the frame all but touches a corner.
        return shapely.intersection(shapely.make_valid(outlines), shapely.box(*bounds))


@functools.lru_cache(256)
def _land_layer(window: Window) -> Layer:
    pixel_deg = (window.east_deg - window.west_deg) / _PIXELS_ACROSS
    rings = [np.zeros((0, 2))]
    for shift_deg in (-360, 0, 360):
        west_deg, east_deg = window.west_deg - shift_deg, window.east_deg - shift_deg
        seen = _clipped(_country_polygons(), (west_deg, window[1], east_deg, window[3]))
        for part in polygons_of(seen[shapely.area(seen) > pixel_deg**2]):
            outline = translate(part.simplify(pixel_deg / 2), shift_deg).exterior
            rings += [shapely.get_coordinates(outline), np.full((1, 2), np.nan)]
    longitude_deg, latitude_deg = np.vstack(rings).T
    return Layer("area", longitude_deg, latitude_deg, Style(LAND))


def borders_layer(window: Window) -> Layer:
    """Return the outlines of the land, to go over a layer that hides it."""
    land = _land_layer(window)
    return Layer("line", land.x, land.y, Style(INK), size=0.5, opacity=0.7)


def tiles_layer(cells_deg: Floats, window: Window, style: Style, name: str) -> Layer:
    """Return a layer of cells, given as rows of west, south, east, north. Neighbours are joined."""
    west, south, east, north = cells_deg[np.lexsort(cells_deg.T[:2])].T
    shift_deg = (window.onto((west + east) / 2) - (west + east) / 2).round()
    west, east = west + shift_deg, east + shift_deg
    apart = np.flatnonzero((south[1:] != south[:-1]) | (abs(west[1:] - east[:-1]) > 1e-6))
    first, last = np.r_[0, apart + 1][: len(west)], np.r_[apart, -1][: len(west)]
    west, east, south, north = west[first], east[last], south[first], north[first]
    gap = np.full(len(west), np.nan)
    x = np.column_stack([west, east, east, west, west, gap])
    y = np.column_stack([south, south, north, north, south, gap])
    return Layer("area", x.ravel(), y.ravel(), style, name, tiled=True)


def outline_layers(outlines: Any, window: Window, style: Style, name: str) -> list[Layer]:
    """Return the insides and the edges of some outlines, which may overlap."""
    rings = [np.zeros((0, 2))]
    for polygon in polygons_of(outlines) if len(outlines) else ():
        rings += [shapely.get_coordinates(polygon.exterior), np.full((1, 2), np.nan)]
    longitude_deg, latitude_deg = np.vstack(rings).T
    edges = window.onto(longitude_deg), latitude_deg
    return [Layer("area", *edges, style, name, opacity=0.3), Layer("line", *edges, style, size=0.7)]


def quantile_classes(
    values: Floats, quantiles: Iterable[float], unit: str = ""
) -> list[tuple[str, Bools]]:
    """Bin the values above zero between rounded quantiles. Return each bin's label and members."""
    edges = sorted({0.0, *(float(f"{edge:.2g}") for edge in quantiles), np.inf})
    return [
        (f"Over {low:g}{unit}" if high == np.inf else f"{low:g} to {high:g}{unit}", own)
        for low, high in itertools.pairwise(edges)
        if (own := (values > low) & (values <= high)).any()
    ]


def coloured_classes(classes: Sequence[tuple[str, Bools]]) -> list[tuple[str, Style, Bools]]:
    """Give each class of `quantile_classes` a colour, the brightest to the first."""
    colours = matplotlib.colormaps["viridis"](np.linspace(1, 0.1, len(classes)))
    return [
        (text, Style(matplotlib.colors.to_hex(colour)), own)
        for (text, own), colour in zip(classes, colours, strict=True)
    ]


def on_map(
    longitude_deg: Floats, latitude_deg: Floats, window: Window = WORLD
) -> tuple[Floats, Floats]:
    """Return a path's map coordinates, with a break wherever it wraps around the map's edge."""
    x = window.onto(longitude_deg)
    jumps = np.flatnonzero(np.abs(np.diff(x)) > 180)
    turn_deg, gap = 360 * np.sign(x[jumps] - x[jumps + 1]), np.full(len(jumps), np.nan)
    # The step across the edge is drawn on both sides.
    across_x = np.column_stack([x[jumps + 1] + turn_deg, gap, x[jumps] - turn_deg])
    across_y = np.column_stack([latitude_deg[jumps + 1], gap, latitude_deg[jumps]])
    places = np.repeat(jumps + 1, 3)
    return np.insert(x, places, across_x.ravel()), np.insert(latitude_deg, places, across_y.ravel())


def track_layer(
    shell: Shell,
    start_s: float,
    end_s: float,
    style: Style = MAIN,
    name: str = "Ground track",
    body: Body = EARTH,
) -> Layer:
    """Return the ground track of a shell's first satellite on the world map, or its beginning."""
    turn_s = math.tau / max(abs(body.rotation_rad_s), 1e-12)
    # A high orbit's few loops are seen whole, so they need finer steps.
    step_s = min(period_s(shell, body) / _STEPS_PER_ORBIT, turn_s / 360)
    end_s = min(end_s, start_s + _MAX_STEPS * step_s)
    times_s = np.linspace(start_s, end_s, math.ceil((end_s - start_s) / step_s) + 1)
    first = shell._replace(raan_rad=shell.raan_rad[:1], anomaly_rad=shell.anomaly_rad[:1])
    longitude_deg, latitude_deg = ground_points_deg([first], times_s, body)
    # Many orbits in bold lines would hide the map.
    width = 1.2 if end_s - start_s < 10 * period_s(shell, body) else 0.6
    return Layer("line", *on_map(longitude_deg[:, 0], latitude_deg[:, 0]), style, name, width)


def satellites_layer(
    shells: Sequence[Shell],
    style: Style = MAIN,
    name: str = "Satellites at time zero",
    body: Body = EARTH,
) -> Layer:
    """Return the points below all satellites at time zero."""
    [longitude_deg], [latitude_deg] = ground_points_deg(shells, np.zeros(1), body)
    return Layer("points", longitude_deg, latitude_deg, style, name, size=8)


def slots_chart(shells: Sequence[Shell], styles: Sequence[Style]) -> Chart:
    """Return a chart of the pattern: each satellite's node against its argument of latitude."""
    layers = [
        Layer(
            "points",
            np.degrees(shell.raan_rad).round(6) % 360,
            np.degrees(shell.anomaly_rad).round(6) % 360,
            style,
            f"{shell.radius_km - EARTH.radius_km:,.0f} km" if len(shells) > 1 else "",
        )
        for shell, style in zip(shells, styles, strict=False)
    ]
    return Chart(
        "orbits",
        "The satellites in their orbits",
        Axis("Right ascension of the node (°)", (-10, 370)),
        Axis("Angle from the node (°)", (-15, 375)),
        layers,
        "At time zero. Satellites that stand above one another share a plane.",
    )


_MAX_SITES_DRAWN = 2500


def region_layer(regions: Sequence[Region], style: Style, name: str, size: float = 3.0) -> Layer:
    """Return the mesh points of some regions, thinned if they are many."""
    mesh = join_meshes([region.mesh for region in regions])
    shown = slice(None, None, math.ceil(len(mesh.area_km2) / _MAX_SITES_DRAWN))
    size = size if len(mesh.area_km2) > 30 else 7.0
    return Layer("points", mesh.longitude_deg[shown], mesh.latitude_deg[shown], style, name, size)

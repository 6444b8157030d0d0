"""From the coordinate system that a file declares to longitude and latitude in WGS 84."""

import contextlib
import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import shapely

from recon.arrays import Floats
from recon.errors import InputError

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

# WGS 84 with or without heights, and NAD83 and ETRS89, which lie within two metres of it.
_LIKE_WGS84 = re.compile(r"([\w:/.#]*\D)?(CRS:?84|4326|4269|4258|4979)", re.IGNORECASE)
# What makes PROJ open a file that a definition names.
_NAMES_A_FILE = re.compile(
    r"PROJ4_GRIDS|PARAMETERFILE|(grids|file|model)\s*=|init\s*=(?!epsg:)", re.I
)
# An edge that is straight in a projection is bent on the globe, so it is followed in steps.
_STEP_M, _MAX_STEPS = 10_000, 4000


def needs_transforming(system: str | None) -> bool:
    """Return whether a file declares another system than longitude and latitude in WGS 84."""
    return bool(system and not _LIKE_WGS84.fullmatch(system))


@contextlib.contextmanager
def transformer_from(path: Path, system: str) -> Iterator[tuple["CRS", "Transformer"]]:
    """Yield a system, and a transformer from its x and y that fetches no grid of shifts."""
    import pyproj

    if _NAMES_A_FILE.search(system):
        raise InputError(f"{path}: its coordinate system needs another file; export it as WGS 84")
    was_online = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        source = pyproj.CRS(system).to_2d()
        yield source, pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"{path}: its coordinate system, {system[:80]}, is unknown or does not lie on the "
            "Earth; export it as WGS 84 (EPSG:4326)"
        ) from error
    finally:
        pyproj.network.set_network_enabled(was_online)


def in_degrees(path: Path, geometries: np.ndarray, system: str | None) -> tuple[np.ndarray, str]:
    """Return geometries in longitude and latitude, and the name of any other system they had."""
    if not (system and needs_transforming(system)):
        return geometries, ""
    with transformer_from(path, system) as (source, transformer):
        if source.equals(4326, ignore_axis_order=True):
            return geometries, ""
        if source.is_projected:
            step = _STEP_M / source.axis_info[0].unit_conversion_factor
            steps = np.fmax(step, np.nan_to_num(shapely.length(geometries)) / _MAX_STEPS)
            is_area = (shapely.area(geometries) > 0) & np.isfinite(shapely.length(geometries))
            geometries = geometries.copy()
            geometries[is_area] = shapely.segmentize(geometries[is_area], steps[is_area])
        convert = functools.partial(_transformed, transformer)
        return shapely.transform(geometries, convert), source.name


def _transformed(transformer: "Transformer", points: Floats) -> Floats:
    points_deg = np.column_stack(transformer.transform(*points.T))
    # Rounding can put a corner on the date line just outside a map of the world.
    for shrinking in (1e-9, 1e-6, 1e-4):
        outside = ~np.isfinite(points_deg).all(axis=1)
        nearer = points[outside] * (1 - shrinking)
        points_deg[outside] = np.column_stack(transformer.transform(*nearer.T))
    return points_deg

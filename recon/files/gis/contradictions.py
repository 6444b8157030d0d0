"""Warn when a file's own columns contradict its geometry."""

from collections.abc import Callable, Sequence

import numpy as np

from recon.arrays import Floats, Ints
from recon.errors import warn
from recon.files.axes import LATITUDE, LONGITUDE, words_of
from recon.files.columns.cells import plain_numbers
from recon.files.columns.table import ColumnTable
from recon.files.position_columns import best_headings
from recon.geography.compass import place_text

# A position in a column may be rounded, or be that of a town nearby.
_MARGIN_DEG = 0.6
_KM2_BY_UNIT = dict.fromkeys(("km", "km²", "sqkm", "areakm", "areasqkm"), 1.0)
_KM2_BY_UNIT |= dict.fromkeys(("ha", "hectares", "areaha"), 0.01)
_KM2_BY_UNIT |= dict.fromkeys(("acres", "gisacres"), 0.00404686)
# Any other word, as in `flooded_ha`, may mean a part of the area.
_SIZE_WORDS = {"area", "sq", "gis", "poly", "shape", "total"}
_MAX_SIZE_RATIO = 1.5


def warn_of_other_places(properties: ColumnTable, bounds_deg: Floats) -> None:
    """Warn of features that lie far from the latitude and longitude in their own columns.

    `bounds_deg` has a row of west, south, east and north for each.
    """
    named = [best_headings(axis, properties.headings) for axis in (LATITUDE, LONGITUDE)]
    if not all(named) or LATITUDE.match_score(named[0][0]) < 2:
        return
    headings = [first for first, *_ in named]
    latitude, longitude = (plain_numbers(properties.cells(heading)) for heading in headings)
    west, south, east, north = (bounds_deg + np.repeat([-_MARGIN_DEG, _MARGIN_DEG], 2)).T
    # A file that gives its hemispheres in columns of their own may have either sign.
    signs = (1, -1) if any(map(LATITUDE.is_hemisphere_pair, properties.headings)) else (1,)
    with np.errstate(invalid="ignore"):
        far = np.all([(sign * longitude - west) % 360 > east - west for sign in signs], axis=0)
        far |= np.all(
            [abs(sign * latitude - (south + north) / 2) > (north - south) / 2 for sign in signs],
            axis=0,
        )
    far &= (abs(latitude) <= 180) & (abs(longitude) <= 360) & ((latitude != 0) | (longitude != 0))
    if far.any():
        k = int(far.argmax())
        middle = (south[k] + north[k]) / 2, (west[k] + east[k]) / 2
        swapped = south[k] <= longitude[k] <= north[k] and west[k] <= latitude[k] <= east[k]
        warn(
            f"{properties.place(k)}: its {' and '.join(headings)} give "
            f"{place_text(latitude[k], longitude[k])}, but its geometry, which is used, lies at "
            f"{place_text(*middle)}. {far.sum():,} of {len(far):,} features differ so."
            + " Are latitude and longitude swapped?"
            * bool(swapped)
        )


def size_columns(headings: Sequence[str]) -> dict[str, float]:
    """Return the headings that state an area, such as `area_km2`, and their units in km²."""
    return {
        heading: _KM2_BY_UNIT[unit]
        for heading in headings
        if len(rest := words_of(heading) - _SIZE_WORDS) == 1
        and (unit := min(rest)) in _KM2_BY_UNIT
        # A bare `km` is a length.
        and (unit != "km" or "2" in heading or words_of(heading) & {"area", "sq"})
    }


def warn_of_other_sizes(
    properties: ColumnTable, rows: Ints, drawn_km2: Callable[[int], float]
) -> None:
    """Warn if the areas of some rows add up to far more or less than their first size column."""
    if not (units_km2 := size_columns(properties.headings)):
        return
    heading = next(iter(units_km2))
    stated_km2 = plain_numbers(properties.cells(heading))[rows] * units_km2[heading]
    known = stated_km2 > 0
    stated, drawn = stated_km2[known].sum(), sum(map(drawn_km2, rows[known].tolist()))
    if max(stated, drawn) > _MAX_SIZE_RATIO * min(stated, drawn):
        warn(
            f"{properties.path}: {heading} adds up to {stated:,.1f} km², but the outlines, "
            f"which are used, have {drawn:,.1f} km²"
        )

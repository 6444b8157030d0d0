"""The places and regions whose coverage is computed."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from recon.argument_names import argument
from recon.errors import InputError
from recon.files.gis.layers import read_geography
from recon.files.regions import is_file_name
from recon.geography.compass import place_text
from recon.geography.countries import all_country_outlines, country_outline
from recon.geography.mesh import Mesh, join_meshes, mesh_of_outline, mesh_of_points, point_counter
from recon.geography.outlines import Outline, box_outline
from recon.report import words


class CoveragePlaces:
    """Areas and single places. It can estimate the size of its mesh without building it."""

    def __init__(self, targets_deg: Sequence[tuple[float, float]], regions: Sequence[str]) -> None:
        """A region is `world`, `land`, a country, a continent or a file."""
        if not (targets_deg or regions):
            raise InputError(
                f"name a place with {argument('target')} LAT,LON, or an area with "
                f"{argument('region')}"
            )
        self.files = [Path(name) for name in regions if is_file_name(name)]
        self.needs_earth = any(
            not is_file_name(name) and name.lower() != "world" for name in regions
        )
        names = [_region_title(name) for name in regions]
        self.label = words.listing([*names, *(place_text(*target) for target in targets_deg)], 4)
        outlines, points_deg = [], np.reshape(targets_deg, (-1, 2))
        # What was understood of each file.
        self.notes: list[str] = []
        for name in regions:
            if not is_file_name(name):
                outlines += _outlines_of_name(name)
                continue
            areas, listed_deg, note = read_geography(Path(name))
            outlines, points_deg = outlines + areas, np.vstack([points_deg, listed_deg[:, ::-1]])
            self.notes.append(note)
        self._outline, self.points_deg = shapely.union_all(outlines), points_deg
        self._count = point_counter(self._outline)
        if not (self.has_area or len(points_deg)):
            raise InputError(f"{argument('region')} {regions[0]} has no area", argument="region")

    @property
    def has_area(self) -> bool:
        """Whether it has any area, and not only single places."""
        return self._outline.area > 0

    def max_places(self, spacing_deg: float) -> int:
        """Return an upper estimate of the number of places in its mesh."""
        return self._count(spacing_deg) + len(self.points_deg)

    def mesh(self, spacing_deg: float) -> Mesh:
        """Return the single places, and then those of the areas from south to north."""
        points = mesh_of_points(self.points_deg[:, 0], self.points_deg[:, 1], spacing_deg)
        # Longitudes that need no wrapping keep all their digits.
        as_given = abs(self.points_deg[:, 1]) <= 180
        points.longitude_deg[as_given] = self.points_deg[as_given, 1]
        return join_meshes([points, mesh_of_outline(self._outline, spacing_deg)])


def _region_title(name: str) -> str:
    return {"world": "the world", "land": "the land"}.get(name.lower()) or Path(name).name


def _outlines_of_name(name: str) -> list[Outline]:
    if name.lower() == "world":
        return [box_outline(-90, 90, -180, 180)]
    if name.lower() == "land":
        return list(all_country_outlines())
    try:
        return [country_outline(name)]
    except InputError as error:
        raise InputError(
            f"{argument('region')}: {error} It also takes world, land or a file.", argument="region"
        ) from None

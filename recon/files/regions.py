"""The table of a job that describes a region."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, model_validator

from recon.arrays import Floats
from recon.files.archives import sha256_of
from recon.files.jobs import Draft
from recon.geography.mesh import MAX_POINTS, Mesh, join_meshes, mesh_of_outline, mesh_of_points
from recon.settings import Section, as_list, key

if TYPE_CHECKING:
    from recon.geography.outlines import Outline


def is_file_name(source: object) -> bool:
    """Tell a file from a country by its look alone, so that a stored job needs no files."""
    return isinstance(source, str) and bool(re.search(r"[/\\]|\.\w{2,}$", source))


class Place(Section):
    """A point on the ground."""

    latitude_deg: float = key(..., -90, 90)
    """North is positive."""
    longitude_deg: float = key(..., -360, 360)
    """East is positive."""


class Box(Section):
    """The area between two parallels and two meridians."""

    south_deg: float = key(..., -90, 90)
    """Lowest latitude."""
    north_deg: float = key(..., -90, 90)
    """Highest latitude."""
    west_deg: float = key(-180.0, -360, 360)
    """Longitude from which the box runs eastward, across the date line if need be."""
    east_deg: float = key(180.0, -360, 360)
    """Longitude at which it ends."""

    @model_validator(mode="after")
    def _check_has_area(self) -> Self:
        if self.south_deg >= self.north_deg:
            raise ValueError("south_deg must be below north_deg")
        if not 0 < abs(self.east_deg - self.west_deg) <= 360:
            raise ValueError("west_deg and east_deg must differ, by 360 at most")
        return self


class Region(Section):
    """A region is all of its countries, boxes, points and file together."""

    name: str | None = None
    """What messages and results call it. Unset, it is named after what it holds."""
    countries: Annotated[list[str], BeforeValidator(as_list)] = Field(default_factory=list)
    """Countries with all their islands, by name or ISO code, and continents."""
    boxes: Annotated[list[Box], BeforeValidator(as_list)] = Field(default_factory=list)
    """Boxes of latitude and longitude."""
    points: Annotated[list[Place], BeforeValidator(as_list)] = Field(default_factory=list)
    """Single places."""
    file: str | None = None
    """A [GIS file](../gis-files.md) of areas or points, or a table of positions."""
    file_sha256: str | None = Field(default=None, pattern="^[0-9a-f]{64}$")
    """Digest that the file must have. Recon fills it in, so a run notices a changed file."""
    within: Box | None = None
    """Keep only what lies in this box, such as a country's mainland."""
    spacing_deg: float = key(1.0, 0.01, 30)
    """Largest side of a mesh cell, as an arc: 1° is 111 km."""

    _mesh: Mesh = PrivateAttr()
    _note: str = PrivateAttr("")

    @property
    def notes(self) -> list[str]:
        """What was understood of the region's file, if it has one."""
        return [self._note] * bool(self._note)

    @property
    def mesh(self) -> Mesh:
        """The region's mesh. It is pickled with the region, so other ranks need not rebuild it."""
        return self._mesh

    @property
    def label(self) -> str:
        """The name, or else a few words on what the region holds."""
        parts = [*self.countries, *([Path(self.file).name] if self.file else [])]
        middle = len(self._mesh.latitude_deg) // 2
        latitude, longitude = self._mesh.latitude_deg[middle], self._mesh.longitude_deg[middle]
        return self.name or " + ".join(parts) or f"the region at {latitude:.1f}°, {longitude:.1f}°"

    def __eq__(self, other: object) -> bool:
        # The keys decide the mesh, and pydantic could not compare its arrays.
        return isinstance(other, Region) and self.model_dump() == other.model_dump()

    @model_validator(mode="before")
    @classmethod
    def _pin_file(cls, table: Any, info: ValidationInfo) -> Any:
        """Make the path absolute and record the file's digest, so that a change is noticed."""
        if not isinstance(table, dict) or not isinstance(table.get("file"), str):
            return table
        path = _located(table["file"], info.context).resolve()
        digest = sha256_of(path).hex()
        if table.get("file_sha256") not in (None, digest):
            raise ValueError(
                f"{path} has changed since this job recorded its file_sha256; "
                "restore the file, or start a new run"
            )
        return table | {"file": str(path), "file_sha256": digest}

    @model_validator(mode="after")
    def _make_mesh(self) -> Self:
        if not (self.countries or self.boxes or self.points or self.file):
            raise ValueError("a region needs countries, boxes, points or a file")
        area, points_deg, self._note = self.geography()
        places = mesh_of_points(points_deg[:, 1], points_deg[:, 0], self.spacing_deg)
        self._mesh = join_meshes([mesh_of_outline(area, self.spacing_deg), places])
        if not len(self._mesh.area_km2):
            raise ValueError("nothing of the region lies in `within`" if self.within else "no area")
        return self

    def geography(self) -> tuple["Outline", Floats, str]:
        """Return the area, the places as longitudes and latitudes, and the note on the file."""
        import shapely

        from recon.files.gis.layers import read_geography
        from recon.geography.countries import country_outline
        from recon.geography.outlines import box_outline

        outlines, note = [country_outline(name) for name in self.countries], ""
        outlines += [box_outline(**box.model_dump()) for box in self.boxes]
        points = np.reshape([(p.longitude_deg, p.latitude_deg) for p in self.points], (-1, 2))
        if self.file:
            areas, listed, note = read_geography(Path(self.file))
            outlines, points = outlines + areas, np.vstack([points, listed])
        if len(points) > MAX_POINTS:
            raise ValueError(f"{len(points)} points are above the limit of {MAX_POINTS}")
        area = shapely.union_all(outlines)
        if not self.within:
            return area, points, note
        window = box_outline(**self.within.model_dump())
        kept = shapely.intersects_xy(window, (points[:, 0] + 180) % 360 - 180, points[:, 1])
        return shapely.intersection(area, window), points[kept], note


def _located(file: str, draft: Draft | None) -> Path:
    """Return a region's path, relative to the folder of the job file that gave it."""
    if draft is not None:
        # A validator is not told its key, so look for the one that holds this very string.
        for name, text in draft.texts():
            if text is file:
                return draft.locate(name, file)
    return Path(file).expanduser()

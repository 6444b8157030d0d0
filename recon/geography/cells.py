"""An area as cells that are packed into bits, so that a kernel can count what an image covers.

A *cell* is a sample point that stands for an equal share of a square *block*. The 64 cells of a
block are the bits of one word. Blocks tile a plane that touches the Earth at the centre of a
*part*, and an area that is too large for one plane has several parts.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recon.arrays import Floats, Records
from recon.geography.mesh import cells_of, mesh_of_outline
from recon.geography.sites import degrees_of, directions
from recon.jit import inline_kernel, trailing_zeros
from recon.orbits.bodies import EARTH

if TYPE_CHECKING:
    from recon.geography.outlines import Outline

BLOCK = np.dtype(
    [
        # Its centre in the plane.
        ("east_km", float),
        ("north_km", float),
        # A bit for each of its cells that lies in the area, and the area for which each stands.
        ("cells", np.uint64),
        ("cell_km2", float),
    ]
)
CELLS_ACROSS = 8
ALL_CELLS = np.uint64(2**64 - 1)
_MAX_PART_RADIUS_KM = 1000.0
# A box of this size is within that radius.
_BOX_DEG = 12.0
# Edges are straight in longitude and latitude, so they are divided before they are projected.
_EDGE_DEG = 0.2


def _cell_offsets() -> tuple[Floats, Floats]:
    """Return each cell's place in a block of side 1, the most central first.

    They form a slanted lattice. Its rows run neither north nor east, as many tracks and borders do.
    """
    numbers = np.arange(64)
    east, north = (numbers + 0.5) / 64 - 0.5, (19 * numbers % 64 + 0.5) / 64 - 0.5
    order = np.argsort(np.hypot(east, north), kind="stable")
    return east[order], north[order]


CELL_EAST, CELL_NORTH = _cell_offsets()
# A coarser lattice: every fourth cell from west to east.
QUARTER_OF_CELLS = np.uint64(sum(1 << k for k in np.argsort(CELL_EAST)[::4].tolist()))


class AreaPart(NamedTuple):
    """Blocks in the plane that touches the Earth at a place."""

    latitude_deg: float
    longitude_deg: float
    # Zero if each block is a single place.
    block_km: float
    blocks: Records

    @property
    def radius_km(self) -> float:
        """A bound on the distance of its cells from its centre."""
        furthest_km = np.hypot(self.blocks["east_km"], self.blocks["north_km"]).max()
        return float(furthest_km + self.block_km / math.sqrt(2))

    def centres_deg(self) -> tuple[Floats, Floats]:
        """Return the latitudes and longitudes of its blocks."""
        in_plane_km = np.column_stack([self.blocks["east_km"], self.blocks["north_km"]])
        return from_plane(self.latitude_deg, self.longitude_deg, in_plane_km)


def square_part(side_km: float, cell_km: float) -> AreaPart:
    """Return a square with cells of at most some size, around latitude and longitude zero."""
    count = max(math.ceil(side_km / (CELLS_ACROSS * cell_km) - 1e-9), 1)
    block_km = side_km / count
    steps_km = (np.arange(count) - (count - 1) / 2) * block_km
    centres_km = np.stack(np.meshgrid(steps_km, steps_km), axis=-1).reshape(-1, 2)
    return AreaPart(0.0, 0.0, block_km, _blocks(centres_km, ALL_CELLS, block_km))


def square_corners_deg(latitude_deg: float, longitude_deg: float, side_km: float) -> Floats:
    """Return points around the square of `square_part`, as rows of longitude and latitude."""
    along, edge = np.linspace(-0.5, 0.5, 8, endpoint=False), np.full(8, 0.5)
    ring = np.column_stack([np.r_[along, edge, -along, -edge], np.r_[-edge, along, edge, -along]])
    return np.column_stack(from_plane(latitude_deg, longitude_deg, side_km * ring)[::-1])


def place_parts(points_deg: Floats, each_km2: float) -> list[AreaPart]:
    """Return places, given as rows of longitude and latitude, with a block of one cell for each."""
    vectors, parts = directions(points_deg[:, 1], points_deg[:, 0]), []
    groups = [vectors] * bool(len(vectors))
    while groups:
        own = groups.pop()
        if (centre_deg := _centre_deg(own)) is None:
            # Halve the group along its longest extent.
            ordered = own[np.argsort(own[:, np.ptp(own, axis=0).argmax()], kind="stable")]
            groups += np.array_split(ordered, 2)
            continue
        blocks = _blocks(_to_plane(*centre_deg, own), np.uint64(1), 0.0)
        blocks["cell_km2"] = each_km2
        parts.append(AreaPart(*centre_deg, 0.0, blocks))
    return parts


def outline_parts(outline: "Outline", cell_km: float) -> list[AreaPart]:
    """Return the cells of some size that lie within an outline."""
    import shapely

    from recon.geography.outlines import polygons_of

    pieces = [outline]
    if _centre_deg(_corner_vectors(shapely.segmentize(outline, _EDGE_DEG))) is None:
        boxes_deg = cells_of(mesh_of_outline(outline, _BOX_DEG), _BOX_DEG)
        pieces = list(shapely.intersection(outline, shapely.box(*boxes_deg.T)))
    areas = (shapely.multipolygons(polygons_of(piece)) for piece in pieces)
    parts = [_part_of(shapely.segmentize(area, _EDGE_DEG), cell_km) for area in areas]
    return [part for part in parts if len(part.blocks)]


def _part_of(outline: "Outline", cell_km: float) -> AreaPart:
    import shapely

    centre_deg = _centre_deg(_corner_vectors(outline), math.inf)
    assert centre_deg
    flat = shapely.make_valid(
        shapely.transform(
            outline, lambda deg: _to_plane(*centre_deg, directions(deg[:, 1], deg[:, 0]))
        )
    )
    shapely.prepare(flat)
    # Quarter only the squares that touch the outline, which may be scattered or thin.
    block_km, centres_km = CELLS_ACROSS * cell_km, np.zeros((1, 2))
    halvings = max(math.ceil(math.log2(2 * np.abs(flat.bounds).max() / block_km)), 0)
    for level in range(halvings - 1, -1, -1):
        half_km = block_km * 2.0**level / 2
        quarters_km = half_km * np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)])
        centres_km = (centres_km[:, None] + quarters_km).reshape(-1, 2)
        boxes = shapely.box(*(centres_km - half_km).T, *(centres_km + half_km).T)
        centres_km = centres_km[shapely.intersects(flat, boxes)]
    east_km, north_km = centres_km.T[:, :, None]
    inside = shapely.contains_xy(
        flat, east_km + block_km * CELL_EAST, north_km + block_km * CELL_NORTH
    )
    cells = np.packbits(inside, axis=1, bitorder="little").view("<u8")[:, 0]
    return AreaPart(*centre_deg, block_km, _blocks(centres_km, cells, block_km)[cells != 0])


def _blocks(centres_km: Floats, cells: np.ndarray | np.uint64, block_km: float) -> Records:
    blocks = np.empty(len(centres_km), BLOCK)
    (blocks["east_km"], blocks["north_km"]), blocks["cells"] = centres_km.T, cells
    # Away from its centre, the plane is larger than the ground below it.
    stretch = (1 + np.square(centres_km / EARTH.radius_km).sum(axis=1)) ** 1.5
    blocks["cell_km2"] = (block_km / CELLS_ACROSS) ** 2 / stretch
    return blocks


def _corner_vectors(outline: "Outline") -> Floats:
    import shapely

    longitude_deg, latitude_deg = shapely.get_coordinates(outline).T
    return directions(latitude_deg, longitude_deg)


def _centre_deg(
    vectors: Floats, max_radius_km: float = _MAX_PART_RADIUS_KM
) -> tuple[float, float] | None:
    """Return the latitude and longitude amid some unit vectors; None if they are too far apart."""
    middle = (vectors.min(axis=0) + vectors.max(axis=0)) / 2
    if np.linalg.norm(vectors - middle, axis=1).max() * EARTH.radius_km > max_radius_km:
        return None
    [latitude_deg], [longitude_deg] = degrees_of(middle[None])
    return float(latitude_deg), float(longitude_deg)


def _axes(latitude_deg: float, longitude_deg: float) -> Floats:
    """Return the unit vectors east, north and up at a place."""
    return directions(
        [0.0, latitude_deg + 90, latitude_deg], [longitude_deg + 90, longitude_deg, longitude_deg]
    )


def _to_plane(latitude_deg: float, longitude_deg: float, vectors: Floats) -> Floats:
    """Project from the Earth's centre onto the plane at a place: the gnomonic projection."""
    local = vectors @ _axes(latitude_deg, longitude_deg).T
    return EARTH.radius_km * local[:, :2] / local[:, 2:]


def from_plane(
    latitude_deg: float, longitude_deg: float, in_plane_km: Floats
) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of points in the plane at a place."""
    local = np.column_stack([in_plane_km / EARTH.radius_km, np.ones(len(in_plane_km))])
    return degrees_of(local @ _axes(latitude_deg, longitude_deg))


@inline_kernel
def first_cell(cells: np.uint64) -> tuple[int, np.uint64]:
    """Return the number of the lowest bit, and the other bits."""
    return np.int64(trailing_zeros(cells)), cells & (cells - np.uint64(1))  # type: ignore


@inline_kernel
def cell_count(cells: np.uint64) -> int:
    """Return how many bits are set. The compiler makes one instruction of this loop."""
    count = 0
    while cells:
        cells &= cells - np.uint64(1)
        count += 1
    return count

"""A world grid at 1 km as event locations: python -m benchmarks.world_grid

The grids are invented, with every cell above zero. Each is read by a `recon decks` of its own.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio

# The coordinate system, the columns and rows, the upper left corner and the size of a cell.
GRIDS = {
    "Longitude and latitude": ("EPSG:4326", 43_200, 21_600, -180, 90, 1 / 120),
    "Mollweide": ("ESRI:54009", 36_082, 18_000, -18_041_000, 9_000_000, 1000),
}
TILE = 512


def write(path: Path, system: str, columns: int, rows: int, west: float, north: float, size: float):
    """Write a GeoTIFF in compressed tiles, a row of them at a time."""
    place = rasterio.Affine(size, 0, west, 0, -size, north)
    storage = {"compress": "deflate", "tiled": True, "blockxsize": TILE, "blockysize": TILE}
    with rasterio.open(
        path, "w", "GTiff", columns, rows, 1, system, place, "float32", -1, zlevel=1, **storage
    ) as file:
        for top in range(0, rows, TILE):
            values = np.full((min(TILE, rows - top), columns), 1 + top / rows, "float32")
            file.write(values, 1, window=((top, top + len(values)), (0, columns)))


def main() -> None:
    """Print the time and the peak memory of each reading."""
    for label, grid in GRIDS.items():
        with tempfile.TemporaryDirectory() as folder:
            (job := Path(folder, "job.toml")).write_text('events.locations = "world.tif"')
            # A child inherits its parent's peak memory, so the writing has a process of its own.
            subprocess.run([sys.executable, "-m", __spec__.name, label, folder], check=True)
            start_s, command = time.perf_counter(), [sys.executable, "-m", "recon", "decks", job]
            _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
            assert status == 0
        peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        cells = f"{grid[1]:,} by {grid[2]:,} cells"
        print(f"{label}, {cells}: {time.perf_counter() - start_s:.0f} s, {peak_mb:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:]:
        write(Path(sys.argv[2], "world.tif"), *GRIDS[sys.argv[1]])
    else:
        main()

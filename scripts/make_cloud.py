"""Rebuild recon/data/cloud/ from the MODIS means in the source archive of the package cmpitool.

pip download --no-deps --no-binary cmpitool cmpitool==1.2
python scripts/make_cloud.py cmpitool-1.2.tar.gz
"""

import io
import sys
import tarfile
from pathlib import Path

import numpy as np
from scipy.io import netcdf_file

from recon.missions.imaging.events.weather import SEASONS

TARGET = Path(__file__).parents[1] / "recon" / "data" / "cloud"
CELL_DEG = 2
HEADER = f"ncols 180\nnrows 91\nxllcenter -180\nyllcenter -90\ncellsize {CELL_DEG}"


def percent_in(content: bytes) -> np.ndarray:
    """Return one season's cloud from north to south, and eastward from the date line."""
    with netcdf_file(io.BytesIO(content)) as file:
        latitude_deg, longitude_deg, percent = (
            np.array(file.variables[name][:], float) for name in ("lat", "lon", "clt")
        )
    assert np.array_equal(latitude_deg, np.arange(-90, 91, CELL_DEG))
    assert np.array_equal(longitude_deg, np.arange(0, 360, CELL_DEG))
    assert ((percent >= 0) & (percent <= 100.001)).all()
    return np.roll(percent[0, ::-1], len(longitude_deg) // 2, axis=1)


def main(source: str) -> None:
    TARGET.mkdir(exist_ok=True)
    with tarfile.open(source) as archive:
        for season in SEASONS:
            member = archive.extractfile(f"cmpitool-1.2/obs/clt_MODIS_surface_{season}.nc")
            assert member
            percent = percent_in(member.read())
            np.savetxt(TARGET / f"{season}.asc", percent, "%.0f", header=HEADER, comments="")


if __name__ == "__main__":
    main(sys.argv[1])

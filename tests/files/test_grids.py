import math

import numpy as np
import pytest

from recon.errors import InputError
from recon.files.gis.grid_files import read_grid

HEADER = "ncols 3\nnrows 2\nxllcorner 170\nyllcorner -10\ncellsize 10\n"
GRID = HEADER + "NODATA_value -1\n1 2 3\n4 -1 6.5\n"


def grid_of(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "people.asc"
    path.write_bytes(text.encode(encoding))
    return read_grid(path)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (GRID, "utf-8"),
        (GRID.replace("\n", " \r\n\r\n").replace(" ", "\t").upper(), "utf-16"),
        (HEADER + "1 2\n3 4 -9999\n65e-1", "utf-8-sig"),
        (GRID.replace("corner 170", "center 175").replace("corner -10", "center -5"), "utf-8"),
        (GRID.replace("cellsize 10", "dx 10\ndy 10"), "utf-8"),
        (HEADER + "NODATA_value nan\n1 2 3 4 nan 6.5", "utf-8"),
        (HEADER + "NODATA_value -3.4028234663852886e+38\n1 2 3 4 -3.40282e+38 6.5", "utf-8"),
    ],
)
def test_ways_to_write_one_grid(tmp_path, text, encoding):
    grid = grid_of(tmp_path, text, encoding)
    np.testing.assert_array_equal(grid.values, [[1, 2, 3], [4, math.nan, 6.5]])
    assert (grid.west_deg, grid.north_deg, grid.width_deg, grid.height_deg) == (170, 10, 10, 10)


def test_a_map_may_cross_the_date_line(tmp_path):
    places = np.array([5, 5, -5, 15, 5]), np.array([175, -175, 195, 175, 165])
    assert grid_of(tmp_path, GRID).holds(*places).tolist() == [True, True, True, False, False]


def test_cells_are_added_up_or_split(tmp_path):
    grid = grid_of(tmp_path, GRID)
    assert np.transpose(grid.pieces(25.0)).tolist() == [[0, 180, 7], [0, 195, 9.5]]
    quarters = np.transpose(grid.pieces(5.0))
    assert quarters[[0, -1]].tolist() == [[7.5, 172.5, 0.25], [-7.5, 197.5, 1.625]]
    assert (len(quarters), quarters[:, 2].sum()) == (20, 16.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not an Esri ASCII grid, as its header has no ncols"),
        (HEADER, "0 values, but 2 rows of 3 columns"),
        (GRID + "7", "7 values, but 2 rows of 3 columns"),
        (GRID.replace("6.5", "6,5"), "line 8: '6,5' is not a number; write decimals with a point"),
        (GRID.replace("6.5", "-99"), "row 2, column 3 holds -99.*NODATA_value"),
        (GRID.replace("6.5", "inf"), "row 2, column 3 holds inf"),
        (GRID.replace("cellsize", "cell_size"), "line 5: .* the nearest is cellsize"),
        (GRID.replace("cellsize 10", "cellsize 0"), "must be above zero"),
        (GRID.replace("170", "378922"), "is it projected"),
        (GRID.replace("ncols 3", "ncols 2.5"), "whole number"),
        ("nrows 2\n" + GRID, "line 3: nrows comes twice"),
        ("xllcenter 0\n" + GRID, "both xllcorner and xllcenter"),
    ],
)
def test_a_bad_grid_is_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=f"people.asc.*{message}"):
        grid_of(tmp_path, text)


@pytest.mark.parametrize(
    ("declared", "written"), [("1e+20", "1.00000002004e+20"), ("-9999.9", "-9999.900390625")]
)
def test_missing_data_that_was_rounded_to_32_bits(tmp_path, declared, written):
    header = f"ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value {declared}\n"
    (tmp_path / "map.asc").write_text(f"{header}{written} 5\n")
    assert read_grid(tmp_path / "map.asc").cells()[1].tolist() == [5]
    (tmp_path / "map.asc").write_text(f"{header}3.4028234663852886e+38 5\n")
    with pytest.raises(InputError, match="declare it as the NODATA_value"):
        read_grid(tmp_path / "map.asc")

"""The binary formats that Recon tells by their first bytes."""

from recon.files.archives import GZIP, ZIP

_SIGNATURES: dict[str, bytes | tuple[bytes, ...]] = {
    "shapefile": b"\0\0\x27\x0a",
    "GeoPackage": b"SQLite format 3\0",
    "Parquet": b"PAR1\x15",
    "GeoTIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    "NetCDF": (b"CDF\x01", b"CDF\x02"),
    "NetCDF-5": b"CDF\x05",
    "FlatGeobuf": b"fgb\x03",
    "Arrow": b"ARROW1",
    "HDF5": b"\x89HDF",
    "zip": ZIP,
    "gzip": GZIP,
    "other archive": (
        *(b"BZh%d1AY" % level for level in range(1, 10)),
        *(b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"),
    ),
    "old Excel": b"\xd0\xcf\x11\xe0",
}
_TAR_MARK = slice(257, 262)


def binary_format(head: bytes) -> str | None:
    """Return the name of the format that a file's first bytes show; None if it may be text."""
    if head[_TAR_MARK] == b"ustar" and b"\0" in head:
        return "tar"
    return next((name for name, start in _SIGNATURES.items() if head.startswith(start)), None)

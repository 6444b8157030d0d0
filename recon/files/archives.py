"""A file's bytes, unpacked if it is a gzip or zip archive.

A path may lead into a zip archive, as `download.zip/fires.csv` does.
"""

import collections
import contextlib
import functools
import gzip
import hashlib
import io
import lzma
import re
import time
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from recon.errors import InputError
from recon.names import hint_for

MAX_FILE_BYTES = 200_000_000
MAX_CATALOGUE_BYTES = 2_000_000_000
BLOCK_BYTES = 1_000_000
# Published tables and outlines unpack to 3 to 15 times their size. Far beyond that, a small file
# would cost the time and memory of a huge one.
MAX_UNPACKING_RATIO = 100
# Up to this size, any ratio is allowed.
ANY_RATIO_BYTES = 3_000_000
# A file's digest is cached only once the file has not changed for this long.
_SETTLED_S = 3.0
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
SHAPEFILE_PARTS = ".shp", ".shx", ".dbf", ".prj", ".cpg"
_MAX_LISTED = 30

# Files that publishers and archivers pack beside the data, which are ignored.
_NON_DATA_FILE = re.compile(
    r"(^|/)(\.|__MACOSX/|(read.?me|licen[cs]e|citation|terms|metadata|codebook)[^/]*$)"
    r"|(/|\.(pdf|docx?|html?|md|png|jpe?g|prj|tfw|ovr|qm[dl]|(aux|tif)\.xml|vat\.\w+))$",
    re.IGNORECASE,
)
# zipfile raises the last two for an unknown method of compression, and for a password.
_ARCHIVE_ERRORS = (
    *(gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError),
    *(NotImplementedError, RuntimeError),
)


def on_disk(path: Path) -> Path:
    """Return the archive that contains a path such as `a.zip/b.csv`, or else the path itself."""
    with contextlib.suppress(OSError, ValueError):
        return next((parent for parent in path.parents if parent.is_file()), path)
    return path


def byte_blocks(
    path: Path, max_bytes: int = MAX_FILE_BYTES, any_ratio_bytes: int = ANY_RATIO_BYTES
) -> Iterator[bytes]:
    """Yield a file's unpacked content in blocks. `max_bytes` limits the unpacked size."""
    with _opened(path, max_bytes) as file:
        if archive := _zip_archive(path, file):
            member = _member(path, archive)
            # zipfile unpacks bzip2 and LZMA without bound in one read, so this must come first.
            check_members(path, [member], max_bytes, any_ratio_bytes)
            yield from _blocks(archive.open(member.filename))
        elif (stored := on_disk(path)) != path:
            raise InputError(f"{path}: {stored.name} is neither a folder nor a zip archive")
        elif _starts_with(file, GZIP):
            if _stated_gzip_bytes(file) > max_bytes:
                # A truncated file can state any size, so unpack it and discard the output to find
                # the real one.
                collections.deque(_gzip_blocks(path, file, max_bytes, any_ratio_bytes), maxlen=0)
            yield from _gzip_blocks(path, file, max_bytes, any_ratio_bytes)
        else:
            yield from _stored_blocks(path, file, max_bytes)


def read_bytes(
    path: Path, max_bytes: int = MAX_FILE_BYTES, any_ratio_bytes: int = ANY_RATIO_BYTES
) -> bytes:
    """Return a file's unpacked content, or raise an `InputError` with the cause."""
    # Joining the blocks would hold the content twice.
    content = io.BytesIO()
    content.writelines(byte_blocks(path, max_bytes, any_ratio_bytes))
    return content.getvalue()


def members_of(path: Path, max_bytes: int) -> list[Path]:
    """Return a path to each data file of a zip archive. For any other file, return its own."""
    with _opened(path, max_bytes) as file:
        if on_disk(path) != path or not (archive := _zip_archive(path, file)):
            return [path]
        names = _data_files(path, archive)
        # Several shapefiles are layers, of which one must be named.
        if names[0].lower().endswith(".shp"):
            names = [_member(path, archive).filename]
        # Its files may be grids, and each one's reader checks it again.
        check_members(path, list(map(archive.getinfo, names)), max_bytes, MAX_FILE_BYTES)
        return [path / name.lstrip("/") for name in names]


def companion_files(path: Path, suffixes: Sequence[str]) -> dict[str, Path]:
    """Return the files that differ from one only by some suffixes, in its folder or archive."""
    with _opened(path, MAX_FILE_BYTES) as file:
        if archive := _zip_archive(path, file):
            others = [on_disk(path) / name.lstrip("/") for name in archive.namelist()]
            path = on_disk(path) / _member(path, archive).filename.lstrip("/")
        else:
            others = sorted(path.parent.iterdir())
    alike = (one for one in others if (one.parent, one.stem) == (path.parent, path.stem))
    return {one.suffix.lower(): one for one in alike if one.suffix.lower() in suffixes}


def check_members(
    path: Path,
    members: Sequence[zipfile.ZipInfo],
    max_bytes: int = MAX_FILE_BYTES,
    any_ratio_bytes: int = ANY_RATIO_BYTES,
) -> None:
    """Refuse files of a zip archive that together unpack to too much."""
    packed = sum(member.compress_size for member in members)
    unpacked = sum(member.file_size for member in members)
    _check_unpacked_size(path, packed, unpacked, max_bytes, any_ratio_bytes)


def sha256_of(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return the digest of a file as it is stored. That of a shapefile covers all its parts."""
    if path.suffix.lower() in (".shp", ".shx", ".dbf") and on_disk(path) == path:
        parts = companion_files(path, SHAPEFILE_PARTS).values()
        return hashlib.sha256(b"".join(_sha256(part, max_bytes) for part in parts)).digest()
    with contextlib.suppress(OSError, ValueError):
        status = on_disk(path).stat()
        # A file that has only just changed could change again within a tick of its clock.
        if status.st_size and time.time() - status.st_ctime > _SETTLED_S:
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            return _cached_sha256(path.absolute(), max_bytes, stamp)
    return _sha256(path, max_bytes)


@functools.lru_cache(maxsize=64)
def _cached_sha256(path: Path, max_bytes: int, stamp: tuple[int, ...]) -> bytes:
    return _sha256(path, max_bytes)


def _sha256(path: Path, max_bytes: int) -> bytes:
    with _opened(path, max_bytes) as file:
        digest = hashlib.sha256()
        for block in _stored_blocks(path, file, max_bytes):
            digest.update(block)
        return digest.digest()


def _blocks(file: Any) -> Iterator[bytes]:
    return iter(functools.partial(file.read, BLOCK_BYTES), b"")


def _stored_blocks(path: Path, file: Any, max_bytes: int) -> Iterator[bytes]:
    size = 0
    for block in _blocks(file):
        _check_size(path, size := size + len(block), max_bytes)
        yield block


def _gzip_blocks(path: Path, file: Any, max_bytes: int, any_ratio_bytes: int) -> Iterator[bytes]:
    file.seek(0)
    content = gzip.GzipFile(fileobj=file)
    for block in _blocks(content):
        _check_unpacked_size(path, file.tell(), content.tell(), max_bytes, any_ratio_bytes)
        yield block


def _stated_gzip_bytes(file: Any) -> int:
    """Return the unpacked size that a gzip file's last four bytes state (RFC 1952)."""
    file.seek(max(file.seek(0, io.SEEK_END) - 4, 0))
    return int.from_bytes(file.read(), "little")


def _check_unpacked_size(
    path: Path, packed: int, unpacked: int, max_bytes: int, any_ratio_bytes: int
) -> None:
    _check_size(path, unpacked, max_bytes, "unpacks to more")
    if unpacked > max(any_ratio_bytes, MAX_UNPACKING_RATIO * packed):
        raise InputError(
            f"{path}: unpacks to more than the limit of {MAX_UNPACKING_RATIO} times its packed "
            "size. If its content is sound, unpack it first, or save a workbook as CSV"
        )


def _check_size(path: Path, size: int, max_bytes: int, larger: str = "larger") -> None:
    if size > max_bytes:
        raise InputError(f"{path}: {larger} than the limit of {max_bytes // 10**6:,} MB")


@contextlib.contextmanager
def _opened(path: Path, max_bytes: int) -> Iterator[Any]:
    """Open the file on disk, and turn any error in reading it into an `InputError`."""
    stored = on_disk(path)
    try:
        with stored.open("rb") as file:
            _check_size(path, stored.stat().st_size, max_bytes)
            # A pipe cannot be rewound after its first bytes are checked, so it is read into memory.
            yield file if file.seekable() else io.BytesIO(file.read(max_bytes + 1))
    except _ARCHIVE_ERRORS as error:
        raise InputError(f"{path}: not a readable archive or .xlsx workbook ({error})") from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error


def _starts_with(file: Any, mark: bytes) -> bool:
    start = file.read(len(mark))
    file.seek(0)
    return start == mark


def _zip_archive(path: Path, file: Any) -> zipfile.ZipFile | None:
    """Open a zip archive. Return None for other files, and for a workbook, which is one too."""
    if not _starts_with(file, ZIP):
        return None
    archive = zipfile.ZipFile(file)
    file.seek(0)
    if {"mimetype", "content.xml"} <= set(archive.namelist()):
        raise InputError(f"{path}: an OpenDocument file; save it as .xlsx or CSV")
    return None if "xl/workbook.xml" in archive.namelist() else archive


def _data_files(path: Path, archive: zipfile.ZipFile) -> list[str]:
    names = sorted({name for name in archive.namelist() if not _NON_DATA_FILE.search(name)})
    if not names:
        raise InputError(f"{path}: the archive holds no data file")
    # A shapefile is several files, for which its .shp stands.
    return [name for name in names if name.lower().endswith(".shp")] or names


def _member(path: Path, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    """Return the file of an archive to which a path leads, or else its only data file."""
    if (stored := on_disk(path)) == path:
        first, *others = _data_files(path, archive)
        if others:
            listing = ", ".join(
                [first, *others[:_MAX_LISTED], *["..."] * bool(others[_MAX_LISTED:])]
            )
            raise InputError(f"{path} holds {listing}; name one, as in {path / first}")
        return archive.getinfo(first)
    names = {name.lstrip("/"): name for name in archive.namelist()}
    if (wanted := path.relative_to(stored).as_posix()) not in names:
        raise InputError(f"{stored} holds no {wanted}; {hint_for(wanted, names)}")
    return archive.getinfo(names[wanted])

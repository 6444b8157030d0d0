"""A file's bytes, unpacked if it is a gzip or zip archive.

A path may lead into a zip archive, as `download.zip/fires.csv` does.
"""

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
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from recon.errors import InputError
from recon.names import nearest

MAX_FILE_BYTES = 200_000_000
MAX_CATALOGUE_BYTES = 2_000_000_000
BLOCK_BYTES = 1_000_000
_SETTLED_S = 3.0
GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"

# What publishers and archivers pack beside the data.
_ENCLOSURE = re.compile(
    r"(^|/)(\.|__MACOSX/|(read.?me|licen[cs]e|citation|terms|metadata|codebook)[^/]*$)"
    r"|(/|\.(pdf|docx?|html?|md|png|jpe?g|prj|aux\.xml))$",
    re.IGNORECASE,
)
# zipfile raises the last two for an unknown method of compression, and for a password.
_DAMAGE = (
    *(gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError),
    *(NotImplementedError, RuntimeError),
)


def on_disk(path: Path) -> Path:
    """Return the archive into which a path leads, or else the path."""
    with contextlib.suppress(OSError, ValueError):
        return next((parent for parent in path.parents if parent.is_file()), path)
    return path


def byte_blocks(path: Path, max_bytes: int = MAX_FILE_BYTES) -> Iterator[bytes]:
    """Yield a file's content. The limit holds for what is unpacked."""
    with _opened(path, max_bytes) as file:
        content, size = _unpacked(path, file), 0
        while block := content.read(BLOCK_BYTES):
            size += len(block)
            _limit(path, size, max_bytes, "larger" if content is file else "unpacks to more")
            yield block


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, or say why there is none."""
    return b"".join(byte_blocks(path, max_bytes))


def members_of(path: Path, max_bytes: int) -> list[Path]:
    """Return a path to each data file of a zip archive. Any other file is its own only member."""
    with _opened(path, max_bytes) as file:
        if on_disk(path) != path or not (archive := _zip_archive(path, file)):
            return [path]
        names = _data_files(path, archive)
        size = sum(archive.getinfo(name).file_size for name in names)
        _limit(path, size, max_bytes, "unpacks to more")
        return [path / name.lstrip("/") for name in names]


def sha256_of(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return the digest of a file as it is stored."""
    with contextlib.suppress(OSError, ValueError):
        status = on_disk(path).stat()
        # A file that has only just changed could change again within a tick of its clock.
        if status.st_size and time.time() - status.st_ctime > _SETTLED_S:
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            return _remembered_sha256(path.absolute(), max_bytes, stamp)
    return _sha256(path, max_bytes)


@functools.lru_cache(maxsize=64)
def _remembered_sha256(path: Path, max_bytes: int, stamp: tuple[int, ...]) -> bytes:
    return _sha256(path, max_bytes)


def _sha256(path: Path, max_bytes: int) -> bytes:
    with _opened(path, max_bytes) as file:
        digest, size = hashlib.sha256(), 0
        while block := file.read(BLOCK_BYTES):
            digest.update(block)
            _limit(path, size := size + len(block), max_bytes)
        return digest.digest()


def _limit(path: Path, size: int, max_bytes: int, larger: str = "larger") -> None:
    if size > max_bytes:
        raise InputError(f"{path}: {larger} than the limit of {max_bytes // 10**6:,} MB")


@contextlib.contextmanager
def _opened(path: Path, max_bytes: int) -> Iterator[Any]:
    """Yield the file on disk, and explain whatever fails while it is read."""
    stored = on_disk(path)
    try:
        with stored.open("rb") as file:
            _limit(path, stored.stat().st_size, max_bytes)
            # A pipe cannot go back to its start after a look at its kind.
            yield file if file.seekable() else io.BytesIO(file.read(max_bytes + 1))
    except _DAMAGE as error:
        raise InputError(f"{path}: not a readable archive or .xlsx workbook ({error})") from error
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error


def _starts_with(file: Any, mark: bytes) -> bool:
    start = file.read(len(mark))
    file.seek(0)
    return start == mark


def _zip_archive(path: Path, file: Any) -> zipfile.ZipFile | None:
    """Open a zip archive. A workbook is one too, but has a reader of its own."""
    if not _starts_with(file, ZIP):
        return None
    archive = zipfile.ZipFile(file)
    file.seek(0)
    if {"mimetype", "content.xml"} <= set(archive.namelist()):
        raise InputError(f"{path}: an OpenDocument file; save it as .xlsx or CSV")
    return None if "xl/workbook.xml" in archive.namelist() else archive


def _data_files(path: Path, archive: zipfile.ZipFile) -> list[str]:
    names = sorted({name for name in archive.namelist() if not _ENCLOSURE.search(name)})
    if not names:
        raise InputError(f"{path}: the archive holds no data file")
    # A shapefile is several files, and its reader need refuse only one.
    return [name for name in names if name.lower().endswith(".shp")] or names


def _unpacked(path: Path, file: Any) -> Any:
    stored = on_disk(path)
    if not (archive := _zip_archive(path, file)):
        if stored != path:
            raise InputError(f"{path}: {stored.name} is neither a folder nor a zip archive")
        return gzip.GzipFile(fileobj=file) if _starts_with(file, GZIP) else file
    if stored == path:
        first, *others = _data_files(path, archive)
        if others:
            raise InputError(
                f"{path} holds {first}, {others[0]}{' and more' * (len(others) > 1)}; "
                f"name one, as in {path / first}"
            )
        return archive.open(first)
    names = {name.lstrip("/"): name for name in archive.namelist()}
    if (wanted := path.relative_to(stored).as_posix()) not in names:
        raise InputError(f"{stored} holds no {wanted}; {nearest(wanted, names)}")
    return archive.open(names[wanted])

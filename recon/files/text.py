"""Read a user's text file, however it was saved."""

import codecs
import re
from pathlib import Path

from recon.errors import InputError, warn

MAX_FILE_BYTES = 200_000_000
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What to do with the binary files that are most often given in place of text.
_BINARIES: dict[bytes | tuple[bytes, ...], str] = {
    b"\x89HDF": "an HDF5 file, not a text file. To resume a run, run its job again with --out and "
    "this file; `recon front` prints its designs.",
    b"PK\x03\x04": "a zip archive or a workbook, not a text file",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    (b"II*\0", b"MM\0*", b"II+\0"): "a TIFF; convert a map with `gdal_translate -of AAIGrid`",
    b"\0\0\x27\x0a": "a shapefile; convert it with `ogr2ogr -f GeoJSON -t_srs EPSG:4326`",
}


def read_bytes(path: Path, max_bytes: int = MAX_FILE_BYTES) -> bytes:
    """Return a file's content, or say why there is none."""
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the limit holds for what is read too.
            too_large = path.stat().st_size > max_bytes
            content = b"" if too_large else file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if too_large or len(content) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes // 10**6} MB")
    return content


def read_text(path: Path, max_bytes: int = MAX_FILE_BYTES) -> str:
    """Return a file's text with plain line ends."""
    return decode_text(path, read_bytes(path, max_bytes))


def first_word(path: Path) -> str:
    """Return a file's first word, by which to tell its format."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    words = head.decode(_declared_encoding(head) or "utf-8", "replace").split()
    return words[0] if words else ""


def decode_text(path: Path, content: bytes) -> str:
    """Decode Unicode or, with a warning, Windows-1252: a file does not say its code page."""
    for start, cause in _BINARIES.items():
        if content.startswith(start):
            raise InputError(f"{path}: {cause}")
    encoding = _declared_encoding(content)
    try:
        text, guessed = content.decode(encoding or "utf-8"), False
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{path}: damaged or cut short: {error}") from None
        text, guessed = content.decode("cp1252", "replace"), True
    if "\0" in text:
        raise InputError(f"{path}: not a text file, or in an unknown encoding; save it as UTF-8")
    if guessed and (first := re.search(r"[^\0-\x7f]", text)):
        sample = " ".join(text[max(first.start() - 10, 0) : first.end() + 10].split())
        warn(
            f"{path} is not Unicode, so it is read as Windows-1252, as in {sample!r}. "
            "If that is garbled, save it as UTF-8."
        )
    # Files that were pasted together have byte-order marks within.
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\n\ufeff", "\n")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero half of each plain character.
    if content[1:4:2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if content[0:4:2] == b"\0\0" else None

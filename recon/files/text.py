"""Read a user's text file, however it was saved."""

import codecs
from pathlib import Path

from recon.errors import InputError

MAX_FILE_BYTES = 200_000_000
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or say why there is none."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
    return content


def read_text(path: Path) -> str:
    """Return a file's text with plain line ends. What is not Unicode is read as Windows-1252."""
    content = read_bytes(path)
    if content.startswith(b"\x89HDF"):
        raise InputError(
            f"{path}: an HDF5 file, not a text file. To resume a run, run its job again with "
            "--out and this file; `recon front` prints its designs."
        )
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise InputError(f"{path}: not a text file, or in an unknown encoding; save it as UTF-8")


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    # Unmarked UTF-16 shows itself by the zero half of each plain character.
    if content[1:4:2] == b"\0\0":
        return ["utf-16-le"]
    if content[0:4:2] == b"\0\0":
        return ["utf-16-be"]
    return ["utf-8", "cp1252"]

"""Read a user's text file, however it was saved."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from recon.argument_names import argument
from recon.errors import InputError, warn
from recon.files import archives
from recon.files.signatures import binary_format

# A cell of a table may hold the outline of a whole country.
MAX_LINE_LENGTH = 20_000_000
_ENCODINGS = ["ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def read_text(
    path: Path,
    max_bytes: int = archives.MAX_FILE_BYTES,
    any_ratio_bytes: int = archives.ANY_RATIO_BYTES,
) -> str:
    """Return a file's text with plain line ends."""
    return decode_text(path, archives.read_bytes(path, max_bytes, any_ratio_bytes))


def decode_text(path: Path, content: bytes) -> str:
    """Return the text of a file that has been read."""
    return "".join(text_blocks(path, content, max_line_length=len(content) + 1))


def text_blocks(
    path: Path, content: bytes, encoding: str | None = None, max_line_length: int = MAX_LINE_LENGTH
) -> Iterator[str]:
    """Yield a file's text in blocks of whole lines. A given encoding holds strictly."""
    _refuse_binaries(path, content)
    # Windows-1252 leaves five bytes undefined, which other code pages use.
    errors = "strict" if encoding else "replace"
    stream = io.TextIOWrapper(io.BytesIO(content), encoding or _encoding_of(path, content), errors)
    try:
        while block := stream.read(archives.BLOCK_BYTES):
            block += (line_end := stream.readline(max_line_length))
            if len(line_end) == max_line_length:
                raise InputError(
                    f"{path}: a line is longer than the limit of {max_line_length:,} characters"
                )
            if "\0" in block:
                raise InputError(
                    f"{path}: not a text file, or in an unknown encoding; save it as UTF-8"
                )
            # Files that were pasted together have byte-order marks within, and DOS ends in ^Z.
            yield block.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")
    except UnicodeDecodeError as error:
        near = error.object[max(error.start - 20, 0) : error.end + 10]
        raise InputError(f"{path}: the bytes {near!r} are not {stream.encoding}") from None


def _encoding_of(path: Path, content: bytes) -> str:
    """Return the encoding that chardet finds, and warn unless it is Unicode."""
    # Workers import this module, but read no text.
    import chardet

    # Without a byte above 127, the rest of a large file shows no more than its start.
    sample = content[: archives.BLOCK_BYTES] if content.isascii() else content
    sample = sample.removesuffix(b"\x1a")
    found = chardet.detect(sample, max_bytes=len(sample) + 1, include_encodings=_ENCODINGS)
    encoding = codecs.lookup(found["encoding"] or "utf-8").name
    if encoding == "cp1252" and (odd := re.search(rb"[\x80-\xff]", content)):
        near = content[max(odd.start() - 10, 0) : odd.end() + 10]
        example = " ".join(near.decode(encoding, "replace").split())
        warn(
            f"{path} is not Unicode, so it is read as Windows-1252, as in {example!r}. "
            "If that is garbled, save it as UTF-8 or, for a catalogue, set events.encoding."
        )
    return encoding


def _refuse_binaries(path: Path, content: bytes) -> None:
    if name := binary_format(content):
        causes = {
            "HDF5": "an HDF5 file, not a text file. To resume a run, run its job again with "
            f"{argument('out')} and this file; `recon front` prints its designs.",
            "zip": "a workbook or an archive within an archive, not a text file",
            "gzip": "an archive within an archive; unpack it first",
            "tar": "a tar archive; unpack it first",
            "other archive": "neither gzip nor zip; unpack it first",
            "old Excel": "an old or encrypted Excel file; save it as .xlsx or CSV",
        }
        cause = causes.get(name, f"in the {name} format, but a text file is expected here")
        raise InputError(f"{path}: {cause}")

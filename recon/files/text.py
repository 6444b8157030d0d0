"""Read a user's text file, however it was saved."""

import codecs
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from recon.argument_names import argument
from recon.errors import InputError, warn
from recon.files.archives import (
    ANY_RATIO_BYTES,
    GZIP,
    MAX_CATALOGUE_BYTES,
    MAX_FILE_BYTES,
    ZIP,
    byte_blocks,
)

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BZIP2 = [b"BZh%d1AY" % level for level in range(1, 10)]
_OGR2OGR = "convert it with `ogr2ogr -f GeoJSON -t_srs EPSG:4326`"
# What to do with the binary files that are most often given in place of text.
_BINARIES: dict[bytes | tuple[bytes, ...], str] = {
    ZIP: "a workbook or an archive within an archive, not a text file",
    GZIP: "an archive within an archive; unpack it first",
    (*_BZIP2, b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"): "neither gzip nor zip; unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file; save it as .xlsx or CSV",
    (b"II*\0", b"MM\0*", b"II+\0"): "a TIFF; convert a map with `gdal_translate -of AAIGrid`",
    b"\0\0\x27\x0a": f"a shapefile; {_OGR2OGR}",
    b"SQLite format 3\0": f"a GeoPackage or another SQLite database; {_OGR2OGR}",
    (b"CDF\x01", b"CDF\x02"): "a NetCDF file; download the publisher's CSV",
    b"PAR1\x15": "a Parquet file; save it as CSV",
}
_TAR_MARK = slice(257, 262)
_HEAD_BYTES = 4096


def read_text(
    path: Path, max_bytes: int = MAX_FILE_BYTES, any_ratio_bytes: int = ANY_RATIO_BYTES
) -> str:
    """Return a file's text with plain line ends."""
    return "".join(text_blocks(path, byte_blocks(path, max_bytes, any_ratio_bytes)))


def decode_text(path: Path, content: bytes) -> str:
    """Return the text of a file that has been read."""
    return "".join(text_blocks(path, [content]))


def head_of(path: Path) -> str:
    """Return a file's first lines, by which to tell its format."""
    head = next(byte_blocks(path, MAX_CATALOGUE_BYTES, MAX_FILE_BYTES), b"")[:_HEAD_BYTES]
    return head.decode(_declared_encoding(head) or "utf-8", "replace").lstrip()


def text_blocks(
    path: Path,
    contents: Iterable[bytes],
    encoding: str | None = None,
    max_line_length: float = math.inf,
) -> Iterator[str]:
    """Yield a file's text in blocks of whole lines. `encoding` is for one that is not Unicode."""
    rest: list[str] = []
    for text in _decoded(path, iter(contents), encoding):
        lines, end, last = text.rpartition("\n")
        if end:
            yield _without_boms("".join([*rest, lines, end]))
            rest = []
        rest.append(last)
        if sum(map(len, rest)) > max_line_length:
            raise InputError(
                f"{path}: a line is longer than the limit of {max_line_length:,} characters"
            )
    if last := _without_boms("".join(rest)).removesuffix("\x1a"):
        yield last


def _without_boms(text: str) -> str:
    """Remove byte-order marks at the starts of lines."""
    # Files that were pasted together have byte-order marks within.
    return text.replace("\n\ufeff", "\n").lstrip("\ufeff")


def _decoded(path: Path, contents: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    """Decode Unicode or, with a warning, Windows-1252: a file does not say its code page."""
    first = next(contents, b"")
    _refuse_binaries(path, first)
    declared = _declared_encoding(first)
    decoder = codecs.getincrementaldecoder(declared or "utf-8")()
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    for content in itertools.chain([first], contents, [b""]):
        held, guessed = decoder.getstate()[0], False
        try:
            text = decoder.decode(content, final=not content)
        except UnicodeError as error:
            if declared:
                raise InputError(f"{path}: damaged or cut short: {error}") from None
            decoder = codecs.getincrementaldecoder(encoding or "cp1252")("replace")
            text, guessed = decoder.decode(held + content), not encoding
        if "\0" in text:
            raise InputError(
                f"{path}: not a text file, or in an unknown encoding; save it as UTF-8"
            )
        if guessed and (odd := re.search(r"[^\0-\x7f]", text)):
            sample = " ".join(text[max(odd.start() - 10, 0) : odd.end() + 10].split())
            warn(
                f"{path} is not Unicode, so it is read as Windows-1252, as in {sample!r}. "
                "If that is garbled, save it as UTF-8 or, for a catalogue, set events.encoding."
            )
        yield line_ends.decode(text, final=not content)


def _refuse_binaries(path: Path, head: bytes) -> None:
    if head.startswith(b"\x89HDF"):
        raise InputError(
            f"{path}: an HDF5 file, not a text file. To resume a run, run its job again with "
            f"{argument('out')} and this file; `recon front` prints its designs."
        )
    for start, cause in _BINARIES.items():
        if head.startswith(start):
            raise InputError(f"{path}: {cause}")
    if head[_TAR_MARK] == b"ustar" and b"\0" in head:
        raise InputError(f"{path}: a tar archive; unpack it first")


def _declared_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a byte-order mark shows in the zero byte of each ASCII character.
    if content[1:4:2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if content[0:4:2] == b"\0\0" else None

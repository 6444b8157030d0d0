"""A command's results as a file: a page, a picture, or GeoJSON."""

import json
import textwrap
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from recon.analysis.outputs import check_folder, check_target, reporting_failure, save
from recon.argument_names import argument, bad_value
from recon.errors import InputError

if TYPE_CHECKING:
    from recon.report.chapter import Answer
    from recon.report.charts import Chart

_PAGES, _PICTURES, _LAYERS = (".html", ".htm"), (".png", ".svg", ".pdf"), (".geojson", ".json")
_HEAD_BYTES = 50_000
# A picture has no room for a warning that lists a hundred satellites.
_CAPTION_WARNING_CHARACTERS = 400


def is_geojson(out: Path) -> bool:
    """Return whether a name asks for GeoJSON, and not for a map."""
    return out.suffix.lower() in _LAYERS


def check_out(out: Path, inputs: Sequence[Path], subject: str) -> None:
    """Refuse a name without a known extension, or an existing file that is no earlier map."""
    if (suffix := out.suffix.lower()) not in (*_PAGES, *_PICTURES, *_LAYERS):
        endings = ".html, .png, .svg, .pdf or .geojson"
        raise bad_value(
            "out", out, f"the name must end in {endings}. For the table, redirect the output."
        )
    check_folder(out)
    check_target(out, inputs)
    on_page = f'"eyebrow">{subject}<' * (suffix in _PAGES)
    if (mark := _geojson_start(subject) if is_geojson(out) else on_page) and out.exists():
        with reporting_failure(out), out.open("rb") as file:
            if (head := file.read(_HEAD_BYTES)) and mark.encode() not in head:
                cause = "exists and is no earlier map; choose another name"
                raise InputError(f"{argument('out')} {out} {cause}", argument="out")


def write_geojson(
    out: Path,
    subject: str,
    features: Iterable[tuple[Any, Mapping[str, Any]]],
    warned: Sequence[str],
) -> None:
    """Write features, each given as its geometry and its properties (RFC 7946)."""
    lines = ",\n".join(
        json.dumps(
            {"type": "Feature", "geometry": geometry, "properties": properties},
            separators=(",", ":"),
        )
        for geometry, properties in features
    )
    head = f'{_geojson_start(subject)}"warnings":{json.dumps(list(warned))}'
    save(out, f'{head},"features":[\n{lines}\n]}}\n'.encode())


def write_map(
    out: Path,
    subject: str,
    answer: "Answer",
    facts: Sequence[tuple[str, str]],
    charts: Sequence["Chart"],
    warned: Sequence[str],
) -> None:
    """Write charts as a page or a picture, by the file's extension."""
    # These are slow to import.
    from recon.report.page import render_sheet
    from recon.report.plots import render_stack

    if (suffix := out.suffix.lower()) in _PAGES:
        facts = [*(("Warning", _in_one_line(message)) for message in warned), *facts]
        return save(out, render_sheet(subject, answer, facts, charts).encode(errors="replace"))
    shortened = (textwrap.shorten(_in_one_line(one), _CAPTION_WARNING_CHARACTERS) for one in warned)
    facts = [*facts, *(("Warning", message) for message in shortened)]
    caption = " ".join(f"{label}: {text}" for label, text in facts).encode(errors="replace")
    # matplotlib warns of each letter that its font lacks.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return save(out, render_stack(charts, caption.decode(), suffix[1:]))


def _geojson_start(subject: str) -> str:
    return f'{{"type":"FeatureCollection","name":"Recon {subject.lower()}",'


def _in_one_line(message: str) -> str:
    """Join a warning's sentence and the list under it."""
    sentence, *items = map(str.strip, message.splitlines())
    return f"{sentence} {'. '.join(items)}." if items else sentence

"""Coverage results as a file: a page, a picture, or GeoJSON."""

import json
import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path

from recon.analysis.coverage.computation import CoverageResult
from recon.analysis.coverage.summary import describe_case, headline_and_figures
from recon.analysis.outputs import check_folder, check_target, reporting_failure, save
from recon.argument_names import argument, bad_value
from recon.errors import InputError

_PAGES, _PICTURES, _LAYERS = (".html", ".htm"), (".png", ".svg", ".pdf"), (".geojson", ".json")
_SUBJECT, _HEAD_BYTES = "Coverage", 50_000
# A picture has no room for a warning that lists a hundred satellites.
_CAPTION_WARNING_CHARACTERS = 400
_GEOJSON_START = '{"type":"FeatureCollection","name":"Recon coverage",'


def check_out(out: Path, inputs: Sequence[Path]) -> None:
    """Refuse a name without a known extension, or an existing file that is no earlier map."""
    if (suffix := out.suffix.lower()) not in (*_PAGES, *_PICTURES, *_LAYERS):
        endings = ".html, .png, .svg, .pdf or .geojson"
        raise bad_value(
            "out", out, f"the name must end in {endings}. For the table, redirect the output."
        )
    check_folder(out)
    check_target(out, inputs)
    mark = _GEOJSON_START if suffix in _LAYERS else f'"eyebrow">{_SUBJECT}<' * (suffix in _PAGES)
    if mark and out.exists():
        with reporting_failure(out), out.open("rb") as file:
            if (head := file.read(_HEAD_BYTES)) and mark.encode() not in head:
                cause = "exists and is no earlier map; choose another name"
                raise InputError(f"{argument('out')} {out} {cause}", argument="out")


def write_coverage(result: CoverageResult, out: Path) -> None:
    """Write the results in the format of the file's extension."""
    if (suffix := out.suffix.lower()) in _LAYERS:
        return save(out, _geojson(result).encode())
    # These are slow to import.
    from recon.analysis.coverage.pictures import charts_of
    from recon.report.page import render_sheet
    from recon.report.plots import render_stack

    facts, charts = describe_case(result.case), charts_of(result)
    warned = result.case.warnings
    if suffix in _PAGES:
        facts = [*(("Warning", _in_one_line(message)) for message in warned), *facts]
        page = render_sheet(_SUBJECT, headline_and_figures(result), facts, charts)
        return save(out, page.encode(errors="replace"))
    shortened = (textwrap.shorten(_in_one_line(one), _CAPTION_WARNING_CHARACTERS) for one in warned)
    facts = [*facts, *(("Warning", message) for message in shortened)]
    caption = " ".join(f"{label}: {text}" for label, text in facts).encode(errors="replace")
    # matplotlib warns of each letter that its font lacks.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return save(out, render_stack(charts, caption.decode(), suffix[1:]))


def _in_one_line(message: str) -> str:
    """Join a warning's sentence and the list under it."""
    sentence, *items = map(str.strip, message.splitlines())
    return f"{sentence} {'. '.join(items)}." if items else sentence


def _geojson(result: CoverageResult) -> str:
    """Return a point for each place, with its row as properties (RFC 7946)."""
    features = (
        {
            "type": "Feature",
            "geometry": {
                "type": "Point",
                "coordinates": [row["longitude_deg"], row["latitude_deg"]],
            },
            "properties": {name: None if math.isnan(cell) else cell for name, cell in row.items()},
        }
        for row in result.rows()
    )
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    warned = json.dumps(list(result.case.warnings))
    return f'{_GEOJSON_START}"warnings":{warned},"features":[\n{lines}\n]}}\n'

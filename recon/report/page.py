"""The report as one self-contained HTML file."""

import base64
import dataclasses
import functools
import io
import itertools
import json
import math
import warnings
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from recon.files.tables import write_csv
from recon.release import installed_version
from recon.report import plots, words
from recon.report.chapter import Answer, Chapter
from recon.report.charts import Axis, Chart, Layer
from recon.report.contents import Contents
from recon.report.glossary import Facts
from recon.report.search import run_table, search_charts
from recon.report.series import DesignEntry

# Designs other than the chosen ones get charts until all charts together reach this size.
CHARTS_BYTES = 3_000_000
# Numbers are kept to this share of their range, which is finer than a screen shows.
_RESOLUTION = 1e-3


class _ChartStore:
    """The charts of a page as JSON. Data that several share, such as the land, is stored once."""

    def __init__(self) -> None:
        self._indices: dict[str, int] = {}
        self.size_bytes = 0

    def _store(self, item: Any) -> int:
        """Store an item unless it is stored already, and return its index."""
        # With `<` escaped, no text can end the script element or start a comment in it.
        text = json.dumps(item, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        if text not in self._indices:
            self._indices[text] = len(self._indices)
            self.size_bytes += len(text)
        return self._indices[text]

    def add(self, chart: Chart) -> dict[str, Any]:
        """Store a chart, and return it with the index at which the page's script finds it."""
        layers = [self._store_layer(layer, chart) for layer in chart.layers if np.size(layer.x)]
        axes = {side: self._store(dataclasses.asdict(getattr(chart, side))) for side in "xy"}
        place = self._store(axes | {"layers": layers, "map": chart.aspect is not None})
        return {"chart": chart, "place": place}

    def _store_layer(self, layer: Layer, chart: Chart) -> dict[str, Any]:
        return {
            "kind": layer.kind,
            "x": self._store(_rounded(layer.x, chart.x)),
            "y": self._store(_rounded(layer.y, chart.y)),
            **layer.style._asdict(),
            "size": layer.size_px,
            "opacity": layer.opacity,
        } | {
            key: held
            for key in ("name", "tips", "designs", "tiled")
            if (held := getattr(layer, key))
        }

    def text(self) -> Markup:
        """Return all stored items as one JSON array."""
        return Markup(f"[{','.join(self._indices)}]")


def _rounded(numbers: Any, axis: Axis) -> list[float | None]:
    """Return numbers rounded to what a chart can show, with None for those that are not finite."""
    values = np.asarray(numbers, float)
    finite = values[np.isfinite(values)]
    extent = np.ptp(axis.limits or finite) if len(finite) else 0
    # An axis without limits has no fixed scale, and is likelier to be zoomed into.
    finest = extent * (_RESOLUTION if axis.limits else _RESOLUTION / 10)
    decimals = max(math.ceil(-math.log10(finest)), 0) if finest else 12
    rounded = [round(value, decimals) for value in values.tolist()]
    return [(int(v) if v.is_integer() else v) if math.isfinite(v) else None for v in rounded]


def _spread_along_front(entries: Sequence[DesignEntry]) -> Iterator[DesignEntry]:
    """Yield designs in bit-reversed order, so that any first few are spread along the front."""
    bits = len(entries).bit_length()
    for place in sorted(range(len(entries)), key=lambda place: f"{place:0{bits}b}"[::-1]):
        yield entries[place]


def _design_charts(
    contents: Contents, store: _ChartStore
) -> dict[DesignEntry, list[dict[str, Any]]]:
    """Return the charts of the chosen designs, and of as many others as fit."""
    charts = {
        entry: [store.add(chart) for chart in chapter.design_charts(entry)]
        for chapter, entry in contents.chosen.items()
    }
    queues = (zip(itertools.repeat(c), _spread_along_front(c.entries)) for c in contents.chapters)
    for chapter, entry in filter(None, itertools.chain(*itertools.zip_longest(*queues))):
        if entry not in charts and store.size_bytes < CHARTS_BYTES:
            charts[entry] = [store.add(chart) for chart in chapter.design_charts(entry)]
    return charts


def _csv_url(chapter: Chapter) -> str:
    """Return all columns of a chapter's designs as a CSV file in a data URL."""
    text = io.StringIO()
    write_csv([{"design": e.number, "run": e.source.name} | e.row for e in chapter.entries], text)
    # Without a byte-order mark, Excel takes the text to be in a Windows code page.
    return _data_url("text/csv", text.getvalue().encode("utf-8-sig", "replace"))


def _columns(chapter: Chapter) -> list[dict[str, Any]]:
    """Return each column of the table, with its largest value, which sets its decimals."""
    columns = []
    for name in chapter.columns() if chapter.entries else ():
        numbers = [e.row[name] for e in chapter.entries if words.is_number(e.row.get(name))]
        largest = max((abs(number) for number in numbers if math.isfinite(number)), default=0)
        columns.append({"name": name, "numeric": bool(numbers), "largest": largest})
    return columns


def _section(chapter: Chapter, store: _ChartStore) -> dict[str, Any]:
    """Return what the template needs for one chapter, and store that chapter's charts."""
    lead = chapter.lead_charts()
    search = [c for c in search_charts(chapter.series) if all(c.key != own.key for own in lead)]
    return {
        "chapter": chapter,
        "label": chapter.label,
        "answer": chapter.answer(),
        "recommendation": chapter.recommendation(),
        "further": [(one, list(map(store.add, one.charts))) for one in chapter.sections],
        "coverage": [store.add(chart) for chart in chapter.coverage_charts()],
        "lead": [store.add(chart) for chart in lead],
        "trends": [store.add(chart) for chart in chapter.trend_charts()],
        "search": [store.add(chart) for chart in search],
        "runs": run_table(chapter.sources),
        "columns": _columns(chapter),
        "download": _csv_url(chapter),
    }


def _png_url(chart: Chart) -> str:
    """Return a chart as a PNG in a data URL, for readers that run no scripts."""
    # Do not warn of a letter that matplotlib's font lacks: the page itself shows it.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return _data_url("image/png", plots.render(chart, "png", dpi=130))


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _read_asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text("utf-8")


def render_page(contents: Contents) -> str:
    """Return the page."""
    store = _ChartStore()
    overview = [store.add(chart) for chart in contents.overview_charts()]
    sections = [_section(chapter, store) for chapter in contents.chapters]
    # Mail programs show an attachment without running its scripts.
    for shown in overview or sections[0]["lead"][:2]:
        shown["png_url"] = _png_url(shown["chart"])
    design_charts = _design_charts(contents, store)
    return _render_template(
        "page.html",
        store,
        contents=contents,
        headline=contents.stated("title") or contents.headline,
        overview=overview,
        sections=sections,
        design_charts=design_charts,
    )


def render_sheet(subject: str, answer: Answer, facts: Facts, charts: Sequence[Chart]) -> str:
    """Return a page with one answer, its charts and its inputs, but no designs."""
    store = _ChartStore()
    shown = [store.add(chart) for chart in charts]
    shown[0]["png_url"] = _png_url(charts[0])
    content = {"subject": subject, "headline": answer.headline, "answer": answer, "facts": facts}
    return _render_template("sheet.html", store, charts=shown, **content)


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_read_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["words"] = words
    return templates


def _render_template(template: str, store: _ChartStore, **content: Any) -> str:
    layout = _templates().get_template(template)
    return layout.render(
        store=store.text(),
        version=installed_version(),
        styles=Markup(_read_asset("page.css")),
        scripts=[
            Markup(text)
            for text in (get_plotlyjs(), _read_asset("charts.js"), _read_asset("page.js"))
        ],
        **content,
    )

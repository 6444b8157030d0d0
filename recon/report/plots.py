"""Charts as PNG, SVG, PDF or a figure, drawn by matplotlib without a browser or a display."""

import io
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from recon.arrays import Floats
from recon.report.charts import GREY, INK, LAND, Axis, Chart, Layer

_POINTS_PER_PIXEL = 0.75
_WIDTH_INCHES = 6.5
# The room that ticks and a label take, in font sizes.
_LINES_UNDER_AXES = 3.5
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "cross": "P",
    "x": "X",
    "star": "*",
}
_DASHES: dict[str, Any] = {
    "solid": "-",
    "dash": "--",
    "dot": ":",
    "dashdot": "-.",
    "longdash": (0, (8, 3)),
    "longdashdot": (0, (8, 2, 1, 2)),
}
_RC_PARAMS: dict[Any, Any] = {
    # A name with two dollar signs must not be read as a formula.
    "text.parse_math": False,
    "font.size": 9,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": LAND,
    "grid.linewidth": 0.6,
    # Journals refuse the default Type 3 fonts.
    "pdf.fonttype": 42,
    "svg.hashsalt": "recon",
}
# Without a date, the same runs give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


def render(chart: Chart, file_format: str, dpi: int = 200) -> bytes:
    """Return a chart as the content of a file."""
    with matplotlib.rc_context(_RC_PARAMS):
        return _figure_bytes(draw(chart), file_format, dpi)


def render_stack(charts: Sequence[Chart], caption: str, file_format: str, dpi: int = 200) -> bytes:
    """Return charts above one another, over a caption."""
    with matplotlib.rc_context(_RC_PARAMS):
        figure = Figure(figsize=(_WIDTH_INCHES, 0.5 + 4.0 * len(charts)), layout="constrained")
        figure.suptitle(" ", fontsize=4)
        for chart, part in zip(
            charts, figure.subfigures(len(charts), squeeze=False).flat, strict=True
        ):
            _draw_into(part, chart)
        figure.supxlabel(textwrap.fill(caption, 115), fontsize=7, color=GREY)
        return _figure_bytes(figure, file_format, dpi)


def _figure_bytes(figure: Figure, file_format: str, dpi: int) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=file_format, dpi=dpi, metadata=_METADATA[file_format])
    return content.getvalue()


def draw(chart: Chart) -> Figure:
    """Return a chart at the width of a page's text."""
    figure = Figure(figsize=_size_inches(chart), layout="constrained")
    _draw_into(figure, chart)
    return figure


def _size_inches(chart: Chart) -> tuple[float, float]:
    return _WIDTH_INCHES, 1.6 + 0.3 * len(chart.y.names) if chart.y.names else 4.0


class _NotebookFigure(Figure):
    """A figure that a notebook displays even if pyplot has never been used."""

    def _repr_png_(self) -> bytes:
        return _figure_bytes(self, "png", round(self.dpi))


def draw_untitled(chart: Chart, axes: Axes | None = None) -> Figure:
    """Return a chart for a user to restyle, on the user's axes or else in a new figure."""
    if axes is not None:
        _draw_labelled(axes, chart)
        # The axes may be those of a subfigure, and a figure's figure is itself.
        return cast(Figure, axes.figure.figure)
    # The user's own rcParams take precedence, and the user's own labels may be formulas.
    options = {
        key: value
        for key, value in _RC_PARAMS.items()
        if key != "text.parse_math" and matplotlib.rcParams[key] == matplotlib.rcParamsDefault[key]
    }
    with matplotlib.rc_context(options):
        figure = _NotebookFigure(figsize=_size_inches(chart), layout="constrained")
        axes = figure.add_subplot()
        drop_inches = _LINES_UNDER_AXES * matplotlib.rcParams["font.size"] / 72
        drop = ScaledTranslation(0, -drop_inches, figure.dpi_scale_trans)
        _draw_labelled(
            axes,
            chart,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=axes.transAxes + drop,
            ncols=_legend_columns(_legend_names(chart)),
            frameon=False,
        )
        # Ticks are made on first use, and later ones copy the look of the first.
        axes.get_xticklabels()
        axes.get_yticklabels()
    return figure


def _draw_labelled(axes: Axes, chart: Chart, **legend: Any) -> None:
    """Draw a chart with labels on its artists, so that a later `axes.legend()` finds them."""
    marks = _draw_marks(axes, chart, _escape_math)
    for mark, name in zip(marks, _legend_names(chart), strict=True):
        mark.set_label(_escape_math(name))
    if marks:
        axes.legend(**legend)


def _escape_math(text: str) -> str:
    """Escape dollar signs, so that a name with two of them is not read as a formula."""
    return text.replace("$", r"\$") if text.count("$") > 1 else text


def _draw_into(figure: FigureBase, chart: Chart) -> None:
    axes = figure.add_subplot()
    marks, names = _draw_marks(axes, chart), _legend_names(chart)
    axes.set_title(chart.title, loc="left", color=INK, fontweight="bold")
    if marks:
        columns = _legend_columns(names)
        figure.legend(marks, names, loc="outside lower center", ncols=columns, frameon=False)


def _draw_marks(axes: Axes, chart: Chart, escape: Callable[[str], str] = str) -> list[Artist]:
    """Draw the layers and the axes, and return a mark for each entry of the legend."""
    stacked = np.zeros(len(chart.y.names))
    artists = {id(layer): _draw_layer(axes, layer, stacked) for layer in chart.layers}
    _set_axis(axes, "x", chart.x, escape)
    _set_axis(axes, "y", chart.y, escape)
    if chart.aspect:
        axes.set_box_aspect(chart.aspect)
    return [artists[id(layer)] for layer in chart.legend]


def _legend_names(chart: Chart) -> list[str]:
    return [textwrap.fill(layer.name, 60) for layer in chart.legend]


def _legend_columns(names: Sequence[str]) -> int:
    return max(min(80 // (max(map(len, names), default=0) + 6), len(names)), 1)


def _draw_layer(axes: Axes, layer: Layer, stacked: Floats) -> Artist:
    x, y = np.asarray(layer.x, float), np.asarray(layer.y, float)
    colour, marker, dash = layer.style
    size = _POINTS_PER_PIXEL * np.asarray(layer.size_px)
    options: dict[str, Any] = {"color": colour, "alpha": layer.opacity, "zorder": 2}
    if layer.kind == "line":
        return axes.plot(x, y, linestyle=_DASHES[dash], linewidth=float(size), **options)[0]
    if layer.kind == "points":
        return axes.scatter(x, y, size**2, marker=_MARKERS[marker], linewidths=0, **options)
    if layer.kind == "bars":
        bars = axes.barh(y, x, 0.65, left=stacked.copy(), **options)
        stacked += x
        return bars[0]
    rings = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
    outlines = [ring[~np.isnan(ring[:, 0])] for ring in rings]
    area = PolyCollection([ring for ring in outlines if len(ring)], **options)
    area.set(edgecolor="white", linewidth=0.3 if colour == LAND else 0)
    if layer.tiled:
        area.set(antialiased=False)
    return axes.add_collection(area)


def _set_axis(axes: Axes, side: str, axis: Axis, escape: Callable[[str], str]) -> None:
    ticks = axes.xaxis if side == "x" else axes.yaxis
    axes.set(**{f"{side}label": escape(axis.title)})
    if axis.whole:
        ticks.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if axis.names:
        names = [escape(textwrap.fill(name, 45)) for name in axis.names]
        ticks.set_ticks(range(len(names)), names)
        ticks.grid(False)
    if axis.limits:
        axes.set(**{f"{side}lim": axis.limits})
    elif axis.from_zero:
        low, high = ticks.get_view_interval()
        axes.set(**{f"{side}lim": (low if ticks.get_data_interval()[0] < 0 else 0, max(high, 0))})

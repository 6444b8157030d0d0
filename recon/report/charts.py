"""Charts as data. The page draws them with plotly, and `plots` with matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon.arrays import Floats

INK, GREY, PALE, LAND = "#1c2733", "#6b7785", "#c3cad3", "#e2e6ea"


class Style(NamedTuple):
    """A colour with a marker and a dash, so that series differ by more than colour."""

    colour: str
    marker: str = "circle"
    dash: str = "solid"


# The colours are Okabe and Ito's, which readers with any colour blindness can tell apart.
STYLES = (
    Style("#0072b2", "circle", "solid"),
    Style("#d55e00", "square", "dash"),
    Style("#009e73", "diamond", "dot"),
    Style("#cc79a7", "triangle-up", "dashdot"),
    Style("#e69f00", "triangle-down", "longdash"),
    Style("#56b4e9", "cross", "longdashdot"),
)
MAIN, SECOND = STYLES[:2]
GUIDE = Style(GREY, "circle", "dot")


@dataclass(frozen=True)
class Axis:
    """One axis of a chart. Its title includes the unit."""

    title: str
    limits: tuple[float, float] | None = None
    from_zero: bool = False
    # Whether only whole numbers make sense as ticks.
    whole: bool = False
    # Names for the positions 0, 1, 2 and so on, in place of numbers.
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Layer:
    """One set of marks. A NaN breaks a line, or starts another outline of an area.

    Bars lie along x and stack in the order of their layers.
    """

    kind: Literal["points", "line", "area", "bars"]
    x: ArrayLike
    y: ArrayLike
    style: Style = MAIN
    # The entry in the legend, if any.
    name: str = ""
    # In pixels: the width of a line, or of each marker.
    size: float | Sequence[float] | None = None
    opacity: float = 1.0
    # The tooltip of each mark. By default it shows the coordinates.
    tips: Sequence[str] = ()
    # The number of the design that each point stands for.
    designs: Sequence[int] = ()
    # Whether an area's parts are tiles of one surface, between which no seam may show.
    tiled: bool = False

    @property
    def size_px(self) -> float | Sequence[float]:
        """The size, or the default for this kind of layer."""
        return (7.0 if self.kind == "points" else 1.8) if self.size is None else self.size


@dataclass(frozen=True)
class Chart:
    """Layers on one pair of axes, the first at the back."""

    # Names the file in which it is saved.
    key: str
    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    caption: str = ""
    # Its share of the page's width.
    width: Literal["full", "half", "third"] = "half"
    # A map's height over its width, which keeps shapes true.
    aspect: float | None = None

    @property
    def legend(self) -> list[Layer]:
        """The first layer of each name."""
        named: dict[str, Layer] = {}
        for layer in self.layers:
            if layer.name and np.size(layer.x):
                named.setdefault(layer.name, layer)
        return list(named.values())


def band(x: ArrayLike, low: ArrayLike, high: ArrayLike, style: Style, name: str = "") -> Layer:
    """Return the area between two curves, as far as both are known."""
    rows = np.array([x, low, high], float)
    along, below, above = rows[:, np.isfinite(rows).all(axis=0)]
    outline = np.append(along, along[::-1]), np.append(below, above[::-1])
    return Layer("area", *outline, style, name, opacity=0.2)


def level(value: float, start: float, end: float, name: str = "") -> Layer:
    """Return a horizontal reference line."""
    return Layer("line", [start, end], [value, value], GUIDE, name, size=1.3)


def steps(edges: ArrayLike, values: ArrayLike) -> tuple[ArrayLike, ArrayLike]:
    """Return the corners of a step curve, which holds each value from its edge to the next."""
    return np.repeat(edges, 2)[1:-1], np.repeat(values, 2)


def stepped_line(edges: Floats, values: NDArray[Any], style: Style, name: str = "") -> Layer:
    """Return a line that holds each value until the next edge, with corners only at changes."""
    changes = np.flatnonzero(np.diff(values, prepend=np.nan))
    return Layer("line", *steps(edges[[*changes, -1]], values[changes]), style, name, 1.4)

"""One pair of axes, and what every kind of trace needs in order to draw on it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from crmlib.publish.printing.plots.axis import Axis, axis_options
from crmlib.publish.printing.plots.colours import Scales, rgba
from crmlib.publish.printing.plots.spec import POINTS_PER_PIXEL, Json, Spec, floats
from crmlib.publish.printing.plots.text import INK, SIZE_PT

_DASHES = {
    "solid": "-",
    "dot": (0, (1, 1.6)),
    "dash": (0, (4, 2.5)),
    "longdash": (0, (7, 3)),
    "dashdot": (0, (4, 2, 1, 2)),
    "longdashdot": (0, (7, 2, 1, 2)),
}


@dataclass
class Panel:
    """The traces that share an x axis and a y axis. `keys` are their legend symbols, by index."""

    ax: Axes
    names: tuple[str, str]
    x: Axis
    y: Axis
    spec: Spec
    scales: Scales
    traces: list[Json]
    keys: dict[int, Any] = field(default_factory=dict)

    @property
    def layout(self) -> Json:
        return self.spec.layout

    @property
    def domain(self) -> np.ndarray:
        """The panel's corners, as shares of the plot: [[left, bottom], [right, top]]."""
        sides = []
        for name in self.names:
            name = axis_options(self.layout, name).get("overlaying", name)
            sides.append(axis_options(self.layout, name).get("domain", (0, 1)))
        return floats(sides).T

    def of_type(self, *types: str) -> list[Json]:
        return [trace for trace in self.traces if trace["type"] in types]

    def write(
        self, text: str, at: tuple[float, float], side: tuple[int, int], gap_pt: float, font: Json
    ) -> None:
        """A label to one side of a point: (1, 0) is right of it, (0, -1) below it."""
        if text and np.isfinite(at).all():
            self.ax.annotate(
                text,
                at,
                (side[0] * gap_pt, side[1] * gap_pt - 1.5 * (side[1] < 0)),
                textcoords="offset points",
                ha=("center", "left", "right")[side[0]],
                va=("center", "bottom", "top")[side[1]],
                zorder=5,
                **font_style(font),
            )

    def error_bars(self, trace: Json, x: np.ndarray, y: np.ndarray, colour: Any) -> None:
        for letter, axis, values in (("x", self.x, x), ("y", self.y, y)):
            bars = trace.get(f"error_{letter}", {})
            if not bars.get("visible", "array" in bars or "value" in bars or "type" in bars):
                continue
            below, above = _errors(bars, values)
            ends = np.array([values - below, values + above])
            axis.cover(ends.ravel())
            points = np.stack(np.broadcast_arrays(*((ends, y) if letter == "x" else (x, ends))), -1)
            ink = rgba(bars.get("color", colour))
            width = POINTS_PER_PIXEL * bars.get("thickness", 1.5)
            lines = LineCollection(list(points.swapaxes(0, 1)), colors=[ink], linewidths=width)
            self.add(lines, 3.5)
            caps = Line2D(*points.reshape(-1, 2).T, ls="", color=ink, markeredgewidth=width)
            caps.set(marker="|_"[letter == "y"], ms=2 * POINTS_PER_PIXEL * bars.get("width", 4))
            self.add(caps, 3.5)

    def add(self, artist: Artist, layer: float) -> None:
        artist.set(zorder=layer, in_layout=False)
        self.ax.add_artist(artist)


def line_style(line: Json, colour: Any, opacity: float = 1, width: float = 2) -> Json:
    dash = line.get("dash", "solid") if line.get("width", 1) else "solid"
    return {
        "color": rgba(line.get("color", colour), opacity),
        "linewidth": POINTS_PER_PIXEL * line.get("width", width),
        "linestyle": _DASHES.get(dash, _DASHES["dash"]),
    }


def font_style(font: Json) -> Json:
    size, colour = font.get("size", 12), font.get("color", INK)
    size = size if isinstance(size, int | float) else 12
    return {
        "fontsize": float(np.clip(SIZE_PT * size / 12.5, 5.5, 14)),
        "color": rgba(colour if isinstance(colour, str) else INK),
    }


def hatch_of(shape: Any) -> str | None:
    return shape * 4 if shape and isinstance(shape, str) else None


def _errors(bars: Json, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    kind = bars.get("type", "data" if "array" in bars else "percent")
    if kind == "sqrt":
        return np.sqrt(np.abs(values)), np.sqrt(np.abs(values))
    key = "array" if kind == "data" else "value"
    lopsided = f"{key}minus" in bars and not bars.get("symmetric")
    scale = np.abs(values) / 100 if kind == "percent" else 1
    below, above = (
        np.resize(floats(bars.get(name, 10)), len(values)) * scale
        for name in (f"{key}minus" if lopsided else key, key)
    )
    return below, above

"""Scatter traces: lines, markers, text and filled areas."""

from typing import Any

import numpy as np
from matplotlib.cbook import STEP_LOOKUP_MAP
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from crmlib.publish.printing.plots.axis import coordinates
from crmlib.publish.printing.plots.colours import CLEAR, rgba
from crmlib.publish.printing.plots.panel import Panel, hatch_of, line_style
from crmlib.publish.printing.plots.spec import POINTS_PER_PIXEL, Json, each, floats, get, is_array
from crmlib.publish.printing.plots.text import point_text

_STEPS = {"hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid", "vhv": "steps-mid"}
# In the order of plotly's numbers for them.
_SYMBOLS = {
    **{"circle": "o", "square": "s", "diamond": "D", "cross": "P", "x": "X"},
    **{"triangle-up": "^", "triangle-down": "v", "triangle-left": "<", "triangle-right": ">"},
    **{"pentagon": "p", "hexagon": "h", "star": "*", "diamond-tall": "d"},
    **{"line-ns": "|", "line-ew": "_", "cross-thin": "+", "x-thin": "x"},
    **{"arrow": "^", "arrow-up": "^", "arrow-down": "v", "arrow-left": "<", "arrow-right": ">"},
}
#: More markers than this make a vector file slow to open, so they are drawn as an image.
_MOST_VECTOR_MARKERS = 5000


def draw_scatters(panel: Panel) -> None:
    stacks, before = _stacks(panel), np.empty((0, 2))
    for trace in panel.of_type("scatter"):
        x, y = stacks.get(trace["index"]) or _points(panel, trace)
        stacked = trace["index"] in stacks
        mode = trace.get("mode", "lines+markers" if len(x) < 20 and not stacked else "lines")
        marked = get(trace, "marker.color")
        colour = get(trace, "line.color", marked if isinstance(marked, str) else None)
        colour = rgba(colour or trace["default_colour"])
        layer = 3 + trace["index"] / 10_000
        outline = _outline(trace, x, y)
        fill = trace.get("fill", "none")
        key: list[Any] = []
        if fill != "none":
            key.append(_fill(panel, trace, outline, before, colour, layer))
        if "lines" in mode:
            style = line_style(trace.get("line", {}), colour, trace.get("opacity", 1))
            closed = _closed(outline) if fill == "toself" else outline
            panel.add(Line2D(*closed.T, **style), layer)
            key.append(Line2D([], [], **style))
        if "markers" in mode and len(x):
            key.append(_markers(panel, trace, x, y, colour, layer))
        if "text" in mode:
            _labels(panel, trace, x, y, "markers" in mode)
        panel.error_bars(trace, x, y, colour)
        drawn = np.isfinite(x) & np.isfinite(y)
        spare = 0.09 if "text" in mode else 0.05
        panel.x.cover(x[drawn], 0 if mode in ("lines", "none") else spare)
        panel.y.cover(y[drawn], spare)
        panel.keys[trace["index"]] = tuple(key) or Line2D([], [], ls="")
        before = outline


def _points(panel: Panel, trace: Json) -> tuple[np.ndarray, np.ndarray]:
    count = max((len(trace[letter]) for letter in "xy" if is_array(trace.get(letter))), default=0)
    x = panel.x.place(coordinates(trace, "x", count))
    y = panel.y.place(coordinates(trace, "y", count))
    return x[: len(y)], y[: len(x)]


def _stacks(panel: Panel) -> dict[int, tuple[np.ndarray, np.ndarray]]:
    """The tops of stacked areas, on the positions of their whole group."""
    groups: dict[str, list[Json]] = {}
    for trace in panel.of_type("scatter"):
        if trace.get("stackgroup"):
            groups.setdefault(trace["stackgroup"], []).append(trace)
    tops = {}
    for traces in groups.values():
        turn = -1 if traces[0].get("orientation") == "h" else 1
        points = [_points(panel, trace)[::turn] for trace in traces]
        positions = np.unique(np.concatenate([at for at, _ in points]))
        sizes = np.zeros((len(traces), len(positions)))
        for row, (at, size) in zip(sizes, points, strict=True):
            row[np.searchsorted(positions, at)] = np.nan_to_num(size)
        sizes = sizes.cumsum(axis=0)
        if norm := traces[0].get("groupnorm"):
            sizes *= (100 if norm == "percent" else 1) / np.where(sizes[-1], sizes[-1], 1)
        for trace, top in zip(traces, sizes, strict=True):
            tops[trace["index"]] = (positions, top) if turn == 1 else (top, positions)
            trace.setdefault("fill", "tonexty" if turn == 1 else "tonextx")
    return tops


def _outline(trace: Json, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if trace.get("connectgaps"):
        known = np.isfinite(x) & np.isfinite(y)
        x, y = x[known], y[known]
    if step := _STEPS.get(get(trace, "line.shape")):
        x, y = STEP_LOOKUP_MAP[step](x, y)
    return np.column_stack([x, y])


def _runs(points: np.ndarray) -> list[np.ndarray]:
    """The stretches between gaps."""
    pieces = np.split(points, np.flatnonzero(~np.isfinite(points).all(axis=1)))
    return [run for piece in pieces if len(run := piece[np.isfinite(piece).all(axis=1)])]


def _closed(points: np.ndarray) -> np.ndarray:
    gap = np.full((1, 2), np.nan)
    return np.concatenate([gap, *(part for run in _runs(points) for part in (run, run[:1], gap))])


def _fill(
    panel: Panel, trace: Json, outline: np.ndarray, before: np.ndarray, colour: Any, layer: float
) -> Patch:
    rings, fill = _runs(outline), trace["fill"]
    if rings and fill != "toself":
        edge = np.concatenate(rings)
        if fill.startswith("tonext") and _runs(before):
            rings = [np.concatenate([edge, np.concatenate(_runs(before))[::-1]])]
            layer -= 1.5 / 10_000  # Under the line that it reaches to.
        else:
            upright = fill.endswith("y")
            floor = edge[[-1, 0]] * ((1, 0) if upright else (0, 1))
            (panel.y if upright else panel.x).cover([0], 0)
            rings = [np.concatenate([edge, floor])]
    style: Json = {
        "facecolor": rgba(trace.get("fillcolor") or rgba(colour, 0.5), trace.get("opacity", 1)),
        "edgecolor": colour,
        "hatch": hatch_of(get(trace, "fillpattern.shape")),
        "linewidth": 0,
    }
    if rings:
        paths = [Path(np.concatenate([ring, ring[:1]]), closed=True) for ring in rings]
        panel.add(PathPatch(Path.make_compound_path(*paths), **style), layer)
    return Patch(**style)


def _sizes_pt(marker: Json, count: int) -> np.ndarray:
    size = marker.get("size", 6)
    if not is_array(size):
        return np.full(count, POINTS_PER_PIXEL * size)
    sizes = np.nan_to_num(floats(each(size, count))).clip(0) / marker.get("sizeref", 1)
    diameters = 2 * np.sqrt(sizes / 2) if marker.get("sizemode") == "area" else sizes
    return POINTS_PER_PIXEL * np.maximum(diameters, 2 * marker.get("sizemin", 0) * (sizes > 0))


def _markers(
    panel: Panel, trace: Json, x: np.ndarray, y: np.ndarray, colour: Any, layer: float
) -> Line2D:
    marker, count = trace.get("marker", {}), len(x)
    if is_array(marker.get("size")):  # Bubbles show through one another.
        marker = {"opacity": 0.7, "line": {"color": "white", "width": 1}, **marker}
    faces = panel.scales.marker(marker, colour, count, trace.get("opacity", 1))
    rim = marker.get("line", {})
    edges = panel.scales.marker(rim, "#444444", count, trace.get("opacity", 1))
    width = POINTS_PER_PIXEL * float(np.max(rim.get("width", 0)))
    sizes = _sizes_pt(marker, count)
    symbols = np.array([_symbol(name) for name in each(marker.get("symbol"), count)])
    keys = []
    for symbol in dict.fromkeys(symbols):
        chosen = symbols == symbol
        shape = _SYMBOLS.get(symbol.removesuffix("-dot").removesuffix("-open"), "o")
        face, edge, stroke = faces[chosen], edges[chosen], width
        if "-open" in symbol:
            face, edge, stroke = np.array([CLEAR]), face, max(width, 0.8)
        elif shape in "|_+x":
            face, stroke = edge, max(width, 0.8)
        dots = panel.ax.scatter(x[chosen], y[chosen], sizes[chosen] ** 2, marker=shape)
        dots.set(facecolor=face, edgecolor=edge, linewidth=stroke, zorder=layer, in_layout=False)
        dots.set_rasterized(count > _MOST_VECTOR_MARKERS)
        size = float(np.clip(np.median(sizes), 3, 7))
        keys.append(
            Line2D([], [], ls="", marker=shape, ms=size, mfc=face[0], mec=edge[0], mew=stroke)
        )
    return keys[0]


def _symbol(name: Any) -> str:
    if name is None or not str(name).isdigit():
        return name or "circle"
    variant, number = divmod(int(name), 100)
    return list(_SYMBOLS)[number if number < 9 else 0] + "-open" * (variant % 2)


def _labels(panel: Panel, trace: Json, x: np.ndarray, y: np.ndarray, marked: bool) -> None:
    sizes = _sizes_pt(trace.get("marker", {}), len(x)) * marked
    places = each(trace.get("textposition", "middle center"), len(x), "")
    font = trace.get("textfont", {})
    inks = each(font.get("color"), len(x))
    for index, place in enumerate(places):
        side = ("right" in place) - ("left" in place), ("top" in place) - ("bottom" in place)
        own = {**font, "color": inks[index]}
        panel.write(point_text(trace, index), (x[index], y[index]), side, sizes[index] / 2 + 1, own)

"""Bar and histogram traces: grouped, stacked or overlaid, upright or lying."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from crmlib.publish.printing.plots.axis import Axis, coordinates
from crmlib.publish.printing.plots.colours import ink_on, rgba
from crmlib.publish.printing.plots.panel import Panel, hatch_of
from crmlib.publish.printing.plots.spec import POINTS_PER_PIXEL, Json, each, get, is_horizontal
from crmlib.publish.printing.plots.text import INK, SIZE_PT, length, point_text
from crmlib.publish.printing.plots.traces.histogram import counted

# About how long a panel's sides are, for judging whether a label fits in its bar.
_PANEL_PT = {True: 330, False: 180}


@dataclass
class _Bars:
    trace: Json
    centres: np.ndarray
    widths: np.ndarray
    sizes: np.ndarray
    bases: np.ndarray


def draw_bars(panel: Panel) -> None:
    for lying in (False, True):
        traces = [t for t in panel.of_type("bar", "histogram") if is_horizontal(t) == lying]
        if not traces:
            continue
        along, up = (panel.y, panel.x) if lying else (panel.x, panel.y)
        group = [_read(trace, lying, along, up, panel) for trace in traces]
        mode = panel.layout.get("barmode", "group")
        _spread(group, along, mode, panel.layout)
        if mode in ("stack", "relative"):
            _stack(group, mode, panel.layout.get("barnorm"))
        ends = np.concatenate([end for b in group for end in (b.bases, b.bases + b.sizes)])
        span = np.ptp(ends[np.isfinite(ends)]) if np.isfinite(ends).any() else 0
        for bars in group:
            colours = _draw(panel, bars, lying)
            inside = "base" not in bars.trace and any(np.any(other.bases) for other in group)
            spare = _label(panel, bars, colours, lying, inside, span or 1)
            _cover(up, bars, spare)


def _read(trace: Json, lying: bool, along: Axis, up: Axis, panel: Panel) -> _Bars:
    letter, other = "yx" if lying else "xy"
    if trace["type"] == "histogram":
        group = trace.get("bingroup")
        sharing = [t for t in panel.spec.traces if group and t.get("bingroup") == group]
        sharing = sharing or [t for t in panel.of_type("histogram") if is_horizontal(t) == lying]
        centres, widths, sizes = counted(trace, letter, along, sharing)
        return _Bars(trace, centres, widths, sizes, np.zeros(len(sizes)))
    sizes = up.length(coordinates(trace, other, len(trace.get(letter, []))))
    centres = along.place(coordinates(trace, letter, len(sizes)))[: len(sizes)]
    count = len(centres)
    bases = np.nan_to_num(up.place(each(trace.get("base", 0), count)))
    return _Bars(trace, centres, np.full(count, np.nan), sizes[:count], bases)


def _spread(group: list[_Bars], along: Axis, mode: str, layout: Json) -> None:
    """Give each bar its width, and its place beside the others at its position."""
    centres = np.unique(np.concatenate([bars.centres for bars in group]))
    gaps = np.diff(centres[np.isfinite(centres)])
    pitch = 1.0 if along.kind == "category" or not gaps.size else gaps.min()
    binned = along.kind != "category" and any(b.trace["type"] == "histogram" for b in group)
    gap = layout.get("bargap", 0 if binned else 0.2)
    overlap = sum(len(np.unique(bars.centres)) for bars in group) > len(centres)
    lanes = [
        bars.trace.get("offsetgroup") or (turn if mode == "group" and overlap else "")
        for turn, bars in enumerate(group)
    ]
    order = list(dict.fromkeys(lanes))
    for bars, lane in zip(group, lanes, strict=True):
        slot = np.where(np.isnan(bars.widths), pitch, bars.widths)
        along.cover([*(bars.centres - slot / 2), *(bars.centres + slot / 2)], 0)
        share = slot * (1 - gap) / len(order)
        bars.widths = share * (1 - layout.get("bargroupgap", 0))
        if "width" in bars.trace:
            bars.widths = along.length(each(bars.trace["width"], len(slot)))
        if "offset" in bars.trace:
            shift = along.length(each(bars.trace["offset"], len(slot))) + bars.widths / 2
        else:
            shift = share * (order.index(lane) - (len(order) - 1) / 2)
        bars.centres = bars.centres + shift
        along.cover([*(bars.centres - bars.widths / 2), *(bars.centres + bars.widths / 2)], 0)


def _stack(group: list[_Bars], mode: str, norm: str | None) -> None:
    reached: dict[tuple[float, bool], float] = defaultdict(float)
    piles = []
    for bars in group:
        if "base" in bars.trace:
            continue
        for index, (centre, size) in enumerate(zip(bars.centres, bars.sizes, strict=True)):
            pile = float(f"{centre:.12g}"), bool(mode == "relative" and size < 0)
            bars.bases[index] = reached[pile]
            reached[pile] += np.nan_to_num(size)
            piles.append((bars, index, pile))
    for bars, index, pile in piles if norm else []:
        scale = (100 if norm == "percent" else 1) / (abs(reached[pile]) or 1)
        bars.bases[index] *= scale
        bars.sizes[index] *= scale


def _draw(panel: Panel, bars: _Bars, lying: bool) -> np.ndarray:
    trace, count = bars.trace, len(bars.sizes)
    marker, opacity = trace.get("marker", {}), trace.get("opacity", 1)
    colours = panel.scales.marker(marker, trace["default_colour"], count, opacity)
    rim = marker.get("line", {})
    touching = trace["type"] == "histogram" or ("base" not in trace and bool(bars.bases.any()))
    edges = panel.scales.marker(rim, "#444444" if "width" in rim else "white", count, opacity)
    width = POINTS_PER_PIXEL * float(np.max(rim.get("width", 0.4 * (touching and count < 80))))
    left, right = bars.centres - bars.widths / 2, bars.centres + bars.widths / 2
    tops = bars.bases + bars.sizes
    corners = np.array([[left, bars.bases], [left, tops], [right, tops], [right, bars.bases]])
    corners = corners.transpose(2, 0, 1)[:, :, :: -1 if lying else 1]
    drawn = np.isfinite(corners).all(axis=(1, 2)) & (bars.sizes != 0)
    hatches = [hatch_of(shape) for shape in each(get(marker, "pattern.shape"), count)]
    for hatch in dict.fromkeys(hatches):
        chosen = drawn & np.array([own == hatch for own in hatches])
        shapes = PolyCollection(list(corners[chosen]), hatch=hatch, hatchcolor="white")
        shapes.set(facecolor=colours[chosen], edgecolor=edges[chosen], linewidth=width)
        panel.add(shapes, 2)
    x, y = (tops, bars.centres) if lying else (bars.centres, tops)
    panel.error_bars(trace, x, y, INK)
    face = colours[0] if count else rgba(trace["default_colour"])
    panel.keys[trace["index"]] = Patch(fc=face, ec="white", lw=0, hatch=next(iter(hatches), None))
    return colours


def _label(
    panel: Panel, bars: _Bars, colours: np.ndarray, lying: bool, stacked: bool, span: float
) -> float:
    """Write the bars' texts, and return the share of the axis that they need beyond the bars."""
    trace, spare = bars.trace, 0.05
    if "text" not in trace and "texttemplate" not in trace:
        return spare
    linear = (panel.x if lying else panel.y).kind != "log"
    for index, place in enumerate(each(trace.get("textposition", "auto"), len(bars.sizes))):
        size, base, centre = bars.sizes[index], bars.bases[index], bars.centres[index]
        text = point_text(trace, index, value=size, **{"x" if lying else "y": size})
        if place == "none" or not text or not np.isfinite(size):
            continue
        needed = (length(text) if lying else SIZE_PT * (1 + text.count("\n"))) / _PANEL_PT[lying]
        fits = linear and abs(size) / span > needed
        font = trace.get("textfont", {})
        if fits and (place == "inside" or (place == "auto" and stacked)):
            end, outward = base + size / 2, 0
            font = {"color": ink_on(colours[index]), **font, **trace.get("insidetextfont", {})}
        elif stacked and place != "outside":
            continue
        else:
            end, outward = base + size, -1 if size < 0 else 1
            spare = max(spare, min(1.3 * needed + 0.04, 0.6))
        if lying:
            panel.write(text, (end, centre), (outward, 0), 2.5, font)
        else:
            panel.write(text, (centre, end), (0, outward), 2, font)
    return spare


def _cover(up: Axis, bars: _Bars, spare: float) -> None:
    tops = bars.bases + bars.sizes
    floating = np.ndim(base := bars.trace.get("base", 0)) > 0 or bool(base)
    up.cover(bars.bases, 0.05 if floating else 0)
    up.cover(tops[bars.sizes > 0], 0.15 if up.kind == "log" else 0, spare)
    up.cover(tops[bars.sizes < 0], spare, 0)
    if not floating and not bars.sizes.any() and up.kind == "linear":
        up.options.setdefault("rangemode", "tozero")

"""Box traces, from samples or from quartiles."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from crmlib.publish.printing.plots.axis import Axis, box_positions
from crmlib.publish.printing.plots.colours import rgba
from crmlib.publish.printing.plots.panel import Panel
from crmlib.publish.printing.plots.spec import Json, floats, get, is_horizontal


def draw_boxes(panel: Panel) -> None:
    traces = panel.of_type("box")
    found = [_boxes(trace, panel.y if is_horizontal(trace) else panel.x) for trace in traces]
    gaps = np.diff(np.unique([at for boxes in found for at in boxes]))
    pitch = gaps.min() if gaps.size else 1.0
    grouped = panel.layout.get("boxmode") == "group"
    lanes = len(traces) if grouped else 1
    for turn, (trace, boxes) in enumerate(zip(traces, found, strict=True)):
        lying = is_horizontal(trace)
        along, up = (panel.y, panel.x) if lying else (panel.x, panel.y)
        dots = get(trace, "marker.color") or get(trace, "line.color")
        dots = rgba(dots or trace["default_colour"])
        colour = rgba(get(trace, "line.color", dots))
        face = rgba(trace.get("fillcolor") or rgba(colour, 0.4))
        panel.keys[trace["index"]] = Patch(facecolor=face, edgecolor=dots)
        if not boxes:
            continue
        centres, share = np.array(list(boxes)), 0.7 * pitch / lanes
        line: Json = {"color": colour, "linewidth": 0.9}
        places = centres + (share * (turn - (lanes - 1) / 2) if grouped else 0)
        width = trace.get("width") or (0.5 if trace.get("boxpoints") == "all" else 0.75) * share
        drawn = panel.ax.bxp(
            list(boxes.values()),
            places,
            widths=width,
            shownotches=bool(trace.get("notched")) and "q1" not in trace,
            orientation="horizontal" if lying else "vertical",
            patch_artist=True,
            manage_ticks=False,
            showmeans=bool(trace.get("boxmean", "mean" in trace)),
            meanline=True,
            boxprops={"facecolor": face, "edgecolor": colour, "linewidth": 0.9},
            flierprops={"marker": "o", "ms": 2.2, "mfc": dots, "mew": 0},
            meanprops={**line, "linestyle": ":"},
            medianprops={**line, "linewidth": 1.4},
            whiskerprops=line,
            capprops=line,
        )
        for points in drawn["fliers"] if trace.get("boxpoints") == "all" else ():
            _scatter(points, trace, width, lying)
        along.cover([*(centres - pitch / 2), *(centres + pitch / 2)], 0)
        for box in boxes.values():
            up.cover([box["whislo"], box["whishi"], *box["fliers"]])


def _scatter(points: Line2D, trace: Json, width: float, lying: bool) -> None:
    """All of a box's points stand beside it, and are spread so that none hides another."""
    xy = np.array(points.get_xydata())
    spread = trace.get("jitter", 0.3) * np.random.default_rng(0).uniform(-1, 1, len(xy))
    xy[:, int(lying)] += (trace.get("pointpos", -1.5) + spread) * width / 2
    points.set_data(*xy.T)


def _boxes(trace: Json, along: Axis) -> dict[float, Json]:
    """The statistics of each box, by its position."""
    letter, other = "yx" if is_horizontal(trace) else "xy"
    positions = along.place(box_positions(trace, letter))
    if "q1" in trace:
        return {at: _given(trace, index) for index, at in enumerate(positions[: len(trace["q1"])])}
    values = floats(trace.get(other, []))
    positions = np.resize(positions, len(values))
    known = np.isfinite(values) & np.isfinite(positions)
    return {
        at: _summary(values[known & (positions == at)], trace.get("boxpoints", "outliers"))
        for at in np.unique(positions[known])
    }


def _given(trace: Json, index: int) -> Json:
    def at(key: str, otherwise: str) -> float:
        return float(floats(trace.get(key, trace[otherwise]))[index])

    return {
        "q1": at("q1", "q1"),
        "med": at("median", "q1"),
        "q3": at("q3", "q1"),
        "whislo": at("lowerfence", "q1"),
        "whishi": at("upperfence", "q3"),
        "mean": at("mean", "median"),
        "fliers": [],
    }


def _summary(values: np.ndarray, points: Any) -> Json:
    # Hazen's rule is the one that plotly calls linear.
    q1, median, q3 = np.quantile(values, [0.25, 0.5, 0.75], method="hazen")
    reach = 1.5 * (q3 - q1) if points else np.inf
    notch = 1.57 * (q3 - q1) / np.sqrt(len(values))
    near = (values >= q1 - reach) & (values <= q3 + reach)
    return {
        "q1": q1,
        "med": median,
        "q3": q3,
        "whislo": min(values[near].min(), q1),
        "whishi": max(values[near].max(), q3),
        "cilo": median - notch,
        "cihi": median + notch,
        "mean": values.mean(),
        "fliers": values if points == "all" else values[~near],
    }

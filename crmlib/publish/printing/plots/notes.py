"""Shapes and annotations: reference lines, bands, outlines, labels and arrows."""

import re
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Transform, blended_transform_factory

from crmlib.publish.printing.plots.axis import Axis
from crmlib.publish.printing.plots.colours import rgba
from crmlib.publish.printing.plots.panel import Panel, font_style, line_style
from crmlib.publish.printing.plots.spec import POINTS_PER_PIXEL, Json, UnprintableError, get
from crmlib.publish.printing.plots.text import INK, styled

_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "C": Path.CURVE4}


class Frame:
    """The coordinates that a shape or note refers to: data, a panel's sides, or the whole plot."""

    def __init__(self, item: Json, panels: list[Panel], paper: Transform) -> None:
        self.references = [item.get(f"{letter}ref", letter) for letter in "xy"]
        self.panel = min(panels, key=lambda panel: self._distance(item, panel))
        ax = self.panel.ax
        # Panels are not quite where plotly has them, so a note on the paper keeps to the nearest.
        self._spans = [
            span if reference == "paper" and "text" in item else (0, 1)
            for reference, span in zip(self.references, self.panel.domain.T, strict=True)
        ]
        self.axes: list[Axis | None] = []
        transforms = []
        for reference, axis in zip(self.references, (self.panel.x, self.panel.y), strict=True):
            data = reference != "paper" and "domain" not in reference
            self.axes.append(axis if data else None)
            whole = reference == "paper" and "text" not in item
            transforms.append(ax.transData if data else paper if whole else ax.transAxes)
        self.transform = blended_transform_factory(*transforms)

    def _distance(self, item: Json, panel: Panel) -> float:
        distance = 0.0
        for reference, name, (low, high) in zip(
            self.references, panel.names, panel.domain.T, strict=True
        ):
            if reference == "paper":
                at = float(item.get(name[0], 0.5))
                distance += max(low - at, at - high, 0)
            elif re.sub(r"^([xy])1$", r"\1", reference.split()[0]) != name:
                distance += 10
        return distance

    def point(self, x: Any, y: Any, logarithms: bool = False) -> tuple[float, float]:
        """Annotations, unlike shapes, give their place on a log axis as a logarithm."""
        placed = []
        for axis, value, (low, high) in zip(self.axes, (x, y), self._spans, strict=True):
            at = axis.position(value) if axis else (float(value) - low) / (high - low)
            placed.append(_antilog(at, axis) if logarithms and axis and axis.kind == "log" else at)
        return placed[0], placed[1]

    def cover(self, points: np.ndarray, spare: float) -> None:
        for axis, values in zip(self.axes, points.T, strict=True):
            if axis:
                axis.cover(values, spare)


def _antilog(at: float, axis: Axis) -> float:
    """Plotly's `add_hline` labels its line by the value itself, which only print can put right."""
    low, high = sorted(axis.limits())
    raised = 10.0 ** min(at, 300)
    return at if low <= at <= high and not low <= raised <= high else raised


def draw_shape(shape: Json, frame: Frame) -> Any:
    """Draw a shape, and return its symbol for the legend."""
    path = _path(shape, frame)
    points = np.asarray(path.vertices)
    opacity = shape.get("opacity", 1)
    line = line_style(shape.get("line", {}), INK, opacity)
    is_line = shape.get("type") == "line"
    frame.cover(points, 0.07 if is_line else 0)
    style = {"facecolor": rgba(None if is_line else shape.get("fillcolor"), opacity), **line}
    style["edgecolor"] = style.pop("color")
    patch = PathPatch(path, transform=frame.transform, **style)
    frame.panel.add(patch, 4 if shape.get("layer", "above") == "above" else 1.6)
    patch.set_clip_on(any(frame.axes))
    if text := get(shape, "label.text"):
        _label_shape(styled(text), shape["label"], points, is_line, frame)
    return Line2D([], [], **line) if is_line else Patch(**style)


def draw_annotation(note: Json, frame: Frame) -> None:
    at = frame.point(note.get("x", 0.5), note.get("y", 0.5), logarithms=True)
    shift = POINTS_PER_PIXEL * np.array([note.get("xshift", 0), note.get("yshift", 0)])
    options: Json = {"xytext": tuple(shift), "textcoords": "offset points"}
    arrow = note.get("showarrow", True)
    if arrow:
        options |= _arrow(note, frame, shift)
    face, edge = rgba(note.get("bgcolor")), rgba(note.get("bordercolor"))
    if face[3] or edge[3]:
        options["bbox"] = {"facecolor": face, "edgecolor": edge, "pad": 1.5, "linewidth": 0.5}
    sides = []
    for letter, value, reference, names in zip(
        "xy", at, frame.references, (("left", "right"), ("bottom", "top")), strict=True
    ):
        anchor = note.get(f"{letter}anchor", "auto")
        if anchor == "auto" and reference == "paper" and not arrow:
            anchor = names[0] if value < 1 / 3 else names[1] if value > 2 / 3 else "center"
        sides.append(anchor if anchor in names else "center")
    if not arrow:
        padding = [{"left": 2, "bottom": 2, "right": -2, "top": -2}.get(side, 0) for side in sides]
        options["xytext"] = tuple(shift + padding)
    _write(
        frame,
        styled(note.get("text", ""), 110),
        at,
        ha=sides[0],
        va=sides[1],
        multialignment=note.get("align", "center"),
        rotation=-float(note.get("textangle", 0)),
        **font_style(note.get("font", {})),
        **options,
    )


def _write(frame: Frame, text: str, at: tuple[float, float], **options: Any) -> None:
    """Write a note, unless it belongs to a point outside the range."""
    for axis, value in zip(frame.axes, at, strict=True):
        if axis is None:
            continue
        if axis.kind != "log":
            axis.cover([value], 0)
        low, high = sorted(axis.limits())
        if not low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high):
            return
    frame.panel.ax.annotate(
        text, at, xycoords=frame.transform, annotation_clip=False, zorder=6, **options
    )


def _arrow(note: Json, frame: Frame, shift: np.ndarray) -> Json:
    head, tail = note.get("arrowhead", 1) > 0, "start" in note.get("arrowside", "end")
    head = head and "end" in note.get("arrowside", "end")
    properties = {
        "arrowstyle": f"{'<|' * tail}-{'|>' * head}",
        "color": rgba(note.get("arrowcolor", INK)),
        "linewidth": POINTS_PER_PIXEL * note.get("arrowwidth", 1.2),
        "shrinkA": 0,
        "shrinkB": POINTS_PER_PIXEL * note.get("standoff", 0),
    }
    if "pixel" not in (note.get("axref", "pixel"), note.get("ayref", "pixel")):
        start = frame.point(note["ax"], note["ay"], logarithms=True)
        frame.cover(np.array([start]), 0)
        return {"arrowprops": properties, "xytext": start, "textcoords": frame.transform}
    across, down = (
        note.get(f"a{letter}", default) if note.get(f"a{letter}ref", "pixel") == "pixel" else 0
        for letter, default in (("x", -10), ("y", -30))
    )
    offset = shift + POINTS_PER_PIXEL * np.array([across, -down])
    return {"arrowprops": properties, "xytext": tuple(offset)}


def _path(shape: Json, frame: Frame) -> Path:
    kind = shape.get("type", "path" if "path" in shape else "rect")
    if kind == "path":
        return _svg_path(shape["path"], frame)
    (x0, y0), (x1, y1) = (frame.point(shape.get(f"x{n}", n), shape.get(f"y{n}", n)) for n in (0, 1))
    if kind == "line":
        return Path([(x0, y0), (x1, y1)])
    unit = Path.circle((0.5, 0.5), 0.5) if kind == "circle" else Path.unit_rectangle()
    return Path(np.asarray(unit.vertices) * (x1 - x0, y1 - y0) + (x0, y0), unit.codes)


def _svg_path(text: str, frame: Frame) -> Path:
    points: list[tuple[float, float]] = []
    codes = []
    for command, rest in re.findall(r"([A-DF-Za-df-z])([^A-DF-Za-df-z]*)", text):
        values = [float(value) for value in rest.replace(",", " ").split()]
        if command in "Zz":
            points.append(points[-1])
            codes.append(Path.CLOSEPOLY)
            continue
        if command in "HV":
            x, y = points[-1]
            command, values = "L", [values[0], y] if command == "H" else [x, values[0]]
        if command not in _CODES:
            raise UnprintableError(f"a shape with the path command '{command}'")
        for turn, (x, y) in enumerate(zip(values[::2], values[1::2], strict=False)):
            points.append(frame.point(x, y))
            codes.append(Path.LINETO if command == "M" and turn else _CODES[command])
    return Path(points, codes)


def _label_shape(text: str, label: Json, points: np.ndarray, is_line: bool, frame: Frame) -> None:
    place = label.get("textposition", "middle")
    low, high = points.min(axis=0), points.max(axis=0)
    upright = is_line and low[0] == high[0]
    side = np.array(
        [("right" in place) - ("left" in place), ("top" in place) - ("bottom" in place)], dtype=int
    )
    logs = [bool(axis and axis.kind == "log") for axis in frame.axes]
    middle = np.where(logs, np.sqrt(np.abs(low * high)), (low + high) / 2)
    at = np.choose(side + 1, [low, middle, high])
    if is_line and place in ("start", "end"):
        end, other = points[:: 1 if place == "start" else -1]
        at, side = end, np.sign(end - other).astype(int) * (not upright, upright)
    turned = upright and label.get("textangle", "auto") != 0
    ha = label.get("xanchor", "auto")
    if ha == "auto":
        ha = "right" if turned else ("center", "right", "left")[side[0]]
    va = label.get("yanchor", "bottom" if is_line and not upright else None)
    if va is None or turned:
        va = ("middle", "top", "bottom")[side[1]]
    offset = {"left": 3, "right": -3}.get(ha, 0), {"bottom": 2, "top": -2}.get(va, 0)
    _write(
        frame,
        text,
        (at[0], at[1]),
        xytext=offset,
        textcoords="offset points",
        ha=ha,
        va=va.replace("middle", "center"),
        rotation=90 * turned,
        **font_style(label.get("font", {})),
    )

"""A plotly figure's JSON as it stands on the screen: arrays decoded, sliders at their step."""

import base64
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

Json = dict[str, Any]

#: Points on paper for each pixel on the screen.
POINTS_PER_PIXEL = 0.62
PRINTABLE = ("scatter", "bar", "histogram", "box", "heatmap", "pie")
_INHERITED = ("autotypenumbers", "bargap", "barmode", "colorscale", "colorway", "showlegend")


class UnprintableError(Exception):
    """A figure holds something that cannot be redrawn. The message names it."""


@dataclass
class Spec:
    """The visible traces, the layout, and in words where each slider stands."""

    traces: list[Json]
    layout: Json
    settings: list[str]


def read(figure: Json) -> Spec:
    """Decode a figure, which is left as it was."""
    traces = [_decode(trace) for trace in figure.get("data", [])]
    layout = _decode(figure.get("layout", {}))
    frames = {frame.get("name"): frame for frame in figure.get("frames", [])}
    settings = []
    for slider in layout.get("sliders", []):
        if 0 <= (active := slider.get("active", 0)) < len(slider.get("steps", [])):
            step = slider["steps"][active]
            _take_step(step, traces, layout, frames)
            prefix, suffix = (
                get(slider, f"currentvalue.{end}", "") for end in ("prefix", "suffix")
            )
            settings.append(f"{prefix}{step.get('label', '')}{suffix}")
    template = get(layout, "template.layout", {})
    layout = {key: template[key] for key in _INHERITED if key in template} | layout
    way = layout["colorway"] = layout.get("colorway") or [f"C{n}" for n in range(10)]
    for index, trace in enumerate(traces):
        trace["index"], trace["default_colour"] = index, way[index % len(way)]
        trace["type"] = trace.get("type", "scatter").replace("scattergl", "scatter")
    return Spec([trace for trace in traces if trace.get("visible", True) is True], layout, settings)


def get(node: Any, path: str, default: Any = None) -> Any:
    """The value at a dotted path, such as `marker.line.color`."""
    for key in path.split("."):
        if not isinstance(node, dict) or node.get(key) is None:
            return default
        node = node[key]
    return node


def title_of(node: Any) -> str:
    title = get(node, "title", "")
    return str(get(title, "text", "") if isinstance(title, dict) else title)


def is_array(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def each(value: Any, count: int, missing: Any = None) -> list[Any]:
    """An attribute for each point, whether it was given once or point by point."""
    if not is_array(value):
        return [value] * count
    return [*value[:count], *[missing] * (count - len(value))]


def floats(values: Any) -> np.ndarray:
    """Numbers, with NaN for whatever is not one."""
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        return np.array([_float(value) for value in values])


def is_horizontal(trace: Json) -> bool:
    """Whether the bars or boxes of a trace lie along x."""
    if "orientation" in trace:
        return bool(trace["orientation"] == "h")
    lone = "y" if trace["type"] == "histogram" or "q1" in trace else "x"
    return [letter for letter in "xy" if letter in trace] == [lone]


def _float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan


def _decode(node: Any, in_step: bool = False) -> Any:
    if isinstance(node, dict):
        if "bdata" in node and "dtype" in node:
            array = np.frombuffer(base64.b64decode(node["bdata"]), "<" + node["dtype"].rstrip("c"))
            return array.reshape([int(n) for n in re.findall(r"-?\d+", str(node.get("shape", -1)))])
        # Null leaves a setting to plotly, but among a slider's arguments it resets one.
        given = ((key, value) for key, value in node.items() if value is not None or in_step)
        return {key: _decode(value, in_step or key == "args") for key, value in given}
    return [_decode(item, in_step) for item in node] if isinstance(node, list | tuple) else node


def _take_step(step: Json, traces: list[Json], layout: Json, frames: dict[Any, Json]) -> None:
    method, arguments = step.get("method", "restyle"), list(step.get("args") or [])
    if not arguments or method == "skip":
        return
    if method == "animate":
        name = arguments[0][0] if is_array(arguments[0]) and len(arguments[0]) else arguments[0]
        frame = _decode(frames.get(str(name), {}))
        changes = frame.get("data", [])
        for index, change in zip(frame.get("traces", range(len(traces))), changes, strict=False):
            _merge(traces[index], change)
        _merge(layout, frame.get("layout", {}))
        return
    if isinstance(arguments[0], str):
        arguments[:2] = [{arguments[0]: arguments[1]}]
    restyle = {} if method == "relayout" else arguments.pop(0)
    relayout = arguments.pop(0) if method != "restyle" and arguments else {}
    chosen = np.atleast_1d(arguments[0]) if arguments else range(len(traces))
    for path, value in restyle.items():
        for turn, index in enumerate(chosen):
            _put(traces[index], path, value[turn % len(value)] if is_array(value) else value)
    for path, value in relayout.items():
        _put(layout, path, value)


def _merge(node: Json, change: Json) -> None:
    for key, value in change.items():
        if isinstance(value, dict) and isinstance(node.get(key), dict):
            _merge(node[key], value)
        else:
            node[key] = value


def _put(node: Any, path: str, value: Any) -> None:
    *parents, last = (int(key) if key.isdigit() else key for key in re.findall(r"\w+", path))
    for key in parents:
        node = node[key] if isinstance(key, int) else node.setdefault(key, {})
    if value is None and isinstance(node, dict):
        node.pop(last, None)
    else:
        node[last] = value

"""Pie traces, with or without a hole. Each stands on a pair of hidden axes of its own."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Wedge

from crmlib.publish.printing.plots.colours import Rgba, ink_on, rgba
from crmlib.publish.printing.plots.panel import Panel
from crmlib.publish.printing.plots.spec import Json, Spec, each, floats, get, title_of
from crmlib.publish.printing.plots.text import SIZE_PT, formatted, length, point_text, styled

#: About how large a pie is on paper, for judging whether a label fits in its slice.
_RADIUS_PT = 75
_REACH = 1.2


class Slice(NamedTuple):
    """`point` is the first of the trace's points that has the slice's label."""

    label: str
    value: float
    share: float
    point: int


def slices(trace: Json) -> list[Slice]:
    """The sum for each label, or its count if there are no values. As in plotly, none is < 0."""
    labels = trace.get("labels", range(len(trace.get("values", []))))
    values = floats(trace.get("values", np.ones(len(labels))))
    sums, first = defaultdict[str, float](float), dict[str, int]()
    for point, (label, value) in enumerate(zip(map(formatted, labels), values, strict=False)):
        if np.isfinite(value):
            sums[label] += float(value)
            first.setdefault(label, point)
    kept = {label: value for label, value in sums.items() if value >= 0}
    total = sum(kept.values()) or 1
    found = [Slice(label, value, value / total, first[label]) for label, value in kept.items()]
    return sorted(found, key=lambda part: -part.value) if trace.get("sort", True) else found


def give_axes(spec: Spec) -> None:
    for number, trace in enumerate((t for t in spec.traces if t["type"] == "pie"), 1000):
        for letter in "xy":
            trace[f"{letter}axis"] = f"{letter}{number}"
            spec.layout[f"{letter}axis{number}"] = {
                "domain": get(trace, f"domain.{letter}", (0, 1)),
                "range": (-_REACH, _REACH),
                "visible": False,
                "scaleanchor": f"x{number}",
            }


def draw_pies(panels: list[Panel]) -> list[tuple[Patch, str]]:
    """Draw every pie, each label in one colour throughout. Returns the legend's entries."""
    colours: dict[str, Rgba] = {}
    listed: dict[str, None] = {}
    for panel in panels:
        for trace in panel.of_type("pie"):
            parts = slices(trace)
            own = get(trace, "marker.colors", [])
            way = [rgba(c) for c in panel.layout.get("piecolorway") or panel.layout["colorway"]]
            # Plotly too goes on with lighter shades, so that no two slices are alike.
            way += [(*colour[:3], opacity) for opacity in (0.55, 0.25) for colour in way]
            for part in parts:
                given = own[part.point] if part.point < len(own) else None
                colours.setdefault(part.label, rgba(given or way[len(colours) % len(way)]))
                listed |= {part.label: None} if trace.get("showlegend", True) else {}
            _draw(panel, trace, [part for part in parts if part.value], colours)
    return [(Patch(facecolor=colours[label]), label) for label in listed]


def _draw(panel: Panel, trace: Json, parts: list[Slice], colours: dict[str, Rgba]) -> None:
    turn = -1 if trace.get("direction") == "clockwise" else 1
    # Either way round, the first slice lies clockwise from the top.
    angle = 90 - trace.get("rotation", 0) - 360 * sum(p.share for p in parts[:1]) * (turn == 1)
    hole, outside = trace.get("hole", 0), []
    for part in parts:
        ends = sorted((angle, angle := angle + turn * 360 * part.share))
        way = np.array([np.cos(middle := np.radians(np.mean(ends))), np.sin(middle)])
        centre = way * (each(trace.get("pull"), part.point + 1)[-1] or 0)
        wedge = Wedge(tuple(centre), 1, *ends, width=1 - hole, fc=colours[part.label], ec="white")
        panel.add(wedge, 2)
        text, place = _text(trace, part), each(trace.get("textposition"), part.point + 1)[-1]
        if place == "none" or not text:
            continue
        radius = max(0.62, (1 + hole) / 2)
        room = _RADIUS_PT * min(1 - hole, 2 * np.pi * radius * part.share)
        if place != "outside" and max(length(text), SIZE_PT * (1 + text.count("\n"))) < room:
            font = {"color": ink_on(colours[part.label]), **trace.get("textfont", {})}
            panel.write(text, tuple(centre + radius * way), (0, 0), 0, font)
        else:
            outside.append((centre + way, text))
    for side in (1, -1):
        _label_outside(panel, [pair for pair in outside if (pair[0][0] < 0) == (side < 0)], side)
    panel.write(styled(title_of(trace)), (0, 0 if hole else 1.05), (0, not hole), 0, {})


def _label_outside(panel: Panel, labels: list[tuple[np.ndarray, str]], side: int) -> None:
    """A column of labels beside the pie, each with a line to its slice and clear of the last."""
    floor = -np.inf
    for rim, text in sorted(labels, key=lambda label: label[0][1]):
        half = 0.65 * SIZE_PT * (1 + text.count("\n")) / _RADIUS_PT
        y = max(1.1 * rim[1], floor + half)
        floor = y + half
        line = Line2D(*np.transpose([rim, 1.06 * rim, (1.15 * side, y)]), c="#666666", lw=0.4)
        panel.add(line, 3)
        line.set_clip_on(False)
        panel.write(text, (1.15 * side, y), (side, 0), 2, {})
        panel.ax.texts[-1].set(annotation_clip=False)


def _text(trace: Json, part: Slice) -> str:
    known = {"label": part.label, "value": part.value, "percent": part.share}
    fields = {"label": "%{label}", "text": "%{text}", "value": "%{value}", "percent": "%{percent}"}
    shown = trace.get("textinfo", "text+percent" if "text" in trace else "percent").split("+")
    template = trace.get("texttemplate") or "<br>".join(fields[k] for k in fields if k in shown)
    template = each(template, part.point + 1, "")[-1]
    template = template.replace("%{percent}", f"{formatted(100 * part.share, '.3g')}%")
    return template and point_text({**trace, "texttemplate": template}, part.point, **known)

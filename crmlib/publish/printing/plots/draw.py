"""A plotly figure as a vector drawing."""

import io
import warnings
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from matplotlib.transforms import Bbox, BboxTransformTo

from crmlib.publish.printing.plots import layout
from crmlib.publish.printing.plots.axis import axis_name, make_axes
from crmlib.publish.printing.plots.colours import Scales
from crmlib.publish.printing.plots.notes import Frame, draw_annotation, draw_shape
from crmlib.publish.printing.plots.panel import Panel
from crmlib.publish.printing.plots.spec import (
    PRINTABLE,
    Json,
    Spec,
    UnprintableError,
    read,
    title_of,
)
from crmlib.publish.printing.plots.text import INK, SIZE_PT, styled, with_spans
from crmlib.publish.printing.plots.traces.bars import draw_bars
from crmlib.publish.printing.plots.traces.boxes import draw_boxes
from crmlib.publish.printing.plots.traces.heatmap import draw_heatmaps
from crmlib.publish.printing.plots.traces.pie import draw_pies, give_axes
from crmlib.publish.printing.plots.traces.scatter import draw_scatters

_STYLE: Json = {
    "font.family": "DejaVu Sans",
    "font.size": SIZE_PT,
    "text.color": INK,
    "text.hinting": "none",
    "axes.edgecolor": "#666666",
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1.0,
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.5,
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "legend.borderaxespad": 0.2,
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.6,
    "lines.solid_capstyle": "butt",
    **{f"{letter}tick.major.size": 2.5 for letter in "xy"},
    **{f"{letter}tick.major.width": 0.6 for letter in "xy"},
    **{f"{letter}tick.major.pad": 2.5 for letter in "xy"},
    **{f"{letter}tick.color": "#666666" for letter in "xy"},
    **{f"{letter}tick.labelcolor": INK for letter in "xy"},
    # Text stays text: it can be searched for, and Typst finds a font for every script.
    "svg.fonttype": "none",
    "svg.hashsalt": "crmbook",
}


def to_svg(plot: Json) -> str:
    """Redraw a plotly figure's JSON. Raises UnprintableError for what cannot be redrawn."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Matplotlib only measures the text. The fonts that draw it are checked elsewhere.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, extent = redraw(plot)
        svg = io.StringIO()
        inches = extent.transformed(figure.dpi_scale_trans.inverted())
        figure.savefig(svg, format="svg", bbox_inches=inches, dpi=250, metadata={"Date": None})
    return with_spans(svg.getvalue())


def redraw(plot: Json) -> tuple[Figure, Bbox]:
    """The matplotlib figure, and the extent in points of everything on it."""
    spec = read(plot)
    if kinds := [trace["type"] for trace in spec.traces if trace["type"] not in PRINTABLE]:
        raise UnprintableError(f"a '{kinds[0]}' trace")
    if spec.layout.get("images"):
        raise UnprintableError("a layout image")
    give_axes(spec)
    figure = Figure(dpi=72)
    FigureCanvasSVG(figure)
    scales = Scales(spec.traces, spec.layout)
    panels = _panels(figure, spec, scales)
    for panel in panels:
        for draw in (draw_heatmaps, draw_bars, draw_boxes, draw_scatters):
            draw(panel)
    entries, wedges = _legend_entries(spec, panels), draw_pies(panels)
    entries += wedges if spec.layout.get("showlegend", True) else []
    outline = Bbox.unit()
    paper = BboxTransformTo(outline) + figure.transFigure
    for shape in _visible(spec.layout, "shapes"):
        key = draw_shape(shape, Frame(shape, panels, paper))
        if shape.get("showlegend") and spec.layout.get("showlegend", True):
            entries.append((key, shape.get("name", "")))
    for note in _visible(spec.layout, "annotations"):
        draw_annotation(note, Frame(note, panels, paper))
    figure.set_size_inches(layout.WIDTH_PT / 72, layout.plot_height(spec, panels) / 72)
    arranged = layout.arrange(figure, panels, spec.layout, scales)
    outline.set_points(arranged.get_points() / figure.bbox.size)
    return figure, _surround(figure, spec, entries)


def _panels(figure: Figure, spec: Spec, scales: Scales) -> list[Panel]:
    axes = make_axes(spec)
    groups: dict[tuple[str, str], list[Json]] = {}
    for trace in spec.traces:
        groups.setdefault((axis_name(trace, "x"), axis_name(trace, "y")), []).append(trace)
    panels = []
    for names, traces in sorted((groups or {("x", "y"): []}).items()):
        ax = figure.add_axes((0, 0, 1, 1), autoscale_on=False)
        x, y = (axes[name] for name in names)
        for axis, drawn, set_scale in ((x, ax.xaxis, ax.set_xscale), (y, ax.yaxis, ax.set_yscale)):
            if axis.kind == "log":
                set_scale("log")
                drawn.set_minor_locator(NullLocator())
        panels.append(Panel(ax, names, x, y, spec, scales, traces))
    return panels


def _visible(options: Json, kind: str) -> list[Json]:
    return [item for item in options.get(kind, []) if item.get("visible", True) is True]


def _legend_entries(spec: Spec, panels: list[Panel]) -> list[tuple[Any, str]]:
    keys = {index: key for panel in panels for index, key in panel.keys.items()}
    listed = [t for t in spec.traces if t["index"] in keys and t.get("showlegend", True)]
    wanted = len(keys) > 1 or any(trace.get("showlegend") for trace in listed)
    wanted = wanted or any(shape.get("showlegend") for shape in spec.layout.get("shapes", []))
    if not spec.layout.get("showlegend", wanted):
        return []
    listed.sort(key=lambda trace: trace.get("legendrank", 1000))
    return [(keys[t["index"]], t.get("name", f"trace {t['index']}")) for t in listed]


def _surround(figure: Figure, spec: Spec, entries: list[tuple[Any, str]]) -> Bbox:
    """Put the title above everything, and the legend and the sliders' settings below."""
    renderer = RendererSVG(*figure.bbox.size, io.StringIO())
    boxes = [box for ax in figure.axes if (box := ax.get_tightbbox(renderer))]
    middle = layout.WIDTH_PT / 2

    def write(text: str, y: float, **options: Any) -> None:
        words = figure.text(middle / figure.bbox.width, y / figure.bbox.height, text, **options)
        words.set_horizontalalignment("center")
        boxes.append(words.get_window_extent(renderer))

    if title := title_of(spec.layout):
        write(styled(title, 85), Bbox.union(boxes).y1 + 5, va="bottom", fontsize=SIZE_PT + 1.5)
    if entries:
        at = middle, Bbox.union(boxes).y0 - 2
        legend = layout.add_legend(figure, entries, title_of(spec.layout.get("legend")), at)
        boxes.append(legend.get_window_extent(renderer))
    if spec.settings:
        words = f"<i>Slider setting – {'; '.join(spec.settings)}</i>"
        write(styled(words, 105), Bbox.union(boxes).y0 - 4, va="top")
    extent = Bbox.union(boxes).padded(2)
    return Bbox([[min(extent.x0, 0), extent.y0], [max(extent.x1, layout.WIDTH_PT), extent.y1]])

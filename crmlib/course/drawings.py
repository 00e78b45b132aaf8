"""The lessons' drawings. They illustrate, and compute nothing that a lesson relies on."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crmlib.course.sliders import add_slider
from crmlib.report.markup import listed
from crmlib.report.style import GREY, PALETTE, TLS_COLOUR, figure

# An airliner in a unit box: one half from above, from nose to tail, and the whole from the side.
_HALF = np.array(
    [[50, 42, 14, -14, -20, -7, -36, -46, -50, -47], [0, 5, 5, 50, 50, 5, 4, 18, 18, 0]]
)
_PLAN = np.vstack([_HALF.T, _HALF.T[::-1] * (1, -1)]) / 100
_SIDE_X = [50, 42, -30, -43, -49, -46, -50, -28, 42, 50]
_SIDE = np.column_stack([_SIDE_X, [-36, -12, -12, 50, 50, -14, -20, -50, -50, -36]]) / 100
_BOX = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
_SIZE_M = np.array([64.0, 60.0, 17.0])


def three_overlaps() -> go.Figure:
    """A made-up encounter from above and from the side, with a slider for the time."""

    def draw(second: int) -> list[go.Scatter]:
        centre = np.array([-110, 170, -8]) + second * np.array([10, -16, 2.4])
        inside = np.abs(centre) <= _SIZE_M
        words = np.array(["along track", "across track", "vertically"])[inside]
        verdict = "Collision: all three overlap" if inside.all() else f"Overlap {listed(words)}"
        traces = []
        for place, colour, name in (
            (np.zeros(3), PALETTE[0], "First aircraft"),
            (centre, PALETTE[1], f"Second aircraft. {verdict if len(words) else 'No overlap'}"),
        ):
            above, side = (place[:2], _SIZE_M[:2]), (place[::2], _SIZE_M[::2])
            traces += [
                _outline(_BOX, *above, colour, name=name, showlegend=True),
                _outline(_PLAN, *above, colour, fill="toself"),
                _outline(_BOX, *side, colour, xaxis="x2", yaxis="y2"),
                _outline(_SIDE, *side, colour, fill="toself", xaxis="x2", yaxis="y2"),
            ]
        return traces

    fig = figure("Along track (m)", "Across track (m)").update_layout(
        xaxis={"domain": [0, 0.42], "range": [-160, 130]},
        yaxis={"range": [-160, 215]},
        xaxis2={"domain": [0.58, 1], "range": [-160, 130], "anchor": "y2"},
        yaxis2={"range": [-60, 75], "anchor": "x2", "title": {"text": "Height (m)"}},
        xaxis2_title_text="Along track (m)",
    )
    return add_slider(fig, draw, range(19), start=5, title="Seconds")


def collision_box() -> go.Figure:
    """Two boxes that touch, and the point on a box of twice the size that stands for them."""
    fig, size = _canvas([-2.1, 5.6], [-1.5, 1.9], height=330), np.ones(2)
    for centre, colour in (((0, 0), PALETTE[0]), ((-1, 0.55), PALETTE[1])):
        fig.add_trace(_outline(_BOX, centre, size, colour))
        fig.add_trace(_outline(_PLAN, centre, size, colour, fill="toself"))
    fig.add_trace(_outline(_PLAN, (3.8, 0), size, GREY, fill="toself"))
    fig.add_trace(_outline(_BOX, (3.8, 0), 2 * size, PALETTE[0]))
    for x, y in (((1.5, 2.8), (0.55, 0.55)), ((3.8, 4.1), (1.75, 1.0))):
        fig.add_scatter(x=x, y=y, mode="lines", line={"color": PALETTE[1], "dash": "dot"})
        fig.add_scatter(x=x[1:], y=y[1:], mode="markers", marker={"color": PALETTE[1], "size": 11})
    _note(fig, 2.1, 0.75, "nose to tail")
    _note(fig, 4.65, 1.45, "side to side")
    _note(fig, 0, -0.72, "λ<sub>x</sub>")
    _note(fig, 0.75, 0, "λ<sub>y</sub>")
    _note(fig, 3.8, -1.22, "2λ<sub>x</sub>")
    return _note(fig, 5.12, 0, "2λ<sub>y</sub>")


def proximity_window() -> go.Figure:
    """Two parallel routes, and the stretch of one that is proximate to a flight on the other."""
    fig, size = _canvas([-5.2, 5.2], [-1.0, 2.6], height=250), (0.6, 0.6)
    for y in (0, 1.5):
        fig.add_scatter(x=[-5, 5], y=[y, y], mode="lines", line={"color": GREY, "width": 1})
    fig.add_trace(_outline(_BOX, (0, 1.5), (5, 0.9), TLS_COLOUR))
    for centre, colour in (((0, 0), PALETTE[0]), ((1.4, 1.5), PALETTE[1]), ((-3.9, 1.5), GREY)):
        fig.add_trace(_outline(_PLAN, centre, size, colour, fill="toself"))
    fig.add_scatter(x=[4.4, 4.4], y=[0, 1.5], mode="lines", line={"color": GREY, "dash": "dot"})
    _note(fig, 4.7, 0.75, "S<sub>y</sub>")
    _note(fig, 0, 2.25, "the window, 2S<sub>x</sub> long")
    _note(fig, 1.4, 0.75, "proximate")
    _note(fig, -3.9, 0.75, "not proximate")
    return _note(fig, 0, -0.65, "a typical aircraft")


def timetable(flights: pd.DataFrame, pairs: pd.DataFrame) -> list[go.Scatter]:
    """Flights by time and level, with a line for each pair.

    `flights` has the columns Flight, Route, Level and Minute, and two routes. `pairs` has Level,
    "Minute A" and "Minute B", where A is the route that comes first in the alphabet.
    """
    x, y = [], []
    for level, one, other in zip(pairs["Level"], pairs["Minute A"], pairs["Minute B"], strict=True):
        x += [one, other, None]
        y += [level + 3, level - 3, None]
    name = f"Proximate pairs: {len(pairs)}"
    traces = [go.Scatter(x=x or [None], y=y or [None], mode="lines", name=name, line_color=GREY)]
    for (route, rows), side, symbol, colour in zip(
        flights.groupby("Route"), (1, -1), ("circle", "square"), PALETTE, strict=False
    ):
        traces.append(
            go.Scatter(
                x=rows["Minute"],
                y=rows["Level"] + 3 * side,
                text=rows["Flight"],
                name=f"Route {route}",
                mode="markers+text",
                textposition="top center" if side > 0 else "bottom center",
                marker={"symbol": symbol, "color": colour, "size": 10},
            )
        )
    return traces


def _canvas(x: Sequence[float], y: Sequence[float], height: int) -> go.Figure:
    return figure(height=height).update_layout(
        xaxis={"range": x, "visible": False, "constrain": "domain"},
        yaxis={"range": y, "visible": False, "scaleanchor": "x", "constrain": "domain"},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        showlegend=False,
        hovermode=False,
    )


def _outline(shape: Any, centre: Any, size: Any, colour: str, **more: Any) -> go.Scatter:
    x, y = (shape * size + centre).T.tolist()
    look = {"mode": "lines", "line": {"color": colour, "width": 1.5}, "showlegend": False}
    return go.Scatter(x=x, y=y, hoverinfo="skip", **{**look, **more})


def _note(fig: go.Figure, x: float, y: float, text: str) -> go.Figure:
    return fig.add_annotation(x=x, y=y, text=text, showarrow=False)

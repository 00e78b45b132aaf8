"""Sliders that need no kernel: every position is computed beforehand, and stored in the figure."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from crmlib.report.markup import number

_MOVING = ("x", "y", "text", "name")


def add_slider(
    fig: go.Figure,
    draw: Callable[[Any], Sequence[Any]],
    values: Sequence[Any],
    start: Any,
    title: str,
) -> go.Figure:
    """Add the traces that `draw(start)` returns, and a slider that redraws them for each value.

    `draw` returns the same kinds of trace each time. Their points, text and names may change.
    Fix the axes' ranges, or they will follow the traces and hide the movement.
    """
    values = list(values)
    drawn = [list(draw(value)) for value in values]
    active, first = values.index(start), len(fig.data)
    fig.add_traces(drawn[active])
    states = [
        {key: [_plain(trace[key]) for trace in traces] for key in _MOVING} for traces in drawn
    ]
    moving = [key for key in _MOVING if any(state[key] != states[0][key] for state in states)]
    steps = [
        {
            "label": number(value),
            "method": "restyle",
            "args": [{key: state[key] for key in moving}, list(range(first, len(fig.data)))],
        }
        for value, state in zip(values, states, strict=True)
    ]
    fig.update_layout(height=fig.layout.height + 100)
    slider = {"active": active, "steps": steps, "currentvalue": {"prefix": f"{title}: "}}
    return fig.update_layout(sliders=[{**slider, "pad": {"t": 55}}])


def _plain(value: Any) -> Any:
    """A trace's property as JSON can hold it, with numbers cut to the figures that can be seen."""
    if isinstance(value, np.ndarray | tuple | list):
        return [_plain(item) for item in np.asarray(value, dtype=object).tolist()]
    if isinstance(value, float):
        return float(f"{value:.5g}") if np.isfinite(value) else None
    return value

"""Counting, wording and charts that the parts of the airspace analysis share."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from crmlib.report import style
from crmlib.report.markup import escape, listed, percent

DIRECTIONS = ("Eastbound", "Westbound")

#: The most bars or rows that a figure names.
MOST_SHOWN = 15


def ranked(names: pd.Series, weights: pd.Series | None = None) -> pd.Series:
    """How often each name occurs, most frequent first and then by name. Blanks are left out."""
    counts = names.value_counts() if weights is None else weights.groupby(names).sum()
    counts = counts[counts > 0]
    counts.index = counts.index.astype("str")
    return counts.sort_index().sort_values(ascending=False, kind="stable")


def share(part: float, whole: float = 1.0) -> str:
    """A share for prose. It is never rounded to all or to none."""
    value = part / whole
    if 0.999 < value < 1 - 1e-12:
        return "over 99.9%"
    return "under 0.1%" if 0 < value < 0.001 else percent(round(value, 3))


def tenths(value: float) -> str:
    """A share for a table's column."""
    return f"{100 * value:.1f}%"


def leaders(
    counts: pd.Series, whole: float, most: int = 3, spelt: Callable[[str], str] = escape
) -> str:
    """The first few with their shares: 'B77W (21.3%), A333 (12%) and B738 (9.5%)'."""
    return listed(f"{spelt(name)} ({share(n, whole)})" for name, n in counts[:most].items())


def led_by(counts: pd.Series, whole: float) -> str:
    """Up to three leaders of two or more names, and never all of them."""
    return f"led by {leaders(counts, whole, min(3, len(counts) - 1))}"


def only_first(counts: pd.Series, most: int, noun: str) -> str:
    """For a caption: ', for the 15 busiest of 300 routes', or nothing if all are shown."""
    return f", for the {most} busiest of {len(counts):,} {noun}" if len(counts) > most else ""


def nearest_level(levels: pd.Series) -> pd.Series:
    """Levels to the nearest thousand feet, so that a metric FL331 counts as FL330."""
    return ((levels + 5) // 10 * 10).astype("Int64")


def by_direction(
    values: pd.Series, direction: pd.Series, weights: pd.Series | None
) -> pd.DataFrame:
    """Flights, or the sum of `weights`, with a row for each value and a column for each way."""
    weights = pd.Series(1, index=values.index) if weights is None else weights
    table = weights.groupby([values, direction]).sum().unstack(fill_value=0)
    return table.set_axis(list(table.columns), axis=1).reindex(columns=DIRECTIONS, fill_value=0)


def count_figure(x_title: str, y_title: str, height: int) -> go.Figure:
    """An empty figure whose y axis starts at zero, and has 40,000 for 4 × 10⁴."""
    figure = style.figure(x_title, y_title, height=height)
    return figure.update_yaxes(rangemode="tozero", exponentformat="none")


def direction_bars(table: pd.DataFrame, x_title: str, y_title: str) -> go.Figure:
    """Stacked bars of a table from `by_direction`."""
    figure = count_figure(x_title, y_title, 320)
    for name, colour in zip(DIRECTIONS, style.PALETTE, strict=False):
        if table[name].any():
            y = table[name].round(2).tolist()
            figure.add_bar(x=table.index.tolist(), y=y, name=name, marker_color=colour)
    return figure.update_layout(barmode="stack", showlegend=True, legend_traceorder="normal")


def level_bars(table: pd.DataFrame, y_title: str) -> go.Figure:
    ticks = np.arange(table.index.min(), table.index.max() + 1, 10).tolist()
    figure = direction_bars(table, "Flight level", y_title).update_traces(width=8)
    return figure.update_xaxes(tickvals=ticks[:: 1 + len(ticks) // 20])


def level_findings(table: pd.DataFrame) -> str:
    """The levels most used each way, from a table of `by_direction`."""
    clauses = []
    for name in DIRECTIONS:
        counts = table[name][table[name] > 0].sort_values(ascending=False, kind="stable")
        if len(counts) == 1:
            clauses.append(f"all {name.lower()} traffic is at FL{counts.index[0]}")
        elif len(counts):
            levels = leaders(counts, counts.sum(), 2, "FL{}".format)
            clauses.append(f"the most used {name.lower()} levels are {levels}")
    sentence = "; ".join(clauses)
    return f"{sentence[0].upper()}{sentence[1:]}."


def ranking_bars(panels: dict[str, pd.Series], whole: float, most: int = MOST_SHOWN) -> go.Figure:
    """Horizontal bars of the leading names' shares of flights, in one panel or two."""
    rows = min(max(map(len, panels.values())), most)
    figure = style.figure(height=110 + 19 * max(rows, 4))
    domains = [(0, 1)] if len(panels) == 1 else [(0, 0.43), (0.57, 1)]
    for index, (title, counts) in enumerate(panels.items()):
        first, number = counts[:most][::-1], str(index + 1) if index else ""
        figure.add_bar(
            x=(100 * first / whole).round(2).tolist(),
            y=[style.label(name) for name in first.index],
            orientation="h",
            marker_color=style.PALETTE[2 * index],
            hovertext=[f"{n:,} flights" for n in first],
            name=title,
            xaxis=f"x{number}",
            yaxis=f"y{number}",
        )
        across = {"domain": domains[index], "anchor": f"y{number}"}
        down = {"type": "category", "dtick": 1, "anchor": f"x{number}", "showgrid": False}
        figure.layout[f"xaxis{number}"] = across | {"title": {"text": "Share of flights (%)"}}
        figure.layout[f"yaxis{number}"] = down | {"title": {"text": title}}
    return figure.update_layout(showlegend=False)

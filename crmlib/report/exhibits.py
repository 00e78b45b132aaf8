"""Numbered tables and figures."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from crmlib.report import blocks, style
from crmlib.report.blocks import show
from crmlib.report.commonmark import plain
from crmlib.report.language.templates import tidied
from crmlib.report.markup import Markup, escape, number


def table(
    frame: pd.DataFrame | pd.Series,
    caption: str,
    label: str | None = None,
    columns: Mapping[str, str] | None = None,
    *,
    formats: Mapping[str, Callable[[Any], str]] | None = None,
    shares: Sequence[str] = (),
    markup: Sequence[str] = (),
    digits: int = 3,
    total_row: bool = False,
    most: int | None = None,
    finding: str | None = None,
) -> None:
    """Show a numbered table, less any column with no values. One with no rows is left out.

    `columns` chooses columns and gives their headings; a named index counts as a column. `shares`
    are shown as percentages, `markup` as Markdown, and other fractions to so many `digits`. Rows
    past the first `most` are in the workbook only, and the caption then says so.
    """
    frame = pd.DataFrame(frame)
    frame = frame.reset_index(drop=not any(frame.index.names))
    if frame.empty:
        return
    titles = columns or {name: escape(name) for name in frame}
    frame = frame[list(titles)].dropna(axis="columns", how="all")
    written: dict[str, Callable[[Any], str]] = {
        **dict.fromkeys(frame.select_dtypes(float), partial(number, digits=digits)),
        **dict.fromkeys(shares, _tenths),
        **(formats or {}),
    }
    if most and len(frame) > most:
        caption += f" The first {most:,} of {len(frame):,} rows are shown. The workbook has all."
    show(
        blocks.Table(
            frame.rename(columns=titles),
            _sentences(caption),
            label,
            {titles[name]: write for name, write in written.items() if name in titles},
            [titles[name] for name in markup],
            _headline(finding),
            total_row,
            most,
        )
    )


def _tenths(value: float) -> str:
    return "under 0.1%" if 0 < value < 0.001 else f"{value:.1%}"


def figure(
    chart: go.Figure, caption: str, label: str | None = None, *, finding: str | None = None
) -> None:
    """Show a numbered figure. A `finding`, one plain sentence, also makes it a slide."""
    chart.layout.height = chart.layout.height or style.HEIGHT
    show(blocks.Figure(chart, _sentences(caption), label, _headline(finding)))


def _sentences(text: str) -> str:
    return " ".join(tidied(text or "").split())


def _headline(finding: str | None) -> str | None:
    """A finding is plain text, which one written in prose is not yet."""
    text = _sentences(finding or "")
    return (plain(text) if isinstance(finding, Markup) else text) or None

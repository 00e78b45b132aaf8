"""What a chapter imports. Importing it also gives the notebook its `%%prose` cells."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, Literal

import pandas as pd
import plotly.graph_objects as go

from crmlib.assessment.evidence.deviations import NAMES as MODEL_NAMES
from crmlib.assessment.results import versions
from crmlib.inputs.glossary import GLOSSARY
from crmlib.report import blocks, prose_cell, style
from crmlib.report.blocks import Cover, show
from crmlib.report.commonmark import plain
from crmlib.report.filters import is_known, leaders
from crmlib.report.markup import (
    Markup,
    count,
    escape,
    listed,
    number,
    percent,
    share,
    short_month,
    symbols,
)
from crmlib.report.opening import is_in_book, open_assessment, open_case, open_region
from crmlib.report.prose import agency_text
from crmlib.report.prose_cell import said
from crmlib.report.verdicts import UNIT, remark, risk_name, span
from crmlib.report.worksheet import Worksheet, confirm_regional

__all__ = [
    "GLOSSARY",
    "MODEL_NAMES",
    "UNIT",
    "Cover",
    "Worksheet",
    "agency_text",
    "box",
    "confirm_regional",
    "count",
    "escape",
    "figure",
    "heading",
    "is_in_book",
    "items",
    "joined",
    "leaders",
    "listed",
    "number",
    "open_assessment",
    "open_case",
    "open_region",
    "percent",
    "ranked",
    "remark",
    "risk_name",
    "said",
    "say",
    "share",
    "short_month",
    "show",
    "span",
    "symbols",
    "table",
    "versions",
]

prose_cell.register()


def joined(*sentences: Any) -> str:
    """Sentences and numbers on one line, without what a guard leaves: `late and "It is late."`."""
    texts = (number(part) if _is_figure(part) else part for part in sentences)
    return " ".join(" ".join(text for text in texts if isinstance(text, str)).split())


def _is_figure(part: Any) -> bool:
    return isinstance(part, Real) and part is not True and is_known(part) and part != 0


def _headline(finding: str | None) -> str | None:
    """A finding is plain text, which one from a prose cell is not yet."""
    return joined(plain(finding) if isinstance(finding, Markup) else finding) or None


def say(*sentences: Any) -> None:
    """Show a paragraph of the `joined` sentences, if there are any."""
    if text := joined(*sentences):
        show(blocks.Paragraph(text))


def heading(text: str, level: int = 3) -> None:
    show(blocks.Heading(text, level))


def items(entries: Iterable[Any], lettered: bool = False) -> None:
    """Show a list of those entries that are text."""
    if texts := list(filter(None, map(joined, entries))):
        show(blocks.Items(texts, lettered))


def box(title: str, *paragraphs: Any, kind: Literal["summary", "warning", "note"] = "note") -> None:
    """Set apart those paragraphs that are text."""
    if texts := list(filter(None, map(joined, paragraphs))):
        show(blocks.Box(title, texts, kind))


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
            joined(caption),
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
    show(blocks.Figure(chart, joined(caption), label, _headline(finding)))


def ranked(names: pd.Series, weights: pd.Series | None = None) -> pd.Series:
    """How often each name occurs, most frequent first and then by name. Blanks are left out."""
    counts = names.value_counts() if weights is None else weights.groupby(names).sum()
    counts = counts[counts > 0]
    counts.index = counts.index.astype("str")
    return counts.sort_index().sort_values(ascending=False, kind="stable")

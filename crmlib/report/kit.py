"""What a chapter imports. Importing it also gives the notebook its `%%prose` cells."""

from collections.abc import Iterable
from numbers import Real
from typing import Any, Literal

import pandas as pd

from crmlib.assessment.evidence.deviations import NAMES as MODEL_NAMES
from crmlib.assessment.results import versions
from crmlib.assessment.studies.sensitivity import STEP as SENSITIVITY_STEP
from crmlib.inputs.glossary import GLOSSARY
from crmlib.report import blocks, prose_cell
from crmlib.report.blocks import Cover, show
from crmlib.report.exhibits import figure, table
from crmlib.report.language.filters import change, is_known, leaders
from crmlib.report.markup import (
    count,
    escape,
    listed,
    number,
    percent,
    share,
    short_month,
    symbols,
)
from crmlib.report.opening import (
    appendices,
    is_in_book,
    open_assessment,
    open_case,
    open_region,
    open_table,
)
from crmlib.report.prose import agency_text
from crmlib.report.prose_cell import said
from crmlib.report.verdicts import UNIT, remark, risk_name, span
from crmlib.report.worksheet import Worksheet, confirm_regional

__all__ = [
    "GLOSSARY",
    "MODEL_NAMES",
    "SENSITIVITY_STEP",
    "UNIT",
    "Cover",
    "Worksheet",
    "agency_text",
    "appendices",
    "box",
    "change",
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
    "open_table",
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


def ranked(names: pd.Series, weights: pd.Series | None = None) -> pd.Series:
    """How often each name occurs, most frequent first and then by name. Blanks are left out."""
    counts = names.value_counts() if weights is None else weights.groupby(names).sum()
    counts = counts[counts > 0]
    counts.index = counts.index.astype("str")
    return counts.sort_index().sort_values(ascending=False, kind="stable")

"""What a chapter shows: paragraphs, tables, figures and the like.

Each block is displayed as ordinary Markdown or as a plotly figure, which any Jupyter front end
draws. What the book needs besides (a caption, a label, a table's unrounded values) travels in
the output's metadata. Text is Markdown with `$maths$`; pass users' text through `escape`.
"""

import base64
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, time
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from crmlib.inputs.edition.settings import Edition
from crmlib.report.markup import MISSING, escape, number, one_line, pipe_table

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

    from crmlib.assessment.region.region import Region

METADATA_KEY = "crmbook"
PLOTLY_MIME = "application/vnd.plotly.v1+json"
#: The tag of a Markdown cell that is printed only if the code cell after it shows something.
LEAD_IN = "lead-in"
#: How a cell of prose begins.
PROSE = "%%prose"

#: A notebook output's data by MIME type, and what the book needs to know about it.
Output = tuple[dict[str, Any], dict[str, Any]]


class Block:
    """Something that a chapter shows."""

    def markdown(self) -> str:
        """How it reads in a notebook."""
        raise NotImplementedError

    def details(self) -> dict[str, Any]:
        """What the book uses in place of the Markdown, if anything."""
        return {}

    def outputs(self) -> Iterator[Output]:
        yield {"text/markdown": self.markdown()}, self.details()

    def _ipython_display_(self) -> None:
        show(self)


@dataclass
class Markdown(Block):
    """Any Markdown. It is treated exactly as a Markdown cell is."""

    text: str

    def markdown(self) -> str:
        return self.text


class Paragraph(Markdown):
    """A paragraph, which the book numbers."""


@dataclass
class Heading(Block):
    text: str
    level: int = 2

    def markdown(self) -> str:
        return f"{'#' * self.level} {self.text}"


@dataclass
class Items(Block):
    """A list, with bullets or with the letters a), b), c)."""

    items: Sequence[str]
    lettered: bool = False

    def markdown(self) -> str:
        marker = "1." if self.lettered else "-"
        return "\n".join(f"{marker} {one_line(item)}" for item in self.items)

    def details(self) -> dict[str, Any]:
        return {"kind": "lettered", "items": list(self.items)} if self.lettered else {}


@dataclass
class Box(Block):
    """Paragraphs set apart. A box of the kind `solution` is folded away."""

    title: str
    text: str | Sequence[str]
    kind: Literal["summary", "warning", "note", "solution"] = "summary"

    def markdown(self) -> str:
        if self.kind == "solution":
            return f"<details><summary>{self.title}</summary>\n\n{self._body()}\n\n</details>"
        lines = f"**{self.title}**\n\n{self._body()}".split("\n")
        return "\n".join(f"> {line}" for line in lines)

    def details(self) -> dict[str, Any]:
        return {"kind": "box", "style": self.kind, "title": self.title, "text": self._body()}

    def _body(self) -> str:
        return self.text if isinstance(self.text, str) else "\n\n".join(self.text)


@dataclass
class Equation(Block):
    """A displayed equation, numbered if it has a label."""

    latex: str
    label: str | None = None

    def markdown(self) -> str:
        return f"$$\n{self.latex}\n$$"

    def details(self) -> dict[str, Any]:
        return {"kind": "equation", "latex": self.latex, "label": self.label}


@dataclass
class Table(Block):
    """A numbered table. Column names are Markdown; cells are plain text but in `markup` columns.

    `formats` gives a column's own function from value to text. `finding`, one plain sentence,
    makes the table a slide under that headline. Only the workbook has the rows past `most`.
    """

    frame: "pd.DataFrame"
    caption: str
    label: str | None
    formats: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    markup: Sequence[str] = ()
    finding: str | None = None
    total_row: bool = False
    most: int | None = None

    def markdown(self) -> str:
        return next(self.outputs())[0]["text/markdown"]

    def outputs(self) -> Iterator[Output]:
        frame = self.frame
        columns = [str(name) for name in frame.columns]
        raw = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        values = [[_json_value(value) for value in row] for row in raw]
        cells = [list(map(self._cell, frame.columns, row)) for row in raw[: self.most]]
        numeric = [any(_is_number(row[i]) for row in raw) for i in range(len(columns))]
        text = f"**Table.** {self.caption}\n\n{pipe_table(columns, numeric, cells)}"
        content = {"columns": columns, "numeric": numeric, "cells": cells, "values": values}
        details = {"kind": "table", "total_row": self.total_row, **_captioned(self), **content}
        yield {"text/markdown": text}, details

    def _cell(self, column: str, value: Any) -> str:
        if value is None:
            return MISSING
        if column in self.formats:
            text = self.formats[column](value)
        else:
            text = number(value) if _is_number(value) else str(_json_value(value))
        return text if column in self.markup else escape(text)


@dataclass
class Figure(Block):
    """A numbered plotly figure. `finding`, one plain sentence, makes it a slide."""

    figure: "go.Figure"
    caption: str
    label: str | None
    finding: str | None = None

    def markdown(self) -> str:
        return f"**Figure.** {self.caption}"

    def outputs(self) -> Iterator[Output]:
        data = {PLOTLY_MIME: json.loads(self.figure.to_json()), "text/plain": "<Figure>"}
        yield data, {"kind": "figure", **_captioned(self)}
        yield {"text/markdown": self.markdown()}, {"kind": "caption"}


@dataclass
class Cover(Block):
    """The working paper's letterhead, meeting and title."""

    edition: "Edition | Region"

    def markdown(self) -> str:
        paper = self.edition.paper
        above = (paper.organisation, paper.number, paper.meeting, paper.place, paper.date)
        lines = ["  \n".join(escape(text) for text in (*above, paper.agenda_item) if text)]
        lines.append(f"## {escape(self.edition.title)}")
        lines += [f"*{escape(text)}*" for text in (paper.presenter, self.edition.notice) if text]
        return "\n\n".join(lines)

    def details(self) -> dict[str, Any]:
        edition, logo = self.edition, None
        if isinstance(edition, Edition) and edition.paper.logo:
            logo = data_uri(edition.file(("paper", "logo"), edition.paper.logo))
        files = {"logo", "word_reference", "powerpoint_reference"}
        named = edition.paper.model_dump(exclude={"title", *files})
        return {
            "kind": "cover",
            **{key: text and one_line(text) for key, text in named.items()},
            "title": one_line(edition.title),
            "logo": logo,
        }


_collectors: list[list[Block]] = []


@contextmanager
def collected() -> Iterator[list[Block]]:
    """Meanwhile, blocks go into this list and are not displayed."""
    _collectors.append([])
    try:
        yield _collectors[-1]
    finally:
        _collectors.pop()


def show(*blocks: Block | Iterable[Any] | None) -> None:
    """Display blocks, and lists of blocks, in order. None is skipped."""
    from IPython.display import display

    for block in blocks:
        if isinstance(block, Block) and _collectors:
            _collectors[-1].append(block)
        elif isinstance(block, Block):
            for data, details in block.outputs():
                display(data, raw=True, metadata={METADATA_KEY: details} if details else {})
        elif isinstance(block, str):
            show(Paragraph(block))
        elif hasattr(block, "_ipython_display_") or hasattr(block, "_repr_html_"):
            display(block)
        elif block is not None:
            show(*block)


def data_uri(image: Path) -> str:
    """A PNG or JPEG file as an address that holds it, so that a notebook is complete in itself."""
    content = image.read_bytes()
    kind = "png" if content.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _captioned(block: Table | Figure) -> dict[str, Any]:
    return {"caption": block.caption, "label": block.label, "finding": block.finding}


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _json_value(value: Any) -> str | int | float | None:
    if value is None:
        return None
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return "Yes" if value else "No"
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else number(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return one_line(value)

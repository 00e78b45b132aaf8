"""The `%%prose` cell: its text is filled from the notebook's names, and shown as blocks."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from textwrap import dedent
from types import SimpleNamespace
from typing import Any

from crmlib.errors import InputError
from crmlib.report import exhibits
from crmlib.report.blocks import PROSE, Block, Box, Heading, Items, Markdown, collected, show
from crmlib.report.commonmark import parser
from crmlib.report.language import filters
from crmlib.report.language.templates import Language, tidied
from crmlib.report.markup import Markup
from crmlib.report.verdicts import UNIT

#: What prose cells have named with `{% set %}`, such as a caption or a finding.
said = SimpleNamespace()

#: It stands on either side of the number of a figure or table, where a gap has placed one.
_PLACE = "\x04"
_BOX = re.compile(r"(summary|warning|note)\b\s*(.*)")
_LETTER = re.compile(r"^[ \t]*[a-z]\) ", re.MULTILINE)
_PARSER = parser().disable("code")  # Text may be indented under its condition.
_LANGUAGE = Language()
_LANGUAGE.filters |= {"leaders": filters.leaders, "markup": Markup}


def show_prose(source: str, names: Mapping[str, Any], chapter: str = PROSE, cell: int = 0) -> None:
    """Show a prose cell, from its whole source. `chapter` and `cell` are for an error's message."""
    placed: list[list[Block]] = []

    def in_place(exhibit: Callable[..., None]) -> Callable[..., Markup]:
        def mark(*arguments: Any, **options: Any) -> Markup:
            with collected() as blocks:
                exhibit(*arguments, **options)
            placed.append(blocks)
            return Markup(f"{_PLACE}{len(placed) - 1}{_PLACE}")

        return mark

    names = {"UNIT": UNIT, "said": said, **names}
    names |= {"figure": in_place(exhibits.figure), "table": in_place(exhibits.table)}
    place = f"cell {cell}, " if cell else ""
    text, passages = _LANGUAGE.fill(source.removeprefix(PROSE), names, chapter, place)
    for name, value in passages.items():
        is_passage = isinstance(value, Markup)
        setattr(said, name, filters.unwrapped(tidied(value)) if is_passage else value)
    for index, part in enumerate(text.split(_PLACE)):
        show(placed[int(part)] if index % 2 else _blocks(part))


def run_cell(source: str, names: dict[str, Any], chapter: str, cell: int = 0) -> None:
    """Run a cell of Python or of prose with no kernel."""
    if source.startswith(PROSE):
        show_prose(source, names, chapter, cell)
    else:
        exec(compile(source, f"{chapter}, cell {cell}", "exec"), names)


def register() -> None:
    """Teach `%%prose` to the running kernel, if there is one."""
    if not (shell := "IPython" in sys.modules and sys.modules["IPython"].get_ipython()):
        return

    def prose(line: str, cell: str) -> None:
        """Show this Markdown, with its {{ gaps }} filled and its {% if conditions %} decided."""
        try:
            show_prose(f"{PROSE} {line}\n{cell}", shell.user_ns)
        except InputError as error:
            message = [str(error)]  # The library's traceback would only bury it.
            vars(error)["_render_traceback_"] = lambda: message
            raise

    prose._ipython_magic_no_var_expand = True  # type: ignore[attr-defined]
    shell.register_magic_function(prose, "cell")


def _blocks(text: str) -> Iterator[Block]:
    """Plain Markdown stays in one piece, so that a table keeps its caption and a note its mark."""
    for is_plain, parts in groupby(_parts(text), lambda part: isinstance(part, str)):
        run: list[Any] = list(parts)
        yield from [Markdown("\n\n".join(run))] if is_plain else run


def _parts(text: str) -> Iterator[Block | str]:
    lines = text.split("\n")
    for token in _PARSER.parse(text):
        if token.level or not (token.map or token.type == "footnote_reference_open"):
            continue
        source = dedent("\n".join(lines[slice(*token.map or (0, 0))])).strip()
        if token.type == "heading_open" and source.startswith("#"):
            yield Heading(source.lstrip("# "), int(token.tag[1]))
        elif token.type == "colon_fence" and (box := _BOX.match(token.info.strip())):
            kind: Any = box[1]
            if body := [block.markdown() for block in _blocks(token.content)]:
                yield Box(box[2] or kind.title(), body, kind)
        elif token.type == "paragraph_open":
            opening, *entries = (str(filters.unwrapped(part)) for part in _LETTER.split(source))
            if len(entries) > 1 and entries[-2].endswith(";"):
                entries[-2] += " and"
            yield from filter(None, [opening, Items(entries, lettered=True) if entries else None])
        else:
            yield source

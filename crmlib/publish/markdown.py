"""The manuscript's Markdown as plain text and as HTML."""

import html
import re
from functools import cache
from typing import Any

from markdown_it import MarkdownIt

from crmlib.report.commonmark import Node, parser

#: A link to a label, outside code. Groups: code (to be passed over), the link's text, the label.
CROSS_REFERENCE = re.compile(
    r"(\\.|(?<!`)(?P<ticks>`+)(?!`)[\s\S]+?(?<!`)(?P=ticks)(?!`))"
    r"|\[(?P<text>(?:\\.|[^\]\[\\])*)\]\(#(?P<label>[^\s)]+)\)"
)
_MARKUP = re.compile(r"[\\`*_\[<&$~]")


@cache
def _parser() -> MarkdownIt:
    reader = parser()
    reader.add_render_rule("math_inline", _maths)
    reader.add_render_rule("math_inline_double", _maths)
    return reader


def _maths(renderer: Any, tokens: Any, index: int, options: Any, env: Any) -> str:
    return f'<span class="math">\\({html.escape(tokens[index].content)}\\)</span>'


def plain(text: str) -> str:
    """A line of Markdown without its markup. Maths is left as LaTeX."""
    if not _MARKUP.search(text):
        return text
    leaves = (node for node in Node(_parser().parseInline(text)).walk() if not node.children)
    return "".join(
        " " if node.type.endswith("break") else node.content
        for node in leaves
        if node.token and node.type != "html_inline"
    )


def to_html(text: str) -> str:
    """A line of Markdown as HTML, with its maths marked for MathJax."""
    return _parser().renderInline(text) if _MARKUP.search(text) else html.escape(text)

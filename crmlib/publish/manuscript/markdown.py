"""The manuscript's Markdown as plain text and as HTML."""

import html
import re
from functools import cache
from typing import Any

from markdown_it import MarkdownIt

from crmlib.report.commonmark import MARKUP, parser
from crmlib.report.commonmark import plain as plain

#: A number with a power of ten. Groups: what comes before the exponent, and the exponent.
POWER_OF_TEN = re.compile(r"((?:\d[\d.]* × )?(?<!\d)10)(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)")
_LITERAL = r"\\.|(?<!`)(?P<ticks>`+)(?!`)[\s\S]+?(?<!`)(?P=ticks)(?!`)"
_NUMBER = re.compile(rf"{_LITERAL}|\$+[^$]+\$+|<[^>]*>|(?P<number>{POWER_OF_TEN.pattern})")
#: A link to a label, outside code. Groups: code (to be passed over), the link's text, the label.
CROSS_REFERENCE = re.compile(
    rf"({_LITERAL})|\[(?P<text>(?:\\.|[^\]\[\\])*)\]\(#(?P<label>[^\s)]+)\)"
)


@cache
def _parser() -> MarkdownIt:
    reader = parser()
    reader.add_render_rule("math_inline", _maths)
    reader.add_render_rule("math_inline_double", _maths)
    return reader


def _maths(renderer: Any, tokens: Any, index: int, options: Any, env: Any) -> str:
    return f'<span class="math">\\({html.escape(tokens[index].content)}\\)</span>'


def with_whole_numbers(text: str) -> str:
    """Markdown in which no line can end inside 1.04 × 10⁻⁹, outside code and maths."""

    def whole(found: re.Match[str]) -> str:
        return f'<span class="crm-power">{found[0]}</span>' if found["number"] else found[0]

    return _NUMBER.sub(whole, text) if " × 10" in text else text


def to_html(text: str) -> str:
    """A line of Markdown as HTML, with its maths marked for MathJax."""
    return _parser().renderInline(text) if MARKUP.search(text) else html.escape(text)

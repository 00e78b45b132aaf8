"""Plotly's text markup and number formats."""

import html
import math
import re
import textwrap
from contextlib import suppress
from datetime import datetime
from typing import Any

from matplotlib.mathtext import MathTextParser

from crmlib.publish.printing.plots.spec import Json, get, is_array
from crmlib.report.markup import RAISED

SIZE_PT = 7.5
INK = "#222222"

# Invisible characters carry the styles through matplotlib, which has no rich text, to the SVG.
_STYLES = {"sub": "\u206a", "sup": "\u206b", "b": "\u206c", "i": "\u206d"}
_END = "\u206e"
_SPANS = {
    "\u206a": '<tspan baseline-shift="-20%" font-size="75%">',
    "\u206b": '<tspan baseline-shift="35%" font-size="75%">',
    "\u206c": '<tspan font-weight="bold">',
    "\u206d": '<tspan font-style="italic">',
    _END: "</tspan>",
}
_TAG = re.compile(r"<(/?)(br|sub|sup|b|strong|i|em|s|u|a|span)(?:\s[^<>]*)?/?>", re.IGNORECASE)
_CONTROL = re.compile("[\x00-\x1f\u206a-\u206e]")
_D3 = re.compile(r"([+ (-]?)(\$?)0?\d*(,?)(?:\.(\d+))?(~?)([a-z%]?)")


def plain(markup: Any) -> str:
    """The words alone, on one line."""
    return html.unescape(_TAG.sub(lambda tag: " " * (tag[2].lower() == "br"), str(markup)))


def styled(markup: Any, wrap: int | None = None) -> str:
    """Text for matplotlib, in lines of at most `wrap` characters."""
    markup = "" if markup is None else str(markup)
    with suppress(ValueError):  # What matplotlib cannot read as maths is printed as typed.
        if re.fullmatch(r"\$[^$]+\$", markup) and MathTextParser("path").parse(markup):
            return markup
    pieces = _TAG.split(markup)
    text = _literal(pieces[0])
    for closing, tag, words in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        name = {"strong": "b", "em": "i"}.get(tag.lower(), tag.lower())
        if name in _STYLES:
            text += _END if closing else _STYLES[name]
        text += "\n" * (name == "br") + _literal(words)
    lines = text.split("\n")
    if wrap:
        lines = [part for line in lines for part in textwrap.wrap(line, wrap) or [""]]
    return "\n".join(_balanced(lines)).replace("$", r"\$")


def with_spans(svg: str) -> str:
    """Turn the styles that `styled` marked into SVG."""
    return re.sub("[\u206a-\u206e]", lambda mark: _SPANS[mark[0]], svg)


def length(text: str) -> float:
    """About how wide the longest line is, in points."""
    widths = (
        sum(1.0 if ord(c) >= 0x2E80 else 0.68 if c.isupper() or c.isdigit() else 0.55 for c in line)
        for line in _CONTROL.sub(lambda mark: "\n" * (mark[0] == "\n"), text).split("\n")
    )
    return SIZE_PT * max(widths)


def power(value: float, digits: int = 6, bare: bool = False) -> str:
    """2 × 10⁻⁹; `bare` drops a leading '1 ×'."""
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{max(digits - 1, 0)}e}".split("e")
    ten = f"10{str(int(exponent)).translate(RAISED)}"
    return ten if bare and float(mantissa) == 1 else f"{float(mantissa):g} × {ten}"


def formatted(value: Any, pattern: str = "") -> str:
    """A value in one of d3's number formats, or a date in one of its date formats."""
    if isinstance(value, datetime):
        return value.strftime(re.sub("%[-_]", "%", pattern).replace("%e", "%d") or "%Y-%m-%d")
    if value is None or isinstance(value, str):
        return value or ""
    if not math.isfinite(value):
        return ""
    match = _D3.fullmatch(pattern)
    sign, currency, comma, places, trim, kind = match.groups() if match else [""] * 6
    if kind in ("f", "%", "d"):
        scaled = value * 100 if kind == "%" else value
        text = f"{scaled:{comma}.{0 if kind == 'd' else places or 6}f}"
        text = text.rstrip("0").rstrip(".") if trim and "." in text else text
        text += "%" * (kind == "%")
    else:
        digits = int(places) + (kind == "e") if places else 6 if pattern else 7
        if kind == "e" or (value and not 1e-4 <= abs(value) < 1e9):
            text = power(value, digits)
        elif not places and value == round(value):
            text = f"{value:{',' if comma or abs(value) >= 1e4 else ''}.0f}"
        else:
            text = f"{float(f'{value:.{max(digits, 1)}g}'):,.12g}"
    return ("+" * (sign == "+" and value > 0) + currency + text).replace("-", "−")


def point_text(trace: Json, index: int | tuple[int, int], **known: Any) -> str:
    """The label of one point: its text, or its template filled in."""

    def at(value: Any) -> Any:
        for place in index if isinstance(index, tuple) else (index,):
            if is_array(value):
                value = value[place] if place < len(value) else None
        return value

    def fill(field: re.Match[str]) -> str:
        name, column, mark, pattern = field.groups()
        value = known[name] if name in known else at(get(trace, name.removeprefix("fullData.")))
        if column and is_array(value):
            value = value[int(column)]
        if isinstance(value, str) and pattern:
            with suppress(ValueError):
                value = datetime.fromisoformat(value) if mark == "|" else float(value)
        return formatted(value, pattern or "")

    if template := at(trace.get("texttemplate")):
        return styled(re.sub(r"%\{([\w.]+)(?:\[(\d+)\])?(?:([:|])([^}]*))?\}", fill, template))
    return styled(formatted(at(trace.get("text"))))


def _literal(words: str) -> str:
    entities = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), words)
    return _CONTROL.sub(" ", entities)


def _balanced(lines: list[str]) -> list[str]:
    """Each line becomes an SVG element of its own, so it must close the styles that it opens."""
    opened: list[str] = []
    result = []
    for line in lines:
        kept = "".join(opened)
        for character in line:
            if character == _END:
                if not opened:
                    continue
                opened.pop()
            elif character in _SPANS:
                opened.append(character)
            kept += character
        result.append(kept + _END * len(opened))
    return result

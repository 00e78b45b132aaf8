"""Words and numbers as the report prints them."""

import math
import re
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from crmlib.inputs.glossary import GLOSSARY
from crmlib.inputs.period import Period
from crmlib.words import listed as listed

MISSING = "–"

#: What a label's prefix says that it names.
LABEL_KINDS = {"tab": "Table", "fig": "Figure", "eq": "Equation", "ch": "Appendix"}

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LOWERED = {raised: figure for figure, raised in RAISED.items()}
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
# Characters that mean something anywhere, then those that do so only at the start of a line.
_SPECIAL = re.compile(r"[\\`*_{}\[\]<>&$#@|~^!]|^[-+=:%(]")
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")


class Markup(str):
    """Text that is Markdown already, so that prose does not escape it."""


def one_line(text: object) -> str:
    """Text with each run of line breaks and other control characters made a space."""
    return _CONTROLS.sub(" ", str(text)).strip()


def escape(text: object) -> Markup:
    """Users' text as Markdown that shows exactly that text, on one line."""
    return Markup(_LIST_NUMBER.sub(r"\1\\\2", _SPECIAL.sub(r"\\\g<0>", one_line(text))))


def number(value: Any, digits: int = 3) -> str:
    """A number to so many significant figures, in plain Unicode: 1.04 × 10⁻⁹, 0.0895, 31,857.

    Whole parts are never rounded away, and a value that is exact in fewer figures, such as a
    target of 5 × 10⁻⁹, is not padded with zeros.
    """
    if isinstance(value, Integral):
        return f"{int(value):,}".replace("-", "−")
    try:
        value = float(value)
    except TypeError:  # None, and pandas' missing values.
        return MISSING
    if math.isnan(value):
        return MISSING
    sign, size = "−" if value < 0 else "", abs(value)
    if math.isinf(size):
        return f"{sign}∞"
    rounded = f"{size:.{digits - 1}e}"
    mantissa, exponent = rounded.split("e")[0], int(rounded.split("e")[1])
    scientific = not -3 <= exponent <= 8
    text = mantissa if scientific else f"{size:,.{max(0, digits - 1 - exponent)}f}"
    if "." in text and math.isclose(float(rounded), size, rel_tol=1e-12):
        text = text.rstrip("0").rstrip(".")
    power = f" × 10{str(exponent).translate(RAISED)}" if scientific else ""
    return f"{sign}{text}{power}"


def percent(share: Any, digits: int = 3) -> str:
    """A share of one as a percentage: 0.125 is 12.5%."""
    return MISSING if number(share) == MISSING else f"{number(100.0 * share, digits)}%"


def share(part: float, whole: float = 1.0) -> str:
    """A share for prose. It is never rounded to all or to none."""
    value = part / whole
    if 0.999 < value < 1 - 1e-12:
        return "over 99.9%"
    return "under 0.1%" if 0 < value < 0.001 else percent(round(value, 3))


def short_month(month: Period | str) -> str:
    """'Dec 2011'."""
    name, year = Period.parse(month).label.split()
    return f"{name[:3]} {year}"


def symbols(values: Mapping[str, float]) -> Markup:
    """Parameters' values by their symbols: '$w$ = 0.2, $b$ = 3.6'."""
    return Markup(", ".join(f"${GLOSSARY[n].symbol}$ = {number(values[n])}" for n in values))


def count(n: float, noun: str, plural: str | None = None) -> str:
    """A number of things: '1 flight', '3,000 flights'."""
    return f"{number(n)} {noun if n == 1 else plural or noun + 's'}"


def ref(label: str) -> str:
    """A link to a table, figure, equation or chapter (`ch-lateral`).

    A notebook shows only the word, 'Table'. The book adds the number: 'Table 3'.
    """
    return f"[{LABEL_KINDS[label.partition('-')[0]]}](#{label})"


def pipe_table(columns: list[str], numeric: list[bool], rows: list[list[str]]) -> str:
    """A Markdown table of cells that are Markdown already."""
    lines = [columns, ["--:" if right else ":--" for right in numeric], *rows]
    cells = ((cell.replace("|", "\\|").replace("\n", " ") for cell in line) for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)

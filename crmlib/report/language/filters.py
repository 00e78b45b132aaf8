"""How prose writes a value, and the filters that write it otherwise: `{{ share | percent }}`."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sized
from datetime import date, datetime, time
from functools import wraps
from numbers import Real
from typing import Any

from crmlib import words
from crmlib.inputs.period import Period
from crmlib.report import markup
from crmlib.report.markup import Markup, escape, number
from crmlib.report.verdicts import risk_name

NOT_ASSESSED = "not assessed"
#: Stand-ins that no value can hold, as `escape` removes control characters.
BLANK_LINE, NOT_JINJA = "\x02", "\x03"
#: From this ratio on, or its inverse, a multiple is easier to grasp than a percentage.
_MANY_TIMES = 10
_PLURAL_VERBS = {"is": "are", "was": "were", "has": "have", "does": "do", "goes": "go"}


def is_known(value: Any) -> bool:
    """False for None, NaN and pandas' missing values."""
    if isinstance(value, Real):
        return not math.isnan(value)
    return value is not None and type(value).__name__ not in ("NAType", "NaTType")


def written(value: Any) -> Markup:
    """Any value as it stands in a sentence."""
    if getattr(value, "ndim", None) == 0:
        value = (value.astype("M8[s]") if value.dtype.kind == "M" else value).item()
    if isinstance(value, Markup):
        return value
    if not is_known(value):
        return Markup(NOT_ASSESSED)
    if isinstance(value, bool):
        return Markup("yes" if value else "no")
    if isinstance(value, Real):
        return Markup(number(value))
    if isinstance(value, date):
        timed = isinstance(value, datetime) and value.time() != time()
        return Markup(f"{value.day} {value:%B %Y}" + (f", {value:%H:%M}" if timed else ""))
    if isinstance(value, Period):
        return Markup(value.label)
    if callable(value) or isinstance(value, Mapping) or hasattr(value, "columns"):
        raise TypeError("this gap holds a table or a function, and not a figure or words")
    if isinstance(value, Iterable) and not isinstance(value, str):
        return listed(value)
    return escape(value)


def unwrapped(passage: str) -> Markup:
    """Its lines joined by a space, or by nothing before a comma or a stop."""
    text = passage.replace(BLANK_LINE, "").replace(NOT_JINJA, "").strip()
    text = re.sub(r"\n\s*(?=[,.;:](\s|$))", "", text)
    return Markup(re.sub(r"(?<!\\)\n\s*", " ", text))


def _capital(text: Any) -> Markup:
    text = unwrapped(written(text))
    return Markup(text[:1].upper() + text[1:])


def _entries(things: Any) -> list[Markup]:
    """The members of a collection, or the '- ' items of a passage."""
    if isinstance(things, Markup):
        return list(filter(None, map(unwrapped, re.split(r"(?m)^[ \t]*- ", things))))
    return [written(thing) for thing in ([things] if isinstance(things, str) else things)]


def listed(things: Any, conjunction: str = "and", separator: str = ",") -> Markup:
    """'a, b and c'. With the separator ';', 'a; b; and c'."""
    entries = _entries(things)
    if separator == "," or len(entries) < 2:
        return Markup(words.listed(entries, conjunction))
    return Markup(f"{separator} ".join([*entries[:-1], f"{conjunction} {entries[-1]}"]))


def _size(things: Any) -> Any:
    return len(things) if isinstance(things, Sized) else things


def plural(things: Any, one: str, several: str | None = None) -> str:
    """The noun alone, for a number or a collection."""
    return one if _size(things) == 1 else several or f"{one}s"


def count(things: Any, one: str, several: str | None = None, zero: str = "0") -> str:
    """'1 flight', '3,000 flights'."""
    return f"{number(_size(things)) if _size(things) else zero} {plural(things, one, several)}"


def verb(things: Any, one: str, several: str | None = None) -> str:
    """The verb that agrees with a number or a collection: 'is' or 'are', 'lies' or 'lie'."""
    stem = re.sub(r"(?<=ss|sh|ch)es$|s$", "", re.sub(r"(?<=\w\w)ies$", "y", one))
    return plural(things, one, several or _PLURAL_VERBS.get(one, stem))


def _rounded(ratio: float, digits: int = 3) -> str:
    return number(float(f"{ratio:.{digits}g}"), digits)


def times(ratio: float) -> str:
    """'1.5 times', '34,400 times'. It is never rounded to one."""
    digits = next((n for n in range(3, 7) if float(f"{ratio:.{n}g}") != 1), 3)
    return f"{_rounded(ratio, digits)} times"


def percent(ratio: float, digits: int = 3) -> str:
    """'12.5%'. It is never rounded to all or to none, and a great ratio is '34,400 times'."""
    if abs(ratio) >= _MANY_TIMES:
        return times(ratio)
    if 0 < ratio < 1e-5:
        return "under 0.001%"
    if 1e-12 < abs(ratio - 1) < 1e-5:
        return "over 99.999%" if ratio < 1 else "just over 100%"
    while abs(ratio - 1) > 1e-12 and float(number(100.0 * abs(ratio), digits)) == 100 and ratio > 0:
        digits += 1
    return markup.percent(ratio, digits)


def share(part: float, whole: float = 1.0) -> str:
    return markup.share(part, whole) if whole else NOT_ASSESSED


def against(value: float, target: float = 1.0) -> str:
    """What comes before a target's name: '45% of', '34,400 times'."""
    if not target:
        return NOT_ASSESSED
    text = times(value / target) if value / target >= 2 else percent(value / target)
    return text if text.endswith("times") else f"{text} of"


def change(
    after: float, before: float = 1.0, up: str = "up", down: str = "down", same: str = "unchanged"
) -> str:
    """'up 15%', 'down by a factor of 10,000'; or, with verbs, 'rose by 15%'."""
    if math.isclose(after, before, rel_tol=1e-9):
        return same
    way = up if after > before else down
    if not (after and before):
        return f"{way} {'to' if before else 'from'} zero"
    if after * before > 0 and (factor := max(after / before, before / after)) > _MANY_TIMES:
        return f"{way} by a factor of {_rounded(factor)}"
    size = abs(after / before - 1)
    by = "" if way in ("up", "down") else " by"
    return f"{way}{by} {'less than 0.1%' if size < 0.001 else percent(round(size, 3))}"


def nano(risk: float, digits: int = 3) -> str:
    """A risk in the papers' unit, so that it can be set beside a TLS: '0.0312 × 10⁻⁹'."""
    if not 1e-12 <= abs(risk) < 1e-5:
        return number(risk, digits)
    return f"{_rounded(risk * 1e9, digits)} × 10⁻⁹"


def interval(ends: Any, high: float | None = None) -> str:
    """'1.2 to 3.4', from a pair or from both ends."""
    low, high = (ends, high) if isinstance(ends, Real) else ends
    return f"{number(low)} to {number(high)}" if is_known(low) and is_known(high) else NOT_ASSESSED


def _period(month: Any) -> Period:
    return Period.parse(f"{month:%Y-%m}" if isinstance(month, date) else month)


def tex(value: Any) -> Markup:
    """A value inside maths."""
    text = written(value)
    if isinstance(value, Markup):
        return value
    if not (found := re.fullmatch(r"(−?[\d,.]+)(?: × 10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", text)):
        bare = re.sub(r"[\\{}$^~#&_]", "", text)
        return Markup(r"\text{" + bare.replace("%", r"}\%\text{") + "}")
    power = rf" \times 10^{{{found[2].translate(markup.LOWERED)}}}" if found[2] else ""
    return Markup(found[1].replace("−", "-").replace(",", "{,}") + power)


def leaders(counts: Any, whole: float | None = None, most: int = 3) -> Markup:
    """The first few of `ranked` counts with their shares: 'B77W (21.3%) and A333 (12%)'."""
    whole = whole or counts.sum()
    first = counts.iloc[:most].items()
    return listed(Markup(f"{escape(name)} ({share(n, whole)})") for name, n in first)


def _if_known(write: Callable[..., str]) -> Callable[..., str]:
    @wraps(write)
    def checked(*values: Any, **options: Any) -> str:
        return write(*values, **options) if all(map(is_known, values)) else NOT_ASSESSED

    return checked


_OF_KNOWN_VALUES: dict[str, Callable[..., str]] = {
    "against": against,
    "capital": _capital,
    "change": change,
    "clock": lambda hour: f"{hour % 24 if hour > 24 else hour:02}:00",
    "count": count,
    "decimals": lambda value, places: f"{value:,.{places}f}".replace("-", "−"),
    "interval": interval,
    "listed": listed,
    "lowered": lambda text: Markup(words.lowered(unwrapped(written(text)))),
    "month": lambda month: _period(month).label,
    "nano": nano,
    "number": number,
    "percent": percent,
    "risk_name": risk_name,
    "share": share,
    "short_month": lambda month: markup.short_month(_period(month)),
    "string": str,
    "times": times,
}
FILTERS: dict[str, Callable[..., Any]] = {
    **{name: _if_known(write) for name, write in _OF_KNOWN_VALUES.items()},
    "join": lambda things, between="": Markup(between.join(map(written, things))),
    "plural": plural,
    "tex": tex,
    "verb": verb,
}

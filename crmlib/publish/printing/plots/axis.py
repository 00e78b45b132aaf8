"""One axis of a figure: its kind, where values fall on it, and its range."""

import re
from collections import defaultdict
from datetime import datetime
from typing import Any

import numpy as np

from crmlib.publish.printing.plots.spec import Json, Spec, floats, get, is_array, is_horizontal
from crmlib.publish.printing.plots.text import formatted

MS_PER_DAY = 86_400_000
_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ].*)?)?")
_MONTH = re.compile(r"\d{4}-\d\d(-01([T ][0:.]*)?)?")


class Axis:
    """Places numbers, dates (as days since 1970) and categories (as 0, 1, 2…) on a line."""

    def __init__(self, options: Json, arrays: list[Any], totals: dict[str, float]) -> None:
        self.options = options
        self.kind = options.get("type", "-").replace("multi", "")
        if self.kind == "-":
            self.kind = _guess_kind(arrays, options.get("autotypenumbers") == "strict")
        self.categories: dict[str, int] = {}
        if self.kind == "category":
            self.categories = {name: at for at, name in enumerate(self._order(arrays, totals))}
        values = [value for array in arrays for value in array[:1000] if value is not None]
        #: Whether its values are all whole numbers or months, so that no tick should fall between.
        self.whole = bool(values) and all(map(_is_whole, values))
        self._covered: list[tuple[float, float, float, float]] = []

    def place(self, values: Any) -> np.ndarray:
        """Where data values fall."""
        if self.kind == "category":
            return floats([self.categories.get(name or "") for name in _names(values)])
        if self.kind == "date":
            return floats([_days(value) for value in values])
        return floats(values)

    def position(self, value: Any) -> float:
        """Where a shape, note or tick falls: on a category axis, a number counts categories."""
        if self.kind == "category" and not isinstance(value, str):
            return float(value)
        return float(self.place([value])[0])

    def length(self, value: Any) -> np.ndarray:
        """A width or a step, which plotly gives in milliseconds on a date axis."""
        return floats(value) / (MS_PER_DAY if self.kind == "date" else 1)

    def cover(self, values: Any, below: float = 0.05, above: float | None = None) -> None:
        """Make the automatic range hold these positions, with these shares of it to spare."""
        values = floats(values)
        values = np.log10(values[values > 0]) if self.kind == "log" else values
        if (values := values[np.isfinite(values)]).size:
            if self.kind == "category" and below:
                values, below, above = np.array([values.min() - 0.5, values.max() + 0.5]), 0, 0
            self._covered.append(
                (values.min(), values.max(), below, below if above is None else above)
            )

    def limits(self) -> tuple[float, float]:
        low, high = self._automatic()
        automatic = self.options.get("autorange")
        given = self.options.get("range")
        if given is None or automatic in (True, "reversed"):
            given = [None, None]
        if "reversed" in str(automatic):
            low, high = high, low
        low, high = (
            end if value is None else float(value) if self.kind == "log" else self.position(value)
            for end, value in zip((low, high), given, strict=True)
        )
        if low == high:
            low, high = low - 1, high + 1
        return (10.0**low, 10.0**high) if self.kind == "log" else (low, high)

    def _automatic(self) -> tuple[float, float]:
        if not self._covered:
            return 0, 1
        lows, highs, below, above = np.array(self._covered).T
        span = highs.max() - lows.min()
        if span == 0:
            spare = 1 if self.kind != "linear" else abs(highs.max()) / 2 or 1
            low, high = lows.min() - spare, highs.max() + spare
        else:
            low, high = (lows - below * span).min(), (highs + above * span).max()
        mode = self.options.get("rangemode") if self.kind == "linear" else None
        if mode == "tozero":
            low, high = (0 if lows.min() >= 0 else low), (0 if highs.max() < 0 else high)
        return (max(low, 0) if mode == "nonnegative" else low), high

    def _order(self, arrays: list[Any], totals: dict[str, float]) -> list[str]:
        seen = list(dict.fromkeys(n for array in arrays for n in _names(array) if n is not None))
        listed = [name for name in _names(self.options.get("categoryarray", [])) if name]
        order = self.options.get("categoryorder", "array")
        if order == "array":
            return list(dict.fromkeys([*listed, *seen]))
        if order == "trace":
            return seen
        backwards = order.endswith("descending")
        if order.startswith("category"):
            return sorted(seen, reverse=backwards)
        return sorted(seen, key=lambda name: totals.get(name, 0), reverse=backwards)


def axis_options(layout: Json, name: str) -> Json:
    """The layout of the axis `x`, `y2`…, over that of the figure's template."""
    template = get(layout, f"template.layout.{name[0]}axis", {})
    own = layout.get(f"{name[0]}axis{name[1:]}", {})
    return {"autotypenumbers": layout.get("autotypenumbers"), **template, **own}


def axis_name(trace: Json, letter: str) -> str:
    name = trace.get(f"{letter}axis", letter)
    return letter if name == f"{letter}1" else str(name)


def make_axes(spec: Spec) -> dict[str, Axis]:
    """Every axis in use. Axes that match one another are one object."""

    def leader(name: str) -> str:
        return str(axis_options(spec.layout, name).get("matches") or name)

    arrays: dict[str, list[Any]] = {"x": [], "y": []}
    totals: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    names = {"x", "y"}
    for trace in spec.traces:
        for letter, other in ("xy", "yx"):
            names.add(name := axis_name(trace, letter))
            values = _values(trace, letter)
            arrays.setdefault(leader(name), []).append(values)
            if " " in axis_options(spec.layout, leader(name)).get("categoryorder", ""):
                sizes = np.nan_to_num(floats(trace.get(other, np.ones(len(values)))))
                for category, size in zip(_names(values), sizes, strict=False):
                    totals[leader(name)][category or ""] += size
    axes = {
        name: Axis(axis_options(spec.layout, name), found, totals[name])
        for name, found in arrays.items()
    }
    return {name: axes.get(leader(name)) or axes[name] for name in names}


def coordinates(trace: Json, letter: str, count: int) -> Any:
    """A trace's x or y. Where it gives none, plotly counts the points off."""
    if is_array(trace.get(letter)):
        return trace[letter]
    start = trace.get(f"{letter}0", 0)
    steps = trace.get(f"d{letter}", 1) * np.arange(count)
    if not isinstance(start, str):
        return start + steps
    if _DATE.fullmatch(start):
        return [str(np.datetime64(start) + np.timedelta64(int(step), "ms")) for step in steps]
    return [start] * count


def box_positions(trace: Json, letter: str) -> Any:
    """What a box trace stands at: its own values, or else its name."""
    count = len(trace.get("q1", []))
    if is_array(trace.get(letter)) or count > 1:
        return coordinates(trace, letter, count)
    return [trace.get(f"{letter}0", trace.get("name", f"trace {trace['index']}"))]


def _values(trace: Json, letter: str) -> Any:
    if trace["type"] == "box" and letter == "xy"[is_horizontal(trace)]:
        return box_positions(trace, letter)
    if trace["type"] == "box" and "q1" in trace:
        return trace["q1"]
    other = trace.get("y" if letter == "x" else "x", [])
    return coordinates(trace, letter, len(other) if trace["type"] in ("scatter", "bar") else 0)


def _names(values: Any) -> list[str | None]:
    if len(values) and is_array(values[0]):
        return [" / ".join(map(str, levels)) for levels in zip(*values, strict=False)]
    return [
        None if value is None else str(value) if isinstance(value, bool) else formatted(value)
        for value in values
    ]


def _guess_kind(arrays: list[Any], strict: bool) -> str:
    for array in arrays:
        given = [value for value in array[:1000] if value is not None]
        if not given:
            continue
        if is_array(given[0]) or isinstance(given[0], bool):
            return "category"
        words = [value for value in given if isinstance(value, str)]
        if words and all(_DATE.fullmatch(word) for word in words):
            return "date"
        return "category" if words and (strict or np.isnan(floats(words)).any()) else "linear"
    return "linear"


def _is_whole(value: Any) -> bool:
    if isinstance(value, str):
        return bool(_MONTH.fullmatch(value))
    return not is_array(value) and float(value).is_integer()


def _days(value: Any) -> float:
    if not isinstance(value, str):
        return np.nan if value is None else value / MS_PER_DAY
    try:
        moment = datetime.fromisoformat(value + "-01-01"[max(len(value) - 4, 0) :])
    except ValueError:
        return np.nan
    return (moment.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() / 86_400

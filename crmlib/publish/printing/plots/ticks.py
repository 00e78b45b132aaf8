"""Where an axis has ticks, and what they read."""

import math

import numpy as np
from matplotlib import dates
from matplotlib.ticker import MaxNLocator

from crmlib.publish.printing.plots.axis import Axis
from crmlib.publish.printing.plots.spec import Json
from crmlib.publish.printing.plots.text import SIZE_PT, formatted, length, power, styled

Ticks = list[tuple[float, str]]
_LINE_PT = 1.2 * SIZE_PT


def ticks(axis: Axis, options: Json, room_pt: float, across: bool) -> tuple[Ticks, int]:
    """The positions and labels that fit in so much room, and the angle to turn the labels by."""
    low, high = sorted(axis.limits())
    most = options.get("nticks") or int(np.clip(room_pt / (40 if across else 20), 3, 10))
    if options.get("tickvals") is not None:
        found = _listed(axis, options)
    elif axis.kind == "category":
        found = [(float(at), name) for name, at in axis.categories.items()]
    elif axis.kind == "date":
        found = _dates(axis, options, low, high, most)
    elif axis.kind == "log":
        found = _logarithmic(options, low, high, most)
    else:
        found = numbered(_linear(options, low, high, most, axis.whole), options)
    slack = 0 if axis.kind == "log" else 1e-9 * (high - low)
    found = [
        (at, f"{options.get('tickprefix', '')}{label}{options.get('ticksuffix', '')}")
        for at, label in found
        if low - slack - 1e-9 * abs(low) <= at <= high + slack + 1e-9 * abs(high)
    ]
    if not found:
        return [], 0
    gap_pt = room_pt * _least_share(axis, [at for at, _ in found], low, high)
    if across:
        return _fit_across(found, gap_pt, axis.kind == "category" or "ticktext" in options)
    lines = int(gap_pt / _LINE_PT)
    wrap = max(34, math.ceil(1.2 * max(len(label) for _, label in found) / max(lines, 1)))
    every = math.ceil(0.85 * SIZE_PT / gap_pt)
    return [(at, styled(label, min(wrap, 64))) for at, label in found[::every]], 0


def numbered(values: np.ndarray, options: Json) -> Ticks:
    """Labels for numbers: with powers of ten if they are all very small or very large."""
    largest = max(np.abs(values), default=0)
    if pattern := options.get("tickformat"):
        return [(value, formatted(value, pattern)) for value in values]
    if largest and not 1e-3 <= largest < 1e8:
        return [(value, power(value).replace("-", "−")) for value in values]
    comma = "," if largest >= 1e4 or options.get("separatethousands") else ""
    return [(value, f"{value + 0.0:{comma}.10g}".replace("-", "−")) for value in values]


def _listed(axis: Axis, options: Json) -> Ticks:
    values = list(options["tickvals"])
    labels = options.get("ticktext")
    if labels is None:
        words = any(isinstance(value, str) for value in values)
        labels = values if words else [label for _, label in numbered(np.array(values), options)]
    return [(axis.position(v), formatted(label)) for v, label in zip(values, labels, strict=False)]


def _linear(options: Json, low: float, high: float, most: int, whole: bool = False) -> np.ndarray:
    step, start = options.get("dtick"), options.get("tick0", 0)
    if isinstance(step, int | float) and step > 0 and (high - low) / step < 500:
        counts = np.arange(math.floor((low - start) / step), math.ceil((high - start) / step) + 1)
        return start + step * counts
    whole = whole or options.get("tickformat", "").endswith(("d", ".0f"))
    values = np.array(MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high))
    return np.where(np.abs(values) < 1e-9 * (high - low), 0, values)


def _logarithmic(options: Json, low: float, high: float, most: int) -> Ticks:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    decades = math.log10(high / low)
    if decades < 0.7:
        return numbered(_linear({}, low, high, min(most, 5)), options)
    step = math.ceil(decades / most)
    multiples = (1, 2, 5) if decades < min(2, most / 3 + 0.7) else (1, 3) if decades < 3 else (1,)
    values = [m * 10.0**n for n in range(first, last + 1) if n % step == 0 for m in multiples]
    if options.get("tickformat") or (low >= 0.005 and high <= 20_000):
        return [(value, formatted(value, options.get("tickformat", ",g"))) for value in values]
    return [(value, power(value, bare=len(multiples) == 1)) for value in values]


def _dates(axis: Axis, options: Json, low: float, high: float, most: int) -> Ticks:
    step, ends = options.get("dtick"), dates.num2date([low, high])
    if axis.whole and not step and high - low < 200:
        step = "M1"
    if isinstance(step, str) and step.startswith("M"):
        months = range(12 * ends[0].year, 12 * ends[1].year + 12, int(step[1:]))
        values = dates.date2num([np.datetime64(month - 12 * 1970, "M") for month in months])
    elif step:
        start = axis.position(options.get("tick0", "2000-01-02"))
        values = _linear({"dtick": float(axis.length(step)), "tick0": start}, low, high, most)
    else:
        values = dates.AutoDateLocator(minticks=2, maxticks=max(most, 7)).tick_values(*ends)
    moments = dates.num2date(values)
    if any(moment.hour or moment.minute for moment in moments):
        pattern = "%H:%M<br>%d %b"
    else:
        pattern = "%d %b<br>%Y" if any(moment.day > 1 for moment in moments) else "%b %Y"
    pattern = options.get("tickformat", pattern).replace("\n", "<br>")
    return [(at, formatted(moment, pattern)) for at, moment in zip(values, moments, strict=True)]


def _least_share(axis: Axis, positions: list[float], low: float, high: float) -> float:
    """The least distance between ticks, as a share of the axis."""
    points = np.array([low, high, *sorted(set(positions))])
    points = np.log10(points) if axis.kind == "log" else points
    return float(np.diff(points[2:]).min() / (points[1] - points[0])) if len(points) > 3 else 1.0


def _fit_across(found: Ticks, gap_pt: float, named: bool) -> tuple[Ticks, int]:
    """Labels side by side: whole, or wrapped, or turned; numbers are thinned out instead."""
    whole = [(at, styled(label)) for at, label in found]
    widest = max(length(label) for _, label in whole) + 3
    if widest <= gap_pt:
        return whole, 0
    if not named:
        return whole[:: math.ceil(widest / gap_pt)], 0
    letters = int(gap_pt / (0.62 * SIZE_PT))
    if all(len(word) <= letters for _, label in whole for word in label.split()):
        wrapped = [(at, styled(label, letters)) for at, label in found]
        if all(label.count("\n") < 4 for _, label in wrapped):
            return wrapped, 0
    wrap = 26 if gap_pt > 3 * _LINE_PT else None
    turned = [(at, styled(label.replace("<br>", " "), wrap)) for at, label in found]
    return turned[:: math.ceil(0.95 * SIZE_PT / gap_pt)], 45 if gap_pt > 1.4 * SIZE_PT else 90

"""Columns of dates and of months. The period settles which part is the day."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.cells import clocks, offsets, parsing
from crmlib.inputs.cells.clocks import split_stamp
from crmlib.inputs.cells.date_spellings import (
    BUDDHIST,
    CERTAIN,
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST,
    readings,
    year_and_month,
)
from crmlib.inputs.cells.parsing import Texts
from crmlib.inputs.period import Period
from crmlib.inputs.tables.sheet import Sheet

Readings = dict[str, date]

_ORDERS = (DAY_FIRST, MONTH_FIRST)
_OTHER = {DAY_FIRST: MONTH_FIRST, MONTH_FIRST: DAY_FIRST}
CURE = "Give this input 'date_order: day-first' or 'date_order: month-first' in the edition."


def read(sheet: Sheet, name: str, period: Period) -> np.ndarray:
    """The days of a traffic sample, nearly all of which should be in the period."""
    return _read(sheet, name, period, parsing.distinct(sheet, name), sample=True)


def of_stamps(sheet: Sheet, name: str, period: Period) -> np.ndarray:
    """The days in a column of times, for those cells that give one."""
    values, codes = parsing.distinct(sheet, name)
    dated = [v if (split_stamp(v)[1] or len(v) >= 10) and readings(v) else "" for v in values]
    return _read(sheet, name, period, (dated, codes), sample=True)


def of_reports(sheet: Sheet, period: Period, needed: bool) -> tuple[np.ndarray, np.ndarray]:
    """Each report's month and day, from its date, or from its month with or without a year.

    Reports cover the twelve months that end with the period, and often more.
    """
    window = period.rolling(max(12, len(period)))
    months, days = _months(sheet, "date", window)
    if "month" in sheet:
        stated, first_days = _months(sheet, "month", window)
        clash = ~np.isnat(stated) & ~np.isnat(days) & (stated != months)
        sheet.refuse(clash, "date", "Wrong month", "The date '{value}' is not in the row's month")
        months = np.where(np.isnat(months), stated, months)
        days = np.where(np.isnat(days), first_days, days)
    if needed:
        parsing.require(sheet, "date" if "date" in sheet else "month", np.isnat(months))
    return months, days


def month_keys(months: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """Months as 'YYYY-MM'."""
    return pd.array(np.where(np.isnat(months), None, months.astype(str)), dtype="str")  # type: ignore[call-overload]


def _months(sheet: Sheet, name: str, window: Period) -> tuple[np.ndarray, np.ndarray]:
    values, codes = parsing.distinct(sheet, name)
    found = [year_and_month(value, window.end.year) for value in values]
    if name == "date":
        found = [
            one if one and (one[0] or "year" in sheet) and not value.isdigit() else None
            for one, value in zip(found, values, strict=True)
        ]
    full = ["" if one else value for one, value in zip(found, values, strict=True)]
    days = _read(sheet, name, window, (full, codes), sample=False)
    days = _in_utc(sheet, name, (full, codes), days)
    month = np.array([one[1] if one else np.nan for one in found], float)[codes]
    year = np.array([one[0] or np.nan if one else np.nan for one in found], float)[codes]
    if (yearless := ~np.isnan(month) & np.isnan(year)).any():
        texts = parsing.distinct(sheet, "year")
        years = parsing.parse(sheet, "year", texts, lambda v: _year(v, window), "year", "2024")
        year = np.where(yearless, years, year)
        reason = "The month '{value}' has no year, in its own cell or in a column 'Year'"
        sheet.refuse(yearless & np.isnan(year), name, "No year", reason)
    counted = (12 * (year - 1970) + month - 1).astype("timedelta64[M]") + np.datetime64("1970-01")
    return np.where(np.isnat(days), counted, days.astype("datetime64[M]")), days


def _in_utc(sheet: Sheet, name: str, texts: Texts, days: np.ndarray) -> np.ndarray:
    """A report's day is moved only by a time in its own cell, and an offset that is known."""
    offset = 0
    with suppress(InputError):
        offset = offsets.of_column(sheet, name)
    seconds = [clocks.in_utc(split_stamp(text)[1], offset) or 0 for text in texts[0]]
    later = (np.array(seconds, int) // clocks.DAY_S)[texts[1]]
    sheet.repair(later != 0, name, "Converted to UTC", "'{value}' is on another day in UTC")
    return days + later.astype("timedelta64[D]")


def _year(text: str, window: Period) -> float | None:
    found = year_and_month(f"JAN {text.removesuffix('.0').replace(',', '')}", window.end.year)
    return found[0] if found else None


def _read(sheet: Sheet, name: str, period: Period, texts: Texts, sample: bool) -> np.ndarray:
    merged, unique = pd.factorize(np.array([split_stamp(text)[0] for text in texts[0]], object))
    values, codes = list(unique), merged.astype(np.int32)[texts[1]]
    earlier = sheet.settled.setdefault(f"days of {name}", {}) if sheet.layout.piece_bytes else {}
    options = {value: readings(value, period.end.year) for value in (*values, *earlier)}
    settler = _Settler(options, period, sheet.file.source.date_order, sheet.delimiter is None)
    chosen: dict[str, date | None] = {}
    for code, value in enumerate(values):
        days = settler.in_sample(value) if sample else settler.in_reports(value, name == "month")
        if len(days) > 1:
            both = " or ".join(_spelt(day) for day in days)
            problem = f"'{value}' could be {both}, and {period.label} does not settle which"
            raise sheet.error(int(np.argmax(codes == code)), name, problem, CURE)
        chosen[value] = days[0] if days else None
    # A later piece of a long table may show that an earlier one was misread.
    for value, day in earlier.items():
        if day and settler.in_sample(value) != [day]:
            problem = f"'{value}' could be {_spelt(day)}, but later dates suggest the other order"
            raise sheet.error(None, name, problem, CURE)
    earlier |= chosen
    found = parse(sheet, name, (values, codes), chosen)
    _report(sheet, name, settler, chosen, codes)
    return found


def parse(sheet: Sheet, name: str, texts: Texts, days: Mapping[str, date | None]) -> np.ndarray:
    """Each row's day, given that of each value. A row whose value has none is refused."""
    epoch = date(1970, 1, 1)
    seconds = {value: (day - epoch).total_seconds() for value, day in days.items() if day}
    what, example = ("month", "2024-03 or March") if name == "month" else ("date", "2024-03-31")
    found = parsing.parse(sheet, name, texts, seconds.get, what, example)
    return found.astype("timedelta64[s]") + np.datetime64(0, "s")


def _report(
    sheet: Sheet, name: str, settler: "_Settler", chosen: dict[str, date | None], codes: np.ndarray
) -> None:
    if settler.turned:
        reasons = [
            f"'{value}' was read as {_spelt(day)}, against the order of the other dates: "
            f"only that reading is in {settler.period.label}"
            if day and value in settler.turned
            else ""
            for value, day in chosen.items()
        ]
        turned = np.array([bool(reason) for reason in reasons])[codes]
        each = pd.array(reasons, "str").take(codes[turned])
        sheet.repair(turned, name, "Day and month exchanged", each)
    years = {value: day.year + BUDDHIST for value, day in chosen.items() if day}
    buddhist = {v for v, year in years.items() if re.search(rf"{year}|[ /.-]{year - 2500}$", v)}
    if buddhist:
        reason = "The year of '{value}' was read as of the Buddhist era"
        sheet.remark(
            np.array([v in buddhist for v in chosen])[codes], name, "Buddhist year", reason
        )
    if settler.inferred:
        mask = np.array([value in settler.inferred for value in chosen])[codes]
        first = list(chosen.values())[codes[np.argmax(mask)]]
        reason = f"'{{value}}' was read as {_spelt(first)}" if first else ""
        sheet.remark(mask, name, "Order of day and month inferred", reason)


def _spelt(day: date) -> str:
    return f"{day.day} {Period.parse(f'{day:%Y-%m}').label}"


class _Settler:
    """Chooses among the readings of a column's dates. Where it cannot, it gives both."""

    def __init__(
        self, options: dict[str, Readings], period: Period, stated: str | None, workbook: bool
    ) -> None:
        self.period, self.stated = period, stated
        self.turned: set[str] = set()
        self.inferred: set[str] = set()
        inside = Counter(o for r in options.values() for o, day in r.items() if self._inside(day))
        # Read year first, the days of another year's month would be thirty different years.
        years = {
            order: {found[order].year for found in options.values() if order in found}
            for order in (YEAR_FIRST, DAY_FIRST)
        }
        year_first = inside[YEAR_FIRST] > max(inside[order] for order in _ORDERS)
        year_first &= len(years[YEAR_FIRST]) <= max(3, len(years[DAY_FIRST]))
        self.options: dict[str, Readings] = {}
        for value, found in options.items():
            if stated:
                day = found.get(CERTAIN) or found.get(stated)
                found = {CERTAIN: day} if day else {}
            elif year_first and YEAR_FIRST in found:
                found = {CERTAIN: found[YEAR_FIRST]}
                self.inferred.add(value)
            self.options[value] = {order: d for order, d in found.items() if order != YEAR_FIRST}
        #: The orders that some date, such as 13/01/2024, cannot be read without.
        self.shown = {o for r in self.options.values() if len(r) == 1 for o in r} - {CERTAIN}
        self.doubtful = {v: r for v, r in self.options.items() if len(set(r.values())) > 1}
        self.mangled = workbook and len(self.shown) == 1

    def _inside(self, day: date) -> bool:
        return self.period.start <= day < self.period.end

    def _count(self, order: str) -> int:
        return sum(self._inside(found[order]) for found in self.doubtful.values())

    def in_reports(self, value: str, monthly: bool) -> list[date]:
        """Reports are few and far apart, so the whole column must follow one order."""
        found = self.options[value]
        if value not in self.doubtful:
            return list(found.values())[:1]
        if len(self.shown) == 1:
            return [found[next(iter(self.shown))]]
        orders = [order for order in _ORDERS if self._inside(found[order])]
        if not self.shown:
            every = self.doubtful.values()
            orders = [o for o in _ORDERS if monthly and all(r[o].day == 1 for r in every)]
            orders = orders or [o for o in _ORDERS if self._count(o) == len(every)]
        if len(orders) != 1:
            return list(found.values())
        self.inferred.add(value)
        return [found[orders[0]]]

    def in_sample(self, value: str) -> list[date]:
        found = self.options[value]
        if value not in self.doubtful:
            return [self._unmangled(value, day) for day in list(found.values())[:1]]
        inside = [order for order in _ORDERS if self._inside(found[order])]
        usual = self._usual_order()
        if len(inside) == 2 and (usual is None or len(self.shown) == 2):
            return list(found.values())
        # With no reading in the period, the order only decides which dates are said to be held.
        unsettled = not any(map(self._count, _ORDERS))
        usual = usual or (min(_ORDERS, key=self._span) if unsettled else DAY_FIRST)
        if inside == [_OTHER[usual]] and not self._belongs(found[usual], usual):
            self.turned.add(value)
            return [found[inside[0]]]
        if not self.shown:
            self.inferred.add(value)
        return [found[usual]]

    def _usual_order(self) -> str | None:
        if len(self.shown) == 1:
            return next(iter(self.shown))
        # A sample is a run of days, and not the same day of three or more months.
        closer = min(_ORDERS, key=self._span)
        if len(self.doubtful) >= 3 and self._span(closer) < 12:
            return closer
        first, second = map(self._count, _ORDERS)
        return None if first == second else DAY_FIRST if first > second else MONTH_FIRST

    def _span(self, order: str) -> int:
        days = [found[order] for found in self.doubtful.values()]
        return (max(days) - min(days)).days

    def _belongs(self, day: date, order: str) -> bool:
        """Whether a day outside the period is one of a run: the file goes on past the period."""
        held = {r.get(order) or next(iter(r.values())) for r in self.options.values() if r} - {day}
        if any(self._inside(other) for other in held) and any(
            (other.year, other.month) == (day.year, day.month) for other in held
        ):
            return True
        strays = sum(not self._inside(other) and other.day == day.day for other in held)
        return not strays and bool(held & {day - timedelta(1), day + timedelta(1)})

    def _unmangled(self, value: str, day: date) -> date:
        """Undo a spreadsheet's misreading.

        Set for another country, it turns 1/12 into 12 January, and leaves 13/12 as text.
        """
        if self.mangled and CERTAIN in self.options[value] and day.day <= 12:
            exchanged = date(day.year, day.day, day.month)
            misread = self._inside(exchanged) and not self._inside(day)
            if misread and not self._belongs(day, next(iter(self.shown))):
                self.turned.add(value)
                return exchanged
        return day

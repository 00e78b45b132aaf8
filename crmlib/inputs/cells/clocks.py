"""Times of day."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from crmlib.inputs.cells import offsets, parsing
from crmlib.inputs.tables import zones
from crmlib.inputs.tables.sheet import Sheet

DAY_S = 86_400

#: Words that change nothing, and the mark of the next day or the offset from UTC.
_AROUND = re.compile(
    r"(?:0 DAYS )?(.*?) ?(?:HRS?|H)? ?(Z|UTC|GMT)?"
    r"(?: ?((?<=[CT])[-+]\d\d?|\+\d\d:?\d\d|(?<=:\d\d:\d\d)-\d\d:?\d\d)| ?\(?\+1\)?)?"
)
_DAY_HOUR_MINUTE = re.compile(
    r"([0-3]?\d)[ /-]?([0-2]\d:?[0-5]\d)(?:\.0)? ?(?:Z|UTC)?(?: ?[A-Z]{3} ?\d*)?"
)
_PARTED = re.compile(r"(\d{1,2}) ?[:H. ] ?(\d\d)(?:[:M.](\d\d(?:[.,]\d+)?)S?)?(?: ?([AP])\.?M\.?)?")
_STAMP = re.compile(r"(.{6,}?)(?:T|,? )(\d{1,2}:\d\d.*|\d{4}(?:\d\d)?Z)")
#: Seconds or milliseconds since 1970, from 2001 to 2033, as dates are often written in JSON.
_UNIX = re.compile(r"(1\d{9})(?:\d{3})?")
_DIGITS = re.compile(r"(\d{1,6})(?:[.,]0)?")
_DECIMAL = re.compile(r"\d*[.,]\d+(E-\d+)?")
#: Spreadsheets show 24:00 as midnight of one of these days.
_DAY_ONE = re.compile(r"1899-12-31|1900-01-01")
_ISO_DAY = re.compile(r"(19[5-9]|20\d)\d-(0[1-9]|1[0-2])-([0-2]\d|3[01])")
_DAY_ZERO = pd.Timestamp("1899-12-30")
_SAMPLE = 2000
_EXAMPLE = "0032 or 00:32"


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time in a cell that has both; otherwise the cell and nothing."""
    if unix := _UNIX.fullmatch(text):
        text = str(np.datetime64(int(unix[1]), "s"))
    stamp = _STAMP.fullmatch(text)
    return (stamp[1], stamp[2]) if stamp else (text, "")


def read(
    sheet: Sheet,
    name: str,
    needed: bool = True,
    dispensable: bool = False,
    days: np.ndarray | None = None,
) -> np.ndarray:
    """Seconds from 0000 UTC on the row's date; 2400 is 86,400, and the day before is negative.

    `days` are the rows' dates, by which a time such as 011230 may be known to start with its day.
    """
    offset = offsets.of_column(sheet, name)
    values, codes = parsing.distinct(sheet, name)
    later_s: np.ndarray | int = 0
    if days is not None and (found := _after_days(sheet, name, values, codes, days, dispensable)):
        values, later_s = found
    values = _as_typed(sheet, name, values, codes)
    texts, reader = (values, codes), _reader(sheet, values, codes, offset)
    seconds = parsing.parse(sheet, name, texts, reader, "time", _EXAMPLE, needed, dispensable)
    sheet.repair(seconds + offset > DAY_S, name, "Time past 24:00", "'{value}' is on the next day")
    if offset:
        reason = f"'{{value}}' was read as {zones.spelt(offset)}"
        sheet.remark(~np.isnan(seconds), name, "Converted to UTC", reason)
    return seconds + later_s


def _after_days(
    sheet: Sheet, name: str, values: list[str], codes: np.ndarray, days: np.ndarray, spare: bool
) -> tuple[list[str], np.ndarray] | None:
    """If most times of six digits start with their row's day: the rest, and the day in seconds."""
    parts = [_DAY_HOUR_MINUTE.fullmatch(value.removesuffix(" DAYS")) for value in values]
    heading = re.sub(r"\W", "", sheet.heading(name)).upper()
    if not any(parts) or "HHMMSS" in heading:
        return None
    stated = np.array([int(one[1]) if one else 0 for one in parts])[codes]

    def days_later(rows: np.ndarray | slice) -> np.ndarray:
        near = (pd.DatetimeIndex(days[rows] + np.timedelta64(n, "D")).day for n in (0, 1, -1))
        return np.select([stated[rows] == day for day in near], [0, 1, -1], np.nan)

    long = np.flatnonzero(
        np.array([bool(re.search(r"\d{5}|^\d+[ /-]\d\d:?\d\d", v)) for v in values])[codes]
    )
    tried = days_later(long[:: len(long) // _SAMPLE + 1])
    if "DDHHMM" not in heading and 2 * (tried >= 0).sum() <= len(tried):
        return None
    later = np.where(stated > 0, days_later(slice(None)), 0)
    reason = "'{value}' starts with a day that is not the row's"
    (sheet.repair if spare else sheet.refuse)(np.isnan(later), name, "Wrong day", reason)
    sheet.remark(stated > 0, name, "Day in the time", "'{value}' was read as day, hour and minute")
    rest = [one[2] if one else value for one, value in zip(parts, values, strict=True)]
    return rest, later * DAY_S


def _as_typed(sheet: Sheet, name: str, values: list[str], codes: np.ndarray) -> list[str]:
    """A workbook takes 1230, typed into a cell for times, as that many days."""
    typed = {value: value[:-5] for value in values if re.fullmatch(r"\d+ DAYS", value)}
    if list(typed) == ["1 DAYS"]:
        return ["24:00" if value in typed else value for value in values]
    if any(len(digits) > 4 for digits in typed.values()):  # Then 043000 has become a date.
        typed |= {
            v: str((pd.to_datetime(v, errors="coerce") - _DAY_ZERO).days)
            for v in values
            if _ISO_DAY.fullmatch(v)
        }
    if typed:
        reason = "The cell holds {value}, which were read as the digits of a time"
        mask = np.array([value in typed for value in values])[codes]
        sheet.repair(mask, name, "Digits in a time cell", reason)
    return [typed.get(value, value) for value in values]


def _reader(
    sheet: Sheet, values: list[str], codes: np.ndarray, offset: int
) -> Callable[[str], float | None]:
    """What gives the seconds of each value of this column."""
    # Spreadsheets drop leading zeros, so the column as a whole must say what 3210 or 0.25 is.
    lengths = np.array([len(m[1]) if (m := _DIGITS.fullmatch(v)) else 0 for v in values], int)
    with_seconds = False
    if (lengths > 4).any():
        with_seconds = bool((lengths[codes] > 4).sum() > (lengths[codes] > 0).sum() / 2)
    decimals = [
        value for value in values if _DECIMAL.fullmatch(value) and not _DIGITS.fullmatch(value)
    ]
    dotted = any(re.fullmatch(r"(0\d|[1-9]\d?)[.,]\d\d", value) for value in decimals)
    # Where most cells are like 5.25, the spreadsheet has made 5.2 of 05.20, and 5 of 05.00.
    numeric = np.array([bool(re.fullmatch(r"\d\d?[.,]\d\d", value)) for value in values], bool)
    as_numbers = dotted and numeric[codes].mean() > 0.5

    def seconds(text: str) -> float | None:
        if as_numbers and (short := re.fullmatch(r"(\d\d?)(?:[.,](\d))?", text)):
            text = f"{short[1]}:{short[2] or 0}0"
        day, clock = split_stamp(text)
        if _DAY_ONE.fullmatch(day) and clock in ("", "00:00:00"):
            return DAY_S - offset
        if day.startswith("190") and clock == "00:00:00":
            return None  # Digits that a spreadsheet took for days, saved as text.
        if _ISO_DAY.fullmatch(text) and not sheet.delimiter:
            return -offset  # A workbook's date and time, at midnight.
        decimal = _DECIMAL.fullmatch(text) and not (dotted and len(text) <= 5)
        if decimal and (fraction := float(text.replace(",", "."))) < 1:
            return round(fraction * DAY_S) - offset
        return in_utc(clock or text, offset, with_seconds, 25 if sheet.delimiter else 48)

    return seconds


def in_utc(text: str, offset: int, with_seconds: bool = False, hours: int = 25) -> float | None:
    """A time's seconds, less the offset that it states itself, or else this one."""
    if not (parts := _AROUND.fullmatch(text)):
        return None
    ahead = zones.of_heading(f"UTC{parts[3] or ''}") if parts[2] or parts[3] else offset
    seconds = _seconds(parts[1], with_seconds, hours)
    return None if seconds is None or ahead in (None, zones.UNKNOWN) else seconds - (ahead or 0)


def _seconds(text: str, with_seconds: bool, hours: int) -> float | None:
    if digits := _DIGITS.fullmatch(text):
        padded = digits[1].zfill(6 if with_seconds or len(digits[1]) > 4 else 4)
        hour, minute, second = int(padded[:2]), int(padded[2:4]), float(padded[4:] or 0)
    elif parted := _PARTED.fullmatch(text.replace(",", ".")):
        hour, minute, second = int(parted[1]), int(parted[2]), float(parted[3] or 0)
        if parted[4]:
            if not 1 <= hour <= 12:
                return None
            hour = hour % 12 + 12 * (parted[4] == "P")
    else:
        return None
    total = 3600 * hour + 60 * minute + second
    # 24:30 is half an hour into the next day. Without its colon it is more likely a slip.
    latest = 3600 * hours - 1 if ":" in text else DAY_S
    return total if minute < 60 and second < 60 and total <= latest else None

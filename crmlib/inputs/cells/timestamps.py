"""Columns of instants, most of them distinct: ISO 8601, Unix time, or a date and a time."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from crmlib.inputs.cells import clocks, dates, numbers, offsets, parsing
from crmlib.inputs.files.grid import Cells
from crmlib.inputs.period import Period
from crmlib.inputs.tables.sheet import Sheet

#: The zone ends it.
_ISO = r"^(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)? ?(Z|[-+]\d\d(:?\d\d)?)"
_PARTS = (
    r"^(?P<date>\d{8}|.{6,}?)(?:[Tt]|,? +)(?P<clock>\d{1,2}:\d\d.*|\d{6}Z?)$",
    r"^(?P<date>(?:19|20)\d{6})(?P<clock>\d{6})Z?$",
)
#: A Unix time that a spreadsheet has given thousands separators.
_GROUPED = r"^\d(\D\d{3}){3,}$"
#: Unix times from 1980 to 2100, in seconds. No two units give the same number within this span.
_UNIX_S = (3.2e8, 4.1e9)
_PER_SECOND = (1, 1e3, 1e6, 1e9)
_MOMENT = "datetime64[ms]"
_NONE = np.datetime64("NaT", "ms")


def read(sheet: Sheet, name: str, period: Period) -> np.ndarray:
    """Instants in UTC, to the millisecond; NaT where blank. Unreadable cells are refused.

    A time of day alone takes its day from the column 'date'.
    """
    texts = sheet.cells(name).strings()
    local = offsets.of_column(sheet, name)
    if not local and (times := _all_iso(texts)) is not None:
        return times
    times = _unix(numbers.plain_floats(pc.replace_substring(texts, ",", ".")))
    if (left := np.isnat(times) & sheet.cells(name).filled()).any():
        iso = left & np.asarray(pc.match_substring_regex(texts, _ISO + ("$" if local else "?$")))
        times[iso] = _iso(texts.filter(iso))
    if (left := left & np.isnat(times)).any():
        grouped = left & np.asarray(pc.match_substring_regex(texts, _GROUPED))
        digits = pc.replace_substring_regex(texts.filter(grouped), r"\D", "")
        times[grouped] = _unix(numbers.plain_floats(digits))
    if (left := left & np.isnat(times)).any():
        times[left] = _spelt(sheet, name, pc.if_else(left, texts, ""), period)[left]
    return times


def _all_iso(texts: pa.Array) -> np.ndarray | None:
    """Compiled code's reading, which takes a whole column or nothing."""
    if not len(texts) or pc.min(pc.binary_length(texts)).as_py() < len("2024-03-31T23:59"):
        return None
    for zone in ("UTC", None):
        try:
            # A cast that fails is slow, so it is tried on a few cells first.
            texts[:100].cast(pa.timestamp("ns", zone))
            return texts.cast(pa.timestamp("ns", zone)).to_numpy().astype(_MOMENT)
        except pa.ArrowInvalid:
            continue
    return None


def _iso(texts: pa.Array) -> np.ndarray:
    if (times := _all_iso(texts)) is not None:
        return times
    parsed = pd.to_datetime(texts.to_pandas(), format="ISO8601", utc=True, errors="coerce")
    return parsed.dt.tz_localize(None).to_numpy().astype(_MOMENT)


def _unix(values: np.ndarray) -> np.ndarray:
    times = np.full(len(values), _NONE)
    for per_second in _PER_SECOND:
        fits = (values > _UNIX_S[0] * per_second) & (values < _UNIX_S[1] * per_second)
        times[fits] = np.rint(values[fits] / per_second * 1000).astype(np.int64).astype(_MOMENT)
    return times


def _spelt(sheet: Sheet, name: str, texts: pa.Array, period: Period) -> np.ndarray:
    """Any other spelling. Parted into date and time, a column has few distinct values."""
    parts = pc.coalesce(*(pc.extract_regex(texts, pattern) for pattern in _PARTS))
    dated = np.asarray(parts.is_valid())
    day, clock = pc.if_else(dated, parts.field(0), ""), pc.if_else(dated, parts.field(1), texts)
    whole = sheet.cells(name)
    try:
        sheet.columns[name] = Cells.of(day.dictionary_encode())
        days = dates.read(sheet, name, period)
        sheet.columns[name] = Cells.of(clock.dictionary_encode())
        seconds = clocks.read(sheet, name, needed=False)
    finally:
        sheet.columns[name] = whole
    if (undated := ~dated & ~np.isnan(seconds)).any():
        days = np.where(undated, dates.read(sheet, "date", period), days)
        parsing.require(sheet, "date", undated & np.isnat(days))
    return days.astype(_MOMENT) + np.rint(seconds * 1000).astype("timedelta64[ms]")

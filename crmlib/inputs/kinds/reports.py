"""What centres report each month: flights monitored, and deviations."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from crmlib.errors import InputError
from crmlib.inputs.cells import clocks, dates, levels, numbers, offsets, parsing, positions
from crmlib.inputs.cells.airframes import NO_NAME
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.events import merging, parties, rulings
from crmlib.inputs.events.rulings import NO_REASON as NO_REASON
from crmlib.inputs.files.grid import Cells
from crmlib.inputs.period import Period
from crmlib.inputs.tables import layouts
from crmlib.inputs.tables.duplicates import once_each, row_error, where
from crmlib.inputs.tables.ledger import Table
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table
from crmlib.models.units import LEVEL_SPACING_FT, METRES_PER_FOOT

#: The FIR of monitoring returns that name none.
ALL_FIRS = "All FIRs"

_MOST_FLIGHTS = 100_000_000
_EVERY_FIR = r"(?i)all( firs| centres| accs)?|(whole |entire )?region|overall|combined"
#: China's levels are this far apart on paper, and 1000 ft apart as flown.
_METRIC_SPACING_FT = 300 / METRES_PER_FOOT
#: A large deviation is 300 ft or more. One under this is in levels, or stands for a blank.
_LEAST_DEVIATION_FT = 100
#: Words that give away a column which was not recognised, and whose loss would lower the risk.
_TELLTALES = {
    "duration_s": r"durat|second|minute|\b(secs?|mins?)\b",
    "levels_crossed": r"(level|fl).*cross|cross.*(level|fl)",
}
_NIL = re.compile(r"NIL( (REPORT|RETURN)S?)?|NO (LHD|REPORT|EVENT|OCCURRENCE)S?( REPORTED)?")
_KINDS = {"LLD": r"LLD|(LARGE )?LATERAL.*", "LLE": r"LLE|(LARGE )?LONGITUDINAL.*"}


def read_monitoring(files: Sequence[InputFile], period: Period) -> Table:
    """Flights monitored, LLD and LLE for each month and FIR. A blank is NaN, not zero."""

    def convert(sheet: Sheet) -> dict[str, Any]:
        months, _ = dates.of_reports(sheet, period, needed=True)
        counts = {
            name: numbers.read(sheet, name, 0, _MOST_FLIGHTS, whole=True)
            for name in ("flights", "lld", "lle")
        }
        for name in ("lld", "lle"):
            reason = f"'{{value}}' {name.upper()} reports are more than the row's flights"
            sheet.refuse(counts[name] > counts["flights"], name, "Impossible value", reason)
            if name in sheet:
                blank = np.isnan(counts[name]) & (counts["flights"] > 0)
                reason = "The cell is blank, which means not reported. Write 0 for none"
                sheet.repair(blank, name, f"No {name.upper()} count", reason)
        fir = parsing.text(sheet, "fir", sheet.file.source.fir or ALL_FIRS)
        return {"month": dates.month_keys(months), "fir": fir, **counts}

    table = once_each(_plain(read_table(files, layouts.MONITORING, convert)), ["month", "fir"])
    _refuse_totals(table.frame)
    return table


def _refuse_totals(returns: pd.DataFrame) -> None:
    """A return for all FIRs, beside one FIR's for that month, would count its flights twice."""
    whole = returns["fir"].str.fullmatch(_EVERY_FIR)
    both = returns[whole & returns["month"].isin(returns.loc[~whole, "month"])]
    if len(both):
        total = both.iloc[0]
        part = returns[~whole & (returns["month"] == total["month"])].iloc[0]
        problem = (
            f"this return of {total['month']} is for no one FIR, so it may include the flights of "
            f"{part['fir']} in {where(part)}"
        )
        cure = "Delete it if it is a total. Otherwise name its FIR, in a column or with 'fir:'."
        raise row_error(total, problem, cure)


def read_deviation_events(files: Sequence[InputFile], period: Period) -> Table:
    """Large lateral deviations and large longitudinal errors, one row for each report."""

    def convert(sheet: Sheet) -> dict[str, Any]:
        ruling = _is_ruling(sheet, ("kind", "cause", "deviation_nm", "duration_s"))
        if "event_or_kind" in sheet:  # Headed 'Event': a number, if the kind is told otherwise.
            name = "event" if "kind" in sheet or ruling else "kind"
            sheet.columns.setdefault(name, sheet.columns["event_or_kind"])
            sheet.header.positions.setdefault(name, sheet.header.positions["event_or_kind"])
        nil = _nil_returns(sheet, ("kind", "cause", "description"))
        kinds = rulings.agreed(sheet, "kind", _kinds)
        kind = rulings.standing(kinds, "kind")
        unknown = kind.isna().to_numpy() & (not ruling)
        reason = "The row reports that nothing occurred"
        sheet.refuse(nil & unknown, "kind", "Nil return", reason, False)
        sheet.refuse(unknown, "kind", "Unknown kind", "'{value}' is neither LLD nor LLE")

        def size_nm(sheet: Sheet, name: str) -> np.ndarray:
            sides = r"^(L|R|LEFT|RIGHT) ?(?=\d)| ?\b(L|R|LEFT|RIGHT|NORTH|SOUTH|EAST|WEST)\b.*"
            if name in sheet:
                values, codes = parsing.distinct(sheet, name)
                sheet.columns[name] = Cells.listed([re.sub(sides, "", v) for v in values], codes)
            return np.abs(
                _if_readable(sheet, name, -500, 500, (kind != "LLE").to_numpy() & ~unknown)
            )

        def seconds(sheet: Sheet, name: str) -> np.ndarray:
            return _if_readable(sheet, name, 0, 86_400, ~unknown)

        return {
            **_report(sheet, period, not ruling, ruling),
            **kinds,
            **rulings.agreed(sheet, "deviation_nm", size_nm),
            **rulings.agreed(sheet, "duration_s", seconds),
        }

    return merging.merged(_plain(read_table(files, layouts.DEVIATION_EVENTS, convert)))


def _kinds(sheet: Sheet, name: str) -> pd.Categorical:
    values, codes = parsing.distinct(sheet, name)
    kinds = [next((k for k, p in _KINDS.items() if re.fullmatch(p, v)), "") for v in values]
    return parsing.categorical(kinds, codes)


def _is_ruling(sheet: Sheet, reported: Sequence[str]) -> bool:
    """Whether the sheet has final values, and none as they were reported."""
    final = any(name.startswith("final_") for name in sheet.columns)
    return final and not any(name in sheet for name in reported)


def _if_readable(sheet: Sheet, name: str, low: float, high: float, rows: np.ndarray) -> np.ndarray:
    """A number that these rows can do without. A cell that holds none is listed."""
    column = sheet.layout.column(name)
    if column is None or sheet.unit(name) not in (None, *column.units):
        return np.full(len(sheet), np.nan)
    trial = replace(sheet, layout=replace(sheet.layout, strict=False), set_aside=[])
    values = numbers.read(trial, name, low, high)
    reason = "'{value}' is not a number that this column can hold"
    sheet.repair(trial.refused & rows, name, "Unreadable number ignored", reason)
    return np.where(rows & ~trial.refused, values, np.nan)


def read_height_deviations(files: Sequence[InputFile], period: Period) -> Table:
    """Large height deviations, one row each. A row marked NIL says that its month had none."""

    def convert(sheet: Sheet) -> dict[str, Any]:
        sizes = ("deviation_ft", "duration_s", "levels_crossed")
        ends = ("expected_level", "observed_level")
        nil = _nil_returns(sheet, ("cause", "description", "fix", "position", *sizes, *ends))
        if sheet.unit("event_time") in ("s", "min") and "duration_s" not in sheet:
            cure = "If it is, head it 'Duration'. If not, take the unit out of its heading."
            raise sheet.error(None, "event_time", "this column may be 'duration_s'", cure)
        sheet.refuse_unrecognised(_TELLTALES)
        ruling = _is_ruling(sheet, ("cause", "observed_level", *sizes))
        report = _report(sheet, period, "date" in sheet or "month" in sheet, ruling)
        report |= rulings.agreed(sheet, "deviation_ft", _feet)
        report |= _by_levels(sheet, report["deviation_ft"], report["expected_level"])
        report |= rulings.agreed(sheet, "duration_s", _duration_s)
        report |= rulings.agreed(
            sheet, "levels_crossed", partial(numbers.read, low=0, high=30, whole=True)
        )
        deviation, duration, stated = (rulings.standing(report, name).to_numpy() for name in sizes)
        crossed = np.nan_to_num(stated)
        nil &= (np.nan_to_num(deviation) == 0) & (np.nan_to_num(duration) == 0) & (crossed == 0)
        cause = rulings.standing(report, "cause").astype("string").fillna("")
        nil &= ~cause.str.fullmatch(r"[A-Z]\d?").to_numpy(bool)
        coordination = parties.is_coordination(cause).to_numpy(bool) | ruling
        occupied = (deviation == 0) & (coordination | (crossed > 0))
        slight = (abs(deviation) < _LEAST_DEVIATION_FT) & (duration > 0) & ~occupied
        slight &= report["excluded"].isna()
        reason = (
            "'{value}' is no large deviation in feet, and would add no risk for its duration (a "
            "blank, or 0 with the cause E or F, is time at an occupied level)"
        )
        named = "deviation_ft" if "deviation_ft" in sheet else "observed_level"
        sheet.refuse(slight, named, "Impossible value", reason)
        reason = "The report adds no risk. Leave the cell blank if the duration is not known"
        sheet.repair(~nil & (duration == 0) & (crossed == 0), "duration_s", "No time", reason)
        report["fix"][nil] = None
        return {**report, "nil": nil}

    table = merging.merged(_plain(read_table(files, layouts.HEIGHT_DEVIATIONS, convert)))
    frame, crossed = table.frame, table.frame["levels_crossed"]
    frame = frame.assign(
        levels_crossed=crossed.fillna(0).astype(int),
        crossings_stated=crossed.notna(),
        coordination=parties.is_coordination(frame["cause"]),
        nil=frame["nil"] | frame["merged"],
    )
    return Table(frame, table.ledger)


def _feet(sheet: Sheet, name: str) -> np.ndarray:
    feet = numbers.read(sheet, name, -30_000, 30_000)
    steps = np.round(feet / _METRIC_SPACING_FT)
    return np.where(abs(feet - steps * _METRIC_SPACING_FT) < 1e-6, steps * LEVEL_SPACING_FT, feet)


def _by_levels(sheet: Sheet, feet: np.ndarray, expected: np.ndarray) -> dict[str, np.ndarray]:
    """The deviation and the expected level, each as given or else from the observed level.

    Two levels say which way a deviation went, where its own cell may give only its size.
    """
    observed = levels.read(sheet, "observed_level", dispensable=True)
    apart = 100 * (observed - expected)
    reason = "The expected and observed levels are not '{value}' apart. The deviation was used"
    sheet.repair(abs(abs(apart) - abs(feet)) > 100, "deviation_ft", "Levels disagree", reason)
    feet = np.where(np.isnan(feet), apart, np.where(apart * feet < 0, -feet, feet))
    expected = np.where(np.isnan(expected), observed - feet / 100, expected)
    return {"deviation_ft": feet, "expected_level": expected}


def _duration_s(sheet: Sheet, name: str) -> np.ndarray:
    """Minutes taken for seconds would hide nearly all the risk, so an assumed unit is listed.

    Final durations whose heading gives no unit are in that of the reported ones.
    """
    if name in sheet and not sheet.unit(name):
        sheet.header.units[name] = sheet.unit("duration_s")
    seconds = numbers.read(sheet, name, 0, 86_400)
    if sheet.unit(name) is None and name not in sheet.file.source.columns:
        texts, codes = parsing.distinct(sheet, name)
        bare = np.array([not re.search("[A-Z:]", text) for text in texts], bool)[codes]
        if (parted := bare & (seconds % 1 > 0)).any():
            problem = "the heading gives no unit, and this looks more like minutes than seconds"
            cure = "Add (s) or (min) to the heading."
            raise sheet.error(int(parted.argmax()), name, problem, cure)
        reason = "The heading gives no unit, so '{value}' was read as seconds"
        sheet.remark(bare & (seconds > 0), name, "Unit assumed", reason)
    return seconds


def read_cross_track_deviations(files: Sequence[InputFile], period: Period | None = None) -> Table:
    """Measured distances from the route's centre line, each with how often it was seen."""

    def convert(sheet: Sheet) -> dict[str, Any]:
        count = numbers.read(sheet, "count", 0, 1e9, whole=True, needed="count" in sheet)
        return {
            "deviation_nm": numbers.read(sheet, "deviation_nm", -500, 500, needed=True),
            "route": parsing.names(sheet, "route"),
            "case": parsing.text(sheet, "case"),
            "count": np.where(sheet.refused | np.isnan(count), 1, count).astype(int),
        }

    return read_table(files, layouts.CROSS_TRACK_DEVIATIONS, convert)


def _nil_returns(sheet: Sheet, names: Sequence[str]) -> np.ndarray:
    """The rows that say NIL in one of these columns. The word is then taken out of them.

    It is left where it may be a fix's name.
    """
    nil = np.zeros(len(sheet), bool)
    for name in filter(sheet.__contains__, names):
        values, codes = sheet.cells(name).distinct()
        says = [bool(_NIL.fullmatch(parsing.clean(value))) for value in values]
        nil |= np.array(says, bool)[codes]
        if name not in ("fix", "position"):
            others = ["" if is_nil else value for is_nil, value in zip(says, values, strict=True)]
            sheet.columns[name] = Cells.listed(others, codes)
    return nil


def _report(sheet: Sheet, period: Period, dated: bool, ruling: bool) -> dict[str, Any]:
    months, days = dates.of_reports(sheet, period, needed=dated)
    latitude, longitude = positions.read(sheet, needed=False)
    same_as, codes = sheet.cells("same_as").distinct()
    same_as = [parsing.clean(text) for text in same_as]
    return {
        "month": dates.month_keys(months),
        "date": days,
        "clock_s": _clock_s(sheet),
        "event": parsing.categorical(*parsing.distinct(sheet, "event")),
        "call_sign": _call_signs(sheet),
        **parties.read(sheet),
        **rulings.agreed(sheet, "cause", _causes),
        "latitude": latitude,
        "longitude": longitude,
        "fix": _fixes(sheet),
        "direction": _directions(sheet),
        "expected_level": levels.read(sheet, "expected_level", dispensable=True),
        "description": parsing.text(sheet, "description"),
        **rulings.exclusions(sheet),
        "final": rulings.are_final(sheet),
        "ruling": np.full(len(sheet), ruling),
        "same_as": parsing.categorical(
            ["" if t in parsing.BLANK - {"NONE"} else t for t in same_as], codes
        ),
    }


def _causes(sheet: Sheet, name: str) -> pd.Categorical:
    """'Cat E' and 'E - Coordination error' are both E."""
    causes, codes = parsing.distinct(sheet, name)
    code = r"^(?:CAT(?:EGORY)?\.? ?)?([A-Z]\d?)(?: ?[-:.)] .*| \(.*)?$"
    return parsing.categorical([re.sub(code, r"\1", cause) for cause in causes], codes)


def _fixes(sheet: Sheet) -> pd.Categorical:
    """A word such as NONE is kept, for the routes to settle whether it is a name."""
    values, codes = sheet.cells("fix" if "fix" in sheet else "position").distinct()
    blank = parsing.BLANK - parsing.NAME_OR_NONE
    names = [parsing.clean(value) for value in values]
    unnamed = [
        n in blank or positions.is_pair(n) or (n != "NIL" and _NIL.fullmatch(n)) for n in names
    ]
    return parsing.categorical(
        ["" if no else n for no, n in zip(unnamed, names, strict=True)], codes
    )


def _call_signs(sheet: Sheet) -> pd.Categorical:
    """'SIA 012' is SIA12."""
    values, codes = parsing.distinct(sheet, "call_sign")
    signs = (re.sub(r"^([A-Z]{2,3})0+(?=\d)", r"\1", re.sub(r"\W", "", v)) for v in values)
    return parsing.categorical(["" if re.fullmatch(NO_NAME, s) else s for s in signs], codes)


def _clock_s(sheet: Sheet) -> np.ndarray:
    """The time in UTC from the start of the report's day. Without it, an event still counts."""
    with suppress(InputError):  # A local time whose zone is not known.
        if "event_time" in sheet and sheet.unit("event_time") not in ("s", "min"):
            return clocks.read(sheet, "event_time", needed=False, dispensable=True)
        values, codes = parsing.distinct(sheet, "date")
        offset = offsets.of_column(sheet, "date")
        times = (clocks.split_stamp(value)[1] for value in values)
        # A workbook's bare date has the time 00:00:00.
        found = [clocks.in_utc(one, offset) if one.strip("0:") else None for one in times]
        return np.array(found, float)[codes] % clocks.DAY_S
    return np.full(len(sheet), np.nan)


def _directions(sheet: Sheet) -> pd.Categorical:
    """N, E, S or W. Anything else, such as 'Up', says nothing of the way that the flight went."""
    values, codes = parsing.distinct(sheet, "direction")
    way = r"([NESW])(/?B)?|(NORTH|EAST|SOUTH|WEST)[ -]?(BOUND|WARDS?)?"
    return parsing.categorical([one[:1] * bool(re.fullmatch(way, one)) for one in values], codes)


def _plain(table: Table) -> Table:
    """Small tables hold plain text, and one spelling of each FIR."""
    frame = table.frame.assign(fir=parsing.one_spelling(table.frame["fir"]))
    texts = [name for name in frame if isinstance(frame[name].dtype, pd.CategoricalDtype)]
    kept = {name: "str" for name in texts if name not in ("file", "sheet")}
    return Table(frame.astype(kept), table.ledger)

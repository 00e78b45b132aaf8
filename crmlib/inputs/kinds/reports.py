"""What centres report each month: flights monitored, and deviations."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from crmlib.inputs.cells import dates, levels, numbers, parsing, positions
from crmlib.inputs.edition.source import InputFile
from crmlib.inputs.files.grid import Cells
from crmlib.inputs.period import Period
from crmlib.inputs.tables import layouts
from crmlib.inputs.tables.duplicates import once_across_files, once_each, row_error, where
from crmlib.inputs.tables.headings import plain
from crmlib.inputs.tables.ledger import Table
from crmlib.inputs.tables.sheet import Sheet
from crmlib.inputs.tables.table import read_table
from crmlib.models.units import LEVEL_SPACING_FT, METRES_PER_FOOT

#: The FIR of monitoring returns that name none.
ALL_FIRS = "All FIRs"
#: The reason of a report that is only marked as excluded.
NO_REASON = "No reason given"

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
#: Causes for which a flight at its right level counts: nobody was separating it.
_COORDINATION = r"[EF]\d?$|.*COORD|.*CO-ORD"
_NIL = re.compile(r"NIL( (REPORT|RETURN)S?)?|NO (LHD|REPORT|EVENT|OCCURRENCE)S?( REPORTED)?")
_STANDS = re.compile(
    r"NO?|NAO|NIL|F(ALSE)?|0(\.0)?|NOT (EXCLUDED|YET)|INCLUDED?|KEEP|KEPT|RETAINED|ACCEPTED|VALID|"
    r"PENDING|TB[ACD]|UNDER REVIEW|NO ?[-,:;(].*"
)
_YES = re.compile(r"Y(ES)?|SIM?|T(RUE)?|1(\.0)?|X|EXCLUDED?")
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
    """Large lateral deviations and large longitudinal errors, one row each."""

    def convert(sheet: Sheet) -> dict[str, Any]:
        nil = _nil_returns(sheet, ("kind", "cause", "description"))
        values, codes = parsing.distinct(sheet, "kind")
        kinds = [next((k for k, p in _KINDS.items() if re.fullmatch(p, v)), "") for v in values]
        kind = parsing.categorical(kinds, codes)
        nil &= kind.codes < 0
        sheet.refuse(nil, "kind", "Nil return", "The row reports that nothing occurred", False)
        sheet.refuse(kind.codes < 0, "kind", "Unknown kind", "'{value}' is neither LLD nor LLE")
        sides = r"^(L|R|LEFT|RIGHT) ?(?=\d)| ?\b(L|R|LEFT|RIGHT|NORTH|SOUTH|EAST|WEST)\b.*"
        if "deviation_nm" in sheet:
            values, codes = parsing.distinct(sheet, "deviation_nm")
            sizes = [re.sub(sides, "", value) for value in values]
            sheet.columns["deviation_nm"] = Cells.listed(sizes, codes)
        return {
            **_report(sheet, period, dated=True),
            "kind": kind,
            "deviation_nm": abs(_if_readable(sheet, "deviation_nm", -500, 500, kind == "LLD")),
            "duration_s": _if_readable(sheet, "duration_s", 0, 86_400, kind.codes >= 0),
        }

    return _as_events(read_table(files, layouts.DEVIATION_EVENTS, convert))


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
        sheet.refuse_unrecognised(_TELLTALES)
        report = _report(sheet, period, dated="date" in sheet or "month" in sheet)
        deviation, expected = _deviation_ft(sheet, report["expected_level"])
        duration = _duration_s(sheet)
        stated = numbers.read(sheet, "levels_crossed", 0, 30, whole=True)
        crossed = np.nan_to_num(stated)
        nil &= (np.nan_to_num(deviation) == 0) & (np.nan_to_num(duration) == 0) & (crossed == 0)
        cause = pd.Series(report["cause"]).astype("string").fillna("")
        nil &= ~cause.str.fullmatch(r"[A-Z]\d?").to_numpy(bool)
        coordination = cause.str.match(_COORDINATION).to_numpy(bool)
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
        return {
            **report,
            "deviation_ft": deviation,
            "duration_s": duration,
            "levels_crossed": crossed.astype(int),
            "crossings_stated": ~np.isnan(stated),
            "coordination": coordination,
            "expected_level": expected,
            "nil": nil,
        }

    return _as_events(read_table(files, layouts.HEIGHT_DEVIATIONS, convert))


def _deviation_ft(sheet: Sheet, expected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The deviation and the expected level, each as given or else from the observed level.

    Two levels say which way a deviation went, where its own cell may give only its size.
    """
    feet = numbers.read(sheet, "deviation_ft", -30_000, 30_000)
    steps = np.round(feet / _METRIC_SPACING_FT)
    feet = np.where(abs(feet - steps * _METRIC_SPACING_FT) < 1e-6, steps * LEVEL_SPACING_FT, feet)
    observed = levels.read(sheet, "observed_level", dispensable=True)
    apart = 100 * (observed - expected)
    reason = "The expected and observed levels are not '{value}' apart. The deviation was used"
    sheet.repair(abs(abs(apart) - abs(feet)) > 100, "deviation_ft", "Levels disagree", reason)
    feet = np.where(np.isnan(feet), apart, np.where(apart * feet < 0, -feet, feet))
    return feet, np.where(np.isnan(expected), observed - feet / 100, expected)


def _duration_s(sheet: Sheet) -> np.ndarray:
    """Minutes taken for seconds would hide nearly all the risk, so an assumed unit is listed."""
    seconds = numbers.read(sheet, "duration_s", 0, 86_400)
    if sheet.unit("duration_s") is None and "duration_s" not in sheet.file.source.columns:
        texts, codes = parsing.distinct(sheet, "duration_s")
        bare = np.array([not re.search("[A-Z:]", text) for text in texts], bool)[codes]
        if (parted := bare & (seconds % 1 > 0)).any():
            problem = "the heading gives no unit, and this looks more like minutes than seconds"
            cure = "Add (s) or (min) to the heading."
            raise sheet.error(int(parted.argmax()), "duration_s", problem, cure)
        reason = "The heading gives no unit, so '{value}' was read as seconds"
        sheet.remark(bare & (seconds > 0), "duration_s", "Unit assumed", reason)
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
    """The rows that say NIL in one of these columns. The word is then taken out of them."""
    nil = np.zeros(len(sheet), bool)
    for name in filter(sheet.__contains__, names):
        values, codes = sheet.cells(name).distinct()
        says = [bool(_NIL.fullmatch(parsing.clean(value))) for value in values]
        nil |= np.array(says, bool)[codes]
        others = ["" if is_nil else value for is_nil, value in zip(says, values, strict=True)]
        sheet.columns[name] = Cells.listed(others, codes)
    return nil


def _report(sheet: Sheet, period: Period, dated: bool) -> dict[str, Any]:
    months, days = dates.of_reports(sheet, period, needed=dated)
    latitude, longitude = positions.read(sheet, needed=False)
    causes, codes = parsing.distinct(sheet, "cause")
    # 'Cat E' and 'E - Coordination error' are both E.
    code = r"^(?:CAT(?:EGORY)?\.? ?)?([A-Z]\d?)(?: ?[-:.)] .*| \(.*)?$"
    places, place_codes = parsing.distinct(sheet, "fix" if "fix" in sheet else "position")
    return {
        "month": dates.month_keys(months),
        "date": days,
        "fir": parsing.text(sheet, "fir", sheet.file.source.fir),
        **_sides(sheet),
        "cause": parsing.categorical([re.sub(code, r"\1", cause) for cause in causes], codes),
        "latitude": latitude,
        "longitude": longitude,
        "fix": parsing.categorical(
            ["" if positions.is_pair(p) else p for p in places], place_codes
        ),
        "direction": _directions(sheet),
        "expected_level": levels.read(sheet, "expected_level", dispensable=True),
        "description": parsing.text(sheet, "description"),
        "excluded": _exclusions(sheet),
    }


def _directions(sheet: Sheet) -> pd.Categorical:
    """N, E, S or W. Anything else, such as 'Up', says nothing of the way that the flight went."""
    values, codes = parsing.distinct(sheet, "direction")
    way = r"([NESW])(/?B)?|(NORTH|EAST|SOUTH|WEST)[ -]?(BOUND|WARDS?)?"
    return parsing.categorical([one[:1] * bool(re.fullmatch(way, one)) for one in values], codes)


def _sides(sheet: Sheet) -> dict[str, pd.Categorical]:
    """The FIRs of a hand-over, from a column each or else from a boundary such as 'WEST/OCEAN'."""
    pairs = _texts(sheet, "boundary").str.extract(r"^([^/]+?) ?(?:/|–| - ) ?([^/]+)$")
    sides = {name: _texts(sheet, name) for name in ("from_fir", "to_fir")}
    return {
        name: pd.Categorical(side.mask(pairs[0].notna() & sides["from_fir"].isna(), pairs[index]))
        for index, (name, side) in enumerate(sides.items())
    }


def _exclusions(sheet: Sheet) -> pd.Categorical:
    """Why each report is ruled out. A cell that says that it is not, or not yet, is no reason.

    Where one column says whether and another why, the first decides.
    """
    why = _texts(sheet, "exclusion_reason")
    ruling = _texts(sheet, "excluded").fillna(why)
    words = ruling.fillna("").map(lambda text: parsing.clean(plain(text))).astype("str")
    stands = words.isin(parsing.BLANK) | words.str.fullmatch(_STANDS)
    reasons = ruling.mask(words.str.fullmatch(_YES), why.fillna(NO_REASON))
    return pd.Categorical(reasons.mask(stands))


def _texts(sheet: Sheet, name: str) -> pd.Series:
    return pd.Series(parsing.text(sheet, name)).astype("str")


def _as_events(table: Table) -> Table:
    """Each report once, with its `boundary`: its two FIRs in alphabetical order.

    The FIR that reports is one side of a hand-over, where only the other is named.
    """
    frame = _plain(table).frame
    firs = frame[["fir", "from_fir", "to_fir"]]
    spelt = parsing.one_spelling(pd.concat(firs[name] for name in firs).astype("category"))
    own, source, target = (pd.Series(one, dtype="str") for one in np.split(np.array(spelt), 3))
    sides = pd.concat([source.fillna(own), target.fillna(own)], axis="columns").dropna()
    sides = sides[sides[0] != sides[1]]
    names = ["/".join(sorted(pair, key=plain)) for pair in sides.to_numpy().tolist()]
    frame = frame.assign(
        fir=own.fillna(target),
        from_fir=source.fillna(own.where(target.notna())),
        to_fir=target,
        boundary=pd.Series(names, sides.index, "str"),
    )
    return once_across_files(Table(frame, table.ledger))


def _plain(table: Table) -> Table:
    """Small tables hold plain text, and one spelling of each FIR."""
    frame = table.frame.assign(fir=parsing.one_spelling(table.frame["fir"]))
    texts = [name for name in frame if isinstance(frame[name].dtype, pd.CategoricalDtype)]
    kept = {name: "str" for name in texts if name not in ("file", "sheet")}
    return Table(frame.astype(kept), table.ledger)

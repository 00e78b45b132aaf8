"""Checks that each report is of the month that it says, and each month's file of that month."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from crmlib.assessment.doubts.finding import Bound, Finding, in_words
from crmlib.assessment.doubts.senders import COPIED, copy_of, senders_of
from crmlib.assessment.evidence.data import Data
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.inputs.period import Period
from crmlib.traffic.counts.coverage import series
from crmlib.words import listed

#: A report this many months from all others, and from the book's own, may have a mistyped year.
_STRAY_MONTHS = 24
#: So may up to two that lie beyond a gap in which this many reports were to be expected.
_FEW, _EXPECTED = 2, 3
_REPORTS = ("height_deviations", "deviation_events")
_CONTENT = ("cause", "kind", "fix", "deviation_ft", "deviation_nm", "duration_s")


def _window(data: Data, kind: str) -> Period:
    return data.edition.period.rolling(12) if kind == _REPORTS[0] else data.monitoring_window


def _monthly_files(data: Data, kind: str) -> pd.DataFrame:
    """The files of each series that keeps to the months in its names, as a running log does not.

    Each has its `month`, and says whether it holds rows of that (`own`) and of any `other`.
    """
    named = {file.name: file.month for file in data.edition.files(kind) if file.month}
    files = pd.DataFrame({"month": pd.Series(named, dtype="str")})
    if files.empty or kind not in data.reported:
        return files[:0].assign(own=False, other=False)
    rows, aside = data.reported[kind].dropna(subset="month"), data.ledgers[kind].set_aside
    rows = pd.concat([rows, aside.loc[aside["kind"] == "Duplicate", ["file"]]], ignore_index=True)
    own = rows["month"] == rows["file"].map(named)
    counts = pd.DataFrame({"own": own, "other": ~own}).groupby(rows["file"]).sum()
    counts = counts.reindex(files.index, fill_value=0)
    in_all = counts.groupby(files.index.map(series)).transform("sum")
    return files.join(counts > 0)[in_all["own"] >= in_all["other"]]


def _contradicted(data: Data, kind: str) -> pd.DataFrame:
    """The reports that are dated in another month than their file, which is of the window."""
    if (rows := data.rows(kind)) is None:
        return pd.DataFrame(columns=["month"])
    due = rows["file"].astype("str").map(_monthly_files(data, kind)["month"])
    due = due.where(due.isin(_window(data, kind).keys()))
    return rows[due.notna() & rows["month"].notna() & (rows["month"] != due)]


def strays(data: Data, kind: str) -> pd.DataFrame:
    """The reports that are not counted, and whose dates are at odds with `what` the others say."""
    if (rows := data.rows(kind)) is None:
        return pd.DataFrame()
    window, rows = _window(data, kind), rows[rows["month"].notna()]
    months = rows["month"].map(lambda month: Period.parse(month).first).astype(int)
    outside = ~months.between(window.first, window.last)
    odd = {
        "against the month of its file": rows.index.isin(_contradicted(data, kind).index),
        "out of the order of its file": _out_of_order(rows, months, window),
        "far from all others": _far(months.to_numpy(), window),
    }
    what = np.select([np.asarray(one, bool) for one in odd.values()], [*odd], "")
    counts = ~rows["nil"] if "nil" in rows else True
    return rows.assign(what=what)[(what != "") & outside & counts]


def _out_of_order(rows: pd.DataFrame, months: pd.Series, window: Period) -> pd.Series:
    """Rows of a log in order of date, that another year would put back between their neighbours."""
    inside = months.where(months.between(window.first, window.last))
    files = [rows["file"], rows["sheet"]]
    step = inside.dropna().groupby(files).diff().dropna()
    ordered = (step >= 0).groupby(rows["file"]).mean() >= 0.9
    before, after = inside.groupby(files).ffill(), inside.groupby(files).bfill()
    fits = before + (months - before) % 12 <= after
    return fits & rows["file"].isin(ordered.index[ordered])


def _far(months: np.ndarray, window: Period) -> np.ndarray:
    """What a long gap parts from the book's own months, unless it parts them all."""
    known = np.union1d(months, range(window.first, window.last + 1))
    rate = ((months >= window.first) & (months <= window.last)).sum() / len(window)

    def beyond(parted: np.ndarray) -> np.ndarray:
        starts = known[1:][parted]
        return starts.searchsorted(months, "right") != starts.searchsorted(window.last, "right")

    gaps = np.diff(known)
    far, lone = beyond(gaps > _STRAY_MONTHS), beyond((gaps - 1) * rate >= _EXPECTED)
    far |= lone & (lone.sum() <= _FEW)
    return far & ~far.all()


def misdated(strays: pd.DataFrame, bound: Bound | None) -> Finding:
    first, others = strays.iloc[0], len(strays) - 1
    return Finding(
        "misdated-reports",
        f"The report in row {first['row']} of {first['file']} is dated "
        f"{in_words([first['month']])}, {first['what']}, and is not counted."
        + f" The same goes for {others} more."
        * bool(others),
        "Confirm its date.",
        bound,
        operational=True,
    )


def notes(data: Data) -> Iterator[str]:
    for kind in _REPORTS:
        rows = _contradicted(data, kind)
        for row in rows[rows["month"].isin(_window(data, kind).keys())][:1].itertuples():
            yield (
                f"The report in row {row.row} of {row.file} is dated {in_words([str(row.month)])}, "
                "against the month of its file. It is counted as dated."
            )


def copied(data: Data, kind: str, operational: bool = False) -> Iterator[Finding]:
    """Monthly files that hold only other months, and months that repeat others under new dates."""
    files, window = _monthly_files(data, kind), _window(data, kind).keys()
    if names := [*files.index[files["month"].isin(window) & files["other"] & ~files["own"]]]:
        yield Finding(
            COPIED,
            f"Nothing in {listed(names)} is new and of the month in its name, so that month's "
            "reports may be missing.",
            "Ask for that month again, or correct the dates.",
            operational=operational,
        )
    if kind in _REPORTS and (rows := data.rows(kind)) is not None:
        rows = rows[~rows["nil"]] if "nil" in rows else rows
        content = rows.filter(_CONTENT).assign(day=rows["date"].dt.day)
        alike = content.groupby([*content], dropna=False, observed=True).ngroup()
        for fir, own in alike.groupby(senders_of(rows).fillna(ALL_FIRS)):
            for first, second in _repeats(own, rows["month"]):
                if second in window or first in window:
                    yield copy_of("list of reports", str(fir), first, second, operational)


def _repeats(alike: pd.Series, month: pd.Series) -> Iterator[tuple[str, str]]:
    """Months with the same reports, in a log whose reports otherwise differ.

    Two reports are enough in months that are next to each other or a year apart; else three.
    """
    held = {str(key): sorted(own) for key, own in alike.groupby(month)}
    for first, second in combinations(held, 2) if 2 * alike.nunique() > len(alike) else ():
        if held[first] == held[second]:
            apart = Period.parse(second).first - Period.parse(first).first
            if len(held[first]) >= (2 if apart in (1, 12) else 3):
                yield first, second

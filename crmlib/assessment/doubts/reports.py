"""Checks of single reports, whatever they report."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from crmlib.assessment.core.case import Case
from crmlib.assessment.doubts.finding import (
    Bound,
    Finding,
    in_words,
)
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.topics import make_case, topics
from crmlib.inputs.kinds.reports import NO_REASON
from crmlib.inputs.period import Period

#: A report this many months from all others, and from the book's own, may have a mistyped year.
_STRAY_MONTHS = 24


def excluded(data: Data, case: Case) -> Iterator[Finding]:
    """A report is ruled out with a reason. One that has none is bounded by all that are out."""
    kind = (topics()[case.section].reports or [""])[0]
    if kind not in data.before_scrutiny:
        return
    rows = data.before_scrutiny[kind].frame
    rows = rows[rows["month"].isna() | rows["month"].isin(data.monitoring_window.keys())]
    if count := int((rows["excluded"] == NO_REASON).sum()):
        whole = replace(data, tables=data.tables | data.before_scrutiny, before_scrutiny={})
        yield Finding(
            "excluded-without-reason",
            f"{count} of the {kind.replace('_', ' ')} {'is' if count == 1 else 'are'} ruled out "
            "with no reason.",
            "Write the scrutiny group's reason in the 'Excluded' column.",
            Bound.towards(case, make_case(whole, case.section, case.settings).values()),
        )


def stray_reports(data: Data, kind: str) -> pd.DataFrame:
    """The reports that a long gap parts from the book's own months, unless it parts them all."""
    if (rows := data.rows(kind)) is None:
        return pd.DataFrame()
    window = data.edition.period.rolling(max(12, len(data.monitoring_window)))
    rows = rows[rows["month"].notna()]
    months = rows["month"].map(lambda month: Period.parse(month).first).to_numpy(int)
    known = np.union1d(months, range(window.first, window.last + 1))
    starts = known[1:][np.diff(known) > _STRAY_MONTHS]
    strays = rows[starts.searchsorted(months, "right") != starts.searchsorted(window.last, "right")]
    return strays if len(strays) < len(rows) else strays[:0]


def misdated(strays: pd.DataFrame, bound: Bound | None) -> Finding:
    first, others = strays.iloc[0], len(strays) - 1
    return Finding(
        "misdated-reports",
        f"The report in row {first['row']} of {first['file']} is dated "
        f"{in_words([first['month']])}, far from all others, and is not counted."
        + f" The same goes for {others} more."
        * bool(others),
        "Confirm its year.",
        bound,
        operational=True,
    )

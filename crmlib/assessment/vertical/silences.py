"""Months for which a centre sent no height deviation and no NIL return.

One long deviation can outweigh a year of others, so what was withheld has no bound.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, groupby

import pandas as pd

from crmlib.assessment.doubts import senders
from crmlib.assessment.doubts.finding import Bound, Finding, in_words
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.vertical.height_reports import Reports
from crmlib.assessment.vertical.prices import ENCOUNTER, POOLED, SUMS
from crmlib.inputs.kinds.reports import ALL_FIRS

#: Reports that arrive at random leave such a silence less often than this. Up to the second
#: figure, it is slight.
_BY_CHANCE, _UNLIKELY = 0.01, 0.05
_KIND = "height_deviations"
_CURE = "Add the reports, or a NIL row for each month that had none."


def of(data: Data, reports: Reports) -> Iterator[Finding]:
    window = reports.window.keys()
    owed = senders.owed(data, _KIND)
    absent = [*_unfiled(data, window)]
    absent += [(ALL_FIRS, month) for month in window if month not in reports.covered]
    if absent := [one for one in absent if one[1] not in set(owed["month"])]:
        owed = pd.concat([owed, pd.DataFrame(absent, columns=["fir", "month"])])
    if reports.events.empty and (silent := [m for m in window if m not in reports.nil_months]):
        others = ", though it has some for other months. Confirm that it is up to date"
        yield Finding(
            "no-height-reports",
            f"The height deviation file has no report or nil return for {in_words(silent)}"
            f"{others * reports.stale}. The operational risk is zero only if nothing happened.",
            _CURE,
            operational=True,
        )
    elif len(owed):
        what = "height deviation file or nil return"
        yield senders.withheld("missing-height-months", what, owed, _CURE, operational=True)
    if len(reports.events) and reports.dated:
        rows = data.reported[_KIND]
        rows = rows.assign(fir=senders.senders_of(rows))
        # A month is accounted for by a row, by its own file, or by the doubt above.
        ledger = data.receipts.query("input == @_KIND and (owed or status != 'nothing')")
        told = pd.concat([rows, ledger.assign(rows=0), owed.assign(rows=0)])
        told = told[["fir", "month", "rows"]]
        yield from (whole := [*_silent_months(reports, told)])
        if all(one.slight for one in whole):
            yield from _silent_centres(data, reports, told)


def _unfiled(data: Data, window: list[str]) -> Iterator[tuple[str, str]]:
    """The months that a series of monthly files lacks, and that its senders sent no other way."""
    rows, series = data.reported[_KIND], defaultdict(list)
    sender = senders.senders_of(rows)
    for file in data.edition.files(_KIND):
        if "{period}" in file.source.path:
            series[file.source.path].append(file)
    for path, files in series.items():
        firs = set(sender[rows["file"].isin([file.name for file in files])].dropna())
        heard = {*(file.month for file in files), *rows.loc[sender.isin(firs), "month"]}
        name = min(firs) if len(firs) == 1 else path if len(series) > 1 else ALL_FIRS
        yield from ((name, month) for month in window if month not in heard)


def _least_likely(rows: pd.DataFrame, reports: Reports) -> tuple[float, list[str], float]:
    """The silent months that chance explains least: that chance, they, and the others' rate.

    The rate is that of up to two years. The last run of silent months, the longest run and all of
    them are each set against chance, with the number of ways in which so many could be picked.
    """
    heard, window = set(rows["month"]), reports.window
    runs = [list(run) for said, run in groupby(reports.covered, heard.__contains__) if not said]
    began = min([*heard, window.keys()[0]])
    span = [month for month in window.rolling(24).keys() if month >= began]  # noqa: SIM118
    count = int(rows.loc[rows["month"].isin(span), "rows"].sum())
    if not (runs and count):
        return 1, [], 0
    longest, every = max(runs, key=len), [*chain(*runs)]
    picks = [(13 - len(longest), longest), (math.comb(12, len(every)), every)]
    picks += [(1, runs[-1])] * (reports.covered[-1] in every)
    chance, silent = min((ways * (1 - len(one) / len(span)) ** count, one) for ways, one in picks)
    return chance, silent, count / max(len(span) - len(silent), 1)


def _silent_months(reports: Reports, told: pd.DataFrame) -> Iterator[Finding]:
    """Months in which nobody said a word."""
    chance, silent, monthly = _least_likely(told, reports)
    if chance < _UNLIKELY:
        more = 1 + monthly * len(silent) / len(reports.events)
        bound = Bound(scale=dict.fromkeys((*SUMS[POOLED], *SUMS[ENCOUNTER]), more))
        slight = chance >= _BY_CHANCE
        yield Finding(
            "silent-months",
            f"No height deviation or nil return is on file for {in_words(silent)}, though the "
            f"other months average {monthly:.1f} reports.",
            _CURE,
            bound if slight else None,
            operational=True,
            slight=slight,
        )


def _silent_centres(data: Data, reports: Reports, told: pd.DataFrame) -> Iterator[Finding]:
    """Each FIR's silence, beside its own other months and beside its share of the flights.

    A report that names no FIR speaks for none.
    """
    told, window = told[told["fir"].notna() & (told["fir"] != ALL_FIRS)], reports.window.keys()
    flights = pd.Series(dtype=float)
    if (returns := data.returns) is not None:
        returns = returns[returns["month"].isin(window) & (returns["fir"] != ALL_FIRS)]
        flights = returns.groupby(["fir", "month"])["flights"].sum()
    firs = set(flights.index.get_level_values(0))
    count = told.loc[told["month"].isin(window) & told["fir"].isin(firs), "rows"].sum()
    firs |= set(told["fir"])
    heard = told[told["month"].isin(window)].groupby("fir")["month"].nunique()
    found = []
    for fir in sorted(firs - set(heard.index[heard == len(window)])):
        own = told[told["fir"] == fir]
        chance, silent, _ = _least_likely(own, reports)
        since = [month for month in window if month > max(own["month"], default="")]
        share = flights.reindex([(fir, month) for month in since]).sum() if count and since else 0
        if share and (since_chance := (1 - share / flights.sum()) ** count) < chance:
            chance, silent = since_chance, since
        if chance < _BY_CHANCE * min(2 / len(firs), 1):
            found += [(fir, month) for month in silent]
    if found:
        whose = senders.by_whom(pd.DataFrame(found, columns=["fir", "month"]))
        said = f"No height deviation or nil return is on file for {whose}, though others report."
        yield Finding("silent-centres", said, _CURE, operational=True)

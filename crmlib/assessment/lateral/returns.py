"""Checks of the monitoring returns and the reports of horizontal errors."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from crmlib.assessment.core.parameters import apply
from crmlib.assessment.doubts import months, senders
from crmlib.assessment.doubts.finding import (
    AGREEMENT,
    NOTABLE,
    Bound,
    Finding,
    in_words,
)
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.lateral import next_route
from crmlib.assessment.lateral.case import ALPHA, OVERLAP, LateralCase
from crmlib.inputs.edition.schema import Assumption
from crmlib.inputs.kinds.reports import ALL_FIRS
from crmlib.models import lateral
from crmlib.words import listed

#: A month with this many times an FIR's usual flights is a running total, or a slip.
_INFLATED = 2.5
#: Counts of flights agree so well less often than this.
_BY_CHANCE = 0.01
_OBTAIN = "Obtain the missing returns."


def of(data: Data, case: LateralCase) -> Iterator[Finding]:
    if case.rests_on_reports:
        rows = monitoring.within(data.returns, case.evidence.monitored.window)
        assert rows is not None
        yield from _missing(data, case)
        yield from _inflated(data, case, rows)
        if len(strays := months.strays(data, "deviation_events")):
            yield months.misdated(strays, _bound(case, int((strays["kind"] == "LLD").sum()), 0))
        yield from _window(data, case)
        yield from _copied(case, rows)
        for kind in ("monitoring", "deviation_events"):
            yield from months.copied(data, kind)
        yield from _no_reports(data, case, rows)
    yield from _owed_reports(data, case)
    yield from unpriced(data, [case.settings.separation_nm])
    yield from _untimed(case)


def _bound(case: LateralCase, deviations: int, flights: float) -> Bound:
    """The move of the overlap with so many more LLD, and so many more flights monitored."""
    seen = case.evidence.monitored
    alpha = lateral.gross_error_upper_limit(seen.deviations + deviations, seen.flights + flights)
    mixture = apply(lateral.core_and_tail, case.values() | {ALPHA: alpha})
    return Bound.towards(case, {OVERLAP: case.overlap_of(mixture)})


def _missing(data: Data, case: LateralCase) -> Iterator[Finding]:
    """A missing return is taken to be as bad as its FIR's worst, and each month to hold an LLD.

    There is no such bound for a file that is awaited, or an FIR that sent under a third of what
    another did.
    """
    window = case.evidence.monitored.window
    owed = senders.owed(data, "monitoring")
    owed = owed[owed["month"].isin(window.keys())]
    came = data.receipts.query("input == 'monitoring' and status != 'nothing'")
    came = came[came["month"].isin(window.keys())].groupby("fir").size()
    scant = 3 * owed["fir"].map(came).fillna(0) < came.max()
    if (scant | owed["awaited"].map(bool)).any():
        yield senders.withheld("missing-returns", "monitoring return", owed, _OBTAIN)
        return
    # An FIR that last sent a return in the year before the window is missed all through it.
    rows = monitoring.within(data.returns, window.rolling(len(window) + 12))
    assert rows is not None
    known = rows["flights"].notna() & (rows["lld"].notna() | ("deviation_events" in data.tables))
    by_fir = {fir: own[known[own.index]] for fir, own in rows.groupby("fir")}
    absent = {fir: sorted(set(window.keys()) - set(own["month"])) for fir, own in by_fir.items()}
    whole = case.evidence.monitored.months_missing
    if not any(absent.values()):
        return
    said = [in_words(whole)] * bool(whole)
    said += [
        f"{fir} in {in_words(own)}"
        for fir, keys in absent.items()
        if (own := [month for month in keys if month not in whole])
    ]
    worst = sum(len(absent[fir]) * np.nan_to_num(own["lld"].max()) for fir, own in by_fir.items())
    yield Finding(
        "missing-returns",
        f"No monitoring return gives the flights and LLD of {'; '.join(said)}. The probability "
        "of a gross error rests on the other months.",
        _OBTAIN,
        _bound(case, max(math.ceil(worst), len(set().union(whole, *absent.values()))), 0),
    )


def _owed_reports(data: Data, case: LateralCase) -> Iterator[Finding]:
    """Single reports that are awaited, or that are owed where no return counts the LLD."""
    owed = senders.owed(data, "deviation_events")
    counted = set()
    if (returns := data.returns) is not None:
        counted = {*returns.dropna(subset="lld")[["fir", "month"]].itertuples(index=False)}
    needed = [
        bool(row.awaited)
        or (case.rests_on_reports and not {(row.fir, row.month), (ALL_FIRS, row.month)} & counted)
        for row in owed.itertuples()
    ]
    if any(needed):
        cure = "Obtain the reports, or a NIL row for each month that had none."
        yield senders.withheld("missing-deviation-reports", "file of LLD", owed[needed], cure)


def _copied(case: LateralCase, rows: pd.DataFrame) -> Iterator[Finding]:
    """A month whose flights are the last one's exactly, in FIRs whose counts otherwise differ.

    It is bounded as a missing return is.
    """
    table = rows.pivot_table("flights", "month", "fir")
    table = table.loc[:, (table.nunique() >= (table.count() - 2).clip(5)) & (table.min() > 0)]
    # The chance that two normal counts are equal, for any of the FIRs.
    alike = (table.shape[1] / (2 * math.sqrt(math.pi) * table.std())).clip(upper=1)
    same = (table == table.shift()) & (table % 10 > 0)
    chance = len(table) * same.mul(alike).where(same, 1).prod(axis=1)
    for at in np.flatnonzero(chance < _BY_CHANCE):
        firs = table.columns[same.iloc[at]]
        worst = max(int(rows.groupby("fir")["lld"].max()[firs].sum()), 1)
        found = senders.copy_of("monitoring return", listed(firs), *table.index[at - 1 : at + 1])
        yield replace(found, bound=_bound(case, worst, 0))


def _inflated(data: Data, case: LateralCase, rows: pd.DataFrame) -> Iterator[Finding]:
    """Months far above their FIR's usual flights, or above those of the sample's own month."""
    usual = rows.groupby("fir")["flights"].transform("median")
    if data.sample and case.grows_with_traffic:
        sampled = rows["flights"].where(rows["month"].isin(data.sample.period.keys()))
        usual = np.fmin(usual, sampled.where(sampled > 0).groupby(rows["fir"]).transform("max"))
    elif data.sample and data.sample.flights:  # `sample-short-of-returns` has nothing to restore.
        usual = np.fmin(usual, 31 * data.sample.traffic.ledger.rows / len(data.sample.days))
    if (high := (rows["flights"] > (1 + NOTABLE) * usual) & (usual > 0)).any():
        most = (rows["flights"] / usual)[high]
        excess = min((rows["flights"] - usual)[high].sum(), case.evidence.monitored.flights - 1)
        yield Finding(
            "inflated-returns",
            f"The return of {in_words([rows.loc[most.idxmax(), 'month']])} counts "
            f"{most.max():,.1f} times the flights of a usual month. Flights that were never "
            "monitored lower the probability of a gross error.",
            "Check that each return gives one month's flights, and no running total.",
            _bound(case, 0, -excess),
            slight=most.max() <= _INFLATED,
        )


def _window(data: Data, case: LateralCase) -> Iterator[Finding]:
    """A longer window may dilute the last year's LLD, and a shorter one may leave them out."""
    seen, events = case.evidence.monitored, data.rows("deviation_events")
    year = monitoring.monitored(data.returns, events, data.edition.period.rolling(12))
    if year.flights and year.deviations / year.flights > AGREEMENT * seen.deviations / seen.flights:
        yield Finding(
            "monitoring-window",
            f"{year.window.label} has {year.deviations} LLD in {year.flights:,} flights, a higher "
            f"rate than the {len(seen.window)} months that are used.",
            "Use twelve months ('monitoring_months').",
            _bound(case, year.deviations - seen.deviations, year.flights - seen.flights),
        )


def _no_reports(data: Data, case: LateralCase, rows: pd.DataFrame) -> Iterator[Finding]:
    """Returns with no count of LLD rest on the single reports, which must then say something."""
    if (table := data.tables.get("deviation_events")) is None or rows["lld"].notna().all():
        return
    window = case.evidence.monitored.window
    if monitoring.within(table.frame, window) is None and table.ledger.set_aside.empty:
        yield Finding(
            "no-deviation-reports",
            "Some returns give no count of LLD, and the file of single reports has none for "
            f"{window.label}. The flights are taken to have had no gross error.",
            "Add the reports, or write 0 in the returns.",
        )


def _untimed(case: LateralCase) -> Iterator[Finding]:
    """A stay with no duration is taken to last as long as the longest that has one."""
    if case.priced is None or not (count := case.priced["seconds"].isna().sum()):
        return
    bound = None
    if longest_s := case.priced["seconds"].fillna(0).max():
        assume = case.settings.assume | {"missing_duration_s": Assumption(value=longest_s)}
        bound = Bound.towards(case, case.changed(assume=assume).values())
    yield Finding(
        "lld-reaches-next-route",
        f"No duration is given for {count} of the LLD that ended on a neighbouring route, so the "
        "time there is not counted.",
        "Obtain the durations, or assume one ('missing_duration_s').",
        bound,
    )


def unpriced(data: Data, spacings_nm: list[float]) -> Iterator[Finding]:
    """LLD that reached the next route, where no lateral case has the traffic to price them on."""
    if data.edition.cases("lateral") and next_route.can_be_priced(data):
        return
    spacing_nm = min(spacings_nm, default=50)
    events = monitoring.within(data.rows("deviation_events"), data.monitoring_window)
    if events is not None and len(wide := next_route.reaching(events, spacing_nm)):
        widest = wide.loc[wide["deviation_nm"].idxmax()]
        lasted = f" for {widest['duration_s']:,.0f} s" if widest["duration_s"] > 0 else ""
        yield Finding(
            "lld-reaches-next-route",
            f"{len(wide)} LLD reached the next route; the widest was {widest['deviation_nm']:g} NM "
            f"off track{lasted} in {in_words([widest['month']])}. The risk of a flight among "
            "another route's traffic is not counted.",
            "Assess the lateral risk from flight records or tracks with routes, which prices it.",
        )

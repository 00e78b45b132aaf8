"""Checks of the monitoring returns and the reports of horizontal errors."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from crmlib.assessment.core.parameters import apply
from crmlib.assessment.doubts.finding import (
    AGREEMENT,
    NOTABLE,
    Bound,
    Finding,
    in_words,
)
from crmlib.assessment.doubts.reports import misdated, stray_reports
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.lateral import next_route
from crmlib.assessment.lateral.case import ALPHA, OVERLAP, LateralCase
from crmlib.inputs.edition.schema import Assumption
from crmlib.models import lateral

#: A month with this many times an FIR's usual flights is a running total, or a slip.
_INFLATED = 2.5


def of(data: Data, case: LateralCase) -> Iterator[Finding]:
    if case.rests_on_reports:
        rows = monitoring.within(data.returns, case.evidence.monitored.window)
        assert rows is not None
        yield from _missing(data, case)
        yield from _inflated(data, case, rows)
        if len(strays := stray_reports(data, "deviation_events")):
            yield misdated(strays, _bound(case, int((strays["kind"] == "LLD").sum()), 0))
        yield from _window(data, case)
        yield from _no_reports(data, case, rows)
    yield from unpriced(data, [case.settings.separation_nm])
    yield from _untimed(case)


def _bound(case: LateralCase, deviations: int, flights: float) -> Bound:
    """The move of the overlap with so many more LLD, and so many more flights monitored."""
    seen = case.evidence.monitored
    alpha = lateral.gross_error_upper_limit(seen.deviations + deviations, seen.flights + flights)
    mixture = apply(lateral.core_and_tail, case.values() | {ALPHA: alpha})
    return Bound.towards(case, {OVERLAP: case.overlap_of(mixture)})


def _missing(data: Data, case: LateralCase) -> Iterator[Finding]:
    """A missing return is taken to be as bad as its FIR's worst, and each month to hold an LLD."""
    window = case.evidence.monitored.window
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
        for fir, months in absent.items()
        if (own := [month for month in months if month not in whole])
    ]
    worst = sum(len(absent[fir]) * np.nan_to_num(own["lld"].max()) for fir, own in by_fir.items())
    yield Finding(
        "missing-returns",
        f"No monitoring return gives the flights and LLD of {'; '.join(said)}. The probability "
        "of a gross error rests on the other months.",
        "Obtain the missing returns.",
        _bound(case, max(math.ceil(worst), len(whole), 1), 0),
    )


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

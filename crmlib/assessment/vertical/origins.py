"""Each height report's part of the operational risk, added up by place, cause, month and FIR."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.exposure import located
from crmlib.assessment.evidence.firs import borne, segments_flown, within_fir
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.results import records
from crmlib.assessment.studies.by_fir import ByFir, OwnRisk, shared
from crmlib.assessment.vertical import hot_spots
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.inputs.kinds.causes import NOT_GIVEN
from crmlib.inputs.period import Period
from crmlib.models.arrays import Values

GROUPS = ("fix", "boundary", "cause", "month")


@dataclass(frozen=True)
class Origins:
    """Where the operational risk of `case` comes from.

    `by` has a table for each of GROUPS, indexed by name, of reports, with_duration, seconds,
    levels_crossed and risk. That of fixes also has rate_per_flight. A risk that is not assessed is
    NaN.
    """

    case: VerticalCase
    by: dict[str, pd.DataFrame]
    hot_spots: hot_spots.HotSpots


def results(origins: Origins | None) -> dict[str, Any]:
    """The vertical section's entries, which are null where no reports cover the window."""
    if origins is None:
        return dict.fromkeys([*(f"reports_by_{group}" for group in GROUPS), "hot_spots"])
    tables = {
        f"reports_by_{group}": dict(zip(table.index, records(table), strict=True))
        for group, table in origins.by.items()
    }
    return tables | {"hot_spots": records(origins.hot_spots.table)}


def gather(data: Data, case: VerticalCase, before: list[dict[str, Any]] | None) -> Origins | None:
    """`before` are the previous report's hot spots."""
    if case.events is None:
        return None
    events = located(case.events, data.network).assign(risk=case.event_risks())
    by = {group: totals(events, group) for group in GROUPS}
    by["fix"]["rate_per_flight"] = by["fix"]["reports"] / _flights_over(data.sample, case)
    assert data.edition.vertical is not None
    flown = [(fir, (a, b)) for fir, a, b in segments_flown(data).to_numpy()]
    rule = data.edition.vertical.hot_spots
    spots = hot_spots.find(events, rule, case.settings.tls, before, flown)
    return Origins(case, by, spots)


def totals(events: pd.DataFrame, group: str) -> pd.DataFrame:
    """The reports added up by one column: gravest first, or month by month."""
    table = events.groupby(events[group].fillna(NOT_GIVEN)).agg(
        reports=("risk", "size"),
        with_duration=("duration_s", "count"),
        seconds=("seconds", "sum"),
        levels_crossed=("levels_crossed", "sum"),
        risk=("risk", lambda risks: risks.sum(min_count=1)),
    )
    if group == "month":
        return table
    return table.sort_values(["risk", "reports"], ascending=False, kind="stable")


def _flights_over(sample: Sample | None, case: VerticalCase) -> pd.Series | float:
    """Flights over each fix in the months of the reports, at the sample's daily rate."""
    if sample is None or sample.traffic.fix_times.empty:
        return np.nan
    assert case.evidence.reports is not None
    days = sum(Period.parse(month).days for month in case.evidence.reports.covered)
    passed = sample.traffic.fix_times
    passed = passed[passed["fix"].isin(case.evidence.reports.events["fix"].dropna())]
    flights = passed.groupby("fix", observed=True)["flight"].nunique()
    return flights.set_axis(flights.index.astype("str")) * days / len(sample.days)


def by_fir(assessment: Any) -> ByFir | None:
    """Of the highest case, if height reports cover the window and an FIR is known."""
    if "vertical" not in assessment.sections:
        return None
    case = assessment.sections["vertical"].highest()
    data = within_fir(assessment.data, case.settings.fir)
    if case.events is None or not data.firs:
        return None
    risks = case.event_risks() if len(case.events) else np.zeros(0)
    if risks.sum() > 0:  # An edition may assume another total of seconds than its reports give.
        risks = risks * case.risks["operational_risk"] / risks.sum()
    reports = case.events[["caused_by"]].assign(fir=borne(data, case.events), risk=risks)
    return shared(data, case, reports, partial(_resampled, case))


def _resampled(case: VerticalCase, draws: Draws) -> OwnRisk:
    values = case.values() | case.resampled_traffic(draws)

    def own_risk(own: np.ndarray, share: float) -> Values:
        risks = case.formula(values | case.resampled_reports(draws, own))
        return risks["technical_risk"] + risks["operational_risk"] / share

    return own_risk

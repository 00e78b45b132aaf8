"""The lateral risk in each FIR."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core.parameters import apply
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence import monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.firs import borne, within_fir
from crmlib.assessment.lateral import next_route
from crmlib.assessment.lateral.case import ALPHA, OVERLAP, LateralCase
from crmlib.assessment.studies.by_fir import ByFir, OwnRisk, shared
from crmlib.models import lateral
from crmlib.models.arrays import Values


def gather(assessment: Any) -> ByFir | None:
    """Of the highest case, if an FIR is known.

    The LLD share equally what they add through α. One that reached another route adds its own risk.
    """
    if "lateral" not in assessment.sections:
        return None
    case = assessment.sections["lateral"].highest()
    data = within_fir(assessment.data, case.settings.fir)
    if not data.firs:
        return None
    reports = _deviations(data, case).assign(risk=0.0)
    if case.risk and case.rests_on_reports and len(reports):
        without = case.with_further_errors(-case.evidence.monitored.deviations)[2]
        reports["risk"] += (case.risk - without) / len(reports)
    if case.priced is not None:
        priced = case.priced.groupby("report")["risk"].sum()
        reports["risk"] += priced.reindex(reports.index, fill_value=0.0)
    return shared(data, case, reports, partial(_resampled, case, reports.index))


def _deviations(data: Data, case: LateralCase) -> pd.DataFrame:
    """A row for each LLD: the single reports on their own index, then any more in the returns."""
    seen, rows = case.evidence.monitored, pd.DataFrame(columns=["month", "fir", "caused_by"])
    if (events := monitoring.within(data.rows("deviation_events"), seen.window)) is not None:
        events = events[events["kind"] == "LLD"]
        rows = events.assign(fir=borne(data, events))[rows.columns]
    firs = list[str | None]()
    if (returns := monitoring.within(data.returns, seen.window)) is not None:
        counted = returns.assign(fir=borne(data, returns)).groupby(["month", "fir"])["lld"].sum()
        listed = rows.groupby(["month", "fir"]).size()
        more = counted.astype(float).sub(listed, fill_value=0).clip(lower=0).astype(int)
        # A month's returns and single reports may put one LLD in different FIRs. It counts once.
        room = counted.groupby("month").sum().sub(rows.groupby("month").size(), fill_value=0)
        for month, own in more.groupby("month"):
            firs += [*own.index.get_level_values("fir").repeat(own)][: max(int(room[month]), 0)]
    firs += [None] * (seen.deviations - len(rows) - len(firs))
    unlisted = pd.DataFrame({"fir": firs}, -1 - np.arange(len(firs)))
    return pd.concat([rows, unlisted])[["fir", "caused_by"]].astype("str")


def _resampled(case: LateralCase, reports: pd.Index, draws: Draws) -> OwnRisk:
    values = case.values() | case.resampled(draws)

    def own_risk(own: np.ndarray, share: float) -> Values:
        drawn = dict(values)
        if case.rests_on_reports:
            flights = max(round(case.evidence.monitored.flights * share), own.sum() + 1)
            alpha = draws.proportion(int(own.sum()), flights, "gross errors")
            mixture = apply(lateral.core_and_tail, case.values() | {ALPHA: alpha})
            drawn[OVERLAP] = case.overlap_of(mixture)
        if case.priced is not None:
            drawn |= next_route.resampled(case.values(), case.priced, None, draws, reports[own])
        risks = case.formula(drawn)
        return risks["risk"] + risks["operational_risk"] * (1 / share - 1)

    return own_risk

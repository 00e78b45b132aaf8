"""The vertical risk in each FIR."""

from functools import partial
from typing import Any

import numpy as np

from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence.firs import borne, within_fir
from crmlib.assessment.studies.by_fir import ByFir, OwnRisk, shared
from crmlib.assessment.vertical.case import VerticalCase
from crmlib.models.arrays import Values


def gather(assessment: Any) -> ByFir | None:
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

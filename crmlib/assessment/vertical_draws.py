"""Draws of the vertical parameters that were counted: passings, crossings and reports."""

from typing import TYPE_CHECKING

import numpy as np

from crmlib.assessment.encounters import ANGLES_DEG, Counted
from crmlib.assessment.resampling import Draws, ratio
from crmlib.assessment.vertical_formula import (
    EQUIVALENT,
    OCCUPANCY,
    OPPOSITE,
    SAME,
    equivalent_of,
    mean_crossing,
)
from crmlib.models.arrays import Values

if TYPE_CHECKING:
    from crmlib.assessment.vertical import VerticalCase


def resampled(case: "VerticalCase", draws: Draws) -> dict[str, Values]:
    drawn: dict[str, Values] = {}
    if (counted := case.evidence.counted) and case.month:
        drawn = _passings(case, counted, draws) | _crossings(case, counted, draws)
    if case.risks.get("operational_risk"):
        draws.note("the number and duration of large height deviations")
        risks, values = case.event_risks(), case.values()
        # Nearly all the risk comes from flights at a wrong level, which a short record may lack.
        assert case.events is not None
        at_wrong_level = case.events["seconds"].max() * values["same_level_overlap"]
        unseen = float(case.operational_risk_of(at_wrong_level))
        factor = draws.total(risks, "height deviations", unseen) / risks.sum()
        drawn |= {name: values[name] * factor for name in ("deviation_seconds", "levels_crossed")}
    return drawn


def _days(counted: Counted, month: str | None, draws: Draws) -> np.ndarray | None:
    """Resamples of the days of the worst month."""
    days = counted.days[counted.month_of_day[counted.days] == month]
    return draws.days(days, len(counted.month_of_day))


def _passings(case: "VerticalCase", counted: Counted, draws: Draws) -> dict[str, Values]:
    p, hours = case.parameters, counted.daily["hours"]
    if p.assumed(EQUIVALENT):
        return {}
    weights, inside = _days(counted, case.month, draws), counted.month_of_day == case.month
    frequencies: list[Values] = []
    for name, passed in ((OPPOSITE, counted.daily["opposite"]), (SAME, counted.daily["same"])):
        if p.assumed(name):
            frequencies.append(p[name])
        elif weights is None:
            draws.note("the number of passings")
            frequencies.append(2 * draws.count(passed[inside].sum(), name) / hours[inside].sum())
        else:
            draws.note("the day-to-day variation of the passings")
            frequencies.append(2 * ratio(weights, passed, hours))
    return {EQUIVALENT: equivalent_of(p.values(), *frequencies), SAME: frequencies[1]}


def _crossings(case: "VerticalCase", counted: Counted, draws: Draws) -> dict[str, Values]:
    if case.angles is None or case.parameters.assumed(OCCUPANCY):
        return {}
    if (weights := _days(counted, case.crossing_month, draws)) is None:
        # With no days to resample, the time at each place and angle counts as one random event.
        draws.note("the number of crossings")
        rows = counted.crossings
        risks = case.crossing_risk(rows["angle_deg"].to_numpy(float), rows["hours"].to_numpy(float))
        return {OCCUPANCY: case.parameters[OCCUPANCY] * draws.total(risks, OCCUPANCY) / risks.sum()}
    draws.note("the day-to-day variation of the crossings")
    by_angle = 2 * ratio(weights, counted.daily_crossing, counted.daily["hours"])
    means = mean_crossing(by_angle, case.crossing_terms(ANGLES_DEG))
    return {OCCUPANCY: by_angle.sum(axis=1), **means}

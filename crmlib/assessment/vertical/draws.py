"""Draws of the vertical parameters that were counted: passings, crossings and Py(0)."""

import numpy as np

from crmlib.assessment.core.parameters import Parameters
from crmlib.assessment.core.resampling import Draws, ratio
from crmlib.assessment.vertical.encounters import ANGLES_DEG, Counted
from crmlib.assessment.vertical.formula import (
    EQUIVALENT,
    OCCUPANCY,
    OPPOSITE,
    SAME,
    crossing_terms,
    equivalent_of,
    mean_crossing,
    technical_crossing_risk,
)
from crmlib.models.arrays import Values


def _days(counted: Counted, month: str | None, draws: Draws) -> np.ndarray | None:
    """Resamples of the days of the worst month."""
    days = counted.days[counted.month_of_day[counted.days] == month]
    return draws.days(days, len(counted.month_of_day))


def density(counted: Counted, draws: Draws) -> np.ndarray:
    """The traffic's density over that seen.

    Pairs share flights, so they vary with their number. Resampled days show some of that too, but
    a few days often show too little.
    """
    return draws.count(counted.flights, "flights") / counted.flights


def passings(p: Parameters, counted: Counted, month: str, draws: Draws) -> dict[str, Values]:
    hours = counted.daily["hours"]
    if p.assumed(EQUIVALENT):
        return {}
    weights, inside = _days(counted, month, draws), counted.month_of_day == month
    dense, frequencies = density(counted, draws), list[Values]()
    for name, passed in ((OPPOSITE, counted.daily["opposite"]), (SAME, counted.daily["same"])):
        if p.assumed(name):
            frequencies.append(p[name])
        elif weights is None or not (counted.daily["opposite"] + counted.daily["same"]).any():
            draws.note("the number of passings")
            count = draws.count(passed[inside].sum(), name)
            frequencies.append(2 * dense * count / hours[inside].sum())
        else:
            draws.note("the day-to-day variation of the passings")
            frequencies.append(2 * dense * ratio(weights, passed, hours))
    return {EQUIVALENT: equivalent_of(p.values(), *frequencies), SAME: frequencies[1]}


def abeam_overlap(p: Parameters, counted: Counted, draws: Draws) -> dict[str, Values]:
    """Py(0) of tracks, from how many passings overlapped. That rests on no fitted shape."""
    name, abeam = "same_route_overlap", counted.abeam_nm
    if p.assumed(name) or not len(abeam):
        return {}
    draws.note("the share of the passings that overlap")
    overlaps = int(np.sum(abeam <= p["aircraft_wingspan_nm"]))
    return {name: draws.proportion(overlaps, len(abeam), name)}


def crossings(
    p: Parameters, counted: Counted, month: str | None, draws: Draws
) -> dict[str, Values]:
    if not p[OCCUPANCY] > 0 or p.assumed(OCCUPANCY):
        return {}
    if (weights := _days(counted, month, draws)) is None:
        # With no days to resample, the time at each place and angle counts as one random event.
        draws.note("the number of crossings")
        rows = counted.crossings
        angles, hours = rows["angle_deg"].to_numpy(float), rows["hours"].to_numpy(float)
        risks = technical_crossing_risk(p.values(), angles, hours)
        factor = draws.total(risks, OCCUPANCY) / risks.sum() * density(counted, draws)
        return {OCCUPANCY: p[OCCUPANCY] * factor}
    draws.note("the day-to-day variation of the crossings")
    by_angle = 2 * ratio(weights, counted.daily_crossing, counted.daily["hours"])
    means = mean_crossing(by_angle, crossing_terms(p.values(), ANGLES_DEG))
    return {OCCUPANCY: by_angle.sum(axis=1) * density(counted, draws), **means}

"""The evidence for longitudinal risk: initial separations and speed differences."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core.parameters import Found
from crmlib.assessment.evidence import deviations, fleet
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.longitudinal.keys import LongitudinalSettings
from crmlib.assessment.longitudinal.speeds import Speeds, speed_differences
from crmlib.models.arrays import Values
from crmlib.models.units import NM_PER_MINUTE
from crmlib.traffic.counts import separations

_LONGEST_GAP_MINUTES = 250  # Longer gaps are 2,000 NM or more, and only add to the total.


@dataclass(frozen=True)
class Separations:
    """Q(k): the share of the gaps of at least the minimum that last k whole minutes.

    From flight records there are also each day's counts by k and in all, the days with traffic,
    and the gaps under the minimum.
    """

    minutes: np.ndarray
    shares: np.ndarray
    daily: np.ndarray | None = None
    daily_total: np.ndarray | None = None
    days: np.ndarray | None = None
    short: pd.DataFrame | None = None
    #: The share that a summary table gives to gaps under the minimum.
    share_under_minimum: float = 0.0


@dataclass(frozen=True)
class LongitudinalEvidence:
    #: The minimum under which the separations were observed.
    minimum_nm: float
    separations: Separations | None
    speeds: Speeds | None
    slowest_speed: Found | None
    longest_leg: Found | None
    dimensions: dict[str, Found]
    measured: deviations.Measured | None
    deviation_model: str | None

    def separations_nm(self, minimum_nm: float, minutes: Values = None) -> np.ndarray:
        """The distance of each k, or of these. Under another minimum, all gaps move with it."""
        assert self.separations is not None
        minutes = self.separations.minutes if minutes is None else minutes
        return np.maximum(minutes * NM_PER_MINUTE, self.minimum_nm) + (minimum_nm - self.minimum_nm)

    def results(self, settings: LongitudinalSettings) -> dict[str, Any]:
        found: dict[str, Any] = {"model": settings.model}
        if gaps := self.separations:
            near = gaps.minutes * NM_PER_MINUTE <= max(settings.maximum_nm, 2 * settings.minimum_nm)
            shares = zip(gaps.minutes[near], gaps.shares[near], strict=True)
            found["initial_separation"] = {str(k): float(share) for k, share in shares}
            found["gaps_under_minimum"] = None if gaps.short is None else len(gaps.short)
        return found


def gather(data: Data, settings: LongitudinalSettings) -> LongitudinalEvidence:
    found = speeds = slowest = longest = None
    if (sample := data.on_routes(settings)) and sample.flights:
        found = sample.count(_gaps, settings.minimum_nm)
        speeds = sample.count(speed_differences)
        slowest, longest = sample.count(_extremes)
    elif (rows := data.rows("initial_separations", settings)) is not None:
        found = _tabulated(data, rows, settings.minimum_nm)
    return LongitudinalEvidence(
        settings.minimum_nm,
        found,
        speeds,
        slowest,
        longest,
        fleet.dimensions(data.fleet_of(settings), settings.dimensions),
        deviations.measured(data, settings),
        data.edition.fitted_deviation_model,
    )


def _tabulated(data: Data, rows: pd.DataFrame, minimum_nm: float) -> Separations:
    if rows["minutes"].duplicated().any():
        cure = "Give the section one case for each, or keep one set of rows."
        keys = ("inputs", "initial_separations")
        raise data.edition.error(keys, "the table gives several shares for one gap", cure)
    rows = rows.sort_values("minutes")
    minutes, shares = rows["minutes"].to_numpy(int), rows["share"].to_numpy(float)
    kept = minutes * NM_PER_MINUTE >= minimum_nm
    return Separations(minutes[kept], shares[kept], share_under_minimum=float(shares[~kept].sum()))


def _gaps(sample: Sample, minimum_nm: float) -> Separations:
    gaps = separations.entry_gaps(sample.traffic)
    length = gaps["gap_minutes"].to_numpy(float) + 1e-9
    kept = length * NM_PER_MINUTE >= minimum_nm
    width = _LONGEST_GAP_MINUTES + 2
    cell = sample.day_of(gaps) * width + np.minimum(length, width - 1).astype(int)
    counts = np.bincount(cell[kept], minlength=sample.period.days * width).reshape(-1, width)
    first = int(minimum_nm // NM_PER_MINUTE)
    if first * NM_PER_MINUTE < minimum_nm and not counts[:, : first + 1].any():
        first += 1
    daily = counts[:, first:-1]
    short, flights = gaps[~kept].sort_values("gap_minutes", kind="stable"), sample.traffic.flights
    short = short.assign(
        entry_time=flights["entry_time"].to_numpy()[short["follower"]],
        **{role: flights["call_sign"].take(short[role]).array for role in ("leader", "follower")},
    )
    shares = daily.sum(0) / max(counts.sum(), 1)
    return Separations(
        np.arange(first, width - 1), shares, daily, counts.sum(1), sample.days, short
    )


def _extremes(sample: Sample) -> tuple[Found, Found]:
    slowest = float(sample.traffic.flights["speed_kt"].min())
    longest = separations.longest_reporting_distance_nm(sample.traffic)
    return Found(slowest, "Slowest flight in the sample"), Found(longest, "Longest in the sample")

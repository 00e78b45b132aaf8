"""The evidence for vertical risk: passings, crossings and height deviation reports."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.assessment.core.parameters import Found
from crmlib.assessment.evidence import deviations, fleet, monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.longitudinal import separations
from crmlib.assessment.vertical import height_reports, levels_met
from crmlib.assessment.vertical.keys import VerticalSettings
from crmlib.models import fitting
from crmlib.models.vertical import CROSSING_RADIUS_NM
from crmlib.traffic.counts.crossings import crossing_time
from crmlib.traffic.counts.passings import abeam_distances, passings
from crmlib.traffic.neighbours import LEVEL_STEP
from crmlib.traffic.sample import cruising_level

ANGLES_DEG = np.arange(10, 171, 10)
FEWEST_ABEAM = 10
#: Among so many flights, levels 1,000 ft apart share no more than this of the flying by design.
_ENOUGH_FLIGHTS, _STRAYS = 30, 0.01
_PLACE = ["place", "latitude", "longitude"]


@dataclass(frozen=True)
class Counted:
    """What flight records show, by day and by place.

    `daily` has hours, opposite and same. `daily_crossing` has pair hours by day and angle.
    """

    daily: dict[str, np.ndarray]
    daily_crossing: np.ndarray
    flights: int
    days: np.ndarray
    month_of_day: np.ndarray
    segments: pd.DataFrame
    crossings: pd.DataFrame
    from_tracks: bool
    #: Tracks only: how far apart each passing was, and the best fit to those distances.
    abeam_nm: np.ndarray
    abeam: fitting.Fit | None
    #: Whether nobody passed because the routes' levels are never 1,000 ft apart.
    levels_apart: bool


@dataclass(frozen=True)
class VerticalEvidence:
    #: By month: hours, and the frequencies opposite, same and equivalent, NaN where unknown.
    months: pd.DataFrame | None
    #: Crossing occupancy, with a row for each month and a column for each angle.
    crossing: pd.DataFrame | None
    counted: Counted | None
    reports: height_reports.Reports | None
    annual_hours: Found | None
    dimensions: dict[str, Found]
    speeds: dict[str, Found | None]
    measured: deviations.Measured | None
    deviation_model: str | None
    #: What the reported flights met, where there are flight records or tracks.
    met: levels_met.Met | None


def gather(data: Data, settings: VerticalSettings) -> VerticalEvidence:
    counted, met, speeds = None, None, dict[str, Found | None]()
    reports = height_reports.gather(data)
    if data.sample:
        sample = data.sample.of(settings)
        counted = sample.count(count_meetings)
        months, crossing = sample.count(_by_month)
        speeds["ground_speed_kt"] = sample.count(fleet.mean_speed)
        if data.network and (found := sample.count(separations.speed_differences)):
            source = f"Mean of {found.pairs:,} pairs on one route"
            speeds["relative_speed_kt"] = Found(found.mean_size_kt, source)
        if reports and sample.hours:
            met = levels_met.gather(sample, reports.events, whole=sample is data.sample)
    else:
        months, crossing = _tabulated(data, settings)
    return VerticalEvidence(
        months,
        crossing,
        counted,
        reports,
        _annual_hours(data, months),
        fleet.dimensions(data.fleet_of(settings), settings.dimensions),
        speeds,
        deviations.measured(data, settings),
        settings.deviation_model or data.edition.fitted_deviation_model,
        met,
    )


def count_meetings(sample: Sample) -> Counted:
    passed, crossed = passings(sample.traffic), crossing_time(sample.traffic)
    columns = ["hours", "opposite", "same"]
    cell = sample.day_of(crossed) * len(ANGLES_DEG) + crossed["angle_deg"].to_numpy(int) // 10 - 1
    cells = sample.period.days * len(ANGLES_DEG)
    by_angle = np.bincount(cell, crossed["hours"].to_numpy(float), cells)
    distances, abeam = np.array([]), None
    if sample.is_tracks:
        distances = abeam_distances(sample.traffic)["distance_nm"].to_numpy(float)
        if len(distances) >= FEWEST_ABEAM and np.any(distances):
            binned = fitting.bin_values(distances)
            fits = [fitting.fit_mixture(binned, family) for family in deviations.FAMILIES.values()]
            fits = [fitting.refit_within(binned, fit, CROSSING_RADIUS_NM) for fit in fits]
            abeam = min(fits, key=lambda fit: fit.aic)
    return Counted(
        {column: sample.daily(passed, column) for column in columns},
        by_angle.reshape(-1, len(ANGLES_DEG)),
        sample.flights,
        sample.days,
        sample.month_of_day,
        passed.groupby(_PLACE, observed=True)[columns].sum().reset_index(),
        crossed.groupby([*_PLACE, "angle_deg"], observed=True)["hours"].sum().reset_index(),
        sample.is_tracks,
        np.abs(distances),
        abeam,
        not passed[["opposite", "same"]].to_numpy().any() and _levels_apart(sample),
    )


def _levels_apart(sample: Sample) -> bool:
    """Whether enough flights show that no segment, or cell of tracks, has adjacent levels."""
    traffic = sample.traffic
    flown, keys = traffic.legs, ["segment"]
    if traffic.tallies:
        flown, keys = traffic.tallies.flown, ["latitude", "longitude"]
    if sample.flights < _ENOUGH_FLIGHTS or flown.empty:
        return False
    counts = flown.groupby([*keys, cruising_level(flown["level"])]).size().unstack(fill_value=0)
    above = counts.reindex(columns=counts.columns + LEVEL_STEP, fill_value=0)
    shared = counts.sum(axis="columns") >= _ENOUGH_FLIGHTS / 3
    adjacent = np.minimum(counts.to_numpy(), above.to_numpy()).sum()
    return bool(shared.any() and adjacent <= _STRAYS * len(flown))


def _by_month(sample: Sample) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """The monthly frequencies and occupancies, or None if the sample is too thin to hold a pair."""
    counted = sample.count(count_meetings)
    totals = pd.DataFrame(counted.daily).groupby(counted.month_of_day).sum().query("hours > 0")
    met = totals[["opposite", "same"]].to_numpy().any() or counted.daily_crossing.any()
    if not (met or counted.levels_apart):
        return None, None
    hours = totals["hours"]
    months = (2 * totals[["opposite", "same"]]).div(hours, axis="index")
    crossing = pd.DataFrame(counted.daily_crossing, columns=ANGLES_DEG).groupby(
        counted.month_of_day
    )
    occupancy = (2 * crossing.sum().loc[totals.index]).div(hours, axis="index")
    return months.assign(hours=hours, equivalent=np.nan), occupancy


def _tabulated(
    data: Data, settings: VerticalSettings
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    rows = monitoring.within(
        data.rows("passing_frequencies", settings), data.edition.traffic_period
    )
    months = crossing = None
    if rows is not None:
        columns = ["opposite", "same", "hours", "equivalent"]
        months = rows[columns].astype(float).set_axis(rows["month"].astype("str")).sort_index()
    if (rows := data.rows("crossing_occupancy", settings)) is not None:
        angles = ((rows["angle_from_deg"] + rows["angle_to_deg"]) / 2).to_numpy(float)
        crossing = pd.DataFrame([rows["occupancy"].to_numpy(float)], [""], angles)
    for kind, names in (
        ("passing_frequencies", None if months is None else months.index),
        ("crossing_occupancy", None if crossing is None else crossing.columns),
    ):
        if names is not None and names.has_duplicates:
            cure = "Give the section one case for each, or keep one set of rows."
            raise data.edition.error(("inputs", kind), "the table holds several cases", cure)
    return months, crossing


def _annual_hours(data: Data, months: pd.DataFrame | None) -> Found | None:
    """The hours of the whole airspace, which is what the reports cover, in twelve months."""
    if data.sample and data.sample.hours:
        return data.sample.annual_hours
    hours = pd.Series() if months is None else months["hours"].dropna().tail(12)
    if not hours.sum():
        return None
    source = (
        f"Scaled up from {hours.sum():,.0f} hours in {len(hours)} month{'s' * (len(hours) > 1)}"
    )
    return Found(hours.mean() * 12, "Sum of twelve months" if len(hours) == 12 else source)

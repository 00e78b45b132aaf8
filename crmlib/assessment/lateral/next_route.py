"""The LLD that reached a neighbouring route, priced on the traffic there by the encounter model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.assessment.core import defaults
from crmlib.assessment.core.parameters import Found, Parameters, apply
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence import exposure, monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.inputs.period import Period
from crmlib.models import encounter
from crmlib.models.arrays import Values
from crmlib.traffic.moved.sideways import STAY_NM

SECONDS, RATE = "next_route_seconds", "next_route_rate"
CROSSED, CROSSED_RATE = "routes_crossed", "crossed_route_rate"
HOURS, ACROSS, DRIFT = "annual_flight_hours", "route_crossing_speed_kt", "same_route_drift_kt"
#: The direct parameters, as they stand where no report reached a route.
NO_EVENT = {SECONDS: 0.0, RATE: 0.0, CROSSED: 0.0, CROSSED_RATE: 0.0, HOURS: 1.0, ACROSS: 1.0}
_ACROSS_KT = Found(80, "usual practice, not checked against an ICAO text")


@dataclass(frozen=True)
class Reports:
    """The single reports of LLD in a window."""

    window: Period
    #: Those that are large enough to reach a route, and how many give no size.
    wide: pd.DataFrame
    unsized: int
    #: What they met: a row for each `stay`, and one for the routes that a report crossed.
    #: None if there is no traffic to price them on.
    met: pd.DataFrame | None
    annual_hours: Found | None


def reaching(events: pd.DataFrame, spacing_nm: float) -> pd.DataFrame:
    """The LLD that end within 10 NM of the next route and nearer it than their own, or beyond."""
    size_nm = events["deviation_nm"]
    return events[(size_nm >= spacing_nm - STAY_NM) & (size_nm > spacing_nm / 2)]


def can_be_priced(data: Data) -> bool:
    return bool(data.sample and data.sample.hours and data.network)


def gather(data: Data, window: Period, spacing_nm: float) -> Reports | None:
    """Reports cover the whole airspace, so its traffic and hours are taken, whatever the case."""
    if (table := data.tables.get("deviation_events")) is None:
        return None
    events = monitoring.within(table.frame, window)
    lld = table.frame[:0] if events is None else events[events["kind"] == "LLD"]
    wide, met, hours = reaching(lld, spacing_nm), None, None
    if len(wide) and can_be_priced(data):
        assert data.sample is not None
        sizes, parts = wide["deviation_nm"], []
        for stay in (True, False):
            found = exposure.met(data.sample, wide, aside_nm=sizes, through=not stay)
            parts.append(wide.join(found).assign(stay=stay))
        met = pd.concat(parts).sort_index(kind="stable").query("reached > 0")
        met = met.reset_index(names="report")
        hours = data.sample.annual_hours
    return Reports(window, wide, int(lld["deviation_nm"].isna().sum()), met, hours)


def risk(values: Mapping[str, Values]) -> Values:
    """The operational risk, from the direct parameters."""
    through_s = encounter.route_crossing_seconds(values["aircraft_wingspan_nm"], values[ACROSS])
    return sum(
        encounter.encounter_risk(
            seconds=seconds,
            collision_rate=values["same_level_overlap"] * values[rate],
            flight_hours=values[HOURS],
        )
        for seconds, rate in ((values[SECONDS], RATE), (values[CROSSED] * through_s, CROSSED_RATE))
    )


def settle(p: Parameters, reports: Reports) -> pd.DataFrame:
    """Settle the parameters, and return what was met, each with its `seconds`, `rate` and `risk`.

    Py(0) and the aircraft's size and speeds must be settled first.
    """
    assert reports.met is not None
    met, stay, a_year = reports.met, reports.met["stay"], 12 / len(reports.window)
    p.settle(HOURS, reports.annual_hours)
    seconds = met["duration_s"].where(stay, 0.0)
    if seconds.isna().any() and p.assumed("missing_duration_s"):
        seconds = seconds.fillna(p.settle("missing_duration_s"))
    if stay.any():
        p.settle(DRIFT, default=defaults.VERTICAL_SPEEDS["cross_track_speed_kt"])
    if not stay.all():
        p.settle(ACROSS, default=_ACROSS_KT)
    rate = _rates(p.values(), met)
    # A report's rate is the mean over the flights that fit it, of which some may reach no route.
    own = {SECONDS: seconds.fillna(0) * a_year, CROSSED: met["reached"].where(~stay, 0) * a_year}
    rates = {RATE: rate, CROSSED_RATE: rate / met["reached"]}
    for (name, amount), (of_rate, each), rows in zip(
        own.items(), rates.items(), (stay, ~stay), strict=True
    ):
        if count := rows.sum():
            source = f"{count} report{'s' * int(count > 1)} for {reports.window.label}"
            p.settle(name, Found(amount.sum(), source))
            mean = np.average(each[rows], weights=amount[rows] + 1e-300)
            p.derive(of_rate, mean, "Counted on the traffic that each report could have met")
    return met.assign(seconds=seconds, rate=rate, risk=risk(NO_EVENT | p.values() | own | rates))


def _rates(values: Mapping[str, Values], met: pd.DataFrame) -> Values:
    """Collisions an hour, were the vertical overlap certain. A route crossed takes no Py(0)."""
    stay, names = met["stay"].to_numpy(), ("opposite", "same", "same_speed_kt")
    given = dict(values) | {name: met[name].to_numpy() for name in names}
    given |= {name: met[name].to_numpy() for name in ("crossing", "crossing_speed_kt")}
    given["cross_track_speed_kt"] = np.where(stay, values.get(DRIFT, 0), values.get(ACROSS, 0))
    given["aircraft_diameter_nm"] = max(
        values["aircraft_length_nm"], values["aircraft_wingspan_nm"]
    )
    along = apply(encounter.passing_rate, given)
    crossing = apply(encounter.crossing_rate, given)
    return np.where(stay, values.get("same_route_overlap", 0) * along + crossing, along)


def resampled(
    values: Mapping[str, Values],
    priced: pd.DataFrame,
    overlap: Values,
    draws: Draws,
    only: pd.Index | None = None,
) -> dict[str, Values]:
    """Draws of the events' total, and of the rate on the next route under any draws of Py(0).

    The total may be of `only` some reports.
    """
    risks = priced.groupby("report")["risk"].sum()
    if not risks.any():
        return {}
    draws.note("the number and duration of the deviations that reached another route")
    risks = risks[risks > 0]
    own = (risks if only is None else risks * risks.index.isin(only)).to_numpy()
    # The gravest of k events falls short of the gravest there could be, by about 1/k.
    factor = draws.total(own, "next route", risks.max() * (1 + 1 / len(risks))) / risks.sum()
    drawn = {name: values[name] * factor for name in (SECONDS, CROSSED)}
    if overlap is not None and (seconds := priced["seconds"].fillna(0).to_numpy()).any():
        rates = _rates({**values, "same_route_overlap": overlap[:, None]}, priced)
        drawn[RATE] = rates @ seconds / seconds.sum()
    return drawn

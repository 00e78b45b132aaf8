"""The evidence for lateral risk: proximity counts, reports, sizes and speeds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from crmlib.assessment.core.parameters import Found
from crmlib.assessment.evidence import deviations, fleet, monitoring
from crmlib.assessment.evidence.data import Data
from crmlib.assessment.evidence.sample import Sample
from crmlib.assessment.lateral import next_route
from crmlib.assessment.lateral.keys import LateralSettings
from crmlib.inputs.edition.sections import RoutePair
from crmlib.traffic.counts import occupancy

PLACE = ["route_a", "route_b", "fix_a", "fix_b"]
NEAR = ["aircraft_same", "aircraft_opposite"]
COUNTS = ["passings", *NEAR]


@dataclass(frozen=True)
class Proximity:
    """Passings and proximate aircraft (two for each pair) at each pair of fixes.

    The `totals` are over lines of fixes: a row of `places` counts for its `lines`, and its
    `flights` are its part of the passings. From flight records there are also the `daily`
    totals, and the `days` that have traffic.
    """

    places: pd.DataFrame
    totals: dict[str, float]
    daily: dict[str, np.ndarray] | None = None
    days: np.ndarray | None = None

    @property
    def near(self) -> pd.DataFrame:
        """Each place's part of the proximate aircraft in the totals, by direction."""
        return self.places[NEAR].astype(float).mul(self.places["lines"], axis="index")

    @property
    def pairs(self) -> float:
        return float(np.nansum([self.seen("same"), self.seen("opposite")]))

    def seen(self, direction: str) -> float:
        """The proximate pairs, each once, though its fixes may stand in on other lines."""
        return float(self.places[f"aircraft_{direction}"].astype(float).sum(skipna=False) / 2)


@dataclass(frozen=True)
class LateralEvidence:
    proximity: Proximity | None
    monitored: monitoring.Monitored
    measured: deviations.Measured | None
    dimensions: dict[str, Found]
    ground_speed: Found | None
    reports: next_route.Reports | None


def gather(data: Data, settings: LateralSettings) -> LateralEvidence:
    proximity = None
    if sample := data.on_routes(settings):
        pairs = settings.route_pairs
        proximity = sample.count(
            count_proximity, pairs, settings.window_minutes, settings.separation_nm
        )
    elif (rows := data.rows("proximate_counts", settings)) is not None:
        # A count that any row leaves blank has no total.
        totals = rows[COUNTS].astype(float).sum(skipna=False).to_dict()
        proximity = Proximity(rows.assign(flights=rows["passings"], lines=1), totals)
    window = data.edition.period.rolling(settings.monitoring_months)
    events = data.tables["deviation_events"].frame if "deviation_events" in data.tables else None
    monitored = monitoring.monitored(data.returns, events, window)
    if monitored.deviations > monitored.flights > 0:
        problem = f"{monitored.deviations} LLD are reported among {monitored.flights} flights"
        raise data.edition.error(("inputs", "monitoring"), problem, "Correct the counts.")
    counted_nm = proximity.places["spacing_nm"] if proximity and sample else []
    return LateralEvidence(
        proximity,
        monitored,
        deviations.measured(data, settings),
        fleet.dimensions(data.fleet_of(settings), settings.dimensions),
        data.sample.of(settings).count(fleet.mean_speed) if data.sample else None,
        next_route.gather(data, window, min([settings.separation_nm, *counted_nm])),
    )


def count_proximity(
    sample: Sample, pairs: list[RoutePair], window_minutes: float, separation_nm: float
) -> Proximity | None:
    traffic = sample.traffic
    assert traffic.network is not None
    if not pairs:
        flown = set(traffic.fix_times["route"].unique())
        found = occupancy.find_route_pairs(traffic.network, separation_nm)
        pairs = [RoutePair(routes=routes) for routes in found if flown.issuperset(routes)]
    if not pairs:
        return None
    counts = occupancy.proximity(traffic, pairs, window_minutes, separation_nm)
    counts = counts.assign(
        aircraft_same=2 * counts["pairs_same"], aircraft_opposite=2 * counts["pairs_opposite"]
    )
    summed = [*COUNTS, "speed_difference_sum_kt"]
    places = counts.groupby(PLACE, sort=False, observed=True).agg(
        dict.fromkeys([*summed, "flights"], "sum") | {"spacing_nm": "first", "lines": "first"}
    )
    counts[summed] = counts[summed].mul(counts["lines"], axis="index")
    counts["passings"] = counts["flights"]
    daily = {column: sample.daily(counts, column) for column in summed}
    totals = {column: float(values.sum()) for column, values in daily.items()}
    return Proximity(places.reset_index(), totals, daily, sample.days)

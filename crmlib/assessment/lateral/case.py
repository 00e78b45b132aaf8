"""The lateral risk of one case."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from crmlib.assessment.core import defaults
from crmlib.assessment.core.case import Case
from crmlib.assessment.core.parameters import Found, Scale, apply
from crmlib.assessment.core.resampling import Draws, ratio
from crmlib.assessment.evidence import deviations, fleet
from crmlib.assessment.lateral import next_route
from crmlib.assessment.lateral.keys import LateralSettings
from crmlib.assessment.lateral.occupancy import LateralEvidence
from crmlib.models import lateral
from crmlib.models.arrays import Values
from crmlib.models.distributions import Mixture
from crmlib.models.units import NM_PER_MINUTE

OVERLAP, ALPHA = "adjacent_route_overlap", "gross_error_probability"
CORE_AND_TAIL = "core-and-tail"
#: The trend and the what-if studies ask for the same one many times.
_worst_tail_rate = lru_cache(256)(lateral.worst_tail_rate)


class LateralCase(Case):
    """`model` names the deviation model, and `mixture` is that model, if it could be settled.

    The risk is that of the Reich model, plus the operational risk of the LLD that reached another
    route. `priced` holds those, if there are any.
    """

    section = "lateral"
    direct = (
        *(OVERLAP, "same_level_overlap", *fleet.SIZES, "window_nm"),
        *("occupancy_same", "occupancy_opposite", "relative_speed_kt", "ground_speed_kt"),
        *("cross_track_speed_kt", "vertical_speed_kt", *next_route.NO_EVENT),
    )
    side_by_side = ("operational_risk",)
    absent_is_zero = (next_route.SECONDS, next_route.CROSSED)
    evidence: LateralEvidence
    settings: LateralSettings
    model: str
    mixture: Mixture | None
    priced: pd.DataFrame | None = None

    def __init__(
        self, evidence: LateralEvidence, settings: LateralSettings, scale: Scale | None = None
    ) -> None:
        super().__init__(evidence, settings, scale)
        # With no single reports, or no traffic on which to price a wide one, it is not zero.
        if not (reports := evidence.reports) or (len(reports.wide) and reports.met is None):
            self.risks.pop("operational_risk", None)

    @staticmethod
    def formula(values: Mapping[str, Values]) -> dict[str, Values]:
        reich, operational = apply(lateral.lateral_risk, values), next_route.risk(values)
        # A part is not assessed where the whole is not.
        return {"risk": reich + operational, "operational_risk": operational + 0 * reich}

    def values(self) -> dict[str, Values]:
        return super().values() | next_route.NO_EVENT | self.parameters.values()

    @property
    def operational_risk(self) -> float | None:
        return self.risks.get("operational_risk")

    def results(self) -> dict[str, Any]:
        seen = self.evidence.monitored
        found = {"deviation_model": self.model, "overlap_at_tls": self.overlap_at_tls}
        counts = {"flights_monitored": seen.flights, "large_deviations": seen.deviations}
        return found | (counts if seen.flights else {})

    @property
    def grows_with_traffic(self) -> list[str]:
        names = ("occupancy_same", "occupancy_opposite")
        return [name for name in names if not self.parameters.assumed(name)]

    def restore(self, values: dict[str, Values], flown: float, lost: float) -> None:
        """Allows two standard errors for thinning that happened to take more pairs than its share.

        The intervals of the other risks allow for that. A lateral one is mostly about gross errors.
        """
        if counted := self.evidence.proximity:
            lost = max(lost, 1 + 2 * math.sqrt((1 - flown**-2) / max(counted.pairs, 1)))
        super().restore(values, flown, lost)

    @property
    def rests_on_months(self) -> bool:
        return self.rests_on_reports

    def lacks_months(self, part: str, months: int) -> bool:
        return self.rests_on_reports and bool(self.evidence.monitored.months_missing)

    @property
    def modelled(self) -> bool:
        """Whether Py(Sy) comes from the deviation model, and is not assumed."""
        return not self.parameters.assumed(OVERLAP)

    def settle(self) -> None:
        p = self.parameters
        p.setting("separation_nm", self.settings, used=self.modelled)
        fleet.settle_dimensions(p, self.evidence.dimensions)
        self._settle_overlap()
        p.settle("same_level_overlap", default=defaults.SAME_LEVEL_OVERLAP)
        minutes = self.settings.window_minutes
        source = f"{minutes:g} minutes at {NM_PER_MINUTE:g} NM a minute"
        p.derive("window_nm", minutes * NM_PER_MINUTE, source)
        self._settle_occupancy()
        p.settle("cross_track_speed_kt", default=defaults.LATERAL_CROSS_TRACK_SPEED_KT)
        p.settle("vertical_speed_kt", default=defaults.VERTICAL_SPEED_KT)
        if (reports := self.evidence.reports) and reports.met is not None and len(reports.met):
            self._settle_next_route(reports, stays=reports.met["stay"].any())

    def _settle_next_route(self, reports: next_route.Reports, *, stays: bool) -> None:
        p, speed = self.parameters, self.evidence.ground_speed
        if stays and self.model != CORE_AND_TAIL and self.mixture:
            p.settled["same_route_overlap"] = replace(p.settled["same_route_overlap"], used=True)
        elif stays:
            deviations.settle_same_route_overlap(p, None, self.evidence.measured)
        p.settle("ground_speed_kt", speed, defaults.VERTICAL_SPEEDS["ground_speed_kt"])
        self.priced = next_route.settle(p, reports)

    def _settle_overlap(self) -> None:
        p, measured = self.parameters, self.evidence.measured
        # Tracks seldom catch a gross error, so they do not displace a year of reports.
        reported = self.evidence.monitored.flights > 0 or p.assumed(ALPHA)
        best = measured.best if measured and (measured.independent or not reported) else None
        self.model = (
            self.settings.deviation_model
            or deviations.implied_model(p.assume)
            or best
            or CORE_AND_TAIL
        )
        if self.model == CORE_AND_TAIL:
            self.mixture = self._settle_core_and_tail()
        else:
            self.mixture = deviations.settle_model(p, self.model, measured, used=self.modelled)
        source, following = deviations.described(self.model, self.mixture), self.mixture
        self.mixture = self.mixture and self._as_flown(self.mixture)
        p.derive(OVERLAP, self.overlap_of(self.mixture) if self.mixture else math.nan, source)
        if following and self.model != CORE_AND_TAIL:
            overlap = Found(float(following.overlap(0.0, p["aircraft_wingspan_nm"])), source)
            p.settle("same_route_overlap", overlap, used=False, basis="derived")

    def _settle_core_and_tail(self) -> Mixture | None:
        p, seen, used = self.parameters, self.evidence.monitored, self.modelled
        limit = None
        if seen.flights:
            source = f"95% upper limit from {seen.deviations} LLD in {seen.flights:,} flights"
            limit = Found(lateral.gross_error_upper_limit(seen.deviations, seen.flights), source)
        needs = f"monitoring returns, with flights and LLD, for {seen.window.label}"
        if math.isnan(p.settle(ALPHA, limit, needs=needs, used=used)):
            return None
        rnp = p.setting("rnp_nm", self.settings, used=used)
        rate = lateral.containment_rate(rnp)
        p.derive("core_rate_per_nm", rate, "Keeps 95% of the core within the RNP", used=used)
        source = "Equal to the RNP" if self.routes_are_close else "Where an LLD starts"
        p.derive("tail_start_nm", apply(lateral.tail_start, p.values()), source, used=used)
        values = p.values() | {"wingspan_nm": p["aircraft_wingspan_nm"]}
        worst = apply(_worst_tail_rate, values)
        p.derive("tail_rate_per_nm", worst, "The rate that maximises the overlap", used=used)
        return apply(lateral.core_and_tail, p.values())

    def _settle_occupancy(self) -> None:
        p, counted = self.parameters, self.evidence.proximity
        needs = "a traffic sample on parallel routes, or a table of proximate counts"
        if counted:
            needs = "a count of proximate flights in that direction"
            if not counted.pairs:
                needs = "a traffic sample large enough to hold a proximate pair"
        for direction in ("same", "opposite"):
            estimate = None
            if counted and counted.pairs:
                near, passings = counted.totals[f"aircraft_{direction}"], counted.totals["passings"]
                source = f"{near:,.0f} proximate aircraft in {passings:,.0f} passings"
                estimate = Found(near / passings, source)
            p.settle(f"occupancy_{direction}", estimate, needs=needs)
        relative = None
        if counted and counted.daily and (pairs := counted.totals["aircraft_same"] / 2):
            source = f"Mean of {counted.seen('same'):,.0f} proximate pairs"
            relative = Found(counted.totals["speed_difference_sum_kt"] / pairs, source)
        needs = "a traffic sample with proximate pairs in that direction"
        p.settle("relative_speed_kt", relative, needs=needs, used=p["occupancy_same"] > 0)
        speed = self.evidence.ground_speed
        p.settle("ground_speed_kt", speed, needs=needs, used=p["occupancy_opposite"] > 0)

    def overlap_of(self, mixture: Mixture) -> Values:
        """Py(Sy) for these routes and aircraft under some model of deviations."""
        p = self.parameters
        return self._as_flown(mixture).overlap(p["separation_nm"], p["aircraft_wingspan_nm"])

    def _as_flown(self, mixture: Mixture) -> Mixture:
        if isinstance(mixture, lateral.AboutOffsets):
            return replace(mixture, opposite=self.head_on)
        return mixture

    @property
    def head_on(self) -> bool:
        """Whether any neighbours fly opposite ways, so that their offsets may add up."""
        if assumed := self.settings.assume.get("occupancy_opposite"):
            return assumed.value > 0
        counted = self.evidence.proximity
        return bool(counted and counted.totals["aircraft_opposite"] > 0)

    @property
    def routes_are_close(self) -> bool:
        """Whether an error too small to be reported as an LLD can reach the next route."""
        return self.settings.separation_nm < lateral.CLOSE_ROUTES_NM

    def risk_with(self, **values: Values) -> Values:
        """The risk with some direct parameters replaced."""
        return self.formula(self.values() | values)["risk"]

    def with_further_errors(self, further: int) -> tuple[float, float, float]:
        """α, Py(Sy) and the risk, had so many more large lateral deviations been reported."""
        seen = self.evidence.monitored
        alpha = lateral.gross_error_upper_limit(seen.deviations + further, seen.flights)
        overlap = self.overlap_of(apply(lateral.core_and_tail, self.values() | {ALPHA: alpha}))
        return alpha, float(overlap), float(self.risk_with(adjacent_route_overlap=overlap))

    @property
    def rests_on_reports(self) -> bool:
        """Whether the risk depends on the monitoring returns."""
        from_model = self.modelled and self.model == CORE_AND_TAIL
        return from_model and ALPHA in self.parameters and not self.parameters.assumed(ALPHA)

    @property
    def overlap_at_tls(self) -> float | None:
        """The Py(Sy) that would just meet the target. None if the operational risk leaves none."""
        unit_risk = float(apply(lateral.lateral_risk, self.values() | {OVERLAP: 1.0}))
        left = self.settings.tls - next_route.risk(self.values())
        if not (unit_risk > 0 and left > 0):
            return None
        return lateral.overlap_meeting_target(adjacent_route_overlap=1.0, risk=unit_risk, tls=left)

    def resampled(self, draws: Draws) -> dict[str, Values]:
        drawn = self._resampled_overlap(draws) | self._resampled_occupancy(draws)
        if self.priced is None:
            return drawn
        p, model, overlap = self.parameters, self.settings.deviation_model, None
        if self.priced["stay"].any():
            fitted = None if model == CORE_AND_TAIL else model
            found = deviations.drawn_same_route_overlap(p, fitted, self.evidence.measured, draws)
            overlap = found.get("same_route_overlap")
        return drawn | next_route.resampled(self.values(), self.priced, overlap, draws)

    def _resampled_overlap(self, draws: Draws) -> dict[str, Values]:
        seen, measured = self.evidence.monitored, self.evidence.measured
        if self.rests_on_reports:
            draws.note("the number of large lateral deviations")
            alpha = draws.proportion(seen.deviations, seen.flights, "gross errors")
            mixture = apply(lateral.core_and_tail, self.values() | {ALPHA: alpha})
            return {OVERLAP: self.overlap_of(mixture)}
        if not (self.modelled and self.model != CORE_AND_TAIL and measured):
            return {}
        p, chosen = self.parameters, self.settings.deviation_model
        overlaps = deviations.drawn_overlap(
            p, chosen, measured, p["separation_nm"], draws, opposite=self.head_on
        )
        return {} if overlaps is None else {OVERLAP: overlaps}

    def _resampled_occupancy(self, draws: Draws) -> dict[str, Values]:
        counted, drawn = self.evidence.proximity, {}
        if counted is None:
            return {}
        daily, weights = counted.daily or {}, None
        if counted.days is not None:
            weights = draws.days(counted.days, len(daily["passings"]))
        for direction in ("same", "opposite"):
            name, column = f"occupancy_{direction}", f"aircraft_{direction}"
            if self.parameters.assumed(name):
                continue
            if weights is None:
                draws.note("the number of proximate pairs")
                if pairs := counted.seen(direction):
                    occupancy = counted.totals[column] / counted.totals["passings"]
                    drawn[name] = occupancy * draws.count(pairs, name) / pairs
            else:
                draws.note("the day-to-day variation of the occupancy")
                drawn[name] = ratio(weights, daily[column], daily["passings"])
        if weights is not None and not self.parameters.assumed("relative_speed_kt"):
            sums = daily["speed_difference_sum_kt"]
            drawn["relative_speed_kt"] = ratio(weights, sums, daily["aircraft_same"] / 2)
        return drawn

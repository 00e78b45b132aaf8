"""The vertical risk of one case: technical, operational and total."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from crmlib.assessment.core import defaults
from crmlib.assessment.core.case import Case
from crmlib.assessment.core.parameters import Found
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence import deviations, fleet
from crmlib.assessment.vertical.comparison import Comparison, compare
from crmlib.assessment.vertical.draws import abeam_overlap, crossings, density, passings
from crmlib.assessment.vertical.encounters import ANGLES_DEG, VerticalEvidence
from crmlib.assessment.vertical.formula import (
    AT_CROSSINGS,
    BY_ENCOUNTER,
    BY_HIGHER,
    EQUIVALENT,
    MET,
    OCCUPANCY,
    ON_ROUTES,
    OPPOSITE,
    SAME,
    crossing_terms,
    equivalent_of,
    factors,
    mean_crossing,
    risks_of,
    technical_crossing_risk,
)
from crmlib.assessment.vertical.keys import VerticalSettings
from crmlib.assessment.vertical.prices import ENCOUNTER, SUMS, Prices
from crmlib.inputs.period import Period
from crmlib.models import vertical
from crmlib.models.arrays import Values
from crmlib.models.distributions import DoubleExponential, Mixture, Normal
from crmlib.models.units import FEET_PER_NM, LEVEL_SPACING_FT

_MEETINGS = "flights that pass or cross each other 1,000 ft apart"


def _operational(model: str | None) -> str:
    return f"operational_risk_{model}" if model else "operational_risk"


class VerticalCase(Case):
    """`month` and `crossing_month` are the worst months, and `angles` the latter's table."""

    section = "vertical"
    direct = (
        *("adjacent_level_overlap", "same_level_overlap", "same_route_overlap", *fleet.SIZES),
        *("aircraft_diameter_nm", *defaults.VERTICAL_SPEEDS, "vertical_speed_kt", EQUIVALENT),
        *(OCCUPANCY, "crossing_overlap", "crossing_speed_kt", "annual_flight_hours"),
        *("deviation_seconds", "levels_crossed", "climb_rate_kt", SAME, *MET),
    )
    side_by_side = ("operational_risk_pooled", "operational_risk_encounter")
    absent_is_zero = ("levels_crossed",)
    evidence: VerticalEvidence
    settings: VerticalSettings
    #: The operational model that is judged.
    model: str
    prices: Prices
    deviation_mixture: Mixture | None = None
    month: str | None = None
    crossing_month: str | None = None
    angles: pd.DataFrame | None = None
    #: Each report's distance to another level, Pz there, and seconds off level.
    events: pd.DataFrame | None = None

    @staticmethod
    def formula(values: Mapping[str, Values]) -> dict[str, Values]:
        return risks_of(values)

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if (
            self.model == ENCOUNTER
            and self.parameters[EQUIVALENT] == self.parameters[OCCUPANCY] == 0
        ):
            self.risks.pop("operational_risk_pooled", None)  # It sees nobody, which is not zero.

    def values(self) -> dict[str, Values]:
        """The direct parameters. Those that a missing input would give are NaN."""
        idle = {"climb_rate_kt": 1.0, BY_ENCOUNTER: float(self.model == ENCOUNTER), BY_HIGHER: 0.0}
        if self.parameters[OCCUPANCY] == 0:
            idle |= {"crossing_overlap": 1.0, "crossing_speed_kt": 1.0}
        if self.events is not None:
            idle["levels_crossed"] = 0.0
            if self.events.empty:
                idle["annual_flight_hours"] = 1.0
        values = dict.fromkeys(self.direct, math.nan) | idle | self.parameters.values()
        # An equivalent frequency that is given whole counts as all opposite.
        return values if self.knows_directions else values | {SAME: 0.0}

    @property
    def knows_directions(self) -> bool:
        """Whether the equivalent passing frequency comes from those of the two directions."""
        equivalent = self.parameters.settled.get(EQUIVALENT)
        return equivalent is not None and equivalent.basis == "derived"

    @property
    def grows_with_traffic(self) -> list[str]:
        assumed, met = self.parameters.assumed, [name for name in MET if name in self.parameters]
        return [EQUIVALENT, SAME] * self.hours_grow + [OCCUPANCY] * (not assumed(OCCUPANCY)) + met

    @property
    def hours_grow(self) -> bool:
        assumed = self.parameters.assumed
        return not (assumed(EQUIVALENT) or (assumed(OPPOSITE) and assumed(SAME)))

    @property
    def rests_on_months(self) -> bool:
        seen = self.evidence
        several = seen.months is not None and len(seen.months) > 1
        return several or bool(seen.reports and seen.reports.dated)

    def lacks_months(self, part: str, months: int) -> bool:
        seen = self.evidence
        if part == "risk" and seen.reports and len(seen.reports.covered) < len(seen.reports.window):
            return True
        return not seen.counted and seen.months is not None and len(seen.months) < months

    @property
    def targets(self) -> dict[str, float | None]:
        tls = self.settings
        return {"technical_risk": tls.technical_tls, "operational_risk": None, "risk": tls.tls}

    def settle(self) -> None:
        p, seen = self.parameters, self.evidence
        fleet.settle_dimensions(p, seen.dimensions)
        fleet.settle_diameter(p)
        for name, default in defaults.VERTICAL_SPEEDS.items():
            p.settle(name, seen.speeds.get(name), default)
        p.settle("vertical_speed_kt", default=defaults.VERTICAL_SPEED_KT)
        for name, factor in zip(
            ("factor_opposite", "factor_same"), factors(p.values()), strict=True
        ):
            p.derive(name, factor, "From the sizes and speeds")
        self._settle_lateral_overlap()
        for name, feet, default in (
            ("adjacent_level_overlap", LEVEL_SPACING_FT, defaults.ADJACENT_LEVEL_OVERLAP),
            ("same_level_overlap", 0.0, defaults.SAME_LEVEL_OVERLAP),
        ):
            found = Found(float(self._modelled_overlap(feet)), "From the height-keeping errors")
            used = bool(feet) or seen.reports is not None
            p.settle(name, found, default, basis="derived", used=used)
        self._settle_passings()
        self._settle_crossings()
        self._settle_reports()

    def _settle_lateral_overlap(self) -> None:
        p, seen = self.parameters, self.evidence
        if not (seen.counted and seen.counted.from_tracks):
            self.deviation_mixture = deviations.settle_same_route_overlap(
                p, seen.deviation_model, seen.measured
            )
            return
        # Passings of tracks are counted in a corridor, so Py(0) is the share of that corridor's.
        share, abeam, wingspan = None, seen.counted.abeam_nm, p["aircraft_wingspan_nm"]
        if fit := seen.counted.abeam:
            sizes = np.array([wingspan, vertical.CROSSING_RADIUS_NM])
            overlapping, in_corridor = 1 - 2 * fit.mixture.survival(sizes)
            source = f"Fit to the abeam distances of {fit.observations:,} passings"
            share = Found(overlapping / in_corridor, source)
        elif len(abeam):
            close = float(np.mean(abeam <= wingspan))
            if close > defaults.SAME_ROUTE_OVERLAP.value:
                share = Found(close, "Share of the passings seen to overlap")
        p.settle("same_route_overlap", share, defaults.SAME_ROUTE_OVERLAP)

    def _modelled_overlap(self, distance_ft: Values) -> Values:
        """Pz(z) from the edition's height-keeping errors, or NaN if it gives none."""
        if not (errors := self.settings.height_keeping):
            return math.nan
        parts = tuple(
            (
                part.weight,
                Normal(part.sd_ft)
                if part.shape == "normal"
                else DoubleExponential(math.sqrt(2) / part.sd_ft),
            )
            for part in errors
        )
        height_ft = self.parameters["aircraft_height_nm"] * FEET_PER_NM
        return Mixture(parts).overlap(distance_ft, height_ft)

    @property
    def overlaps_between(self) -> dict[float, float]:
        """The known Pz(z) between 0 and 1,000 ft: given, modelled, or Amai and Nagaoka's."""
        given = self.settings.overlap_by_distance_ft
        if given or not self.settings.height_keeping:
            return given or defaults.OVERLAP_BY_DISTANCE_FT
        grid = np.arange(10.0, LEVEL_SPACING_FT, 10)
        return dict(zip(grid, np.maximum(self._modelled_overlap(grid), 1e-300), strict=True))

    def overlap_at(self, distance_ft: Values) -> Values:
        """Pz(z), interpolated between its known points."""
        p = self.parameters
        ends = {0.0: p["same_level_overlap"], LEVEL_SPACING_FT: p["adjacent_level_overlap"]}
        known = self.overlaps_between | {z: max(overlap, 1e-300) for z, overlap in ends.items()}
        return vertical.interpolated_overlap(distance_ft, known)

    def by_month(self) -> pd.DataFrame | None:
        """The evidence's months, each with its equivalent passing frequency."""
        if (months := self.evidence.months) is None:
            return None
        found = equivalent_of(self.parameters.values(), months["opposite"], months["same"])
        return months.assign(equivalent=months["equivalent"].fillna(found))

    def _settle_passings(self) -> None:
        p, months, found = self.parameters, self.by_month(), dict[str, Found]()
        if months is not None:
            self.month = str(months["equivalent"].fillna(months["opposite"]).idxmax())
            source = Period.parse(self.month).label
            source += f", the worst of {len(months)} months" if len(months) > 1 else ""
            origin = "Counted" if self.evidence.counted else "Tabulated"
            worst = self.evidence.months.loc[self.month]  # type: ignore[union-attr]
            found = {key: Found(float(worst[key]), f"{origin} for {source}") for key in worst.index}
        tabulated = found.get("equivalent", Found(math.nan, ""))
        whole = p.assumed(EQUIVALENT) or (
            math.isfinite(tabulated.value) and not (p.assumed(OPPOSITE) or p.assumed(SAME))
        )
        needs = f"{_MEETINGS}, or a table of the period's passing frequencies"
        opposite = p.settle(OPPOSITE, found.get("opposite"), needs=needs, used=not whole)
        same = p.settle(SAME, found.get("same"), needs=needs, used=not whole)
        if whole and math.isfinite(tabulated.value):
            p.settle(EQUIVALENT, tabulated)
        else:
            p.derive(EQUIVALENT, equivalent_of(p.values(), opposite, same), "From both frequencies")

    def crossing_risk(self, angles_deg: Values, occupancy: Values) -> Values:
        """The technical risk of these occupancies at these angles."""
        return technical_crossing_risk(self.parameters.values(), angles_deg, occupancy)

    def _settle_crossings(self) -> None:
        p, table = self.parameters, self.evidence.crossing
        for name, default in defaults.CROSSING.items():
            p.settle(name, default=default)
        estimate, angles, shares = None, ANGLES_DEG, np.zeros(len(ANGLES_DEG))
        if table is not None:
            angles = table.columns.to_numpy(float)
            worst = int(np.argmax(self.crossing_risk(angles, table.to_numpy()).sum(axis=1)))
            self.crossing_month, shares = table.index[worst] or None, table.to_numpy()[worst]
            source = "Sum of the table by angle"
            if self.crossing_month:
                source = f"Counted for {Period.parse(self.crossing_month).label}"
                source += f", the worst of {len(table)} months" if len(table) > 1 else ""
            estimate = Found(float(shares.sum()), source)
        needs = f"{_MEETINGS}, or a table of crossing occupancy"
        if not (occupancy := p.settle(OCCUPANCY, estimate, needs=needs)) > 0:
            return
        source = "Averaged over the crossing angles"
        if not shares.any():  # An assumed occupancy with no angles is put at the worst angle.
            shares = np.eye(len(angles))[np.argmax(self.crossing_risk(angles, 1.0))]
            source = "At the worst crossing angle"
        by_angle, terms = shares / shares.sum() * occupancy, crossing_terms(p.values(), angles)
        risks = self.crossing_risk(angles, by_angle)
        self.angles = pd.DataFrame({OCCUPANCY: by_angle, **terms, "risk": risks}, angles)
        for name, value in mean_crossing(by_angle, terms).items():
            p.derive(name, value, source)

    def _settle_reports(self) -> None:
        p, seen = self.parameters, self.evidence
        passes = p[EQUIVALENT] > 0 or seen.met is None
        self.model = self.settings.operational_model if passes else ENCOUNTER
        if (reports := seen.reports) is None:
            window = "the twelve months that end with the period"
            p.missing["deviation_seconds"] = f"large height deviation reports for {window}"
            return
        if self.model == ENCOUNTER and seen.met is None:
            p.missing[ON_ROUTES] = "flight records or tracks, for the encounter model"
        events = reports.events
        needs = "a traffic sample, or monthly flight hours"
        p.settle("annual_flight_hours", seen.annual_hours, needs=needs, used=len(events) > 0)
        seconds = np.nan_to_num(events["duration_s"].to_numpy(float))
        if reports.without_duration.any() and p.assumed("missing_duration_s"):
            seconds = np.where(reports.without_duration, p.settle("missing_duration_s"), seconds)
        # With no height, or the right one but unknown to the centre, the level is an occupied one.
        feet = np.nan_to_num(events["deviation_ft"].to_numpy(float))
        distance = np.where(feet == 0, 0, vertical.distance_to_other_level(feet))
        overlap = self.overlap_at(distance)
        self.events = events.assign(distance_ft=distance, overlap=overlap, seconds=seconds)
        source = f"{len(events)} report{'s' * (len(events) != 1)} for {reports.window.label}"
        if len(reports.covered) < 12:
            source += f", scaled up from the {len(reports.covered)} months on file"
        crossed = events["levels_crossed"].to_numpy(float)
        p.settle("climb_rate_kt", default=defaults.CLIMB_RATE_KT, used=bool(crossed.any()))
        self.prices = Prices(p.values(), self.overlap_at, overlap, seen.met, len(reports.covered))
        for name, parts in self.prices.of(seconds, crossed).items():
            if name != "levels_crossed" or crossed.any():
                p.settle(name, Found(float(parts.sum()), source))

    def event_risks(self, model: str | None = None) -> np.ndarray:
        """Each report's part of the operational risk, by the model that is judged or by another."""
        assert self.events is not None
        each = self.prices.of(*self.events[["seconds", "levels_crossed"]].to_numpy(float).T)
        risks = self.formula(self.values() | each)[_operational(model)]
        return np.broadcast_to(risks, len(self.events))

    def risk_at_a_level(self, seconds: Values, model: str | None = None) -> Values:
        """The operational risk of so much time in a year at an occupied level, anywhere."""
        values = self.values() | self.prices.at_a_level(seconds)
        return self.formula(values)[_operational(model)]

    def operational_risk_of(self, weighted_seconds: Values, levels: Values = 0.0) -> Values:
        """The pooled operational risk of so many overlap-weighted seconds and levels crossed."""
        given = {"deviation_seconds": weighted_seconds, "levels_crossed": levels}
        return self.formula(self.values() | given)["operational_risk_pooled"]

    @property
    def comparison(self) -> Comparison | None:
        """The two operational models side by side, if both have something to stand on."""
        risks = [self.risks.get(part) for part in self.side_by_side]
        stand = self.parameters[EQUIVALENT] > 0 and None not in risks and any(risks)
        if not stand:
            return None
        levels = self.levels_met
        seconds = levels["seconds"] * self.overlap_at(levels["distance_ft"])
        seconds += levels["levels"] * self.prices.each_level_s
        return compare(self.values(), seconds[levels["up"].abs() != 1].sum() > seconds.sum() / 2)

    @property
    def levels_met(self) -> pd.DataFrame:
        """The reports' levels, with the `seconds` stayed or the `levels` crossed in a year."""
        assert self.evidence.met is not None and self.events is not None
        levels = self.evidence.met.levels
        sizes = self.events[["seconds", "levels_crossed"]].reindex(levels["report"], fill_value=0)
        seconds, crossed = sizes.to_numpy(float).T * self.prices.share * self.prices.to_a_year
        levels = levels.assign(
            seconds=seconds * ~levels["crossed"], levels=crossed * levels["crossed"]
        )
        return levels[levels["seconds"] + levels["levels"] > 0]

    def results(self) -> dict[str, Any]:
        parts = [
            f"{kind}_risk{where}"
            for kind in ("technical", "operational")
            for where in ("", "_same_route", "_crossing")
        ]
        return {part: self.risks.get(part) for part in parts} | {
            "operational_model": self.model,
            "technical_tls": self.settings.technical_tls,
            "height_deviations": None if self.events is None else len(self.events),
        }

    def resampled(self, draws: Draws) -> dict[str, Values]:
        return self.resampled_traffic(draws) | self.resampled_reports(draws)

    def resampled_traffic(self, draws: Draws) -> dict[str, Values]:
        p, seen, counted = self.parameters, self.evidence, self.evidence.counted
        if counted and counted.from_tracks:
            drawn = abeam_overlap(p, counted, draws)
        else:
            drawn = deviations.drawn_same_route_overlap(
                p, seen.deviation_model, seen.measured, draws
            )
        if counted and self.month:
            drawn |= passings(p, counted, self.month, draws)
            drawn |= crossings(p, counted, self.crossing_month, draws)
        return drawn

    def resampled_reports(self, draws: Draws, own: Values = 1.0) -> dict[str, Values]:
        """Draws of the year's sums: over all the reports, or over those that `own` marks."""
        if self.events is None or "annual_flight_hours" not in self.parameters:
            return {}
        if self.events.empty:
            draws.note("large height deviations of a usual size, which a year may lack by chance")
            seconds = defaults.USUAL_DEVIATION_SECONDS * draws.count(0, "height deviations")
            return self.prices.at_a_level(seconds * self.prices.to_a_year)
        values, drawn = self.values(), dict[str, Values]()
        if not (count := np.count_nonzero(self.events["seconds"] + self.events["levels_crossed"])):
            return {}
        draws.note("the number and duration of large height deviations")
        # Nearly all the risk comes from long flights at a wrong level, which a short record may
        # lack. The longest of k events falls short of the longest there could be, by about 1/k.
        longest = self.events["seconds"].max() * (1 + 1 / count) * self.prices.to_a_year
        for model, names in SUMS.items():
            if not (risk := self.risks.get(f"operational_risk_{model}")):
                drawn |= {
                    name: self.prices.at_a_level(longest * draws.count(0, model)).get(
                        name, math.nan
                    )
                    for name in names
                }
                continue
            unseen = float(self.risk_at_a_level(longest, model))
            sizes = self.event_risks(model) * own
            factor = draws.total(sizes, "height deviations", unseen) / risk
            drawn |= {name: values[name] * factor for name in names}
        if (met := self.evidence.met) and (counted := self.evidence.counted):
            hours = self.prices.hours_in_overlap(values) * np.mean(own)
            streams = met.unseen_passings * hours * draws.count(0, "unseen stream")
            drawn[ON_ROUTES] = drawn[ON_ROUTES] * density(counted, draws) + streams
            drawn[AT_CROSSINGS] = drawn[AT_CROSSINGS] * density(counted, draws)
        return drawn

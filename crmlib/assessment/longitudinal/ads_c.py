"""The longitudinal risk of one case, by the ADS-C model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crmlib.assessment.core import defaults
from crmlib.assessment.core.case import Case
from crmlib.assessment.core.parameters import apply
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence import fleet
from crmlib.assessment.longitudinal.draws import gaps
from crmlib.assessment.longitudinal.keys import InterventionCase, LongitudinalSettings
from crmlib.assessment.longitudinal.separations import LongitudinalEvidence
from crmlib.models import ads_c
from crmlib.models.arrays import Values
from crmlib.models.units import SECONDS_PER_HOUR

#: Hours in horizontal overlap, and NM of relative motion within them.
Exposure = tuple[Values, Values]

_NOTICE = {"Controller sees the conflict": 30.0}
_COMPOSE = {"Controller writes the message": 15.0}
_BY_RADIO = {"Uplink goes unanswered": 180.0, "Message is passed by HF radio": 300.0}
_RESPOND = {"Pilot reacts": 30.0, "Aircraft climbs clear": 75.0}

#: SEASMA (RASMAG/21), Tables 6 to 9. Reports and uplinks each arrive in time 95% of the time.
_INTERVENTIONS = [
    InterventionCase(
        name="Report and uplink arrive in time",
        weight=0.95 * 0.95,
        seconds={**_NOTICE, **_COMPOSE, "Uplink is delivered": 90.0, **_RESPOND},
    ),
    InterventionCase(
        name="The uplink is not answered",
        weight=0.95 * 0.05,
        seconds={**_NOTICE, **_COMPOSE, **_BY_RADIO, **_RESPOND},
    ),
    InterventionCase(
        name="The position report is late",
        weight=0.05,
        seconds={
            "Controller waits for the report": 180.0,
            **_COMPOSE,
            **_BY_RADIO,
            **_RESPOND,
            "Extra allowance": 30.0,
        },
    ),
]


class AdsCCase(Case):
    """`exposure` is that of each initial separation over which the risk is averaged."""

    section = "longitudinal"
    direct = (
        *("pairs_per_hour", "same_level_overlap", "aircraft_diameter_nm", "aircraft_height_nm"),
        *("vertical_speed_kt", "overlap_hours", "overlap_speed_kt"),
    )
    evidence: LongitudinalEvidence
    settings: LongitudinalSettings
    exposure: Exposure

    @staticmethod
    def formula(values: Mapping[str, Values]) -> dict[str, Values]:
        return {"risk": apply(ads_c.ads_c_risk, values)}

    @property
    def interventions(self) -> list[InterventionCase]:
        return self.settings.intervention_cases or _INTERVENTIONS

    @property
    def grows_with_traffic(self) -> list[str]:
        return [] if self.settings.initial_separation_nm else ["overlap_hours"]

    def results(self) -> dict[str, Any]:
        return self.evidence.results(self.settings)

    def settle(self) -> None:
        p = self.parameters
        for name in ("minimum_nm", "rnp_nm", "reporting_interval_minutes"):
            p.setting(name, self.settings)
        fleet.settle_dimensions(p, self.evidence.dimensions)
        fleet.settle_diameter(p)
        p.settle("same_level_overlap", default=defaults.SAME_LEVEL_OVERLAP)
        p.settle("vertical_speed_kt", default=defaults.VERTICAL_SPEED_KT)
        p.settle("speed_error_scale_kt", default=defaults.SPEED_ERROR_SCALE_KT)
        p.settle("pairs_per_hour", default=defaults.PAIRS_PER_HOUR)
        distances, shares = self.initial_separations()
        if not shares.any():
            p.missing["overlap_hours"] = (
                "a traffic sample with flights that follow each other, a table of initial "
                "separations, or an assumed range of them"
            )
            return
        self.exposure = self.exposure_at(distances)
        source = "Averaged over the initial separations and the intervention cases"
        for name, value in _averaged(self.exposure, shares).items():
            p.derive(name, value, source)

    def initial_separations(self) -> tuple[np.ndarray, np.ndarray]:
        """Initial separations, and the share of pairs at each."""
        seen, minimum = self.evidence, self.parameters["minimum_nm"]
        if span := self.settings.initial_separation_nm:
            nodes, weights = np.polynomial.legendre.leggauss(64)
            low = max(span[0] + minimum - seen.minimum_nm, 1e-3)
            return low + (span[1] - span[0]) * (nodes + 1) / 2, weights / 2
        if seen.separations is None:
            return np.array([]), np.array([])
        return seen.separations_nm(minimum)[self._seen], seen.separations.shares[self._seen]

    @property
    def _seen(self) -> np.ndarray:
        assert self.evidence.separations is not None
        return self.evidence.separations.shares > 0

    def exposure_at(self, distances_nm: Values, only: InterventionCase | None = None) -> Exposure:
        """The exposure at each initial separation: in one intervention case, or weighted."""
        p, hours, miles = self.parameters, 0.0, 0.0
        for case in [only] if only else self.interventions:
            delay = sum(case.seconds.values()) / SECONDS_PER_HOUR
            time, distance = ads_c.overlap_exposure(
                distances_nm,
                hours=p["reporting_interval_minutes"] / 60 + delay,
                diameter_nm=p["aircraft_diameter_nm"],
                rnp_nm=p["rnp_nm"],
                speed_error_scale_kt=p["speed_error_scale_kt"],
            )
            weight = 1 if only else case.weight
            hours, miles = hours + weight * time, miles + weight * distance
        return hours, miles

    def risk_at(self, distances_nm: Values, only: InterventionCase | None = None) -> Values:
        """The risk of a pair that starts at each of these separations."""
        each = _averaged(self.exposure_at(distances_nm, only), np.eye(len(distances_nm)))
        return self.formula(self.values() | each)["risk"]

    def resampled(self, draws: Draws) -> dict[str, Values]:
        if self.settings.initial_separation_nm:
            return {}
        if (found := gaps(self.evidence, self.parameters["minimum_nm"], self._seen, draws)) is None:
            return {}
        distances, shares = found
        unseen = self.exposure_at(distances[-1:])
        hours, miles = map(np.append, self.exposure, unseen)
        return _averaged((hours, miles), shares)


def _averaged(exposure: Exposure, shares: np.ndarray) -> dict[str, Values]:
    hours, miles = shares @ exposure[0], shares @ exposure[1]
    return {"overlap_hours": hours, "overlap_speed_kt": miles / np.maximum(hours, 1e-300)}

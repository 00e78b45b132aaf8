"""The longitudinal risk of one case, by the overtake model."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crmlib.assessment.core import defaults
from crmlib.assessment.core.case import Case
from crmlib.assessment.core.parameters import Found, apply
from crmlib.assessment.core.resampling import Draws
from crmlib.assessment.evidence import deviations, fleet
from crmlib.assessment.longitudinal.draws import gaps
from crmlib.assessment.longitudinal.keys import LongitudinalSettings
from crmlib.assessment.longitudinal.separations import LongitudinalEvidence
from crmlib.models import longitudinal
from crmlib.models.arrays import Values
from crmlib.models.distributions import DoubleExponential, Mixture, Normal
from crmlib.models.rivals import standard_deviation
from crmlib.models.speeds import Difference

_SHARE, _SD = "speed_share", "speed_sd_kt"
_FIRST = {"two-normals": "speed_first_sd_kt", "normal-double-exponential": "speed_rate_per_kt"}


def speed_parameters(model: str, mixture: Mixture) -> dict[str, Values]:
    """A fitted mixture's parameters, as BOBASMA writes them."""
    first, main = mixture.parts if model == "two-normals" else mixture.parts[::-1]
    assert isinstance(main[1], Normal)
    shape = first[1].sd if isinstance(first[1], Normal) else first[1].rate
    return {_SHARE: first[0], _FIRST[model]: shape, _SD: main[1].sd}


def _speed_mixture(model: str, values: Mapping[str, Values]) -> Mixture:
    family = Normal if model == "two-normals" else DoubleExponential
    return Mixture.of(Normal(values[_SD]), family(values[_FIRST[model]]), values[_SHARE])


class OvertakeCase(Case):
    """`counted` marks the k from m to M, and `distances_nm` holds their distances."""

    section = "longitudinal"
    direct = (
        *("same_route_overlap", "same_level_overlap", *fleet.SIZES, "overtaking_speed_kt"),
        *("cross_track_speed_kt", "vertical_speed_kt", "overtakes"),
    )
    evidence: LongitudinalEvidence
    settings: LongitudinalSettings
    speed_model: str
    speed_mixture: Mixture | None
    deviation_mixture: Mixture | None
    counted: np.ndarray
    distances_nm: np.ndarray

    @staticmethod
    def formula(values: Mapping[str, Values]) -> dict[str, Values]:
        return {"risk": apply(longitudinal.overtake_risk, values)}

    def settle(self) -> None:
        p, seen = self.parameters, self.evidence
        p.setting("minimum_nm", self.settings)
        p.setting("maximum_nm", self.settings)
        fleet.settle_dimensions(p, seen.dimensions)
        self.deviation_mixture = deviations.settle_same_route_overlap(
            p, seen.deviation_model, seen.measured
        )
        p.settle("same_level_overlap", default=defaults.SAME_LEVEL_OVERLAP)
        p.settle("intervention_hours", default=defaults.INTERVENTION_HOURS)
        self._settle_overtaking_speed()
        p.settle("cross_track_speed_kt", default=defaults.OVERTAKE_CROSS_TRACK_SPEED_KT)
        p.settle("vertical_speed_kt", default=defaults.VERTICAL_SPEED_KT)
        self._settle_speed_mixture()
        self._settle_overtakes()

    def _settle_overtaking_speed(self) -> None:
        p, name = self.parameters, "overtaking_speed_kt"
        p.settle("slowest_speed_kt", self.evidence.slowest_speed, used=not p.assumed(name))
        p.settle("longest_leg_nm", self.evidence.longest_leg, used=not p.assumed(name))
        least = None
        if p["longest_leg_nm"] > p["minimum_nm"] and "slowest_speed_kt" in p:
            speed = apply(longitudinal.least_overtaking_speed, p.values())
            least = Found(speed, "Closes the minimum between two reports")
        closing = p["minimum_nm"] / p["intervention_hours"]
        default = Found(closing, "closes the minimum before control intervenes")
        p.settle(name, least, default, basis="derived")

    def _settle_speed_mixture(self) -> None:
        p, speeds = self.parameters, self.evidence.speeds
        implied = next((model for model, name in _FIRST.items() if p.assumed(name)), None)
        model = self.settings.speed_model or implied or (speeds.best if speeds else "two-normals")
        fitted, source = {}, ""
        if speeds and self.settings.speed_model:
            fitted = speed_parameters(model, speeds.fits[model].mixture)
            source = f"Best fit to {speeds.pairs:,} speed differences"
        elif speeds:
            fitted = speed_parameters(model, speeds.medians[model])
            source = f"Median of the fits to the speeds of {speeds.pairs:,} pairs"
        needs = (
            f"a traffic sample with at least {deviations.FEWEST_FOR_A_FIT} pairs of flights that "
            "follow each other within two hours"
        )
        values = {
            name: p.settle(name, Found(fitted[name], source) if fitted else None, needs=needs)
            for name in (_SHARE, _FIRST[model], _SD)
        }
        whole = not any(map(math.isnan, values.values()))
        self.speed_model = model
        self.speed_mixture = _speed_mixture(model, values) if whole else None

    def _settle_overtakes(self) -> None:
        p, seen = self.parameters, self.evidence
        self.counted, self.distances_nm = np.array([], dtype=bool), np.array([])
        if seen.separations is None:
            p.missing["overtakes"] = "a traffic sample, or a table of initial separations"
            return
        self.counted = seen.separations_nm(seen.minimum_nm) <= p["maximum_nm"]
        self.distances_nm = seen.separations_nm(p["minimum_nm"])[self.counted]
        if not self.shares.any():
            span = f"{seen.minimum_nm:g} to {p['maximum_nm']:g} NM"
            p.missing["overtakes"] = f"at least one pair of flights that entered {span} apart"
        elif self.speed_mixture:
            source = "From the initial separations and the speed mixture"
            p.derive("overtakes", self.overtakes_under(self.speed_mixture), source)

    @property
    def shares(self) -> np.ndarray:
        """Q(k) for the k that are counted."""
        found = self.evidence.separations
        return found.shares[self.counted] if found else np.array([])

    def losses_under(self, mixture: Mixture) -> Values:
        """P(K > k) for the k that are counted."""
        hours = self.parameters["intervention_hours"]
        return longitudinal.loss_probability(self.distances_nm, mixture, hours)

    def overtakes_under(self, mixture: Mixture) -> Values:
        return longitudinal.expected_overtakes(self.shares, self.losses_under(mixture))

    def risk_under(self, mixture: Mixture) -> float:
        """The risk with another speed mixture."""
        values = self.values() | {"overtakes": self.overtakes_under(mixture)}
        return float(self.formula(values)["risk"])

    @property
    def speed_difference_sd_kt(self) -> float | None:
        return float(standard_deviation(self.speed_mixture)) if self.speed_mixture else None

    @property
    def hours_between_reports(self) -> float:
        """The time of the slowest flight over the longest leg. NaN if either is unknown."""
        return self.parameters["longest_leg_nm"] / self.parameters["slowest_speed_kt"]

    @property
    def risk_until_next_report(self) -> float | None:
        """The risk if control cannot intervene before the next position report."""
        factor = self.hours_between_reports / self.parameters["intervention_hours"]
        return None if math.isnan(factor) else self.changed({"intervention_hours": factor}).risk

    @property
    def risk_with_slow_leaders(self) -> float | None:
        """The risk if each gap is measured at its leader's speed, and not at 8 NM a minute."""
        if self.risk is None or self.speed_mixture is None:
            return None
        distances = self.distances_nm
        hours = longitudinal.slow_leader_hours(distances, self.parameters["intervention_hours"])
        losses = longitudinal.loss_probability(distances, self.speed_mixture, hours)
        overtakes = longitudinal.expected_overtakes(self.shares, losses)
        return float(self.formula(self.values() | {"overtakes": overtakes})["risk"])

    @property
    def grows_with_traffic(self) -> list[str]:
        return ["overtakes"]

    def results(self) -> dict[str, Any]:
        return self.evidence.results(self.settings) | {
            "speed_model": self.speed_model,
            "speed_difference_sd_kt": self.speed_difference_sd_kt,
            "risk_until_next_report": self.risk_until_next_report,
            "risk_with_slow_leaders": self.risk_with_slow_leaders,
        }

    def resampled(self, draws: Draws) -> dict[str, Values]:
        p, seen = self.parameters, self.evidence
        drawn = deviations.drawn_same_route_overlap(p, seen.deviation_model, seen.measured, draws)
        if (found := gaps(seen, p["minimum_nm"], self.counted, draws)) is None:
            return drawn
        distances, shares = found
        losses = [
            longitudinal.loss_probability(distances, mixture, p["intervention_hours"])
            for mixture in self._drawn_speeds(draws)
        ]
        return drawn | {"overtakes": longitudinal.expected_overtakes(shares, np.vstack(losses))}

    def _drawn_speeds(self, draws: Draws) -> Sequence[Mixture | Difference]:
        """Draws of the speed differences. A mixture that is partly assumed keeps its shape."""
        model, speeds, values = self.speed_model, self.evidence.speeds, self.values()
        names = (_SHARE, _FIRST[model], _SD)
        fitted = [name for name in names if not self.parameters.assumed(name)]
        if not (fitted and speeds):
            return [_speed_mixture(model, values)]
        draws.note("the fit of the speed mixture")
        drawn = speeds.candidates(
            draws.size, draws.stream("speeds").random(), self.settings.speed_model
        )
        if len(fitted) == len(names):
            draws.note("a tail of the speeds that the sample may have missed")
            return drawn
        sds = np.vstack([one.sd for one in drawn])
        powers = {_SHARE: 0, _FIRST["normal-double-exponential"]: -1}
        wider = {n: values[n] * (sds / np.median(sds)) ** powers.get(n, 1) for n in fitted}
        return [_speed_mixture(model, values | wider)]
